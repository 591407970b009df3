"""Raking (Deville and Särndal 1992): weights w · exp(ηᵀx) that reproduce the cohort's totals of x."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Bools, Floats
from ..errors import InputError
from .checks import finite_array
from .quadratic import Coupling, QuadraticForm


@dataclass(frozen=True, eq=False)
class Raking:
    """Raked weights, with the basis of the auxiliary variables for the whole cohort."""

    design_weight: Floats
    weight: Floats
    basis: Floats
    sampled: Bools

    def again(self, weight: Floats, whole_count: Floats | None) -> Floats:
        """Rake a bootstrap replicate to its own cohort."""
        totals = self.basis.sum(axis=0) if whole_count is None else whole_count @ self.basis
        return _solve(weight, self.basis[self.sampled], totals)

    def residual_form(self, unraked: QuadraticForm) -> QuadraticForm:
        """The design's form, taken of g × (the residual of U on x), where g is the raking factor."""
        x = self.basis[self.sampled]
        scaled = unraked.scaled(self.weight / self.design_weight)
        weighted = self.design_weight[:, None] * x
        to_coefficients = weighted @ np.linalg.inv(x.T @ weighted)
        applied, identity = scaled.apply(x), np.eye(x.shape[1])
        kernel = np.block([[x.T @ applied, -identity], [-identity, 0 * identity]])
        correction = Coupling(np.hstack([to_coefficients, applied]), lambda totals: kernel @ totals)
        return QuadraticForm(scaled.diagonal, (*scaled.couplings, correction))


def rake(weight: Floats, auxiliary: ArrayLike, sampled: Bools) -> Raking:
    columns = finite_array(auxiliary, "auxiliary", length=len(sampled), dimensions=2)
    finite_array(weight, "The design", length=int(sampled.sum()))
    basis = orthonormal_basis(columns.reshape(len(sampled), -1))
    if np.linalg.matrix_rank(basis[sampled], rtol=1e-7) < basis.shape[1]:
        raise InputError(
            "The weights cannot be raked: an auxiliary column has a level, or a spread, that nobody in "
            "the sample has. Merge rare levels, or rake on fewer columns."
        )
    return Raking(weight, _solve(weight, basis[sampled], basis.sum(axis=0)), basis, sampled)


def orthonormal_basis(columns: Floats) -> Floats:
    """A constant and uncorrelated columns of unit variance that span the same space."""
    varying = columns[:, np.ptp(columns, axis=0) > 0]
    standard = (varying - varying.mean(axis=0)) / varying.std(axis=0)
    variances, directions = np.linalg.eigh(standard.T @ standard / len(standard))
    kept = variances > 1e-10
    return np.column_stack(
        [np.ones(len(columns)), standard @ (directions[:, kept] / np.sqrt(variances[kept]))]
    )


def _solve(weight: Floats, x: Floats, totals: Floats) -> Floats:
    """Newton's method on the convex function Σ w exp(ηᵀx) − ηᵀ totals."""
    raked = weight
    for _ in range(100):
        gap = totals - raked @ x
        step = np.linalg.lstsq(x.T @ (raked[:, None] * x), gap)[0]
        change = x @ step
        largest = np.abs(change).max()
        raked = raked * np.exp(change / max(largest, 1))
        if largest < 1e-9 and np.abs(gap).max() < 1e-8 * totals[0]:
            return raked
    raise InputError(
        "Raking did not converge: no positive weights of the sample reproduce the cohort's totals. "
        "Rake on fewer columns, or merge rare levels."
    )
