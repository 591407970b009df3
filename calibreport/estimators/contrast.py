"""Cases and controls at each distinct predicted risk: what ROC, PCF and accuracy are read from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._arrays import Floats, sums_by, tail_sums
from ..data.cohort import Cohort
from ..data.prediction import Prediction, Ranking
from .censoring import Outcomes
from .risk import require_same_people


@dataclass(frozen=True, eq=False)
class Contrast:
    """Masses run from the lowest risk up. Each `…_from[k]` is the mass at rank k or above."""

    outcomes: Outcomes
    ranking: Ranking

    @classmethod
    def of(cls, cohort: Cohort, prediction: Prediction) -> "Contrast":
        require_same_people(cohort, prediction)
        return cls(Outcomes(cohort), prediction._ranking(cohort.horizon))

    @property
    def cohort(self) -> Cohort:
        return self.outcomes.cohort

    @cached_property
    def cases(self) -> Floats:
        cases = self.outcomes.cases
        return sums_by(self.ranking.rank[cases], self.outcomes.mass[cases], len(self.ranking.values))

    @cached_property
    def controls(self) -> Floats:
        return self.ranking.sums(self.outcomes.mass * self.cohort.is_control)

    @cached_property
    def people(self) -> Floats:
        """Everyone, by their sampling weight alone."""
        return self.ranking.sums(self.cohort.weight)

    @cached_property
    def cases_from(self) -> Floats:
        return tail_sums(self.cases)

    @cached_property
    def controls_from(self) -> Floats:
        return tail_sums(self.controls)

    @cached_property
    def people_from(self) -> Floats:
        return tail_sums(self.people)

    def influence(self, by_case: Floats, by_control: Floats | None = None) -> Floats:
        """Influences, from the derivatives by the mass of cases and of controls at each rank."""
        rank, cases = self.ranking.rank, self.outcomes.cases
        gradient = np.zeros(len(rank)) if by_control is None else by_control[rank]
        gradient[cases] = by_case[rank[cases]]
        return self.outcomes.influence(gradient)


def share_within(mass: Floats, mass_from: Floats, limit: float) -> Floats:
    """How much of each rank lies within the first `limit` of mass, counted from the highest risk."""
    # Ranks before the boundary lie outside, and those after it inside.
    boundary = len(mass) - int(np.searchsorted(mass_from[::-1], limit, side="right"))
    share = np.zeros(len(mass))
    share[boundary + 1 :] = 1
    if boundary >= 0:
        share[boundary] = (limit - mass_from[boundary + 1]) / mass[boundary]
    return share
