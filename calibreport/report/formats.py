"""Turns the document into the files of each format."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from ..settings.options import Settings
from . import fonts, fragments, pandoc, pdf, word
from .document import Document
from .embedding import embed_figures
from .figure import Figure, Picture, all_pictures, asked_pictures
from .table import export_source
from .templates import Templates

_SUPPORT = "_support"
_QUARTO_SUPPORT = (
    "filters/structure.lua",
    "filters/html.lua",
    "filters/typst.lua",
    "filters/word.lua",
    "html/content.css",
    "quarto/quarto.typ",
    *pdf.LIBRARIES,
)


def html_page(source: str, templates: Templates) -> str:
    """The page, still without its figures."""
    style = templates.text("html/page.css") + templates.text("html/content.css")
    options = ["--toc", "--toc-depth=2"]
    page = pandoc.convert(source, "html", templates, ["html"], options, template="html/page.html").decode()
    return page.replace("</head>", f"<style>\n{style}</style>\n</head>", 1)


def render(document: Document, settings: Settings, templates: Templates, stem: str) -> dict[str, bytes]:
    """The files of the formats that the settings ask for, with the figures and the tables' exports."""
    source, formats = document.source, settings.format
    with ThreadPoolExecutor(3) as pool:
        # Pandoc works beside the drawing, and the HTML waits so that it can run beside Typst.
        exports = pool.submit(table_exports, document, settings)
        markup = pool.submit(pdf.markup, source, templates) if "pdf" in formats else None
        page = None if markup else pool.submit(html_page, source, templates)
        foreign = fonts.not_bundled(source) if markup else frozenset()
        files, support, lacking = _draw(document, settings)
        made: dict[str, Future[bytes]] = {}
        if markup:
            lacking |= fonts.nowhere(foreign)
            fallbacks = fonts.system_files(foreign)
            made["pdf"] = pool.submit(pdf.document, markup.result(), fallbacks, templates, support)
        if "docx" in formats:
            made["docx"] = pool.submit(word.document, source, templates, support)
        # HTML is made in any case: it checks the cross-references.
        html = page.result() if page else html_page(source, templates)
        if "html" in formats:
            svg_files = {Path(name).stem: file for name, file in support.items() if name.endswith(".svg")}
            files[f"{stem}.html"] = embed_figures(html, svg_files).encode()
        if "qmd" in formats:
            files |= support | quarto_project(source, templates, stem)
        files |= exports.result()
        files |= {f"{stem}.{format}": job.result() for format, job in made.items()}
    fonts.warn_of(lacking)
    return files


def _needed(figure: Figure, settings: Settings) -> list[Picture]:
    """The pictures that go into the documents."""
    users = {
        Picture("svg", figure.width): {"html", "pdf", "qmd"},
        Picture("png", figure.width, settings.dpi): {"docx", "qmd"},
    }
    return [picture for picture, formats in users.items() if formats.intersection(settings.format)]


def _draw(document: Document, settings: Settings) -> tuple[dict[str, bytes], dict[str, bytes], set[str]]:
    """The figure files that were asked for, those that the documents need, and characters with no font."""
    files: dict[str, bytes] = {}
    support: dict[str, bytes] = {}
    lacking: set[str] = set()
    wanted = {
        each: [*_needed(each, settings), *asked_pictures(each, settings)]
        for each in document.figures.values()
    }
    for figure, drawn in all_pictures(wanted).items():
        name, asked, needed = figure.name, asked_pictures(figure, settings), _needed(figure, settings)
        files |= {f"figures/{name}.{each.format}": drawn[each].content for each in asked}
        support |= {f"{_SUPPORT}/figures/{name}.{each.format}": drawn[each].content for each in needed}
        lacking.update(*(each.lacking for each in drawn.values()))
    return files, support, lacking


def table_exports(document: Document, settings: Settings) -> dict[str, bytes]:
    """Each table in Markdown and LaTeX, for a manuscript."""
    tables, templates = list(document.tables.values()), document.templates
    if name := settings.cohort_name:
        captions = (
            templates.render("export-caption.j2", caption=each.caption or each.name, cohort=name)
            for each in tables
        )
        tables = [replace(each, caption=caption) for each, caption in zip(tables, captions, strict=True)]
    cohort = name or (settings.data.name.partition(".")[0] if settings.data else "")
    source = "\n\n".join(export_source(table, cohort) for table in tables)
    exports = fragments.exported(source, templates) if source else {}
    return {f"tables/{name}": text.encode() for name, text in exports.items()}


def quarto_project(source: str, templates: Templates, stem: str) -> dict[str, bytes]:
    project = templates.text("quarto/_quarto.yml").replace("STEM", stem)
    return {
        f"{stem}.qmd": source.encode(),
        "_quarto.yml": project.encode(),
        f"{_SUPPORT}/reference.docx": word.reference(templates),
        **{f"{_SUPPORT}/{Path(name).name}": templates.text(name).encode() for name in _QUARTO_SUPPORT},
    }
