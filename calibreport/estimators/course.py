"""Sums of predicted risks at any number of times, in a few passes over the people.

In a step of total hazard Λ, the share of a person's rise in risk that is still to come when the
share v of the step is left is expm1(Λ v) / expm1(Λ). Its power series in v has positive terms only,
so sums over people become one polynomial, exact to rounding.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from .._arrays import Floats, divide
from ..data.prediction import Prediction
from ..data.timeline import EVENT


@dataclass(frozen=True, eq=False)
class Step:
    """A span of constant hazard: each person's rise in risk, and the total hazard that shapes it."""

    start: float
    end: float
    rise: Floats
    hazard: Floats

    def share_left(self, times: Floats) -> Floats:
        return np.clip((self.end - times) / (self.end - self.start), 0, 1)

    def terms(self) -> Iterator[Floats]:
        """Each person's coefficient of v, v², … until they no longer matter. One array is reused."""
        term = self.rise * divide(self.hazard, np.expm1(self.hazard), 1.0)
        largest, power, bound = float(self.hazard.max(initial=0)), 1, 1.0
        while bound > 1e-16:
            yield term
            power += 1
            term *= self.hazard
            term *= 1 / power
            bound *= largest / power


def risk_steps(prediction: Prediction, until: float, cause: int = EVENT) -> Iterator[Step]:
    table = prediction._table(cause)
    for step, (start, end) in enumerate(prediction._steps(until)):
        rise = table[:, step] - table[:, step - 1] if step else table[:, 0]
        yield Step(start, end, rise, prediction._hazard_rises[0][step])


def net_risk_steps(prediction: Prediction, until: float) -> Iterator[Step]:
    """The course of 1 − exp(−H)."""
    free = np.ones(len(prediction))
    for step, (start, end) in enumerate(prediction._steps(until)):
        hazard = prediction._hazard_rise(step)
        rise = free * -np.expm1(-hazard)
        yield Step(start, end, rise, hazard)
        free -= rise


def total_risk(steps: Iterator[Step], weight: Floats, times: Floats) -> Floats:
    """Σ weight × F(t) at each of some increasing times."""
    total = np.zeros(len(times))
    for step in steps:
        series = [0.0, *(float(weight @ term) for term in step.terms())]
        first, last = np.searchsorted(times, [step.start, step.end], side="right")
        total[first:] += weight @ step.rise
        total[first:last] -= polyval(step.share_left(times[first:last]), series)
    return total


def integral_by_risk(prediction: Prediction, edges: Floats, height: Floats) -> Floats:
    """Each person's ∫ g dF, for the step function g that has `height` between `edges`."""
    integral = np.zeros(len(prediction))
    for step in risk_steps(prediction, edges[-1]):
        first = max(int(np.searchsorted(edges, step.start, side="right")) - 1, 0)
        last = int(np.searchsorted(edges, step.end))
        left = step.share_left(edges[first : last + 1])
        power = np.ones(len(left))
        for term in step.terms():
            power *= left
            integral -= (height[first:last] @ np.diff(power)) * term
    return integral
