"""Cox and Fine–Gray models against work by hand, their files, and their terms."""

from math import exp, log, sqrt

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import calibreport as cr
from calibreport import models
from calibreport.cli import main

SURVIVAL = {"baseline_survival": {2: 0.9, 5: 0.7}}
PERSON = {"age": [60], "size": [25.0], "stage": ["III"], "tumour grade": [3], "bmi": [None]}


@pytest.mark.parametrize("kind", [models.Cox, models.FineGray])
@pytest.mark.parametrize(
    "baseline",
    [
        SURVIVAL,
        {"baseline_risk": {2: 0.1, 5: 0.3}},
        {"baseline_cumulative_hazard": {2: -log(0.9), 5: -log(0.7)}},
    ],
)
def test_risk_is_one_minus_the_baseline_to_the_hazard_ratio(kind, baseline):
    prediction = kind(hazard_ratios={"x": 2}, **baseline).predict({"x": [0, 1]}, [1, 2, 3.5, 5])
    survival = np.array([sqrt(0.9), 0.9, sqrt(0.9 * 0.7), 0.7])
    assert prediction.risk == pytest.approx(1 - np.array([survival, survival**2]))


def test_steps_an_intercept_and_another_unit():
    stepped = models.Cox(coefficients={"x": 1}, intercept=-1, interpolation="step", **SURVIVAL)
    assert stepped.predict({"x": [1]}, [1.9, 2, 4.9]).risk[0] == pytest.approx([0, 0.1, 0.1])
    in_years = models.Cox(coefficients={"x": 1}, time_unit="years", **SURVIVAL)
    assert in_years.predict({"x": [0]}, 60, time_unit="months").risk[0] == pytest.approx([0.3])


def test_cause_specific_risks_are_the_integral_of_hazard_times_survival():
    model = models.CauseSpecificCox(
        event={"hazard_ratios": {"x": 2}, "baseline_cumulative_hazard": {2: 0.1, 5: 0.7}},
        competing={"hazard_ratios": {"x": 3}, "baseline_cumulative_hazard": {5: 0.25}},
    )

    def free(t):
        return exp(-2 * np.interp(t, [0, 2, 5], [0, 0.1, 0.7]) - 0.15 * t)

    prediction = model.predict({"x": [1]}, 5)
    assert prediction.risk_at(5) == pytest.approx(0.1 * quad(free, 0, 2)[0] + 0.4 * quad(free, 2, 5)[0])
    assert prediction.risk_at(5, cause=2) == pytest.approx(0.15 * quad(free, 0, 5, points=[2])[0])
    assert model.predict({"x": [1]}, 5, risk_type="net").risk_at(5) == pytest.approx(1 - exp(-1.4))


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("log(size + 1)", log(26)),
        ("sqrt(size) - age / 20", 2),
        ("(age / 30) ^ 2 * 2", 8),
        ("-2 ** 2", -4),
        ("size > 20 and not age < 50", 1),
        ("20 < size <= 24", 0),
        ("stage == 'III'", 1),
        ("stage in ['I', 'II']", 0),
        ("max(age - 55, 0)", 5),
        ("`tumour grade` == 3", 1),
        ("(age − 58)² × 0·5", 2),
        ("size ≥ 25 and stage == ‘III’", 1),
        ("7 if missing(bmi) else bmi", 7),
    ],
)
def test_terms(term, value):
    model = models.Cox(
        coefficients={term: 0.1}, levels={"stage": ["I", "II", "III"]} if "stage" in term else {}, **SURVIVAL
    )
    assert model.predict(PERSON, 5).risk_at(5) == pytest.approx(1 - 0.7 ** exp(0.1 * value))


