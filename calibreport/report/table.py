"""One model of a table, formatted late and escaped for each target."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from itertools import islice
from numbers import Real
from typing import Any, Literal, Self

import pandas as pd

from ..errors import InputError, suggestion
from . import fragments
from .markdown import Markdown, checked_name, inline, plain, slug
from .number_formats import formatted, never_false_zero, three_digits
from .spreadsheet import csv_text

Format = str | Callable[[Any], str]

_RULES = {"left": ":--", "center": ":-:", "right": "--:"}
_MISSING = "–"
_CITATION_NUMBERS = re.compile(r" ?\\\[(\[\d+\]\(#reference-\d+\),?\u00a0?)+\\\]")
_BEFORE_INTERVAL = re.compile(r"\u00a0\u2007*(?=\\?\([\d−])")


@dataclass(frozen=True)
class Column:
    """A column of a `Table`.

    Parameters
    ----------
    header
        Its heading.
    align
        "left", "center" or "right". Only cells that are aligned left may wrap.
    spanner
        A heading above its own, shared with neighbours that have the same.
    format
        Turns its numbers into text: a function, or a specification such as ".1%".
    exported
        False keeps a column that only explains out of the Markdown and LaTeX files for a manuscript.

    Examples
    --------
    >>> Table("risks", [Column("Risk", spanner="Observed")], [[0.125]]).to_csv().splitlines()
    ['Observed: Risk', '0.125']
    """

    header: str
    align: Literal["left", "center", "right"] = "right"
    _: KW_ONLY
    spanner: str | None = None
    format: Format | None = None
    exported: bool = True

    def __post_init__(self) -> None:
        if self.align not in _RULES:
            raise InputError(f"A column is aligned left, center or right, not {self.align!r}.")
        if isinstance(self.format, str):
            try:
                format(1, self.format.replace("z", ""))
            except ValueError:
                raise InputError(f"{self.format!r} is not a format such as '.1%' or ',.2f'.") from None


@dataclass(frozen=True)
class Group:
    """A heading among the rows of a `Table`. The rows below it are indented, until the next group.

    Parameters
    ----------
    heading
        Its text. An empty one ends the group above.

    Examples
    --------
    >>> Table("sexes", [Column("Level")], [Group("Sex"), ["Female"]]).to_csv().splitlines()
    ['group,Level', 'Sex,Female']
    """

    heading: str


@dataclass(frozen=True)
class Row:
    """A row of a `Table` that stands out, such as a total. Any other row is just a sequence of cells.

    Parameters
    ----------
    cells
        One for each column.
    strong
        Whether it is set in bold.

    Examples
    --------
    >>> "| **Total** |" in Table("sums", [Column("Item")], [Row(["Total"], strong=True)]).to_markdown()
    True
    """

    cells: Sequence[object]
    _: KW_ONLY
    strong: bool = False


@dataclass(frozen=True)
class Span:
    """A cell of a `Table` that takes up several columns.

    Parameters
    ----------
    text
        What it says.
    columns
        How many it takes up.

    Examples
    --------
    >>> Table("limits", [Column("Lower"), Column("Upper")], [[Span("not estimable", 2)]])
    <Table limits: 1 rows, 2 columns>
    """

    text: str
    columns: int


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A table of a report. Every `str` in it is plain text; use `Markdown` for emphasis or formulas.

    Parameters
    ----------
    name
        It is cited as `@tbl-NAME`, and saved as `tables/NAME.csv`, `.md` and `.tex`.
    columns
        A `Column` for each.
    rows
        Each is a sequence of cells, a `Row` or a `Group`.
    caption, notes
        The text above it, and the paragraphs below.
    data
        The numbers behind it, at full precision, for the CSV file. By default, its cells.

    Examples
    --------
    >>> table = Table("sites", [Column("Site", "left"), Column("Risk", format=".1%")], [["North", 0.125]])
    >>> table
    <Table sites: 1 rows, 2 columns>
    """

    name: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[object] | Row | Group]
    _: KW_ONLY
    caption: str = ""
    notes: Sequence[str] = ()
    data: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        checked_name(self.name, "table")
        object.__setattr__(self, "rows", tuple(self.rows))
        object.__setattr__(self, "notes", (self.notes,) if isinstance(self.notes, str) else tuple(self.notes))
        if not self.columns:
            raise InputError(f"Table {self.name!r} has no columns.")
        for number, row in enumerate(self.rows, 1):
            if not isinstance(row, Group) and len(_cells(row)) != len(self.columns):
                raise InputError(
                    f"Row {number} of table {self.name!r} has {len(_cells(row))} cells "
                    f"for {len(self.columns)} columns."
                )

    @classmethod
    def from_frame(
        cls,
        name: str,
        frame: pd.DataFrame,
        *,
        caption: str = "",
        notes: Sequence[str] = (),
        formats: Mapping[Any, Format] | None = None,
    ) -> Self:
        """A table of a data frame.

        Parameters
        ----------
        name, caption, notes
            As for `Table`.
        frame
            Its index is shown if that has a name or holds labels. Two levels of column names become spanning
            headers.
        formats
            For some columns, a function or a specification such as ".1%". The others show three significant
            digits of their typical value.

        Returns
        -------
        Table

        Examples
        --------
        >>> frame = pd.DataFrame({"Site": ["North"], "Risk": [0.125]})
        >>> Table.from_frame("sites", frame, formats={"Risk": ".1%"}).to_markdown().splitlines()[2]
        '| North | 12.5% |'
        """
        if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
            frame = frame.rename_axis([level or "" for level in frame.index.names]).reset_index(
                allow_duplicates=True
            )
        formats = formats or {}
        for key in formats:
            if key not in frame.columns:
                hint = suggestion(str(key), map(str, frame.columns))
                raise InputError(f"Table {name!r} has no column {key!r} to format.{hint}")
        columns = [_column_of(key, values, formats.get(key)) for key, values in frame.items()]
        data = frame.set_axis([_flat_header(column) for column in columns], axis="columns")
        rows = list(frame.itertuples(index=False, name=None))
        return cls(name, columns, rows, caption=caption, notes=notes, data=data)

    def to_frame(self) -> pd.DataFrame:
        """The numbers behind the table.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> table = Table.from_frame("sites", pd.DataFrame({"Site": ["North"], "Risk": [0.125]}))
        >>> table.to_frame()["Risk"].tolist()
        [0.125]
        """
        if self.data is not None:
            return self.data.copy()
        group, records = "", []
        for row in self.rows:
            if isinstance(row, Group):
                group = plain(row.heading)
            else:
                records.append([group, *map(_exported, _cells(row))])
        frame = pd.DataFrame(records, columns=["group", *map(_flat_header, self.columns)])
        return frame if any(isinstance(row, Group) for row in self.rows) else frame.iloc[:, 1:]

    def to_csv(self) -> str:
        """The numbers behind the table, at full precision.

        Returns
        -------
        str

        Examples
        --------
        >>> table = Table.from_frame("sites", pd.DataFrame({"Site": ["North"], "Risk": [0.125]}))
        >>> table.to_csv().splitlines()
        ['Site,Risk', 'North,0.125']
        """
        return csv_text(self.to_frame())

    def to_markdown(self) -> str:
        """A pipe table with its caption and notes, for Quarto, R Markdown or pandoc.

        Returns
        -------
        str

        Examples
        --------
        >>> table = Table.from_frame("sites", pd.DataFrame({"Site": ["North"], "Risk": [0.125]}))
        >>> table.to_markdown().splitlines()[2]
        '| North | 0.125 |'
        """
        return fragments.exported(export_source(self))[f"{self.name}.md"]

    def to_latex(self) -> str:
        """A `table` environment that fits a page of the article class. It needs the booktabs package.

        Returns
        -------
        str

        Examples
        --------
        >>> table = Table.from_frame("sites", pd.DataFrame({"Site": ["North"], "Risk": [0.125]}))
        >>> "{tbl-sites}" in table.to_latex()
        True
        """
        return fragments.exported(export_source(self))[f"{self.name}.tex"]

    def __repr__(self) -> str:
        return f"<Table {self.name}: {len(self.rows)} rows, {len(self.columns)} columns>"

    def _repr_html_(self) -> str:
        return fragments.html(table_source(self))


