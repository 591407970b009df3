"""Runs the examples of the README and of each page in docs/, in order, in an empty folder.

A page's `python` blocks share their names, and so do its `r` blocks.
A `yaml` block whose first line is `# NAME.yml` becomes that file.
The Python cells of a Quarto document in a `text` block are run too.
An `sh` block that installs the product or runs its tests is left to `.ci/run`.
"""

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(`{3,})([^\n`]*)\n(.*?)^\1$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"# ([\w./-]+\.ya?ml)\b")
SETS_UP = re.compile(r"^(git clone|pip|python3? -m (pip|venv|pytest)|(bash )?\.ci/run)\b", re.MULTILINE)
SLOW = ("r.md", "tutorial.md")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_examples(page):
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        language, code = block[2].strip(), block[3]
        line = text.count("\n", 0, block.start(3))
        if language == "python":
            exec(compile("\n" * line + code, str(page), "exec"), names)
        elif language == "r":
            run_r(code, f"{page.name}, line {line}")
        elif language == "yaml" and (named := FILE_NAME.match(code)):
            Path(named[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(named[1]).write_text(code, encoding="utf-8")
        elif language == "sh" and not SETS_UP.search(code):
            run_shell(code, f"{page.name}, line {line}")
        elif language == "text":
            for cell in BLOCK.finditer(code):
                if cell[2] == "{python}":
                    exec(cell[3], names)


def run_r(code, place):
    rscript = shutil.which("Rscript") or pytest.skip("needs R")
    Path(".block.R").write_text(code, encoding="utf-8")
    program = 'if (file.exists(".image")) load(".image"); library(survival); '
    program += 'source(".block.R"); save.image(".image")'
    done = subprocess.run([rscript, "-e", program], capture_output=True, text=True)
    if "there is no package called" in done.stderr:
        pytest.skip(done.stderr)
    assert done.returncode == 0, f"{place}:\n{code}\n{done.stdout}{done.stderr}"


def run_shell(code, place):
    bash = shutil.which("bash") or pytest.skip("needs bash")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        [bash, "-euo", "pipefail", "-c", code],
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, f"{place}:\n{code}\n{done.stdout}{done.stderr}"


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in SLOW)) for page in PAGES],
)
@pytest.mark.filterwarnings("ignore::calibreport.CalibreportWarning")
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    run_examples(page)


@pytest.mark.parametrize(
    ("language", "code"),
    [
        ("python", "assert 1 == 2"),
        ("sh", "false\ntrue"),
        pytest.param("r", "stopifnot(FALSE)", marks=pytest.mark.slow),
    ],
)
def test_a_failing_example_is_noticed(language, code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = tmp_path / "page.md"
    page.write_text(f"Text\n\n```{language}\n{code}\n```\n")
    with pytest.raises(AssertionError):
        run_examples(page)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_within_the_project_resolve(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for file, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
