"""Inverse-probability-of-censoring weights, and what estimating them adds to an influence."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._arrays import Floats, Ints, divide, head_sums, sums_by, tail_sums
from ..data.cohort import Cohort
from ..data.timeline import CENSORED, Timeline
from .results import NO_CASES, NO_CONTROLS, NOBODY, NOT_FOLLOWED


def influence_through_censoring(timeline: Timeline, pull: Floats) -> Floats:
    """Influences by way of G, given the derivative by the log of G's factor at each of the first slots."""
    slots = len(pull)
    exposed, staying = timeline.exposed_to_censoring[:slots], timeline.remaining[1 : slots + 1]
    if_censored = np.append(divide(pull, exposed), 0.0)
    if_passed = head_sums(divide(if_censored[:-1] * timeline.exits[CENSORED, :slots], staying))
    influence = if_passed.take(timeline.slot, mode="clip")
    influence -= if_censored.take(timeline.slot, mode="clip") * (timeline.status == CENSORED)
    return np.asarray(influence)


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Cases and controls at the horizon, weighted so that they also stand for those of unknown status."""

    cohort: Cohort

    @cached_property
    def last_slot(self) -> Ints:
        """Each person's weight is 1 / G just before this slot."""
        timeline = self.cohort._timeline
        return np.minimum(timeline.slot, timeline.before(self.cohort.horizon))

    @cached_property
    def censoring_weight(self) -> Floats:
        timeline = self.cohort._timeline
        inverse = divide(1, timeline.uncensored[: timeline.before(self.cohort.horizon) + 1])
        return np.asarray(inverse[self.last_slot] * ~self.cohort.is_unknown)

    @cached_property
    def mass(self) -> Floats:
        """The sampling weight times the censoring weight."""
        return self.censoring_weight * self.cohort.weight

    @cached_property
    def cases(self) -> Ints:
        return np.flatnonzero(self.cohort.is_case)

    @property
    def is_plain(self) -> bool:
        """No censoring before the horizon, and no weights."""
        return not (self.cohort.design.is_sampled or self.cohort.is_unknown.any())

    @cached_property
    def obstacle(self) -> str:
        """Why no weighted measure can be estimated; empty if they can."""
        timeline = self.cohort._timeline
        if not len(self.cohort):
            return NOBODY
        return NOT_FOLLOWED if timeline.uncensored[timeline.before(self.cohort.horizon)] == 0 else ""

    @property
    def obstacle_to_contrast(self) -> str:
        """Why cases cannot be set against controls; empty if they can."""
        no_controls = "" if self.cohort.is_control.any() else NO_CONTROLS
        return self.obstacle or (no_controls if len(self.cases) else NO_CASES)

    def influence(self, gradient: Floats) -> Floats:
        """The influences of a function of the masses, given its derivative by each mass."""
        direct = self.censoring_weight * gradient
        direct += self.through_weights(direct * self.cohort.weight)
        return direct

    def through_weights(self, gradient: Floats) -> Floats:
        """Influences by way of G, given the derivative by the log of each person's censoring weight."""
        timeline = self.cohort._timeline
        by_slot = sums_by(self.last_slot, gradient, int(timeline.before(self.cohort.horizon)) + 1)
        return influence_through_censoring(timeline, -tail_sums(by_slot)[1:-1])
