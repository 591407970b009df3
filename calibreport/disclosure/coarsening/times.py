"""The times at which running counts may be released."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np

from ..._arrays import Floats
from ..rule import Rule


class TimeCuts:
    """Between any two of these times, each of some sets of people has enough exits, or none.

    All tables and curves of those exits take their times from here, so no two differ by a few people.
    `exits` holds each set's times of exit, in so many imputed `copies`. Only times `within` others are taken.
    """

    def __init__(
        self,
        exits: Iterable[Floats],
        rule: Rule,
        tolerance: float,
        copies: int = 1,
        within: Self | None = None,
    ) -> None:
        self._copies, self._within = copies, within
        self._exits, self._rule, self._tolerance = [np.sort(each) for each in exits], rule, tolerance
        self._times, self._counts = [-np.inf], list[Floats]([np.zeros(len(self._exits))])

    def admit(self, time: float, *, may_be_empty: bool = False) -> bool:
        """Add the time if it is far enough from its neighbours. The first set must have exits, by default."""
        if time in self:
            return True
        if self._within is not None and not self._within.admit(time):
            return False
        place = bisect_left(self._times, time)
        counts = np.array(
            [np.searchsorted(each, time + self._tolerance, "right") for each in self._exits], float
        )
        steps = np.abs(counts - np.array(self._counts[place - 1 : place + 1])) / self._copies
        if self._rule.is_small(steps).any() or not (may_be_empty or steps[:, 0].all()):
            return False
        self._times.insert(place, time)
        self._counts.insert(place, counts)
        return True

    def admitted(self, times: Iterable[float]) -> list[float]:
        return list(filter(self.admit, times))

    def of_some(self, exits: Sequence[Floats], copies: int) -> Self:
        """Cuts for some of the people, which are admitted only at times that these admit too."""
        return type(self)(exits, self._rule, self._tolerance, copies, self)

    def __contains__(self, time: float) -> bool:
        place = bisect_left(self._times, time - abs(self._tolerance))
        return place < len(self._times) and self._times[place] <= time + abs(self._tolerance)

    def steps(self, times: Iterable[float]) -> Floats:
        """The exits of the first set between these times."""
        counts = np.searchsorted(self._exits[0], np.array(list(times)) + self._tolerance, "right")
        return np.asarray(np.diff(counts, prepend=0) / self._copies)
