"""The short cuts that only large cohorts take, and work that is kept between estimators, change no number."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import calibreport as cr
from calibreport import estimators
from calibreport.simulate import Scenario
from calibreport.validation import second_thread

pytestmark = pytest.mark.filterwarnings("ignore::calibreport.CalibreportWarning")


@pytest.fixture(scope="module")
def frame():
    frame = Scenario(risk=0.1, competing_risk=0.1, dropout=0.3, horizon=5).cohort(
        60_000, times=[2, 5], seed=3
    )
    return frame.assign(other_2=frame.risk_2**1.2, other_5=frame.risk_5**1.2, w=1 + frame.index % 3)


def validate(frame, **options):
    return cr.validate(frame, time="time", event="status", horizon=5, **options)


@pytest.mark.parametrize("design", [{}, {"weight": "w"}])
def test_two_threads_give_the_same_bits_as_one(frame, design, monkeypatch):
    options = {"risk": ["risk_{t}", "other_{t}"], **design}
    assert len(frame) >= second_thread.LARGE
    with_two = validate(frame, **options).estimates
    monkeypatch.setattr(second_thread, "LARGE", len(frame) + 1)
    pd.testing.assert_frame_equal(with_two, validate(frame, **options).estimates, check_exact=True)


def test_a_fault_in_the_second_thread_is_raised(frame, monkeypatch):
    monkeypatch.setattr(estimators, "smooth_calibration", lambda *both, **options: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        validate(frame, risk="risk_{t}")


def test_the_line_from_slices_is_least_squares_on_everyone():
    # Without censoring, the pseudo-values are the outcomes themselves.
    random = np.random.default_rng(5)
    x = random.normal(-2, 0.8, 60_000)
    case = random.random(len(x)) < -np.expm1(-np.exp(-0.3 + 0.8 * x))
    wanted = optimize.root(lambda line: score(line, x, case), [0, 1], tol=1e-13).x
    found = estimators.calibration_line(
        cr.Cohort(np.where(case, 1, 6), case * 1, horizon=5), cr.Prediction(-np.expm1(-np.exp(x)), times=5)
    )
    assert found.slope.estimate == pytest.approx(wanted[1], abs=1e-8)


def score(line, x, case):
    hazard = np.exp(line[0] + line[1] * x)
    gradient = (case + np.expm1(-hazard)) * hazard * np.exp(-hazard)
    return [gradient.mean(), (gradient * x).mean()]


def test_one_prediction_serves_cohorts_with_other_weights_causes_and_horizons():
    prediction = cr.Prediction([[0.1, 0.2], [0.3, 0.6]], times=[1, 2], competing=[[0.05, 0.1], [0.1, 0.3]])

    even, uneven = (
        cr.Cohort([3, 3], [0, 0], horizon=2, design=cr.Design.weighted(w)) for w in ([1, 1], [3, 1])
    )

    def expected(cohort, horizon, cause):
        return estimators.cumulative_incidence(cohort, prediction, cause=cause, until=horizon).expected[-1]

    asked = [(even, 1, 1), (even, 2, 1), (uneven, 2, 1), (uneven, 2, 2)]
    assert [expected(*each) for each in asked] == pytest.approx([0.2, 0.4, 0.3, 0.15])
