"""Every estimator against its plain definition, on tied and weighted data."""

import numpy as np
import pytest
import statsmodels.api as sm
from cohorts import HORIZON, KINDS, Plain, tied_sample
from pytest import approx
from scipy import optimize

from calibreport import estimators


@pytest.fixture(
    scope="module", params=[(kind, weighted) for kind in KINDS for weighted in (False, True)], ids=str
)
def case(request):
    kind, weighted = request.param
    sample = tied_sample(KINDS.index(kind) + 10 * weighted, kind, weighted=weighted)
    plain = Plain(sample)
    plain.by_interval = np.array([[plain.accrued(i, k, k - 1) for k in (1, 2, 3, 4)] for i in range(60)])
    return sample.both(), plain


def test_overall_methods(case):
    both, plain = case
    people, exit = range(len(plain.time)), np.minimum(plain.time, HORIZON)
    to_exit = np.array([plain.predicted(i, exit[i]) for i in people])
    hazard = [sum((b - a) * plain.rates(i, b)[0] for a, b in plain.pieces(exit[i])) for i in people]
    expected = {
        "oe_hazard": plain.by_interval.sum(axis=1),
        "oe_censoring_weighted": [plain.predicted(i, HORIZON, plain.uncensored_before) for i in people],
        "oe_risk_to_censoring": np.where(plain.unknown, to_exit, plain.risk),
        "oe_known_status": plain.risk * ~plain.unknown,
        "oe_risk_to_exit": to_exit,
        "oe_net_risk_to_exit": 1 - np.exp(-np.array(hazard)),
    }
    result = estimators.overall_calibration(*both)
    for method, per_person in expected.items():
        ratio = plain.weight @ plain.case / (plain.weight @ per_person)
        assert result.methods[method].ratio.estimate == approx(ratio), method
    mean = np.average(plain.risk, weights=plain.weight)
    assert result.methods["oe_incidence"].ratio.estimate == approx(plain.incidence(HORIZON) / mean)
    assert result.unknown_status_share == approx(np.average(plain.unknown, weights=plain.weight))
    assert ("oe_competing_hazard" in result.methods) == (plain.sample.competing is not None)
    if plain.sample.competing is not None:
        other = [sum((b - a) * plain.rates(i, b)[1] for a, b in plain.pieces(exit[i])) for i in people]
        ratio = plain.weight @ plain.died / (plain.weight @ other)
        assert result.methods["oe_competing_hazard"].ratio.estimate == approx(ratio)


def test_censoring_weights_reproduce_aalen_johansen(case):
    (cohort, _), plain = case
    assert plain.mass.sum() == approx(plain.weight.sum())
    assert estimators.observed_risk(cohort).estimate == approx(plain.mass @ plain.case / plain.mass.sum())


def test_discrimination(case):
    both, plain = case
    concordance = estimators.concordance(*both)
    assert estimators.auc(*both).estimate == approx(plain.auc())
    assert estimators.roc(*both, partial=[1]).partial_auc[1].estimate == approx(plain.auc())
    assert concordance.harrell.estimate == approx(plain.concordance(False))
    assert concordance.uno.estimate == approx(plain.concordance(True))
    pairs = np.outer(plain.mass * plain.case, plain.weight)
    assert estimators.concentration(*both).ipcf.estimate == approx(
        (pairs * plain.higher()).sum() / pairs.sum()
    )


def test_curves_read_from_the_ranks(case):
    both, plain = case
    values = np.append(np.inf, np.unique(plain.risk)[::-1])

    def above(mass):
        return np.array([mass[plain.risk >= value].sum() / mass.sum() for value in values])

    cases, controls, people = (
        above(plain.mass * plain.case),
        above(plain.mass * plain.control),
        above(plain.weight),
    )
    rates = np.linspace(0, 0.3, 300_001)
    area = np.trapezoid(np.interp(rates, controls, cases), rates)
    assert estimators.roc(*both, partial=[0.3]).partial_auc[0.3].estimate == approx(area, abs=1e-6)
    result = estimators.concentration(*both, pcf=[0.33], pnf=[0.77])
    assert result.pcf[0.33].estimate == approx(np.interp(0.33, people, cases))
    assert np.interp(result.pnf[0.77].estimate, people, cases) == approx(0.77)


def test_accuracy_brier_and_net_benefit(case):
    both, plain = case
    threshold = float(np.sort(plain.risk)[30])
    positive = plain.risk > threshold
    (row,) = estimators.accuracy(*both, thresholds=[threshold]).rows

    def share(counted, among=True):
        return approx(np.average(counted, weights=plain.mass * among))

    assert row.sensitivity.estimate == share(positive, plain.case)
    assert row.specificity.estimate == share(~positive, plain.control)
    assert row.ppv.estimate == share(plain.case, positive)
    assert row.npv.estimate == share(plain.control, ~positive)
    assert row.pcc.estimate == share(positive == plain.case)
    brier, risk = estimators.brier(*both), plain.incidence(HORIZON)
    assert brier.score.estimate == share((plain.case - plain.risk) ** 2)
    assert brier.scaled.estimate == approx(1 - brier.score.estimate / (risk * (1 - risk)))
    treated, among = np.average(positive, weights=plain.weight), plain.incidence(HORIZON, who=positive)
    benefit = treated * (among - (1 - among) * threshold / (1 - threshold))
    result = estimators.net_benefit(*both, thresholds=[threshold], along=[0, threshold])
    assert result.at[threshold].estimate == approx(benefit)
    assert result.curve.estimate == approx([risk, benefit])


