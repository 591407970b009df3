"""Runs each piece of work in fresh processes, and keeps what it printed."""

import os
import subprocess
import sys
import time
from functools import cache, cached_property
from pathlib import Path

import pandas as pd

from .cohorts import HORIZON, OPTIONS, write_cohort

CHECKOUT = Path(__file__).parents[2]
FIRST_RELEASE = "0f09870"


class Runs:
    """Each piece of work runs once in each of the `rounds`. `rows` is the size of the large cohort."""

    def __init__(self, folder, repeats, rows):
        self.folder, self.repeats, self.rows, self._run = folder, repeats, rows, cache(self._process)

    def rounds(self):
        """The machine's speed drifts, so the two sides of a ratio take turns."""
        for number in range(self.repeats):
            self._run.cache_clear()
            yield number

    def file(self, size, name="cohort.parquet"):
        path = self.folder / str(size) / name
        if not path.exists():
            write_cohort(size, path)
        return path

    def python(self, work, *arguments, size=None, file="cohort.parquet", source=CHECKOUT):
        command = (sys.executable, "-m", "benchmarks.speed.work", work, self.file(size or self.rows, file))
        return self._run(*command, *arguments, source=source)

    def r(self, work, size=None, file="cohort.csv"):
        script = Path(__file__).with_name("peers.R")
        return self._run("Rscript", script, work, self.file(size or self.rows, file), HORIZON)

    def command(self, *words, source=CHECKOUT):
        """The seconds of a whole `calibreport` process."""
        return self._run(
            sys.executable, "-m", "calibreport", *words, source=source, quiet=True
        ).process_seconds

    def report(self, size, *more, source=CHECKOUT):
        flags = [word for name, value in OPTIONS.items() for word in (f"--{name.replace('_', '-')}", value)]
        out = self.folder / f"report-{size}{''.join(more)}{'' if source == CHECKOUT else '-then'}"
        return self.command(
            "report", self.file(size, "cohort.csv"), *flags, *more, "--out", out, source=source
        )

    @cached_property
    def first_release(self):
        """Its source, from the repository's history. It runs on the libraries that are installed now."""
        folder = self.folder / "first-release"
        folder.mkdir()
        parts = ["calibreport", "templates", "notebooks", "_quarto.yml"]
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, *parts], cwd=CHECKOUT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
        return folder

    def _process(self, *command, source=CHECKOUT, quiet=False):
        # As in an installed copy, Python keeps what it has compiled.
        environment = os.environ | {"PYTHONPATH": str(CHECKOUT), "PYTHONDONTWRITEBYTECODE": ""}
        start = time.perf_counter()
        done = subprocess.run(
            list(map(str, command)), capture_output=True, text=True, cwd=source, env=environment
        )
        if done.returncode:
            sys.exit(done.stderr or f"{command} was killed.")
        values = {} if quiet else dict(map(str.split, done.stdout.splitlines()))
        return pd.Series(values | {"process_seconds": time.perf_counter() - start}).astype(float)
