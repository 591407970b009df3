"""Protects what is said of the cohort: its rows, its follow-up and its sampling."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..data.cohort import Cohort
from ..data.inputs import Audit, Sampling, StratumCount
from ..data.intake.build import NOT_SAMPLED
from ..data.timeline import CENSORED, COMPETING
from ..estimators import FollowUp
from ..estimators.follow_up import AtRisk, Count
from .coarsening import Coarsening
from .coarsening.exits import STATUSES
from .digits import significant
from .notices import protected_notices
from .percentiles import blurred
from .records import rebuilt, withheld
from .rule import Rule


def protected_follow_up(follow_up: FollowUp, cohort: Cohort, coarsening: Coarsening) -> FollowUp:
    """`cohort` is the one that was followed up. At a further horizon, only people and cases are counted."""
    rule, is_first = coarsening.rule, cohort.horizon == coarsening.horizon
    names = ("people", "cases", *STATUSES)
    rows, represented = (
        _rounded_statuses({name: getattr(getattr(follow_up, name), field) for name in names}, rule)
        for field in ("rows", "represented")
    )
    counts = {name: Count(rows[name], represented[name]) for name in names}  # type: ignore[arg-type]
    hidden = coarsening.exits.hidden
    if not is_first:
        hidden = set(STATUSES) - {"competing"} if cohort.status.max() < COMPETING else set(STATUSES)
    coarsening.record("flow", [getattr(follow_up, name).rows for name in names if name not in hidden])
    counts |= {name: withheld(counts[name]) for name in hidden}
    (median,) = blurred([follow_up.median], np.sort(cohort.time[cohort.status == CENSORED]), rule.least)
    weights = np.sort(cohort._as_entered.weight) if cohort.design.is_sampled else np.ones(rule.least)
    return rebuilt(
        follow_up,
        **counts,
        median=median,
        person_time=significant(follow_up.person_time, 2 if rule.rounds else 3),
        at_risk=_at_risk(follow_up, counts, cohort, coarsening) if is_first else (),
        weights=tuple(significant(each, 3) for each in blurred(follow_up.weights, weights, rule.least)),
        effective_size=rule.rounded(float(round(follow_up.effective_size))),
    )


def _rounded_statuses(counts: Mapping[str, float], rule: Rule) -> dict[str, float]:
    """One large status takes up what rounding leaves over, so that they add up to the people."""
    rounded = {name: rule.rounded(count) for name, count in counts.items()}
    if rule.rounds:
        has_room = counts["event_free"] >= rule.least + 2 * rule.step
        largest = "event_free" if has_room else max(STATUSES, key=counts.__getitem__)
        rounded[largest] += 2 * rounded["people"] - sum(rounded.values())
    return rounded


def _at_risk(
    follow_up: FollowUp, counts: Mapping[str, Count], cohort: Cohort, coarsening: Coarsening
) -> tuple[AtRisk, ...]:
    """At risk are the people less the exits shown. The true number would give the events at that time."""
    rule, exits, people = coarsening.rule, coarsening.exits, counts["people"].represented
    # Numbers at risk would also give the entries in each interval.
    start = people if cohort.delayed_entry is None else math.nan
    rows, shown = [AtRisk(0.0, start, 0.0, 0.0, 0.0)], [[0.0] * 3]
    for row in follow_up.at_risk[1:]:
        then = cohort.at(row.time)
        left = np.count_nonzero(then.is_control & ~then.is_competing)
        is_open = row.time == cohort.horizon or not rule.is_small(left)
        columns = []
        for status, cuts, value in (
            ("competing", exits.competing, row.competing),
            ("unknown", exits.censored, row.censored),
        ):
            if status in exits.hidden or not (is_open and cuts.admit(row.time, may_be_empty=True)):
                columns.append(math.nan)
            else:
                columns.append(
                    counts[status].represented if row.time == cohort.horizon else rule.rounded(value)
                )
        cases = rule.rounded(row.cases)
        at_risk = start - cases - sum(columns)
        is_odd = rule.rounds and (at_risk < 0 or rule.is_small(at_risk))
        rows.append(AtRisk(row.time, math.nan if is_odd else at_risk, cases, *columns))
        shown.append([row.cases, *np.where(np.isnan(columns), shown[-1][1:], [row.competing, row.censored])])
    if not cohort.design.is_sampled:
        coarsening.record("at risk", [*np.diff(shown, axis=0).flat, *(row.at_risk for row in rows)])
    return tuple(rows)


def protected_audit(audit: Audit, follow_up: FollowUp, coarsening: Coarsening) -> Audit:
    """The rows of each event code are withheld: they count events after the horizon too."""
    rule, people = coarsening.rule, follow_up.people.rows
    apart = {
        reason: rows
        for reason, rows in audit.excluded.items()
        if reason == NOT_SAMPLED and rows >= rule.least
    }
    merged = apart | _merged_reasons(
        {key: rows for key, rows in audit.excluded.items() if key not in apart}, rule
    )
    coarsening.record("flow", list(merged.values()))
    analysed, *cells = rule.cells([people, *merged.values()]).tolist()
    excluded = {
        reason: rows if math.isnan(rows) else round(rows) for reason, rows in zip(merged, cells, strict=True)
    }
    return rebuilt(
        audit,
        "file_name checksum columns labels",
        rows_read=round(analysed) + sum(excluded.values()),
        excluded=excluded,
        event_codes=tuple(rebuilt(each, "code meaning") if each.rows else each for each in audit.event_codes),
        sampling=_sampling(audit.sampling, follow_up, coarsening),
        remarks=protected_notices(audit.remarks),
        cautions=protected_notices(audit.cautions),
        join=audit.join and rebuilt(audit.join, "file_name checksum"),
    )


def _merged_reasons(excluded: Mapping[str, int], rule: Rule) -> dict[str, float]:
    """Rare reasons are counted together. If even all of them are few, their number is NaN."""
    together: list[str] = []
    for reason in sorted(excluded, key=excluded.__getitem__):
        if rule.is_small([excluded[reason], sum(excluded[each] for each in together)]).any():
            together.append(reason)
    merged: dict[str, float] = {reason: rows for reason, rows in excluded.items() if reason not in together}
    if together:
        rows = sum(excluded[each] for each in together)
        merged[", or ".join(each for each in excluded if each in together)] = (
            math.nan if rule.is_small(rows) else rows
        )
    return merged


def _sampling(sampling: Sampling, follow_up: FollowUp, coarsening: Coarsening) -> Sampling:
    """A stratum often holds the cases and few others, so its difference from them must not be small."""
    rule, people, cases = coarsening.rule, follow_up.people.rows, follow_up.cases.rows
    sampled, sizes = (
        np.array([getattr(each, name) for each in sampling.strata]) for name in ("sampled", "size")
    )
    strata: tuple[StratumCount, ...] = ()
    if rule.is_small([sampled, sizes - sampled, sampled - cases, people - sampled - cases]).any():
        coarsening.merged.append("The table of sampling strata is withheld.")
    else:
        coarsening.record("strata", [sampled, sizes - sampled])
        drawn = rule.cells(sampled)
        strata = tuple(
            rebuilt(each, "name", sampled=round(rows), size=round(rows + rest))
            for each, rows, rest in zip(sampling.strata, drawn, rule.cells(sizes - sampled), strict=True)
        )
    subcohort = sampling.subcohort
    if subcohort is not None:
        is_telling = rule.is_small([subcohort, people - subcohort, people - subcohort - cases]).any()
        subcohort = None if is_telling else round(rule.rounded(subcohort))
    return replace(rebuilt(sampling, "kind raked_on"), strata=strata, subcohort=subcohort)
