"""The chance G of being uncensored, in each censoring stratum, and what estimating it adds to an influence.

Every censoring weight in the library comes from `reverse_kaplan_meier`, by way of `strata_of`. A cohort
without strata is one stratum. Delayed entry has already become weights, in `data.delayed_entry`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._arrays import Floats, Ints, divide, head_sums, tail_sums
from ...data.cohort import Cohort
from ...data.timeline import CENSORED, Timeline


def reverse_kaplan_meier(censored: Floats, followed_on: Floats) -> Floats:
    """G just before each slot, then its final value, from the weight censored at a slot and followed past it.

    At one time events come first, so those who have one cannot be censored then.
    """
    stays, exposed = np.ones(len(censored) + 1), followed_on + censored
    np.divide(followed_on, exposed, out=stays[1:], where=exposed > 0)
    return np.cumprod(stays, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Censoring:
    """G in one stratum, by slot of its timeline."""

    censored: Floats
    followed_on: Floats
    exit_order: Ints

    @classmethod
    def of(cls, timeline: Timeline) -> "Censoring":
        if cls not in timeline.kept:
            timeline.kept[cls] = cls(timeline.exits[CENSORED], timeline.remaining[1:], timeline.exit_order)
        censoring: Censoring = timeline.kept[cls]
        return censoring

    @cached_property
    def uncensored(self) -> Floats:
        """G just before each slot, then its final value."""
        return reverse_kaplan_meier(self.censored, self.followed_on)

    @cached_property
    def exposed(self) -> Floats:
        """The weight that could be censored at each slot."""
        return self.followed_on + self.censored

    @cached_property
    def greenwood(self) -> Floats:
        """The variance of log G just before each slot."""
        return head_sums(divide(self.censored, self.exposed * self.followed_on))

    def influence(self, by_log_g: Floats) -> Floats:
        """Each member's influence through G, given the derivative by log G before each of the first slots."""
        by_step, slots = tail_sums(by_log_g)[1:-1], len(by_log_g) - 1
        by_exit = np.empty((len(self.censored) + 1, 2))
        if_passed = head_sums(by_step * np.diff(self.greenwood[: slots + 1]))
        by_exit[: slots + 1], by_exit[slots:] = if_passed[:, None], if_passed[-1]
        by_exit[:slots, 1] -= divide(by_step, self.exposed[:slots])
        return np.asarray(by_exit.take(self.exit_order))


@dataclass(frozen=True, eq=False)
class Stratum:
    """People who share one G: their positions in the cohort, and their own cohort."""

    members: Ints | slice
    cohort: Cohort
    censoring: Censoring

    def in_cohort(self, people: Ints) -> Ints:
        """The cohort's positions of some of the members."""
        return people if isinstance(self.members, slice) else self.members[people]

    def steps(self) -> tuple[Floats, Floats]:
        """G as a step function up to the horizon: the edges, and its height between them."""
        timeline, horizon = self.cohort._timeline, self.cohort.horizon
        slots = int(timeline.before(horizon))
        edges = np.concatenate([[0.0], timeline.times[:slots], [horizon]])
        return edges, self.censoring.uncensored[: slots + 1]


def strata_of(cohort: Cohort) -> list[Stratum]:
    return [Stratum(members, part, Censoring.of(part._timeline)) for members, part in cohort._strata]
