"""Sums of predicted risks at any number of times, in a few passes over the people.

In a step of total hazard Λ, the share of a person's rise in risk that is still to come when the
share v of the step is left is expm1(Λ v) / expm1(Λ). Its power series in v has positive terms only,
so sums over people become one polynomial, exact to rounding.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.polynomial import polyval

from ..._arrays import Floats, chunks, divide
from ...data.prediction import Prediction
from ...data.timeline import EVENT

# Enough for the largest hazard of a step, which is −log(LINK_FLOOR).
_MOST_POWERS = 100


@dataclass(frozen=True, eq=False)
class Step:
    """One span of constant hazard for some people: their total hazard Λ, and their rise × Λ / expm1(Λ)."""

    number: int
    people: slice
    hazard: Floats
    first_term: Floats

    def terms(self) -> Iterator[tuple[int, float, Floats]]:
        """Each power of v that matters, with a factor and an array whose product is its coefficients."""
        term = self.first_term
        largest, power, factor = float(self.hazard.max()), 1, 1.0
        while largest ** (power - 1) * factor > 1e-15:
            yield power, factor, term
            power += 1
            factor /= power
            term *= self.hazard


def _risk_steps(prediction: Prediction, until: float, cause: int = EVENT) -> Iterator[Step]:
    for part in chunks(len(prediction)):
        table = prediction._table(cause)[part]
        for step in range(len(prediction._steps(until))):
            rise = table[:, step] - table[:, step - 1] if step else table[:, 0]
            hazard = prediction._total_hazard_rise(step, part)
            yield Step(step, part, hazard, rise * divide(hazard, np.expm1(hazard), 1.0))


def _net_risk_steps(prediction: Prediction, until: float) -> Iterator[Step]:
    """The course of 1 − exp(−H)."""
    for part in chunks(len(prediction)):
        free = np.ones(len(prediction.risk[part]))
        for step in range(len(prediction._steps(until))):
            hazard = prediction._hazard_rise(step, EVENT, part)
            free *= np.exp(-hazard)
            yield Step(step, part, hazard, free * hazard)


def total_risk(prediction: Prediction, weight: Floats, times: Floats, cause: int = EVENT) -> Floats:
    """Σ weight × F(t) at each of some increasing times."""
    key = cause, len(prediction._steps(times[-1]))
    if key not in prediction._series or prediction._series[key][0] is not weight:
        prediction._series[key] = (
            weight,
            _series(prediction, _risk_steps(prediction, times[-1], cause), weight),
        )
    return _totals(prediction, prediction._series[key][1], times)


def total_net_risk(prediction: Prediction, weight: Floats, times: Floats) -> Floats:
    """Σ weight × (1 − exp(−H(t))) at each of some increasing times."""
    return _totals(prediction, _series(prediction, _net_risk_steps(prediction, times[-1]), weight), times)


def _series(prediction: Prediction, steps: Iterator[Step], weight: Floats) -> Floats:
    """For each step, the coefficients of the polynomial in v."""
    series = np.zeros((len(prediction.times), _MOST_POWERS))
    for step in steps:
        for power, factor, term in step.terms():
            series[step.number, power] += factor * weight[step.people].dot(term)
    return series


def _totals(prediction: Prediction, series: Floats, times: Floats) -> Floats:
    total = np.zeros(len(times))
    for coefficients, (start, end) in zip(series, prediction._steps(times[-1]), strict=False):
        first, last = np.searchsorted(times, [start, end], side="right")
        total[first:] += coefficients.sum()
        coefficients = coefficients[: np.flatnonzero(coefficients).max(initial=0) + 1]
        for part in chunks(last - first):
            total[first:last][part] -= polyval(_share_left(start, end, times[first:last][part]), coefficients)
    return total


def integral_by_risk(prediction: Prediction, edges: Floats, height: Floats) -> Floats:
    """Each person's ∫ g dF, for the step function g that has `height` between `edges`."""
    spans, integral = prediction._steps(edges[-1]), np.zeros(len(prediction))

    @cache
    def moment(number: int, power: int) -> float:
        start, end = spans[number]
        first, last = (
            max(int(np.searchsorted(edges, start, side="right")) - 1, 0),
            np.searchsorted(edges, end),
        )
        return float(height[first:last] @ np.diff(_share_left(start, end, edges[first : last + 1]) ** power))

    for step in _risk_steps(prediction, edges[-1]):
        for power, factor, term in step.terms():
            integral[step.people] -= moment(step.number, power) * factor * term
    return integral


def _share_left(start: float, end: float, times: Floats) -> Floats:
    return np.clip((end - times) / (end - start), 0, 1)
