"""Makes a model's plan coarse enough: its thresholds, groups, categories, intervals, bins and curves."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...data.prediction import Ranking
from ...data.timeline import COMPETING
from ...estimators._engine.grouping import RiskGroups, round_width, roundest_number
from ...estimators.calibration.curve import default_grid
from ...estimators.calibration.over_time import time_grid
from ...estimators.calibration.poisson_table import checked_reference
from ...validation.plan import ModelPlan, stacked_ranking
from .ledger import COMPETING_KINDS, Coarsening
from .risks import Axis, Side

_CURVE_POINTS = 100
_HIGH_RISK = 0.4


class PlanRevision:
    """One model at one horizon. `asked` is its plan as it was made, and each step revises `plan`."""

    def __init__(self, coarsening: Coarsening, horizon: float, name: str, plan: ModelPlan) -> None:
        self.horizon, self.name, self.asked, self.plan = horizon, name, plan, plan
        self.is_score = plan.source.is_score
        self._coarsening, self._cuts, self._kinds = coarsening, coarsening.cuts, coarsening.kinds_at(horizon)
        data_sets = coarsening.inputs.with_predictions_for(horizon).data_sets
        self._predictions = [each.predictions[name] for each in data_sets]
        self.axis = Axis(stacked_ranking(horizon, self._predictions), coarsening.copies)

    def keep_thresholds(self, thresholds: list[float]) -> None:
        self.plan = replace(self.plan, thresholds=thresholds)
        self._record("thresholds", thresholds, "right", self._kinds)

    def merge_groups(self) -> None:
        groups = self._merged("groups", self.axis, self.plan.groups, self._kinds)
        self.plan = replace(self.plan, groups=groups)

    def merge_competing_groups(self) -> None:
        if self.plan.competing_groups is None:
            return
        risks = np.concatenate([each.risk_at(self.horizon, cause=COMPETING) for each in self._predictions])
        axis = Axis(Ranking.sort(risks), self.axis.copies)
        topic = None if "competing" in self._coarsening.exits.hidden else "competing"
        groups = self._merged(topic, axis, self.plan.competing_groups, COMPETING_KINDS)
        self.plan = replace(self.plan, competing_groups=groups)

    def merge_categories(self) -> None:
        """The categories of the Poisson table, whose events are counted up to `until`."""
        coarsening, plan, axis = self._coarsening, self.plan, self.axis
        if self.is_score or coarsening.cohort.is_binary:
            return
        kinds = coarsening.kinds_at(coarsening.settings.until_time)
        if coarsening.settings.cutpoints:
            cutpoints = self._cuts.admitted(axis, plan.cutpoints, "left", kinds)
        else:
            defaults = map(axis.impersonal, plan.cutpoints)
            cutpoints = self._cuts.admitted_or_moved(axis, defaults, "left", kinds, are_round=True)
        sizes = RiskGroups.from_cutpoints(cutpoints).sizes(axis.ranking, coarsening.weight)
        reference = checked_reference(None, sizes)
        if coarsening.settings.reference_category:
            start = [0.0, *plan.cutpoints][plan.reference - 1]
            reference = 1 + sum(cut <= start for cut in cutpoints)
        self.plan = replace(plan, cutpoints=cutpoints, reference=reference)
        self._record("categories", cutpoints, "left", kinds)

    def merge_intervals(self) -> None:
        """At a further horizon, follow-up is one interval."""
        plan, cases = self.plan, self._coarsening.exits.cases
        if self.horizon != self._coarsening.horizon:
            self.plan = replace(plan, ends_to_horizon=[self.horizon], ends_to_until=[self.horizon])
            return
        to_until, to_horizon = cases.admitted(plan.ends_to_until), cases.admitted(plan.ends_to_horizon)
        grid = [time for time in time_grid(np.array(to_until)).tolist() if time < self.horizon * (1 - 1e-9)]
        times = sorted({*grid, *to_horizon})
        self.plan = replace(plan, ends_to_until=to_until, ends_to_horizon=to_horizon, incidence_at=times)
        self._coarsening.record("intervals", [*cases.steps(to_until), *cases.steps(to_horizon)])

    def merge_bins(self) -> None:
        axis, (low, high) = self.axis, self.axis.limits()
        inner = self._cuts.admitted_or_moved(
            axis, self.plan.histogram_edges, "left", self._kinds, are_round=True
        )
        # Where risks are low, a last bin up to 100% would squeeze the picture. Its share is told in words.
        is_closed = axis.ranking.is_score or not inner or inner[-1] >= _HIGH_RISK
        self.plan = replace(self.plan, histogram_edges=[low, *inner, high] if is_closed else [low, *inner])
        self._record("bins", inner, "left", self._kinds)

    def thin_curves(self) -> None:
        """The curves along risk pass through every cut made so far, and through round risks between them."""
        axis, low, high = self.axis, self.plan.threshold_grid[0], self.plan.threshold_grid[-1]
        width = round_width(max(high - low, 1e-9), _CURVE_POINTS)
        steps = range(int(np.floor(low / width)) + 1, int(np.floor(high / width)) + 1)
        self._cuts.admitted(axis, [float(f"{width * step:.10g}") for step in steps], "right", self._kinds)
        labels = [axis.label(position, "right") for position in self._cuts.positions(axis)]
        start = axis.limits()[0]
        grid = [start, *labels] if axis.position(start, "right") == 0 else labels or [1 - 1e-9]
        self.plan = replace(self.plan, threshold_grid=grid, benefit_step=1, bands=_between(axis, labels))
        self._record("risk curves", labels, "right", self._kinds)
        if not self.is_score:
            self.plan = replace(self.plan, curve_at=self._smooth_grid())

    def changes(self) -> Iterator[str]:
        """Sentences for the report on how the plan differs from what was asked for."""
        coarsening, before, after = self._coarsening, self.asked, self.plan
        unit, is_first = coarsening.settings.unit, self.horizon == coarsening.horizon
        whose = f" of {self.name}" if len(coarsening.inputs.origins) > 1 else ""
        when = "" if is_first else f" at {self.horizon:g} {unit}"
        sizes = [("risk groups", len(before.groups), len(after.groups))]
        if is_first and not coarsening.cohort.is_binary:
            sizes.append(("risk categories", len(before.cutpoints) + 1, len(after.cutpoints) + 1))
            if len(after.ends_to_until) < len(before.ends_to_until):
                ends = ", ".join(f"{end:g}" for end in after.ends_to_until)
                yield f"Intervals of follow-up were merged, and end at {ends} {unit}."
        for what, old, new in sizes:
            if new < old:
                yield f"The {old} {what}{whose}{when} were merged into {new}."
        if len(after.thresholds) < len(before.thresholds):
            lost = [each for each in before.thresholds if each not in after.thresholds]
            written = ", ".join(f"{each:g}" if self.is_score else f"{100 * each:g}%" for each in lost)
            # Models of risk share their thresholds, so only a score is named.
            where = whose + when if self.is_score else when
            which = f": {written}" if coarsening.settings.thresholds else ""
            yield f"Thresholds{where} with too few people beside them were left out{which}."

    def _merged(
        self, topic: str | None, axis: Axis, groups: RiskGroups, kinds: Sequence[Hashable]
    ) -> RiskGroups:
        """The groups after merging. Their smallest count is recorded under the `topic`, if there is one."""
        if groups.are_quantiles:
            tops = [top for _, top in groups.bounds[:-1]]
            groups = _between(axis, self._cuts.admitted_or_moved(axis, tops, "right", kinds, are_round=False))
        else:
            lowers = [lower for lower, _ in groups.bounds[1:]]
            groups = RiskGroups.from_cutpoints(self._cuts.admitted(axis, lowers, "left", kinds))
        if topic:
            self._coarsening.record(topic, self._cuts.smallest(axis, groups.edges(axis.ranking)[1:-1], kinds))
        return groups

    def _smooth_grid(self) -> list[float]:
        """The calibration curve runs between two round risks, each with enough people beyond it."""
        axis, below = self.axis, self.axis.below(self._cuts.kinds["people"])
        beyond = np.array([1, 1.25, 1.5]) * max(self._coarsening.rule.least * axis.copies, below[-1] / 100)
        ends = [
            axis.impersonal(roundest_number(*axis.ranking.values[np.searchsorted(below[1:], rows)]))
            for rows in (beyond, below[-1] - beyond[::-1])
        ]
        return list(default_grid(Ranking.sort(np.array(ends)), np.ones(2)).tolist())

    def _record(self, topic: str, risks: Iterable[float], side: Side, kinds: Sequence[Hashable]) -> None:
        positions = [self.axis.position(risk, side) for risk in risks]
        self._coarsening.record(topic, self._cuts.smallest(self.axis, positions, kinds))


def admit_thresholds(revisions: Sequence[PlanRevision], coarsening: Coarsening) -> None:
    """At one horizon. Models of risk keep the same thresholds, so that they can be compared."""
    of_risk = [each for each in revisions if not each.is_score]
    scores = [[each] for each in revisions if each.is_score]
    for sharing in filter(None, [of_risk, *scores]):
        first, kept = sharing[0], []
        for asked in sorted(first.plan.thresholds):
            risk = asked if coarsening.settings.thresholds else first.axis.impersonal(asked)
            cuts = [each.axis.cut(risk, "right") for each in sharing]
            if coarsening.cuts.admit_all(cuts, coarsening.kinds_at(first.horizon), risk):
                kept.append(risk)
        for each in sharing:
            each.keep_thresholds(kept)


def _between(axis: Axis, cuts: Sequence[float]) -> RiskGroups:
    low, high = axis.limits()
    return RiskGroups(tuple(pairwise([low, *cuts, high])), True)
