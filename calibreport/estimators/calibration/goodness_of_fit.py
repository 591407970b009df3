"""Three tests that the risk groups have the risks that were predicted.

Nothing is fitted, so K groups give K degrees of freedom.
"""

from dataclasses import replace

import numpy as np

from ..._arrays import Bools, Floats, Ints, members_by, sums_by
from ...data.cohort import Cohort
from ...errors import listing
from .._engine.group_risks import GroupRisks
from .._engine.grouping import merge_neighbours
from .._inference.chi_square import chi_square_test, quadratic_test
from .._inference.wald_null import LEAST_CASES, MergedGroup, equivalent_chi_square
from ..results import NONE_EXPECTED, NOT_FOLLOWED, Estimate, HypothesisTest

_IMPOSSIBLE = "not estimable: an outcome occurred in a group for which the model rules it out"


def wald_group_test(risks: GroupRisks) -> HypothesisTest:
    """Σ (observed − expected)² / SE² (rmap, equation 107), with neighbours merged until each has 5 cases."""
    cases = np.array([np.count_nonzero(part.is_case) for part in risks.parts])
    if cases.sum() < LEAST_CASES:
        return HypothesisTest(note=f"not estimable: there are fewer than {LEAST_CASES} cases")
    merged_into, notes, merged = merge_neighbours(cases, LEAST_CASES), [], risks
    if (count := int(merged_into[-1]) + 1) < len(risks):
        code = merged_into[risks.code]
        merged = GroupRisks.estimate(risks.cohort, risks.risk, code, members_by(code, count))
        notes.append(
            f"neighbours merged into {count} of {len(risks)} groups, so that each has {LEAST_CASES} cases"
        )
    used = _followed(merged, notes)
    if not used.any():
        return HypothesisTest(note=NOT_FOLLOWED)
    if np.isin(merged.observed_values, (0, 1)).any():
        return HypothesisTest(
            note="not estimable: a group's observed risk is 100%, and has no standard error"
        )
    observed, expected = merged.observed_values[used], merged.expected_values[used]
    se = np.array([each.se for each in merged.observed])[used]
    if not (se > 1e-12).all():
        return HypothesisTest(note="not estimable: a group's observed risk has no spread in these data")
    statistic = float((((observed - expected) / se) ** 2).sum())
    groups = [
        _as_counted(risks, cases, merged_into == group, merged.observed[group])
        for group in np.flatnonzero(used)
    ]
    equivalent = equivalent_chi_square(statistic, groups)
    if not (design := risks.cohort.design)._is_simple:
        test = quadratic_test(
            equivalent, merged.covariance[np.ix_(used, used)] / np.outer(se, se), "", design._df
        )
    else:
        test = chi_square_test(equivalent, int(used.sum()))
    return replace(test, statistic=statistic, note="; ".join(filter(None, [*notes, test.note])))


def _as_counted(risks: GroupRisks, cases: Ints, joined: Bools, observed: Estimate) -> MergedGroup:
    """Censoring and sampling hide some cases, and give the rest uneven weights."""
    running, sizes, risk = np.cumsum(cases[joined]), risks.sizes[joined], observed.estimate
    count = running[-1]
    worth = risk**2 * (1 - risk) / observed.se**2  # So many equally weighted cases would be as precise.
    return MergedGroup(
        sizes=sizes * count / (risk * sizes.sum()),
        risks=np.nan_to_num(risks.expected_values[joined]),
        closer=int(np.searchsorted(running, LEAST_CASES)),
        unevenness=max(count / worth - 1, 0.0),
    )


def poisson_test(cohort: Cohort, group: Ints, groups: int, accrued: Floats) -> HypothesisTest:
    """Σ (O − E)² / E, with E from the hazard (Brentnall and Cuzick, section 4.7)."""
    observed = sums_by(group, cohort.weight * cohort.is_case, groups)
    expected = sums_by(group, cohort.weight * accrued, groups)
    used = expected > 0
    if not used.any() or observed[~used].any():
        return HypothesisTest(note=_IMPOSSIBLE if used.any() else NONE_EXPECTED)
    note = "" if used.all() else f"without group {_numbers(~used)}, where no event is expected or observed"
    statistic = ((observed - expected)[used] ** 2 / expected[used]).sum()
    if cohort.design._is_simple:
        return chi_square_test(statistic, int(used.sum()), note)
    residual, root = cohort.is_case - accrued, np.sqrt(expected[used])
    covariance = cohort.design._cell_covariance(group, groups, [residual])
    if cohort.design._cluster is None:
        # The estimated variance grows with the very count that is tested; the null hypothesis fixes it.
        covariance -= np.diag((observed - expected) * _case_weight(cohort))
    return quadratic_test(
        statistic, covariance[np.ix_(used, used)] / np.outer(root, root), note, cohort.design._df
    )


def hosmer_lemeshow_test(risks: GroupRisks) -> HypothesisTest:
    """Σ (O − E)² / (E (1 − E/n)), with O = n × observed risk.

    Censoring and sampling inflate each term by its group's design effect, so the statistic is a
    weighted sum of χ².
    """
    notes: list[str] = []
    observed, expected, used = risks.observed_values, risks.expected_values, _followed(risks, notes)
    certain = used & np.isin(expected, (0, 1))
    if (observed != expected)[certain].any():
        return HypothesisTest(note=_IMPOSSIBLE)
    if certain.any():
        notes.append(f"without group {_numbers(certain)}, whose predicted risk is 0 or 1")
    used &= ~certain
    if not used.any():
        return HypothesisTest(note="not estimable: no group has an observed and an uncertain predicted risk")
    gap, binomial = (observed - expected)[used], (expected * (1 - expected))[used] / risks.sizes[used]
    return quadratic_test(
        (gap**2 / binomial).sum(), design_effects(risks, used), "; ".join(notes), risks.cohort.design._df
    )


def design_effects(risks: GroupRisks, used: Bools) -> Floats:
    """The covariance of observed − expected, relative to that of plain proportions."""
    observed = risks.observed_values[used]
    spread = np.sqrt(observed * (1 - observed) / risks.sizes[used])
    known = spread > 0
    spread[~known] = np.inf
    effects = risks.covariance[np.ix_(used, used)] / np.outer(spread, spread)
    # A group with no cases shows nothing of its design effect, and borrows the others'.
    effects[~known, ~known] = np.diag(effects)[known].mean() if known.any() else 1.0
    return np.asarray(effects)


def _case_weight(cohort: Cohort) -> float:
    """The variance that one more represented case adds to a count."""
    counted = cohort.is_case.astype(np.float64)
    return cohort.design.variance(counted) / float(cohort.weight @ counted) if counted.any() else 1.0


def _followed(risks: GroupRisks, notes: list[str]) -> Bools:
    followed = ~np.isnan(risks.observed_values)
    if not followed.all():
        why = "which is empty" if risks.cohort.is_binary else "where nobody is followed to the horizon"
        notes.append(f"without group {_numbers(~followed)}, {why}")
    return followed


def _numbers(marked: Bools) -> str:
    return listing(np.flatnonzero(marked) + 1)
