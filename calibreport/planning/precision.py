"""How each measure's variance falls with the number of people: by formula, or from one simulated cohort."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from .. import estimators
from .._arrays import Floats
from ..data.cohort import Cohort
from ..data.prediction import Prediction
from ..data.timeline import CENSORED, COMPETING, EVENT
from ..errors import InputError
from ..estimators._inference.intervals import Z

# A simulated cohort has about so many events, within these sizes.
_EVENTS, _FEWEST, _MOST = 30_000, 300_000, 1_000_000
_FEWEST_EVENTS = 200


@dataclass(frozen=True)
class Precision:
    """The variance in n people is `first` / n + `second` / n². A ratio's is that of its logarithm."""

    value: float
    first: float
    second: float = 0.0
    is_ratio: bool = False

    def se(self, size: float) -> float:
        return math.sqrt(self.first / size + self.second / size**2)

    def width(self, size: float) -> float:
        """Of the 95% interval, on the measure's own scale."""
        half = Z * self.se(size)
        return 2 * (math.sinh(min(half, 700)) if self.is_ratio else half)

    def size(self, width: float) -> int:
        variance = ((math.asinh(width / 2) if self.is_ratio else width / 2) / Z) ** 2
        return math.ceil(
            (self.first + math.sqrt(self.first**2 + 4 * variance * self.second)) / (2 * variance)
        )


@dataclass(frozen=True)
class Precisions:
    """By measure. Of the people, the share `events` is seen to have the event, and `unknown` is censored."""

    measures: dict[str, Precision]
    events: float
    unknown: float = 0.0


def binary(risks: Floats, share: float, auc: float, threshold: float | None) -> Precisions:
    """The formulas of Riley et al. (2021), for an outcome of this `share` and `risks` that are right."""
    spread = share * (1 - share)
    linear, variance = logit(np.clip(risks, 1e-15, 1 - 1e-15)), risks * (1 - risks)
    i0, i1, i2 = (float(np.mean(linear**power * variance)) for power in range(3))
    scale, pairs = auc * (1 - auc) / spread, (1 - auc) / (2 - auc) + auc / (1 + auc)
    measures = {
        "oe": Precision(1.0, (1 - share) / share, is_ratio=True),
        "slope": Precision(1.0, i0 / (i0 * i2 - i1**2)),
        "auc": Precision(auc, scale * pairs / 2, scale * (1 - pairs)),
    }
    if threshold is not None:
        sensitivity = float(risks[risks > threshold].sum() / risks.sum())
        false_positives = float((1 - risks)[risks > threshold].sum() / (1 - risks).sum())
        weight = (1 - share) / share * threshold / (1 - threshold)
        measures["net_benefit"] = Precision(
            sensitivity - weight * false_positives,
            sensitivity * (1 - sensitivity) / share
            + weight**2 * false_positives * (1 - false_positives) / (1 - share)
            + weight**2 * false_positives**2 / spread,
        )
    return Precisions(measures, share)


def over_time(risks: Floats, competing: float, censoring: float, threshold: float | None) -> Precisions:
    """Validate one large cohort whose `risks` are right, with the report's estimators (Riley et al. 2022).

    `competing` is the mean risk of the competing event, and `censoring` the cumulative hazard of censoring.
    """
    if risks.mean() + competing >= 0.99:
        raise InputError("The risks of the event and of the competing event must sum to less than 0.99.")
    if censoring > -math.log(0.02):
        raise InputError(
            "With so much censoring, under 2% would be followed to the horizon. Check that --censoring-rate "
            "is in the horizon's unit, or choose an earlier --horizon."
        )
    size = int(np.clip(_EVENTS / (risks.mean() * math.exp(-censoring / 2)), _FEWEST, _MOST))
    cohort, prediction = _simulated(risks, competing, censoring, size)
    if cohort.is_case.sum() < _FEWEST_EVENTS:
        raise InputError(
            "The event is too rare to simulate. Leave out --horizon, and give as --event-risk the share who "
            "will be seen to have it."
        )
    found = {
        "oe": estimators.oe_incidence(cohort, prediction),
        "slope": estimators.calibration_line(cohort, prediction).slope,
        "auc": estimators.auc(cohort, prediction),
    }
    if threshold is not None:
        benefit = estimators.net_benefit(cohort, prediction, thresholds=[threshold], along=[threshold])
        found["net_benefit"] = benefit.standardised[threshold]
    if unknown := [each.note for each in found.values() if not each.se >= 0]:
        raise InputError(
            f"These assumptions give no plan: in a large cohort, a measure has this note: {unknown[0]}."
        )
    measures = {
        name: Precision(
            1.0 if name in ("oe", "slope") else each.estimate, each.se**2 * size, is_ratio=name == "oe"
        )
        for name, each in found.items()
    }
    return Precisions(measures, float(cohort.is_case.mean()), float(cohort.is_unknown.mean()))


def _simulated(risks: Floats, competing: float, censoring: float, size: int) -> tuple[Cohort, Prediction]:
    """The horizon is 1.

    The event's subdistribution hazard is constant, and all who escape it are alike for the competing event.
    """
    risk = risks[((np.arange(size) + 0.5) * (len(risks) / size)).astype(np.intp)]
    # Multiples of irrational numbers fill the cube more evenly than random draws, and need no seed.
    event, other, loss = (np.arange(1, size + 1) * math.sqrt(prime) % 1 for prime in (2, 3, 5))
    share = competing / (1 - risks.mean())
    with np.errstate(divide="ignore"):
        time = np.log1p(-event) / np.log1p(-np.minimum(risk, 1 - 1e-12))
        is_event = event < risk
        time = np.where(is_event, time, np.log1p(-other) / math.log1p(-share) if share else np.inf)
        end = np.minimum(-np.log(loss) / censoring, 1) if censoring else np.ones(size)
    status = np.where(time > end, CENSORED, np.where(is_event, EVENT, COMPETING))
    return Cohort(np.minimum(time, end), status, horizon=1), Prediction(risk, times=1)
