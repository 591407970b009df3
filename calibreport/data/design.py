"""How the people were sampled: their weights, and the rule that turns influences into a variance."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Ints, renumbered, sums_by
from ..errors import InputError
from . import sampling
from .checks import finite_array, label_codes, refuse
from .quadratic import QuadraticForm, spread
from .raking import rake


class Redraw(NamedTuple):
    """One bootstrap replicate: the sample's weights, and the count of each member of the whole cohort."""

    weight: Floats
    whole_count: Floats | None


@dataclass(frozen=True, eq=False)
class Design:
    """Weights and variances. Make one with a class method.

    An estimate varies with the cohort (phase one, Σ w U²) and with the sample drawn from it
    (phase two). U is each person's influence: the derivative of the estimate by their weight.
    """

    weight: Floats
    _cohort_factor: Floats | None
    _sampling: QuadraticForm | None
    _redraw: Callable[[np.random.Generator], Redraw]
    _cluster: Ints | None = None

    @classmethod
    def whole_cohort(cls, size: int) -> "Design":
        """Everyone counts once: the variance is Σ U².

        Parameters
        ----------
        size
            The number of people.

        Returns
        -------
        Design

        Examples
        --------
        >>> Design.whole_cohort(2).variance(np.array([3.0, -4.0]))
        25.0
        """
        return cls(np.ones(size), None, None, lambda random: Redraw(sampling.resample(random, size), None))

    @classmethod
    def weighted(cls, weight: ArrayLike, *, sampled: ArrayLike | None = None) -> "Design":
        """Known inclusion probabilities 1 / weight: the variance is Σ (w U)².

        Parameters
        ----------
        weight
            For each member of the sample.
        sampled
            Marks the sample within the whole cohort, where that is known.

        Returns
        -------
        Design

        Examples
        --------
        >>> Design.weighted([1, 2]).variance(np.array([3.0, -2.0]))
        25.0
        """
        weights = finite_array(weight, "weight")
        refuse(weights <= 0, "weight is not positive")
        marks = np.ones(len(weights), dtype=bool) if sampled is None else sampling.marks(sampled)
        finite_array(weights, "weight", length=int(marks.sum()))

        def redraw(random: np.random.Generator) -> Redraw:
            count = sampling.resample(random, len(marks))
            return Redraw(weights * count[marks], None if sampled is None else count)

        if sampled is None and (weights == 1).all():
            return cls.whole_cohort(len(weights))
        # Without the cohort, the weights' scale is unknown. Taking the least as certain inclusion
        # makes every variance free of that scale.
        certain = min(weights.min(), np.inf if sampled is None else 1.0)
        return cls(weights, weights * certain, QuadraticForm(weights * (weights - certain)), redraw)

    @classmethod
    def two_stage(
        cls, stratum: ArrayLike, *, sizes: Mapping[Any, int] | None = None, sampled: ArrayLike | None = None
    ) -> "Design":
        """A random sample within each stratum; a case-cohort study has the cases as one stratum.

        Parameters
        ----------
        stratum
            A label for each member of the sample, with `sizes`; or of the whole cohort, with `sampled`.
        sizes
            Each stratum's size in the cohort.
        sampled
            Marks the sample within the whole cohort.

        Returns
        -------
        Design

        Examples
        --------
        >>> Design.two_stage(["case", "other", "other"], sizes={"case": 1, "other": 10}).weight
        array([1., 5., 5.])
        """
        strata = sampling.Strata.count(stratum, sizes, sampled)
        return cls(strata.weight, strata.weight, strata.form(), lambda random: Redraw(*strata.redraw(random)))

    @classmethod
    def nested_case_control(
        cls,
        time: ArrayLike,
        is_case: ArrayLike,
        *,
        sampled: ArrayLike,
        controls_per_case: int,
        matching: ArrayLike | None = None,
    ) -> "Design":
        """Controls drawn from each case's risk set, within its `matching` label (Samuelsen 1997).

        Parameters
        ----------
        time, is_case
            For the whole cohort: the follow-up, and those for whom controls were drawn.
        sampled
            Marks the sample within the whole cohort.
        controls_per_case
            How many were drawn for each case.
        matching
            For the whole cohort, a label of what the controls were matched on.

        Returns
        -------
        Design

        Examples
        --------
        >>> Design.nested_case_control([1, 2, 3], [1, 0, 0], sampled=[1, 1, 0], controls_per_case=1).weight
        array([1., 2.])
        """
        weight, form = sampling.risk_set_sampling(time, is_case, sampled, controls_per_case, matching)
        return replace(cls.weighted(weight, sampled=sampled), _sampling=form)

    def raked(self, auxiliary: ArrayLike, *, sampled: ArrayLike) -> "Design":
        """Rake the weights so that they reproduce the cohort's size and its totals of `auxiliary`.

        Parameters
        ----------
        auxiliary
            A row for each member of the whole cohort.
        sampled
            Marks the sample within it.

        Returns
        -------
        Design

        Examples
        --------
        >>> design = Design.weighted([2, 2], sampled=[1, 1, 0, 0])
        >>> design.raked([0, 1, 1, 1], sampled=[1, 1, 0, 0]).weight.round(6)
        array([1., 3.])
        """
        if self._sampling is None:
            return self
        if self._cluster is not None:
            raise InputError("Rake the weights first, and then give the clusters.")
        raking = rake(self.weight, auxiliary, sampling.marks(sampled))

        def redraw(random: np.random.Generator) -> Redraw:
            drawn = self._redraw(random)
            return Redraw(raking.again(drawn.weight, drawn.whole_count), drawn.whole_count)

        return Design(raking.weight, raking.weight, raking.residual_form(self._sampling), redraw)

    def clustered(self, cluster: ArrayLike) -> "Design":
        """The same weights, for rows that belong together: a family, two eyes, one person's visits.

        For K clusters, the variance is K / (K − 1) Σ (a cluster's sum of w U)², with limits from t on K − 1
        degrees of freedom (Williams 2000). The bootstrap draws whole clusters.

        Parameters
        ----------
        cluster
            A label for each row.

        Returns
        -------
        Design

        Examples
        --------
        >>> pairs = Design.whole_cohort(4).clustered(["a", "a", "b", "b"])
        >>> pairs.variance(np.array([1.0, 1.0, -1.0, -1.0]))
        16.0
        """
        code, names = label_codes(cluster, "cluster")
        weight = finite_array(self.weight, "The design", length=len(code))
        if len(names) < 2:
            raise InputError("All rows are in one cluster, so no variance can be estimated.")

        def redraw(random: np.random.Generator) -> Redraw:
            return Redraw(weight * sampling.resample(random, len(names))[code], None)

        return replace(self, _cluster=code, _redraw=redraw)

    @property
    def is_sampled(self) -> bool:
        return self._sampling is not None

    @property
    def _is_simple(self) -> bool:
        """Independent people who are all in the data, so that exact and model-based errors hold."""
        return self._sampling is None and self._cluster is None

    @property
    def _is_unweighted(self) -> bool:
        return self._cohort_factor is None

    @cached_property
    def _clusters(self) -> int:
        return 0 if self._cluster is None else int(self._cluster.max(initial=-1)) + 1

    @property
    def _df(self) -> float:
        """The degrees of freedom of a variance."""
        return math.inf if self._cluster is None else self._clusters - 1

    def variance(self, influence: Floats) -> float:
        """The variance of an estimate with these influences."""
        return self._cohort_variance(influence) + self._sampling_variance(influence)

    def covariance(self, influences: Floats) -> Floats:
        """The covariance matrix of estimates, given a column of influences for each."""
        covariance = np.zeros((influences.shape[1],) * 2)
        if self._has_own_part:
            factor = self._own_factor
            covariance += influences.T @ (influences if factor is None else factor[:, None] * influences)
        if self._cluster is not None:
            covariance += self._between_clusters(influences)
        return covariance if self._sampling is None else covariance + self._sampling.form(influences)

    @cached_property
    def _own_factor(self) -> Floats | None:
        """What multiplies a person's U² in phase one, beside the w² that the sum of a cluster brings."""
        if self._cluster is None:
            return self._cohort_factor
        return (1 if self._cohort_factor is None else self._cohort_factor) - self.weight**2

    @cached_property
    def _membership(self) -> Any:
        """Sparse: a row for each cluster, with its members' weights."""
        assert self._cluster is not None
        return spread(self._cluster, self.weight[:, None], self._clusters).T

    def _between_clusters(self, influences: Floats) -> Floats:
        return self._of_cluster_sums(np.column_stack([self._membership @ each for each in influences.T]))

    def _of_cluster_sums(self, sums: Any) -> Floats:
        """K times their sample covariance. `sums` may be sparse."""
        count = self._clusters
        products, total = sums.T @ sums, np.asarray(sums.sum(axis=0))
        products = products.toarray() if hasattr(products, "toarray") else products
        return np.asarray(
            (count * products - np.outer(total, total)) / (count - 1) if count > 1 else 0 * products
        )

    def _traced(self, influence: Floats) -> Floats:
        """Influences by the sampling weights, from those by `weight`."""
        return influence

    @cached_property
    def _has_own_part(self) -> bool:
        """Unweighted clusters leave none."""
        return self._cluster is None or not self._is_unweighted

    def _cohort_variance(self, influence: Floats) -> float:
        variance = 0.0
        if self._has_own_part:
            factor = self._own_factor
            variance = float(influence.dot(influence if factor is None else factor * influence))
        if self._cluster is not None:
            variance += float(self._between_clusters(influence[:, None])[0, 0])
        return variance

    def _sampling_variance(self, influence: Floats) -> float:
        if self._sampling is None:
            return 0.0
        return max(float(self._sampling.form(influence[:, None])[0, 0]), 0.0)

    def _cell_covariance(
        self, cell: Ints, cells: int, features: list[Floats], *, phases: tuple[int, ...] = (1, 2)
    ) -> Floats:
        """The covariance of influences that each equal one feature in one cell, and zero elsewhere.

        Rows and columns run over the features within the cells. It takes one pass over the people,
        however many cells there are.
        """
        width, second = len(features), self._sampling if 2 in phases else None
        covariance, first_row = np.zeros((cells * width, cells * width)), np.arange(cells) * width
        if second is not None or (1 in phases and self._has_own_part):
            factor = self._own_factor if 1 in phases else 0.0
            if second is not None:
                factor = second.diagonal + (1 if factor is None else factor)
            for one, other in combinations_with_replacement(range(width), 2):
                product = features[one] * features[other]
                sums = sums_by(cell, product if factor is None else product * factor, cells)
                covariance[first_row + one, first_row + other] = sums
                covariance[first_row + other, first_row + one] = sums
        if second is not None and second.couplings:
            influences = spread(cell, np.column_stack(features), cells)
            covariance += sum(each.form(influences) for each in second.couplings)
        if self._cluster is not None and 1 in phases:
            covariance += self._of_cluster_sums(self._cluster_sums_by_cell(cell, cells, features))
        return covariance

    def _cluster_sums_by_cell(self, cell: Ints, cells: int, features: list[Floats]) -> Any:
        """A row for each cluster. It is sparse where it would have more cells than there are people."""
        assert self._cluster is not None
        if (size := self._clusters * cells) > len(cell):
            return self._membership @ spread(cell, np.column_stack(features), cells)
        pair = self._cluster * cells
        pair += cell
        sums = [sums_by(pair, each if self._is_unweighted else each * self.weight, size) for each in features]
        return np.column_stack(sums).reshape(self._clusters, -1)

    def _take(self, people: Ints) -> "Design":
        redraw_all = self._redraw

        def redraw(random: np.random.Generator) -> Redraw:
            drawn = redraw_all(random)
            return Redraw(drawn.weight[people], drawn.whole_count)

        # A part of an unweighted cohort shares its ones.
        is_shared = self._is_unweighted and len(people) <= len(self.weight)
        return Design(
            self.weight[: len(people)] if is_shared else self.weight[people],
            None if self._cohort_factor is None else self._cohort_factor[people],
            None if self._sampling is None else self._sampling.take(people),
            redraw,
            None if self._cluster is None else renumbered(self._cluster[people], self._clusters)[1],
        )

    def _repeated(self, weight: Floats) -> "Design":
        """A cohort in which each row stands for `weight` identical people."""
        return Design(weight, weight, None, self._redraw)
