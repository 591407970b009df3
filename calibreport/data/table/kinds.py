"""Whether a column holds numbers, dates or text, judged by a sample of its cells."""

import re
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .column import LOOSELY_MISSING, Arrow, InputColumn, trimmed
from .dates import looks_like_date, middle_of_month
from .numbers import NUMBER

CellKind = Literal["number", "date", "text"]
_SAMPLED, _JUDGED = 5000, 200


def kind_of(column: InputColumn) -> CellKind:
    if column.is_date:
        return "date"
    values = _sample(column.values)
    if column.is_text:
        values = trimmed(values, LOOSELY_MISSING)
        if values.null_count == len(values):
            values = trimmed(column.values, LOOSELY_MISSING)
    elif not (pa.types.is_integer(values.type) or pa.types.is_floating(values.type)):
        return "number"
    cells = pc.drop_null(values)[:_JUDGED].cast(pa.string()).to_pylist()
    cells = [cell.lower().replace("−", "-") for cell in cells if cell != "nan"]
    if not cells:
        return "number"
    is_number = np.array([bool(re.fullmatch(f"{NUMBER}|true|false|-?inf", cell)) for cell in cells])
    is_date = np.array([looks_like_date(cell) for cell in cells])
    if is_date.all() or (is_date & ~is_number).any():
        return "date" if (is_date | is_number).mean() > 0.5 else "text"
    return "number" if is_number.mean() > 0.5 else "text"


def holds_months(column: InputColumn) -> bool:
    cells = trimmed(_sample(column.values).cast(pa.string()), LOOSELY_MISSING | {"inf"}).drop_null()
    return len(cells) > 0 and not any(np.isnan(middle_of_month(each)) for each in cells[:_JUDGED].to_pylist())


def _sample(values: Arrow) -> Arrow:
    """Cells from all over the column."""
    return values.take(np.linspace(0, len(values) - 1, min(len(values), _SAMPLED)).astype(np.intp))
