"""Every figure of the report, usable alone.

A plot takes a result of `calibreport.estimators`, or a mapping from model names to results, and
only draws. `ax` is your own axes (a sequence of them for several panels), or an empty figure to
fill; without it, the plot gets a figure of its own in the report's style. Each plot has a namesake
in `data`, which gives the numbers behind it, and in `sizes`, which gives a size that suits it.
Those two do not load matplotlib.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import data, sizes, style
    from ._calibration import calibration, group_oe, neighbours
    from ._discrimination import auc_over_time, pcf, roc
    from ._distribution import distribution
    from ._forest import forest, oe_methods, subgroups
    from ._over_time import cumulative_incidence, over_time
    from ._rows import ForestRow
    from ._sheet import Plot
    from ._thresholds import accuracy, decision_curve

__all__ = [
    "ForestRow",
    "Plot",
    "accuracy",
    "auc_over_time",
    "calibration",
    "cumulative_incidence",
    "data",
    "decision_curve",
    "distribution",
    "forest",
    "group_oe",
    "neighbours",
    "oe_methods",
    "over_time",
    "pcf",
    "roc",
    "sizes",
    "style",
    "subgroups",
]

_MODULES = {"data", "sizes", "style"}
_CONTENTS = {
    "_calibration": ("calibration", "group_oe", "neighbours"),
    "_discrimination": ("auc_over_time", "pcf", "roc"),
    "_distribution": ("distribution",),
    "_forest": ("forest", "oe_methods", "subgroups"),
    "_over_time": ("cumulative_incidence", "over_time"),
    "_rows": ("ForestRow",),
    "_sheet": ("Plot",),
    "_thresholds": ("accuracy", "decision_curve"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return import_module(f".{name}", __name__)
        for module, names in _CONTENTS.items():
            if name in names:
                return getattr(import_module(f".{module}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
