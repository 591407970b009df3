"""The simulator against its stated truth, and the helpers for missing predictors against a full cohort."""

import numpy as np
import pytest
from ten_people import row, validate

import calibreport as cr
from calibreport.simulate import Scenario


def test_a_scenario_has_the_stated_risks_and_miscalibration():
    scenario = Scenario(risk=0.1, competing_risk=0.2, dropout=0, intercept=-0.3, slope=0.8)
    cohort = scenario.cohort(200_000, seed=1)
    assert np.bincount(cohort.status[cohort.time <= 5])[1:] / 200_000 == pytest.approx([0.1, 0.2], abs=0.003)
    true, predicted = (np.log(-np.log1p(-cohort[name])) for name in ("true_risk", "risk_5"))
    assert np.polyfit(predicted, true, 1) == pytest.approx([0.8, -0.3])


def test_viallons_cohort_has_the_stated_share_of_unknown_status():
    cohort = cr.simulate.viallon_cohort(100_000, unknown=0.2, seed=1)
    assert ((cohort.status == 0) & (cohort.time < 10)).mean() == pytest.approx(0.2, abs=0.004)


def test_pseudo_risk_applies_the_model_to_a_weighted_regression():
    scenario = Scenario(risk=0.2)
    cohort = scenario.cohort(2_000, seed=1)
    sampled = (cohort.status == 1) | (cohort.index % 5 == 0)
    design = cr.Design.two_stage(cohort.status, sampled=sampled)
    line = np.polyfit(cohort.x[sampled], cohort.marker[sampled], 1, w=np.sqrt(design.weight))
    expected = scenario.predict(cohort.assign(marker=np.polyval(line, cohort.x)), [5]).risk_at(5)
    held = cohort.assign(marker=cohort.marker.where(sampled))
    found = cr.missing.pseudo_risk(
        held, missing="marker", known="x", risk=scenario.predict, horizon=5, design=design
    )
    assert found.to_numpy() == pytest.approx(expected)


def test_imputation_keeps_the_markers_tie_to_the_outcome():
    scenario = Scenario(risk=0.3, spread=1)
    cohort = scenario.cohort(6_000, seed=1)[["time", "status", "x", "marker"]]
    held = cohort.assign(marker=cohort.marker.where(cohort.index % 2 == 0))
    given = {"time": "time", "event": "status", "risk": scenario.predict, "times": [5], "imputations": 3}
    stacked = cr.missing.impute(held, columns=["x", "marker"], **given)
    assert stacked.marker.isin(held.marker.dropna()).all() and held.marker.isna().sum() == 3_000
    slope = row(validate(stacked, risk="risk_5", id="id", imputation="imputation"), "calibration_slope")
    assert slope.se < 0.05 and slope.estimate == pytest.approx(1, abs=3 * slope.se)


def test_only_the_at_risk_net_ratio_is_one_when_deaths_take_those_at_high_risk():
    random = np.random.default_rng(1)
    is_high = np.arange(40_000) % 2
    event, death = np.where(is_high, 0.2, 0.02), np.where(is_high, 0.3, 1e-9)
    onset, end = random.exponential(1 / event), random.exponential(1 / death)
    either = -np.expm1(-5 * (event + death)) / (event + death)
    panels = cr.estimators.calibration_over_time(
        cr.Cohort(np.minimum(onset, end), np.where(onset < end, 1, 2), horizon=5),
        cr.Prediction(event * either, competing=death * either, times=5),
    )
    # Kaplan–Meier follows the mean hazard of those left, who are ever more the people at low risk.
    t = np.linspace(0, 5, 2_001)
    low, high = np.exp(-0.02 * t), np.exp(-0.5 * t)
    seen = -np.expm1(-5 * np.mean((0.02 * low + 0.2 * high) / (low + high)))
    true = 1 - (np.exp(-0.1) + np.exp(-1)) / 2
    assert seen / true < 0.85
    assert panels.net_risk_ratio.estimate[-1] == pytest.approx(seen / true, rel=0.03)
    assert panels.net_risk_ratio_at_risk[-1] == pytest.approx(1, rel=0.03)
