"""Turns an option's value, as typed or as given in YAML or Python, into its one checked form.

Each parser raises `ValueError` with a phrase that follows the option's name and value.
"""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TypeVar

from ..errors import suggestion
from ..examples import example_file

_T = TypeVar("_T")

EXAMPLE_PREFIX = "example:"
DAYS_IN = {"years": 365.25, "months": 365.25 / 12, "weeks": 7.0, "days": 1.0}
_UNIT_SPELLINGS = {spelling: unit for unit in DAYS_IN for spelling in (unit, unit[:-1], unit[0])} | {
    "yr": "years",
    "yrs": "years",
    "mo": "months",
    "wk": "weeks",
}


@dataclass(frozen=True)
class Duration:
    """A length of time, with its unit if one was written."""

    value: float
    unit: str | None = None

    def to(self, unit: str) -> float:
        if self.unit in (None, unit):
            return self.value
        return self.value * DAYS_IN[str(self.unit)] / DAYS_IN[unit]


def text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise ValueError("must be text")
    return str(value)


def path(value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or not str(value) or "\0" in str(value):
        raise ValueError("must be a path")
    # Path.expanduser would raise on a name such as ~cohort.csv.
    return Path(os.path.expanduser(value))  # noqa: PTH111


def data_path(value: object) -> Path:
    if isinstance(value, str) and value.startswith(EXAMPLE_PREFIX):
        return example_file(value.removeprefix(EXAMPLE_PREFIX))
    return path(value)


def number(value: object) -> float:
    try:
        parsed = math.nan if isinstance(value, bool) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        parsed = math.nan
    if not math.isfinite(parsed):
        raise ValueError("must be a number")
    return parsed


def whole(least: int, most: int) -> Callable[[object], int]:
    def parse(value: object) -> int:
        parsed = number(value)
        if not parsed.is_integer() or not least <= parsed <= most:
            raise ValueError(f"must be a whole number from {least:,} to {most:,}")
        return int(parsed)

    return parse


def choice(*allowed: str) -> Callable[[object], str]:
    def parse(value: object) -> str:
        word = str(value).strip().lower()
        if word not in allowed:
            hint = suggestion(word, allowed)
            raise ValueError(f"must be one of {', '.join(allowed)}" + (f".{hint}" if hint else ""))
        return word

    return parse


def time_unit(value: object) -> str:
    word = str(value).strip().lower()
    return _UNIT_SPELLINGS.get(word) or choice(*DAYS_IN)(word)


def duration(value: object) -> Duration:
    if isinstance(value, Duration):
        return value
    match = re.fullmatch(r"([0-9.]+(?:e[+-]?[0-9]+)?)\s*([a-z]*)", str(value).strip().lower())
    if not match or (match[2] and match[2] not in _UNIT_SPELLINGS) or number(match[1]) <= 0:
        raise ValueError("must be a positive time, such as 5, 5y, 60m, 26w or 90d")
    return Duration(float(match[1]), _UNIT_SPELLINGS.get(match[2]))


def items(value: object, separator: str | None = ",") -> list[object]:
    """A list as it is, or one value; a lone text is split at the separator."""
    if isinstance(value, str):
        parts = value.split(separator) if separator else [value]
        return [part.strip() for part in parts if part.strip()]
    if isinstance(value, Mapping | bytes):
        raise ValueError("must be a list")
    # NumPy's and pandas' own numbers and truth values become Python's.
    value = value.tolist() if hasattr(value, "tolist") else value
    return list(value) if isinstance(value, Iterable) else [value]


def texts(most: int, separator: str | None = ",") -> Callable[[object], tuple[str, ...]]:
    def parse(value: object) -> tuple[str, ...]:
        return _at_most(most, tuple(dict.fromkeys(map(text, items(value, separator)))))

    return parse


def codes(value: object) -> tuple[str, ...]:
    """Event codes as text. Truth values are codes too."""
    return texts(1000)([str(code) if isinstance(code, bool) else code for code in items(value)])


def choices(*allowed: str, alone: str | None = None) -> Callable[[object], tuple[str, ...]]:
    """One or more of the allowed words, or the word `alone` by itself."""
    one = choice(*allowed, alone) if alone else choice(*allowed)

    def parse(value: object) -> tuple[str, ...]:
        chosen = tuple(dict.fromkeys(map(one, items(value) or [""])))
        if alone in chosen and len(chosen) > 1:
            raise ValueError(f"cannot have {alone!r} beside other values")
        return chosen

    return parse


def risks(most: int) -> Callable[[object], tuple[float, ...]]:
    def parse(value: object) -> tuple[float, ...]:
        try:
            parsed = sorted({_risk(item) for item in items(value)})
        except ValueError:
            parsed = [math.nan]
        if not all(0 < risk < 1 for risk in parsed):
            raise ValueError("must be risks between 0 and 1, such as 0.05,0.2 or 5%,20%")
        return _at_most(most, tuple(parsed))

    return parse


def _risk(value: object) -> float:
    if isinstance(value, str) and value.endswith("%"):
        # Shifting the decimal point keeps 7% equal to 0.07, which 7 / 100 need not be.
        return number(f"{value[:-1].strip()}e-2")
    return number(value)


def groups(most: int) -> Callable[[object], int | tuple[float, ...]]:
    def parse(value: object) -> int | tuple[float, ...]:
        listed = items(value)
        if len(listed) == 1 and not str(listed[0]).endswith("%") and _risk(listed[0]) >= 1:
            return whole(1, most)(listed[0])
        if not listed:
            raise ValueError("must be a count or cut points")
        return risks(most - 1)(listed)

    return parse


def named(most: int) -> Callable[[object], tuple[tuple[str | None, object], ...]]:
    """`NAME=VALUE` or bare values, alone or in a list, or a mapping from names to values."""

    def pairs(item: object) -> list[tuple[str | None, object]]:
        if isinstance(item, Mapping):
            return [(None if name in (None, "") else text(name), value) for name, value in item.items()]
        if isinstance(item, str) and "=" in item:
            name, _, value = item.partition("=")
            return [(name.strip() or None, value.strip())]
        return [(None, item)]

    def parse(value: object) -> tuple[tuple[str | None, object], ...]:
        listed = value if isinstance(value, list | tuple) else [value]
        return _at_most(most, tuple(pair for item in listed for pair in pairs(item)))

    return parse


def named_columns(most: int) -> Callable[[object], tuple[tuple[str | None, str], ...]]:
    def parse(value: object) -> tuple[tuple[str | None, str], ...]:
        return tuple((name, text(column)) for name, column in named(most)(value))

    return parse


def sizes(value: object) -> tuple[tuple[str, int], ...]:
    pairs = named(10_000)(items(value) if isinstance(value, str) else value)
    names = [name for name, _ in pairs]
    if None in names or len(set(names)) < len(names):
        raise ValueError("must name each stratum once, with its size, such as a=363,b=1242")
    return tuple((str(name), whole(1, 10**10)(size)) for name, size in pairs)


def _at_most(most: int, values: tuple[_T, ...]) -> tuple[_T, ...]:
    if len(values) > most:
        raise ValueError(f"has {len(values):,} values; the limit is {most:,}")
    return values
