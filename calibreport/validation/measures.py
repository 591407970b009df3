"""The table of measures.

It drives the run, the progress bar, `estimates.csv`, the comparisons, the subgroups and the pooling.
Neighbours in this order share work.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from .. import estimators as est
from .._arrays import sums_by
from ..data.cohort import Cohort
from ..data.prediction import Prediction, Ranking
from ..data.timeline import COMPETING, EVENT
from ..estimators.calibration.curve import fitted_line
from ..estimators.calibration.overall import STANDING
from ..estimators.calibration.recalibration import recalibration
from ..estimators.results import NOT_FOLLOWED
from .declaration import Counts, Measure, MeasureRow, Needs, Uses, Where
from .plan import ModelPlan

_RISKS_IN_TIME = Needs.RISKS | Needs.FOLLOW_UP
_HAZARD = Uses.TIME_COURSE | Uses.LINK
_EVERYWHERE = ~Where(0)
_DECISIONS = Where.COHORT | Where.SUBGROUPS | Where.FURTHER_HORIZONS
_STANDING_NOTES = {"rare events": "fair for rare events only", "biased": "biased upward"}


def _plain(estimator: Callable[[Cohort, Prediction], Any]) -> Callable[[Cohort, Prediction, ModelPlan], Any]:
    return lambda cohort, prediction, _: estimator(cohort, prediction)


def _named(*ids: str, **more: Any) -> Iterator[MeasureRow]:
    """Rows whose ids are their fields' names."""
    return (MeasureRow(each, each, **more) for each in ids)


def _each(items: str, at: str, value: str) -> Callable[[Any], dict[Any, Any]]:
    return lambda result: dict(map(attrgetter(at, value), attrgetter(items)(result)))


def _methods(field: str) -> Callable[[est.OverallCalibration], dict[str, float]]:
    return lambda overall: {name: getattr(method, field) for name, method in overall.methods.items()}


def _method(name: str, overall: est.OverallCalibration) -> est.ObservedExpected | None:
    return overall.methods.get(name)


def _points(curve: est.Curve) -> dict[float, est.Estimate]:
    return {x: curve.point(place) for place, x in enumerate(curve.x.tolist())}


def _at_ends(field: str, panels: est.CalibrationOverTime) -> dict[float, est.Estimate]:
    along, places = getattr(panels, field), np.searchsorted(panels.times, panels.interval_ends).tolist()
    if isinstance(along, est.Curve):
        points = [along.point(place) for place in places]
    else:
        points = [est.Estimate(each, note=NOT_FOLLOWED * math.isnan(each)) for each in along[places].tolist()]
    return dict(zip(panels.interval_ends.tolist(), points, strict=True))


def _over_time(cohort: Cohort, prediction: Prediction, plan: ModelPlan) -> dict[str, est.CalibrationOverTime]:
    """For the cohort, and for its top and bottom risk group."""
    panels = partial(est.calibration_over_time, interval=plan.ends_to_until, until=plan.until)
    results = {"cohort": panels(cohort, prediction)}
    if len(plan.groups) > 1:
        group = plan.groups.of_people(prediction._ranking(cohort.horizon))
        for name, number in (("top", len(plan.groups) - 1), ("bottom", 0)):
            members = np.flatnonzero(group == number)
            results[name] = panels(cohort._part(members), prediction.take(members))
    return results


def _banded(cohort: Cohort, prediction: Prediction, plan: ModelPlan) -> Prediction:
    """With the mean of their band in place of each person's value, if the plan has bands."""
    if plan.bands is None:
        return prediction
    band = plan.bands.of_people(prediction._ranking(cohort.horizon))
    sizes = sums_by(band, cohort.weight, len(plan.bands))
    sums = sums_by(band, cohort.weight * prediction._ranked_by(cohort.horizon), len(sizes))
    means, rank = sums[sizes > 0] / sizes[sizes > 0], (np.cumsum(sizes > 0) - 1)[band]
    banded = Prediction._of_checked(means[rank, None], np.array([cohort.horizon]), None)
    banded.is_score = prediction.is_score
    banded._rankings[cohort.horizon] = Ranking(means, rank, prediction.is_score)
    return banded


