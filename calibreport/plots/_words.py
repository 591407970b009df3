"""Numbers and times as they are printed in a figure."""

import math
from collections.abc import Callable, Iterable
from typing import TypeAlias

from ..estimators import Estimate

Formatter: TypeAlias = Callable[[Estimate], str]

NOT_ESTIMABLE = "not estimable"


def plain(value: float) -> str:
    """A round number, such as a tick's, with no trailing zeros."""
    rounded = float(f"{value:.10g}") + 0.0
    text = f"{rounded:,.10f}".rstrip("0").rstrip(".") if 1e-6 <= abs(rounded) < 1e9 else f"{rounded:g}"
    return text.replace("-", "−")


def formatter_for(estimates: Iterable[Estimate], *, percent: bool = False) -> Formatter:
    """Prints "0.98 (0.94–1.02)", with the digits that the narrowest interval needs."""
    every, factor = list(estimates), 100 if percent else 1
    widths = [factor * (each.upper - each.lower) for each in every if each.upper > each.lower]
    needed = -math.floor(math.log10(min([1.0, *widths]) / 2))
    digits = min(max(needed, 1 if percent else 2), 4)
    between = " to " if any(each.lower < 0 for each in every) else "–"

    def number(value: float) -> str:
        value *= factor
        if math.isinf(value):
            return "∞" if value > 0 else "−∞"
        if 0 < value < 0.5 * 10.0**-digits and between == "–":
            return f"<{10.0**-digits:.{digits}f}"
        size = abs(value)
        return format(value, ".1e" if size >= 1e6 else ",.0f" if size >= 100 else f"z.{digits}f").replace(
            "-", "−"
        )

    def printed(estimate: Estimate) -> str:
        parts = [number(estimate.estimate)] if estimate.is_estimable else []
        if has_interval(estimate):
            parts.append(f"({number(estimate.lower)}{between}{number(estimate.upper)})")
        return " ".join(parts) or NOT_ESTIMABLE

    return printed


def has_interval(estimate: Estimate) -> bool:
    return not (math.isnan(estimate.lower) or math.isnan(estimate.upper))


def statement(notes: Iterable[str]) -> str:
    """Why there is nothing to draw, as a sentence."""
    reasons = {note for note in notes if note}
    text = reasons.pop() if len(reasons) == 1 else NOT_ESTIMABLE
    return text[0].upper() + text[1:]


def risk_name(horizon: float | None, unit: str) -> str:
    """Such as "5-year risk"."""
    if horizon is None:
        return "risk"
    time = plain(float(f"{horizon:.6g}"))
    return f"{time}-{unit.removesuffix('s')} risk" if unit else f"risk by time {time}"
