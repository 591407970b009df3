"""A plan: its table, its paragraph and its plot."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._threads import DRAWING
from ..errors import capitalised
from ..settings import values
from .precision import Precision

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

FILES = ("plan.csv", "plan.md", "plan.svg", "plan.png")
_LINES = ("-", "--", "-.", ":")


@dataclass(frozen=True)
class PlannedMeasure:
    """One measure of a plan.

    Attributes
    ----------
    name : str
    value : float
        What the measure is assumed to be.
    target_width : float
        The wanted width of its 95% interval.
    people, events : int
        The fewest people who give that width, and their expected events.

    Examples
    --------
    >>> from calibreport.planning import plan
    >>> oe = plan(event_risk=0.1, c_statistic=0.75).measures["oe"]
    >>> oe.people, round(oe.se(900), 3), round(oe.width(900), 2)
    (3469, 0.1, 0.39)
    """

    name: str
    value: float
    target_width: float
    people: int
    events: int
    _precision: Precision = field(repr=False)

    def se(self, size: float) -> float:
        """The standard error in so many people; for O/E, that of its logarithm."""
        return self._precision.se(size)

    def width(self, size: float) -> float:
        """The width of the 95% interval in so many people."""
        return self._precision.width(size)


def planned(name: str, precision: Precision, width: float, event_share: float) -> PlannedMeasure:
    people = precision.size(width)
    return PlannedMeasure(name, precision.value, width, people, round(people * event_share), precision)


@dataclass(frozen=True, repr=False)
class SampleSizePlan:
    """What `plan` returns. Printing it shows the table and the paragraph.

    Attributes
    ----------
    people, events : int
        The size that was given, or else the least that meets every width; and its expected events.
    measures : mapping of PlannedMeasure
        By "oe", "slope", "auc" and, with a threshold, "net_benefit".
    paragraph : str
        The assumptions and the result, for a protocol.

    Examples
    --------
    >>> from calibreport.planning import plan
    >>> plan(event_risk=0.1, c_statistic=0.75, size=2000).events
    200
    """

    people: int
    events: int
    measures: Mapping[str, PlannedMeasure]
    paragraph: str

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each measure: the size that its target needs, and its width at the plan's size."""
        import pandas as pd

        return pd.DataFrame(
            {
                "measure": each.name,
                "assumed": each.value,
                "target_width": each.target_width,
                "people_needed": each.people,
                "events_needed": each.events,
                "size": self.people,
                "width_at_size": each.width(self.people),
            }
            for each in self.measures.values()
        )

    def __repr__(self) -> str:
        rows = [("Measure", "Assumed", "Target width", "People", "Events", f"Width at {self.people:,}")]
        for each in self.measures.values():
            counts = f"{each.people:,}", f"{each.events:,}"
            width = f"{each.width(self.people):.3f}"
            rows.append(
                (capitalised(each.name), f"{each.value:.2f}", f"{each.target_width:g}", *counts, width)
            )
        first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines = ("  ".join([name.ljust(first), *map(str.rjust, cells, others)]) for name, *cells in rows)
        return "\n".join([*lines, "", self.paragraph])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Each interval's width against the number of people, with a dot where it meets its target.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, those of a new figure in the report's style.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> from calibreport.planning import plan
        >>> plan(event_risk=0.1, c_statistic=0.75).plot().get_xlabel()
        'People'
        """
        from matplotlib.figure import Figure

        from ..plots import style

        if ax is not None:
            return self._draw(ax)
        with DRAWING, style.context():
            return self._draw(Figure(figsize=(5.2, 3.7), layout="constrained").add_subplot())

    def _draw(self, ax: "Axes") -> "Axes":
        from ..plots import style

        needed = [self.people, *(each.people for each in self.measures.values())]
        sizes = np.geomspace(max(min(needed) / 2, 2), 2 * max(needed), 200)
        for each, colour, line in zip(self.measures.values(), style.MODELS, _LINES, strict=False):
            ax.plot(sizes, list(map(each.width, sizes)), line, color=colour, label=capitalised(each.name))
            ax.plot(each.people, each.width(each.people), "o", color=colour)
        label = f"{self.people:,} people, {self.events:,} events"
        ax.axvline(self.people, color=style.RULE, linewidth=0.8, zorder=0, label=label)
        top = 2.5 * max(max(each.target_width, each.width(self.people)) for each in self.measures.values())
        ax.set(xscale="log", xlim=sizes[[0, -1]], ylim=(0, top), xlabel="People")
        ax.set_ylabel("Width of the 95% confidence interval")
        steps = (1, 2, 5) if sizes[-1] / sizes[0] < 500 else (1,)
        ticks = [step * 10**power for power in range(math.ceil(math.log10(sizes[-1]))) for step in steps]
        ticks = [each for each in ticks if sizes[0] <= each <= sizes[-1]]
        ax.set_xticks(ticks, [f"{each:,}" for each in ticks])
        ax.minorticks_off()
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
        return ax

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the table, the paragraph and the plot.

        Parameters
        ----------
        folder : path
            Files of the same names in it are replaced.

        Returns
        -------
        list of pathlib.Path

        Examples
        --------
        >>> from calibreport.planning import plan
        >>> [file.name for file in plan(event_risk=0.1, c_statistic=0.75).save("plan")]
        ['plan.csv', 'plan.md', 'plan.svg', 'plan.png']
        """
        from ..plots import style

        files = table, text, *pictures = [values.path(folder) / name for name in FILES]
        table.parent.mkdir(parents=True, exist_ok=True)
        self.table.to_csv(table, index=False, float_format="%.4g")
        text.write_text(f"{self.paragraph}\n", encoding="utf-8")
        with DRAWING, style.context():
            figure = self.plot().figure.figure
            for picture in pictures:
                figure.savefig(
                    picture, dpi=300, metadata={"Date": None} if picture.suffix == ".svg" else None
                )
        return files
