"""A baseline table, and the absolute risks that follow from two of them."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from ..._arrays import Floats, chunks
from ...data.cohort import TIME_TOLERANCE
from ...errors import InputError
from .. import fields
from ..fields import Definition, Pairs
from ..predicting.risks import Risks

_DIRECTIONS = {
    "baseline_survival": "start at 1, stay above 0 and never rise",
    "baseline_risk": "start at 0, stay below 1 and never fall",
    "baseline_cumulative_hazard": "start at 0 and never fall",
}


class Baseline:
    """The cumulative hazard of a person whose linear predictor is zero, from exactly one of three tables."""

    def __init__(self, is_step: bool, **tables: Pairs) -> None:
        self._key, table = fields.one_of(**tables)
        self._given = times, given = fields.series(table, self._key, "time")
        with np.errstate(divide="ignore", invalid="ignore"):
            hazards = {"baseline_survival": -np.log(given), "baseline_risk": -np.log1p(-given)}
            hazard = hazards.get(self._key, given)
            wrong = ~np.isfinite(hazard) | (np.diff(hazard, prepend=0) < 0)
        wrong[0] |= times[0] == 0 and hazard[0] != 0 and not is_step
        if wrong.any():
            at = int(np.argmax(wrong))
            others = " or ".join(key for key in tables if key != self._key)
            raise InputError(
                f"{self._key} must {_DIRECTIONS[self._key]}, but it is {given[at]:g} at time {times[at]:g}. "
                f"Give proportions, not percentages. If the table holds something else, call it {others}."
            )
        if times[-1] == 0:
            raise InputError(f"{self._key} needs a time after 0.")
        self.is_step = is_step
        self.times = times if times[0] == 0 else np.append(0.0, times)
        self._hazard = (hazard if times[0] == 0 else np.append(0.0, hazard)) + 0.0

    def definition(self) -> Definition:
        return {self._key: fields.plain_series(*self._given)}

    def at(self, times: Floats) -> Floats:
        if self.is_step:
            return self._hazard[np.searchsorted(self.times, times * (1 + TIME_TOLERANCE), side="right") - 1]
        return np.interp(times, self.times, self._hazard)

    def risks(self, relative: Floats, times: Floats) -> Risks:
        """1 − exp(−relative × H₀)."""
        table = np.multiply.outer(-self.at(times), relative)
        np.expm1(table, out=table)
        return Risks(np.negative(table, out=table).T)


def competing_risks(baselines: list[Baseline], relative: list[Floats], times: Floats) -> Risks:
    """Each cause's absolute risk: exactly for constant hazards, and by the product limit for steps."""
    knots = np.concatenate([each.times for each in baselines])
    knots = np.union1d(knots[knots < times[-1]], times)
    rises = np.array([np.diff(each.at(knots), prepend=0) for each in baselines]).T
    wanted = np.isin(knots, times).tolist()
    risks = Risks.empty(len(relative[0]), len(times), competing=True)
    for people in chunks(len(relative[0])):
        steps = (_by_jumps if baselines[0].is_step else _by_spans)([r[people] for r in relative], rises)
        for column, state in enumerate(compress(steps, wanted)):
            for table, risk in zip(risks.tables, state, strict=True):
                table[people, column] = risk
    return risks


def _by_spans(relative: list[Floats], rises: Floats) -> Iterator[Floats]:
    risks, free = np.zeros((2, len(relative[0]))), np.ones(len(relative[0]))
    for event, competing in rises:
        advance(risks, free, relative[0] * event, relative[1] * competing)
        yield risks


def advance(risks: Floats, free: Floats, event: Floats, competing: Floats) -> None:
    """Move both risks, and the share free of both, through a span with these cumulative hazards."""
    total = event + competing
    leaving = np.expm1(-total)
    leaving *= free
    free += leaving
    leaving /= np.maximum(total, 1e-300, out=total)
    risks[0] -= leaving * event
    risks[1] -= leaving * competing


def _by_jumps(relative: list[Floats], rises: Floats) -> Iterator[Floats]:
    risks, free = np.zeros((2, len(relative[0]))), np.ones(len(relative[0]))
    largest = np.array([np.fmax.reduce(each, initial=0) for each in relative])
    for rise, is_small in zip(rises.tolist(), (rises @ largest <= 1).tolist(), strict=True):
        # A jump cannot take more people than are left.
        at_risk = free if is_small else free / np.maximum(np.dot(rise, relative), 1)
        leaving = [(cause, at_risk * relative[cause]) for cause in (0, 1) if rise[cause]]
        for cause, share in leaving:
            share *= rise[cause]
            risks[cause] += share
            free -= share
        if not is_small:
            np.maximum(free, 0, out=free)
        yield risks
