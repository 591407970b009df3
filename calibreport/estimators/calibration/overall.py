"""Overall O/E by every method (Viallon et al.; Brentnall and Cuzick, section 4)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from ..._arrays import divide
from ...data.cohort import Cohort
from ...data.prediction import Prediction
from ...data.timeline import COMPETING
from .._engine.censoring import strata_of
from .._engine.expected_hazard import Exposure, accrued_hazard
from .._engine.expected_risk import integral_by_risk, total_risk
from .._engine.same_people import horizon_risk, require_time_course
from .._inference.count_ratio import count_ratio, summed_ratio
from .._inference.intervals import from_influence
from ..results import Estimate, ObservedExpected
from .risk import expected_risk, observed_risk, risk_ratio

Standing: TypeAlias = Literal["recommended", "valid", "constant hazard", "rare events", "biased", "competing"]
STANDING: dict[str, Standing] = {
    "oe_incidence": "recommended",
    "oe_hazard": "recommended",
    "oe_potential_follow_up": "valid",
    "oe_censoring_weighted": "valid",
    "oe_risk_to_censoring": "rare events",
    "oe_known_status": "biased",
    "oe_risk_to_exit": "biased",
    "oe_net_risk_to_exit": "biased",
    "oe_competing_hazard": "competing",
}
_FROM_TIME_ZERO = "not estimable: this method takes everyone to be observed from time zero"


@dataclass(frozen=True)
class OverallCalibration:
    """`methods` is keyed by measure, best first; one whose input was not given is absent.

    For `oe_incidence`, O and E are the two risks times the cohort's size. The corrections are
    Viallon's: C0 is the known-status O/E over the headline one, its approximation is the share of
    cases among known status over the observed risk, and C1 is the risk-to-exit O/E over the
    risk-to-censoring one.
    """

    observed_risk: Estimate
    expected_risk: Estimate
    methods: dict[str, ObservedExpected]
    unknown_status_share: float
    correction_c0: float
    correction_c0_approximate: float
    correction_c1: float
    assumes_constant_hazard: bool = field(default=False, kw_only=True)

    def standing(self, method: str) -> Standing:
        """How far a method can be relied on here. With risks for one time only, all but the first assume
        a constant hazard."""
        is_sound = STANDING[method] in ("recommended", "valid") and method != "oe_incidence"
        return "constant hazard" if is_sound and self.assumes_constant_hazard else STANDING[method]


def overall_calibration(cohort: Cohort, prediction: Prediction) -> OverallCalibration:
    """Observed against expected events by the horizon, by every method. Above 1, the model predicts too few.

    The methods differ in how E allows for follow-up (Viallon et al. 2009; Brentnall and Cuzick 2020). Biased
    ones are there for comparison with published work. A yes/no outcome has `oe_incidence` alone.

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks.

    Returns
    -------
    OverallCalibration

    Examples
    --------
    >>> people = Cohort([1, 2, 5], [1, 0, 0], horizon=5)
    >>> overall = overall_calibration(people, Prediction([0.25] * 3, times=5))
    >>> [round(overall.methods[each].ratio.estimate, 2) for each in ("oe_incidence", "oe_known_status")]
    [1.33, 2.0]
    """
    followed, observed, expected = cohort._observed, observed_risk(cohort), expected_risk(cohort, prediction)
    headline = risk_ratio(cohort, observed, expected)
    counts = followed.size * observed.estimate, followed.size * expected.estimate
    methods = {"oe_incidence": ObservedExpected(*counts, headline)}
    if cohort.is_binary:
        return OverallCalibration(observed, expected, methods, 0.0, 1.0, 1.0, 1.0)
    methods |= {"oe_hazard": oe_hazard(cohort, prediction)} | _by_risks(cohort, prediction)
    if prediction.competing is not None:
        methods["oe_competing_hazard"] = oe_competing_hazard(cohort, prediction)
    entered, known_status = followed._as_entered, methods["oe_known_status"]
    unknown = float(entered.weight @ entered.is_unknown)
    return OverallCalibration(
        observed,
        expected,
        methods,
        _quotient(unknown, entered.size),
        _quotient(known_status.ratio.estimate, headline.estimate),
        _quotient(known_status.observed, (entered.size - unknown) * observed.estimate),
        _quotient(methods["oe_risk_to_censoring"].expected, methods["oe_risk_to_exit"].expected),
        assumes_constant_hazard=len(prediction._steps(cohort.horizon)) == 1,
    )


def oe_hazard(cohort: Cohort, prediction: Prediction) -> ObservedExpected:
    """Cases / Σ [H(exit) − H(entry)], the hazard accrued while at risk (Brentnall and Cuzick 2020, eq. 11).

    It needs no censoring weights, but rests on how the predicted hazard runs over time. The exact Poisson
    limits suppose a right model; the note gives those from the influences where they are clearly wider.

    Parameters
    ----------
    cohort, prediction
        The people, and their predicted risks.

    Returns
    -------
    ObservedExpected

    Examples
    --------
    >>> round(oe_hazard(Cohort([1, 2], [1, 0], horizon=2), Prediction([0.5, 0.5], times=2)).expected, 3)
    1.04
    """
    require_time_course(cohort, prediction)
    accrued, entered = accrued_hazard(cohort, prediction), cohort._as_entered
    method = count_ratio(
        entered,
        float(entered.weight @ accrued),
        lambda: accrued + Exposure(entered, prediction).influence_through_censoring(),
    )
    exact = method.ratio
    if entered.design._is_simple and exact.estimate > 0 and (influence := exact.influence) is not None:
        robust = from_influence(entered.design, exact.estimate, influence, "log")
        if robust.se > 1.1 * exact.se:
            note = (
                f"interval supposes a right model, and is {robust.lower:.3g} to {robust.upper:.3g} otherwise"
            )
            return replace(method, ratio=replace(exact, note=note))
    return method


def oe_competing_hazard(cohort: Cohort, prediction: Prediction) -> ObservedExpected:
    entered = cohort._as_entered
    accrued = Exposure(entered, prediction, COMPETING).between(0, cohort.horizon)
    return count_ratio(
        entered, float(entered.weight @ accrued), lambda: accrued, lambda each: each.is_competing
    )


def _by_risks(cohort: Cohort, prediction: Prediction) -> dict[str, ObservedExpected]:
    """The methods whose E is a sum of predicted risks."""
    exit, risk = np.minimum(cohort.time, cohort.horizon), horizon_risk(cohort, prediction)
    to_exit, potential = prediction.risk_at(exit), cohort.potential_time
    methods: dict[str, Callable[[], ObservedExpected]] = {
        "oe_potential_follow_up": lambda: _over_potential_follow_up(cohort, prediction),
        "oe_censoring_weighted": lambda: _censoring_weighted(cohort, prediction),
        "oe_risk_to_censoring": lambda: summed_ratio(cohort, np.where(cohort.is_unknown, to_exit, risk)),
        "oe_known_status": lambda: summed_ratio(cohort, risk * ~cohort.is_unknown),
        "oe_risk_to_exit": lambda: summed_ratio(cohort, to_exit),
        "oe_net_risk_to_exit": lambda: summed_ratio(cohort, -np.expm1(-prediction.hazard_at(exit))),
    }
    if potential is None:
        del methods["oe_potential_follow_up"]
    if cohort.delayed_entry is not None and cohort.delayed_entry.any():
        return dict.fromkeys(methods, ObservedExpected(math.nan, math.nan, Estimate(note=_FROM_TIME_ZERO)))
    return {name: method() for name, method in methods.items()}


def _over_potential_follow_up(cohort: Cohort, prediction: Prediction) -> ObservedExpected:
    """Nobody could have been seen to have the event after their censoring, whatever end was planned."""
    assert cohort.potential_time is not None
    end = np.minimum(cohort.potential_time, cohort.horizon)
    left_early = cohort.is_unknown & (cohort.time < end - 1e-5 * cohort.horizon)
    method = summed_ratio(cohort, prediction.risk_at(np.where(left_early, cohort.time, end)), poisson=False)
    if not left_early.any():
        return method
    note = (
        f"potential follow-up was cut at censoring for the {np.count_nonzero(left_early):,} who left before "
        "its end; that cannot be done for those with an event, so O/E is too low if events and drop-out are "
        "common"
    )
    return replace(
        method, ratio=replace(method.ratio, note="; ".join(filter(None, (method.ratio.note, note))))
    )


def _censoring_weighted(cohort: Cohort, prediction: Prediction) -> ObservedExpected:
    """E = Σ ∫ G(u−) dF(u) up to the horizon. A sample without strata takes G from the whole cohort."""
    strata = strata_of(cohort)
    is_own = cohort.whole is None or len(strata) > 1 or len(cohort.whole._strata) > 1
    expected, of_expected = 0.0, np.empty(len(cohort))
    for stratum in strata:
        own = prediction if len(strata) == 1 else prediction.take(stratum.members)  # type: ignore[arg-type]
        edges, uncensored = (stratum if is_own else strata_of(cohort._observed)[0]).steps()
        by_segment = uncensored * np.diff(total_risk(own, stratum.cohort.weight, edges))
        through_g = stratum.censoring.influence(by_segment) if is_own else 0
        expected += float(by_segment.sum())
        of_expected[stratum.members] = integral_by_risk(own, edges, uncensored) + through_g
    return count_ratio(cohort, expected, lambda: of_expected, poisson=False)


def _quotient(top: float, bottom: float) -> float:
    return float(divide(top, bottom, math.nan))
