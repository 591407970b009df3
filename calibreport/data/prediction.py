"""A model's checked predictions, and their course between the times at which they were made."""

import copy
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import (
    Floats,
    Ints,
    chunks,
    divide,
    head_sums,
    quantiles_of_sums,
    sort_with_order,
    sums_by,
    tie_codes,
)
from ..errors import InputError
from .checks import finite_array, refuse
from .cohort import TIME_TOLERANCE, Cohort, positions
from .timeline import COMPETING, EVENT

# Inside a logarithm, and nowhere else, risks keep at least this far from 0 and 1.
LINK_FLOOR = 1e-8

Made = TypeVar("Made")


@dataclass(frozen=True, eq=False)
class Ranking:
    """Risks sorted once: the distinct values, and each person's rank among them."""

    values: Floats
    rank: Ints
    is_score: bool = False
    _last_below: list[Floats] = field(default_factory=list)

    @classmethod
    def sort(cls, risk: Floats, is_score: bool = False) -> "Ranking":
        ordered, order = sort_with_order(risk)
        codes, starts = tie_codes(ordered)
        rank = np.empty_like(codes)
        rank[order] = codes
        return cls(ordered[starts], rank, is_score)

    def sums(self, per_person: Floats) -> Floats:
        """The total at each distinct risk, lowest risk first."""
        return sums_by(self.rank, per_person, len(self.values))

    def below(self, weight: Floats) -> Floats:
        """The weight below each rank, then the total. It is kept for the next call with the same weights."""
        if not self._last_below or self._last_below[0] is not weight:
            self._last_below[:] = weight, head_sums(self.sums(weight))
        return self._last_below[1]

    def bands(self, edges: Ints, ranks: Ints | None = None) -> Ints:
        """For everyone, or for some ranks: the band of ranks, between `edges`, that holds it."""
        ranks = self.rank if ranks is None else ranks
        if len(ranks) < len(self.values) / 4 and len(edges) < 256:
            return np.searchsorted(edges[1:-1], ranks, side="right")
        # A table of narrow integers stays in the cache, where looking people up at random is quick.
        numbers = np.arange(len(edges) - 1, dtype=np.min_scalar_type(len(edges)))
        return np.repeat(numbers, np.diff(edges))[ranks].astype(np.intp)

    def quantiles(self, weight: Floats, shares: ArrayLike) -> Floats:
        return quantiles_of_sums(self.values, self.below(weight)[1:], shares)


