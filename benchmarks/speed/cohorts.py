"""Screening cohorts: a ten-year risk of 3%, competing deaths, 45% drop-out, and times in whole days."""

import numpy as np

from calibreport.simulate import Scenario

HORIZON = 10
SCENARIO = Scenario(risk=0.03, competing_risk=0.07, spread=0.6, dropout=0.48, horizon=HORIZON)
OPTIONS = {
    "time": "time",
    "event": "status",
    "risk": "risk_{t}",
    "competing_risk": "competing_{t}",
    "horizon": HORIZON,
}

# What each kind of run changes in the options.
KINDS = {
    "times in days": {},
    "untied times": {"time": "exact_time"},
    "two-stage sample": {"stratum": "stratum", "sampled": "sampled"},
    "subgroups": {"by": "site,x"},
}


def screening_cohort(size):
    random = np.random.default_rng(1)
    frame = SCENARIO.cohort(size, times=[1, 2, 5, 10], seed=random)
    exact = frame["time"].to_numpy()
    frame = frame.drop(columns=["potential_time", "true_risk"]).round(8)
    frame["time"], frame["exact_time"] = np.ceil(exact * 365.25) / 365.25, exact
    case = (frame["status"] == 1) & (frame["time"] <= HORIZON)
    frame["site"] = random.integers(3, size=size)
    frame["stratum"] = np.where(case, 2, frame["x"] > 0.5)
    frame["sampled"] = (case | (random.random(size) < 0.2)) * 1
    return frame
