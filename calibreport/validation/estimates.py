"""The results as one tidy table: `estimates.csv`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..estimators import CalibrationOverTime, Difference, Estimate, FollowUp, HypothesisTest
from ..estimators.results import NOT_FOLLOWED
from .results import ModelResults, Subgroup, Subgroups

COLUMNS = ("model", "subgroup", "measure", "at", "estimate", "se", "lower", "upper", "df", "p_value", "note")

Value: TypeAlias = Estimate | HypothesisTest | Difference | float
Entry: TypeAlias = tuple[str, str | float, Value]

_STANDING_NOTES = {
    "oe_risk_to_censoring": "fair for rare events only",
    **dict.fromkeys(("oe_known_status", "oe_risk_to_exit", "oe_net_risk_to_exit"), "biased upward"),
}


def estimates_table(
    follow_up: FollowUp, models: Mapping[str, ModelResults], subgroups: Sequence[Subgroups]
) -> pd.DataFrame:
    """`subgroup` is "column=level", or the column alone for its test. `at` is text, as it is in the file."""
    rows = []
    for name, model in models.items():
        entries = [*_counts(follow_up), *_calibration(model), *_discrimination(model)]
        rows += [_row(name, "", *entry) for entry in entries]
        for column in subgroups:
            for level in column.levels:
                rows += [
                    _row(name, f"{column.column}={level.level}", *each) for each in _subgroup(level, name)
                ]
            rows.append(_row(name, column.column, "oe_heterogeneity", "", column.equal_oe[name]))
    return pd.DataFrame(rows, columns=list(COLUMNS))


def _row(model: str, subgroup: str, measure: str, at: str | float, value: Value) -> tuple[object, ...]:
    keys = model, subgroup, measure, at if isinstance(at, str) else f"{at:.12g}"
    if isinstance(value, HypothesisTest):
        return *keys, value.statistic, *[math.nan] * 3, float(value.df), value.p_value, value.note
    p_value = math.nan
    if isinstance(value, Difference):
        p_value, value = value.p_value, value.difference
    elif not isinstance(value, Estimate):
        value = Estimate(float(value), note="not estimable: what it rests on is not" * math.isnan(value))
    note = "; ".join(filter(None, [value.note, _STANDING_NOTES.get(measure)]))
    return *keys, value.estimate, value.se, value.lower, value.upper, value.df, p_value, note


def _counts(follow_up: FollowUp) -> Iterator[Entry]:
    yield "people", "", follow_up.people.rows
    yield "people_represented", "", follow_up.people.represented
    yield "cases", "", follow_up.cases.rows
    yield "competing_events", "", follow_up.competing.rows


def _calibration(model: ModelResults) -> Iterator[Entry]:
    overall, groups, line, smooth = model.overall, model.groups, model.line, model.smooth
    yield from _named(overall, "observed_risk", "expected_risk")
    for measure, method in overall.methods.items():
        yield measure, "", method.ratio
    for measure, method in overall.methods.items():
        yield "observed_events", measure, method.observed
        yield "expected_events", measure, method.expected
    yield from _named(
        overall, "unknown_status_share", "correction_c0", "correction_c0_approximate", "correction_c1"
    )
    for group in groups.groups:
        yield "group_observed_risk", group.number, group.observed_risk
        yield "group_expected_risk", group.number, group.expected_risk
        yield "group_oe_incidence", group.number, group.oe_incidence
        yield "group_oe_hazard", group.number, group.oe_hazard.ratio
    yield from _named(groups, "gof_wald", "gof_poisson", "gof_hosmer_lemeshow")
    yield "calibration_intercept", "", line.intercept
    yield "calibration_slope", "", line.slope
    yield "calibration_free_intercept", "", line.free_intercept
    yield "calibration_joint_test", "", line.joint_test
    yield from _named(smooth, "ici", "e50", "e90", "emax")
    for term in model.poisson.terms:
        yield "poisson_term", term.name, term.adjusted
    yield "poisson_category_test", "", model.poisson.category_test
    yield "poisson_slope", "", model.poisson_slope
    yield from _over_time(model.over_time["cohort"])


def _over_time(panels: CalibrationOverTime) -> Iterator[Entry]:
    places = np.searchsorted(panels.times, panels.interval_ends).tolist()
    for measure in ("observed_hazard", "expected_hazard", "observed_net_risk", "expected_net_risk"):
        along = getattr(panels, measure)
        for end, place in zip(panels.interval_ends.tolist(), places, strict=True):
            if isinstance(along, np.ndarray):
                value = float(along[place])
                yield measure, end, Estimate(value, note=NOT_FOLLOWED * math.isnan(value))
            else:
                yield measure, end, along.point(place)


def _discrimination(model: ModelResults) -> Iterator[Entry]:
    yield "auc", "", model.roc.auc
    yield from _keyed("auc_partial", model.roc.partial_auc)
    for place, end in enumerate(model.auc_over_time.x.tolist()):
        yield "auc_over_time", end, model.auc_over_time.point(place)
    yield from _keyed("case_risk_percentile", model.roc.case_risk_percentiles)
    yield "c_harrell", "", model.concordance.harrell
    yield "c_uno", "", model.concordance.uno
    yield from _named(model.groups, "observed_relative_risk", "auc_grouped", "risk_sd")
    yield from _keyed("pcf", model.concentration.pcf)
    yield from _keyed("pnf", model.concentration.pnf)
    yield "ipcf", "", model.concentration.ipcf
    yield "brier", "", model.brier.score
    yield "brier_scaled", "", model.brier.scaled
    for row in model.accuracy.rows:
        for measure in ("sensitivity", "specificity", "ppv", "npv", "pcc"):
            yield measure, row.threshold, getattr(row, measure)
    yield from _keyed("net_benefit", model.net_benefit.at)
    yield "censoring_rate_ratio", "", model.censoring_by_risk
    for measure, difference in model.differences.items():
        yield f"{measure}_difference", "", difference


def _subgroup(level: Subgroup, model: str) -> Iterator[Entry]:
    own = level.models[model]
    yield "people", "", level.people
    yield "people_represented", "", level.represented
    yield "cases", "", level.cases
    yield from _named(own, "observed_risk", "expected_risk", "oe_incidence")
    yield "oe_hazard", "", own.oe_hazard.ratio
    yield from _named(own, "calibration_intercept", "calibration_slope", "auc", "brier")


def _named(result: object, *measures: str) -> Iterator[Entry]:
    return ((measure, "", getattr(result, measure)) for measure in measures)


def _keyed(measure: str, estimates: Mapping[float, Estimate]) -> Iterator[Entry]:
    return ((measure, at, estimate) for at, estimate in estimates.items())