def test_groups(case):
    both, plain = case
    result = estimators.group_calibration(*both, groups=3)
    tops = np.quantile(plain.risk, [1 / 3, 2 / 3], weights=plain.weight, method="inverted_cdf")
    members = [np.searchsorted(tops, plain.risk) == group for group in range(3)]
    size = np.array([plain.weight @ who for who in members])
    observed = np.array([plain.incidence(HORIZON, who=who) for who in members])
    expected = np.array([(plain.weight * plain.risk) @ who for who in members]) / size
    events = np.array([plain.weight @ (plain.case & who) for who in members])
    accrued = np.array([(plain.weight * plain.by_interval.sum(axis=1)) @ who for who in members])
    assert [group.observed_risk.estimate for group in result.groups] == approx(observed)
    assert [group.expected_risk.estimate for group in result.groups] == approx(expected)
    assert [group.oe_hazard.ratio.estimate for group in result.groups] == approx(events / accrued)
    assert result.gof_poisson.statistic == approx(((events - accrued) ** 2 / accrued).sum())
    terms = size * (observed - expected) ** 2 / (expected * (1 - expected))
    assert result.gof_hosmer_lemeshow.statistic == approx(terms.sum())
    assert result.risk_sd.estimate == approx(np.sqrt(np.cov(observed, aweights=size, bias=True)))
    pairs = np.outer(size * observed, size * (1 - observed))
    assert result.auc_grouped.estimate == approx((np.tril(pairs).sum() - pairs.trace() / 2) / pairs.sum())


def test_over_time(case):
    both, plain = case
    result = estimators.calibration_over_time(*both, interval=1)
    ends, people = np.searchsorted(result.times, [1, 2, 3, 4]), range(len(plain.time))
    assert result.expected_per_interval == approx(plain.weight @ plain.by_interval)
    so_far = [plain.weight @ (plain.case & (plain.time <= end)) for end in (1, 2, 3, 4)]
    assert result.observed_cumulative.estimate == approx(so_far)

    def at_risk(time):
        return plain.weight * [plain.at_risk(i, time) for i in people]

    rises = [
        plain.weight @ (plain.case & (plain.time == t)) / at_risk(t).sum() for t in np.arange(0, 4.5, 0.5)
    ]
    assert result.observed_hazard.estimate[ends] == approx(np.cumsum(rises)[2::2])
    assert result.observed_net_risk.estimate[ends] == approx(1 - np.cumprod(1 - np.array(rises))[2::2])
    pieces = plain.pieces(HORIZON)
    rates = np.array([[plain.rates(i, b)[0] * (b - a) for i in people] for a, b in pieces])
    mean = sum(
        np.average(row, weights=at_risk((a + b) / 2)) for row, (a, b) in zip(rates, pieces, strict=True)
    )
    assert result.expected_hazard[-1] == approx(mean)
    assert result.expected_net_risk[-1] == approx(np.average(1 - np.exp(-rates.sum(0)), weights=plain.weight))
    incidence = estimators.cumulative_incidence(*both)
    assert incidence.observed.estimate[85] == approx(plain.incidence(1.7))
    assert incidence.expected[85] == approx(
        np.average([plain.predicted(i, 1.7) for i in people], weights=plain.weight)
    )


def test_poisson_regressions_equal_fits_to_a_row_per_person_year(case):
    both, plain = case
    cut = float(np.median(plain.risk))
    year = np.tile([1, 2, 3, 4], (60, 1))
    events = plain.case[:, None] & (year == np.maximum(np.ceil(plain.time), 1)[:, None])
    high = np.broadcast_to((plain.risk >= cut)[:, None], year.shape)
    terms = (
        np.stack([year > 0, year == 1, np.maximum(year - 2, 0), high], axis=2).reshape(-1, 4).astype(float)
    )

    def fit(events, design, expected, weight):
        # An event at time zero has accrued nothing, which a logarithm cannot take.
        offset = np.log(np.maximum(expected, 1e-200))
        negative = lambda b: -weight @ (events * (design @ b) - np.exp(design @ b + offset))  # noqa: E731
        score = lambda b: design.T @ (weight * (events - np.exp(design @ b + offset)))  # noqa: E731
        return optimize.root(score, optimize.minimize(negative, np.zeros(design.shape[1])).x).x

    expected = fit(events.ravel(), terms, plain.by_interval.ravel(), np.repeat(plain.weight, 4))
    table = estimators.poisson_regression(*both, cutpoints=[cut], reference=1, interval=1)
    assert [table.terms[i].adjusted.estimate for i in (0, 1, 2, 4)] == approx(np.exp(expected), rel=1e-6)
    x = np.log([sum((b - a) * plain.rates(i, b)[0] for a, b in plain.pieces(HORIZON)) for i in range(60)])
    line = fit(plain.case, sm.add_constant(x), plain.by_interval.sum(axis=1) / np.exp(x), plain.weight)
    assert estimators.poisson_slope(*both).estimate == approx(line[1], rel=1e-6)


def test_calibration_line_is_least_squares_on_pseudo_values(case):
    (cohort, prediction), plain = case
    risk = estimators.observed_risk(cohort)
    pseudo, x = risk.estimate + plain.weight.sum() * risk.influence, np.log(-np.log(1 - plain.risk))

    def solve(design, offset):
        residual = lambda b: np.sqrt(plain.weight) * (pseudo - 1 + np.exp(-np.exp(offset + design @ b)))  # noqa: E731
        return optimize.least_squares(
            residual, np.zeros(design.shape[1]), xtol=1e-14, ftol=1e-14, gtol=1e-14
        ).x

    line = estimators.calibration_line(cohort, prediction)
    assert [line.intercept.estimate] == approx(solve(np.ones((60, 1)), x), abs=1e-5)
    assert [line.free_intercept.estimate, line.slope.estimate] == approx(
        solve(sm.add_constant(x), 0), abs=1e-5
    )
