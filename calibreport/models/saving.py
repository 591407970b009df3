"""Writes a model file."""

import os
from collections.abc import Callable
from pathlib import Path

from ..data.table.column import quoted
from ..errors import InputError
from ..settings import limits, values
from ..settings.files import dump_yaml
from .fields import Definition

FORMAT_VERSION = 1


def save(definition: Callable[[Path], Definition], path: str | os.PathLike[str]) -> Path:
    """`definition` gives the model's keys, with paths from the file's folder."""
    file = file_path(path)
    if file.suffix.lower() not in (".yml", ".yaml"):
        raise InputError(f"A model file's name must end in .yml, which {file.name!r} does not.")
    text = dump_yaml({"version": FORMAT_VERSION} | definition(file.absolute().parent))
    content = f"# A risk model for calibreport. Use it with --model.\n{text}".encode()
    if len(content) > limits.YAML_BYTES:
        raise InputError(f"The model needs over {limits.YAML_BYTES:,} bytes. Give its baseline fewer times.")
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content)
    return file


def file_path(path: object) -> Path:
    try:
        return values.path(path)
    except ValueError:
        raise InputError(f"{quoted(path)} is not the path of a model file.") from None
