"""Whether follow-up reaches each horizon, with allowances for the rounding of days and ages."""

import numpy as np

from ...._arrays import Floats
from ....errors import InputError
from ....settings.options import Settings, flag
from ....settings.values import DAYS_IN
from ...cohort import TIME_TOLERANCE
from ...timeline import CENSORED
from ..patterns import first_day_of, is_pattern
from ..rows import Rows
from ..wording import Notes, counted, number, span, typed
from .clock import Clock
from .columns import FollowUpColumns

AS_BINARY = (
    "For a yes/no outcome with no follow-up, give --outcome in place of --time, --event and --horizon."
)


def allow_for_rounding(follow_up: FollowUpColumns, clock: Clock, notes: Notes) -> None:
    """Move times that miss a horizon by rounding alone onto it, in place."""
    settings = clock.settings
    for horizon in settings.horizon_times:
        if clock.entry is not None and clock.unit != "days":
            # In single precision, as Stata keeps ages, entry + 5 − entry is 5 only to within minutes.
            largest = np.fmax.reduce(np.abs(clock.entry)) * DAYS_IN[clock.unit] / DAYS_IN[settings.unit]
            slack = min(2.4e-7 * (largest + horizon), 1e-4 * horizon)
            follow_up.time[np.abs(follow_up.time - horizon) <= slack] = horizon
        _reach_by_the_day(follow_up, horizon, clock, notes)


def _reach_by_the_day(follow_up: FollowUpColumns, horizon: float, clock: Clock, notes: Notes) -> None:
    """Five years are 1826.25 days, but a study that stops everyone at five years records 1825 or 1826."""
    time, unit = follow_up.time, clock.settings.unit
    days = DAYS_IN[unit]
    reached = time >= (first_day_of(horizon, unit) - 0.02) / days
    near = np.flatnonzero(reached & (time < horizon * (1 - TIME_TOLERANCE)) & (follow_up.status == CENSORED))
    day = np.round(time[near] * days)
    is_whole = (np.abs(time[near] * days - day) < 0.02) & (day < horizon * days * (1 - TIME_TOLERANCE))
    if not is_whole.any():
        return
    candidates, counts = np.unique(day[is_whole], return_counts=True)
    last_day, count = candidates[counts == counts.max()][-1], int(counts.max())
    # Among many who go on, a few who leave on that day are ordinary drop-outs.
    counts_days = clock.unit == "days" or clock.rows.table.has_remark("durations")
    goes_on = np.fmax.reduce(time) >= horizon
    if (goes_on or not counts_days) and count < max(5, np.count_nonzero(reached) / 10):
        return
    stopped = near[is_whole & (day >= last_day)]
    notes.remark(
        "last_day",
        f"{counted(len(stopped), 'person', 'people')} censored on day {last_day:,.0f}"
        f"{' or just after' * (len(stopped) > count)}, which ends {span(horizon, unit)} as days are often "
        "counted, were taken as followed to the horizon.",
    )
    if (potential := follow_up.potential) is not None:
        own = potential[stopped]
        potential[stopped[(own >= time[stopped]) & (own < horizon)]] = horizon
    time[stopped] = horizon


def check_horizons(time: Floats, rows: Rows, settings: Settings, whose: str = "") -> None:
    last, unit = float(time.max()), settings.unit
    needed = [("horizon", each) for each in settings.horizon_times] + [("until", settings.until_time)]
    for option, wanted in needed:
        if wanted * (1 - TIME_TOLERANCE) <= last:
            continue
        digits = 6 if number(last) != number(wanted) else 12
        in_file = last * DAYS_IN[unit] / DAYS_IN[settings.time_unit]
        converted = "" if unit == settings.time_unit else f" ({span(in_file, settings.time_unit)})"
        raise InputError(
            f"{flag(option)}, {span(wanted, unit)}, is past the last follow-up time{whose}, "
            f"{span(last, unit, digits)}{converted}. {_remedy(time, rows, option, wanted, settings)}"
        )


def has_single_column(settings: Settings) -> bool:
    """Whether some risks would be taken for another time if the horizon changed."""
    is_timed = settings.prediction_time or settings.risk_time
    return not is_timed and not all(is_pattern(written) for _, written in settings.risk)


def _remedy(time: Floats, rows: Rows, option: str, wanted: float, settings: Settings) -> str:
    last, unit = float(time.max()), settings.unit
    if time.min() == last and settings.time:
        return f"Everyone has the same time. {AS_BINARY}"
    if last == 0:
        return "Check the columns of follow-up."
    if settings.time and rows.table.is_duration(settings.time) and last < wanted / 20:
        return (
            f"Column {settings.time!r} is stored as a duration, such as R's difftime, and the longest is "
            f"{span(last * DAYS_IN[unit], 'days')}. Dividing a difftime by 365.25 leaves it marked as days: "
            "save it as plain numbers, with as.numeric()."
        )
    check = f"check --time-unit, which is {settings.time_unit}"
    if last < wanted / 5:
        return f"Follow-up may be in another unit, so {check}."
    if option == "horizon" and wanted == settings.horizon_time and has_single_column(settings):
        return (
            "An earlier horizon needs risks for that time. To derive them from those at "
            f"{span(wanted, unit)}, give --risk-time {number(wanted)}{unit[0]} --horizon "
            f"{typed(last, unit)} or earlier; or {check}."
        )
    return f"Give {flag(option)} {typed(last, unit)} or earlier, or {check}."
