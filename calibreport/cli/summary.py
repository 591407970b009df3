"""The few lines that a finished report leaves in the terminal."""

import math

from ..data.intake.build import NOT_SAMPLED
from ..report.content.facts import Facts
from ..report.content.numbers import count
from ..validation.outcome import Results

_MEASURES = {"oe_incidence": "O/E", "calibration_slope": "Calibration slope", "auc": "AUC"}


def headline(results: Results) -> str:
    """The cohort's size, and each model's main measures with their intervals."""
    follow_up, settings = results.follow_up, results.settings
    unit = settings.unit.removesuffix("s") if settings.horizon_time == 1 else settings.unit
    cases = f"{follow_up.cases.rows:,} case{'s' * (follow_up.cases.rows != 1)}"
    lines = [f"{follow_up.people.rows:,} people, {cases} within {settings.horizon_time:g} {unit}"]
    facts = Facts(results)
    if facts.is_sampled:
        lines[0] += f", weighted to represent {count(facts.cohort.people.represented)}"
    if excluded := sum(rows for reason, rows in results.audit.excluded.items() if reason != NOT_SAMPLED):
        lines[0] += f"; {excluded:,} of {results.audit.rows_read:,} rows left out"
    table = results.estimates
    whole = table[table["subgroup"].fillna("").eq("") & table["at"].fillna("").eq("")]
    for model in results.models:
        lines += ["", model]
        for measure, label in _MEASURES.items():
            row = whole[whole["model"].eq(model) & whole["measure"].eq(measure)].iloc[0]
            lines.append(
                f"  {label:<18} {_interval(row['estimate'], row['lower'], row['upper']) or row['note']}"
            )
    return "\n".join([*lines, ""])


def _interval(estimate: float, lower: float, upper: float) -> str:
    if math.isnan(estimate):
        return ""
    limits = "" if math.isnan(lower) else f"  (95% CI {lower:.3f} to {upper:.3f})"
    return f"{estimate:.3f}{limits}"