class Prediction:
    """Each person's predicted risk at one or more times.

    Between the times, and from zero, the cause-specific hazards are constant. Nothing is extrapolated.

    Parameters
    ----------
    risk
        A row for each person and a column for each time.
    times
        The times that the columns are for.
    competing
        The same table for the competing event.
    tolerance
        A risk that falls, or causes that sum past 1, are refused when the excess is more than this.
    rounded_to
        The unit that the risks were rounded to, such as 0.01. Inside a link function or a hazard, a risk
        of 0 or 1 then moves in by a quarter of it, to the middle of the risks that round to it.

    Examples
    --------
    >>> Prediction([0.19, 0.36], times=2).risk_at(1).round(3)
    array([0.1, 0.2])
    """

    is_score = False
    rounded_to = 0.0

    def __init__(
        self,
        risk: ArrayLike,
        *,
        times: ArrayLike,
        competing: ArrayLike | None = None,
        tolerance: float = 1e-6,
        rounded_to: float = 0.0,
    ) -> None:
        if not 0 <= rounded_to <= 1:
            raise InputError(f"rounded_to must lie between 0 and 1, not {rounded_to!r}.")
        self.rounded_to = rounded_to
        self.times = finite_array(np.atleast_1d(times), "times")
        if not len(self.times) or (np.diff(self.times, prepend=0) <= 0).any():
            raise InputError(f"times must be positive and increasing, not {self.times.tolist()}.")
        self.risk = self._checked(risk, "risk", None, tolerance)
        self.competing: Floats | None = None
        if competing is not None:
            self.competing = self._checked(competing, "competing", len(self), tolerance)
            refuse(self.risk[:, -1] + self.competing[:, -1] > 1 + tolerance, "The two risks sum past 1")
        self._forget()

    @classmethod
    def of_score(cls, score: ArrayLike) -> "Prediction":
        """A points score or a linear predictor: it ranks people, but states no risk.

        Measures of ranking take it at any horizon. Those of calibration refuse it.

        Parameters
        ----------
        score
            A number for each person, higher for higher risk.

        Returns
        -------
        Prediction

        Examples
        --------
        >>> Prediction.of_score([-1, 4, 12]).is_score
        True
        """
        prediction = cls._of_checked(finite_array(score, "score")[:, None] + 0.0, np.array([np.inf]), None)
        prediction.is_score = True
        return prediction

    @classmethod
    def _of_checked(
        cls, risk: Floats, times: Floats, competing: Floats | None, rounded_to: float = 0.0
    ) -> "Prediction":
        """Takes over tables that were checked already, without a copy."""
        prediction = cls.__new__(cls)
        prediction.risk, prediction.times, prediction.competing = risk, times, competing
        prediction.rounded_to = rounded_to
        prediction._forget()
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
        if self.is_score:
            return f"<Score for {len(self):,} people>"
        return f"<Prediction for {len(self):,} people at {', '.join(f'{t:g}' for t in self.times)}>"

    def take(self, people: ArrayLike) -> "Prediction":
        """The predictions of a subgroup, by positions or by a mask."""
        chosen = positions(people)
        other = copy.copy(self)
        other._forget()
        other.risk = self.risk.T.take(chosen, axis=1).T
        other.competing = None if self.competing is None else self.competing.T.take(chosen, axis=1).T
        return other

    def risk_at(self, time: float | Floats, *, cause: int = EVENT) -> Floats:
        """F at one time, or at each person's own."""
        self._require_risks()
        table = self._table(cause)
        self._require(time)
        if np.ndim(time) == 0:
            (given,) = np.nonzero(np.abs(self.times - time) <= TIME_TOLERANCE * self.times)
            if len(given):
                return table[:, given[0]]
        starts, risk = np.append(0, self.times[:-1]), np.empty(len(self))
        for part in chunks(len(self)):
            own = np.broadcast_to(time, len(self))[part]
            step = sum((own > start for start in starts[1:]), np.zeros(len(own), dtype=np.intp))
            person = np.arange(len(own))
            before = table[part][person, step - 1] * (step > 0)
            passed = np.minimum((own - starts[step]) / (self.times - starts)[step], 1)
            # As the total hazard of a step goes to zero, risk becomes linear in it.
            decay = -np.maximum(sum(each[:, part][step, person] for each in self._hazard_rises), 1e-100)
            risk[part] = before + (table[part][person, step] - before) * (
                np.expm1(decay * passed) / np.expm1(decay)
            )
        return risk

    def hazard_at(self, time: float | Floats, *, cause: int = EVENT) -> Floats:
        """The cumulative hazard H at one time, or at each person's own."""
        self._require_risks()
        self._require(time)
        hazard, steps = np.zeros(len(self)), self._steps(np.max(time, initial=0))
        for part in chunks(len(self)):
            own = time if np.ndim(time) == 0 else np.asarray(time)[part]
            for step, (start, end) in enumerate(steps):
                hazard[part] += self._hazard_rise(step, cause, part) * np.clip(
                    (own - start) / (end - start), 0, 1
                )
        return hazard

    def _shared(self, cohort: Cohort, make: "Callable[[Cohort, Prediction], Made]") -> Made:
        """What `make` gives. Each thread's last is kept, as estimators that run in turn often share it."""
        last = self._last_made.pop(thread := threading.get_ident(), None)
        if last is None or last[0] is not cohort or last[1] is not make:
            del last
            last = cohort, make, make(cohort, self)
        self._last_made[thread] = last
        return last[2]

    def _forget(self) -> None:
        """Free all that was worked out from the risks."""
        vars(self).pop("_hazard_rises", None)
        self._rankings: dict[float, Ranking] = {}
        # By cause and number of steps: the last weights, and the power series of the summed risk with them.
        self._series: dict[tuple[int, int], tuple[Floats, Floats]] = {}
        self._last_made: dict[int, tuple[Cohort, object, Any]] = {}

    @property
    def _floor(self) -> float:
        """How far a risk keeps from 0 and 1 inside a link function or a hazard."""
        return max(self.rounded_to / 4, LINK_FLOOR)

    def _ranked_by(self, time: float) -> Floats:
        """Each person's risk, or their score."""
        return self.risk[:, 0] if self.is_score else self.risk_at(time)

    def _require_risks(self) -> None:
        if self.is_score:
            raise InputError("A score states no risk, so only measures of ranking apply to it.")

    def _ranking(self, time: float) -> Ranking:
        if time not in self._rankings:
            self._rankings[time] = Ranking.sort(self._ranked_by(time), self.is_score)
        return self._rankings[time]

    def _steps(self, until: float) -> list[tuple[float, float]]:
        """The spans of constant hazard that start before `until`."""
        starts = [0.0, *self.times[:-1].tolist()]
        spans = zip(starts, self.times.tolist(), strict=True)
        return [(start, end) for start, end in spans if start < until * (1 - TIME_TOLERANCE)]

    def _hazard_rise(self, step: int, cause: int = EVENT, people: slice | Ints = slice(None)) -> Floats:
        self._table(cause)
        return np.asarray(self._hazard_rises[cause - EVENT][step, people])

    def _total_hazard_rise(self, step: int, people: slice) -> Floats:
        event, *competing = (each[step, people] for each in self._hazard_rises)
        return np.asarray(event + competing[0] if competing else event)

    @cached_property
    def _hazard_rises(self) -> Floats:
        """By cause, step and person: the rise of the cumulative hazard."""
        self._require_risks()
        rises = np.empty((1 if self.competing is None else 2, *self.risk.T.shape))
        least = self.rounded_to / 4 * self.times / self.times[-1]
        for part in chunks(len(self)):
            risk, competing = self.risk[part], None if self.competing is None else self.competing[part]
            risk, reached = np.maximum(risk, least) if self.rounded_to else risk, np.zeros(len(risk))
            for step in range(len(self.times)):
                either = risk[:, step] if competing is None else risk[:, step] + competing[:, step]
                now = np.maximum(-np.log1p(-np.minimum(either, 1 - self._floor)), reached)
                total, reached = now - reached, now
                if competing is None:
                    rises[0, step, part] = total
                else:
                    own, other = _rise(risk, step), _rise(competing, step)
                    rises[0, step, part] = event = total * divide(own, own + other)
                    rises[1, step, part] = total - event
        return rises

    def _at_horizon(self, horizon: float) -> "Prediction":
        """The event's risks for one time alone, which are quicker to take apart."""
        if self.is_score:
            return self
        return Prediction._of_checked(
            self.risk_at(horizon)[:, None], np.array([horizon]), None, self.rounded_to
        )

    def _with_causes_swapped(self) -> "Prediction":
        """The competing event as the event."""
        swapped = Prediction._of_checked(self._table(COMPETING), self.times, self.risk)
        vars(swapped)["_hazard_rises"] = self._hazard_rises[::-1]
        return swapped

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
