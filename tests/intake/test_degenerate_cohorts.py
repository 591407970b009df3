"""Whatever a small cohort looks like, it ends in a sound report or in one of the product's own errors."""

import re

import numpy as np
import pytest
from degenerate import degenerate_case
from pypdf import PdfReader

import calibreport as cr

pytestmark = pytest.mark.filterwarnings("ignore::calibreport.CalibreportWarning")

PROBABILITIES = (
    *("observed_risk", "expected_risk", "group_observed_risk", "group_expected_risk", "unknown_status_share"),
    *("observed_net_risk", "expected_net_risk", "auc", "auc_over_time", "auc_grouped", "c_harrell", "c_uno"),
    *("pcf", "pnf", "ipcf", "brier", "sensitivity", "specificity", "ppv", "npv", "pcc"),
)
RAW_VALUE = re.compile(r".{0,60}\b(nan|inf|None)\b.{0,30}")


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
        "interval of no width": rows.upper - rows.lower <= 1e-13 * rows.upper.abs(),
        "negative error": rows.se < 0,
        "no p-value": (rows.p_value < 0) | (rows.p_value > 1),
        "no probability": rows.measure.isin(PROBABILITIES) & ((rows.estimate - 0.5).abs() > 0.5 + slack),
        "negative ratio": rows.measure.str.contains("oe_") & (rows.estimate < -slack),
        "repeated": rows.duplicated(["model", "subgroup", "measure", "at"]),
    }
    for fault, marked in faults.items():
        assert not marked.any(), f"{fault}: {rows[marked].iloc[0].to_dict()}"


def check_wording(report):
    assert not (found := RAW_VALUE.search(report._document().source)), found[0]


@pytest.mark.parametrize("seeds", [range(start, start + 10) for start in (0, 10, 20)], ids=str)
def test_a_degenerate_cohort_ends_in_a_report_or_an_input_error(seeds, tmp_path):
    results = {seed: result for seed in seeds if (result := validated(seed))}
    assert len(results) >= len(seeds) / 2
    for seed, result in results.items():
        check_estimates(result.estimates)
        report = result.report()
        check_wording(report)
        report.save(tmp_path / str(seed), format="none")
        assert (tmp_path / str(seed) / "estimates.csv").is_file()


def letters(text):
    return re.sub(r"[\W_]", "", text)


@pytest.mark.parametrize("seed", [0])
def test_a_degenerate_report_is_drawn_with_its_cautions_on_page_one(seed, tmp_path):
    result = validated(seed)
    html, pdf = result.report().save(tmp_path)
    assert {"few_cases", "few_at_horizon", "survival_given"} <= {caution.code for caution in result.cautions}
    for text in (html.read_text(encoding="utf-8"), PdfReader(pdf).pages[0].extract_text()):
        for caution in result.cautions:
            assert letters(caution.text) in letters(re.sub("<[^>]*>", "", text))
