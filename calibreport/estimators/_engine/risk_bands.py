"""Cases and controls in bands of predicted risk: what ROC, PCF and accuracy are read from."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..._arrays import Floats, Ints, sums_by, tail_sums
from ...data.cohort import Cohort
from ...data.prediction import Prediction, Ranking
from ..results import Estimate, Scale
from .outcomes import Outcomes
from .same_people import require_ranking


class RiskBands:
    """Masses run from the lowest risk up, and each `…_from[k]` is the mass in band k or above.

    `band` is that of each person of known status.
    """

    def __init__(self, outcomes: Outcomes, band: Ints, bands: int) -> None:
        self.outcomes, self._cell = outcomes, band * 2
        self._cell += outcomes.is_case
        self.controls, self.cases = sums_by(self._cell, outcomes.mass, 2 * bands).reshape(bands, 2).T
        self.controls_from, self.cases_from = tail_sums(self.controls), tail_sums(self.cases)

    def by_mass(self, by_case: Floats, by_control: Floats | float = 0.0) -> Floats:
        """The derivative by each person's mass, from those by the cases and the controls of each band."""
        table = np.empty((len(self.cases), 2))
        table[:, 0], table[:, 1] = by_control, by_case
        return np.asarray(table.take(self._cell))

    def estimate(self, value: float, by_case: Floats, by_control: Floats, scale: Scale) -> Estimate:
        """From its derivatives by the cases and the controls of each band."""
        return self.outcomes.estimate(value, partial(self.by_mass, by_case, by_control), scale)


@dataclass(frozen=True, eq=False)
class Contrast:
    """Outcomes at the horizon, by the rank of the predicted risk."""

    cohort: Cohort
    outcomes: Outcomes
    ranking: Ranking

    @staticmethod
    def of(cohort: Cohort, prediction: Prediction) -> "Contrast":
        require_ranking(cohort, prediction)
        return prediction._shared(cohort, _contrast)

    @property
    def people_below(self) -> Floats:
        """Everyone below each rank, without censoring weights, then the total."""
        return self.ranking.below(self.cohort.weight)

    @cached_property
    def known_rank(self) -> Ints:
        return self.ranking.rank.take(self.outcomes.people)

    @cached_property
    def case_edges(self) -> Ints:
        """The edges of bands in which each rank with a case is an odd band of its own.

        Only the order of a risk among the cases' risks matters to a curve or an area.
        """
        ranks = np.sort(self.known_rank[self.outcomes.is_case])
        ranks = ranks[np.diff(ranks, prepend=-1) > 0]
        return np.concatenate([[0], np.add.outer(ranks, [0, 1]).ravel(), [len(self.ranking.values)]])

    @cached_property
    def band_among_cases(self) -> Ints:
        """Everyone's band between `case_edges`."""
        return self.ranking.bands(self.case_edges)

    @cached_property
    def around_cases(self) -> RiskBands:
        return self.around_cases_for(self.outcomes)

    def around_cases_for(self, outcomes: Outcomes) -> RiskBands:
        return RiskBands(outcomes, self.band_among_cases.take(outcomes.people), len(self.case_edges) - 1)

    def bands(self, firsts: Ints) -> RiskBands:
        """A band for the lowest ranks, then one that starts at each of these ranks. A band may be empty."""
        edges = np.concatenate([[0], firsts, [len(self.ranking.values)]])
        return RiskBands(self.outcomes, self.ranking.bands(edges, self.known_rank), len(firsts) + 1)


def _contrast(cohort: Cohort, prediction: Prediction) -> Contrast:
    return Contrast(cohort, Outcomes.at_horizon(cohort), prediction._ranking(cohort.horizon))
