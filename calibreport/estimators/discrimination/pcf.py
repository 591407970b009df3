"""The proportion of cases followed, and the proportion needed to follow (Pfeiffer and Gail 2011)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Floats, Ints, chunks
from ...data.cohort import Cohort
from ...data.prediction import Prediction
from ...errors import InputError
from .._engine.risk_bands import Contrast
from .._inference.intervals import (
    curve,
    effective_size,
    empty_curve,
    from_influence,
    proportion,
    t_quantile,
    wald,
)
from ..results import NO_CASES, Curve, Estimate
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
    """How far the cases gather among those at highest predicted risk (Pfeiffer and Gail 2011).

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks or scores.
    pcf
        Shares of the cohort, for which the proportion of cases followed is wanted.
    pnf
        Shares of the cases, for which the proportion needed to follow is wanted.

    Returns
    -------
    Concentration

    Examples
    --------
    >>> people = Cohort([1, 2, 5, 5], [1, 1, 0, 0], horizon=5)
    >>> concentration(people, Prediction([0.4, 0.2, 0.3, 0.1], times=5)).pcf[0.5].estimate
    0.5
    """
    if not all(0 < share < 1 for share in (*pcf, *pnf)):
        raise InputError("pcf and pnf must hold shares between 0 and 1.")
    contrast = Contrast.of(cohort, prediction)
    if why_not := contrast.outcomes.why_not or ("" if contrast.outcomes.is_case.any() else NO_CASES):
        none = Estimate(note=why_not)
        return Concentration(
            empty_curve(SHARES, why_not), dict.fromkeys(pcf, none), dict.fromkeys(pnf, none), none
        )
    below, cases = contrast.people_below[contrast.case_edges], contrast.around_cases.cases_from
    lorenz = _Lorenz(contrast, 1 - below[::-1] / below[-1], cases[::-1] / cases[0])
    return Concentration(
        curve(SHARES, lorenz.cases_among(SHARES), np.nan, "logit"),
        {share: lorenz.pcf(share) for share in pcf},
        {share: lorenz.pnf(share) for share in pnf},
        lorenz.area(),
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
        influence = partial(self._influence, share, value)
        return proportion(
            wald(value, design.variance(influence()), "logit", influence, design._df),
            size=None,
            worth=self._worth,
        )

    def pnf(self, share: float) -> Estimate:
        """Woodruff's interval: that of the share of cases, read back through the curve."""
        value = self.people_for(share)
        se = math.sqrt(max(self.contrast.cohort.design.variance(self._influence(value, share)), 0))
        if se < 1e-12:
            return Estimate(
                value, note="no interval: the estimate has no spread in these data", scale="logit"
            )
        margin = float(t_quantile(self.contrast.cohort.design._df)) * se
        low, high = max(share - margin, 0.0), min(share + margin, 1.0)
        lower, upper = self.people_for(low), self.people_for(high)
        run = (upper - lower) / (high - low)
        return Estimate(
            value, se * run, lower, upper, "", "logit", lambda: -run * self._influence(value, share)
        )

    def area(self) -> Estimate:
        bands, cohort = self.contrast.around_cases, self.contrast.cohort
        people_below = 1 - (self.people[:0:-1] + self.people[-2::-1]) / 2
        cases_above = (self.cases[:0:-1] + self.cases[-2::-1]) / 2
        area = float(bands.cases @ people_below / bands.cases_from[0])
        influence = bands.outcomes.influence(bands.by_mass((people_below - area) / bands.cases_from[0]))
        influence += ((cases_above - area) / cohort.size)[self.contrast.band_among_cases]
        return from_influence(cohort.design, area, influence, "logit")

    def _influence(self, share: float, value: float) -> Floats:
        """Moving a person across the boundary displaces others, whose cases the curve's slope gives."""
        contrast, (boundary, low, high) = self.contrast, self._boundary(share)
        outcomes, part_inside = contrast.outcomes, (share - low) / (high - low)

        def inside(rank: Ints) -> Floats:
            return np.asarray((rank > boundary) + part_inside * (rank == boundary))

        cases, by_mass = np.flatnonzero(outcomes.is_case), np.zeros(len(outcomes.people))
        by_mass[cases] = (inside(contrast.known_rank[cases]) - value) / contrast.around_cases.cases_from[0]
        influence, per_person = (
            outcomes.influence(by_mass),
            self._slope(share, low, high) / contrast.cohort.size,
        )
        for part in chunks(len(influence)):
            influence[part] -= (inside(contrast.ranking.rank[part]) - share) * per_person
        return influence

    def _boundary(self, share: float) -> tuple[int, float, float]:
        """The rank at which this share from the top ends, and the shares above it and down to it."""
        below = self.contrast.people_below
        rank = max(int(np.searchsorted(below, (1 - share) * below[-1], side="left")) - 1, 0)
        return rank, 1 - float(below[rank + 1] / below[-1]), 1 - float(below[rank] / below[-1])

    def _slope(self, share: float, low: float, high: float) -> float:
        """Over a window, as one person's outcome says nothing of it; but exact within a large tie."""
        reach = min(share, 1 - share, int(np.count_nonzero(self.contrast.outcomes.is_case)) ** (-1 / 3) / 2)
        if high - low < reach:
            low, high = share - reach, share + reach
        return float(np.diff(self.cases_among([low, high]))[0] / (high - low))

    def _worth(self) -> float:
        return effective_size(self.contrast.outcomes.mass[self.contrast.outcomes.is_case])
