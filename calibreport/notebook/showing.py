"""Shows a report's sections in a notebook."""

import base64
import os
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..errors import InputError, suggestion
from ..settings.options import SECTIONS

if TYPE_CHECKING:
    from ..report import Report
    from ..report.document import Document

# Quarto sets this for the kernels that it starts.
_QUARTO_FIGURES = "QUARTO_FIG_FORMAT"
_SECTION_START = re.compile(
    r"^(?=::::: \{\.summary-page\}$)|(?<!\.summary-page\}\n\n)^(?=# .* \{#sec-)", re.MULTILINE
)
_IMAGE = re.compile(r"(?<=!\[\]\()_support/figures/([a-z0-9_-]+)\.svg")


def show(report: "Report", *keys: str, own: bool = False) -> None:
    """Show these sections of the report, or all of them. `own` adds every section that is not a standard one.

    A standard section that this report lacks is passed over, and with `format="none"` nothing is shown.
    Under Quarto the sections are Markdown, so that they reach PDF and Word too, with their cross-references.
    """
    from IPython.display import display

    present = [section.key for section in report.sections]
    for key in keys:
        if key not in (*present, *SECTIONS):
            raise InputError(f"The report has no section {key!r}.{suggestion(str(key), present)}")
    if "none" in report.settings.format:
        return
    document = report._document()
    for part in document.parts:
        if part.key in keys or (part.key not in SECTIONS if own else not keys):
            shown = _Markdown(_for_quarto(document, part.key)) if _QUARTO_FIGURES in os.environ else part
            display(shown)  # type: ignore[no-untyped-call]


@dataclass(frozen=True, repr=False)
class _Markdown:
    source: str

    def _repr_markdown_(self) -> str:
        return self.source


def _for_quarto(document: "Document", key: str) -> str:
    """The section's share of the document, with its figures inside it."""
    from ..report.figure import Picture, pictures

    is_vector = os.environ[_QUARTO_FIGURES] != "png"

    def embedded(image: re.Match[str]) -> str:
        figure = document.figures[image[1]]
        picture = Picture("svg", figure.width) if is_vector else Picture("png", figure.width, 300)
        content = base64.b64encode(pictures(figure, [picture])[picture].content).decode()
        return f"data:image/{'svg+xml' if is_vector else 'png'};base64,{content}"

    heading = re.compile(rf"^# .* \{{#sec-{key}[ }}]", re.MULTILINE)
    return _IMAGE.sub(embedded, "".join(filter(heading.search, _SECTION_START.split(document.source))))
