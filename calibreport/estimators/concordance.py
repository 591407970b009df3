"""Harrell's and Uno's C up to the horizon, in Wolbers' form when there are competing events."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Ints, head_sums, sums_by, tail_sums
from ..data.cohort import Cohort
from ..data.prediction import Prediction
from ..data.timeline import CENSORED
from .contrast import Contrast
from .dominance import pair_sums
from .intervals import from_influence
from .results import NO_CASES, Estimate


@dataclass(frozen=True)
class Concordance:
    """The share of comparable pairs in which the earlier case has the higher predicted risk."""

    harrell: Estimate
    uno: Estimate


@dataclass(frozen=True, eq=False)
class _Pairs:
    """One kind of pair. Each table has the concordant pairs in row 0 and all pairs in row 1.

    They hold derivatives of the pairs' total weight, by each case's weight and by each partner's.
    """

    cases: Ints
    by_case: Floats
    partners: Ints | slice
    by_partner: tuple[Floats, Floats]

    def gradient(self, share: float) -> tuple[Floats, Floats]:
        return self.by_case[0] - share * self.by_case[1], self.by_partner[0] - share * self.by_partner[1]


def concordance(cohort: Cohort, prediction: Prediction) -> Concordance:
    """A case at T pairs with whoever outlasts T or is censored at T, and with competing events at S ≤ T.

    Harrell's C counts every pair once. Uno's weights the first kind by 1 / G(T−)², and the second
    by 1 / (G(T−) G(S−)).
    """
    contrast = Contrast.of(cohort, prediction)
    outcomes, timeline, weight = contrast.outcomes, cohort._timeline, cohort.weight
    if not len(outcomes.cases):
        return Concordance(Estimate(note=NO_CASES), Estimate(note=NO_CASES))
    cases = outcomes.cases[np.argsort(timeline.slot[outcomes.cases], kind="stable")]
    cases_before = np.insert(np.cumsum(np.bincount(timeline.slot[cases], minlength=len(timeline))), 0, 0)
    level, inverse = _levels(contrast), outcomes.censoring_weight

    def pair(
        cases: Ints, factors: Floats, partners: Ints | slice, reach: Ints, scale: Floats | float
    ) -> list[_Pairs]:
        """For each row of `factors`: pairs weighted by the case's factor and the partner's scale."""
        case_weights, partner_weight = factors * weight[cases], weight[partners] * scale
        sums = pair_sums(level[cases], case_weights, reach, level[partners], partner_weight)
        by_case = np.array([sums.of_people, tail_sums(sums_by(reach, partner_weight, len(cases) + 1))[1:-1]])
        return [
            _Pairs(cases, by_case * factor, partners, (higher * scale, head_sums(case_weight)[reach] * scale))
            for factor, case_weight, higher in zip(factors, case_weights, sums.of_cases, strict=True)
        ]

    reach, once = cases_before[timeline.slot + (cohort.status == CENSORED)], np.ones((1, len(cases)))
    plain, weighted = pair(cases, np.vstack([once, inverse[cases] ** 2]), slice(None), reach, 1.0)
    harrell, uno = [(plain, 0, 0)], [(weighted, 2, 0)]
    if len(competing := np.flatnonzero(cohort.is_competing)):
        backwards, reach = cases[::-1], len(cases) - cases_before[timeline.slot[competing]]
        harrell.append((pair(backwards, once, competing, reach, 1.0)[0], 0, 0))
        uno.append(
            (pair(backwards, once * inverse[backwards], competing, reach, inverse[competing])[0], 1, 1)
        )
    return Concordance(_share(contrast, harrell), _share(contrast, uno))


def _levels(contrast: Contrast) -> Ints:
    """Only the order of a risk among the cases' risks matters."""
    rank = contrast.ranking.rank
    has_case = np.zeros(len(contrast.ranking.values), dtype=np.intp)
    has_case[rank[contrast.outcomes.cases]] = 1
    return np.asarray((2 * np.cumsum(has_case) - has_case)[rank])


def _share(contrast: Contrast, kinds: list[tuple[_Pairs, int, int]]) -> Estimate:
    """Each kind comes with the powers of the case's and the partner's censoring weight in it."""
    weight = contrast.cohort.weight
    concordant, total = sum(pairs.by_case @ weight[pairs.cases] for pairs, _, _ in kinds)  # type: ignore[misc]
    if not total > 0:
        return Estimate(note="not estimable: no pair of people is comparable")
    share, influence, by_log_weight = concordant / total, np.zeros(len(weight)), np.zeros(len(weight))
    for pairs, case_power, partner_power in kinds:
        by_case, by_partner = pairs.gradient(share)
        influence[pairs.cases] += by_case
        influence[pairs.partners] += by_partner
        by_log_weight[pairs.cases] += case_power * by_case
        if partner_power:
            by_log_weight[pairs.partners] += partner_power * by_partner
    if by_log_weight.any():
        influence += contrast.outcomes.through_weights(by_log_weight * weight)
    return from_influence(contrast.cohort.design, float(share), influence / total, "logit")
