"""Follow-up from a date or age for each way that it can end. The earliest decides."""

import numpy as np

from ...._arrays import Bools, Floats, Ints
from ....settings.options import Settings, flag
from ....settings.values import DAYS_IN
from ...cohort import TIME_TOLERANCE
from ...inputs import EventCode
from ...timeline import CENSORED, COMPETING, EVENT
from ..coded_column import Status
from ..events import IN_WORDS, MEANINGS
from ..rows import Rows
from ..wording import Notes, counted, number
from .clock import Clock, caution_years_only, find_clock
from .plausibility import caution_whole_ages

PREVALENT = "prevalent case"
COMPETING_BEFORE_ENTRY, ENDED_BEFORE_ENTRY = "competing event before entry", "follow-up ended before entry"

# On one day, the first of these counts.
_OPTIONS = {EVENT: "event_date", COMPETING: "competing_date", CENSORED: "censor_date"}
_MANY_ROWS = 10


class EventDates:
    """Each row's `time` and `status`, and those who are `left_out` as they were not at risk at entry."""

    def __init__(self, rows: Rows, settings: Settings, notes: Notes) -> None:
        self._sources = [
            (meaning, option, rows.find(written, option) if rows.table.has(written) else written)
            for meaning, option in _OPTIONS.items()
            for written in getattr(settings, option)
        ]
        columns = [name for _, _, name in self._sources if rows.table.has(name)]
        self.clock: Clock = find_clock(rows, columns, settings, notes)
        caution_whole_ages(self.clock, columns, notes)
        self._slack = slack = TIME_TOLERANCE * settings.horizon_time
        self._first = {meaning: np.full(len(rows), np.inf) for meaning in _OPTIONS}
        self.time: Floats = np.full(len(rows), np.inf)
        self._decider: Ints = np.zeros(len(rows), dtype=np.intp)
        for place, (meaning, option, name) in enumerate(self._sources):
            elapsed = (self.clock.elapsed if name in columns else self.clock.elapsed_at)(name, option)
            rows.refuse(
                np.isneginf(elapsed),
                f"The {flag(option)} column {name!r} is -inf",
                "Leave it empty for never.",
            )
            if meaning != CENSORED:
                caution_years_only(self.clock, name, elapsed, notes)
            if name in columns:
                self._refuse_placeholder(name, option, elapsed, notes)
            is_earlier = elapsed < self.time - slack
            np.copyto(self.time, elapsed, where=is_earlier)
            np.copyto(self._decider, place, where=is_earlier)
            np.fmin(self._first[meaning], elapsed, out=self._first[meaning])
        self.status: Status = np.array([each[0] for each in self._sources], dtype=np.int8)[self._decider]
        self.left_out: dict[str, Bools] = {
            PREVALENT: self._first[EVENT] <= slack,
            COMPETING_BEFORE_ENTRY: self._first[COMPETING] < -slack,
            ENDED_BEFORE_ENTRY: self._first[CENSORED] < -slack,
        }
        self.time[np.isinf(self.time)] = np.nan
        np.maximum(self.time, 0, out=self.time)

    def _refuse_placeholder(self, column: str, option: str, elapsed: Floats, notes: Notes) -> None:
        """A value such as 1900-01-01 or −9 for "never" would leave out everyone who has it."""
        clock, margin = self.clock, self._slack
        if notes.cautioned("coarse_times"):
            # Rounded down, the events of the year of entry share a value just before it.
            margin = clock.step * (DAYS_IN["years"] if clock.dates else 1) - self._slack
        is_before = elapsed < -margin
        if clock.entry is None or np.count_nonzero(is_before) < _MANY_ROWS:
            return
        written = np.round(elapsed / clock.step + clock.entry, 4)
        values, counts = np.unique(written[is_before], return_counts=True)
        value, count = values[counts.argmax()], counts.max()
        next_count = np.delete(counts, counts.argmax()).max(initial=0)
        # A closing date precedes the entry of only a few of those who share it.
        if count < max(_MANY_ROWS, 5 * next_count, np.count_nonzero(written == value) / 2):
            return
        shown = np.datetime64(round(value), "D") if clock.dates else number(value + 0.0)
        clock.rows.refuse(
            is_before & (written == value),
            f"The {flag(option)} column {column!r} has one value, {shown}, that lies before entry",
            "It is likely a placeholder for never: if so, make those cells blank. Only if it does mean a "
            "time before entry, remove those rows, as those people were not at risk.",
        )

    def record(self, kept: Bools, notes: Notes) -> tuple[EventCode, ...]:
        """Say how the follow-up of the `kept` rows ended, and how many each column decided."""
        counts = np.bincount(self._decider[kept], minlength=len(self._sources)).tolist()
        ends = "; ".join(
            f"{IN_WORDS[meaning]} at {name!r} for {count:,}"
            for (meaning, _, name), count in zip(self._sources, counts, strict=True)
        )
        notes.remark(
            "event_dates",
            f"Follow-up ended with {ends}. An empty cell means never. On one day, the event comes before a "
            "competing event, and that before censoring. An event on or before entry makes a prevalent case, "
            "who is left out.",
        )
        has_later_event = kept & (self.status != EVENT) & np.isfinite(self._first[EVENT])
        if count := np.count_nonzero(
            has_later_event & (self._first[COMPETING] < self._first[EVENT] - self._slack)
        ):
            notes.caution(
                "event_after_competing",
                f"For {counted(count, 'person', 'people')}, the event is dated after a competing event, and "
                "was not counted. If such events were found at death and recorded later, date them on that "
                "day.",
            )
        if count := np.count_nonzero(has_later_event & (self.status == CENSORED)):
            notes.remark(
                "event_after_censoring",
                f"For {counted(count, 'person', 'people')}, the event is dated after censoring, and was not "
                "counted.",
            )
        return tuple(
            EventCode(name, MEANINGS[meaning], count)
            for (meaning, _, name), count in zip(self._sources, counts, strict=True)
        )
