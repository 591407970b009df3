"""The records of a validation: of a model, the censoring weights, a horizon, a subgroup and a centre."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any

from ..data.inputs import Notice
from ..data.prediction import Prediction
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
    FollowUp,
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
from .random_effects import Pooled

_LEFT_OUT: Any = None


@dataclass(frozen=True, eq=False)
class Source:
    """Where a model's predictions came from, the times that they were made for, and if competing ones were.

    Between those times, and from zero, hazards are taken as constant.
    """

    origin: str
    times: tuple[float, ...]
    predicts_competing: bool
    _: KW_ONLY
    is_score: bool = False
    assumes_constant_hazard: bool = False
    rounded_to: float = 0.0

    @classmethod
    def of(cls, origin: str, prediction: Prediction, horizon: float) -> "Source":
        if prediction.is_score:
            return cls(origin, (), False, is_score=True)
        return cls(
            origin,
            tuple(prediction.times.tolist()),
            prediction.competing is not None,
            assumes_constant_hazard=len(prediction._steps(horizon)) == 1,
            rounded_to=prediction.rounded_to,
        )


@dataclass(frozen=True, eq=False, repr=False)
class ModelResults:
    """One model's measures, each under its key in the table of measures. `"poisson" in model` tells if it has
    one.

    A field is None where its measure does not apply, as hazards do not to a yes/no outcome. Measures without
    a field, such as `auc` and `cox_slope`, are in `further`, and can be read as attributes too.

    `over_time` is keyed by "cohort", and by "top" and "bottom" if there are two risk groups or more.
    `differences` from the first model are keyed by id, and `differences_at` by id and threshold.
    `over_time["cohort"].is_subdistribution` holds for every hazard-based measure.
    """

    source: Source
    overall: OverallCalibration = _LEFT_OUT
    groups: GroupCalibration = _LEFT_OUT
    line: CalibrationLine = _LEFT_OUT
    smooth: SmoothCalibration = _LEFT_OUT
    neighbours: NeighbourCalibration = _LEFT_OUT
    poisson: PoissonRegression = _LEFT_OUT
    poisson_slope: Estimate = _LEFT_OUT
    over_time: Mapping[str, CalibrationOverTime] = _LEFT_OUT
    incidence: tuple[CumulativeIncidence, ...] = _LEFT_OUT
    distribution: RiskDistribution = _LEFT_OUT
    roc: Roc = _LEFT_OUT
    auc_over_time: Curve = _LEFT_OUT
    concordance: Concordance = _LEFT_OUT
    concentration: Concentration = _LEFT_OUT
    accuracy: Accuracy = _LEFT_OUT
    brier: Brier = _LEFT_OUT
    net_benefit: NetBenefit = _LEFT_OUT
    censoring_by_risk: Estimate = _LEFT_OUT
    differences: Mapping[str, Difference] = field(default_factory=dict)
    differences_at: Mapping[str, Mapping[float, Difference]] = field(default_factory=dict)
    further: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(
        cls, source: Source, found: Mapping[str, Any], differences: Mapping[str, Mapping[Any, Difference]]
    ) -> "ModelResults":
        """`differences` are by id and `at`."""
        names, ordered = {each.name for each in fields(cls)}, sorted(differences.items())
        return cls(
            source,
            **{key: each for key, each in found.items() if key in names},
            differences={id: by_at[""] for id, by_at in ordered if "" in by_at},
            differences_at={id: by_at for id, by_at in ordered if "" not in by_at},
            further={key: each for key, each in found.items() if key not in names},
        )

    def __getattr__(self, key: str) -> Any:
        if key not in vars(self).get("further", ()):
            raise AttributeError(f"These results have no measure {key!r}.")
        return self.further[key]

    def __contains__(self, key: str) -> bool:
        return getattr(self, key, None) is not None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.further]

    def __repr__(self) -> str:
        keys = [*self.further, *(each.name for each in fields(self)[1:-3] if each.name in self)]
        return f"<ModelResults with {', '.join(keys)}>"


@dataclass(frozen=True, eq=False)
class StratumSpan:
    """Some levels of the `censoring_by` column, and for each model a range of percentiles of risk, as
    shares."""

    levels: tuple[str, ...]
    percentiles: Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False, kw_only=True)
class CensoringWeights:
    """Which censoring weights were used, and why.

    `test` is the log-rank test that censoring, and any delayed entry, is the same in all bands of risk,
    within the levels of `censoring_by`; its p-value allows for the number of models. When `asked` is "auto",
    strata of risk are used below `level`. `bands` counts those of each model that they cross, and is empty
    without them.

    Of the `cells`, those `merged` for want of people at the horizon leave `strata`. Nobody in the `unreached`
    parts is followed to it, and nobody in the `unobserved` ones is observed from the start.
    `other` holds the main measures under the other weights, where that matters.
    """

    asked: str
    test: HypothesisTest
    level: float
    bands: Mapping[str, int]
    cells: int
    strata: int
    merged: tuple[StratumSpan, ...]
    unreached: tuple[StratumSpan, ...]
    unobserved: tuple[StratumSpan, ...] = ()
    other: Mapping[str, ModelResults] = field(default_factory=dict)

    @property
    def differs_by_risk(self) -> bool:
        return self.test.p_value < self.level

    @property
    def other_is_marginal(self) -> bool:
        return self.strata > 1


@dataclass(frozen=True, eq=False)
class AtHorizon:
    """The main measures at a further horizon, and the cautions on them, as a run of its own would give."""

    horizon: float
    follow_up: FollowUp
    censoring: CensoringWeights
    models: Mapping[str, ModelResults]
    cautions: tuple[Notice, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Headline:
    """The main measures of one model in one subgroup. `measures` has all that subgroups get.

    `from_reference` holds the differences from the reference subgroup, by id and threshold.
    """

    observed_risk: Estimate
    expected_risk: Estimate
    oe_incidence: Estimate
    oe_hazard: ObservedExpected
    calibration_intercept: Estimate
    calibration_slope: Estimate
    auc: Estimate
    brier: Estimate
    measures: ModelResults
    from_reference: Mapping[str, Mapping[float, Difference]]

    @classmethod
    def of(cls, own: ModelResults, from_reference: Mapping[str, Mapping[float, Difference]]) -> "Headline":
        none = Estimate(note="not estimable: it does not apply")
        return cls(
            own.observed_risk,
            own.further.get("expected_risk", none),
            own.further.get("oe_incidence", none),
            own.further.get("oe_hazard", ObservedExpected(none.estimate, none.estimate, none)),
            own.line.intercept if "line" in own else none,
            own.line.slope if "line" in own else none,
            own.further.get("auc", none),
            own.brier.score if "brier" in own else none,
            own,
            from_reference,
        )

    def __repr__(self) -> str:
        return f"<Headline: O/E {self.oe_incidence}, slope {self.calibration_slope}, AUC {self.auc}>"


@dataclass(frozen=True, eq=False)
class Subgroup:
    """`people` and `cases` count rows, averaged over imputations; `represented` sums the weights.

    Those with no value form a last subgroup, which `is_missing` and stays out of the tests. One of a handful
    of people `is_withheld`: its estimates and its cases are NaN, as they would tell about individuals.
    """

    level: str
    is_missing: bool
    people: float
    represented: float
    cases: float
    models: Mapping[str, Headline]
    is_withheld: bool = False


@dataclass(frozen=True, eq=False)
class Subgroups:
    """One column's subgroups, and per model the Wald test that they have the same `oe_incidence`.

    A column of numbers `is_cut` at round values near its quartiles. `reference` is the most populous level.
    """

    column: str
    is_cut: bool
    levels: tuple[Subgroup, ...]
    equal_oe: Mapping[str, HypothesisTest]
    reference: str = ""


@dataclass(frozen=True, eq=False)
class Centre:
    """One centre, as a cohort of its own. `risk_range` is each model's 10th and 90th percentile there."""

    level: str
    people: int
    represented: float
    cases: float
    models: Mapping[str, ModelResults]
    risk_range: Mapping[str, tuple[float, float]]
    is_withheld: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Centres:
    """`pooled` is by model and measure. If they `are_clusters`, the whole cohort's intervals treat them
    so."""

    column: str
    levels: tuple[Centre, ...]
    pooled: Mapping[str, Mapping[str, Pooled]]
    are_clusters: bool

    def __repr__(self) -> str:
        return f"<{len(self.levels)} centres of {self.column}>"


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
