"""The distribution of predicted risk in the cohort, in cases and in controls."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, divide, weighted_quantiles
from ..data.cohort import Cohort
from ..data.prediction import Prediction, Ranking
from .contrast import Contrast
from .grouping import round_width

_SHARES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)


@dataclass(frozen=True, eq=False)
class RiskHistogram:
    """`shares` has one value per bin [a, b); `beyond` is the share past the last. NaN if there is nobody."""

    mean: float
    quantiles: dict[float, float]
    shares: Floats
    beyond: float


@dataclass(frozen=True, eq=False)
class RiskDistribution:
    """Cases and controls carry censoring weights."""

    edges: Floats
    distinct_risks: int
    everyone: RiskHistogram
    cases: RiskHistogram
    controls: RiskHistogram


def risk_distribution(
    cohort: Cohort, prediction: Prediction, *, edges: Sequence[float] | None = None
) -> RiskDistribution:
    """Histograms and quantiles of the risk predicted for the horizon."""
    contrast = Contrast.of(cohort, prediction)
    values = contrast.ranking.values
    bins = (
        default_edges(contrast.ranking, cohort.weight, len(contrast.outcomes.cases))
        if edges is None
        else np.asarray(edges, dtype=np.float64)
    )
    firsts = np.where(bins >= 1, len(values), np.searchsorted(values, bins))

    def histogram(mass: Floats, mass_from: Floats) -> RiskHistogram:
        above = divide(mass_from[firsts], mass_from[0], np.nan)
        quantiles = dict(zip(_SHARES, weighted_quantiles(values, mass, _SHARES).tolist(), strict=True))
        return RiskHistogram(
            float(divide(mass @ values, mass_from[0], np.nan)), quantiles, -np.diff(above), float(above[-1])
        )

    return RiskDistribution(
        bins,
        len(values),
        histogram(contrast.people, contrast.people_from),
        histogram(contrast.cases, contrast.cases_from),
        histogram(contrast.controls, contrast.controls_from),
    )


def default_edges(ranking: Ranking, weight: Floats, cases: int) -> Floats:
    """Round bins from zero that hold 99.5% of the people, and of the events that the model expects."""
    people = ranking.sums(weight)
    masses = (people, people * (ranking.values + 1e-300))
    top = max(*(float(weighted_quantiles(ranking.values, mass, 0.995)) for mass in masses), 1e-6)
    width = round_width(top, 25 if cases < 500 else 60)
    count = min(math.floor(top / width + 1e-9) + 1, math.ceil(1 / width - 1e-9))
    return np.array([float(f"{width * step:.10g}") for step in range(count + 1)])
