"""Which counts of follow-up may be released: at the horizon, and through time."""

from dataclasses import replace

import numpy as np

from ...data.cohort import Cohort
from ...data.timeline import CENSORED, COMPETING, EVENT
from ...errors import InputError
from ...settings.options import Settings
from ...settings.values import Duration, Horizons
from ..rule import Rule
from .times import TimeCuts

STATUSES = ("competing", "event_free", "unknown")


def status_counts(cohort: Cohort) -> dict[str, int]:
    marks = cohort.is_competing, cohort.is_control & ~cohort.is_competing, cohort.is_unknown
    return {name: int(np.count_nonzero(each)) for name, each in zip(STATUSES, marks, strict=True)}


class Exits:
    """The times for running counts of cases, of competing events and of censoring.

    `hidden` are the statuses whose count at the horizon is withheld. `settings` lack any further horizon, or
    `until`, that has too few cases between itself and another; `dropped` names those.
    """

    def __init__(self, cohort: Cohort, settings: Settings, rule: Rule) -> None:
        self._cohort, self._rule = cohort, rule
        self.cases, self.competing = self._cuts(EVENT), self._cuts(COMPETING)
        self.censored = self._cuts(CENSORED)
        if not (self._has_controls(cohort.horizon) and self.cases.admit(cohort.horizon)):
            by_when = "" if cohort.is_binary else " at the horizon"
            raise InputError(
                f"No result can be released: it would rest on too few people. It takes at least {rule.least} "
                f"cases, and {rule.least_left} people known to be without the event{by_when}."
            )
        self.hidden = self._hidden()
        self.hides_censored = bool(self.hidden) and bool(cohort.is_unknown.any())
        for name, cuts in (("competing", self.competing), ("unknown", self.censored)):
            if name not in self.hidden:
                cuts.admit(cohort.horizon, may_be_empty=True)
        self.dropped: list[str] = []
        self.settings = self._with_until(self._with_horizons(settings))

    def _cuts(self, status: int) -> TimeCuts:
        """A sample's counts and those of its whole cohort are both released."""
        cohort, tolerance = self._cohort, self._cohort._timeline.tolerance
        times = [each.time[each.status == status] for each in (cohort, cohort.whole) if each is not None]
        # Those censored at a time are still at risk at it.
        return TimeCuts(times, self._rule, -tolerance if status == CENSORED else tolerance)

    def _has_controls(self, time: float) -> bool:
        return int(np.count_nonzero(self._cohort.at(time).is_control)) >= self._rule.least_left

    def _hidden(self) -> set[str]:
        """The statuses with a small count, and as many more as keep the total from giving those back."""
        tables = [
            np.array(list(status_counts(each).values())) for each in (self._cohort, self._cohort._observed)
        ]
        tables.append(tables[1] - tables[0])
        hidden = self._rule.has_small(tables, axis=0)
        for _ in STATUSES:
            for counts in tables:
                shown = ~hidden & (counts > 0)
                if self._rule.is_small(counts[hidden].sum()) and shown.any():
                    hidden[np.argmin(np.where(shown, counts, np.inf))] = True
        return {name for name, is_hidden in zip(STATUSES, hidden, strict=True) if is_hidden}

    def _admits(self, time: float) -> bool:
        return self._has_controls(time) and self.cases.admit(time)

    def _with_horizons(self, settings: Settings) -> Settings:
        if not isinstance(first := settings.horizon, Horizons):
            return settings
        kept = []
        for given, time in zip(first.further, settings.further_horizon_times, strict=True):
            if self._admits(time):
                kept.append(given)
            else:
                self.dropped.append(f"the horizon of {time:g} {settings.unit}")
        alone = Duration(first.value, first.unit)
        return replace(settings, horizon=replace(first, further=tuple(kept)) if kept else alone)

    def _with_until(self, settings: Settings) -> Settings:
        if settings.until is None or self._admits(settings.until_time):
            return settings
        self.dropped.append(f"the follow-up to {settings.until_time:g} {settings.unit}")
        return replace(settings, until=None)
