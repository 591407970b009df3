"""Signs of a mistake that leaves the data valid: the wrong unit, the wrong scale, the wrong direction.

The crude risk here only decides whether to speak. It is no estimate, and is never reported as one.
"""

from collections.abc import Mapping

import numpy as np

from ..._arrays import Floats
from ...errors import InputError
from ...settings.options import Settings
from ..cohort import Cohort
from ..prediction import LINK_FLOOR, Prediction
from ..timeline import CENSORED, EVENT
from .wording import Notes, counted, number, percent, span

_LONGEST_LIFE = 125


def check_events(cohort: Cohort, settings: Settings, codes: str) -> None:
    """`codes` says how the event column was read."""
    if cohort.is_case.any():
        return
    later = cohort.time[cohort.status == EVENT]
    if not len(later):
        raise InputError(
            f"There are no events among the {counted(len(cohort), 'person', 'people')} in the analysis, so "
            f"nothing can be validated. {codes} If the event has another code, give it with --event-value."
        )
    raise InputError(
        f"There are no events by the horizon, {span(cohort.horizon, settings.unit)}: the first is at "
        f"{number(later.min())}, and follow-up runs to {number(cohort.time.max())}. "
        f"{_unit_advice(cohort, settings) or 'Give a later --horizon.'}"
    )


def note_follow_up(cohort: Cohort, notes: Notes) -> None:
    if cohort.time.min() == 0:
        at_zero = cohort.status[cohort.time == 0]
        notes.remark(
            "zero_time",
            f"{counted(len(at_zero), 'person has', 'people have')} a follow-up of zero, "
            f"{np.count_nonzero(at_zero == EVENT):,} of them with the event at time zero. All are kept.",
        )
    if cohort.status.min() == cohort.status.max() != CENSORED:
        notes.caution(
            "all_events",
            "Everyone in the analysis has the event. If the file holds the cases alone, or the event codes "
            "mean something else, the results do not describe the cohort.",
        )


def note_predictions(
    cohort: Cohort, predictions: Mapping[str, Prediction], settings: Settings, notes: Notes
) -> None:
    risks = {name: prediction.risk_at(cohort.horizon) for name, prediction in predictions.items()}
    means = {name: float(cohort.weight @ risk) / cohort.size for name, risk in risks.items()}
    # Those of unknown status count half, as in a life table.
    crude = float(cohort.weight @ cohort.is_case) / (
        cohort.size - float(cohort.weight @ cohort.is_unknown) / 2
    )
    wrong_unit = _caution_unit(cohort, crude < min(means.values()) / 3, settings, notes)
    for name, risk in risks.items():
        _remark_bounds(name, risk, notes)
        if _caution_survival(name, risk, means[name], crude, cohort, settings, notes) or wrong_unit:
            continue
        if means[name] > 20 * crude and settings.risk_scale == "probability":
            notes.caution(
                "percentages",
                f"Model {name!r} predicts a mean risk of {percent(means[name])}, over 20 times the share who "
                "have the event. If its values are percentages below 1, give --risk-scale percent.",
            )


def _unit_advice(cohort: Cohort, settings: Settings) -> str:
    """What to type if the horizon was meant in years, and follow-up is in something shorter."""
    ratio, meant = cohort.time.max() / cohort.horizon, f"--horizon {number(cohort.horizon)}y"
    if ratio < 10:
        return ""
    if settings.unit != "years":
        return f"If the horizon is meant in years, give --time-unit {settings.time_unit} {meant}."
    if settings.time_unit != "years":
        return ""
    likely, other = ("days", "months") if ratio > 100 else ("months", "days")
    return f"If follow-up is in {likely}, give --time-unit {likely} {meant} (or likewise {other} or weeks)."


def _caution_unit(cohort: Cohort, far_too_few: bool, settings: Settings, notes: Notes) -> bool:
    last, unit = float(cohort.time.max()), settings.unit
    too_long = unit == "years" and last > _LONGEST_LIFE
    advice = _unit_advice(cohort, settings)
    if advice and (far_too_few or (too_long and last > 100 * cohort.horizon)):
        notes.caution(
            "time_unit",
            f"Only {np.count_nonzero(cohort.is_case):,} of {counted(np.count_nonzero(cohort.status == EVENT), 'event')} "
            f"came by the horizon, {span(cohort.horizon, unit)}, while follow-up runs to {span(last, unit)}. {advice}",
        )
        return True
    if too_long:
        notes.caution(
            "time_unit",
            f"Follow-up runs to {span(last, unit)}, longer than any life. If it is in days, weeks or months, "
            "say so with --time-unit; if it is an age or a date, give --entry.",
        )
    return False


def _remark_bounds(name: str, risk: Floats, notes: Notes) -> None:
    if risk.min() > 0 and risk.max() < 1:
        return
    counts = [(np.count_nonzero(risk == bound), bound) for bound in (0, 1)]
    found = " and ".join(f"exactly {bound} to {counted(n, 'person', 'people')}" for n, bound in counts if n)
    notes.remark(
        "certain_risks",
        f"Model {name!r} gives a risk of {found}. They are kept as they are; only inside logarithms are such "
        f"risks held {np.format_float_positional(LINK_FLOOR)} from the bound.",
    )


def _caution_survival(
    name: str, risk: Floats, mean: float, crude: float, cohort: Cohort, settings: Settings, notes: Notes
) -> bool:
    contrast = _case_contrast(risk, cohort)
    gap = abs(mean - crude)
    mirrored = gap > 0.2 and abs(1 - mean - crude) < gap / 2
    if contrast < -2.5 or (mirrored and contrast < 0):
        sign = "gives lower risks to those who have the event than to the others"
    elif mirrored and contrast < 2 and gap > 0.5:
        sign = f"predicts a mean risk of {percent(mean)}, which is near the share who do not have the event"
    else:
        return False
    if settings.risk_scale.startswith("survival"):
        remedy = "Its values were read as survival; if they are risks, leave survival out of --risk-scale."
    else:
        scale = "survival-percent" if settings.risk_scale == "percent" else "survival"
        remedy = (
            f"If its values are survival rather than risk, give --risk-scale {scale}. Nothing was flipped."
        )
    notes.caution("survival_given", f"Model {name!r} {sign}. {remedy} Check the event codes too.")
    return True


def _case_contrast(risk: Floats, cohort: Cohort) -> float:
    """By how many standard errors the cases' mean risk is above the others'."""
    cases, people = risk[cohort.is_case], len(risk)
    mean = float(risk.mean())
    variance = float(risk @ risk) / people - mean**2
    if len(cases) == people or variance <= 1e-12 * mean**2:
        return 0.0
    return float((cases.mean() - mean) / np.sqrt(variance * (1 / len(cases) - 1 / people)))
