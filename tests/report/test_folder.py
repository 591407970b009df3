"""An earlier report stays whole, and nobody else's file is touched."""

import json
from pathlib import Path

import pytest

from calibreport import CalibreportWarning, InputError
from calibreport.report import Figure, Report, Section

OLD = {"estimates.csv": "old", "tables/a.csv": "old a", "gone/b.csv": "old b"}
NEW = {"estimates.csv": "new", "tables/a.csv": "new a", "tables/c.csv": "new c"}


def save(out, files, **options):
    Report("T", files=files).save(out, format="none", **options)


def contents(out):
    files = [path for path in out.rglob("*") if path.is_file() and not path.name.endswith("-files.json")]
    return {path.relative_to(out).as_posix(): path.read_text() for path in files}


def test_a_second_run_replaces_only_its_own_files(tmp_path):
    save(tmp_path, OLD)
    (tmp_path / "tables/mine.csv").write_text("mine")
    save(tmp_path, NEW)
    assert contents(tmp_path) == NEW | {"tables/mine.csv": "mine"}
    assert not (tmp_path / "gone").exists()


def test_an_edited_file_is_neither_deleted_nor_overwritten(tmp_path):
    save(tmp_path, OLD)
    (tmp_path / "gone/b.csv").write_text("edited")
    save(tmp_path, NEW)
    (tmp_path / "tables/a.csv").write_text("edited")
    with pytest.raises(InputError, match=r"would overwrite tables/a\.csv"):
        save(tmp_path, OLD | {"gone/b.csv": "edited"})
    assert contents(tmp_path) == NEW | {"gone/b.csv": "edited", "tables/a.csv": "edited"}


def test_the_input_is_never_overwritten(tmp_path):
    save(tmp_path, OLD)
    with pytest.raises(InputError, match=r"would overwrite estimates\.csv"):
        save(tmp_path, NEW, inputs=[tmp_path / "tables/../estimates.csv"])
    assert contents(tmp_path) == OLD


def test_the_users_settings_file_stays(tmp_path):
    (tmp_path / "settings.yml").write_text("mine")
    with pytest.warns(CalibreportWarning, match=r"settings\.used\.yml"):
        save(tmp_path, {"settings.yml": "ours"})
    assert contents(tmp_path) == {"settings.yml": "mine", "settings.used.yml": "ours"}


@pytest.mark.parametrize("step", range(8))
def test_an_interrupt_at_any_step_leaves_the_earlier_report(tmp_path, monkeypatch, step):
    save(tmp_path, OLD)
    replace, calls = Path.replace, iter(range(100))

    def interrupted(source, target):
        if next(calls) == step:
            raise KeyboardInterrupt
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", interrupted)
        with pytest.raises(KeyboardInterrupt):
            save(tmp_path, NEW)
    assert contents(tmp_path) == OLD
    save(tmp_path, NEW)
    assert contents(tmp_path) == NEW


def test_a_failed_drawing_leaves_the_earlier_report(tmp_path):
    save(tmp_path, OLD)
    with pytest.raises(ZeroDivisionError):
        Report("T", [Section("a", figures=[Figure("f", lambda _: 1 / 0)])], files=NEW).save(tmp_path)
    assert contents(tmp_path) == OLD


def test_a_file_in_the_folders_place_is_named(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError, match="--out"):
        save(tmp_path / "out", NEW)
    assert contents(tmp_path) == {"out": "mine"}


@pytest.mark.parametrize("name", ["../x", "/x", "a/../../x", "C:x", "a\\b", ""])
def test_no_file_leaves_the_folder(tmp_path, name):
    with pytest.raises(InputError, match="outside the output folder"):
        save(tmp_path / "out", {name: "x"})


def test_a_manifest_cannot_name_files_outside(tmp_path):
    save(tmp_path, {"victim": "x"})
    checksum = json.loads((tmp_path / ".report-files.json").read_text())["files"]["victim"]
    (tmp_path / "out").mkdir()
    (tmp_path / "out/.report-files.json").write_text(json.dumps({"files": {"../victim": checksum}}))
    save(tmp_path / "out", {})
    assert contents(tmp_path) == {"victim": "x"}
