"""Calibration of the competing event's predictions, and of both causes together."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...data.cohort import Cohort
from ...data.prediction import Prediction
from .._engine.expected_hazard import accrued_hazard
from .._engine.grouping import RiskGroups
from .._engine.same_people import require_time_course
from .._inference.count_ratio import count_ratio
from ..results import ObservedExpected
from .groups import GroupCalibration, group_calibration
from .over_time import CalibrationOverTime, calibration_over_time


@dataclass(frozen=True)
class CompetingCalibration:
    """`groups` and `over_time` are those of the competing event, by its own predicted risk."""

    groups: GroupCalibration
    over_time: CalibrationOverTime
    oe_all_cause: ObservedExpected


def competing_calibration(
    cohort: Cohort,
    prediction: Prediction,
    *,
    groups: int | Sequence[float] | RiskGroups = 10,
    interval: float | Sequence[float] | None = None,
) -> CompetingCalibration:
    """The competing event by risk group and over time, and the all-cause O/E (Brentnall and Cuzick 2020).

    That O/E is the events of either cause over the sum of both accrued hazards.

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks of both causes.
    groups
        As for `group_calibration`.
    interval
        As for `calibration_over_time`.

    Returns
    -------
    CompetingCalibration

    Examples
    --------
    >>> people = Cohort([1, 1, 2, 2], [1, 2, 2, 0], horizon=2)
    >>> found = competing_calibration(people, Prediction([0.25] * 4, times=2, competing=[0.5] * 4))
    >>> found.groups.groups[0].observed_risk.estimate, found.oe_all_cause.observed
    (0.5, 3.0)
    """
    require_time_course(cohort, prediction)
    both = cohort._with_causes_swapped(), prediction._with_causes_swapped()
    over_time, entered = calibration_over_time(*both, interval=interval), cohort._as_entered
    by_group = group_calibration(*both, groups=groups)
    accrued = accrued_hazard(*both) + accrued_hazard(cohort, prediction)
    expected = float(entered.weight @ accrued)
    all_cause = count_ratio(entered, expected, lambda: accrued, lambda each: each.is_case | each.is_competing)
    return CompetingCalibration(by_group, over_time, all_cause)
