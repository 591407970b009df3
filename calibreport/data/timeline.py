"""The cohort sorted once by time: who leaves when, and who is still at risk."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays import (
    Bools,
    Floats,
    Ints,
    divide,
    head_sums,
    is_sorted,
    sort_with_order,
    sums_by,
    tail_sums,
    tie_codes,
)

CENSORED, EVENT, COMPETING = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Timeline:
    """The distinct exit times, and each person's slot among them.

    Estimators compare slots, never times, so that one tolerance decides every tie.
    """

    times: Floats
    slot: Ints
    status: NDArray[np.int8]
    weight: Floats
    tolerance: float

    @classmethod
    def sort(cls, time: Floats, status: NDArray[np.int8], weight: Floats, tolerance: float) -> "Timeline":
        if is_sorted(time):
            slot, starts = tie_codes(time, tolerance)
            return cls(time[starts], slot, status, weight, tolerance)
        ordered, order = sort_with_order(time)
        codes, starts = tie_codes(ordered, tolerance)
        slot = np.empty_like(codes)
        slot[order] = codes
        return cls(ordered[starts], slot, status, weight, tolerance)

    def take(self, people: Ints, weight: Floats) -> "Timeline":
        """The timeline of some of the people."""
        slot = self.slot[people]
        if is_sorted(slot):
            renumbered, starts = tie_codes(slot)
            used = slot[starts]
        elif len(self.times) <= 8 * len(slot):
            occupied = np.bincount(slot, minlength=len(self.times)) > 0
            used, renumbered = np.flatnonzero(occupied), (np.cumsum(occupied) - 1)[slot]
        else:
            used, renumbered = np.unique(slot, return_inverse=True)
        return Timeline(self.times[used], renumbered, self.status[people], weight, self.tolerance)

    def __len__(self) -> int:
        return len(self.times)

    def through(self, times: ArrayLike) -> Ints:
        """How many slots lie at or before each time."""
        return np.asarray(np.searchsorted(self.times, np.asarray(times) + self.tolerance, side="right"))

    def before(self, times: ArrayLike) -> Ints:
        """How many slots lie before each time."""
        return np.asarray(np.searchsorted(self.times, np.asarray(times) - self.tolerance, side="left"))

    @cached_property
    def exits(self) -> Floats:
        """The weight that leaves, by status and slot."""
        cell = np.multiply(self.status, len(self), dtype=np.intp)
        cell += self.slot
        return sums_by(cell, self.weight, 3 * len(self)).reshape(3, len(self))

    @cached_property
    def remaining(self) -> Floats:
        """The weight at risk at each slot, then a final zero."""
        return tail_sums(self.exits.sum(axis=0))

    @cached_property
    def exposed_to_censoring(self) -> Floats:
        """At one time events come first, so those who have one cannot be censored then."""
        return np.asarray(self.remaining[1:] + self.exits[CENSORED])

    @cached_property
    def uncensored(self) -> Floats:
        """The reverse Kaplan–Meier G just before each slot, then its final value."""
        stays = np.ones(len(self) + 1)
        exposed = self.exposed_to_censoring
        np.divide(self.remaining[1:], exposed, out=stays[1:], where=exposed > 0)
        return np.cumprod(stays, dtype=np.float64)

    @cached_property
    def censoring_variance(self) -> Floats:
        """Greenwood's term for G at each slot."""
        return divide(self.exits[CENSORED], self.exposed_to_censoring * self.remaining[1:])

    @cached_property
    def censoring_variance_before(self) -> Floats:
        return head_sums(self.censoring_variance)

    @cached_property
    def exit_order(self) -> Ints:
        """Twice the slot, plus one for censoring, which follows the events of its time."""
        order = self.slot * 2
        order += self.status == CENSORED
        return order


@dataclass(frozen=True, eq=False)
class EventTimes:
    """The slots up to a horizon at which an event of either cause occurs. Curves change only there.

    `passed` counts, per person, the event times that they were at risk for. `leavers` are the
    positions of those who have an event by the horizon.
    """

    slots: Ints
    passed: Ints
    leavers: Ints

    @classmethod
    def find(cls, timeline: Timeline, has_event: Bools) -> "EventTimes":
        leavers = np.flatnonzero(has_event)
        marked = np.zeros(len(timeline), dtype=bool)
        marked[timeline.slot[leavers]] = True
        return cls(np.flatnonzero(marked), np.cumsum(marked, dtype=np.intp)[timeline.slot], leavers)
