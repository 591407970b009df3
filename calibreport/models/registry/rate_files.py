"""Reads a table of rates by age from a file, as a registry or iCARE writes it."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..._arrays import Floats
from ...data import reading
from ...data.intake.rows import Rows
from ...data.table.column import name_key
from ...errors import InputError, listing
from ...settings.options import Settings
from .. import fields
from ..saving import file_path

_STARTS = ("age", "start_age", "age_from", "age_start", "age_group", "age group", "start", "from")
_ENDS = ("end_age", "age_to", "age_end", "end", "to")
_BAND = re.compile(r"(\d+)(?:\s*(?:-|–|to)\s*(\d+)|\s*(\+))?(?: years)?")


@dataclass(frozen=True)
class RateFile:
    """`end` is where the last band ends, if the file tells. A band such as "85+" `is_open`."""

    file: Path
    rates: dict[float, float]
    end: float
    is_open: bool


def names_file(table: object) -> bool:
    return isinstance(table, str | os.PathLike) or (isinstance(table, Mapping) and "file" in table)


def read_rates(given: Any, what: str) -> RateFile:
    """From a path, or a mapping of the `file`, its `age` and `rate` columns, and what a rate is `per`."""
    keys = dict(given) if isinstance(given, Mapping) else {"file": given}
    fields.check_keys(keys, ("file", "age", "rate", "per"), what)
    file = file_path(keys["file"])
    try:
        return _read(Rows(reading.read_table(file, Settings())), file, keys, what)
    except InputError as problem:
        raise InputError(f"In {what}, from {file.name}: {problem}") from None


def _read(rows: Rows, file: Path, keys: dict[str, Any], what: str) -> RateFile:
    if not len(rows):
        raise InputError("There are no rates.")
    columns = list(rows.table.columns)
    age = _column(rows, keys.get("age"), _STARTS, columns[:1] * (len(columns) == 2), "age")
    end = next((each for each in columns if name_key(each) in _ENDS), None)
    others = [each for each in columns if each not in (age, end)]
    rate = _column(rows, keys.get("rate"), (what, f"{what}_rate", "rate"), others, "rate")
    starts, ends = _bands(rows, age)
    ends, rates = ends if end is None else rows.numbers(end), rows.numbers(rate)
    rows.refuse(np.isnan(starts) | np.isnan(rates), "An age or a rate is missing", "Fill it in.")
    order = np.argsort(starts)
    starts, ends, rates = starts[order], ends[order], rates[order]
    if (np.diff(starts) == 0).any():
        raise InputError("An age has several rates. Keep the rows of one population, such as one sex.")
    ends = _exclusive_ends(starts, ends)
    # iCARE shares the rate of such a band out among its years, where a registry gives it for each year.
    if end is not None and "per" not in keys and (ends - starts != 1).any():
        raise InputError(
            f"Say what a rate is for, as in '{what}: {{file: {file.name}, per: year}}'. Registries give a "
            "rate per year; iCARE reads one for the whole band, which is 'per: band'."
        )
    if fields.choice(keys.get("per", "year"), "per", "year", "band") == "band":
        if not np.isfinite(ends).all():
            raise InputError("With 'per: band', every band needs its end_age.")
        rates = rates / (ends - starts)
    last = float(ends[-1])
    by_age = dict(zip(starts.tolist(), rates.tolist(), strict=True))
    return RateFile(file, by_age, math.inf if math.isnan(last) else last, math.isinf(last))


def _column(rows: Rows, stated: object, usual: Sequence[str], left: list[str], key: str) -> str:
    """As stated, or of a usual name, or the only one that is left."""
    if stated is not None:
        return rows.table.find(fields.text(stated, key))
    by_key = {name_key(each): each for each in rows.table.columns}
    found = [by_key[name] for name in usual if name in by_key] or left * (len(left) == 1)
    if not found:
        raise InputError(
            f"Say which column holds the {key}, as in {{file: FILE, {key}: COLUMN}}. There are "
            f"{listing(map(repr, rows.table.columns), 12)}."
        )
    return found[0]


def _bands(rows: Rows, column: str) -> tuple[Floats, Floats]:
    """The start and the end as written, of ages such as 40, "40-44" and "85+". An unknown end is NaN."""
    levels = rows.levels(column)
    bands = [_BAND.fullmatch(text) for text in levels.texts]
    if not any(band and (band[2] or band[3]) for band in bands):
        return rows.numbers(column), np.full(len(rows), np.nan)
    is_unread = np.array([*(band is None for band in bands), True])[levels.codes]
    rows.refuse(is_unread, f"Column {column!r} has no age", "Write ages such as 40, 40-44 or 85+.")
    read = np.array([(int(b[1]), math.inf if b[3] else float(b[2] or "nan")) for b in bands if b])
    return read[levels.codes, 0], read[levels.codes, 1]


def _exclusive_ends(starts: Floats, ends: Floats) -> Floats:
    """A band written as 40-44 ends at 45, if that is where the next one starts."""
    gaps = (starts[1:] - ends[:-1])[~np.isnan(ends[:-1])]
    if len(gaps) and not ((gaps == 0).all() or (gaps == 1).all()):
        raise InputError("The age bands overlap or leave a gap. Give a rate for every age.")
    return np.asarray(np.append(starts[1:], ends[-1] + gaps[:1].sum()))
