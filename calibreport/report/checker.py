"""The sheet for an output checker: each file, the rule that was applied, and the smallest count behind it."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import pandas as pd

from ..errors import CalibreportWarning, listing
from .section import Section
from .spreadsheet import csv_text, for_excel

SHEET = "disclosure.csv"
_PROTECTED, _BY_HAND, _NO_DATA, _UNCHECKED = "protected", "check by hand", "no data", "NOT CHECKED"
_WITHOUT_DATA = ("settings.yml", "methods.bib", "_quarto.yml")
_NOT_FROM_RESULTS = "It holds something that was not made from protected results."
_OTHER_FILES = (
    "This sheet covers only the files above. A notebook shows protected results, but its own cells, and the "
    "error of one that failed, are not checked."
)


@dataclass(frozen=True, eq=False)
class Checked:
    """The `sections` and `files` that were made from protected results alone. All others are flagged.

    `smallest` gives the smallest count behind a table or figure by its name, and behind all of them for "".
    `doubts` are for the checker to look at by hand.
    """

    rule: str = ""
    sections: Sequence[Section] = ()
    files: Mapping[str, object] = field(default_factory=dict)
    smallest: Callable[[str], int | None] = lambda _: None
    doubts: Sequence[str] = ()

    def _unchecked(self, sections: Iterable[Section]) -> list[Section]:
        return [each for each in sections if each not in self.sections]

    def flagged(self, subtitle: str, sections: Iterable[Section]) -> str:
        """The subtitle, with the keys of any sections that were not checked."""
        keys = ", ".join(each.key for each in self._unchecked(sections))
        return ". ".join(filter(None, [subtitle, keys and f"Not checked for disclosure: {keys}"]))

    def sheet(
        self, names: Iterable[str], sections: Sequence[Section], files: Mapping[str, object], stem: str
    ) -> bytes:
        """`names` are all the files of the folder, and `files` those that were given beside the sections."""
        unchecked = self._unchecked(sections)
        own_files = [name for name, file in files.items() if self.files.get(name) is not file]
        if own := [*(f"the section {each.key!r}" for each in unchecked), *own_files]:
            message = f"Disclosure control has not checked {listing(own)}. {SHEET} flags the files concerned."
            warnings.warn(message, CalibreportWarning, stacklevel=3)
        own_items = {each.name for section in unchecked for each in section.tables}
        own_items |= {f"figure-{each.name}" for section in unchecked for each in section.figures}

        def row(name: str) -> tuple[str, str, str, int | None, str]:
            path, item = PurePosixPath(name), _item(name)
            is_document = path.stem == stem and name not in files and not item
            if name in own_files or item in own_items or (is_document and unchecked):
                return name, _UNCHECKED, "", None, _NOT_FROM_RESULTS
            if name in _WITHOUT_DATA or (name.startswith("_support/") and not item):
                return name, _NO_DATA, "", None, ""
            if not self.rule:
                return name, _UNCHECKED, "", None, " ".join(self.doubts) or _NOT_FROM_RESULTS
            note = f"Drawn from the numbers of tables/{item}.csv." * (path.parent.name == "figures")
            status = _BY_HAND if self.doubts else _PROTECTED
            return name, status, self.rule, self.smallest(item), " ".join(filter(None, [note, *self.doubts]))

        rows = [row(name) for name in sorted(names, key=lambda name: (name.count("/") > 0, name))]
        rows += [
            (SHEET, _PROTECTED if self.rule else _NO_DATA, self.rule, self.smallest(""), "This sheet."),
            (f".{stem}-files.json", _NO_DATA, "", None, "The files' checksums. It need not be released."),
            ("(any other file)", _UNCHECKED, "", None, _OTHER_FILES),
        ]
        table = pd.DataFrame(rows, columns=["file", "status", "rule", "smallest_count", "note"])
        return for_excel(csv_text(table.astype({"smallest_count": "Int64"})).encode())


def _item(file: str) -> str:
    """The name of the table in a file, or "figure-" and that of the figure; otherwise empty."""
    path = PurePosixPath(file)
    return f"figure-{path.stem}" if path.parent.name == "figures" else path.stem * (path.parts[0] == "tables")
