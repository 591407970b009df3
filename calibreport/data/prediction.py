"""A model's checked predictions, and their course between the times at which they were made."""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Ints, divide, sums_by, tie_codes
from ..errors import InputError
from .checks import finite_array, refuse
from .cohort import TIME_TOLERANCE, positions
from .timeline import EVENT

# Inside a logarithm, and nowhere else, risks keep this far from 0 and 1.
LINK_FLOOR = 1e-8


@dataclass(frozen=True, eq=False)
class Ranking:
    """Risks sorted once: the distinct values, and each person's rank among them."""

    values: Floats
    rank: Ints

    @classmethod
    def sort(cls, risk: Floats) -> "Ranking":
        order = np.argsort(risk)
        ordered = risk[order]
        codes, starts = tie_codes(ordered)
        rank = np.empty_like(codes)
        rank[order] = codes
        return cls(ordered[starts], rank)

    def sums(self, per_person: Floats) -> Floats:
        """The total at each distinct risk, lowest risk first."""
        return sums_by(self.rank, per_person, len(self.values))


class Prediction:
    """Each person's predicted risk at one or more times.

    `risk` has a row per person and a column per time; `competing`, if given, is the same for the
    competing event. Between the times, and from zero, the cause-specific hazards are constant.
    Nothing is extrapolated. A risk that falls, or causes that sum past 1, are refused when the
    excess is more than `tolerance`.

    >>> Prediction([0.19, 0.36], times=2).risk_at(1).round(3)
    array([0.1, 0.2])
    """

    def __init__(
        self,
        risk: ArrayLike,
        *,
        times: ArrayLike,
        competing: ArrayLike | None = None,
        tolerance: float = 1e-6,
    ) -> None:
        self.times = finite_array(np.atleast_1d(times), "times")
        if not len(self.times) or (np.diff(self.times, prepend=0) <= 0).any():
            raise InputError(f"times must be positive and increasing, not {self.times.tolist()}.")
        self.risk = self._checked(risk, "risk", None, tolerance)
        self.competing: Floats | None = None
        if competing is not None:
            self.competing = self._checked(competing, "competing", len(self), tolerance)
            refuse(self.risk[:, -1] + self.competing[:, -1] > 1 + tolerance, "The two risks sum past 1")
        self._rankings: dict[float, Ranking] = {}

    @classmethod
    def _of_checked(cls, risk: Floats, times: Floats, competing: Floats | None) -> "Prediction":
        """Takes over tables that were checked already, without a copy."""
        prediction = cls.__new__(cls)
        prediction.risk, prediction.times, prediction.competing = risk, times, competing
        prediction._rankings = {}
        return prediction

    def _checked(self, values: ArrayLike, name: str, length: int | None, tolerance: float) -> Floats:
        risk = finite_array(values, name, length=length, dimensions=2)
        risk = risk[:, None] if risk.ndim == 1 else risk
        if risk.shape[1] != len(self.times):
            raise InputError(f"{name} has {risk.shape[1]} columns for {len(self.times)} times.")
        refuse((risk < 0) | (risk > 1), f"{name} is outside 0 to 1")
        for column in range(1, risk.shape[1]):
            refuse(risk[:, column] < risk[:, column - 1] - tolerance, f"{name} falls over time")
        return risk

    def __len__(self) -> int:
        return len(self.risk)

    def __repr__(self) -> str:
        return f"<Prediction for {len(self):,} people at {', '.join(f'{t:g}' for t in self.times)}>"

    def take(self, people: ArrayLike) -> "Prediction":
        """The predictions of a subgroup, by positions or by a mask."""
        chosen = positions(people)
        other = copy.copy(self)
        vars(other).pop("_hazard_rises", None)
        other._rankings = {}
        other.risk = self.risk.T.take(chosen, axis=1).T
        other.competing = None if self.competing is None else self.competing.T.take(chosen, axis=1).T
        return other

    def risk_at(self, time: float | Floats, *, cause: int = EVENT) -> Floats:
        """F at one time, or at each person's own."""
        table = self._table(cause)
        self._require(time)
        if np.ndim(time) == 0:
            (given,) = np.nonzero(np.abs(self.times - time) <= TIME_TOLERANCE * self.times)
            if len(given):
                return table[:, given[0]]
        risk = np.zeros(len(self))
        for step, (start, end) in enumerate(self._steps(np.max(time, initial=0))):
            passed = np.clip((time - start) / (end - start), 0, 1)
            total = self._hazard_rises[0][step]
            rise = table[:, step] - table[:, step - 1] if step else table[:, 0]
            # As the total hazard of a step goes to zero, risk becomes linear in it.
            decay = -np.maximum(total, 1e-100)
            risk += rise * (np.expm1(decay * passed) / np.expm1(decay))
        return risk

    def hazard_at(self, time: float | Floats, *, cause: int = EVENT) -> Floats:
        """The cumulative hazard H at one time, or at each person's own."""
        self._require(time)
        hazard = np.zeros(len(self))
        for step, (start, end) in enumerate(self._steps(np.max(time, initial=0))):
            hazard += self._hazard_rise(step, cause) * np.clip((time - start) / (end - start), 0, 1)
        return hazard

    def _ranking(self, time: float) -> Ranking:
        if time not in self._rankings:
            self._rankings[time] = Ranking.sort(self.risk_at(time))
        return self._rankings[time]

    def _steps(self, until: float) -> list[tuple[float, float]]:
        """The spans of constant hazard that start before `until`."""
        starts = [0.0, *self.times[:-1].tolist()]
        spans = zip(starts, self.times.tolist(), strict=True)
        return [(start, end) for start, end in spans if start < until * (1 - TIME_TOLERANCE)]

    def _hazard_rise(self, step: int, cause: int = EVENT) -> Floats:
        total, event = self._hazard_rises
        if cause == EVENT:
            return np.asarray(event[step])
        self._table(cause)
        return np.asarray(total[step] - event[step])

    @cached_property
    def _hazard_rises(self) -> tuple[Floats, Floats]:
        """By step and person: the rise of the total cumulative hazard, and of the event's."""
        total = np.empty(self.risk.T.shape)
        event = total if self.competing is None else np.empty_like(total)
        reached = np.zeros(len(self))
        for step in range(len(self.times)):
            either = self.risk[:, step] + (0 if self.competing is None else self.competing[:, step])
            now = np.maximum(-np.log1p(-np.minimum(either, 1 - LINK_FLOOR)), reached)
            total[step], reached = now - reached, now
            if self.competing is not None:
                own, other = _rise(self.risk, step), _rise(self.competing, step)
                event[step] = total[step] * divide(own, own + other)
        return total, event

    def _table(self, cause: int) -> Floats:
        table = self.risk if cause == EVENT else self.competing
        if table is None:
            raise InputError("This prediction has no risks of the competing event.")
        return table

    def _require(self, time: float | Floats) -> None:
        latest = np.max(time, initial=0)
        if latest > self.times[-1] * (1 + TIME_TOLERANCE):
            raise InputError(f"The predictions end at time {self.times[-1]:g}, but {latest:g} is needed.")


def _rise(risk: Floats, step: int) -> Floats:
    return np.maximum(risk[:, step] - risk[:, step - 1], 0) if step else risk[:, 0]
