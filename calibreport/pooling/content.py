"""The sections of a study's report. Their wording is in `templates/study`."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from .._version import __version__
from ..data.inputs import Notice
from ..report import Column, Group, Markdown, Report, Section, Span, Table
from ..report.content import numbers
from ..settings.options import Settings
from .cohorts import CohortRecord
from .forests import STYLES, forests, heading
from .measures import Across, horizon_of


def study_report(
    cohorts: Sequence[CohortRecord],
    failed: Mapping[str, str],
    measures: Sequence[Across],
    cautions: Sequence[Notice],
    settings: Settings,
    files: Mapping[str, pd.DataFrame],
) -> Report:
    labels = _labels(cohorts)
    models: dict[str, dict[str, Across]] = {}
    for each in measures:
        models.setdefault(each.model, {})[each.measure] = each
    known = [cohort.settings for cohort in cohorts if cohort.settings and cohort.settings.horizon]
    context = numbers.FORMATTERS | {
        "cohorts": [{"label": labels[cohort.name], "cautions": cohort.cautions} for cohort in cohorts],
        "failed": dict(failed),
        "models": models,
        "cautions": [caution.text for caution in cautions],
        "people": sum(_size(cohort, "people") for cohort in cohorts),
        "cases": sum(_size(cohort, "cases") for cohort in cohorts),
        "horizon": _common([horizon_of(each) for each in known], len(cohorts)),
        "outcome": _common([each.outcome_name for each in known], len(cohorts)),
        "any_pooled": any(each.pooled.is_estimable for each in measures),
        "version": __version__,
    }

    def section(key: str, template: str, *, more: Mapping[str, object] = {}, **parts: object) -> Section:
        return Section(key, template=f"study/{template}.qmd.j2", context={**context, **more}, **parts)  # type: ignore[arg-type]

    pooled = [_pooled_table(measures)] if context["any_pooled"] else []
    listed = [_cohort_table(cohorts, labels, settings.out)] if cohorts else []
    sections = [section("summary", "summary", tables=pooled), section("cohorts", "cohorts", tables=listed)]
    for number, (model, own) in enumerate(models.items(), 1):
        suffix = f"-model-{number}" if number > 1 else ""
        drawn = {measure: forests(each, labels, suffix) for measure, each in own.items()}
        more = {"model": model, "measures": own, "forests": drawn}
        figures = [figure for each in drawn.values() for figure in each]
        sections.append(section(f"results{suffix}", "results", more=more, figures=figures))
    if any(cohort.cautions for cohort in cohorts):
        sections.append(section("cohort-cautions", "cautions"))
    if cohorts:
        sections.append(section("methods", "methods"))
    title = settings.title or "Validation across cohorts"
    return Report(title, sections, authors=settings.authors, files=files, settings=settings)


def _labels(cohorts: Sequence[CohortRecord]) -> dict[str, str]:
    """What each cohort's own report calls it, if that tells them all apart."""
    labels = {each.name: (each.settings and each.settings.cohort_name) or each.name for each in cohorts}
    return labels if len(set(labels.values())) == len(labels) else {name: name for name in labels}


def _common(values: Sequence[str | None], cohorts: int) -> str | None:
    return values[0] if len(values) == cohorts and len(set(values)) == 1 else None


def _size(cohort: CohortRecord, measure: str) -> float:
    return cohort.estimate(cohort.models[0], measure).estimate


def _cohort_table(cohorts: Sequence[CohortRecord], labels: Mapping[str, str], out: Path | None) -> Table:
    observed = [cohort.estimate(cohort.models[0], "observed_risk") for cohort in cohorts]
    percent = numbers.percent.fitted(observed).bare
    columns = [Column("Cohort", "left"), Column("People"), Column("Cases"), Column("Horizon")]
    columns += [Column(header, spanner="Observed risk, %") for header in ("Estimate", "95% CI")]
    rows, records = [], []
    for cohort, risk in zip(cohorts, observed, strict=True):
        horizon = horizon_of(cohort.settings) if cohort.settings and cohort.settings.horizon else None
        sizes = [_size(cohort, "people"), _size(cohort, "cases")]
        name = _linked(labels[cohort.name], cohort.document, out)
        rows.append([name, *map(numbers.count, sizes), horizon, percent.point(risk), percent.interval(risk)])
        records.append([cohort.name, *sizes, horizon, risk.estimate, risk.lower, risk.upper])
    data = pd.DataFrame(
        records, columns=["cohort", "people", "cases", "horizon", "observed_risk", "lower", "upper"]
    )
    return Table("cohorts", columns, rows, data=data)


def _linked(label: str, document: Path | None, out: Path | None) -> str:
    if document is None or out is None or document.resolve().anchor != out.resolve().anchor:
        return label
    return Markdown.link(label, Path(os.path.relpath(document.resolve(), out.resolve())).as_posix())


def _pooled_table(measures: Sequence[Across]) -> Table:
    headers = ("Cohorts", "Pooled", "95% CI", "95% prediction interval", "τ²", "I²")
    rows: list[Sequence[object] | Group] = []
    records = []
    several = len({each.model for each in measures}) > 1
    for before, each in zip([None, *measures], measures, strict=False):
        if several and (before is None or before.model != each.model):
            rows.append(Group(each.model))
        one = each.pooled
        rows.append([heading(each.measure), str(one.cohorts), *_pooled_cells(each)])
        limits = [one.lower, one.upper, one.prediction_lower, one.prediction_upper]
        records.append(
            [each.model, each.measure, one.cohorts, one.estimate, *limits, one.tau_squared, one.i_squared]
        )
    names = [
        "model",
        "measure",
        "cohorts",
        "estimate",
        "lower",
        "upper",
        "prediction_lower",
        "prediction_upper",
    ]
    data = pd.DataFrame(records, columns=[*names, "tau_squared", "i_squared"])
    return Table("pooled", [Column("Measure", "left"), *map(Column, headers)], rows, data=data)


def _pooled_cells(across: Across) -> list[object]:
    pooled = across.pooled
    if not pooled.is_estimable:
        return [Span("not estimable", 5)]
    style = STYLES[across.measure].fitted([pooled])
    known = not math.isnan(pooled.lower)
    return [
        style.point(pooled),
        style.interval(pooled) if known else None,
        style.span(pooled.prediction_lower, pooled.prediction_upper) if known else None,
        numbers.exact(pooled.tau_squared, 2),
        numbers.share(pooled.i_squared),
    ]