def table_source(table: Table, attributes: str = "") -> Markdown:
    """The table in Quarto Markdown. Spans mark what a pipe table cannot say, for the filters to shape."""
    lines = [
        [_header_source(column) for column in table.columns],
        [_RULES[column.align] for column in table.columns],
        *(_row_source(row, table.columns) for row in table.rows),
    ]
    blocks = ["\n".join(f"| {' | '.join(line)} |" for line in lines)]
    if table.notes:
        blocks.append("\n\n".join(["::: {.table-notes}", *map(inline, table.notes), ":::"]))
    blocks.append(inline(table.caption or table.name))
    return Markdown("\n\n".join([f":::: {{#tbl-{table.name}{attributes}}}", *blocks, "::::"]))


def export_source(table: Table, cohort: str = "") -> Markdown:
    """The source of the table as a manuscript takes it. `cohort` gives it a second label, of its own."""

    def kept(cells: Sequence[object]) -> Iterator[object]:
        columns = iter(table.columns)
        for cell in cells:
            covered = islice(columns, cell.columns if isinstance(cell, Span) else 1)
            if count := sum(column.exported for column in covered):
                yield replace(cell, columns=count) if isinstance(cell, Span) else cell

    def narrowed(row: Sequence[object] | Row | Group) -> Sequence[object] | Row | Group:
        if isinstance(row, Group):
            return row
        return replace(row, cells=list(kept(row.cells))) if isinstance(row, Row) else list(kept(row))

    columns = [column for column in table.columns if column.exported]
    second_label = f" cohort-label=tbl-{table.name}-{slug(cohort)}" if cohort else ""
    source = table_source(replace(table, columns=columns, rows=list(map(narrowed, table.rows))), second_label)
    # A manuscript has its own references, and a narrower page, where an interval may need its own line.
    return Markdown(_BEFORE_INTERVAL.sub(" ", _CITATION_NUMBERS.sub("", str(source))))


