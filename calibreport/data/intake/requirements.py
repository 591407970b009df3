"""What the settings alone can tell: missing options, contradictions, and the columns to read."""

from collections import Counter
from collections.abc import Callable, Iterable

from ...errors import InputError, suggestion
from ...settings import limits
from ...settings.options import Settings, flag
from ..cohort import TIME_TOLERANCE
from ..table.column import name_key
from .patterns import PLACE, default_name, is_pattern, time_in
from .wording import span
from .words import code_key

ONE_COLUMN = (
    "id",
    "time",
    "entry",
    "event",
    "potential_time",
    "weight",
    "stratum",
    "sampled",
    "subcohort",
    "imputation",
)
MANY_COLUMNS = ("by", "describe", "match", "rake")

_REQUIRED = {
    "time": "--time COL, the column of follow-up times",
    "event": "--event COL, the column that says how follow-up ended",
    "horizon": "--horizon TIME, when risk is predicted for, as in --horizon 5",
}
_NEEDS = (
    ("imputation", ("id",), "so that each person can be found in every imputed data set"),
    ("controls_per_case", ("sampled",), "to mark the cases and controls in a file of the whole cohort"),
    ("match", ("controls_per_case",), "as it describes a nested case-control study"),
    ("stratum_sizes", ("stratum", "subcohort"), "to say who is in which stratum"),
    ("stratum", ("stratum_sizes", "sampled", "subcohort"), "to say how many the sample was drawn from"),
    ("rake", ("sampled", "subcohort"), "as it takes its totals from a file of the whole cohort"),
)
_CONFLICTS = (
    ("weight", "stratum", "the strata fix the weights"),
    ("weight", "subcohort", "the subcohort fixes the weights"),
    ("weight", "controls_per_case", "the risk sets fix the weights"),
    ("sampled", "stratum_sizes", "the first is for a file of the whole cohort, the second of the sample"),
    ("sampled", "subcohort", "a case-cohort sample is the subcohort and the cases"),
    ("controls_per_case", "stratum", "what the controls were matched on goes in --match"),
    (
        "rake",
        "stratum_sizes",
        "raking needs a file of the whole cohort, and the sizes are for one of the sample",
    ),
)


def check_settings(settings: Settings) -> None:
    """Refuse settings that could fit no data."""
    check_with_models(settings, None)


def check_with_models(settings: Settings, supplied: Iterable[str] | None) -> None:
    """`supplied` names the predictions made from models, once those are known."""
    others = [name for name, _ in settings.model if name] if supplied is None else list(supplied)
    _check_required(settings, bool(settings.model if supplied is None else others))
    _check_roles(settings)
    _check_times(settings)
    _check_event_codes(settings)
    names = [*risk_columns(settings), *others]
    _check_models(names)
    _check_competing(settings, names, supplied is not None or all(name for name, _ in settings.model))
    _check_design(settings)


def wanted_columns(settings: Settings, predictors: Iterable[str] | None = None) -> Callable[[str], bool]:
    """A test of whether a column is needed. Models need their `predictors`; if those are unknown, any."""
    if settings.model and predictors is None:
        return lambda column: True
    risks = [written for _, written in (*settings.risk, *settings.competing_risk)]
    plain = [*(written for _, written in named_columns(settings)), *risks, *(predictors or ())]
    keys, patterns = set(map(name_key, plain)), [written for written in risks if is_pattern(written)]
    return lambda column: (
        name_key(column) in keys or any(time_in(column, pattern) is not None for pattern in patterns)
    )


def named_columns(settings: Settings) -> list[tuple[str, str]]:
    """Each option that names a column, other than of risks, with the name as written."""
    single = [(option, getattr(settings, option)) for option in ONE_COLUMN]
    listed = [(option, written) for option in MANY_COLUMNS for written in getattr(settings, option)]
    return [(option, written) for option, written in (*single, *listed) if written is not None]


def risk_columns(settings: Settings) -> dict[str, str]:
    """The column or pattern of each model, by the model's name."""
    names = [name or default_name(written) for name, written in settings.risk]
    _check_models(names)
    return {name: written for name, (_, written) in zip(names, settings.risk, strict=True)}


def _check_required(settings: Settings, has_models: bool) -> None:
    lacking = [words for option, words in _REQUIRED.items() if getattr(settings, option) is None]
    if not settings.risk and not has_models:
        lacking.append("--risk COL, the column of predicted risks (or --model FILE)")
    if lacking:
        raise InputError(f"Please give {'; and '.join(lacking)}.")
    if settings.risk_scale != "probability" and not (settings.risk or settings.competing_risk):
        raise InputError("--risk-scale describes the columns of --risk, and there are none. Leave it out.")


