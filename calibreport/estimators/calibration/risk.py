"""The observed and the expected risk at the horizon, and their ratio."""

import math

import numpy as np

from ..._arrays import Floats
from ...data.cohort import Cohort
from ...data.prediction import Prediction
from ...data.timeline import EVENT
from .._engine.cohort_risk import WIDENED, mean_risk, sample_risk
from .._engine.same_people import horizon_risk
from .._inference.intervals import wald
from ..results import NONE_EXPECTED, Estimate


def observed_risk(cohort: Cohort, *, cause: int = EVENT) -> Estimate:
    """The risk of the event by the horizon.

    It is Σ weight × case / Σ weight with censoring weights, which is the estimate of Aalen and Johansen
    (1978), averaged over any censoring strata. It rests on the whole cohort's follow-up where that is known.

    Parameters
    ----------
    cohort
        The people.
    cause
        1 for the event, 2 for the competing event.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> observed_risk(Cohort([1, 2, 3, 5], [1, 0, 1, 0], horizon=5)).estimate
    0.625
    """
    return sample_risk(cohort._observed, cause)


def expected_risk(cohort: Cohort, prediction: Prediction) -> Estimate:
    """The mean predicted risk at the horizon.

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> expected_risk(Cohort([1, 5], [1, 0], horizon=5), Prediction([0.75, 0.25], times=5)).estimate
    0.5
    """
    return mean_risk(cohort, horizon_risk(cohort, prediction))


def oe_incidence(cohort: Cohort, prediction: Prediction) -> Estimate:
    """Observed risk / mean predicted risk (Viallon et al. 2009, method M3).

    Above 1, the model predicts too few events. The interval is on the log scale, from the influences on both
    risks: holding the predictions fixed would overstate the error of a strong model.

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> oe_incidence(Cohort([1, 5], [1, 0], horizon=5), Prediction([0.25, 0.25], times=5)).estimate
    2.0
    """
    return risk_ratio(cohort, observed_risk(cohort), expected_risk(cohort, prediction))


def risk_ratio(cohort: Cohort, observed: Estimate, expected: Estimate) -> Estimate:
    if not observed.is_estimable:
        return Estimate(note=observed.note)
    if not expected.estimate > 0:
        return Estimate(note=NONE_EXPECTED if expected.is_estimable else expected.note)
    mean, design = expected.estimate, cohort.design
    ratio, limits = observed.estimate / mean, (observed.lower / mean, observed.upper / mean)
    if observed.estimate in (0, 1) or observed.note == WIDENED:
        return Estimate(ratio, math.nan, *limits, observed.note, "log")
    of_observed, of_expected = sample_risk(cohort).influence, expected.influence
    assert of_expected is not None

    def influence() -> Floats:
        return np.asarray(((0 if of_observed is None else of_observed) - ratio * of_expected) / mean)

    if cohort.whole is None:
        return wald(ratio, design.variance(influence()), "log", influence, design._df)
    # The whole cohort gives the observed risk's variance; the sample shows what share the predictions
    # explain.
    alone = 0.0 if of_observed is None else design._cohort_variance(of_observed)
    variance = observed.se**2 * (design._cohort_variance(influence()) / alone if alone > 0 else mean**-2)
    variance += design._sampling_variance(ratio * of_expected / mean)
    return wald(ratio, variance, "log", influence)
