"""Accuracy of the rule "positive when risk > threshold", with censoring weights (Pfeiffer)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._arrays import Floats, divide
from ...data.cohort import Cohort
from ...data.prediction import Prediction, Ranking
from .._engine.grouping import checked_risks, default_thresholds
from .._engine.risk_bands import Contrast
from .._inference.intervals import curve, effective_size, proportion
from ..results import Curve, Estimate

# Each measure is a share: which cells count, and among which. The cells are true negatives, false
# positives, false negatives and true positives.
_SHARES = {
    "sensitivity": ((0, 0, 0, 1), (0, 0, 1, 1), "there are no cases"),
    "specificity": ((1, 0, 0, 0), (1, 1, 0, 0), "there are no controls"),
    "ppv": ((0, 0, 0, 1), (0, 1, 0, 1), "nobody of known status is positive"),
    "npv": ((1, 0, 0, 0), (1, 0, 1, 0), "nobody of known status is negative"),
    "pcc": ((1, 0, 0, 1), (1, 1, 1, 1), "nobody's status is known"),
}


@dataclass(frozen=True)
class AccuracyAt:
    """`positive_share` is of the whole cohort; `pcc` is the probability of correct classification."""

    threshold: float
    positive_share: float
    sensitivity: Estimate
    specificity: Estimate
    ppv: Estimate
    npv: Estimate
    pcc: Estimate


@dataclass(frozen=True)
class Accuracy:
    """The table's rows, and each measure as a curve against the threshold."""

    rows: tuple[AccuracyAt, ...]
    curves: dict[str, Curve]


def accuracy(
    cohort: Cohort,
    prediction: Prediction,
    *,
    thresholds: Sequence[float] | None = None,
    along: Sequence[float] | None = None,
) -> Accuracy:
    """Sensitivity, specificity and predictive values of the rule "positive when risk > threshold".

    Each is a ratio of sums of censoring weights, over the cells of the two-by-two table.

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks or scores.
    thresholds
        Those of the rows. By default, round values near the 50th, 75th and 90th percentile.
    along
        Those of the curves. By default, from zero to the 99th percentile.

    Returns
    -------
    Accuracy

    Examples
    --------
    >>> people = Cohort([1, 2, 5, 5], [1, 1, 0, 0], horizon=5)
    >>> (row,) = accuracy(people, Prediction([0.4, 0.2, 0.2, 0.1], times=5), thresholds=[0.3]).rows
    >>> row.sensitivity.estimate, row.specificity.estimate
    (0.5, 1.0)
    """
    contrast = Contrast.of(cohort, prediction)
    ranking = contrast.ranking
    if thresholds is None:
        thresholds = default_thresholds(ranking, cohort.weight)
    chosen = sorted(thresholds) if prediction.is_score else checked_risks(thresholds, "Thresholds")
    grid = (
        threshold_grid(ranking, cohort.weight, chosen, 200)
        if along is None
        else np.asarray(along, dtype=np.float64)
    )
    cells, why_not = _cells(contrast, grid), contrast.outcomes.why_not
    curves = {}
    for name, (counted, among, reason) in _SHARES.items():
        share = divide(counted @ cells, among @ cells * (not why_not), np.nan)
        curves[name] = curve(grid, share, np.nan, "logit", why_not or f"not estimable: {reason}")
    return Accuracy(tuple(_row(contrast, threshold) for threshold in chosen), curves)


def threshold_grid(ranking: Ranking, weight: Floats, thresholds: Sequence[float], steps: int) -> Floats:
    """From zero to the 99th percentile of risk, or to just past the highest threshold."""
    if ranking.is_score:
        return np.linspace(ranking.values[0], ranking.values[-1], steps + 1)
    top = max(float(ranking.quantiles(weight, 0.99)), 1.1 * max(thresholds, default=0))
    return np.linspace(0, min(top, 0.99) or 0.01, steps + 1)


def _cells(contrast: Contrast, thresholds: Floats) -> Floats:
    firsts, place = np.unique(
        np.searchsorted(contrast.ranking.values, thresholds, "right"), return_inverse=True
    )
    bands = contrast.bands(firsts)
    controls, cases = bands.controls_from, bands.cases_from
    false_positive, true_positive = controls[place + 1], cases[place + 1]
    return np.array([controls[0] - false_positive, false_positive, cases[0] - true_positive, true_positive])


def _row(contrast: Contrast, threshold: float) -> AccuracyAt:
    outcomes, first = contrast.outcomes, np.searchsorted(contrast.ranking.values, [threshold], "right")
    bands = contrast.bands(first)
    masses = np.concatenate([bands.controls, bands.cases])

    def worth(among: Floats) -> float:
        return effective_size(outcomes.mass * bands.by_mass(among[2:], among[:2]))

    def measure(counted: Floats, among: Floats, reason: str) -> Estimate:
        total = float(among @ masses)
        if outcomes.why_not or not total > 0:
            return Estimate(note=outcomes.why_not or f"not estimable: {reason}")
        share = float(counted @ masses) / total
        by_cell = (counted - share * among) / total
        estimate = bands.estimate(share, by_cell[2:], by_cell[:2], "logit")
        return proportion(estimate, size=total if outcomes.is_plain else None, worth=lambda: worth(among))

    measures = (
        measure(np.array(counted), np.array(among), reason) for counted, among, reason in _SHARES.values()
    )
    below = contrast.people_below
    return AccuracyAt(threshold, float(1 - divide(below[first[0]], below[-1], np.nan)), *measures)
