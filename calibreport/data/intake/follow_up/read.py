"""Reads follow-up in whichever layout the settings name, and finds the rows that have none."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...._arrays import Bools, Floats
from ....errors import InputError
from ....settings.options import Settings
from ....settings.values import Duration
from ...cohort import TIME_TOLERANCE
from ...inputs import EventCode
from ...timeline import CENSORED, EVENT
from ..coded_column import MISSING, Status
from ..events import read_outcome, read_status
from ..rows import Rows, chosen
from ..wording import Notes, counted, span
from .clock import Clock, caution_years_only, find_clock
from .columns import FollowUpColumns
from .event_dates import COMPETING_BEFORE_ENTRY, ENDED_BEFORE_ENTRY, EventDates
from .horizons import allow_for_rounding
from .plausibility import caution_whole_ages

NO_TIME, NO_EVENT, NO_OUTCOME = "missing follow-up time", "missing event code", "missing outcome"
NEVER_OBSERVED = "follow-up ended before observation began"


class FollowedRows(NamedTuple):
    """`columns` has the `kept` rows. `excluded` counts the others by the first reason that applies."""

    columns: FollowUpColumns
    kept: Bools
    excluded: dict[str, int]
    event_codes: tuple[EventCode, ...]


def read_follow_up(rows: Rows, settings: Settings, notes: Notes) -> FollowedRows:
    if settings.is_binary:
        status, codes = read_outcome(rows, settings, notes)
        kept, excluded = _exclude({NO_OUTCOME: status == MISSING})
        return FollowedRows(
            FollowUpColumns(rows, np.ones(len(rows)), status).take(chosen(kept)), kept, excluded, codes
        )
    dates = EventDates(rows, settings, notes) if settings.event_date else None
    if dates:
        clock, time, status, reasons, codes = dates.clock, dates.time, dates.status, dict(dates.left_out), ()
    else:
        status, codes = read_status(rows, settings, notes)
        column = rows.find(settings.time, "time")
        clock, reasons = find_clock(rows, [column], settings, notes), {}
        time = clock.elapsed(column, "time")
        caution_whole_ages(clock, [column], notes)
        time = _checked_time(time, status, column, clock, notes)
    _caution_delayed_entry(clock, notes)
    potential, entry = _optional_times(clock, "potential_time"), _optional_times(clock, "delayed_entry")
    columns = FollowUpColumns(rows, time, status, potential, entry)
    allow_for_rounding(columns, clock, notes)
    reasons |= {NO_TIME: np.isnan(time), NO_EVENT: status == MISSING}
    if entry is not None:
        reasons[NEVER_OBSERVED] = _never_observed(columns, entry, _exclude(reasons)[0], settings, notes)
    kept, excluded = _exclude(reasons)
    if not kept.any():
        found = ", ".join(f"{reason}: {count:,}" for reason, count in excluded.items() if count)
        raise InputError(f"No row is left with any follow-up ({found}). Check the columns of follow-up.")
    if dates:
        codes = dates.record(kept, notes)
        _caution_before_entry(excluded, notes)
    return FollowedRows(
        _with_checked_potential(columns.take(chosen(kept)), settings, notes), kept, excluded, codes
    )


def _optional_times(clock: Clock, option: str) -> Floats | None:
    written = getattr(clock.settings, option)
    return None if written is None else clock.elapsed(clock.rows.find(written, option), option)


def _exclude(reasons: dict[str, Bools]) -> tuple[Bools, dict[str, int]]:
    kept, counts = np.ones(len(next(iter(reasons.values()))), dtype=bool), {}
    for reason, applies in reasons.items():
        counts[reason] = int(np.count_nonzero(applies & kept))
        kept &= ~applies
    return kept, counts


def _checked_time(time: Floats, status: Status, column: str, clock: Clock, notes: Notes) -> Floats:
    rows, settings, subject = clock.rows, clock.settings, f"The --time column {column!r}"
    ended = "the end of their follow-up"
    rows.refuse(
        np.isinf(time),
        f"{subject} is infinite, or stands for never,",
        f"For those with no event, write {ended}. Do not empty those cells: that would leave them out.",
    )
    censored = status == CENSORED
    if clock.dates:
        caution_years_only(clock, column, np.where(censored, np.nan, time), notes)
    if (lacking := np.count_nonzero(censored & np.isnan(time))) > np.count_nonzero(censored) / 2:
        notes.caution(
            "no_time_without_event",
            f"{subject} is empty for {counted(lacking, 'person', 'people')} with no event. Leaving them out "
            f"overstates the observed risk: write {ended}, or see --event-date and --censor-date.",
        )
    if not np.fmin.reduce(time) < 0:
        return time
    negative = time < -TIME_TOLERANCE * settings.horizon_time
    if settings.entry is None:
        problem, showing = f"{subject} is negative", [column]
        remedy = "Correct the times. If such a value stands for unknown, leave the cell empty."
    else:
        problem = f"The exit, {column!r}, is before the entry, {rows.find(settings.entry, 'entry')!r},"
        showing, remedy = [], "With --entry, --time is the date or age at exit, not the length of follow-up."
        if np.count_nonzero(negative) < len(time) / 2:
            remedy = "Correct those rows, or remove anyone whose follow-up had ended by then."
    is_event = status[negative] == EVENT
    if is_event.all() or (is_event.any() and len(is_event) < len(time) / 2):
        remedy = (
            "An event before entry is a prevalent case, which must be left out: remove those rows, or give "
            "--event-date, which leaves them out and counts them. Correct any other such row."
        )
    coarse = notes.cautioned("coarse_times")
    if coarse and (clock.dates or _is_rounded_down(time[negative], rows.numbers(column)[negative], clock)):
        remedy = coarse
    rows.refuse(negative, problem, remedy, showing=showing)
    return np.maximum(time, 0)


def _is_rounded_down(time: Floats, exits: Floats, clock: Clock) -> bool:
    """Whether these exits can precede their entries merely because they are in completed years."""
    return bool(time.min() > -clock.step and not (exits % 1).any())


def _caution_before_entry(excluded: dict[str, int], notes: Notes) -> None:
    if count := excluded[COMPETING_BEFORE_ENTRY]:
        notes.caution(
            "competing_before_entry",
            f"{counted(count, 'person was', 'people were')} left out for a competing event, such as death, "
            "dated before entry. Check those dates.",
        )
    if count := excluded[ENDED_BEFORE_ENTRY]:
        notes.remark(
            "censored_before_entry",
            f"{counted(count, 'person was', 'people were')} left out as they were censored before entry.",
        )


def _caution_delayed_entry(clock: Clock, notes: Notes) -> None:
    """An age or a calendar year is seldom below the horizon, but a time since diagnosis often is."""
    settings = clock.settings
    if clock.entry is None or clock.dates or settings.delayed_entry:
        return
    entry = clock.entry[~np.isnan(clock.entry)]
    horizon = Duration(settings.horizon_time, settings.unit).to(clock.unit)
    if entry.any() and np.count_nonzero(entry < horizon) > len(entry) / 2:
        notes.caution(
            "entry_resets_time",
            f"--entry sets time zero, so each person's {span(settings.horizon_time, settings.unit)} were "
            f"counted from {settings.entry!r}. But its values are small for an age or a calendar year. If "
            "the predictions run from an earlier time, such as diagnosis, and observation began later, "
            "give --delayed-entry in place of --entry.",
        )


def _never_observed(
    columns: FollowUpColumns, entry: Floats, usable: Bools, settings: Settings, notes: Notes
) -> Bools:
    """Someone is at risk after their entry. An entry before time zero is moved to it, in place."""
    rows, slack = columns.rows, TIME_TOLERANCE * settings.horizon_time
    column = rows.find(settings.delayed_entry, "delayed_entry")
    subject = f"The --delayed-entry column {column!r}"
    rows.refuse(
        usable & np.isnan(entry),
        f"{subject} is missing",
        "For those observed from the start, write time zero.",
    )
    if not settings.event_date:
        rows.refuse(
            usable & (entry > columns.time + slack),
            f"{subject} is after the end of follow-up",
            "Both it and --time count from time zero, not from when observation began. Remove anyone whose "
            "follow-up had ended before then.",
        )
    entry[entry <= slack] = 0
    unseen: Bools = usable & (entry > 0) & (entry >= columns.time - slack)
    late = np.count_nonzero(usable & ~unseen & (entry > 0))
    notes.remark(
        "delayed_entry",
        f"{counted(late, 'person', 'people')} came under observation after time zero, at the time in "
        f"{column!r}, and were at risk only from then. The others were observed from time zero.",
    )
    return unseen


def _with_checked_potential(follow_up: FollowUpColumns, settings: Settings, notes: Notes) -> FollowUpColumns:
    """For people whose time and status are known."""
    if follow_up.potential is None:
        return follow_up
    rows, time, potential = follow_up.rows, follow_up.time, follow_up.potential
    subject = f"The --potential-time column {rows.find(settings.potential_time, 'potential_time')!r}"
    meaning = "It is when follow-up would have ended without any event, written as --time is."
    rows.refuse(np.isinf(potential), f"{subject} is infinite", meaning)
    missing: Bools = np.isnan(potential)
    if missing.any():
        rows.refuse(
            missing & (follow_up.status != CENSORED),
            f"{subject} is missing for someone with an event",
            "Fill it in, or leave out --potential-time.",
        )
        notes.remark(
            "potential_time",
            f"For {counted(missing.sum(), 'censored person', 'censored people')} with no potential follow-up "
            "time, it is the time of censoring.",
        )
    # The slack allows for times that were stored in single precision.
    rows.refuse(
        potential < time - 1e-5 * settings.horizon_time, f"{subject} ends before follow-up does", meaning
    )
    return replace(follow_up, potential=np.fmax(potential, time))
