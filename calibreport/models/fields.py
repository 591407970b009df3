"""Checks on the values that define a model, whether they come from a file or from Python."""

import inspect
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from .._arrays import Floats
from ..data.table.column import number_text, quoted
from ..errors import InputError, suggestion
from ..settings import values
from ..settings.safe_yaml import reads_as_number

Definition: TypeAlias = dict[str, Any]
# A mapping, or a pandas Series.
Pairs: TypeAlias = Any

# Journals print minus signs, dashes and raised points, and these come along when a number is pasted.
_TYPESET = str.maketrans({**dict.fromkeys("−–—‐‑‒", "-"), "·": "."})
_POWER_OF_TEN = re.compile(r"\s*[×x]\s*10(?:\^|(?=[-+]))")


def _untypeset(text: str) -> str:
    """Numbers as a paper prints them, such as −0·27 or 1.2 × 10⁻³, as they would be typed."""
    raised = re.sub("(?<=10)(?=[⁰¹²³⁴-⁹])", "^", text)
    return _POWER_OF_TEN.sub("e", unicodedata.normalize("NFKC", raised).translate(_TYPESET))


def number(value: object, what: str, *, above: float = -math.inf, below: float = math.inf) -> float:
    if isinstance(value, str) and not value.isascii():
        plain = re.sub(r"^([-+]) ", r"\1", _untypeset(value).strip())
        value = float(plain) if reads_as_number(plain) else value
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} must be a number such as 0.25, not {quoted(value)}.")
    if not above < float(value) < below:
        bounds = (("above", above), ("below", below))
        limits = " and ".join(f"{word} {bound:g}" for word, bound in bounds if math.isfinite(bound))
        raise InputError(f"{what} must be {limits}, not {float(value):g}.")
    return float(value)


def plain_number(value: float) -> float:
    """A whole number without its point, as people write times and ages."""
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def bounds(value: object, what: str) -> tuple[float, float]:
    """The least and the greatest value; an open end is infinite."""
    given = listed(value, what, "[30, 80]")
    if len(given) != 2:
        raise InputError(f"{what} must be its least and its greatest value, as in [30, 80] or [30, null].")
    low = -math.inf if given[0] is None else number(given[0], what)
    high = math.inf if given[1] is None else number(given[1], what)
    if low > high:
        raise InputError(f"{what} must give the least value first.")
    return low, high


def plain_bounds(low: float, high: float) -> list[float | None]:
    return [plain_number(bound) if math.isfinite(bound) else None for bound in (low, high)]


def bounds_phrase(low: float, high: float) -> str:
    if low == high:
        return f"{low:.5g}"
    if math.isinf(low) or math.isinf(high):
        return f"at most {high:.5g}" if math.isinf(low) else f"at least {low:.5g}"
    return f"from {low:.5g} to {high:.5g}"


def parsed(parse: Callable[[object], str], value: object, what: str) -> str:
    try:
        return parse(value)
    except ValueError as problem:
        raise InputError(f"{what} {quoted(value)} {str(problem).rstrip('.')}.".replace("?.", "?")) from None


def text(value: object, what: str) -> str:
    return parsed(values.text, value, what)


def choice(value: object, what: str, *allowed: str) -> str:
    return parsed(values.choice(*allowed), value, what)


def risk_type(value: object) -> str:
    return choice(value, "risk_type", "absolute", "net")


def label(value: object, what: str) -> str:
    """A level, spelt as a table spells it."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return number_text(float(value)) if isinstance(value, Real) else " ".join(text(value, what).split())


def pairs(value: Pairs, what: str, example: str) -> list[tuple[Any, Any]]:
    if not hasattr(value, "items"):
        raise InputError(f"{what} must pair names with values, as in {example}, not be {quoted(value)}.")
    return list(value.items())


def listed(value: object, what: str, example: str) -> list[Any]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{what} must be a list, as in {example}, not {quoted(value)}.")
    return list(value)


def series(value: Pairs, what: str, key: str) -> tuple[Floats, Floats]:
    """A table of numbers by time or age, in increasing order of that."""
    rows = sorted(
        (number(at, f"Each {key} of {what}"), number(each, f"{what} at {at}"))
        for at, each in pairs(value, what, f"{{{key}: value}}")
    )
    if not rows:
        raise InputError(f"{what} is empty. Give a value for each {key}.")
    keys, numbers = np.array(rows).T
    if keys[0] < 0 or (np.diff(keys) == 0).any():
        raise InputError(f"Each {key} of {what} must be given once, and none may be negative.")
    return keys.copy(), numbers.copy()


def plain_series(keys: Floats, numbers: Floats) -> dict[float, float]:
    return dict(zip(map(plain_number, keys.tolist()), numbers.tolist(), strict=True))


def one_of(**given: object) -> tuple[str, Any]:
    """The one of some alternative keys that has a value."""
    present = [(key, value) for key, value in given.items() if value is not None]
    if len(present) != 1:
        found = f", not {' and '.join(key for key, _ in present)}" if present else ""
        raise InputError(f"Give exactly one of {', '.join(given)}{found}.")
    return present[0]


def check_keys(given: Iterable[object], known: Iterable[str], what: str) -> None:
    names = list(known)
    for key in given:
        if key not in names:
            hint = suggestion(str(key), names) or f" Its keys are {', '.join(names)}."
            raise InputError(f"{what} has no key {quoted(key)}.{hint}")


def keyed(value: Pairs, known: Iterable[str], what: str, example: str) -> dict[Any, Any]:
    """A mapping that may hold only the known keys."""
    given = dict(pairs(value, what, example))
    check_keys(given, known, what)
    return given


def check_call(function: Callable[..., object], given: Mapping[Any, Any], what: str, *more: str) -> None:
    """Refuse keys that the function does not take, other than `more`, and name those that it lacks."""
    named = [p for p in inspect.signature(function).parameters.values() if p.kind is not p.VAR_KEYWORD]
    check_keys(given, [*(each.name for each in named), *more], what)
    if lacking := [p.name for p in named if p.default is p.empty and given.get(p.name) is None]:
        raise InputError(f"{what} needs {' and '.join(map(repr, lacking))}.")
