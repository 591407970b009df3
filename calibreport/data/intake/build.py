"""The steps from a table to `Inputs`: people, follow-up, predictions, exclusions, design and their record."""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from ..._arrays import Ints
from ...errors import InputError
from ...settings.options import Settings
from ..cohort import Cohort
from ..design import Design
from ..inputs import Audit, DataSet, Eligibility, Inputs, SuppliedRisks
from ..table import InputTable
from .designs import Sample, draw_sample
from .eligibility import within_range
from .follow_up import FollowUpColumns, check_horizons, read_follow_up
from .follow_up.plausibility import check_events, note_follow_up
from .groupings import read_censoring_strata, read_centres, read_clusters
from .labels import column_labels
from .named_columns import ONE_COLUMN, named_columns, with_names_resolved
from .people import data_set_rows
from .predictions import find_models, find_source, lacks_prediction, read_predictions
from .predictions.by_horizon import for_horizon
from .predictions.plausibility import note_predictions
from .repeats import caution_repeats
from .requirements import check_with_models
from .rows import chosen
from .variables import read_variables
from .wording import Notes, counted, percent

NO_PREDICTION = "missing prediction"
NOT_SAMPLED = "not in the sample"
OUT_OF_RANGE = "outside a model’s range"


def build_inputs(
    table: InputTable, settings: Settings, supplied: Mapping[str, SuppliedRisks] = MappingProxyType({})
) -> Inputs:
    """Check a table against its settings. `supplied` predictions are treated as risk columns are."""
    settings, file, notes = with_names_resolved(table, settings), table, Notes()
    check_with_models(settings, supplied)
    named = [(option, table.find(written, option)) for option, written in named_columns(settings, table)]
    if not len(table):
        raise InputError(f"{table.name or 'The data'} has no rows, so there is nothing to validate.")
    source = find_source(table, settings, notes)
    tables = [file] if source is None or source.table is file else [file, source.table]
    if source is not None and source.first_rows is not None:
        table = table.take(source.first_rows)
        supplied = {name: _in_rows(risks, source.first_rows) for name, risks in supplied.items()}
    sets = data_set_rows(table, settings, notes)
    rows_read = len(sets[0])
    follow_up, followed, excluded, event_codes = read_follow_up(sets[0], settings, notes)
    models = find_models(table, source, settings, supplied, notes)
    origins = {name: model.origin for name, model in models.items()}
    used = [
        *(column for _, column in named),
        *(column for model in models.values() for column in model.names),
    ]
    join = None if source is None else source.join(sets[0], settings, notes)
    lacking = lacks_prediction(models, sets[0])

    sets = [rows.take(chosen(followed)) for rows in sets]
    ranges = [risks.eligibility for risks in supplied.values() if risks.eligibility]
    eligible = within_range(ranges, sets, settings, notes)
    predicted = ~np.logical_or.reduce([rows.pick(lacking) for rows in sets])
    check_horizons(follow_up.time, sets[0], settings)
    sample = draw_sample(follow_up, eligible, predicted, settings, notes)
    follow_up, sets = follow_up.take(kept := chosen(eligible)), [rows.take(kept) for rows in sets]
    check_horizons(follow_up.time, sets[0], settings, " of those within the model's range")
    excluded[OUT_OF_RANGE] = len(eligible) - len(follow_up.time)
    excluded |= {NOT_SAMPLED: sample.unsampled, NO_PREDICTION: sample.unpredicted}
    _caution_missing(excluded, rows_read, notes)

    sets = [rows.take(sample.people) for rows in sets]
    by, described = (read_variables(sets, settings, option, notes) for option in ("by", "describe"))
    centre = read_centres(sets[0], settings, notes)
    predictions = read_predictions(models, sets, notes)
    del models, source  # Where rows were left out, this frees the uncut risks before the cohort is sorted.
    further = [
        {
            horizon: for_horizon(each, horizon, supplied, settings)
            for horizon in settings.further_horizon_times
        }
        for each in predictions
    ]
    predictions = [for_horizon(each, settings.horizon_time, supplied, settings) for each in predictions]
    cohort = _cohort(follow_up, sample, settings, notes)
    check_events(cohort, settings, event_codes)
    note_predictions(cohort, predictions[0], supplied, settings, notes)
    note_follow_up(cohort._observed, settings, notes)
    first = next(iter(predictions[0].values()))
    caution_repeats(sets[0], cohort, first._ranked_by(cohort.horizon), settings, notes)
    labels = column_labels(tables, settings, used, notes)
    audit = Audit(
        file_name=file.name,
        checksum=file.checksum,
        rows_read=rows_read,
        excluded={reason: count for reason, count in excluded.items() if count},
        event_codes=event_codes,
        sampling=sample.sampling,
        remarks=(*dict.fromkeys(remark for each in tables for remark in each.remarks), *notes.remarks),
        cautions=(*(caution for each in tables for caution in each.cautions), *notes.cautions),
        join=join,
        columns={option: column for option, column in named if option in ONE_COLUMN},
        labels=labels,
    )
    return Inputs(cohort, tuple(map(DataSet, predictions, by, described, further)), origins, audit, centre)


