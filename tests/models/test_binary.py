"""Models of a yes/no outcome: logistic files, and fitted scikit-learn and statsmodels models."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy.special import expit
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from sklearn.svm import LinearSVC
from ten_people import by_code, row

import calibreport as cr
from calibreport import models
from calibreport.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::calibreport.CalibreportWarning")


@pytest.fixture(scope="module")
def people():
    random = np.random.default_rng(1)
    x, group = random.normal(size=600), random.choice(["a", "b", "c"], 600)
    ill = random.random(600) < expit(x - 1 + (group == "b"))
    return pd.DataFrame({"x": x, "group": group, "grade": random.integers(1, 4, 600), "ill": ill * 1})


def test_a_logistic_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.yml").write_text("kind: logistic\nintercept: 0\nodds_ratios: {x: 3}")
    (tmp_path / "people.csv").write_text("id,x\n1,0\n2,1\n3,-1\n")
    models.load("m.yml").save("again.yml")
    assert main(["predict", "people.csv", "--model", "again.yml"]) == 0
    assert pd.read_csv("people-predictions.csv").risk.tolist() == pytest.approx([0.5, 0.75, 0.25])
    (tmp_path / "m.yml").write_text("kind: logistic\nodds_ratios: {x: 3}")
    with pytest.raises(cr.InputError, match="needs 'intercept'"):
        models.load("m.yml")


def test_statsmodels(people):
    fits = [
        smf.logit("ill ~ x + I(x**2) + group + C(grade)", people).fit(disp=False),
        smf.glm("ill ~ x * group", people, family=sm.families.Binomial()).fit(),
        sm.Probit(people.ill, sm.add_constant(people[["x", "grade"]], prepend=False)).fit(disp=False),
    ]
    for fit in fits:
        assert models.from_fitted(fit).risks(people).risk.to_numpy() == pytest.approx(fit.predict())
    with pytest.raises(cr.InputError, match="unknown level '4'"):
        models.from_fitted(fits[0]).risks(people.assign(grade=4))
    on_array = sm.Logit(people.ill.to_numpy(), sm.add_constant(people.x.to_numpy())).fit(disp=False)
    found = models.from_fitted(on_array, predictors=["z"]).risks(people, column={"z": "x"})
    assert found.risk.to_numpy() == pytest.approx(on_array.predict())


def test_scikit_learn(people):
    encoded = make_column_transformer((OneHotEncoder(), ["group"]), remainder="passthrough")
    fitted = make_pipeline(encoded, LogisticRegression()).fit(people[["x", "group"]], people.ill)
    own = fitted.predict_proba(people[["x", "group"]])[:, 1]
    assert models.from_fitted(fitted).risks(people).risk.to_numpy() == pytest.approx(own)


@pytest.mark.parametrize("wrap", [lambda model: model, CalibratedClassifierCV], ids=["plain", "calibrated"])
def test_codes_that_look_like_numbers_reach_an_encoder_behind_an_imputer(people, wrap, tmp_path):
    frame = people[["x"]].assign(code=people.group.map({"a": "01", "b": "02"}))
    steps = make_pipeline(SimpleImputer(strategy="most_frequent"), OneHotEncoder(handle_unknown="ignore"))
    encoded = make_column_transformer((steps, ["code"]), remainder="passthrough")
    fitted = wrap(make_pipeline(encoded, LogisticRegression())).fit(frame, people.ill)
    frame.to_csv(tmp_path / "people.csv", index=False)
    for data in (frame, tmp_path / "people.csv"):
        found = models.from_fitted(fitted).risks(data).risk.to_numpy()
        assert found == pytest.approx(fitted.predict_proba(frame)[:, 1])


def test_a_function_of_a_yes_no_outcome_is_described_without_time(people):
    result = cr.validate(people, outcome="ill", model=lambda frame, _: expit(frame.x))
    assert result.models["model"].source.origin.endswith("a Python function. It was given the data.")


def test_the_outcomes_class_is_not_guessed(people):
    fitted = LogisticRegression().fit(people[["x"]], np.where(people.ill, "case", "control"))
    with pytest.raises(cr.InputError, match="event_class"):
        models.from_fitted(fitted)
    found = models.from_fitted(fitted, event_class="case").risks(people).risk
    assert found.mean() == pytest.approx(people.ill.mean(), abs=1e-3)


def test_a_fit_that_would_give_other_risks_is_refused(people):
    binomial = {"family": sm.families.Binomial()}
    emptied = sm.Logit(people.ill, people[["x"]]).fit(disp=False)
    emptied.remove_data()
    for fit, phrase in [
        (emptied, "remove_data"),
        (smf.glm("ill ~ x", people.assign(ill=people.ill > 0), **binomial).fit(), r"ill\[False\]"),
        (smf.glm("ill ~ x", people, offset=people.grade / 9, **binomial).fit(), "offset"),
        (smf.ols("ill ~ x", people).fit(), "OLS"),
        (smf.logit("ill ~ x", people), "not fitted"),
        (LogisticRegression(), "not fitted"),
        (LinearSVC().fit(people[["x"]], people.ill), "--score"),
    ]:
        with pytest.raises(cr.InputError, match=phrase):
            models.from_fitted(fit)


def test_under_follow_up_the_probability_is_the_risk_at_its_stated_time(people):
    cohort = people.assign(time=np.where(people.ill, 1, 3))
    options = {"time": "time", "event": "ill", "horizon": 2}
    stated = models.Logistic(intercept=0, coefficients={}, horizons=[48], time_unit="months")
    assert row(cr.validate(cohort, **options, model=stated), "expected_risk").estimate == pytest.approx(
        1 - 0.5**0.5
    )
    unstated = cr.validate(cohort, **options, model=models.Logistic(intercept=0, coefficients={}))
    assert row(unstated, "expected_risk").estimate == 0.5 and "model_no_time" in by_code(unstated.cautions)


def test_validate_takes_a_classifier_and_refuses_a_model_over_time(people):
    fitted = LogisticRegression().fit(people[["x"]], people.ill)
    result = cr.validate(people, outcome="ill", model=fitted)
    assert row(result, "expected_risk").estimate == pytest.approx(
        fitted.predict_proba(people[["x"]])[:, 1].mean()
    )
    with pytest.raises(cr.InputError, match="--outcome has no time"):
        cr.validate(people, outcome="ill", model=models.Cox(coefficients={"x": 1}, baseline_risk={1: 0.1}))


def test_pseudo_risk_needs_a_horizon_only_for_risks_over_time():
    people = pd.DataFrame({"age": [40, 50, 60, 70], "marker": [1.0, 2.0, None, 4.0]})
    given = {"missing": "marker", "known": "age", "design": cr.Design.weighted([1, 2, 1])}
    logistic = models.Logistic(intercept=0, odds_ratios={"marker": 2})
    found = cr.missing.pseudo_risk(people, risk=logistic, **given)
    assert found.tolist() == pytest.approx([2 / 3, 4 / 5, 8 / 9, 16 / 17])
    cox = models.Cox(hazard_ratios={"marker": 2}, baseline_survival={5: 0.9})
    with pytest.raises(cr.InputError, match="horizon=5"):
        cr.missing.pseudo_risk(people, risk=cox, **given)
