"""Estimating equations for pseudo-values, with link(mean) = x + basis(x) · β.

For the time to an event, the link is cloglog and the working variance constant, as in least squares. For a
yes/no outcome they are those of logistic regression. Both need only the sums at each distinct risk. They are
solved here because pseudo-values leave 0 to 1, which a binomial GLM refuses, and so that ten million people
need no more than a few passes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy import special

from ..._arrays import Floats, chunks
from ...data.design import Design
from ...data.prediction import LINK_FLOOR, Ranking
from .._inference.chi_square import cluster_wald_test, wald_test
from .._inference.degrees_of_freedom import DegreesOfFreedom
from .._inference.intervals import from_scale, to_scale, wald
from ..results import Estimate, HypothesisTest

Basis: TypeAlias = Callable[[Floats], Floats]
Link: TypeAlias = Literal["cloglog", "logit"]

_BINS = 4_000
_MOST_FOR_STRATA_DF = 50_000


def link(risk: Floats, scale: Link = "cloglog", floor: float = LINK_FLOOR) -> Floats:
    return to_scale(np.clip(risk, floor, 1 - floor), scale)[0]


def inverse_link(eta: Floats, scale: Link) -> Floats:
    """The risk, which stays above 0 so that it can divide."""
    return from_scale(np.clip(eta, -300, 30), scale)


class Terms(NamedTuple):
    """The mean and its derivative by η. The equations are Σ basis × gain × (value − mean) = 0.

    `bend` is the derivative of the gain by η.
    """

    mean: Floats
    slope: Floats
    gain: Floats | float
    bend: Floats | float


def terms_at(eta: Floats, scale: Link) -> Terms:
    if scale == "logit":
        mean = special.expit(eta)
        return Terms(mean, mean * (1 - mean), 1.0, 0.0)
    hazard = np.exp(np.minimum(eta, 30))
    mean = -np.expm1(-hazard)
    slope = hazard * (1 - mean)
    return Terms(mean, slope, slope, slope * (1 - hazard))


@dataclass(frozen=True, eq=False)
class PseudoFit:
    """The sandwich takes the pseudo-values as given.

    `sample_df` is None where normal limits hold; `design_df` is finite with clusters.
    """

    coefficients: Floats
    covariance: Floats
    influences: Callable[[], Floats]
    sample_df: DegreesOfFreedom | None = None
    design_df: float = np.inf

    def df(self, contrasts: Floats) -> Floats:
        own = np.full(len(contrasts), np.inf) if self.sample_df is None else self.sample_df.along(contrasts)
        return np.minimum(own, self.design_df)

    def joint_test(self) -> HypothesisTest:
        """That every coefficient is 0."""
        if self.sample_df is not None and self.sample_df.joint() < self.design_df:
            return wald_test(self.coefficients, self.covariance, self.sample_df.joint())
        return cluster_wald_test(self.coefficients, self.covariance, self.design_df)

    def coefficient(self, index: int, *, offset: float = 0.0) -> Estimate:
        value, variance = self.coefficients[index] + offset, self.covariance[index, index]
        df = float(self.df(np.eye(len(self.coefficients)))[index])
        return wald(value, variance, "identity", lambda: self.influences()[:, index], df)


class _Points(NamedTuple):
    """At each x: the people's weight, their mean pseudo-value, and their sum of squares about it."""

    x: Floats
    weight: Floats
    mean: Floats
    scatter: Floats


class _Sums(NamedTuple):
    """What one pass over the points gives. The Hessian is `information` − `bent`."""

    loss: float
    score: Floats
    information: Floats
    bent: Floats
    meat: Floats


