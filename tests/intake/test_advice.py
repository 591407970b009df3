"""A misread file is cautioned or refused, and following the message gives the right number."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from ten_people import RISK, STATUS, TIME, by_code, changed, intake, refusal, risks, ten

from calibreport import estimators
from calibreport.data.inputs import SuppliedRisks


def true_model(n=3000, until=10.0):
    """Event times are even quantiles of a constant hazard, whose five-year risk is the prediction."""
    onset = -5 * np.log1p(-(np.arange(n) + 0.5) / n) / -np.log1p(-0.2)
    return pd.DataFrame({"time": np.minimum(onset, until), "status": (onset <= until) * 1, "risk": 0.2})


def oe(frame, **options):
    inputs = intake(frame, **options)
    (prediction,) = inputs.data_sets[0].predictions.values()
    return estimators.oe_incidence(inputs.cohort, prediction).estimate


def advised(text, after):
    """The flags that directly follow some words of a message, as options."""
    flags = re.match(r"(?: --[\w-]+ [\w.,]*\w)+", text.partition(after)[2])[0]
    return {name.replace("-", "_"): value for name, value in re.findall(r"--([\w-]+) (\S+)", flags)}


def caution(frame, code, **options):
    return by_code(intake(frame, **options).audit.cautions).get(code)


def test_a_ten_year_risk_with_seven_years_of_follow_up():
    frame = true_model(until=7).assign(risk=1 - 0.8**2)
    options = advised(refusal(frame, horizon=10), "give")
    assert options == {"risk_time": "10y", "horizon": "7y"}
    assert oe(frame, **options) == approx(1, abs=0.002)
    assert "constant hazard" in caution(frame, "risk_time", **options)


@pytest.mark.parametrize(
    ("column", "time"),
    [
        ("ascvd10", "10"),
        ("ten_year_risk", "10y"),
        ("TenYearCHD", "10y"),
        ("risk_120m", "120m"),
        ("qrisk3_10", "10"),
        ("p_year_10", "10y"),
        ("five_year_risk", None),
        *((tool, "10y") for tool in ("SCORE2", "qrisk", "QRISK3", "pce_risk", "Framingham", "ascvd")),
        ("ascvd_5", None),
        ("qrisk3_5y", None),
        ("pcent", None),
        ("risk60", None),
        ("risk_v10", None),
    ],
)
def test_a_name_that_suggests_another_time(column, time):
    frame = true_model(500).assign(**{column: 1 - 0.8**2})
    said = caution(frame, "other_time", risk=column)
    assert (said and advised(said, "as in")["risk_time"]) == time
    if time:
        assert oe(frame, risk=column, risk_time=time) == approx(1, abs=0.01)
        assert not caution(frame, "other_time", risk=column, risk_time=5)


def test_a_tool_is_doubted_only_away_from_ten_years():
    frame = true_model(500).assign(score2=0.3, qrisk3=0.3)
    assert not caution(frame, "other_time", risk="qrisk3", horizon=10)
    assert caution(frame, "other_time", risk="qrisk3", horizon=3)
    assert not caution(frame.assign(score1=0.2), "other_time", risk="score2")


def test_whole_years():
    exact = true_model()
    down, nearest = exact.assign(time=np.floor(exact.time)), exact.assign(time=exact.time.round())
    assert oe(down) > 1.15 and oe(nearest) > 1.07
    assert "add 0.5 to each" in caution(down, "coarse_times")
    middle = down.assign(time=down.time + 0.5)
    assert oe(middle) == approx(1, abs=0.002) and not caution(middle, "coarse_times")
    assert oe(nearest, **advised(caution(nearest, "coarse_times"), "nearest, give")) == approx(1, abs=0.002)
    assert not caution(exact.assign(time=np.ceil(exact.time * 12) / 12), "coarse_times")


def test_times_that_are_coarse_only_beside_a_further_horizon():
    exact = true_model()
    months = exact.assign(time=(exact.time * 12).round() / 12)
    assert not caution(months, "coarse_times")
    options = advised(caution(months, "coarse_times", horizon="5,1"), "nearest, give")
    assert options == {"risk_time": "5y", "horizon": "4.9585y,0.9585y"}
    assert oe(months, risk_time=5, horizon=1) > 1.03
    assert oe(months, risk_time=5, horizon="0.9585y") == approx(1, abs=0.005)


@pytest.mark.parametrize("last_day", [1825, 1826])
@pytest.mark.parametrize(("unit", "days"), [("days", 1), ("years", 365.25)])
def test_five_years_in_whole_days(last_day, unit, days):
    frame = true_model(until=last_day / 365.25)
    frame["time"] = (frame.time * 365.25).round() / days
    assert oe(frame, time_unit=unit, horizon="5y") == approx(1, abs=0.002)


def test_the_horizon_that_a_refusal_names_works():
    frame = true_model(until=4.876549).rename(columns={"risk": "risk_5"})
    options = advised(refusal(frame, risk="risk_{t}"), "Give")
    assert oe(frame, risk="risk_{t}", **options) == approx(1, abs=0.002)


def test_deaths_that_were_not_recorded_point_to_net_risks():
    model = {"m": SuppliedRisks(np.array([5.0]), np.full((500, 1), 0.2), np.full((500, 1), 0.1), "A model.")}
    inputs = intake(true_model(500), model, risk=None)
    assert by_code(inputs.audit.cautions)["no_competing_events"].endswith("give --risk-type net.")


def test_cdisc_codes():
    frame = ten(CNSR=[{0: 1, 1: 0, 2: 2}[status] for status in STATUS])
    options = advised(caution(frame, "event_name", event="CNSR"), "If it does, give")
    assert intake(frame, event="CNSR", **options).cohort.status.tolist() == [each % 2 for each in STATUS]


@pytest.mark.parametrize("gap", [None, "NA", ""])
def test_empty_cells_for_those_with_no_event(gap):
    frame = ten(status=[[gap, "CVD", "Other"][status] for status in STATUS])
    codes = {"event_value": "CVD", "competing_value": "Other"}
    options = advised(caution(frame, "empty_event_cells", **codes), "give")
    assert intake(frame, **codes, **options).cohort.status.tolist() == STATUS


def test_an_event_before_entry_is_called_prevalent():
    frame = ten(start=50, time=np.array(changed(TIME, at0=-2)) + 50)
    refusal(frame, "in row 0", "prevalent case", "--event-date", entry="start")


def test_a_time_that_stands_for_never_is_not_to_be_emptied():
    refusal(ten(time=changed(TIME, at9=np.inf)), "write the end of their follow-up", "Do not empty")
    assert caution(ten(time=changed(TIME, at1=None, at5=None, at6=None)), "no_time_without_event")


def test_an_entry_that_looks_like_delayed_entry():
    frame = ten(start=np.array(TIME) / 10)
    assert "--delayed-entry in place of --entry" in caution(frame, "entry_resets_time", entry="start")
    assert not caution(ten(start=50, time=np.array(TIME) + 50), "entry_resets_time", entry="start")


@pytest.mark.parametrize("form", ["{:%Y%m}", "{:%Y-%m}", "{:%m/%Y}", "{:%b %Y}"])
def test_dates_without_a_day(form):
    start = pd.Timestamp("2011-11-01")
    ends = [form.format(start + pd.DateOffset(months=round(12 * time))) for time in TIME]
    frame = ten(start=form.format(start), time=ends)
    frame = frame.astype({"start": int, "time": int}) if form == "{:%Y%m}" else frame
    assert intake(frame, entry="start", time_unit="months", horizon="5y").cohort.time.tolist() == approx(TIME)


START = pd.Series(pd.date_range("2001-01-20", periods=10, freq="97D"))
END = START + pd.to_timedelta(np.array(TIME) * 365.25, unit="D")


@pytest.mark.parametrize("form", ["%y%m%d", "%d%m%y", "%y%m", "%m%Y", "%Y%j", "%Y.%m"])
def test_dates_packed_into_numbers_are_refused(form):
    frame = ten(start=START.dt.strftime(form), time=END.dt.strftime(form))
    refusal(frame, "dates written as numbers", entry="start", time_unit="days")


@pytest.mark.parametrize(("start", "a_year"), [(2010, 1), (40_000, 365.25), (600, 12)])
def test_calendar_years_and_serial_dates_are_not_read_as_months(start, a_year):
    frame = ten(start=start, time=start + np.array(TIME) * a_year)
    assert intake(frame, entry="start", time_unit="months", horizon="5y").cohort.time.tolist() == approx(TIME)


def test_dates_that_give_the_year_alone():
    frame = true_model(200).assign(start="2001-03-01", closing="2012-01-01")
    frame["onset"] = (frame.time + 2002).astype(int).astype(str).where(frame.status == 1) + "-01-01"
    dates = {"entry": "start", "event_date": "onset", "censor_date": "closing", "time": None, "event": None}
    assert "the year alone" in caution(frame, "coarse_times", **dates)


def test_years_that_are_marked_as_days():
    refusal(ten(time=pd.to_timedelta(TIME, unit="D")), "difftime", "as.numeric")


def test_a_time_column_named_for_another_unit():
    assert "--time-unit months" in caution(ten(fu_months=TIME), "time_unit", time="fu_months")
    assert not caution(ten(fu_years=TIME), "time_unit", time="fu_years")


@pytest.mark.parametrize(
    ("pattern", "times"),
    [("risk_{t}m", (12, 60)), ("risk_{t}_days", (365.25, 1826)), ("month_{t}", (12, 60))],
)
def test_a_pattern_with_its_own_unit(pattern, times):
    frame = ten(**{pattern.format(t=times[0]): 0.01, pattern.format(t=times[1]): RISK})
    (prediction,) = intake(frame, risk=pattern).data_sets[0].predictions.values()
    assert prediction.times.tolist() == [1, 5] and prediction.risk[:, 1].tolist() == RISK


@pytest.fixture(scope="module")
def people():
    random = np.random.default_rng(1)
    frame = pd.DataFrame(
        {"time": random.integers(1, 3000, 400) / 365.25, "status": random.integers(2, size=400)}
    )
    return frame.assign(risk=random.uniform(0.2, 0.6, 400).round(4))


def start_stop(frame, start="from", stop="time"):
    first = frame.assign(**{start: 0.0, stop: frame.time / 2, "status": 0})
    return pd.concat([first, frame.assign(**{start: frame.time / 2, stop: frame.time})]).sort_index(
        kind="stable"
    )


@pytest.mark.parametrize(
    ("stacked", "options"),
    [
        (lambda f: pd.concat([f, f.assign(risk=f.risk / 4)]), {}),
        (lambda f: pd.concat([f, f, f]), {"cluster": "time"}),
        (lambda f: pd.concat([f, f[:80]]), {}),
        (lambda f: start_stop(f.assign(PatientID=range(400))), {}),
        (lambda f: start_stop(f, "tstart", "tstop"), {"time": "tstop"}),
        (start_stop, {"delayed_entry": "from"}),
        (start_stop, {}),
        (lambda f: pd.concat([f, f[f.time > 1].assign(risk=f.risk + 0.1)]), {}),
        (lambda f: pd.concat([f, f[f.time > 2].assign(risk=f.risk + 0.1)]).sort_index(), {}),
        (lambda f: pd.concat([f, f]), {"outcome": "status", "time": None, "event": None, "horizon": None}),
    ],
    ids=[
        "long",
        "stacked",
        "partly doubled",
        "an id",
        "start and stop",
        "joined rows",
        "split",
        "ragged blocks",
        "long and ragged",
        "binary",
    ],
)
def test_several_rows_a_person(people, stacked, options):
    assert caution(stacked(people), "repeated_rows", **options)


def test_ties_and_centres_are_no_repeated_rows(people):
    coarse = people.assign(time=np.ceil(people.time * 12) / 12, risk=people.risk.round(2))
    for frame in (
        people,
        coarse,
        coarse.sort_values("time"),
        coarse.sort_values(["risk", "time"]),
        people.assign(study_id=np.arange(400) % 8, id=range(400)),
    ):
        assert not caution(frame, "repeated_rows")


def test_weights_that_look_like_counts():
    assert "repeat each row" in caution(ten(freq=[3, 5] * 5), "count_weights", weight="freq")
    assert not caution(ten(w=[1, 5] * 5), "count_weights", weight="w")


def test_a_score_is_pointed_to_its_option_and_its_direction_is_checked(people):
    points = np.array(RISK) * 20 - 5
    refusal(ten(risk=points), "--score")
    predictions = intake(ten(points=points), score="CHADS=points").data_sets[0].predictions
    assert [(name, each.is_score) for name, each in predictions.items()] == [("risk", False), ("CHADS", True)]
    assert caution(people.assign(points=-people.status), "score_reversed", score="points", risk=None)


@pytest.mark.parametrize(
    ("risk", "unit"), [(changed(RISK, at5=0), 0.01), (changed(RISK, at5=0.004, at0=1), 0.001), (RISK, 0)]
)
def test_the_unit_that_risks_of_0_and_1_were_rounded_to(risk, unit):
    inputs = intake(ten(risk=risk))
    assert inputs.data_sets[0].predictions["risk"].rounded_to == unit and risks(inputs) == risk
