"""Signs of a mistake in follow-up that leaves the data valid: the wrong unit, coarse times, no events."""

import re
from collections.abc import Sequence

import numpy as np

from ...._arrays import Floats
from ....errors import InputError, listing
from ....settings.options import Settings
from ....settings.values import DAYS_IN
from ...cohort import TIME_TOLERANCE, Cohort
from ...inputs import EventCode
from ...timeline import CENSORED, EVENT
from ..patterns import is_longer_than_life
from ..wording import Notes, counted, number, span, unit_in_name
from .clock import Clock
from .horizons import AS_BINARY, has_single_column


def check_events(cohort: Cohort, settings: Settings, event_codes: tuple[EventCode, ...]) -> None:
    if cohort.is_binary and cohort.status.min() == cohort.status.max():
        who = "All" if cohort.status[0] else "None"
        raise InputError(
            f"{who} of the {counted(len(cohort), 'person', 'people')} in the analysis have the outcome, so "
            "nothing can be validated. Check the column of --outcome, and who has predictions."
        )
    if cohort.is_case.any():
        return
    later = cohort.time[cohort.status == EVENT]
    if not len(later):
        read = ", ".join(
            f"{each.code!r} as {each.meaning} in {counted(each.rows, 'row')}" for each in event_codes[:10]
        )
        remedy = (
            "An event counts only after --entry, and if no other date is earlier."
            if settings.event_date
            else f"The event column was read with {read}. If the event has another code, give "
            "it with --event-value."
        )
        raise InputError(
            f"There are no events among the {counted(len(cohort), 'person', 'people')} in the analysis, so "
            f"nothing can be validated. {remedy}"
        )
    remedy = _unit_advice(cohort, settings) or "Give a later --horizon, with risks for that time."
    if cohort.horizon < cohort.time.min() and settings.entry is None:
        remedy += " If --time is the age or year at exit, give that at entry with --entry."
    elif cohort.horizon < cohort.time.min():
        remedy = "Check --time-unit, and that --entry is when the prediction was made, not birth."
    raise InputError(
        f"There are no events by the horizon, {span(cohort.horizon, settings.unit)}: the first is at "
        f"{number(later.min())}, and follow-up runs to {number(cohort.time.max())}. {remedy}"
    )


def note_follow_up(cohort: Cohort, settings: Settings, notes: Notes) -> None:
    if cohort.is_binary:
        return
    _caution_coarse(cohort, settings, notes)
    _caution_unit_in_name(settings, notes)
    if cohort.time.min() == 0:
        at_zero = cohort.status[cohort.time == 0]
        events = np.count_nonzero(at_zero == EVENT)
        notes.remark(
            "zero_time",
            f"{counted(len(at_zero), 'person has', 'people have')} a follow-up of zero, and "
            f"{'is' if len(at_zero) == 1 else 'are'} kept"
            + (f"; {counted(events, 'event is', 'events are')} at time zero." if events else "."),
        )
    if cohort.status.min() == cohort.status.max() != CENSORED:
        notes.caution(
            "all_events",
            "Everyone in the analysis has the event. If the file holds the cases alone, or the event codes "
            "mean something else, the results do not describe the cohort.",
        )


def _caution_coarse(cohort: Cohort, settings: Settings, notes: Notes) -> None:
    """With times in whole years, a year's events are put on one side of the horizon or the other."""
    if notes.cautioned("coarse_times"):
        return
    if cohort.time.min() == cohort.time.max():
        notes.caution(
            "constant_time",
            f"Everyone has the same follow-up time, so the measures of hazard mislead. {AS_BINARY}",
        )
        return
    unit, times = settings.unit, cohort.time[cohort.status == EVENT][:100_000]
    steps = (_coarse_step(times, horizon, unit) for horizon in settings.horizon_times)
    if (step := next(filter(None, steps), None)) is None:
        return
    half = number(step / 2 * DAYS_IN[unit] / DAYS_IN[settings.time_unit], 4)
    notes.caution(
        "coarse_times",
        f"Event times come in steps of {span(step, unit)}, which is coarse beside the horizon. If they were "
        "rounded down or to the nearest, later events count as cases, and the observed risk is overstated. "
        f"Give exact times if you can. If they were rounded down, add {half} to each; if to the nearest, "
        f"give {_half_a_step_earlier(step, settings)}. If they were rounded up, the "
        "observed risk holds, but not the measures of hazard.",
    )


def _coarse_step(event_times: Floats, horizon: float, unit: str) -> float | None:
    """The step in which the times come, if it leaves in doubt who had the event by this horizon."""
    early = event_times[event_times <= 2 * horizon]
    gaps = np.diff(np.unique(early))
    gaps = gaps[gaps > horizon / 400]  # Years differ in length by a day.
    if not len(gaps) or len(early) < max(20, 3 * len(gaps)):
        return None
    step = float(f"{gaps.min():.2g}" if unit == "years" else f"{gaps.min():.3g}")
    is_regular = np.allclose(gaps / step, np.round(gaps / step), atol=0.06)
    is_at_midpoints = np.allclose(event_times / step % 1, 0.5, atol=0.06)
    leaves_no_doubt = is_at_midpoints and np.abs(event_times - horizon).min() > step / 4
    return step if is_regular and _is_coarse(step, horizon, unit) and not leaves_no_doubt else None


