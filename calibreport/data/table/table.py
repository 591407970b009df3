"""`InputTable`: finds columns, converts them, and words what is wrong with a cell."""

import copy
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from ..._arrays import Bools, Floats, Ints
from ...errors import InputError, listing, suggestion
from ...settings.options import Settings, flag
from ...settings.values import Duration
from ..inputs import Notice
from . import dates
from .checksum import checksum_of
from .column import (
    SPACES,
    Arrow,
    CellError,
    InputColumn,
    TableSource,
    distinct,
    marked,
    name_key,
    quoted,
    row_phrase,
)
from .identifiers import read_identifiers
from .kinds import CellKind, holds_months, kind_of
from .labels import read_labels
from .numbers import Spelling, marks_in, read_numbers, stored_numbers

if TYPE_CHECKING:
    import pandas as pd

_ORDER_WORDS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}


class InputTable:
    """The rows of a file or frame. Every array that it returns is new, and the caller's to keep.

    Converting a column can add to `remarks`, and for a frame to `checksum`, so read those last.
    """

    def __init__(
        self, source: TableSource, settings: Settings, name: str | None = None, checksum: str | None = None
    ) -> None:
        self.name = name
        self.is_second = False
        self.columns = source.names
        self._source, self.settings, self._checksum = source, settings, checksum
        self._spelling = Spelling(settings.decimal, marks_in(source.sample))
        self._remarks = dict.fromkeys(source.remarks)
        self._cautions: dict[Notice, None] = {}
        self._percent: dict[str, bool] = {}
        # The columns that were loaded, with the file's label for each.
        self._used: dict[str, str | None] = {}
        self._places: dict[str, list[int]] = {}
        for place, column in enumerate(self.columns):
            self._places.setdefault(name_key(column), []).append(place)

    def __len__(self) -> int:
        return self._source.length

    @property
    def remarks(self) -> tuple[Notice, ...]:
        """Everything that was skipped or assumed."""
        return tuple(self._remarks)

    @property
    def cautions(self) -> tuple[Notice, ...]:
        """What was assumed, and may well be wrong."""
        return tuple(self._cautions)

    @property
    def checksum(self) -> str:
        """SHA-256 of the file; for a frame, of the names and values of the columns used so far."""
        return self._checksum or checksum_of((name, self._column(name)) for name in sorted(self._used))

    def take(self, positions: Ints) -> "InputTable":
        """Some rows, which keep their numbers. Their remarks and used columns count as this table's."""
        source, part = self._source, copy.copy(self)
        load = cache(lambda place: source.load(place).take(positions))
        part._source = replace(source, length=len(positions), load=load, row_numbers=self.rows(positions))
        return part

    def set_as_second(self) -> None:
        """Mark a second file: its messages name it, and its own decimal mark overrides --decimal."""
        self.is_second = True
        if len(self._spelling.seen) == 1 and self._spelling.stated not in self._spelling.seen:
            self._spelling = Spelling(None, self._spelling.seen)

    def has_remark(self, code: str) -> bool:
        return any(each.code == code for each in self._remarks)

    def has(self, name: str) -> bool:
        return name_key(name) in self._places

    def find(self, name: str, option: str | None = None) -> str:
        """The column of exactly this name, or else the one that differs only in case and spaces."""
        return self.columns[self._place(name, option)]

    def _place(self, name: str, option: str | None = None) -> int:
        alike = self._places.get(name_key(name), [])
        found = [each for each in alike if self.columns[each] == name] or alike
        data = self.name or ("The table of predictions" if self.is_second else "The data")
        purpose = f" for {option if option.startswith('-') else flag(option)}" if option else ""
        if not found:
            named = [each for each in self.columns if each]
            hint = suggestion(name, named) or f" Its columns are {listing(map(quoted, named), 12)}."
            raise InputError(f"{data} has no column {name!r}{purpose}.{hint}")
        if len(found) > 1:
            spelt = " and ".join(map(repr, dict.fromkeys(self.columns[each] for each in found)))
            raise InputError(
                f"{data} has {len(found)} columns named {spelt}. Rename or remove all but one{purpose}."
            )
        return found[0]

    def kind(self, column: str) -> CellKind:
        """The type of most cells. A few bad cells do not change it; converting the column reports them."""
        return kind_of(self._column(column))

    def holds_months(self, column: str) -> bool:
        """Whether it holds dates without a day, such as 201003."""
        return holds_months(self._column(column))

    def spelt_as(self, column: str, word: str) -> Bools:
        """Which cells of a text column hold this word, even if it marks a missing value."""
        stored = self._column(column)
        if not stored.is_text:
            return np.zeros(len(self), dtype=bool)
        return marked(pc.equal(pc.utf8_lower(pc.utf8_trim(stored.values, SPACES)), word.lower()))

    def is_categorical(self, column: str) -> bool:
        """Whether the source stores it as a factor."""
        return self._column(column).order is not None

    def is_duration(self, column: str) -> bool:
        return bool(pa.types.is_duration(self._column(column).values.type))

    def numbers(self, column: str, *, allow_infinite: bool = False) -> Floats:
        """NaN is missing, and "12.5%" is 0.125. Durations come in the time unit."""
        stored = self._column(column)
        self._percent[column] = False
        if pa.types.is_duration(stored.values.type):
            unit = self.settings.time_unit
            self._remark("durations", f"Column {column!r} holds durations, which were converted to {unit}.")
            days = stored_numbers(stored.values.cast(pa.int64())) / dates.TICKS_A_DAY[stored.values.type.unit]
            return days / Duration(1, unit).to("days")
        with self._cells_of(column, stored):
            if stored.is_date:
                problem = (
                    "which is a date and not a number. For dates of exit, give those of entry with --entry."
                )
                raise CellError(np.asarray(pc.is_valid(stored.values)), problem)
            numbers = read_numbers(stored, self._spelling, allow_infinite=allow_infinite)
        self._percent[column] = numbers.percent
        if numbers.mark == "comma" and not self.settings.decimal:
            self._remark("decimal-comma", "Numbers were read with a decimal comma.")
        if numbers.grouped and not self.settings.decimal:
            self._remark(
                "thousands", f"In column {column!r}, {numbers.grouped!r} and the like are thousands."
            )
        self._remark_absent(f"column {column!r}", numbers.absent)
        return numbers.values

    def has_percent_signs(self, column: str) -> bool:
        """Whether `numbers` has already divided this column by 100."""
        if column not in self._percent:
            self.numbers(column)
        return self._percent[column]

    def labels(self, column: str, *, keep_case: bool = False) -> tuple[Ints, tuple[str, ...]]:
        """Each row's code (−1 for missing) and the levels that occur. For identifiers, `keep_case`."""
        labels = read_labels(self._column(column), self._spelling, keep_case)
        if labels.merged:
            pairs = listing(f"{quoted(old)} as {quoted(new)}" for old, new in labels.merged)
            self._remark("labels-merged", f"In column {column!r}, letter case was ignored, reading {pairs}.")
        if labels.doubtful:
            pairs = listing(f"{quoted(old)} and {quoted(new)}" for old, new in labels.doubtful)
            text = (
                f"In column {column!r}, {pairs} were read as one level, as letter case is ignored. If they "
                "differ, give them names that differ in more than case."
            )
            self._cautions[Notice("levels_merged", text)] = None
        if labels.nearly_same:
            pairs = listing(f"{quoted(one)} and {quoted(other)}" for one, other in labels.nearly_same)
            self._remark(
                "labels-alike",
                f"In column {column!r}, {pairs} differ only by a full stop or the width of their letters, "
                "and were kept apart.",
            )
        self._remark_absent(f"column {column!r}", labels.absent)
        return labels.codes, labels.levels

    def identifiers(self, column: str, *, as_text: bool = False) -> Arrow:
        """For matching rows: whole numbers if all are, so that 7, 7.0 and "007" agree, and else text."""
        return read_identifiers(self._column(column), as_text)

    def identifier_codes(self, column: str) -> Ints:
        """A number for each distinct identifier, in the order of their first rows; −1 for missing."""
        return distinct(self.identifiers(column))[0]

    def has_distinct_numbers(self, column: str) -> bool:
        """Whether each row has a whole number of its own. Sorting is far quicker than hashing."""
        ids = self.identifiers(column)
        return bool(ids.type == pa.int64() and not ids.null_count and np.diff(np.sort(np.asarray(ids))).all())

    def variable_label(self, column: str) -> str | None:
        """What a Stata, SPSS, SAS or R file calls the column."""
        name = self.find(column)
        return self._used[name] if name in self._used else self._column(name).label

    def value_labels(self, column: str) -> dict[str, str]:
        """What the codes stand for, where a Stata, SPSS, SAS or R file says so."""
        return dict(self._column(column).value_labels)

    def dates(self, column: str, *others: str, allow_never: bool = False, whole_days: bool = False) -> Floats:
        """Days since 1970. The `others` may show whether the day or the month comes first.

        With `allow_never`, "inf" and dates in the year 9999 come as infinity.
        """
        stored = self._column(column)
        with self._cells_of(column, stored):
            days = self._days(stored, f"column {column!r}", others, whole_days)
            if not allow_never and (never := np.isinf(days)).any():
                raise CellError(never, "which is no real date. Correct it.")
        return days

    def typed_date(self, written: str, option: str, *others: str) -> float:
        """A date given as an option's value, read as those of the `others` columns are."""
        try:
            column = InputColumn(pa.chunked_array([[written]]))
            return float(self._days(column, flag(option), others, whole_days=True)[0])
        except CellError as error:
            raise InputError(f"{flag(option)} is {written!r}, {error.problem}") from None

    def _days(self, stored: InputColumn, place: str, others: Iterable[str], whole_days: bool) -> Floats:
        if stored.is_date:
            days = dates.stored_dates(stored.values)
            return np.floor(days) if whole_days else days
        stated = self.settings.date_order
        found = dates.readings(stored, stated)
        own, elsewhere = dates.own_orders(found, stated), set(dates.ORDERS)
        for other in map(self._column, others if found.differing(own).any() else ()):
            if not other.is_date:
                elsewhere &= set(dates.readings(other, stated).fitting())
        dates.refuse_half_converted(found)
        order = dates.settled_order(found, own, elsewhere)
        if not stated and len(own) < len(dates.ORDERS):
            self._remark("date-order", f"Dates in {place} were read as {_ORDER_WORDS[order]}.")
        self._remark_absent(place, found.absent)
        if found.has_serials:
            self._remark("excel-serials", f"Numbers in {place} were read as Excel serial dates.")
        if found.has_months_only:
            text = f"In {place}, dates with a year and a month only, such as YYYYMM, were put in mid-month."
            self._remark("months-only", text)
        if found.has_short_years:
            last = dates.latest_short_year()
            self._remark("two-digit-years", f"Two-digit years were read as {last - 99} to {last}.")
        return found.under(order, whole_days=whole_days)

    def frame(self, columns: Iterable[str]) -> "pd.DataFrame":
        """Each column by its kind: floats, datetimes or a categorical."""
        import pandas as pd

        converted: dict[str, object] = {}
        for column in columns:
            kind = self.kind(column)
            if kind == "number":
                converted[column] = self.numbers(column)
            elif kind == "date":
                converted[column] = pd.to_datetime(np.round(self.dates(column) * 86_400), unit="s")
            else:
                codes, levels = self.labels(column)
                converted[column] = pd.Categorical.from_codes(codes, pd.Index(levels))  # type: ignore[arg-type]
        return pd.DataFrame(converted, index=pd.RangeIndex(len(self)), copy=False)

    def stored_columns(self) -> list[InputColumn]:
        """Every column unconverted, for writing out again: from a text file, each cell as it was written."""
        return [self._source.load(place) for place in range(len(self.columns))]

    def rows(self, positions: ArrayLike) -> Ints:
        """The numbers that a spreadsheet shows for these rows; for a frame, the positions themselves."""
        numbers, positions = self._source.row_numbers, np.asarray(positions, dtype=np.intp)
        return np.asarray(positions + numbers if isinstance(numbers, int) else numbers[positions])

    def where(self, mask: ArrayLike) -> str:
        """The marked rows, for a message: "rows 3 and 8"."""
        phrase = row_phrase(self.rows(np.flatnonzero(mask)))
        if self.is_second:
            phrase += f" of {self.name or 'the predictions'}"
        return phrase if self.name else f"{phrase} (counting from 0)"

    def _column(self, name: str) -> InputColumn:
        place = self._place(name)
        column = self._source.load(place)
        self._used[self.columns[place]] = column.label
        return column

    def _remark(self, code: str, text: str) -> None:
        self._remarks[Notice(code, text)] = None

    def _remark_absent(self, place: str, words: tuple[str, ...]) -> None:
        if words:
            read = f"{listing(map(quoted, words))} {'was' if len(words) == 1 else 'were'} read as missing"
            self._remark("missing-words", f"In {place}, {read}.")

    @contextmanager
    def _cells_of(self, name: str, column: InputColumn) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            cells = pc.unique(column.values.filter(error.bad))
            shown = [quoted(cell) for cell in cells[:1].cast(pa.string()).to_pylist()]
            value = f"{shown[0]}{' and the like' if len(cells) > 1 else ''}" if shown else "nothing"
            # Ids are never quoted, and words that differ in nearly every row may be ids.
            is_id = name_key(name) == name_key(self.settings.id or "")
            if is_id or (len(cells) >= max(5, 0.8 * len(self)) and self.kind(name) == "text"):
                value = "text"
            raise InputError(
                f"Column {name!r} has {value} in {self.where(error.bad)}, {error.problem}"
            ) from None
