"""The sections of a study's report, and the two texts for its manuscript."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ..._version import __version__
from ...data.inputs import Notice
from ...report import Figure, Report, Section, Table
from ...report.content import numbers
from ...report.markdown import slug
from ...report.templates import Templates
from ...validation.protection import WITHHELD
from ..cohorts import CALIBRATION, DECISION_CURVE, FLOW, CohortRecord
from ..horizons import written
from .disclosure import study_checked
from .facts import StudyFacts
from .figures import calibration_figures, decision_curve_figures, flow_figures, having
from .forests import forests
from .participants import characteristics_tables, cohort_table
from .performance import performance_table, pooled_table

_SAMPLING_OPTIONS = ("weight", "stratum", "sampled", "subcohort", "prevalence")


def study_report(
    facts: StudyFacts,
    failed: Mapping[str, str],
    cautions: Sequence[Notice],
    files: Mapping[str, pd.DataFrame],
) -> Report:
    writer, settings = _SectionMaker(facts, failed, cautions), facts.settings
    results = Templates(settings.templates).render("study/findings.md.j2", **writer.context)
    report = Report(
        settings.title or facts.labels("heading.title"),
        list(writer.sections()),
        authors=settings.authors,
        files={**files, "results.md": f"{str(results).strip()}\n"},
        settings=settings,
        methods=Section("methods", template="study/manuscript-methods.md.j2", context=writer.context),
    )
    report._checked = study_checked(facts.cohorts, failed, report.sections, report.files)
    return report


@dataclass(frozen=True, eq=False)
class _SectionMaker:
    facts: StudyFacts
    failed: Mapping[str, str]
    cautions: Sequence[Notice]

    def sections(self) -> Iterator[Section]:
        facts = self.facts
        yield self._section("summary", [pooled_table(facts)] if self.context["any_pooled"] else [])
        yield self._section("cohorts", [cohort_table(facts)] if facts.cohorts else [])
        if not facts.cohorts:
            return
        yield self._section("participants", characteristics_tables(facts), flow_figures(facts))
        figures = [*calibration_figures(facts), *decision_curve_figures(facts)]
        yield self._section("performance", [performance_table(facts)], figures)
        yield from self._results()
        if any(cohort.cautions for cohort in facts.cohorts):
            yield self._section("cautions", key="cohort-cautions")
        yield self._section("methods")

    def _results(self) -> Iterator[Section]:
        facts = self.facts
        for heading, measures in facts.by_heading(facts.measures).items():
            first = measures["auc"]
            number = facts.models.index(first.model) + 1
            suffix = f"-model-{number}" if number > 1 else ""
            if first.horizon != facts.horizons[0].horizon:
                suffix += f"-at-{slug(written(first.horizon))}" if first.horizon else "-binary"
            drawn = {name: forests(facts, each, suffix) for name, each in measures.items()}
            figures = [figure for each in drawn.values() for figure in each]
            more = {"model": heading, "measures": measures, "forests": drawn}
            yield self._section("results", figures=figures, key=f"results{suffix}", more=more)

    def _section(
        self,
        template: str,
        tables: Sequence[Table] = (),
        figures: Sequence[Figure] = (),
        *,
        key: str | None = None,
        more: Mapping[str, object] | None = None,
    ) -> Section:
        context = {**self.context, **(more or {})}
        file = f"study/{template}.qmd.j2"
        return Section(key or template, tables=tables, figures=figures, template=file, context=context)

    @cached_property
    def context(self) -> dict[str, object]:
        """The names that every template of a study can use. Users' templates rely on them."""
        facts, cohorts = self.facts, self.facts.cohorts
        outcomes = {cohort.settings and cohort.settings.outcome_name for cohort in cohorts}
        files = {"calibration": CALIBRATION, "decision-curve": DECISION_CURVE, "flow": FLOW}
        # Cases are counted to one horizon, though the cohorts may list theirs in different orders.
        shared = next((each for each in facts.horizons if len(each.cohorts) == len(cohorts)), None)
        shared = shared if len(facts.horizons) > 1 else None
        return numbers.FORMATTERS | {
            "cohorts": [{"label": facts.names[each.name], "cautions": each.cautions} for each in cohorts],
            "failed": dict(self.failed),
            "models": facts.by_heading(facts.measures),
            "model_names": facts.models,
            "cautions": [caution.text for caution in self.cautions],
            "people": sum(cohort.overall("people").estimate for cohort in cohorts),
            "cases": sum(each.overall("cases").estimate for each in (shared.cohorts if shared else cohorts)),
            "cases_within": written(shared.horizon)
            if shared and shared.horizon and shared.horizon.unit
            else None,
            "horizon": facts.horizon or None,
            "horizons": [written(each.horizon) for each in facts.horizons if each.horizon],
            "is_binary": facts.is_binary,
            "outcome": outcomes.pop() if len(outcomes) == 1 else None,
            "any_pooled": any(each.pooled.is_estimable for each in facts.measures),
            "lacking": {
                figure: [facts.names[each.name] for each in cohorts if each not in having(facts, file)]
                for figure, file in files.items()
            },
            "used": _methods_used(facts),
            "version": __version__,
        }


def _has_competing(cohort: CohortRecord) -> bool:
    """A count of none is never withheld."""
    events = cohort.overall("competing_events")
    return events.estimate > 0 or events.note.startswith(WITHHELD)


def _methods_used(facts: StudyFacts) -> dict[str, int]:
    """In how many cohorts each method was used, as far as their folders tell."""
    settings = [cohort.settings for cohort in facts.cohorts if cohort.settings]

    def with_option(*names: str) -> int:
        return sum(any(getattr(each, name) for name in names) for each in settings)

    def with_estimate(measure: str, above: float = float("-inf")) -> int:
        return sum(cohort.overall(measure).estimate > above for cohort in facts.cohorts)

    net = [cohort for cohort in facts.cohorts if cohort.settings and cohort.settings.risk_type == "net"]
    return {
        "competing": sum(_has_competing(cohort) for cohort in facts.cohorts if cohort not in net),
        "net": len(net),
        "risks": with_estimate("expected_risk") or with_estimate("oe_incidence"),
        "concordance": with_estimate("c_harrell"),
        "censoring_strata": with_estimate("censoring_strata", 1),
        "decision_curve": len(having(facts, DECISION_CURVE)),
        "sampling": with_option(*_SAMPLING_OPTIONS),
        "clusters": with_option("cluster", "centre"),
        "delayed_entry": with_option("delayed_entry"),
        "imputation": with_option("imputation"),
        "bootstrap": with_option("bootstrap"),
        "disclosure": with_option("min_count", "round_to"),
        "rounding": with_option("round_to"),
    }
