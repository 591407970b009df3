"""From the `model` option to the predictions that a validation takes, with the record of their making."""

import os
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from ..data.inputs import SuppliedRisks
from ..data.intake.wording import span
from ..data.table import InputTable
from ..errors import InputError
from ..estimators._engine.grouping import interval_ends
from ..settings.options import Settings
from ..settings.values import PUBLISHED_PREFIX, Duration
from .base import Model
from .external.fitted import from_fitted, package_of
from .external.function import Function
from .files import load
from .predicting import time_grid, time_units
from .predicting.compute import NO_TIME, compute_risks, people_for
from .terms import column_option
from .terms.people import People


@dataclass(frozen=True, eq=False)
class ModelRisks(SuppliedRisks):
    """A model's risks, with what `cautions.with_model_cautions` sets against the cohort's outcomes.

    `centres` are the mean linear predictors at which R would have centred the baseline.
    """

    ignores_competing: bool = False
    centres: tuple[float, ...] = ()


def load_models(settings: Settings) -> dict[str, Model]:
    """An unnamed model is called after its file, its title or its place."""
    models: dict[str, Model] = {}
    for place, (name, given) in enumerate(settings.model, 1):
        model = as_model(given)
        if name is None:
            own = model._file.stem if model._file and not isinstance(given, Model) else model.title
            name = own or ("model" if len(settings.model) == 1 else f"model {place}")
        if name.casefold() in map(str.casefold, models):
            raise InputError(
                f"Two models are called {name!r}. Give each its own name, as in --model NAME=FILE."
            )
        models[name] = model
    column_option.check_used(settings.column, _accepted_names(models))
    return models


def as_model(given: object) -> Model:
    if isinstance(given, Model):
        return given
    if isinstance(given, str | os.PathLike):
        return load(given)
    if package_of(given):
        return from_fitted(given)
    if callable(given) and not isinstance(given, type):
        return Function(given)
    raise InputError(
        f"A {type(given).__name__} is not a model. Give a model file, a model from calibreport.models, a "
        "fitted lifelines or scikit-survival model, a fitted classifier, or a function of (frame, times)."
    )


def predictors(models: Mapping[str, Model], settings: Settings | None = None) -> list[str] | None:
    """The columns to read for the models, or `None` if one may read any."""
    names = _accepted_names(models)
    if names is None or settings is None:
        return names
    return [*names, *(column for _, column in settings.column)]


def _accepted_names(models: Mapping[str, Model]) -> list[str] | None:
    each = [model._accepted_names for model in models.values()]
    return None if None in each else list(dict.fromkeys(name for names in each for name in names or ()))


def predict_cohort(
    models: Mapping[str, Model], table: InputTable, settings: Settings, frame: object = None
) -> dict[str, ModelRisks]:
    """Every row's risks, up to the last time needed. `frame` is the table's origin, if it has one."""
    return {
        name: _predict_one(
            model, people_for(model, f"model {name!r}", table, settings.column, frame), settings
        )
        for name, model in models.items()
    }


