"""The predicted hazard that people accrue while they are at risk: the E of hazard-based measures.

A person accrues H(exit) − H(entry) (Brentnall and Cuzick, equation 11). Absolute risks without competing
predictions fix only the subdistribution hazard. Then a person with a competing event at T stays at risk, with
weight G(t) / G(T−) (Fine and Gray 1999; Geskus 2011 for delayed entry).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._arrays import Floats, Ints, chunks, head_sums, sums_by
from ...data.cohort import Cohort
from ...data.delayed_entry import LateRiskSets
from ...data.prediction import Prediction
from ...data.timeline import EVENT
from .censoring import Stratum, strata_of


@dataclass(frozen=True, eq=False)
class StepIntegral:
    """The integral of a step function over time, and its reading at some people's exits."""

    edges: Floats
    height: Floats
    readings: Floats
    at_exit: Floats

    @classmethod
    def run(cls, edges: Floats, height: Floats, exits: Floats) -> "StepIntegral":
        readings = head_sums(height * np.diff(edges))
        return cls(edges, height, readings, np.interp(exits, edges, readings))

    def height_before(self, times: Floats) -> Floats:
        return self.height.take(np.searchsorted(self.edges, times) - 1, mode="clip")

    def before_exit(self, start: float, end: float, people: slice = slice(None)) -> Floats:
        """How far it runs between two times, before each person's exit."""
        first, last = np.interp([start, end], self.edges, self.readings)
        run = np.clip(self.at_exit[people], first, last)
        run -= first
        return run

    def after_exit(self, start: float, end: float) -> Floats:
        first, last = np.interp([start, end], self.edges, self.readings)
        return np.asarray(last - np.clip(self.at_exit, first, last))


@dataclass(frozen=True, eq=False)
class AfterCompeting:
    """The `people` of a stratum who stay at risk after a competing event. `clock` integrates G."""

    stratum: Stratum
    people: Ints
    g_at_exit: Floats
    clock: StepIntegral

    @classmethod
    def find(cls, stratum: Stratum) -> "AfterCompeting":
        cohort = stratum.cohort
        people, timeline = np.flatnonzero(cohort.is_competing), cohort._timeline
        steps, g = stratum.steps(), stratum.censoring.uncensored
        if cohort.delayed_entry is not None:
            risk_sets = LateRiskSets(timeline, cohort.delayed_entry)
            steps, g = (
                risk_sets.under_observation(cohort.horizon),
                risk_sets.at_risk / risk_sets.survival[:-1],
            )
        return cls(stratum, people, g[timeline.slot[people]], StepIntegral.run(*steps, cohort.time[people]))

    def time_at_risk(self, start: float, end: float) -> Floats:
        return self.clock.after_exit(start, end) / self.g_at_exit


@dataclass(frozen=True, eq=False)
class Exposure:
    """Hazard accrued up to the horizon, in a cohort as it entered."""

    cohort: Cohort
    prediction: Prediction
    cause: int = EVENT

    def between(self, start: float, end: float) -> Floats:
        """Each person's ∫ hazard × at risk."""
        cohort, accrued = self.cohort, np.zeros(len(self.cohort))
        for part in chunks(len(accrued)):
            for step, first, last, per_time in spans(self.prediction, start, end):
                entered = (
                    first if cohort.delayed_entry is None else cohort.delayed_entry[part].clip(first, last)
                )
                time = cohort.time[part].clip(first, last)
                time -= entered
                time *= per_time
                time *= self.prediction._hazard_rise(step, self.cause, part)
                accrued[part] += time
        for after in self._after_competing:
            people = after.stratum.in_cohort(after.people)
            for step, first, last, per_time in spans(self.prediction, start, end):
                rate = per_time * self.prediction._hazard_rise(step, self.cause, people)
                accrued[people] += rate * after.time_at_risk(first, last)
        return accrued

    def influence_through_censoring(self) -> Floats:
        """What estimating G adds to the influences of E. Under delayed entry, G is held fixed."""
        influence = np.zeros(len(self.cohort))
        for after in self._after_competing if self.cohort.delayed_entry is None else ():
            stratum, people = after.stratum, after.stratum.in_cohort(after.people)
            (edges, g), slot = stratum.steps(), stratum.cohort._timeline.slot[after.people]
            by_log_g = np.zeros(len(g))
            for step, first, last, per_time in spans(self.prediction, 0, self.cohort.horizon):
                rate = (
                    self.cohort.weight[people] * per_time * self.prediction._hazard_rise(step, EVENT, people)
                )
                load = head_sums(sums_by(slot, rate / after.g_at_exit, len(g)))[:-1]
                by_log_g += load * g * np.diff(edges.clip(first, last))
                by_log_g -= sums_by(slot, rate * after.time_at_risk(first, last), len(g))
            influence[stratum.members] = stratum.censoring.influence(by_log_g)
        return influence

    @cached_property
    def _after_competing(self) -> list[AfterCompeting]:
        if self.prediction.competing is not None or not self.cohort.is_competing.any():
            return []
        return [AfterCompeting.find(each) for each in strata_of(self.cohort)]


def spans(prediction: Prediction, start: float, end: float) -> Iterator[tuple[int, float, float, float]]:
    """Each step of constant hazard between two times: its number, its bounds there, and 1 / its length."""
    for step, (first, last) in enumerate(prediction._steps(end)):
        if last > start:
            yield step, max(start, first), min(end, last), 1 / (last - first)


def accrued_hazard(cohort: Cohort, prediction: Prediction) -> Floats:
    """Each person's expected number of events."""
    return prediction._shared(cohort, _accrued)


def _accrued(cohort: Cohort, prediction: Prediction) -> Floats:
    return Exposure(cohort._as_entered, prediction).between(0, cohort.horizon)
