"""Where a plot is drawn: the user's axes, an empty figure, or a figure of its own."""

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.transforms import Bbox, offset_copy
from numpy.typing import NDArray

from ..._threads import DRAWING
from ...errors import InputError
from .. import style
from . import legends
from .layout import EDGE, Grid, PanelLabels, TypeSizes
from .legends import LegendEntry
from .options import Appearance
from .panel import Panel, arrow
from .size import Size, grid_columns

Target: TypeAlias = Axes | Sequence[Axes] | NDArray[Any] | Figure | SubFigure | None

_CORNERS = {"upper left": (0, 1), "upper right": (1, 1), "lower right": (1, 0), "lower left": (0, 0)}
_INSET, _CLEARANCE, _BELOW_LEGEND = 6.0, 4.0, 6.0
_NOTEBOOK_DPI = 192


@dataclass(frozen=True, eq=False)
class Plot:
    """What a plot function drew: the matplotlib `figure`, and the `axes` of each panel.

    A plot that made its own figure shows itself in a notebook.
    """

    figure: Figure
    axes: tuple[Axes, ...]
    _is_standalone: bool = field(default=False, repr=False)

    @property
    def ax(self) -> Axes:
        """The first panel, or the only one."""
        return self.axes[0]

    def save(self, path: str | os.PathLike[str], *, dpi: float = 300) -> None:
        """Write the figure in the format of the file's suffix, such as .svg, .pdf, .png or .tiff.

        Parameters
        ----------
        path
            The file to write.
        dpi
            The resolution of PNG and TIFF.

        Examples
        --------
        >>> import calibreport as cr
        >>> cr.plots.forest([cr.plots.ForestRow("North", cr.estimators.Estimate(0.9))]).save("north.svg")
        """
        self._write(path, dpi=dpi)

    def __repr__(self) -> str:
        return f"<Plot of {len(self.axes)} panel{'s' * (len(self.axes) > 1)}>"

    def _repr_png_(self) -> tuple[bytes, dict[str, int]] | None:
        if not self._is_standalone:
            return None
        file = io.BytesIO()
        self._write(file, dpi=_NOTEBOOK_DPI, format="png")
        return file.getvalue(), {"width": round(96 * self.figure.get_figwidth())}

    def _write(self, file: str | os.PathLike[str] | io.BytesIO, **options: Any) -> None:
        if not self._is_standalone:
            with DRAWING:
                self.figure.savefig(file, **options)
            return
        with style.context():
            # The page grows only if the user has added something, such as a title, beyond it.
            page = Bbox.union([self.figure.bbox_inches, self.figure.get_tightbbox()])
            self.figure.savefig(file, bbox_inches=page, **options)


