"""The ROC curve and the areas under it, with censoring weights. Tied risks count one half."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, weighted_quantiles
from ..data.cohort import Cohort
from ..data.prediction import Prediction
from ..errors import InputError
from .censoring import Outcomes
from .contrast import Contrast, share_within
from .grouping import ends_of
from .intervals import curve, empty_curve, from_influence
from .results import Curve, Estimate

# A step of this grid is a fifth of a millimetre in a printed figure.
SHARES = np.linspace(0, 1, 401)
_PERCENTILE_SHARES = (0.1, 0.25, 0.5, 0.75, 0.9)


@dataclass(frozen=True)
class Roc:
    """`curve` is sensitivity along 1 − specificity; it rises straight up from the origin to its first point.

    `partial_auc` is the area up to each false-positive rate. `case_risk_percentiles` are quantiles,
    among the cases, of the share of controls at lower risk; their mean is the AUC.
    """

    curve: Curve
    auc: Estimate
    partial_auc: dict[float, Estimate]
    case_risk_percentiles: dict[float, Estimate]


def auc(cohort: Cohort, prediction: Prediction) -> Estimate:
    """The probability that a case has a higher predicted risk than a control.

    >>> people = Cohort([1, 2, 5, 5], [1, 1, 0, 0], horizon=5)
    >>> auc(people, Prediction([0.4, 0.2, 0.2, 0.1], times=5)).estimate
    0.875
    """
    return _auc(Contrast.of(cohort, prediction))


def roc(cohort: Cohort, prediction: Prediction, *, partial: Sequence[float] = (0.2,)) -> Roc:
    """`partial` lists the false-positive rates up to which partial areas are wanted."""
    if not all(0 < limit <= 1 for limit in partial):
        raise InputError(f"partial must hold false-positive rates above 0 and up to 1, not {list(partial)}.")
    contrast = Contrast.of(cohort, prediction)
    if obstacle := contrast.outcomes.obstacle_to_contrast:
        none = Estimate(note=obstacle)
        return Roc(
            empty_curve(SHARES, obstacle),
            none,
            dict.fromkeys(partial, none),
            dict.fromkeys(_PERCENTILE_SHARES, none),
        )
    cases, controls = contrast.cases_from, contrast.controls_from
    sensitivity = np.interp(SHARES * controls[0], controls[::-1], cases[::-1]) / cases[0]
    percentiles = weighted_quantiles(_controls_below(contrast), contrast.cases, _PERCENTILE_SHARES)
    return Roc(
        curve(SHARES, sensitivity, np.nan, "logit"),
        _auc(contrast),
        {limit: _partial_auc(contrast, limit) for limit in partial},
        {share: Estimate(float(value)) for share, value in zip(_PERCENTILE_SHARES, percentiles, strict=True)},
    )


def auc_over_time(
    cohort: Cohort, prediction: Prediction, *, interval: float | Sequence[float] | None = None
) -> Curve:
    """The AUC of the risk predicted for the horizon, for the cases up to each interval's end."""
    ranking, ends = Contrast.of(cohort, prediction).ranking, ends_of(interval, cohort.horizon)
    areas = (_auc(Contrast(Outcomes(cohort.at(end)), ranking)) for end in ends)
    value, se = np.array([(area.estimate, area.se) for area in areas]).T
    return curve(ends, value, se**2, "logit", "not estimable: there are no cases or no controls at this time")


def _controls_below(contrast: Contrast) -> Floats:
    return np.asarray(1 - (contrast.controls_from[1:] + contrast.controls / 2) / contrast.controls_from[0])


def _auc(contrast: Contrast) -> Estimate:
    if obstacle := contrast.outcomes.obstacle_to_contrast:
        return Estimate(note=obstacle)
    cases, controls = contrast.cases_from[0], contrast.controls_from[0]
    by_case = _controls_below(contrast)
    area = float(contrast.cases @ by_case / cases)
    by_control = contrast.cases_from[1:] + contrast.cases / 2
    influence = contrast.influence((by_case - area) / cases, (by_control - area * cases) / (cases * controls))
    return from_influence(contrast.cohort.design, area, influence, "logit")


def _partial_auc(contrast: Contrast, limit: float) -> Estimate:
    cases, controls = contrast.cases_from[0], contrast.controls_from[0]
    inside = share_within(contrast.controls, contrast.controls_from, limit * controls)
    # The area to the right of each rank's stretch of the curve, and the height reached at the limit.
    to_the_right = inside * (limit * controls - contrast.controls_from[1:] - inside * contrast.controls / 2)
    area, height = float(contrast.cases @ to_the_right), float(contrast.cases @ inside)
    lowered = np.where(
        inside == 1, height - contrast.cases_from[1:] - contrast.cases / 2, inside**2 * contrast.cases / 2
    )
    by_case, by_control = to_the_right - area / cases, limit * height - lowered - area / controls
    scale = 1 / (cases * controls)
    influence = contrast.influence(by_case * scale, by_control * scale)
    return from_influence(contrast.cohort.design, area * scale, influence, "logit")
