"""Poisson regression of observed on expected events, by interval and risk category.

After Brentnall and Cuzick, sections 4.7 and 6.4. The fit is to the sums of O and E in each cell.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
from scipy import special

from ..._arrays import Bools, Floats, Ints, sums_by
from ...data.cohort import Cohort
from ...data.prediction import Prediction
from ...errors import InputError
from .._engine.expected_hazard import Exposure
from .._engine.grouping import RiskGroups, default_cutpoints, ends_of
from .._engine.same_people import require_time_course
from .._inference.chi_square import chi_square_test, quadratic_test
from .._inference.intervals import wald
from ..results import NO_CASES, NOBODY, Estimate, HypothesisTest

_TIME_TERMS = ("intercept", "first_interval", "trend")


@dataclass(frozen=True)
class PoissonTerm:
    """One row: how many people it covers, their O and E, and exp(coefficient)."""

    name: str
    people: float
    observed: float
    expected: float
    adjusted: Estimate

    @property
    def unadjusted(self) -> float:
        return self.observed / self.expected if self.expected > 0 else math.nan


@dataclass(frozen=True)
class PoissonRegression:
    """`terms` are `intercept`, `first_interval`, `trend`, then `category_1`, `category_2`, ….

    The trend's row covers every interval after the first. `reference` counts from 1, and that
    category's adjusted ratio is 1 by definition. `note` tells of any cell that was left out.
    """

    terms: tuple[PoissonTerm, ...]
    categories: RiskGroups
    reference: int
    interval_ends: tuple[float, ...]
    category_test: HypothesisTest
    note: str


@dataclass(frozen=True, eq=False)
class _Cells:
    """O and E by interval and category."""

    exposure: Exposure
    ends: Floats
    category: Ints
    categories: int

    @cached_property
    def cases(self) -> tuple[Ints, Ints]:
        """Their positions, and their cells."""
        cohort = self.exposure.cohort
        cases = np.flatnonzero(cohort.is_case)
        interval = np.searchsorted(cohort._timeline.through(self.ends), cohort._timeline.slot[cases], "right")
        return cases, interval * self.categories + self.category[cases]

    @cached_property
    def observed(self) -> Floats:
        cases, cell = self.cases
        return sums_by(cell, self.exposure.cohort.weight[cases], len(self.ends) * self.categories)

    @cached_property
    def expected(self) -> Floats:
        weight = self.exposure.cohort.weight
        accrued = (self.exposure.between(start, end) * weight for start, end in pairwise([0, *self.ends]))
        return np.concatenate([sums_by(self.category, each, self.categories) for each in accrued])

    def time_scores(self, design: Floats, fitted_ratio: Floats) -> Floats:
        """By term of time: Σ over a person's cells of its value × (events − fitted), with G held fixed."""
        (cases, cell), times = self.cases, len(_TIME_TERMS)
        scores = np.zeros((times, len(self.category)))
        scores[:, cases] = design[cell, :times].T * (self.expected[cell] > 0)
        ratios, rows = fitted_ratio.reshape(len(self.ends), -1), design[:: self.categories, :times]
        for ratio, row, (start, end) in zip(ratios, rows, pairwise([0, *self.ends]), strict=True):
            fitted = self.exposure.between(start, end)
            fitted *= ratio.take(self.category)
            for term in np.flatnonzero(row):
                scores[term] -= fitted if row[term] == 1 else row[term] * fitted
        return scores

    def to_every_term(self, design: Floats) -> Floats:
        """For each category, the matrix that turns a member's `time_scores` into the scores of all terms.

        A person stays in one category, so its score is that of the intercept.
        """
        times = len(_TIME_TERMS)
        matrices = np.tile(np.eye(times, design.shape[1]), (self.categories, 1, 1))
        matrices[:, 0, times:] = design[: self.categories, times:]
        return matrices


@dataclass(frozen=True, eq=False)
class _Fit:
    coefficients: Floats
    covariance: Floats
    identified: Bools
    fitted_ratio: Floats
    log_likelihood: float


