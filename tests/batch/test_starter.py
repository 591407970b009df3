"""The study that `init` writes, run for real."""

import pytest
from browser import chromium, needs_chromium

from calibreport.cli import main
from calibreport.report import read_csv


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """After a run with its last cohort broken. To save time, only the first cohort gets a page."""
    folder = tmp_path_factory.mktemp("study")
    assert main(["init", str(folder)]) == 0
    (folder / "data" / "wave-1998.csv").write_text("time,status\n1,0\n2,1\n")
    text = (
        (folder / "study.yml").read_text().replace("format: [html, pdf]", "format: html\n  sections: cohort")
    )
    (folder / "study.yml").write_text(text.replace("in 1997\n", "in 1997\n    format: none\n"))
    assert main(["batch", str(folder / "study.yml")]) == 1
    return folder


def test_the_index_links_the_cohorts_and_gives_the_error(study):
    page = " ".join((study / "results" / "index.html").read_text(encoding="utf-8").split())
    assert 'href="wave-1995/report.html"' in page
    assert 'href="wave-1997/report.ipynb"' in page
    assert "1 of 3 cohorts failed" in page
    assert "risk_{t}" in page.partition("wave-1998:")[2][:300]
    assert read_csv(study / "results" / "pooled.csv")["cohorts"].tolist() == [2, 2, 2]


@needs_chromium
def test_the_index_works_in_a_browser(study):
    with chromium() as browser:
        browser.open(study / "results" / "index.html", 390)
        assert browser.faults() == []


def test_a_cohort_has_the_numbers_of_the_command_line(study, tmp_path):
    flags = ["--time", "time", "--event", "status", "--horizon", "10", "--risk", "Age, sex and FLC=risk_{t}"]
    flags += ["--competing-risk", "competing_{t}", "--format", "none", "--out", str(tmp_path)]
    assert main(["report", str(study / "data" / "wave-1997.csv"), *flags]) == 0
    assert (tmp_path / "estimates.csv").read_bytes() == (
        study / "results/wave-1997/estimates.csv"
    ).read_bytes()
    assert "image/" not in (study / "results/wave-1997/report.ipynb").read_text(encoding="utf-8")


def test_init_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "notes.txt").write_text("mine")
    assert main(["init", str(tmp_path)]) == main(["init", str(tmp_path)]) == 0
    (tmp_path / "study.yml").write_text("mine")
    (tmp_path / "_quarto.yml").unlink()
    assert main(["init", str(tmp_path)]) == main(["init", str(tmp_path / "notes.txt")]) == 2
    assert "already has its own study.yml" in capsys.readouterr().err
    assert (tmp_path / "study.yml").read_text() == (tmp_path / "notes.txt").read_text() == "mine"
    assert not (tmp_path / "_quarto.yml").exists()
