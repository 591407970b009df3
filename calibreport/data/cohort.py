"""The checked follow-up of a cohort, which every estimator takes."""

import copy
import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Bools, Floats, Ints, members_by
from ..errors import InputError
from .censoring_strata import CensoringStrata
from .checks import finite_array, refuse
from .delayed_entry import LateRiskSets, TimeZeroDesign
from .design import Design
from .sampling import marks
from .timeline import CENSORED, COMPETING, EVENT, EventTimes, Timeline

# Times closer than this share of the horizon differ only by rounding.
TIME_TOLERANCE = 1e-9
# Under delayed entry, no risk can be estimated if nobody is observed for more than this share of the horizon.
MOST_UNOBSERVED = 0.05


class Cohort:
    """Follow-up times and outcomes, the horizon, and how the people were sampled.

    Parameters
    ----------
    time
        Each person's follow-up, from when the prediction was made.
    status
        0 for censoring, 1 for the event and 2 for a competing event.
    horizon
        The time that the risks are for.
    design
        The sampling design and any clusters. By default, a whole cohort of independent people.
    risk_type
        "absolute", or "net", under which competing events count as censoring.
    potential_time
        When each person's follow-up would have ended without any event.
    whole
        For a sample, the follow-up of the cohort that it was drawn from. The overall observed risk and
        counts then rest on it, unless there are clusters, delayed entry, or strata that it does not have.
    delayed_entry
        When observation began: a person is at risk in (entry, time]. `weight` and `size` are then those
        of the people at time zero, which include the ones who had an event before they could enter.
    censoring_strata
        A label for each person. Censoring weights are estimated within each level.

    Examples
    --------
    >>> Cohort([1, 2, 5, 6], [1, 0, 0, 1], horizon=5).is_case
    array([ True, False, False, False])
    """

    is_binary = False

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
        delayed_entry: ArrayLike | None = None,
        censoring_strata: ArrayLike | None = None,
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
        tolerance = TIME_TOLERANCE * self.horizon
        self.potential_time: Floats | None = None
        if potential_time is not None:
            self.potential_time = finite_array(potential_time, "potential_time", length=len(self))
            refuse(self.potential_time < self.time - tolerance, "potential_time is less than time")
        self._timeline = Timeline.sort(self.time, self.status, self.weight, tolerance)
        self.delayed_entry: Floats | None = None
        if delayed_entry is not None:
            self.delayed_entry = entry = finite_array(delayed_entry, "delayed_entry", length=len(self))
            refuse(entry < 0, "delayed_entry is negative")
            refuse((entry > 0) & (entry >= self.time - tolerance), "delayed_entry is not before time")
        self._cells: CensoringStrata | None = None
        if censoring_strata is not None:
            self._cells = CensoringStrata.of_labels(censoring_strata, len(self))
        lacks_strata = whole is not None and whole._cells is None and self._cells is not None
        is_usable = delayed_entry is None and self.design._cluster is None and not lacks_strata
        self.whole = whole if is_usable else None
        self._weigh_for_entry()

    @classmethod
    def binary(
        cls, outcome: ArrayLike, *, design: Design | None = None, whole: "Cohort | None" = None
    ) -> "Cohort":
        """People with a yes/no outcome and no follow-up. Their predictions are made with `times=1`.

        Parameters
        ----------
        outcome
            1 for those who have the outcome, else 0.
        design, whole
            As for `Cohort`.

        Returns
        -------
        Cohort

        Examples
        --------
        >>> Cohort.binary([1, 0, 0]).is_control
        array([False,  True,  True])
        """
        status = marks(outcome, "outcome")
        cohort = cls(np.ones(len(status)), status, horizon=1, design=design, whole=whole)
        cohort.is_binary = True
        return cohort

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        by_when = "" if self.is_binary else f" by {self.horizon:g}"
        return f"<Cohort of {len(self):,} people, {self.is_case.sum():,} cases{by_when}>"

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
    def _kept(self) -> dict[object, Any]:
        """What estimators have worked out from these people alone."""
        return {}

    @cached_property
    def _events(self) -> EventTimes:
        return EventTimes.find(self._timeline, self.is_case | self.is_competing)

    @property
    def _observed(self) -> "Cohort":
        """All the follow-up that is known."""
        return self if self.whole is None else self.whole

    @property
    def _as_entered(self) -> "Cohort":
        """Under delayed entry, the people with their sampling weights alone: what events are counted in."""
        if not isinstance(self.design, TimeZeroDesign):
            return self
        if "as entered" not in self._timeline.kept:
            self._timeline.kept["as entered"] = self._uncached()._reweigh(self.design.observed)
        entered: Cohort = self._timeline.kept["as entered"]
        return entered.at(self.horizon)

    @property
    def _is_unobserved(self) -> bool:
        """Whether delayed entry leaves a stretch of time with nobody at risk."""
        design = self.design
        return isinstance(design, TimeZeroDesign) and design.unobserved_time > MOST_UNOBSERVED * self.horizon

    @cached_property
    def _stratum_of_cell(self) -> Ints:
        """Neighbours are merged until each stratum is observed from the start and to the horizon."""
        assert self._cells is not None
        needed = [self.is_control & ~self.is_competing]
        if self.delayed_entry is not None:
            needed.append(self.delayed_entry <= MOST_UNOBSERVED * self.horizon)
        return self._cells.merged(*needed)

    @cached_property
    def _several_strata(self) -> "list[tuple[Ints | slice, Cohort]]":
        if self._cells is None or not self._stratum_of_cell.any():
            return []
        stratum, unstratified = self._stratum_of_cell, self._uncached()
        unstratified._cells = None
        members = members_by(stratum[self._cells.cell], int(stratum.max()) + 1)
        return [(each, unstratified._part(each)) for each in members]

    @property
    def _strata(self) -> "list[tuple[Ints | slice, Cohort]]":
        """The members of each censoring stratum, and their own cohort."""
        return self._several_strata or [(slice(None), self)]

    def _with_strata(self, cells: CensoringStrata | None) -> "Cohort":
        """The same people in other censoring strata. Nobody's risk is known outside a sample."""
        other = self._as_entered._uncached()
        other._cells = cells
        if other.whole is not None:
            other.whole = None if cells is not None else other.whole._with_strata(None)
        return other._weigh_for_entry()

    def _with_clusters(self, cluster: Ints) -> "Cohort":
        other = self._as_entered._uncached()
        other.design, other.whole = other.design.clustered(cluster), None
        return other._weigh_for_entry()

    def _with_causes_swapped(self) -> "Cohort":
        """The competing event as the event."""
        other = self._as_entered._uncached()
        other.status = np.array([CENSORED, COMPETING, EVENT], dtype=np.int8)[self.status]
        other._timeline = other._timeline.with_causes_swapped(other.status)
        other.whole = None if self.whole is None else self.whole._with_causes_swapped()
        vars(other)["_events"] = self._events
        return other._weigh_for_entry()

    def _weigh_for_entry(self) -> "Cohort":
        """Changes a new cohort in place."""
        if (entry := self.delayed_entry) is None or not len(self):
            return self
        strata = [(each, LateRiskSets(part._timeline, entry[each])) for each, part in self._strata]
        return self._reweigh(TimeZeroDesign.estimate(self.design, strata, self.horizon))

    def _reweigh(self, design: Design) -> "Cohort":
        """Changes a new cohort in place."""
        self._forget()
        self.design, self._timeline = design, replace(self._timeline, weight=design.weight)
        return self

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
        return self._as_entered._part(positions(people))._weigh_for_entry()

    def _part(self, people: Ints) -> "Cohort":
        """Some of the people, with the weights that they have here."""
        return self._take(people, self.design._take(people), None)

    def _take(self, people: Ints, design: Design, whole: "Cohort | None") -> "Cohort":
        other = self._uncached()
        other.design, other.whole = design, whole
        other._timeline = self._timeline.take(people, design.weight)
        other.time, other.status = self.time[people], other._timeline.status
        if self.potential_time is not None:
            other.potential_time = self.potential_time[people]
        if self.delayed_entry is not None:
            other.delayed_entry = self.delayed_entry[people]
        if self._cells is not None:
            other._cells = self._cells.take(people)
        return other

    def _uncached(self) -> "Cohort":
        other = copy.copy(self)
        other._forget()
        return other

    def _free_memory(self) -> None:
        """Of all that was worked out, keep the estimates alone."""
        estimates = {key: each for key, each in self._kept.items() if isinstance(key, tuple)}
        self._forget()
        self._timeline = replace(self._timeline)
        self._kept.update(estimates)

    def _forget(self) -> None:
        for name, member in vars(Cohort).items():
            if isinstance(member, cached_property):
                vars(self).pop(name, None)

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
