"""A column of codes, and which of them the values of an option name."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, listing, suggestion
from ...settings import limits
from ...settings.options import Settings, flag
from ..inputs import EventCode
from ..table.column import LOOSELY_MISSING
from . import event_words
from .codes import code_key, rejoined, truth
from .labels import level_labels
from .rows import Levels, Rows
from .wording import Notes

MISSING = -1

Status: TypeAlias = NDArray[np.int8]


@dataclass(frozen=True)
class Code:
    text: str
    label: str | None
    rows: int

    @property
    def key(self) -> str:
        return code_key(self.text)

    @property
    def spellings(self) -> set[str]:
        return {self.key, code_key(self.label or self.text)}

    @property
    def plain_meaning(self) -> int | None:
        return event_words.PLAIN.get(code_key(self.label or self.text))

    def __str__(self) -> str:
        return f"{self.text} ({self.label})" if self.label else self.text


class CodedColumn:
    """A column of codes. A marker of missing values, such as NA, is a code too if an option names it."""

    def __init__(self, rows: Rows, settings: Settings, option: str, stated: tuple[str, ...]) -> None:
        self.rows, self.settings = rows, settings
        self.name = rows.find(getattr(settings, option), option)
        self.subject = f"The {flag(option)} column {self.name!r}"
        self.levels = levels = _with_named_gaps(rows, self.name, stated)
        if len(levels.texts) > limits.EVENT_CODES:
            raise InputError(
                f"{self.subject} has {len(levels.texts):,} different values; the limit is "
                f"{limits.EVENT_CODES:,}. It must hold a code for what happened to each person, such as 0 "
                "or 1." + self._if_dates()
            )
        self.codes = list(map(Code, levels.texts, levels.labels, levels.counts.tolist()))

    def holds(self) -> str:
        if self.rows.is_date(self.name):
            return f"{self.subject} holds dates"
        return f"{self.subject} holds {self.levels.tally()}"

    def refuse_unless_codes(self) -> None:
        if self.levels.look_like_identifiers or self.rows.is_date(self.name):
            raise InputError(f"{self.holds()}, not codes.{self._if_dates()}")

    def _if_dates(self) -> str:
        if not self.rows.is_date(self.name):
            return ""
        if self.settings.is_binary:
            return " Write 1 where there is a date, and 0 where there is none."
        return (
            " For a date column of each kind, give --entry, --event-date, --competing-date and --censor-date "
            "in place of --time and --event."
        )

    def named_by(self, option: str, notes: Notes) -> list[Code]:
        """The codes that an option lists. A value that matches none is reported."""
        values = rejoined(getattr(self.settings, option), lambda text: text if self._matching(text) else None)
        unmatched = [value for value in values if not self._matching(value)]
        if unmatched and self.codes:
            self._report_unmatched(option, unmatched, len(unmatched) == len(values), notes)
        return [code for value in values for code in self._matching(value)]

    def _matching(self, written: str) -> list[Code]:
        """By the code, else by its label, else by its truth: YAML and Python turn yes into True."""
        key = code_key(written)
        return (
            [code for code in self.codes if code.text == written]
            or [code for code in self.codes if code.key == key]
            or [code for code in self.codes if key in code.spellings]
            or [code for code in self.codes if truth(key) is not None and truth(key) == truth(code.key)]
        )

    def _report_unmatched(self, option: str, values: list[str], is_all: bool, notes: Notes) -> None:
        self.refuse_unless_codes()
        given, near = listing(map(repr, values)), suggestion(values[0], self.levels.names)
        if is_all and option == "event_value":
            raise InputError(
                f"There are no events: --event-value is {given}, but column {self.name!r} holds "
                f"{self.levels.tally()}.{near}"
            )
        if option == "competing_value" and any(map(self.rows.table.has, values)):
            raise InputError(
                f"--competing-value {given} names a column, not a code of column {self.name!r}. For a yes/no "
                "column of the competing event, give --competing-event."
            )
        text = f"{flag(option)} lists {given}, which no row of column {self.name!r} has.{near}"
        (notes.caution if is_all or near else notes.remark)("unmatched_value", text)

    def status(self, meanings: dict[Code, int]) -> Status:
        # The code of a missing value, −1, takes the last entry.
        return np.array([*map(meanings.get, self.codes), MISSING], dtype=np.int8)[self.levels.codes]

    def record(self, meanings: dict[Code, int], words: dict[int, str]) -> tuple[EventCode, ...]:
        worded = level_labels(self.rows.table, self.settings, self.name)
        shown = {code: replace(code, label=worded.get(code.key, code.label)) for code in self.codes}
        return tuple(EventCode(str(shown[code]), words[meanings[code]], code.rows) for code in self.codes)


def _with_named_gaps(rows: Rows, column: str, stated: tuple[str, ...]) -> Levels:
    levels = rows.levels(column)
    for word in dict.fromkeys(word for word in stated if word.strip().lower() in LOOSELY_MISSING):
        gaps = levels.codes < 0
        # Where the file spells the marker out, other gaps are still missing values.
        spelt = rows.pick(rows.table.spelt_as(column, word.strip()))
        gaps = gaps & spelt if spelt.any() else gaps
        if gaps.any():
            codes = np.where(gaps, len(levels.texts), levels.codes)
            counts = np.append(levels.counts, gaps.sum())
            levels = Levels(codes, (*levels.texts, word), (*levels.labels, None), counts)
    return levels
