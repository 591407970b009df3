"""The times at which the cases of each model's top and bottom risk group may be counted."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...data.timeline import EVENT
from .ledger import Coarsening
from .plans import PlanRevision
from .risks import Cut, relation


def admit_end_groups(revisions: Sequence[PlanRevision], coarsening: Coarsening) -> None:
    """Counting a group's cases through time also counts those outside it, and those between two groups.

    So each of these sets of people needs enough cases between any two times, or none.
    """
    cohort, copies = coarsening.cohort, coarsening.copies
    if cohort.is_binary:
        return
    grouped = [each for each in revisions if len(each.plan.groups) > 1 and not each.is_score]
    released: list[Cut] = []
    earlier = coarsening.exits.cases
    for group, edge in (("top", -2), ("bottom", 1)):
        cuts = {}
        for each in grouped:
            cut = Cut(each.axis, int(each.plan.groups.edges(each.axis.ranking)[edge]))
            if coarsening.cuts.admit(cut, coarsening.kinds_at_all_times):
                cuts[each.name] = cut
        if not cuts:
            continue
        released += cuts.values()
        members = [cut.above() if group == "top" else ~cut.above() for cut in cuts.values()]
        sets = [*members, *(~each for each in members)]
        for one, other in combinations(released, 2):
            is_nested, is_apart = relation(one, other)
            if is_nested:
                sets.append(one.above() != other.above())
            if is_apart:
                sets.append(one.above() == other.above())
        has_event, exit = np.tile(cohort.status == EVENT, copies), np.tile(cohort.time, copies)
        times = earlier.of_some([exit[has_event & each] for each in sets], copies)
        if all(times.admit(each) for each in coarsening.times):
            earlier = times
            for name in cuts:
                coarsening.end_groups.setdefault(name, {})[group] = times
