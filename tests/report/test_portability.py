"""What other systems, newer libraries and a host's threads do to a report."""

import shutil
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib as mpl
import numpy  # noqa: F401  (loads a BLAS)
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import calibreport as cr
from calibreport import InputError, _files
from calibreport._resources import bundled
from calibreport._threads import ONE_BLAS_THREAD, without_warnings
from calibreport.cli import terminal
from calibreport.report import Figure, Report, Section, pandoc
from calibreport.settings.options import Settings


def test_a_deprecation_is_no_fault_of_the_document():
    assert pandoc.run(["--self-contained", "--metadata=title:T", "--to=html"], "Text")
    with pytest.raises(InputError, match="Duplicate identifier"):
        pandoc.run(["--to=html"], "# A {#a}\n\n# B {#a}")


def test_templates_may_lie_in_a_folder_that_the_locale_cannot_spell(tmp_path, monkeypatch):
    own = shutil.copytree(bundled("templates"), tmp_path / "Malmö")
    monkeypatch.setenv("LC_ALL", "C")
    report = Report("T", [Section("a", "A", "$x^2$")], settings=Settings.parse({"templates": own}))
    (page,) = report.save(tmp_path / "out", format="html")
    assert "<math" in page.read_text(encoding="utf-8")


def test_a_brief_lock_and_a_failed_clean_up_do_not_fail_a_save(tmp_path, monkeypatch):
    replace, tried, staged = Path.replace, set(), []

    def locked_once(source, target):
        if (source, target) not in tried:
            tried.add((source, target))
            raise PermissionError(13, "in use")
        staged.append(source.parent.stat().st_mode)
        return replace(source, target)

    def locked(*_, **__):
        raise PermissionError(13, "in use")

    Report("T", files={"a.csv": "old"}).save(tmp_path / "out", format="none")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", locked_once)
        patch.setattr("os.unlink", locked)
        patch.setattr(_files, "_WAITS_IN_SECONDS", (0,))
        Report("T", files={"a.csv": "new"}).save(tmp_path / "out", format="none")
    assert (tmp_path / "out/a.csv").read_text() == "new"
    # Windows hands a private folder's access down to the files that are made in it.
    assert set(staged) == {(tmp_path / "out").stat().st_mode}


def test_figures_drawn_from_threads_are_those_of_a_serial_run(line, tmp_path):
    def svg(number):
        Figure("f", line).save(tmp_path / f"{number}.svg")
        return (tmp_path / f"{number}.svg").read_bytes()

    serial, before = svg(0), (dict(dict.items(mpl.rcParams)), list(warnings.filters))
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(svg, range(1, 7))) == {serial}
    assert (dict(dict.items(mpl.rcParams)), warnings.filters) == before


def test_plots_from_threads_leave_matplotlibs_settings_alone(tmp_path):
    curve = cr.estimators.roc(cr.Cohort.binary([0, 1, 0, 1]), cr.Prediction([0.1, 0.3, 0.4, 0.8], times=1))

    def png(number):
        cr.plots.roc(curve).save(tmp_path / f"{number}.png", dpi=40)
        return (tmp_path / f"{number}.png").read_bytes()

    serial, before = png(0), dict(dict.items(mpl.rcParams))
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(png, range(1, 9))) == {serial}
    assert dict(dict.items(mpl.rcParams)) == before


def test_overlapping_users_leave_blas_as_it_was():
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before = threads()
        with ONE_BLAS_THREAD:
            with ONE_BLAS_THREAD:
                pass
            assert threads() <= {1}
        assert threads() == before


def test_only_this_threads_warnings_are_ignored():
    with warnings.catch_warnings(record=True, action="always") as caught, without_warnings():
        warnings.warn("ours", stacklevel=1)
        other = threading.Thread(target=warnings.warn, args=["the host's"])
        other.start()
        other.join()
    assert [str(each.message) for each in caught] == ["the host's"]


@pytest.mark.parametrize(
    ("words", "hinted"),
    [(["--risk", "'risk_{t}'"], True), (["--risk='A", "b=c'"], True), (["--title", "Nurses'"], False)],
)
def test_single_quotes_that_a_shell_passed_on_are_pointed_out(words, hinted):
    assert ("double quotes" in terminal.quoting_hint(words)) == hinted
