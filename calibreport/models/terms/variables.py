"""Predictors as a model declares them: their levels or units, and the quantities derived from them."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..._arrays import Floats, Ints
from ...data.intake.wording import counted, number
from ...data.table.column import name_key, quoted
from ...errors import InputError, listing
from .. import fields
from ..fields import Definition
from .levels import check_distinct, level_codes
from .people import YES_NO, Categories, People
from .term import Term

# The median of fewer values says little about their unit.
_FEWEST_FOR_MEDIAN = 10


class DeclaredPredictor:
    """One entry of a model's `variables`. `other_units` maps another name to the factor that converts it."""

    def __init__(
        self,
        name: str,
        *,
        label: str | None = None,
        levels: object = None,
        yes_no: bool = False,
        possible: object = None,
        usual_median: object = None,
        other_units: object = None,
        optional: bool = False,
    ) -> None:
        self.name, self.label = name, "" if label is None else fields.text(label, f"The label of {name!r}")
        if not (isinstance(yes_no, bool) and isinstance(optional, bool)):
            raise InputError(f"For {name!r}, yes_no and optional must be true or false.")
        if (levels is not None) + yes_no + bool(possible or usual_median or other_units) > 1:
            raise InputError(f"The variable {name!r} must be one of: levels, yes_no, or a number with units.")
        self.is_yes_no, self.is_optional = yes_no, optional
        self.spellings = _spellings(levels, name)
        self._possible = fields.bounds(possible or [None, None], f"The possible values of {name!r}")
        self._median = fields.bounds(usual_median or [None, None], f"The usual median of {name!r}")
        self.factors = {name: 1.0} | {
            fields.text(other, "In other_units, the name"): fields.number(
                by, f"The factor of {other}", above=0
            )
            for other, by in fields.pairs(other_units or {}, "other_units", "{chol_mmol_l: 38.67}")
        }

    @property
    def known_levels(self) -> list[str]:
        spellings = YES_NO if self.is_yes_no else self.spellings
        return [each for level, others in spellings.items() for each in (level, *others)]

    @property
    def description(self) -> str:
        """What it is and which values it takes, for `calibreport models`."""
        if self.known_levels:
            values = "1 or 0, yes or no" if self.is_yes_no else ", ".join(self.spellings)
        else:
            values = fields.bounds_phrase(*self._possible) * bool(np.isfinite(self._possible).any())
        others = [f"or as {name}" for name in self.factors if name != self.name]
        return "; ".join(filter(None, [self.label, values, *others, "may be empty" * self.is_optional]))

    def definition(self) -> Definition:
        keys = {
            "label": self.label,
            "levels": self.spellings if any(self.spellings.values()) else list(self.spellings),
            "yes_no": self.is_yes_no,
            "possible": np.isfinite(self._possible).any() and fields.plain_bounds(*self._possible),
            "usual_median": np.isfinite(self._median).any() and fields.plain_bounds(*self._median),
            "other_units": dict(list(self.factors.items())[1:]),
            "optional": self.is_optional,
        }
        return {key: value for key, value in keys.items() if value}

    def name_in(self, people: People) -> str:
        """Of its names in each unit, the one that `--column` gives, or else the first that the data have."""
        given = [name for name in self.factors if name_key(name) in people.located]
        if len(given) > 1:
            raise InputError(f"--column gives both {given[0]} and {given[1]}. Give one of them.")
        return next((name for name in (*given, *self.factors) if people.has(name)), self.name)

    def read(self, people: People) -> Floats | Categories:
        name = self.name_in(people)
        values: Floats | Categories
        if self.is_yes_no:
            values = np.array([0, 1, np.nan])[self._codes(people, YES_NO)]
        elif self.spellings:
            values = Categories(self._codes(people, self.spellings), tuple(self.spellings))
            people.log.declared_levels[name_key(name)] = list(self.spellings)
        else:
            values = self._converted(people, name)
        missing = values.codes < 0 if isinstance(values, Categories) else np.isnan(values)
        if not self.is_optional:
            people.exclude(missing, f"{name!r} is missing")
        elif count := int(np.count_nonzero(missing)):
            people.remark("model_optional", f"{name!r} is empty in {counted(count, 'row')}, which it allows.")
        return values

    def _codes(self, people: People, spellings: dict[str, list[str]]) -> Ints:
        places = [place for place, others in enumerate(spellings.values()) for _ in range(1 + len(others))]
        known, levels = self.known_levels, list(spellings)
        codes = level_codes(people, self.name, known, shown=levels)
        if not self.is_yes_no:
            used = np.flatnonzero(np.bincount(codes + 1)[1:])
            if read := [f"{known[i]!r} as {levels[places[i]]!r}" for i in used if known[i] not in levels]:
                people.remark("model_spellings", f"in {self.name!r} it read {listing(read, 10)}.")
        return np.array([*places, -1])[codes]

    def _converted(self, people: People, name: str) -> Floats:
        given, factor = people.numbers(name), self.factors[name]
        others = [other for other in self.factors if other != name]
        column = people.column_of(name) or "COLUMN"
        remedy = (
            f"If its unit is that of {' or '.join(others)}, say so: --column {others[0]}={column}. "
            if others
            else "Check its unit. "
        )
        low, high = (float(f"{bound / factor:.3g}") if factor != 1 else bound for bound in self._possible)
        people.refuse(
            (given < low) | (given > high),
            f"{name!r} must be {fields.bounds_phrase(low, high)}, but is not",
            f"{remedy}If a code stands for unknown, leave the cell empty.",
            showing=[name],
        )
        low, high = (float(f"{bound / factor:.3g}") if factor != 1 else bound for bound in self._median)
        if np.isfinite(self._median).any() and len(known := given[~np.isnan(given)]) >= _FEWEST_FOR_MEDIAN:
            median = float(np.median(known))
            if not low <= median <= high:
                raise InputError(
                    f"For {people.model}, {name!r} has a median of {number(median)}, where one "
                    f"{fields.bounds_phrase(low, high)} is usual. {remedy}If the values are right, change "
                    "usual_median in the model's file."
                )
        if name == self.name:
            return given
        people.remark("model_units", f"{name!r} was multiplied by {factor:g} to give {self.name!r}.")
        return given * factor


