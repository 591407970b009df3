"""Whatever a small cohort looks like, it ends in a sound report or in one of the product's own errors."""

import numpy as np
import pytest
from degenerate import degenerate_case

import calibreport as cr

pytestmark = pytest.mark.filterwarnings("ignore::calibreport.CalibreportWarning")

PROBABILITIES = (
    *("observed_risk", "expected_risk", "group_observed_risk", "group_expected_risk", "unknown_status_share"),
    *("observed_net_risk", "expected_net_risk", "auc", "auc_over_time", "auc_grouped", "c_harrell", "c_uno"),
    *("pcf", "pnf", "ipcf", "brier", "sensitivity", "specificity", "ppv", "npv", "pcc"),
)


def validated(seed):
    frame, options = degenerate_case(seed)
    before = frame.copy()
    try:
        return cr.validate(frame, **options)
    except cr.InputError:
        return None
    finally:
        assert frame.equals(before)


def check_estimates(rows):
    slack = 1e-9 * (1 + rows.estimate.abs())
    faults = {
        "no reason": rows.estimate.isna() & (rows.note == ""),
        "infinite": np.isinf(rows[["estimate", "se", "lower", "upper"]]).any(axis=1),
        "interval of nothing": rows.estimate.isna() & rows[["lower", "upper", "p_value"]].notna().any(axis=1),
        "reversed interval": rows.lower > rows.upper + slack,
        "negative error": rows.se < 0,
        "no p-value": (rows.p_value < 0) | (rows.p_value > 1),
        "no probability": rows.measure.isin(PROBABILITIES) & ((rows.estimate - 0.5).abs() > 0.5 + slack),
        "negative ratio": rows.measure.str.contains("oe_") & (rows.estimate < -slack),
        "repeated": rows.duplicated(["model", "subgroup", "measure", "at"]),
    }
    for fault, marked in faults.items():
        assert not marked.any(), f"{fault}: {rows[marked].iloc[0].to_dict()}"


@pytest.mark.parametrize("seeds", [range(start, start + 20) for start in (0, 20, 40)], ids=str)
def test_a_degenerate_cohort_ends_in_a_report_or_an_input_error(seeds, tmp_path):
    results = {seed: result for seed in seeds if (result := validated(seed))}
    assert len(results) >= len(seeds) / 3
    for seed, result in results.items():
        check_estimates(result.estimates)
        result.report().save(tmp_path / str(seed), format="none")
        assert (tmp_path / str(seed) / "estimates.csv").is_file()
