"""From checked inputs to the results of every estimator, as one tree of frozen records."""

from .results import (
    Characteristic,
    Headline,
    ModelResults,
    Results,
    Source,
    Subgroup,
    Subgroups,
    Summary,
)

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