def _cells(row: Sequence[object] | Row) -> list[object]:
    """One value for each column: a span is followed by empty text."""
    given = row.cells if isinstance(row, Row) else row
    return [
        part for cell in given for part in [cell, *[""] * (cell.columns - 1 if isinstance(cell, Span) else 0)]
    ]


def _header_source(column: Column) -> str:
    header = _shown(column.header)
    return f"{_marked(column.spanner, '.spanner')} {header}" if column.spanner else header


def _row_source(row: Sequence[object] | Row | Group, columns: Sequence[Column]) -> list[str]:
    if isinstance(row, Group):
        return [f"[{inline(row.heading)}]{{.row-group}}", *[""] * (len(columns) - 1)]
    shown = [_shown(cell, column.format) for cell, column in zip(_cells(row), columns, strict=True)]
    strong = isinstance(row, Row) and row.strong
    return [f"[{text}]{{.strong}}" if strong and text else text for text in shown]


def _marked(text: str | None, mark: str) -> str:
    return f"[{inline(text)}]{{{mark}}}" if text else ""


def _shown(cell: object, number_format: Format | None = None) -> str:
    if isinstance(cell, Span):
        return _marked(cell.text, f"columns={cell.columns}")
    if pd.isna(cell) is True:  # type: ignore[call-overload]
        return _MISSING
    if callable(number_format) and not isinstance(cell, str):
        cell = number_format(cell)
    elif isinstance(cell, Real) and not isinstance(cell, bool):
        cell = formatted(cell, number_format if isinstance(number_format, str) else None)
    return str(inline(cell))


def _column_of(key: object, values: "pd.Series[Any]", given: Format | None) -> Column:
    *above, header = (
        [str(level) for level in key if level != ""] or [""] if isinstance(key, tuple) else [str(key)]
    )
    numeric = pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)
    if given is None and pd.api.types.is_float_dtype(values):
        given = partial(never_false_zero, three_digits(map(float, values.dropna())))
    return Column(header, "right" if numeric else "left", spanner=", ".join(above) or None, format=given)


def _flat_header(column: Column) -> str:
    return ": ".join(plain(part) for part in (column.spanner, column.header) if part)


def _exported(cell: object) -> object:
    cell = cell.text if isinstance(cell, Span) else cell
    return plain(cell) if isinstance(cell, Markdown) else cell
