"""Cuts the digits from which a rounded count could be worked out."""

import math
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, divide
from ..estimators import Curve, Estimate, HypothesisTest
from .rule import Rule

Numbers = TypeVar("Numbers", Estimate, Curve)
_NUMBERS = ("estimate", "se", "lower", "upper")
_ROUND = np.array([1, 2, 5, 10])


def to_multiple(values: ArrayLike, step: ArrayLike) -> Floats:
    """Rounded to the multiple of 1, 2 or 5 times a power of ten that is nearest to `step`."""
    given, size = np.broadcast_arrays(np.asarray(values, dtype=np.float64), np.abs(step))
    usable = np.isfinite(given) & np.isfinite(size) & (size > 0)
    size = np.where(usable, size, 1.0)
    power = 10.0 ** np.floor(np.log10(size))
    unit = power * _ROUND[np.searchsorted([2**0.5, 10**0.5, 50**0.5], size / power)]
    rounded = np.where(usable, np.round(given / unit) * unit, given)
    return np.array([float(f"{each:.12g}") + 0.0 for each in rounded.flat]).reshape(given.shape)


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


@dataclass(frozen=True)
class Digits:
    """Cuts the digits of numbers that rest on these people and cases. Without `round_to`, none are cut."""

    rule: Rule
    people: float
    cases: float

    def counted(self, value: Numbers) -> Numbers:
        """Round a risk, a rate or a ratio of counts, in steps as coarse as those of its rounded cases."""
        if not self.rule.rounds:
            return value
        return self._cut(value, self.step_of(value))

    def step_of(self, value: Estimate | Curve) -> Floats:
        estimate, variance = np.asarray(value.estimate), np.square(value.se)
        if value.scale == "logit":
            per_case = np.fmax(divide(variance, estimate * (1 - estimate), np.nan), 1 / self.people)
        elif value.scale == "log":
            per_case = np.fmax(divide(variance, estimate, np.nan), estimate / self.cases)
        else:
            per_case = np.fmax(np.sqrt(variance / self.cases), 1 / self.people)
        return np.asarray(self.rule.step * per_case)

    def fitted(self, value: Numbers) -> Numbers:
        """Round a coefficient or an index of ranking, which is no ratio of counts, by its standard error."""
        if not self.rule.rounds:
            return value
        size = np.where(np.greater(value.se, 0), np.divide(value.se, 3), np.abs(value.estimate) / 100)
        return self._cut(value, 10.0 ** np.floor(np.log10(np.where(size > 0, size, 1e-3))))

    def _cut(self, value: Numbers, step: Floats) -> Numbers:
        """Limits move with the estimate, or they would show where in its step it lies."""
        old, se, *limits = (np.asarray(getattr(value, name)) for name in _NUMBERS)
        new, is_positive = to_multiple(old, step), value.scale != "identity"
        new = np.where(is_positive & (new == 0), to_multiple(old, old), new)
        new = np.minimum(new, 1) if value.scale == "logit" else new
        moved = []
        for limit in limits:
            shifted = limit * divide(new, old, 1.0) if value.scale == "log" else limit + new - old
            shifted = np.where(np.isin(limit, (0, 1)), limit, shifted)
            cut = to_multiple(shifted, step)
            if is_positive:
                cut = np.where(cut <= 0, to_multiple(limit, limit), cut)
            moved.append(np.minimum(cut, 1) if value.scale in ("logit", "cloglog") else cut)
        # A standard error scales with the square root of the count.
        se = to_multiple(se, se * max(self.rule.step / (2 * self.cases), 0.002))
        numbers = new, se, np.minimum(moved[0], new), np.maximum(moved[1], new)
        if isinstance(value, Curve):
            return Curve(value.x, *numbers, value.note, value.scale)
        estimate, error, lower, upper = map(float, numbers)
        return Estimate(estimate, error, lower, upper, value.note, value.scale, df=significant(value.df, 2))

    def expected(self, values: ArrayLike) -> Floats:
        """Round a sum or a mean of predictions, as the two together would give the number of people."""
        given = np.asarray(values, dtype=np.float64)
        return to_multiple(given, given * self.rule.step / self.people) if self.rule.rounds else given

    def like_cases(self, values: ArrayLike) -> Floats:
        given = np.asarray(values, dtype=np.float64)
        return to_multiple(given, given * self.rule.step / self.cases) if self.rule.rounds else given

    def proportions(self, values: ArrayLike, among: ArrayLike) -> Floats:
        given = np.asarray(values, dtype=np.float64)
        return to_multiple(given, divide(self.rule.step, among, math.nan)) if self.rule.rounds else given

    def plain(self, value: float, digits: int = 3) -> float:
        return significant(value, digits) if self.rule.rounds else value

    def test(self, test: HypothesisTest) -> HypothesisTest:
        statistic, p_value = self.plain(test.statistic, 2), self.plain(test.p_value, 2)
        return replace(test, statistic=statistic, df=self.plain(test.df), p_value=p_value)
