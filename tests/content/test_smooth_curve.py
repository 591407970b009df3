"""A smooth curve that falls to zero among people who had events is not shown without a caution."""

import numpy as np
import pytest

import calibreport as cr
from calibreport.estimators.results import MISSES_CASES

SAID = "lies far below the cases that occurred at low risks"


@pytest.fixture(scope="module")
def wave():
    return cr.examples.load_example_study()["wave-1998"]


@pytest.mark.parametrize("scale", [0.01, 1, 100])
def test_the_curve_and_its_gaps_get_a_note_whatever_the_weights_scale(wave, scale):
    low = wave[wave.risk_10 < wave.risk_10.median()]
    design = cr.Design.weighted(np.full(len(wave), scale))
    both = cr.Cohort(wave.time, wave.status, horizon=10, design=design), cr.Prediction(wave.risk_10, times=10)
    smooth = cr.estimators.smooth_calibration(*both, at=low.risk_10)
    assert ((low.status == 1) & (low.time <= 10)).sum() > 10 > 0.1 > smooth.curve.estimate.sum()
    assert {each.note for each in (smooth.curve, smooth.ici, smooth.e50, smooth.emax)} == {MISSES_CASES}


@pytest.mark.parametrize(("power", "factor"), [(1, 1), (1, 0.1), (2, 10), (0.5, 1)])
def test_a_wrong_model_is_no_reason_for_the_note(power, factor):
    people = cr.simulate.Scenario(risk=0.15, spread=0.6, dropout=0.3).cohort(4000, times=[5], seed=1)
    risk = -np.expm1(-factor * (-np.log1p(-people.risk_5)) ** power)
    both = cr.Cohort(people.time, people.status, horizon=5), cr.Prediction(risk, times=5)
    smooth = cr.estimators.smooth_calibration(*both)
    assert smooth.ici.is_estimable and not smooth.ici.note


@pytest.mark.parametrize("options", [{}, {"min_count": 5}, {"bootstrap": 3}])
def test_the_report_says_so_beside_both_figures(write, wave, options):
    written = write(wave, risk="risk_{t}", horizon=10, sections="summary,groups", **options)
    assert SAID in written.sections["summary"] and SAID in written.sections["groups"]
