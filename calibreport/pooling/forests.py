"""The forest plot of one measure across cohorts."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from .. import plots
from ..estimators.results import Estimate
from ..report import Figure
from ..report.content import numbers
from .measures import LABELS, Across

if TYPE_CHECKING:
    import matplotlib.figure

STYLES = {"oe_incidence": numbers.ratio, "calibration_slope": numbers.ratio, "auc": numbers.index}

_NAMES = {"oe_incidence": "forest-oe", "calibration_slope": "forest-slope", "auc": "forest-auc"}
_REFERENCES = {"oe_incidence": 1.0, "calibration_slope": 1.0, "auc": None}
_COHORTS_ON_A_PAGE = 32


def heading(measure: str) -> str:
    return LABELS[measure][0].upper() + LABELS[measure][1:]


def forests(across: Across, labels: Mapping[str, str], suffix: str) -> list[Figure]:
    """One figure; or for many cohorts one per page, each with the pooled estimate of them all."""
    cohorts = list(zip(across.estimates, across.pooled.weights, strict=True))
    size = math.ceil(len(cohorts) / math.ceil(len(cohorts) / _COHORTS_ON_A_PAGE))
    pages = [cohorts[start : start + size] for start in range(0, len(cohorts), size)]
    name = _NAMES[across.measure] + suffix
    return [
        _forest(name + (f"-part-{number}" if number > 1 else ""), across, page, labels)
        for number, page in enumerate(pages, 1)
    ]


def _forest(
    name: str, across: Across, page: Sequence[tuple[str, float]], labels: Mapping[str, str]
) -> Figure:
    pooled = across.pooled
    rows = [
        plots.ForestRow(labels[cohort], across.estimates[cohort], detail=_weight(weight, pooled.is_estimable))
        for cohort, weight in page
    ]
    if pooled.is_estimable:
        mean = Estimate(pooled.estimate, pooled.se, pooled.lower, pooled.upper)
        rows.append(plots.ForestRow("Pooled", mean, kind="pooled"))
    new = Estimate(pooled.estimate, lower=pooled.prediction_lower, upper=pooled.prediction_upper)
    if not math.isnan(new.lower):
        rows.append(plots.ForestRow("Prediction interval", new, kind="prediction"))
    style = STYLES[across.measure].fitted(across.estimates.values())

    def draw(figure: "matplotlib.figure.Figure") -> None:
        plots.forest(
            rows,
            ax=figure,
            label=heading(across.measure),
            log=pooled.scale == "log",
            reference=_REFERENCES[across.measure],
            detail_heading="Weight" if pooled.is_estimable else "",
            formatter=lambda each: style.interval(each) if each is new else style(each),
        )

    data: pd.DataFrame = plots.data.forest(rows)
    data["weight"] = [weight for _, weight in page] + [math.nan] * (len(rows) - len(page))
    return Figure(name, draw, data=data, **plots.sizes.forest(rows))


def _weight(weight: float, is_pooled: bool) -> str:
    return "" if not is_pooled else "left out" if math.isnan(weight) else f"{weight:.1%}"
