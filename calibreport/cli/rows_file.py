"""Writes a table's own cells, unconverted, with new columns beside them. It copes with millions of rows."""

import os
from collections.abc import Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from .._files import move
from ..data.table import InputTable
from ..data.table.column import Arrow, is_text, matches, quoted, timestamp_text
from ..errors import InputError, listing

# A spreadsheet runs such text as a formula, unless it is a signed number or a lone dash.
_FORMULA = r"(?s)\s*[=+\-@].*"
_HARMLESS = r"\s*[+-]+\s*|\s*[+-][0-9.,]*[0-9][0-9.,]*([eE][+-]?[0-9]+)?\s*%?\s*|-[iI]nf"
_WITH_COMMA = r"[+-]?(0,[0-9]+|[0-9]+,([0-9]{1,2}|[0-9]{4,}))"
_WITH_POINT = r"[+-]?(0\.[0-9]+|[0-9]+\.([0-9]{1,2}|[0-9]{4,}))"
_BATCH = 65_536


def write_rows(table: InputTable, added: Mapping[str, Any], target: Path) -> list[str]:
    """Write CSV or Parquet, wholly or not at all, and return what the user should know about it."""
    stored = table.stored_columns()
    new = [pa.array(values, from_pandas=True) for values in added.values()]
    rows = pa.table([*(column.values for column in stored), *new], names=[*table.columns, *added])
    remarks = []
    if labelled := [name for name, column in zip(table.columns, stored, strict=True) if column.value_labels]:
        remarks.append(
            f"The codes of {listing(map(quoted, labelled))} were written without their value labels."
        )
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        if target.suffix.lower() == ".parquet":
            _write_parquet(rows, partial)
        else:
            remarks += _write_csv(rows, partial, _has_decimal_commas(table, rows))
        move(partial, target)
    finally:
        partial.unlink(missing_ok=True)
    return remarks


def _write_parquet(rows: Arrow, file: Path) -> None:
    import pyarrow.parquet

    if len(set(rows.column_names)) < rows.num_columns:
        raise InputError("Two columns have the same name, which Parquet cannot hold. Write a .csv file.")
    pyarrow.parquet.write_table(rows, file)


def _has_decimal_commas(table: InputTable, rows: Arrow) -> bool:
    if table.settings.decimal or table.has_remark("decimal-comma"):
        return table.settings.decimal != "point"
    texts = [column for column in rows.slice(0, 1000).columns if is_text(column)]
    comma, point = (any(matches(each, mark).any() for each in texts) for mark in (_WITH_COMMA, _WITH_POINT))
    return comma and not point


def _write_csv(rows: Arrow, file: Path, decimal_comma: bool) -> list[str]:
    """A file of decimal commas gets them in its new columns too, and semicolons between its cells."""
    delimiter, guarded = ";" if decimal_comma else ",", 0
    with file.open("wb") as stream:
        batches = (batch.columns for batch in rows.to_batches(_BATCH))
        for columns in chain([[pa.array([name]) for name in rows.column_names]], batches):
            cells, counts = zip(*(_cells(column, decimal_comma) for column in columns), strict=True)
            lines = pc.binary_join_element_wise(*cells, delimiter, null_handling="replace")
            stream.write("".join(f"{line}\n" for line in lines.to_pylist()).encode())
            guarded += sum(counts)
    said = "Text that a spreadsheet would run as a formula gained a leading apostrophe"
    return [f"{said} ({guarded:,} of the cells)."] if guarded else []


def _cells(column: Arrow, decimal_comma: bool) -> tuple[Arrow, int]:
    """A column as CSV fields, and how many of them were guarded."""
    if pa.types.is_floating(column.type):
        text = pc.if_else(pc.is_nan(column), None, column).cast(pa.string())
        return pc.replace_substring(text, ".", ",") if decimal_comma else text, 0
    if pa.types.is_timestamp(column.type):
        return timestamp_text(column), 0
    text = column.cast(pa.string())
    if not is_text(column):
        return text, 0
    is_formula = matches(text, _FORMULA)
    if is_formula.any():
        is_formula = is_formula & ~matches(text, _HARMLESS)
        text = pc.if_else(is_formula, pc.binary_join_element_wise("'", text, ""), text)
    needs_quotes = pc.match_substring_regex(text, r'[";\t\r\n]' if decimal_comma else r'[",;\t\r\n]')
    if pc.any(needs_quotes).as_py():
        in_quotes = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
        text = pc.if_else(needs_quotes, in_quotes, text)
    return text, int(is_formula.sum())
