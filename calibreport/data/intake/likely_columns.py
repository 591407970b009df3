"""Which of a file's columns may fill the options that are missing. They are only ever shown, never used."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...settings.options import Settings
from ...settings.values import DAYS_IN
from ..reading import read_table
from ..table import InputTable
from .follow_up.clock import holds_dates
from .patterns import PLACE, own_unit, time_in
from .repeats import is_identifier_name
from .rows import Rows
from .wording import number, words_of

# For each option, the words that suggest it in a column's name.
_NAMES = {
    "time": "(fu|surv)?time|fup?|follow(up)?|duration|tte|aval|years?|yrs|months|weeks|days|t|os|exit",
    "event": "event|status|outcome|dead|death|died|cnsr|censor|cens|failure|fail|case|d|y|relapse|cause",
    "risk": r"q?risk|pred\w*|prob\w*|p|phat|cif|pce|ascvd|absrisk",
    "score": "score|points|lp|xb|prs|pi",
    "entry": r"entry|index|baseline|start|enrol\w*|recruit\w*|assessment|inclusion|randomi\w+",
    "competing_date": "death|dod|died|dead",
    "censor_date": r"censor\w*|end|last|lost|exit|dereg\w*|ltfu|contact",
    "event_date": r"event|diag\w*|dx|onset|outcome|first",
}
# In a wider file, only columns with telling names are read.
_MOST_READ = 60
_SAMPLED_ROWS = 2000


@dataclass(frozen=True)
class LikelyColumns:
    """`candidates` has the columns that could serve each option, likeliest first.

    `options` has a value for each option of a command to try, and `None` where nothing suggests one.
    """

    candidates: dict[str, list[str]]
    options: dict[str, str | None]


def likely_columns(settings: Settings, lacking: tuple[str, ...]) -> LikelyColumns:
    table = _sample(settings)
    taken = {each.casefold() for each in (settings.time, settings.event, settings.entry, settings.id) if each}
    found: dict[str, list[str]] = {option: [] for option in ("id", *_NAMES)}
    for column in (each for each in table.columns if each and each.casefold() not in taken):
        with suppress(InputError, LookupError):
            for option in _roles(table, column):
                found[option].append(column)
    for option, columns in found.items():
        columns.sort(key=lambda column: not _is_named(option, column))
    found["risk"] = _as_patterns(found["risk"])
    options = _options(table, found, settings, lacking)
    shown = {
        option: found[role] for option in options if (role := option.replace("outcome", "event")) in found
    }
    return LikelyColumns({option: columns for option, columns in shown.items() if columns}, options)


def _sample(settings: Settings) -> InputTable:
    def has_telling_name(column: str) -> bool:
        return is_identifier_name(column) or any(_is_named(option, column) for option in _NAMES)

    assert settings.data is not None
    table = read_table(settings.data, settings, has_telling_name)
    if len(table.columns) <= _MOST_READ:
        table = read_table(settings.data, settings, lambda column: column in table.columns)
    return table.take(np.arange(0, len(table), 1 + len(table) // _SAMPLED_ROWS))


def _is_named(option: str, column: str) -> bool:
    return any(re.fullmatch(_NAMES.get(option, ""), word) for word in words_of(column))


def _roles(table: InputTable, column: str) -> list[str]:
    if is_identifier_name(column):
        return ["id"]
    if holds_dates(Rows(table), column):
        dated = ("entry", "competing_date", "censor_date", "event_date")
        return [option for option in dated if _is_named(option, column)][:1]
    levels = table.labels(column)[1]
    is_coded = 2 <= len(levels) <= 6 and (_is_named("event", column) or set(levels) <= {"0", "1", "2"})
    if is_coded or table.kind(column) != "number":
        return ["event"] if is_coded else []
    values = table.numbers(column)
    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
    if least >= 0 and (most <= 1 or (most <= 100 and _is_named("risk", column))):
        return ["risk"]
    is_calendar_year = 1850 < least <= most < 2150
    return [option for option in ("score", "time") if _is_named(option, column) and not is_calendar_year][:1]


def _as_patterns(columns: list[str]) -> list[str]:
    """Columns such as risk_1 and risk_5 become one pattern."""
    patterns = [re.sub(r"[0-9]+(?:\.[0-9]+)?(?=\D*$)", PLACE, column) for column in columns]
    is_series = [
        patterns.count(each) > 1 and not re.search(r"(?i)model|[a-z]\{t\}$", each) for each in patterns
    ]
    return list(
        dict.fromkeys(p if is_one else c for p, c, is_one in zip(patterns, columns, is_series, strict=True))
    )


def _options(
    table: InputTable, found: dict[str, list[str]], settings: Settings, lacking: tuple[str, ...]
) -> dict[str, str | None]:
    def best(option: str) -> str | None:
        return next(iter(found[option]), None)

    options: dict[str, str | None] = {"id": best("id")} if found["id"] and not settings.id else {}
    has_no_follow_up = "time" in lacking and not found["time"] and not settings.entry
    if has_no_follow_up and found["entry"] and found["event_date"] and "event" in lacking:
        options |= {option: best(option) for option in ("entry", "event_date", "censor_date")}
        options |= {"competing_date": best("competing_date")} if found["competing_date"] else {}
    elif has_no_follow_up and found["entry"] and found["censor_date"]:
        options |= {"entry": best("entry"), "time": best("censor_date")}
        options |= {"event": best("event")} if "event" in lacking else {}
    elif has_no_follow_up and found["event"] and lacking[:3] == ("time", "event", "horizon"):
        options["outcome"] = best("event")
    else:
        options |= {option: best(option) for option in ("time", "event") if option in lacking}
    units = [unit for unit in DAYS_IN if unit in words_of(options.get("time") or "")]
    if units and units[0] != settings.time_unit:
        options["time_unit"] = units[0]
    if "risk" in lacking:
        is_score = found["score"] and not found["risk"]
        options["score" if is_score else "risk"] = best("score" if is_score else "risk")
    if "horizon" in lacking and "outcome" not in options:
        # Only a column's name can tell what time its risks are for.
        pattern = options.get("risk") or ""
        times = [time for each in table.columns if PLACE in pattern and (time := time_in(each, pattern))]
        last, unit = max(times, default=0), options.get("time_unit") or settings.time_unit
        unit = own_unit(pattern) or ("years" if last <= 30 else unit)
        options["horizon"] = f"{number(last)}{unit[0]}" if last else None
    return options
