"""`compare_cohorts`: from several cohorts' results to pooled estimates and their report."""

import warnings
from collections.abc import Mapping
from types import MappingProxyType

import pandas as pd

from ..data.inputs import Notice
from ..errors import CalibreportWarning, InputError, listing
from ..report.report import Report
from ..settings.options import Settings, option_name
from .cohorts import COLUMNS, Cohorts, Sources, read_cohorts
from .content import study_report
from .measures import cautions_of, pool_measures, with_common_name

REPORT_OPTIONS = (
    "out",
    "format",
    "title",
    "authors",
    "templates",
    "figure_format",
    "figure_width",
    "dpi",
)
_POOLED_NUMBERS = (
    "estimate",
    "se",
    "lower",
    "upper",
    "prediction_lower",
    "prediction_upper",
    "tau_squared",
    "i_squared",
    "q",
    "q_p_value",
)


class CohortComparison:
    """The result of `compare_cohorts`.

    `failed` gives the error of each cohort of a study that has no results. `cautions` are about the pooling.
    """

    def __init__(self, cohorts: Cohorts) -> None:
        self._cohorts, renaming = with_common_name(cohorts.records)
        self._measures = pool_measures(self._cohorts)
        self.failed: Mapping[str, str] = MappingProxyType(dict(cohorts.failed))
        text = f"The notebook saved no estimates.csv for {listing(cohorts.empty)}, so none are pooled."
        empty = [Notice("no_estimates", text)] if cohorts.empty else []
        self.cautions: tuple[Notice, ...] = (*empty, *renaming, *cautions_of(self._cohorts, self._measures))

    @property
    def estimates(self) -> pd.DataFrame:
        """Every cohort's estimates, with its name in a first column, `cohort`."""
        tables = [cohort.estimates.assign(cohort=cohort.name) for cohort in self._cohorts]
        stacked = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
        return stacked.reindex(columns=["cohort", *COLUMNS])

    @property
    def pooled(self) -> pd.DataFrame:
        """A row for each model and measure, as in `pooled.csv`. The columns are those of `Pooled`."""
        columns = ("scale", "cohorts", *_POOLED_NUMBERS, "note")
        rows = [
            [each.model, each.measure, *(getattr(each.pooled, c) for c in columns)] for each in self._measures
        ]
        return pd.DataFrame(rows, columns=["model", "measure", *columns])

    def report(self, **options: object) -> Report:
        """The study's report.

        The options are `out`, `format`, `title`, `authors`, `templates`, `figure_format`, `figure_width` and
        `dpi`. Given `out`, it links each cohort's report from there.
        """
        for name in map(option_name, options):
            if name not in REPORT_OPTIONS:
                raise InputError(f"A comparison takes only {', '.join(REPORT_OPTIONS)}, not {name!r}.")
        files = {"estimates.csv": self.estimates, "pooled.csv": self.pooled}
        return study_report(
            self._cohorts, self.failed, self._measures, self.cautions, Settings.parse(options), files
        )

    def __repr__(self) -> str:
        failed = f", {len(self.failed)} failed" if self.failed else ""
        return f"<Comparison of {len(self._cohorts)} cohorts{failed}>"


def compare_cohorts(cohorts: Sources) -> CohortComparison:
    """Pool O/E, the calibration slope and the AUC of each model across cohorts.

    `cohorts` is the output folder of a study; or a list of output folders or `estimates.csv` files; or a
    dict from names to such paths, to tables of estimates, or to results of `validate`. Models are matched by
    name. Each caution is also a `CalibreportWarning`.
    """
    comparison = CohortComparison(read_cohorts(cohorts))
    for caution in comparison.cautions:
        warnings.warn(caution.text, CalibreportWarning, stacklevel=2)
    return comparison
