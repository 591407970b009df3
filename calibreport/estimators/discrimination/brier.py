"""The Brier score, with censoring weights."""

from dataclasses import dataclass

from ...data.cohort import Cohort
from ...data.prediction import Prediction
from .._engine.outcomes import Outcomes
from .._engine.same_people import horizon_risk
from ..results import Estimate


@dataclass(frozen=True)
class Brier:
    """The mean squared error, and 1 − its ratio to that of predicting the observed risk for everyone."""

    score: Estimate
    scaled: Estimate


def brier(cohort: Cohort, prediction: Prediction) -> Brier:
    """Σ weight × (case − predicted risk)² / Σ weight, with censoring weights (Graf et al. 1999).

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks.

    Returns
    -------
    Brier

    Examples
    --------
    >>> brier(Cohort([1, 5], [1, 0], horizon=5), Prediction([0.5, 0.5], times=5)).score.estimate
    0.25
    """
    predicted, outcomes = horizon_risk(cohort, prediction), Outcomes.at_horizon(cohort)
    if outcomes.why_not:
        return Brier(*[Estimate(note=outcomes.why_not)] * 2)
    is_case, mass, total = outcomes.is_case, outcomes.mass, float(outcomes.mass.sum())
    loss = (is_case - predicted[outcomes.people]) ** 2
    mean = float(mass @ loss) / total
    score = outcomes.estimate(mean, lambda: (loss - mean) / total, "logit")
    if outcomes.why_no_contrast:
        return Brier(score, Estimate(note=outcomes.why_no_contrast))
    risk = float(mass @ is_case) / total
    null_loss, null = (is_case - risk) ** 2, risk * (1 - risk)
    ratio = mean / null
    scaled = outcomes.estimate(1 - ratio, lambda: (ratio * null_loss - loss) / (null * total), "identity")
    return Brier(score, scaled)
