"""The sampling design that the settings state, checked against the data."""

from dataclasses import replace

import numpy as np

from ..._arrays import Bools, Floats, Ints
from ...errors import InputError, listing
from ...settings.options import Settings
from ..cohort import TIME_TOLERANCE
from ..design import Design
from ..inputs import Sampling
from ..timeline import EVENT
from .follow_up import FollowUp
from .marks import known_levels, read_marks
from .rows import Rows, chosen
from .sample import Sample
from .strata import case_cohort, two_stage
from .variables import read_variable
from .wording import Notes, counted, span


def draw_sample(follow_up: FollowUp, predicted: Bools, settings: Settings, notes: Notes) -> Sample:
    """Of people whose time and status are known."""
    if not predicted.any():
        raise InputError("No row has a follow-up time, an event code and every model's predictions.")
    if settings.weight:
        sample = _weighted(follow_up.rows, predicted, settings, notes)
    elif settings.controls_per_case:
        sample = _nested_case_control(follow_up, predicted, settings, notes)
    elif settings.subcohort:
        sample = case_cohort(follow_up, predicted, settings, notes)
    elif settings.sampled or settings.stratum:
        sample = two_stage(follow_up, predicted, settings, notes)
    else:
        return Sample(chosen(predicted), unpredicted=len(predicted) - int(np.count_nonzero(predicted)))
    if not sample.has_whole or sample.design is None:
        return sample
    used = np.zeros(len(predicted), dtype=bool)
    used[slice(None) if sample.people is None else sample.people] = True
    if ignored := np.count_nonzero(predicted & ~used):
        notes.remark(
            "unsampled_predictions",
            f"{counted(ignored, 'person', 'people')} outside the sample had predictions, which were not used.",
        )
    _caution_misfit(sample.design, used, follow_up, settings, notes)
    if not settings.rake:
        return sample
    columns = tuple(dict.fromkeys(follow_up.rows.find(written, "rake") for written in settings.rake))
    design = _raked(sample.design, used, follow_up.rows, columns, notes)
    return replace(sample, design=design, sampling=replace(sample.sampling, raked_on=columns))


def _weighted(rows: Rows, predicted: Bools, settings: Settings, notes: Notes) -> Sample:
    drawn = (
        read_marks(rows, settings, "sampled", notes) if settings.sampled else np.ones(len(rows), dtype=bool)
    )
    column, sample = rows.find(settings.weight, "weight"), rows.take(chosen(drawn))
    weight, subject = sample.numbers(column), f"The --weight column {column!r}"
    remedy = "Every sampled person needs a positive weight, 1 / their probability of being sampled."
    if not settings.sampled:
        remedy += " If the file holds the unsampled too, mark the sample with --sampled."
    sample.refuse(np.isnan(weight), f"{subject} is missing", remedy)
    sample.refuse(weight <= 0, f"{subject} is not positive", remedy, showing=[column])
    _refuse_unpredicted(rows, drawn & ~predicted, "--weight", "remove them and raise the others' weights")
    if weight.max() <= 1 and weight.min() < weight.max():
        notes.caution(
            "small_weights",
            f"No weight in column {column!r} is above 1. If these are probabilities of being sampled, give "
            "their inverses instead.",
        )
    design = Design.weighted(weight, sampled=drawn if settings.sampled else None)
    return Sample(
        chosen(drawn), design, Sampling("weighted"), bool(settings.sampled), len(rows) - len(sample)
    )


def _refuse_unpredicted(rows: Rows, unpredicted: Bools, design: str, remedy: str) -> None:
    rows.refuse(
        unpredicted,
        "A sampled person has no prediction",
        f"Leaving them out would bias the results, and {design} has no strata in which others could stand "
        f"for them. Fill in or impute the predictions (--imputation), or {remedy}.",
    )


def _nested_case_control(follow_up: FollowUp, predicted: Bools, settings: Settings, notes: Notes) -> Sample:
    rows, time, controls = follow_up.rows, follow_up.time, int(settings.controls_per_case or 0)
    drawn = read_marks(rows, settings, "sampled", notes)
    case = _index_cases(follow_up, drawn, settings, notes)
    _refuse_unpredicted(
        rows,
        drawn & ~predicted,
        "a nested case-control design",
        "give weights that allow for them with --weight",
    )
    cases, others = int(np.count_nonzero(case)), int(np.count_nonzero(drawn & ~case))
    if not 0 < others <= controls * cases:
        raise InputError(
            f"Column {settings.sampled!r} marks {counted(cases, 'case')} and {counted(others, 'control')}, which "
            f"--controls-per-case {controls} cannot give. Check that number, and mark both cases and controls."
        )
    matching = _matching_sets(rows, settings)
    first_case = np.full(matching.max() + 1, np.inf)
    np.minimum.at(first_case, matching[case], time[case])
    rows.refuse(
        drawn & (time < first_case[matching] - 1e-10 * time.max()),
        f"A sampled control was not at risk when any {'matching ' * bool(settings.match)}case occurred",
        "Check --sampled and --match. Risk sets are by time since entry, and matching is on equal values; "
        "for other schemes, give the weights with --weight.",
    )
    design = Design.nested_case_control(
        time, case, sampled=drawn, controls_per_case=controls, matching=matching if settings.match else None
    )
    return Sample(chosen(drawn), design, Sampling("nested-case-control"), True, len(rows) - cases - others)


