"""Which columns the options name."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from ...settings.options import Settings
from ...settings.safe_yaml import reads_as_number
from ..table import InputTable
from ..table.column import name_key
from ..table.dates import looks_like_date
from .codes import rejoined
from .patterns import is_pattern, time_in
from .repeats import is_identifier_name, is_start_name

ONE_COLUMN = (
    "id",
    "time",
    "entry",
    "delayed_entry",
    "event",
    "competing_event",
    "outcome",
    "potential_time",
    "centre",
    "cluster",
    "censoring_by",
    "weight",
    "stratum",
    "sampled",
    "subcohort",
    "imputation",
)
DATE_COLUMNS = ("event_date", "competing_date", "censor_date")
MANY_COLUMNS = ("by", "describe", "match", "rake", *DATE_COLUMNS)
PREDICTION_COLUMNS = ("risk", "competing_risk", "score")


def named_columns(settings: Settings, table: InputTable) -> list[tuple[str, str]]:
    """Each option that names a column, other than of predictions, with the name as written."""
    single = [(option, getattr(settings, option)) for option in ONE_COLUMN]
    listed = [(option, written) for option in MANY_COLUMNS for written in getattr(settings, option)]
    return [
        (option, written)
        for option, written in (*single, *listed)
        if written is not None
        and not (option == "censor_date" and _is_value(written) and not table.has(written))
    ]


def _is_value(written: str) -> bool:
    return reads_as_number(written) or looks_like_date(written)


def prediction_columns(settings: Settings) -> list[tuple[str, str]]:
    """Each option of predictions, with a column or pattern that it names."""
    return [(option, written) for option in PREDICTION_COLUMNS for _, written in getattr(settings, option)]


def wanted_columns(settings: Settings, predictors: Iterable[str] | None = None) -> Callable[[str], bool]:
    """A test of whether a column is needed. Models need their `predictors`; if those are unknown, any."""
    if settings.model and predictors is None:
        return lambda column: True
    pairs = [pair for option in PREDICTION_COLUMNS for pair in getattr(settings, option)]
    single = filter(None, (getattr(settings, option) for option in (*ONE_COLUMN, "prediction_time")))
    plain = [*single, *(predictors or ()), *(written for _, written in pairs)]
    keys = set(map(_key, plain)) | {_key(f"{name}={written}") for name, written in pairs if name}
    lists = [f",{_key(','.join(getattr(settings, option)))}," for option in MANY_COLUMNS]
    patterns = [written for _, written in pairs if is_pattern(written)]

    # Columns that nobody named can show that people have several rows each.
    looks_for_ids = settings.id is None
    looks_for_starts = bool(settings.time and (looks_for_ids or settings.cluster))

    def is_wanted(column: str) -> bool:
        key = _key(column)
        return (
            key in keys
            or (bool(key) and any(f",{key}," in listed for listed in lists))
            or any(time_in(column, pattern) is not None for pattern in patterns)
            or (looks_for_ids and is_identifier_name(column))
            or (looks_for_starts and is_start_name(column))
        )

    return is_wanted


def _key(name: str) -> str:
    """A name, without the spaces that splitting a list or a NAME=COL would take from it."""
    key = name_key(name)
    for sign in ",=":
        key = sign.join(part.strip() for part in key.split(sign))
    return key


def with_names_resolved(table: InputTable, settings: Settings) -> Settings:
    """Names that hold a comma or an equals sign are put together again, where the table has them."""
    by_key = {_key(name): name for name in table.columns}

    def known(text: str) -> str | None:
        return by_key.get(_key(text))

    def whole(name: str | None, written: str) -> tuple[str | None, str]:
        found = name and not table.has(written) and known(f"{name}={written}")
        return (None, found) if found else (name, written)

    changes: dict[str, Any] = {option: rejoined(getattr(settings, option), known) for option in MANY_COLUMNS}
    changes["censor_date"] = rejoined(
        changes["censor_date"], lambda text: text if looks_like_date(text) else None
    )
    for option in PREDICTION_COLUMNS:
        changes[option] = tuple(whole(*pair) for pair in getattr(settings, option))
    return replace(settings, **changes)
