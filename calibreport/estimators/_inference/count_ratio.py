"""The ratio of a count of events to the sum of people's expected numbers."""

import math
from collections.abc import Callable

import numpy as np

from ..._arrays import Bools, Floats
from ...data.cohort import Cohort
from ..results import NONE_EXPECTED, Estimate, ObservedExpected
from .intervals import poisson_limits, wald


def count_ratio(
    cohort: Cohort,
    expected: float,
    of_expected: Callable[[], Floats],
    counted: Callable[[Cohort], Bools] = lambda cohort: cohort.is_case,
    *,
    poisson: bool = True,
) -> ObservedExpected:
    """O / E. `of_expected` gives the influences on E.

    In a simple cohort the limits are exact Poisson ones, which hold where E is the hazard of a right model;
    without `poisson`, and in any other design, they come from the influences.
    """
    followed = cohort._observed
    observed = float(followed.weight @ counted(followed))
    if not expected > 0:
        return ObservedExpected(observed, expected, Estimate(note=NONE_EXPECTED))
    ratio = observed / expected

    def influence() -> Floats:
        each = of_expected() * (-ratio / expected)
        each[np.flatnonzero(counted(cohort))] += 1 / expected
        return each

    design = cohort.design
    if observed > 0 and not (poisson and design._is_simple):
        both = influence()
        variance = design.variance(both)
        if cohort.whole is not None:
            variance = design._cohort_variance(both) + design._sampling_variance(
                both - counted(cohort) / expected
            )
        return ObservedExpected(observed, expected, wald(ratio, variance, "log", influence, design._df))
    # With no event in a sample, each one missed would have stood for several.
    stands_for = followed.size / len(followed) if followed.design.is_sampled else 1.0
    lower, upper = (float(limit) * stands_for / expected for limit in poisson_limits(observed))
    se = math.sqrt(observed) / expected if observed else math.nan
    return ObservedExpected(observed, expected, Estimate(ratio, se, lower, upper, "", "log", influence))


def summed_ratio(cohort: Cohort, per_person: Floats, *, poisson: bool = True) -> ObservedExpected:
    return count_ratio(cohort, float(cohort.weight @ per_person), lambda: per_person, poisson=poisson)
