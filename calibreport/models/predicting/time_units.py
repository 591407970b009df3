"""Converts a run's times to a model's unit. Where the unit is ambiguous, it is not guessed."""

import numpy as np

from ..._arrays import Floats
from ...data.cohort import TIME_TOLERANCE
from ...data.intake.wording import number, span
from ...errors import InputError
from ...settings.options import Settings
from ...settings.values import Duration
from ..terms.people import People
from .risks import SupportsRisks

_LONGEST_LIFE = 150
# Five years are written as 1825 or 1826 days, and have 1826.25.
_WHOLE_DAYS = 1e-3
_STATE_IT = "Give the model a time_unit: in its file, or for a fitted one in calibreport.models.from_fitted."


def unit_of(model: SupportsRisks, settings: Settings, subject: str) -> str:
    """The model's stated unit; else the horizon's or the time column's, whichever its times can be in."""
    times = model._table_times
    if model.time_unit or times is None:
        return model.time_unit or settings.unit
    units = list(dict.fromkeys((settings.unit, settings.time_unit)))
    ends = {unit: Duration(float(times[-1]), unit) for unit in units}
    within_life = [unit for unit, end in ends.items() if end.to("years") <= _LONGEST_LIFE]
    if not within_life:
        raise InputError(
            f"{subject} has times up to {number(times[-1])}, which cannot be {' or '.join(units)}. "
            f"{_STATE_IT}"
        )
    needed = settings.horizon_time * (1 - _WHOLE_DAYS)
    possible = [unit for unit in within_life if ends[unit].to(settings.unit) >= needed]
    if len(possible) > 1:
        raise InputError(
            f"{subject} has times up to {number(times[-1])}, which could be {units[0]}, as the horizon is, "
            f"or {units[1]}, as the time column is. {_STATE_IT}"
        )
    return (possible or within_life)[0]


def in_model_unit(
    model: SupportsRisks, people: People, times: Floats, unit: str | None, own_unit: str | None
) -> Floats:
    """`times` in the model's unit. Any past its last time are refused."""
    own = times * Duration(1.0, unit).to(own_unit) if own_unit else times
    table = model._table_times
    if table is None:
        return own
    end, wanted = float(table[-1]), _shown(times[-1], unit or own_unit)
    is_converted = own_unit == "days" and unit not in (None, "days")
    if own[-1] > end * (1 + (_WHOLE_DAYS if is_converted else TIME_TOLERANCE)):
        unstated = f" If its times are not in {own_unit}: {_STATE_IT}" * (not model.time_unit and bool(unit))
        raise InputError(
            f"{people.subject} ends at {_shown(end, own_unit)}, but risks at {wanted} are needed, and "
            f"nothing is extrapolated. Ask for an earlier time, or extend the model's baseline.{unstated}"
        )
    if own[-1] > end * (1 + TIME_TOLERANCE):
        people.remark("model_last_day", f"its last time, {_shown(end, own_unit)}, was taken as {wanted}.")
    return own * min(end / own[-1], 1) if np.count_nonzero(own >= end) > 1 else np.minimum(own, end)


def caution_if_doubtful(model: SupportsRisks, people: People, settings: Settings, own_unit: str) -> None:
    times = model._table_times
    if times is None:
        return
    earliest, latest = (
        Duration(pick(settings.horizon_times), settings.unit).to(own_unit) for pick in (min, max)
    )
    doubt = "" if model.time_unit else f" Its times were read as {own_unit}. {_STATE_IT}"
    if earliest < times[0] * (1 - _WHOLE_DAYS):
        which = f" of {span(min(settings.horizon_times), settings.unit)}" if earliest < latest else ""
        people.caution(
            "before_predictions",
            f"the horizon{which} is before its first time, {span(times[0], own_unit)}, so the risk at the "
            f"horizon rests on an assumed shape of the hazard.{doubt}",
        )
    elif doubt and times[-1] > 10 * latest:
        people.caution(
            "model_unit",
            f"the times run to {number(times[-1])}, far past the horizon, so they may be in another "
            f"unit.{doubt}",
        )


def _shown(time: float, unit: str | None) -> str:
    return span(time, unit) if unit else f"time {number(time)}"
