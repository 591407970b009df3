"""A validation under disclosure control: coarsen, estimate, and rebuild the results."""

import math
from dataclasses import MISSING, fields, replace
from functools import partial
from typing import Any

import numpy as np

from ..data.inputs import Inputs, Notice
from ..estimators import FollowUp
from ..settings.options import Settings
from ..validation.declaration import Where
from ..validation.outcome import Results
from ..validation.protection import Protection
from ..validation.random_effects import Pooled
from ..validation.results import AtHorizon, CensoringWeights, Centres, Headline, ModelResults, Subgroups
from ..validation.run import run
from .characteristics import protected_characteristics
from .coarsening import Coarsening, coarsened
from .cohort import protected_audit, protected_follow_up
from .digits import Digits
from .discrimination import FEW_DISTINCT
from .measures import protected_model
from .notices import protected_notices, with_protected_notes
from .part import CohortPart, counted
from .percentiles import blurred
from .records import mapped, rebuilt, withheld
from .thresholds import OF_CONTROLS


def run_protected(inputs: Inputs, settings: Settings, *, progress: bool = False) -> Results:
    """Validate under the settings' `min_count` and `round_to`."""
    coarsening = Coarsening(inputs, settings)
    undescribed = replace(inputs, data_sets=tuple(replace(each, described=()) for each in inputs.data_sets))
    revise = partial(coarsened, coarsening=coarsening)
    return _protected(run(undescribed, coarsening.settings, progress=progress, revise=revise), coarsening)


def _protected(results: Results, coarsening: Coarsening) -> Results:
    rule, cohort = coarsening.rule, coarsening.cohort
    follow_up = protected_follow_up(results.follow_up, cohort, coarsening)
    whole = results.whole_follow_up and protected_follow_up(
        results.whole_follow_up, cohort._observed, coarsening
    )
    at_risk = {row.time: row.at_risk for row in follow_up.at_risk}
    part = replace(_part(coarsening, Where.COHORT, cohort.horizon, results.follow_up), at_risk=at_risk)
    dropped = [
        Notice("withheld", f"Too few people lie between {each} and another horizon, so it is left out.")
        for each in coarsening.exits.dropped
    ]
    estimated = {
        "models": _models(results.models, part),
        "subgroups": tuple(_subgroups(each, part) for each in results.subgroups),
        "censoring": results.censoring and _censoring(results.censoring, part),
        "horizons": tuple(_horizon(each, coarsening) for each in results.horizons),
        "centres": results.centres and _centres(results.centres, part),
    }
    new: dict[str, Any] = with_protected_notes(estimated) | {
        "settings": coarsening.settings,
        "audit": protected_audit(results.audit, results.follow_up, coarsening),
        "follow_up": follow_up,
        "whole_follow_up": whole,
        "imputations": results.imputations,
        "characteristics": protected_characteristics(coarsening),
        "cautions": (*protected_notices(results.cautions), *dropped),
        "remarks": protected_notices(results.remarks),
        "clusters": _clusters(results, coarsening),
    }
    if coarsening.rounds_curves:
        coarsening.merged.append(
            "In the curves along risk, controls are rounded to fives, to hide how many were censored."
        )
    new["protection"] = Protection(
        least=rule.least,
        step=rule.step,
        merged=tuple(dict.fromkeys(coarsening.merged)),
        doubts=_doubts(results, coarsening),
        smallest={
            topic: math.floor(count / rule.step + 1e-9) * rule.step
            for topic, count in coarsening.smallest.items()
            if math.isfinite(count)
        },
    )
    unknown = {each.name: each for each in fields(results) if each.name not in new}
    blank = {
        name: withheld(getattr(results, name)) if f.default is MISSING else f.default
        for name, f in unknown.items()
    }
    return Results(**new, **blank)


def _clusters(results: Results, coarsening: Coarsening) -> float:
    """Beside the rows, the number of clusters could tell how many people have two rows."""
    if results.centres:
        return results.clusters
    rule, clusters = coarsening.rule, results.clusters
    return (
        math.nan
        if rule.is_small([clusters, len(coarsening.cohort) - clusters]).any()
        else rule.rounded(clusters)
    )


def _part(coarsening: Coarsening, where: Where, horizon: float, follow_up: FollowUp) -> CohortPart:
    rule, cases = coarsening.rule, follow_up.cases.rows
    return CohortPart(
        coarsening, where, horizon, Digits(rule, follow_up.people.rows, cases), rule.rounded(cases)
    )


def _models(models: Any, part: CohortPart) -> dict[str, ModelResults]:
    return {name: protected_model(model, replace(part, model=name)) for name, model in models.items()}


def _censoring(weights: CensoringWeights, part: CohortPart) -> CensoringWeights:
    """The bounds of merged strata would be further cuts of the risks, and their levels may be rare."""
    test = part.digits.test(weights.test)
    return rebuilt(
        weights,
        "asked level bands cells strata",
        test=withheld(test) if part.has_few_censored and test.is_estimable else test,
        merged=(),
        unreached=(),
        unobserved=(),
        other=_models(weights.other, replace(part, where=Where.OTHER_WEIGHTS)),
    )


