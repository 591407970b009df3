"""The two-locus model of Brentnall and Cuzick (section 2.2): genotypes, and survival in each.

One locus has a normal, a BRCA1 and a BRCA2 allele; the other has an unknown dominant gene. A gamete is an
allele of each (6 kinds), and a genotype a pair at each (18). Risk depends only on a genotype's class,
2 × c₁ + c₂, where c₁ is 0, 1 (BRCA1, or both) or 2 (BRCA2), and c₂ is 1 for carriers of the unknown gene.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement, product

import numpy as np

from ..._arrays import Floats, Ints, head_sums
from ...errors import InputError
from .. import fields
from ..fields import Pairs
from ..registry.rates import AgeBands, Rates

GENES = ("brca1", "brca2")
CLASSES = 6

_GAMETES = list(product(range(3), range(2)))
_GENOTYPES: list[tuple[tuple[int, ...], ...]] = list(
    product(*(combinations_with_replacement(range(alleles), 2) for alleles in (3, 2)))
)
CLASS_OF: Ints = np.array([2 * (1 if 1 in brca else max(brca)) + max(other) for brca, other in _GENOTYPES])
# The child's genotype, by the mother's gamete and the father's.
_CHILD = np.array(
    [
        [
            _GENOTYPES.index(tuple(tuple(sorted(p)) for p in zip(egg, sperm, strict=True)))
            for sperm in _GAMETES
        ]
        for egg in _GAMETES
    ]
)
_PASSED_ON = np.array(
    [[brca.count(a) * other.count(b) / 4 for a, b in _GAMETES] for brca, other in _GENOTYPES]
)
# P(child's genotype | mother's, father's), indexed by mother, father and child.
INHERITANCE: Floats = np.einsum("me,fs,esc->mfc", _PASSED_ON, _PASSED_ON, np.eye(len(_GENOTYPES))[_CHILD])


@dataclass(frozen=True)
class Prevalence:
    """The shares of people with c₁ = 1, with c₁ = 2, and with c₂ = 1."""

    brca1: float
    brca2: float
    unknown_gene: float

    def founders(self) -> Floats:
        """The genotypes' frequencies under Hardy–Weinberg equilibrium."""
        not_first, neither = np.sqrt([1 - self.brca1, 1 - self.brca1 - self.brca2])
        normal = np.sqrt(1 - self.unknown_gene)
        gametes = np.outer([neither, 1 - not_first, not_first - neither], [normal, 1 - normal]).ravel()
        return np.bincount(_CHILD.ravel(), np.outer(gametes, gametes).ravel()).astype(np.float64)


class Penetrance:
    """Carriers' cumulative risks by age, with constant hazards between the ages."""

    def __init__(self, tables: Pairs, what: str, first: float, last: float) -> None:
        given = fields.keyed(tables, GENES, what, "{brca1: {20: 0, ...}, brca2: {20: 0, ...}}")
        if len(given) < len(GENES):
            raise InputError(f"{what} needs a table for brca1 and one for brca2.")
        self.what = what
        self.tables = {gene: fields.series(given[gene], f"{what} of {gene}", "age") for gene in GENES}
        for gene, (ages, risks) in self.tables.items():
            if risks[0] != 0 or (np.diff(risks) < 0).any() or risks[-1] >= 1:
                raise InputError(
                    f"{what} of {gene} is the cumulative risk by each age: it must start with a 0, never "
                    "fall, and stay below 1."
                )
            if ages[0] < first or ages[-1] < last:
                raise InputError(
                    f"{what} of {gene} must start no earlier than the incidence does, at {first:g}, and "
                    f"reach end_age, {last:g}; it runs from {ages[0]:g} to {ages[-1]:g}."
                )

    def definition(self) -> dict[str, dict[float, float]]:
        return {gene: fields.plain_series(*table) for gene, table in self.tables.items()}

    def survival(self, incidence: Rates, prevalence: Prevalence, bands: AgeBands) -> Floats:
        """S(t | c₁) at the bands' edges. Non-carriers' survival makes the mean that of the population."""
        carriers = np.array(
            [np.exp(np.interp(bands.edges, ages, np.log1p(-risks))) for ages, risks in self.tables.values()]
        )
        shares = np.array([prevalence.brca1, prevalence.brca2])
        population = np.exp(-head_sums(incidence.at(bands.starts) * np.diff(bands.edges)))
        others = (population - shares @ carriers) / (1 - shares.sum())
        if (wrong := (np.diff(others) > 1e-14) | (others[1:] <= 0)).any():
            raise InputError(
                f"At age {bands.starts[np.argmax(wrong)]:g}, {self.what} does not fit the population's "
                "incidence: it would leave non-carriers an impossible risk. Check both tables, the "
                "prevalence and rates_per."
            )
        return np.vstack([np.minimum.accumulate(np.minimum(others, 1)), carriers])


@dataclass(frozen=True, eq=False)
class Onset:
    """One cancer's cumulative hazard at the bands' edges (rows) in each class (columns)."""

    bands: AgeBands
    hazard: Floats

    @classmethod
    def of_ovary(cls, bands: AgeBands, survival: Floats) -> "Onset":
        """Ovarian cancer depends on BRCA1 and BRCA2 only, and not on the unknown gene."""
        return cls(bands, np.repeat(-np.log(survival), 2, axis=0).T)

    @classmethod
    def of_breast(cls, bands: AgeBands, survival: Floats, share: float, ratio: float) -> "Onset":
        """Solves S = (1 − β) S₀ + β S₀^ratio for S₀ (equation 6). In H₀, Newton's method cannot overshoot."""
        baseline = np.zeros_like(survival)
        for _ in range(200):
            others, carriers = (1 - share) * np.exp(-baseline), share * np.exp(-ratio * baseline)
            step = (others + carriers - survival) / (others + ratio * carriers)
            baseline += step
            if np.abs(step).max() < 1e-15:
                break
        baseline = np.maximum.accumulate(np.maximum(baseline, 0), axis=1)
        return cls(bands, np.stack([baseline, ratio * baseline], axis=1).reshape(CLASSES, -1).T)

    def likelihood(self, free_to: Floats, onset: Floats) -> Floats:
        """By person and class: the density at the age of onset, or else survival; 1 if nothing is known."""
        bands, (first, last) = self.bands, self.bands.edges[[0, -1]]
        age = np.clip(np.nan_to_num(np.where(np.isnan(onset), free_to, onset)), first, last)
        band = bands.of(age)
        rate = (np.diff(self.hazard, axis=0) / np.diff(bands.edges)[:, None])[band]
        likelihood = np.exp(-self.hazard[band] - rate * (age - bands.starts[band])[:, None])
        affected = onset <= last
        likelihood[affected] *= rate[affected] * (onset[affected] >= first)[:, None]
        return np.asarray(likelihood)
