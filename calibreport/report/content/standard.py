"""The standard report of one validation."""

from functools import partial

from ...settings.files import dump_settings
from ...validation.results import Results
from ..report import Report


def standard_report(results: Results) -> Report:
    """The sections that the settings ask for, with `estimates.csv` and `settings.yml` beside them."""
    settings = results.settings
    return Report(
        settings.title or "Validation",
        authors=settings.authors,
        files={"estimates.csv": results.estimates, "settings.yml": partial(dump_settings, settings)},
        settings=settings,
    )
