"""A part of the cohort, such as a subgroup, and the protection of estimates that rest on all its people."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .. import estimators as est
from ..data.cohort import Cohort
from ..validation.declaration import Where
from .coarsening import Coarsening
from .coarsening.risks import Axis
from .digits import Digits
from .notices import protected_note
from .records import mapped, withheld


@dataclass(frozen=True, eq=False)
class CohortPart:
    """Some people at one horizon. `shown_cases` is their count of cases, as it is released.

    `thresholds` are those that a subgroup may have. `at_risk` is the cohort's released table, by time.
    """

    coarsening: Coarsening
    where: Where
    horizon: float
    digits: Digits
    shown_cases: float
    model: str = ""
    thresholds: Collection[float] | None = None
    hides_controls: bool = False
    at_risk: Mapping[float, float] | None = None

    @property
    def axis(self) -> Axis:
        return self.coarsening.axes[self.horizon, self.model]

    @property
    def cohort(self) -> Cohort:
        return self.coarsening.cohort.at(self.horizon)

    @property
    def has_few_censored(self) -> bool:
        is_whole = self.where in Where.COHORT | Where.FURTHER_HORIZONS
        return not is_whole or bool(self.digits.rule.is_small(np.count_nonzero(self.cohort.is_unknown)))

    def among(self, people: float, cases: float, shown_cases: float) -> "CohortPart":
        return replace(self, digits=Digits(self.digits.rule, people, cases), shown_cases=shown_cases)


def _statistics(result: Any, part: CohortPart, _: object = None, *, are_counted: bool) -> Any:
    """Protect the estimates and tests that rest on all the people. Curves, arrays and counts are withheld."""
    digits = part.digits

    def change(leaf: Any) -> Any:
        if isinstance(leaf, est.Estimate):
            return digits.counted(leaf) if are_counted else digits.fitted(leaf)
        if isinstance(leaf, est.HypothesisTest):
            return digits.test(leaf)
        if isinstance(leaf, est.ObservedExpected):
            is_count = math.isclose(leaf.observed, digits.cases)
            observed = float(part.shown_cases) if is_count else digits.rule.rounded(leaf.observed)
            return est.ObservedExpected(
                observed, float(digits.expected(leaf.expected)), digits.counted(leaf.ratio)
            )
        if isinstance(leaf, str):
            return protected_note(leaf)
        return leaf if isinstance(leaf, bool) else withheld(leaf)

    return mapped(result, change)


counted, fitted = partial(_statistics, are_counted=True), partial(_statistics, are_counted=False)
