"""Cautions, remarks and notes are sentences, which may hold a count or a person's value."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..data.inputs import Notice
from ..errors import InputError
from ..estimators import Curve, Estimate, HypothesisTest
from ..settings.options import Settings
from .records import Record, mapped

# These tell of the file's layout, the options or a model, and of no person. Any other code is withheld.
_HARMLESS = frozenset(
    """
    sheet format durations decimal-comma date-order excel-serials months-only two-digit-years row-names
    entry event_dates entry_resets_time all_sampled risk_set_scale small_weights count_weights unmarked
    calendar_years prediction_day prediction_times pattern_unit other_time risk_scale risk_time
    before_predictions interpolated same_predictions constant_time coarse_times score_reversed
    no_competing_events event_name event_label recalibrated model_outcome model_net model_no_time
    model_last_day model_unit model_units model_columns model_entry model_rates_unused model_rates_carried
    last_at_risk few_clusters few_replicates dependent_censoring censoring_by_centre further_horizon
    small_centres smooth_curve
    """.split()  # noqa: SIM905
)
_WITHOUT_NUMBERS = {
    "few_cases": "There are few cases, so estimates are imprecise, and intervals and tests are approximate.",
    "few_at_horizon": "Few people are still followed and event-free at the horizon. The results there rest "
    "on few; an earlier horizon would be more reliable.",
    "few_in_stratum": "In one censoring stratum, few are still followed at the horizon, so intervals can be "
    "too narrow. The O/E by cumulative hazard and the Cox slope are not affected.",
    "few_early": "Entry is delayed, and early on few are under observation, so the risks from time zero are "
    "unreliable. The O/E by cumulative hazard is not affected.",
    "start_not_observed": "In a part of the cohort nobody is observed from the start, so O/E, the "
    "calibration slope and the AUC may be biased. The Poisson table needs no weights.",
    "horizon_not_reached": "In a part of the cohort nobody is followed to the horizon, so the measures there "
    "may be biased. Rely on the O/E by cumulative hazard (oe_hazard), or choose an earlier horizon.",
    "excluded": "Some rows were left out, for all models alike. If they differ from the rest, the results "
    "may be biased.",
    "outside_range": "Some people are outside the range for which a model holds, and are left out of every "
    "analysis. The results describe the others.",
    "model_excluded": "A model gives no prediction for some rows.",
    "zero_time": "Follow-up times of zero were kept.",
    "certain_risks": "Predicted risks of exactly 0 or 1 were kept. Only inside logarithms are they moved in.",
    "delayed_entry": "Some people came under observation after time zero, and were at risk only from then.",
    "imputations": "The file stacks imputed data sets; the counts here are for one set.",
    "prevalence": "Those with and without the outcome were weighted to the stated prevalence, which was "
    "taken as known: it is the observed risk, and no interval allows for error in it.",
    "reweighted": "Some sampled people have no prediction. The others were weighted up in their place, which "
    "is right if predictions are missing at random.",
    "repeated_rows": "People may have several rows each. Each row was taken for a person.",
}
_HOW_TO_READ = (
    "as it may tell of a few people. To read it, run the report without --min-count and --round-to, and keep "
    "that run inside the secure environment."
)
# A note that holds a digit, and is not one of these, is dropped.
_HARMLESS_NOTES = re.compile(
    r"not estimable: there are fewer than \d+ (cases|people)"
    r"|[^\d]*\(in \d+ of \d+ imputations\)"
    r"|interval from the [\d,]+ of [\d,]+ replicates that gave a value"
    r"|neighbours merged into \d+ of \d+ groups, so that each has \d+ cases"
    r"|interval supposes a right model, and is \S+ to \S+ otherwise"
    r"|without .*, whose O/E has no standard error"
    r"|[^\d]*"
)


def protected_notices(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(dict.fromkeys(map(_protected, notices)))


def _protected(notice: Notice) -> Notice:
    if notice.code in _HARMLESS:
        return notice
    unknown = f"A message of the kind {notice.code!r} is withheld, {_HOW_TO_READ}"
    return Notice(notice.code, _WITHOUT_NUMBERS.get(notice.code, unknown))


@contextmanager
def protected_errors(settings: Settings) -> Iterator[None]:
    """An error goes to the terminal and into a study's report. One that tells of people has a number."""
    try:
        yield
    except InputError as problem:
        if settings.is_protected and re.search(r"(?<!\w)\d", str(problem)):
            raise InputError(f"The data were refused. The reason is withheld, {_HOW_TO_READ}") from None
        raise


def protected_note(note: str) -> str:
    return note if _HARMLESS_NOTES.fullmatch(note) else "a note is withheld, as it may hold a small count"


def with_protected_notes(tree: Record) -> Record:
    def change(leaf: Any) -> Any:
        has_note = isinstance(leaf, Estimate | Curve | HypothesisTest) and leaf.note
        return replace(leaf, note=protected_note(leaf.note)) if has_note else leaf

    return mapped(tree, change, (Estimate, Curve, HypothesisTest))
