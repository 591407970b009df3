"""Statistical conditions under which the results deserve less trust."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .._arrays import sums_by
from ..data.cohort import Cohort
from ..data.delayed_entry import LateRiskSets
from ..data.inputs import Inputs, Notice
from ..data.intake.wording import span
from ..errors import listing
from ..estimators import FollowUp
from ..estimators._engine.censoring import strata_of
from ..estimators._inference.intervals import effective_size
from ..estimators.censoring_pattern import LogRank
from ..estimators.results import LAST_AT_RISK, MISSES_CASES
from .outcome import Results
from .results import AtHorizon, CensoringWeights, StratumSpan

FEW_CASES = 100
FEW_AT_HORIZON = 50
LEAST_UNCENSORED = 0.1
FEW_REPLICATES = 200
FEW_CLUSTERS = 20
FEW_EARLY = 30
FEW_IN_STRATUM = 20
FEW_TO_POOL = 10
# A column is not what the weights were made for, so it takes clear evidence.
_COLUMN_LEVEL = 1e-4
# Under these cautions, a model that is right can seem wrong at the horizon, however large the cohort.
BIASING = frozenset({"dependent_censoring", "start_not_observed", "horizon_not_reached"})
# What page one says of a caution at a further horizon. Its whole text stands under the table of horizons.
_IN_BRIEF = {
    "few_cases": "there are few cases",
    "few_at_horizon": "few people are still followed",
    "few_in_stratum": "few people in one censoring stratum are still followed",
    "few_early": "few people are under observation early on",
    "dependent_censoring": "the weights do not allow for censoring that depends on risk",
    "start_not_observed": "a part of the cohort is not observed from the start",
    "horizon_not_reached": "a part of the cohort is not followed that long",
    "censoring_by_centre": "censoring differs between the centres",
    "last_at_risk": "the observed risk is not estimable",
    "smooth_curve": "the smooth calibration curve is too low at low risks",
}


def cautions(cohort: Cohort, inputs: Inputs, results: Results) -> Iterator[Notice]:
    """`cohort` has the weights that were used."""
    yield from cautions_at_horizon(cohort, inputs, results)
    yield from _further_horizons(results)
    yield from _few_clusters(cohort, results)
    if results.centres and are_too_small_to_pool([each.cases for each in results.centres.levels]):
        yield Notice(
            "small_centres",
            f"Over a quarter of the centres have fewer than {FEW_TO_POOL} cases. The pooled means may then "
            "be biased, and the centres seem to differ more than they do. For the average, rely on the "
            "whole cohort's estimates.",
        )
    if 0 < (replicates := results.settings.bootstrap) < FEW_REPLICATES:
        yield Notice(
            "few_replicates",
            f"The bootstrap has only {replicates} replicates, so the intervals' limits are rough. "
            "Use 1,000 or more for publication.",
        )


def cautions_at_horizon(cohort: Cohort, inputs: Inputs, results: Results | AtHorizon) -> Iterator[Notice]:
    """Those that depend on the horizon, which is the `cohort`'s."""
    by_when = "" if cohort.is_binary else " by the horizon"
    if (cases := results.follow_up.cases.rows) < FEW_CASES:
        yield Notice(
            "few_cases",
            f"There {'is only 1 case' if cases == 1 else f'are only {cases} cases'}{by_when}. With "
            f"fewer than {FEW_CASES}, estimates are imprecise, and intervals and tests are approximate.",
        )
    if (weights := results.censoring) is not None:
        yield from _few_at_horizon(cohort, results.follow_up)
        yield from _few_in_stratum(cohort)
        yield from _few_early(cohort)
        yield from _dependent_censoring(weights)
        yield from _censoring_by_column(cohort, inputs)
    if any(each.observed_risk.note == LAST_AT_RISK for each in results.models.values()):
        yield Notice(
            "last_at_risk",
            "Nobody is followed to the horizon, and the last people at risk had the event. The observed risk "
            "would rest on them, so it is not estimated. Choose an earlier horizon.",
        )
    if too_low := [
        name
        for name, each in results.models.items()
        if "smooth" in each and each.smooth.curve.note == MISSES_CASES
    ]:
        whose = f" of {listing(too_low)}" if len(results.models) > 1 else ""
        yield Notice(
            "smooth_curve",
            f"The smooth calibration curve{whose} lies far below the cases that occurred at low risks, which "
            "count for little in its fit. Rely on the risk groups there, and do not quote the gaps from the "
            "curve (ICI, E50, E90 and Emax).",
        )


