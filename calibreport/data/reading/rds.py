"""R's .rds and .RData files. rdata parses them, and the classes of columns are interpreted here."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...errors import InputError, listing
from ...settings.options import Settings
from ..table.column import Arrow, InputColumn, TableSource, number_text
from .cells import durations, from_arrow, loaded_source, places_of, timestamps
from .decoding import codec
from .files import IF_CODE_PAGE, File, R, format_library, library_errors
from .layout import Wanted

_SECONDS_IN = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
_LATIN1_FLAG, _UTF8_FLAG = 1 << 2, 1 << 3


def read_r(file: File, settings: Settings, wanted: Wanted | None) -> TableSource:
    parser = format_library("rdata", file).parser
    stated = settings.encoding and codec(settings.encoding)
    # A damaged file can parse and still have the wrong structure, so the walk is guarded too.
    with library_errors(file.name, R.title, IF_CODE_PAGE):
        parsed = parser.parse_data(bytes(file.content), extension=".rds")
        encoding = stated or parsed.extra.encoding or "utf-8"
        frame = _data_frame(parsed.object, file.name)
        names = [name or "" for name in _plain(_attributes(frame)["names"], encoding).to_pylist()]
        vectors = [_resolved(vector) for vector in frame.value]
        length = _row_count(frame)
        usable = {place: _described(vectors[place], encoding) for place in places_of(names, wanted)}
    columns = {place: each for place, each in usable.items() if each and len(each.values) == length}
    source = loaded_source(names, length, columns)

    def load(place: int) -> InputColumn:
        if place in usable and place not in columns:
            raise InputError(
                f"Column {names[place]!r} of {file.name} is a list or a matrix, such as a Surv object. "
                "Save its parts as columns of their own."
            )
        return source.load(place)

    return replace(source, load=load)


def _resolved(node: Any) -> Any:
    return node.referenced_object or node


def _pairs(node: Any) -> dict[str, Any]:
    pairs = {}
    while node is not None and node.info.type.name == "LIST":
        pairs[_resolved(node.tag).value.value.decode(errors="replace")] = _resolved(node.value[0])
        node = node.value[1]
    return pairs


def _attributes(node: Any) -> dict[str, Any]:
    return _pairs(node.attributes)


def _classes(node: Any) -> list[str]:
    stated = _attributes(node).get("class")
    return [] if stated is None else list(_plain(stated, "utf-8").to_pylist())


def _data_frame(top: Any, file: str) -> Any:
    """An .rds holds one object, and an .RData a list of named ones."""
    objects = _pairs(top) or {"": top}
    frames = {name: each for name, each in objects.items() if "data.frame" in _classes(each)}
    if len(frames) != 1:
        held = f"several data frames ({listing(frames)})" if frames else "no data frame"
        raise InputError(f'{file} holds {held}. Save the cohort alone, with saveRDS(cohort, "cohort.rds").')
    return next(iter(frames.values()))


def _row_count(frame: Any) -> int:
    """R writes automatic row names as NA followed by their count."""
    names = _attributes(frame)["row.names"].value
    is_compact = len(names) == 2 and np.ma.is_masked(names[0])
    return abs(int(names[1])) if is_compact else len(names)


def _plain(node: Any, encoding: str) -> Arrow:
    if node.info.type.name == "STR":
        return pa.array([_text(_resolved(each), encoding) for each in node.value], pa.large_string())
    return pa.array(np.ma.getdata(node.value), mask=np.ma.getmaskarray(node.value))


def _text(node: Any, native: str) -> str | None:
    encoding = "utf-8" if node.info.gp & _UTF8_FLAG else "latin-1" if node.info.gp & _LATIN1_FLAG else native
    # R in the C locale calls its text ASCII, whatever it holds.
    return (
        None if node.value is None else str(node.value, "utf-8" if encoding == "ANSI_X3.4-1968" else encoding)
    )


def _described(node: Any, encoding: str) -> InputColumn | None:
    """haven and Hmisc keep a variable's label as an attribute."""
    column, label = _column(node, encoding), _attributes(node).get("label")
    if column is None or label is None or label.info.type.name != "STR" or len(label.value) != 1:
        return column
    return replace(column, label=_plain(label, encoding)[0].as_py() or None)


def _column(node: Any, encoding: str) -> InputColumn | None:
    if node.info.type.name not in ("LGL", "INT", "REAL", "STR"):
        return None
    values, classes = _plain(node, encoding), _classes(node)

    def attribute(name: str) -> Arrow:
        return _plain(_attributes(node)[name], encoding)

    if "factor" in classes:
        codes = pa.array(np.ma.getdata(node.value) - 1, mask=np.ma.getmaskarray(node.value))
        return from_arrow(pa.DictionaryArray.from_arrays(codes, attribute("levels")), "")
    if "integer64" in classes:
        whole = np.asarray(node.value, np.float64).view(np.int64)
        return from_arrow(pa.array(whole, mask=whole == np.iinfo(np.int64).min), "")
    if {"Date", "POSIXct", "difftime"}.intersection(classes):
        counts = np.asarray(values.cast(pa.float64()))
        if "difftime" in classes:
            return durations(counts, _SECONDS_IN[attribute("units")[0].as_py()])
        column = timestamps(counts, 86_400 if "Date" in classes else 1)
        zone = attribute("tzone")[0].as_py() if "tzone" in _attributes(node) else None
        return from_arrow(column.values.cast(pa.timestamp("ms", zone)), "") if zone else column
    return _labelled(node, values, encoding)


def _labelled(node: Any, values: Arrow, encoding: str) -> InputColumn:
    """haven keeps value labels, and SPSS's codes for missing, as attributes."""
    attributes = _attributes(node)
    absent = np.zeros(len(values), dtype=bool)
    if "na_values" in attributes:
        absent |= np.isin(np.asarray(values), np.asarray(_plain(attributes["na_values"], encoding)))
    if "na_range" in attributes:
        low, high = attributes["na_range"].value
        absent |= (np.asarray(values) >= low) & (np.asarray(values) <= high)
    if absent.any():
        values = values.take(pa.array(np.arange(len(values)), mask=absent))
    labels = {}
    if "labels" in attributes and "names" in _attributes(attributes["labels"]):
        codes = _plain(attributes["labels"], encoding).to_pylist()
        words = _plain(_attributes(attributes["labels"])["names"], encoding).to_pylist()
        labels = {
            code if isinstance(code, str) else number_text(float(code)): word
            for code, word in zip(codes, words, strict=True)
            if code is not None and word
        }
    return InputColumn(pa.chunked_array([values]), value_labels=labels)
