"""Categories from any column: each row's code, and the levels in order."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._arrays import Ints
from .column import (
    LOOSELY_MISSING,
    MISSING,
    SPACES,
    Arrow,
    CellError,
    InputColumn,
    distinct,
    number_text,
    timestamp_text,
    trimmed,
)
from .identifiers import identifier_text
from .numbers import Spelling, read_numbers, stored_numbers
from .ordering import in_reading_order

# More levels than this are identifiers, whose order and spelling nobody reads.
_MOST_TIDIED = 20_000
_WHOLE = re.compile(r"([+-]?[0-9]+)\.0+")
_GENOTYPE = re.compile(r"(?:([a-z])[/|]?\1 ?)+")
_SHORT_WORDS = frozenset({"m", "f", "w", "y", "n", "t", "no", "ja", "si", "uk", "us", "ex"})
_WORD = re.compile(r"(?s).*[^\W\d_]{3}.*|(?:[ivx]+|[0-9]+)[a-c]?")


@dataclass(frozen=True, eq=False)
class CodedLabels:
    """`merged` has the spellings that were read as another; `absent` the words read as missing.

    `doubtful` has those of the merged that may have differed, and `nearly_same` levels that may be one.
    """

    codes: Ints
    levels: tuple[str, ...]
    merged: tuple[tuple[str, str], ...] = ()
    absent: tuple[str, ...] = ()
    doubtful: tuple[tuple[str, str], ...] = ()
    nearly_same: tuple[tuple[str, str], ...] = ()


def read_labels(column: InputColumn, spelling: Spelling, keep_case: bool) -> CodedLabels:
    codes, values = distinct(column.values)
    if not column.is_text:
        return _stored_labels(codes, values, column.order)
    if len(values) > _MOST_TIDIED:
        return _identifiers(codes, values)
    written = [_tidy(text) for text in values.to_pylist()]
    numeric = _as_numbers(values, spelling if column.exact is None else Spelling())
    texts = numeric or [None if text.lower() in MISSING else _plain(text) for text in written]
    is_cased = keep_case or _case_matters(texts)
    keys = [text if text is None or is_cased else text.casefold() for text in texts]
    counts = np.bincount(codes + 1, minlength=len(values) + 1)[1:]
    # Each level takes its commonest spelling, whatever the order of the rows.
    spellings = sorted((int(n), text, key) for n, text, key in zip(counts, texts, keys, strict=True) if text)
    spelt = {key: text for _, text, key in spellings}
    key_of = {text: key for key, text in spelt.items()}
    ordered = [key_of[text] for text in in_reading_order(key_of)]
    if column.order is not None:
        stated = [_plain(_tidy(text)) for text in column.order.to_pylist()]
        rank = {text if is_cased else text.casefold(): at for at, text in reversed(list(enumerate(stated)))}
        ordered.sort(key=lambda key: rank.get(str(key), len(stated)))
    absent = {old for old, new in zip(written, texts, strict=True) if old and not new}
    place = {key: code for code, key in enumerate(ordered)}
    merged = tuple(sorted({(text, spelt[key]) for _, text, key in spellings if text != spelt[key]}))
    return CodedLabels(
        np.array([*(place.get(key, -1) for key in keys), -1], np.intp)[codes],
        tuple(spelt[key] for key in ordered),
        merged,
        tuple(sorted(word for word in absent if not (numeric and word.lower() in MISSING))),
        _doubtful(merged),
        () if keep_case else _nearly_same(spelt[key] for key in ordered),
    )


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.strip(SPACES).split()))


def _plain(text: str) -> str:
    if text.lower() in ("true", "false"):
        return text.lower()
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else text


def _as_numbers(values: Arrow, spelling: Spelling) -> list[str | None] | None:
    """Levels that are all numbers, each in one spelling. Codes such as 007 and 250.10 keep their zeros."""
    try:
        numbers = read_numbers(InputColumn(pa.chunked_array([values])), spelling)
    except CellError:
        return None
    # Among 1, 2 and 3 with no 0, "none" is a count.
    is_count = {"none", "nil"} & {word.lower() for word in numbers.absent} and 0 not in numbers.values
    if is_count or np.isnan(numbers.values).all():
        return None
    texts: list[str | None] = []
    for text, number in zip(trimmed(values, LOOSELY_MISSING).to_pylist(), numbers.values, strict=True):
        if np.isnan(number):
            texts.append(None)
        elif numbers.percent or re.fullmatch("[0-9]+|[a-zA-Z]+|[0-9]+[eE][0-9]+", text):
            texts.append(_plain(text))
        else:
            with_point = text.replace(",", ".")
            is_code = re.fullmatch(r"[0-9]+\.[0-9]+", with_point) and float(with_point) == number
            texts.append(_plain(with_point) if is_code else number_text(number))
    return texts


def _case_matters(texts: list[str | None]) -> bool:
    """In genotypes such as AA, Aa and aa, and between the alleles A and a, the case is the meaning."""
    spellings = set(filter(None, texts))
    keys = Counter(text.casefold() for text in spellings)
    return any(
        (_GENOTYPE.fullmatch(key) and key != "ii")
        or (len(keys) == 1 and len(key) <= 2 and key not in _SHORT_WORDS)
        for key, count in keys.items()
        if count > 1
    )


def _doubtful(merged: Iterable[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
    """The merged spellings that are short codes, in which letter case may carry meaning."""
    return tuple(
        (old, new)
        for old, new in merged
        if not _WORD.fullmatch(old.casefold()) and old.casefold() not in _SHORT_WORDS
    )


def _nearly_same(levels: Iterable[str]) -> tuple[tuple[str, str], ...]:
    """Pairs of levels that differ only by a full stop, or by the width of their letters."""
    first: dict[str, str] = {}
    pairs = []
    for level in levels:
        key = re.sub(r"(?<=\D)[.。]|(?<=.)[.。](?!\d)", "", unicodedata.normalize("NFKC", level).casefold())
        if (earlier := first.setdefault(key, level)).casefold() != level.casefold():
            pairs.append((earlier, level))
    return tuple(pairs)


def _identifiers(codes: Ints, values: Arrow) -> CodedLabels:
    merged, levels = distinct(pa.chunked_array([identifier_text(values)]))
    return _in_order(np.append(merged, -1)[codes], np.asarray(pc.sort_indices(levels)), levels.to_pylist())


def _stored_labels(codes: Ints, values: Arrow, stated: Arrow | None) -> CodedLabels:
    if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
        numbers = stored_numbers(values) + 0.0  # −0 is 0
        merged, unique = distinct(pa.chunked_array([pa.array(numbers, from_pandas=True)]))
        codes, values = np.append(merged, -1)[codes], unique
        stated = None if stated is None else pa.array(stored_numbers(stated))
        texts = [number_text(number) for number in values.to_pylist()]
    elif pa.types.is_timestamp(values.type):
        texts = timestamp_text(values).to_pylist()
    else:
        texts = values.cast(pa.string()).to_pylist()
    order = pc.sort_indices(values if stated is None else pc.index_in(values, stated))
    return _in_order(codes, np.asarray(order), texts)


def _in_order(codes: Ints, order: Ints, texts: list[str]) -> CodedLabels:
    rank = np.full(len(order) + 1, -1, np.intp)
    rank[order] = np.arange(len(order))
    return CodedLabels(rank[codes], tuple(np.array(texts, dtype=object)[order]))
