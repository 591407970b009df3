"""Arrays given in place of column names become columns, so that one intake checks both."""

import os
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...settings.options import flag
from ..prediction import Prediction
from ..reading.frames import _named_columns
from ..table.column import name_key
from .named_columns import MANY_COLUMNS, ONE_COLUMN, PREDICTION_COLUMNS
from .patterns import PLACE


def gather_arrays(frame: object, options: Mapping[str, object]) -> tuple[object, dict[str, object]]:
    """A frame that also holds the options' arrays, and options that name them. Neither argument changes.

    Without any array, the frame itself comes back.
    """
    columns, named = _Columns(frame), dict(options)
    for written, value in options.items():
        option = written.replace("-", "_")
        if option in (*ONE_COLUMN, "prediction_time") and (
            _is_array(value) or isinstance(value, list | tuple)
        ):
            named[written] = columns.add(option, value, option)
        elif option in MANY_COLUMNS:
            named[written] = _variables(columns, value, option)
        elif option in PREDICTION_COLUMNS:
            named[written] = _risks(columns, value, option)
    if columns.competing:
        key = "competing-risk" if "competing-risk" in named else "competing_risk"
        named[key] = [*_listed(named.get(key) or []), columns.competing]
    if columns.has_prediction and named.get("risk_scale") not in (None, "probability"):
        raise InputError("A Prediction holds probabilities, so it cannot go with risk_scale. Leave that out.")
    return columns.frame(), named


class _Columns:
    """The arrays found so far, under names that the frame does not use."""

    def __init__(self, frame: object) -> None:
        self._frame = frame
        self._added: dict[str, Any] = {}
        self._own: list[tuple[object, Any]] | None = None
        self._index: tuple[str, pd.Index] | None = None
        self._length: tuple[str, int] | None = None
        self.competing: dict[str, str] = {}
        self.has_prediction = False

    def add(self, name: str, values: Any, option: str) -> str:
        column = self._free(name.replace(PLACE, "t"), str.__eq__)
        self._added[column] = self._checked(values, option)
        return column

    def add_times(self, name: str, by_time: Mapping[Any, Any], option: str) -> str:
        """Add a column per time, and return their pattern."""
        stem = self._free(name.replace(PLACE, "t"), lambda taken, key: taken.startswith(f"{key} at"))
        for time, values in by_time.items():
            if not _is_number(time) or not 0 <= time < np.inf:
                raise InputError(
                    f"The keys of a model's {option} must be times, as in {{5: array}}, not {time!r}."
                )
            column = f"{stem} at {np.format_float_positional(float(time), trim='-')}"
            self._added[column] = self._checked(values, option)
        return f"{stem} at {PLACE}"

    def frame(self) -> object:
        if not self._added:
            return self._frame
        own = dict(self._frame_columns())
        if len(own) == len(self._frame_columns()):
            return own | self._added
        # A dict would drop one of two columns with the same name, which the table must report.
        added = {name: pd.Series(np.asarray(values)) for name, values in self._added.items()}
        pairs = [(name, pd.Series(values).reset_index(drop=True)) for name, values in self._frame_columns()]
        names, series = zip(*pairs, *added.items(), strict=True)
        return pd.concat(series, axis=1).set_axis(list(names), axis=1)

    def _frame_columns(self) -> list[tuple[object, Any]]:
        if self._own is None:
            if isinstance(self._frame, str | os.PathLike):
                raise InputError(
                    "Arrays cannot be mixed with a file, whose rows may be skipped in reading. Read the file "
                    "into a frame first, or name its columns."
                )
            self._own = [] if self._frame is None else _named_columns(self._frame)
            for _, values in self._own:
                self._length = self._length or (("the data", len(values)) if np.ndim(values) else None)
                if isinstance(values, pd.Series):
                    self._index = self._index or ("the data", values.index)
        return self._own

    def _free(self, name: str, clashes: Callable[[str, str], bool]) -> str:
        """The name, with a number if it clashes with a column or with a series such as "risk at 5"."""
        taken = [name_key(str(each)) for each in (*(own for own, _ in self._frame_columns()), *self._added)]
        free, number = name, 1
        while any(
            clashes(each, name_key(free)) or each.startswith(f"{name_key(free)} at ") for each in taken
        ):
            number += 1
            free = f"{name} ({number})"
        return free

    def _checked(self, values: Any, option: str) -> Any:
        if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
            values = values.iloc[:, 0]
        shape = getattr(values, "shape", None) or ((len(values),) if hasattr(values, "__len__") else ())
        if isinstance(values, str) or not shape or shape[1:] not in ((), (1,)):
            times = " For several times, give {time: array} or a Prediction." * option.endswith("risk")
            raise InputError(f"{option} must have one value per person, but its shape is {shape}.{times}")
        self._length = self._length or (option, shape[0])
        if shape[0] != self._length[1]:
            raise InputError(
                f"{option} has {shape[0]:,} values, but {self._length[0]} has {self._length[1]:,}. "
                "Give one value per person."
            )
        if isinstance(values, pd.Series):
            self._index = self._index or (option, values.index)
            if not values.index.equals(self._index[1]):
                raise InputError(
                    f"The index of {option} differs from that of {self._index[0]}, so it is unclear whose "
                    "value is whose. Pair them by label with .reindex(), or by position with .to_numpy()."
                )
        return values


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_array(value: object) -> bool:
    """Whether a value holds one entry per person. A list of names or of arrays does not."""
    if isinstance(value, list | tuple):
        return bool(value) and (
            value[0] is None or value[0] is pd.NA or isinstance(value[0], Real | np.bool_)
        )
    is_sized = hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0
    return isinstance(value, range) or (
        is_sized and hasattr(value, "__array__") and not isinstance(value, str)
    )


