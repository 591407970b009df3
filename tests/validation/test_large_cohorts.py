"""The short cuts that only large cohorts take, and work that is kept between estimators, change no number."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import calibreport as cr
from calibreport import estimators
from calibreport.estimators._engine import pair_counts
from calibreport.simulate import Scenario
from calibreport.validation import second_thread
from calibreport.validation.declaration import Needs, Uses, Where
from calibreport.validation.measures import MEASURES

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


@pytest.mark.parametrize("most_in_cache", [0, 10**9])
def test_harrells_c_counts_every_pair_whether_or_not_people_are_put_in_order(most_in_cache, monkeypatch):
    monkeypatch.setattr(pair_counts, "_MOST_IN_CACHE", most_in_cache)
    random = np.random.default_rng(8)
    risk = random.uniform(0.05, 0.9, 700).round(3)
    time, event = random.exponential(1 / risk), random.random(700) < 0.7
    pairs = (event & (time < 5))[:, None] & (time[:, None] < time)
    score = pairs * (np.sign(risk[:, None] - risk) + 1) / 2
    wanted = score.sum() / pairs.sum()
    influence = ((score - wanted * pairs).sum(axis=0) + (score - wanted * pairs).sum(axis=1)) / pairs.sum()
    found = estimators.concordance(
        cr.Cohort(time, event * 1, horizon=5), cr.Prediction(risk, times=5)
    ).harrell
    assert (found.estimate, found.se) == pytest.approx((wanted, np.sqrt((influence**2).sum())), rel=1e-9)


def test_centres_need_no_more_than_the_predictions_at_the_horizon_which_are_all_they_get():
    of_centres = [each for each in MEASURES if Where.CENTRES in each.where]
    assert of_centres
    for measure in of_centres:
        assert all(Needs.COMPETING not in each.needs for each in (measure, *measure.rows)), measure.key
        assert all(Uses.TIME_COURSE not in row.uses for row in measure.rows), measure.key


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
