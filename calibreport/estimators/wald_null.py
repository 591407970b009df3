"""The null distribution of a sum of squared Wald statistics of proportions.

A proportion's standard error shrinks with the proportion, so a shortfall of cases gives a larger term than
an equal excess. With ten or twenty cases a group, χ² rejects a true model nearly twice as often as it should.
"""

import numpy as np
from scipy import special

from .._arrays import Floats, sums_by, tail_sums

# With this many expected cases and non-cases in every group, the distribution is χ² to about three decimals.
_PLENTY = 1_000
_BINS = 1_000
_REACH_IN_SD = 12


def equivalent_chi_square(statistic: float, risks: Floats, sizes: Floats, least_cases: int) -> float:
    """The χ² value with the tail area that `statistic` has when each group's cases are binomial.

    `sizes` need not be whole. Each group is known to hold `least_cases`, and someone who is not a case.
    """
    scarcer = sizes * np.minimum(risks, 1 - risks)
    if scarcer.min() >= _PLENTY or not scarcer.all() or statistic <= 0:
        return statistic
    # Bins of the running sum: the last is centred on the statistic, and what passes it is set aside.
    width, below, passed = statistic / _BINS, np.ones(1), 0.0
    for risk, size in zip(risks, sizes, strict=True):
        mass = _binned(*_term_distribution(risk, size, least_cases), width)
        passed += float(below @ tail_sums(mass)[_BINS + 1 - np.arange(len(below))])
        below = np.convolve(below, mass[:-1])[: _BINS + 1]
    tail = min(passed + below[-1] / 2, 1.0)
    return float(special.chdtri(len(risks), tail)) if tail > 1e-300 else statistic


def _term_distribution(risk: float, size: float, least_cases: int) -> tuple[Floats, Floats]:
    """The values that one group's term can take, and their probabilities."""
    most = max(np.ceil(size) - 1, 1)
    size, least = max(size, most + 0.5), min(least_cases, most)
    reach = _REACH_IN_SD * (np.sqrt(size * risk * (1 - risk)) + 3)
    low, high = np.clip(np.round(size * risk + np.array([-reach, reach])), least, most)
    cases = np.arange(low, high + 1)
    others = size - cases
    log_mass = cases * special.logit(risk) - special.gammaln(cases + 1) - special.gammaln(others + 1)
    return (cases - size * risk) ** 2 * size / (cases * others), special.softmax(log_mass)


def _binned(values: Floats, mass: Floats, width: float) -> Floats:
    """Sharing each value between its two nearest bins keeps the mean. One more bin takes the rest."""
    place = np.minimum(values / width, _BINS + 1)
    lower = np.minimum(place.astype(np.intp), _BINS)
    upward = mass * (place - lower)
    return sums_by(lower, mass - upward, _BINS + 2) + sums_by(lower + 1, upward, _BINS + 2)
