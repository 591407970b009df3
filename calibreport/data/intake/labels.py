"""What columns and their values are called in the report: by --label, or else by the file."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ...errors import InputError, suggestion
from ...settings.options import Settings
from ..table import InputTable
from ..table.column import name_key
from .codes import code_key, truth
from .rows import Levels, Rows
from .wording import Notes


def _stated(tables: Iterable[InputTable], settings: Settings) -> Iterator[tuple[str, str | None, str]]:
    """Each label's column, its value if it names one, and its text. Both names may hold a colon."""
    tables = list(tables)
    for written, text in settings.label:
        cuts = [len(written), *(place for place, sign in enumerate(written) if sign == ":")]
        cut = next((cut for cut in cuts if any(table.has(written[:cut]) for table in tables)), cuts[-1])
        yield written[:cut].strip(), written[cut + 1 :].strip() or None, text


def column_labels(
    tables: list[InputTable], settings: Settings, used: Iterable[str], notes: Notes
) -> dict[str, str]:
    """By the name that a column has in its table. The file's own labels are kept for the `used` columns."""
    labels = {}
    for name in used:
        table = next(table for table in tables if table.has(name))
        if label := table.variable_label(name):
            labels[table.find(name)] = label
    for name, value, text in _stated(tables, settings):
        holder = next((table for table in tables if table.has(name)), None)
        if holder is None:
            # No refusal, as a study's labels may serve cohorts whose columns differ.
            near = suggestion(name, tables[0].columns)
            notes.caution("unmatched_value", f"--label names {name!r}, which is no column.{near}")
        elif value is None:
            labels[holder.find(name, "label")] = text
    return labels


def level_labels(table: InputTable, settings: Settings, column: str) -> dict[str, str]:
    """What --label calls the column's values, by `code_key`."""
    return {code_key(value): text for value, text in _of_values(table, settings, column)}


def _of_values(table: InputTable, settings: Settings, column: str) -> list[tuple[str, str]]:
    stated = _stated([table], settings)
    return [(value, text) for name, value, text in stated if value and name_key(name) == name_key(column)]


def worded_levels(
    rows: Rows, levels: Levels, settings: Settings, column: str, notes: Notes
) -> tuple[str, ...]:
    """The levels' names for the report. --label may name a value by its code or by the file's label."""
    labels = list(levels.labels)
    for value, text in _of_values(rows.table, settings, column):
        if (place := _place(levels, value)) is None:
            notes.caution(
                "unmatched_value", f"--label names {value!r} in column {column!r}, which nobody has."
            )
        else:
            labels[place] = text
    names = replace(levels, labels=tuple(labels)).names
    if len(set(names)) < len(names):
        raise InputError(f"--label gives two values of column {column!r} one name. Give each its own.")
    return names


def _place(levels: Levels, value: str) -> int | None:
    """The level that a value names: by its text, its code, its label, or as another word for yes or no."""
    key, keys = code_key(value), [code_key(text) for text in levels.texts]
    ways: list[tuple[Sequence[object], object]] = [
        (levels.texts, value),
        (keys, key),
        ([code_key(label or "") for label in levels.labels], key),
        ([truth(each) for each in keys], truth(key)),
    ]
    for known, wanted in ways:
        if wanted is not None and wanted in known:
            return known.index(wanted)
    return None
