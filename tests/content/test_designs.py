"""The same sections serve binary outcomes, scores, horizons, centres, clusters and delayed entry."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from plot_checks import faults, lines

import calibreport as cr

NO_FOLLOW_UP = {"time": None, "event": None, "horizon": None}


def is_whole(written):
    """Every cross-reference has its target, and nothing that is missing is printed as such."""
    cited = set(re.findall(r"(?<!\\)@((?:fig|tbl|sec)-[a-z0-9-]*[a-z0-9])", written.source))
    has_targets = cited <= set(re.findall(r"\{#([a-z0-9-]+)", written.source))
    return has_targets and not re.search(r"\b(nan|None)\b", written.source)


def short_methods(written):
    return written.text(written.report._numbers(Path())["methods.md"].decode())


@pytest.fixture(scope="module")
def lost():
    """True risks. Those at high risk leave sooner, and 60 centres range from a few people to hundreds."""
    random = np.random.default_rng(1)
    x = random.normal(size=2000)
    rate = 0.05 * np.exp(0.8 * x)
    event, censoring = random.exponential(1 / rate), np.minimum(random.exponential(12 * np.exp(-0.6 * x)), 9)
    return pd.DataFrame(
        {"time": np.minimum(event, censoring), "status": (event <= censoring) * 1}
        | {f"risk_{year}": -np.expm1(-rate * year) for year in (2, 5)}
        | {"centre": [f"C{each}" for each in (60 * random.random(2000) ** 0.4).astype(int)]}
    )


def test_a_binary_report_has_no_word_of_time(write, two_levels):
    two_levels["other"] = two_levels.risk / 2
    written = write(
        two_levels, outcome="status", risk=["risk", "other"], by="site", thresholds=0.3, **NO_FOLLOW_UP
    )
    assert is_whole(written) and "poisson" not in written.sections
    drawn = written.figures["calibration"].draw(None).ax
    said = " ".join([written.source, short_methods(written), drawn.get_xlabel(), drawn.get_ylabel()])
    assert not re.findall(r"(?i)time|hazard|censor|horizon|follow-up|year|kaplan", said)
    assert "200 people, of whom 60 had the outcome" in written.sections["summary"]
    assert "logistic regression" in short_methods(written)
    # (logit 0.5 − logit 0.1) / (logit 0.55 − logit 0.2)
    assert written.rows("calibration")[1].startswith("Calibration slope | 1.38 |")


def test_a_score_gets_ranking_and_says_why_no_more(write, two_levels):
    written = write(
        two_levels.assign(points=np.where(two_levels.risk > 0.3, 7, -2)), score="points", by="site"
    )
    assert is_whole(written) and not {"overall", "poisson", "over-time"} & set(written.sections)
    assert (
        "Calibration cannot be assessed. A score ranks people but predicts no risk"
        in written.sections["summary"]
    )
    assert written.rows("score-groups") == [
        "1 | −2 | 100 | 10 | 10.0 (4.9–17.6)",
        "2 | 7 | 100 | 50 | 50.0 (39.8–60.2)",
    ]
    assert "O/E" not in written.source and "%" not in written.results.plot("distribution").ax.get_xlabel()
    with pytest.raises(cr.InputError, match="needs risks"):
        cr.plots.calibration(written.results)


def test_a_score_beside_a_risk_is_left_out_of_calibration_only(write, two_levels):
    written = write(two_levels.assign(points=-two_levels.risk), score="points", risk="A=risk", by="site")
    assert is_whole(written) and "points" not in written.sections["overall"]
    assert "A predicted 25% more" in written.sections["summary"]
    assert written.rows("discrimination")[1].split(" | ")[1::2] == ["0.738", "0.262"]


def test_the_weights_are_explained_and_set_beside_the_others(write, lost):
    options = {"risk": "risk_{t}", "sections": "summary,cohort,methods"}
    written, marginal = write(lost, **options), write(lost, censoring_by_risk="no", **options)
    assert "censoring differed between bands of predicted risk" in written.sections["cohort"]
    assert "the results allow for that" in written.sections["summary"]
    assert "estimated within" in short_methods(written) and "strata" not in short_methods(marginal)
    assert "one set of weights for everyone all the same" in marginal.sections["cohort"]
    for table in (each.tables["censoring-weights"].data.set_index("weights") for each in (written, marginal)):
        assert table.auc["strata"] == written.results.models["risk"].auc.estimate
        assert table.auc["marginal"] == marginal.results.models["risk"].auc.estimate


def test_each_horizon_has_the_numbers_of_its_own_run(write, lost):
    both = write(lost, risk="risk_{t}", horizon=[5, 2], sections="horizons")
    alone = write(lost, risk="risk_{t}", horizon=2, sections="summary")
    row = both.tables["horizons"].data.set_index("horizon").loc[2]
    assert is_whole(both) and row.cases == ((lost.time <= 2) & (lost.status == 1)).sum()
    assert row.oe_incidence == alone.results.models["risk"].oe_incidence.estimate
    plot = both.results.plot("horizons-calibration")
    (points,) = lines(plot.ax, "risk")
    assert list(points.get_ydata()) == [
        g.observed_risk.estimate for g in alone.results.models["risk"].groups.groups
    ]
    assert faults(plot) == []


@pytest.mark.parametrize("later, shown", [("", {"horizons", "centres"}), (",horizons", {"horizons"})])
def test_only_the_first_releases_whole_list_asks_for_the_later_sections(write, lost, later, shown):
    saved = "summary,cohort,overall,groups,poisson,over-time,discrimination,models,subgroups,methods,appendix"
    written = write(lost, risk="risk_{t}", horizon=[5, 2], centre="centre", sections=saved + later)
    assert {"horizons", "centres"} & set(written.sections) == shown


def test_many_centres_stay_readable(write, lost):
    written = write(lost, risk="risk_5", centre="centre", sections="summary,centres,methods")
    sizes = lost.centre.value_counts()
    assert is_whole(written) and "centres" not in written.tables
    assert f"{(sizes < 10).sum()} centres have fewer than 10 people" in written.sections["centres"]
    assert "Over a quarter of the centres have fewer than 10 cases" in written.sections["summary"]
    assert f"treats the {len(sizes)} centres as clusters" in written.sections["centres"]
    files = written.report._numbers(Path())
    assert files["tables/centres.csv"].count(b"\n") == len(sizes) + 1
    pooled = written.report.files["pooled.csv"].set_index("measure")
    plot = written.results.plot("centres")
    levels = [line.get_ydata()[0] for line in lines(plot.axes[2], "pooled")]
    assert levels == pooled.loc["auc", ["estimate", "prediction_lower", "prediction_upper"]].tolist()
    assert faults(plot) == []


def test_a_centres_line_passes_through_its_two_groups(write, two_levels):
    """With two distinct risks, the calibration line fits the observed 10% and 50% exactly."""
    two_levels.loc[[99, 199], ["time", "status"]] = 3, 1  # Both are in site b.
    written = write(two_levels, risk="risk", centre="site", sections="centres")
    line = written.figures["centres-calibration"].data.query("centre == 'a' and series == 'line'")
    assert line.iloc[[0, -1]][["predicted", "observed"]].to_numpy() == pytest.approx(
        np.array([[0.2, 0.1], [0.55, 0.5]])
    )
    assert written.rows("centres")[0].startswith("a | 100 | 30 | 0.80 (")


def test_clusters_and_delayed_entry_are_told(write, two_levels):
    cohort = two_levels.assign(pair=two_levels.index // 2, start=np.where(two_levels.index % 3, 0, 0.5))
    written = write(cohort, risk="risk", cluster="pair", delayed_entry="start")
    assert is_whole(written) and "200 records in 100 clusters" in written.sections["summary"]
    assert "summed within each of the $K$ = 100 clusters" in written.sections["methods"]
    assert "Entry was delayed" in written.sections["methods"] and "exact Poisson" not in written.source
    assert list(written.tables["oe-methods"].data.method) == ["oe_incidence", "oe_hazard"]


def test_the_intercept_is_read_only_beside_a_slope_near_1(write, two_levels):
    extreme, right = (np.where(two_levels.risk < 0.3, *each) for each in ((0.01, 0.9), (0.1, 0.5)))
    far, near = (
        write(two_levels.assign(risk=each), risk="risk", sections="groups") for each in (extreme, right)
    )
    assert "the intercept does not tell" in far.wording("tbl-calibration")
    assert "underestimated" not in far.wording("tbl-calibration")
    assert "underestimated" in near.wording("tbl-calibration")


def test_subgroups_are_compared_at_each_threshold(by_hand):
    # Each site has 25 of its 30 cases, and 25 of its 70 controls, above the threshold.
    rows = [
        [cell.split(" (")[0] for cell in row.split(" | ")] for row in by_hand.rows("subgroups-thresholds")
    ]
    assert rows[1:] == [
        ["a", "83.3", "64.3", "0.143"],
        ["b", "83.3", "64.3", "0.143"],
        ["b − a", "0.0", "0.0", "0.000"],
    ]


def test_the_users_words_are_used_everywhere(write, two_levels, tmp_path):
    (tmp_path / "sections").mkdir()
    (tmp_path / "sections" / "labels.yml").write_text("plot: {whole_cohort: Alle}")
    cohort = two_levels.rename(columns={"site": "col_a"}).assign(
        col_b=two_levels.risk / 2, grade=1 + two_levels.index % 4
    )
    label = {"col_a": "Site", "col_a:a": "North", "col_b": "Rival"}
    written = write(
        cohort, risk=["risk", "col_b"], by="col_a", describe="col_a,grade", label=label, templates=tmp_path
    )
    assert not [key for key, text in written.sections.items() if key != "methods" and "col_" in text]
    assert "“Site: North”" in written.sections["summary"] and "by Site" in short_methods(written)
    assert [row.split(" | ")[:2] for row in written.rows("characteristics")[4:6]] == [
        ["1", "50 (25%)"],
        ["2", "50 (25%)"],
    ]
    plot = written.results.plot("subgroups")
    assert {"Site", "North", "Alle", "Rival"} <= {
        each.get_text() for each in (*plot.ax.texts, *plot.ax.get_legend().texts)
    }


def test_the_short_methods_say_only_what_was_done(by_hand):
    methods = short_methods(by_hand)
    assert 100 < len(methods.split()) < 230 and "[@vickers2008] at a risk threshold of 30%" in methods
    assert not re.search("Aalen|imput|bootstrap|cluster|strata|centre|@fig|@tbl", methods)
