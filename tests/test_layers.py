"""The source keeps to the layers that CONTRIBUTING.md lists, and to its rules for folders and classes."""

import ast
import re
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MOST_FILES = 25


class Source:
    """The modules of the package in ``root``, by dotted name, and what each imports from the package."""

    def __init__(self, root):
        self.trees, self.folders = {}, {}
        for path in sorted((root / "calibreport").rglob("*.py")):
            parts = path.relative_to(root).with_suffix("").parts
            module = ".".join(parts).removesuffix(".__init__")
            self.trees[module] = ast.parse(path.read_text(encoding="utf-8"))
            self.folders[module] = ".".join(parts[:-1])
        self.imports = sorted(
            (module, imported)
            for module in self.trees
            for imported in set(self._imported_by(module))
            if imported in self.trees
        )

    def _imported_by(self, module):
        """Imports inside functions and those for type checking count too."""
        for node in ast.walk(self.trees[module]):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), self.folders[module])
                for alias in node.names:
                    submodule = f"{origin}.{alias.name}"
                    yield submodule if submodule in self.trees else origin


def listed_layers():
    """The names in the first column of the table of layers, from the top."""
    page = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    table = page.split("## Layers")[1].split("\n## ")[0]
    return re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|(.*?)\|", table, re.MULTILINE)))


def layer_of(module):
    """The package's own ``__init__`` and ``__main__`` are the top, and its private modules the bottom."""
    name = module.partition(".")[2].partition(".")[0]
    if name in ("", "__main__"):
        return "top"
    return "bottom" if name == "errors" or name.startswith("_") else name


def upward_imports(source):
    depth = ["top", *listed_layers(), "bottom"].index
    return [(a, b) for a, b in source.imports if depth(layer_of(a)) > depth(layer_of(b))]


def circle_of_packages(source):
    """Folders side by side that import each other, at any depth, directly or through others; or none."""
    needs = defaultdict(set)
    for importer, imported in source.imports:
        ours, theirs = source.folders[importer].split("."), source.folders[imported].split(".")
        for length in range(1, min(len(ours), len(theirs)) + 1):
            if ours[:length] != theirs[:length]:
                needs[".".join(ours[:length])].add(".".join(theirs[:length]))
                break
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return set(error.args[1])
    return set()


def shared_class_names(source):
    nodes = (node for tree in source.trees.values() for node in ast.walk(tree))
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    return [name for name, count in names.items() if count > 1]


def crowded_folders(root):
    files = Counter(path.parent for path in root.rglob("*") if path.is_file())
    return [folder for folder, count in files.items() if count > MOST_FILES and folder.name != "__pycache__"]


@pytest.fixture(scope="module")
def source():
    return Source(ROOT)


def test_the_table_lists_each_layer_once(source):
    assert sorted(listed_layers()) == sorted(
        {layer_of(module) for module in source.trees} - {"top", "bottom"}
    )


def test_no_import_goes_up_the_layers(source):
    assert upward_imports(source) == []


def test_no_packages_import_each_other_in_a_circle(source):
    assert circle_of_packages(source) == set()


def test_no_two_classes_share_a_name(source):
    assert shared_class_names(source) == []


@pytest.mark.parametrize("folder", ["benchmarks", "calibreport", "docs", "templates", "tests", "tools"])
def test_no_folder_is_crowded(folder):
    assert crowded_folders(ROOT / folder) == []


def invented(root, files):
    for name, text in files.items():
        path = root / "calibreport" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return Source(root)


@pytest.mark.parametrize(
    ("file", "text", "imported"),
    [
        ("data/low.py", "import calibreport.plots.high", "calibreport.plots.high"),
        ("data/low.py", "from calibreport.plots.high import draw", "calibreport.plots.high"),
        ("data/__init__.py", "from ..plots import high", "calibreport.plots.high"),
        ("data/low.py", "def late():\n    from .. import validate", "calibreport"),
        ("settings/low.py", "from .. import data", "calibreport.data"),
        ("_private.py", "from .data import Cohort", "calibreport.data"),
    ],
)
def test_an_upward_import_is_found(tmp_path, file, text, imported):
    allowed = {"__init__.py": "", "data/__init__.py": "", "plots/high.py": "from .. import data"}
    assert [found for _, found in upward_imports(invented(tmp_path, allowed | {file: text}))] == [imported]


def test_a_circle_within_a_layer_is_found(tmp_path):
    files = {
        "data/a/one.py": "from ..b.inner import one",
        "data/b/inner/one.py": "from ...c import one",
        "data/c/one.py": "",
        "data/c/two.py": "from ..a import one",
    }
    assert circle_of_packages(invented(tmp_path, files)) == {f"calibreport.data.{name}" for name in "abc"}


def test_a_shared_class_name_is_found(tmp_path):
    files = {"a.py": "class Table: ...\nclass Row: ...", "b/c.py": "class Table: ..."}
    assert shared_class_names(invented(tmp_path, files)) == ["Table"]


def test_a_crowded_folder_is_found(tmp_path):
    invented(
        tmp_path, {f"{name}/{n}.py": "" for name, size in [("full", 25), ("over", 26)] for n in range(size)}
    )
    assert crowded_folders(tmp_path) == [tmp_path / "calibreport" / "over"]
