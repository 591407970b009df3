"""The Brier score, with censoring weights."""

from dataclasses import dataclass

from ..data.cohort import Cohort
from ..data.prediction import Prediction
from .censoring import Outcomes
from .intervals import from_influence
from .results import Estimate
from .risk import horizon_risk


@dataclass(frozen=True)
class Brier:
    """The mean squared error, and 1 − its ratio to that of predicting the observed risk for everyone."""

    score: Estimate
    scaled: Estimate


def brier(cohort: Cohort, prediction: Prediction) -> Brier:
    """The mean of (outcome − predicted risk)².

    >>> brier(Cohort([1, 5], [1, 0], horizon=5), Prediction([0.5, 0.5], times=5)).score.estimate
    0.25
    """
    outcomes, loss = Outcomes(cohort), (cohort.is_case - horizon_risk(cohort, prediction)) ** 2
    if outcomes.obstacle:
        return Brier(*[Estimate(note=outcomes.obstacle)] * 2)
    mean = float(outcomes.mass @ loss) / cohort.size
    score = from_influence(cohort.design, mean, outcomes.influence((loss - mean) / cohort.size), "logit")
    if obstacle := outcomes.obstacle_to_contrast:
        return Brier(score, Estimate(note=obstacle))
    risk = float(outcomes.mass[outcomes.cases].sum()) / cohort.size
    null = risk * (1 - risk)
    gradient = (mean / null * (cohort.is_case - risk) ** 2 - loss) / (null * cohort.size)
    return Brier(
        score, from_influence(cohort.design, 1 - mean / null, outcomes.influence(gradient), "identity")
    )