def _check_roles(settings: Settings) -> None:
    roles = [(option, getattr(settings, option)) for option in ("time", "entry", "event", "id", "imputation")]
    roles += [("risk", written) for _, written in settings.risk]
    roles += [("competing_risk", written) for _, written in settings.competing_risk]
    first_use: dict[str, str] = {}
    for option, written in roles:
        if written is None:
            continue
        if (earlier := first_use.setdefault(name_key(written), option)) != option:
            raise InputError(
                f"{flag(earlier)} and {flag(option)} both name {written!r}. Each needs a column of its own."
            )
        if written.count(PLACE) > 1:
            raise InputError(f"{flag(option)} {written!r} may hold {PLACE} only once.")
    for option in ("by", "describe"):
        if settings.id is not None and name_key(settings.id) in map(name_key, getattr(settings, option)):
            raise InputError(
                f"{flag(option)} names {settings.id!r}, which is the --id column. "
                "A report holds no row about one person, so leave it out."
            )
    for option in ("time", "event"):
        if name_key(written := getattr(settings, option)) in map(name_key, settings.by):
            raise InputError(
                f"--by names {written!r}, which is the {flag(option)} column. Subgroups must be known when "
                "the prediction is made: choose another column."
            )


def _check_times(settings: Settings) -> None:
    horizon, until, unit = settings.horizon_time, settings.until_time, settings.unit
    if until < horizon * (1 - TIME_TOLERANCE):
        raise InputError(
            f"--until, {span(until, unit)}, is before the horizon, {span(horizon, unit)}. "
            "Give a later time, or leave it out."
        )
    if settings.interval and until / settings.interval.to(unit) > limits.INTERVALS * (1 + TIME_TOLERANCE):
        raise InputError(
            f"--interval {span(settings.interval.to(unit), unit)} cuts {span(until, unit)} into more than "
            f"the limit of {limits.INTERVALS} intervals. Give a wider one."
        )


def _check_event_codes(settings: Settings) -> None:
    first_use: dict[str, str] = {}
    for option in ("event_value", "competing_value", "censored_value"):
        for code in getattr(settings, option):
            if (earlier := first_use.setdefault(code_key(code), option)) != option:
                raise InputError(
                    f"The code {code!r} is in both {flag(earlier)} and {flag(option)}. Give it one meaning."
                )


def _check_models(names: list[str]) -> None:
    if repeated := [name for name, count in Counter(map(str.casefold, names)).items() if count > 1]:
        name = next(name for name in names if name.casefold() == repeated[0])
        raise InputError(f"Two models are called {name!r}. Give each its own name, as in --risk NAME=COL.")
    if len(names) > limits.MODELS:
        raise InputError(f"There are {len(names)} models; the limit is {limits.MODELS}.")


def _check_competing(settings: Settings, models: list[str], all_named: bool) -> None:
    if not settings.competing_risk:
        return
    if settings.risk_type == "net":
        raise InputError(
            "--competing-risk cannot go with --risk-type net, under which competing events count as "
            "censoring. Leave one of them out."
        )
    if settings.risk_scale.startswith("survival"):
        raise InputError(
            f"--competing-risk cannot go with --risk-scale {settings.risk_scale}: survival does not say how "
            "the risk is shared between the causes. Give each cause's absolute risk."
        )
    for name, count in Counter(name for name, _ in settings.competing_risk).items():
        if count > 1:
            whom = "every model" if name is None else repr(name)
            raise InputError(
                f"--competing-risk is given {count} times for {whom}. Give each model one, as NAME=COL."
            )
        if name is not None and all_named and name not in models:
            raise InputError(
                f"--competing-risk names the model {name!r}, but the models are "
                f"{', '.join(map(repr, models))}.{suggestion(name, models)}"
            )


def _check_design(settings: Settings) -> None:
    for one, other, reason in _CONFLICTS:
        if getattr(settings, one) and getattr(settings, other):
            raise InputError(f"{flag(one)} cannot go with {flag(other)}: {reason}. Leave one of them out.")
    for option, needed, reason in _NEEDS:
        if getattr(settings, option) and not any(getattr(settings, each) for each in needed):
            raise InputError(f"{flag(option)} needs {' or '.join(map(flag, needed))}, {reason}.")
    if len(settings.stratum_sizes) > 1 and not settings.stratum:
        raise InputError(
            "Without --stratum, a case-cohort sample needs one size, that of the whole cohort with its "
            "cases, as in --stratum-sizes cohort=4028."
        )
