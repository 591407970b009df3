"""Finds a sheet's header and data rows, skipping titles, units, totals and notes."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._arrays import Ints
from ...errors import InputError
from ..inputs import Notice
from ..table.column import LOOSELY_MISSING, SPACES, row_phrase
from ..table.dates import looks_like_date
from ..table.numbers import NUMBER

Wanted: TypeAlias = Callable[[str], bool]
Row: TypeAlias = Sequence[str]

# How many rows at each end of a sheet are looked at cell by cell.
END_ROWS = 200

_NUMBER = re.compile(NUMBER)
_LETTER = re.compile(r"[^\W\d_]")
_SUM = (
    r"(?:grand |sub-? ?)?"
    r"(?:total[es]?|totaal|totalt|sum|summ[ae]|somme|suma|gesamt\w*|insgesamt|итого|合計|合计)"
)
_STATISTIC = "mean|average|avg|median|mittelwert|moyenne|count|n|all|overall|sd|min|max|minimum|maximum"
_SUMMARY = re.compile(rf"(?i)(?:(?P<sum>{_SUM})\b.{{0,30}}|(?:{_STATISTIC}) ?(?:[:=(].{{0,20}})?)")
_NOTE = re.compile(
    r"(?i)[#*†©]|(?:source|notes?|exported|generated|created|printed|end of)\b|\(?[\d,.]+ rows?\b"
)


class Likeness(NamedTuple):
    """How much a row is like a header, most telling sign first."""

    wanted_names: int
    fits_width: bool
    words: int
    earliness: int


@dataclass(frozen=True)
class Header:
    """`body` is the first row after the names and units, counted from 0."""

    body: int
    names: tuple[str, ...]
    remarks: tuple[Notice, ...]


def stripped(cells: Sequence[str]) -> Row:
    return [cell.strip(SPACES) for cell in cells]


def usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(len(row) for row in rows if any(row))
    return max(widths, key=lambda width: (width > 1, widths[width], width), default=0)


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a date."""
    return bool(_NUMBER.fullmatch(cell)) or (len(cell) < 40 and looks_like_date(cell))


