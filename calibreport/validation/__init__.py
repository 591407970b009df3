"""From checked inputs to the results of every estimator, as one tree of frozen records."""

from .outcome import Results
from .results import Characteristic, Headline, ModelResults, Source, Subgroup, Subgroups, Summary

__all__ = [
    "Characteristic",
    "Headline",
    "ModelResults",
    "Results",
    "Source",
    "Subgroup",
    "Subgroups",
    "Summary",
]
