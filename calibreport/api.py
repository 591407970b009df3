"""`validate`: from data and options to results that can be reported."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Unpack

import pyarrow as pa

from ._threads import ONE_BLAS_THREAD
from .data import intake, reading
from .data.inputs import Inputs
from .disclosure import protected_errors, run_protected
from .errors import CalibreportWarning, InputError
from .settings.files import load_settings
from .settings.keywords import with_options
from .settings.options import Settings, option_name
from .validation import Results
from .validation.run import run

if TYPE_CHECKING:
    import pandas as pd

    from .plots import Plot
    from .report import Report
    from .settings.typed_options import Options


@dataclass(frozen=True, eq=False, repr=False)
class Validation(Results):
    """The results of `validate`: `estimates` as a table, `models` as records, and `report()`."""

    def report(self) -> "Report":
        """The standard report. It shows itself in a notebook, takes more sections, and can be saved.

        Returns
        -------
        calibreport.report.Report

        Examples
        --------
        >>> result = validate("example:gbsg", time="time", event="status", risk="risk_{t}", horizon=5)
        >>> type(result.report()).__name__
        'Report'
        """
        from .report.content import standard_report

        return standard_report(self)

    def summary(self) -> "pd.DataFrame":
        """The main measures of each model, as text such as "0.68 (0.62–0.73)". `estimates` has the numbers.

        Returns
        -------
        pandas.DataFrame
            A row for each measure, and a column for each model.

        Examples
        --------
        >>> result = validate("example:gbsg", time="time", event="status", risk="risk_{t}", horizon=5)
        >>> list(result.summary().columns)
        ['risk']
        """
        from .report.content import display

        return display.main_measures(self)

    def plot(
        self,
        name: str = "calibration",
        *,
        ax: Any = None,
        model: str | Sequence[str] | None = None,
        **options: Any,
    ) -> "Plot":
        """Draw one of the report's figures.

        Parameters
        ----------
        name
            The figure's name in docs/gallery.md, such as "calibration", "roc" or "decision-curve".
        ax
            Your own axes, one for each panel, or an empty figure. By default, a figure in the report's style.
        model
            The models to draw. By default, all.
        **options
            `color`, `legend`, `title`, `xlabel`, `ylabel`, `xlim`, `ylim`, and the options of the figure's
            function in `calibreport.plots`.

        Returns
        -------
        calibreport.plots.Plot

        Examples
        --------
        >>> result = validate("example:gbsg", time="time", event="status", risk="risk_{t}", horizon=5)
        >>> result.plot("roc", color="black", title="Five years").save("roc.png", dpi=72)
        """
        from .report.content import display

        return display.plot(self, name, ax, model, options)

    def _repr_html_(self) -> str:
        from .report.content import display

        return display.html(self)


@with_options
def validate(
    data: Any = None,
    *,
    settings: str | os.PathLike[str] | None = None,
    progress: bool = False,
    **options: "Unpack[Options]",
) -> Validation:
    """Validate one or more risk models in a cohort.

    Each caution of the report is also a `CalibreportWarning`.

    Parameters
    ----------
    data
        A pandas or polars frame, a mapping of arrays, or the path of a file.
    settings
        A `settings.yml` file, whose options the others override.
    progress
        Show a progress bar for long runs.
    **options
        Those of the command line, with underscores. In place of a column's name, an option may hold an array.

    Returns
    -------
    Validation

    Examples
    --------
    >>> result = validate("example:gbsg", time="time", event="status", risk="risk_{t}", horizon=5)
    >>> round(result.models["risk"].overall.observed_risk.estimate, 3)
    0.508
    """
    inputs, parsed = _read(data, settings, dict(options))
    pa.default_memory_pool().release_unused()
    # The products here are too short to share out: more BLAS threads only spin, and reorder the sums.
    with ONE_BLAS_THREAD:
        results = (run_protected if parsed.is_protected else run)(inputs, parsed, progress=progress)
    for caution in results.cautions:
        warnings.warn(caution.text, CalibreportWarning, stacklevel=2)
    return Validation(**{each.name: getattr(results, each.name) for each in fields(results)})


def _read(data: Any, file: str | os.PathLike[str] | None, options: dict[str, Any]) -> tuple[Inputs, Settings]:
    """The table is let go on return, before the estimators need the memory."""
    frame, settings = _gather(data, file, options)
    intake.check_settings(settings)
    models, predictors = {}, None
    if settings.model:
        from .models import cautions, cohort_risks

        models = cohort_risks.load_models(settings)
        predictors = cohort_risks.predictors(models, settings)
    with protected_errors(settings):
        if frame is not None:
            table = reading.table_from_frame(frame, settings)
        elif settings.data is not None:
            table = reading.read_table(settings.data, settings, intake.wanted_columns(settings, predictors))
        else:
            raise InputError("No data were given. Name the cohort file, or pass a data frame.")
        supplied = cohort_risks.predict_cohort(models, table, settings, frame) if models else {}
        inputs = intake.build_inputs(table, settings, supplied)
    return (cautions.with_model_cautions(inputs, supplied) if models else inputs), settings


def _gather(data: Any, file: str | os.PathLike[str] | None, options: dict[str, Any]) -> tuple[Any, Settings]:
    """The data in memory, if there are any, and the settings. Arrays in the options join the data."""
    is_path = isinstance(data, str | os.PathLike)
    given = {option_name(name): value for name, value in options.items() if value is not None}
    frame, given = intake.gather_arrays(None if is_path else data, given)
    if is_path and frame is not None:
        raise InputError(
            "An option holds an array, so data must be a data frame or absent, not a file's path."
        )
    merged = ({} if file is None else load_settings(file)) | given
    if is_path or frame is not None:
        merged["data"] = data if is_path else None
    return frame, Settings.parse(merged)
