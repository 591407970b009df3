"""A cohort small enough to work by hand, and short ways to run the intake or a validation on it.

By 5 years the Aalen–Johansen risk is 1/10 + (9/10)/8 + (27/40)/6 = 0.325, and the mean prediction 0.3.
"""

import warnings

import pandas as pd
import pytest

import calibreport as cr
from calibreport.data.intake import build_inputs, gather_arrays
from calibreport.data.reading import table_from_frame
from calibreport.settings.options import Settings

TIME = [1, 2, 3, 4, 4.5, 5, 6, 7, 8, 9]
STATUS = [1, 0, 1, 2, 1, 0, 0, 1, 0, 0]
RISK = [0.6, 0.2, 0.5, 0.3, 0.4, 0.1, 0.2, 0.45, 0.1, 0.15]
OBSERVED, EXPECTED = 0.325, 0.3
OPTIONS = {"time": "time", "event": "status", "risk": "risk", "horizon": 5}


def ten(**columns):
    return pd.DataFrame({"time": TIME, "status": STATUS, "risk": RISK} | columns)


def changed(values, **at):
    """`changed(TIME, at3=-1)` has −1 at position 3."""
    return [at.get(f"at{position}", value) for position, value in enumerate(values)]


def intake(frame, supplied=None, **options):
    frame, options = gather_arrays(frame, OPTIONS | options)
    settings = Settings.parse(options)
    return build_inputs(table_from_frame(frame, settings), settings, supplied or {})


def refusal(frame, *phrases, **options):
    """Asserts that the intake refuses with all the phrases, and returns its message."""
    with pytest.raises(cr.InputError) as caught:
        intake(frame, **options)
    for phrase in phrases:
        assert phrase in str(caught.value)
    return str(caught.value)


def risks(inputs, model="risk"):
    return inputs.data_sets[0].predictions[model].risk_at(inputs.cohort.horizon).tolist()


def by_code(notices):
    return {notice.code: notice.text for notice in notices}


def validate(data, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cr.CalibreportWarning)
        return cr.validate(data, **OPTIONS | options)


def row(result, measure, *, at="", subgroup="", model=None):
    rows = result.estimates
    rows = rows[(rows.measure == measure) & (rows["at"] == at) & (rows.subgroup == subgroup)]
    (found,) = (rows if model is None else rows[rows.model == model]).itertuples()
    return found


def flags(options):
    """The options as they are typed on the command line."""

    def typed(value):
        if isinstance(value, dict):
            return ",".join(f"{name}={each}" for name, each in value.items())
        return ",".join(map(str, value)) if isinstance(value, list) else str(value)

    return [word for name, value in options.items() for word in ("--" + name.replace("_", "-"), typed(value))]
