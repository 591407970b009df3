"""The checked follow-up of a cohort, which every estimator takes."""

import copy
import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Bools, Floats, Ints
from ..errors import InputError
from .checks import finite_array, refuse
from .design import Design
from .timeline import CENSORED, COMPETING, EVENT, EventTimes, Timeline

# Times closer than this share of the horizon differ only by rounding.
TIME_TOLERANCE = 1e-9


class Cohort:
    """Follow-up times and outcomes, the horizon, and how the people were sampled.

    `status` is 0 for censoring, 1 for the event and 2 for a competing event. With
    `risk_type="net"`, competing events count as censoring. `potential_time` is when each
    person's follow-up would have ended without any event. For a sample, give its `design`, and
    as `whole` the follow-up of the cohort that it was drawn from, if that is known.

    >>> Cohort([1, 2, 5, 6], [1, 0, 0, 1], horizon=5).is_case
    array([ True, False, False, False])
    """

    def __init__(
        self,
        time: ArrayLike,
        status: ArrayLike,
        *,
        horizon: float,
        design: Design | None = None,
        risk_type: str = "absolute",
        potential_time: ArrayLike | None = None,
        whole: "Cohort | None" = None,
    ) -> None:
        self.time = finite_array(time, "time")
        codes = finite_array(status, "status", length=len(self))
        refuse(self.time < 0, "time is negative")
        refuse((codes != CENSORED) & (codes != EVENT) & (codes != COMPETING), "status is not 0, 1 or 2")
        if risk_type not in ("absolute", "net"):
            raise InputError(f"risk_type must be 'absolute' or 'net', not {risk_type!r}.")
        self.risk_type = risk_type
        self.status = (codes == EVENT if risk_type == "net" else codes).astype(np.int8)
        self.horizon = _checked_horizon(horizon, self.time)
        self.design = Design.whole_cohort(len(self)) if design is None else design
        if len(self.design.weight) != len(self):
            raise InputError(f"The design has {len(self.design.weight):,} weights for {len(self):,} people.")
        if whole is not None and (whole.horizon, whole.risk_type) != (self.horizon, risk_type):
            raise InputError("whole must have the same horizon and risk_type as its sample.")
        self.whole = whole
        tolerance = TIME_TOLERANCE * self.horizon
        self.potential_time: Floats | None = None
        if potential_time is not None:
            self.potential_time = finite_array(potential_time, "potential_time", length=len(self))
            refuse(self.potential_time < self.time - tolerance, "potential_time is less than time")
        self._timeline = Timeline.sort(self.time, self.status, self.weight, tolerance)

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"<Cohort of {len(self):,} people, {self.is_case.sum():,} cases by {self.horizon:g}>"

    @property
    def weight(self) -> Floats:
        return self.design.weight

    @cached_property
    def size(self) -> float:
        """How many people the rows represent."""
        return float(self.weight.sum())

    @cached_property
    def is_case(self) -> Bools:
        """Has the event at or before the horizon."""
        return self._exits_by_horizon(EVENT)

    @cached_property
    def is_competing(self) -> Bools:
        """Has a competing event at or before the horizon."""
        return self._exits_by_horizon(COMPETING)

    @cached_property
    def is_unknown(self) -> Bools:
        """Is censored before the horizon. Censoring exactly at it makes a control."""
        early = self._timeline.slot < self._timeline.before(self.horizon)
        return np.asarray((self.status == CENSORED) & early)

    @cached_property
    def is_control(self) -> Bools:
        return ~(self.is_case | self.is_unknown)

    @cached_property
    def _events(self) -> EventTimes:
        return EventTimes.find(self._timeline, self.is_case | self.is_competing)

    @property
    def _observed(self) -> "Cohort":
        """All the follow-up that is known."""
        return self if self.whole is None else self.whole

    def at(self, horizon: float) -> "Cohort":
        """The same people, seen at another horizon."""
        if horizon == self.horizon:
            return self
        other = self._uncached()
        other.horizon = float(horizon)
        other.whole = None if self.whole is None else self.whole.at(horizon)
        return other

    def take(self, people: ArrayLike) -> "Cohort":
        """A subgroup, by positions or by a mask. Its variances still allow for the whole design."""
        chosen = positions(people)
        return self._take(chosen, self.design._take(chosen), None)

    def _take(self, people: Ints, design: Design, whole: "Cohort | None") -> "Cohort":
        other = self._uncached()
        other.design, other.whole = design, whole
        other._timeline = self._timeline.take(people, design.weight)
        other.time, other.status = self.time[people], other._timeline.status
        if self.potential_time is not None:
            other.potential_time = self.potential_time[people]
        return other

    def _uncached(self) -> "Cohort":
        other = copy.copy(self)
        for name, member in vars(Cohort).items():
            if isinstance(member, cached_property):
                vars(other).pop(name, None)
        return other

    def _exits_by_horizon(self, status: int) -> Bools:
        return np.asarray(
            (self.status == status) & (self._timeline.slot < self._timeline.through(self.horizon))
        )


def positions(people: ArrayLike) -> Ints:
    chosen = np.asarray(people)
    return np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.intp, copy=False)


def _checked_horizon(horizon: float, time: Floats) -> float:
    if not len(time):
        raise InputError("The cohort has no people.")
    if not 0 < horizon < math.inf:
        raise InputError(f"The horizon must be a positive time, not {horizon!r}.")
    if horizon * (1 - TIME_TOLERANCE) > time.max():
        raise InputError(f"The horizon, {horizon:g}, is past the last follow-up time, {time.max():g}.")
    return float(horizon)