def _listed(value: object) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) and not _is_array(value) else [value]


def _own_name(values: object, otherwise: str) -> str:
    name = getattr(values, "name", None)
    return name if isinstance(name, str) and name.strip() else otherwise


def _variables(columns: _Columns, value: Any, option: str) -> object:
    if isinstance(value, pd.Index) and value.inferred_type == "string":
        return value.tolist()
    if isinstance(value, Mapping | pd.DataFrame):
        return [columns.add(str(name), values, option) for name, values in value.items()]
    if not any(map(_is_array, _listed(value))):
        return value
    return [
        columns.add(_own_name(item, flag(option)[2:]), item, option) if _is_array(item) else item
        for item in _listed(value)
    ]


def _by_time(value: object) -> bool:
    return (
        isinstance(value, Mapping | pd.DataFrame)
        and len(value.keys()) > 0
        and all(map(_is_number, value.keys()))
    )


def _risks(columns: _Columns, value: Any, option: str) -> object:
    if value is None or isinstance(value, str):
        return value
    gathered: list[object] = []
    items = _listed(value)
    for place, item in enumerate(items, 1):
        if isinstance(item, Mapping | pd.DataFrame) and not _is_times(item):
            gathered.append({name: _risk(columns, name, each, option) for name, each in item.items()})
        elif _is_array(item) or isinstance(item, Mapping | Prediction):
            numbered = f"{'model' if option == 'risk' else option} {place}"
            unnamed = option if len(items) == 1 else numbered
            name = None if option == "competing_risk" else _own_name(item, unnamed)
            gathered.append({name: _risk(columns, name, item, option)})
        else:
            gathered.append(item)
    return gathered


def _is_times(item: Any) -> bool:
    """`{5: array}` is one model over time, but `{5: "column"}` a model called 5."""
    return _by_time(item) and not any(isinstance(values, str) for _, values in item.items())


def _risk(columns: _Columns, model: object, value: Any, option: str) -> object:
    """The column or pattern that now holds one model's predictions."""
    name = f"competing {model or 'risk'}" if option == "competing_risk" else str(model)
    if isinstance(value, Prediction):
        columns.has_prediction = True
        times = value.times.tolist()
        if value.competing is not None:
            if option != "risk":
                raise InputError("A Prediction with competing risks of its own belongs in risk.")
            by_time = dict(zip(times, value.competing.T, strict=True))
            columns.competing[name] = columns.add_times(f"competing {name}", by_time, option)
        value = dict(zip(times, value.risk.T, strict=True))
    if isinstance(value, Mapping) or _by_time(value):
        return columns.add_times(name, value, option)
    return columns.add(name, value, option) if _is_array(value) else value
