"""The risks at which people may be divided, for all models and horizons together."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Bools, Floats, Ints
from ...data.prediction import Ranking
from ...estimators._engine.grouping import roundest_number
from ..digits import significant
from ..rule import Rule

# Where people whose risk equals a cut go: "right" puts them below it, as thresholds and quantile groups do.
Side: TypeAlias = Literal["left", "right"]
# Two cuts are compared in about so many rows first, which shows most pairs to be unrelated.
_FIRST_LOOK_ROWS = 4096


@dataclass(frozen=True, eq=False)
class Kind:
    """People who are counted in a band of risk, such as the cases, and how many of them a band needs."""

    marked: Bools
    least: int


@dataclass(frozen=True, eq=False)
class Axis:
    """One ranking of the people. A cut's position is the number of distinct risks below it.

    Imputed data sets are stacked, and their counts averaged.
    """

    ranking: Ranking
    copies: int
    _labels: dict[int, float] = field(default_factory=dict)
    _below: dict[Kind, NDArray[np.int32]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ranking.values)

    def position(self, risk: float, side: Side) -> int:
        return int(np.searchsorted(self.ranking.values, risk, side))

    def cut(self, risk: float, side: Side) -> "Cut":
        return Cut(self, self.position(risk, side))

    def impersonal(self, risk: float) -> float:
        """The risk, rounded if it is somebody's own, as a percentile of tied risks can be."""
        neighbours = self.ranking.values[max(self.position(risk, "left") - 1, 0) :][:2]
        is_own, rounded = np.isclose(neighbours, risk, rtol=1e-8, atol=0).any(), significant(risk, 3)
        return rounded if is_own and (self.ranking.is_score or rounded < 1) else risk

    def limits(self) -> tuple[float, float]:
        """Outer bounds that are nobody's value. A score's lie 3, 6 or more SD from its mean."""
        if not self.ranking.is_score:
            return 0.0, 1.0
        values, people = self.ranking.values, np.bincount(self.ranking.rank)
        mean = float(np.average(values, weights=people))
        reach = 3 * float(np.average((values - mean) ** 2, weights=people)) ** 0.5 or 1.0
        while mean - reach >= values[0] or mean + reach <= values[-1]:
            reach *= 2
        spans = reach * np.array([1, 1.1, 1.2])
        return roundest_number(*sorted(mean - spans)), roundest_number(*sorted(mean + spans))

    def label(self, position: int, side: Side) -> float:
        """A number for the cut. Unless it was chosen, it is round, and lies between two people's risks."""
        known = self._labels.get(position)
        if known is not None and self.position(known, side) == position:
            return known
        low, high = self.ranking.values[position - 1 : position + 1].tolist()
        gap = (high - low) / 20
        between = roundest_number(low + gap, (low + high) / 2, high - gap)
        return between if low < between < high else low if side == "right" else high

    def below(self, kind: Kind) -> NDArray[np.int32]:
        """For each position, the people of this kind below it, summed over the data sets."""
        if kind not in self._below:
            counts = np.bincount(self.ranking.rank[np.tile(kind.marked, self.copies)], minlength=len(self))
            self._below[kind] = np.append(np.int32(0), np.cumsum(counts, dtype=np.int32))
        return self._below[kind]

    def ordered(self, kind: Kind) -> Floats:
        """The risks of those people, lowest first."""
        return np.repeat(self.ranking.values, np.diff(self.below(kind)))


@dataclass(frozen=True)
class Cut:
    axis: Axis
    position: int

    def above(self, rows: slice = slice(None)) -> Bools:
        return np.asarray(self.axis.ranking.rank[rows] >= self.position)


