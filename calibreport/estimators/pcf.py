"""The proportion of cases followed, and the proportion needed to follow (Pfeiffer and Gail 2011)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from ..data.cohort import Cohort
from ..data.prediction import Prediction
from ..errors import InputError
from .contrast import Contrast, share_within
from .intervals import (
    Z,
    curve,
    effective_size,
    empty_curve,
    from_influence,
    proportion,
)
from .results import NO_CASES, Curve, Estimate
from .roc import SHARES


@dataclass(frozen=True)
class Concentration:
    """`pcf[q]` is the share of cases among the share q of the cohort at highest risk, linear across ties.

    `pnf[p]` is the share of the cohort that holds the share p of cases, and `ipcf` the curve's area.
    """

    curve: Curve
    pcf: dict[float, Estimate]
    pnf: dict[float, Estimate]
    ipcf: Estimate


def concentration(
    cohort: Cohort,
    prediction: Prediction,
    *,
    pcf: Sequence[float] = (0.1, 0.2, 0.3, 0.4, 0.5),
    pnf: Sequence[float] = (0.5, 0.8, 0.9),
) -> Concentration:
    """How far the cases gather among those at highest predicted risk."""
    if not all(0 < share < 1 for share in (*pcf, *pnf)):
        raise InputError("pcf and pnf must hold shares between 0 and 1.")
    contrast = Contrast.of(cohort, prediction)
    if obstacle := contrast.outcomes.obstacle or ("" if len(contrast.outcomes.cases) else NO_CASES):
        none = Estimate(note=obstacle)
        return Concentration(
            empty_curve(SHARES, obstacle), dict.fromkeys(pcf, none), dict.fromkeys(pnf, none), none
        )
    lorenz = _Lorenz(
        contrast,
        contrast.people_from[::-1] / contrast.people_from[0],
        contrast.cases_from[::-1] / contrast.cases_from[0],
    )
    return Concentration(
        curve(SHARES, lorenz.cases_among(SHARES), np.nan, "logit"),
        {share: lorenz.pcf(share) for share in pcf},
        {share: lorenz.pnf(share) for share in pnf},
        _area(contrast),
    )


@dataclass(frozen=True, eq=False)
class _Lorenz:
    """The curve's corners: shares of people and of cases, from the highest risk down."""

    contrast: Contrast
    people: Floats
    cases: Floats

    def cases_among(self, people: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(people), self.people, self.cases))

    def people_for(self, cases: float) -> float:
        """The least share of people that holds this share of cases."""
        end = max(int(np.searchsorted(self.cases, cases * (1 - 1e-12))), 1)
        return float(np.interp(cases, self.cases[end - 1 : end + 1], self.people[end - 1 : end + 1]))

    def pcf(self, share: float) -> Estimate:
        value, design = float(self.cases_among(share)), self.contrast.cohort.design
        return proportion(design, value, self._influence(share, value), size=None, worth=self._worth)

    def pnf(self, share: float) -> Estimate:
        """Woodruff's interval: that of the share of cases, read back through the curve."""
        value = self.people_for(share)
        influence = self._influence(value, share)
        se = math.sqrt(max(self.contrast.cohort.design.variance(influence), 0))
        if se < 1e-12:
            return Estimate(
                value, note="no interval: the estimate has no spread in these data", scale="logit"
            )
        # Near the ends, the count of cases beyond the point is skewed, as a binomial count is.
        worth = share * (1 - share) / se**2
        low, high = _binomial_range(share, worth)
        lower, upper = self.people_for(low), self.people_for(high)
        run = (upper - lower) / (high - low)
        return Estimate(value, se * run, lower, upper, "", "logit", lambda: -run * influence)

    def _influence(self, share: float, value: float) -> Floats:
        """Moving a person across the boundary displaces others, whose cases the curve's slope gives."""
        contrast = self.contrast
        inside = share_within(contrast.people, contrast.people_from, share * contrast.people_from[0])
        influence = contrast.influence((inside - value) / contrast.cases_from[0])
        influence -= (inside - share)[contrast.ranking.rank] * (self._slope(share) / contrast.people_from[0])
        return influence

    def _slope(self, share: float) -> float:
        """Over a window, as one person's outcome says nothing of it; but exact within a large tie."""
        reach = min(share, 1 - share, len(self.contrast.outcomes.cases) ** (-1 / 3) / 2)
        end = min(int(np.searchsorted(self.people, share, side="right")), len(self.people) - 1)
        low, high = self.people[end - 1 : end + 1]
        if high - low < reach:
            low, high = share - reach, share + reach
        return float(np.diff(self.cases_among([low, high]))[0] / (high - low))

    def _worth(self) -> float:
        return effective_size(self.contrast.outcomes.mass[self.contrast.outcomes.cases])


def _binomial_range(share: float, size: float) -> tuple[float, float]:
    margin = Z * math.sqrt(share * (1 - share) / size)
    return max(share - margin, 0.0), min(share + margin, 1.0)


def _area(contrast: Contrast) -> Estimate:
    cases, people = contrast.cases_from[0], contrast.people_from[0]
    people_below = 1 - (contrast.people_from[1:] + contrast.people / 2) / people
    cases_above = (contrast.cases_from[1:] + contrast.cases / 2) / cases
    area = float(contrast.cases @ people_below / cases)
    influence = contrast.influence((people_below - area) / cases)
    influence += ((cases_above - area) / people)[contrast.ranking.rank]
    return from_influence(contrast.cohort.design, area, influence, "logit")