def poisson_regression(
    cohort: Cohort,
    prediction: Prediction,
    *,
    cutpoints: Sequence[float] | None = None,
    reference: int | None = None,
    interval: float | Sequence[float] | None = None,
    until: float | None = None,
) -> PoissonRegression:
    """O/E adjusted for the first interval, a trend after it, and the category of risk at the horizon.

    The model is log O = log E + intercept + first interval + trend × max(k − 2, 0) + category, for interval k
    (Brentnall and Cuzick 2020). Errors are model-based, and from the influences in a sample or with clusters.

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks.
    cutpoints
        Of the risk categories. By default, round values near the quintiles.
    reference
        The category that the others are set against, from 1. By default, the most populous.
    interval
        A width, or the intervals' ends. The default takes time to be in years.
    until
        Follow people on to this time, past the horizon.

    Returns
    -------
    PoissonRegression

    Examples
    --------
    >>> people = Cohort([1, 2, 2, 2], [1, 0, 1, 0], horizon=2)
    >>> risks = Prediction([0.2, 0.2, 0.6, 0.6], times=2)
    >>> [term.observed for term in poisson_regression(people, risks, cutpoints=[0.5], interval=1).terms]
    [2.0, 1.0, 1.0, 1.0, 1.0]
    """
    followed = cohort.at(until or cohort.horizon)._as_entered
    require_time_course(followed, prediction)
    ranking, ends = prediction._ranking(cohort.horizon), ends_of(interval, followed.horizon)
    categories = RiskGroups.from_cutpoints(
        default_cutpoints(ranking, cohort.weight) if cutpoints is None else cutpoints
    )
    cells = _Cells(Exposure(followed, prediction), ends, categories.of_people(ranking), len(categories))
    sizes = categories.sizes(ranking, followed.weight)
    reference = checked_reference(reference, sizes)
    names = [*_TIME_TERMS, *(f"category_{number}" for number in range(1, len(sizes) + 1))]
    design = _design_matrix(len(ends), len(sizes), reference)
    adjusted, test = _adjusted(cells, design)
    for index in np.flatnonzero(sizes == 0):
        adjusted[3 + index] = Estimate(note=NOBODY)
    adjusted[2 + reference] = Estimate(1.0, note="the reference category")

    timeline = followed._timeline
    later = float(timeline.remaining[timeline.through(ends[0])]) if len(ends) > 1 else 0.0
    in_first = np.arange(len(design)) < len(sizes)
    covered = [
        np.ones(len(design), dtype=bool),
        in_first,
        ~in_first,
        *np.tile(np.eye(len(sizes), dtype=bool), len(ends)),
    ]
    terms = tuple(
        PoissonTerm(
            name, float(people), float(cells.observed[rows].sum()), float(cells.expected[rows].sum()), ratio
        )
        for name, people, rows, ratio in zip(
            names, [followed.size, followed.size, later, *sizes], covered, adjusted, strict=True
        )
    )
    unexpected = cells.observed[cells.expected <= 0].sum()
    note = (
        f"the fit leaves out {unexpected:g} cases in cells where no event is expected" if unexpected else ""
    )
    return PoissonRegression(terms, categories, reference, tuple(ends.tolist()), test, note)


def checked_reference(reference: int | None, sizes: Floats) -> int:
    if reference is None:
        return int(np.argmax(sizes >= sizes.max() * (1 - 1e-9))) + 1
    if not 1 <= reference <= len(sizes):
        raise InputError(
            f"--reference-category is {reference}, but the risk categories are 1 to {len(sizes)}."
        )
    return reference


def _design_matrix(intervals: int, categories: int, reference: int) -> Floats:
    """A row per cell and a column per term; a term that does not apply is all zero."""
    interval = np.repeat(np.arange(1, intervals + 1), categories)
    first = (interval == 1) & (intervals > 1)
    indicators = np.tile(np.eye(categories), (intervals, 1))
    indicators[:, reference - 1] = 0
    return np.column_stack([np.ones(len(interval)), first, np.maximum(interval - 2, 0), indicators])