def is_person(row: Row) -> bool:
    """Whether a row holds too many numbers or dates to be a header."""
    filled = list(filter(None, row))
    return sum(map(is_value, filled)) > max(1, len(filled) // 2 - 1)


def likeliest_header(rows: Sequence[Row], wanted: Wanted | None, stated: int | None) -> Likeness:
    """The best of the first rows, or the one that the user stated."""
    if wanted is not None and all(wanted(cell) for row in rows[-5:] for cell in row if cell):
        wanted = None  # A test that accepts every cell cannot find the header.
    width = usual_width(rows)
    best = Likeness(0, False, -1, 0)
    for index in range(len(rows)) if stated is None else range(stated - 1, min(stated, len(rows))):
        words = {name for name in _names(rows[index]) if _LETTER.search(name)}
        words = {word for word in words if word.lower() not in LOOSELY_MISSING and not is_value(word)}
        named = sum(map(wanted, words)) if wanted else 0
        fits = len(words) > 1 and abs(len(rows[index]) - width) <= 1
        best = max(best, Likeness(named if named > 1 else 0, fits, len(words), -index))
    return best


def find_header(rows: Sequence[Row], wanted: Wanted | None, stated: int | None, file: str) -> Header:
    if not any(map(any, rows)):
        raise InputError(f"{file} is empty.")
    if stated is not None and not (stated <= len(rows) and any(rows[stated - 1])):
        raise InputError(f"Row {stated} of {file} is empty, so --header-row {stated} cannot be right.")
    likeness = likeliest_header(rows, wanted, stated)
    index = -likeness.earliness
    if stated is None:
        _refuse_doubtful(rows, index, likeness, file)
    remarks = []
    if titles := [number for number, row in enumerate(rows[:index], 1) if any(row)]:
        text = f"Skipped {row_phrase(np.array(titles))}, above the column names in row {index + 1}."
        remarks.append(Notice("title-rows", text))
    body = index + 1
    while body < min(index + 3, len(rows)) and _is_units(rows[body], rows[body + 1 :]):
        remarks.append(Notice("units-row", f"Skipped row {body + 1} as units or descriptions."))
        body += 1
    return Header(body, _names(rows[index]), tuple(remarks))


def _names(row: Row) -> tuple[str, ...]:
    names = [" ".join(cell.split()) for cell in row]
    # NumPy and others write the header as a comment.
    return (names[0].removeprefix("# "), *names[1:]) if names else ()


def _refuse_doubtful(rows: Sequence[Row], index: int, likeness: Likeness, file: str) -> None:
    """Refuse a file with no header, or with data above it, as when the header was sorted with the rows."""
    filled = sum(map(bool, rows[index]))
    above = [row for row in rows[:index] if 2 * sum(map(bool, row)) > filled and sum(map(is_value, row)) > 1]
    if likeness.wanted_names and above:
        raise InputError(
            f"{file} has its column names in row {index + 1}, but rows above it look like data. "
            f"Move the names to the top, or give --header-row {index + 1} to skip those rows."
        )
    values = list(filter(is_value, rows[index]))
    are_values = 2 * len(values) > filled and not all(map(str.isdigit, values))
    if above or likeness.words < 1 or (are_values and not likeness.wanted_names):
        raise InputError(
            f"{file} seems to have no row of column names. Add one above the data, or say which it is with "
            "--header-row."
        )


def _column(rows: Sequence[Row], place: int) -> list[str]:
    return [row[place] for row in rows if place < len(row) and row[place].lower() not in LOOSELY_MISSING]


def _holds_values(cells: list[str]) -> bool:
    return 2 * sum(map(is_value, cells)) > len(cells)


def _is_units(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row gives units: it has no numbers, and has words above columns of numbers."""
    if any(map(is_value, row)):
        return False
    if any(row) and not "".join(row).strip("-–—=_ "):  # no unit anywhere, or a rule under the names
        return True
    filled = {place: cell for place, cell in enumerate(row) if cell.lower() not in LOOSELY_MISSING}
    columns = {place: _column(below, place) for place in filled}
    if any(cell in columns[place] for place, cell in filled.items()):
        return False
    return any(_holds_values(cells[:20]) for cells in columns.values())


def completer(rows: Sequence[Row], width: int) -> Callable[[Row], Row]:
    """Some programs leave off a row's last cells when they are empty, such as those of a column of notes.

    They are put back only where a cell lost from the middle would show, as text among numbers or as an
    empty last cell. Any other short row stays short, and is refused.
    """
    holds_values = [_holds_values(_column(rows, place)) for place in range(width)]
    last = max((place for place in range(width) if holds_values[place]), default=width)

    def completed(row: Row) -> Row:
        if last < len(row) < width and row[-1] and is_value(row[last]):
            return [*row, *[""] * (width - len(row))]
        return row

    return completed


def find_end(rows: Sequence[Row], first_number: int, width: int) -> tuple[int, list[Notice]]:
    """How many of a sheet's last rows to keep. The first of them has the row number given."""
    end, remarks = len(rows), list[Notice]()
    while end:
        row, above, number = rows[end - 1], rows[: end - 1], first_number + end - 1
        if any(row) and is_summary(row, above):
            remarks.insert(0, Notice("totals-row", f"Skipped row {number} as a row of totals."))
        elif any(row) and _is_note(row, above, width):
            remarks.insert(0, Notice("note-row", f"Skipped row {number} as a note below the data."))
        elif any(row):
            break
        end -= 1
    return end, remarks


def _first_filled(row: Row) -> tuple[int, str]:
    return next((place, cell) for place, cell in enumerate(row) if cell)


def is_summary(row: Row, above: Sequence[Row]) -> bool:
    """A row that starts with "Total" or the like, where that cannot be a person's value."""
    place, word = _first_filled(row)
    found, others = _SUMMARY.fullmatch(word), _column(above, place)
    if not found or not any(map(any, above)):
        return False
    if not others or _holds_values(others):
        return bool(found["sum"]) or len(word) > 1
    if word.casefold() in map(str.casefold, others):
        return False
    are_identifiers = len(set(others)) == len(others) > 1 and all(re.search("[0-9]", each) for each in others)
    if found["sum"] == word and are_identifiers:
        return True
    # "Total" may be a rare operation and "Max" a name, so the rest of the row must agree.
    people = [each for each in above if any(each) and not _SUMMARY.fullmatch(_first_filled(each)[1])]
    if sum(map(bool, row)) < min((sum(map(bool, each)) for each in people), default=0):
        return True
    return any(_stands_out(cell, _column(people, index)) for index, cell in enumerate(row))


def _stands_out(cell: str, others: list[str]) -> bool:
    """Whether a number is foreign to a column of a few codes, as their sum or mean would be."""
    return is_value(cell) and len(others) > 4 and len(set(others)) <= 3 and cell not in others


def _is_note(row: Row, above: Sequence[Row], width: int) -> bool:
    place, text = _first_filled(row)
    filled = sum(map(bool, row))
    if is_value(text) or text.lower() in LOOSELY_MISSING or not above:
        return False
    others = _column(above, place)
    if _NOTE.match(text) and 2 * sum(bool(_NOTE.match(cell)) for cell in others) <= len(others):
        return sum(map(is_value, row)) < (2 if filled < width else 1)
    is_sentence = " " in text and 2 * sum(" " in cell for cell in others) <= len(others)
    return (filled == 1 and is_sentence and place == 0) or (
        not any(above[-1]) and 2 * filled <= width and is_sentence
    )


def empty_rows_remark(numbers: Ints) -> list[Notice]:
    return [Notice("empty-rows", f"Skipped empty {row_phrase(numbers)}.")] if len(numbers) else []
