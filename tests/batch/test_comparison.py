import html
import math
import re

import pandas as pd
import pytest
from studies import estimates

import calibreport as cr
from calibreport.batch.starter import write_starter
from calibreport.pooling import pool
from calibreport.report import read_csv, write_csv

pytestmark = pytest.mark.filterwarnings("ignore::calibreport.CalibreportWarning")

SETTINGS = "time: t\nevent: e\nrisk: risk\nhorizon: 5\n"


def write_cohort(folder, table, settings=SETTINGS):
    folder.mkdir()
    write_csv(table, folder / "estimates.csv")
    (folder / "settings.yml").write_text(settings)
    return folder


def cautions(comparison):
    return {caution.code: caution.text for caution in comparison.cautions}


def test_each_measure_is_pooled_on_its_scale_from_the_whole_cohorts_rows():
    subgroup = estimates(5, slope=5, auc=0.5).assign(subgroup="sex=male")
    north = pd.concat([estimates(0.8, slope=0.6, auc=0.6), subgroup])
    comparison = cr.compare_cohorts({"north": north, "south": estimates(1.2, slope=1.1, auc=0.8)})
    pooled = comparison.pooled.set_index("measure")
    assert pooled["scale"].to_dict() == {
        "oe_incidence": "log",
        "calibration_slope": "identity",
        "auc": "logit",
    }
    # Both have the same error on the log scale, so the mean is the geometric one.
    assert pooled.loc["oe_incidence", "estimate"] == pytest.approx(math.sqrt(0.8 * 1.2))
    assert pooled.loc["auc", "upper"] == pool([0.6, 0.8], [0.6 / 20, 0.8 / 20], scale="logit").upper
    assert comparison.estimates["cohort"].value_counts().to_dict() == {"north": 12, "south": 6}


def test_folders_files_and_tables_give_the_same(tmp_path):
    tables = {"north": estimates(0.8).assign(horizon=5), "south": estimates(1.2).assign(horizon=5)}
    north, south = (write_cohort(tmp_path / name, table) for name, table in tables.items())
    tables["south"].to_csv(tmp_path / "south.csv", index=False)
    expected = cr.compare_cohorts(tables)
    for cohorts in (tmp_path, [north, south / "estimates.csv"], [str(north), tmp_path / "south.csv"]):
        assert cr.compare_cohorts(cohorts).estimates.equals(expected.estimates)


@pytest.mark.parametrize(
    ("south", "differs"),
    [
        (SETTINGS.replace("5", "3"), "horizon (5 years, 3 years)"),
        (SETTINGS + "time_unit: months", "horizon (5 years, 5 months)"),
        (SETTINGS + "risk_type: net", "type of risk (absolute, net)"),
        (SETTINGS.replace("5", "60m"), None),
    ],
)
def test_files_without_a_horizon_are_pooled_and_their_differences_pointed_out(south, differs, tmp_path):
    write_cohort(tmp_path / "north", estimates(0.8))
    write_cohort(tmp_path / "south", estimates(1.2), south)
    told = cautions(cr.compare_cohorts(tmp_path)).get("cohorts_differ")
    assert differs in told if differs else told is None


def at_horizons(**oe):
    """Each cohort has 100 cases by five years, and 40 by two."""
    tables = pd.concat([estimates(value).assign(horizon=float(key[1:])) for key, value in oe.items()])
    is_early = tables.measure.eq("cases") & tables.horizon.isin([2, 24])
    return tables.assign(estimate=tables.estimate.mask(is_early, 40))


def pooled_oe(comparison):
    rows = comparison.pooled.query("measure == 'oe_incidence'")
    return {row.horizon: (row.cohorts, pytest.approx(row.estimate, nan_ok=True)) for row in rows.itertuples()}


def test_each_horizon_is_pooled_apart_whatever_its_unit(tmp_path):
    write_cohort(tmp_path / "a", at_horizons(t5=0.8, t2=0.5), SETTINGS.replace("5", "5,2"))
    write_cohort(tmp_path / "b", at_horizons(t24=2.0, t60=1.2), SETTINGS.replace("5", "24m,60m"))
    comparison = cr.compare_cohorts(tmp_path)
    assert pooled_oe(comparison) == {5: (2, math.sqrt(0.8 * 1.2)), 2: (2, 1)}
    assert "cohorts_differ" not in cautions(comparison)
    report = comparison.report()
    assert report.figures["forest-oe-at-2-years"].data["estimate"].tolist()[:2] == [0.5, 2]
    assert "*risk, at 2 years*" in report.tables["performance"].to_markdown()
    assert "| Horizon | 5 years | 24 months |" in report.tables["characteristics"].to_markdown()
    assert "with 200 cases within 5 years" in report._document().source


def test_many_cohorts_with_a_handful_of_cases_are_cautioned():
    tables = {f"c{oe}": estimates(oe).replace({"estimate": {100: 4}}) for oe in (0.8, 1.1, 1.3)}
    assert "small_cohorts" in cautions(cr.compare_cohorts(tables))


