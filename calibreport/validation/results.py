"""The results of the estimators for a model, a subgroup and a characteristic."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..estimators import (
    Accuracy,
    Brier,
    CalibrationLine,
    CalibrationOverTime,
    Concentration,
    Concordance,
    CumulativeIncidence,
    Curve,
    Difference,
    Estimate,
    GroupCalibration,
    HypothesisTest,
    NeighbourCalibration,
    NetBenefit,
    ObservedExpected,
    OverallCalibration,
    PoissonRegression,
    RiskDistribution,
    Roc,
    SmoothCalibration,
)


@dataclass(frozen=True, eq=False)
class Source:
    """Where a model's predictions came from, the times that they were made for, and if competing ones were.

    Between those times, and from zero, hazards are taken as constant.
    """

    origin: str
    times: tuple[float, ...]
    predicts_competing: bool


@dataclass(frozen=True, eq=False)
class ModelResults:
    """Every measure of one model in the whole cohort.

    `over_time` is keyed by "cohort", and by "top" and "bottom" if there are two risk groups or more.
    `differences` from the first model are keyed by "auc", "brier", "c_harrell" and "c_uno".
    `over_time["cohort"].is_subdistribution` holds for every hazard-based measure.
    """

    source: Source
    overall: OverallCalibration
    groups: GroupCalibration
    line: CalibrationLine
    smooth: SmoothCalibration
    neighbours: NeighbourCalibration
    poisson: PoissonRegression
    poisson_slope: Estimate
    over_time: Mapping[str, CalibrationOverTime]
    incidence: tuple[CumulativeIncidence, ...]
    distribution: RiskDistribution
    roc: Roc
    auc_over_time: Curve
    concordance: Concordance
    concentration: Concentration
    accuracy: Accuracy
    brier: Brier
    net_benefit: NetBenefit
    censoring_by_risk: Estimate
    differences: Mapping[str, Difference]


@dataclass(frozen=True, eq=False)
class Headline:
    """The main measures of one model in one subgroup."""

    observed_risk: Estimate
    expected_risk: Estimate
    oe_incidence: Estimate
    oe_hazard: ObservedExpected
    calibration_intercept: Estimate
    calibration_slope: Estimate
    auc: Estimate
    brier: Estimate


@dataclass(frozen=True, eq=False)
class Subgroup:
    """`people` and `cases` count rows, averaged over imputations; `represented` sums the weights.

    Those with no value form a last subgroup, which `is_missing` and stays out of the tests.
    """

    level: str
    is_missing: bool
    people: float
    represented: float
    cases: float
    models: Mapping[str, Headline]


@dataclass(frozen=True, eq=False)
class Subgroups:
    """One column's subgroups, and per model the Wald test that they have the same `oe_incidence`.

    A column of numbers `is_cut` at round values near its quartiles.
    """

    column: str
    is_cut: bool
    levels: tuple[Subgroup, ...]
    equal_oe: Mapping[str, HypothesisTest]


@dataclass(frozen=True, eq=False)
class Summary:
    """One characteristic in some people. `missing` counts rows; all else is weighted, among the known.

    Numbers have a mean, SD and quartiles; levels have `counts` and `shares`. NaN if nobody is known.
    """

    missing: float
    mean: float
    sd: float
    quartiles: tuple[float, float, float]
    counts: tuple[float, ...]
    shares: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Characteristic:
    """A described column, in everyone, in the cases, and in all others. A number has no `levels`."""

    name: str
    levels: tuple[str, ...]
    everyone: Summary
    cases: Summary
    others: Summary
