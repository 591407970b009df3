"""Runs the pandoc of the pypandoc-binary wheel on a document."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from ..errors import InputError
from .templates import Templates

_FAULT_IN_DOCUMENT = re.compile(r"^(?:calibreport: |\[WARNING\] )(.*(?:\n  .*)*)", re.MULTILINE)


@cache
def _program() -> str:
    """The wheel's own pandoc, whatever other version is installed."""
    package = find_spec("pypandoc")
    folder = Path(package.origin).parent if package and package.origin else Path()
    program = folder / "files" / ("pandoc.exe" if sys.platform == "win32" else "pandoc")
    if program.is_file():
        return str(program)
    import pypandoc

    return str(pypandoc.get_pandoc_path())


def run(arguments: Sequence[str], source: str = "", folder: Path | None = None) -> bytes:
    """Pandoc's output. What it or a filter finds wrong with the document is an `InputError`."""
    with tempfile.TemporaryDirectory() as empty:
        # An empty data folder keeps the user's pandoc defaults out. A large nursery is faster.
        command = [_program(), "+RTS", "-A32m", "-RTS", f"--data-dir={empty}", *arguments]
        done = subprocess.run(command, input=source.encode(), capture_output=True, cwd=folder or empty)
    said = done.stderr.decode(errors="replace").replace("\r", "")
    if fault := _FAULT_IN_DOCUMENT.search(said):
        raise InputError(f"The report's text has a fault. {' '.join(fault[1].split())}")
    if done.returncode:
        raise RuntimeError(f"pandoc failed with status {done.returncode}: {said}")
    return done.stdout


def convert(
    source: str,
    to: str,
    templates: Templates,
    filters: Sequence[str],
    options: Sequence[str] = (),
    folder: Path | None = None,
) -> bytes:
    """The document in another format, through the shared filters and then the given ones."""
    paths = [templates.path(f"filters/{name}.lua").resolve() for name in ("structure", "crossref", *filters)]
    arguments = ["--from=markdown", f"--to={to}", "--wrap=none", "--eol=lf", "--output=-", *options]
    try:
        return run([*arguments, *(f"--lua-filter={path}" for path in paths)], source, folder)
    except RuntimeError as problem:
        if templates.overrides("filters") or templates.overrides(to):
            raise InputError(f"The report cannot be made with your templates: {problem}") from None
        raise
