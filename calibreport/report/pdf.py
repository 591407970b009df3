"""The PDF, set by the Typst of the typst wheel."""

import shutil
from pathlib import Path

from ..errors import InputError
from . import fonts, pandoc
from .templates import Templates

LIBRARIES = ("typst/elements.typ", "typst/tables.typ")


def markup(source: str, templates: Templates) -> bytes:
    template = templates.path("typst/page.typ").resolve()
    return pandoc.convert(source, "typst", templates, ["typst"], [f"--template={template}"])


def document(markup: bytes, fallback_fonts: list[str], templates: Templates, folder: Path) -> bytes:
    """`folder` holds the figures. System fonts stay out, so that the pages are the same on every machine."""
    import typst

    (folder / "main.typ").write_bytes(markup)
    for name in LIBRARIES:
        (folder / Path(name).name).write_bytes(templates.text(name).encode())
    (folder / "fonts").mkdir()
    for number, file in enumerate([fonts.bundled_file(), *map(Path, fallback_fonts)]):
        shutil.copyfile(file, folder / "fonts" / f"{number}{file.suffix}")
    try:
        return typst.compile(
            folder / "main.typ", root=folder, font_paths=[folder / "fonts"], ignore_system_fonts=True
        )
    except typst.TypstError as problem:
        if templates.overrides("typst"):
            raise InputError(f"Typst cannot set the PDF with your templates: {problem.diagnostic}") from None
        raise