def may_be_biased(results: Results | AtHorizon) -> bool:
    """Whether the follow-up alone could set observed and predicted risk apart at this horizon."""
    return any(each.code in BIASING for each in results.cautions)


def are_too_small_to_pool(cases: Sequence[float]) -> bool:
    """With few cases, an estimate and its standard error move together, which biases a weighted mean.

    A count that is withheld is NaN, and counts as small.
    """
    return len(cases) > 1 and 4 * sum(not each >= FEW_TO_POOL for each in cases) > len(cases)


def _further_horizons(results: Results) -> Iterator[Notice]:
    """One caution for all of them, so that page one stays one page."""
    horizons: dict[str, list[str]] = {}
    for at in sorted(results.horizons, key=lambda at: at.horizon):
        for each in at.cautions:
            horizons.setdefault(_IN_BRIEF[each.code], []).append(span(at.horizon, results.settings.unit))
    if horizons:
        reasons = "; ".join(f"{reason} ({listing(times, 12)})" for reason, times in horizons.items())
        yield Notice("further_horizon", f"The results at further horizons need care: {reasons}.")


def _few_clusters(cohort: Cohort, results: Results) -> Iterator[Notice]:
    """A few large clusters among many small ones count as few."""
    if (cluster := cohort.design._cluster) is None:
        return
    kind = "centres" if results.centres and results.centres.are_clusters else "clusters"
    if results.clusters < FEW_CLUSTERS:
        yield Notice(
            "few_clusters",
            f"The whole cohort's intervals rest on the differences between only {results.clusters} {kind}. "
            f"With fewer than {FEW_CLUSTERS}, intervals and tests are approximate: often wide, but too "
            "narrow when the sizes are very unequal.",
        )
    elif effective_size(sums_by(cluster, cohort.weight, 1)) < FEW_CLUSTERS / 2:
        yield Notice(
            "few_clusters",
            f"A few large {kind} hold most of the cohort, so the whole cohort's intervals may be too narrow.",
        )


def _few_at_horizon(cohort: Cohort, follow_up: FollowUp) -> Iterator[Notice]:
    left = follow_up.event_free.rows
    uncensored = (
        sum(each.cohort.size * float(each.steps()[1][-1]) for each in strata_of(cohort)) / cohort.size
    )
    if left < FEW_AT_HORIZON or uncensored < LEAST_UNCENSORED:
        who = "Nobody is" if left == 0 else "Only 1 person is" if left == 1 else f"Only {left:,} people are"
        stand_in = 0 < uncensored < 0.5 and left > 0
        yield Notice(
            "few_at_horizon",
            f"{who} still followed and event-free at the horizon"
            + (f", and each stands for about {1 / uncensored:,.0f} after censoring" if stand_in else "")
            + ". The results at the horizon rest on few; an earlier horizon would be more reliable.",
        )


def _few_in_stratum(cohort: Cohort) -> Iterator[Notice]:
    counts = [
        (int((each.cohort.is_control & ~each.cohort.is_competing).sum()), float(each.steps()[1][-1]))
        for each in strata_of(cohort)
    ]
    heavy = [(left, g) for left, g in counts if left < FEW_IN_STRATUM and 0 < g < 2 * LEAST_UNCENSORED]
    if len(counts) > 1 and heavy:
        left, uncensored = min(heavy)
        yield Notice(
            "few_in_stratum",
            f"In one censoring stratum, only {left} are still followed at the horizon, and each stands for "
            f"about {1 / uncensored:,.0f}. The intervals of O/E and of the calibration slope can then be too "
            "narrow. The O/E by cumulative hazard and the Cox slope are not affected.",
        )


