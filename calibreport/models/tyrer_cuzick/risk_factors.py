"""The relative hazards of Brentnall and Cuzick's Table 1, each divided by its mean in the population."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._arrays import Bools, Floats, Ints
from ...data.intake.wording import counted
from ...errors import InputError
from .. import fields
from ..fields import Definition
from ..terms.factor_columns import FactorColumns, given_factors
from ..terms.levels import level_codes
from ..terms.people import People
from ..terms.syntax import written
from ..terms.term import Term

MEAN_RISKS = {"menopause_age": 1.08, "menarche_age": 1.0, "height": 1.1, "bmi": 1.24, "first_birth_age": 1.0}
HORMONES = {"none": 1.0, "estrogen": 1.4, "combined": 2.0}
# The last two replace all other factors, and do not multiply them.
BENIGN = {"none": 1, "non-proliferative": 1, "no-pathology": 1.3, "proliferative": 2, "atypia": 4, "lcis": 8}
_ATYPIA = BENIGN["atypia"]
_LEVELLED = {"hormone_therapy": HORMONES, "benign_disease": BENIGN}
_FACTORS = (
    "id",
    "age",
    *MEAN_RISKS,
    "parity",
    "postmenopausal",
    "hormone_therapy",
    "therapy_start_age",
    "therapy_stop_age",
    "benign_disease",
    "density_residual",
    "polygenic_score",
)


@dataclass(frozen=True, eq=False)
class Therapy:
    """`excess` is the greatest excess relative hazard. Ages that never come are infinite."""

    excess: Floats
    start: Floats
    stop: Floats

    def at(self, chosen: slice, age: Floats) -> tuple[Floats, Floats]:
        """The relative hazard, and the age at which it next changes."""
        start, stop = self.start[chosen], self.stop[chosen]
        changes = np.array([start + 1, start + 2, stop, stop + 1, stop + 2])
        passed = changes <= age
        # Whoever stops early comes down from the level that she had reached.
        built_up = (passed[:2] & (changes[:2] < stop)).sum(axis=0) / 2
        left = 1 - passed[2:].sum(axis=0) / 3
        return 1 + self.excess[chosen] * built_up * left, np.where(passed, np.inf, changes).min(axis=0)


@dataclass(frozen=True, eq=False)
class Exposures:
    """`relative` holds all factors but therapy and atypia; `atypia` is NaN for those without it."""

    relative: Floats
    therapy: Therapy | None
    atypia: Floats

    def take(self, who: Ints) -> "Exposures":
        therapy = self.therapy and Therapy(
            self.therapy.excess[who], self.therapy.start[who], self.therapy.stop[who]
        )
        return Exposures(self.relative[who], therapy, self.atypia[who])

    def with_atypia_alone(self, marked: Bools) -> "Exposures":
        therapy = self.therapy and replace(self.therapy, excess=self.therapy.excess * ~marked)
        return Exposures(np.where(marked, self.atypia, self.relative), therapy, self.atypia)


class RiskFactors:
    """Only the factors that `columns` names are used. An unknown value counts as the population's."""

    def __init__(self, columns: object, snps: object, mean_risks: object) -> None:
        self.columns = factors = FactorColumns({"age": "age"} | given_factors(columns, _FACTORS))
        self._snps = _checked_snps(snps or {})
        means = fields.keyed(mean_risks or {}, MEAN_RISKS, "mean_risks", "{bmi: 1.24}")
        self._own_means = {
            factor: fields.number(v, f"The mean risk of {factor}", above=0) for factor, v in means.items()
        }
        for factor, needed in (
            ("hormone_therapy", "therapy_start_age"),
            ("therapy_start_age", "hormone_therapy"),
            ("therapy_stop_age", "hormone_therapy"),
        ):
            if factor in factors and needed not in factors:
                raise InputError(f"In columns, {factor} needs {needed} too.")
        if "age" not in factors:
            raise InputError("In columns, age must name a column.")
        if "bmi" in factors and not any(factor in factors for factor in ("postmenopausal", "menopause_age")):
            raise InputError(
                "bmi counts only after the menopause, so columns needs postmenopausal or menopause_age."
            )
        if self._snps and "polygenic_score" in factors:
            raise InputError("Give snps or a polygenic_score, not both.")
        for factor in ("id", *_LEVELLED):
            if factor in factors and factors.terms[factor].column is None:
                raise InputError(f"In columns, {factor} must be a column and not an expression.")

    @property
    def terms(self) -> list[Term]:
        return [*self.columns.terms.values(), *(Term(written(snp)) for snp in self._snps)]

    @property
    def used(self) -> list[str]:
        factors = [factor.replace("_", " ") for factor in self.columns.terms if factor not in ("id", "age")]
        return factors + [counted(len(self._snps), "SNP")] * bool(self._snps)

    def definition(self) -> Definition:
        keys = {"columns": self.columns.definition(), "snps": self._snps, "mean_risks": self._own_means}
        return {key: value for key, value in keys.items() if value}

    def exposures(self, people: People, age: Floats) -> Exposures:
        bmi = self.columns.within(people, "bmi", 8, 120, "a body mass index in kg/m²")
        benign = self._levelled(people, "benign_disease")
        ratios = self._classic(people, age, bmi) | self._density_and_score(people, age)
        ratios["benign_disease"] = np.where(benign >= _ATYPIA, 1, benign)
        relative, means = self._polygenic(people), MEAN_RISKS | self._own_means
        for factor, ratio in ratios.items():
            relative *= np.nan_to_num(ratio / means.get(factor, 1), nan=1)
        unknown = {factor: int((np.isnan(ratio) & people.usable).sum()) for factor, ratio in ratios.items()}
        if said := [
            f"{factor} in {counted(n, 'row')}"
            for factor, n in unknown.items()
            if n and factor in self.columns
        ]:
            people.remark(
                "model_unknown_factors",
                "a factor that is unknown or does not apply has the population's mean risk: "
                f"{', '.join(said)}.",
            )
        return Exposures(relative, self._therapy(people, bmi), np.where(benign >= _ATYPIA, benign, np.nan))

    def _classic(self, people: People, age: Floats, bmi: Floats) -> dict[str, Floats]:
        factors, in_years = self.columns, "an age in years"
        menopause = factors.within(people, "menopause_age", 10, 75, in_years)
        menarche = factors.within(people, "menarche_age", 5, 40, in_years)
        birth = factors.within(people, "first_birth_age", 8, 70, in_years)
        height = factors.within(people, "height", 0.5, 2.5, "a height in metres")
        stated = factors.yes_or_no(people, "postmenopausal")
        is_after = np.where(np.isnan(stated), menopause <= age, stated == 1)
        parity = factors.within(people, "parity", 0, 30, "a number of births")
        parous = _banded(birth, (20, 25, 30, 35), (0.74, 0.77, 0.87, 1.01, 1.11))
        tall = np.where(height >= 1.7, 1.24, 1.05 + 2 * (height - 1.6))
        return {
            "menopause_age": np.where(is_after, 1.14 ** np.floor((menopause - 45) / 5), np.nan),
            "menarche_age": _banded(
                menarche, (11, 13, 14, 15, 16, 17), (1.16, 1.07, 1, 0.98, 0.93, 0.88, 0.81)
            ),
            "height": np.where(height < 1.6, 1, tall),
            "bmi": np.where(is_after, _banded(bmi, (21, 23, 25, 27), (1, 1.14, 1.15, 1.26, 1.32)), np.nan),
            "first_birth_age": np.where(parity == 0, 1, parous),
        }

    def _density_and_score(self, people: People, age: Floats) -> dict[str, Floats]:
        density = self.columns.within(people, "density_residual", -10, 10, "in standard deviations")
        score = self.columns.within(people, "polygenic_score", 1e-3, 1e3, "a relative risk with a mean of 1")
        return {"density_residual": np.where(age >= 40, 1.4**density, np.nan), "polygenic_score": score}

    def _polygenic(self, people: People) -> Floats:
        """Per SNP, the odds ratio to the power of the risk alleles, over its Hardy–Weinberg mean."""
        score, unknown = np.zeros(len(people)), np.zeros(len(people), dtype=bool)
        for snp, given in self._snps.items():
            alleles = FactorColumns({snp: written(snp)}).within(people, snp, 0, 2, "a number of risk alleles")
            mean = 2 * np.log1p(given["frequency"] * (given["odds_ratio"] - 1))
            score += np.nan_to_num(alleles * np.log(given["odds_ratio"]) - mean)
            unknown |= np.isnan(alleles)
        if count := int((unknown & people.usable).sum()):
            people.remark(
                "model_unknown_snps", f"an unknown SNP has the mean risk, in {counted(count, 'row')}."
            )
        return np.exp(score)

    def _therapy(self, people: People, bmi: Floats) -> Therapy | None:
        if "hormone_therapy" not in self.columns:
            return None
        excess = self._levelled(people, "hormone_therapy") - 1
        start, stop = (
            self.columns.within(people, factor, 10, 120, "an age in years")
            for factor in ("therapy_start_age", "therapy_stop_age")
        )
        people.exclude((excess > 0) & np.isnan(start), "the age at the start of hormone therapy is missing")
        people.exclude((excess > 0) & (stop < start), "hormone therapy stops before it starts")
        if count := int((np.isnan(excess) & people.usable).sum()):
            people.remark(
                "model_unknown_therapy",
                f"unknown hormone therapy counts as none, in {counted(count, 'row')}.",
            )
        excess = np.nan_to_num(excess) * np.select([bmi >= 30, bmi < 25], [0.9, 1.1], 1)
        return Therapy(excess, np.nan_to_num(start, nan=np.inf), np.nan_to_num(stop, nan=np.inf))

    def _levelled(self, people: People, factor: str) -> Floats:
        if factor not in self.columns:
            return np.full(len(people), np.nan)
        ratios = _LEVELLED[factor]
        codes = level_codes(people, str(self.columns.terms[factor].column), list(ratios))
        return np.array([*ratios.values(), np.nan])[codes]


def _banded(values: Floats, edges: tuple[float, ...], ratios: tuple[float, ...]) -> Floats:
    return np.where(np.isnan(values), np.nan, np.array(ratios)[np.searchsorted(edges, values, side="right")])


def _checked_snps(snps: object) -> dict[str, Mapping[str, Any]]:
    checked: dict[str, Mapping[str, Any]] = {}
    for snp, given in fields.pairs(snps, "snps", "{rs123: {odds_ratio: 1.1, frequency: 0.3}}"):
        keys = fields.keyed(
            given, ("odds_ratio", "frequency"), f"SNP {snp}", "{odds_ratio: 1.1, frequency: 0.3}"
        )
        checked[fields.text(snp, "The SNP")] = {
            "odds_ratio": fields.number(
                keys.get("odds_ratio"), f"The odds_ratio of {snp}", above=0.01, below=100
            ),
            "frequency": fields.number(keys.get("frequency"), f"The frequency of {snp}", above=0, below=1),
        }
    return checked
