"""What every section knows: the results, the labels, and the facts that the wording turns on."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from ... import plots
from ...estimators import Curve, FollowUp
from ...plots._inputs import shown_names
from ...settings.options import SECTIONS
from ...validation.cautions import FEW_AT_HORIZON, FEW_CASES, may_be_biased
from ...validation.outcome import Results
from ...validation.results import ModelResults
from ..figure import Figure
from ..section import Section
from ..table import Table
from . import numbers
from .labels import Labels
from .tabulate import TEXT, ColumnKind

_Part = TypeVar("_Part")
_HALF_PAGE, _LOW = 3.15, 2.15
_FIRST_RELEASE_SECTIONS = {
    *("summary", "cohort", "overall", "groups", "poisson", "over-time"),
    *("discrimination", "models", "subgroups", "methods", "appendix"),
}


@dataclass(frozen=True, eq=False)
class Facts:
    """`is_part` says that these are only some of the report's models, so each must be named."""

    results: Results
    is_part: bool = False

    @cached_property
    def labels(self) -> Labels:
        settings = self.results.settings
        return Labels(
            settings.templates,
            variants=["binary"] * self.is_binary + ["scores"] * (self.of_risks is None),
            names=shown_names(self.results),
            horizon=numbers.lasting(settings.horizon_time, settings.unit),
            unit=settings.unit,
        )

    @property
    def is_binary(self) -> bool:
        return self.results.settings.is_binary

    @cached_property
    def of_risks(self) -> "Facts | None":
        """The models that predict risks, if there are any."""
        return self._only([name for name, model in self.results.models.items() if not model.source.is_score])

    @cached_property
    def of_scores(self) -> "Facts | None":
        return self._only([name for name, model in self.results.models.items() if model.source.is_score])

    @property
    def on_one_scale(self) -> "Facts":
        """The models whose values can share an axis: the risks, or else the first score."""
        return self.of_risks or self._only(list(self.results.models)[:1]) or self

    def _only(self, names: Sequence[str]) -> "Facts | None":
        if len(names) in (0, len(self.results.models)):
            return self if names else None
        return Facts(replace(self.results, models={name: self.results.models[name] for name in names}), True)

    @property
    def pairs_figures(self) -> bool:
        """Small figures stand side by side, unless their legends would crowd them."""
        return len(self.results.models) <= 3

    @property
    def wanted_sections(self) -> set[str]:
        """Settings of the first release list all of its sections, and so ask for the later ones too."""
        wanted = set(self.results.settings.sections)
        return set(SECTIONS) if wanted == _FIRST_RELEASE_SECTIONS else wanted

    @property
    def first(self) -> ModelResults:
        return next(iter(self.results.models.values()))

    @property
    def cohort(self) -> FollowUp:
        """The follow-up that the overall observed side rests on."""
        return self.results.whole_follow_up or self.results.follow_up

    @property
    def is_sampled(self) -> bool:
        return self.results.audit.sampling.kind != "whole"

    @property
    def axes(self) -> dict[str, Any]:
        """What a plot needs to word its axes."""
        if self.is_binary:
            return {}
        return {"horizon": self.results.settings.horizon_time, "unit": self.results.settings.unit}

    @property
    def model_column(self) -> dict[str, ColumnKind]:
        """For a table with a row per model. One model needs no name."""
        return {"model": TEXT} if len(self.results.models) > 1 or self.is_part else {}

    def each(self, read: Callable[[ModelResults], _Part]) -> dict[str, _Part]:
        return {name: read(model) for name, model in self.results.models.items()}

    def time(self, time: float) -> str:
        return numbers.duration(time, self.results.settings.unit)

    def figure(
        self,
        name: str,
        plot: str,
        result: object,
        *,
        data: Mapping[str, object] | None = None,
        size: Mapping[str, object] | None = None,
        half: bool = False,
        **wording: object,
    ) -> Figure:
        """`data` are the plot's options that shape its table, and `size` those that shape its size.

        A figure of `half` the page's width can stand beside another.
        """
        data, size = data or {}, size or {}
        options = {key: self._renamed(value) for key, value in {**data, **size, **wording}.items()}
        options["words"] = self.labels.topic("plot") | self._translated_notes
        sized = partial(getattr(plots.sizes, plot), self._renamed(result), **size)
        return Figure(
            name,
            PlotCall(plot, self._renamed(result), options),
            data=getattr(plots.data, plot)(result, **data),
            width=_HALF_PAGE if half and self.pairs_figures else sized()["width"],
            height=partial(_height, sized),
        )

    def lower(self, figure: Figure) -> Figure:
        """A single panel, with less height where its legend is short."""
        return replace(figure, height=_LOW) if self.pairs_figures else figure

    def _renamed(self, given: object) -> object:
        """Results by model, under the names that the reader sees."""
        is_by_model = isinstance(given, Mapping) and set(given) <= set(self.results.models)
        return {self.labels.name_of(name): each for name, each in given.items()} if is_by_model else given  # type: ignore[attr-defined]

    @cached_property
    def _translated_notes(self) -> dict[str, str]:
        """For the panels that say why they are empty."""
        notes = set(self.results.estimates.note) if self.results.settings.templates else ()
        return {note: self.labels.translated(note) for note in notes if " " in note}

    def section(
        self, key: str, tables: Sequence[Table] = (), figures: Sequence[Figure] = (), **context: object
    ) -> Section:
        return Section(
            key,
            tables=tables,
            figures=figures,
            template=f"sections/{key}.qmd.j2",
            context=self._context | context,
            summary=key == "summary",
            appendix=key == "appendix",
        )

    @cached_property
    def _context(self) -> dict[str, object]:
        """The names that every template can use. Users' templates rely on them."""
        results, settings = self.results, self.results.settings
        models, horizon = results.models, settings.horizon_time
        timed = {name: model for name, model in models.items() if model.over_time}
        # Left undefined for a yes/no outcome, so that no template speaks of a time that it does not have.
        times = (
            {} if self.is_binary else {"horizon": self.time(horizon), "until": self.time(settings.until_time)}
        )
        return (
            numbers.FORMATTERS
            | times
            | {
                "results": results,
                "settings": settings,
                "models": models,
                "first": self.first,
                "first_name": next(iter(models)),
                "several": len(models) > 1 or self.is_part,
                "is_part": self.is_part,
                "risks": self.of_risks.results.models if self.of_risks else {},
                "scores": self.of_scores.results.models if self.of_scores else {},
                # What the values are called, as in "Distribution of the predicted 5-year risk".
                "prediction": self.labels(
                    "subject.prediction", risk=self.labels(f"title.{settings.risk_type}")
                ),
                "predicted": self.labels("subject.predicted"),
                "cohort": self.cohort,
                "sample": results.follow_up,
                "design": results.audit.sampling,
                "is_sampled": self.is_sampled,
                "few_cases": FEW_CASES,
                "few_at_horizon": FEW_AT_HORIZON,
                "may_be_biased": may_be_biased(results),
                "is_net": settings.risk_type == "net",
                "has_competing": any(
                    code.meaning == "competing" and code.rows for code in results.audit.event_codes
                ),
                "at_horizon": self.labels("when.at", time=self.time(horizon)),
                "by_horizon": self.labels("when.by", time=self.time(horizon)),
                "event": self.labels("subject.event"),
                "is_binary": self.is_binary,
                "threshold_of": threshold,
                "name_of": self.labels.name_of,
                "translated": self.labels.translated,
                "horizon_risk": self.labels(f"title.{settings.risk_type}"),
                "runs_on": settings.until_time > horizon * (1 + 1e-9),
                "constant_hazard": [
                    name for name, m in timed.items() if m.source.times[0] >= horizon * (1 - 1e-9)
                ],
                "subdistribution": [
                    name for name, m in timed.items() if m.over_time["cohort"].is_subdistribution
                ],
            }
        )


@dataclass(frozen=True, eq=False)
class PlotCall:
    """Draws a plot of `calibreport.plots`. It is looked up only then, as that imports matplotlib."""

    plot: str
    result: object
    options: Mapping[str, Any]

    def __call__(self, ax: object, **changes: Any) -> Any:
        words = {**self.options["words"], **changes.get("words", {})}
        return getattr(plots, self.plot)(self.result, ax=ax, **{**self.options, **changes, "words": words})


def _height(sized: Callable[[], Any], width: float) -> float:
    """Unlike a closure, this can be sent to the process that draws."""
    return float(sized()["height"](width))


def gaps(curves: Iterable[Curve], *, start: int = 0) -> list[str]:
    """Why curves have gaps, for their figure's caption."""
    reasons = (curve.note for curve in curves if curve.note and np.isnan(curve.estimate[start:]).any())
    return list(dict.fromkeys(reason.removeprefix("not estimable: ") for reason in reasons))


def threshold(model: ModelResults, value: float) -> str:
    return numbers.exact(value) if model.source.is_score else numbers.exact_percent(value)
