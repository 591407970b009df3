"""Numbers from stored values, and from text in any of the usual spellings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._arrays import Bools, Floats
from .column import (
    LOOSELY_MISSING,
    SPACES,
    Arrow,
    CellError,
    InputColumn,
    doubtful_markers,
    marked,
    matches,
    trimmed,
)

_BLOCK = 1 << 18
_GAP = "[ '’\u00a0\u2009\u202f]"
_EITHER = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_INEXACT = (
    r"(?i)(?:[<>≤≥~]=?|under|over|below|above|less than|more than) ?[0-9.,]+.{0,8}"
    r"|[0-9.,]+ ?%? ?(?:\+|(?:-|–|to) ?[0-9.,]+|or (?:more|less))"
)
_TRUTH = {"true": "1", "false": "0"}


def _grammar(mark: str, group: str) -> str:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:(?:[{group}]|{_GAP})[0-9]{{3}})+"
    return rf"[+-]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"


_GROUPING = {"point": ",", "comma": "."}
_GRAMMAR = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}
NUMBER = rf"(?:{_GRAMMAR['point']}|{_GRAMMAR['comma']})[{SPACES}]*%?"


@dataclass(frozen=True)
class Spelling:
    """The decimal mark that the user stated, and those that the table's cells prove to be in use."""

    stated: str | None = None
    seen: frozenset[str] = frozenset()


@dataclass(frozen=True, eq=False)
class Numbers:
    """`grouped` is a cell such as 1,826 that was read as thousands; `absent` has words read as missing."""

    values: Floats
    percent: bool = False
    mark: str = "point"
    grouped: str | None = None
    absent: tuple[str, ...] = ()


def marks_in(cells: Iterable[str]) -> frozenset[str]:
    """The decimal marks of those cells that can be read in one way only."""
    point, comma = re.compile(_GRAMMAR["point"]), re.compile(_GRAMMAR["comma"])
    bare = {cell.strip(SPACES + "%") for cell in cells}
    readings = {(bool(point.fullmatch(cell)), bool(comma.fullmatch(cell))) for cell in bare}
    return frozenset(
        "point" if as_point else "comma" for as_point, as_comma in readings if as_point != as_comma
    )


def stored_numbers(values: Arrow) -> Floats:
    """A new array, filled block by block so that no second copy is ever held."""
    result = np.empty(len(values))
    # Through its shortest text, a narrow float or a decimal gives the double that was meant.
    by_text = values.type == pa.float32() or pa.types.is_decimal(values.type)
    for start in range(0, len(values), _BLOCK):
        block = values.slice(start, _BLOCK)
        block = block.cast(pa.string()) if by_text else block
        result[start : start + _BLOCK] = np.asarray(block.cast(pa.float64(), safe=False))
    # R's NA is a signalling NaN, at which arithmetic warns.
    result[np.isnan(result)] = np.nan
    return result


def read_numbers(column: InputColumn, spelling: Spelling, *, allow_infinite: bool = False) -> Numbers:
    numbers = _from_text(column, spelling) if column.is_text else Numbers(stored_numbers(column.values))
    if not allow_infinite and (infinite := np.isinf(numbers.values)).any():
        raise CellError(infinite, "which is infinite. Correct it, or leave the cell empty if it is unknown.")
    return numbers


def _from_text(column: InputColumn, spelling: Spelling) -> Numbers:
    """The quick ways are tried first: plain numbers, then those with gaps or commas, then any spelling."""
    written, exact = column.values, column.exact
    marks = frozenset([spelling.stated]) if spelling.stated else spelling.seen
    if exact is not None:
        written = pc.if_else(np.isnan(exact), written, pa.scalar(None, written.type))
    elif "comma" not in marks and (plain := _plain(written)):
        return plain
    text = trimmed(written, LOOSELY_MISSING)
    if {"point", "comma"} <= marks:
        numbers = _spelt(text, spelling)
    else:
        numbers = (_plain_with_comma if "comma" in marks else _plain)(text) or _spelt(text, spelling)
    values = numbers.values if exact is None else np.where(np.isnan(exact), numbers.values, exact)
    if numbers.percent:
        bare = ~marked(pc.ends_with(text, "%")) & (np.abs(values) > 0)
        if bare.any():
            raise CellError(bare, "while other cells have a percent sign. Write all with the sign, or none.")
    return replace(numbers, values=values, absent=doubtful_markers(written.filter(pc.is_null(text))))


def _plain(text: Arrow) -> Numbers | None:
    try:
        # Arrow goes on to the end after a cell fails, which is slow when all of them do.
        text[:100].cast(pa.float64())
        return Numbers(stored_numbers(text))
    except pa.ArrowInvalid:
        return None


def _plain_with_comma(text: Arrow) -> Numbers | None:
    if pc.any(pc.match_substring(text, ".")).as_py():
        return None
    numbers = _plain(pc.replace_substring(text, ",", "."))
    has_comma = pc.any(pc.match_substring(text, ",")).as_py()
    return numbers and replace(numbers, mark="comma" if has_comma else "point")


