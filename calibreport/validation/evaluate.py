"""Runs the table's estimators on every model, for one data set."""

from collections.abc import Callable, Container, Iterator, Mapping
from functools import partial
from typing import Any

from .. import estimators
from ..data.cohort import Cohort
from ..data.prediction import Prediction
from ..estimators import Difference, Estimate
from .declaration import Measure, Needs, Where
from .measures import measures_for
from .plan import ModelPlan
from .results import ModelResults
from .second_thread import ONE_THREAD, SecondThread
from .tree import without_influences

# From this many people on, memory matters more than time.
_HUGE = 2_000_000


def evaluate(
    cohort: Cohort,
    predictions: Mapping[str, Prediction],
    plans: Mapping[str, ModelPlan],
    where: Where,
    second: SecondThread = ONE_THREAD,
    advance: Callable[[], object] = lambda: None,
) -> dict[str, ModelResults]:
    """Later models are set against the first. `advance` is called after each measure."""
    results: dict[str, ModelResults] = {}
    references: dict[tuple[str, Any], Estimate] = {}
    is_compared = len(predictions) > 1 and where in Where.COHORT | Where.FURTHER_HORIZONS
    for name, prediction in predictions.items():
        found, met = {}, Needs.met_by(cohort, prediction)
        differences: dict[str, dict[Any, Difference]] = {}
        measures = measures_for(where, met)
        compared = {each.key for each in measures if is_compared and any(row.compared for row in each.rows)}
        for measure, result in estimated(cohort, prediction, plans[name], measures, compared, second):
            for row, at, own in measure.rows_of(result, met) if is_compared else ():
                if row.compared and not results:
                    references[row.id, at] = own
                elif row.compared and (row.id, at) in references:
                    difference = estimators.difference(cohort, own, references[row.id, at])
                    differences.setdefault(row.id, {})[at] = without_influences(difference)
            found[measure.key] = without_influences(result) if is_compared else result
            advance()
        prediction._forget()
        results[name] = ModelResults.of(plans[name].source, found, differences)
    return results


def estimated(
    cohort: Cohort,
    prediction: Prediction,
    plan: ModelPlan,
    measures: list[Measure],
    compared: Container[str],
    second: SecondThread,
) -> Iterator[tuple[Measure, Any]]:
    """Each measure with its result. Only those whose keys are `compared` keep their influences."""

    def estimate(measure: Measure) -> tuple[Measure, Any]:
        result = measure.estimator(cohort, prediction, plan)
        return measure, result if measure.key in compared else without_influences(result)

    alone = [each for each in measures if each.runs_first or (each.is_heavy and len(cohort) >= _HUGE)]
    yield from map(estimate, alone)
    # The threads work from both ends. The second has the heavy measures, so they meet among short ones.
    shared = sorted((each for each in measures if each not in alone), key=lambda each: each.is_heavy)
    offered = [second.offer(partial(estimate, each)) for each in reversed(shared)]
    while offered:
        yield offered.pop()()
