"""Rates by age, and the projection of risk through them from each person's own age."""

import math
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from ..._arrays import Floats, Ints, chunks
from ...errors import InputError
from .. import fields
from ..fields import Pairs
from ..predicting.risks import Risks
from ..regression.baseline import advance
from ..terms.people import People
from ..terms.term import Term
from .rate_files import names_file, read_rates

OLDEST = 150
# No population has a yearly rate above this, even of death.
_HIGHEST_RATE = 1.5

# For some people at their ages: both hazards, and the age up to which these hold.
Hazards: TypeAlias = Callable[[slice, Floats], tuple[Floats, Floats, Floats]]


class Rates:
    """Yearly rates, each of which holds from its age to the next, from a mapping or from a `file`.

    `end` is where the last band ends if a file tells, and `likely_end` where it would, were it no wider than
    the others. Both are infinite otherwise.
    """

    def __init__(self, table: Pairs, what: str, per: float) -> None:
        self.what, self.file, self.end, self.likely_end = what, None, math.inf, math.inf
        is_open = False
        if names_file(table):
            read = read_rates(table, what)
            table, self.file, self.end, is_open = read.rates, read.file, read.end, read.is_open
        self.ages, self._given = fields.series(table, what, "starting age")
        self._rates = self._given / per
        if self._rates.min() < 0 or self._rates.max() > _HIGHEST_RATE:
            worst = self._given.min() if self._given.min() < 0 else self._given.max()
            raise InputError(
                f"{what} has {worst:g}, which cannot be a rate per {per:,g} person-years. If the rates are "
                "per 100,000, add 'rates_per: 100000'."
            )
        if len(self.ages) > 1 and not is_open:
            widest = float(self.ages[-1] + np.diff(self.ages).max())
            self.likely_end = widest if math.isinf(self.end) else self.end

    def definition(self) -> dict[float, float]:
        return fields.plain_series(self.ages, self._given)

    def at(self, ages: Floats) -> Floats:
        return self._rates[np.searchsorted(self.ages, ages, side="right") - 1]


class AgeBands:
    """The spans between increasing ages."""

    def __init__(self, first: float, last: float, *inner: Floats) -> None:
        self.edges = np.unique(np.clip(np.concatenate([[first, last], *inner]), first, last))
        self.starts = self.edges[:-1]
        # The last band takes in whatever rounding adds to its end.
        self.ends = np.append(self.edges[1:-1], np.inf)
        self._by_year = self._search(np.arange(OLDEST + 1.0)) if (self.starts % 1 == 0).all() else None

    def of(self, ages: Floats) -> Ints:
        return self._search(ages) if self._by_year is None else self._by_year[ages.astype(np.intp)]

    def _search(self, ages: Floats) -> Ints:
        return np.searchsorted(self.ends, ages, side="right")

    def entry_ages(self, age: Term, people: People, until: float) -> Floats:
        """Excludes whoever starts or would end outside the bands, and gives them the first age."""
        ages, (first, last) = age.values(people), self.edges[[0, -1]]
        unknown = np.isnan(ages)
        people.rule_out(ages < first, unknown, f"the age is below {first:g}, where the model's rates begin")
        people.rule_out(
            ages + until > last + 1e-9,
            unknown,
            f"the age is above {last - until:g}, so that the prediction would run past the model's rates, "
            f"which end at {last:g}",
        )
        return np.where(people.usable, ages, first)


def checked_end_age(end_age: object, tables: Iterable[Rates]) -> float:
    """Where the model ends: as stated, or else with the shortest table, if all come from files."""
    tables = list(tables)
    if end_age is None:
        ends = [each.likely_end if each.file else None for each in tables]
        if None in ends or math.isinf(end_age := min(filter(None, ends))):
            raise InputError("Give end_age: the age up to which all the model's rates are known.")
    end = fields.number(end_age, "end_age", above=0, below=OLDEST)
    for each in tables:
        if end <= each.ages[0]:
            raise InputError(f"end_age must be after {each.ages[0]:g}, the age at which {each.what} begins.")
        if end > each.end:
            raise InputError(f"end_age can be at most {each.end:g}, where the file of {each.what} ends.")
    return end


def note_table_ends(people: People, tables: Iterable[Rates], end_age: float, reached: Floats) -> None:
    """Say where a table is longer or shorter than the model. `reached` is each person's age at the end."""
    for each in tables:
        if each.ages[-1] >= end_age:
            people.remark("model_rates_unused", f"{each.what} from end_age, {end_age:g}, on was not used.")
        elif (people.usable & (reached > each.likely_end + 1e-9)).any():
            people.caution(
                "model_rates_carried",
                f"the last rate of {each.what}, from age {each.ages[-1]:g}, was carried on past age "
                f"{each.likely_end:g}. If it is not known for those ages, set end_age to "
                f"{each.likely_end:g}. If it is, repeat it at later ages.",
            )


def project(ages: Floats, times: Floats, hazards: Hazards, *, competes: bool) -> Risks:
    """∫ h₁ exp(−∫ h₁ + h₂) from each age to each later time, exactly for hazards that change in steps."""
    risks = Risks.empty(len(ages), len(times), competing=competes)
    for people in chunks(len(ages)):
        now = ages[people]
        reached, free = np.zeros((2, len(now))), np.ones(len(now))
        for column, time in enumerate(times):
            goal = ages[people] + time
            while (now < goal).any():
                event, competing, change = hazards(people, now)
                stop = np.minimum(change, goal)
                years, now = stop - now, stop
                advance(reached, free, event * years, competing * years if competes else 0 * years)
            for table, risk in zip(risks.tables, reached, strict=False):
                table[people, column] = risk
    return risks