def _few_early(cohort: Cohort) -> Iterator[Notice]:
    """One event among few at risk takes a large step, which every later estimate carries."""
    if cohort.delayed_entry is None:
        return
    timeline, last_entry = cohort._timeline, float(cohort.delayed_entry.max())
    rows = LateRiskSets(replace(timeline, weight=np.ones(len(cohort))), cohort.delayed_entry).at_risk
    early = np.append(
        rows[: timeline.before(min(last_entry, cohort.horizon / 2))], (cohort.delayed_entry == 0).sum()
    )
    if last_entry > 0 and (fewest := round(early.min())) < FEW_EARLY:
        yield Notice(
            "few_early",
            f"Entry is delayed, and early on as few as {fewest} are under observation. Events in that "
            "time are missed or weigh heavily, so the risks from time zero are unreliable. The O/E by "
            "cumulative hazard is not affected.",
        )


def _dependent_censoring(weights: CensoringWeights) -> Iterator[Notice]:
    if weights.differs_by_risk and weights.asked == "no":
        yield Notice(
            "dependent_censoring",
            "Censoring depends on predicted risk, but the censoring weights do not allow for that, so O/E, "
            "the slope and the AUC may be biased. Use --censoring-by-risk auto.",
        )
    if weights.unobserved:
        yield Notice(
            "start_not_observed",
            f"Nobody is observed from the start in {_parts_in_words(weights.unobserved)}. No weight "
            "can make up for the events missed there, so O/E, the calibration slope and the AUC may be "
            "biased. The O/E by cumulative hazard and the Poisson table need no weights.",
        )
    if weights.unreached:
        yield Notice(
            "horizon_not_reached",
            f"Nobody is followed to the horizon in {_parts_in_words(weights.unreached)}. No weight "
            "can make up for that, so the measures at the horizon may be biased. Rely on the O/E by "
            "cumulative hazard (oe_hazard), or choose an earlier horizon.",
        )


def _parts_in_words(parts: Sequence[StratumSpan]) -> str:
    """Each part is a level, or a band of one model's risks. Neighbouring bands are named as one."""
    joined: list[StratumSpan] = []
    for part in parts:
        before = joined[-1].percentiles if joined else {}
        wider = {
            name: (before[name][0], high)
            for name, (low, high) in part.percentiles.items()
            if name in before and before[name][1] == low
        }
        if wider:
            joined.pop()
        joined.append(replace(part, percentiles=wider or part.percentiles))
    return listing(map(_in_words, joined))


def _in_words(part: StratumSpan) -> str:
    bands = (
        f"percentiles {100 * low:.3g} to {100 * high:.3g} of {name}"
        for name, (low, high) in part.percentiles.items()
    )
    return " and ".join([*(f"the stratum {level!r}" for level in part.levels), *bands])


def _censoring_by_column(cohort: Cohort, inputs: Inputs) -> Iterator[Notice]:
    """Centres often differ both in their follow-up and in what the model misses."""
    centres = inputs.centre
    if (
        centres is None
        or centres.codes is None
        or inputs.cohort._cells is not None
        or not cohort.is_unknown.any()
    ):
        return
    sums = replace(LogRank.of_censoring(cohort), cohort=inputs.cohort._as_entered)
    if sums.test(centres.codes).p_value < _COLUMN_LEVEL:
        yield Notice(
            "censoring_by_centre",
            "Censoring differs between the centres. If their calibration differs too, the whole cohort's "
            f"results are biased; each centre's own are not. Add --censoring-by {centres.name}.",
        )