def _is_coarse(step: float, horizon: float, unit: str) -> bool:
    return step >= horizon / 20.5 and step * DAYS_IN[unit] >= 2


def _half_a_step_earlier(step: float, settings: Settings) -> str:
    horizon, unit = settings.horizon_time, settings.unit[0]
    single = f"--risk-time {number(horizon)}{unit} " if has_single_column(settings) else ""
    horizons = [horizon, *(each for each in settings.further_horizon_times if each > step / 2)]
    return f"{single}--horizon " + ",".join(f"{number(each - step / 2)}{unit}" for each in horizons)


def caution_whole_ages(clock: Clock, exits: Sequence[str], notes: Notes) -> None:
    """Each column is judged alone: an exact age minus one in whole years does not look rounded."""
    rows, settings, unit = clock.rows, clock.settings, clock.unit
    is_coarse = _is_coarse(clock.step, min(settings.horizon_times), settings.unit)
    if clock.entry is None or clock.dates or not is_coarse:
        return
    entry, whole, has_exact = rows.find(settings.entry, "entry"), [], False
    for column in dict.fromkeys([entry, *exits]):
        values = rows.pick(rows.table.numbers(column, allow_infinite=True))
        values = values[np.isfinite(values)]
        if (values[:1000] % 1).any() or (values % 1).any():
            has_exact = True
        # One or two values are the age at which everyone enters, or the study closes.
        elif len(values) >= 10 and ((values > values.min()) & (values < values.max())).any():
            whole.append(column)
    if not whole or not (has_exact or entry in whole):
        return
    if has_exact:
        remedy = (
            f"If they are completed {unit}, add 0.5 to each; but where entry and exit fall in the same "
            f"{unit[:-1]}, take the middle of the part of it that keeps entry first."
        )
        if whole == [entry]:
            remedy += " If each exit was worked out as this entry plus the exact follow-up, change nothing."
    else:
        remedy = f"If all were rounded alike, give {_half_a_step_earlier(clock.step, settings)}."
        if settings.event_date:
            remedy += " An event equal to the entry counts as prevalent: add 0.25 to those that came later."
    notes.caution(
        "coarse_times",
        f"The values of {listing(map(repr, whole), 6)} are whole {unit}, which is coarse beside the horizon. "
        "Events can then fall on the wrong side of entry or of the horizon, which biases the observed risk. "
        f"Give exact values if you can. {remedy}",
    )


def _caution_unit_in_name(settings: Settings, notes: Notes) -> None:
    named = unit_in_name(settings.time or "")
    if named not in (None, settings.time_unit) and not (notes.cautioned("time_unit") or settings.entry):
        notes.caution(
            "time_unit",
            f"Column {settings.time!r} was read in {settings.time_unit}, though its name suggests "
            f"otherwise. If so, give --time-unit {named}, and write the horizon with its unit, as in "
            "--horizon 5y.",
        )


def _unit_advice(cohort: Cohort, settings: Settings) -> str:
    """What to type if the horizon was meant in years, and follow-up is in something shorter."""
    ratio, meant = cohort.time.max() / cohort.horizon, f"--horizon {number(cohort.horizon)}y"
    if ratio < 10:
        return ""
    if settings.unit != "years":
        return f"If the horizon is meant in years, give --time-unit {settings.time_unit} {meant}."
    if settings.time_unit != "years":
        return ""
    likely, other = ("days", "months") if ratio > 100 else ("months", "days")
    return f"If follow-up is in {likely}, give --time-unit {likely} {meant} (or likewise {other} or weeks)."


def caution_unit(cohort: Cohort, far_too_few: bool, settings: Settings, notes: Notes) -> bool:
    last, unit = float(cohort.time.max()), settings.unit
    if _caution_missing_code(cohort, settings, notes):
        return False
    too_long = is_longer_than_life(last, unit)
    advice = _unit_advice(cohort, settings)
    if advice and (far_too_few or (too_long and last > 100 * cohort.horizon)):
        cases, events = np.count_nonzero(cohort.is_case), np.count_nonzero(cohort.status == EVENT)
        notes.caution(
            "time_unit",
            f"Only {cases:,} of {counted(events, 'event')} came by the horizon, "
            f"{span(cohort.horizon, unit)}, while follow-up runs to {span(last, unit)}. {advice}",
        )
        return True
    if too_long:
        notes.caution(
            "time_unit",
            f"Follow-up runs to {span(last, unit)}, longer than any life. If it is in days, weeks or months, "
            "say so with --time-unit; if it is an age or a date, give --entry.",
        )
    return False


def _caution_missing_code(cohort: Cohort, settings: Settings, notes: Notes) -> bool:
    """A time such as 99 or 999, far beyond every other."""
    last = cohort.time.max()
    written = number(last * DAYS_IN[settings.unit] / DAYS_IN[settings.time_unit]).replace(",", "")
    if not re.fullmatch(r"9{2,}[78]?|8{2,}|7{2,}", written):
        return False
    others = cohort.time[cohort.time < last]
    if not len(others) or not cohort.horizon * (1 - TIME_TOLERANCE) <= others.max() < last / 2:
        return False
    notes.caution(
        "missing_code",
        f"{counted(len(cohort) - len(others), 'person has', 'people have')} a follow-up of {written} "
        f"{settings.time_unit}, over twice anyone else's. It was taken as a time; if it stands for no event, "
        "write the end of follow-up, and only if for unknown leave those cells empty.",
    )
    return True
