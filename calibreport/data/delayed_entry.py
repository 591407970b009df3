"""Weights that turn people who came under observation late into the cohort as it was at time zero.

Someone who enters at L stands beside 1 / S(L) − 1 others, who had an event before they could enter
(Turnbull 1976). Those are shared among the events seen before L, as extra weight. The result is an ordinary
right-censored cohort, whose Aalen–Johansen curve is that of the risk sets (entry, exit].
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._arrays import Floats, Ints, head_sums, sums_by, tail_sums
from .design import Design
from .quadratic import spread
from .timeline import CENSORED, COMPETING, EVENT, Timeline


@dataclass(frozen=True, eq=False)
class LateRiskSets:
    """The risk sets of one stratum, by slot of its timeline. Events are of either cause."""

    timeline: Timeline
    entry: Floats

    @cached_property
    def first_slot(self) -> Ints:
        """The first slot at which each person is at risk. Entry at zero includes a time of zero."""
        return self.timeline.through(self.entry) * (self.entry > 0)

    @cached_property
    def at_risk(self) -> Floats:
        entering = sums_by(self.first_slot, self.timeline.weight, len(self.timeline) + 1)
        return self.timeline.remaining[:-1] - tail_sums(entering)[1:-1]

    @cached_property
    def events(self) -> Floats:
        """Where everyone at risk has one, survival would end for those yet to enter, so none is shared."""
        events = self.timeline.exits[EVENT] + self.timeline.exits[COMPETING]
        return np.asarray(events * (self.at_risk - events > 1e-9 * self.at_risk))

    @cached_property
    def survival(self) -> Floats:
        """Kaplan–Meier just before each slot, then its final value."""
        return np.cumprod(np.append(1, 1 - self.events / self.at_risk), dtype=np.float64)

    def under_observation(self, until: float) -> tuple[Floats, Floats]:
        """Edges, and between them the chance of being observed if event-free, up to a constant factor."""
        timeline, order = self.timeline, np.argsort(self.entry)
        edges = np.unique(np.minimum(np.concatenate([[0, until], timeline.times, self.entry]), until))
        slot = np.searchsorted(timeline.times, edges[:-1], side="right")
        to_enter = tail_sums(timeline.weight[order])[np.searchsorted(self.entry[order], edges[:-1], "right")]
        return edges, np.maximum(timeline.remaining[slot] - to_enter, 0) / self.survival[slot]

    def unobserved_time(self, until: float) -> float:
        """For how long nobody is at risk, while others have yet to enter."""
        order = np.argsort(self.entry)
        covered_to = np.maximum.accumulate(np.append(0, self.timeline.times[self.timeline.slot[order]]))
        return float(np.maximum(np.minimum(self.entry[order], until) - covered_to[:-1], 0).sum())


class _EntryWeights:
    """`factor` is each person's weight at time zero, over their sampling weight.

    Arrays run over the times of events. A person is at risk at those from `entered` up to before `left`.
    """

    def __init__(self, risk_sets: LateRiskSets) -> None:
        timeline, has_event = risk_sets.timeline, risk_sets.events > 0
        slots, times_before = np.flatnonzero(has_event), np.append(0, np.cumsum(has_event))
        self.entered, self.left = times_before[risk_sets.first_slot], times_before[timeline.slot + 1]
        self.with_event = np.flatnonzero((timeline.status != CENSORED) & has_event[timeline.slot])
        self.when, self.weight = self.left[self.with_event] - 1, timeline.weight[self.with_event]
        self.at_risk, self.events = risk_sets.at_risk[slots], risk_sets.events[slots]
        self.survival = risk_sets.survival[np.append(slots, -1)]
        self.entering = sums_by(self.entered, timeline.weight, len(slots) + 1)
        # Those who are event-free at each time and enter later, or would have but for a later event.
        self.unseen = self.survival[:-1] * tail_sums(self.entering / self.survival)[1:-1]
        self.factor = np.ones(len(self.left))
        self.factor[self.with_event] += (self.unseen / self.at_risk)[self.when]

    def by_sampling_weight(self, influence: Floats) -> Floats:
        """The chain rule: from derivatives by the weights at time zero to those by the sampling weights."""
        at_risk, survival = self.at_risk, self.survival
        by_unseen = sums_by(self.when, self.weight * influence[self.with_event], len(at_risk)) / at_risk
        by_entering = head_sums(by_unseen * survival[:-1]) / survival
        by_log_survival = np.append(by_unseen * self.unseen, 0) - by_entering * self.entering
        by_log_step = tail_sums(by_log_survival)[1:-1]
        by_event = -by_log_step / (at_risk - self.events)
        while_at_risk = head_sums(-by_event - (by_log_step + by_unseen * self.unseen) / at_risk)
        traced = (
            self.factor * influence + (by_entering - while_at_risk)[self.entered] + while_at_risk[self.left]
        )
        traced[self.with_event] += by_event[self.when]
        return np.asarray(traced)


@dataclass(frozen=True, eq=False, kw_only=True)
class TimeZeroDesign(Design):
    """The weights at time zero. Influences by them are traced back to the people as they were observed.

    `observed` is the design of these people alone. `source` is that of everyone from whom the weights were
    estimated, and `trace` gives the influences of them all.
    """

    observed: Design
    source: Design
    trace: Callable[[Floats], Floats]
    unobserved_time: float

    @classmethod
    def estimate(
        cls, observed: Design, strata: Sequence[tuple[Ints | slice, LateRiskSets]], until: float
    ) -> "TimeZeroDesign":
        weights = [(members, _EntryWeights(risk_sets)) for members, risk_sets in strata]

        def trace(influence: Floats) -> Floats:
            traced = np.empty(len(influence))
            for members, each in weights:
                traced[members] = each.by_sampling_weight(influence[members])
            return traced

        weight = observed.weight.copy()
        for members, each in weights:
            weight[members] *= each.factor
        return cls(
            weight,
            None,
            observed._sampling,
            observed._redraw,
            observed._cluster,
            observed=observed,
            source=observed,
            trace=trace,
            unobserved_time=max(risk_sets.unobserved_time(until) for _, risk_sets in strata),
        )

    @property
    def _is_simple(self) -> bool:
        return False

    @property
    def _is_unweighted(self) -> bool:
        return False

    def _traced(self, influence: Floats) -> Floats:
        return self.trace(influence)

    def variance(self, influence: Floats) -> float:
        return self.source.variance(self.trace(influence))

    def covariance(self, influences: Floats) -> Floats:
        return self.source.covariance(np.column_stack([self.trace(each) for each in influences.T]))

    def _cell_covariance(
        self, cell: Ints, cells: int, features: list[Floats], *, phases: tuple[int, ...] = (1, 2)
    ) -> Floats:
        """The phases cannot be told apart, so all of it counts as the first."""
        return self.covariance(spread(cell, np.column_stack(features), cells).toarray()) * (1 in phases)

    def _take(self, people: Ints) -> "TimeZeroDesign":
        everyone, trace_everyone, observed = len(self.weight), self.trace, self.observed._take(people)

        def trace(influence: Floats) -> Floats:
            padded = np.zeros(everyone)
            padded[people] = influence
            return trace_everyone(padded)

        weight = self.weight[people]
        return replace(self, weight=weight, _cluster=observed._cluster, observed=observed, trace=trace)
