"""Each of several horizons gets the numbers and the cautions of a run for it alone."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from ten_people import by_code, validate

from calibreport import models

RANDOM, SIZE = np.random.default_rng(4), 600
X = RANDOM.normal(size=SIZE)
ONSET, LEFT = 8 * (RANDOM.exponential(size=SIZE) / np.exp(0.6 * X)) ** 0.5, RANDOM.uniform(1, 12, SIZE)
PEOPLE = pd.DataFrame({"time": np.minimum(ONSET, LEFT), "status": (ONSET <= LEFT) * 1, "x": X})


def weibull(frame, times):
    return -np.expm1(-np.outer(np.exp(0.6 * frame["x"]), (times / 8) ** 2))


TIMES = np.arange(1, 601) / 100
COLUMNS = {f"risk_{t}": weibull(PEOPLE, np.array([t]))[:, 0].round(2) for t in (1, 2, 3, 5)}
STEPS = dict(zip(TIMES.tolist(), ((TIMES / 8) ** 2).tolist(), strict=True))
SOURCES = {
    "function": {"model": weibull, "risk": None},
    "long baseline": {
        "model": models.Cox(coefficients={"x": 0.6}, baseline_cumulative_hazard=STEPS, interpolation="step"),
        "risk": None,
    },
    "one time": {"model": models.Cox(coefficients={"x": 0.6}, baseline_survival={5: 0.68}), "risk": None},
    "rounded columns": {"risk": "risk_{t}"},
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_number_and_note_is_that_of_a_separate_run(source):
    def estimates(horizon):
        table = validate(PEOPLE.assign(**COLUMNS), **SOURCES[source], horizon=horizon).estimates
        return table.set_index(["horizon", "measure", "at"])

    alone = pd.concat([estimates(2.5), estimates(5)])
    for horizons in ("5,2.5", "2.5,5"):
        together = estimates(horizons)
        pd.testing.assert_frame_equal(together, alone.loc[together.index], rtol=1e-10)


def test_an_early_horizon_has_the_expected_events_of_the_function():
    found = validate(PEOPLE, **SOURCES["function"], horizon="10,1.5").horizons[0].models["model"].oe_hazard
    assert found.expected == approx(
        np.sum(np.exp(0.6 * X) * (PEOPLE.time.clip(upper=1.5) / 8) ** 2), rel=2e-4
    )


def test_a_horizon_before_the_baseline_leaves_the_hazard_assumed():
    result = validate(PEOPLE, **SOURCES["one time"], horizon="5,2")
    assert "horizon of 2 years is before its first time" in by_code(result.cautions)["before_predictions"]
    assert "constant hazard" in result.estimates.query("measure == 'oe_hazard'").note.iloc[0]


def test_a_further_horizon_has_its_own_cautions():
    result = validate(PEOPLE.assign(**COLUMNS), risk="risk_{t}", horizon="5,2")
    cases = int((PEOPLE.status * (PEOPLE.time <= 2)).sum())
    assert f"only {cases} cases" in by_code(result.horizons[0].cautions)["few_cases"]
    assert by_code(result.cautions) == {
        "further_horizon": "The results at further horizons need care: there are few cases (2 years)."
    }
