"""Protects the measures that follow the ranking of people: histograms, curves and thresholds."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .. import estimators as est
from .._arrays import Floats
from ..estimators._inference.intervals import curve
from ..estimators.discrimination.distribution import RiskHistogram
from ..validation.results import ModelResults
from .digits import to_multiple
from .over_time import thinned_curve
from .part import CohortPart, counted
from .percentiles import blurred
from .records import rebuilt, withheld
from .thresholds import CONTROLS_RULE, OF_CONTROLS, moved, with_rounded_controls

# With no more distinct risks than this, their number is given.
FEW_DISTINCT = 20
_FROM_BANDS = "from bands of risk, within which people count as tied"


def protect_distribution(result: est.RiskDistribution, part: CohortPart, _: object) -> est.RiskDistribution:
    digits, axis, kinds = part.digits, part.axis, part.coarsening.cuts.kinds

    def histogram(own: RiskHistogram, kind: str) -> RiskHistogram:
        ordered, shares = axis.ordered(kinds[kind]), own.shares
        values = blurred(list(own.quantiles.values()), ordered, digits.rule.least * axis.copies)
        rule = CONTROLS_RULE if kind == "controls" and part.coarsening.rounds_curves else digits.rule
        running = rule.shares(np.cumsum(shares), len(ordered) / axis.copies)
        return rebuilt(
            own,
            mean=digits.plain(own.mean),
            quantiles=dict(zip(own.quantiles, values, strict=True)),
            shares=np.diff(running, prepend=0) if rule.rounds else shares,
            beyond=float(1 - running[-1]) if rule.rounds and own.beyond else own.beyond,
        )

    # Beside the number of people, that of distinct risks would tell how many share one.
    distinct: float = result.distinct_risks
    if distinct > FEW_DISTINCT:
        distinct = digits.rule.rounded(round(digits.people))
    return rebuilt(
        result,
        "edges",
        distinct_risks=distinct,
        everyone=histogram(result.everyone, "people"),
        cases=histogram(result.cases, "cases"),
        controls=histogram(result.controls, "controls"),
    )


def _is_released(part: CohortPart, thresholds: Floats) -> Any:
    allowed = [0, *part.coarsening.cuts.positions(part.axis), len(part.axis)]
    return np.isin(np.searchsorted(part.axis.ranking.values, thresholds, "right"), allowed)


def _at_cuts(along: est.Curve, part: CohortPart) -> est.Curve:
    is_kept = _is_released(part, along.x) & (part.thresholds is None)
    estimate, se, lower, upper = (
        np.where(is_kept, each, np.nan) for each in (along.estimate, along.se, along.lower, along.upper)
    )
    return est.Curve(along.x, estimate, se, lower, upper, along.note, along.scale)


def _at_threshold(value: Any, threshold: float, part: CohortPart) -> Any:
    return (
        counted(value, part) if part.thresholds is None or threshold in part.thresholds else withheld(value)
    )


def protect_accuracy(result: est.Accuracy, part: CohortPart, _: object = None) -> est.Accuracy:
    digits, rule, rows = part.digits, part.digits.rule, []
    controls, is_whole = int(np.count_nonzero(part.cohort.is_control)), part.thresholds is None
    for row in result.rows:
        own = _at_threshold(row, row.threshold, part)
        if part.hides_controls:
            own = replace(own, **{name: withheld(getattr(own, name)) for name in OF_CONTROLS})
        elif is_whole and part.coarsening.rounds_thresholds:
            exact = {name: np.array(getattr(own, name).estimate) for name in ("sensitivity", *OF_CONTROLS)}
            rounded = with_rounded_controls(exact, controls)
            own = replace(own, **{name: moved(getattr(own, name), float(rounded[name])) for name in rounded})
        positive = (
            1 - float(rule.shares(1 - row.positive_share, digits.people))
            if rule.rounds
            else row.positive_share
        )
        is_shown = part.thresholds is None or row.threshold in part.thresholds
        rows.append(replace(own, threshold=row.threshold, positive_share=positive if is_shown else math.nan))
    curves = {name: _at_cuts(each, part) for name, each in result.curves.items()}
    if is_whole and part.coarsening.rounds_curves:
        rounded = with_rounded_controls({name: each.estimate for name, each in curves.items()}, controls)
        curves |= {name: replace(curves[name], estimate=each) for name, each in rounded.items()}
    elif is_whole and rule.rounds:
        below = part.axis.below(part.coarsening.cuts.kinds["people"]) / part.axis.copies
        negative = below[np.searchsorted(part.axis.ranking.values, curves["ppv"].x, "right")]
        among = {"ppv": digits.people - negative, "npv": negative}
        cut = {
            name: digits.proportions(each.estimate, among.get(name, digits.people))
            for name, each in curves.items()
        }
        cut["sensitivity"] = 1 - rule.shares(1 - curves["sensitivity"].estimate, digits.cases)
        cut["specificity"] = rule.shares(curves["specificity"].estimate, controls)
        curves = {name: replace(each, estimate=cut[name]) for name, each in curves.items()}
    return rebuilt(result, rows=tuple(rows), curves=curves)


def protect_net_benefit(result: est.NetBenefit, part: CohortPart, model: ModelResults) -> est.NetBenefit:
    def treat_all(benefit: Any, threshold: Any) -> Any:
        """The benefit of treating all gives the observed risk back, so it is rounded as that is."""
        if not part.digits.rule.rounds:
            return benefit
        risk = to_multiple(benefit * (1 - threshold) + threshold, part.digits.step_of(model.observed_risk))
        return (risk - threshold) / (1 - threshold)

    return rebuilt(
        result,
        treat_all_at={at: float(treat_all(each, at)) for at, each in result.treat_all_at.items()},
        curve=part.digits.counted(_at_cuts(result.curve, part)),
        treat_all=replace(
            result.treat_all, estimate=treat_all(result.treat_all.estimate, result.treat_all.x)
        ),
        **{
            name: {at: _at_threshold(each, at, part) for at, each in getattr(result, name).items()}
            for name in ("at", "standardised", "avoided")
        },
    )


def _from_bands(estimates: Mapping[float, est.Estimate], part: CohortPart) -> dict[float, est.Estimate]:
    return {
        at: replace(part.digits.counted(each), note=each.note or _FROM_BANDS)
        for at, each in estimates.items()
    }


def _corners(whole: est.Curve, x: Floats, y: Floats) -> est.Curve:
    """The curve through the released cuts alone. They come from the lowest risk up."""
    if np.isnan(whole.estimate).all():
        return whole
    inside = (x > 1e-12) & (x < 1 - 1e-12)
    along, heights = (np.concatenate([[0.0], each[inside][::-1], [1.0]]) for each in (x, y))
    return curve(along, heights, np.nan, whole.scale)


def protect_roc(result: est.Roc, part: CohortPart, model: ModelResults) -> est.Roc:
    curves = protect_accuracy(model.accuracy, part).curves
    banded = (
        replace(part, digits=replace(part.digits, rule=CONTROLS_RULE))
        if part.coarsening.rounds_curves
        else part
    )
    return rebuilt(
        result,
        curve=_corners(result.curve, 1 - curves["specificity"].estimate, curves["sensitivity"].estimate),
        auc=part.digits.fitted(result.auc),
        partial_auc=_from_bands(result.partial_auc, banded),
        case_risk_percentiles=_from_bands(result.case_risk_percentiles, banded),
    )


def protect_concentration(
    result: est.Concentration, part: CohortPart, model: ModelResults
) -> est.Concentration:
    found, ranking = protect_accuracy(model.accuracy, part).curves["sensitivity"], part.axis.ranking
    below = ranking.below(part.coarsening.weight)
    negative = below[np.searchsorted(ranking.values, found.x, "right")] / below[-1]
    followed = np.where(
        np.isnan(found.estimate), 0, 1 - part.digits.rule.shares(negative, part.digits.people)
    )
    return rebuilt(
        result,
        curve=_corners(result.curve, followed, found.estimate),
        pcf=_from_bands(result.pcf, part),
        pnf=_from_bands(result.pnf, part),
        ipcf=part.digits.fitted(result.ipcf),
    )


def protect_auc_over_time(result: est.Curve, part: CohortPart, _: object) -> est.Curve:
    return part.digits.fitted(thinned_curve(result, part.coarsening.exits.cases))
