"""Protects the measures of calibration that divide the people, by risk or by time."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .. import estimators as est
from ..data.timeline import EVENT
from .digits import Digits
from .notices import protected_note
from .over_time import thinned_incidence, thinned_panels
from .part import CohortPart, counted, fitted
from .records import rebuilt, withheld

_WITHOUT_CENSORED = ("oe_incidence", "oe_hazard", "oe_risk_to_exit", "oe_net_risk_to_exit")
_CORRECTIONS = ("correction_c0", "correction_c0_approximate", "correction_c1")
_SPLINE_TERMS = 5


def protect_overall(overall: est.OverallCalibration, part: CohortPart, _: object) -> est.OverallCalibration:
    """A method that treats the censored apart would give away their predictions, if they are few."""
    hidden, digits = part.coarsening.exits.hidden, part.digits

    def method(name: str) -> Any:
        counts_apart = "competing" if name == "oe_competing_hazard" else "unknown"
        is_withheld = counts_apart in hidden and name not in _WITHOUT_CENSORED
        return withheld(overall.methods[name]) if is_withheld else counted(overall.methods[name], part)

    of_unknown = {
        name: digits.plain(getattr(overall, name), 2 + (digits.cases > 500)) for name in _CORRECTIONS
    }
    rows = len(part.cohort._observed)
    of_unknown["unknown_status_share"] = float(digits.rule.shares(overall.unknown_status_share, rows))
    return rebuilt(
        overall,
        "assumes_constant_hazard",
        observed_risk=digits.counted(overall.observed_risk),
        expected_risk=digits.fitted(overall.expected_risk),
        methods={name: method(name) for name in overall.methods},
        **({} if "unknown" in hidden else of_unknown),
    )


def protect_groups(result: est.GroupCalibration, part: CohortPart, _: object = None) -> est.GroupCalibration:
    """A group's range is that between its cuts, and not from its lowest risk to its highest."""
    columns = (
        part.digits.rule.cells([getattr(group, name) for group in result.groups]).tolist()
        for name in ("people", "represented", "cases")
    )
    rows = []
    for group, (low, high), people, represented, cases in zip(
        result.groups, result.definition.bounds, *columns, strict=True
    ):
        own = part.among(group.people, group.cases, cases)
        mean = float(own.digits.expected(group.expected_risk.estimate))
        rows.append(
            rebuilt(
                group,
                "number",
                lowest_risk=low,
                highest_risk=high,
                people=round(people),
                represented=represented,
                cases=round(cases),
                expected_risk=replace(group.expected_risk, estimate=mean),
                **{
                    name: counted(getattr(group, name), own)
                    for name in ("observed_risk", "oe_incidence", "oe_hazard")
                },
            )
        )
    tests = (
        "gof_wald",
        "gof_poisson",
        "gof_hosmer_lemeshow",
        "observed_relative_risk",
        "auc_grouped",
        "risk_sd",
    )
    return rebuilt(
        result,
        "definition",
        groups=tuple(rows),
        **{name: fitted(getattr(result, name), part) for name in tests},
    )


def protect_smooth(result: est.SmoothCalibration, part: CohortPart, _: object) -> est.SmoothCalibration:
    """The largest gap is one person's, so it is withheld.

    So is a curve through only a few distinct risks, as it would give the outcomes at each of them.
    """
    digits, axis, cuts = part.digits, part.axis, part.coarsening.cuts
    if len(axis) <= _SPLINE_TERMS and len(cuts.positions(axis)) < len(axis) - 1:
        return replace(withheld(result), knots=())
    gaps = ["ici", "e50", "e90"] if digits.people >= 10 * digits.rule.least else ["ici", "e50"]
    return rebuilt(
        result,
        curve=digits.fitted(result.curve),
        knots=(math.nan,) * len(result.knots),
        **{name: digits.fitted(getattr(result, name)) for name in gaps},
    )


def protect_neighbours(
    result: est.NeighbourCalibration, part: CohortPart, _: object
) -> est.NeighbourCalibration:
    digits = part.digits
    return rebuilt(
        result,
        predicted=digits.like_cases(result.predicted),
        observed=digits.counted(result.observed),
        half_width=digits.plain(result.half_width, 2),
    )


def protect_poisson(table: est.PoissonRegression, part: CohortPart, _: object) -> est.PoissonRegression:
    rule, (whole, first, trend, *categories) = part.digits.rule, table.terms
    everyone, is_weighted = rule.rounded(whole.people), part.cohort.design.is_sampled
    later = math.nan if is_weighted else (part.at_risk or {}).get(table.interval_ends[0], math.nan)
    people = [
        everyone,
        everyone,
        later if trend.people else 0.0,
        *rule.cells([each.people for each in categories]),
    ]
    observed = [rule.rounded(whole.observed), *rule.cells([first.observed, trend.observed])]
    observed += list(rule.cells([each.observed for each in categories]))
    terms = tuple(
        rebuilt(
            term,
            "name",
            people=float(size),
            observed=float(cases),
            expected=float(part.digits.expected(term.expected)),
            adjusted=part.digits.counted(term.adjusted) if term.adjusted.se > 0 else term.adjusted,
        )
        for term, size, cases in zip(table.terms, people, observed, strict=True)
    )
    test, note = part.digits.test(table.category_test), protected_note(table.note)
    return rebuilt(table, "categories reference interval_ends", terms=terms, category_test=test, note=note)


def protect_over_time(panels: Mapping[str, est.CalibrationOverTime], part: CohortPart, _: object) -> Any:
    coarsening, found = part.coarsening, {}
    for people, cuts in {
        "cohort": coarsening.exits.cases,
        **coarsening.end_groups.get(part.model, {}),
    }.items():
        own = panels[people]
        digits = Digits(part.digits.rule, own.people, own.cases_so_far[-1])
        found[people] = thin = thinned_panels(own, cuts, digits, part.cohort.design._df)
        coarsening.record("time curves" if people == "cohort" else "end groups", cuts.steps(thin.times[1:]))
    if lost := [people for people in panels if people not in found]:
        coarsening.merged.append(f"The curves of the {' and the '.join(lost)} risk group are withheld.")
    return found


def _competing_part(part: CohortPart) -> CohortPart | None:
    events = int(np.count_nonzero(part.cohort.is_competing))
    if not events or "competing" in part.coarsening.exits.hidden:
        return None
    return part.among(part.digits.people, events, part.digits.rule.rounded(events))


def protect_incidence(curves: tuple[est.CumulativeIncidence, ...], part: CohortPart, _: object) -> Any:
    exits, found = part.coarsening.exits, []
    for each in curves:
        own, cuts = (part, exits.cases) if each.cause == EVENT else (_competing_part(part), exits.competing)
        if own:
            found.append(thinned_incidence(each, cuts, own.digits))
            part.coarsening.record("time curves", cuts.steps(found[-1].observed.x[1:]))
    return tuple(found)


def protect_competing(result: Any, part: CohortPart, _: object) -> Any:
    if (own := _competing_part(part)) is None:
        return None
    cuts = part.coarsening.exits.competing
    panels = thinned_panels(result.over_time, cuts, own.digits, part.cohort.design._df)
    part.coarsening.record("competing", cuts.steps(panels.times[1:]))
    both = own.digits.cases + part.digits.cases
    either = counted(
        result.oe_all_cause, part.among(part.digits.people, both, own.shown_cases + part.shown_cases)
    )
    return rebuilt(result, groups=protect_groups(result.groups, own), over_time=panels, oe_all_cause=either)
