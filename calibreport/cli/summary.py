"""The few lines that a finished report leaves in the terminal."""

from ..data.intake.build import NOT_SAMPLED
from ..data.intake.wording import counted, span
from ..estimators import Estimate
from ..report.content.facts import Facts
from ..report.content.numbers import count
from ..validation.estimates import values_of
from ..validation.measures import POOLED
from ..validation.outcome import Results


def headline(results: Results) -> str:
    """The cohort's size, and each model's main measures with their intervals."""
    follow_up, settings = results.follow_up, results.settings
    lines = [f"{follow_up.people.rows:,} people, {counted(follow_up.cases.rows, 'case')}"]
    if not settings.is_binary:
        lines[0] += f" within {span(settings.horizon_time, settings.unit)}"
    facts = Facts(results)
    if facts.is_sampled:
        lines[0] += f", weighted to represent {count(facts.cohort.people.represented)}"
    if excluded := sum(rows for reason, rows in results.audit.excluded.items() if reason != NOT_SAMPLED):
        of_all = f"{excluded:,} of {results.audit.rows_read:,}" if results.audit.rows_read > 0 else "some"
        lines[0] += f"; {of_all} rows left out"
    if results.protection:
        lines.append(f"Disclosure control: {results.protection.rule}")
    if (weights := results.censoring) and weights.strata > 1:
        lines.append(f"Censoring weights in {weights.strata} strata")
    for name, model in results.models.items():
        values = values_of(model, settings.is_binary)
        lines += [
            "",
            name,
            *(f"  {row.pooled_as:<18} {_written(values[id])}" for id, row in POOLED.items() if id in values),
        ]
    return "\n".join([*lines, ""])


def _written(value: Estimate) -> str:
    limits = f"  (95% CI {value.lower:.3f} to {value.upper:.3f})" if value.lower <= value.upper else ""
    return f"{value.estimate:.3f}{limits}" if value.is_estimable else value.note
