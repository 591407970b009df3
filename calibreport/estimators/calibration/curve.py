"""Calibration intercept, slope and smooth curve, from pseudo-values (van Geloven et al. 2022)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from ..._arrays import Floats, weighted_quantiles
from ...data.cohort import Cohort
from ...data.prediction import Prediction, Ranking
from .._engine.cohort_risk import sample_risk
from .._engine.outcomes import Outcomes
from .._engine.pseudo_regression import Link, PseudoFit, PseudoRegression, link, terms_at
from .._engine.same_people import horizon_risk
from .._inference.intervals import empty_curve, from_scale, t_quantile
from .._inference.mean_gap import mean_gap_limits
from ..results import MISSES_CASES, ONE_RISK, Curve, Estimate, HypothesisTest

_NO_FIT = "not estimable: the fit does not converge, as cases and controls hardly overlap or are too few"
_KNOT_SHARES = {3: (0.1, 0.5, 0.9), 4: (0.05, 0.35, 0.65, 0.95), 5: (0.05, 0.275, 0.5, 0.725, 0.95)}


@dataclass(frozen=True)
class CalibrationLine:
    """On the `link` scale. `joint_test` is of intercept 0 and slope 1 together.

    `intercept` has the prediction as an offset; `free_intercept` is the one fitted beside `slope`.
    """

    intercept: Estimate
    slope: Estimate
    free_intercept: Estimate
    joint_test: HypothesisTest
    link: Link = field(default="cloglog", kw_only=True)


@dataclass(frozen=True)
class FittedLine:
    """The line of `CalibrationLine` alone, which is all that a centre shows."""

    slope: Estimate
    free_intercept: Estimate
    link: Link


@dataclass(frozen=True)
class SmoothCalibration:
    """Observed risk against predicted risk, and the mean, median, 90th percentile and largest gap."""

    curve: Curve
    knots: tuple[float, ...]
    ici: Estimate
    e50: Estimate
    e90: Estimate
    emax: Estimate


def calibration_line(cohort: Cohort, prediction: Prediction) -> CalibrationLine:
    """The calibration intercept and slope: cloglog(risk) = intercept + slope × cloglog(prediction).

    Pseudo-values of the outcome are fitted with a constant working variance and sandwich errors (van Geloven
    et al. 2022). A yes/no outcome gets logistic regression on logit(prediction) instead (Cox 1958). A slope
    below 1 means that the predictions are too extreme. When it is far from 1, the intercept does not say
    whether risks are too high on average; O/E does.

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks.

    Returns
    -------
    CalibrationLine

    Examples
    --------
    >>> people = Cohort.binary([1, 0, 0, 0, 1, 1, 1, 0])
    >>> round(calibration_line(people, Prediction([0.1] * 4 + [0.9] * 4, times=1)).slope.estimate, 6)
    0.5
    """
    data, fit = prediction._shared(cohort, _pseudo_values), _straight_fit(cohort, prediction)
    line, intercept = _as_line(cohort, fit), Estimate(note=data if isinstance(data, str) else _NO_FIT)
    if not isinstance(data, str) and (
        shifted := data.fit(lambda x: np.ones((len(x), 1)), exact_hessian=True)
    ):
        intercept = shifted.coefficient(0)
    test = HypothesisTest(note=fit) if isinstance(fit, str) else fit.joint_test()
    return CalibrationLine(intercept, line.slope, line.free_intercept, test, link=line.link)


def fitted_line(cohort: Cohort, prediction: Prediction) -> FittedLine:
    return _as_line(cohort, _straight_fit(cohort, prediction))


def _straight_fit(cohort: Cohort, prediction: Prediction) -> PseudoFit | str:
    """Or why there is none."""
    data = prediction._shared(cohort, _pseudo_values)
    if isinstance(data, str):
        return data
    return (data.fit(_straight) or _NO_FIT) if len(data.x) > 1 else ONE_RISK


def _as_line(cohort: Cohort, fit: PseudoFit | str) -> FittedLine:
    if isinstance(fit, str):
        return FittedLine(Estimate(note=fit), Estimate(note=fit), _link_of(cohort))
    return FittedLine(fit.coefficient(1, offset=1.0), fit.coefficient(0), _link_of(cohort))


def smooth_calibration(
    cohort: Cohort,
    prediction: Prediction,
    *,
    knots: Sequence[float] | None = None,
    at: Sequence[float] | None = None,
) -> SmoothCalibration:
    """The regression of `calibration_line` on a restricted cubic spline, and its gaps from the diagonal.

    The ICI is the mean of |smoothed risk − predicted risk| (Austin and Steyerberg 2019). Chance alone makes
    it positive, so its interval holds the true values under which the estimate would be no surprise. The
    lowest risks count for little in the fit, and a note says if the curve falls far below their cases.

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks.
    knots
        Predicted risks. By default, Harrell's percentiles for 3 to 5 knots; none give a straight line.
    at
        The predicted risks along which the curve is wanted.

    Returns
    -------
    SmoothCalibration

    Examples
    --------
    >>> people = Cohort.binary([1, 0, 0, 0, 1, 1, 1, 0])
    >>> round(smooth_calibration(people, Prediction([0.1] * 4 + [0.9] * 4, times=1)).ici.estimate, 6)
    0.15
    """
    data = prediction._shared(cohort, _pseudo_values)
    ranking = prediction._ranking(cohort.horizon)
    knots = tuple(
        default_knots(ranking, cohort.weight, cohort.is_case.sum()) if knots is None else sorted(knots)
    )
    grid = default_grid(ranking, cohort.weight) if at is None else np.asarray(at, dtype=np.float64)
    scale = _link_of(cohort)
    basis = _spline(np.unique(link(np.array(knots), scale, prediction._floor)))
    if isinstance(data, str) or len(data.x) < 2 or (fit := data.fit(basis)) is None:
        note = data if isinstance(data, str) else ONE_RISK if len(data.x) < 2 else _NO_FIT
        return SmoothCalibration(empty_curve(grid, note), knots, *[Estimate(note=note)] * 4)
    x = link(grid, scale, prediction._floor)
    eta = x + basis(x) @ fit.coefficients
    se = np.sqrt(np.maximum(((basis(x) @ fit.covariance) * basis(x)).sum(axis=1), 0))
    smooth, slope, _, _ = terms_at(eta, scale)
    margin = t_quantile(fit.df(basis(x))) * se
    limits = from_scale(eta - margin, scale), from_scale(eta + margin, scale)
    smoothed = data.fitted(basis, fit.coefficients)
    note = MISSES_CASES * _misses_cases(cohort, data, smoothed)
    gap = np.abs(smoothed - ranking.values)
    order = np.argsort(gap, kind="stable")
    median, ninetieth = weighted_quantiles(gap[order], data.weight[order], [0.5, 0.9])
    typical = link(ranking.quantiles(cohort.weight, (np.arange(200) + 0.5) / 200), scale, prediction._floor)
    fitted, by_eta, _, _ = terms_at(typical + basis(typical) @ fit.coefficients, scale)
    ici = float(data.weight @ gap / cohort.size)
    errors = basis(typical) * by_eta[:, None], fit.covariance, float(fit.df(basis(typical)).min())
    lower, upper = mean_gap_limits(ici, fitted - from_scale(typical, scale), *errors)
    return SmoothCalibration(
        Curve(grid, smooth, slope * se, *limits, note, scale),
        knots,
        Estimate(ici, lower=lower, upper=upper, note=note),
        *(Estimate(float(each), note=note) for each in (median, ninetieth, gap.max())),
    )


def _misses_cases(cohort: Cohort, data: PseudoRegression, smoothed: Floats) -> bool:
    """Whether the people at lowest risk have over three times the curve's cases, beyond chance.

    Censoring only hides cases, so it cannot set this off. `smoothed` is the curve at each distinct risk.
    """
    below, cases = data.ranking.below(cohort.weight), np.flatnonzero(cohort.is_case)
    ranks, weight = data.ranking.rank[cases], cohort.weight[cases]
    for end in np.searchsorted(below, below[-1] * np.array([0.1, 0.25, 0.5, 0.75])):
        low = weight[ranks < end]
        count, observed, expected = len(low), low.sum(), data.weight[:end].dot(smoothed[:end])
        if observed > 3 * expected and special.pdtrc(count - 1, count * expected / observed) < 0.001:
            return True
    return False


def default_knots(ranking: Ranking, weight: Floats, cases: int) -> list[float]:
    """Harrell's percentiles, for 3 knots below 200 cases, 4 below 1,000, else 5; none for a straight line."""
    shares = _KNOT_SHARES[3 if cases < 200 else 4 if cases < 1000 else 5]
    knots = ranking.quantiles(weight, shares)
    distinct = knots[np.diff(link(knots), prepend=-np.inf) > 1e-6]
    return distinct.tolist() if len(distinct) > 2 else []


