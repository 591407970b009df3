"""The section on several horizons."""

from itertools import chain

from ...plots._inputs import by_horizon
from ..section import Section
from . import numbers
from .facts import Facts
from .main_measures import main_columns, main_measures
from .numbers import count
from .tabulate import Record, Shown, stacked


def _narrow(measures: Record) -> Record:
    """The page has no room for a fifth interval, so the Brier score's is in the CSV file alone."""
    return {**measures, "_brier_scaled": measures["brier_scaled"].estimate}


def horizons(facts: Facts) -> Section | None:
    if not facts.results.horizons:
        return None
    every = by_horizon(facts.results)
    by_model: dict[str, list[Record]] = {
        name: [
            {
                "horizon": at.horizon,
                "cases": at.follow_up.cases.rows,
                **_narrow(main_measures(at.models[name])),
            }
            for at in every
        ]
        for name in facts.results.models
    }
    shown: Shown = {
        "horizon": numbers.exact,
        "cases": count,
        **main_columns(facts, chain(*by_model.values())),
    }
    figures = [
        facts.figure(f"horizons-{name}", "horizons", facts.results, data={"show": show})
        for name, show in (("calibration", "calibration"), ("decision-curve", "decision_curve"))
        if facts.of_risks
    ]
    cautions: dict[str, list[float]] = {}
    for at in every:
        for caution in at.cautions:
            cautions.setdefault(caution.text, []).append(at.horizon)
    table = stacked(facts.labels, "horizons", by_model, shown)
    return facts.section("horizons", [table], figures, every=every, cautions=cautions)
