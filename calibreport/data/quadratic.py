"""The sampling variance of a weighted total, as a quadratic form that takes linear time."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Coupling:
    """The part L K Lᵀ of a quadratic form, which ties people together through a few totals.

    `loadings` L has a row per person, and is dense or sparse. `kernel` applies K.
    """

    loadings: Any
    kernel: Callable[[Floats], Floats]

    @cached_property
    def transposed(self) -> Any:
        """Kept, as a band needs a hundred forms and transposing a sparse matrix costs more than one."""
        return self.loadings.T

    def form(self, influences: Any) -> Floats:
        totals = self.transposed @ influences
        totals = totals.toarray() if hasattr(totals, "toarray") else np.asarray(totals)
        return np.asarray(totals.T @ self.kernel(totals))


@dataclass(frozen=True, eq=False)
class QuadraticForm:
    """Uᵀ (D + Σ L K Lᵀ) U. Keeping some rows gives a subgroup's variance, as U is zero outside it."""

    diagonal: Floats
    couplings: tuple[Coupling, ...] = ()

    def form(self, influences: Floats) -> Floats:
        """The covariance matrix, for influences with a row per person."""
        covariance = influences.T @ (self.diagonal[:, None] * influences)
        return np.asarray(sum((each.form(influences) for each in self.couplings), covariance))

    def apply(self, columns: Floats) -> Floats:
        applied = self.diagonal[:, None] * columns
        for each in self.couplings:
            applied += each.loadings @ each.kernel(each.transposed @ columns)
        return applied

    def take(self, people: Ints) -> "QuadraticForm":
        couplings = tuple(replace(each, loadings=each.loadings[people]) for each in self.couplings)
        return QuadraticForm(self.diagonal[people], couplings)

    def scaled(self, factor: Floats) -> "QuadraticForm":
        """The form of factor × U."""
        from scipy import sparse

        scale = sparse.diags_array(factor, format="csr")
        couplings = tuple(replace(each, loadings=scale @ each.loadings) for each in self.couplings)
        return QuadraticForm(self.diagonal * factor**2, couplings)


def spread(code: Ints, values: Floats, size: int) -> Any:
    """A sparse matrix with a row per person, whose row of `values` stands in the block of their code."""
    from scipy import sparse

    people, width = values.shape
    columns = code if width == 1 else code[:, None] * width + np.arange(width)
    starts = np.arange(0, people * width + 1, width)
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(people, size * width))