def default_grid(ranking: Ranking, weight: Floats) -> Floats:
    """From the 1st to the 99th percentile of risk, evenly both in risk and on the link's scale."""
    ends = ranking.quantiles(weight, [0.01, 0.99])
    low, high = link(ends)
    inner = from_scale(np.linspace(low, high, 52)[1:-1], "cloglog")
    return np.sort(np.concatenate([np.linspace(ends[0], ends[1], 51), inner]))


def _pseudo_values(cohort: Cohort, prediction: Prediction) -> PseudoRegression | str:
    """Observed risk + n × influence, or why they tell nothing."""
    horizon_risk(cohort, prediction)
    if why_not := Outcomes.at_horizon(cohort).why_no_contrast:
        return why_not
    risk = sample_risk(cohort)
    influence = risk.influence
    assert influence is not None
    pseudo = (
        cohort.is_case.astype(np.float64) if cohort.is_binary else risk.estimate + cohort.size * influence
    )
    ranking = prediction._ranking(cohort.horizon)
    return PseudoRegression(
        cohort.design, ranking, pseudo, _link_of(cohort), prediction._floor, len(cohort._strata) > 1
    )


def _link_of(cohort: Cohort) -> Link:
    return "logit" if cohort.is_binary else "cloglog"


def _straight(x: Floats) -> Floats:
    return np.array([np.ones(len(x)), x]).T


def _spline(knots: Floats) -> Callable[[Floats], Floats]:
    """Harrell's basis: cubic between the knots, and straight beyond them."""
    if len(knots) < 3:
        return _straight
    first, inner, last = knots[0], knots[-2], knots[-1]
    share, mix = (last - knots[:-2]) / (last - inner), np.eye(len(knots), len(knots) + 2)
    mix[2:, -2], mix[2:, -1] = -share, share - 1
    mix[1] /= last - first
    mix[2:] /= (last - first) ** 3

    def basis(x: Floats) -> Floats:
        rows = np.empty((len(knots) + 2, len(x)))
        rows[0], rows[1] = 1, x - first
        beyond = np.maximum(x - knots[:, None], 0)
        np.multiply(beyond * beyond, beyond, out=rows[2:])
        return np.asarray(mix @ rows).T

    return basis
