"""python -m benchmarks.speed: prints the tables of docs/performance.md. Needs Linux, and R for the peers."""

import argparse
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import pandas as pd

from ..markdown import print_table
from .cohorts import HORIZON, KINDS, OPTIONS, screening_cohort

SMALL, MILLION = 132_139, 1_000_000
COLUMNS = ["time", "status", *(f"{name}_{t}" for name in ("risk", "competing") for t in (1, 2, 5, 10))]


class Bench:
    """Each figure is the median of `repeats` fresh processes."""

    def __init__(self, folder, repeats):
        self.folder, self.repeats, self.run = folder, repeats, cache(self._run)

    def file(self, size, suffix="parquet"):
        path = self.folder / f"{size}.{suffix}"
        if not path.exists():
            frame = screening_cohort(size)
            frame.to_parquet(path) if suffix == "parquet" else frame[COLUMNS].to_csv(path, index=False)
        return path

    def _run(self, *command, prints_values=True):
        runs = []
        for _ in range(self.repeats):
            start = time.perf_counter()
            done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
            if done.returncode:
                sys.exit(done.stderr or f"{command} was killed.")
            values = dict(map(str.split, done.stdout.splitlines())) if prints_values else {}
            runs.append(values | {"process_seconds": time.perf_counter() - start})
        return pd.DataFrame(runs).astype(float).median()

    def python(self, work, size, *kind):
        return self.run(sys.executable, "-m", "benchmarks.speed.work", work, self.file(size), *kind)

    def r(self, work, size):
        return self.run("Rscript", Path(__file__).with_name("peers.R"), work, self.file(size, "csv"), HORIZON)

    def command(self, *words):
        return self.run(sys.executable, "-m", "calibreport", *words, prints_values=False).process_seconds

    def report(self, size):
        flags = [word for name, value in OPTIONS.items() for word in (f"--{name.replace('_', '-')}", value)]
        return self.command("report", self.file(size, "csv"), *flags, "--out", self.folder / f"report-{size}")


def times(bench):
    score, pairs = bench.r("score", MILLION), bench.r("concordance", MILLION)
    own = {work: bench.python(work, MILLION).seconds for work in ("score", "concordance", "validate_frame")}
    rows = [
        ("AUC and Brier, with errors", own["score"], "riskRegression `Score`", score.score_seconds, 0.05),
        (
            "the same, without competing events",
            bench.python("score", MILLION, "net").seconds,
            "scikit-survival, no errors",
            bench.python("scikit_survival", MILLION).seconds,
            1,
        ),
        ("both C, with errors", own["concordance"], "`concordance`, Harrell's", pairs.harrell_seconds, 1),
        ("the same", own["concordance"], "`concordance`, Uno's", pairs.uno_seconds, 1),
        (
            "the same",
            own["concordance"],
            "lifelines, no error",
            bench.python("lifelines", MILLION).seconds,
            1,
        ),
        ("every estimate of the report", own["validate_frame"], "`Score`", score.score_seconds, 1 / 3),
        (
            f"CSV to HTML and PDF, {SMALL:,} rows",
            bench.report(SMALL),
            "one R process",
            bench.r("whole", SMALL).process_seconds,
            0.6,
        ),
        *(
            (f"{kind} predictions at ten times", found.seconds, "their validation", own["validate_frame"], 1)
            for kind in ("cox", "registry")
            for found in [bench.python("predict", MILLION, kind)]
        ),
    ]
    print_table(
        ["work", "seconds", "against", "seconds", "ratio", "target"],
        [
            (
                work,
                f"{ours:.2f}",
                peer,
                f"{theirs:.2f}",
                f"{ours / theirs:.3f}",
                _verdict(ours / theirs, most),
            )
            for work, ours, peer, theirs, most in rows
        ],
    )
    bench.report(MILLION)
    for size in (SMALL, MILLION):
        html = bench.folder / f"report-{size}" / "report.html"
        print(f"HTML at {size:,} rows: {html.stat().st_size / 1e6:.2f} MB")
    print(f"--help: {bench.command('--help'):.2f} s\n")


def _verdict(ratio, most):
    return f"{most:.2g}" + (", **missed**" if ratio > most else "")


def agreement(bench):
    """Fails if a peer computed something else.

    The tolerances allow for a peer's other order of events and censoring at tied times.
    """
    own = pd.concat([bench.python("score", MILLION), bench.python("concordance", MILLION)])
    small, net = bench.python("score", SMALL), bench.python("score", MILLION, "net")
    comparisons = [
        ("`Score`", own, bench.r("score", MILLION), ["auc", "brier"], 1e-6),
        ("`concordance`", own, bench.r("concordance", MILLION), ["harrell", "harrell_se", "uno"], 1e-6),
        ("`survfit`", small, bench.r("whole", SMALL), ["observed_risk"], 1e-6),
        ("lifelines", own, bench.python("lifelines", MILLION), ["harrell"], 1e-6),
        ("scikit-survival", net, bench.python("scikit_survival", MILLION), ["auc", "brier"], 1e-3),
        # Three standard errors of an SD from 500 replicates.
        ("a bootstrap", small, bench.python("bootstrap_auc", SMALL), ["auc_se"], 0.1),
    ]
    rows = [
        (name, peer, ours[name], theirs[name], abs(ours[name] / theirs[name] - 1) <= tolerance)
        for peer, ours, theirs, names, tolerance in comparisons
        for name in names
    ]
    print_table(
        ["measure", "peer", "calibreport", "the peer"],
        [(f"`{name}`", peer, f"{ours:.7g}", f"{theirs:.7g}") for name, peer, ours, theirs, _ in rows],
    )
    if differing := [f"{name} ({peer})" for name, peer, *_, agrees in rows if not agrees]:
        sys.exit(f"These differ: {', '.join(differing)}")


def scaling(bench):
    sizes, rows = (100_000, MILLION, 10 * MILLION), []
    for kind in KINDS:
        found = pd.DataFrame([bench.python("validate_file", size, kind) for size in sizes])
        steepest = (found / found.shift()).max()
        rows.append(
            (
                kind,
                *(f"{run.seconds:.2f} s, {run.gigabytes:.2f} GB" for run in found.itertuples()),
                f"{steepest.seconds:.1f}" + (", **missed**" if steepest.seconds > 13 else ""),
                f"{steepest.gigabytes:.1f}"
                + (", **missed**" if steepest.gigabytes > 11 or found.gigabytes.max() > 6 else ""),
            )
        )
    print_table(["cohort", *(f"{size:,} rows" for size in sizes), "time ×", "memory ×"], rows)


def main():
    parts = {part.__name__: part for part in (times, agreement, scaling)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.repeats)
        for name in arguments.only:
            parts[name](bench)


if __name__ == "__main__":
    main()
