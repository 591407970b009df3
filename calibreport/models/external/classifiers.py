"""Fitted models of a yes/no outcome: scikit-learn's classifiers, and statsmodels' binary regressions."""

import re
from abc import abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._arrays import Floats
from ...errors import InputError, listing
from ..base import CommonKeys
from ..predicting.risks import Risks
from ..terms.people import People
from .package_model import EstimatorInputs, PackageModel, last_step

if TYPE_CHECKING:
    import pandas as pd

_PLAIN_CLASSES = (["0", "1"], ["0.0", "1.0"], ["-1", "1"], ["false", "true"], ["no", "yes"])


class _Classifier(PackageModel):
    @abstractmethod
    def _probability(self, frame: "pd.DataFrame") -> Any:
        """Each row's probability of the outcome."""

    @property
    def _is_timeless(self) -> bool:
        return True

    def _risks(self, people: People, times: Floats, net: bool) -> Risks:
        frame, risks = self._frame(people), Risks.empty(len(people), 1, competing=False)
        if len(usable := np.flatnonzero(people.usable)):
            try:
                risks.risk[usable, 0] = self._probability(frame.take(usable))
            except (ValueError, KeyError) as problem:
                raise InputError(f"{people.subject} could not use the data: {problem}") from problem
        return self._checked(people, risks)

    def _method(self, unit: str, net: bool) -> str:
        return "Risk is the probability that it predicts for the outcome."


class ScikitLearn(_Classifier):
    _package = "sklearn"

    def __init__(
        self, model: Any, predictors: list[str] | None, event_class: object, common: CommonKeys
    ) -> None:
        model = getattr(model, "best_estimator_", model)
        name = type(last_step(model)).__name__
        if not hasattr(model, "predict_proba"):
            raise InputError(
                f"This {name} has no predict_proba, so it gives no risks. Give its output with --score."
            )
        if not hasattr(model, "classes_"):
            raise InputError(f"This {name} is not fitted. Call its fit method first.")
        self._place = _event_place(np.asarray(model.classes_).tolist(), event_class, name)
        inputs = EstimatorInputs(model, predictors)
        self._takes_frames = inputs.takes_frames
        self._fills_gaps = inputs.imputes or name == "HistGradientBoostingClassifier"
        super().__init__(model, inputs.columns, inputs.categories, common)

    def _probability(self, frame: "pd.DataFrame") -> Any:
        return self._model.predict_proba(frame if self._takes_frames else frame.to_numpy())[:, self._place]


def _event_place(classes: list[Any], event_class: object, name: str) -> int:
    """Which class is the outcome. Codes such as 1 and 2 do not tell."""
    if event_class is None and [str(each).lower() for each in classes] in _PLAIN_CLASSES:
        return 1
    if event_class not in classes:
        raise InputError(
            f"This {name} has the classes {listing(map(repr, classes))}. Say which is the outcome, with "
            "calibreport.models.from_fitted(model, event_class=...)."
        )
    return classes.index(event_class)


class Statsmodels(_Classifier):
    _package = "statsmodels"

    def __init__(self, results: Any, predictors: list[str] | None, common: CommonKeys) -> None:
        _check_binary(results)
        model, self._results = results.model, results
        self._constant = None
        if formula := getattr(model, "formula", None):
            columns, categories = _formula_columns(str(formula), model.data.frame)
        else:
            columns, categories = list(model.exog_names), {}
            if model.data.const_idx is not None:
                self._constant = int(model.data.const_idx)
                del columns[self._constant]
            if not hasattr(model.data.orig_exog, "columns"):
                if predictors is None or len(predictors) != len(columns):
                    raise InputError(
                        "This model was fitted on an array, so it does not know its columns. Name all but "
                        "the constant, in order, with calibreport.models.from_fitted(model, "
                        "predictors=[...])."
                    )
                columns = predictors
        super().__init__(model, list(map(str, columns)), categories, common)

    def _probability(self, frame: "pd.DataFrame") -> Any:
        if getattr(self._model, "formula", None):
            plain = {name: frame[name].cat.categories.dtype for name in self._categories}
            return self._results.predict(frame.astype(plain))
        table = frame.to_numpy(np.float64)
        if self._constant is not None:
            table = np.insert(table, self._constant, self._model.exog[0, self._constant], axis=1)
        return self._results.predict(table)


def _check_binary(results: Any) -> None:
    if not (hasattr(results, "params") and hasattr(results, "model")):
        raise InputError(f"This {type(results).__name__} is not fitted. Pass what its fit method returns.")
    model = results.model
    is_binomial = type(getattr(model, "family", None)).__name__ == "Binomial"
    if type(model).__name__ not in ("Logit", "Probit") and not is_binomial:
        raise InputError(
            "Of statsmodels, Logit, Probit and a binomial GLM give risks, "
            f"and this is a {type(model).__name__}."
        )
    if model.exog is None and not getattr(model, "formula", None):
        raise InputError(
            "This fit has lost its columns' names to remove_data(). Keep its data, or write its coefficients "
            "as a calibreport.models.Logistic."
        )
    if np.any(getattr(model, "offset", None)):
        raise InputError(
            "The fit had an offset, which its predictions would lack. Give the risks with --risk."
        )
    if not isinstance(model.endog_names, str) and all("[" in name for name in model.endog_names):
        raise InputError(
            f"The outcome was text or true/false, so the fit is for the chance of {model.endog_names[0]}. "
            "Code the outcome as 1 and 0, and fit it again."
        )


def _formula_columns(formula: str, fitted_to: Any) -> tuple[list[str], dict[str, list[Any]]]:
    """The columns that a formula names, and the levels of those that it reads as categories."""
    terms, columns, categories = formula.partition("~")[2], [], {}
    for column in fitted_to:
        name = re.escape(str(column))
        if re.search(rf"(?<![\w.]){name}(?![\w.(]|\s*=[^=])", terms):
            columns.append(column)
            values = fitted_to[column]
            if values.dtype.kind not in "iuf" or re.search(rf"\bC\(\s*{name}\s*[,)]", terms):
                categories[column] = values.dropna().unique().tolist()
    return columns, categories
