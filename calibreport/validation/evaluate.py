"""Runs the table's estimators on every model, for one data set."""

import copy
from collections.abc import Callable, Container, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from .. import estimators
from ..data.cohort import Cohort
from ..data.prediction import Prediction
from ..estimators import Difference, Estimate
from .declaration import Measure, Needs, Where
from .measures import measures_for
from .plan import ModelPlan
from .results import ModelResults
from .tree import without_influences

# From this many people on, NumPy lets go of the interpreter for long enough that a second thread pays.
_LARGE = 50_000
# From this many on, memory matters more than time.
_HUGE = 2_000_000


def evaluate(
    cohort: Cohort,
    predictions: Mapping[str, Prediction],
    plans: Mapping[str, ModelPlan],
    where: Where,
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
        for measure, result in estimated(cohort, prediction, plans[name], measures, compared):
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
    cohort: Cohort, prediction: Prediction, plan: ModelPlan, measures: list[Measure], compared: Container[str]
) -> Iterator[tuple[Measure, Any]]:
    """Each measure with its result. Only those whose keys are `compared` keep their influences."""

    def estimate(measure: Measure, risks: Prediction = prediction) -> tuple[Measure, Any]:
        result = measure.estimator(cohort, risks, plan)
        return measure, result if measure.key in compared else without_influences(result)

    if len(cohort) < _LARGE:
        yield from map(estimate, measures)
        return
    alone = [each for each in measures if each.runs_first or (each.is_heavy and len(cohort) >= _HUGE)]
    yield from map(estimate, alone)
    # A second thread works from the end of the table until the two meet. A prediction remembers the last
    # thing made from it, so each thread needs its own.
    rest, own = [each for each in measures if each not in alone], copy.copy(prediction)
    pool = ThreadPoolExecutor(1)
    try:
        queued = [pool.submit(estimate, each, own) for each in reversed(rest)]
        for measure, future in zip(rest, reversed(queued), strict=True):
            yield estimate(measure) if future.cancel() else future.result()
    finally:
        pool.shutdown(cancel_futures=True)