def test_a_horizon_that_one_cohort_has_alone_is_not_pooled_and_an_old_file_finds_its_own(tmp_path):
    write_cohort(tmp_path / "a", estimates(2.0), SETTINGS.replace("5", "2"))
    write_cohort(tmp_path / "b", at_horizons(t5=0.8, t2=0.5), SETTINGS.replace("5", "5,2"))
    comparison = cr.compare_cohorts(tmp_path)
    assert pooled_oe(comparison) == {5: (1, math.nan), 2: (2, 1)}
    assert "pooled apart: 5 years in b; 2 years in a, b." in cautions(comparison)["cohorts_differ"]


def test_a_binary_outcome_is_not_pooled_with_a_time_to_event():
    binary = estimates(1.2).assign(horizon=math.nan)
    comparison = cr.compare_cohorts({"timed": at_horizons(t5=0.8), "binary": binary})
    assert set(comparison.pooled["cohorts"]) == {1}
    assert "binary outcome" in cautions(comparison)["cohorts_differ"]


@pytest.mark.parametrize(
    ("risk", "cohorts", "code"), [("p", 2, "model_names"), ("{p: risk}", 1, "model_missing")]
)
def test_columns_of_other_names_are_one_model_but_named_models_are_not(risk, cohorts, code, tmp_path):
    write_cohort(tmp_path / "north", estimates(0.8))
    write_cohort(
        tmp_path / "south", estimates(1.2, model="p"), SETTINGS.replace("risk: risk", f"risk: {risk}")
    )
    comparison = cr.compare_cohorts(tmp_path)
    assert set(comparison.pooled["cohorts"]) == {cohorts}
    assert code in cautions(comparison)


def test_a_cohort_with_no_cases_and_one_given_twice_are_warned_of():
    with pytest.warns(cr.CalibreportWarning) as warned:
        cr.compare_cohorts(
            {"a": estimates(0.8), "b": estimates(0.8), "c": estimates(1.2), "none": estimates(0)}
        )
    told = " ".join(str(each.message) for each in warned)
    assert "The pooled O/E leaves out none" in told
    assert "Cohorts a, b have the very same results" in told


@pytest.mark.parametrize(
    ("cohorts", "words"),
    [
        ([], "No cohorts"),
        ("nowhere", "has no folder with an estimates.csv"),
        (["nowhere.csv"], "cannot be read"),
        (["a/x.csv", "b/x.csv"], "Two cohorts are called 'x'"),
        ([estimates()], "need names"),
        ({"a": estimates().drop(columns="se")}, "no column 'se'"),
        ({"a": estimates().assign(se="n/a")}, "'se' must hold numbers"),
        ({"a": estimates().iloc[[0, 0]]}, "twice"),
    ],
)
def test_bad_input_is_named(cohorts, words):
    with pytest.raises(cr.InputError, match=words):
        cr.compare_cohorts(cohorts)


def test_the_report_gives_the_pooled_numbers_and_keeps_labels_as_text(tmp_path):
    labels = ["<script>alert(1)</script> *a* @fig-x $x$", "=1+1 {{ 7*7 }} #let {{< env HOME >}}"]
    tables = [estimates(oe, model=labels[0]) for oe in (1.2, 1.3)]
    comparison = cr.compare_cohorts(dict(zip(labels, tables, strict=True)))
    (page,) = comparison.report(title=labels[1], out=tmp_path, format="html").save(stem="index")
    source = page.read_text(encoding="utf-8")
    text = " ".join(html.unescape(re.sub("<[^>]*>", "", source)).replace("\u2060", "").split())
    assert "<script>alert" not in source
    assert all(label in text for label in labels)
    # The geometric mean is 1.249, and its interval is times or over exp(12.706 × log(1.3 / 1.2) / 2).
    assert "(O/E) was 1.25 (95% CI 0.75–2.08): on average, 25% more events occurred" in text
    assert "2 cohorts of 2,000 people in all, with 200 cases" in text
    assert "'=1+1" in (tmp_path / "estimates.csv").read_text(encoding="utf-8")
    assert list(dict.fromkeys(read_csv(tmp_path / "estimates.csv")["cohort"])) == labels


def test_many_cohorts_and_a_second_model_get_figures_of_their_own():
    cohorts = {f"c{n}": pd.concat([estimates(1 + n / 50, model=name) for name in "AB"]) for n in range(33)}
    figures = cr.compare_cohorts(cohorts).report().figures
    names = ["forest-oe", "forest-oe-part-2", "forest-oe-model-2", "forest-oe-model-2-part-2"]
    assert [name for name in figures if "-oe" in name] == names
    assert sum(figures[name].data["weight"].sum() for name in names[:2]) == pytest.approx(1)


def test_an_edited_study_template_is_used(tmp_path):
    write_starter(tmp_path)
    (tmp_path / "templates" / "study" / "methods.qmd.j2").write_text("Ours, for {{ cohorts | length }}.")
    report = cr.compare_cohorts({"a": estimates()}).report(templates=tmp_path / "templates")
    assert report["methods"].body == "Ours, for 1."
    assert "Nothing is pooled" in report["summary"].body
