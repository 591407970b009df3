"""The ROC curve and the areas under it, with censoring weights. Tied risks count one half."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter

import numpy as np

from ..._arrays import Floats, divide, weighted_quantiles
from ...data.cohort import Cohort
from ...data.prediction import Prediction
from ...errors import InputError
from .._engine.grouping import ends_of
from .._engine.outcomes import Outcomes
from .._engine.risk_bands import Contrast, RiskBands
from .._inference.intervals import curve, empty_curve
from ..results import Curve, Estimate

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

    Both carry censoring weights, and those with a competing event are controls (Blanche et al. 2013).

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks or scores.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> people = Cohort([1, 2, 5, 5], [1, 1, 0, 0], horizon=5)
    >>> auc(people, Prediction([0.4, 0.2, 0.2, 0.1], times=5)).estimate
    0.875
    """
    return _auc(Contrast.of(cohort, prediction).around_cases)


def roc(cohort: Cohort, prediction: Prediction, *, partial: Sequence[float] = (0.2,)) -> Roc:
    """Sensitivity against 1 − specificity at the horizon, and the areas under that curve.

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks or scores.
    partial
        The false-positive rates up to which partial areas are wanted.

    Returns
    -------
    Roc

    Examples
    --------
    >>> people = Cohort([1, 2, 5, 5], [1, 1, 0, 0], horizon=5)
    >>> roc(people, Prediction([0.4, 0.2, 0.3, 0.1], times=5), partial=[0.5]).partial_auc[0.5].estimate
    0.25
    """
    if not all(0 < limit <= 1 for limit in partial):
        raise InputError(f"partial must hold false-positive rates above 0 and up to 1, not {list(partial)}.")
    bands = Contrast.of(cohort, prediction).around_cases
    if why_not := bands.outcomes.why_no_contrast:
        none = Estimate(note=why_not)
        return Roc(
            empty_curve(SHARES, why_not),
            none,
            dict.fromkeys(partial, none),
            dict.fromkeys(_PERCENTILE_SHARES, none),
        )
    cases, controls = bands.cases_from, bands.controls_from
    sensitivity = np.interp(SHARES * controls[0], controls[::-1], cases[::-1]) / cases[0]
    percentiles = weighted_quantiles(_controls_below(bands), bands.cases, _PERCENTILE_SHARES)
    return Roc(
        curve(SHARES, sensitivity, np.nan, "logit"),
        _auc(bands),
        {limit: _partial_auc(bands, limit) for limit in partial},
        {share: Estimate(float(value)) for share, value in zip(_PERCENTILE_SHARES, percentiles, strict=True)},
    )


def auc_over_time(
    cohort: Cohort, prediction: Prediction, *, interval: float | Sequence[float] | None = None
) -> Curve:
    """The AUC of the risk predicted for the horizon, for the cases up to each interval's end.

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks or scores.
    interval
        A width, or the intervals' ends. The default takes time to be in years.

    Returns
    -------
    Curve

    Examples
    --------
    >>> people = Cohort([1, 3, 4, 4], [1, 1, 0, 0], horizon=4)
    >>> auc_over_time(people, Prediction([0.4, 0.2, 0.3, 0.1], times=4), interval=2).estimate
    array([1.  , 0.75])
    """
    contrast, ends = Contrast.of(cohort, prediction), ends_of(interval, cohort.horizon)
    earlier = (contrast.around_cases_for(Outcomes(cohort, end)) for end in ends[:-1].tolist())
    # Each time's numbers are read at once, so that its arrays are freed before the next.
    areas = map(_auc, chain(earlier, [contrast.around_cases]))
    value, se = np.array(list(map(attrgetter("estimate", "se"), areas))).T
    why_not = "not estimable: there are no cases or no controls at this time"
    return curve(ends, value, se**2, "logit", why_not, cohort.design._df)


def _controls_below(bands: RiskBands) -> Floats:
    return np.asarray(1 - (bands.controls_from[1:] + bands.controls / 2) / bands.controls_from[0])


def _auc(bands: RiskBands) -> Estimate:
    if why_not := bands.outcomes.why_no_contrast:
        return Estimate(note=why_not)
    cases, controls = bands.cases_from[0], bands.controls_from[0]
    by_case = _controls_below(bands)
    area = float(bands.cases @ by_case / cases)
    by_control = bands.cases_from[1:] + bands.cases / 2
    return bands.estimate(
        area, (by_case - area) / cases, (by_control - area * cases) / (cases * controls), "logit"
    )


def _partial_auc(bands: RiskBands, limit: float) -> Estimate:
    cases, controls = bands.cases_from[0], bands.controls_from[0]
    room = limit * controls - bands.controls_from[1:]
    inside = np.where(bands.controls > 0, np.clip(divide(room, bands.controls), 0, 1), room >= 0)
    # The area to the right of each band's stretch of the curve, and the height reached at the limit.
    to_the_right = inside * (room - inside * bands.controls / 2)
    area, height = float(bands.cases @ to_the_right), float(bands.cases @ inside)
    lowered = np.where(
        inside == 1, height - bands.cases_from[1:] - bands.cases / 2, inside**2 * bands.cases / 2
    )
    by_case, by_control = to_the_right - area / cases, limit * height - lowered - area / controls
    scale = 1 / (cases * controls)
    return bands.estimate(area * scale, by_case * scale, by_control * scale, "logit")
