"""Curves through follow-up, thinned to the times between which enough events lie."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._arrays import Floats, Ints
from ..estimators import CalibrationOverTime, CumulativeIncidence, Curve
from ..estimators._inference.intervals import curve, poisson_limits
from .coarsening.times import TimeCuts
from .digits import Digits, significant
from .records import rebuilt

_OBSERVED = ("observed_hazard", "observed_net_risk")
_RATIOS = ("hazard_ratio", "net_risk_ratio", "banded_ratio_at_risk")
_EXPECTED = ("expected_hazard", "expected_net_risk", "expected_net_risk_at_risk")


def thinned_panels(
    panels: CalibrationOverTime, cuts: TimeCuts, digits: Digits, df: float
) -> CalibrationOverTime:
    """`df` is that of the design's variances."""
    ends = _places(panels.interval_ends, cuts)
    places = np.append(0, 1 + _places(panels.times[1:], cuts))
    curves = {name: _from_zero(getattr(panels, name), places, 0.0, digits) for name in _OBSERVED}
    curves |= {name: _from_zero(getattr(panels, name), places, np.nan, digits) for name in _RATIOS}
    so_far = panels.observed_cumulative
    totals, x = digits.rule.running(so_far.estimate[ends]), so_far.x[ends]
    variances = np.diff(np.cumsum(panels.observed_per_interval.se**2)[ends], prepend=0)
    is_exact = bool(np.allclose(so_far.se**2, so_far.estimate))
    expected = panels.expected_cumulative[ends]
    return rebuilt(
        panels,
        "is_subdistribution",
        people=digits.rule.rounded(panels.people),
        interval_ends=x,
        observed_per_interval=_counts(
            x, np.diff(totals, prepend=0), None if is_exact else variances, digits, df
        ),
        expected_per_interval=digits.expected(np.diff(expected, prepend=0)),
        observed_cumulative=_counts(x, totals, None if is_exact else so_far.se[ends] ** 2, digits, df),
        expected_cumulative=digits.expected(expected),
        times=panels.times[places],
        cases_so_far=digits.rule.running(panels.cases_so_far[places] * (places > 0)),
        net_risk_ratio_at_risk=curves["banded_ratio_at_risk"].estimate,
        **curves,
        **{name: digits.expected(getattr(panels, name)[places]) for name in _EXPECTED},
    )


def thinned_incidence(incidence: CumulativeIncidence, cuts: TimeCuts, digits: Digits) -> CumulativeIncidence:
    places = np.append(0, 1 + _places(incidence.observed.x[1:], cuts))
    observed = _from_zero(incidence.observed, places, 0.0, digits)
    return rebuilt(
        incidence, "cause", observed=observed, expected=digits.expected(incidence.expected[places])
    )


def thinned_curve(along: Curve, cuts: TimeCuts) -> Curve:
    return points_of(along, _places(along.x, cuts))


def points_of(along: Curve, places: Ints | Sequence[int]) -> Curve:
    return replace(
        along, **{name: getattr(along, name)[places] for name in ("x", "estimate", "se", "lower", "upper")}
    )


def _places(times: Floats, cuts: TimeCuts) -> Ints:
    return np.flatnonzero([cuts.admit(time) for time in times.tolist()])


def _from_zero(along: Curve, places: Ints, start: float, digits: Digits) -> Curve:
    """Events at time zero are counted with the first step."""
    kept = points_of(along, places)
    kept.estimate[0] = kept.se[0] = start
    kept.lower[0] = kept.upper[0] = np.nan
    return digits.counted(kept)


def _counts(ends: Floats, counts: Floats, variances: Floats | None, digits: Digits, df: float) -> Curve:
    """Without `variances`, the counts are Poisson."""
    if variances is None:
        return Curve(ends, counts, np.sqrt(counts), *poisson_limits(counts), scale="log")
    if digits.rule.rounds:
        variances = np.array([significant(each**0.5, 1) ** 2 for each in variances.tolist()])
    return curve(ends, counts, variances, "log", df=df)
