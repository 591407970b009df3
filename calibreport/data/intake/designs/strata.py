"""Designs that sample at random within strata: two-stage and case-cohort."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...._arrays import Bools, Ints
from ....errors import InputError
from ....settings.options import Settings
from ...cohort import TIME_TOLERANCE
from ...design import Design
from ...inputs import Sampling, StratumCount
from ...timeline import CENSORED, EVENT
from ..follow_up import FollowUpColumns
from ..labels import worded_levels
from ..rows import Levels, Rows, chosen
from ..wording import Notes, counted, span
from .marks import known_levels, read_marks, stated_sizes
from .sample import Sample

# A run of late cases is taken for part of the design when chance would give it more rarely than this.
_CHANCE = 0.001


@dataclass(frozen=True, eq=False)
class _Strata:
    """Each row's stratum. `sizes` are stated where the file holds the sample alone."""

    code: Ints
    names: list[str]
    sizes: list[int] | None


def two_stage(follow_up: FollowUpColumns, predicted: Bools, settings: Settings, notes: Notes) -> Sample:
    rows = follow_up.rows
    strata = _read_strata(rows, settings, "everyone", notes)
    drawn = (
        read_marks(rows, settings, "sampled", notes) if settings.sampled else np.ones(len(rows), dtype=bool)
    )
    return _stratified(strata, drawn, predicted, Sampling("two-stage"), settings, notes)


def case_cohort(follow_up: FollowUpColumns, predicted: Bools, settings: Settings, notes: Notes) -> Sample:
    """The cases are one stratum, and the subcohort's other members stand for everyone else."""
    rows = follow_up.rows
    member = read_marks(rows, settings, "subcohort", notes)
    _check_extent(follow_up, member, settings)
    case = _sampled_cases(follow_up, member, predicted, settings, notes)
    strata = _read_strata(rows, settings, "cohort", notes)
    names = [f"non-cases, {name}" if settings.stratum else "non-cases" for name in strata.names]
    sizes = None
    if strata.sizes is not None:
        cases = np.bincount(strata.code[case], minlength=len(names))
        sizes = [int(cases.sum()), *(np.array(strata.sizes) - cases).tolist()]
    split = _Strata(np.where(case, 0, strata.code + 1), ["cases", *names], sizes)
    sampling = Sampling("case-cohort", subcohort=int(np.count_nonzero(member)))
    return _stratified(split, case | member, predicted, sampling, settings, notes)


def _read_strata(rows: Rows, settings: Settings, only_name: str, notes: Notes) -> _Strata:
    if settings.stratum is None:
        levels = Levels(np.zeros(len(rows), dtype=np.intp), (only_name,), (None,), np.array([len(rows)]))
    else:
        levels = known_levels(rows, settings.stratum, "stratum")
    names = list(
        worded_levels(rows, levels, settings, settings.stratum, notes) if settings.stratum else levels.names
    )
    if not settings.stratum_sizes:
        return _Strata(levels.codes, names, None)
    sizes = stated_sizes(levels, settings)
    for name, count, size in zip(levels.names, levels.counts, sizes, strict=True):
        if size < count:
            raise InputError(
                f"Stratum {name!r} has {counted(count, 'sampled person', 'sampled people')}, but its size in "
                f"--stratum-sizes is {size:,}. State its size in the whole cohort, the sampled included."
            )
    return _Strata(levels.codes, names, sizes)


def _stratified(
    strata: _Strata, drawn: Bools, predicted: Bools, sampling: Sampling, settings: Settings, notes: Notes
) -> Sample:
    used = drawn & predicted
    count = len(strata.names)
    sizes = strata.sizes or np.bincount(strata.code, minlength=count).tolist()
    sampled, analysed = (np.bincount(strata.code[mask], minlength=count).tolist() for mask in (drawn, used))
    counts = []
    for name, size, before, after in zip(strata.names, sizes, sampled, analysed, strict=True):
        if size:
            _check_stratum(name, size, before, after, settings)
            counts.append(StratumCount(name, after, size))
    if unpredicted := sum(sampled) - sum(analysed):
        notes.caution(
            "reweighted",
            f"{counted(unpredicted, 'sampled person has', 'sampled people have')} no prediction. The others "
            "in the same stratum were weighted up in their place, which is right if predictions are missing "
            "at random within each stratum.",
        )
    if strata.sizes is None:
        design = Design.two_stage(pd.Series(strata.code, copy=False), sampled=used)
    else:
        design = Design.two_stage(strata.code[used], sizes={code: n for code, n in enumerate(sizes) if n})
    sampling = replace(sampling, strata=tuple(counts))
    return Sample(
        chosen(used), design, sampling, strata.sizes is None, len(drawn) - sum(sampled), unpredicted
    )


