"""Pfeiffer's pseudo-risk: the model applied to predictions of its missing predictors."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._arrays import Bools, Floats
from .._threads import without_warnings
from ..data.checks import finite_array, refuse
from ..data.design import Design
from ..data.sampling import marks
from ..errors import InputError
from ..models.cohort_risks import as_model
from ..models.predicting.compute import NO_TIME
from .columns import (
    RiskModel,
    is_number,
    named,
    numbers,
    predicted,
    regressors,
    require_complete,
    risk_function,
)

_MOST_COMBINATIONS = 256


def pseudo_risk(
    frame: pd.DataFrame,
    *,
    missing: str | Sequence[str],
    known: str | Sequence[str],
    risk: RiskModel,
    horizon: float | None = None,
    design: Design,
    sampled: ArrayLike | None = None,
) -> "pd.Series[float]":
    """For everyone in the cohort, a stand-in for their risk, to give to `validate` as `rake`.

    Each missing predictor is predicted from the known columns by a weighted GLM in the sample. The model
    then gets the predicted values, for the sampled too (Pfeiffer). A number is predicted by a linear model,
    within its observed range. Over the levels of any other predictor the risk is averaged, by their logistic
    probabilities. A poor prediction costs precision, but causes no bias.

    Parameters
    ----------
    frame
        The whole cohort.
    missing
        The predictors that were measured in the sample only.
    known
        Columns that everyone has, and that help to predict them.
    risk
        A model, or a function of (frame, times).
    horizon
        In the model's own unit. A yes/no outcome needs none.
    design
        The sample's design, whose weights the GLMs take.
    sampled
        Marks the sample. By default, those for whom no predictor is missing.

    Returns
    -------
    pandas.Series
        A risk for each row of `frame`.

    Examples
    --------
    >>> cohort = pd.DataFrame({"age": [40, 50, 60, 70], "marker": [1.0, 2.0, None, 4.0]})
    >>> def model(people, times):
    ...     return people["marker"] / 10
    >>> design = Design.weighted([1, 2, 1])
    >>> found = pseudo_risk(cohort, missing="marker", known="age", risk=model, horizon=5, design=design)
    >>> found.round(2).tolist()
    [0.1, 0.2, 0.3, 0.4]
    """
    targets, given = named(frame, missing, "missing"), named(frame, known, "known")
    require_complete(frame, given)
    if horizon is None and not (callable(risk) or as_model(risk)._is_timeless):
        raise InputError("The model predicts risks over time. Say for when, as in horizon=5.")
    horizon = NO_TIME if horizon is None else horizon
    complete = frame[targets].notna().all(axis=1).to_numpy()
    chosen = complete if sampled is None else marks(sampled, length=len(frame))
    refuse(chosen & ~complete, "A sampled person lacks a predictor")
    weight = finite_array(design.weight, "The design", length=int(chosen.sum()))
    basis, filled = regressors(frame, given), frame.copy()
    choices: dict[str, list[tuple[int, Floats]]] = {}
    for name in targets:
        if is_number(frame[name]) and frame[name].nunique() > 2:
            values = numbers(frame[name])[chosen]
            filled[name] = np.clip(
                _glm(values, basis, chosen, weight, "Gaussian"), values.min(), values.max()
            )
        else:
            choices[name] = _levels(frame[name], basis, chosen, weight)
    if (count := math.prod(map(len, choices.values()))) > _MOST_COMBINATIONS:
        raise InputError(
            f"The missing predictors have {count:,} combinations of levels; the limit is "
            f"{_MOST_COMBINATIONS}. Code ordered levels as numbers, or merge levels."
        )
    total, times, function = np.zeros(len(frame)), np.array([float(horizon)]), risk_function(risk)
    for combination in product(*choices.values()):
        for name, (holder, _) in zip(choices, combination, strict=True):
            filled[name] = frame[name].iloc[np.full(len(frame), holder)].array
        chance = np.prod([each for _, each in combination], axis=0)
        total += chance * predicted(function, filled.copy(), times).risk_at(horizon)
    return pd.Series(total, index=frame.index, name="pseudo_risk")


def _levels(
    values: "pd.Series[Any]", basis: Floats, chosen: Bools, weight: Floats
) -> list[tuple[int, Floats]]:
    """For each level in the sample: a row that holds it, and everyone's probability of it."""
    code = pd.factorize(values[chosen])[0]
    holders = np.flatnonzero(chosen)[np.unique(code, return_index=True)[1]]
    chances = np.array(
        [_glm((code == k) * 1.0, basis, chosen, weight, "Binomial") for k in range(len(holders))]
    )
    chances += 1e-12
    return list(zip(holders.tolist(), chances / chances.sum(axis=0), strict=True))


def _glm(outcome: Floats, basis: Floats, chosen: Bools, weight: Floats, family: str) -> Floats:
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    if not np.ptp(outcome):
        return np.full(len(basis), outcome[0])
    with without_warnings(), np.errstate(all="ignore"):
        # It warns of a separated fit, which still predicts well enough to rake on.
        model = GLM(outcome, basis[chosen], getattr(families, family)(), var_weights=weight)
        return np.asarray(model.fit().predict(basis))
