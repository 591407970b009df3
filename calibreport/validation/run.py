"""The order of a validation: plan, estimate in each data set, pool, then bootstrap."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from tqdm import tqdm

from .._arrays import Floats, Ints
from ..data.cohort import Cohort
from ..data.inputs import Inputs, Variable
from ..errors import InputError
from ..estimators import FollowUp, follow_up
from ..settings.options import Settings
from .bootstrap import resampled, with_percentiles
from .cautions import cautions, cautions_at_horizon
from .censoring_weights import StrataPlan
from .centres import clustered_by_centre, start_centres
from .characteristics import characteristics
from .declaration import Needs, Where
from .evaluate import evaluate
from .imputation import pool
from .measures import measures_for
from .outcome import Results
from .plan import ModelPlan, make_plans
from .results import AtHorizon, CensoringWeights, ModelResults, Subgroups
from .second_thread import SecondThread, second_thread
from .subgroups import Division, divide_by, subgroup_results

Measured: TypeAlias = tuple[dict[str, ModelResults], tuple[Subgroups, ...]]

_QUIET_SECONDS = 2


@dataclass(frozen=True, eq=False)
class Layout:
    """Every way in which a run divides the people, and their weights. `plans` are by horizon and model."""

    plans: Mapping[float, Mapping[str, ModelPlan]]
    divisions: Sequence[Division]
    centre: Variable | None
    weight: Floats


def run(
    inputs: Inputs,
    settings: Settings,
    *,
    progress: bool = False,
    revise: Callable[[Layout], Layout] | None = None,
) -> Results:
    """`revise` may change the layout before anything is estimated."""
    with second_thread(len(inputs.cohort)) as second:
        return _run(inputs, settings, progress, revise, second)


def _run(
    inputs: Inputs,
    settings: Settings,
    progress: bool,
    revise: Callable[[Layout], Layout] | None,
    second: SecondThread,
) -> Results:
    cohort, centre = inputs.cohort, inputs.centre
    first = next(iter(inputs.data_sets[0].predictions.values()))
    # Planning needs no hazards, and the first measures do.
    hazards = second.offer(lambda: first.is_score or cohort.is_binary or first._hazard_rises.shape)
    by_centre = None if centre is None or centre.codes is None else clustered_by_centre(cohort, centre.codes)
    divisions = [
        divide_by(copies, cohort._as_entered.weight)
        for copies in zip(*(each.by for each in inputs.data_sets), strict=True)
        if centre is None or copies[0].name != centre.name
    ]
    main = replace(
        _Analysis.plan(inputs, settings, by_centre, cohort.horizon, progress, second), divisions=divisions
    )
    later: Iterable[_Analysis] = (
        _Analysis.plan(inputs, settings, by_centre, each, progress, second)
        for each in settings.further_horizon_times
    )
    if revise:
        every = {each.cohort.horizon: each for each in (main, *later)}
        plans = {horizon: each.plans for horizon, each in every.items()}
        layout = revise(Layout(plans, divisions, centre, main.first_weighted.weight))
        main, *later = (replace(each, plans=layout.plans[horizon]) for horizon, each in every.items())
        main, centre = replace(main, divisions=layout.divisions), layout.centre
    hazards()
    centres = centre and start_centres(
        inputs, centre, main.plans, settings.censoring_by_risk, by_centre is not None, second
    )
    censoring, weighted = main.censoring(), main.weighted(0)
    followed, whole = (
        main.follow_up(weighted),
        None if weighted.whole is None else main.follow_up(weighted.whole),
    )
    models, subgroups = main.estimate(Where.COHORT)
    horizons = []
    for horizon, further in zip(settings.further_horizon_times, later, strict=True):
        weights = further.censoring(beside_other=False)
        assert weights is not None
        cohort = further.weighted(0)
        at = AtHorizon(
            horizon, further.follow_up(cohort), weights, further.estimate(Where.FURTHER_HORIZONS)[0]
        )
        horizons.append(replace(at, cautions=tuple(cautions_at_horizon(cohort, inputs, at))))
    results = Results(
        settings,
        inputs.audit,
        followed,
        whole,
        len(inputs.data_sets),
        models,
        subgroups,
        characteristics(inputs),
        inputs.audit.cautions,
        inputs.audit.remarks,
        censoring=censoring,
        clusters=weighted.design._clusters,
        horizons=tuple(horizons),
        centres=centres() if centres else None,
    )
    return replace(results, cautions=(*results.cautions, *cautions(weighted, inputs, results)))


@dataclass(frozen=True, eq=False)
class _Analysis:
    """One horizon, with one choice of censoring weights. `cohort` does not have its strata of risk yet."""

    inputs: Inputs
    settings: Settings
    cohort: Cohort
    plans: Mapping[str, ModelPlan]
    strata: StrataPlan
    first_weighted: Cohort
    progress: bool
    second: SecondThread
    divisions: Sequence[Division] = ()

    @classmethod
    def plan(
        cls,
        inputs: Inputs,
        settings: Settings,
        by_centre: Cohort | None,
        horizon: float,
        progress: bool,
        second: SecondThread,
    ) -> "_Analysis":
        inputs = inputs.with_predictions_for(horizon)
        cohort, data_sets = inputs.cohort.at(horizon), [each.predictions for each in inputs.data_sets]
        # Censoring that differs by risk biases these centres' results, whether or not it would in others.
        strata = StrataPlan.choose(cohort, data_sets, settings.censoring_by_risk)
        cohort = cohort if by_centre is None else by_centre.at(horizon)
        if cohort.delayed_entry is not None and horizon != inputs.cohort.horizon:
            cohort = cohort._with_strata(cohort._cells)
        weighted = strata.applied(cohort, data_sets[0])
        return cls(
            inputs,
            settings,
            cohort,
            make_plans(weighted, inputs, settings),
            strata,
            weighted,
            progress,
            second,
        )

    def weighted(self, copy: int) -> Cohort:
        if copy == 0:
            return self.first_weighted
        return self.strata.applied(self.cohort, self.inputs.data_sets[copy].predictions)

    def follow_up(self, cohort: Cohort) -> FollowUp:
        plan = next(iter(self.plans.values()))
        return follow_up(cohort, interval=plan.ends_to_until, until=plan.until)

    def censoring(self, *, beside_other: bool = True) -> CensoringWeights | None:
        """Beside strata stand the marginal weights; beside those, any strata that the test called for."""
        if self.cohort.is_binary:
            return None
        predictions = self.inputs.data_sets[0].predictions
        used = self.strata.describe(self.first_weighted, predictions)
        if not beside_other or (used.strata == 1 and (self.strata.by_risk or not self.strata.bands)):
            return used
        cohort = self.cohort._with_strata(None) if used.strata > 1 else self.cohort
        strata = replace(self.strata, by_risk=used.strata == 1)
        weighted = strata.applied(cohort, predictions)
        other = replace(self, cohort=cohort, strata=strata, first_weighted=weighted, divisions=())
        return replace(used, other=other.estimate(Where.OTHER_WEIGHTS)[0])

    def estimate(self, where: Where) -> Measured:
        copies, predictions = len(self.inputs.data_sets), self.inputs.data_sets[0].predictions.values()
        steps = len(self.divisions) + sum(
            len(measures_for(where, Needs.met_by(self.cohort, each))) for each in predictions
        )
        hidden = not self.progress
        with tqdm(
            total=copies * steps, desc="Estimating", delay=_QUIET_SECONDS, leave=False, disable=hidden
        ) as bar:
            measured = pool([self._measure(where, copy, None, bar.update) for copy in range(copies)])
        if not self.settings.bootstrap:
            return measured

        def replicate(number: int) -> Measured | None:
            """Replicates take the imputed data sets in turn (Schomaker and Heumann 2018)."""
            try:
                drawn = resampled(self.cohort, np.random.default_rng([self.settings.seed, number]))
            except InputError:
                return None  # Its weights cannot be raked. The notes count such replicates.
            return self._measure(where, number % copies, drawn) if len(drawn[1]) else None

        numbers = tqdm(range(self.settings.bootstrap), desc="Bootstrap", unit="replicate", disable=hidden)
        return with_percentiles(measured, replicate, numbers)

    def _measure(
        self,
        where: Where,
        copy: int,
        drawn: tuple[Cohort, Ints] | None,
        advance: Callable[[], object] = lambda: None,
    ) -> Measured:
        """`drawn` is a bootstrap replicate, and the positions of its people."""
        predictions = self.inputs.data_sets[copy].predictions
        if drawn is not None:
            predictions = {name: prediction.take(drawn[1]) for name, prediction in predictions.items()}
        cohort = self.weighted(copy) if drawn is None else self.strata.applied(drawn[0], predictions)
        models, subgroups = evaluate(cohort, predictions, self.plans, where, self.second, advance), []
        for division in self.divisions:
            code = division.codes[copy] if drawn is None else division.codes[copy][drawn[1]]
            subgroups.append(subgroup_results(cohort, predictions, self.plans, division, code, self.second))
            advance()
        return models, tuple(subgroups)