def _predict_one(model: Model, people: People, settings: Settings) -> ModelRisks:
    net, unit = settings.risk_type == "net", settings.unit
    grids: dict[float, Floats] = {}
    if model._is_timeless or settings.is_binary:
        times, own_times, is_exact = _probability_time(model, people, settings), np.array([NO_TIME]), True
    else:
        unit = time_units.unit_of(model, settings, people.subject)
        time_units.caution_if_doubtful(model, people, settings, unit)
        each = {horizon: _grid(model, people, settings, unit, horizon) for horizon in settings.horizon_times}
        grids = {horizon: times for horizon, (times, _) in each.items()}
        times = time_grid.union(list(grids.values()))
        is_exact = all(exact for _, exact in each.values())
        own_times = time_units.in_model_unit(model, people, times, settings.unit, unit)
    risks, log = compute_risks(model, people, own_times, net), people.log
    if model.outcome:
        text = (
            f"{people.subject} predicts {model.outcome.rstrip('.')}. The cohort's outcome should be the same."
        )
        log.notes.remark("model_outcome", text)
    if log.reasons:
        people.remark("model_excluded", f"there is no prediction where {log.tally()}.")
    origin = describe(model, "" if settings.is_binary else unit, net)
    if not is_exact:
        origin += (
            f" Its risks were computed at {len(grids[settings.horizon_time])} times, with constant hazards "
            "between them."
        )
    count, *sums = np.sum([np.zeros(3), *log.uncentred], axis=0).tolist()
    return ModelRisks(
        times,
        risks.risk,
        risks.competing,
        origin,
        tuple(log.notes.remarks),
        tuple(log.notes.cautions),
        log.eligibility,
        grids,
        ignores_competing=model._is_net_only and not net,
        centres=tuple(each / count for each in sums if count),
    )


def _probability_time(model: Model, people: People, settings: Settings) -> Floats:
    """The time, in the horizon's unit, at which a model's one probability stands."""
    if settings.is_binary:
        if not (model._is_timeless or isinstance(model, Function)):
            raise InputError(
                f"{people.subject} predicts risk over time, and --outcome has no time. Give --time, --event "
                "and --horizon. If everyone was followed for the whole time, 'calibreport predict' gives the "
                "risks to use with --risk."
            )
        return np.array([NO_TIME])
    if model.horizons:
        return np.array([Duration(model.horizons[0], model.time_unit).to(settings.unit)])
    people.caution(
        "model_no_time",
        f"the probability was taken as the risk at {span(settings.horizon_time, settings.unit)}, as the "
        "model states no time. Give the model its horizons and time_unit.",
    )
    return np.array([settings.horizon_time])


def describe(model: Model, unit: str, net: bool) -> str:
    """How the model predicts, in sentences for a methods section. A yes/no outcome has no `unit`."""
    title = f"{model.title}, " if model.title else ""
    file = f", read from the file {model._file.name!r}" if model._file else ""
    if model._file and model._is_shipped:
        file = f", as calibreport ships it ({PUBLISHED_PREFIX}{model._file.stem})"
    outcome = f" It predicts {model.outcome.rstrip('.')}." if model.outcome else ""
    source = f" Its source: {model.source.strip().rstrip('.')}." if model.source else ""
    origin = f"Risks were computed from {title}{model._summary()}{file}."
    return f"{origin}{outcome}{source}{model._applicability()} {model._method(unit, net)}"


def _grid(model: Model, people: People, settings: Settings, unit: str, horizon: float) -> tuple[Floats, bool]:
    """One horizon's times, in its unit, and whether the model's hazards are constant between them."""
    scale, most = Duration(1.0, unit).to(settings.unit), time_grid.most_times(len(people))
    until = max(horizon, settings.until_time) if settings.until else horizon
    required = time_grid.merged(np.array([until]), np.array([horizon]))
    time_units.in_model_unit(model, people, required, settings.unit, unit)
    knots = model._knots(until / scale)
    if knots is not None and len(times := time_grid.merged(required, knots * scale)) <= most:
        return times, True
    times = time_grid.with_interval_ends(required, follow_up_ends(settings, until), most)
    table = model._table_times
    if table is not None:
        candidates = time_grid.merged(times, table[:: 1 + len(table) // 2000] * scale)
        if len(candidates) <= most:
            return candidates, False
        shapes = model._typical_hazards(people, np.minimum(candidates / scale, table[-1]))
        if shapes is not None:
            return time_grid.refined(times, candidates, shapes, most), False
    return time_grid.regular(times, most), False


def follow_up_ends(settings: Settings, until: float | None = None) -> Floats:
    width = settings.interval.to(settings.unit) if settings.interval else None
    return interval_ends(until or settings.until_time, width, year=Duration(1.0, "years").to(settings.unit))
