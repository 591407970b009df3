"""Eight people with every kind of tie, worked by hand.

person   A    B    C    D    E    F    G    H
time     1    2    2    2    3    4    4    6      horizon 4
status   1    1    0    2    0    1    0    0
risk    .5   .4   .3   .4   .2   .2   .2   .1

At time 2 the events come before C's censoring, so G falls to 4/5; at 3 it falls to 3/5. A, B and D weigh 1,
and F, G and H weigh 5/3. G, censored exactly at the horizon, is a control.
"""

import math

import numpy as np
import pytest
from pytest import approx

from calibreport import Cohort, InputError, Prediction, estimators

TIME, STATUS = [1, 2, 2, 2, 3, 4, 4, 6], [1, 1, 0, 2, 0, 1, 0, 0]
RISK = [0.5, 0.4, 0.3, 0.4, 0.2, 0.2, 0.2, 0.1]
COHORT, PREDICTION = Cohort(TIME, STATUS, horizon=4), Prediction(RISK, times=4)


def test_status_at_the_horizon():
    assert np.flatnonzero(COHORT.is_case).tolist() == [0, 1, 5]
    assert np.flatnonzero(COHORT.is_control).tolist() == [3, 6, 7]
    follow_up = estimators.follow_up(COHORT, interval=2)
    assert [(row.at_risk, row.cases, row.censored) for row in follow_up.at_risk] == [
        (8, 0, 0),
        (7, 2, 0),
        (3, 3, 2),
    ]
    assert (follow_up.median, follow_up.person_time) == (4, 22)


def test_risks():
    # 1/8 + (7/8)(1/7) + (5/8)(1/3)
    assert estimators.observed_risk(COHORT).estimate == approx(11 / 24)
    assert estimators.observed_risk(COHORT, cause=2).estimate == approx(1 / 8)
    assert estimators.oe_incidence(COHORT, PREDICTION).estimate == approx((11 / 24) / (2.3 / 8))


def test_net_risk_is_kaplan_meier_with_greenwood_variance():
    risk = estimators.observed_risk(Cohort(TIME, STATUS, horizon=4, risk_type="net"))
    assert risk.estimate == approx(1 - (7 / 8) * (6 / 7) * (2 / 3))
    assert risk.se == approx(0.5 * math.sqrt(1 / 56 + 1 / 42 + 1 / 6))


def test_subdistribution_hazard_keeps_the_competing_event_at_risk():
    # D stays for 2 years, then 1 year at weight 4/5 and 1 year at weight 3/5.
    years = np.array([1, 2, 2, 3.4, 3, 4, 4, 4])
    assert estimators.oe_hazard(COHORT, PREDICTION).expected == approx(
        years / 4 @ -np.log(1 - np.array(RISK))
    )


def test_known_status_and_corrections():
    overall = estimators.overall_calibration(COHORT, PREDICTION)
    assert overall.methods["oe_known_status"].ratio.estimate == approx(3 / 1.8)
    assert overall.unknown_status_share == 1 / 4
    assert overall.correction_c0_approximate == approx((3 / 6) / (11 / 24))


def test_potential_follow_up():
    cohort = Cohort(TIME, STATUS, horizon=4, potential_time=[9, 2, 2, 4, 3, 4, 4, 6])
    expected = 0.5 + (1 - 0.6**0.5) + (1 - 0.7**0.5) + 0.4 + (1 - 0.8**0.75) + 0.2 + 0.2 + 0.1
    method = estimators.overall_calibration(cohort, PREDICTION).methods["oe_potential_follow_up"]
    assert method.expected == approx(expected)
    assert method.ratio.note == ""


def test_potential_follow_up_ends_at_censoring():
    cohort = Cohort(TIME, STATUS, horizon=4, potential_time=[9] * 8)
    method = estimators.overall_calibration(cohort, PREDICTION).methods["oe_potential_follow_up"]
    assert method.expected == approx(0.5 + 0.4 + (1 - 0.7**0.5) + 0.4 + (1 - 0.8**0.75) + 0.2 + 0.2 + 0.1)
    assert "for the 2 who left" in method.ratio.note


def test_auc_and_brier():
    # A beats all 13/3 of controls; B ties D and beats 10/3; F ties G and beats H.
    concordant = 13 / 3 + (1 / 2 + 10 / 3) + (5 / 3) * (5 / 6 + 5 / 3)
    assert estimators.auc(COHORT, PREDICTION).estimate == approx(concordant / (11 / 3 * 13 / 3))
    loss = 0.25 + 0.36 + 0.16 + (5 / 3) * (0.64 + 0.04 + 0.01)
    assert estimators.brier(COHORT, PREDICTION).score.estimate == approx(loss / 8)


