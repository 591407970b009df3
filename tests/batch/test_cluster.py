"""A real Dask scheduler with two worker processes, all on this machine's loopback."""

import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from studies import COPY, statuses, write_study

from calibreport import InputError
from calibreport.batch import run_study

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.filterwarnings("ignore::calibreport.CalibreportWarning")

# The first attempt at "south" names its worker, and waits to be killed with it.
STALL = """
import os, time
if out.endswith("south") and not Path("victim").exists():
    Path("new").write_text(os.environ["WORKER"])
    os.rename("new", "victim")
    time.sleep(120)
Path(out, "worker").write_text(os.environ["WORKER"])
"""
WORKER = """
import asyncio, os, sys
from distributed import Worker

async def serve():
    async with Worker(sys.argv[1], host="127.0.0.1", nthreads=1, dashboard_address="127.0.0.1:0") as worker:
        await worker.finished()

os.environ["WORKER"] = sys.argv[2]
asyncio.run(serve())
"""


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        local = distributed.LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        )
        address = stack.enter_context(local).scheduler_address
        workers = {}
        for name in ("a", "b"):
            command = [sys.executable, "-c", WORKER, address, name]
            workers[name] = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(workers[name].kill)
        local.wait_for_workers(2, timeout=120)
        yield address, workers


def test_the_cohort_of_a_killed_worker_is_redone_by_the_other(cluster, tmp_path):
    address, workers = cluster
    study = write_study(tmp_path, ["north", "south", "east"], cells=[COPY, STALL])
    (tmp_path / "2.csv").write_text("broken")
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run_study, study, scheduler=address)
        while not (tmp_path / "victim").exists() and not running.done():
            time.sleep(0.05)
        victim = (tmp_path / "victim").read_text()
        workers.pop(victim).kill()
        run = running.result()
    assert statuses(run) == {"north": "made", "south": "made", "east": "failed"}
    assert "the file is broken" in run.failed[0].error
    assert [(run.out / "south" / "worker").read_text()] == list(workers)
    assert run.comparison.pooled["cohorts"].tolist() == [2, 2, 2]


def test_an_address_where_nothing_answers_is_told_before_anything_is_written(tmp_path):
    import dask

    # The port stays ours, and refuses connections because it does not listen.
    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            run_study(write_study(tmp_path), scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert not (tmp_path / "results").exists()
