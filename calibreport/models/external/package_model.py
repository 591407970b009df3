"""What fitted models of other packages share. No package is imported: a model brings its own."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from ...data.intake.wording import counted
from ...errors import InputError
from .. import fields
from ..base import CommonKeys
from ..terms.levels import level_codes
from ..terms.people import People
from ..terms.term import is_missing
from .function import ExternalModel, converted_frame, own_frame

if TYPE_CHECKING:
    import pandas as pd

_PROJECT_NAMES = {"sksurv": "scikit-survival", "sklearn": "scikit-learn"}


class PackageModel(ExternalModel):
    """`categories` holds the values that the model saw in each categorical column."""

    kind = "fitted"
    _package: str
    _fills_gaps = False

    def __init__(
        self, model: Any, columns: Sequence[str], categories: dict[str, list[Any]], common: CommonKeys
    ) -> None:
        super().__init__(columns, common)
        self._model, self._categories = model, categories

    def _frame(self, people: People) -> "pd.DataFrame":
        import pandas as pd

        own = own_frame(people) if self._fills_gaps else None
        columns: dict[str, Any] = {}
        for column in self._columns or ():
            if column in self._categories:
                known = self._categories[column]
                codes = level_codes(people, column, [fields.label(_plain(each), "A level") for each in known])
                columns[column] = pd.Categorical.from_codes(codes, pd.Index(known))  # type: ignore[arg-type]
            elif people.kind(column) == "number":
                columns[column] = people.numbers(column)
            elif isinstance(own, pd.DataFrame) and column in own and column not in people.renamed:
                columns[column] = own[column].array
            else:
                columns[column] = converted_frame(people, [column])[column].array
            if not self._fills_gaps:
                people.exclude(is_missing(people, column), f"{column!r} is missing")
        return pd.DataFrame(columns, index=pd.RangeIndex(len(people)))

    def _summary(self) -> str:
        version = import_module(self._package).__version__
        package = _PROJECT_NAMES.get(self._package, self._package)
        return (
            f"a fitted {type(last_step(self._model)).__name__} of {package} {version}, with "
            f"{counted(len(self._columns or ()), 'predictor')}"
        )


def last_step(model: Any) -> Any:
    """Of a pipeline, or of a search's best model."""
    if "best_estimator_" in getattr(model, "__dict__", ()):
        return last_step(model.best_estimator_)
    return last_step(model.steps[-1][1]) if "steps" in getattr(model, "__dict__", ()) else model


class EstimatorInputs:
    """What a scikit-learn estimator or pipeline takes: its columns, their levels, and whether it imputes."""

    def __init__(self, model: Any, predictors: list[str] | None) -> None:
        names = getattr(model, "feature_names_in_", None)
        self.takes_frames = names is not None
        columns = list(names) if names is not None else predictors
        if columns is None or len(columns) != getattr(model, "n_features_in_", len(columns)):
            raise InputError(
                f"This {type(last_step(model)).__name__} was fitted on an array, so it does not know its "
                "columns. Name them all, in order, with "
                "calibreport.models.from_fitted(model, predictors=[...])."
            )
        self.columns: list[str] = columns
        self.categories: dict[str, list[Any]] = {}
        for name, seen in _encoder_categories(model):
            if name in columns:
                self.categories[name] = list(dict.fromkeys([*self.categories.get(name, ()), *seen]))
        parts = [model, *model.get_params(deep=True).values()]
        self.imputes = any(type(part).__name__.endswith("Imputer") for part in parts)


def _plain(value: Any) -> object:
    return value if isinstance(value, str | int | float | np.number | np.bool_) else str(value)


def _encoder_categories(model: Any, names: Sequence[str] = ()) -> Iterator[tuple[str, list[Any]]]:
    """The levels of the encoders that see the raw columns. `names` are those of an array that it was given.

    Without its levels, a code such as "01" would be read as a number, which an encoder may silently ignore.
    """
    names = list(getattr(model, "feature_names_in_", names))
    if isinstance(seen := getattr(model, "categories_", None), dict):
        yield from ((name, list(values)) for name, values in seen.items())
    elif seen is not None:
        # NaN is not equal to itself, and is no level.
        known = ([each for each in values if each is not None and each == each] for values in seen)
        yield from zip(names, known, strict=False)
    for _, step in getattr(model, "steps", ()):
        yield from _encoder_categories(step, names)
        if type(step).__name__ != "SimpleImputer" or not names:
            break
        names = list(step.get_feature_names_out(names))
    for part in _parts_beside_each_other(model):
        yield from _encoder_categories(part)


def _parts_beside_each_other(model: Any) -> Iterator[Any]:
    """What a column transformer, an ensemble or a wrapper hands its own columns to."""
    own = getattr(model, "__dict__", {})
    yield from (each[1] for key in ("transformers_", "transformer_list") for each in own.get(key, ()))
    yield from (each.estimator for each in own.get("calibrated_classifiers_", ()))
    yield from own.get("named_estimators_", {}).values()
    yield from (own[key] for key in ("best_estimator_", "estimator_") if key in own)
