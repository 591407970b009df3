"""Names of risk columns: a plain column, or a pattern such as `risk_{t}`."""

import re
from collections.abc import Iterable
from functools import cache

from ...errors import InputError, listing, suggestion
from ...settings.options import Settings, flag
from ...settings.values import Duration
from ..table.column import name_key

PLACE = "{t}"

_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_UNIT = r"[\s_-]?(y|yrs?|years?|m|mo|months?|w|weeks?|d|days?)(?![a-z])"
_UNITS = {"y": "years", "m": "months", "w": "weeks", "d": "days"}


def is_pattern(written: str) -> bool:
    return PLACE in written


def default_name(written: str) -> str:
    """A model is called after its column, or after its pattern without the time and its unit."""
    if not is_pattern(written):
        return written
    stem = re.sub(rf"[\s_.-]*\{{t\}}(?:{_UNIT})?", "", written)
    return stem.strip(" _.-") or "risk"


def time_in(column: str, pattern: str) -> float | None:
    """The time that the column's name has in the pattern's place, if the rest agrees."""
    match = _expression(pattern).fullmatch(name_key(column))
    return float(match[1].replace(",", ".")) if match else None


@cache
def _expression(pattern: str) -> re.Pattern[str]:
    before, _, after = name_key(pattern).partition(PLACE)
    return re.compile(f"{re.escape(before)}({_NUMBER}){re.escape(after)}")


def names_other_time(column: str, columns: Iterable[str], settings: Settings) -> bool:
    """Whether a plain column is called as `risk_10y` is, or as `risk_10` beside a `risk_5`, for horizon 5."""
    key, horizon = name_key(column), settings.horizon_time
    if stated := re.findall(f"({_NUMBER}){_UNIT}", key):
        times = [
            Duration(float(n.replace(",", ".")), _UNITS[unit[0]]).to(settings.unit) for n, unit in stated
        ]
        return all(abs(time - horizon) > 0.02 * horizon for time in times)
    # Models and causes are numbered in the same way, so the column for the horizon must be one not in use.
    numbered = re.fullmatch(rf"(.*\D[\s_.-]){_NUMBER}", key)
    if not numbered or time_in(column, pattern := numbered[1] + PLACE) == horizon:
        return False
    if re.search(r"(model|score|cause|version)[\s_.-]$", numbered[1]):
        return False
    in_use = {name_key(written) for _, written in (*settings.risk, *settings.competing_risk)}
    return any(time_in(other, pattern) == horizon and name_key(other) not in in_use for other in columns)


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
        near = suggestion(pattern, {re.sub(rf"{_NUMBER}(?=\D*$)", PLACE, name) for name in every})
        raise InputError(
            f"No column fits {flag(option)} {pattern!r}, in which {PLACE} stands for a time, as in "
            f"{pattern.replace(PLACE, '5')!r}.{near or f' The columns are {listing(map(repr, every), 12)}.'}"
        )
    return dict(sorted(found.items()))
