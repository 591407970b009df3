"""Computes one model's risks for one table, as a `Prediction` or as columns."""

import os
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Floats
from ...data import reading
from ...data.checks import finite_array
from ...data.prediction import Prediction
from ...data.table import InputTable
from ...errors import CalibreportWarning, InputError
from ...settings import values
from ...settings.options import Settings, parse_option
from .. import fields
from ..terms import column_option
from ..terms.people import People
from .risks import Risks, SupportsRisks
from .time_units import in_model_unit

if TYPE_CHECKING:
    import pandas as pd

# The time at which a yes/no outcome and its predictions are placed.
NO_TIME = 1.0


def people_for(
    model: SupportsRisks,
    name: str,
    table: InputTable,
    column: column_option.Assignments,
    frame: object = None,
) -> People:
    """The table's rows, with the model's predictors where the `column` option says."""
    people = People.of(table, name, frame)
    return (
        column_option.located(people, column, model._accepted_names, model._known_levels)
        if column
        else people
    )


def compute_risks(model: SupportsRisks, people: People, times: Floats, net: bool) -> Risks:
    """Risks at times in the model's own unit, with NaN for those who get none."""
    if not len(people):
        raise InputError(
            f"{people.rows.table.name or 'The data'} has no rows, so there is nobody to predict for."
        )
    risks = model._run(people, times, net)
    lacking = ~people.usable
    if lacking.all():
        raise InputError(f"{people.subject} can predict for nobody: {people.log.tally()}.")
    for table in risks.tables:
        table[lacking] = np.nan
    return risks


def table_of(data: Any, settings: Settings) -> InputTable:
    if isinstance(data, str | os.PathLike):
        return reading.read_table(values.data_path(data), settings)
    return reading.table_from_frame(data, settings)


def prediction(
    model: SupportsRisks, data: Any, times: ArrayLike | None, unit: str | None, risk_type: str, column: object
) -> Prediction:
    people, asked, risks = _predict(model, data, times, unit, risk_type, column)
    people.rows.refuse(
        ~people.usable,
        f"The model has no prediction, because {people.log.tally()},",
        "Leave those rows out, or call risks(), which leaves them empty.",
    )
    return Prediction(risks.risk, times=asked, competing=risks.competing)


def risk_table(
    model: SupportsRisks, data: Any, times: ArrayLike | None, unit: str | None, risk_type: str, column: object
) -> "pd.DataFrame":
    import pandas as pd

    people, asked, risks = _predict(model, data, times, unit, risk_type, column)
    if people.log.reasons:
        warnings.warn(
            f"Some rows have no prediction: {people.log.tally()}.", CalibreportWarning, stacklevel=3
        )
    columns = risk_columns(
        people, asked, risks, ("risk" if times is None else "risk_{t}", "competing_{t}", "note")
    )
    return pd.DataFrame(columns, index=data.index if isinstance(data, pd.DataFrame) else None)


def risk_columns(people: People, times: Floats, risks: Risks, names: tuple[str, str, str]) -> dict[str, Any]:
    """`names` are the patterns of the two causes, and the name of the note."""
    columns: dict[str, Any] = {
        pattern.replace("{t}", np.format_float_positional(float(f"{time:.12g}"), trim="-")): column
        for pattern, table in zip(names, risks.tables, strict=False)
        for time, column in zip(times, table.T, strict=True)
    }
    if people.log.reasons:
        columns[names[2]] = np.array([*people.log.reasons, None], dtype=object)[people.log.reason]
    return columns


def checked_times(times: ArrayLike) -> Floats:
    asked = finite_array(np.atleast_1d(times), "times")
    if not len(asked) or (np.diff(asked, prepend=0) <= 0).any():
        raise InputError(f"times must be positive and increasing, not {asked.tolist()}.")
    return asked


def _predict(
    model: SupportsRisks, data: Any, times: ArrayLike | None, unit: str | None, risk_type: str, column: object
) -> tuple[People, Floats, Risks]:
    if times is None and not model._is_timeless:
        raise InputError("Give the times at which risk is wanted, as in predict(data, [1, 5]).")
    asked = checked_times(NO_TIME if times is None else times)
    if model._is_timeless and len(asked) > 1:
        raise InputError("The model gives one probability, and no risks over time. Leave out the times.")
    assignments: Any = parse_option("column", column or {})
    column_option.check_used(assignments, model._accepted_names)
    net = fields.risk_type(risk_type) == "net"
    unit = None if unit is None else fields.parsed(values.time_unit, unit, "time_unit")
    people = people_for(model, "the model", table_of(data, Settings()), assignments, data)
    own = (
        np.array([NO_TIME])
        if model._is_timeless
        else in_model_unit(model, people, asked, unit, model.time_unit)
    )
    risks = compute_risks(model, people, own, net)
    people.warn(stacklevel=4)
    return people, asked, risks
