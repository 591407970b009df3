"""Predictors that are missing, by design or by chance: pseudo-risks to rake on, and multiple imputation."""

from .chained import impute
from .pseudo import pseudo_risk

__all__ = ["impute", "pseudo_risk"]
