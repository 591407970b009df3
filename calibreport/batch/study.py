"""Reads `study.yml`, and checks all of it before anything runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from .._resources import bundled
from ..data.intake import check_settings
from ..errors import InputError, suggestion
from ..settings import limits
from ..settings.files import read_options, versioned_mapping
from ..settings.options import Settings, option_name
from ..settings.safe_yaml import Located, load_yaml
from ..settings.values import path as parse_path
from .names import check_name, folded
from .notebook_file import Notebook, read_notebook

_TOP_LEVEL = ("version", "title", "out", "notebook", "defaults", "cohorts")
_NOT_OPTIONS = ("name", "parameters")
_COHORT_EXAMPLE = "- {name: north, data: north.csv}"
_PROBLEMS_SHOWN = 10


@dataclass(frozen=True)
class StudyCohort:
    """`given` names the options that the study sets; `parameters` are those of a user's own notebook."""

    name: str
    settings: Settings
    given: frozenset[str]
    parameters: Mapping[str, object]


@dataclass(frozen=True)
class Study:
    """`options` are those that the study gives its own report."""

    folder: Path
    out: Path
    notebook: Notebook
    options: Mapping[str, object]
    cohorts: tuple[StudyCohort, ...]


def load_study(file: Path, notebook: Path | None, overrides: Mapping[str, object]) -> Study:
    """`notebook` and `overrides` come before the file's, and are relative to the working directory."""
    document = _top_level(file)
    folder = file.absolute().parent.resolve()
    flags = {option_name(name): value for name, value in overrides.items() if value is not None}
    own = read_options(document, file, skip=("notebook", "defaults", "cohorts"))
    own |= {name: flags.pop(name) for name in ("title", "out") if name in flags}
    out = (Settings.parse(own).out or folder / "results").resolve()
    defaults = _options(document["defaults"], file, skip=("parameters",))
    reader = _CohortReader(file, out, read_notebook(notebook or _notebook(document, file)), defaults, flags)
    cohorts = reader.read_all(document["cohorts"])
    titled = {"title": own["title"]} if own.get("title") else {}
    return Study(folder, out, reader.notebook, defaults | flags | titled, cohorts)


def _top_level(file: Path) -> Located:
    document = versioned_mapping(file, f"cohorts: [{_COHORT_EXAMPLE[2:]}]", options_under="defaults")
    for key in document:
        if key not in _TOP_LEVEL:
            hint = suggestion(str(key), _TOP_LEVEL) or " Options go under 'defaults' or a cohort."
            raise InputError(f"{file}, line {document.lines[key]}: a study has no {key!r}.{hint}")
    document["defaults"] = document.get("defaults") or Located()
    if not isinstance(document["defaults"], Located):
        raise InputError(f"{file}, line {document.lines['defaults']}: 'defaults' must hold names and values.")
    cohorts = document.get("cohorts")
    if not cohorts or not isinstance(cohorts, list) or not all(isinstance(c, Located) and c for c in cohorts):
        raise InputError(f"{file} must list its cohorts under 'cohorts:', each as in '{_COHORT_EXAMPLE}'.")
    if len(cohorts) > limits.COHORTS:
        raise InputError(f"{file} has {len(cohorts):,} cohorts; the limit is {limits.COHORTS:,}.")
    return document


def _notebook(document: Located, file: Path) -> Path:
    if document.get("notebook") is None:
        return bundled("notebooks") / "validation.ipynb"
    try:
        return file.parent / parse_path(document["notebook"])
    except ValueError:
        raise InputError(f"{file}, line {document.lines['notebook']}: 'notebook' must be a path.") from None


def _options(written: Located, file: Path, skip: tuple[str, ...]) -> dict[str, object]:
    if "out" in written:
        raise InputError(
            f"{file}, line {written.lines['out']}: put 'out' at the top of the file, not indented. "
            "Each cohort's folder is made inside it."
        )
    return read_options(written, file, skip=skip)


class _CohortReader:
    def __init__(
        self, file: Path, out: Path, notebook: Notebook, defaults: dict[str, object], flags: dict[str, object]
    ) -> None:
        self.notebook = notebook
        self._file, self._out, self._defaults, self._flags = file, out, defaults, flags
        self._taken: dict[str, str] = {}
        # A notebook's own parameters have no parser, so they need YAML's numbers and truth values.
        self._typed = load_yaml(file)

    def read_all(self, entries: list[Located]) -> tuple[StudyCohort, ...]:
        cohorts, problems = [], []
        for entry, typed in zip(entries, self._typed["cohorts"], strict=True):
            try:
                cohorts.append(self._read(entry, typed))
            except InputError as problem:
                problems.append(str(problem))
        if len(problems) > 1:
            shown = "".join(f"\n  {problem}" for problem in problems[:_PROBLEMS_SHOWN])
            raise InputError(f"{len(problems):,} cohorts have a mistake, so nothing was run:{shown}")
        if problems:
            raise InputError(problems[0])
        return tuple(cohorts)

    def _read(self, entry: Located, typed: Mapping[str, object]) -> StudyCohort:
        options = self._defaults | _options(entry, self._file, _NOT_OPTIONS) | self._flags
        given = {name: value for name, value in options.items() if value is not None}
        place = f"{self._file}, line {min(entry.lines.values())}"
        try:
            name = self._name(entry.get("name"))
            place += f", cohort {name!r}"
            settings = Settings.parse({"cohort_name": name} | given | {"out": self._out / name})
            if settings.data is None:
                raise InputError("give its file, as in 'data: north.csv'.")
            check_settings(settings)
            if settings.templates and not settings.templates.is_dir():
                raise InputError(f"there is no templates folder {settings.templates}. Check the path.")
            parameters = _parameters(self._typed.get("defaults") or {}) | _parameters(typed)
            self.notebook.check_takes(options=[*given, "out"], own=parameters)
        except InputError as problem:
            raise InputError(f"{place}: {problem}") from None
        return StudyCohort(name, settings, frozenset({*given, "cohort_name", "out"}), parameters)

    def _name(self, name: object) -> str:
        if not isinstance(name, str):
            raise InputError(f"a cohort needs a name, as in '{_COHORT_EXAMPLE}'.")
        check_name(name)
        if folded(name) in self._taken:
            raise InputError(f"{name!r} and {self._taken[folded(name)]!r} would share a folder. Rename one.")
        self._taken[folded(name)] = name
        if (self._out / name).is_symlink():
            raise InputError(
                f"{self._out / name} is a link, which could lead out of the output folder. Remove it."
            )
        return name


def _parameters(written: Mapping[str, object]) -> dict[str, object]:
    parameters = written.get("parameters") or {}
    if not isinstance(parameters, dict):
        raise InputError("'parameters' must hold names and values.")
    return parameters
