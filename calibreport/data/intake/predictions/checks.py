"""Checked predictions for the people in the analysis: rounding noise is tolerated, and more is refused."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from ...._arrays import Bools, Floats
from ...prediction import Prediction
from ..rows import Rows
from ..wording import Notes, counted
from .risk_table import ModelColumns, RiskColumn, RiskTable

# Arithmetic in single precision stays within the first; no rounding of a risk is coarser than the second.
LEAST_NOISE, MOST_NOISE = 1e-6, 0.01


def read_predictions(
    models: Mapping[str, ModelColumns], sets: list[Rows], notes: Notes
) -> list[dict[str, Prediction]]:
    """For each data set, of rows that have every prediction. Of many sets, one speaks for their rounding."""
    own_notes = [Notes() for _ in sets]
    predictions = [_predictions(models, rows, own) for rows, own in zip(sets, own_notes, strict=True)]
    notes.remarks += next((own.remarks for own in own_notes if own.remarks), [])
    return predictions


def _predictions(models: Mapping[str, ModelColumns], rows: Rows, notes: Notes) -> dict[str, Prediction]:
    tables: dict[RiskTable, Floats] = {}

    def table(source: RiskTable) -> Floats:
        if source not in tables:
            tables[source] = _risk_table(source, rows, notes)
        return tables[source]

    predictions = {}
    for name, model in models.items():
        if model.is_score:
            predictions[name] = Prediction.of_score(rows.pick(model.risk.risk[:, 0]))
            continue
        risk, competing = table(model.risk), None
        if model.competing is not None:
            competing = table(model.competing)
            last_columns = model.risk.columns[-1], model.competing.columns[-1]
            _check_sum(*last_columns, risk[:, -1], competing[:, -1], rows, notes)
        rounded_to = rounding_unit(risk) if model.risk.columns[-1].in_file else 0.0
        predictions[name] = Prediction._of_checked(risk, np.array(model.risk.times), competing, rounded_to)
    return predictions


def _risk_table(source: RiskTable, rows: Rows, notes: Notes) -> Floats:
    risk = source.risk if rows.positions is None else source.risk.T.take(rows.positions, axis=1).T
    outside, falls, largest = np.zeros(len(risk), dtype=bool), np.zeros(len(risk), dtype=bool), 0.0
    for column, values in zip(source.columns, risk.T, strict=True):
        if values.min() < 0 or values.max() > 1:
            _check_range(values, column, rows)
            outside |= (values < 0) | (values > 1)
            np.clip(values, 0, 1, out=values)
    for (first, earlier), (second, later) in pairwise(zip(source.columns, risk.T, strict=True)):
        if (fell := later < earlier).any():
            largest = max(largest, _checked_fall(first, second, earlier, later, rows))
            falls |= fell
    if count := np.count_nonzero(outside):
        notes.remark(
            "rounding",
            f"In {counted(count, 'row')} of {source}, a risk is outside 0 to 1 by rounding noise alone, and "
            "was set to the bound.",
        )
    if count := np.count_nonzero(falls):
        notes.remark(
            "rounding",
            f"In {counted(count, 'row')} of {source}, the risk falls over time by {largest:.1g} at most. "
            "That is within rounding, and counts as no change.",
        )
    return risk


def rounding_unit(risk: Floats) -> float:
    """The unit of the last decimal, where rounding to it may have made risks of exactly 0 or 1."""
    if risk.min() > 0 and risk.max() < 1:
        return 0.0
    sample = risk[:: 1 + len(risk) // 10_000].ravel()
    between = sample[(sample > 0) & (sample < 1)]
    is_tenths = len(np.unique(between)) > 2 and np.allclose(between, between.round(1), rtol=1.2e-7, atol=0)
    return 0.1 if is_tenths else _unit(between, most_decimals=6)


def _refuse(rows: Rows, bad: Bools, problem: str, remedy: str, *columns: RiskColumn) -> None:
    """Name the rows in the file that holds the last of the columns, and quote them all."""
    showing = [(column.rows_of(rows), column.name) for column in columns if column.in_file]
    columns[-1].rows_of(rows).refuse(bad, problem, remedy, showing=showing)


def _check_range(risk: Floats, column: RiskColumn, rows: Rows) -> None:
    remedy = "A risk is a probability, not a score or a linear predictor: give those with --score."
    written = 1 - risk if column.is_survival else risk
    if column.in_file and column.full == 1 and written.min() >= 0 and written.max() <= 100:
        scale = "survival-percent" if column.is_survival else "percent"
        remedy = f"For percentages, give --risk-scale {scale}; for points, --score. Or correct those rows."
    _refuse(
        rows,
        (risk < -LEAST_NOISE) | (risk > 1 + LEAST_NOISE),
        f"The values of {column} must lie between 0 and {column.full:g}, but do not",
        remedy,
        column,
    )


def _checked_fall(first: RiskColumn, second: RiskColumn, earlier: Floats, later: Floats, rows: Rows) -> float:
    """The largest fall, if rounding can explain them all."""
    fall = earlier - later
    remedy = "A risk is cumulative from time zero, not that of one interval, so it cannot fall."
    if first.is_survival:
        remedy = "Survival cannot rise. If the columns hold risks, leave survival out of --risk-scale."
    elif first.in_file and (fall >= 0).mean() > 0.9:
        scale = "survival" if first.full == 1 else "survival-percent"
        remedy = (
            f"If the columns hold survival, give --risk-scale {scale}. Risks are cumulative from time zero."
        )
    _refuse(
        rows,
        fall > _noise(earlier, later),
        f"The risk falls over time, from {first} to {second}, by more than rounding can explain",
        remedy,
        first,
        second,
    )
    return float(fall.max())


def _check_sum(
    first: RiskColumn, second: RiskColumn, risk: Floats, competing: Floats, rows: Rows, notes: Notes
) -> None:
    if risk.max() + competing.max() <= 1:
        return
    excess = risk + competing
    excess -= 1
    # Two decimals that sum to 1 need not do so in binary.
    if excess.max() <= 1e-12:
        return
    _refuse(
        rows,
        excess > _noise(risk, competing),
        f"The risks of the event, in {first}, and of the competing event, in {second}, sum past 1",
        "Both must be absolute risks (cumulative incidences), each allowing for the other cause.",
        first,
        second,
    )
    notes.remark(
        "rounding",
        f"In {counted(np.count_nonzero(excess > 1e-12), 'row')}, {first} and {second} sum past 1, by "
        f"{excess.max():.1g} at most. That is within rounding, and counts as 1.",
    )


def _noise(one: Floats, other: Floats) -> Floats:
    """By how much rounding could have moved each pair of values apart."""
    return np.asarray(np.minimum((_last_place(one) + _last_place(other)) / 2, MOST_NOISE) + LEAST_NOISE)


def _last_place(risk: Floats) -> Floats | float:
    """The unit of each value's last digit, whether the column keeps so many decimals or so many digits."""
    sample = risk[:: 1 + len(risk) // 10_000]
    sample = sample[sample > 0]
    by_decimals = _unit(sample)
    by_digits = _unit(sample / _decade(sample))
    return np.maximum(by_decimals, by_digits * _decade(risk)) if by_digits > by_decimals else by_decimals


def _decade(risk: Floats) -> Floats:
    """The least power of ten that is not below each value."""
    return np.asarray(10 ** np.ceil(np.log10(np.maximum(risk, 1e-300))))


def _unit(values: Floats, most_decimals: int = 5) -> float:
    """The coarsest of 0.01, 0.001 and so on of which all values are multiples, even in single precision."""
    for decimals in range(2, most_decimals + 1):
        if (np.abs(values - values.round(decimals)) <= 1.2e-7 * values).all():
            return 10.0**-decimals
    return 0.0
