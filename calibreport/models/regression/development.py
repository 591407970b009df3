"""Reads a development cohort: follow-up, outcomes and a column of numbers for each term."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arrays import Floats, Ints
from ...data.intake.coded_column import MISSING
from ...data.intake.events import read_status
from ...data.intake.wording import counted
from ...data.timeline import EVENT
from ...errors import InputError
from ...settings.options import Settings
from .. import fields
from ..base import CommonKeys
from ..predicting.compute import table_of
from ..terms.levels import level_key
from ..terms.people import People
from ..terms.scope import Scope
from ..terms.syntax import written
from ..terms.term import Term, is_missing
from ..terms.variables import Variables

_MOST_LEVELS = 100


@dataclass(frozen=True, eq=False)
class TermValues:
    """One cause's terms, and their values with a row per person."""

    terms: list[str]
    values: Floats


@dataclass(frozen=True, eq=False)
class DevelopmentCohort:
    """The people with complete data. `levels` lists those of each column that is read as text."""

    time: Floats
    status: Ints
    causes: list[TermValues]
    levels: dict[str, list[str]]
    source: str


def read_development(
    data: Any, settings: Settings, terms: Sequence[object], common: CommonKeys
) -> DevelopmentCohort:
    """`terms` has a list for each cause. Rows that lack any value are left out of all, with a warning."""
    people = People.of(table_of(data, settings), "the fit")
    if not len(people):
        raise InputError("The data have no rows, so there is nothing to fit.")
    column = people.rows.find(settings.time, "time")
    time, status = people.numbers(column), read_status(people.rows, settings, people.log.notes)[0]
    people.exclude(np.isnan(time), f"{column!r} is missing")
    people.exclude(status == MISSING, f"{settings.event!r} is missing")
    people.refuse(
        (time < 0) | np.isinf(time),
        f"{column!r} is negative or infinite",
        "Correct the times.",
        showing=[column],
    )
    asked = [[Term(term) for term in _listed(each)] for each in terms]
    every = [term for each in asked for term in each]
    variables = Variables(common.get("variables"), common.get("derived"))
    people = variables.read(people, [name for term in every for name in term.columns])
    known = Scope([], common.get("levels")).definition()["levels"]
    for name in _text_columns(every, people, known):
        people.exclude(is_missing(people, name), f"{name!r} is missing")
        known.setdefault(name, _levels(people, name))
    expanded = [[part for term in each for part in _indicators(term, known)] for each in asked]
    fitted = [term for each in expanded for term in each]
    Scope(fitted, known, common.get("ranges"), common.get("exclusions")).check(people)
    values = [
        np.array([term.values(people) for term in each]).reshape(len(each), len(people)) for each in expanded
    ]
    kept = _complete_rows(people)
    causes = [
        TermValues([t.text for t in each], v[:, kept].T) for each, v in zip(expanded, values, strict=True)
    ]
    events = counted((status[kept] == EVENT).sum(), "event")
    source = f"fitted to {counted(len(kept), 'person', 'people')} with {events}"
    return DevelopmentCohort(time[kept], status[kept].astype(np.intp), causes, known, source)


def _listed(terms: object) -> list[object]:
    return (
        [terms] if isinstance(terms, str) else list(dict.fromkeys(fields.listed(terms, "terms", "['age']")))
    )


def _text_columns(terms: Iterable[Term], people: People, known: Mapping[str, object]) -> list[str]:
    bare = (t.column for t in terms if t.column and people.kind(t.column) == "text")
    compared = (column for term in terms for column in term.levels)
    return [column for column in dict.fromkeys((*bare, *compared)) if column not in known]


def _levels(people: People, column: str) -> list[str]:
    found = people.levels(column)
    used = np.unique(found.codes[people.usable]).tolist()
    if len(used) > _MOST_LEVELS:
        raise InputError(f"Column {column!r} has {len(used):,} levels, too many for a term. Group them.")
    names = found.names if len(set(map(level_key, found.names))) == len(found.names) else found.texts
    return [names[code] for code in used]


def _indicators(term: Term, levels: Mapping[str, list[str]]) -> list[Term]:
    """A bare column with levels stands for one term for each level after the first."""
    if term.column not in levels:
        return [term]
    column, listed = str(term.column), levels[str(term.column)]
    if len(listed) < 2 or any("'" in level and '"' in level for level in listed):
        raise InputError(
            f"Column {column!r} needs two levels or more, none with both kinds of quotation mark."
        )
    quotes = ['"' if "'" in level else "'" for level in listed]
    return [
        Term(f"{written(column)} == {q}{level}{q}") for level, q in zip(listed[1:], quotes[1:], strict=True)
    ]


def _complete_rows(people: People) -> Ints:
    """The rows to fit. It warns of the others."""
    kept = np.flatnonzero(people.usable)
    if not len(kept):
        raise InputError(f"No row is complete: {people.log.tally()}.")
    if people.log.reasons:
        people.caution("excluded", f"rows were left out where {people.log.tally()}.")
    people.warn(stacklevel=5)
    return kept
