"""The structure of the Tyrer–Cuzick model, after Brentnall and Cuzick (2020). Not the IBIS program."""

import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from ..._arrays import Bools, Floats, Ints
from ...data.intake.wording import counted
from ...errors import InputError
from ...settings.options import Settings
from .. import fields
from ..base import CommonKeys, Model
from ..fields import Definition, Pairs
from ..predicting.compute import table_of
from ..predicting.risks import Risks
from ..registry.rates import AgeBands, Hazards, Rates, checked_end_age, note_table_ends, project
from ..terms.people import People
from .genes import CLASS_OF, CLASSES, Onset, Penetrance, Prevalence
from .pedigrees import Pedigrees, read_pedigrees
from .peeling import class_weights
from .risk_factors import Exposures, RiskFactors

# Section 2.2.2.
_PREVALENCE = {"brca1": 0.0006, "brca2": 0.0010, "unknown_gene": 0.114}
_UNKNOWN_GENE_RATIO = 13.04
_ATYPIA_YEARS = 10


class TyrerCuzick(Model):
    """Breast cancer hazard from a pedigree, times normalised relative hazards, under competing mortality.

    For research. It is not the IBIS program, does not give its numbers, and is not for clinical use.
    It follows section 2 of Brentnall and Cuzick (2020). They give no rates or penetrances: those are inputs.

    Parameters
    ----------
    incidence, mortality, end_age, rates_per
        As for `Registry`.
    penetrance : mapping
        For "brca1" and "brca2", carriers' cumulative risks by age.
    ovarian_incidence, ovarian_penetrance : optional
        The same for ovarian cancer, if the pedigrees record it.
    pedigrees : frame or path, optional
        A row for each relative. Without it, every woman has the population's genes.
    columns : mapping, optional
        Where the data hold the `id`, the `age` and each risk factor to use.
    snps : mapping, optional
        For each column of risk alleles, its `odds_ratio` and `frequency`.
    prevalence, unknown_gene_hazard_ratio, mean_risks : optional
        Replace the paper's values.
    **common
        The keywords of `Model`.

    Examples
    --------
    >>> carriers = {"brca1": {20: 0, 80: 0.6}, "brca2": {20: 0, 80: 0.5}}
    >>> model = TyrerCuzick(incidence={20: 0.002}, mortality={20: 0}, penetrance=carriers, end_age=80)
    >>> model.predict({"age": [45]}, 10).risk_at(10).round(4)  # 1 − exp(−10 × 0.002)
    array([0.0198])
    """

    kind = "tyrer-cuzick"
    _fixed_unit = "years"

    def __init__(
        self,
        *,
        incidence: Pairs,
        penetrance: Mapping[str, Pairs],
        mortality: Pairs,
        end_age: float,
        rates_per: float = 1,
        ovarian_incidence: Pairs = None,
        ovarian_penetrance: Mapping[str, Pairs] | None = None,
        pedigrees: Any = None,
        columns: Mapping[str, str] | None = None,
        snps: Mapping[str, Mapping[str, float]] | None = None,
        prevalence: Mapping[str, float] | None = None,
        unknown_gene_hazard_ratio: float = _UNKNOWN_GENE_RATIO,
        mean_risks: Mapping[str, float] | None = None,
        **common: Unpack[CommonKeys],
    ) -> None:
        if (ovarian_incidence is None) != (ovarian_penetrance is None):
            raise InputError("Give both ovarian_incidence and ovarian_penetrance, or neither.")
        self._per = fields.number(rates_per, "rates_per", above=0)
        given = {"mortality": mortality, "incidence": incidence, "ovarian_incidence": ovarian_incidence}
        self._rates = {
            what: Rates(table, what, self._per) for what, table in given.items() if table is not None
        }
        self._end_age = checked_end_age(end_age, self._rates.values())
        self._prevalence = _checked_prevalence(prevalence)
        self._ratio = fields.number(
            unknown_gene_hazard_ratio, "unknown_gene_hazard_ratio", above=0, below=1000
        )
        self._penetrances: dict[str, Penetrance] = {}
        bands, survival = self._survival("", penetrance)
        self._breast = Onset.of_breast(bands, survival, self._prevalence.unknown_gene, self._ratio)
        self._ovary = None
        if ovarian_incidence is not None:
            self._ovary = Onset.of_ovary(*self._survival("ovarian_", ovarian_penetrance))
        if self._rates["mortality"].ages[0] > bands.edges[0]:
            raise InputError(f"mortality must start no later than incidence does, at age {bands.edges[0]:g}.")
        self._factors, self._pedigrees = RiskFactors(columns, snps, mean_risks), pedigrees
        if pedigrees is not None and "id" not in self._factors.columns:
            raise InputError(
                "With pedigrees, say which column identifies each woman, as in 'columns: {id: id}'."
            )
        super().__init__(self._factors.terms, common)

    @property
    def _input_files(self) -> list[Path]:
        pedigrees = Path(self._pedigrees) if isinstance(self._pedigrees, str | os.PathLike) else None
        return [
            *super()._input_files,
            *filter(None, (pedigrees, *(each.file for each in self._rates.values()))),
        ]

    def _survival(self, site: str, penetrance: Pairs) -> tuple[AgeBands, Floats]:
        """On bands of a year at most, within which each genotype's hazard is taken as constant."""
        rates = self._rates[f"{site}incidence"]
        first, last = float(rates.ages[0]), self._end_age
        carriers = self._penetrances[f"{site}penetrance"] = Penetrance(
            penetrance, f"{site}penetrance", first, last
        )
        ages = (rates.ages, self._rates["mortality"].ages, *(ages for ages, _ in carriers.tables.values()))
        bands = AgeBands(first, last, np.arange(last), *ages)
        return bands, carriers.survival(rates, self._prevalence, bands)

    def _risks(self, people: People, times: Floats, net: bool) -> Risks:
        bands = self._breast.bands
        ages = bands.entry_ages(self._factors.columns.terms["age"], people, times[-1])
        exposures, weights = self._factors.exposures(people, ages), self._weights(people)
        note_table_ends(people, self._rates.values(), self._end_age, ages + times[-1])
        is_alone = np.zeros(len(people), dtype=bool)
        if len(who := np.flatnonzero(~np.isnan(exposures.atypia))):
            is_alone[who] = self._atypia_wins(ages[who], weights[who], exposures.take(who))
        return project(
            ages, times, self._hazards(*self._chosen(weights, exposures, is_alone)), competes=not net
        )

    def _atypia_wins(self, ages: Floats, weights: Floats, exposures: Exposures) -> Bools:
        """Whether atypia alone gives a higher ten-year risk than everything else does."""
        risks = []
        for is_alone in (True, False):
            hazards = self._hazards(*self._chosen(weights, exposures, np.full(len(ages), is_alone)))
            years = np.array([float(_ATYPIA_YEARS)])
            risks.append(project(ages, years, _ended(hazards, self._end_age), competes=True).risk[:, 0])
        return risks[0] > risks[1]

    def _chosen(self, weights: Floats, exposures: Exposures, is_alone: Bools) -> tuple[Floats, Exposures]:
        """Those whose atypia stands alone have the population's genes, and no other factor."""
        if not is_alone.any():
            return weights, exposures
        return np.where(is_alone[:, None], self._prior, weights), exposures.with_atypia_alone(is_alone)

    def _hazards(self, weights: Floats, exposures: Exposures) -> Hazards:
        """The genetic hazard is that of the mixture of equation 7, which conditions on reaching each age."""
        bands, survival = self._breast.bands, np.exp(-self._breast.hazard)
        widths, mortality = np.diff(bands.edges), self._rates["mortality"].at(bands.starts)

        def hazards(chosen: slice, now: Floats) -> tuple[Floats, Floats, Floats]:
            band = bands.of(now)
            before, after = (np.einsum("ij,ij->i", weights[chosen], survival[at]) for at in (band, band + 1))
            event = np.log(before / after) / widths[band] * exposures.relative[chosen]
            change = bands.ends[band]
            if exposures.therapy is not None:
                ratio, next_change = exposures.therapy.at(chosen, now)
                event, change = event * ratio, np.minimum(change, next_change)
            return event, mortality[band], change

        return hazards

    @property
    def _prior(self) -> Floats:
        return np.bincount(CLASS_OF, self._prevalence.founders(), CLASSES).astype(np.float64)

    def _weights(self, people: People) -> Floats:
        """Each woman's classes given her relatives and tests, but not yet her own freedom from cancer."""
        if self._pedigrees is None:
            return np.broadcast_to(self._prior, (len(people), CLASSES))
        pedigrees = read_pedigrees(table_of(self._pedigrees, Settings()))
        weights = class_weights(pedigrees, self._evidence(pedigrees, people), self._prevalence.founders())
        pedigrees.refuse(
            (weights.sum(axis=1) == 0)[pedigrees.family] & (pedigrees.test >= 0),
            "its test results cannot all be true, as when a carrier's parents are both negative",
            "The model has no new mutations. Correct a result, or leave it out.",
        )
        pedigrees.refuse(
            (weights.sum(axis=1) == 0)[pedigrees.family],
            "no genotypes can explain its cancers",
            "Check the ages at onset against the penetrances.",
        )
        return np.vstack([weights, self._prior])[self._families(pedigrees, people)]

    def _evidence(self, pedigrees: Pedigrees, people: People) -> Floats:
        free_to = np.where(pedigrees.is_female, pedigrees.age, np.nan)
        of_relatives = free_to.copy()
        of_relatives[pedigrees.proband] = np.nan
        evidence = self._breast.likelihood(of_relatives, pedigrees.breast)
        if pedigrees.ovarian is not None:
            if self._ovary is None:
                raise InputError(
                    "The pedigrees record ovarian cancer, so the model needs ovarian_incidence and "
                    "ovarian_penetrance. Give them, or remove the column ovarian_cancer_age."
                )
            evidence *= self._ovary.likelihood(free_to, pedigrees.ovarian)
        pedigrees.refuse(
            evidence.sum(axis=1) == 0,
            "a cancer is at an age at which the model's rates are zero or have not begun",
            "Leave the age at onset empty for the unaffected, or extend the rates to younger ages.",
        )
        if older := int((np.fmax(free_to, pedigrees.breast) > self._end_age).sum()):
            people.remark(
                "model_old_relatives",
                f"the histories of {counted(older, 'relative')} were cut at age {self._end_age:g}, where "
                "the rates end.",
            )
        tested = pedigrees.test[:, None]
        return np.asarray(evidence * ((tested < 0) | (tested == np.arange(CLASSES) // 2)))

    def _families(self, pedigrees: Pedigrees, people: People) -> Ints:
        """Each woman's family, or −1 for the population."""
        column = str(self._factors.columns.terms["id"].column)
        rows, found = people.source(column)
        codes, ids = rows.table.labels(found, keep_case=True)
        places = {name: place for place, name in enumerate(pedigrees.ids)}
        of_id = np.array([*(places.get(name, -1) for name in ids), -1], dtype=np.intp)
        if (matched := int((of_id >= 0).sum())) == 0:
            raise InputError(f"No id of the pedigrees is in column {column!r}. Spell the ids alike in both.")
        codes = rows.pick(codes)
        people.exclude(codes < 0, f"{column!r} is missing")
        if alone := int(((of_id[codes] < 0) & people.usable).sum()):
            text = f"{counted(alone, 'woman has', 'women have')} no pedigree, and so the population's genes"
            if strays := len(places) - matched:
                people.caution(
                    "model_pedigrees",
                    f"{text}, while {counted(strays, 'pedigree')} matched nobody. Check the ids.",
                )
            else:
                people.remark("model_pedigrees", f"{text}.")
        return of_id[codes]

    def _keys(self, folder: Path) -> Definition:
        keys = self._factors.definition()
        if isinstance(self._pedigrees, str | os.PathLike):
            target = Path(self._pedigrees).resolve()
            nearby = target.anchor == folder.resolve().anchor
            keys["pedigrees"] = Path(
                os.path.relpath(target, folder.resolve()) if nearby else target
            ).as_posix()
        elif self._pedigrees is not None:
            raise InputError(
                "A model file holds no personal data. Save the pedigrees as a file, and give its path."
            )
        keys |= {"prevalence": asdict(self._prevalence), "unknown_gene_hazard_ratio": self._ratio}
        keys |= {"rates_per": fields.plain_number(self._per), "end_age": fields.plain_number(self._end_age)}
        tables: dict[str, Rates | Penetrance] = {**self._rates, **self._penetrances}
        return keys | {key: table.definition() for key, table in tables.items()}

    def _summary(self) -> str:
        return "a research implementation of the Tyrer–Cuzick structure, which is not the IBIS program"

    def _method(self, unit: str, net: bool) -> str:
        genetic = (
            "The hazard at each age is the population's"
            if self._pedigrees is None
            else "The genetic hazard comes from a two-locus segregation model (BRCA1 and BRCA2, and an "
            "unknown dominant gene) on each woman's pedigree and test results"
        )
        used = self._factors.used
        factors = f", and is multiplied by normalised relative hazards from {', '.join(used)}" if used else ""
        therapy = " Hormone therapy with no stopping age goes on throughout." * (
            "hormone_therapy" in self._factors.columns
        )
        return (
            f"{genetic}{factors}.{therapy} The penetrances and population rates were supplied by the user. "
            f"Risk was projected from each woman's age, {'without' if net else 'under'} competing mortality."
        )


def _ended(hazards: Hazards, end_age: float) -> Hazards:
    """The same hazards, with nothing after the rates end."""

    def ended(chosen: slice, now: Floats) -> tuple[Floats, Floats, Floats]:
        event, competing, change = hazards(chosen, np.minimum(now, end_age))
        goes_on = now < end_age
        return event * goes_on, competing, np.where(goes_on, np.minimum(change, end_age), np.inf)

    return ended


def _checked_prevalence(given: object) -> Prevalence:
    own = fields.keyed(given or {}, _PREVALENCE, "prevalence", "{brca1: 0.0006}")
    shares = (_PREVALENCE | own).items()
    return Prevalence(
        **{k: fields.number(v, f"The prevalence of {k}", above=0, below=0.5) for k, v in shares}
    )