@pytest.mark.parametrize(
    "term", ["open('made', 'w')", "age.real", "[x for x in age]", "lambda: 1", "age[0]", "(a := 1)", "age +"]
)
def test_a_term_is_no_program(term, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(cr.InputError):
        models.Cox(coefficients={term: 1}, **SURVIVAL).predict(PERSON, 5)
    assert not list(tmp_path.iterdir())


def test_strata_have_their_own_models():
    strata = {sex: models.Cox(hazard_ratios={"x": ratio}, **SURVIVAL) for sex, ratio in (("f", 2), ("m", 3))}
    model = models.Stratified(stratify_by="sex", strata=strata)
    assert model.predict({"sex": ["m", "f"], "x": [1, 1]}, 5).risk_at(5) == pytest.approx([0.657, 0.51])
    with pytest.raises(cr.InputError, match="other"):
        model.predict({"sex": ["other"], "x": [1]}, 5)


@pytest.mark.parametrize(
    ("data", "time", "phrase"),
    [
        ({"agee": [1], "sex": ["f"]}, 5, "agee"),
        ({"age": [1], "sex": ["x"]}, 5, "'x'"),
        ({"age": [1], "sex": ["f"]}, 6, "5"),
        ({"age": [None, 1], "sex": ["f", "f"]}, 5, "missing"),
        ({"age": [0], "sex": ["f"]}, 5, "log"),
    ],
)
def test_nothing_becomes_a_silent_zero(data, time, phrase):
    model = models.Cox(coefficients={"log(age)": 1, "sex == 'm'": 1}, levels={"sex": ["f", "m"]}, **SURVIVAL)
    with pytest.raises(cr.InputError, match=phrase):
        model.predict(data, time)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("kind: cocks", "cox"),
        ("kind: cox\ncoeficients: {x: 1}\nbaseline_survival: {5: 0.7}", "coefficients"),
        ("kind: cox\ncoefficients: {x: 1}\nbaseline_survival: {2: 0.1, 5: 0.3}", "baseline_risk"),
        ("kind: cox\ncoefficients: {x: 1}\nbaseline_survival: {5: 70}", "percentages"),
        ("kind: cox\ncoefficients: {x: 1, x: 2}\nbaseline_survival: {5: 0.7}", "x"),
        ("version: 2\nkind: cox\ncoefficients: {x: 1}\nbaseline_survival: {5: 0.7}", "version"),
    ],
)
def test_a_faulty_file_is_refused(text, phrase, tmp_path):
    (tmp_path / "model.yml").write_text(text)
    with pytest.raises(cr.InputError, match=phrase):
        models.load(tmp_path / "model.yml")


@pytest.mark.parametrize("written", ["−0.27", "–0·27", "− 0.27", "−2.7 × 10⁻¹", "−2.7e−1", "－０.２７"])
def test_a_number_may_be_pasted_from_a_paper(written, tmp_path):
    text = f"kind: cox\ncoefficients:\n  x: {written}\nintercept: {written}\nbaseline_survival: {{5: 0·8}}"
    (tmp_path / "m.yml").write_text(text, encoding="utf-8")
    assert models.load(tmp_path / "m.yml").predict({"x": [1]}, 5).risk_at(5) == pytest.approx(
        1 - 0.8 ** exp(-0.54)
    )


def test_levels_that_differ_only_in_case_stay_apart():
    model = models.Cox(hazard_ratios={"geno == 'aa'": 2}, levels={"geno": ["AA", "Aa", "aa"]}, **SURVIVAL)
    assert model.predict({"geno": ["AA", "Aa", "aa"]}, 5).risk_at(5) == pytest.approx([0.3, 0.3, 0.51])
    assert model.predict({"geno": ["AA"]}, 5).risk_at(5) == pytest.approx(0.3)
    strata = {
        level: models.Cox(coefficients={}, baseline_risk={5: risk})
        for level, risk in (("Ab", 0.1), ("aB", 0.2))
    }
    with pytest.raises(cr.InputError, match="unknown level 'ab'"):
        models.Stratified(stratify_by="haplotype", strata=strata).predict({"haplotype": ["ab"]}, 5)


@pytest.mark.parametrize(("name", "phrase"), [("fit.rds", "centered = FALSE"), ("fit.pkl", "validate")])
def test_a_saved_fit_gets_advice(name, phrase, tmp_path):
    (tmp_path / name).write_bytes(b"\x1f\x8b\x08\xff")
    with pytest.raises(cr.InputError, match=phrase):
        models.load(tmp_path / name)


@pytest.mark.parametrize(("ties", "coefficient"), [("efron", 1.676857), ("breslow", 1.475285)])
def test_tied_events_by_hand(ties, coefficient):
    """The first data set of Therneau and Grambsch (2000), appendix E."""
    data = {"time": [1, 1, 6, 6, 8, 9], "status": [1, 0, 1, 1, 0, 1], "x": [1, 1, 1, 0, 0, 0]}
    model = models.fit_cox(data, time="time", event="status", terms=["x"], ties=ties)
    r = exp(coefficient)
    hazard = 1 / (3 * r + 3) + 1 / (r + 3) + (2 / (r + 5) if ties == "efron" else 1 / (r + 3))
    assert model.coefficients["x"] == pytest.approx(coefficient, abs=1e-6)
    assert model.predict({"x": [0]}, 6).risk_at(6) == pytest.approx(1 - exp(-hazard), abs=1e-6)


def test_levels_that_were_merged_by_letter_case_are_cautioned_without_a_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    people = pd.DataFrame({"time": range(1, 13), "status": [1, 1, 0] * 4, "type": list("AaBB") * 3})
    said = "were read as one level"
    with pytest.warns(cr.CalibreportWarning, match=said):
        models.fit_cox(people, time="time", event="status", terms=["type"]).save("model.yml")
    with pytest.warns(cr.CalibreportWarning, match=said):
        models.attributable_risk(people, relative_risks={"type == 'B'": 2})
    people.to_csv("people.csv", index=False)
    assert main(["predict", "people.csv", "--model", "model.yml", "--horizon", "5"]) == 0
    assert "were read as one level" in capsys.readouterr().err
