"""Stata, SPSS and SAS files, through pyreadstat."""

import io
import re
from collections.abc import Mapping
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np
import pyarrow as pa

from ..._arrays import Floats
from ...errors import InputError, listing
from ...settings.options import Settings
from ..inputs import Notice
from ..table.column import SPACES, InputColumn, TableSource, number_text
from .cells import cell_text, durations, from_objects, loaded_source, places_of, timestamps
from .decoding import codec
from .files import IF_CODE_PAGE, SAS, SPSS, STATA, XPORT, File, format_library, library_errors
from .layout import Wanted

_READERS = {
    STATA: ("stata", "read_dta"),
    SPSS: ("spss", "read_sav"),
    SAS: ("sas", "read_sas7bdat"),
    XPORT: ("sas", "read_xport"),
}


# These packages store a date as a number, which only its display format tells apart. Each entry
# has the formats, the seconds in a unit, and the origin in days since 1970.
_DAY, _SINCE_1960, _GREGORIAN = 86_400.0, -3653, -141_428
_DATE_FORMATS = {
    "stata": ((r"%-?t?d.*", _DAY, _SINCE_1960), (r"%-?t[cC].*", 0.001, _SINCE_1960)),
    "spss": ((r"(?:[AEJS]?DATE|DATETIME|YMDHMS|MOYR|QYR|WKYR)[\d.]*", 1.0, _GREGORIAN),),
    "sas": (
        (r"(?:DATETIME|DATEAMPM|DTDATE|MDYAMPM|NLDATM\w*|(?:[BE]|IS)8601D[NTXZ])[\d.]*", 1.0, _SINCE_1960),
        (
            r"(?:DATE|(?:DDMMYY|MMDDYY|YYMMDD|YYMM|MMYY)[BCDNPS]?|(?:[BE]|IS)8601DA|MONYY|YYMON|JULIAN|"
            r"(?:WEEK|WORD)DAT[EX]|NLDATE\w*|EURDF(?:DD|DE|MY|WDX|WKX))[\d.]*",
            _DAY,
            _SINCE_1960,
        ),
    ),
}
_MONTHS_IN = {"m": 1, "q": 3, "h": 6}
_SPANS_IN_SECONDS = r"(?:[DM]?TIME|HHMM|HOUR|MMSS)[\d.]*"


def read_package(file: File, settings: Settings, wanted: Wanted | None) -> TableSource:
    package, reader = _READERS[file.format]
    library = format_library("pyreadstat", file)
    encoding = settings.encoding and codec(settings.encoding).replace("iso8859", "iso-8859")
    if file.format is XPORT and len(file.content) % 80:
        raise InputError(f"{file.name} is cut short: it ends within a record. Export it again.")

    def read(**options: object) -> tuple[dict[str, Any], Any]:
        with library_errors(file.name, file.format.title, IF_CODE_PAGE):
            stream = (
                str(file.path) if file.is_plain and str(file.path).isascii() else io.BytesIO(file.content)
            )
            data, meta = getattr(library, reader)(
                stream, encoding=encoding, output_format="dict", disable_datetime_conversion=True, **options
            )
            return data, meta

    stated = read(metadataonly=True, **({"user_missing": True} if file.format is SPSS else {}))[1]
    names = stated.column_names
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"{file.name} has no named columns. It may be damaged: export it again.")
    places = places_of(names, wanted)
    data, meta = read(usecols=[names[place] for place in places or [0]])
    lengths = {len(data.get(names[place], ())) for place in places or [0]}
    length = max(lengths)
    if len(lengths) > 1 or length < (stated.number_rows or 0):
        raise InputError(f"{file.name} is cut short: not all its rows can be read. Export it again.")
    labels, remarks = (
        _catalogue(library, file, meta, encoding) if package == "sas" else (meta.variable_value_labels, [])
    )
    remarks += [each for place in places for each in _declared_missing(names[place], stated)]
    columns = {
        place: replace(
            _column(data.pop(names[place], []), names[place], meta, package),
            value_labels=_by_code_text(labels.get(names[place], {})),
            label=(meta.column_names_to_labels.get(names[place]) or "").strip(SPACES) or None,
        )
        for place in places
    }
    return loaded_source(names, length, columns, remarks=remarks)


def _column(cells: Any, name: str, meta: Any, package: str) -> InputColumn:
    stored = meta.readstat_variable_types.get(name)
    if stored == "string":
        return from_objects(list(cells))
    numbers = np.array(cells, dtype=np.float64)
    shown = meta.original_variable_types.get(name) or ""
    shown = shown if package == "stata" else shown.upper()
    for formats, seconds, origin in _DATE_FORMATS[package]:
        if re.fullmatch(formats, shown):
            return timestamps(numbers, seconds, origin)
    if period := re.fullmatch("%-?t([wmqh]).*", shown):
        return timestamps(_period_starts(numbers, period[1]), _DAY)
    if re.fullmatch(_SPANS_IN_SECONDS, shown):
        return durations(numbers, 1)
    return InputColumn(pa.chunked_array([numbers.astype(np.float32) if stored == "float" else numbers]))


def _period_starts(counts: Floats, period: str) -> Floats:
    """Stata counts weeks, months, quarters or half-years from 1960. Each of its years has 52 weeks."""
    whole = np.clip(np.nan_to_num(counts), -1e6, 1e6).astype(np.int64)
    months, weeks = (whole // 52 * 12, whole % 52) if period == "w" else (whole * _MONTHS_IN[period], 0)
    days = (np.datetime64("1960-01") + months).astype("datetime64[D]").astype(np.int64) + 7 * weeks
    return np.where(np.isnan(counts), np.nan, days)


def _declared_missing(name: str, meta: Any) -> list[Notice]:
    spans = [
        " to ".join(dict.fromkeys(cell_text(each[end]) or "" for end in ("lo", "hi")))
        for each in meta.missing_ranges.get(name, ())
    ]
    text = f"In column {name!r}, the codes that the file declares missing ({listing(spans)}) were read so."
    return [Notice("declared-missing", text)] if spans else []


def _by_code_text(labels: Mapping[Any, str | None]) -> dict[str, str]:
    return {
        code.strip(SPACES) if isinstance(code, str) else number_text(float(code)): label.strip(SPACES)
        for code, label in labels.items()
        if code is not None and label
    }


def _catalogue(
    library: ModuleType, file: File, meta: Any, encoding: str | None
) -> tuple[dict[str, Any], list[Notice]]:
    """SAS keeps value labels in a file of their own, which is looked for beside the data."""
    beside = (file.path.with_suffix(".sas7bcat"), file.path.with_name("formats.sas7bcat"))
    path = next((each for each in beside if each.is_file()), None)
    if path is None:
        return {}, []
    with library_errors(path.name, "a SAS format catalogue", " Or move it away, to use the codes alone."):
        sets = library.read_sas7bcat(io.BytesIO(path.read_bytes()), encoding=encoding)[1].value_labels
    sets = {name.upper(): labels for name, labels in sets.items()}
    formats = {
        name: (shown or "").upper().rstrip("0123456789.")
        for name, shown in meta.original_variable_types.items()
    }
    labels = {name: sets[shown] for name, shown in formats.items() if shown in sets}
    return labels, [Notice("value-labels", f"Value labels were read from {path.name}.")] if labels else []
