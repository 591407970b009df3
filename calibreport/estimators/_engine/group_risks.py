"""Observed and expected risks in disjoint groups of a cohort, with their joint influences."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._arrays import Floats, Ints
from ...data.cohort import Cohort
from ..results import Estimate
from .cohort_risk import mean_risk, sample_risk


@dataclass(frozen=True, eq=False)
class GroupRisks:
    """`code` is each person's group; the influences of `observed` and `expected` are for its members."""

    cohort: Cohort
    risk: Floats
    code: Ints
    members: list[Ints]
    parts: list[Cohort]
    observed: list[Estimate]
    expected: list[Estimate]

    @classmethod
    def estimate(cls, cohort: Cohort, risk: Floats, code: Ints, members: list[Ints]) -> "GroupRisks":
        parts, observed, expected = [], [], []
        for each in members:
            parts.append(part := cohort._part(each))
            observed.append(sample_risk(part._observed))
            expected.append(mean_risk(part, risk[each]))
            part._free_memory()
        return cls(cohort, risk, code, members, parts, observed, expected)

    def __len__(self) -> int:
        return len(self.parts)

    @cached_property
    def sizes(self) -> Floats:
        return np.array([part.size for part in self.parts])

    @cached_property
    def observed_values(self) -> Floats:
        return np.array([each.estimate for each in self.observed])

    @cached_property
    def expected_values(self) -> Floats:
        return np.array([each.estimate for each in self.expected])

    @cached_property
    def observed_influence(self) -> Floats:
        """Each person's influence on the observed risk of their own group."""
        return self._gathered(self.observed)

    @cached_property
    def covariance(self) -> Floats:
        """Of observed − expected in each group, with the cohort's predictions as given."""
        design, code = self.cohort.design, np.maximum(self.code, 0)
        covariance = design._cell_covariance(code, len(self), [self.observed_influence], phases=(1,))
        if design.is_sampled:
            gap = self.observed_influence - self._gathered(self.expected)
            covariance += design._cell_covariance(code, len(self), [gap], phases=(2,))
        return covariance

    def _gathered(self, estimates: list[Estimate]) -> Floats:
        gathered = np.zeros(len(self.cohort))
        for members, estimate in zip(self.members, estimates, strict=True):
            if (influence := estimate.influence) is not None:
                gathered[members] = influence
        return gathered


def on_everyone(estimate: Estimate, members: Ints, people: int) -> Estimate:
    """A group's estimate, with influences for the whole cohort."""
    if (of_members := estimate._influence) is None:
        return estimate

    def influence() -> Floats:
        whole = np.zeros(people)
        whole[members] = of_members()
        return whole

    return replace(estimate, _influence=influence)
