"""The table of the cohort's characteristics."""

import math

import numpy as np

from .._arrays import Bools, Floats, divide, sums_by, weighted_quantiles
from ..data.cohort import Cohort
from ..data.inputs import Variable
from .results import Characteristic, Summary

_NO_QUARTILES = (math.nan,) * 3


def describe(cohort: Cohort, variable: Variable, is_binary: bool) -> Characteristic:
    """A column of zeros and ones is counted, as its quartiles would say nothing."""
    if is_binary and variable.numbers is not None:
        codes = np.nan_to_num(variable.numbers, nan=-1).astype(np.intp)
        variable = Variable(variable.name, codes=codes, levels=("0", "1"))
    everyone = np.ones(len(cohort), dtype=bool)
    summaries = (
        _summary(variable, cohort.weight, who) for who in (everyone, cohort.is_case, ~cohort.is_case)
    )
    return Characteristic(variable.name, variable.levels, *summaries)


def holds_zeros_and_ones(variable: Variable) -> bool:
    numbers = variable.numbers
    return numbers is not None and bool(((numbers == 0) | (numbers == 1) | np.isnan(numbers)).all())


def _summary(variable: Variable, weight: Floats, who: Bools) -> Summary:
    if variable.codes is not None:
        known = who & (variable.codes >= 0)
        counts = sums_by(variable.codes[known], weight[known], len(variable.levels))
        shares = tuple(divide(counts, counts.sum(), math.nan).tolist())
        missing = float(np.count_nonzero(who & ~known))
        return Summary(missing, math.nan, math.nan, _NO_QUARTILES, tuple(counts.tolist()), shares)
    assert variable.numbers is not None
    known = who & ~np.isnan(variable.numbers)
    missing, numbers, mass = float(np.count_nonzero(who & ~known)), variable.numbers[known], weight[known]
    if not len(numbers):
        return Summary(missing, math.nan, math.nan, _NO_QUARTILES, (), ())
    mean, order = float(np.average(numbers, weights=mass)), np.argsort(numbers)
    spread = np.average((numbers - mean) ** 2, weights=mass) * divide(len(mass), len(mass) - 1, math.nan)
    # Where a quartile falls between two values, it is their middle, as a median usually is.
    sides = weighted_quantiles(numbers[order], mass[order], np.outer([1, 1 + 1e-11], [0.25, 0.5, 0.75]))
    lower, median, upper = sides.mean(axis=0).tolist()
    return Summary(missing, mean, math.sqrt(spread), (lower, median, upper), (), ())
