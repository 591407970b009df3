"""Checks that need only the settings: missing options, and options that contradict each other."""

from collections import Counter
from collections.abc import Iterable

from ...errors import InputError, MissingOptionsError, suggestion
from ...settings import limits
from ...settings.options import Settings, flag
from ..cohort import TIME_TOLERANCE
from ..table.column import name_key
from .named_columns import DATE_COLUMNS, prediction_columns
from .patterns import PLACE, default_name, is_pattern
from .wording import span

_REQUIRED = {
    "time": "--time COL, the column of follow-up times",
    "event": "--event COL, the column that says how follow-up ended",
    "horizon": "--horizon TIME, when risk is predicted for, as in --horizon 5",
    "risk": "--risk COL, the column of predicted risks (or --model FILE, or --score COL)",
}
_NOT_FOR_BINARY = (
    *("time", "event", "horizon", "entry", "delayed_entry", "time_unit", "potential_time", *DATE_COLUMNS),
    *("competing_event", "competing_value", "censored_value", "competing_risk", "risk_type", "risk_time"),
    *("prediction_time", "until", "interval", "cutpoints", "reference_category", "censoring_by"),
    "controls_per_case",
)
_NOT_FOR_SCORES = ("cutpoints", "reference_category", "until", "potential_time")
_OWN_COLUMN = ("time", "entry", "delayed_entry", "event", "competing_event", "outcome", "id", "imputation")
_SHOWN_BY_LEVEL = ("by", "describe", "centre", "censoring_by", "stratum", "rake")
_NEEDS = (
    ("event_date", ("entry",), "the date or age when the prediction was made"),
    ("event_date", ("censor_date",), "to say when follow-up ended for those with no event"),
    ("competing_date", ("event_date",), "in place of --time and --event"),
    ("censor_date", ("event_date",), "in place of --time and --event"),
    ("predictions", ("id",), "the column on which the two files are joined"),
    ("predictions", ("risk", "score", "competing_risk"), "to name the columns that are taken from it"),
    ("prediction_time", ("id",), "to say which rows are one person's"),
    ("prediction_time", ("risk",), "the column of the predictions"),
    ("column", ("model",), "as it says where a model finds its predictors"),
    ("risk_time", ("risk",), "as it is the time of a column of risks"),
    ("prevalence", ("outcome",), "as it weights a case-control sample of a yes/no outcome"),
    ("imputation", ("id",), "so that each person can be found in every imputed data set"),
    ("controls_per_case", ("sampled",), "to mark the cases and controls in a file of the whole cohort"),
    ("match", ("controls_per_case",), "as it describes a nested case-control study"),
    ("stratum_sizes", ("stratum", "subcohort"), "to say who is in which stratum"),
    ("stratum", ("stratum_sizes", "sampled", "subcohort"), "to say how many the sample was drawn from"),
    ("rake", ("sampled", "subcohort"), "as it takes its totals from a file of the whole cohort"),
)
_CONFLICTS = (
    *(
        ("event_date", option, "the dates say when and how follow-up ended")
        for option in ("time", "event", "competing_event", "event_value", "competing_value", "censored_value")
    ),
    *(
        ("prevalence", option, "each of them fixes the weights")
        for option in ("weight", "stratum", "sampled", "subcohort")
    ),
    ("risk_time", "prediction_time", "each of them says when the predictions are for"),
    ("delayed_entry", "controls_per_case", "its risk sets start at time zero, so give --weight instead"),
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
    _check_binary(settings)
    _check_combinations(settings)
    _check_required(settings, bool(settings.model if supplied is None else others))
    _check_roles(settings)
    _check_times(settings)
    names = [*risk_columns(settings), *others]
    _check_models([*names, *score_columns(settings)])
    _check_competing(settings, names, supplied is not None or all(name for name, _ in settings.model))


def risk_columns(settings: Settings) -> dict[str, str]:
    """The column or pattern of each model, by the model's name."""
    names = [name or default_name(written) for name, written in settings.risk]
    _check_models(names)
    return {name: written for name, (_, written) in zip(names, settings.risk, strict=True)}


def score_columns(settings: Settings) -> dict[str, str]:
    """The column of each score, by its name."""
    _check_models([name or written for name, written in settings.score])
    return {name or written: written for name, written in settings.score}


def _check_binary(settings: Settings) -> None:
    if not settings.is_binary:
        return
    defaults = Settings()
    given = [option for option in _NOT_FOR_BINARY if getattr(settings, option) != getattr(defaults, option)]
    if given := given + ["censoring_by_risk"] * (settings.censoring_by_risk == "yes"):
        raise InputError(
            f"{' and '.join(map(flag, given))} cannot go with --outcome, which is a plain yes or no. Leave "
            f"{'it' if len(given) == 1 else 'them'} out, or give --time and --event in place of --outcome."
        )


def _check_required(settings: Settings, has_models: bool) -> None:
    needed = (
        () if settings.is_binary else ("horizon",) if settings.event_date else ("time", "event", "horizon")
    )
    lacking = [option for option in needed if getattr(settings, option) is None]
    lacking += ["risk"] * (not (settings.risk or settings.score or has_models))
    if lacking:
        binary = " For a yes/no outcome, --outcome COL takes the place of the first three."
        message = f"Please give {'; and '.join(_REQUIRED[option] for option in lacking)}."
        raise MissingOptionsError(message + binary * (lacking[:3] == ["time", "event", "horizon"]), lacking)
    for option in () if settings.risk or has_models else _NOT_FOR_SCORES:
        if getattr(settings, option):
            raise InputError(
                f"{flag(option)} serves measures of calibration, which a score has none of. Leave it out."
            )
    if settings.risk_scale != "probability" and not (settings.risk or settings.competing_risk):
        raise InputError("--risk-scale describes the columns of --risk, and there are none. Leave it out.")


def _check_roles(settings: Settings) -> None:
    # With --predictions, the column of their times is in the other file.
    own = (*_OWN_COLUMN, "prediction_time") if settings.predictions is None else _OWN_COLUMN
    roles = [(option, getattr(settings, option)) for option in own]
    roles += [("event_date", written) for written in settings.event_date]
    roles += [(option, written) for option, written in prediction_columns(settings) if option != "score"]
    roles += [
        ("score", written)
        for _, written in settings.score
        if all(written != each for _, each in settings.risk)
    ]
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
    for option, written in prediction_columns(settings):
        if is_pattern(written) and (option == "score" or settings.is_binary or settings.prediction_time):
            raise InputError(f"{flag(option)} must name one column here, not the pattern {written!r}.")
    for option in _SHOWN_BY_LEVEL:
        if _names(settings, option, settings.id):
            raise InputError(
                f"{flag(option)} names {settings.id!r}, which is the --id column. "
                "A report holds no row about one person, so leave it out."
            )
    for option in ("by", "centre", "censoring_by"):
        for outcome in ("time", "event", "competing_event", "outcome"):
            if _names(settings, option, written := getattr(settings, outcome)):
                raise InputError(
                    f"{flag(option)} names {written!r}, which is the {flag(outcome)} column. Groups must be "
                    "known when the prediction is made: choose another column."
                )


def _names(settings: Settings, option: str, column: str | None) -> bool:
    given = getattr(settings, option) or ()
    return column is not None and name_key(column) in map(
        name_key, [given] if isinstance(given, str) else given
    )


def _check_times(settings: Settings) -> None:
    horizon, until, unit = settings.horizon_time, settings.until_time, settings.unit
    if until < horizon * (1 - TIME_TOLERANCE):
        raise InputError(
            f"--until, {span(until, unit)}, is before the horizon, {span(horizon, unit)}. "
            "Give a later time, or leave it out."
        )
    if settings.risk_time and all(is_pattern(written) for _, written in settings.risk):
        raise InputError(
            f"--risk-time is for a single column, and {PLACE} gives the times here. Leave it out."
        )
    if settings.interval and until / settings.interval.to(unit) > limits.INTERVALS * (1 + TIME_TOLERANCE):
        raise InputError(
            f"--interval {span(settings.interval.to(unit), unit)} cuts {span(until, unit)} into more than "
            f"the limit of {limits.INTERVALS} intervals. Give a wider one."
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
    if not models and all_named:
        raise InputError("--competing-risk needs --risk or --model, as a score states no risk.")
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


def _check_combinations(settings: Settings) -> None:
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
