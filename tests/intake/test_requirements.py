"""What is refused from the settings alone, before any file is read."""

import re
from pathlib import Path

import pytest
from ten_people import OPTIONS

import calibreport as cr
from calibreport.data.intake import wanted_columns
from calibreport.settings import limits, options
from calibreport.settings.options import Settings


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"time": None, "risk": None}, "--time COL, the column of follow-up times; and --risk COL"),
        ({"event": "Time"}, "--time and --event both name 'Time'"),
        ({"risk": "r_{t}_{t}"}, "only once"),
        ({"risk": ["a=x", "A=y"]}, "Two models are called 'a'"),
        ({"risk": None, "model": "cox.yml", "risk_scale": "percent"}, "--risk-scale describes"),
        ({"id": "person", "by": "person"}, "which is the --id column"),
        ({"by": "status"}, "which is the --event column"),
        ({"until": "48m"}, "--until, 4 years, is before the horizon"),
        ({"competing_risk": "rsk=death"}, "Did you mean 'risk'?"),
        ({"competing_risk": ["death", "other"]}, "2 times for every model"),
        ({"competing_risk": "death", "risk_type": "net"}, "cannot go with --risk-type net"),
        ({"competing_risk": "death", "risk_scale": "survival"}, "cannot go with --risk-scale survival"),
        ({"imputation": "copy"}, "--imputation needs --id"),
        ({"controls_per_case": 2}, "--controls-per-case needs --sampled"),
        ({"sampled": "s", "match": "sex"}, "--match needs --controls-per-case"),
        ({"stratum": "arm"}, "--stratum needs --stratum-sizes or --sampled or --subcohort"),
        ({"stratum_sizes": "a=1"}, "--stratum-sizes needs --stratum"),
        ({"weight": "w", "rake": "age"}, "--rake needs --sampled or --subcohort"),
        ({"weight": "w", "subcohort": "s"}, "--weight cannot go with --subcohort"),
        (
            {"sampled": "s", "stratum": "arm", "stratum_sizes": "a=1"},
            "--sampled cannot go with --stratum-sizes",
        ),
        ({"subcohort": "s", "stratum_sizes": "a=1,b=2"}, "needs one size"),
        ({"interval": "1d"}, "the limit of 200 intervals"),
        ({"groups": 101}, "from 1 to 100"),
        ({"thresholds": [number / 1000 for number in range(1, 102)]}, "the limit is 100"),
        ({"cutpoints": [number / 100 for number in range(1, 51)]}, "the limit is 49"),
        ({"risk": [f"r{number}" for number in range(13)]}, "the limit is 12"),
        ({"by": [f"c{number}" for number in range(21)]}, "the limit is 20"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_settings_that_fit_no_data_are_refused_at_once(options, phrase):
    with pytest.raises(cr.InputError) as caught:
        cr.validate("never-opened.csv", **OPTIONS | options)
    assert phrase in str(caught.value)


def test_only_the_columns_in_use_are_wanted():
    settings = Settings.parse(OPTIONS | {"risk": "risk_{t}", "by": "sex"})
    columns = ["Time ", "status", "risk_1", "RISK_2.5", "risk_x", "risk", "sex", "age", "notes"]
    assert list(filter(wanted_columns(settings, ["age"]), columns)) == [*columns[:4], "sex", "age"]


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[2] / "docs" / "preparing-data.md").read_text(encoding="utf-8")
    stated = re.findall(r"\| ([\d,]+) \|$", page.partition("## Limits")[2], re.MULTILINE)
    assert sorted(stated) == sorted(f"{value:,}" for name, value in vars(limits).items() if name.isupper())


@pytest.mark.parametrize(
    "name",
    [name for name, option in options.OPTIONS.items() if re.search(r"^COLS?\b(?!\[)|]COL", option.metavar)],
)
def test_a_column_that_an_option_names_is_loaded(name):
    is_wanted = wanted_columns(Settings.parse({name: "mine"}))
    assert is_wanted("mine") and not is_wanted("other")
