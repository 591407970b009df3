"""`calibreport batch`: a report for each cohort of a study, and one that compares them."""

import argparse
from collections import Counter
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from . import terminal
from .flags import Commands, add_option_flags, given_options

if TYPE_CHECKING:
    from ..batch import CohortRun

_OPTIONS = (
    "out",
    "format",
    "sections",
    "title",
    "authors",
    "templates",
    "figure_format",
    "figure_width",
    "dpi",
)


def add_to(commands: Commands) -> None:
    parser = commands.add_parser(
        "batch",
        help="write a report for each cohort of a study, and compare them",
        description="Run the validation notebook for each cohort of a study that changed since the last run, "
        "and write a report that compares them. The exit status is 1 if a cohort failed.",
        usage="%(prog)s STUDY [options]",
    )
    parser.add_argument("study", metavar="STUDY", help="a study.yml, as 'calibreport init' writes")
    parser.add_argument("--notebook", metavar="FILE", help="your own notebook, in place of the standard one")
    parser.add_argument("--jobs", type=int, metavar="N", help="cohorts at a time (default: one per core)")
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, with shared storage"
    )
    parser.add_argument("--force", action="store_true", help="redo unchanged cohorts too")
    add_option_flags(
        parser, _OPTIONS, helps={"out": "the output folder (default: results, beside the study)"}
    )
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    options = given_options(arguments)
    with terminal.busy("Starting"):
        from ..batch import run_study

    with ExitStack() as stack:
        progress = _Progress(stack)
        study = run_study(
            arguments.study,
            notebook=arguments.notebook,
            jobs=arguments.jobs,
            scheduler=arguments.scheduler,
            force=arguments.force,
            on_start=progress.start,
            on_cohort=progress.advance,
            **options,
        )
    counts = Counter(cohort.status for cohort in study.cohorts)
    terminal.say(
        "Cohorts: " + ", ".join(f"{counts[each]:,} {each}" for each in ("made", "unchanged", "failed"))
    )
    terminal.say_written(study.documents, study.out)
    return 1 if study.failed else 0


class _Progress:
    """A line for each cohort as it ends, and on a terminal a bar below them."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._bar: Any = None
        self._total = self._done = 0

    def start(self, cohorts: int) -> None:
        from tqdm import tqdm

        self._total = cohorts
        self._bar = self._stack.enter_context(tqdm(total=cohorts, unit="cohort", leave=False, disable=None))

    def advance(self, cohort: "CohortRun") -> None:
        self._done += 1
        self._bar.update()
        reason = f": {cohort.error}" if cohort.error else ""
        terminal.tell(f"[{self._done}/{self._total}] {cohort.name} {cohort.status}{reason}")
