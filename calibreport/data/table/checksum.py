"""A checksum for data that came from no file."""

import hashlib
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .column import InputColumn
from .numbers import stored_numbers


def checksum_of(columns: Iterable[tuple[str, InputColumn]]) -> str:
    """SHA-256 of the columns' names and values."""
    digest = hashlib.sha256()
    for name, column in columns:
        digest.update(f"{name}\0{len(column.values)}\0".encode(errors="replace"))
        for part in _content(column):
            digest.update(part)
    return digest.hexdigest()


def _content(column: InputColumn) -> Iterator[bytes | memoryview]:
    """Bytes that depend on the values alone, not on how they are chunked or how wide their type is."""
    values = column.values
    if not (column.is_text or column.is_date or pa.types.is_duration(values.type)):
        yield stored_numbers(values).astype("<f8", copy=False).data
        return
    text = values.cast(pa.large_string())
    yield np.asarray(pc.fill_null(pc.binary_length(text), -1), dtype="<i8").data
    for chunk in pc.drop_null(text).chunks:
        _, offsets, characters = chunk.buffers()
        if len(chunk) and characters is not None:
            start, stop = np.frombuffer(offsets, np.int64)[[chunk.offset, chunk.offset + len(chunk)]]
            yield memoryview(characters)[start:stop]