def _in_rows(risks: SuppliedRisks, rows: Ints) -> SuppliedRisks:
    ranges = risks.eligibility and Eligibility(
        risks.eligibility.outside[rows], risks.eligibility.undecided[rows]
    )
    competing = None if risks.competing is None else risks.competing[rows]
    return replace(risks, risk=risks.risk[rows], competing=competing, eligibility=ranges)


def _caution_missing(excluded: Mapping[str, int], rows_read: int, notes: Notes) -> None:
    missing = {reason: count for reason, count in excluded.items() if count and reason.startswith("missing")}
    if count := sum(missing.values()):
        rows = rows_read - sum(excluded.values()) + count
        reasons = ", ".join(f"{each:,} for a {reason}" for reason, each in missing.items())
        notes.caution(
            "excluded",
            f"{count:,} of {counted(rows, 'row')} ({percent(count / rows)}) "
            f"{'was' if count == 1 else 'were'} left out, for all models alike: {reasons}. If they "
            "differ from the rest, the results may be biased.",
        )


def _cohort(follow_up: FollowUpColumns, sample: Sample, settings: Settings, notes: Notes) -> Cohort:
    own, design, whole = follow_up.take(sample.people), sample.design, None
    if sample.people is not None:
        whose = " of those with predictions" if design is None else " in the sample"
        check_horizons(own.time, own.rows, settings, whose)
    if settings.cluster is not None:
        design = (design or Design.whole_cohort(len(own.time))).clustered(read_clusters(own.rows, settings))
    elif design is not None and sample.people is not None and sample.has_whole and not settings.delayed_entry:
        if settings.censoring_by is None:
            whole = _as_cohort(follow_up, settings, notes)
            return whole._take(sample.people, design, whole)
        # Strata that were recorded in the sample alone say nothing of the others.
        if follow_up.rows.levels(follow_up.rows.find(settings.censoring_by, "censoring_by")).codes.min() >= 0:
            whole = _as_cohort(follow_up, settings, Notes())
    return _as_cohort(own, settings, notes, design=design, whole=whole)


def _as_cohort(follow_up: FollowUpColumns, settings: Settings, notes: Notes, **sampling: Any) -> Cohort:
    if settings.is_binary:
        return Cohort.binary(follow_up.status, **sampling)
    return Cohort(
        follow_up.time,
        follow_up.status,
        horizon=settings.horizon_time,
        risk_type=settings.risk_type,
        potential_time=follow_up.potential,
        delayed_entry=follow_up.delayed_entry,
        censoring_strata=read_censoring_strata(follow_up.rows, settings, notes)
        if settings.censoring_by
        else None,
        **sampling,
    )
