"""A model whose risks are updated with an intercept and a slope."""

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import numpy as np

from ..._arrays import Floats, divide
from ...data.intake.wording import number, span
from ...errors import InputError
from ...estimators._engine.pseudo_regression import Link, inverse_link, link
from .. import fields
from ..base import CommonKeys, Model
from ..fields import Definition
from ..predicting import time_units
from ..predicting.compute import NO_TIME
from ..predicting.risks import Risks
from ..terms.people import People

OPTIMISM = (
    "The updated model fits the people in whom it was recalibrated by construction, so its performance in "
    "them is optimistic. Judge it in other data."
)


class Recalibrated(Model):
    """An updated model: g(risk) = intercept + slope × g(the old risk). `recalibrate` makes one.

    With a `horizon`, g is the complementary log-log of the risk at that time. At other times each person's
    −log(1 − risk) is scaled by the same factor, so that a Cox model stays a Cox model. The competing event is
    not predicted, since its risks would no longer fit. Without a horizon, the outcome is yes or no, and g is
    the logit.

    Parameters
    ----------
    model : Model
    intercept, slope : float
    horizon : float, optional
        In the model's unit of time.
    risk_type : {"absolute", "net"}
        The type of risk that was updated.
    **common
        The keywords of `Model`.

    Examples
    --------
    >>> from calibreport.models import Cox
    >>> model = Cox(hazard_ratios={"smoker": 2}, baseline_survival={5: 0.9})
    >>> updated = Recalibrated(model=model, horizon=5, intercept=np.log(2))
    >>> updated.predict({"smoker": [0]}, 5).risk_at(5).round(2)
    array([0.19])
    """

    kind = "recalibrated"

    def __init__(
        self,
        *,
        model: Model,
        intercept: float,
        horizon: float | None = None,
        slope: float = 1,
        risk_type: str = "absolute",
        **common: Unpack[CommonKeys],
    ) -> None:
        if not isinstance(model, Model):
            raise InputError("model must be a model from calibreport.models.")
        if horizon is None and not (model._is_timeless or model.kind == "function"):
            raise InputError("Give the horizon at which the model's risks were recalibrated.")
        self.model = model
        self.horizon = None if horizon is None else fields.number(horizon, "horizon", above=0)
        self.intercept = fields.number(intercept, "intercept", above=-100, below=100)
        self.slope = fields.number(slope, "slope", above=0, below=100)
        self._is_net = fields.risk_type(risk_type) == "net"
        super().__init__([], common)
        if model.time_unit and self.time_unit not in (None, model.time_unit):
            raise InputError(
                f"The model counts in {model.time_unit}, so time_unit and horizon must do so too."
            )
        self.time_unit = model.time_unit or self.time_unit
        self.outcome = self.outcome or model.outcome

    @property
    def _parts(self) -> Sequence[Model]:
        return [self.model]

    @property
    def _is_timeless(self) -> bool:
        return self.horizon is None

    @property
    def _is_net_only(self) -> bool:
        return self._is_net

    @property
    def _table_times(self) -> Floats | None:
        if self.horizon is not None and self.model._is_timeless:
            return np.array([self.horizon])
        return self.model._table_times

    def _knots(self, until: float) -> Floats | None:
        return self._table_times if self.model._is_timeless else self.model._knots(until)

    def _typical_hazards(self, people: People, times: Floats) -> Floats | None:
        return self.model._typical_hazards(self._variables.read(people, self._own_columns), times)

    def _risks(self, people: People, times: Floats, net: bool) -> Risks:
        if net and not self._is_net:
            raise InputError(
                f"{people.subject} was recalibrated to absolute risks. Leave out --risk-type net."
            )
        people.log.notes.caution("recalibrated", f"{people.subject} is a recalibration. {OPTIMISM}")
        if self.horizon is None:
            return Risks(self._updated(self._old_risks(people, np.array([NO_TIME]))))
        horizon = time_units.in_model_unit(self.model, people, np.array([self.horizon]), None, self.time_unit)
        if self.model._is_timeless:
            at_horizon = self._old_risks(people, np.array([NO_TIME]))
            share = times / horizon
        else:
            asked = np.union1d(times, horizon)
            risk = self._old_risks(people, asked)
            at_horizon = risk[:, np.searchsorted(asked, horizon)]
            share = divide(_hazard(risk[:, np.searchsorted(asked, times)]), _hazard(at_horizon))
        return Risks(np.asfortranarray(-np.expm1(-share * _hazard(self._updated(at_horizon)))))

    def _old_risks(self, people: People, times: Floats) -> Floats:
        risk = self.model._run(people, times, self._is_net).risk
        # The new intercept has taken up any error in the baseline.
        people.log.uncentred.clear()
        return risk

    def _updated(self, risk: Floats) -> Floats:
        """Risks of 0 and 1 stay as they are."""
        scale: Link = "logit" if self.horizon is None else "cloglog"
        inside = (risk > 0) & (risk < 1)
        linear = self.intercept + self.slope * link(np.where(inside, risk, 0.5), scale)
        return np.where(inside, inverse_link(linear, scale), risk)

    def _keys(self, folder: Path) -> Definition:
        keys: Definition = {"intercept": self.intercept, "slope": self.slope}
        if self.horizon is not None:
            risk_type = "net" if self._is_net else "absolute"
            keys = {"horizon": fields.plain_number(self.horizon), **keys, "risk_type": risk_type}
        return keys | {"model": self.model._definition(folder)}

    def _summary(self) -> str:
        return f"a recalibration of {self.model._summary()}"

    def _applicability(self) -> str:
        return super()._applicability() + self.model._applicability()

    def _method(self, unit: str, net: bool) -> str:
        method = self.model._method(unit, self._is_net)
        line = f"with an intercept of {number(self.intercept, 3)} and a slope of {number(self.slope, 3)}"
        if self.horizon is None:
            return f"{method} The risk was then updated on the logit scale, {line}.".lstrip()
        return (
            f"{method} The risk at {span(self.horizon, unit)} was then updated on the complementary log-log "
            f"scale, {line}, and each person's cumulative hazard at other times in proportion."
        )


def _hazard(risk: Floats) -> Floats:
    return -np.log1p(-np.minimum(risk, 1 - 1e-16))
