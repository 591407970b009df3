"""Models of the Gail type, which join relative risks from a study with rates from a registry."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from ..._arrays import Floats, Ints
from ...data.inputs import Notice
from ...data.intake.wording import counted, number
from ...errors import InputError
from ...settings.options import Settings
from .. import fields
from ..base import CommonKeys, Model
from ..fields import Definition, Pairs
from ..predicting.compute import table_of
from ..predicting.risks import Risks
from ..terms.linear_predictor import LinearPredictor
from ..terms.people import People
from ..terms.scope import Scope
from ..terms.term import Term
from .rates import OLDEST, AgeBands, Rates, checked_end_age, note_table_ends, project
from .reference import attributable_risks

_MOST_PERIODS = 30


class Registry(Model):
    """The hazard at each age is relative risk × (1 − attributable risk) × the registry's incidence.

    Risk is projected from each person's age, under mortality from other causes (Gail et al. 1989).

    Parameters
    ----------
    relative_risks, coefficients : mapping
        One of the two, by term.
    incidence, mortality : mapping or path
        Yearly rates by the age at which each band starts, or a file of them. Without `mortality`, the risks
        are net risks.
    attributable_risk : float or mapping, optional
        One for all ages, or by the age from which each holds.
    reference : frame or path, optional
        In place of that: the predictors of a sample of the population. The baseline is then set so that the
        sample has the registry's incidence at every age. `reference_weight` names a column of its weights.
    end_age : float, optional
        Where the model ends. With files of rates, the default is where the shortest ends.
    rates_per : float
        The person-years that the rates are for.
    age : str
        The column of ages.
    from_age : mapping, optional
        For an attained age: the relative risks, the attributable risk, or both, from then on.
    **common
        The keywords of `Model`.

    Examples
    --------
    >>> rates = {"incidence": {40: 0.01}, "end_age": 90}
    >>> model = Registry(relative_risks={"carrier": 3}, attributable_risk=0.2, **rates)
    >>> model.predict({"age": [50], "carrier": [1]}, 5).risk_at(5).round(3)
    array([0.113])
    """

    kind = "registry"
    _fixed_unit = "years"

    def __init__(
        self,
        *,
        incidence: Pairs,
        attributable_risk: float | Mapping[float, float] | None = None,
        reference: Any = None,
        reference_weight: str | None = None,
        end_age: float | None = None,
        relative_risks: Pairs = None,
        coefficients: Pairs = None,
        mortality: Pairs = None,
        rates_per: float = 1,
        age: str = "age",
        from_age: Mapping[float, Mapping[str, Any]] | None = None,
        **common: Unpack[CommonKeys],
    ) -> None:
        fields.one_of(attributable_risk=attributable_risk, reference=reference)
        if reference_weight is not None and reference is None:
            raise InputError("reference_weight names a column of the reference, and there is none.")
        self._age, self._per = Term(age), fields.number(rates_per, "rates_per", above=0)
        given = {"incidence": incidence} | ({} if mortality is None else {"mortality": mortality})
        self._rates = {what: Rates(table, what, self._per) for what, table in given.items()}
        self._end_age = checked_end_age(end_age, self._rates.values())
        # Relative risks and attributable risks, by the age from which each holds.
        self._scores = {0.0: LinearPredictor(coefficients, relative_risks=relative_risks)}
        self._shares = {} if attributable_risk is None else _shares_by_age(attributable_risk)
        self._add_periods(from_age or {}, has_reference=reference is not None)
        super().__init__([self._age, *self._terms], common)
        tables = [each.ages for each in self._rates.values()]
        self._reference_file = Path(reference) if isinstance(reference, str | os.PathLike) else None
        self._reference_size, self._reference_cautions = 0, list[Notice]()
        if reference is not None:
            self._set_baseline(reference, reference_weight)
        first = max(*(ages[0] for ages in tables), min(self._shares))
        self._bands = AgeBands(first, self._end_age, *tables, np.array([*self._scores, *self._shares]))

    @property
    def _terms(self) -> list[Term]:
        return [term for score in self._scores.values() for term in score.terms]

    def _add_periods(self, from_age: object, *, has_reference: bool) -> None:
        given = fields.pairs(from_age, "from_age", "{50: {attributable_risk: 0.4}}")
        if len(given) > _MOST_PERIODS:
            raise InputError(f"from_age has {len(given):,} ages; the limit is {_MOST_PERIODS}.")
        known = ["relative_risks", "coefficients", *([] if has_reference else ["attributable_risk"])]
        for written, period in given:
            age = fields.number(written, "An age in from_age", above=0, below=self._end_age)
            keys = fields.keyed(period, known, f"from_age {age:g}", "{attributable_risk: 0.4}")
            if "relative_risks" in keys or "coefficients" in keys:
                ratios = keys.get("relative_risks")
                self._scores[age] = LinearPredictor(keys.get("coefficients"), relative_risks=ratios)
            if "attributable_risk" in keys:
                self._shares[age] = _share(keys["attributable_risk"])
        self._scores, self._shares = dict(sorted(self._scores.items())), dict(sorted(self._shares.items()))

    def _set_baseline(self, reference: Any, weight: str | None) -> None:
        people = People.of(table_of(reference, Settings()), "the reference population")
        used = [column for term in self._terms for column in term.columns]
        people = self._variables.needed_for(used).read(people, used)
        levels = {key: known for key, known in self._scope.definition()["levels"].items() if key in used}
        relative, mass = _weighted_risks(people, list(self._scores.values()), weight, levels)
        incidence = self._rates["incidence"]
        years = np.arange(float(OLDEST))
        bands = AgeBands(
            incidence.ages[0], self._end_age, incidence.ages, years, np.array(list(self._scores))
        )
        hazard = incidence.at(bands.starts) * np.diff(bands.edges)
        shares = attributable_risks(relative, mass, _period_of(self._scores, bands.starts), hazard)
        self._shares = dict(zip(bands.starts.tolist(), shares.tolist(), strict=True))
        self._reference_size, self._reference_cautions = len(mass), people.cautions

    @property
    def _is_net_only(self) -> bool:
        return "mortality" not in self._rates

    @property
    def _input_files(self) -> list[Path]:
        files = (self._reference_file, *(each.file for each in self._rates.values()))
        return [*super()._input_files, *filter(None, files)]

    def _risks(self, people: People, times: Floats, net: bool) -> Risks:
        bands, incidence = self._bands, self._rates["incidence"]
        ages = bands.entry_ages(self._age, people, times[-1])
        relative = np.array([score.relative_hazard(people) for score in self._scores.values()])
        note_table_ends(people, self._rates.values(), self._end_age, ages + times[-1])
        for caution in self._reference_cautions:
            people.log.notes.caution(caution.code, caution.text)
        score_of = _period_of(self._scores, bands.starts)
        shares = np.array(list(self._shares.values()))[_period_of(self._shares, bands.starts)]
        baseline = (1 - shares) * incidence.at(bands.starts)
        mortality = self._rates.get("mortality", incidence).at(bands.starts)

        def hazards(chosen: slice, now: Floats) -> tuple[Floats, Floats, Floats]:
            band, own = bands.of(now), relative[:, chosen]
            ratio = own[0] if len(own) == 1 else own[score_of[band], np.arange(len(band))]
            return ratio * baseline[band], mortality[band], bands.ends[band]

        return project(ages, times, hazards, competes=not (net or self._is_net_only))

    def _keys(self, folder: Path) -> Definition:
        """Rates and the baseline are written out, so that the file needs no other, and holds no people."""
        periods = {fields.plain_number(age): score.definition() for age, score in self._scores.items()}
        shares = {fields.plain_number(age): share for age, share in self._shares.items()}
        keys = {"age": self._age.text} | periods.pop(0) | ({"from_age": periods} if periods else {})
        keys["attributable_risk"] = shares[0] if list(shares) == [0] else shares
        keys["rates_per"] = fields.plain_number(self._per)
        keys |= {what: rates.definition() for what, rates in self._rates.items()}
        return keys | {"end_age": fields.plain_number(self._end_age)}

    def _summary(self) -> str:
        return f"a registry-based model with {counted(len({term.text for term in self._terms}), 'term')}"

    def _method(self, unit: str, net: bool) -> str:
        shares = ", ".join(
            number(share, 3) + (f" from age {age:g}" if age else "") for age, share in self._shares.items()
        )
        if self._reference_size:
            people = counted(self._reference_size, "person", "people")
            shares = f"set at each age so that a reference population of {people} has that incidence"
        elif len(self._shares) > 3:
            shares = "given by age"
        first, last = self._bands.edges[[0, -1]]
        return (
            "A person's hazard is their relative risk, times 1 minus the attributable risk "
            f"({shares}), times the age-specific incidence (ages {first:g} to {last:g}). Risk was projected "
            f"from each person's age, {'without' if net or self._is_net_only else 'under'} competing "
            "mortality."
        )


def attributable_risk(
    cases: Any, *, relative_risks: Pairs = None, coefficients: Pairs = None, weight: str | None = None
) -> float:
    """The population attributable risk: 1 minus the cases' mean of 1 / relative risk (Bruzzi et al. 1985).

    Parameters
    ----------
    cases : frame, mapping of arrays, or path
        The predictors of cases only. Those with a missing value are left out, with a warning.
    relative_risks, coefficients : mapping
        One of the two, by term.
    weight : str, optional
        A column of sampling weights.

    Returns
    -------
    float

    Examples
    --------
    >>> attributable_risk({"smoker": [1, 1, 0, 0]}, relative_risks={"smoker": 2})
    0.25
    """
    score = LinearPredictor(coefficients, relative_risks=relative_risks)
    people = People.of(table_of(cases, Settings()), "the attributable risk")
    relative, mass = _weighted_risks(people, [score], weight)
    people.warn(stacklevel=2)
    return float(1 - np.average(1 / relative[0], weights=mass))


def _weighted_risks(
    people: People, scores: Sequence[LinearPredictor], weight: str | None, levels: object = None
) -> tuple[Floats, Floats]:
    """Of those with complete data: a row of relative risks for each score, and the weights."""
    weights = Term(weight or "1")
    Scope([*(term for score in scores for term in score.terms), weights], levels).check(people)
    relative, mass = np.array([score.relative_hazard(people) for score in scores]), weights.values(people)
    people.refuse(mass <= 0, f"the weight {weight!r} is not positive", "Give 1 / inclusion probability.")
    if not people.usable.any():
        raise InputError(f"For {people.model}, no row is complete. {people.log.tally()}")
    if people.log.reasons:
        people.caution("model_excluded", f"rows were left out where {people.log.tally()}.")
    return relative[:, people.usable], mass[people.usable]


def _period_of(by_age: Mapping[float, object], ages: Floats) -> Ints:
    return np.searchsorted(list(by_age), ages, side="right") - 1


def _shares_by_age(given: object) -> dict[float, float]:
    if not hasattr(given, "items"):
        return {0.0: _share(given)}
    ages, shares = fields.series(given, "attributable_risk", "starting age")
    return dict(zip(ages.tolist(), map(_share, shares.tolist()), strict=True))


def _share(value: object) -> float:
    return fields.number(value, "attributable_risk, a proportion,", below=1)
