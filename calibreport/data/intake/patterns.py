"""Names of risk columns: a plain column, or a pattern such as `risk_{t}`."""

import re
from collections.abc import Iterable
from functools import cache

from ...errors import InputError, listing, suggestion
from ...settings.options import flag
from ..table.column import name_key

PLACE = "{t}"


def is_pattern(written: str) -> bool:
    return PLACE in written


def default_name(written: str) -> str:
    """A model is called after its column, or after its pattern without the time and its unit."""
    if not is_pattern(written):
        return written
    stem = re.sub(
        r"[\s_.-]*\{t\}(?:[\s_]?(?:y|yrs?|years?|m|mo|months?|w|weeks?|d|days?)(?![a-z]))?", "", written
    )
    return stem.strip(" _.-") or "risk"


def time_in(column: str, pattern: str) -> float | None:
    """The time that the column's name has in the pattern's place, if the rest agrees."""
    match = _expression(pattern).fullmatch(name_key(column))
    return float(match[1].replace(",", ".")) if match else None


@cache
def _expression(pattern: str) -> re.Pattern[str]:
    before, _, after = name_key(pattern).partition(PLACE)
    return re.compile(f"{re.escape(before)}([0-9]+(?:[.,][0-9]+)?){re.escape(after)}")


def timed_columns(columns: Iterable[str], pattern: str, option: str) -> dict[float, str]:
    """The columns that fit the pattern, by increasing time."""
    every = list(columns)
    found: dict[float, str] = {}
    for column in every:
        time = time_in(column, pattern)
        if time is None:
            continue
        if time in found:
            raise InputError(
                f"{flag(option)} {pattern!r} finds two columns for time {time:g}: {found[time]!r} and "
                f"{column!r}. Rename or remove one."
            )
        found[time] = column
    if not found:
        near = suggestion(pattern, {re.sub(r"[0-9]+(?:[.,][0-9]+)?(?=\D*$)", PLACE, name) for name in every})
        raise InputError(
            f"No column fits {flag(option)} {pattern!r}, in which {PLACE} stands for a time, as in "
            f"{pattern.replace(PLACE, '5')!r}.{near or f' The columns are {listing(map(repr, every), 12)}.'}"
        )
    return dict(sorted(found.items()))
