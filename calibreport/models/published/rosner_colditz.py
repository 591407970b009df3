"""The first Rosner–Colditz model of breast cancer incidence, as Viallon et al. (2009) give it."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from ..._arrays import Floats
from ...data.cohort import TIME_TOLERANCE
from ...data.intake.wording import counted
from ...errors import InputError
from .. import fields
from ..base import CommonKeys, Model
from ..fields import Definition
from ..predicting.risks import Risks
from ..registry.rates import OLDEST
from ..terms.factor_columns import FactorColumns, given_factors, refuse_outside
from ..terms.people import People
from ..terms.syntax import written
from ..terms.term import Term

# Rosner and Colditz (1996), from Table III of Viallon et al.
PUBLISHED = {
    "intercept": -9.687,
    "menarche_age": 0.048,
    "years_to_menopause": 0.081,
    "years_since_menopause": 0.050,
    "years_to_first_birth": 0.013,
    "birth_index": -0.0036,
    "birth_index_since_menopause": -0.00020,
}
_FACTORS = ("age", "menarche_age", "postmenopausal", "menopause_age", "parity")
_BIRTHS, _PLACE, _MOST_BIRTHS = "birth_ages", "{i}", 30


class RosnerColditz(Model):
    """Log incidence from age, menarche, births and menopause; risk is 1 − exp(−the sum of yearly rates).

    It reads `age`, `menarche_age`, `postmenopausal` (0 or 1), `menopause_age`, `parity` and `birth_age_1`,
    `birth_age_2`, …. The formula is equation 14 of Viallon et al. (2009), and the risks are net risks.

    Parameters
    ----------
    columns : mapping, optional
        Other names or expressions for those, with `birth_ages` a pattern such as "birth_age_{i}".
        `postmenopausal` and `parity` tell "not yet" from "unknown": set one to `None` if an empty age
        always means that it has not happened.
    coefficients : mapping, optional
        Replace the published ones.
    **common
        The keywords of `Model`.

    Examples
    --------
    >>> woman = dict(age=[60], menarche_age=[12], postmenopausal=[1], menopause_age=[51], parity=[1])
    >>> RosnerColditz().predict(woman | {"birth_age_1": [24]}, 1).risk_at(1).round(4)
    array([0.0041])
    """

    kind = "rosner-colditz"
    _fixed_unit = "years"

    def __init__(
        self,
        *,
        columns: Mapping[str, str | None] | None = None,
        coefficients: Mapping[str, float] | None = None,
        **common: Unpack[CommonKeys],
    ) -> None:
        given = {factor: factor for factor in _FACTORS} | given_factors(columns, (*_FACTORS, _BIRTHS))
        self._pattern = fields.text(given.pop(_BIRTHS, "birth_age_{i}"), _BIRTHS)
        if self._pattern.count(_PLACE) != 1:
            raise InputError(
                f"{_BIRTHS} must hold {_PLACE} for the birth's number, as in 'birth_age_{_PLACE}'."
            )
        self._factors = FactorColumns(dict(given))
        if lacking := [
            factor for factor in ("age", "menarche_age", "menopause_age") if factor not in self._factors
        ]:
            raise InputError(f"The Rosner–Colditz model needs a column for {lacking[0]}.")
        own = fields.keyed(coefficients or {}, PUBLISHED, "coefficients", "{intercept: -9.5}")
        self.coefficients = PUBLISHED | {name: fields.number(value, name) for name, value in own.items()}
        super().__init__(list(self._factors.terms.values()), common)

    @property
    def predictors(self) -> tuple[str, ...]:
        """Of the columns of births, the data need only as many as they have."""
        return self._variables.columns([*self._own_columns, *self._birth_columns])

    @property
    def _birth_columns(self) -> list[str]:
        return [self._pattern.replace(_PLACE, str(birth)) for birth in range(1, _MOST_BIRTHS + 1)]

    @property
    def _is_net_only(self) -> bool:
        return True

    def _knots(self, until: float) -> Floats:
        return np.arange(1.0, min(until, OLDEST) + 1)

    def _risks(self, people: People, times: Floats, net: bool) -> Risks:
        if times[-1] > OLDEST:
            raise InputError(
                f"{people.subject} counts in years, and cannot predict for {times[-1]:g} of them."
            )
        age, menarche, menopause, births = self._history(people)
        risks, hazard = Risks.empty(len(people), len(times), competing=False), np.zeros(len(people))
        year_of = np.ceil(times * (1 - TIME_TOLERANCE)) - 1
        for year in range(math.ceil(times[-1] * (1 - TIME_TOLERANCE))):
            rate = np.exp(np.minimum(self._log_incidence(age + year, menarche, menopause, births), 50))
            for column in np.flatnonzero(year_of == year):
                risks.risk[:, column] = -np.expm1(-hazard - rate * (times[column] - year))
            hazard += rate
        return risks

    def _log_incidence(self, age: Floats, menarche: Floats, menopause: Floats, births: Floats) -> Floats:
        """Equation 14. A birth or a menopause that never comes is at an infinite age."""
        fertile_to, first = np.minimum(age, menopause), births.min(axis=0)
        since_menopause = age - fertile_to
        index = sum(np.maximum(fertile_to - birth, 0) for birth in births)
        terms: dict[str, Any] = {
            "intercept": 1.0,
            "menarche_age": menarche,
            "years_to_menopause": fertile_to - menarche,
            "years_since_menopause": since_menopause,
            "years_to_first_birth": np.where(first <= age, first - menarche, 0),
            "birth_index": index,
            "birth_index_since_menopause": index * since_menopause,
        }
        return np.asarray(sum(self.coefficients[name] * values for name, values in terms.items()))

    def _history(self, people: People) -> tuple[Floats, Floats, Floats, Floats]:
        factors = self._factors
        age = factors.within(people, "age", 5, 120, "an age in years")
        menarche = factors.within(people, "menarche_age", 5, 40, "an age in years")
        menopause = factors.within(people, "menopause_age", 10, 75, "an age in years")
        after, births = factors.yes_or_no(people, "postmenopausal"), self._births(people)
        people.exclude(np.isnan(age), "the age is missing")
        people.exclude(np.isnan(menarche), "the age at menarche is missing")
        if "postmenopausal" in factors:
            people.exclude(np.isnan(after) & np.isnan(menopause), "the menopausal status is missing")
            people.exclude((after == 1) & np.isnan(menopause), "the age at menopause is missing")
            # Ages are often whole years, so that a year's difference is no contradiction.
            contrary = ((after == 1) & (menopause > age + 1)) | ((after == 0) & (menopause < age - 1))
            people.exclude(contrary, "the menopausal status contradicts the age at menopause")
        if "parity" in factors:
            parity = factors.within(people, "parity", 0, _MOST_BIRTHS, "a number of births")
            people.exclude(np.isnan(parity), "the number of births is missing")
            people.exclude((~np.isnan(births)).sum(axis=0) < parity, "the age at a birth is missing")
            people.exclude(
                (births < age - 1).sum(axis=0) > parity, "there are more ages at birth than births"
            )
        has_impossible_birth = ((births < menarche) | (births > menopause)).any(axis=0)
        disordered = (menarche > np.fmin(age, menopause)) | has_impossible_birth
        people.exclude(disordered, "menarche, births and menopause are not in that order")
        if later := int((people.usable & ((menopause > age + 1) | (births > age + 1).any(axis=0))).sum()):
            people.remark(
                "model_later_events",
                f"{counted(later, 'woman has', 'women have')} a birth or the menopause after entry, which "
                "counts from the year in which it happens.",
            )
        return age, menarche, np.nan_to_num(menopause, nan=np.inf), np.nan_to_num(births, nan=np.inf)

    def _births(self, people: People) -> Floats:
        people.require(self._birth_columns[:1])
        terms = [Term(written(column)) for column in self._birth_columns if people.has(column)]
        births = np.array([term.values(people, optional=True) for term in terms])
        for term, ages in zip(terms, births, strict=True):
            refuse_outside(people, term, ages, 8, 70, "the mother's age in years")
        return births

    def _keys(self, folder: Path) -> Definition:
        columns = dict.fromkeys(_FACTORS) | self._factors.definition() | {_BIRTHS: self._pattern}
        return {"columns": columns, "coefficients": self.coefficients}

    def _summary(self) -> str:
        which = "its published" if self.coefficients == PUBLISHED else "altered"
        return f"the Rosner–Colditz log-incidence model of 1996, with {which} coefficients"

    def _method(self, unit: str, net: bool) -> str:
        return (
            "Each year of follow-up has the incidence for the woman's age at its start, and risk is 1 minus "
            "the exponential of minus their sum, without competing mortality. A woman with no age at "
            "menopause stays premenopausal throughout."
        )
