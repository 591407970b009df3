"""Columns for subgroups and for the table of characteristics."""

from dataclasses import replace

import numpy as np

from ..._arrays import Floats
from ...errors import InputError
from ...settings import limits
from ...settings.options import Settings, flag
from ...settings.values import DAYS_IN
from ..inputs import Variable
from .rows import Levels, Rows
from .wording import Notes


def read_variables(
    sets: list[Rows], settings: Settings, option: str, notes: Notes
) -> list[tuple[Variable, ...]]:
    """For each data set, the variables of `by` or `describe`, with the same levels in all."""
    columns = dict.fromkeys(sets[0].find(written, option) for written in getattr(settings, option))
    if len(sets) == 1:
        return [tuple(read_variable(sets[0], column, option, notes) for column in columns)]
    people = len(sets[0])
    stacked = Rows(sets[0].table, np.concatenate([rows.positions for rows in sets]))
    variables = [read_variable(stacked, column, option, notes, len(sets)) for column in columns]
    return [
        tuple(_part(variable, slice(start, start + people)) for variable in variables)
        for start in range(0, len(stacked), people)
    ]


def read_variable(rows: Rows, column: str, option: str, notes: Notes, copies: int = 1) -> Variable:
    """Numbers stay numbers, unless most of them have value labels or they stand for true and false."""
    kind = rows.table.kind(column)
    if kind == "date":
        notes.remark("calendar_years", f"The dates in column {column!r} are given as calendar years.")
        return Variable(column, numbers=1970 + rows.pick(rows.table.dates(column)) / DAYS_IN["years"])
    if kind == "number" and not rows.table.value_labels(column):
        numbers = rows.numbers(column)
        if not _is_binary(numbers) or not set((levels := rows.levels(column)).texts) & {"true", "false"}:
            return Variable(column, numbers=numbers)
    else:
        levels = rows.levels(column)
        if kind == "number" and 2 * levels.labels.count(None) >= len(levels.labels):
            return Variable(column, numbers=rows.numbers(column))
    _check_levels(levels, column, option, copies)
    return Variable(column, codes=levels.codes, levels=levels.names)


def _is_binary(numbers: Floats) -> bool:
    return bool(np.fmin.reduce(numbers) in (0, 1) and np.fmax.reduce(numbers) in (0, 1))


def _check_levels(levels: Levels, column: str, option: str, copies: int) -> None:
    count, people = len(levels.texts), int(levels.counts.sum()) // copies
    subject = f"The {flag(option)} column {column!r} has {count:,} different values"
    if count >= 5 and count > 0.8 * people:
        raise InputError(
            f"{subject} among {people:,} people, like an identifier. A report holds no row about one person: "
            "leave the column out, or merge its values into groups."
        )
    if count > limits.SUBGROUP_LEVELS:
        raise InputError(f"{subject}; the limit is {limits.SUBGROUP_LEVELS}. Merge them into fewer groups.")


def _part(variable: Variable, people: slice) -> Variable:
    if variable.numbers is not None:
        return replace(variable, numbers=variable.numbers[people])
    return variable if variable.codes is None else replace(variable, codes=variable.codes[people])
