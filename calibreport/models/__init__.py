"""Risk models: each turns a table of predictors into the prediction over time that the estimators take."""

from .base import Model
from .files import load
from .regression import CauseSpecificCox, Cox, FineGray
from .stratified import Stratified

__all__ = ["CauseSpecificCox", "Cox", "FineGray", "Model", "Stratified", "load"]
