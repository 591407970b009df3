"""What the plots take: one result or several models', and a choice of panels or measures."""

from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias, TypeVar

from ..errors import InputError, suggestion
from ..estimators import CumulativeIncidence
from ..settings import limits

Result = TypeVar("Result")
ByModel: TypeAlias = Result | Mapping[str, Result]
Incidences: TypeAlias = ByModel[CumulativeIncidence | Sequence[CumulativeIncidence]]

PANELS = "abcdef"
GROUP_RATIOS = {"oe_hazard": "O/E, from the cumulative hazard", "oe_incidence": "O/E, from the risk"}
ACCURACY_MEASURES = {
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "ppv": "PPV",
    "npv": "NPV",
    "pcc": "Correctly classified",
}
EVERY_ACCURACY_MEASURE = tuple(ACCURACY_MEASURES)


def by_model(result: ByModel[Result], kind: type[Result]) -> dict[str, Result]:
    """A lone result gets an empty name."""
    return {name: _checked(each, kind) for name, each in _named(result).items()}


def alongside(
    result: ByModel[Result] | None, kind: type[Result], names: Collection[str]
) -> dict[str, Result]:
    """An optional further result for each of the models `names`."""
    if result is None:
        return {}
    given = by_model(result, kind)
    if len(names) == len(given) == 1 and "" in (*names, *given):
        return dict(zip(names, given.values(), strict=True))
    if set(given) != set(names):
        raise InputError(f"Give a {kind.__name__} for each of the models {list(names)}, not {list(given)}.")
    return {name: given[name] for name in names}


def by_cause(result: Incidences) -> tuple[list[str], dict[int, dict[str, CumulativeIncidence]]]:
    """The models' names, and for each cause the models that predict it."""
    models = _named(result)
    causes: dict[int, dict[str, CumulativeIncidence]] = {}
    for name, given in models.items():
        for each in given if isinstance(given, Sequence) else [given]:
            curve = _checked(each, CumulativeIncidence)
            causes.setdefault(curve.cause, {})[name] = curve
    if not causes:
        raise InputError("There is no CumulativeIncidence to draw.")
    return list(models), dict(sorted(causes.items()))


def chosen(wanted: str | Sequence[str], known: Collection[str], option: str) -> list[str]:
    names = list(dict.fromkeys([wanted] if isinstance(wanted, str) else wanted))
    for name in names or [""]:
        if name not in known:
            raise InputError(
                f"{option} takes {', '.join(map(repr, known))}, not {name!r}.{suggestion(str(name), known)}"
            )
    return names


def check_model_count(count: int) -> None:
    if not 1 <= count <= limits.MODELS:
        raise InputError(f"A plot shows from 1 to {limits.MODELS} models, not {count}.")


def _named(result: ByModel[Result]) -> dict[str, Result]:
    if not isinstance(result, Mapping):
        return {"": result}
    check_model_count(len(result))
    return {str(name): each for name, each in result.items()}


def _checked(result: object, kind: type[Result]) -> Result:
    if not isinstance(result, kind):
        raise InputError(
            f"This plot takes results of the type {kind.__name__}, alone or in a mapping from model names, "
            f"not {type(result).__name__}."
        )
    return result