def _index_cases(follow_up: FollowUp, drawn: Bools, settings: Settings, notes: Notes) -> Bools:
    """The cases for whom controls were drawn: all, or those up to a time that is not before the horizon."""
    time = follow_up.time
    case: Bools = follow_up.status == EVENT
    left_out = case & ~drawn
    if not left_out.any():
        return case
    late = case & (time >= time[left_out].min())
    # After the study closed, a case is in the sample only by having been someone's control.
    as_control = np.count_nonzero(drawn & ~case) / max(np.count_nonzero(~case), 1)
    too_many = np.count_nonzero(late & drawn) > 3 + np.count_nonzero(late) * (1 + as_control) / 2
    if too_many or time[late].min() <= settings.horizon_time * (1 + TIME_TOLERANCE):
        follow_up.rows.refuse(
            left_out,
            f"A nested case-control study samples every case, but column {settings.sampled!r} leaves one out",
            "Mark every case, at least up to the horizon. If cases were sampled too, give weights with --weight.",
        )
    notes.remark(
        "late_cases",
        f"Cases from {span(time[late].min(), settings.unit)} on were not sampled as cases, and are represented "
        "by the controls.",
    )
    return case & ~late


def _matching_sets(rows: Rows, settings: Settings) -> Ints:
    matching = np.zeros(len(rows), dtype=np.intp)
    for written in settings.match:
        levels = known_levels(rows, written, "match")
        matching = matching * len(levels.texts) + levels.codes
        if matching.max() >= len(rows):
            matching = np.unique(matching, return_inverse=True)[1]
    return matching


def _caution_misfit(
    design: Design, used: Bools, follow_up: FollowUp, settings: Settings, notes: Notes
) -> None:
    """With the right design, the weighted sample has about the cohort's people and cases."""
    case = (follow_up.status == EVENT) & (follow_up.time <= settings.horizon_time * (1 + TIME_TOLERANCE))
    for what, counts in (("people", np.ones(len(used), dtype=bool)), ("cases", case)):
        influence, known = counts[used].astype(np.float64), np.count_nonzero(counts)
        represented = float(design.weight @ influence)
        # The known count bounds the variance from below, which a sample with few cases understates.
        variance = max(design.variance(influence), known * float(design.weight.mean()) * (what == "cases"))
        if abs(represented - known) > max(4 * np.sqrt(variance), 0.05 * known):
            notes.caution(
                "design_misfit",
                f"The weighted sample stands for {represented:,.0f} {what}, but the cohort has {known:,}: more "
                "than chance explains. Check the design's options; whatever the sampling depended on, such as "
                "the event, must be in the strata or the weights.",
            )
            return


def _raked(design: Design, used: Bools, rows: Rows, columns: tuple[str, ...], notes: Notes) -> Design:
    auxiliary = np.column_stack([_auxiliary(rows, column, used, notes) for column in columns])
    try:
        return design.raked(auxiliary, sampled=used)
    except InputError as error:
        raise InputError(f"--rake {','.join(columns)}: {error}") from None


def _auxiliary(rows: Rows, column: str, used: Bools, notes: Notes) -> Floats | Bools:
    """A numeric column as it is, and any other as indicators of its levels."""
    variable, subject = read_variable(rows, column, "rake", notes), f"The --rake column {column!r}"
    remedy = "It must be known for the whole cohort, sampled or not."
    if variable.numbers is not None:
        rows.refuse(np.isnan(variable.numbers), f"{subject} is missing", remedy)
        return variable.numbers
    codes = np.asarray(variable.codes)
    rows.refuse(codes < 0, f"{subject} is missing", remedy)
    sampled = np.bincount(codes[used], minlength=len(variable.levels))
    if unseen := [level for level, count in zip(variable.levels, sampled, strict=True) if not count]:
        raise InputError(
            f"{subject} has {listing(map(repr, unseen))} in the cohort but not in the sample, so no weights can "
            "reproduce its totals. Merge rare levels."
        )
    return np.asarray(codes[:, None] == np.arange(1, len(variable.levels)))