def _horizon(at: AtHorizon, coarsening: Coarsening) -> AtHorizon:
    part = _part(coarsening, Where.FURTHER_HORIZONS, at.horizon, at.follow_up)
    coarsening.record("horizons", coarsening.exits.cases.steps(coarsening.times))
    return rebuilt(
        at,
        "horizon",
        follow_up=protected_follow_up(at.follow_up, part.cohort, coarsening),
        censoring=_censoring(at.censoring, part),
        models=_models(at.models, part),
        cautions=protected_notices(at.cautions),
    )


def _sizes(levels: Any, part: CohortPart) -> list[dict[str, Any]]:
    """The released counts of subgroups or of centres."""
    names, rule = ("people", "represented", "cases"), part.digits.rule
    columns = [rule.cells([getattr(level, name) for level in levels]).tolist() for name in names]
    return [dict(zip(names, counts, strict=True)) for counts in zip(*columns, strict=True)]


def _subgroups(column: Subgroups, whole: CohortPart) -> Subgroups:
    levels, allowed = [], whole.coarsening.subgroup_thresholds[column.column]
    hides_controls = column.column in whole.coarsening.hides_controls and not whole.digits.rule.rounds
    for level, sizes in zip(column.levels, _sizes(column.levels, whole), strict=True):
        models = {}
        for name, headline in level.models.items():
            part = whole.among(level.people, level.cases, sizes["cases"])
            part = replace(
                part,
                where=Where.SUBGROUPS,
                model=name,
                thresholds=allowed[name],
                hides_controls=hides_controls,
            )
            differences = {
                id: {
                    at: counted(each, part) if at in allowed[name] else withheld(each)
                    for at, each in own.items()
                }
                for id, own in headline.from_reference.items()
            }
            if hides_controls:
                differences |= {id: withheld(differences[id]) for id in OF_CONTROLS if id in differences}
            models[name] = Headline.of(protected_model(headline.measures, part), differences)
        levels.append(rebuilt(level, "level is_missing is_withheld", models=models, **sizes))
    tests = {name: whole.digits.test(test) for name, test in column.equal_oe.items()}
    return rebuilt(column, "column is_cut reference", levels=tuple(levels), equal_oe=tests)


def _centres(centres: Centres, whole: CohortPart) -> Centres:
    coarsening, levels = whole.coarsening, []
    assert coarsening.centre_of is not None
    code, least = np.tile(coarsening.centre_of, coarsening.copies), coarsening.rule.least * coarsening.copies
    for number, (centre, sizes) in enumerate(zip(centres.levels, _sizes(centres.levels, whole), strict=True)):
        part = replace(whole.among(centre.people, centre.cases, sizes["cases"]), where=Where.CENTRES)
        ranges = {}
        for name, ends in centre.risk_range.items():
            ranking = coarsening.axes[whole.horizon, name].ranking
            ranges[name] = tuple(blurred(ends, ranking.values[np.sort(ranking.rank[code == number])], least))
        sizes["people"] = round(sizes["people"])
        levels.append(
            rebuilt(
                centre, "level is_withheld", models=_models(centre.models, part), risk_range=ranges, **sizes
            )
        )

    def cut(pooled: Pooled) -> Pooled:
        return mapped(pooled, lambda leaf: whole.digits.plain(leaf) if isinstance(leaf, float) else leaf)

    pooled = mapped(centres.pooled, cut, (Pooled,))
    return rebuilt(centres, "column are_clusters", levels=tuple(levels), pooled=pooled)


def _doubts(results: Results, coarsening: Coarsening) -> tuple[str, ...]:
    """Risks for the checker to judge by hand, as no merging removes them without changing the estimates."""
    rule, cohort, doubts = coarsening.rule, coarsening.cohort, []
    if results.settings.cluster:
        doubts.append(
            "Counts are of rows. If one person has several rows, a count may stand for fewer people."
        )
    if cohort.design.is_sampled:
        weight = cohort._as_entered.weight
        known = results.whole_follow_up or results.follow_up
        unsampled = [
            getattr(known, name).represented - getattr(results.follow_up, name).rows
            for name in ("people", "cases")
        ]
        if rule.is_small(np.round([*unsampled, weight[cohort.is_case].sum() - cohort.is_case.sum()])).any():
            doubts.append(
                "Nearly all the cases, or all the people, were sampled. The few who were not "
                "can be counted from the weights."
            )
    for (time, name), axis in coarsening.axes.items():
        if time == cohort.horizon and len(coarsening.cuts.positions(axis)) + 1 < len(axis) <= FEW_DISTINCT:
            doubts.append(
                f"{name} takes few distinct values, and some were merged. Someone who knows the values "
                "may work out their counts from the means and the AUC."
            )
    return tuple(doubts)
