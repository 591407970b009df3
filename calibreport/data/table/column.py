"""One column as its source stores it, and what a reader hands to `InputTable`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._arrays import Bools, Floats, Ints
from ..inputs import Notice

# pyarrow ships no type annotations.
Arrow: TypeAlias = Any

# In lower case. The loose ones can be real labels (treatment "none", receptor "-"), so they
# mean missing only among numbers and dates.
MISSING = frozenset(
    {"", ".", "na", "n/a", "n.a.", "n.a", "nan", "nat", "<na>", "null", "\\n"}
    | {"#n/a", "#na", "#n/a n/a", "#nv", "#n/d", "#n/b", "#null!"}
)
LOOSELY_MISSING = MISSING.union(
    {"-", "--", "–", "—", "?", "none", "nil", "missing", "(missing)", "unknown", "-nan", "._"},
    (f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"),
)

SPACES = " \t\r\n\v\f\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"


@dataclass(frozen=True, eq=False)
class InputColumn:
    """`values` is a chunked Arrow array.

    Where a column mixes numbers and text, `values` is text and `exact` holds the cells that were
    stored as numbers (NaN elsewhere), whose decimal mark is not in question. `order` lists a
    categorical's levels, and `label` is what the file calls the variable.
    """

    values: Arrow
    exact: Floats | None = None
    order: Arrow | None = None
    value_labels: Mapping[str, str] = field(default_factory=dict)
    label: str | None = None

    @property
    def is_text(self) -> bool:
        return is_text(self.values)

    @property
    def is_date(self) -> bool:
        return bool(pa.types.is_date(self.values.type) or pa.types.is_timestamp(self.values.type))

    def take(self, positions: Ints) -> "InputColumn":
        exact = None if self.exact is None else self.exact[positions]
        return replace(self, values=self.values.take(positions), exact=exact)


@dataclass(frozen=True, eq=False)
class TableSource:
    """A table as read. `load` gives the column at a position of `names`.

    `row_numbers` holds each row's number in the file, or the first row's if they run on.
    `sample` has some cells from across the text columns, which show the decimal mark.
    """

    names: tuple[str, ...]
    length: int
    load: Callable[[int], InputColumn]
    row_numbers: Ints | int = 1
    remarks: tuple[Notice, ...] = ()
    sample: tuple[str, ...] = ()


class CellError(Exception):
    """Some cells cannot be read. `InputTable` adds the column's name, the value and the rows."""

    def __init__(self, bad: Bools, problem: str) -> None:
        super().__init__(problem)
        self.bad, self.problem = bad, problem


def is_text(values: Arrow) -> bool:
    return bool(pa.types.is_string(values.type) or pa.types.is_large_string(values.type))


def name_key(name: str) -> str:
    """A column's name for comparing: without letter case or extra spaces."""
    return " ".join(name.strip(SPACES).split()).casefold()


def number_text(value: float) -> str:
    """A number as a label: 1.0 is "1"."""
    return str(int(value)) if value.is_integer() and abs(value) < 1e16 else repr(float(value))


def timestamp_text(values: Arrow) -> Arrow:
    """Without a time of midnight, or a fraction of a second that is zero."""
    return pc.replace_substring_regex(values.cast(pa.string()), r"( 00:00:00)?(\.0+)?$", "")


def trimmed(text: Arrow, missing: Iterable[str]) -> Arrow:
    """Text without surrounding spaces, and with nulls for the markers of missing values."""
    text = pc.utf8_trim(text, SPACES)
    absent = pc.is_in(pc.ascii_lower(text), pa.array(sorted(missing), text.type))
    return pc.if_else(absent, pa.scalar(None, text.type), text)


def doubtful_markers(text: Arrow) -> tuple[str, ...]:
    """The cells that are read as missing among numbers and dates, but might have meant something."""
    text = pc.utf8_trim(text, SPACES)
    is_loose = pc.is_in(pc.ascii_lower(text), pa.array(sorted(LOOSELY_MISSING - MISSING), text.type))
    return tuple(sorted(pc.unique(text.filter(is_loose)).to_pylist()))


def marked(flags: Arrow) -> Bools:
    return np.asarray(pc.fill_null(flags, False), dtype=np.bool_)


def matches(text: Arrow, pattern: str) -> Bools:
    """Which cells match as a whole."""
    return marked(pc.match_substring_regex(text, f"^(?:{pattern})$"))


def distinct(values: Arrow) -> tuple[Ints, Arrow]:
    """Each cell's index (−1 for null) into the distinct values."""
    encoded = pc.dictionary_encode(values)
    if not encoded.num_chunks:
        return np.empty(0, np.intp), pa.array([], values.type)
    indices = pa.chunked_array([chunk.indices for chunk in encoded.chunks])
    return np.asarray(pc.fill_null(indices, -1)).astype(np.intp), encoded.chunks[-1].dictionary


def row_phrase(numbers: Ints) -> str:
    """Such as "row 3", "rows 3 and 8" or "rows 3, 8, 9, 11, 12 and 40 more"."""
    shown = [str(number) for number in numbers[:5]]
    if len(numbers) > 5:
        shown.append(f"{len(numbers) - 5:,} more")
    if len(shown) < 2:
        return f"row {shown[0]}" if shown else "no row"
    return f"rows {', '.join(shown[:-1])} and {shown[-1]}"


def quoted(value: object) -> str:
    """A cell for a message, cut short if it is long."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")
