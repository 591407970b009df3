"""Models given by coefficients and a baseline table: Cox, cause-specific Cox and Fine–Gray."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar, Unpack

import numpy as np

from ..._arrays import Floats
from ...data.intake.wording import counted, number, span
from ...errors import InputError
from .. import fields
from ..base import CommonKeys, Model
from ..fields import Definition, Pairs
from ..predicting.risks import Risks
from ..terms.linear_predictor import LinearPredictor
from ..terms.people import People
from .baseline import Baseline, competing_risks


class _Cause:
    """One proportional hazard."""

    def __init__(
        self,
        *,
        coefficients: Pairs = None,
        hazard_ratios: Pairs = None,
        intercept: float | None = None,
        baseline_survival: Pairs = None,
        baseline_risk: Pairs = None,
        baseline_cumulative_hazard: Pairs = None,
        interpolation: str = "constant-hazard",
    ) -> None:
        self.score = LinearPredictor(coefficients, intercept, hazard_ratios=hazard_ratios)
        self.baseline = Baseline(
            interpolation == "step",
            baseline_survival=baseline_survival,
            baseline_risk=baseline_risk,
            baseline_cumulative_hazard=baseline_cumulative_hazard,
        )

    def definition(self) -> Definition:
        return self.score.definition() | self.baseline.definition()


class _Regression(Model):
    """What Cox, Fine–Gray and cause-specific Cox models share."""

    def __init__(self, causes: list[_Cause], common: CommonKeys) -> None:
        self._causes = causes
        self._baseline = causes[0].baseline
        super().__init__([term for cause in causes for term in cause.score.terms], common)

    def _event_score(self, people: People) -> Floats:
        """Without a stated intercept, the baseline may have been copied from R, which centres it."""
        score = self._causes[0].score
        return score.values(people, log_means=not score.has_intercept)

    @property
    def coefficients(self) -> dict[str, float]:
        """The log hazard ratio of each term, for the event."""
        return self._causes[0].score.by_term()

    @property
    def _table_times(self) -> Floats:
        end = min(cause.baseline.times[-1] for cause in self._causes)
        times = np.unique(np.concatenate([cause.baseline.times for cause in self._causes]))
        return np.asarray(times[(times > 0) & (times <= end)])

    def _knots(self, until: float) -> Floats | None:
        return None if self._baseline.is_step else self._table_times

    def _typical_hazards(self, people: People, times: Floats) -> Floats:
        return np.array([cause.baseline.at(times) for cause in self._causes])

    def _risks(self, people: People, times: Floats, net: bool) -> Risks:
        return self._baseline.risks(np.exp(self._event_score(people)), times)

    def _interpolation(self) -> Definition:
        return {"interpolation": "step"} if self._baseline.is_step else {}

    def _baseline_phrase(self, unit: str) -> str:
        times = self._table_times
        last = span(times[-1], unit)
        if self._baseline.is_step:
            return f"a step function with {counted(len(times), 'time')} up to {last}"
        if len(times) == 1:
            return f"given at {last} only, with a constant hazard before"
        return f"given at {len(times):,} times up to {last}, with a constant hazard between them"


class _OneHazard(_Regression):
    """What Cox and Fine–Gray models share. `_usual_type` is the type of risk unless the model states it."""

    _usual_type: ClassVar[str]

    def __init__(
        self,
        *,
        coefficients: Pairs = None,
        hazard_ratios: Pairs = None,
        intercept: float | None = None,
        baseline_survival: Pairs = None,
        baseline_risk: Pairs = None,
        baseline_cumulative_hazard: Pairs = None,
        interpolation: str = "constant-hazard",
        recalibration: Mapping[str, float] | None = None,
        risk_type: str | None = None,
        **common: Unpack[CommonKeys],
    ) -> None:
        cause = _Cause(
            coefficients=coefficients,
            hazard_ratios=hazard_ratios,
            intercept=intercept,
            baseline_survival=baseline_survival,
            baseline_risk=baseline_risk,
            baseline_cumulative_hazard=baseline_cumulative_hazard,
            interpolation=_checked_interpolation(interpolation),
        )
        super().__init__([cause], common)
        self._recalibration = None if recalibration is None else _checked_recalibration(recalibration)
        self._stated_type = risk_type and fields.risk_type(risk_type)
        if (self._usual_type, self._stated_type) == ("absolute", "net"):
            raise InputError("A Fine–Gray model gives absolute risks only. Leave out risk_type.")

    @property
    def _is_net_only(self) -> bool:
        return (self._stated_type or self._usual_type) == "net"

    def _risks(self, people: People, times: Floats, net: bool) -> Risks:
        if net and not self._is_net_only:
            raise InputError(
                f"{people.subject} gives absolute risks only, which allow for competing events. "
                "Leave out --risk-type net."
            )
        if self._recalibration is None:
            return super()._risks(people, times, net)
        intercept, slope = self._recalibration
        last = np.log(max(float(self._baseline.at(self._table_times[-1:])[0]), 1e-300))
        updated = intercept + slope * (self._causes[0].score.values(people) + last)
        return self._baseline.risks(np.exp(np.minimum(updated - last, 700)), times)

    def _keys(self, folder: Path) -> Definition:
        keys = ({"risk_type": self._stated_type} if self._stated_type else {}) | self._interpolation()
        keys |= self._causes[0].definition()
        if self._recalibration is not None:
            keys["recalibration"] = dict(zip(("intercept", "slope"), self._recalibration, strict=True))
        return keys

    def _baseline_phrase(self, unit: str) -> str:
        phrase = super()._baseline_phrase(unit)
        if self._recalibration is None:
            return phrase
        intercept, slope = map(number, self._recalibration)
        return (
            f"{phrase}. The risk was then recalibrated on the complementary log-log scale, with an intercept "
            f"of {intercept} and a slope of {slope}"
        )


class Cox(_OneHazard):
    """A proportional hazards model: risk is 1 − S₀(t)^exp(linear predictor) (Cox 1972).

    Parameters
    ----------
    coefficients, hazard_ratios : mapping
        One of the two, by term.
    intercept : float, optional
        Added to the linear predictor: minus its mean, where the baseline is for the mean person.
    baseline_survival, baseline_risk, baseline_cumulative_hazard : mapping
        One of the three, by time, for a linear predictor of zero.
    interpolation : {"constant-hazard", "step"}
        The baseline between its times.
    recalibration : mapping, optional
        An `intercept` and a `slope` for the complementary log-log of the risk at the baseline's last time.
    risk_type : {"net", "absolute"}, optional
        Say "absolute" if the baseline already allows for competing events.
    **common
        The keywords of `Model`.

    Examples
    --------
    >>> model = Cox(hazard_ratios={"smoker": 2}, baseline_survival={5: 0.9})
    >>> model.predict({"smoker": [0, 1]}, 5).risk_at(5).round(2)
    array([0.1 , 0.19])
    """

    kind = "cox"
    _usual_type = "net"

    def _summary(self) -> str:
        return f"a Cox model with {counted(len(self.coefficients), 'term')}"

    def _method(self, unit: str, net: bool) -> str:
        return (
            "Risk is 1 minus the baseline survival raised to the power of the person's hazard ratio. "
            f"The baseline is {self._baseline_phrase(unit)}."
        )


class FineGray(_OneHazard):
    """A model of the subdistribution: risk is 1 − (1 − F₀(t))^exp(linear predictor) (Fine and Gray 1999).

    Parameters
    ----------
    **keywords
        Those of `Cox`. The baseline and the ratios are those of the subdistribution hazard.

    Examples
    --------
    >>> model = FineGray(hazard_ratios={"smoker": 2}, baseline_risk={5: 0.1})
    >>> model.predict({"smoker": [1]}, 5).risk_at(5).round(2)
    array([0.19])
    """

    kind = "fine-gray"
    _usual_type = "absolute"

    def _summary(self) -> str:
        return f"a Fine–Gray model with {counted(len(self.coefficients), 'term')}"

    def _method(self, unit: str, net: bool) -> str:
        return (
            "Absolute risk follows from the baseline cumulative incidence and the person's subdistribution "
            f"hazard ratio. The baseline is {self._baseline_phrase(unit)}."
        )


class CauseSpecificCox(_Regression):
    """A Cox model for each cause, which together give absolute risks: F₁(t) = ∫ h₁ exp(−H₁ − H₂).

    Parameters
    ----------
    event, competing : mapping
        Each cause's coefficients, baseline and any intercept, as `Cox` takes them.
    interpolation : {"constant-hazard", "step"}
        Both baselines between their times.
    **common
        The keywords of `Model`.

    Examples
    --------
    >>> cause = {"coefficients": {"x": 1}, "baseline_survival": {5: 0.9}}
    >>> CauseSpecificCox(event=cause, competing=cause).predict({"x": [0]}, 5).risk_at(5).round(3)
    array([0.095])
    """

    kind = "cause-specific-cox"

    def __init__(
        self,
        *,
        event: Mapping[str, Any],
        competing: Mapping[str, Any],
        interpolation: str = "constant-hazard",
        **common: Unpack[CommonKeys],
    ) -> None:
        shape = _checked_interpolation(interpolation)
        super().__init__([_cause(event, "event", shape), _cause(competing, "competing", shape)], common)

    @property
    def competing_coefficients(self) -> dict[str, float]:
        """The log hazard ratio of each term, for the competing event."""
        return self._causes[1].score.by_term()

    def _risks(self, people: People, times: Floats, net: bool) -> Risks:
        if net:
            return super()._risks(people, times, net)
        relative = [np.exp(self._event_score(people)), self._causes[1].score.relative_hazard(people)]
        return competing_risks([cause.baseline for cause in self._causes], relative, times)

    def _keys(self, folder: Path) -> Definition:
        event, competing = (cause.definition() for cause in self._causes)
        return self._interpolation() | {"event": event, "competing": competing}

    def _summary(self) -> str:
        return (
            f"a cause-specific Cox model with {counted(len(self.coefficients), 'term')} for the event and "
            f"{len(self.competing_coefficients):,} for the competing event"
        )

    def _method(self, unit: str, net: bool) -> str:
        how = "by the product limit" if self._baseline.is_step else "exactly"
        risk = (
            "Net risk follows from the event's hazard alone."
            if net
            else f"Each cause's absolute risk is its hazard, integrated {how} over the probability of being "
            "free of both."
        )
        return f"{risk} The baseline is {self._baseline_phrase(unit)}."


def _checked_interpolation(interpolation: object) -> str:
    return fields.choice(interpolation, "interpolation", "constant-hazard", "step")


def _checked_recalibration(given: object) -> tuple[float, float]:
    keys = fields.keyed(given, ("intercept", "slope"), "recalibration", "{intercept: -0.5, slope: 0.8}")
    return (
        fields.number(keys.get("intercept", 0), "The intercept of recalibration", above=-100, below=100),
        fields.number(keys.get("slope", 1), "The slope of recalibration", above=0, below=100),
    )


def _cause(given: object, name: str, interpolation: str) -> _Cause:
    keys = dict(fields.pairs(given, name, "{coefficients: ..., baseline_survival: ...}"))
    if "interpolation" in keys:
        raise InputError(f"interpolation holds for both causes. Move it out of {name!r}.")
    fields.check_call(_Cause, keys, repr(name))
    try:
        return _Cause(**keys, interpolation=interpolation)
    except InputError as problem:
        raise InputError(f"In {name!r}: {problem}") from None
