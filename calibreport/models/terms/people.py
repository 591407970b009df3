"""The rows that a model predicts for, with a log of who gets no prediction and what was assumed."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..._arrays import Bools, Floats, Ints
from ...data.inputs import Eligibility, Notice
from ...data.intake.rows import Rows
from ...data.intake.wording import Notes, counted
from ...data.table import InputTable
from ...data.table.column import name_key, quoted
from ...errors import CalibreportWarning, InputError, capitalised, listing
from ...settings.safe_yaml import reads_as_number

YES_NO = {"no": ["0", "n"], "yes": ["1", "y"]}


@dataclass(frozen=True, eq=False)
class Categories:
    """Each person's code (−1 for missing), and the whole column's values, with any value labels."""

    codes: Ints
    texts: tuple[str, ...]
    labels: tuple[str | None, ...] = ()

    @property
    def names(self) -> list[str]:
        labels = self.labels or self.texts
        return [label or text for text, label in zip(self.texts, labels, strict=True)]


@dataclass(eq=False)
class PredictionLog:
    """`reason` is each row's place in `reasons`, or −1 if it gets a prediction.

    `uncentred` has, for each baseline that might be a centred one: its people's number, and their summed
    linear predictor with and without the terms that are only 0 or 1.
    """

    reason: Ints
    eligibility: Eligibility
    reasons: list[str] = field(default_factory=list)
    notes: Notes = field(default_factory=Notes)
    declared_levels: dict[str, list[str]] = field(default_factory=dict)
    uncentred: list[Floats] = field(default_factory=list)

    def tally(self) -> str:
        """Such as "'age' is missing (3 rows); ..."."""
        counts = np.bincount(self.reason + 1, minlength=len(self.reasons) + 1)[1:].tolist()
        return "; ".join(
            f"{reason} ({counted(count, 'row')})" for reason, count in zip(self.reasons, counts, strict=True)
        )


@dataclass(frozen=True, eq=False)
class People:
    """`model` names the model in messages. `frame` is the user's own object, if the table came from one.

    A predictor is the column of its name, unless it is `computed` already, or `located` in another column
    or in a table of one row that holds everyone's value. Both are keyed by `name_key`, and `renamed` has
    their names as written.
    """

    rows: Rows
    model: str
    log: PredictionLog
    frame: object = None
    located: Mapping[str, str | InputTable] = field(default_factory=dict)
    computed: Mapping[str, Floats | Categories] = field(default_factory=dict)
    renamed: tuple[str, ...] = ()
    _numbers: dict[str, Floats] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, table: InputTable, model: str, frame: object = None) -> "People":
        eligibility = Eligibility(*np.zeros((2, len(table)), dtype=bool))
        return cls(
            Rows(table), model, PredictionLog(np.full(len(table), -1, dtype=np.intp), eligibility), frame
        )

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, positions: Ints) -> "People":
        computed = {
            key: replace(each, codes=each.codes[positions])
            if isinstance(each, Categories)
            else each[positions]
            for key, each in self.computed.items()
        }
        return replace(self, rows=self.rows.take(positions), computed=computed)

    def with_values(self, name: str, values: Floats | Categories) -> "People":
        computed = {**self.computed, name_key(name): values}
        return replace(self, computed=computed, renamed=(*self.renamed, name))

    @property
    def subject(self) -> str:
        """The model's name at the start of a sentence."""
        return capitalised(self.model)

    @property
    def usable(self) -> Bools:
        return np.asarray(self.rows.pick(self.log.reason) < 0)

    def has(self, name: str) -> bool:
        key = name_key(name)
        return key in self.computed or key in self.located or key in map(name_key, self.rows.table.columns)

    def source(self, name: str) -> tuple[Rows, str]:
        """The rows and the column from which a predictor is read."""
        place = self.located.get(name_key(name), name)
        if isinstance(place, str):
            return self.rows, self.rows.table.find(place)
        return Rows(place, np.zeros(len(self), dtype=np.intp)), place.columns[0]

    def column_of(self, name: str) -> str | None:
        """The data's own column for a predictor, if it has one."""
        place = self.located.get(name_key(name), name)
        is_there = isinstance(place, str) and name_key(place) in map(name_key, self.rows.table.columns)
        return str(place) if is_there else None

    def require(self, names: Iterable[str]) -> None:
        """Name all the absent columns at once."""
        problems = {}
        for name in names:
            try:
                if name_key(name) not in self.computed:
                    self.source(name)
            except InputError as problem:
                problems[name] = problem
        if problems:
            needed, (name, first) = listing(map(repr, problems), 12), next(iter(problems.items()))
            is_model = self.model.startswith(("model", "the model"))
            remedy = f" If it has another name, give --column {name}=COLUMN." * is_model
            raise InputError(f"{self.subject} needs {needed}. {first}{remedy}")

    def kind(self, name: str) -> str:
        """As `InputTable.kind`: "number", "date" or "text"."""
        if (values := self.computed.get(name_key(name))) is not None:
            is_text = isinstance(values, Categories) and _level_numbers(values) is None
            return "text" if is_text else "number"
        rows, column = self.source(name)
        return rows.table.kind(column)

    def numbers(self, name: str) -> Floats:
        """The array is shared between terms, so the caller must not change it."""
        values = self.computed.get(name_key(name))
        if isinstance(values, Categories):
            if (numbers := _level_numbers(values)) is None:
                raise InputError(
                    f"{self.subject} needs {name!r} as a number, or as yes and no, but it has the levels "
                    f"{listing(map(quoted, values.texts), 10)}."
                )
            return numbers[values.codes]
        if values is None and name not in self._numbers:
            rows, column = self.source(name)
            if name_key(column) == name_key(rows.table.settings.id or ""):
                raise InputError(
                    f"{self.subject} would read the --id column as {name!r}. Name another column."
                )
            self._numbers[name] = rows.numbers(column)
        return self._numbers[name] if values is None else values

    def levels(self, name: str) -> Categories:
        values = self.computed.get(name_key(name))
        if isinstance(values, Categories):
            return values
        if values is not None:
            raise InputError(f"In {self.model}, {name!r} is a number, and cannot be compared with text.")
        rows, column = self.source(name)
        found = Rows(rows.table).levels(column)
        return Categories(rows.pick(found.codes), found.texts, found.labels)

    def exclude(self, marked: Bools, reason: str) -> None:
        """Give these people no prediction. Each is counted under the first reason that applies."""
        if not marked.any() or not len(new := np.flatnonzero(marked & self.usable)):
            return
        if reason not in self.log.reasons:
            self.log.reasons.append(reason)
        places = new if self.rows.positions is None else self.rows.positions[new]
        self.log.reason[places] = self.log.reasons.index(reason)

    def rule_out(self, outside: Bools, undecided: Bools, reason: str) -> None:
        """Exclude those `outside` the model's range. For the `undecided`, that cannot be told."""
        self.exclude(outside, reason)
        places = slice(None) if self.rows.positions is None else self.rows.positions
        self.log.eligibility.outside[places] |= outside
        self.log.eligibility.undecided[places] |= undecided

    def refuse(self, bad: Bools, problem: str, remedy: str, *, showing: Iterable[str] = ()) -> None:
        """Raise if anyone is marked who would get a prediction."""
        if bad.any():
            columns = [each for each in map(self.column_of, showing) if each]
            numeric = [each for each in columns if self.rows.table.kind(each) == "number"]
            self.rows.refuse(bad & self.usable, f"For {self.model}, {problem}", remedy, showing=numeric)

    def remark(self, code: str, text: str) -> None:
        self.log.notes.remark(code, f"For {self.model}, {text}")

    def caution(self, code: str, text: str) -> None:
        self.log.notes.caution(code, f"For {self.model}, {text}")

    @property
    def cautions(self) -> list[Notice]:
        """Those from reading the table, and the model's own."""
        return [*self.rows.table.cautions, *self.log.notes.cautions]

    def warn(self, *, stacklevel: int) -> None:
        """Give the cautions as warnings, where no report will hold them."""
        for caution in self.cautions:
            warnings.warn(caution.text, CalibreportWarning, stacklevel=stacklevel + 1)


def _level_numbers(values: Categories) -> Floats | None:
    """Each level's number and then NaN, if all are numbers, yes or no."""
    texts = [{"no": "0", "yes": "1"}.get(text.lower(), text) for text in values.texts]
    return np.array([*map(float, texts), np.nan]) if all(map(reads_as_number, texts)) else None