def _roc(cohort: Cohort, prediction: Prediction, plan: ModelPlan) -> est.Roc:
    found = est.roc(cohort, _banded(cohort, prediction, plan))
    return found if plan.bands is None else replace(found, auc=est.auc(cohort, prediction))


def _concentration(cohort: Cohort, prediction: Prediction, plan: ModelPlan) -> est.Concentration:
    if plan.bands is None:
        return est.concentration(cohort, prediction)
    area = est.concentration(cohort, prediction, pcf=(), pnf=()).ipcf
    return replace(est.concentration(cohort, _banded(cohort, prediction, plan)), ipcf=area)


def _incidence(
    cohort: Cohort, prediction: Prediction, plan: ModelPlan
) -> tuple[est.CumulativeIncidence, ...]:
    causes = (EVENT,) if prediction.competing is None else (EVENT, COMPETING)
    return tuple(
        est.cumulative_incidence(cohort, prediction, cause=cause, at=plan.incidence_at) for cause in causes
    )


def _group_rows(prefix: str, groups: str) -> tuple[MeasureRow, ...]:
    of_groups = partial(_each, groups, "number")
    return (
        MeasureRow(f"{prefix}_observed_risk", of_groups("observed_risk"), "logit"),
        MeasureRow(f"{prefix}_expected_risk", of_groups("expected_risk"), "logit", needs=Needs.RISKS),
        MeasureRow(f"{prefix}_oe_incidence", of_groups("oe_incidence"), "log", needs=Needs.RISKS),
        MeasureRow(f"{prefix}_oe_hazard", of_groups("oe_hazard"), "log", needs=_RISKS_IN_TIME, uses=_HAZARD),
    )


_LINE_ROWS = (
    # A slope can be zero or negative, and is closest to normal between cohorts as it is (Snell et al. 2018).
    MeasureRow("calibration_slope", "slope", uses=Uses.LINK, pooled_as="Calibration slope"),
    MeasureRow("calibration_free_intercept", "free_intercept", uses=Uses.LINK),
)

