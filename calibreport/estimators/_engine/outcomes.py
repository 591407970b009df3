"""Those whose status at a time is known, with censoring weights so that they also stand for the others.

A person with an event at T has weight 1 / G(T−), and one who is event-free at the time t has 1 / G(t−). A
measure is a function of their masses, the sampling weight times the censoring weight. Given its derivative by
each mass, `Outcomes` gives its influences and its interval.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._arrays import Floats, Ints, divide, sums_by, tail_sums
from ...data.cohort import Cohort
from ...data.timeline import CENSORED, EVENT
from .._inference.intervals import wald
from ..results import LAST_AT_RISK, NO_CASES, NO_CONTROLS, NOBODY, NOT_FOLLOWED, UNOBSERVED, Estimate, Scale
from .censoring import Censoring, Stratum, strata_of

# When fewer than this are the last at risk and all have an event, a curve jumps to its end by chance.
_FEW_AT_END = 5


@dataclass(frozen=True, eq=False)
class _Known:
    """Those of known status in one stratum: first those with an event, at `event_slot`, then the event-free.

    `end` is how many slots lie before the time.
    """

    members: Ints | slice
    censoring: Censoring
    people: Ints
    event_slot: Ints
    end: int
    event_time: Ints
    event_slots: Ints

    @classmethod
    def find(cls, stratum: Stratum, time: float) -> "_Known":
        timeline, events = stratum.cohort._timeline, stratum.cohort._events
        end, through = int(timeline.before(time)), int(timeline.through(time))
        with_event = events.with_event[timeline.slot[events.with_event] < through]
        event_free = np.flatnonzero(timeline.exit_order >= min(2 * end + 1, 2 * through))
        people = stratum.in_cohort(np.concatenate([with_event, event_free]))
        slot, event_time = np.minimum(timeline.slot[with_event], end), events.passed[with_event] - 1
        return cls(stratum.members, stratum.censoring, people, slot, end, event_time, events.slots)

    def weight(self) -> Floats:
        uncensored = self.censoring.uncensored
        weight = np.full(len(self.people), divide(1, uncensored[self.end]))
        weight[: len(self.event_slot)] = 1 / uncensored[self.event_slot]
        return weight

    def through_g(self, by_log_weight: Floats) -> Floats:
        events = len(self.event_slot)
        by_slot = sums_by(self.event_slot, by_log_weight[:events], self.end + 1)
        by_slot[-1] += by_log_weight[events:].sum()
        return self.censoring.influence(-by_slot)

    def variance_saved(self, by_log_weight: Floats) -> float:
        """What estimating G takes off the variance that a known G would give (Robins and Rotnitzky 1992)."""
        events = len(self.event_slot)
        later = tail_sums(sums_by(self.event_time, by_log_weight[:events], len(self.event_slots)))
        return float((later + by_log_weight[events:].sum()) ** 2 @ self._greenwood_between_events)

    @cached_property
    def _greenwood_between_events(self) -> Floats:
        bounds = np.minimum(np.append(self.event_slots, self.end), self.end)
        return np.asarray(np.diff(self.censoring.greenwood[bounds], prepend=0))


class Outcomes:
    """`people` are the positions of those of known status. `status`, `weight` and `mass` are theirs.

    `why_not` says why no weighted measure can be estimated, and is empty if they can.
    """

    def __init__(self, cohort: Cohort, time: float) -> None:
        self.design, self._size = cohort.design, len(cohort)
        self._strata = [_Known.find(each, time) for each in strata_of(cohort)]
        self.people = _joined([each.people for each in self._strata])
        self.weight = _joined([each.weight() for each in self._strata])
        self.mass = self.weight if self.design._is_unweighted else self.weight * cohort.weight[self.people]
        self.status = np.full(len(self.people), CENSORED, dtype=np.int8)
        for known, rows in self._rows():
            events = len(known.event_slot)
            self.status[rows][:events] = cohort.status[known.people[:events]]
        self.is_case = self.status == EVENT
        self.why_not = self._why_not(cohort)

    @staticmethod
    def at_horizon(cohort: Cohort) -> "Outcomes":
        if Outcomes not in cohort._kept:
            cohort._kept[Outcomes] = Outcomes(cohort, cohort.horizon)
        outcomes: Outcomes = cohort._kept[Outcomes]
        return outcomes

    @property
    def is_plain(self) -> bool:
        """No censoring before the time, no weights and no clusters."""
        return self.design._is_simple and len(self.people) == self._size

    @property
    def why_no_contrast(self) -> str:
        """Why cases cannot be set against controls; empty if they can."""
        return self.why_not or (NO_CONTROLS if self.is_case.all() else "" if self.is_case.any() else NO_CASES)

    @cached_property
    def last_at_risk(self) -> Ints:
        """Those of `people` who stand for all the remaining censored, if they are few and have an event."""
        slot = self._strata[0].event_slot
        if len(slot) < len(self.people) or len(self.people) in (0, self._size):
            return slot[:0]
        last = np.flatnonzero(slot == slot.max())
        return last if len(last) < _FEW_AT_END else last[:0]

    def influence(self, by_mass: Floats) -> Floats:
        direct = self.weight * by_mass
        influence = self.through_weights(direct if self.mass is self.weight else self.mass * by_mass)
        influence[self.people] += direct
        return influence

    def through_weights(self, by_log_weight: Floats) -> Floats:
        """Everyone's influence by way of G, from the derivatives by the log of the censoring weights."""
        if len(self._strata) == 1:
            return self._strata[0].through_g(by_log_weight)
        influence = np.empty(self._size)
        for known, rows in self._rows():
            influence[known.members] = known.through_g(by_log_weight[rows])
        return influence

    def variance(self, by_mass: Floats) -> float:
        """In a simple cohort, Σ U² needs no pass over the censored."""
        if not self.design._is_simple:
            return self.design.variance(self.influence(by_mass))
        terms = self.mass * by_mass
        with_known_g = float(np.einsum("i,i,i", terms, self.weight, by_mass))
        variance = with_known_g - sum(known.variance_saved(terms[rows]) for known, rows in self._rows())
        return variance if variance > 1e-12 * with_known_g else 0.0

    def estimate(self, value: float, by_mass: Callable[[], Floats], scale: Scale) -> Estimate:
        """`by_mass` is called again for the influences, so that the estimate need not hold its array."""
        variance = self.variance(by_mass())
        return wald(value, variance, scale, lambda: self.influence(by_mass()), self.design._df)

    def _rows(self) -> Iterator[tuple[_Known, slice]]:
        first = 0
        for known in self._strata:
            yield known, slice(first, first + len(known.people))
            first += len(known.people)

    def _why_not(self, cohort: Cohort) -> str:
        if not len(cohort) or cohort._is_unobserved:
            return UNOBSERVED if len(cohort) else NOBODY
        if not all(known.censoring.uncensored[known.end] for known in self._strata):
            return NOT_FOLLOWED
        last = self.last_at_risk
        if len(last):
            rows, jump = self.people[last], self.mass[last]
            # The part of the risk that is carried over from the censored, and not these people's own.
            if (jump - cohort.weight[rows]) @ self.is_case[last] > self.mass @ self.is_case / 2:
                return LAST_AT_RISK
        return ""


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)
