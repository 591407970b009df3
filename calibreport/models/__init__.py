"""Risk models: each turns a table of predictors into the prediction over time that the estimators take."""

from .base import Model
from .files import load
from .fitted import from_fitted
from .fitting import fit_cause_specific_cox, fit_cox, fit_fine_gray
from .foreign import Function
from .recalibrated import Recalibrated
from .recalibration import recalibrate
from .registry import Registry, attributable_risk
from .regression import CauseSpecificCox, Cox, FineGray
from .rosner_colditz import RosnerColditz
from .stratified import Stratified
from .tyrer_cuzick import TyrerCuzick

__all__ = [
    "CauseSpecificCox",
    "Cox",
    "FineGray",
    "Function",
    "Model",
    "Recalibrated",
    "Registry",
    "RosnerColditz",
    "Stratified",
    "TyrerCuzick",
    "attributable_risk",
    "fit_cause_specific_cox",
    "fit_cox",
    "fit_fine_gray",
    "from_fitted",
    "load",
    "recalibrate",
]
