"""Arrays in place of the names of columns."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from ten_people import RISK, STATUS, TIME, changed, intake, refusal, risks, ten

import calibreport as cr

HALF = [risk / 2 for risk in RISK]


@pytest.mark.parametrize(
    "kind", [list, tuple, np.array, pd.Series, pl.Series], ids=lambda kind: kind.__module__
)
def test_arrays_need_no_frame(kind):
    inputs = intake(None, time=kind(np.array(TIME)), event=kind(np.array(STATUS)), risk=kind(RISK))
    assert (inputs.cohort.time.tolist(), inputs.cohort.status.tolist(), risks(inputs)) == (TIME, STATUS, RISK)


@pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])
def test_arrays_join_a_frame_without_changing_it(library):
    frame, half = library.DataFrame(ten().to_dict("list")), np.array(HALF)
    inputs = intake(
        frame, risk={"old": "risk", "risk": half}, by={"sex": list("fm") * 5}, weight=range(1, 11)
    )
    assert (risks(inputs, "old"), risks(inputs)) == (RISK, HALF)
    assert inputs.data_sets[0].by[0].name == "sex" and inputs.cohort.size == 55
    assert list(frame.columns) == ["time", "status", "risk"]
    assert not np.shares_memory(half, inputs.data_sets[0].predictions["risk"].risk)


@pytest.mark.parametrize(
    "risk",
    [
        {5: RISK, 0.5: HALF},
        pd.DataFrame({0.5: HALF, 5: RISK}),
        {"risk": {0.5: HALF, 5: RISK}},
        cr.Prediction(np.transpose([HALF, RISK]), times=[0.5, 5]),
    ],
    ids=["mapping", "frame", "named", "prediction"],
)
def test_risks_at_several_times(risk):
    prediction = intake(ten(), risk=risk).data_sets[0].predictions["risk"]
    assert (prediction.times.tolist(), prediction.risk.T.tolist()) == ([0.5, 5], [HALF, RISK])


def test_a_prediction_brings_its_competing_risks():
    models = {"both": cr.Prediction(RISK, times=5, competing=HALF), "plain": "risk"}
    predictions = intake(ten(), risk=models).data_sets[0].predictions
    assert predictions["both"].competing[:, 0].tolist() == HALF and predictions["plain"].competing is None


def test_unnamed_models_are_numbered_and_a_series_keeps_its_name():
    assert list(intake(ten(), risk=[np.array(RISK), pd.Series(HALF, name="new")]).origins) == [
        "model 1",
        "new",
    ]


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"risk": RISK[:9]}, "risk has 9 values, but the data has 10"),
        ({"risk": np.transpose([HALF, RISK])}, "give {time: array} or a Prediction"),
        ({"risk": pd.Series(RISK)[::-1]}, "The index of risk differs"),
        ({"risk": {"cox": {"5y": RISK}}}, "must be times"),
        ({"risk": cr.Prediction(RISK, times=5), "risk_scale": "percent"}, "holds probabilities"),
        ({"time": changed(TIME, at3=-2)}, "negative in row 3 (counting from 0)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(options, phrase):
    refusal(ten(), phrase, **options)


def test_an_array_does_not_hide_two_columns_of_one_name():
    refusal(pd.concat([ten(), ten().time], axis=1), "2 columns named 'time'", risk=HALF)
