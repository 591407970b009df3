"""What happened to the cohort: outcomes, length of follow-up, numbers at risk and weights."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import Bools, head_sums, sums_by
from ..data.cohort import Cohort
from ..data.timeline import CENSORED, COMPETING, EVENT
from ._engine.censoring import Censoring
from ._engine.grouping import ends_of
from ._inference.intervals import effective_size


@dataclass(frozen=True)
class Count:
    """Rows of the data, and the people whom they represent."""

    rows: int
    represented: float


@dataclass(frozen=True)
class AtRisk:
    """Those still followed at `time`, and the exits up to it, by their weights."""

    time: float
    at_risk: float
    cases: float
    competing: float
    censored: float


@dataclass(frozen=True)
class FollowUp:
    """Status at the horizon. `median` is by reverse Kaplan–Meier, and NaN if it is not reached.

    `person_time` stops at the horizon. `weights` are the least, the quartiles and the largest.
    """

    people: Count
    cases: Count
    competing: Count
    event_free: Count
    unknown: Count
    median: float
    longest: float
    person_time: float
    at_risk: tuple[AtRisk, ...]
    weights: tuple[float, ...]
    effective_size: float


def follow_up(
    cohort: Cohort, *, interval: float | Sequence[float] | None = None, until: float | None = None
) -> FollowUp:
    """Counts by status at the horizon, the length of follow-up, and the numbers at risk.

    Parameters
    ----------
    cohort
        The people.
    interval
        A width, or the intervals' ends. Numbers at risk are given at zero and at each end.
    until
        Give numbers at risk on to this time, past the horizon.

    Returns
    -------
    FollowUp

    Examples
    --------
    >>> found = follow_up(Cohort([1, 2, 5, 6], [1, 0, 0, 1], horizon=5))
    >>> found.cases.rows, found.unknown.rows, found.person_time
    (1, 1, 13.0)
    """
    median, cohort = _median_follow_up(cohort), cohort._as_entered
    timeline, weight = cohort._timeline, cohort.weight

    def count(marked: Bools) -> Count:
        return Count(int(np.count_nonzero(marked)), float(weight @ marked))

    times = np.insert(ends_of(interval, until or cohort.horizon), 0, 0)
    cases, competing = (
        head_sums(timeline.exits[cause])[timeline.through(times)] for cause in (EVENT, COMPETING)
    )
    censored = head_sums(timeline.exits[CENSORED])[timeline.before(times)]
    at_risk, followed = timeline.remaining[timeline.before(times)], np.minimum(cohort.time, cohort.horizon)
    if (entry := cohort.delayed_entry) is not None:
        first_time = np.searchsorted(times, entry + timeline.tolerance) * (entry > 0)
        at_risk = at_risk - cohort.size + np.cumsum(sums_by(first_time, weight, len(times) + 1))[:-1]
        followed -= np.minimum(entry, cohort.horizon)
    columns = times, at_risk, cases, competing, censored
    return FollowUp(
        Count(len(cohort), cohort.size),
        count(cohort.is_case),
        count(cohort.is_competing),
        count(cohort.is_control & ~cohort.is_competing),
        count(cohort.is_unknown),
        median,
        float(timeline.times[-1]),
        float(weight @ followed),
        tuple(AtRisk(*map(float, row)) for row in zip(*columns, strict=True)),
        tuple(np.quantile(weight if cohort.design.is_sampled else [1.0], [0, 0.25, 0.5, 0.75, 1]).tolist()),
        effective_size(weight),
    )


def _median_follow_up(cohort: Cohort) -> float:
    timeline = cohort._timeline
    falling = -Censoring.of(timeline).uncensored[1:]
    reached, passed = np.searchsorted(falling, [-0.5 - 1e-12, -0.5 + 1e-12])
    if reached == len(falling):
        return math.nan
    # Where the curve is flat at one half, the median is the middle of the flat.
    return float(timeline.times[[reached, min(passed, len(falling) - 1)]].mean())
