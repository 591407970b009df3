"""CSV files at full precision that are safe to open in a spreadsheet, and that read back exactly."""

import codecs
import math
import os
import re
from collections.abc import Iterator
from numbers import Integral, Real
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError

# A spreadsheet runs such text as a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"['\s]*[=+\-@]")
_WHOLE = re.compile(r"[+-]?[0-9]+")
_NUMBER = re.compile(r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?|inf)")
_SEPARATOR = re.compile(r'[",;\t\r\n]')
_WORDS = {"": np.nan, "True": True, "False": False}
_FIELD = re.compile(r'(?:"((?:[^"]|"")*)"|([^",\r\n]*))(,|\r?\n|\Z)')


def csv_text(frame: pd.DataFrame) -> str:
    """The frame as CSV, without its index."""
    rows = [tuple(map(str, frame.columns)), *frame.itertuples(index=False, name=None)]
    return "".join(",".join(map(_field, row)) + "\n" for row in rows)


def for_excel(content: bytes) -> bytes:
    """Windows Excel reads UTF-8 only after a byte order mark. Plain ASCII is spared it, for scripts' sake."""
    return content if content.isascii() else codecs.BOM_UTF8 + content.removeprefix(codecs.BOM_UTF8)


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a data frame as UTF-8 CSV at full precision, without its index.

    Text that begins with `=`, `+`, `-` or `@` gains an apostrophe, so that a spreadsheet does not run it.

    Parameters
    ----------
    frame
        The table.
    path
        The file to write.

    Examples
    --------
    >>> write_csv(pd.DataFrame({"level": ["=1"]}), "levels.csv")
    >>> Path("levels.csv").read_text().split()
    ['level', "'=1"]
    """
    Path(path).write_bytes(csv_text(frame).encode())


def read_csv(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Read a CSV file of a report exactly: each number to its last bit, and each label as the text it was.

    Parameters
    ----------
    path
        A file that calibreport or `write_csv` wrote.

    Returns
    -------
    pandas.DataFrame

    Examples
    --------
    >>> write_csv(pd.DataFrame({"level": ["=1", "01", "NA"]}), "levels.csv")
    >>> read_csv("levels.csv")["level"].tolist()
    ['=1', '01', 'NA']
    """
    try:
        header, *rows = _rows(Path(path).read_bytes().decode("utf-8-sig"))
        if any(len(row) != len(header) for row in rows):
            raise ValueError("its rows differ in length")
    except OSError as problem:
        raise InputError(f"{path} cannot be read: {problem.strerror}.") from None
    except ValueError as problem:
        raise InputError(f"{path} is not a CSV file as calibreport writes them: {problem}.") from None
    return pd.DataFrame(rows, columns=list(map(str, header)))


def _field(value: object) -> str:
    if type(value) is float:
        return "" if math.isnan(value) else repr(value)
    if type(value) is str:
        return _text_field(value)
    if pd.isna(value) is True:  # type: ignore[call-overload]
        return ""
    if isinstance(value, bool | np.bool_ | Integral):
        return str(value)
    if isinstance(value, Real):
        return repr(float(value))
    return _text_field(str(value))


def _text_field(text: str) -> str:
    if _FORMULA.match(text):
        text = "'" + text
    # Quotes also tell the label "1" from the number 1, and empty text from a missing value.
    if text in _WORDS or _NUMBER.fullmatch(text) or _SEPARATOR.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _rows(text: str) -> Iterator[list[object]]:
    if not text:
        raise ValueError("it is empty")
    position = 0
    row: list[object] = []
    while position < len(text) or row:
        field = _FIELD.match(text, position)
        if field is None:
            raise ValueError("a quotation mark is out of place")
        quoted, bare, end = field.groups()
        row.append(_value(bare) if quoted is None else _text(quoted.replace('""', '"')))
        position = field.end()
        if end != ",":
            yield row
            row = []


def _value(bare: str) -> object:
    if bare in _WORDS:
        return _WORDS[bare]
    if _NUMBER.fullmatch(bare):
        return int(bare) if _WHOLE.fullmatch(bare) else float(bare)
    return _text(bare)


def _text(written: str) -> str:
    return written[1:] if written.startswith("'") and _FORMULA.match(written) else written
