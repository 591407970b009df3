"""Page one. Of the ratios O/E, only the recommended headline reaches its table."""

from collections.abc import Iterator
from dataclasses import replace

from ...plots._series import is_crowded
from ...validation.findings import findings, has_sound_hazard
from ...validation.results import ModelResults
from ..figure import Figure
from ..section import Section
from ..table import Table
from . import numbers
from .calibration import score_groups_figure
from .facts import Facts, gaps
from .main_measures import main_columns, main_measures
from .tabulate import MIXED, TEXT, Record, listing, measure

_MOST_THRESHOLDS = 3


def summary(facts: Facts) -> Section:
    table = _models_in_rows(facts) if len(facts.results.models) > 1 else _measures_in_rows(facts)
    if (risks := facts.of_risks) is None:
        return facts.section("summary", [table], [score_groups_figure(facts)], findings=None, thresholds=[])
    return facts.section(
        "summary",
        [table],
        [_calibration(risks)],
        findings=findings(risks.results),
        has_sound_hazards=all(map(has_sound_hazard, risks.results.models.values())),
        thresholds=_thresholds(risks),
        curve_gaps=gaps(model.smooth.curve for model in risks.results.models.values()),
    )


def main_records(facts: Facts) -> dict[str, list[Record]]:
    """Each model's main measures."""

    def records(model: ModelResults) -> Iterator[Record]:
        observed = model.observed_risk
        yield measure(labels, "observed_risk", observed, numbers.percent)
        if model.source.is_score:
            yield measure(labels, "auc", model.auc, numbers.index)
            if "concordance" in model:
                yield measure(labels, "c_harrell", model.concordance.harrell, numbers.index)
            return
        yield measure(
            labels, "expected_risk", numbers.alone(model.expected_risk), numbers.percent.fitted([observed])
        )
        yield measure(labels, "oe_incidence", model.oe_incidence, numbers.ratio)
        yield measure(labels, "calibration_slope", model.line.slope, numbers.ratio)
        yield measure(labels, "auc", model.auc, numbers.index)
        yield measure(labels, "brier_scaled", model.brier.scaled, numbers.signed_percent)
        for at in _thresholds(facts):
            benefit = model.net_benefit.at[at]
            yield measure(
                labels, "net_benefit", benefit, numbers.change, at=at, _at=numbers.exact_percent(at)
            )

    labels = facts.labels
    return facts.each(lambda model: list(records(model)))


def _thresholds(facts: Facts) -> list[float]:
    """Those that the user gave. Of many, the first, the middle one and the last."""
    given = sorted(facts.on_one_scale.first.net_benefit.at) if facts.results.settings.thresholds else []
    return given if len(given) <= _MOST_THRESHOLDS else [given[0], given[(len(given) - 1) // 2], given[-1]]


def _measures_in_rows(facts: Facts) -> Table:
    def meaning(record: Record) -> str:
        if "at" not in record:
            return facts.labels(f"meaning.{record['measure']}")
        treat_all = record["_style"].fitted([record["estimate"]]).point(benefits.treat_all_at[record["at"]])
        return facts.labels("meaning.net_benefit", treat_all=treat_all)

    ((name, own),), benefits = main_records(facts).items(), facts.first.net_benefit
    records = [{"model": name, **record, "_meaning": meaning(record)} for record in own]
    table = listing(facts.labels, "summary", records, {"measure": TEXT, "estimate": MIXED, "meaning": TEXT})
    return replace(table, columns=[*table.columns[:-1], replace(table.columns[-1], exported=False)])


def _models_in_rows(facts: Facts) -> Table:
    records = [{"model": name, **own} for name, own in facts.each(main_measures).items()]
    shown = {key: style for key, style in main_columns(facts, records).items() if key != "observed_risk"}
    return listing(facts.labels, "summary", records, {"model": TEXT, **shown})


def _calibration(facts: Facts) -> Figure:
    """Where many groups crowd into one corner, a second panel enlarges it."""
    groups = facts.each(lambda model: model.groups)
    layers = {"smooth": facts.each(lambda m: m.smooth), "distribution": facts.each(lambda m: m.distribution)}
    zoom = is_crowded(groups.values())
    plot = facts.figure("calibration", "calibration", groups, data=layers, size={"zoom": zoom}, **facts.axes)
    return replace(plot, width=5.4 if zoom else 3.3) if facts.pairs_figures else plot
