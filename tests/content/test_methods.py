"""The methods, and the notes on assumptions, say what this run did and nothing else."""

import hashlib

import numpy as np
import pandas as pd
import pytest

ON_THE_HAZARD = {
    *("tbl-oe-methods", "fig-oe-methods", "tbl-risk-groups", "tbl-calibration-tests", "tbl-poisson"),
    *("tbl-poisson-slope", "tbl-over-time", "fig-over-time", "fig-over-time-top", "fig-over-time-bottom"),
    *("fig-group-oe", "tbl-subgroups-further"),
}


def saying(written, words):
    names = [*(f"tbl-{name}" for name in written.tables), *(f"fig-{name}" for name in written.figures)]
    return {name for name in names if words in written.wording(name)}


@pytest.fixture
def competing(two_levels):
    """Ten people die of other causes, and risks are predicted at two times."""
    two_levels.loc[90:99, ["time", "status"]] = 2, 2
    return two_levels.assign(risk_2=two_levels.risk / 2, risk_5=two_levels.risk, other_2=0.02, other_5=0.05)


def test_what_rests_on_a_constant_hazard_says_so(by_hand):
    assert saying(by_hand, "constant hazard") == ON_THE_HAZARD | {
        "tbl-oe-corrections",
        "fig-cumulative-incidence",
    }
    assert "subdistribution" not in by_hand.source


def test_what_rests_on_the_subdistribution_hazard_says_so(write, competing):
    written = write(competing, risk="risk_{t}", by="site")
    assert saying(written, "subdistribution hazard") == ON_THE_HAZARD
    assert not saying(written, "constant hazard")
    assert "used the subdistribution hazard" in written.sections["methods"]
    assert "and 10 a competing event" in written.sections["summary"]


def test_an_assumption_names_the_models_that_make_it(write, competing):
    written = write(competing, risk=["A=risk_{t}", "B=risk"], competing_risk="A=other_{t}")
    assert "constant hazard for B," in written.wording("tbl-poisson")
    assert "subdistribution hazard for B," in written.wording("tbl-poisson")
    assert written.rows("oe-methods")[-1].endswith("not estimable^a^")
    assert "does not predict the competing event" in written.wording("tbl-oe-methods")


def test_a_plain_run_claims_nothing_more(by_hand):
    methods = by_hand.sections["methods"]
    assert "the data held no competing events" in methods
    assert "in column risk. They were for 5 years only." in methods
    for unused in (
        "Aalen–Johansen",
        "Wolbers",
        "bootstrap",
        "Rubin",
        "raked",
        "Sampling design",
        "paired diff",
    ):
        assert unused not in methods


def test_net_risks_and_a_longer_follow_up(write, competing):
    written = write(competing, risk="risk_{t}", risk_type="net", horizon=2, until=5, time_unit="months")
    methods = written.sections["methods"]
    assert "net (pure) risks, so competing events counted as censoring" in methods
    assert (
        "of 2 months, except in the Poisson regressions" in methods and "where it ran to 5 months" in methods
    )
    assert "The observed 2-month net risk was" in written.sections["summary"]
    assert "events to 5 months" in written.wording("tbl-poisson")
    assert "subdistribution" not in written.source


def test_a_sample_states_its_design(write, two_levels):
    # All 60 cases, and 28 of the 140 others.
    sample = two_levels[(two_levels.status == 1) | (two_levels.index % 5 == 0)]
    written = write(sample, risk="risk", stratum="status", stratum_sizes="0=140,1=60")
    assert "two-stage sample of 88 people, with 60 cases by 5 years" in written.sections["summary"]
    assert written.rows("strata") == ["0 | 140 | 28 | 5.00", "1 | 60 | 60 | 1.00"]
    # Kish: 200² / (60 + 28 × 25)
    assert (
        "from 1 to 5 (median 1, quartiles 1 and 5), for an effective sample size of 53"
        in written.sections["cohort"]
    )
    assert "sample of 88 people, who represented 200" in written.sections["methods"]
    assert "exact Poisson" not in written.sections["methods"]


def test_raking_in_a_file_of_the_whole_cohort(write, two_levels):
    cohort = two_levels.assign(subcohort=(two_levels.index % 5 == 0) * 1, age=two_levels.index % 7)
    methods = write(cohort, risk="risk", subcohort="subcohort", rake="age", sections="methods").sections[
        "methods"
    ]
    assert "a subcohort of 40 together with the cases" in methods
    assert "raked to the cohort’s size and its totals of age" in methods
    assert "used the follow-up of the whole cohort" in methods


def test_imputation_and_the_bootstrap(write, two_levels):
    copies = [two_levels.assign(id=two_levels.index, copy=k, risk=two_levels.risk + k / 100) for k in (1, 2)]
    written = write(pd.concat(copies), risk="risk", id="id", imputation="copy", bootstrap=4, seed=7)
    assert "pooled over 2 imputed data sets" in written.sections["summary"]
    assert "Rubin’s rules" in written.sections["methods"]
    assert "percentiles of 4 bootstrap replicates (seed 7)" in written.sections["methods"]
    assert "only with the bootstrap" not in written.source and "Clopper" not in written.source
    assert "a little too wide" not in written.source


def test_pooled_groups_and_tests_are_said_to_be_conservative(write, two_levels):
    copies = [two_levels.assign(id=two_levels.index, copy=k, risk=two_levels.risk + k / 100) for k in (1, 2)]
    pooled = write(pd.concat(copies), risk="risk", id="id", imputation="copy")
    plain = write(two_levels, risk="risk")
    for warning in ("intervals tend to be a little too wide", "They tend to be too large"):
        assert warning in pooled.sections["groups"] and warning not in plain.source


def test_the_slope_of_a_sample_is_said_to_run_high(write, two_levels):
    sampled = write(two_levels.assign(w=1 + two_levels.index % 3), risk="risk", weight="w")
    assert saying(sampled, "tends to be a little too high") == {"tbl-calibration"}
    assert not saying(write(two_levels, risk="risk"), "tends to be a little too high")


def test_the_input_is_named_by_its_checksum_and_not_by_its_path(write, two_levels, tmp_path):
    path = tmp_path / "private" / "cohort.csv"
    path.parent.mkdir()
    two_levels.to_csv(path, index=False)
    written = write(path, risk="risk", groups=4, out=tmp_path / "private" / "out", sections="methods")
    rows = written.rows("run")
    assert f"SHA-256 | {hashlib.sha256(path.read_bytes()).hexdigest()}" in rows
    assert {"File | cohort.csv", "groups | 4", "horizon | 5"} <= set(rows)
    assert "private" not in written.source


def test_a_model_from_a_function_says_how_it_was_made(write, two_levels):
    def constant_rate(frame, times):
        return 1 - np.exp(-np.outer(frame.risk, times) / 5)

    written = write(two_levels, model={"Mine": constant_rate}, sections="methods")
    assert written.results.models["Mine"].source.origin in written.sections["methods"]
    assert "supplied with the data" not in written.sections["methods"]
