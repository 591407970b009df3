"""The order of a validation: plan, estimate in each data set, pool, then bootstrap."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from tqdm import tqdm

from .._arrays import Ints
from ..data.cohort import Cohort
from ..data.inputs import Inputs
from ..errors import InputError
from ..estimators import follow_up
from ..settings.options import Settings
from .bootstrap import resampled, with_percentiles
from .cautions import cautions
from .characteristics import describe, holds_zeros_and_ones
from .imputation import pool
from .measures import STEPS_PER_MODEL, model_results
from .outcome import Results
from .plan import Plan, make_plan
from .results import Characteristic, ModelResults, Subgroups
from .subgroups import Division, divide_by, subgroup_results

Measured: TypeAlias = tuple[dict[str, ModelResults], tuple[Subgroups, ...]]

_QUIET_SECONDS = 2


def run(inputs: Inputs, settings: Settings, *, progress: bool = False) -> Results:
    cohort, copies = inputs.cohort, len(inputs.data_sets)
    plan = make_plan(inputs, settings)
    divisions = [
        divide_by(each, cohort.weight) for each in zip(*(d.by for d in inputs.data_sets), strict=True)
    ]
    steps = copies * (STEPS_PER_MODEL * len(plan.models) + len(divisions))
    with tqdm(total=steps, desc="Estimating", delay=_QUIET_SECONDS, leave=False, disable=not progress) as bar:
        measured = pool(
            [_measure(inputs, copy, cohort, None, plan, divisions, bar.update) for copy in range(copies)]
        )
    if settings.bootstrap:
        measured = _bootstrapped(measured, inputs, plan, divisions, settings, progress)
    models, subgroups = measured
    followed, whole = (
        None if each is None else follow_up(each, interval=plan.ends_to_until, until=plan.until)
        for each in (cohort, cohort.whole)
    )
    assert followed is not None
    return Results(
        settings,
        inputs.audit,
        followed,
        whole,
        copies,
        models,
        subgroups,
        _characteristics(inputs),
        (*inputs.audit.cautions, *cautions(cohort, followed, models, settings)),
        inputs.audit.remarks,
    )


def _measure(
    inputs: Inputs,
    copy: int,
    cohort: Cohort,
    people: Ints | None,
    plan: Plan,
    divisions: Sequence[Division],
    advance: Callable[[], object] = lambda: None,
) -> Measured:
    """`cohort` holds `people` of the inputs, or all of them."""
    predictions = inputs.data_sets[copy].predictions
    if people is not None:
        predictions = {name: prediction.take(people) for name, prediction in predictions.items()}
    models, subgroups = model_results(cohort, predictions, plan, advance), []
    for division in divisions:
        code = division.codes[copy]
        subgroups.append(
            subgroup_results(cohort, predictions, division, code if people is None else code[people])
        )
        advance()
    return models, tuple(subgroups)


def _bootstrapped(
    measured: Measured,
    inputs: Inputs,
    plan: Plan,
    divisions: Sequence[Division],
    settings: Settings,
    progress: bool,
) -> Measured:
    """Replicates take the imputed data sets in turn (Schomaker and Heumann 2018)."""

    def replicate(number: int) -> Measured | None:
        try:
            cohort, people = resampled(inputs.cohort, np.random.default_rng([settings.seed, number]))
        except InputError:
            return None  # Its weights cannot be raked. The notes count such replicates.
        if not len(people):
            return None
        return _measure(inputs, number % len(inputs.data_sets), cohort, people, plan, divisions)

    numbers = tqdm(range(settings.bootstrap), desc="Bootstrap", unit="replicate", disable=not progress)
    return with_percentiles(measured, replicate, numbers)


def _characteristics(inputs: Inputs) -> tuple[Characteristic, ...]:
    described = []
    for copies in zip(*(each.described for each in inputs.data_sets), strict=True):
        is_binary = all(map(holds_zeros_and_ones, copies))
        described.append(pool([describe(inputs.cohort, each, is_binary) for each in copies]))
    return tuple(described)