MEASURES = (
    Measure(
        "observed_risk",
        lambda cohort, *_: est.observed_risk(cohort),
        (MeasureRow("observed_risk", scale="logit"),),
        needs=Needs.RANKING,
        counts=Counts.OUTCOMES,
        where=_EVERYWHERE,
        runs_first=True,
    ),
    Measure(
        "expected_risk",
        _plain(est.expected_risk),
        (MeasureRow("expected_risk", scale="logit"),),
        needs=Needs.RISKS,
        counts=Counts.PEOPLE,
        where=_EVERYWHERE,
        runs_first=True,
    ),
    Measure(
        "oe_incidence",
        _plain(est.oe_incidence),
        (MeasureRow("oe_incidence", scale="log", pooled_as="O/E"),),
        needs=Needs.RISKS,
        counts=Counts.OUTCOMES,
        where=_EVERYWHERE,
        runs_first=True,
    ),
    Measure(
        "oe_hazard",
        _plain(est.oe_hazard),
        (MeasureRow("oe_hazard", scale="log", uses=_HAZARD),),
        needs=_RISKS_IN_TIME,
        counts=Counts.OUTCOMES,
        where=_DECISIONS,
        runs_first=True,
    ),
    Measure(
        "overall",
        _plain(est.overall_calibration),
        (
            *(
                MeasureRow(
                    name,
                    partial(_method, name),
                    "log",
                    uses=Uses.NOTHING if name == "oe_known_status" else Uses.TIME_COURSE,
                    note=_STANDING_NOTES.get(standing, ""),
                )
                for name, standing in STANDING.items()
                if standing != "recommended"
            ),
            MeasureRow("observed_events", _methods("observed")),
            MeasureRow("expected_events", _methods("expected")),
            *_named("unknown_status_share", needs=Needs.FOLLOW_UP),
            *_named("correction_c0", "correction_c0_approximate", "correction_c1", needs=Needs.FOLLOW_UP),
        ),
        needs=Needs.RISKS,
        counts=Counts.OUTCOMES,
        is_heavy=True,
    ),
    Measure(
        "groups",
        lambda cohort, risks, plan: est.group_calibration(cohort, risks, groups=plan.groups),
        (
            *_group_rows("group", "groups"),
            *_named("gof_wald", "gof_hosmer_lemeshow", needs=Needs.RISKS),
            *_named("gof_poisson", needs=_RISKS_IN_TIME, uses=_HAZARD),
            *_named("observed_relative_risk", "risk_sd", scale="log"),
            *_named("auc_grouped", scale="logit"),
        ),
        needs=Needs.RANKING,
        counts=Counts.GROUPS,
        where=Where.COHORT | Where.FURTHER_HORIZONS,
        is_heavy=True,
    ),
    Measure(
        "poisson_slope",
        lambda cohort, risks, plan: est.poisson_slope(cohort, risks, until=plan.until),
        (MeasureRow("poisson_slope", uses=_HAZARD),),
        needs=_RISKS_IN_TIME,
        counts=Counts.FIT,
    ),
    Measure(
        "line",
        _plain(est.calibration_line),
        (
            MeasureRow("calibration_intercept", "intercept", uses=Uses.LINK),
            *_LINE_ROWS,
            MeasureRow("calibration_joint_test", "joint_test", uses=Uses.LINK),
        ),
        needs=Needs.RISKS,
        counts=Counts.FIT,
        where=~Where.CENTRES,
    ),
    Measure(
        "fitted_line",
        _plain(fitted_line),
        _LINE_ROWS,
        needs=Needs.RISKS,
        counts=Counts.FIT,
        where=Where.CENTRES,
    ),
    Measure(
        "smooth",
        lambda cohort, risks, plan: est.smooth_calibration(cohort, risks, knots=plan.knots, at=plan.curve_at),
        (*_named("ici", "e50", "e90", "emax", uses=Uses.LINK),),
        needs=Needs.RISKS,
        counts=Counts.SMOOTH,
        where=Where.COHORT | Where.FURTHER_HORIZONS,
    ),
    Measure(
        "recalibration",
        _plain(recalibration),
        tuple(MeasureRow(f"recalibration_{each}", each) for each in ("intercept", "free_intercept", "slope")),
        needs=Needs.RISKS,
        counts=Counts.FIT,
    ),
    Measure(
        "cox_slope",
        _plain(est.cox_slope),
        (MeasureRow("cox_slope", uses=Uses.LINK),),
        needs=_RISKS_IN_TIME,
        counts=Counts.FIT,
    ),
    Measure(
        "neighbours",
        lambda cohort, risks, plan: est.neighbour_calibration(
            cohort, _banded(cohort, risks, plan), half_width=plan.neighbourhood
        ),
        (),
        needs=Needs.RISKS,
        counts=Counts.BANDS,
    ),
    Measure(
        "poisson",
        lambda cohort, risks, plan: est.poisson_regression(
            cohort,
            risks,
            cutpoints=plan.cutpoints,
            reference=plan.reference,
            interval=plan.ends_to_until,
            until=plan.until,
        ),
        (
            MeasureRow("poisson_term", _each("terms", "name", "adjusted"), "log", uses=_HAZARD),
            MeasureRow("poisson_category_test", "category_test", uses=_HAZARD),
        ),
        needs=_RISKS_IN_TIME,
        counts=Counts.INTERVALS,
    ),
    Measure(
        "over_time",
        _over_time,
        (
            MeasureRow("observed_hazard", lambda each: _at_ends("observed_hazard", each["cohort"]), "log"),
            MeasureRow(
                "expected_hazard", lambda each: _at_ends("expected_hazard", each["cohort"]), uses=_HAZARD
            ),
            MeasureRow(
                "observed_net_risk", lambda each: _at_ends("observed_net_risk", each["cohort"]), "logit"
            ),
            MeasureRow(
                "expected_net_risk", lambda each: _at_ends("expected_net_risk", each["cohort"]), uses=_HAZARD
            ),
        ),
        needs=_RISKS_IN_TIME,
        counts=Counts.INTERVALS,
    ),
    Measure("incidence", _incidence, (), needs=_RISKS_IN_TIME, counts=Counts.INTERVALS),
    Measure(
        "competing",
        lambda cohort, risks, plan: est.competing_calibration(
            cohort, risks, groups=plan.competing_groups or plan.competing_count, interval=plan.ends_to_horizon
        ),
        (
            *_group_rows("competing_group", "groups.groups"),
            MeasureRow(
                "competing_hazard_ratio",
                lambda each: _at_ends("hazard_ratio", each.over_time),
                "log",
                uses=_HAZARD,
            ),
            MeasureRow("oe_all_cause", "oe_all_cause", "log", uses=_HAZARD),
        ),
        needs=_RISKS_IN_TIME | Needs.COMPETING,
        counts=Counts.GROUPS,
        is_heavy=True,
    ),
    Measure(
        "distribution",
        lambda cohort, risks, plan: est.risk_distribution(cohort, risks, edges=plan.histogram_edges),
        (),
        needs=Needs.RANKING,
        counts=Counts.BANDS,
    ),
    Measure(
        "auc",
        _plain(est.auc),
        (MeasureRow("auc", scale="logit", compared=True, pooled_as="AUC"),),
        needs=Needs.RANKING,
        counts=Counts.FIT,
        where=_EVERYWHERE,
    ),
    Measure(
        "roc",
        _roc,
        (
            MeasureRow("auc_partial", "partial_auc", "logit"),
            MeasureRow("case_risk_percentile", "case_risk_percentiles"),
        ),
        needs=Needs.RANKING,
        counts=Counts.BANDS,
    ),
    Measure(
        "auc_over_time",
        lambda cohort, risks, plan: est.auc_over_time(cohort, risks, interval=plan.ends_to_horizon),
        (MeasureRow("auc_over_time", _points, "logit"),),
        needs=Needs.FOLLOW_UP,
        counts=Counts.INTERVALS,
    ),
    Measure(
        "concordance",
        _plain(est.concordance),
        (
            MeasureRow("c_harrell", "harrell", "logit", compared=True),
            MeasureRow("c_uno", "uno", "logit", compared=True),
        ),
        needs=Needs.FOLLOW_UP,
        counts=Counts.FIT,
        is_heavy=True,
    ),
    Measure(
        "concentration",
        _concentration,
        (*_named("pcf", "pnf", "ipcf", scale="logit"),),
        needs=Needs.RANKING,
        counts=Counts.BANDS,
    ),
    Measure(
        "accuracy",
        lambda cohort, risks, plan: est.accuracy(
            cohort, risks, thresholds=plan.thresholds, along=plan.threshold_grid
        ),
        tuple(
            MeasureRow(
                each,
                _each("rows", "threshold", each),
                "logit",
                between_subgroups=each in ("sensitivity", "specificity"),
            )
            for each in ("sensitivity", "specificity", "ppv", "npv", "pcc")
        ),
        needs=Needs.RANKING,
        counts=Counts.THRESHOLDS,
        where=Where.COHORT | Where.SUBGROUPS,
    ),
    Measure(
        "auc_expected",
        _plain(est.auc_expected),
        (MeasureRow("auc_expected", scale="logit"),),
        needs=Needs.RISKS,
        counts=Counts.PEOPLE,
    ),
    Measure(
        "royston_d",
        _plain(est.royston_d),
        (MeasureRow("royston_d"),),
        needs=Needs.FOLLOW_UP,
        counts=Counts.FIT,
    ),
    Measure(
        "brier",
        _plain(est.brier),
        (MeasureRow("brier", "score", "logit", compared=True), MeasureRow("brier_scaled", "scaled")),
        needs=Needs.RISKS,
        counts=Counts.FIT,
        where=_DECISIONS | Where.OTHER_WEIGHTS,
    ),
    Measure(
        "net_benefit",
        lambda cohort, risks, plan: est.net_benefit(
            cohort, risks, thresholds=plan.thresholds, along=plan.threshold_grid[:: plan.benefit_step]
        ),
        (
            MeasureRow("net_benefit", "at", compared=True, between_subgroups=True),
            MeasureRow("net_benefit_standardised", "standardised"),
            MeasureRow("interventions_avoided", "avoided"),
        ),
        needs=Needs.RISKS,
        counts=Counts.THRESHOLDS,
        where=_DECISIONS,
    ),
    Measure(
        "censoring_by_risk",
        _plain(est.censoring_by_risk),
        (MeasureRow("censoring_rate_ratio", scale="log"),),
        needs=Needs.FOLLOW_UP,
        counts=Counts.CENSORED,
    ),
)

POOLED = {row.id: row for measure in MEASURES for row in measure.rows if row.pooled_as}


def measures_for(where: Where, met: Needs) -> list[Measure]:
    return [measure for measure in MEASURES if where in measure.where and measure.needs in met]
