"""Protects one model's results, each measure by the counts that it declares."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from .. import estimators as est
from ..validation.declaration import Counts, Where
from ..validation.measures import MEASURES
from ..validation.results import ModelResults
from . import calibration, discrimination
from .part import CohortPart, counted, fitted
from .records import withheld

_OF_EVERYONE = (Counts.PEOPLE, Counts.OUTCOMES, Counts.FIT, Counts.CENSORED)
# The divisions that have been made coarse enough in each part of a validation.
_COARSENED: dict[Where, Collection[Counts]] = {
    Where.COHORT: tuple(Counts),
    Where.FURTHER_HORIZONS: (Counts.GROUPS, Counts.THRESHOLDS, Counts.SMOOTH),
    Where.SUBGROUPS: (Counts.THRESHOLDS,),
}


def protected_model(model: ModelResults, part: CohortPart) -> ModelResults:
    found = {}
    for measure in MEASURES:
        if measure.key in model:
            result = getattr(model, measure.key)
            protect = _BY_KEY.get(measure.key) or _BY_COUNTS.get(measure.counts)
            is_coarse = measure.counts in (*_OF_EVERYONE, *_COARSENED.get(part.where, ()))
            found[measure.key] = protect(result, part, model) if protect and is_coarse else withheld(result)
    differences: dict[str, dict[Any, Any]] = {
        id: {"": fitted(each, part)} for id, each in model.differences.items()
    }
    for id, by_threshold in model.differences_at.items():
        differences[id] = {at: _reclassified(each, at, part) for at, each in by_threshold.items()}
    kept = {key: each for key, each in found.items() if each is not None}
    return ModelResults.of(model.source, kept, differences)


def _of_censoring(result: Any, part: CohortPart, _: object) -> Any:
    return withheld(result) if part.has_few_censored else fitted(result, part)


def _reclassified(difference: est.Difference, threshold: float, part: CohortPart) -> Any:
    """Two models differ at a threshold only by the people whom they class differently."""
    axes = part.axis, part.coarsening.axes[part.horizon, next(iter(part.coarsening.inputs.origins))]
    own, first = (axis.cut(threshold, "right").above() for axis in axes)
    is_small = part.digits.rule.is_small(np.count_nonzero(own != first) / part.axis.copies)
    return withheld(difference) if is_small else counted(difference, part)


_Protect = Callable[[Any, CohortPart, ModelResults], Any]
_BY_COUNTS: dict[Counts | None, _Protect] = {
    Counts.PEOPLE: fitted,
    Counts.FIT: fitted,
    Counts.OUTCOMES: counted,
    Counts.CENSORED: _of_censoring,
}
# A measure that divides the people is withheld unless it has a function here.
_BY_KEY: dict[str, _Protect] = {
    "overall": calibration.protect_overall,
    "groups": calibration.protect_groups,
    "smooth": calibration.protect_smooth,
    "neighbours": calibration.protect_neighbours,
    "poisson": calibration.protect_poisson,
    "over_time": calibration.protect_over_time,
    "incidence": calibration.protect_incidence,
    "competing": calibration.protect_competing,
    "distribution": discrimination.protect_distribution,
    "roc": discrimination.protect_roc,
    "auc_over_time": discrimination.protect_auc_over_time,
    "concentration": discrimination.protect_concentration,
    "accuracy": discrimination.protect_accuracy,
    "net_benefit": discrimination.protect_net_benefit,
}
