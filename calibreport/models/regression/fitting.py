"""Fits a model in a development cohort, so that it can be saved and travel without its data."""

from collections.abc import Sequence
from typing import Any, Unpack, cast

import numpy as np

from ..._arrays import Floats, Ints
from ...data.timeline import COMPETING, EVENT
from ...errors import InputError
from ...settings.options import Settings
from .. import fields
from ..base import CommonKeys
from ..fields import Definition
from ..predicting.compute import checked_times
from . import likelihoods
from .development import read_development
from .likelihoods import HazardFit
from .proportional_hazards import CauseSpecificCox, Cox, FineGray

# Past so many event times, the baseline is kept at a tenth as many of their quantiles.
_MOST_STEPS = 2000
# Further than this from zero, the mean linear predictor would leave no digits in a baseline at zero.
_FAR = 100


class FitOptions(CommonKeys, total=False):
    """`baseline_times` keeps the baseline at those times only. The codes are as in `validate`."""

    baseline_times: Sequence[float] | None
    event_value: object
    competing_value: object
    censored_value: object


def fit_cox(
    data: Any,
    *,
    time: str,
    event: str,
    terms: Sequence[str],
    ties: str = "efron",
    **options: Unpack[FitOptions],
) -> Cox:
    """Fit a Cox model by partial likelihood (Cox 1972). Competing events count as censoring.

    Parameters
    ----------
    data : frame, mapping of arrays, or path
        The development cohort. Rows with a missing value are left out, with a warning.
    time, event : str
        Its columns, as in `validate`.
    terms : sequence of str
        Columns or expressions. A text column, or one in `levels`, gives a term for each level but the first.
    ties : {"efron", "breslow"}
    **options
        `baseline_times` keeps the baseline at those times only, and not at each event time. Also
        `event_value`, `competing_value` and `censored_value` as in `validate`, and the keywords of `Model`.

    Returns
    -------
    Cox

    Examples
    --------
    >>> model = fit_cox("example:gbsg", time="time", event="status", terms=["nodes"])
    >>> round(model.coefficients["nodes"], 3)
    0.059
    """
    fitting = _Fitting(data, time, event, [terms], options)
    return Cox(**fitting.cause(0, fitting.cox(EVENT, ties)), **fitting.common)


def fit_cause_specific_cox(
    data: Any,
    *,
    time: str,
    event: str,
    terms: Sequence[str],
    competing_terms: Sequence[str] | None = None,
    ties: str = "efron",
    **options: Unpack[FitOptions],
) -> CauseSpecificCox:
    """Fit a Cox model for the event and one for the competing event, each censored at the other.

    Parameters
    ----------
    data, time, event, terms, ties, **options
        As for `fit_cox`.
    competing_terms : sequence of str, optional
        The competing event's terms, if they are not `terms`.

    Returns
    -------
    CauseSpecificCox

    Examples
    --------
    >>> fit_cause_specific_cox("example:flchain", time="time", event="status", terms=["age"])
    <CauseSpecificCox: a cause-specific Cox model with 1 term for the event and 1 for the competing event>
    """
    fitting = _Fitting(
        data, time, event, [terms, terms if competing_terms is None else competing_terms], options
    )
    own, other = (fitting.cause(cause - 1, fitting.cox(cause, ties)) for cause in (EVENT, COMPETING))
    return CauseSpecificCox(event=own, competing=other, **fitting.common)


def fit_fine_gray(
    data: Any, *, time: str, event: str, terms: Sequence[str], **options: Unpack[FitOptions]
) -> FineGray:
    """Fit a model of the event's subdistribution hazard (Fine and Gray 1999), with Breslow's rule for ties.

    Parameters
    ----------
    data, time, event, terms, **options
        As for `fit_cox`.

    Returns
    -------
    FineGray

    Examples
    --------
    >>> fit_fine_gray("example:flchain", time="time", event="status", terms=["age", "sex"])
    <FineGray: a Fine–Gray model with 2 terms>
    """
    fitting = _Fitting(data, time, event, [terms], options)
    fit = likelihoods.fine_gray(fitting.slot, fitting.cohort.status, fitting.cohort.causes[0])
    return FineGray(**fitting.cause(0, fit), **fitting.common)


class _Fitting:
    """Reads the development cohort, fits each cause, and turns a fit into the keywords of a model."""

    def __init__(
        self, data: Any, time: str, event: str, terms: list[Sequence[str]], options: FitOptions
    ) -> None:
        fields.check_keys(options, FitOptions.__annotations__, "The fit")
        given: dict[str, Any] = dict(options)
        codes = {key: given.pop(key, None) for key in ("event_value", "competing_value", "censored_value")}
        settings = Settings.parse(
            {"time": time, "event": event, "time_unit": given.get("time_unit"), **codes}
        )
        self.cohort = read_development(data, settings, terms, cast(CommonKeys, given))
        self._times, slot = np.unique(self.cohort.time, return_inverse=True)
        self.slot: Ints = slot
        self._kept = self._kept_times(given.pop("baseline_times", None), len(terms))
        shape = "step" if self._kept is None else "constant-hazard"
        self.common = {
            "source": self.cohort.source,
            **given,
            "levels": self.cohort.levels,
            "interpolation": shape,
        }

    def _kept_times(self, asked: Any, causes: int) -> Floats | None:
        last, status = self._times[-1], self.cohort.status
        if asked is not None:
            times = checked_times(asked)
            if times[-1] > last:
                raise InputError(
                    f"baseline_times run to {times[-1]:g}, past the last follow-up time, {last:g}."
                )
            return times
        steps = np.unique(self.cohort.time[(status > 0) & (status <= causes) & (self.cohort.time > 0)])
        if len(steps) <= _MOST_STEPS:
            return None
        by_share = steps[np.linspace(0, len(steps) - 1, _MOST_STEPS // 10).astype(np.intp)[1:]]
        return np.union1d(by_share, np.linspace(0, last, 51)[1:])

    def cox(self, cause: int, ties: str) -> HazardFit:
        rule = fields.choice(ties, "ties", "efron", "breslow")
        name = "event" if cause == EVENT else "competing event"
        return likelihoods.cox(
            self.slot, self.cohort.status == cause, self.cohort.causes[cause - 1], rule, name
        )

    def cause(self, place: int, fit: HazardFit) -> Definition:
        is_far = abs(fit.centre) > _FAR
        hazard = np.cumsum(fit.jumps) * (1 if is_far else np.exp(-fit.centre))
        times = np.union1d(self._times[fit.jumps > 0], self._times[-1:]) if self._kept is None else self._kept
        reached = np.append(0, hazard)[np.searchsorted(self._times, times, side="right")]
        return {
            "coefficients": dict(
                zip(self.cohort.causes[place].terms, fit.coefficients.tolist(), strict=True)
            ),
            "intercept": -fit.centre if is_far else 0,
            "baseline_cumulative_hazard": fields.plain_series(times, reached),
        }
