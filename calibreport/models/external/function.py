"""Models that live in Python and not in a file, and the simplest of them: a function of (frame, times)."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from ..._arrays import Floats
from ...data.prediction import Prediction
from ...data.table.column import name_key
from ...errors import InputError
from .. import fields
from ..base import CommonKeys, Model
from ..fields import Definition
from ..predicting.risks import Risks
from ..terms.people import People

if TYPE_CHECKING:
    import pandas as pd

_NOISE = 1e-6


class ExternalModel(Model):
    """A model whose risks are computed outside this package, and so are checked."""

    def __init__(self, columns: Sequence[str] | None, common: CommonKeys) -> None:
        super().__init__([], common)
        self._columns = None if columns is None else tuple(dict.fromkeys(columns))

    @property
    def predictors(self) -> tuple[str, ...] | None:
        return None if self._columns is None else super().predictors

    @property
    def _own_columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*(self._columns or ()), *super()._own_columns)))

    def _keys(self, folder: Path) -> Definition:
        raise InputError(
            f"A model file holds no code, so it cannot hold {self._summary()}. Write its coefficients and "
            "baseline as a calibreport.models.Cox, or keep its predictions as columns."
        )

    def _checked(self, people: People, risks: Risks) -> Risks:
        for table in risks.tables:
            people.exclude(np.asarray(np.isnan(table).any(axis=1)), "the model gives no value")
        for table in risks.tables:
            people.refuse(
                np.abs(table - 0.5).max(axis=1) > 0.5 + _NOISE,
                "a risk is outside 0 to 1",
                "A risk is a probability, not a percentage, a score or a hazard.",
            )
            for earlier, later in zip(table.T, table.T[1:], strict=False):
                people.refuse(
                    later < earlier - _NOISE,
                    "the risk falls over time",
                    "A risk is cumulative from time zero: 1 minus survival.",
                )
            np.clip(table, 0, 1, out=table)
        return risks


class Function(ExternalModel):
    """Any function that returns risks. A bare function passed to `validate` is wrapped in this class.

    Parameters
    ----------
    function : callable
        Takes (frame, times), and returns a row of risks for each person, with NaN for no prediction. With a
        competing event it may return a pair of such tables, or a `Prediction`. The times are in `time_unit`,
        or else in the horizon's; for a yes/no outcome they are [1].
    predictors : sequence of str, optional
        The columns that it needs, which spares the reading of a file's others.
    **common
        The keywords of `Model`.

    Examples
    --------
    >>> model = Function(lambda frame, times: np.outer(frame["rate"], times))
    >>> model.predict({"rate": [0.01]}, 5).risk_at(5)
    array([0.05])
    """

    kind = "function"

    def __init__(
        self,
        function: Callable[[Any, Floats], object],
        *,
        predictors: Sequence[str] | None = None,
        **common: Unpack[CommonKeys],
    ) -> None:
        self._function = function
        super().__init__(
            None if predictors is None else fields.listed(predictors, "predictors", "['age']"), common
        )

    def _risks(self, people: People, times: Floats, net: bool) -> Risks:
        answer = self._function(self._frame(people), times.copy())
        if isinstance(answer, Prediction):
            causes = [1] if answer.competing is None else [1, 2]
            answer = tuple(np.array([answer.risk_at(t, cause=c) for t in times.tolist()]).T for c in causes)
        parts = answer if isinstance(answer, tuple) and len(answer) in (1, 2) else (answer,)
        tables = [_table(part, people, len(times)) for part in parts if part is not None or len(parts) == 1]
        return self._checked(people, Risks(*tables))

    def _frame(self, people: People) -> object:
        table = people.rows.table
        keys = [name_key(column) for column in table.columns]
        columns = self._columns or [name for name in table.columns if keys.count(name_key(name)) == 1]
        own = own_frame(people)
        if own is None:
            return converted_frame(people, list(dict.fromkeys((*columns, *people.renamed))))
        for column in filter(None, map(people.column_of, columns)):
            # This enters the column in the data's checksum.
            with suppress(InputError):
                table.kind(column)
        renamed = {
            str(name): each.to_numpy() for name, each in converted_frame(people, people.renamed).items()
        }
        if hasattr(own, "assign"):
            return own.assign(**renamed)
        return own.with_columns(
            **{name: type(own)({name: each.tolist()})[name] for name, each in renamed.items()}
        )

    def _summary(self) -> str:
        name = getattr(self._function, "__name__", "")
        return f"the Python function {name}" if name.isidentifier() else "a Python function"

    def _method(self, unit: str, net: bool) -> str:
        return f"It was given the data and times in {unit}." if unit else "It was given the data."


def own_frame(people: People) -> Any:
    """The user's pandas or polars frame, with its own types, as a copy that they may change."""
    frame: Any = people.frame
    library, positions = type(frame).__module__.partition(".")[0], people.rows.positions
    if type(frame).__name__ != "DataFrame" or library not in ("pandas", "polars"):
        return None
    if library == "polars":
        return frame.clone() if positions is None else frame[positions]
    return frame.copy() if positions is None else frame.take(positions)


def converted_frame(people: People, columns: Sequence[str]) -> "pd.DataFrame":
    """Numbers, dates and plain text. A column that is not clearly of one kind stays text."""
    import pandas as pd

    converted = {column: _converted(people, column) for column in columns}
    return pd.DataFrame(converted, index=pd.RangeIndex(len(people)))


def _converted(people: People, name: str) -> Any:
    if name_key(name) not in people.computed:
        rows, column = people.source(name)
        with suppress(InputError):
            return rows.pick(rows.table.frame([column])[column].to_numpy())
    elif people.kind(name) == "number":
        return people.numbers(name)
    found = people.levels(name)
    return np.array([*found.texts, None], dtype=object)[found.codes]


def _table(answer: object, people: People, times: int) -> Floats:
    try:
        table = np.array(answer, dtype=np.float64, order="F")
    except (TypeError, ValueError):
        table = np.empty(())
    if table.shape == (len(people),) and times == 1:
        return table[:, None]
    if table.shape != (len(people), times):
        found = f"a table of shape {table.shape}" if table.shape else f"a {type(answer).__name__}"
        raise InputError(
            f"{people.subject} returned {found}. It must return risks with a row per person and a column per "
            f"time, here of shape {(len(people), times)}. For risks at the horizon alone, pass them as risk."
        )
    return table