def _adjusted(cells: _Cells, design: Floats) -> tuple[list[Estimate], HypothesisTest]:
    exposed = cells.expected > 0
    if not cells.observed[exposed].any():
        return [Estimate(note=NO_CASES)] * design.shape[1], HypothesisTest(note=NO_CASES)
    fit, sampling = _fit(cells, design), cells.exposure.cohort.design
    scores = partial(cells.time_scores, design, fit.fitted_ratio)
    to_coefficients = cells.to_every_term(design) @ fit.covariance

    def influence(index: int) -> Floats:
        return np.asarray((scores().T * to_coefficients[cells.category, :, index]).sum(axis=1))

    covariance = fit.covariance
    if not sampling._is_simple:
        stacked = to_coefficients.reshape(-1, design.shape[1])
        covariance = (
            stacked.T @ sampling._cell_covariance(cells.category, cells.categories, list(scores())) @ stacked
        )

    def term(index: int) -> Estimate:
        if not fit.identified[index]:
            reason = (
                "too few intervals" if index in (1, 2) and not design[:, index].any() else "too few events"
            )
            return Estimate(note=f"not estimable: {reason} for this term")
        ratio = math.exp(fit.coefficients[index])
        variance = ratio**2 * covariance[index, index]
        return wald(ratio, variance, "log", lambda: ratio * influence(index), sampling._df)

    terms = [term(index) for index in range(design.shape[1])]
    df = int(np.linalg.matrix_rank(design[exposed]) - np.linalg.matrix_rank(design[exposed, :3]))
    if df == 0:
        return terms, HypothesisTest(note="not estimable: there is only one risk category")
    statistic = max(2 * (fit.log_likelihood - _fit(cells, design[:, :3]).log_likelihood), 0.0)
    if sampling._is_simple:
        return terms, chi_square_test(statistic, df)
    block = np.ix_(*[3 + np.flatnonzero(fit.identified[3:])] * 2)
    if fit.identified[3:].sum() < df:
        return terms, HypothesisTest(statistic, df, note="no p-value: a category has no events in the sample")
    # Rao and Scott: the statistic is a sum of χ² weighted by the terms' design effects.
    whiten = np.linalg.inv(np.linalg.cholesky(fit.covariance[block]))
    return terms, quadratic_test(statistic, whiten @ covariance[block] @ whiten.T, "", sampling._df)


def _fit(cells: _Cells, design: Floats) -> _Fit:
    """Maximum likelihood. Cells whose fitted count tends to zero are set there, and the rest refitted."""
    observed, expected = cells.observed, cells.expected
    used = expected > 0
    while True:
        # Fitting in the span of the rows leaves no aliased term.
        _, lengths, directions = np.linalg.svd(design[used], full_matrices=False)
        basis = directions[lengths > 1e-9 * lengths[0]].T
        reduced = design[used] @ basis
        coefficients = _glm(observed[used], expected[used], reduced)
        fitted_ratio = np.zeros(len(design))
        fitted_ratio[used] = np.exp(reduced @ coefficients)
        vanishing = (
            used & (observed == 0) & (fitted_ratio < 1e-7 * observed[used].sum() / expected[used].sum())
        )
        if not vanishing.any():
            break
        used &= ~vanishing
    fitted = (fitted_ratio * expected)[used]
    covariance = basis @ np.linalg.pinv(reduced.T @ (fitted[:, None] * reduced), hermitian=True) @ basis.T
    log_likelihood = float((special.xlogy(observed[used], fitted) - fitted).sum())
    identified = np.abs((basis**2).sum(axis=1) - 1) < 1e-9
    return _Fit(basis @ coefficients, covariance, identified, fitted_ratio, log_likelihood)


def _glm(observed: Floats, expected: Floats, design: Floats) -> Floats:
    """Iteratively reweighted least squares. Importing statsmodels takes longer than all the estimates."""
    share, offset = observed / observed.sum(), np.log(expected / observed.sum())
    fitted, last = (share + share.mean()) / 2, -np.inf
    for _ in range(100):
        root, working = np.sqrt(fitted), np.log(fitted) - offset + share / fitted - 1
        coefficients = np.linalg.lstsq(design * root[:, None], working * root, rcond=None)[0]
        fitted = np.exp(np.clip(offset + design @ coefficients, -200, 30))
        likelihood = share @ np.log(fitted) - fitted.sum()
        if abs(likelihood - last) < 1e-14:
            break
        last = likelihood
    return np.asarray(coefficients)
