"""Searches a validation for miscalibration, and allows for the number of places searched.

Each comparison of observed with predicted gets a two-sided p-value from its own 95% interval. It is a finding
if that is below 5% divided by the number of comparisons in the whole report (Bonferroni). A comparison that
rests on an assumed course of the hazard is not made, nor is one that the follow-up may have biased.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from scipy import special

from ..estimators import Estimate
from .cautions import FEW_CLUSTERS, may_be_biased
from .outcome import Results
from .results import ModelResults

LEVEL = 0.05
# With fewer cases than this, or few clusters, an interval says little about the far tail. The count of cases
# must then show the gap too.
_FEW_CASES = 50


@dataclass(frozen=True)
class Comparison:
    """An estimate whose ideal is 1.

    `kind` is "overall", "hazard", "slope", "competing", "group", "early", "trend", "subgroup" or "horizon".
    `place` holds the results that say where it is. `cases` is the count that a ratio rests on. An interval
    `is_rough` if it comes from few clusters.
    """

    kind: str
    estimate: Estimate
    cases: float = math.inf
    place: dict[str, Any] = field(default_factory=dict)
    model: str = ""
    is_rough: bool = False

    @property
    def p_value(self) -> float:
        return self.p_against(1)

    def p_against(self, value: float) -> float:
        own, is_ratio = self.estimate, self.kind != "slope"
        if is_ratio and own.estimate == 0:
            # With no cases, the upper limit is −log(0.025) over the expected number.
            return min(2 * 0.025 ** (value / own.upper), 1.0) if own.upper > 0 else math.nan
        nearer = own.lower if own.estimate > value else own.upper
        if is_ratio and not nearer > 0:
            return math.nan
        estimate, limit, ideal = (
            math.log(each) if is_ratio else each for each in (own.estimate, nearer, value)
        )
        if not abs(estimate - limit) > 0:
            return math.nan
        df = own.df if own.df > 0 else 1e9
        statistic = abs((estimate - ideal) / (estimate - limit)) * special.stdtrit(df, 0.975)
        if 0 < self.cases < (math.inf if self.is_rough else _FEW_CASES):
            # The root of the Poisson deviance of the cases.
            ratio = own.estimate / value
            statistic = min(statistic, math.sqrt(max(2 * self.cases * (math.log(ratio) - 1 + 1 / ratio), 0)))
        return float(2 * special.stdtr(df, -statistic))


@dataclass(frozen=True)
class Findings:
    """Every comparison that was `made`, and of those `found` the clearest of each kind, clearest first."""

    made: tuple[Comparison, ...]
    found: tuple[Comparison, ...]


def findings(results: Results) -> Findings:
    """`results` are of models of risk, and not of scores."""
    is_rough = 0 < results.clusters < FEW_CLUSTERS
    made = tuple(
        replace(each, model=name, is_rough=is_rough)
        for name, model in results.models.items()
        for each in _comparisons(results, name, model)
        # The trend has no count to check a rough interval against.
        if not math.isnan(each.p_value) and not (is_rough and each.kind == "trend")
    )
    limit = LEVEL / max(len(made), 1)
    clear = sorted((each for each in made if each.p_value < limit), key=lambda each: each.p_value)
    overall = {each.model: each.estimate.estimate for each in clear if each.kind in ("overall", "hazard")}
    found: dict[str, Comparison] = {}
    for each in clear:
        # An error in the whole cohort shows in each part of it. A part counts if it differs from the whole.
        is_part = each.kind in ("group", "subgroup", "horizon") and each.model in overall
        if not is_part or (overall[each.model] > 0 and each.p_against(overall[each.model]) < limit):
            found.setdefault(each.kind, each)
    return Findings(made, tuple(found.values()))


def _comparisons(results: Results, name: str, model: ModelResults) -> Iterator[Comparison]:
    if not may_be_biased(results):
        yield from _at_horizon(results, name, model)
    elif has_sound_hazard(model):
        yield Comparison("hazard", model.oe_hazard.ratio, results.follow_up.cases.rows)
    for at in results.horizons:
        # Nor does a risk that was derived from a later one show anything about the model.
        if not may_be_biased(at) and at.models[name].source.times[0] <= at.horizon * (1 + 1e-9):
            yield Comparison(
                "horizon", at.models[name].oe_incidence, at.follow_up.cases.rows, {"horizon": at.horizon}
            )
    if "poisson" in model:
        yield from _through_follow_up(model)


def has_sound_hazard(model: ModelResults) -> bool:
    """Whether the O/E by cumulative hazard rests on neither an assumed hazard nor censoring weights."""
    panels = model.over_time and model.over_time["cohort"]
    return bool(panels and not panels.is_subdistribution and not model.source.assumes_constant_hazard)


def _at_horizon(results: Results, name: str, model: ModelResults) -> Iterator[Comparison]:
    methods, groups = model.overall.methods, model.groups.groups
    yield Comparison("overall", methods["oe_incidence"].ratio, results.follow_up.cases.rows)
    yield Comparison("slope", model.line.slope)
    for group in groups if len(groups) > 1 else ():
        yield Comparison("group", group.oe_incidence, group.cases, {"group": group, "groups": len(groups)})
    for column in results.subgroups:
        for level in column.levels:
            place = {"column": column, "level": level}
            yield Comparison("subgroup", level.models[name].oe_incidence, level.cases, place)


def _through_follow_up(model: ModelResults) -> Iterator[Comparison]:
    table, earliest = model.poisson, model.source.times[0]
    if earliest < table.interval_ends[-1] and (competing := model.overall.methods.get("oe_competing_hazard")):
        yield Comparison("competing", competing.ratio, competing.observed)
    if earliest <= table.interval_ends[0] * (1 + 1e-9):
        _, first, trend = table.terms[:3]
        yield Comparison(
            "early", first.adjusted, first.observed, {"term": first, "end": table.interval_ends[0]}
        )
        yield Comparison("trend", trend.adjusted, place={"end": table.interval_ends[0]})
