"""Runs the validation notebook for every cohort of a study."""

from .run import CohortRun, StudyRun, run_study

__all__ = ["CohortRun", "StudyRun", "run_study"]
