"""Figures printed by Viallon et al. (2009), Pfeiffer, and Brentnall and Cuzick (2020)."""

import numpy as np
import pandas as pd
import pytest
from ten_people import row, validate

import calibreport as cr


def people(*rows):
    """Each row is a count, and the time, status and risk of so many people."""
    counts, *columns = zip(*rows, strict=True)
    return pd.DataFrame(np.repeat(np.array(columns).T, counts, axis=0), columns=["time", "status", "risk"])


def rounded(found, digits):
    return tuple(round(value, digits) for value in (found.estimate, found.lower, found.upper))


def test_viallons_worked_example():
    cohort = people(*((100, year, 1, 0) for year in range(1, 6)), (9500, 5, 0, 0))
    result = validate(cohort.assign(**{f"risk_{t}": t / 100 for t in range(1, 6)}), risk="risk_{t}")
    assert 1 / row(result, "oe_risk_to_exit").estimate == pytest.approx(0.98)
    assert row(result, "oe_incidence").estimate == pytest.approx(1)


@pytest.mark.parametrize(("scale", "end", "printed"), [(100, 47, 1.120), (200, 48, 1.124), (400, 49, 1.125)])
def test_viallons_c0_on_a_grid_of_event_and_censoring_times(scale, end, printed):
    event, censoring = (
        each.ravel() for each in np.meshgrid(np.arange(0.5, scale), np.arange(0.25, end, 0.5))
    )
    cohort = cr.Cohort(np.minimum(event, censoring), (event < censoring) * 1, horizon=10)
    overall = cr.estimators.overall_calibration(
        cohort, cr.Prediction(np.full(len(event), 10 / scale), times=10)
    )
    unknown = (10 - 50 / scale) / end
    assert overall.correction_c0_approximate == pytest.approx((1 - 5 / end) / (1 - unknown))
    assert round(overall.correction_c0_approximate, 3) == printed


def test_a_slice_of_viallons_tables():
    table = cr.simulate.viallon_study(replicates=20)
    assert len(table) == 12 * 15
    means = table[table.quantity.str.endswith("mean") | table.quantity.isin(["cases", "C0", "C1"])]
    assert means.z.abs().max() < 4


@pytest.mark.parametrize(("risk_type", "risk"), [("absolute", 0.059), ("net", 0.063)])
def test_pfeiffers_life_table(risk_type, risk):
    cancers = [(count, year, 1, 0.05) for year, count in ((5, 17), (10, 20), (15, 22))]
    deaths = [(count, year, 2, 0.05) for year, count in ((5, 44), (10, 63), (15, 89))]
    result = validate(people(*cancers, *deaths, (745, 15, 0, 0.05)), horizon=15, risk_type=risk_type)
    assert round(row(result, "observed_risk").estimate, 3) == risk


def test_pfeiffers_accuracy_table():
    cohort = people((84, 2, 1, 0.02), (168, 2, 1, 0.01), (3377, 5, 0, 0.02), (13456, 5, 0, 0.01))
    result = validate(cohort, thresholds=[0.0166])
    for measure, digits, printed in (
        ("sensitivity", 2, (0.33, 0.28, 0.40)),
        ("specificity", 2, (0.80, 0.79, 0.81)),
        ("ppv", 3, (0.024, 0.019, 0.030)),
        # Printed as 0.990. R's binom.test gives 0.98945, which becomes that only if rounded twice.
        ("npv", 3, (0.988, 0.986, 0.989)),
        ("pcc", 3, (0.793, 0.786, 0.799)),
    ):
        assert rounded(row(result, measure, at="0.0166"), digits) == printed, measure


@pytest.mark.parametrize(
    ("observed", "expected", "printed"), [(2699, 2757, (0.98, 0.94, 1.02)), (273, 349, (0.78, 0.69, 0.88))]
)
def test_brentnalls_ratios(observed, expected, printed):
    risk = 1 - np.exp(-expected / 20_000)
    result = validate(people((observed, 5, 1, risk), (20_000 - observed, 5, 0, risk)))
    assert rounded(row(result, "oe_hazard"), 2) == printed
