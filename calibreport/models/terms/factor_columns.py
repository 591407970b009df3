"""For models with fixed risk factors: which column or expression of the data holds each."""

from collections.abc import Iterable

import numpy as np

from ..._arrays import Floats
from .. import fields
from .people import People
from .term import Term


class FactorColumns:
    def __init__(self, given: dict[str, object]) -> None:
        self.terms = {factor: Term(term) for factor, term in given.items() if term is not None}

    def __contains__(self, factor: str) -> bool:
        return factor in self.terms

    def definition(self) -> dict[str, str]:
        return {factor: term.text for factor, term in self.terms.items()}

    def values(self, people: People, factor: str) -> Floats:
        """NaN where it is missing, and for everyone if no column holds it."""
        if factor not in self.terms:
            return np.full(len(people), np.nan)
        return self.terms[factor].values(people, optional=True)

    def within(self, people: People, factor: str, low: float, high: float, what: str) -> Floats:
        """A value that nobody can have is a wrong unit or a code for unknown, and is refused."""
        values = self.values(people, factor)
        if factor in self.terms:
            refuse_outside(people, self.terms[factor], values, low, high, what)
        return values

    def yes_or_no(self, people: People, factor: str) -> Floats:
        values = self.values(people, factor)
        people.refuse(
            (values != 0) & (values != 1) & ~np.isnan(values),
            f"{factor} is neither 0 nor 1",
            f"Name a comparison in its place, as in {factor}: status == 2.",
        )
        return values


def refuse_outside(people: People, term: Term, values: Floats, low: float, high: float, what: str) -> None:
    people.refuse(
        (values < low) | (values > high),
        f"{term.text!r} must be {what}, from {low:g} to {high:g}, but is not",
        "Check its unit. If a code stands for unknown or for none, leave the cell empty.",
        showing=[term.column] if term.column else [],
    )


def given_factors(columns: object, known: Iterable[str]) -> dict[str, object]:
    return fields.keyed(columns or {}, known, "columns", "{age: age_at_entry}")