@dataclass(eq=False)
class Page:
    """Panels and their legend. `page` is the figure's size in points, if its layout is ours to make."""

    plot: Plot
    panels: list[Panel]
    columns: int
    page: tuple[float, float] | None
    sizes: TypeSizes
    look: Appearance
    entries: list[LegendEntry] = field(default_factory=list)

    @property
    def room(self) -> tuple[float, float]:
        """About what there is for all the panels of a row, and their labels."""
        if self.page:
            return self.page
        return sum(_extent(panel.ax)[0] for panel in self.panels), _extent(self.plot.ax)[1]

    def height_of_axis_and_legend(self) -> float:
        """About how much of the room's height goes to an x axis and to a legend above the panels."""
        labels = [entry.label for entry in self.entries]
        legend = (
            legends.shortest(labels, self.room[0] - 2 * EDGE, self.sizes.legend).height if labels else 0.0
        )
        return legend * bool(self.look.legend) + 4.5 * self.sizes.tick if self.page else 0.0

    def finish(self, square: bool, corner: str | None) -> None:
        if corner and (arrowheads := [marker for panel in self.panels for marker in panel.arrowheads]):
            self.entries.append(
                LegendEntry(
                    self.look.word("beyond"), arrow(style.MUTED, arrowheads[0]), line=False, marker=True
                )
            )
        if not self.look.legend or all(panel.why_empty for panel in self.panels):
            self.entries.clear()
        if self.page:
            self._lay_out(self.page, square, corner)
        else:
            self._label_given_axes(square, corner)

    def _lay_out(self, page: tuple[float, float], square: bool, corner: str | None) -> None:
        grid = Grid(self.panels, self.columns, page, square, self.sizes)
        first = grid.boxes[0]
        if self.entries and self.look.legend == "below":
            legend = legends.shortest(
                [entry.label for entry in self.entries], page[0] - 2 * EDGE, self.sizes.legend
            )
            lift = legend.height + _BELOW_LEGEND
            grid = Grid(self.panels, self.columns, (page[0], page[1] - lift), square, self.sizes)
            grid.boxes = [box.translated(0, lift) for box in grid.boxes]
            legend.draw(
                self.plot.ax,
                self.entries,
                (0.5, EDGE / page[1]),
                self.plot.figure.transFigure,
                "lower center",
            )
        elif self.entries and self.look.legend is not True:
            self._legend_at(self.look.legend, first.width)
        elif self.entries and (
            len(self.panels) > 1 or not self._legend_inside(first.width, first.height, corner)
        ):
            legend = legends.shortest(
                [entry.label for entry in self.entries], page[0] - 2 * EDGE, self.sizes.legend
            )
            rest = (page[0], page[1] - legend.height - _BELOW_LEGEND)
            grid = Grid(self.panels, self.columns, rest, square, self.sizes)
            left = max(min(grid.boxes[0].x0, page[0] - EDGE - legend.width), EDGE)
            at = (left / page[0], (grid.top + _BELOW_LEGEND + legend.height) / page[1])
            legend.draw(self.plot.ax, self.entries, at, self.plot.figure.transFigure, "upper left")
        grid.apply(page)

    def _label_given_axes(self, square: bool, corner: str | None) -> None:
        # A layout engine may yet shrink the user's axes.
        extents = [0.9 * np.array(_extent(panel.ax)) for panel in self.panels]
        if square:
            for panel, extent in zip(self.panels, extents, strict=True):
                panel.ax.set_box_aspect(1)
                extent[:] = extent.min()
        labelled_panels = [
            PanelLabels(panel, width, height, self.sizes)
            for panel, (width, height) in zip(self.panels, extents, strict=True)
        ]
        for panel_labels in labelled_panels:
            panel_labels.apply()
        if self.entries:
            self._legend_on_given_axes(extents[0][0], extents[0][1], corner, labelled_panels[0])

    def _legend_on_given_axes(
        self, width: float, height: float, corner: str | None, panel_labels: PanelLabels
    ) -> None:
        """In a free corner, or else below the axes: above them is the user's title."""
        place, labels = self.look.legend, [entry.label for entry in self.entries]
        if place is True:
            for size in (self.sizes.legend, min(self.sizes.legend, max(0.75 * self.sizes.legend, 7))):
                self.sizes = replace(self.sizes, legend=size)
                if self._legend_inside(width, height, corner):
                    return
            is_small = legends.in_columns(labels, 0.9 * width, self.sizes.legend, 1).height < 0.45 * height
            place = "best" if corner and is_small else "below"
        if place != "below":
            self._legend_at(place, width)
            return
        ax, drop = self.plot.ax, panel_labels.margins(0)[2] + 2 * _BELOW_LEGEND
        below = offset_copy(ax.transAxes, self.plot.figure, y=-drop, units="points")
        legends.shortest(labels, width, self.sizes.legend).draw(
            ax, self.entries, (0.5, 0), below, "upper center"
        )

    def _legend_at(self, place: str, width: float) -> None:
        legend = legends.in_columns(
            [entry.label for entry in self.entries], 0.9 * width, self.sizes.legend, 1
        )
        legend.draw(self.plot.ax, self.entries, None, self.plot.ax.transAxes, place)

    def _legend_inside(self, width: float, height: float, first: str | None) -> bool:
        """Put the legend in a corner of the first panel, if one is free."""
        if first is None:
            return False
        size, labels = np.array([width, height]), [entry.label for entry in self.entries]
        for corner in dict.fromkeys([first, *_CORNERS]):
            side = np.array(_CORNERS[corner])
            anchor = side * size + (1 - 2 * side) * _INSET
            for share in (0.92, 0.7, 0.55):
                legend = legends.in_columns(labels, share * width, self.sizes.legend, 1)
                across = anchor + (1 - 2 * side) * (np.array([legend.width, legend.height]) + _CLEARANCE)
                box = Bbox(np.sort([anchor - (1 - 2 * side) * _CLEARANCE / 2, across], axis=0) / size)
                if box.width < 1 and box.height < 0.7 and self.panels[0].is_free(box):
                    legend.draw(
                        self.plot.ax, self.entries, tuple(anchor / size), self.plot.ax.transAxes, corner
                    )
                    return True
        return False


@contextmanager
def new_page(
    target: Target,
    size: Size,
    look: Appearance,
    panels: int = 1,
    *,
    columns: int | None = None,
    compact: bool = False,
    square: bool = False,
    corner: str | None = "upper left",
) -> Iterator[Page]:
    """Panels to draw in, which get their ticks, labels and legend when the block ends.

    `corner` is where the legend goes if it is free; with None the legend stands outside the panels.
    """
    with style.context() if target is None else DRAWING:
        place = Figure(figsize=(size["width"], size["height"](size["width"]))) if target is None else target
        page = None
        if isinstance(place, Figure | SubFigure):
            if place.axes:
                raise InputError("ax is a figure that has axes already. Give those axes, or an empty figure.")
            width, height = np.asarray(place.bbox.size) * 72 / place.dpi
            columns = columns or grid_columns(panels, width / 72, compact)
            if isinstance(place, Figure):
                place.set_layout_engine("none")
                page = (float(width), float(height))
            grid = place.add_gridspec(-(-panels // columns), columns)
            axes = [place.add_subplot(grid[index]) for index in range(panels)]
        else:
            axes = given_axes(place)
            if len(axes) != panels:
                raise InputError(f"This plot has {panels} panel(s), but ax holds {len(axes)} axes.")
        plot = Plot(axes[0].figure.figure, tuple(axes), target is None)
        drawn = [Panel(ax, look, number) for number, ax in enumerate(axes)]
        made = Page(plot, drawn, columns or 1, page, TypeSizes.current(), look)
        yield made
        made.finish(square, corner)


def given_axes(target: object) -> list[Axes]:
    axes: list[Any] = np.ravel(np.array(target, dtype=object)).tolist()
    if not all(isinstance(ax, Axes) for ax in axes):
        raise InputError(f"ax takes matplotlib axes or an empty figure, not {type(target).__name__}.")
    return axes


def _extent(ax: Axes) -> tuple[float, float]:
    width, height = np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size) * 72 / ax.figure.dpi
    return float(width), float(height)
