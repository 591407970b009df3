"""What follows from acting on a threshold of risk: accuracy, and net benefit."""

from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes

from ..estimators import Accuracy, Curve, NetBenefit
from . import sizes, style
from ._inputs import ACCURACY_MEASURES, EVERY_ACCURACY_MEASURE, PANELS, ByModel, by_model, chosen
from ._legend import Key
from ._panel import is_blank
from ._pens import DASHED, PATTERNS, Pen, model_pens
from ._scale import Scale, finite, fitted, shares
from ._sheet import Plot, Target, sheet
from ._words import NOT_ESTIMABLE, risk_name, statement

_MEASURE_PENS = {
    name: Pen(colour, dashes)
    for name, colour, dashes in zip(ACCURACY_MEASURES, style.MODELS, PATTERNS, strict=False)
}
_TREAT_ALL = Pen(style.MUTED, DASHED, width=1.0)
_TREAT_NONE = Pen(style.INK, width=0.7)


def accuracy(
    result: ByModel[Accuracy],
    *,
    ax: Target = None,
    measures: str | Sequence[str] = EVERY_ACCURACY_MEASURE,
    horizon: float | None = None,
    unit: str = "years",
) -> Plot:
    """Sensitivity, specificity, the predictive values and the share correctly classified, by threshold.

    One model's measures share a panel, and several models get a panel per measure. To choose
    otherwise, give one axes, or one per measure.
    """
    models, names = by_model(result, Accuracy), chosen(measures, ACCURACY_MEASURES, "measures")
    is_split = not isinstance(ax, Axes) and (len(models) > 1 or isinstance(ax, Iterable))
    groups = [[name] for name in names] if is_split else [names]
    x = _thresholds((each.curves[names[0]] for each in models.values()), horizon, unit)
    pens = model_pens(models)
    with sheet(ax, sizes.accuracy(models, measures=names), len(groups), corner="lower right") as page:
        for panel, letter, group in zip(page.panels, PANELS, groups, strict=False):
            curves = {(model, name): each.curves[name] for model, each in models.items() for name in group}
            title = f"({letter}) {ACCURACY_MEASURES[group[0]]}" if len(groups) > 1 else ""
            y = shares("Proportion (%)")
            if len(group) == 1:
                label = y.label if title else f"{ACCURACY_MEASURES[group[0]]} (%)"
                y = fitted((curve.estimate for curve in curves.values()), label=label, percent=True)
            panel.frame(x, y, title)
            if all(is_blank(curve.estimate) for curve in curves.values()):
                panel.statement = statement(curve.note for curve in curves.values())
                continue
            for (model, name), curve in curves.items():
                pen = pens[model] if len(group) == 1 else _MEASURE_PENS[name]
                if len(group) > 1 and len(models) > 1:
                    pen = pens[model].but(dashes=pen.dashes, marks_lines=True)
                panel.line(curve.x, curve.estimate, pen, name)
        is_mixed = len(groups[0]) > 1
        if len(models) > 1:
            page.keys += [Key(name, pen, line=not is_mixed, marker=is_mixed) for name, pen in pens.items()]
        for name in names if is_mixed else ():
            pen = _MEASURE_PENS[name] if len(models) == 1 else _MEASURE_PENS[name].but(colour=style.MUTED)
            is_known = not all(is_blank(each.curves[name].estimate) for each in models.values())
            page.keys.append(
                Key(ACCURACY_MEASURES[name], pen)
                if is_known
                else Key(f"{ACCURACY_MEASURES[name]}: {NOT_ESTIMABLE}")
            )
    return page.plot


def decision_curve(
    result: ByModel[NetBenefit], *, ax: Target = None, horizon: float | None = None, unit: str = "years"
) -> Plot:
    """The net benefit of acting on the model, against treating everyone and treating no one."""
    models = by_model(result, NetBenefit)
    curves = {name: each.curve for name, each in models.items()}
    treat_all = max((each.treat_all for each in models.values()), key=lambda curve: curve.x[-1])
    benefits = finite(*(curve.estimate for curve in curves.values()))
    # Harm has no lower bound, and must not squeeze the benefit out of view.
    top = (
        float(finite(benefits, treat_all.estimate).max(initial=0)) or -float(benefits.min(initial=0)) or 0.01
    )
    low = max(
        1.1 * float(benefits.min(initial=-0.1 * top)),
        -1.1 * top if benefits.max(initial=0) <= 0 else -0.4 * top,
    )
    with sheet(ax, sizes.decision_curve(models), corner="upper right") as page:
        (panel,) = page.panels
        panel.frame(_thresholds(curves.values(), horizon, unit), Scale(low, 1.05 * top, "Net benefit"))
        if is_blank(treat_all.estimate) and not benefits.any():
            panel.statement = statement([treat_all.note])
            return page.plot
        for name, pen in model_pens(models).items():
            panel.line(curves[name].x, curves[name].estimate, pen, name, order=2.2)
            label = name if len(models) > 1 else "Model"
            page.keys.append(
                Key(f"{label}: {NOT_ESTIMABLE}" if is_blank(curves[name].estimate) else label, pen)
            )
        panel.line(treat_all.x, treat_all.estimate, _TREAT_ALL, "treat all")
        panel.rule([panel.x.low, panel.x.high], [0, 0], _TREAT_NONE, "treat none")
        page.keys += [Key("Treat all", _TREAT_ALL), Key("Treat none", _TREAT_NONE)]
    return page.plot


def _thresholds(curves: Iterable[Curve], horizon: float | None, unit: str) -> Scale:
    along = finite(*(curve.x for curve in curves))
    low, high = float(along.min()), float(along.max())
    label = f"Threshold of {risk_name(horizon, unit)} (%)"
    return Scale(low, high, label, percent=True) if high > low else fitted([along], label=label, percent=True)