@dataclass(frozen=True, eq=False)
class PseudoRegression:
    design: Design
    ranking: Ranking
    pseudo: Floats
    scale: Link
    floor: float
    has_strata: bool

    @cached_property
    def x(self) -> Floats:
        return link(self.ranking.values, self.scale, self.floor)

    @cached_property
    def weight(self) -> Floats:
        return np.diff(self.ranking.below(self.design.weight))

    @cached_property
    def _by_risk(self) -> _Points:
        weight, weighted = self.weight, self.design.weight * self.pseudo
        mean, scatter = self.ranking.sums(weighted) / weight, np.broadcast_to(0.0, len(weight))
        if len(weight) < len(self.pseudo):
            scatter = np.maximum(self.ranking.sums(weighted * self.pseudo) - weight * mean**2, 0)
        return _Points(self.x, weight, mean, scatter)

    @cached_property
    def _by_slice(self) -> _Points:
        """Slices that are thin by rank and, for the sparse tails, in x too."""
        by_rank = np.linspace(0, len(self.x), _BINS, endpoint=False).astype(np.intp)
        by_value = np.searchsorted(self.x, np.linspace(self.x[0], self.x[-1], _BINS, endpoint=False))
        firsts = np.union1d(by_rank, by_value)
        weight = np.add.reduceat(self.weight, firsts)
        x, mean = (
            np.add.reduceat(self.weight * each, firsts) / weight for each in (self.x, self._by_risk.mean)
        )
        return _Points(x, weight, mean, np.zeros(len(x)))

    def fitted(self, basis: Basis, coefficients: Floats) -> Floats:
        """The mean at each distinct risk."""
        parts = (self.x[part] for part in chunks(len(self.x), len(coefficients)))
        return np.concatenate([from_scale(x + basis(x) @ coefficients, self.scale) for x in parts])

    def fit(self, basis: Basis, *, exact_hessian: bool = False) -> PseudoFit | None:
        """None if there is no finite solution.

        `exact_hessian` keeps the residual term in the sandwich, which matters when the mean is wrong.
        """
        # The solution for thin slices of risk leaves only one step on all the data.
        start = _solve(basis, self.scale, self._by_slice, None) if len(self.x) > 10 * _BINS else None
        solution = _solve(basis, self.scale, self._by_risk, None if start is None else start[0])
        if solution is None:
            return None
        coefficients, sums = solution
        information = sums.information - sums.bent if exact_hessian else sums.information
        if _is_singular(information) or np.abs(coefficients).max() > 1e4:
            return None
        bread, design = np.linalg.inv(information), self.design

        def scores() -> Floats:
            each = np.empty((len(coefficients), len(self.pseudo)))
            for part in chunks(len(self.pseudo), len(coefficients)):
                columns = basis(x := self.x.take(self.ranking.rank[part]))
                mean, _, gain, _ = terms_at(x + columns.dot(coefficients), self.scale)
                np.multiply(columns.T, (self.pseudo[part] - mean) * gain, out=each[:, part])
            return each.T

        # A few people with large weights, from sampling or from a censoring stratum, can carry the variance.
        is_uneven = design.is_sampled or (self.has_strata and len(self.pseudo) < _MOST_FOR_STRATA_DF)
        meat, sample_df = sums.meat, None
        if is_uneven or not design._is_simple:
            meat = design.covariance(each := scores())
            sample_df = DegreesOfFreedom.of(each @ bread * design.weight[:, None]) if is_uneven else None
        return PseudoFit(coefficients, bread @ meat @ bread, lambda: scores() @ bread, sample_df, design._df)


def _is_singular(matrix: Floats) -> bool:
    if len(matrix) <= 2:  # Hundreds of centres each fit a line, and plain numbers are far quicker.
        first, last, between = (
            float(matrix[0, 0]),
            float(matrix[-1, -1]),
            float(matrix[0, -1]) * (len(matrix) - 1),
        )
        return not (first > 1e-200 and last > 1e-200 and abs(between) < (1 - 1e-11) * first**0.5 * last**0.5)
    spread = np.sqrt(np.maximum(np.diag(matrix), 0))
    if not (spread > 1e-100).all():
        return True
    return bool(np.linalg.eigvalsh(matrix / np.outer(spread, spread))[0] < 1e-11)


def _sums(basis: Basis, scale: Link, points: _Points, coefficients: Floats) -> _Sums:
    loss, score, products = 0.0, np.zeros(len(coefficients)), np.zeros((3, *[len(coefficients)] * 2))
    for part in chunks(len(points.x), len(coefficients)):
        x, weight, target, scatter = (each[part] for each in points)
        columns = basis(x)
        mean, slope, gain, bend = terms_at(eta := x + columns.dot(coefficients), scale)
        residual = target - mean
        weighted = weight * residual
        losses = np.logaddexp(0, eta) - target * eta if scale == "logit" else residual**2
        loss += float(weight.dot(losses))
        score += (weighted * gain).dot(columns)
        factors = weight * gain * slope, weighted * bend, gain**2 * (scatter + weighted * residual)
        # Unlike `@` with so small a result, `dot` lets another thread run meanwhile.
        products += [(columns.T * factor).dot(columns) for factor in factors]
    return _Sums(loss, score, *products)


def _solve(basis: Basis, scale: Link, points: _Points, start: Floats | None) -> tuple[Floats, _Sums] | None:
    """Newton's method, with Gauss–Newton steps where the curvature is not positive, and step halving.

    After a `start` from slices, the sums are those before the last step: it moves a standard error in about
    its sixth digit, which is not worth another pass over so many people.
    """
    ends = basis(points.x[[0, len(points.x) // 2, -1]])
    coefficients = np.zeros(ends.shape[1]) if start is None else start
    sums = _sums(basis, scale, points, coefficients)
    for _ in range(60):
        curvatures = sums.information - sums.bent, sums.information
        if (curvature := next((each for each in curvatures if not _is_singular(each)), None)) is None:
            return None
        step = np.linalg.solve(curvature, sums.score)
        reach = float(np.abs(ends @ step).max())
        if reach < 1e-4:  # The next step would be about its square.
            coefficients = coefficients + step
            return coefficients, sums if reach < 1e-7 or start is not None else _sums(
                basis, scale, points, coefficients
            )
        step /= max(reach / 4, 1)
        for _ in range(20):
            trial = _sums(basis, scale, points, coefficients + step)
            if trial.loss <= sums.loss * (1 + 1e-13):
                break
            step /= 2
        else:
            return None
        coefficients, sums = coefficients + step, trial
    return None
