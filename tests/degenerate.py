"""Seeded small cohorts that are as awkward as real subsets get, with options to match."""

import numpy as np
import pandas as pd


def degenerate_case(seed):
    """A frame, and the options of `validate` for it."""
    random = np.random.default_rng(seed)
    frame, horizon = _follow_up(random)
    options = {"time": "time", "event": "status", "horizon": horizon, "event_value": 1, "competing_value": 2}
    options |= _design(frame, random)
    options |= _analysis(frame, random)
    copies = [frame.copy() for _ in range(_pick(random, 1, 1, 1, 1, 2, 3))]
    prediction_seed = random.integers(2**32)
    for number, copy in enumerate(copies, 1):
        # The imputations share their options, and differ in their values.
        options |= _predictions(copy, horizon, np.random.default_rng(prediction_seed), random)
        copy["id"], copy["copy"] = np.arange(len(copy)), number
    if len(copies) > 1:
        options |= {"id": "id", "imputation": "copy"}
    return pd.concat(copies, ignore_index=True), options


def _pick(random, *choices):
    return choices[random.integers(len(choices))]


def _follow_up(random):
    n = _pick(random, 1, 2, 3, 4, 6, 9, 14, 25, 25, 60)
    time = _pick(
        random,
        random.integers(0, 7, n),
        random.integers(0, 7, n),
        random.exponential(4, n).round(1),
        random.uniform(0, 8, n),
        random.choice([0, 4], n),
        np.full(n, 4),
    ).astype(float)
    time[0] = _pick(random, time[0], 4, 4, 6, 6, 6)
    shares = _pick(random, *[(0.5, 0.5, 0), (0.4, 0.4, 0.2)] * 4, (0.9, 0.1, 0), (0, 1, 0), (0.1, 0.3, 0.6))
    status = random.choice(3, n, p=shares)
    if n > 1 and random.random() < 0.8:
        time[1], status[1] = _pick(random, 0, 1, 1), 1
    status *= random.random() > 0.03
    if random.random() < 0.15:
        time[status == 0] = 4
    frame = pd.DataFrame({"time": time, "status": status.astype(float)})
    if random.random() < 0.1:
        frame.loc[random.integers(n), _pick(random, "time", "status")] = np.nan
    return frame, _pick(random, 4, 4, 4, 4, 2.5, 1)


def _risks(kind, frame, random):
    n, case = len(frame), (frame.status == 1).to_numpy()
    return {
        "spread": random.random(n),
        "coarse": random.choice([0.1, 0.3, 0.6], n),
        "bounds": random.choice([0, 0.2, 0.5, 1], n),
        "certain": random.choice([0.0, 1.0], n),
        "tiny": random.random(n) * 1e-9,
        "nearly tied": 0.3 + random.integers(0, 3, n) * 1e-15,
        "perfect": case * 1.0,
        "separating": np.where(case, 0.6, 0.1) + random.random(n) / 5,
        "reversed": np.where(case, 0.1, 0.9),
        "one value": np.full(n, 0.3),
        "zero": np.zeros(n),
        "one": np.ones(n),
    }[kind]


def _predictions(frame, horizon, choosing, random):
    common = ("spread", "spread", "spread", "coarse", "coarse", "bounds", "one value")
    rare = ("certain", "tiny", "nearly tied", "perfect", "separating", "reversed", "zero", "one")
    # The share of the last risk that is reached at each time: it may be flat, or start late.
    course = _pick(choosing, {horizon: 1}, {1: 0.2, 4: 0.7, 6: 1}, {1: 0, 4: 1, 6: 1}, {2: 1, 6: 1})
    options, competes = {"risk": [], "competing_risk": []}, choosing.random() < 0.3
    for model in "ab"[: _pick(choosing, 1, 1, 2)]:
        risk = _risks(_pick(choosing, *common, *common, *rare), frame, random)
        other = (1 - risk) * _pick(choosing, 0, 0.3, 0.3, 1)
        if choosing.random() < 0.1:
            risk[random.integers(len(risk))] = np.nan
        for time, share in course.items():
            frame[f"{model}_{time}"], frame[f"other_{model}_{time}"] = risk * share, other * share
        options["risk"].append(f"{model}={model}_{{t}}")
        options["competing_risk"] += [f"{model}=other_{model}_{{t}}"] * competes
    if not competes and choosing.random() < 0.15:
        options["risk_type"] = "net"
    if len(course) > 1 and choosing.random() < 0.3:
        options["until"] = _pick(choosing, 4, 5, 6)
    return options


def _design(frame, random):
    n, case = len(frame), (frame.status == 1).to_numpy()
    frame["weight"] = _pick(random, random.integers(1, 4, n), random.lognormal(1, 3, n), np.full(n, 2.5))
    frame["stratum"] = _pick(random, np.where(case, "x", "y"), random.choice(["x", "y"], n))
    frame["marked"] = _pick(random, random.random(n) < 0.7, case | (random.random(n) < 0.5))
    frame["auxiliary"] = _pick(random, random.normal(size=n), random.integers(2, size=n), np.ones(n))
    late = (frame.time >= frame.time[case].min()).to_numpy()
    frame["drawn"] = case | (late & (random.random(n) < 0.5))
    sizes = {name: count * _pick(random, 1, 2, 50) for name, count in frame.stratum.value_counts().items()}
    raking = _pick(random, {}, {}, {"rake": "auxiliary"})
    return _pick(
        random,
        *[{}] * 5,
        {"weight": "weight"},
        {"weight": "weight", "sampled": "marked"} | raking,
        {"stratum": "stratum", "stratum_sizes": sizes},
        {"stratum": "stratum", "sampled": "marked"} | raking,
        {"subcohort": "marked"} | raking,
        {"sampled": "drawn", "controls_per_case": _pick(random, 1, 3)} | raking,
    )


def _analysis(frame, random):
    n = len(frame)
    frame["group"] = _pick(
        random,
        random.choice(["p", "q", "r"], n, p=[0.7, 0.2, 0.1]),
        random.choice(np.array(["p", "q", None]), n),
        random.normal(size=n),
        random.choice([0, 1, np.nan], n),
        np.full(n, np.nan),
        np.full(n, "p"),
    )
    frame["potential"] = frame.time + (frame.status != 0) * random.integers(0, 4, n)
    optional = {
        "by": "group",
        "describe": "group",
        "potential_time": "potential",
        "groups": _pick(random, 1, 2, 100, [0.3], [0.01, 0.02, 0.99]),
        "cutpoints": _pick(random, [0.3], [0.1, 0.5, 0.999]),
        "thresholds": _pick(random, [0.3], [1e-6, 0.999]),
        "interval": _pick(random, 0.3, 4, 10),
    }
    options = {name: value for name, value in optional.items() if random.random() < 0.3}
    return options | ({"bootstrap": _pick(random, 1, 2, 4)} if random.random() < 0.1 else {})