class Variables:
    """A model's `variables` and `derived`. A derived quantity may use those before it."""

    def __init__(self, variables: object, derived: object) -> None:
        self.declared = []
        for written, given in fields.pairs(variables or {}, "variables", "{smoker: {yes_no: true}}"):
            name = fields.text(written, "In variables, the name")
            known = DeclaredPredictor.__init__.__kwdefaults__ or ()
            keys = fields.keyed(given, known, f"The variable {name!r}", "{yes_no: true}")
            self.declared.append(DeclaredPredictor(name, **keys))
        self.derived = {
            fields.text(name, "In derived, the name"): Term(term)
            for name, term in fields.pairs(derived or {}, "derived", "{decades: age / 10}")
        }
        later = set(map(name_key, self.derived))
        for name, term in self.derived.items():
            if early := [column for column in term.columns if name_key(column) in later]:
                raise InputError(
                    f"In derived, {name!r} uses {quoted(early[0])} before that is defined. Give each "
                    "quantity a new name, and put it after those that it uses."
                )
            later.discard(name_key(name))

    def columns(self, used: Iterable[str]) -> tuple[str, ...]:
        """What the data must hold, for terms that use these names."""
        inputs = (column for term in self.derived.values() for column in term.columns)
        every = dict.fromkeys((*(each.name for each in self.declared), *inputs, *used))
        derived = set(map(name_key, self.derived))
        return tuple(name for name in every if name_key(name) not in derived)

    def needed_for(self, used: Iterable[str]) -> "Variables":
        """Only the variables on which these names rest."""
        needed, part = set(map(name_key, used)), Variables(None, None)
        for name, term in reversed(self.derived.items()):
            if name_key(name) in needed:
                needed.update(map(name_key, term.columns))
        part.declared = [each for each in self.declared if name_key(each.name) in needed]
        part.derived = {name: term for name, term in self.derived.items() if name_key(name) in needed}
        return part

    def read(self, people: People, used: Sequence[str] = ()) -> People:
        """The same people, with these variables checked and converted, and the derived ones added."""
        names = {each.name: each.name_in(people) for each in self.declared}
        people.require(names.get(column, column) for column in self.columns(used))
        for each in self.declared:
            people = people.with_values(each.name, each.read(people))
        for name, term in self.derived.items():
            people = people.with_values(name, term.values(people, optional=True))
        return people

    def definition(self) -> Definition:
        return {
            "variables": {each.name: each.definition() for each in self.declared},
            "derived": {name: term.text for name, term in self.derived.items()},
        }


def _spellings(levels: object, name: str) -> dict[str, list[str]]:
    """From a list of levels, or a mapping from each level to its other spellings."""
    what = f"The levels of {name!r}"
    if levels is None:
        return {}
    given = levels.items() if hasattr(levels, "items") else ((each, []) for each in _list(levels, what))
    listed = [(fields.label(level, what), _list(others or [], what)) for level, others in given]
    check_distinct([each for level, others in listed for each in (level, *others)], what)
    return dict(listed)


def _list(levels: object, what: str) -> list[str]:
    return [fields.label(each, what) for each in fields.listed(levels, what, "[female, male]")]
