import pytest

from calibreport.report import Column, Figure, Group, Markdown, Report, Row, Section, Span, Table


def draw_line(figure):
    axes = figure.add_subplot()
    axes.plot([0, 1], [0, 1])
    axes.set(xlabel="Predicted", xticks=[0, 1], yticks=[0, 1])


def make_table():
    columns = [
        Column("Group", "left"),
        Column("Events", spanner="Observed"),
        Column("Risk", spanner="Observed", format=".1%"),
        Column("O/E", format=".2f"),
    ]
    rows = [
        Group("By age"),
        ["Young", 12, 0.031, 0.954],
        ["Old", Span("not estimable", 2), None],
        Group(""),
        Row(["All", 1234, 1 / 3, -1.5], strong=True),
    ]
    return Table("risks", columns, rows, caption="Risks by group.", notes=["A note."])


def make_report(title="A title"):
    summary = "See @tbl-risks, @fig-line, @eq-ratio, @sec-results, @sec-detail and @sec-extra."
    results = "The ratio is\n\n$$r = \\frac{O}{E}$$ {#eq-ratio}\n\n## Detail {#sec-detail}\n\nWith $k^2$."
    figure = Figure("line", draw_line, caption=Markdown("A *line*."), alt="A rising line.", height=2)
    sections = [
        Section("summary", "Summary", summary, summary=True),
        Section("extra", "Extra", "The end.", appendix=True),
        Section("cohort", "Cohort", "Some people."),
        Section("results", "Results", results, tables=[make_table()], figures=[figure]),
    ]
    return Report(title, sections, subtitle="A subtitle", authors=["A. One", "B. Two"])


@pytest.fixture
def line():
    return draw_line


@pytest.fixture
def table():
    return make_table()


@pytest.fixture
def report():
    return make_report()


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """A small report in every format."""
    out = tmp_path_factory.mktemp("saved")
    make_report().save(out, format="html,pdf,docx,qmd")
    return out
