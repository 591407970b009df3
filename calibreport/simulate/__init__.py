"""Cohorts with a known truth, and the simulation study of Viallon et al."""

from .scenario import Scenario
from .viallon import viallon_cohort, viallon_study

__all__ = ["Scenario", "viallon_cohort", "viallon_study"]
