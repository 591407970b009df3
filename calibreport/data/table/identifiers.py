"""Identifiers in a form in which two files' can be matched."""

from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from .column import MISSING, Arrow, InputColumn, is_text, trimmed


def read_identifiers(column: InputColumn, as_text: bool) -> Arrow:
    values = column.values
    if not column.is_text:
        values = pc.if_else(pc.is_null(values, nan_is_null=True), None, values)
    if (whole := _whole_numbers(values)) is not None and not (as_text and column.is_text):
        return whole.cast(pa.large_string()) if as_text else whole
    text = identifier_text(values.cast(pa.large_string()))
    return text if as_text or (whole := _whole_numbers(text)) is None else whole


def identifier_text(written: Arrow) -> Arrow:
    """Without spaces, markers of missing values, or the ".0" that a whole number gains as a float."""
    text = trimmed(written, MISSING)
    if pc.any(pc.match_substring(text, ".0")).as_py():
        return pc.replace_substring_regex(text, r"^([0-9]+)\.0+$", r"\1")
    return text


def _whole_numbers(values: Arrow) -> Arrow | None:
    """As integers, if all are and no two spellings, such as "7" and "07", would become one."""
    with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
        values[:100].cast(pa.int64())  # Failing on every cell is slow.
        whole = values.cast(pa.int64())
        is_padded = is_text(values) and pc.any(pc.match_like(values, "0_%")).as_py()
        if not is_padded or pc.count_distinct(whole) == pc.count_distinct(values):
            return whole
    return None
