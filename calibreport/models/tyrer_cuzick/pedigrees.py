"""Reads a table of relatives into checked families, and refuses those that cannot exist."""

from dataclasses import dataclass

import numpy as np

from ..._arrays import Bools, Floats, Ints
from ...data.table import InputTable
from ...data.table.column import name_key
from ...errors import InputError
from ..registry.rates import OLDEST
from ..terms.levels import level_codes, level_key
from ..terms.people import People

SELF, _SELF_NUMBER = "self", 0
TESTS = ("negative", "brca1", "brca2")
_REQUIRED = ("id", "person", "mother", "father", "sex", "age", "breast_cancer_age")


@dataclass(frozen=True, eq=False)
class Pedigrees:
    """A row per family member. `mother` and `father` are rows, or −1; `test` is c₁, or −1 if untested.

    `family` numbers the `ids`, and `proband` is each family's row for the woman of the cohort.
    """

    table: InputTable
    ids: tuple[str, ...]
    family: Ints
    proband: Ints
    mother: Ints
    father: Ints
    is_female: Bools
    age: Floats
    breast: Floats
    ovarian: Floats | None
    test: Ints

    def refuse(self, bad: Bools, problem: str, remedy: str) -> None:
        _refuse(self.table, bad, problem, remedy)


def _refuse(table: InputTable, bad: Bools, problem: str, remedy: str) -> None:
    if bad.any():
        where = f"{table.where(bad)} of {table.name or 'the pedigrees'}"
        raise InputError(f"A pedigree cannot be used: {problem}, in {where}. {remedy}")


def read_pedigrees(table: InputTable) -> Pedigrees:
    rows = People.of(table, "the table of pedigrees")
    rows.require(_REQUIRED)
    optional = ("ovarian_cancer_age", "test")
    present = set(map(name_key, table.columns))
    if stray := [name for name in table.columns if _is_near(name_key(name), optional, present)]:
        raise InputError(
            f"The pedigrees have a column {stray[0]!r}. Name it {' or '.join(optional)}, or remove it."
        )
    family, ids = table.labels("id", keep_case=True)
    names = _names(table)
    rows.refuse(
        (family < 0) | (names[0] < 0), "the id or the person is missing", "Fill both in for every row."
    )
    mother, father = _parents(table, family, names)
    sex = level_codes(rows, "sex", ("female", "male", "f", "m"))
    _refuse(table, sex < 0, "a sex is missing", "Give female or male.")
    pedigrees = Pedigrees(
        table,
        ids,
        family,
        _probands(table, family, names[0] == _SELF_NUMBER),
        mother,
        father,
        sex % 2 == 0,
        table.numbers("age"),
        table.numbers("breast_cancer_age"),
        table.numbers("ovarian_cancer_age") if "ovarian_cancer_age" in present else None,
        level_codes(rows, "test", TESTS) if "test" in present else np.full(len(table), -1),
    )
    _check_descent(pedigrees)
    _check_histories(pedigrees)
    return pedigrees


def _is_near(name: str, optional: tuple[str, ...], present: set[str]) -> bool:
    """A misspelt optional column would be passed over, and its information lost."""
    hints = zip(optional, (("ovar",), ("test", "brca")), strict=True)
    return any(column not in present and any(word in name for word in words) for column, words in hints)


def _names(table: InputTable) -> Ints:
    """The person, the mother and the father of each row, in one numbering."""
    numbers = {SELF: _SELF_NUMBER}
    columns = []
    for column in ("person", "mother", "father"):
        codes, levels = table.labels(column)
        # Pedigree files write 0 for a parent who is not in them.
        keys = [None if column != "person" and level == "0" else level_key(level) for level in levels]
        own = [-1 if key is None else numbers.setdefault(key, len(numbers)) for key in keys]
        columns.append(np.array([*own, -1], dtype=np.intp)[codes])
    return np.array(columns)


def _parents(table: InputTable, family: Ints, names: Ints) -> tuple[Ints, Ints]:
    keys = family.astype(np.int64) * (int(names.max(initial=0)) + 1) + names
    order = np.argsort(keys[0], kind="stable")
    ordered = keys[0][order]
    repeated = np.zeros(len(order), dtype=bool)
    repeated[order[1:][ordered[1:] == ordered[:-1]]] = True
    _refuse(table, repeated, "a person is listed twice", "Give each member of a family their own name.")
    _refuse(
        table,
        (names[1] < 0) != (names[2] < 0),
        "someone has one parent only",
        "Name both parents or neither. A parent of whom nothing is known needs only a row with their sex.",
    )
    parents = order[np.minimum(np.searchsorted(ordered, keys[1:]), len(order) - 1)]
    _refuse(
        table,
        ((names[1:] >= 0) & (keys[0][parents] != keys[1:])).any(axis=0),
        "a parent is named who has no row",
        "Add the row, if only with their sex, or correct the name.",
    )
    mother, father = np.where(names[1:] < 0, -1, parents)
    return mother, father


def _probands(table: InputTable, family: Ints, is_self: Bools) -> Ints:
    proband = np.full(family.max(initial=-1) + 1, -1, dtype=np.intp)
    proband[family[is_self]] = np.flatnonzero(is_self)
    _refuse(
        table,
        proband[family] < 0,
        f"nobody is called {SELF!r}",
        f"Write {SELF} as the person in the row of the woman whose risk is wanted.",
    )
    return proband


def _check_descent(pedigrees: Pedigrees) -> None:
    mother, father, is_female = pedigrees.mother, pedigrees.father, pedigrees.is_female
    pedigrees.refuse(
        (mother >= 0) & (~is_female[mother] | is_female[father]),
        "a mother is male or a father female",
        "Check the sexes, and the order of the two columns.",
    )
    placed = mother < 0
    while (next_generation := ~placed & placed[mother] & placed[father]).any():
        placed = placed | next_generation
    pedigrees.refuse(~placed, "someone is their own ancestor", "Check the mothers and fathers.")


def _check_histories(pedigrees: Pedigrees) -> None:
    onsets = np.array([each for each in (pedigrees.breast, pedigrees.ovarian) if each is not None])
    ages = np.vstack([onsets, pedigrees.age])
    is_self = np.isin(np.arange(len(pedigrees.age)), pedigrees.proband)
    faults = (
        (
            ((ages < 0) | (ages > OLDEST)).any(axis=0),
            "an age is impossible",
            "Give ages in years, and leave unknown ones empty.",
        ),
        (
            (onsets >= pedigrees.age + 1).any(axis=0),
            "a cancer comes after the person's age",
            "The age is that at last contact or at death.",
        ),
        (
            ~pedigrees.is_female & ~np.isnan(onsets).all(axis=0),
            "a man has breast or ovarian cancer",
            "The model has no rates for men. Check the sex, or leave the cancer out.",
        ),
        (is_self & ~pedigrees.is_female, f"{SELF!r} is male", "The model is for women."),
        (
            is_self & ~np.isnan(pedigrees.breast),
            f"{SELF!r} has breast cancer",
            "A pedigree is the family as known at entry, and the model is for women free of it then.",
        ),
    )
    for fault in faults:
        pedigrees.refuse(*fault)
