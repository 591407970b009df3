"""Frames and arrays of any type."""

import copy
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from small_cohort import COLUMNS, DATES, DAYS, assert_cohort, remarks, table_of, texts

from calibreport import InputError


def frame():
    return pd.DataFrame(COLUMNS)


FRAMES = {
    "pandas": frame,
    "repeated index": lambda: frame().set_axis([5, 5, 3, 1, 1, 0]),
    "date index": lambda: frame().set_axis(pd.date_range("2020", periods=6)),
    "columns in the index": lambda: frame().set_index(["site", "id"]),
    "index also a column": lambda: frame().set_index("id", drop=False),
    "strided": lambda: frame().loc[np.repeat(range(6), 2)].iloc[::2],
    "nullable": lambda: frame().convert_dtypes(),
    "arrow-backed": lambda: frame().convert_dtypes(dtype_backend="pyarrow"),
    "categorical": lambda: frame().astype("category"),
    "objects": lambda: frame().astype(object),
    "text": lambda: frame().astype(str),
    "narrow": lambda: frame().astype({"time": "float32", "risk": "float16", "status": "uint8"}),
    "sparse": lambda: frame().astype({"status": pd.SparseDtype(int, 0), "time": "Sparse[float]"}),
    "decimals": lambda: frame().assign(risk=[Decimal(str(each)) for each in COLUMNS["risk"]]),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "polars lazy": lambda: pl.LazyFrame(COLUMNS).cast({"site": pl.Categorical, "risk": pl.Float32}),
    "arrow": lambda: pa.concat_tables([pa.table(COLUMNS)[:2], pa.table(COLUMNS)[2:]]),
    "arrow stream": lambda: pa.table(COLUMNS).to_reader(),
    "lists": lambda: COLUMNS,
    "arrays": lambda: {name: np.array(cells) for name, cells in COLUMNS.items()},
    "one-column matrices": lambda: {name: np.array(cells)[:, None] for name, cells in COLUMNS.items()},
    "big-endian": lambda: COLUMNS | {"time": np.array(COLUMNS["time"], ">f8")},
    "bytes": lambda: COLUMNS | {"id": np.array(COLUMNS["id"], "S2")},
    "structured": lambda: frame().to_records(index=False),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_any_frame_reads_alike(kind):
    table = table_of(FRAMES[kind]())
    assert_cohort(table)
    assert not table.remarks


@pytest.mark.parametrize("kind", ["pandas", "nullable", "arrow-backed", "categorical", "objects", "text"])
def test_the_callers_frame_is_never_changed(kind):
    given = FRAMES[kind]().rename(columns={"time": " Time"})
    before = copy.deepcopy(given)
    table = table_of(given)
    for returned in (table.numbers("time"), table.numbers("status"), table.labels("site")[0]):
        returned[:] = -1
    returned = table.frame(["risk", "time"])
    returned.iloc[0] = returned.iloc[1]
    pd.testing.assert_frame_equal(given, before)
    assert_cohort(table)


@pytest.mark.parametrize(
    "cells",
    [
        pd.array([1, None, 0], "Int64"),
        pd.array([1, None, 0], "Float32"),
        pd.array([True, None, False], "boolean"),
        pd.array(["1", None, "0"], "string"),
        pd.array([1, None, 0], "int8[pyarrow]"),
        pd.Categorical([1, None, 0]),
        pd.Categorical(["1", None, "0"], ["1", "0"]),
        pd.Series([True, np.nan, False]),
        pd.Series([1, pd.NA, "0"]),
        np.ma.array([1, 99, 0], mask=[False, True, False]),
        np.array([1, np.nan, 0], np.longdouble),
        pl.Series([1, float("nan"), 0], strict=False),
        [Decimal(1), Decimal("NaN"), np.int8(0)],
    ],
    ids=lambda cells: str(getattr(cells, "dtype", "list")),
)
def test_missing_values_of_any_type(cells):
    table = table_of(x=cells)
    assert_array_equal(table.numbers("x"), [1, np.nan, 0])
    assert texts(table, "x") in (["1", None, "0"], ["true", None, "false"])


@pytest.mark.parametrize(
    "cells",
    [
        DATES,
        pd.to_datetime(DATES),
        pd.to_datetime(DATES).tz_localize("America/New_York"),
        pd.Series(pd.to_datetime(DATES)).astype(object),
        pd.Series(pd.to_datetime(DATES)).astype("category"),
        pd.to_datetime(DATES).to_period("D"),
        np.array(DATES, "datetime64[D]"),
        pd.array(DATES, "date32[pyarrow]"),
        pl.Series(DATES),
    ],
    ids=lambda cells: str(getattr(cells, "dtype", "list")),
)
def test_dates_of_any_type(cells):
    table = table_of(x=cells)
    assert table.kind("x") == "date"
    assert_array_equal(table.dates("x"), DAYS)


@pytest.mark.parametrize(
    "cells",
    [
        pd.to_timedelta([1461, None], "D"),
        pd.Series(pd.to_timedelta([1461, None], "D")).astype(object),
        np.array([1461, "NaT"], "timedelta64[D]"),
        [np.timedelta64(1461, "D"), None],
        [timedelta(1461), None],
    ],
)
def test_durations_come_in_the_time_unit(cells):
    table = table_of(x=cells)
    assert_array_equal(table.numbers("x"), [4, np.nan])
    assert "converted to years" in remarks(table)["durations"]
    assert table_of(x=cells, options={"time_unit": "days"}).numbers("x")[0] == 1461


def test_a_stated_order_of_levels_is_kept():
    cells, order = ["high", "low"], ["low", "middle", "high"]
    for column in (pd.Categorical(cells, order), pl.Series(cells, dtype=pl.Enum(order))):
        assert table_of(x=column).labels("x")[1] == ("low", "high")
    assert table_of(x=pd.cut([15, 7], [5, 10, 20])).labels("x")[1] == ("(5, 10]", "(10, 20]")


def test_names_that_are_not_text():
    assert table_of(pd.DataFrame([[1, 2]])).columns == ("0", "1")
    assert table_of(pd.DataFrame({("time", ""): [1], ("risk", 5): [0.1]})).columns == ("time", "risk_5")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.zeros((3, 2)), "must have named columns"),
        ({"x": [1, 2], "y": [1]}, "'y' has 1 values"),
        ({"x": np.zeros((3, 2))}, "shape"),
        ({"x": 5}, "single int"),
        ({"x": [[1], [2]]}, "one number, date or label a row"),
        ({"x": np.array([60], "timedelta64[M]")}, "--time-unit"),
        ({"x": pd.Series([1, 2]), "y": pd.Series([1, 2], [1, 0])}, "different orders"),
        (pd.DataFrame([[1, 2]], columns=["x", "x"]), "2 columns named 'x'"),
        (pd.DataFrame({"x": [1, "a"]}, [7, 9]), r"row 1 \(counting from 0\)"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(InputError, match=message):
        table_of(given).numbers("x")


def test_a_frames_checksum_follows_the_values_used():
    def checksum(given):
        table = table_of(given)
        table.frame(COLUMNS)
        return table.checksum

    assert len({checksum(FRAMES[kind]()) for kind in ("pandas", "polars", "arrow", "nullable")}) == 1
    assert checksum(frame().assign(unused=1)) == checksum(frame())
    assert checksum(frame().replace(0.9, 0.8)) != checksum(frame()) != checksum(frame().replace("p1", "p0"))
