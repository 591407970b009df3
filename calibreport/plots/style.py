"""The look of every figure: type, colours, and how models are told apart."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl

from .._threads import DRAWING

__all__ = ["EXPECTED", "MODELS", "OBSERVED", "context"]

OBSERVED = "#17497a"
EXPECTED = "#d55e00"
# From the palettes of Okabe and Ito and of Paul Tol, less the two hues above.
MODELS = (
    *("#009e73", "#882255", "#e69f00", "#56b4e9", "#222222", "#cc79a7"),
    *("#999933", "#6a51c4", "#117733", "#ee6677", "#8c8c8c", "#663300"),
)
INK = "#1a1a1a"
MUTED = "#666a70"
RULE = "#8d9197"
FAINT = "#f1f2f4"

# Sizes are in points at every width, as a journal prints a figure at the size that it was drawn.
_SETTINGS = {
    "font.family": ["DejaVu Sans"],
    "font.size": 7.5,
    "text.color": INK,
    "text.hinting": "no_hinting",
    "text.parse_math": False,
    "axes.edgecolor": "#44474b",
    "axes.labelcolor": INK,
    "axes.labelsize": 8,
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 8,
    "axes.titleweight": "bold",
    "axes.prop_cycle": mpl.rcsetup.cycler(color=[OBSERVED, EXPECTED, *MODELS]),
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "pdf.fonttype": 42,
    "svg.hashsalt": "calibreport",
    **{
        f"{axis}tick.{name}": value
        for axis in "xy"
        for name, value in {
            "color": "#44474b",
            "labelcolor": INK,
            "labelsize": 7.5,
            "major.pad": 2.5,
            "major.size": 2.5,
            "major.width": 0.6,
        }.items()
    },
}
_NOT_LOOKS = ("backend", "interactive", "toolbar", "timezone", "date.", "webagg.", "docstring.", "_internal.")


@contextmanager
def context() -> Iterator[None]:
    """The report's style, whatever the user's own settings; those come back when the block ends.

    Matplotlib's settings are global, so other threads wait to draw until then.

    Returns
    -------
    context manager

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> with context():
    ...     Figure().add_subplot().spines["top"].get_visible()
    False
    """
    settings: dict[Any, Any] = {
        name: value for name, value in dict.items(mpl.rcParamsDefault) if not name.startswith(_NOT_LOOKS)
    }
    settings.update(_SETTINGS)
    with DRAWING, mpl.rc_context(settings):
        yield
