"""What the data layer hands to the validation: checked values, and the record of how they were read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from .._arrays import Bools, Floats, Ints
from .cohort import Cohort
from .prediction import Prediction


@dataclass(frozen=True)
class Notice:
    """A plain-text sentence for the reader. `code` names its kind, and never changes."""

    code: str
    text: str


@dataclass(frozen=True, eq=False)
class Variable:
    """A column for subgroups or description: numbers with NaN, or codes of `levels` with −1, for missing."""

    name: str
    numbers: Floats | None = None
    codes: Ints | None = None
    levels: tuple[str, ...] = ()


@dataclass(frozen=True)
class EventCode:
    """How one code of the event column was read: as "censored", "event" or "competing".

    A binary outcome has "event" and "no event". Where each outcome has a date column, `code` is its name.
    """

    code: str
    meaning: str
    rows: int


@dataclass(frozen=True)
class StratumCount:
    name: str
    sampled: int
    size: int


@dataclass(frozen=True)
class Sampling:
    """The design as stated.

    `kind` is "whole", "weighted", "two-stage", "case-cohort", "nested-case-control" or "case-control".
    """

    kind: str = "whole"
    strata: tuple[StratumCount, ...] = ()
    subcohort: int | None = None
    raked_on: tuple[str, ...] = ()


@dataclass(frozen=True)
class Join:
    """A second file of predictions: the cohort's rows that it matched or lacked, and its ids left over."""

    file_name: str | None
    checksum: str
    matched: int
    cohort_only: int
    predictions_only: int


@dataclass(frozen=True)
class Audit:
    """What happened between the file and the cohort.

    `excluded` counts rows by the first reason that applies. `remarks` go to the cohort section;
    `cautions` go to page one and to the terminal. `columns` has the column that each option names, and
    `labels` what the user or the file calls a column.
    """

    file_name: str | None = None
    checksum: str | None = None
    rows_read: int = 0
    excluded: Mapping[str, int] = field(default_factory=dict)
    event_codes: tuple[EventCode, ...] = ()
    sampling: Sampling = Sampling()
    remarks: tuple[Notice, ...] = ()
    cautions: tuple[Notice, ...] = ()
    join: Join | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Eligibility:
    """For every row: whether it is outside a model's range, and whether a value that decides is missing."""

    outside: Bools
    undecided: Bools


@dataclass(frozen=True, eq=False)
class SuppliedRisks:
    """A model's output for every row of the table, a column per time, with NaN where it has none.

    The intake takes the tables over, and passes the notices on to the audit. `times_by_horizon` are those of
    the `times` at which a run for each horizon alone would have computed the model.
    """

    times: Floats
    risk: Floats
    competing: Floats | None
    origin: str
    remarks: tuple[Notice, ...] = ()
    cautions: tuple[Notice, ...] = ()
    eligibility: Eligibility | None = None
    times_by_horizon: Mapping[float, Floats] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class DataSet:
    """The predictions and variables of the cohort's people; imputed data have one per imputation.

    `predictions` are for the first horizon, and `further` holds those for each of the others.
    """

    predictions: Mapping[str, Prediction]
    by: tuple[Variable, ...] = ()
    described: tuple[Variable, ...] = ()
    further: Mapping[float, Mapping[str, Prediction]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Inputs:
    """Times are in the horizon's unit. `origins` says, per model, where its predictions came from."""

    cohort: Cohort
    data_sets: tuple[DataSet, ...]
    origins: Mapping[str, str]
    audit: Audit
    centre: Variable | None = None

    def with_predictions_for(self, horizon: float) -> "Inputs":
        if horizon == self.cohort.horizon:
            return self
        return replace(
            self, data_sets=tuple(replace(each, predictions=each.further[horizon]) for each in self.data_sets)
        )
