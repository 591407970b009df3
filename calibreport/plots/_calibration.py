"""Calibration against the predicted risk: by group, smoothed, and among nearest neighbours."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .._arrays import Floats
from ..errors import listing
from ..estimators import GroupCalibration, NeighbourCalibration, RiskDistribution, SmoothCalibration
from . import sizes, style
from ._comparison import Comparison, dodged
from ._distribution import outline
from ._inputs import GROUP_RATIOS, ByModel, alongside, by_model, chosen
from ._legend import Key
from ._panel import Panel, is_blank
from ._pens import DASHED, REFERENCE, Pen, model_pens, shows_bands
from ._scale import Scale, finite, fitted, from_zero, shares
from ._series import group_ratios, stacked
from ._sheet import Plot, Target, sheet
from ._words import NOT_ESTIMABLE, risk_name, statement

_IDEAL = REFERENCE.but(dashes=DASHED, width=0.8)


def calibration(
    result: ByModel[GroupCalibration],
    *,
    ax: Target = None,
    smooth: ByModel[SmoothCalibration] | None = None,
    distribution: ByModel[RiskDistribution] | None = None,
    horizon: float | None = None,
    unit: str = "years",
) -> Plot:
    """Observed against mean predicted risk in each group, with intervals.

    `smooth` adds the smooth curve, with its band for up to three models. `distribution` adds a
    histogram of the predicted risks along the x axis.
    """
    models = by_model(result, GroupCalibration)
    curves = {name: each.curve for name, each in alongside(smooth, SmoothCalibration, models).items()}
    spreads = alongside(distribution, RiskDistribution, models)
    predicted = {
        name: stacked(group.expected_risk for group in each.groups)[0] for name, each in models.items()
    }
    observed = {name: stacked(group.observed_risk for group in each.groups) for name, each in models.items()}
    drawn = {name: curve for name, curve in curves.items() if not is_blank(curve.estimate)}
    pens, risk, bands = model_pens(models), risk_name(horizon, unit), shows_bands(models)
    values = [*predicted.values(), *(each[0] for each in observed.values())]
    values += [line for curve in drawn.values() for line in (curve.x, curve.estimate)]
    intervals = [(each[1], each[2]) for each in observed.values()]
    x = fitted(values, intervals, label=f"Predicted {risk} (%)", percent=True)
    # The band is widest where few people are, so it may stretch the axes only a little.
    band_top = float(finite(*(curve.upper for curve in drawn.values() if bands)).max(initial=x.high))
    x = from_zero(replace(x, high=min(band_top, x.high + 0.12 * (x.high - x.low))), always=False)
    strip = (x.high - x.low) * min(0.04 + 0.045 * len(spreads), 0.24) * bool(spreads)
    y = replace(x, low=x.low - strip, first_tick=x.low, label=f"Observed {risk} (%)")
    with sheet(ax, sizes.calibration(models), square=True) as page:
        (panel,) = page.panels
        # The data are drawn, and cut off, above the strip that holds the histograms.
        panel.frame(x, replace(y, low=x.low))
        if not drawn and all(is_blank(each[0]) for each in observed.values()):
            panel.statement = statement(
                group.observed_risk.note for each in models.values() for group in each.groups
            )
            return page.plot
        panel.rule([x.low, min(x.high, 1)], [x.low, min(x.high, 1)], _IDEAL)
        for name, pen in pens.items():
            if name in drawn:
                panel.curve(drawn[name], pen.but(marks_lines=False), "smooth", band=bands)
            size = pen.size if len(predicted[name]) <= 25 else 2.2
            panel.points(predicted[name], observed[name], pen.but(size=size), name)
        if spreads:
            panel.frame(x, y)
            panel.ax.spines["left"].set_bounds(x.low, x.high)
            _histograms(panel, spreads, pens, x.low)
        if len(models) > 1:
            page.keys += [Key(name, pen, line=name in drawn, marker=True) for name, pen in pens.items()]
        else:
            (pen,) = pens.values()
            page.keys.append(Key("Risk groups (95%\xa0CI)", pen, line=False, marker=True))
            page.keys += [Key("Smooth curve (95%\xa0CI)", pen, band=True) for _ in drawn]
        page.keys.append(Key("Perfect calibration", _IDEAL))
        page.keys += _missing_groups(observed)
        if unfitted := [name for name in curves if name not in drawn]:
            whose = f": {listing(unfitted, 12)}" if len(unfitted) < len(models) else ""
            page.keys.append(Key(f"Smooth curve {NOT_ESTIMABLE}{whose}"))
    return page.plot


def group_oe(result: ByModel[GroupCalibration], *, ax: Target = None, measure: str = "oe_hazard") -> Plot:
    """O/E in each risk group, by the hazard or, with `measure="oe_incidence"`, by the risk."""
    models, (measure,) = by_model(result, GroupCalibration), chosen(measure, GROUP_RATIOS, "measure")
    estimates = {name: group_ratios(each, measure) for name, each in models.items()}
    ratios = {name: stacked(each) for name, each in estimates.items()}
    count = max(len(each.groups) for each in models.values())
    x = Scale(0.5, count + 0.5, "Risk group (1 is the lowest)", whole=True)
    values, intervals = (
        [[1.0], *(each[0] for each in ratios.values())],
        [(each[1], each[2]) for each in ratios.values()],
    )
    y = fitted(values, intervals, label=f"{GROUP_RATIOS[measure]} (log\xa0scale)", log=True)
    with sheet(ax, sizes.group_oe(models), corner="upper right") as page:
        (panel,), pens = page.panels, model_pens(models)
        panel.frame(x, y)
        if all(is_blank(each[0]) for each in ratios.values()):
            panel.statement = statement(ratio.note for each in estimates.values() for ratio in each)
            return page.plot
        panel.level(1)
        for (name, pen), offset in zip(pens.items(), dodged(len(pens), 1), strict=True):
            numbers = np.array([group.number for group in models[name].groups])
            panel.points(numbers + offset, ratios[name], pen if count <= 25 else pen.but(size=2.2), name)
            page.keys += [Key(name, pen, line=False, marker=True)] * (len(pens) > 1)
        page.keys += _missing_groups(ratios)
    return page.plot


def neighbours(
    result: ByModel[NeighbourCalibration],
    *,
    ax: Target = None,
    horizon: float | None = None,
    unit: str = "years",
) -> Plot:
    """The risk observed among nearest neighbours, and the predicted risk, along the percentiles of risk."""
    models, risk = by_model(result, NeighbourCalibration), risk_name(horizon, unit)
    observed = {name: each.observed for name, each in models.items()}
    predicted = {name: each.predicted for name, each in models.items()}
    comparison = Comparison.of(list(models), [observed])
    values = [*predicted.values(), *(curve.estimate for curve in observed.values())]
    intervals = [(curve.lower, curve.upper) for curve in observed.values() if comparison.has_bands]
    y = fitted(values, intervals, label=f"{risk.capitalize()} (%)", percent=True)
    with sheet(ax, sizes.neighbours(models)) as page:
        (panel,) = page.panels
        panel.frame(shares("Percentile of predicted risk"), from_zero(y, always=False))
        comparison.draw(panel, observed, predicted)
        page.keys += comparison.keys(observed, "Predicted")
    return page.plot


def _missing_groups(values: Mapping[str, Floats]) -> list[Key]:
    keys = []
    for name, (estimates, _, _) in values.items():
        if numbers := (np.flatnonzero(np.isnan(estimates)) + 1).tolist():
            groups = f"group{'s' * (len(numbers) > 1)} {listing(numbers)} {NOT_ESTIMABLE}"
            keys.append(Key(f"{name}: {groups}" if len(values) > 1 else groups.capitalize()))
    return keys


def _histograms(
    panel: Panel, spreads: Mapping[str, RiskDistribution], pens: Mapping[str, Pen], top: float
) -> None:
    """A strip for each model, the first on top. An arrowhead says that risks go on beyond the axis."""
    height = (top - panel.y.low) / len(spreads)
    for index, (name, spread) in enumerate(spreads.items()):
        pen = pens[name] if len(spreads) > 1 else Pen(style.RULE)
        x, share = outline(spread.edges, spread.everyone.shares)
        base = top - (index + 1) * height
        bars = np.column_stack([x, base + 0.85 * height * share / (share.max() or 1)])
        panel.shapes([bars], "distribution", facecolor=pen.colour, alpha=0.55, linewidth=0)
        held = x[share > 1e-12]
        last = np.inf if spread.everyone.beyond > 0 else held.max(initial=0)
        # A bin that the axis only cuts short holds nothing that is known to lie beyond.
        bin_width = spread.edges[1] - spread.edges[0]
        ends = np.array([[held.min(initial=1) + bin_width], [last - bin_width]])
        panel.beyond(np.array([base + 0.3 * height]), ends[0], ends[1], pen, across=True)
