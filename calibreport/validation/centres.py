"""Each centre validated as a cohort of its own, and the centres pooled with random effects."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from .._arrays import Ints, members_by
from ..data.cohort import Cohort
from ..data.inputs import Inputs, Variable
from ..data.prediction import Prediction
from ..estimators import Estimate
from .censoring_weights import StrataPlan
from .declaration import Where
from .estimates import values_of
from .evaluate import evaluate
from .imputation import pool as pool_imputations
from .measures import POOLED
from .plan import ModelPlan, stacked_ranking
from .random_effects import Pooled, pool
from .results import Centre, Centres
from .second_thread import LARGE, ONE_THREAD, SecondThread
from .subgroups import FEWEST_PEOPLE, withheld


def clustered_by_centre(cohort: Cohort, centre: Ints) -> Cohort | None:
    """None if the user's clusters reach across centres, as then those stay the clusters."""
    if (cluster := cohort.design._cluster) is not None:
        home = np.empty(cohort.design._clusters, dtype=np.intp)
        home[cluster] = centre
        if (home[cluster] != centre).any():
            return None
    return cohort._with_clusters(centre)


def start_centres(
    inputs: Inputs,
    centres: Variable,
    plans: Mapping[str, ModelPlan],
    by_risk: str,
    are_clusters: bool,
    second: SecondThread,
) -> Callable[[], Centres]:
    """A function that gives the results. Meanwhile the second thread takes those that need little memory."""
    assert centres.codes is not None
    # No measure of a centre needs the time course.
    data_sets = [
        {name: each._at_horizon(inputs.cohort.horizon) for name, each in data.predictions.items()}
        for data in inputs.data_sets
    ]
    offered = [
        (second if len(people) < LARGE else ONE_THREAD).offer(
            partial(_centre, inputs.cohort, data_sets, level, people, plans, by_risk)
        )
        for level, people in zip(centres.levels, members_by(centres.codes, len(centres.levels)), strict=True)
    ]

    def results() -> Centres:
        levels = tuple(each() for each in offered)
        pooled = {name: _pooled([values_of(each.models[name], False) for each in levels]) for name in plans}
        return Centres(centres.name, levels, pooled, are_clusters)

    return results


def _centre(
    everyone: Cohort,
    data_sets: Sequence[Mapping[str, Prediction]],
    level: str,
    people: Ints,
    plans: Mapping[str, ModelPlan],
    by_risk: str,
) -> Centre:
    cohort = everyone.take(people)
    copies = [{name: each.take(people) for name, each in data.items()} for data in data_sets]
    strata, is_small = StrataPlan.choose(cohort, copies, by_risk), len(people) < FEWEST_PEOPLE
    weight, ranges = np.tile(cohort.weight, len(copies)), {}
    for name in () if is_small else plans:
        low, high = stacked_ranking(cohort.horizon, [each[name] for each in copies]).quantiles(
            weight, [0.1, 0.9]
        )
        ranges[name] = float(low), float(high)
    models = pool_imputations(
        [evaluate(strata.applied(cohort, each), each, plans, Where.CENTRES) for each in copies]
    )
    centre = Centre(level, len(people), cohort._as_entered.size, int(cohort.is_case.sum()), models, ranges)
    return (
        replace(centre, represented=np.nan, cases=np.nan, models=withheld(models), is_withheld=True)
        if is_small
        else centre
    )


def _pooled(centres: list[dict[str, Estimate]]) -> dict[str, Pooled]:
    return {
        id: pool([each[id].estimate for each in centres], [each[id].se for each in centres], scale=row.scale)
        for id, row in POOLED.items()
        if id in centres[0]
    }
