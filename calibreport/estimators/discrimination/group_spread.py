"""How far the risk groups' observed risks lie apart."""

import math
from dataclasses import replace

import numpy as np

from ..._arrays import Floats, head_sums, tail_sums
from .._engine.group_risks import GroupRisks
from .._inference.intervals import t_quantile, wald
from ..results import NO_CASES, NO_CONTROLS, ONE_GROUP, Estimate, Scale

_UNKNOWN_GROUP = "not estimable: a group's observed risk is not"


def observed_relative_risk(risks: GroupRisks) -> Estimate:
    """The top group's observed risk over the bottom group's (Viallon et al., section 5)."""
    bottom, top = risks.observed_values[[0, -1]]
    if len(risks) < 2 or math.isnan(top + bottom):
        return Estimate(note=ONE_GROUP if len(risks) < 2 else _UNKNOWN_GROUP)
    if bottom == 0:
        return Estimate(note="not estimable: the bottom group has no cases")
    by_risk = np.zeros(len(risks))
    by_risk[[0, -1]] = -top / bottom**2, 1 / bottom
    return _by_delta_method(risks, top / bottom, by_risk, np.zeros(len(risks)), "log")


def grouped_auc(risks: GroupRisks) -> Estimate:
    """The AUC of the group number (rmap, equation 114)."""
    risk, share = risks.observed_values, risks.sizes / risks.cohort.size
    if np.isnan(risk).any():
        return Estimate(note=_UNKNOWN_GROUP)
    cases, controls = share * risk, share * (1 - risk)
    if not (cases.any() and controls.any()):
        return Estimate(note=NO_CONTROLS if cases.any() else NO_CASES)
    controls_below = (head_sums(controls)[:-1] + controls / 2) / controls.sum()
    cases_above = (tail_sums(cases)[1:] + cases / 2) / cases.sum()
    auc = float(cases @ controls_below / cases.sum())
    by_case, by_control = (controls_below - auc) / cases.sum(), (cases_above - auc) / controls.sum()
    by_share = risk * by_case + (1 - risk) * by_control
    return _by_delta_method(risks, auc, share * (by_case - by_control), by_share, "logit")


def risk_sd(risks: GroupRisks) -> Estimate:
    """The standard deviation of the observed risk across the groups (rmap, equation 135).

    Chance alone spreads the groups' risks, so the interval is centred on the spread without that part.
    """
    risk, share = risks.observed_values, risks.sizes / risks.cohort.size
    if np.isnan(risk).any():
        return Estimate(note=_UNKNOWN_GROUP)
    if not np.ptp(risk):
        return Estimate(0.0, note="no interval: the groups' observed risks do not differ")
    gap = risk - share @ risk
    sd = math.sqrt(share @ gap**2)
    found = _by_delta_method(risks, sd, share * gap / sd, gap**2 / (2 * sd), "log")
    if math.isnan(found.upper):
        return found
    by_chance = share * (1 - share) @ np.array([each.se for each in risks.observed]) ** 2
    centre, margin = (
        math.sqrt(max(sd**2 - by_chance, 0)),
        float(t_quantile(risks.cohort.design._df)) * found.se,
    )
    return replace(found, lower=max(centre - margin, 0), upper=max(centre + margin, sd))


def _by_delta_method(
    risks: GroupRisks, value: float, by_risk: Floats, by_share: Floats, scale: Scale
) -> Estimate:
    """An estimate from its derivatives by the groups' observed risks and by their shares of the cohort."""
    cohort = risks.cohort
    by_weight = (by_share - by_share @ risks.sizes / cohort.size) / cohort.size

    def influence() -> Floats:
        return by_risk[risks.code] * risks.observed_influence + by_weight[risks.code]

    return wald(value, cohort.design.variance(influence()), scale, influence, cohort.design._df)
