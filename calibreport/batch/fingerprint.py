"""A digest of everything that a cohort's report depends on."""

import hashlib
import json
import os
from collections.abc import Iterator
from pathlib import Path

from .._resources import bundled
from .._version import __version__
from ..errors import InputError
from ..settings.files import plain_options
from ..settings.safe_yaml import load_yaml
from ..settings.values import is_published
from ..settings.values import path as parse_path
from .study import Study, StudyCohort


class Fingerprints:
    """Goes by files' contents, never their dates, and reads each file once."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._digests: dict[Path, str] = {}

    def of(self, cohort: StudyCohort) -> str:
        """Raises `InputError` when one of the cohort's files cannot be read."""
        settings = cohort.settings
        models = [parse_path(file) for _, file in settings.model if not is_published(file)]
        parts = {
            "version": __version__,
            "notebook": self._study.notebook.content,
            # Paths are taken from the output folder, so that moving a whole study changes nothing.
            "settings": plain_options(settings, settings.out),
            "parameters": repr(cohort.parameters),
            "files": [self._file(path) for name, path in vars(settings).items() if _is_input(name, path)],
            "models": [self._file(model) for model in models],
            "named by models": [self._named(load_yaml(model), model.parent) for model in models],
            "named by parameters": self._named(dict(cohort.parameters), self._study.folder),
            "templates": self._templates(settings.templates),
        }
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()

    def _file(self, path: Path) -> str:
        if path not in self._digests:
            try:
                self._digests[path] = self._folder(path) if path.is_dir() else digest(path)
            except OSError as problem:
                raise InputError(f"Cannot read {path}: {problem.strerror}. Check the path.") from None
        return self._digests[path]

    def _folder(self, folder: Path) -> str:
        return json.dumps({name: self._file(folder / name) for name in files_in(folder)})

    def _named(self, document: object, folder: Path) -> list[str]:
        """The files, such as a table of rates, that a document's text values name."""
        # os.path.isfile, unlike Path.is_file, answers for any text, however long.
        return [self._file(folder / text) for text in _texts(document) if os.path.isfile(folder / text)]  # noqa: PTH113

    def _templates(self, own: Path | None) -> dict[str, str]:
        folders = [bundled("templates"), *([own] if own else [])]
        used = {name: folder / name for folder in folders for name in files_in(folder)}
        return {name: self._file(used[name]) for name in sorted(used) if not name.startswith("study/")}


def _is_input(option: str, value: object) -> bool:
    """Whether an option names a file to read, as those of the cohort and of its predictions do."""
    return isinstance(value, Path) and option not in ("out", "templates")


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_in(folder: Path) -> list[str]:
    """The files at any depth, by relative path, less hidden ones such as an editor's."""
    relative = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return sorted(path.as_posix() for path in relative if not any(part[0] == "." for part in path.parts))


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
