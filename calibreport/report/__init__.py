"""Reports: sections of prose, tables and figures, written as HTML, PDF, Word or a Quarto project."""

from .figure import Figure
from .markdown import Markdown
from .report import Report
from .section import Section
from .spreadsheet import read_csv, write_csv
from .table import Column, Group, Row, Span, Table

__all__ = [
    "Column",
    "Figure",
    "Group",
    "Markdown",
    "Report",
    "Row",
    "Section",
    "Span",
    "Table",
    "read_csv",
    "write_csv",
]
