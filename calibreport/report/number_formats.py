"""Numbers as text, for the cells of a table."""

import math
import re
from collections.abc import Iterable
from numbers import Integral, Real


def formatted(value: Real, specification: str | None) -> str:
    """With a real minus sign. Without a specification, it shows three significant digits."""
    if specification and specification.endswith("d") and not isinstance(value, Integral):
        specification = specification[:-1] + ".0f"  # Whole numbers turn to floats beside a missing one.
    usual = "," if isinstance(value, Integral) else three_digits([float(value)])
    text = format(value, specification or usual)
    if value and not specification and not re.search("[1-9]|inf", text):
        text = format(value, ".2g")
    return text.replace("-", "−").replace("inf", "∞")


def three_digits(values: Iterable[float]) -> str:
    """A specification that shows three significant digits of the median size."""
    sizes = sorted(abs(value) for value in values if value and math.isfinite(value))
    if all(size.is_integer() for size in sizes):
        return ",.0f"
    places = 2 - math.floor(math.log10(sizes[len(sizes) // 2]))
    return f"z,.{max(places, 0)}f" if places <= 6 else ".2e"


def never_false_zero(specification: str, value: Real) -> str:
    """A small number that would be shown as 0.00 is shown as <0.01."""
    text = formatted(value, specification)
    if value and not re.search("[1-9∞]", text):
        return f"<{text[:-1]}1" if float(value) > 0 else f">−{text[:-1]}1"
    return text
