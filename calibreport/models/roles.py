"""For models with fixed risk factors: which column or expression of the data holds each."""

from collections.abc import Iterable

import numpy as np

from .._arrays import Floats
from . import fields
from .people import People
from .terms import Term


class Roles:
    def __init__(self, given: dict[str, object]) -> None:
        self.terms = {role: Term(term) for role, term in given.items() if term is not None}

    def __contains__(self, role: str) -> bool:
        return role in self.terms

    def definition(self) -> dict[str, str]:
        return {role: term.text for role, term in self.terms.items()}

    def values(self, people: People, role: str) -> Floats:
        """NaN where it is missing, and for everyone if no column holds it."""
        if role not in self.terms:
            return np.full(len(people), np.nan)
        return self.terms[role].values(people, optional=True)

    def within(self, people: People, role: str, low: float, high: float, what: str) -> Floats:
        """A value that nobody can have is a wrong unit or a code for unknown, and is refused."""
        values = self.values(people, role)
        if role in self.terms:
            refuse_outside(people, self.terms[role], values, low, high, what)
        return values

    def yes_or_no(self, people: People, role: str) -> Floats:
        values = self.values(people, role)
        people.refuse(
            (values != 0) & (values != 1) & ~np.isnan(values),
            f"{role} is neither 0 nor 1",
            f"Name a comparison in its place, as in {role}: status == 2.",
        )
        return values


def refuse_outside(people: People, term: Term, values: Floats, low: float, high: float, what: str) -> None:
    people.refuse(
        (values < low) | (values > high),
        f"{term.text!r} must be {what}, from {low:g} to {high:g}, but is not",
        "Check its unit. If a code stands for unknown or for none, leave the cell empty.",
        showing=[term.column] if term.column else [],
    )


def given_roles(columns: object, known: Iterable[str]) -> dict[str, object]:
    given = dict(fields.pairs(columns or {}, "columns", "{age: age_at_entry}"))
    fields.check_keys(given, known, "columns")
    return given
