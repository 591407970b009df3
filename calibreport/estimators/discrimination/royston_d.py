"""Royston and Sauerbrei's D."""

import math

import numpy as np
from scipy import special

from ..._arrays import Floats, head_sums
from ...data.cohort import Cohort
from ...data.prediction import Prediction, Ranking
from ...errors import InputError
from .._engine.partial_likelihood import cox_coefficient
from .._engine.same_people import require_ranking
from ..results import NOBODY, Estimate


def royston_d(cohort: Cohort, prediction: Prediction) -> Estimate:
    """√(8/π) × the Cox coefficient of the normal scores of the predictions (Royston and Sauerbrei 2004).

    It estimates the log hazard ratio between the upper and the lower half of the predictions. Tied ones share
    the mean of their scores. With competing events and absolute risks, the model is that of Fine and Gray.

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks or scores.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> people = Cohort([1, 2, 3, 4, 5], [1, 1, 1, 0, 0], horizon=5)
    >>> round(royston_d(people, Prediction.of_score([8, 3, 6, 4, 2])).estimate, 3)
    2.338
    """
    require_ranking(cohort, prediction)
    if cohort.is_binary:
        raise InputError("A yes/no outcome has no follow-up, so Royston's D does not apply.")
    if not len(cohort):
        return Estimate(note=NOBODY)
    scores = _normal_scores(cohort, prediction._ranking(cohort.horizon))
    return cox_coefficient(cohort, scores / math.sqrt(8 / math.pi), 1.0)


def _normal_scores(cohort: Cohort, ranking: Ranking) -> Floats:
    """Blom's, averaged over the places that a risk's people take up by their weights."""
    rows = len(cohort)
    blom = special.ndtri((np.arange(1, rows + 1) - 3 / 8) / (rows + 1 / 4))
    places = ranking.below(cohort.weight) * (rows / cohort.size)
    scores = np.diff(np.interp(places, np.arange(rows + 1), head_sums(blom))) / np.diff(places)
    return np.asarray(scores.take(ranking.rank))
