"""The cuts that a run has released so far, and what was merged to allow them."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Bools, Ints
from ...data.inputs import Inputs
from ...settings.options import Settings
from ..rule import Rule
from .exits import Exits
from .levels import Merging, Partitions
from .risks import Axis, Cut, Kind, RiskCuts, relation
from .times import TimeCuts

MAIN_KINDS: tuple[Hashable, ...] = ("people", "cases", "others", "controls")
COMPETING_KINDS: tuple[Hashable, ...] = ("people", "competing", "not competing")


class Coarsening:
    """`coarsened` fills this in before the run, and `protect` reads it afterwards."""

    def __init__(self, inputs: Inputs, settings: Settings) -> None:
        self.inputs, self.rule, self.copies = inputs, Rule.of(settings), len(inputs.data_sets)
        self.cohort, self.horizon, self.weight = inputs.cohort, inputs.cohort.horizon, inputs.cohort.weight
        self.exits = Exits(self.cohort, settings, self.rule)
        self.settings = self.exits.settings
        self.times = sorted({*self.settings.horizon_times, self.settings.until_time})
        self.cuts = RiskCuts(self._kinds(), self.rule)
        self.partitions = Partitions(self.cohort, self.copies, self.rule)
        self.kinds_at_all_times = tuple(key for key in self.cuts.kinds if key not in COMPETING_KINDS[1:])
        # The ranking of the people, by horizon and model.
        self.axes: dict[tuple[float, str], Axis] = {}
        # By model, the times at which the cases of its top and its bottom group may be counted.
        self.end_groups: dict[str, dict[str, TimeCuts]] = {}
        # By column and model, the thresholds that its subgroups may have.
        self.subgroup_thresholds: dict[str, dict[str, set[float]]] = {}
        # The columns in whose subgroups the controls at a threshold would give away a few censored people.
        self.hides_controls: set[str] = set()
        # Whether the whole cohort's controls are rounded for that reason, in curves and at thresholds.
        self.rounds_curves = self.rounds_thresholds = False
        # Each person's centre, after merging.
        self.centre_of: Ints | None = None
        # For the report: sentences on what was merged, and the smallest count behind each topic.
        self.merged: list[str] = []
        self.smallest: dict[str, float] = {}

    def _kinds(self) -> dict[Hashable, Kind]:
        cohort, least, left = self.cohort, self.rule.least, self.rule.least_left
        kinds: dict[Hashable, Kind] = {
            "people": Kind(np.ones(len(cohort), dtype=bool), least),
            "cases": Kind(cohort.is_case, least),
            "others": Kind(~cohort.is_case, left),
            "controls": Kind(cohort.is_control, least),
            "competing": Kind(cohort.is_competing, least),
            "not competing": Kind(~cohort.is_competing, left),
        }
        earlier: Bools = np.zeros(len(cohort), dtype=bool)
        for time in self.times if len(self.times) > 1 else ():
            then = cohort.at(time)
            kinds["cases up to", time] = Kind(then.is_case & ~earlier, least)
            kinds["controls", time], earlier = Kind(then.is_control, left), then.is_case
        return kinds

    def kinds_at(self, time: float) -> tuple[Hashable, ...]:
        """The kinds of people that a band of risk needs enough of, if it is counted at this time.

        A band that is counted at two times also gives away its cases between them.
        """
        return MAIN_KINDS if time == self.horizon else self.kinds_at_all_times

    def record(self, topic: str, counts: ArrayLike) -> None:
        """Keep the smallest count behind a topic."""
        given = np.asarray(counts, dtype=np.float64)
        self.smallest[topic] = float(given[given > 0].min(initial=self.smallest.get(topic, np.inf)))

    def merge_levels(
        self, column: str, code: Ints, names: Sequence[str], kinds: Sequence[int], are_ordered: bool = False
    ) -> Merging:
        merging = self.partitions.merge(code, names, kinds, are_ordered=are_ordered)
        if merging.is_merged.any():
            self.merged.append(f"Levels of {column!r} were merged.")
        return merging

    def has_few_censored_between(self, cuts: Sequence[Cut]) -> bool:
        """Whether the exact controls at these cuts would give a small count of censored people."""
        others, controls = self.cuts.kinds["others"], self.cuts.kinds["controls"]
        below = [
            (each.axis.below(others)[each.position] - each.axis.below(controls)[each.position]) / self.copies
            for each in cuts
        ]
        total = np.count_nonzero(self.cohort.is_unknown)
        if self.exits.hides_censored or self.rule.is_small([below, total - np.array(below)]).any():
            return True
        close = np.argwhere(np.triu(self.rule.is_small(np.subtract.outer(below, below))))
        return any(
            cuts[one].axis is cuts[other].axis or relation(cuts[one], cuts[other]).is_nested
            for one, other in close
        )