class RiskCuts:
    """Every cut that is released. Groups, categories, thresholds, bins and curves all take theirs from here.

    Two cuts of one ranking leave enough of each kind of people between them. So do cuts of two rankings, if
    those above one are all above the other, as for a model and its recalibration, or all below it.
    """

    def __init__(self, kinds: Mapping[Hashable, Kind], rule: Rule) -> None:
        self.kinds, self._rule = kinds, rule
        self._least = np.array([each.least for each in kinds.values()])
        self._totals = np.array([np.count_nonzero(each.marked) for each in kinds.values()], dtype=np.float64)
        self._cuts: list[Cut] = []
        # By cut and kind: the people below it, or NaN where that number is not released.
        self._below = np.empty((0, len(kinds)))

    def counts(self, cut: Cut, kinds: Iterable[Hashable]) -> Floats:
        wanted = set(kinds)
        found = (
            cut.axis.below(each)[cut.position] if key in wanted else np.nan
            for key, each in self.kinds.items()
        )
        return np.fromiter(found, np.float64) / cut.axis.copies

    def conflicts(self, cut: Cut, kinds: Sequence[Hashable]) -> list[Cut] | None:
        """The cuts that are too near this one. None if it is too near an end."""
        own = self.counts(cut, kinds)
        if (own < self._least).any() or (self._totals - own < self._least).any():
            return None
        between, found = np.abs(self._below - own), []
        is_near = np.asarray((between < self._least).any(axis=1))
        is_small = self._rule.has_small(between, axis=1)
        is_opposite = self._rule.has_small(self._totals - self._below - own, axis=1)
        for place in np.flatnonzero(is_near | is_opposite):
            other = self._cuts[place]
            if other.axis is cut.axis:
                if is_near[place] and other != cut:
                    found.append(other)
            elif is_small[place] or is_opposite[place]:
                is_nested, is_apart = relation(cut, other)
                if (is_nested and is_small[place]) or (is_apart and is_opposite[place]):
                    found.append(other)
        return found

    def add(self, cut: Cut, kinds: Sequence[Hashable], label: float | None = None) -> None:
        self._cuts.append(cut)
        self._below = np.vstack([self._below, self.counts(cut, kinds)])
        if label is not None:
            cut.axis._labels.setdefault(cut.position, label)

    def admit(self, cut: Cut, kinds: Sequence[Hashable], label: float | None = None) -> bool:
        if is_free := self.conflicts(cut, kinds) == []:
            self.add(cut, kinds, label)
        return is_free

    def admit_all(self, cuts: Sequence[Cut], kinds: Sequence[Hashable], label: float) -> bool:
        """All of these cuts, or none."""
        before = len(self._cuts)
        if not all(self.admit(cut, kinds) for cut in cuts):
            self._cuts, self._below = self._cuts[:before], self._below[:before]
            return False
        for cut in cuts:
            cut.axis._labels.setdefault(cut.position, label)
        return True

    def admitted(
        self, axis: Axis, risks: Iterable[float], side: Side, kinds: Sequence[Hashable]
    ) -> list[float]:
        """Those of the risks that can be cut at. The highest are tried first, as most cases lie there."""
        found: dict[int, float] = {}
        for risk in sorted(risks, reverse=True):
            cut = axis.cut(risk, side)
            if cut.position not in found and self.admit(cut, kinds, risk):
                found[cut.position] = risk
        return sorted(found.values())

    def admitted_or_moved(
        self, axis: Axis, risks: Iterable[float], side: Side, kinds: Sequence[Hashable], *, are_round: bool
    ) -> list[float]:
        """The same for cuts that the user did not choose: one that is too near another is moved onto it."""
        found = {
            self._admit_near(axis.cut(risk, side), kinds, risk if are_round else None)
            for risk in sorted(risks, reverse=True)
        }
        return [axis.label(position, side) for position in sorted(each for each in found if each is not None)]

    def _admit_near(self, cut: Cut, kinds: Sequence[Hashable], label: float | None) -> int | None:
        """The position of the cut if it is admitted, or else that of the nearest one in its way."""
        if (conflicts := self.conflicts(cut, kinds)) == []:
            self.add(cut, kinds, label)
            return cut.position
        people, places = self.kinds["people"], set()
        for other in conflicts or ():
            below = other.axis.below(people)[other.position]
            places.add(int(np.searchsorted(cut.axis.below(people), below)))
        nearest = sorted(places, key=lambda place: abs(place - cut.position))
        return next((place for place in nearest if self.admit(Cut(cut.axis, place), kinds)), None)

    def positions(self, axis: Axis) -> list[int]:
        return sorted({cut.position for cut in self._cuts if cut.axis is axis})

    def bands(self, axis: Axis) -> Ints:
        """Each person's band between the axis's cuts."""
        return axis.ranking.bands(np.array([0, *self.positions(axis), len(axis)]))

    def smallest(self, axis: Axis, positions: Iterable[int], kinds: Iterable[Hashable]) -> float:
        edges = [0, *sorted(set(positions)), len(axis)]
        return min(float(np.diff(axis.below(self.kinds[key])[edges]).min()) for key in kinds) / axis.copies


class Relation(NamedTuple):
    """Two cuts are nested if everyone above one is above the other.

    They are apart if nobody is above both, or nobody below both. Either way, subtracting their counts gives
    the count of a set of people.
    """

    is_nested: bool
    is_apart: bool


def relation(one: Cut, other: Cut) -> Relation:
    for rows in (slice(None, None, math.ceil(len(one.axis.ranking.rank) / _FIRST_LOOK_ROWS)), slice(None)):
        first, second = one.above(rows), other.above(rows)
        is_nested = not (first & ~second).any() or not (second & ~first).any()
        is_apart = not (first & second).any() or (first | second).all()
        if not (is_nested or is_apart):
            break
    return Relation(is_nested, bool(is_apart))
