"""Compares cohorts, and pools their estimates with random effects."""

from .comparison import CohortComparison, compare_cohorts
from .random_effects import Pooled, pool

__all__ = ["CohortComparison", "Pooled", "compare_cohorts", "pool"]
