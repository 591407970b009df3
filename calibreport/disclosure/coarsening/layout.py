"""The order in which a validation's layout is made coarse enough."""

from dataclasses import replace

import numpy as np

from ...validation.run import Layout
from .divisions import merged_centres, merged_subgroups
from .end_groups import admit_end_groups
from .ledger import Coarsening
from .plans import PlanRevision, admit_thresholds
from .risks import Cut


def coarsened(layout: Layout, coarsening: Coarsening) -> Layout:
    """Cuts are made in the order of their worth to a reader, and a later one gives way to those before it.

    Each step is taken for every model and horizon before the next step begins.
    """
    coarsening.weight = np.tile(layout.weight, coarsening.copies)
    by_horizon = {
        horizon: [PlanRevision(coarsening, horizon, name, plan) for name, plan in plans.items()]
        for horizon, plans in layout.plans.items()
    }
    first = by_horizon[coarsening.horizon]
    every = [each for revisions in by_horizon.values() for each in revisions]
    coarsening.axes = {(each.horizon, each.name): each.axis for each in every}

    for revisions in by_horizon.values():
        admit_thresholds(revisions, coarsening)
    for each in every:
        each.merge_groups()
    for each in first:
        each.merge_categories()
    for each in every:
        each.merge_intervals()
    admit_end_groups(first, coarsening)
    for each in first:
        each.merge_competing_groups()
    for each in first:
        each.merge_bins()
    for each in every:
        each.thin_curves()
    coarsening.merged += [sentence for each in every for sentence in each.changes()]
    _settle_rounding(first, coarsening)

    # The bands of risk divide the people too, so the levels of a column must differ from them by enough.
    for each in first:
        coarsening.partitions.add(coarsening.cuts.bands(each.axis))
    centre = layout.centre and merged_centres(layout.centre, coarsening)
    divisions = [merged for each in layout.divisions if (merged := merged_subgroups(each, first, coarsening))]
    plans = {horizon: {each.name: each.plan for each in own} for horizon, own in by_horizon.items()}
    return replace(layout, plans=plans, divisions=divisions, centre=centre)


def _settle_rounding(revisions: list[PlanRevision], coarsening: Coarsening) -> None:
    """Decide whether the controls must be rounded, to hide a few censored people between two cuts."""
    cuts = [Cut(each.axis, place) for each in revisions for place in coarsening.cuts.positions(each.axis)]
    if not coarsening.rule.rounds and coarsening.has_few_censored_between(cuts):
        thresholds = [each.axis.cut(risk, "right") for each in revisions for risk in each.plan.thresholds]
        coarsening.rounds_curves = True
        coarsening.rounds_thresholds = coarsening.has_few_censored_between(thresholds)
