"""What a reader must know before trusting the pooled estimates."""

from collections.abc import Iterator, Sequence

from ..data.inputs import Notice
from ..errors import listing
from ..validation.cautions import FEW_TO_POOL, are_too_small_to_pool
from ..validation.measures import POOLED
from .cohorts import CohortRecord
from .horizons import HorizonGroup, written
from .measures import PooledMeasure, models_of

_FEW_COHORTS = 5


def cautions_of(
    cohorts: Sequence[CohortRecord], groups: Sequence[HorizonGroup], measures: Sequence[PooledMeasure]
) -> list[Notice]:
    notices = [
        *_unshared_horizons(cohorts, groups),
        *(notice for group in groups for notice in (*_differences(group), *_missing_models(group))),
        *_repeated_cohorts(measures),
        *_left_out(measures),
        *_uncertain_intervals(measures),
        *(notice for group in groups for notice in _small_cohorts(group, len(groups) > 1)),
    ]
    return list(dict.fromkeys(notices))


def _unshared_horizons(cohorts: Sequence[CohortRecord], groups: Sequence[HorizonGroup]) -> Iterator[Notice]:
    if any(len(group.cohorts) < len(cohorts) for group in groups):
        each = [
            f"{written(group.horizon) or 'none, for a binary outcome,'} in "
            + listing(cohort.name for cohort in group.cohorts)
            for group in groups
        ]
        text = f"The cohorts differ in their horizon, and each horizon is pooled apart: {'; '.join(each)}."
        yield Notice("cohorts_differ", text)


def _differences(group: HorizonGroup) -> Iterator[Notice]:
    known = [each.settings for each in group.cohorts if each.settings]
    timed = [each.horizon for each in group.cohorts if each.horizon and each.horizon.unit]
    kinds = {
        "horizon": list({round(each.to("days")): written(each) for each in timed}.values()),
        "type of risk": list(dict.fromkeys(each.risk_type for each in known)),
        "outcome": list(dict.fromkeys(each.outcome_name for each in known if each.outcome_name)),
    }
    for kind, values in kinds.items():
        if len(values) > 1:
            text = f"The cohorts differ in their {kind} ({listing(values)}), and are pooled even so."
            yield Notice("cohorts_differ", text)
    if len({each.is_binary for each in group.cohorts}) > 1:
        text = "Cohorts with a binary outcome are pooled with others, whose slope may be on another scale."
        yield Notice("cohorts_differ", text)


def _missing_models(group: HorizonGroup) -> Iterator[Notice]:
    for model in models_of(group.cohorts):
        if lacking := [cohort.name for cohort in group.cohorts if model not in cohort.models]:
            text = f"The model {model} is not in every cohort: it is missing from {listing(lacking)}."
            yield Notice("model_missing", text)


def _repeated_cohorts(measures: Sequence[PooledMeasure]) -> Iterator[Notice]:
    """The same file under two names gives the same estimate to the last digit."""
    for each in measures:
        by_value: dict[tuple[float, float], list[str]] = {}
        for name, estimate in each.estimates.items():
            if each.measure == "oe_incidence" and estimate.estimate > 0:
                by_value.setdefault((estimate.estimate, estimate.se), []).append(name)
        for names in by_value.values():
            if len(names) > 1:
                text = (
                    f"Cohorts {listing(names)} have the very same results. "
                    "If they are the same people, these are counted more than once."
                )
                yield Notice("same_cohort", text)


def _left_out(measures: Sequence[PooledMeasure]) -> Iterator[Notice]:
    for each in measures:
        if each.left_out:
            text = (
                f"The pooled {_called(each, measures)} leaves out {listing(each.left_out)}, where it is not "
                "estimable or lies on the edge of its range. That can bias the pooled value."
            )
            yield Notice("left_out", text)


def _uncertain_intervals(measures: Sequence[PooledMeasure]) -> Iterator[Notice]:
    if any(each.pooled.is_estimable and each.pooled.cohorts < _FEW_COHORTS for each in measures):
        text = "With fewer than five cohorts, τ², I² and the prediction intervals are very uncertain."
        yield Notice("few_cohorts", text)
    if narrow := [_called(each, measures) for each in measures if each.pooled.narrower_than_common_effect]:
        text = (
            f"The intervals may be too narrow for: {listing(narrow, 9)}. The cohorts agree more closely than "
            "chance alone would give, so Hartung–Knapp is narrower there than a common-effect analysis."
        )
        yield Notice("narrow_interval", text)


def _small_cohorts(group: HorizonGroup, names_horizon: bool) -> Iterator[Notice]:
    if are_too_small_to_pool([each.overall("cases").estimate for each in group.cohorts]):
        when = f" by {written(group.horizon)}" if names_horizon and group.horizon else ""
        text = (
            f"Over a quarter of the cohorts have fewer than {FEW_TO_POOL} cases{when}. The pooled means may "
            "then be biased, and the cohorts seem to differ more than they do."
        )
        yield Notice("small_cohorts", text)


def _called(one: PooledMeasure, measures: Sequence[PooledMeasure]) -> str:
    model = f" of {one.model}" if any(each.model != one.model for each in measures) else ""
    several_horizons = one.horizon and any(each.horizon != one.horizon for each in measures)
    name = POOLED[one.measure].pooled_as
    return (
        (name if name.isupper() else name.lower())
        + model
        + (f" at {written(one.horizon)}" if several_horizons else "")
    )
