"""Draws each sampled design from a cohort: the data that a user would hold, and the options for them."""

import numpy as np

import calibreport as cr

SUBCOHORT_SHARE = 0.1
CONTROLS_PER_CASE = 2


def samples(frame, scenario, random):
    case = ((frame["status"] == 1) & (frame["time"] <= scenario.horizon)).to_numpy()
    high, size = frame["x"].to_numpy() > 0.5, len(frame)
    predictions = [name for name in frame if name.startswith(("risk_", "competing_"))]

    def hidden(sampled, /, **columns):
        return frame.assign(
            **{name: frame[name].where(sampled) for name in [*predictions, "marker"]}, **columns
        )

    chance = np.where(case, 0.8, np.where(high, 0.25, 0.1))
    weighted = frame.assign(weight=1 / chance)[random.random(size) < chance]

    stratum = np.where(case, "case", np.where(high, "high", "low"))
    sizes, sampled = {}, np.zeros(size, dtype=bool)
    for name, share in (("case", 0.8), ("high", 0.25), ("low", 0.1)):
        members = np.flatnonzero(stratum == name)
        sizes[name] = len(members)
        sampled[random.choice(members, round(share * len(members)), replace=False)] = True

    subcohort = random.permutation(size) < SUBCOHORT_SHARE * size
    case_cohort = hidden(subcohort | case, subcohort=subcohort * 1)
    design = cr.Design.two_stage(case, sampled=subcohort | case)

    def raked(known):
        pseudo = cr.missing.pseudo_risk(
            case_cohort.assign(case=case, bent=np.abs(frame["x"])),
            missing="marker",
            known=known,
            risk=scenario.predict,
            horizon=scenario.horizon,
            design=design,
        )
        return case_cohort.assign(pseudo=pseudo), {"subcohort": "subcohort", "rake": "pseudo"}

    nested = _risk_set_sample(frame["time"].to_numpy(), case, random)
    return {
        "known weights": (weighted, {"weight": "weight"}),
        "two-stage, sample alone": (
            frame.assign(stratum=stratum)[sampled],
            {"stratum": "stratum", "stratum_sizes": sizes},
        ),
        "two-stage, in its cohort": (
            hidden(sampled, stratum=stratum, sampled=sampled * 1),
            {"stratum": "stratum", "sampled": "sampled"},
        ),
        "nested case-control": (
            hidden(nested, sampled=nested * 1),
            {"sampled": "sampled", "controls_per_case": CONTROLS_PER_CASE},
        ),
        "case-cohort": (case_cohort, {"subcohort": "subcohort"}),
        "case-cohort, raked on x": (case_cohort, {"subcohort": "subcohort", "rake": "x"}),
        "case-cohort, pseudo-risk": raked(["x", "case"]),
        # The marker is linear in x, so its regression on |x| misses all of that.
        "case-cohort, wrong pseudo-risk": raked(["bent"]),
    }


def _risk_set_sample(time, case, random):
    order, sampled = np.argsort(time), case.copy()
    for place in np.flatnonzero(case[order]):
        later = len(time) - place - 1
        sampled[order[place + 1 + random.choice(later, min(CONTROLS_PER_CASE, later), replace=False)]] = True
    return sampled
