import json
import os
import signal
import subprocess
import sys
import time

import pytest
from studies import COPY, DECLARED, statuses, write_study

from calibreport.batch import run_study
from calibreport.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::calibreport.CalibreportWarning")

# Each cohort waits for the other, so this ends well only if they run at the same time.
MEET = """
import json, os, sys, time

Path(out, "seen.json").write_text(json.dumps([sys.executable, os.getcwd(), extra]))
deadline = time.monotonic() + 120
while len(list(Path(out).parent.glob("*/seen.json"))) < 2:
    assert time.monotonic() < deadline
    time.sleep(0.05)
"""


def test_cohorts_run_side_by_side_in_this_interpreter(tmp_path, monkeypatch):
    registered = tmp_path / "jupyter" / "kernels" / "python3"
    registered.mkdir(parents=True)
    (registered / "kernel.json").write_text(json.dumps({"argv": ["no-such-python"], "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    folder = tmp_path / "a {study}"
    folder.mkdir()
    extra = {"number": 0.5, "text": '"{x}" \\ Malmö\n', "flag": False}
    cohorts = [{"name": name, "parameters": {"extra": extra}} for name in ("Malmö & {co}", "south")]
    run = run_study(
        write_study(folder, cohorts, cells=[COPY, MEET], parameters=f"extra = {DECLARED}"), jobs=2
    )
    assert statuses(run) == {"Malmö & {co}": "made", "south": "made"}
    assert json.loads((run.out / "south" / "seen.json").read_text()) == [sys.executable, str(folder), extra]
    assert (run.out / "Malmö & {co}" / "report.ipynb").is_file()


def test_a_failure_stops_no_other_and_a_second_run_redoes_only_what_is_due(tmp_path, capsys):
    study, out = write_study(tmp_path, ["north", "south", "east"]), tmp_path / "results"
    south, east = ((tmp_path / name).read_text() for name in ("1.csv", "2.csv"))
    (tmp_path / "2.csv").unlink()
    first = run_study(study)
    assert statuses(first) == {"north": "made", "south": "made", "east": "failed"}
    assert "2.csv" in first.failed[0].error

    (tmp_path / "1.csv").write_text("broken")
    (tmp_path / "2.csv").write_text(east)
    assert main(["batch", str(study)]) == 1
    told = capsys.readouterr()
    assert "1 made, 1 unchanged, 1 failed" in told.out
    assert "south failed: Cell 3 of the notebook raised ValueError: the file is broken" in told.err
    # Its earlier report stays, but is no longer pooled.
    assert (out / "south" / "estimates.csv").read_text() == south
    assert (out / "south" / "failed.ipynb").is_file()
    assert "south" not in (out / "estimates.csv").read_text()

    (tmp_path / "1.csv").write_text(south)
    (out / "north" / "report.ipynb").unlink()
    assert statuses(run_study(study)) == {"north": "made", "south": "made", "east": "unchanged"}
    assert not (out / "south" / "failed.ipynb").exists()
    assert main(["batch", str(study)]) == 0
    assert "0 made, 3 unchanged, 0 failed" in capsys.readouterr().out

    shorter = write_study(tmp_path, ["north"])
    assert set(run_study(shorter).comparison.estimates["cohort"]) == {"north"}
    assert statuses(run_study(shorter, force=True)) == {"north": "made"}


def test_a_kernel_that_dies_or_saves_nothing_is_reported(tmp_path):
    cell = "import os\nif out.endswith('north'):\n    os._exit(1)"
    run = run_study(write_study(tmp_path, cells=[cell]))
    assert statuses(run) == {"north": "failed", "south": "made"}
    assert "Python stopped" in run.failed[0].error
    assert [caution.code for caution in run.comparison.cautions] == ["no_estimates"]


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_an_interrupted_study_leaves_no_kernel_and_resumes(tmp_path):
    wait = """
import os, time
if out.endswith("south") and not Path("pid").exists():
    Path("new").write_text(str(os.getpid()))
    os.rename("new", "pid")
    time.sleep(120)
"""
    study = write_study(tmp_path, cells=[COPY, wait])
    with subprocess.Popen(
        [sys.executable, "-m", "calibreport", "batch", study, "--jobs", "1"],
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would hand down a SIGINT that is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        while not (tmp_path / "pid").exists() and command.poll() is None:
            time.sleep(0.05)
        command.send_signal(signal.SIGINT)
        told = command.communicate(timeout=60)[1]
    assert command.returncode == 130, told
    assert "Traceback" not in told
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)
    assert statuses(run_study(study)) == {"north": "unchanged", "south": "made"}
