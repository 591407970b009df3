"""The table of characteristics, with merged levels and no person's value."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._arrays import Bools, Floats, divide
from ..data.inputs import Variable
from ..validation.characteristics import _as_levels, describe
from ..validation.imputation import pool
from ..validation.results import Characteristic, Summary
from .coarsening import Coarsening
from .coarsening.levels import CASES, MISSING, OTHERS, PEOPLE
from .digits import to_multiple
from .percentiles import blurred
from .records import rebuilt


def protected_characteristics(coarsening: Coarsening) -> tuple[Characteristic, ...]:
    columns = map(_as_levels, zip(*(each.described for each in coarsening.inputs.data_sets), strict=True))
    return tuple((_of_numbers if each[0].codes is None else _of_levels)(each, coarsening) for each in columns)


def _of_levels(copies: Sequence[Variable], coarsening: Coarsening) -> Characteristic:
    """A level with too few people is merged. With too few cases, only its split by outcome is withheld."""
    first, rule = copies[0], coarsening.rule
    code = np.concatenate([each.codes for each in copies])
    code = np.where(code < 0, len(first.levels), code)
    is_present = np.bincount(code, minlength=len(first.levels) + 1) > 0
    names = [name for name, present in zip([*first.levels, MISSING], is_present, strict=True) if present]
    code = (np.cumsum(is_present) - 1)[code]
    merging = coarsening.merge_levels(first.name, code, names, [PEOPLE])
    code, levels = merging.new[code], merging.names
    by_outcome = coarsening.partitions.merge(code, levels, [CASES, OTHERS])
    coarsening.partitions.add(code)
    coarsening.record(
        "characteristics", [*merging.counts[:, PEOPLE], *by_outcome.counts[:, [CASES, OTHERS]].flat]
    )
    is_hidden = by_outcome.is_merged[by_outcome.new]
    has_missing = bool(is_present[-1]) and levels[-1] == MISSING
    known = len(levels) - has_missing
    variables = (
        replace(first, codes=np.where(own == known, -1, own), levels=levels[:known])
        for own in np.split(code, len(copies))
    )
    found = pool([describe(coarsening.cohort, each) for each in variables])
    everyone, cases, others = (np.array([*each.counts, each.missing]) for each in _parts(found))
    if rule.rounds:
        everyone, cases = rule.cells(everyone), rule.cells(cases)
        others = everyone - cases
    is_hidden = np.append(is_hidden[:known], has_missing and is_hidden[-1])

    def summary(own: Summary, counts: Floats, hidden: Bools) -> Summary:
        shown, shares = np.where(hidden, np.nan, counts), divide(counts, counts[:-1].sum(), math.nan)
        # Shares would give the number with a value, and so the number without.
        shares = np.where(hidden | hidden[-1], np.nan, shares)
        return rebuilt(
            own,
            missing=float(shown[-1]),
            counts=tuple(shown[:-1].tolist()),
            shares=tuple(shares[:-1].tolist()),
        )

    return rebuilt(
        found,
        "name levels",
        everyone=summary(found.everyone, everyone, np.zeros_like(is_hidden)),
        cases=summary(found.cases, cases, is_hidden),
        others=summary(found.others, others, is_hidden),
    )


def _parts(described: Characteristic) -> tuple[Summary, Summary, Summary]:
    return described.everyone, described.cases, described.others


def _of_numbers(copies: Sequence[Variable], coarsening: Coarsening) -> Characteristic:
    cohort, rule, count = coarsening.cohort, coarsening.rule, len(copies)
    found = pool([describe(cohort, each) for each in copies])
    numbers, is_case = np.concatenate([each.numbers for each in copies]), np.tile(cohort.is_case, count)
    is_known = ~np.isnan(numbers)
    values = [np.sort(numbers[is_known & who]) for who in (True, is_case, ~is_case)]
    known = np.array([len(each) for each in values]) / count
    # Where nearly all have one value, the mean and the SD give the others away.
    unusual = np.array(
        [np.count_nonzero(each != each[len(each) // 2]) if len(each) else 0 for each in values]
    )
    is_thin = rule.has_small([known, unusual / count], axis=0)
    is_thin[1:] = is_thin.any()
    missing = np.array([each.missing for each in _parts(found)])
    hides_missing = rule.is_small(missing) | rule.is_small(known)
    hides_missing[1:] = hides_missing.any()
    shown = rule.running(missing)
    shown[2] = shown[0] - shown[1] if missing[1] and missing[2] else shown[2]
    hides_missing[1:] |= rule.is_small(shown[2])
    coarsening.record("characteristics", [*missing[~hides_missing], *known[~is_thin]])

    def summary(own: Summary, place: int) -> Summary:
        lacking = math.nan if hides_missing[place] else float(shown[place])
        if is_thin[place] or not len(values[place]):
            return rebuilt(own, missing=lacking)
        # A mean of whole numbers with all its digits gives its denominator.
        mean, sd = to_multiple(
            [own.mean, own.sd], 10 ** math.floor(math.log10(own.sd / 30)) if own.sd > 0 else 0
        )
        quartiles = blurred(own.quartiles, values[place], rule.least * count)
        return rebuilt(own, missing=lacking, mean=float(mean), sd=float(sd), quartiles=tuple(quartiles))

    everyone, cases, others = (summary(own, place) for place, own in enumerate(_parts(found)))
    return rebuilt(found, "name levels", everyone=everyone, cases=cases, others=others)
