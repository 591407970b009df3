"""The three kinds of result that all estimators are made of."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from .._arrays import Floats

Scale: TypeAlias = Literal["identity", "log", "logit", "cloglog"]


@dataclass(frozen=True)
class Estimate:
    """A number with its standard error and 95% interval. What is not known is NaN, and `note` says why.

    `se` is on the estimate's own scale. `scale` is where the estimate is closest to normal. `df` is that
    of the t distribution, where the interval uses one.
    """

    estimate: float = math.nan
    se: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    note: str = ""
    scale: Scale = "identity"
    _influence: Callable[[], Floats] | None = field(default=None, repr=False, compare=False)
    df: float = field(default=math.nan, repr=False, compare=False, kw_only=True)

    @property
    def is_estimable(self) -> bool:
        return not math.isnan(self.estimate)

    def __format__(self, spec: str) -> str:
        """As `0.68 (0.62–0.73)` for the format `.2f`, with "to" where a limit is negative."""
        if not self.is_estimable:
            return self.note or "not estimable"
        spec = spec or _digits(self)
        if math.isnan(self.upper):
            return format(self.estimate, spec)
        dash = " to " if self.lower < 0 else "–"
        return f"{self.estimate:{spec}} ({self.lower:{spec}}{dash}{self.upper:{spec}})"

    def __str__(self) -> str:
        return format(self)

    @property
    def influence(self) -> Floats | None:
        """Each person's derivative of the estimate by their weight. `validate` does not keep it."""
        return None if self._influence is None else self._influence()


def _digits(estimate: Estimate) -> str:
    """Two decimals, or as many as show the interval's width to two digits."""
    width = estimate.upper - estimate.lower
    size = width if 0 < width < math.inf else abs(estimate.estimate)
    return f".{max(2, 1 - math.floor(math.log10(size))) if 0 < size < math.inf else 2}f"


@dataclass(frozen=True)
class HypothesisTest:
    """A χ²-type statistic and its p-value. What is not known is NaN, and `note` says why."""

    statistic: float = math.nan
    df: float = math.nan
    p_value: float = math.nan
    note: str = ""

    @property
    def is_estimable(self) -> bool:
        return not math.isnan(self.statistic)


@dataclass(frozen=True, eq=False)
class Curve:
    """Estimates along `x`, with a pointwise 95% band. What is not known is NaN."""

    x: Floats
    estimate: Floats
    se: Floats
    lower: Floats
    upper: Floats
    note: str = ""
    scale: Scale = "identity"

    def __repr__(self) -> str:
        span = f" from {self.x[0]:g} to {self.x[-1]:g}" if len(self.x) else ""
        return f"<Curve of {len(self.x)} points{span}>"

    def point(self, index: int) -> Estimate:
        """The estimate at `x[index]`."""
        numbers = (float(each[index]) for each in (self.estimate, self.se, self.lower, self.upper))
        estimate, se, lower, upper = numbers
        note = self.note if math.isnan(estimate) else NO_SPREAD * (math.isnan(upper) and not math.isnan(se))
        return Estimate(estimate, se, lower, upper, note, self.scale)


@dataclass(frozen=True)
class ObservedExpected:
    """Observed and expected numbers of events, and their ratio."""

    observed: float
    expected: float
    ratio: Estimate


NO_SPREAD = "no interval: the estimate has no spread in these data"
MISSES_CASES = "unreliable: at low risks, the smooth curve lies far below the cases that occurred"
NOBODY = "not estimable: nobody is in this group"
NOT_FOLLOWED = "not estimable: nobody is followed to this time"
LAST_AT_RISK = (
    "not estimable: nobody is followed to this time, and most of the risk rests on the last at risk"
)
UNOBSERVED = "not estimable: for a part of the time, nobody is under observation"
NO_CASES = "not estimable: there are no cases"
NO_CONTROLS = "not estimable: there are no controls"
NONE_EXPECTED = "not estimable: no events are expected"
ONE_RISK = "not estimable: everyone has the same predicted risk"
NO_RISK = "not estimable: a score states no risk"
NO_TIME = "not estimable: it does not apply to a yes/no outcome"
ONE_GROUP = "not estimable: there is only one group"
