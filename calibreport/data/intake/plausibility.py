"""Signs of a mistake that leaves the data valid: the wrong unit, the wrong scale, the wrong direction.

The crude risk here only decides whether to speak. It is no estimate, and is never reported as one.
"""

import re
from collections.abc import Collection, Mapping

import numpy as np

from ..._arrays import Floats
from ...errors import InputError
from ...settings.options import Settings
from ...settings.values import DAYS_IN
from ..cohort import TIME_TOLERANCE, Cohort
from ..prediction import LINK_FLOOR, Prediction
from ..timeline import CENSORED, COMPETING, EVENT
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
    could_be_ages = settings.entry is None and cohort.horizon < cohort.time.min()
    as_ages = " If --time is the age or year at exit, give that at entry with --entry." * bool(could_be_ages)
    raise InputError(
        f"There are no events by the horizon, {span(cohort.horizon, settings.unit)}: the first is at "
        f"{number(later.min())}, and follow-up runs to {number(cohort.time.max())}. "
        f"{_unit_advice(cohort, settings) or 'Give a later --horizon.'}{as_ages}"
    )


def note_follow_up(cohort: Cohort, notes: Notes) -> None:
    if cohort.time.min() == 0:
        at_zero = cohort.status[cohort.time == 0]
        events = np.count_nonzero(at_zero == EVENT)
        notes.remark(
            "zero_time",
            f"{counted(len(at_zero), 'person has', 'people have')} a follow-up of zero, and "
            f"{'is' if len(at_zero) == 1 else 'are'} kept"
            + (f"; {counted(events, 'event is', 'events are')} at time zero." if events else "."),
        )
    if cohort.status.min() == cohort.status.max() != CENSORED:
        notes.caution(
            "all_events",
            "Everyone in the analysis has the event. If the file holds the cases alone, or the event codes "
            "mean something else, the results do not describe the cohort.",
        )


def note_predictions(
    cohort: Cohort,
    predictions: Mapping[str, Prediction],
    supplied: Collection[str],
    settings: Settings,
    notes: Notes,
) -> None:
    """The models named in `supplied` were applied here, so no option of scale bears on them."""
    risks = {name: prediction.risk_at(cohort.horizon) for name, prediction in predictions.items()}
    means = {name: float(cohort.weight @ risk) / cohort.size for name, risk in risks.items()}
    # Those of unknown status count half, as in a life table.
    crude = float(cohort.weight @ cohort.is_case) / (
        cohort.size - float(cohort.weight @ cohort.is_unknown) / 2
    )
    wrong_unit = _caution_unit(cohort, crude < min(means.values()) / 3, settings, notes)
    for name, risk in risks.items():
        _remark_bounds(name, risk, notes)
        _caution_no_competing(name, predictions[name], cohort, notes)
        if sign := _sign_of_survival(risk, means[name], crude, cohort):
            remedy = "Check the model's signs" if name in supplied else _survival_remedy(settings)
            notes.caution("survival_given", f"Model {name!r} {sign}. {remedy}; check the event codes too.")
        elif means[name] > 20 * crude and not (
            wrong_unit or name in supplied or settings.risk_scale != "probability"
        ):
            notes.caution(
                "percentages",
                f"Model {name!r} predicts a mean risk of {percent(means[name])}, over 20 times the share who "
                "have the event. If its values are percentages below 1, give --risk-scale percent.",
            )
        elif crude > 20 * means[name] and np.count_nonzero(cohort.is_case) >= 10:
            notes.caution(
                "far_too_low",
                f"Model {name!r} predicts a mean risk of {percent(means[name])}, under a twentieth of the "
                "share who have the event. Check that its risks are for this horizon, and on the scale "
                f"{settings.risk_scale!r}.",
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
    if _caution_missing_code(cohort, settings, notes):
        return False
    too_long = last * DAYS_IN[unit] > _LONGEST_LIFE * DAYS_IN["years"]
    advice = _unit_advice(cohort, settings)
    if advice and (far_too_few or (too_long and last > 100 * cohort.horizon)):
        cases, events = np.count_nonzero(cohort.is_case), np.count_nonzero(cohort.status == EVENT)
        notes.caution(
            "time_unit",
            f"Only {cases:,} of {counted(events, 'event')} came by the horizon, "
            f"{span(cohort.horizon, unit)}, while follow-up runs to {span(last, unit)}. {advice}",
        )
        return True
    if too_long:
        notes.caution(
            "time_unit",
            f"Follow-up runs to {span(last, unit)}, longer than any life. If it is in days, weeks or months, "
            "say so with --time-unit; if it is an age or a date, give --entry.",
        )
    return False


def _caution_missing_code(cohort: Cohort, settings: Settings, notes: Notes) -> bool:
    """A time such as 99 or 999, far beyond every other."""
    last = cohort.time.max()
    written = number(last * DAYS_IN[settings.unit] / DAYS_IN[settings.time_unit]).replace(",", "")
    if not re.fullmatch(r"9{2,}[78]?|8{2,}|7{2,}", written):
        return False
    others = cohort.time[cohort.time < last]
    if not len(others) or not cohort.horizon * (1 - TIME_TOLERANCE) <= others.max() < last / 2:
        return False
    notes.caution(
        "missing_code",
        f"{counted(len(cohort) - len(others), 'person has', 'people have')} a follow-up of {written} "
        f"{settings.time_unit}, over twice anyone else's. It was taken as a time; if it stands for unknown, "
        "leave those cells empty.",
    )
    return True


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


def _caution_no_competing(name: str, prediction: Prediction, cohort: Cohort, notes: Notes) -> None:
    if prediction.competing is None or (cohort._observed.status == COMPETING).any():
        return
    # With more than 10 expected, chance does not explain that there is none.
    if prediction.risk_at(cohort.horizon, cause=COMPETING)[cohort.is_control].sum() > 10:
        notes.caution(
            "no_competing_events",
            f"Model {name!r} predicts a competing event, but the data hold none. If such events are coded as "
            "censoring, the observed risk is overstated: give them their own code (2, or --competing-value).",
        )


def _sign_of_survival(risk: Floats, mean: float, crude: float, cohort: Cohort) -> str | None:
    contrast = _case_contrast(risk, mean, cohort)
    gap = abs(mean - crude)
    mirrored = gap > 0.2 and abs(1 - mean - crude) < gap / 2
    if contrast < -2.5 or (mirrored and contrast < 0):
        return "gives lower risks to those who have the event than to the others"
    if mirrored and contrast < 2 and gap > 0.5:
        return f"predicts a mean risk of {percent(mean)}, which is near the share who do not have the event"
    return None


def _survival_remedy(settings: Settings) -> str:
    if settings.risk_scale.startswith("survival"):
        return "Its values were read as survival. If they are risks, leave survival out of --risk-scale"
    scale = "survival-percent" if settings.risk_scale == "percent" else "survival"
    return f"Nothing was flipped. If its values are survival rather than risk, give --risk-scale {scale}"


def _case_contrast(risk: Floats, mean: float, cohort: Cohort) -> float:
    """By how many standard errors the cases' mean risk is above the others'.

    Weighted, because a sample that favours non-cases at high risk would otherwise reverse it.
    """
    case, weight = cohort.is_case, cohort.weight
    variance = float(weight @ (risk - mean) ** 2) / cohort.size
    if case.all() or variance <= 1e-12 * mean**2:
        return 0.0
    share = weight / np.where(case, weight @ case, -(weight @ ~case))
    return float(share @ risk / np.sqrt(variance * (share @ share)))
