"""Numbers as a journal prints them. Sentences and cells share these, so they cannot disagree."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple, Protocol, Self

from ...estimators import Estimate

MISSING = "–"
_NO_BREAK = "\u00a0"


class Interval(Protocol):
    """An estimate with its limits; what is not known is NaN."""

    @property
    def estimate(self) -> float: ...
    @property
    def lower(self) -> float: ...
    @property
    def upper(self) -> float: ...


class Limits(NamedTuple):
    """Any value with a range, such as a median with its quartiles."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Style:
    """Prints one kind of number, with from `least` to `most` decimals as its precision asks.

    >>> ratio(Estimate(0.979, lower=0.942, upper=1.017)), ratio(Estimate(0.9951, lower=0.984, upper=1.006))
    ('0.98 (0.94–1.02)', '0.995 (0.984–1.006)')
    """

    least: int
    most: int
    factor: float = 1
    suffix: str = ""
    between: str = "–"

    def __call__(self, value: Interval | float, label: str = "") -> str:
        """The estimate and its interval. `label` opens the brackets, as in "95% CI"."""
        style = self.fitted([value])
        point, interval = style.point(value), style.interval(value)
        return f"{point} ({label}{' ' * bool(label)}{interval})" if interval else point

    def point(self, value: Interval | float) -> str:
        number = _parts(value)[0]
        return MISSING if math.isnan(number) else self.fitted([value])._digits(number) + self.suffix

    def interval(self, value: Interval | float) -> str:
        """Empty if there is none."""
        _, lower, upper = _parts(value)
        return "" if math.isnan(lower) or math.isnan(upper) else self.fitted([value]).span(lower, upper)

    def span(self, low: float, high: float) -> str:
        style = self.fitted([Limits(low, low, high)])
        return f"{style._digits(low)}{style.between}{style._digits(high)}{self.suffix}"

    def fitted(self, values: Iterable[Interval | float]) -> Self:
        """With the same decimals for all of these, so that a column of them aligns."""
        every = list(values)
        needed = [places for value in every if (places := self._places(value)) is not None]
        places = min(max(math.ceil(median(needed)) if needed else 0, self.least), self.most)
        # A dash beside a minus sign would be misread.
        between = " to " if any(_parts(value)[1] < 0 for value in every) else self.between
        return replace(self, least=places, most=places, between=between)

    @property
    def bare(self) -> Self:
        """Without the unit, for a column whose header gives it."""
        return replace(self, suffix="")

    def _places(self, value: Interval | float) -> int | None:
        """The interval spans at least four steps of the last digit, and a small number shows two digits."""
        estimate, lower, upper = (self.factor * each for each in _parts(value))
        sizes = [(upper - lower) / 4]
        if self.factor != 1 or math.isnan(sizes[0]):
            sizes.append(max(abs(estimate), abs(upper - lower)) / 10)
        return max(
            (math.ceil(-math.log10(size) - 1e-9) for size in sizes if 1e-12 < size < math.inf), default=None
        )

    def _digits(self, number: float) -> str:
        number *= self.factor
        if math.isinf(number):
            return "∞" if number > 0 else "−∞"
        return format(number, f"z,.{self.least}f" if abs(number) < 1e7 else ".1e").replace("-", "−")


def _parts(value: Interval | float) -> tuple[float, float, float]:
    if hasattr(value, "estimate"):
        return value.estimate, value.lower, value.upper  # type: ignore[union-attr]
    return float(value), math.nan, math.nan


ratio = Style(2, 4)
"""O/E, relative risks and slopes."""
signed = Style(2, 4, between=" to ")
"""Intercepts, and what else may be negative."""
index = Style(3, 5)
"""AUC, C and the Brier score."""
change = Style(3, 6, between=" to ")
"""Differences of those."""
percent = Style(1, 4, 100, "%")
"""Risks and shares."""
signed_percent = Style(1, 4, 100, "%", " to ")
expected = Style(1, 3)
"""Expected numbers of events."""
statistic = Style(1, 1)
"""Of a test."""


def for_spread(sd: float) -> Style:
    """For measurements: the decimals that show their SD to two digits, and at least one below 100."""
    places = min(max(1 - math.floor(math.log10(sd)), sd < 100), 8) if sd > 0 else 1
    return Style(int(places), int(places))


def for_ranges(ranges: Sequence[tuple[float, float]]) -> Style:
    """For ranges of risk: the fewest decimals at which each range's ends differ."""
    narrowest = min((high - low for low, high in ranges if high > low), default=1.0)
    places = min(max(math.ceil(-math.log10(100 * narrowest)), 1), percent.most)
    return replace(percent, least=places, most=places)


def alone(value: Estimate) -> Estimate:
    """Without its interval."""
    return Estimate(value.estimate, note="" if value.is_estimable else value.note)


def count(number: float) -> str:
    """People or events. A weighted count is rounded."""
    return MISSING if math.isnan(number) else f"{number:z,.0f}"


def share(part: float) -> str:
    """A whole percentage for a sentence, which never rounds to none or to all."""
    if math.isnan(part):
        return MISSING
    if 0 < part < 0.0005 or 0.9995 <= part < 1:
        return "<0.1%" if part < 0.5 else ">99.9%"
    return f"{part:z,.{1 if 0 < part < 0.0095 or 0.99 < part < 1 else 0}%}".replace("-", "−")


def exact(number: float, digits: int = 6) -> str:
    """A number that was chosen, such as a horizon, without trailing zeros."""
    if not math.isfinite(number):
        return MISSING
    places = max(digits - 1 - math.floor(math.log10(abs(number))), 0) if number else 0
    text = f"{number:z,.{places}f}".replace("-", "−")
    return text.rstrip("0").rstrip(".") if places else text


def exact_percent(risk: float) -> str:
    """A threshold or a cut point."""
    return exact(100 * risk) + "%"


def duration(time: float, unit: str, digits: int = 6) -> str:
    """As in "1 year" and "2.5 years". `unit` is plural."""
    number = exact(time, digits)
    return f"{number}{_NO_BREAK}{unit.removesuffix('s') if number == '1' else unit}"


def lasting(time: float, unit: str) -> str:
    """As in "5-year"."""
    return f"{exact(time)}-{unit.removesuffix('s')}"


def p_value(p: float) -> str:
    """For a cell. Near 0.05, it shows the side that it is on."""
    if math.isnan(p):
        return MISSING
    if p < 0.001 or p > 0.99:
        return "<0.001" if p < 0.001 else ">0.99"
    if 0.0495 <= p < 0.05:
        return f"{min(p, 0.0499):.4f}"
    return f"{p:.3f}" if p < 0.0995 else f"{p:.2f}"


def p_phrase(p: float) -> str:
    """For a sentence: "p = 0.03" or "p < 0.001"."""
    text = p_value(p)
    sign, number = (text[0], text[1:]) if text[0] in "<>" else ("=", text)
    return _NO_BREAK.join(["p", sign, number])


FORMATTERS: dict[str, object] = {
    "ratio": ratio,
    "signed": signed,
    "index": index,
    "change": change,
    "percent": percent,
    "signed_percent": signed_percent,
    "expected": expected,
    "count": count,
    "share": share,
    "exact": exact,
    "exact_percent": exact_percent,
    "duration": duration,
    "lasting": lasting,
    "p_value": p_value,
    "p_phrase": p_phrase,
}
