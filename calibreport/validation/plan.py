"""The choices that are made once from the data, and then held for every imputation and replicate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..data.cohort import Cohort
from ..data.inputs import Inputs
from ..data.prediction import Prediction, Ranking
from ..data.timeline import COMPETING
from ..estimators._engine.grouping import RiskGroups, default_cutpoints, default_thresholds, interval_ends
from ..estimators.calibration.curve import default_grid, default_knots
from ..estimators.calibration.poisson_table import checked_reference
from ..estimators.discrimination.distribution import default_edges
from ..estimators.utility.accuracy import threshold_grid
from ..settings.options import Settings
from ..settings.values import DAYS_IN
from .results import Source


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelPlan:
    """Models of risk share thresholds and bins, so that they can stand side by side. A score has its own.

    Disclosure control sets the last three. Within each of the `bands`, people count as tied in the curves of
    ranks. The decision curve takes every `benefit_step`-th point of the `threshold_grid`.
    """

    source: Source
    groups: RiskGroups
    thresholds: Sequence[float]
    threshold_grid: Sequence[float]
    histogram_edges: Sequence[float]
    neighbourhood: float
    until: float
    ends_to_horizon: Sequence[float]
    ends_to_until: Sequence[float]
    cutpoints: Sequence[float] = ()
    reference: int = 1
    knots: Sequence[float] = ()
    curve_at: Sequence[float] = ()
    competing_count: int = 10
    competing_groups: RiskGroups | None = None
    bands: RiskGroups | None = None
    benefit_step: int = 4
    incidence_at: Sequence[float] | None = None


def make_plans(cohort: Cohort, inputs: Inputs, settings: Settings) -> dict[str, ModelPlan]:
    """For the cohort's horizon. Imputed data sets are planned for as one."""
    copies, horizon = len(inputs.data_sets), cohort.horizon
    weight = cohort.weight if copies == 1 else np.tile(cohort.weight, copies)
    cases = int(np.count_nonzero(cohort.is_case))
    until = settings.until_time if settings.until and horizon == inputs.cohort.horizon else horizon
    width = settings.interval.to(settings.unit) if settings.interval else None
    year = DAYS_IN["years"] / DAYS_IN[settings.unit]
    has_risks = not all(each.is_score for each in inputs.data_sets[0].predictions.values())
    plans: dict[str, ModelPlan] = {}
    common: Sequence[float] | None = settings.thresholds or None
    for name, origin in inputs.origins.items():
        predictions = [each.predictions[name] for each in inputs.data_sets]
        ranking, first = stacked_ranking(horizon, predictions), predictions[0]
        thresholds = common
        if thresholds is None or (first.is_score and has_risks):
            thresholds = default_thresholds(ranking, weight)
        groups = (
            10 if first.is_score and has_risks and not isinstance(settings.groups, int) else settings.groups
        )
        plans[name] = plan = ModelPlan(
            source=Source.of(origin, first, horizon),
            groups=RiskGroups.plan(ranking, weight, groups),
            thresholds=thresholds,
            threshold_grid=threshold_grid(ranking, weight, thresholds, 200).tolist(),
            histogram_edges=default_edges(ranking, weight, cases).tolist(),
            neighbourhood=len(cohort) ** (-1 / 3),
            until=until,
            ends_to_horizon=interval_ends(horizon, width, year=year).tolist(),
            ends_to_until=interval_ends(until, width, year=year).tolist(),
        )
        if first.is_score:
            continue
        common, cutpoints = thresholds, settings.cutpoints or default_cutpoints(ranking, weight)
        sizes = RiskGroups.from_cutpoints(cutpoints).sizes(ranking, weight)
        plan = replace(
            plan, knots=default_knots(ranking, weight, cases), curve_at=default_grid(ranking, weight).tolist()
        )
        if horizon == inputs.cohort.horizon:
            plan = replace(
                plan, cutpoints=cutpoints, reference=checked_reference(settings.reference_category, sizes)
            )
            count = groups if isinstance(groups, int) else 10
            plan = replace(plan, competing_count=count)
            # Where nothing needs these groups to stay as they are, the estimator's own sort finds them.
            if first.competing is not None and (copies > 1 or settings.bootstrap or settings.is_protected):
                competing = np.concatenate([each.risk_at(horizon, cause=COMPETING) for each in predictions])
                plan = replace(plan, competing_groups=RiskGroups.plan(Ranking.sort(competing), weight, count))
        plans[name] = plan
    return plans | _with_common_axes({name: each for name, each in plans.items() if not each.source.is_score})


def stacked_ranking(horizon: float, predictions: Sequence[Prediction]) -> Ranking:
    if len(predictions) == 1:
        return predictions[0]._ranking(horizon)
    return Ranking.sort(
        np.concatenate([each._ranked_by(horizon) for each in predictions]), predictions[0].is_score
    )


def _with_common_axes(plans: Mapping[str, ModelPlan]) -> dict[str, ModelPlan]:
    grid = max((each.threshold_grid for each in plans.values()), key=max, default=())
    edges = max((each.histogram_edges for each in plans.values()), key=max, default=())
    return {name: replace(each, threshold_grid=grid, histogram_edges=edges) for name, each in plans.items()}
