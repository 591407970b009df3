"""python -m benchmarks.speed.work NAME FILE [KIND]: does one piece of work, and prints "name value" lines.

Each runs in a process of its own, so that nothing is cached and the peak memory is its own.
"""

import sys
import time
import warnings
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

import calibreport as cr
from calibreport import estimators, models

from .cohorts import HORIZON, KINDS, OPTIONS, screening_cohort

RISK = f"risk_{HORIZON}"


@contextmanager
def timed(name="seconds"):
    start = time.perf_counter()
    yield
    print(name, time.perf_counter() - start)


def say(**estimates):
    for name, found in estimates.items():
        print(f"{name} {found.estimate}\n{name}_se {found.se}")


def _checked(frame, status):
    return cr.Cohort(frame["time"], status, horizon=HORIZON), cr.Prediction(frame[RISK], times=HORIZON)


def _warm_up(kind="times in days"):
    """Imports are not timed, here or in the peers."""
    cr.validate(screening_cohort(5_000), **OPTIONS | KINDS[kind])


def score(file, kind="competing"):
    frame = pd.read_parquet(file)
    status = frame["status"] if kind == "competing" else (frame["status"] == 1) * 1
    _warm_up()
    with timed():
        both = _checked(frame, status)
        auc, brier = estimators.auc(*both), estimators.brier(*both).score
    say(auc=auc, brier=brier, observed_risk=estimators.observed_risk(both[0]))


def concordance(file):
    frame = pd.read_parquet(file)
    _warm_up()
    with timed():
        found = estimators.concordance(*_checked(frame, (frame["status"] == 1) * 1))
    say(harrell=found.harrell, uno=found.uno)


def scikit_survival(file):
    from sksurv.metrics import brier_score, cumulative_dynamic_auc
    from sksurv.util import Surv

    frame = pd.read_parquet(file)
    outcome, risk = Surv.from_arrays(frame["status"] == 1, frame["time"]), frame[RISK].to_numpy()
    with timed():
        auc = cumulative_dynamic_auc(outcome, outcome, risk, HORIZON)[0][0]
        brier = brier_score(outcome, outcome, 1 - risk, HORIZON)[1][0]
    print(f"auc {auc}\nbrier {brier}")


def lifelines(file):
    from lifelines.utils import concordance_index

    frame = pd.read_parquet(file)
    is_case = (frame["status"] == 1) & (frame["time"] <= HORIZON)
    with timed():
        print("harrell", concordance_index(frame["time"], -frame[RISK], is_case))


def bootstrap_auc(file):
    """The SD of the AUC over cohorts redrawn row by row."""
    frame, random = pd.read_parquet(file, columns=["time", "status", RISK]), np.random.default_rng(1)
    drawn = (frame.iloc[random.integers(len(frame), size=len(frame))] for _ in range(500))
    print("auc_se", np.std([estimators.auc(*_checked(d, d["status"])).estimate for d in drawn], ddof=1))


def validate_frame(file, kind="times in days"):
    frame = pd.read_parquet(file)
    _warm_up(kind)
    with timed():
        cr.validate(frame, **OPTIONS | KINDS[kind])


def prepared(file):
    _warm_up()
    with timed():
        cr.validate(file, **OPTIONS, id="id")


def raw(file):
    dates = {"entry": "entry", "event_date": "event", "competing_date": "death", "censor_date": "lost"}
    options = OPTIONS | dates | {"time": None, "event": None}
    _warm_up()
    with timed():
        cr.validate(file, **options, id="id", predictions=Path(file).with_name("predictions.csv"))


def binary(file):
    frame = pd.read_csv(file)
    cr.validate(frame[:5_000], outcome="outcome", risk="risk")
    with timed():
        model = cr.validate(frame, outcome="outcome", risk="risk").models["risk"]
    say(slope=model.line.slope, auc=model.auc)


def validate_file(file, kind):
    _warm_up()
    with timed():
        cr.validate(file, **OPTIONS | KINDS[kind])
    # Linux only. Unlike getrusage, this does not inherit the parent's peak.
    print("gigabytes", int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9)


def predict(file, kind):
    frame = pd.read_parquet(file, columns=["x", "marker"]).assign(
        age=lambda f: (55 + 5 * f["x"]).clip(40, 70)
    )
    terms = {"x": 0.3, "marker": 0.3, "log(age / 55)": 1, "marker > 1": 0.1}
    rates = {age: age / 20_000 for age in range(40, 85, 5)}
    model = {
        "cox": models.Cox(coefficients=terms, baseline_risk={t: 0.003 * t for t in range(1, 11)}),
        "registry": models.Registry(
            coefficients=terms, attributable_risk=0.2, incidence=rates, mortality=rates, end_age=85
        ),
    }[kind]
    model.predict(frame.head(), HORIZON)
    with timed():
        model.predict(frame, np.arange(1, HORIZON + 1))


def published(file, name):
    random, size = np.random.default_rng(1), len(pd.read_parquet(file, columns=["status"]))
    people = pd.read_csv(Path(__file__).parents[2] / "tests/models/published_people" / f"{name}.csv")
    frame = people.iloc[random.integers(len(people), size=size)].reset_index(drop=True)
    frame["age_years"] += 0.9 * random.random(size)
    model = models.load(f"published:{name}")
    horizon = model.horizons[-1]
    _warm_up()
    with timed():
        risk = model.predict(frame, horizon).risk[:, 0]
    onset, lost = random.exponential(horizon / -np.log1p(-risk)), random.uniform(0, 3 * horizon, size)
    with timed("validation"):
        cr.validate(time=np.minimum(onset, lost), event=(onset < lost) * 1, risk=risk, horizon=horizon)


def fit_cox(file):
    frame = pd.read_csv(file)
    models.fit_cox(frame[:500], time="time", event="status", terms=["a"])
    with timed():
        fitted = models.fit_cox(frame, time="time", event="status", terms=list("abcde"))
    print("coefficient", fitted.coefficients["a"])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    globals()[sys.argv[1]](*sys.argv[2:])
