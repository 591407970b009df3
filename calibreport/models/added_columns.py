"""The columns that `calibreport predict` adds to a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Floats
from ..data.inputs import Notice
from ..data.intake.patterns import PLACE, time_in
from ..data.intake.wording import counted
from ..data.table import InputTable
from ..data.table.column import name_key
from ..errors import InputError
from ..settings.options import Settings
from ..settings.values import Duration
from .base import Model
from .cohort_risks import describe, follow_up_ends
from .predicting import time_grid, time_units
from .predicting.compute import NO_TIME, compute_risks, people_for, risk_columns
from .terms.people import People

_MOST_TIMES = 24


@dataclass(frozen=True, eq=False)
class AddedColumns:
    """One model's columns. `patterns` name those of the event, and of any competing event."""

    columns: dict[str, Any]
    patterns: tuple[str, ...]
    times: Floats
    unit: str
    origin: str
    remarks: tuple[Notice, ...]
    cautions: tuple[Notice, ...]


def added_columns(
    models: Mapping[str, Model], table: InputTable, settings: Settings, times: Floats | None
) -> list[AddedColumns]:
    """`times` are in the horizon's unit. Without them or a horizon, each model gives its own times."""
    is_plain = len(models) == 1 and settings.model[0][0] is None
    taken, added = list(table.columns), []
    for name, model in models.items():
        stem = name.replace(PLACE, "t")
        names = (f"{stem}_{PLACE}", f"{stem}_competing_{PLACE}", f"{stem}_note")
        names = (f"risk_{PLACE}", f"competing_{PLACE}", "risk_note") if is_plain else names
        if model._is_timeless:
            names = ("risk" if is_plain else f"{stem}_risk", *names[1:])
        people = people_for(model, f"model {name!r}", table, settings.column)
        added.append(_added(model, people, settings, times, names))
        _refuse_clashes(added[-1], taken)
        taken += added[-1].columns
    return added


def _added(
    model: Model, people: People, settings: Settings, times: Floats | None, names: tuple[str, str, str]
) -> AddedColumns:
    if model._is_timeless:
        unit = own_unit = settings.unit
        times = np.array([NO_TIME])
        if settings.horizon is not None:
            people.caution("model_no_time", "the times were not used, as it gives one probability.")
    elif settings.horizon is None:
        unit = own_unit = model.time_unit or settings.time_unit
        times = np.array(model.horizons) if model.horizons else model._table_times
        if times is None or len(times) > _MOST_TIMES:
            raise InputError("Say when risk is wanted for, as in --horizon 5 or --times 1,2,5.")
    else:
        unit, own_unit = settings.unit, time_units.unit_of(model, settings, people.subject)
        time_units.caution_if_doubtful(model, people, settings, own_unit)
        times = _up_to_horizon(model, people, settings, own_unit) if times is None else times
    net = settings.risk_type == "net"
    risks = compute_risks(model, people, time_units.in_model_unit(model, people, times, unit, own_unit), net)
    if lacking := int(np.count_nonzero(~people.usable)):
        people.caution(
            "model_excluded",
            f"{counted(lacking, 'row has', 'rows have')} no prediction, as column {names[2]!r} says: "
            f"{people.log.tally()}.",
        )
    return AddedColumns(
        risk_columns(people, times, risks, names),
        names[: len(risks.tables)],
        times,
        unit,
        describe(model, own_unit, net),
        tuple(people.log.notes.remarks),
        tuple(people.cautions),
    )


def _up_to_horizon(model: Model, people: People, settings: Settings, own_unit: str) -> Floats:
    """The model's own times where they are few, and else the ends of the report's intervals."""
    horizon = np.unique(settings.horizon_times)
    scale = Duration(1.0, own_unit).to(settings.unit)
    time_units.in_model_unit(model, people, horizon, settings.unit, own_unit)
    knots = model._knots(horizon[-1] / scale)
    if knots is not None and len(times := time_grid.merged(horizon, knots * scale)) <= _MOST_TIMES:
        return times
    return time_grid.with_interval_ends(horizon, follow_up_ends(settings), _MOST_TIMES)


def _refuse_clashes(added: AddedColumns, taken: list[str]) -> None:
    """A column for another time clashes too, as a report would take it for part of the same prediction."""
    new, patterns = set(map(name_key, added.columns)), [each for each in added.patterns if PLACE in each]
    for column in taken:
        if name_key(column) in new or any(time_in(column, each) is not None for each in patterns):
            raise InputError(
                f"There is already a column {column!r}, and none is replaced. Give the new columns another "
                "name with --model NAME=FILE."
            )
