"""Merges centres and subgroups, and finds the thresholds at which every subgroup may be counted."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._arrays import Floats, Ints, sums_by
from ...data.inputs import Variable
from ...estimators.calibration.poisson_table import checked_reference
from ...validation.subgroups import Division
from .ledger import Coarsening
from .levels import CASES, CONTROLS, OTHERS, PEOPLE
from .plans import PlanRevision
from .risks import Cut, relation

_ALL_KINDS = (PEOPLE, CASES, OTHERS, CONTROLS)


def merged_centres(centre: Variable, coarsening: Coarsening) -> Variable:
    assert centre.codes is not None
    code = np.tile(centre.codes, coarsening.copies)
    merging = coarsening.merge_levels(centre.name, code, centre.levels, _ALL_KINDS)
    coarsening.record("centres", merging.counts)
    coarsening.partitions.add(merging.new[code])
    coarsening.centre_of = merging.new[centre.codes]
    return replace(centre, codes=coarsening.centre_of, levels=merging.names)


def merged_subgroups(
    division: Division, revisions: Sequence[PlanRevision], coarsening: Coarsening
) -> Division | None:
    """None if all the levels had to be merged into one."""
    column, code = division.column, np.concatenate(division.codes)
    merging = coarsening.merge_levels(column, code, division.levels, _ALL_KINDS, division.is_cut)
    if len(merging.names) == 1 < len(division.levels):
        coarsening.merged[-1] = f"The subgroups by {column!r} are withheld."
        return None
    code = merging.new[code]
    coarsening.record("subgroups", merging.counts)
    coarsening.partitions.add(code)
    _admit_thresholds(column, code, merging.counts, revisions, coarsening)
    has_missing = division.has_missing and not merging.is_merged[-1] and merging.new[-1] == merging.new.max()
    sizes = sums_by(
        code, np.tile(coarsening.cohort._as_entered.weight, coarsening.copies), len(merging.names)
    )
    return replace(
        division,
        levels=merging.names,
        has_missing=bool(has_missing),
        codes=tuple(merging.new[each] for each in division.codes),
        rows=tuple(merging.counts[:, PEOPLE].tolist()),
        reference=checked_reference(None, sizes[: max(len(sizes) - has_missing, 1)]) - 1,
    )


def _admit_thresholds(
    column: str, code: Ints, totals: Floats, revisions: Sequence[PlanRevision], coarsening: Coarsening
) -> None:
    """Keep the thresholds that leave enough people in every subgroup, on each side and between two of them.

    `totals` counts the people by subgroup and kind.
    """
    kept = coarsening.subgroup_thresholds[column] = {each.name: set() for each in revisions}
    released: list[tuple[Cut, Floats]] = []
    for model in revisions:
        for risk in model.plan.thresholds:
            cut = model.axis.cut(risk, "right")
            above = coarsening.partitions.counts(code, len(totals), cut.above())
            sides, between = np.array([above, totals - above]), []
            for other, above_other in released:
                is_nested, is_apart = relation(cut, other)
                if is_nested:
                    between.append(np.abs(above - above_other))
                if is_apart:
                    between.append(np.abs(totals - above - above_other))
            cells, least = np.array([*sides, *between]), coarsening.partitions.least
            # Nobody need lie between two thresholds, but each side needs its people.
            if (sides < least).any() or ((cells > 0) & (cells < least)).any():
                continue
            released.append((cut, above))
            kept[model.name].add(risk)
            coarsening.record("subgroups", cells)
            censored = cells[..., OTHERS] - cells[..., CONTROLS]
            if coarsening.exits.hides_censored or coarsening.rule.is_small(censored).any():
                coarsening.hides_controls.add(column)
