"""python -m benchmarks.speed: prints the tables of docs/performance.md. Needs Linux, and R for the peers."""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import median

import pandas as pd

from ..markdown import print_table
from .cohorts import SCALED
from .runs import Runs
from .targets import FIT, SMALL, TARGETS

MILLION = 1_000_000
MOST_GIGABYTES = 5.3


def ratios(runs, names):
    rounds = [[each for name in names for each in TARGETS[name](runs)] for _ in runs.rounds()]
    medians = (
        same[0]._replace(ours=median(each.ours for each in same), theirs=median(each.theirs for each in same))
        for same in zip(*rounds, strict=True)
    )
    rows = (
        (
            each.work,
            f"{each.ours:.2f} {each.unit}",
            each.against,
            f"{each.theirs:.2f} {each.unit}",
            f"{each.ours / each.theirs:.3f}",
            f"{round(each.most, 2):g}" + _missed(each.ours / each.theirs > each.most),
        )
        for each in medians
    )
    print_table(["work", "calibreport", "against", "that", "ratio", "target"], rows)


def _missed(is_missed):
    return ", **missed**" if is_missed else ""


def sizes(runs):
    for size in (SMALL, runs.rows):
        runs.report(size)
        html = runs.folder / f"report-{size}" / "report.html"
        print(f"HTML at {size:,} rows: {html.stat().st_size / 1e6:.2f} MB")
    print(f"--help: {runs.command('--help'):.2f} s\n")


def agreement(runs):
    """Fails if a peer computed something else.

    The tolerances allow for a peer's other order of events and censoring at tied times.
    """
    own = pd.concat([runs.python("score"), runs.python("concordance")])
    small, net = runs.python("score", size=SMALL), runs.python("score", "net")
    binary, fitted = {"file": "binary.csv"}, {"size": FIT, "file": "development.csv"}
    comparisons = [
        ("`Score`", own, runs.r("score"), ["auc", "brier"], 1e-6),
        ("`concordance`", own, runs.r("concordance"), ["harrell", "harrell_se", "uno"], 1e-6),
        ("`survfit`", small, runs.r("whole", SMALL), ["observed_risk"], 1e-6),
        ("lifelines", own, runs.python("lifelines"), ["harrell"], 1e-6),
        ("scikit-survival", net, runs.python("scikit_survival"), ["auc", "brier"], 1e-3),
        (
            "`val.prob`, pROC",
            runs.python("binary", **binary),
            runs.r("binary", **binary),
            ["slope", "auc"],
            1e-5,
        ),
        ("`coxph`", runs.python("fit_cox", **fitted), runs.r("coxph", **fitted), ["coefficient"], 1e-6),
        # Three standard errors of an SD from 500 replicates.
        ("a bootstrap", small, runs.python("bootstrap_auc", size=SMALL), ["auc_se"], 0.1),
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


def scaling(runs):
    counts, rows = (runs.rows // 10, runs.rows, 10 * runs.rows), []
    for kind in SCALED:
        rounds = (
            pd.DataFrame([runs.python("validate_file", kind, size=size) for size in counts])
            for _ in runs.rounds()
        )
        found = pd.concat(rounds).groupby(level=0).median()
        steepest = (found / found.shift()).max()
        is_too_large = steepest.gigabytes > 11 or round(found.gigabytes.max(), 1) > MOST_GIGABYTES
        rows.append(
            (
                kind,
                *(f"{run.seconds:.2f} s, {run.gigabytes:.2f} GB" for run in found.itertuples()),
                f"{steepest.seconds:.1f}" + _missed(steepest.seconds > 13),
                f"{steepest.gigabytes:.1f}" + _missed(is_too_large),
            )
        )
    print_table(["cohort", *(f"{size:,} rows" for size in counts), "time ×", "memory ×"], rows)


def main():
    tables = {table.__name__: table for table in (sizes, agreement, scaling)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed")
    parser.add_argument(
        "--only", nargs="+", choices=["times", *TARGETS, *tables], help="times is every ratio"
    )
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument(
        "--rows", type=int, default=MILLION, help="of the large cohort; the targets are for a million"
    )
    arguments = parser.parse_args()
    chosen = arguments.only or ["times", *tables]
    with tempfile.TemporaryDirectory() as folder:
        runs = Runs(Path(folder), arguments.repeats, arguments.rows)
        if targets := [name for name in TARGETS if name in chosen or "times" in chosen]:
            ratios(runs, targets)
        for name in filter(chosen.__contains__, tables):
            tables[name](runs)


if __name__ == "__main__":
    main()
