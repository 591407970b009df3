"""What all models share: checks on the predictors, the time unit, and the public methods."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from ..data.prediction import Prediction
from ..data.table.column import name_key
from ..errors import InputError
from ..settings import values
from . import fields
from .fields import Definition
from .levels import check_unlisted, level_codes, level_key
from .people import People
from .terms import Term, columns_of

if TYPE_CHECKING:
    import pandas as pd


class Common(TypedDict, total=False):
    """The keys that every kind of model takes."""

    title: str | None
    source: str | None
    time_unit: str | None
    levels: Mapping[str, Sequence[object]] | None
    ranges: Mapping[str, Sequence[float | None]] | None


@dataclass(frozen=True, eq=False)
class Risks:
    """A row per person and a column per time, each column in one piece of memory."""

    risk: Floats
    competing: Floats | None = None

    @classmethod
    def empty(cls, people: int, times: int, *, competing: bool) -> "Risks":
        return cls(*(np.full((people, times), np.nan, order="F") for _ in range(1 + competing)))

    @property
    def tables(self) -> list[Floats]:
        return [self.risk] if self.competing is None else [self.risk, self.competing]


class Model(ABC):
    """Turns a table of predictors into risks over time. Pass one to `validate` as `model`.

    The keywords of each kind are the keys of its model file. All kinds take `title` and `source` for the
    report, `time_unit`, the `levels` that a column may have, and the `ranges` in which the model applies.
    """

    kind: ClassVar[str]
    _fixed_unit: ClassVar[str | None] = None

    def __init__(self, terms: Sequence[Term], common: Common) -> None:
        fields.check_keys(common, Common.__annotations__, f"A model of kind {self.kind}")
        title, source, unit = common.get("title"), common.get("source"), common.get("time_unit")
        self.title = None if title is None else fields.text(title, "title")
        self.source = None if source is None else fields.text(source, "source")
        self.time_unit = self._fixed_unit
        if unit is not None:
            self.time_unit = fields.parsed(values.time_unit, unit, "time_unit")
        if self._fixed_unit not in (None, self.time_unit):
            raise InputError(
                f"A model of kind {self.kind} counts in {self._fixed_unit}. Leave out time_unit."
            )
        self._levels = _checked_levels(common.get("levels"))
        self._ranges = _checked_ranges(common.get("ranges"))
        self._terms = [*terms, *(term for term, _, _ in self._ranges)]
        self._compared = _compared_levels(self._terms, self._levels)
        self._file: Path | None = None

    @property
    def predictors(self) -> tuple[str, ...] | None:
        """The columns that the model reads, or `None` if it may read any."""
        return self._own_columns

    def predict(
        self, data: Any, times: ArrayLike, *, time_unit: str | None = None, risk_type: str = "absolute"
    ) -> Prediction:
        """Everyone's risks at the `times`, as the estimators take them.

        `data` is a frame or the path of a file. The `times` are in the model's unit, unless `time_unit`
        names another. A row that can get no prediction is an error here; `risks` leaves it empty.
        """
        from .asking import prediction

        return prediction(self, data, times, time_unit, risk_type)

    def risks(
        self, data: Any, times: ArrayLike, *, time_unit: str | None = None, risk_type: str = "absolute"
    ) -> "pd.DataFrame":
        """A row per row of `data`: `risk_{t}`, any `competing_{t}`, and a `note` where they are empty."""
        from .asking import risk_table

        return risk_table(self, data, times, time_unit, risk_type)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the model file that `load` and `--model` read."""
        from .files import save

        return save(self, path)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}{f' {self.title!r}' if self.title else ''}: {self._summary()}>"

    @abstractmethod
    def _risks(self, people: People, times: Floats, net: bool) -> Risks:
        """At increasing times in the model's unit. The rows of excluded people may hold anything."""

    @abstractmethod
    def _summary(self) -> str:
        """What the model is, such as "a Cox model with 5 terms"."""

    @abstractmethod
    def _method(self, unit: str, net: bool) -> str:
        """Sentences on how it computes risk, for the report's methods section."""

    @abstractmethod
    def _keys(self, folder: Path) -> Definition:
        """Its own keys as plain data, with paths from `folder`."""

    @property
    def _own_columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*columns_of(self._terms), *self._levels)))

    @property
    def _is_net_only(self) -> bool:
        """Whether its risks make no allowance for competing events."""
        return False

    @property
    def _table_times(self) -> Floats | None:
        """The times of its baseline, of which the last is as far as it predicts; `None` without one."""
        return None

    def _knots(self, until: float) -> Floats | None:
        """The times between which everyone's hazards are constant, if there are such."""
        return None

    def _shapes(self, people: People, times: Floats) -> Floats | None:
        """Typical cumulative hazards, one a row, which show where a grid of times must be fine."""
        return None

    def _run(self, people: People, times: Floats, net: bool) -> Risks:
        people.require(self._own_columns)
        for column, known in self._levels.items():
            level_codes(people, column, known)
        for column, compared in self._compared.items():
            check_unlisted(people, column, compared)
        for term, low, high in self._ranges:
            found = term.values(people, optional=True)
            for outside, word, bound in ((found < low, "below", low), (found > high, "above", high)):
                people.exclude(outside, f"{term.text!r} is {word} {bound:g}, where the model does not apply")
        return self._risks(people, times, net)

    def _definition(self, folder: Path) -> Definition:
        ranges = {
            term.text: [fields.plain_number(bound) if np.isfinite(bound) else None for bound in bounds]
            for term, *bounds in self._ranges
        }
        unit = None if self._fixed_unit else self.time_unit
        common = {"title": self.title, "source": self.source, "time_unit": unit}
        common_keys = (common | {"levels": self._levels, "ranges": ranges}).items()
        return {"kind": self.kind} | {key: value for key, value in common_keys if value} | self._keys(folder)


