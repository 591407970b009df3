"""Readers of every format, each of which makes a `Table`."""

import hashlib
from collections.abc import Callable
from pathlib import Path

from ...settings.options import Settings
from ..table import Table
from .frames import frame_source

__all__ = ["read_table", "table_from_frame"]


def read_table(path: str | Path, settings: Settings, wanted: Callable[[str], bool] | None = None) -> Table:
    import dataclasses

    import pyarrow.csv
    import pyarrow.parquet

    path = Path(path)
    is_parquet = path.suffix == ".parquet"
    read = pyarrow.parquet.read_table(path) if is_parquet else pyarrow.csv.read_csv(path)
    source = dataclasses.replace(frame_source(read), row_numbers=1 if is_parquet else 2)
    return Table(source, settings, path.name, hashlib.sha256(path.read_bytes()).hexdigest())


def table_from_frame(frame: object, settings: Settings) -> Table:
    """From a pandas or polars frame, an Arrow table, a mapping of arrays or a structured array."""
    return Table(frame_source(frame), settings)