def _spelt(text: Arrow, spelling: Spelling) -> Numbers:
    text = pc.replace_substring(text, "−", "-")
    percent = marked(pc.ends_with(text, "%"))
    if percent.any():
        text = pc.replace_substring_regex(text, f"[{SPACES}]*%$", "")
    text = _truth_as_numbers(text)
    mark = _decimal_mark(text, spelling)
    grouped = text.filter(pc.match_substring(text, _GROUPING[mark]))[:1].to_pylist()
    return Numbers(_convert(text, mark, percent), bool(percent.any()), mark, next(iter(grouped), None))


def _truth_as_numbers(text: Arrow) -> Arrow:
    """A column of nothing but TRUE and FALSE is what a spreadsheet or R makes of booleans."""
    first = pc.drop_null(text)[:1].to_pylist()
    if not first or first[0].lower() not in _TRUTH:
        return text
    index = pc.index_in(pc.ascii_lower(text), pa.array(list(_TRUTH), text.type))
    return pc.take(pa.array(list(_TRUTH.values())), index) if index.null_count == text.null_count else text


def _decimal_mark(text: Arrow, spelling: Spelling) -> str:
    present = marked(pc.is_valid(text))
    fits = {mark: matches(text, grammar) | ~present for mark, grammar in _GRAMMAR.items()}
    if (unreadable := ~(fits["point"] | fits["comma"])).any():
        if (inexact := matches(text, _INEXACT)).any():
            raise CellError(
                inexact,
                "which is a bound or a range, not a number. Give the exact values from their source, or else "
                "the middle of each range, as 0.5% for <1%. Do not empty those cells: that would leave out "
                "the people with the lowest or highest values.",
            )
        if (worded := unreadable & matches(text, r"[0-9.,]+ ?\pL[\pL./ ]*")).any():
            raise CellError(
                worded, "which has letters after the number. Write the number alone, in one unit."
            )
        problem = "which is not a finite number. Correct it, or leave the cell empty if it is unknown."
        raise CellError(unreadable, problem)
    if spelling.stated:
        if not fits[spelling.stated].all():
            raise CellError(~fits[spelling.stated], f"which is no number with --decimal {spelling.stated}.")
        return spelling.stated
    possible = [mark for mark in fits if fits[mark].all()]
    if not possible:
        rarer = max(fits, key=lambda mark: int(fits[mark].sum()))
        raise CellError(~fits[rarer], "but other cells have another decimal mark. Use one mark throughout.")
    doubtful = matches(text, _EITHER)
    if not doubtful.any():
        return possible[0]
    mark = possible[0] if len(possible) == 1 else _mark_by_neighbours(text, doubtful, spelling.seen)
    grouped = marked(pc.match_substring(text, _GROUPING[mark]))
    if grouped.any() and not (grouped & ~doubtful).any() and not _counts_past_999(text, mark, spelling.seen):
        raise CellError(grouped, _two_ways(text.filter(grouped)[0].as_py()))
    return mark


def _counts_past_999(text: Arrow, mark: str, seen: frozenset[str]) -> bool:
    """Whether "1,826" is surely a thousand: it is among whole numbers such as 365, but not among 2.5."""
    whole = matches(text, "[0-9]{1,3}")
    return bool(
        seen == {mark}
        and (whole | matches(text, _EITHER) | marked(pc.is_null(text))).all()
        and not pc.any(pc.match_substring(text, "." if mark == "point" else ",")).as_py()
        and 2 * matches(text, "[1-9][0-9]{2}").sum() > whole.sum()
    )


def _two_ways(cell: str) -> str:
    own, other = ("comma", "point") if "," in cell else ("point", "comma")
    return (
        f"which can be read in two ways. Give --decimal {own} if its last three digits are decimals, "
        f"or --decimal {other} if it is a thousand or more."
    )


def _mark_by_neighbours(text: Arrow, doubtful: Bools, seen: frozenset[str]) -> str:
    """For a column whose own cells do not tell, the mark that the rest of the table has."""
    if "comma" not in seen:
        return "point"
    if "point" in seen:
        raise CellError(doubtful, _two_ways(text.filter(doubtful)[0].as_py()))
    return "comma"


def _convert(text: Arrow, mark: str, percent: Bools) -> Floats:
    text = pc.replace_substring_regex(text, f"[{_GROUPING[mark]}]|{_GAP}|^[+]", "")
    if mark == "comma":
        text = pc.replace_substring(text, ",", ".")
    if not percent.any():
        return stored_numbers(text)
    # Moving the point in the text gives exactly the number that 0.123 would, which dividing does not.
    shifted = percent & ~marked(pc.match_substring(text, "e", ignore_case=True))
    values = stored_numbers(pc.if_else(shifted, pc.replace_substring_regex(text, "(.)$", r"\1e-2"), text))
    return np.where(percent & ~shifted, values / 100, values)
