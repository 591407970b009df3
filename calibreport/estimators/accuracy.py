"""Accuracy of the rule "positive when risk > threshold", with censoring weights (Pfeiffer)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, divide, weighted_quantiles
from ..data.cohort import Cohort
from ..data.prediction import Prediction, Ranking
from .contrast import Contrast
from .grouping import checked_risks, default_thresholds
from .intervals import curve, effective_size, proportion
from .results import Curve, Estimate

# Each measure is a share: which cells count, and among which. The cells are true negatives, false
# positives, false negatives and true positives.
_SHARES = {
    "sensitivity": ((0, 0, 0, 1), (0, 0, 1, 1), "there are no cases"),
    "specificity": ((1, 0, 0, 0), (1, 1, 0, 0), "there are no controls"),
    "ppv": ((0, 0, 0, 1), (0, 1, 0, 1), "nobody of known status is positive"),
    "npv": ((1, 0, 0, 0), (1, 0, 1, 0), "nobody of known status is negative"),
    "pcc": ((1, 0, 0, 1), (1, 1, 1, 1), "nobody's status is known"),
}


@dataclass(frozen=True)
class AccuracyAt:
    """`positive_share` is of the whole cohort; `pcc` is the probability of correct classification."""

    threshold: float
    positive_share: float
    sensitivity: Estimate
    specificity: Estimate
    ppv: Estimate
    npv: Estimate
    pcc: Estimate


@dataclass(frozen=True)
class Accuracy:
    """The table's rows, and each measure as a curve against the threshold."""

    rows: tuple[AccuracyAt, ...]
    curves: dict[str, Curve]


def accuracy(
    cohort: Cohort,
    prediction: Prediction,
    *,
    thresholds: Sequence[float] | None = None,
    along: Sequence[float] | None = None,
) -> Accuracy:
    """Rows at `thresholds`, and curves `along` many. By default both follow the spread of the risks."""
    contrast = Contrast.of(cohort, prediction)
    ranking = contrast.ranking
    chosen = (
        default_thresholds(ranking, cohort.weight)
        if thresholds is None
        else checked_risks(thresholds, "Thresholds")
    )
    grid = (
        threshold_grid(ranking, cohort.weight, chosen, 200)
        if along is None
        else np.asarray(along, dtype=np.float64)
    )
    cells, obstacle = _cells(contrast, grid), contrast.outcomes.obstacle
    curves = {}
    for name, (counted, among, reason) in _SHARES.items():
        share = divide(counted @ cells, among @ cells * (not obstacle), np.nan)
        curves[name] = curve(grid, share, np.nan, "logit", obstacle or f"not estimable: {reason}")
    return Accuracy(tuple(_row(contrast, threshold) for threshold in chosen), curves)


def threshold_grid(ranking: Ranking, weight: Floats, thresholds: Sequence[float], steps: int) -> Floats:
    """From zero to the 99th percentile of risk, or to just past the highest threshold."""
    top = max(
        float(weighted_quantiles(ranking.values, ranking.sums(weight), 0.99)),
        1.1 * max(thresholds, default=0),
    )
    return np.linspace(0, min(top, 0.99) or 0.01, steps + 1)


def _cells(contrast: Contrast, thresholds: Floats) -> Floats:
    first_positive = np.searchsorted(contrast.ranking.values, thresholds, side="right")
    controls, cases = contrast.controls_from, contrast.cases_from
    false_positive, true_positive = controls[first_positive], cases[first_positive]
    return np.array([controls[0] - false_positive, false_positive, cases[0] - true_positive, true_positive])


def _row(contrast: Contrast, threshold: float) -> AccuracyAt:
    cohort, outcomes = contrast.cohort, contrast.outcomes
    first_positive = np.searchsorted(contrast.ranking.values, threshold, side="right")
    cell = 2 * cohort.is_case.astype(np.intp) + (contrast.ranking.rank >= first_positive)
    masses = _cells(contrast, np.array([threshold]))[:, 0]

    def measure(counted: Floats, among: Floats, reason: str) -> Estimate:
        total = float(among @ masses)
        if outcomes.obstacle or not total > 0:
            return Estimate(note=outcomes.obstacle or f"not estimable: {reason}")
        share = float(counted @ masses) / total
        influence = outcomes.influence(((counted - share * among) / total)[cell])
        size = total if outcomes.is_plain else None
        return proportion(
            cohort.design,
            share,
            influence,
            size=size,
            worth=lambda: effective_size(outcomes.mass * among[cell]),
        )

    measures = (
        measure(np.array(counted), np.array(among), reason) for counted, among, reason in _SHARES.values()
    )
    return AccuracyAt(
        threshold, float(divide(contrast.people_from[first_positive], cohort.size, np.nan)), *measures
    )