def _checked_levels(levels: object) -> dict[str, list[str]]:
    checked = {}
    for column, given in fields.pairs(levels or {}, "levels", "{sex: [female, male]}"):
        what = f"The levels of {column!r}"
        listed = [fields.label(each, what) for each in fields.listed(given, what, "[female, male]")]
        if not listed or len(set(map(level_key, listed))) < len(listed):
            raise InputError(f"{what} must be listed once each. Letter case does not tell them apart.")
        checked[fields.text(column, "In levels, the column")] = listed
    return checked


def _checked_ranges(ranges: object) -> list[tuple[Term, float, float]]:
    checked = []
    for term, given in fields.pairs(ranges or {}, "ranges", "{age: [30, 80]}"):
        what = f"The range of {term!r}"
        bounds = fields.listed(given, what, "[30, 80]")
        if len(bounds) != 2:
            raise InputError(
                f"{what} must be its least and its greatest value, as in [30, 80] or [30, null]."
            )
        low = -np.inf if bounds[0] is None else fields.number(bounds[0], what)
        high = np.inf if bounds[1] is None else fields.number(bounds[1], what)
        if low > high:
            raise InputError(f"{what} must give the least value first.")
        checked.append((Term(term), low, high))
    return checked


def _compared_levels(terms: Sequence[Term], listed: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """The text that terms compare each column with, for the columns whose levels are not listed."""
    known = {name_key(column): set(map(level_key, levels)) for column, levels in listed.items()}
    compared: dict[str, list[str]] = {}
    for term in terms:
        for column, levels in term.levels.items():
            if name_key(column) not in known:
                compared.setdefault(column, []).extend(levels)
            elif strays := [level for level in levels if level_key(level) not in known[name_key(column)]]:
                raise InputError(
                    f"The term {term.text!r} names {strays[0]!r}, which is not among the levels of {column!r}."
                )
    return compared