def _check_stratum(name: str, size: int, sampled: int, analysed: int, settings: Settings) -> None:
    if analysed >= min(size, 2):
        return
    who = "Only one person" if analysed else "Nobody"
    state = "is sampled" if sampled == analysed else "is sampled and has a prediction"
    effect = (
        f"the variance of its {size:,} people is unknown"
        if analysed
        else f"its {counted(size, 'person', 'people')} cannot be represented"
    )
    if settings.stratum and not (settings.subcohort and name == "cases"):
        remedy = f"Merge it with a similar stratum in the --stratum column {settings.stratum!r}."
    else:
        remedy = f"Check the predictions, and column {settings.subcohort or settings.sampled!r}."
    raise InputError(f"{who} {state} in stratum {name!r}, so {effect}. {remedy}")


def _check_extent(follow_up: FollowUpColumns, member: Bools, settings: Settings) -> None:
    """Refuse a file of the sample alone that is given as the whole cohort, and the reverse."""
    others, censored = ~member & (follow_up.status != EVENT), follow_up.status == CENSORED
    both_causes = (
        "If competing events were sampled too, give --stratum and --stratum-sizes without --subcohort."
    )
    if settings.stratum_sizes:
        follow_up.rows.refuse(
            others,
            "With --stratum-sizes the file holds the subcohort and the cases alone, but someone is neither",
            "If the file holds the whole cohort, leave out --stratum-sizes."
            if (others & censored).any()
            else both_causes,
        )
    elif not member.all() and not (others & censored).any() and (censored.any() or not others.any()):
        sizes = (
            "each stratum's size, as in a=900,b=3100" if settings.stratum else "its size, as in cohort=4000"
        )
        remedy = f"Describe the whole cohort, cases included, with --stratum-sizes: {sizes}."
        raise InputError(
            f"Everyone outside the subcohort ({settings.subcohort!r}) has an event, so the file seems to "
            f"hold the sample alone. {both_causes if others.any() else remedy}"
        )


def _sampled_cases(
    follow_up: FollowUpColumns, member: Bools, predicted: Bools, settings: Settings, notes: Notes
) -> Bools:
    """Those sampled for having the event: at any time, unless the study stopped adding cases earlier."""
    case: Bools = follow_up.status == EVENT
    time, outside = follow_up.time[case], ~member[case]
    added = outside & predicted[case]
    if not added.any():
        return case
    last_added, horizon = float(time[added].max()), settings.horizon_time * (1 + TIME_TOLERANCE)
    late = time > last_added
    # Later cases would have been seen outside the subcohort, or would have had predictions there.
    among = np.ones(len(time), dtype=bool) if settings.stratum_sizes else outside
    run = among & late
    by_chance = (np.count_nonzero(among & ~late & ~added) + 1) / (np.count_nonzero(among & ~late) + 2)
    stops_at_horizon = last_added <= horizon and not (outside & late & (time <= horizon)).any()
    if settings.stratum_sizes:
        stops_at_horizon = stops_at_horizon and _is_design(time > horizon, by_chance)
    if not run.any() or not (stops_at_horizon or _is_design(run, by_chance)):
        return case
    if settings.stratum_sizes and _is_design(late & (time <= horizon), by_chance):
        stops_at_horizon = False
    end = horizon if stops_at_horizon else last_added
    (notes.remark if end >= settings.horizon_time else notes.caution)(
        "late_cases",
        f"Outside the subcohort, no case after {span(end, settings.unit)} has a prediction. So cases count "
        "as sampled up to that time; later ones are represented by the subcohort, as the non-cases are.",
    )
    return case & (follow_up.time <= end)


def _is_design(run: Bools, by_chance: float) -> bool:
    """Whether so many cases in a row, each of which is left out `by_chance`, show that it was planned."""
    length = int(np.count_nonzero(run))
    return length >= 3 and by_chance**length < _CHANCE
