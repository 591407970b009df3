"""Page one finds the clearest problem wherever it lies, and does not find one in chance."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from calibreport.estimators import Estimate
from calibreport.validation.findings import Comparison, findings


def cohort(people=4000, early=1.0, in_north=1.0, overall=1.0, seed=3):
    """The predictions are right, but for factors on the true hazard: in year 1, in one site, everywhere."""
    random = np.random.default_rng(seed)
    rate, is_north = 0.04 * np.exp(0.6 * random.normal(size=people)), np.arange(people) % 8 == 0
    clock = random.exponential(1 / (rate * overall * np.where(is_north, in_north, 1)))
    later = (5 - early) / 4
    time = np.where(clock < early, clock / early, 1 + (clock - early) / later)
    risks = {f"risk_{year}": -np.expm1(-rate * year) for year in (1, 5)}
    site = np.where(is_north, "North", "South")
    return pd.DataFrame({"time": np.minimum(time, 6), "status": (time < 6) * 1, "site": site, **risks})


@pytest.mark.parametrize(
    ("fault", "kinds", "said"),
    [
        ({}, [], "No gap there was larger than chance could give in 16 comparisons"),
        ({"early": 1.7}, ["early"], "More events came early than the model predicted: in the first year,"),
        ({"in_north": 0.4}, ["subgroup"], "In the subgroup “site: North”, the model predicted"),
        ({"overall": 0.6}, ["overall"], "In the whole cohort, the model predicted"),
    ],
)
def test_the_planted_problem_is_the_one_told(write, fault, kinds, said):
    written = write(cohort(**fault), risk="risk_{t}", by="site", sections="summary")
    assert [each.kind for each in findings(written.results).found] == kinds
    assert said in written.sections["summary"]


def test_an_assumed_hazard_gives_no_finding(write):
    written = write(cohort(early=2.5), risk="risk_5", sections="summary")
    assert {each.kind for each in findings(written.results).made} == {"overall", "slope", "group"}


def test_a_p_value_is_read_from_the_interval():
    wald = Estimate(1.2, lower=1.2 * math.exp(-1.959964 * 0.05), upper=1.2 * math.exp(1.959964 * 0.05))
    assert Comparison("group", wald).p_value == pytest.approx(
        2 * stats.norm.sf(math.log(1.2) / 0.05), rel=1e-4
    )
    none_of_six = Estimate(0, lower=0, upper=stats.chi2.ppf(0.975, 2) / 2 / 6)
    assert Comparison("group", none_of_six, 0).p_value == pytest.approx(2 * stats.poisson.pmf(0, 6))
    # For 3 cases where 0.5 were expected, Wald's p-value is 0.002, and the exact one 0.014 to 0.029.
    three = Estimate(6, lower=6 * math.exp(-1.96 / 3**0.5), upper=6 * math.exp(1.96 / 3**0.5))
    narrow = Estimate(1.1, lower=1.08, upper=1.12, df=7)
    assert (
        Comparison("group", narrow, 110).p_value
        < 0.001
        < 0.3
        < Comparison("group", narrow, 110, is_rough=True).p_value
    )
    assert 0.014 < Comparison("group", three, 3).p_value < 0.029


def test_flchain_shows_its_competing_model_its_first_year_and_its_low_risks(write):
    options = {"risk": "risk_{t}", "competing_risk": "competing_{t}", "horizon": 10}
    written = write("example:flchain", **options, sections="summary,over-time")
    assert "For the competing event, the model predicted" in written.sections["summary"]
    assert "More events came early" in written.sections["summary"]
    assert "Net benefit" not in written.sections["summary"]
    assert set(written.figures["calibration"].data.series) == {"group", "smooth", "distribution"}
    whole, low = written.figures["calibration"].draw(None).axes
    assert low.get_xlim()[1] < 0.1 < 0.4 < whole.get_xlim()[1]
    assert len(written.figures["over-time-bottom"].draw(None).axes) == 1
    assert "With fewer than 10 events" in written.wording("fig-over-time-bottom")


def test_a_table_has_one_style_of_interval(compared):
    for name in compared.tables:
        cells = " ".join(compared.rows(name))
        assert not (re.search(r"\d–\d", cells) and re.search(r"\d to −?\d", cells)), name
    assert " to " in compared.rows("summary")[0]


def partly_observed(fault, **wrong):
    """Those at high risk come under observation after 2 years, or leave it after 3."""
    people = cohort(6000, **wrong)
    is_high = people.risk_5 > people.risk_5.quantile(0.7)
    if fault == "start_not_observed":
        people["entered"] = is_high * np.random.default_rng(1).uniform(2, 3, len(people))
        return people[people.time > people.entered], {"delayed_entry": "entered"}
    leaves = is_high & (people.time > 3) & ((fault == "horizon_not_reached") | (people.index % 9 > 0))
    people.loc[leaves, ["time", "status"]] = 3, 0
    return people, {"censoring_by_risk": "auto" if fault == "horizon_not_reached" else "no"}


@pytest.mark.parametrize("fault", ["start_not_observed", "horizon_not_reached", "dependent_censoring"])
def test_a_true_model_is_not_blamed_for_the_follow_up(write, fault):
    people, options = partly_observed(fault)
    written = write(people, risk="risk_{t}", sections="summary,overall,groups", **options)
    assert fault in {each.code for each in written.results.cautions}
    assert written.results.models["risk"].line.slope.upper < 1
    assert not findings(written.results).found
    assert not re.search("were too extreme:|events than occurred", " ".join(written.sections.values()))
    assert "no evidence for or against the model" in written.sections["summary"]


def test_a_wrong_model_is_then_found_by_its_hazard(write):
    people, options = partly_observed("start_not_observed", overall=0.6)
    (found,) = findings(write(people, risk="risk_{t}", sections="summary", **options).results).found
    assert found.kind == "hazard" and found.estimate.lower < 0.6 < found.estimate.upper


@pytest.mark.parametrize("protection", [{}, {"min_count": 5}])
def test_a_biased_further_horizon_is_cautioned_and_not_searched(write, protection):
    people, _ = partly_observed("horizon_not_reached")
    written = write(people, risk="risk_{t}", horizon="2,5", sections="summary,horizons", **protection)
    assert "horizon" not in {each.kind for each in findings(written.results).made}
    assert "a part of the cohort is not followed that long (5 years)" in written.sections["summary"]
    said = "nobody is followed to the horizon" if protection else "horizon in percentiles 70 to 100 of risk."
    assert re.search(f"At 5 years: .*{said}", written.wording("tbl-horizons"))