def test_concordance():
    # A: 7 of 7. B: C, E, F, G, H and half of D, of 6. F: H and half of G, but not D.
    result = estimators.concordance(COHORT, PREDICTION)
    assert result.harrell.estimate == approx((7 + 5.5 + 1.5) / (7 + 6 + 3))
    assert result.uno.estimate == approx((12.5 + 1.5 * 25 / 9) / (13 + 2 * 25 / 9 + 5 / 3))


def test_a_risk_equal_to_the_threshold_is_negative():
    (row,) = estimators.accuracy(COHORT, PREDICTION, thresholds=[0.2]).rows
    assert (row.sensitivity.estimate, row.specificity.estimate) == approx((6 / 11, 10 / 13))
    assert (row.ppv.estimate, row.npv.estimate, row.positive_share) == approx((2 / 3, 2 / 3, 1 / 2))
    # Among A to D the risk is 1/4 + (3/4)(1/3), but C is censored last and nobody reaches the horizon.
    assert not estimators.net_benefit(COHORT, PREDICTION, thresholds=[0.2]).at[0.2].is_estimable
    # A, B and D all have an event, so their risk is known: 2/3.
    benefit = estimators.net_benefit(COHORT, PREDICTION, thresholds=[0.35]).at[0.35]
    assert benefit.estimate == approx(2 / 8 - 1 / 8 * 0.35 / 0.65)


def test_pcf_is_linear_across_a_tie():
    # The top quarter is A and half of the tie of B and D.
    result = estimators.concentration(COHORT, PREDICTION, pcf=[0.25], pnf=[4.5 / 11])
    assert result.pcf[0.25].estimate == approx(1.5 / (11 / 3))
    assert result.pnf[4.5 / 11].estimate == approx(0.25)


def test_tied_risks_stay_in_one_group():
    groups = estimators.group_calibration(COHORT, PREDICTION, groups=4).groups
    assert [(group.number, group.people, group.highest_risk) for group in groups] == [
        (1, 4, 0.2),
        (2, 3, 0.4),
        (3, 1, 0.5),
    ]
    by_cuts = estimators.group_calibration(COHORT, PREDICTION, groups=[0.2, 0.4]).groups
    assert [group.people for group in by_cuts] == [1, 4, 3]


def test_a_group_with_no_cases_has_an_upper_bound():
    lowest = estimators.group_calibration(COHORT, PREDICTION, groups=[0.2, 0.4])
    group = lowest.groups[0]
    assert (group.observed_risk.estimate, group.observed_risk.upper) == approx((0, 0.975))
    assert (group.oe_hazard.ratio.estimate, group.oe_hazard.ratio.upper) == approx(
        (0, math.log(40) / -math.log(0.9))
    )
    assert "no cases" in lowest.observed_relative_risk.note


def test_hazards_are_constant_between_the_predicted_times():
    prediction = Prediction([[0.1, 0.3]], times=[1, 3], competing=[[0.1, 0.5]])
    # From 1 to 3 survival falls from 0.8 to 0.2, and a third of that is the event's.
    assert prediction.risk_at(2) == approx([0.1 + 0.4 / 3])
    assert prediction.hazard_at(2) == approx([-math.log(0.8) / 2 + math.log(2) / 3])
    with pytest.raises(InputError, match="end at time 3"):
        prediction.risk_at(3.1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Cohort([1, -1], [0, 1], horizon=1), "negative at position 1"),
        (lambda: Cohort([1, 2], [0, 3], horizon=1), "not 0, 1 or 2"),
        (lambda: Cohort([1, math.nan], [0, 1], horizon=1), "missing or infinite"),
        (lambda: Cohort([1, 2], [0, 1], horizon=3), "past the last follow-up time, 2"),
        (lambda: Prediction([30, 40], times=1), "outside 0 to 1"),
        (lambda: Prediction([[0.3, 0.2]], times=[1, 2]), "falls over time"),
        (lambda: Prediction([0.6], times=1, competing=[0.6]), "sum past 1"),
        (lambda: estimators.auc(COHORT, Prediction([0.1], times=4)), "8 people, but there are 1"),
    ],
)
def test_bad_arrays_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
