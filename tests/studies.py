"""Small studies whose notebook needs no numerical stack: it copies its data file to `estimates.csv`."""

import nbformat
import pandas as pd
import yaml

COLUMNS = ["model", "subgroup", "measure", "at", "estimate", "se", "lower", "upper", "df", "p_value", "note"]
DEFAULTS = {"time": "time", "event": "status", "risk": "risk", "horizon": 5, "format": "none"}
DECLARED = "data = out = time = event = risk = horizon = format = None"
COPY = """
import shutil
from pathlib import Path

if "broken" in Path(data).read_text():
    raise ValueError("the file is broken")
shutil.copy(data, Path(out, "estimates.csv"))
"""


def estimates(oe=1.0, *, slope=1.0, auc=0.7, model="risk"):
    """The rows that a comparison reads."""
    measures = {"people": 1000, "cases": 100, "observed_risk": 0.1, "oe_incidence": oe}
    measures |= {"calibration_slope": slope, "auc": auc}
    rows = [
        [model, "", name, "", x, x / 20, x * 0.9, x * 1.1, None, None, ""] for name, x in measures.items()
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def write_notebook(path, *cells, parameters=DECLARED):
    first = nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]})
    nbformat.write(nbformat.v4.new_notebook(cells=[first, *map(nbformat.v4.new_code_cell, cells)]), path)
    return path


def write_study(folder, cohorts=("north", "south"), *, cells=(COPY,), parameters=DECLARED, **top):
    """`cohorts` are names, or entries that may lack `data`."""
    entries = []
    for number, cohort in enumerate(cohorts):
        estimates(0.8 + number / 5).to_csv(folder / f"{number}.csv", index=False)
        entries.append({"data": f"{number}.csv"} | (cohort if isinstance(cohort, dict) else {"name": cohort}))
    write_notebook(folder / "own.ipynb", *cells, parameters=parameters)
    study = {"notebook": "own.ipynb", "defaults": DEFAULTS, "cohorts": entries} | top
    (folder / "study.yml").write_text(yaml.safe_dump(study), encoding="utf-8")
    return folder / "study.yml"


def statuses(run):
    return {cohort.name: cohort.status for cohort in run.cohorts}
