"""Clusters, centres, strata of censoring, delayed entry, further horizons, and the labels of them all."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from ten_people import OPTIONS, RISK, STATUS, TIME, by_code, changed, intake, refusal, risks, ten

from calibreport import estimators
from calibreport.data.intake import build_inputs, wanted_columns
from calibreport.data.reading import read_table
from calibreport.settings.options import Settings

PAIRS = list("aabbccddee")


def test_an_id_may_repeat_in_a_cluster():
    inputs = intake(ten(person=PAIRS), id="person", cluster="person")
    found = estimators.expected_risk(inputs.cohort, inputs.data_sets[0].predictions["risk"])
    assert found.se == approx(np.reshape(RISK, (5, 2)).mean(axis=1).std(ddof=1) / np.sqrt(5))


def test_imputed_sets_of_clusters():
    stacked = pd.concat([ten(person=PAIRS, copy=1), ten(person=PAIRS, copy=2).iloc[[8, 9, *range(8)]]])
    inputs = intake(stacked, id="person", cluster="person", imputation="copy")
    assert [each.predictions["risk"].risk[:, 0].tolist() for each in inputs.data_sets] == [RISK, RISK]


def test_censoring_weights_within_levels():
    # The first level has 1/5 + (4/5)/3 cases, and the second 1/5.
    inputs = intake(ten(period=list("aaabbababb")), censoring_by="period")
    assert estimators.observed_risk(inputs.cohort).estimate == approx((1 / 5 + 4 / 15 + 1 / 5) / 2)


def test_delayed_entry_is_written_as_time_is():
    late = changed([-1.0] * 10, at1=2, at8=1.5, at9=3.5)
    frame = ten(start=50, time=np.array(TIME) + 50, seen=np.array(late) + 50)
    inputs = intake(frame, entry="start", delayed_entry="seen")
    assert inputs.audit.excluded == {"follow-up ended before observation began": 1}
    # At risk: 7 at the event of time 1, 7 at that of 3, 7 at the competing event, and 6 at 4.5.
    assert estimators.observed_risk(inputs.cohort).estimate == approx(1 / 7 + 6 / 49 + (6 / 7) ** 3 / 6)


def test_predictions_are_kept_as_far_as_the_latest_horizon():
    inputs = intake(ten(r_2=0.05, r_5=RISK, r_8=0.7, r_9=None), risk="r_{t}", horizon="5,8,2")
    kept = (inputs.with_predictions_for(each).data_sets[0].predictions["r"] for each in (5, 8, 2))
    assert [each.times.tolist() for each in kept] == [[2, 5], [2, 5, 8], [2]]
    assert "risk_time" in by_code(intake(ten(), horizon="5,2").audit.cautions)


@pytest.mark.parametrize(
    ("frame", "options", "phrase"),
    [
        (ten(c=changed(PAIRS, at3=None)), {"cluster": "c"}, "is missing in row 3"),
        (ten(c=1), {"cluster": "c"}, "has one value"),
        (ten(c=PAIRS), {"id": "c", "centre": "c"}, "which is the --id column"),
        (ten(c=range(10)), {"centre": "c"}, "must divide them into groups"),
        (ten(), {"censoring_by": "status"}, "which is the --event column"),
        (ten(seen=1.5), {"delayed_entry": "seen"}, "after the end of follow-up in row 0"),
        (ten(), {"horizon": "5,8"}, "end at 5 years, before --horizon, 8 years"),
        (ten(r_5=0.1, r_10=0.2), {"risk": "r_{t}", "horizon": "5,10"}, "10 years, is past the last"),
        (ten(), {"thresholds": "5,10"}, "between 0 and 1"),
        (ten(), {"risk": None, "score": "risk", "cutpoints": 0.2}, "which a score has none of"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(frame, options, phrase):
    refusal(frame, phrase, **options)


def test_labels_word_columns_and_levels_and_make_numbers_categories():
    frame = ten(meno=[0, 1] * 5, grade=pd.Categorical([3, 1] * 5, [3, 2, 1]), site=[20, 3] * 5)
    labels = [
        "MENO=Menopause",
        "meno:0=Pre",
        "meno:1.0=Post",
        "meno:2=Peri",
        "site:3=Leeds",
        "status:1=Relapse",
    ]
    inputs = intake(frame, describe="meno,grade", centre="site", label=labels)
    assert [each.levels for each in inputs.data_sets[0].described] == [("Pre", "Post"), ("3", "1")]
    assert (inputs.centre.levels, inputs.centre.codes.tolist()) == (("Leeds", "20"), [1, 0] * 5)
    assert inputs.audit.labels == {"meno": "Menopause"}
    assert inputs.audit.event_codes[1].code == "1 (Relapse)"
    assert "'2' in column 'meno'" in by_code(inputs.audit.cautions)["unmatched_value"]
    assert "Did you mean 'risk'?" in intake(ten(), label="rsk=Risk").audit.cautions[0].text


def from_file(path, **options):
    settings = Settings.parse(OPTIONS | options)
    return build_inputs(read_table(path, settings, wanted_columns(settings)), settings)


def test_a_files_labels_serve_unless_the_option_overrides_them(tmp_path):
    ten(meno=[0, 1] * 5, age=60).to_stata(
        tmp_path / "c.dta",
        variable_labels={"meno": "Menopause", "age": "Age"},
        value_labels={"meno": {0: "pre", 1: "post"}},
    )
    inputs = from_file(tmp_path / "c.dta", by="meno,age", label=["age=Years", "meno:post=After"])
    assert inputs.audit.labels == {"meno": "Menopause", "age": "Years"}
    assert inputs.data_sets[0].by[0].levels == ("pre", "After")


def test_names_and_codes_may_hold_commas_and_signs(tmp_path):
    codes = ["Alive", "Death, cancer", "Death, other"]
    columns = {"Sex, at birth": list("fm") * 5, "risk t=5": RISK, "status": [codes[each] for each in STATUS]}
    ten(**columns).drop(columns="risk").to_csv(tmp_path / "c.csv", index=False)
    options = {
        "event_value": codes[1],
        "competing_value": codes[2],
        "by": "Sex, at birth",
        "risk": "risk t=5",
    }
    inputs = from_file(tmp_path / "c.csv", **options)
    assert inputs.cohort.status.tolist() == STATUS and risks(inputs, "risk t=5") == RISK
    assert inputs.data_sets[0].by[0].name == "Sex, at birth" and not inputs.audit.cautions


@pytest.mark.parametrize(
    ("labels", "outcome"),
    [
        (("Alive", "Relapse", "Death without relapse"), None),
        (("No event", "Alive with relapse", "Other cause"), None),
        (("Alive", "Dead", "Lost to follow-up"), "refused"),
        (("Alive", "Dead", "Emigrated"), "refused"),
        (("Died of cancer", "Withdrew", "Died, other"), "refused"),
        (("Censored", "Competing death", "Stroke"), "refused"),
        (("Alive", "Death", "Recurrence"), "event_label"),
        (("Alive", "Non-cancer death", "Cancer death"), "event_label"),
        (("Lebt", "Rezidiv", "Verzogen"), "event_label"),
    ],
    ids=str,
)
def test_value_labels_that_speak_against_the_usual_codes(tmp_path, labels, outcome):
    ten().to_stata(tmp_path / "c.dta", value_labels={"status": dict(enumerate(labels))})
    if outcome == "refused":
        with pytest.raises(ValueError, match="is not certain"):
            from_file(tmp_path / "c.dta")
    else:
        assert next(iter(by_code(from_file(tmp_path / "c.dta").audit.cautions)), None) == outcome
    stated = from_file(tmp_path / "c.dta", censored_value=0, event_value=1, competing_value=2)
    assert stated.cohort.status.tolist() == STATUS and not stated.audit.cautions


@pytest.mark.parametrize("option", ["event", "outcome", "sampled", "centre", "by", "time"])
def test_ids_given_to_the_wrong_option_are_not_quoted(option):
    frame = ten(who=[f"P{number:04}" for number in range(10)])
    options = {"time": None, "event": None, "horizon": None} if option == "outcome" else {}
    assert "P00" not in refusal(frame, **options | {option: "who"})
