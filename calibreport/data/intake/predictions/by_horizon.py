"""Gives each horizon the predictions that a run for it alone would have, so that its numbers are the same."""

from collections.abc import Mapping

import numpy as np

from ...._arrays import Floats
from ....settings.options import Settings
from ...cohort import TIME_TOLERANCE
from ...inputs import SuppliedRisks
from ...prediction import Prediction
from .checks import rounding_unit


def for_horizon(
    predictions: Mapping[str, Prediction],
    horizon: float,
    supplied: Mapping[str, SuppliedRisks],
    settings: Settings,
) -> dict[str, Prediction]:
    """`predictions` hold the times of all horizons."""
    last = max(horizon, settings.until_time) if settings.until else horizon
    return {
        name: _narrowed(
            each, last, supplied[name].times_by_horizon.get(horizon) if name in supplied else None
        )
        for name, each in predictions.items()
    }


def _narrowed(whole: Prediction, last: float, times: Floats | None) -> Prediction:
    """At these `times`, or else at those up to the first that reaches the `last`."""
    if times is None:
        columns = np.arange(np.count_nonzero(whole.times * (1 + TIME_TOLERANCE) < last) + 1)
    else:
        columns = np.unique(np.abs(np.subtract.outer(times, whole.times)).argmin(axis=1))
    if len(columns) == len(whole.times):
        return whole
    # A slice shares the table's memory.
    chosen = slice(len(columns)) if columns[-1] < len(columns) else columns
    risk = whole.risk.T[chosen].T
    competing = None if whole.competing is None else whole.competing.T[chosen].T
    return Prediction._of_checked(
        risk, whole.times[chosen], competing, whole.rounded_to and rounding_unit(risk)
    )
