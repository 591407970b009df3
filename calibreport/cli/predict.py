"""`calibreport predict`: a file's rows again, with each model's risks beside them."""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import CalibreportWarning, InputError, listing
from ..settings import values
from ..settings.options import Settings
from . import terminal
from .flags import Commands, add_option_flags, given_options

if TYPE_CHECKING:
    from ..models.added_columns import AddedColumns

_OPTIONS = (
    "sheet",
    "encoding",
    "decimal",
    "header_row",
    "time_unit",
    "horizon",
    "model",
    "column",
    "risk_type",
)
_SUFFIXES = (".csv", ".parquet")
_MOST_TIMES = 200


def add_to(commands: Commands) -> None:
    parser = commands.add_parser(
        "predict",
        help="add a model's predicted risks to the columns of a file",
        description="Write a file's rows again, with each model's predicted risks beside them.",
        usage="%(prog)s FILE --model [NAME=]FILE [--horizon TIME | --times TIMES] [options]",
    )
    parser.add_argument("file", metavar="FILE", help="the file of predictors, or example:NAME")
    parser.add_argument(
        "--times", metavar="TIMES", help="predict at just these times, such as 1,2,5 or 6m,12m"
    )
    parser.add_argument(
        "--out",
        dest="target",
        metavar="FILE",
        help="a .csv or .parquet file, or a folder (default: the input's name with -predictions.csv)",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier output; never an input")
    add_option_flags(parser, _OPTIONS)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    settings = Settings.parse(given_options(arguments) | {"data": arguments.file})
    if not settings.model:
        raise InputError("Name the model file, as in --model cox=model.yml or --model published:pce.")
    times = None
    if arguments.times is not None:
        settings, times = _with_times(settings, arguments.times)
    data = Path(str(settings.data))
    target = _target(arguments.target, data)
    with terminal.busy("Predicting"):
        import numpy as np

        from ..data.reading import read_table
        from ..models.added_columns import added_columns
        from ..models.cohort_risks import load_models
        from .rows_file import write_rows

        models = load_models(settings)
        inputs = [data, *(file for model in models.values() for file in model._input_files)]
        _check_target(target, inputs, arguments.overwrite)
        table = read_table(data, settings)
        added = added_columns(models, table, settings, None if times is None else np.array(times))
        remarks = write_rows(table, {name: v for each in added for name, v in each.columns.items()}, target)
    for remark in (*(notice.text for notice in table.remarks), *remarks):
        terminal.tell(f"Note: {remark}")
    for each in added:
        _tell(each)
    terminal.say(f"Wrote {terminal.shown_path(target)}")
    return 0


def _with_times(settings: Settings, typed: str) -> tuple[Settings, list[float]]:
    """The last time stands for the horizon. A bare number is in the unit that the others state."""
    if settings.horizon is not None:
        raise InputError("Give --horizon or --times, not both.")
    try:
        durations = [values.duration(each) for each in values.items(typed) or [""]]
    except ValueError:
        raise InputError(f"--times {typed!r} must be positive times, such as 1,2,5 or 6m,12m.") from None
    units = {each.unit for each in durations}
    if len(durations) > _MOST_TIMES or (None in units and len(units) > 1):
        raise InputError(f"--times takes up to {_MOST_TIMES} times, either all with a unit or all without.")
    unit = min(filter(None, units), key=values.DAYS_IN.__getitem__, default=settings.time_unit)
    times = sorted({float(f"{each.to(unit):.12g}") for each in durations})
    return replace(settings, horizon=values.Duration(times[-1], unit)), times


def _target(typed: str | None, data: Path) -> Path:
    name = f"{data.name.partition('.')[0] or 'cohort'}-predictions.csv"
    if typed is None:
        return Path(name)
    if not typed or "\0" in typed:
        raise InputError("--out must be a path.")
    target = values.path(typed)
    if target.is_dir() or not target.suffix:
        return target / name
    if target.suffix.lower() not in _SUFFIXES:
        raise InputError(f"--out {typed!r} must end in {' or '.join(_SUFFIXES)}, or be a folder.")
    return target


def _check_target(target: Path, inputs: list[Path], overwrite: bool) -> None:
    if not target.exists():
        return
    if any(file.exists() and target.samefile(file) for file in inputs):
        raise InputError(f"{target} is an input, and is never replaced. Choose another file with --out.")
    if not overwrite:
        raise InputError(f"{target} exists. Choose another file with --out, or give --overwrite.")


def _tell(added: "AddedColumns") -> None:
    times = listing((f"{time:g}" for time in added.times), 12)
    columns = " and ".join(added.patterns)
    written = f"Columns {columns}, for t = {times} {added.unit}" if "{t}" in columns else f"Column {columns}"
    terminal.say(f"{written}. {added.origin}")
    for remark in added.remarks:
        terminal.tell(f"Note: {remark.text}")
    for caution in added.cautions:
        warnings.warn(caution.text, CalibreportWarning, stacklevel=2)
