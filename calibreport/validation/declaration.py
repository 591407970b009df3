"""The plain records in which `measures` declares each measure."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from enum import Enum, Flag, auto
from operator import attrgetter
from typing import Any, TypeAlias

from ..data.cohort import Cohort
from ..data.prediction import Prediction
from ..estimators import Difference, Estimate, HypothesisTest, ObservedExpected
from ..estimators.results import Scale
from .plan import ModelPlan

Value: TypeAlias = Estimate | HypothesisTest | Difference | float


class Needs(Flag):
    """What the data must offer. A measure or row whose needs are not met is left out."""

    RANKING = 0
    RISKS = auto()  # Probabilities, and not a score.
    FOLLOW_UP = auto()  # Times, and not a yes/no outcome.
    COMPETING = auto()  # Predictions of the competing event.

    @classmethod
    def met_by(cls, cohort: Cohort, prediction: Prediction) -> "Needs":
        met = cls.RANKING if prediction.is_score else cls.RISKS
        met |= cls.RANKING if cohort.is_binary else cls.FOLLOW_UP
        return met if prediction.competing is None else met | cls.COMPETING


class Uses(Flag):
    """What a number is worked out through. Its note says so when that rests on an assumption."""

    NOTHING = 0
    LINK = auto()  # A logarithm of the risks, which those of 0 and 1 do not have.
    TIME_COURSE = auto()  # Predictions before the horizon, which a single column does not give.


class Where(Flag):
    """The parts of a validation in which a measure is estimated."""

    COHORT = auto()
    SUBGROUPS = auto()
    CENTRES = auto()
    FURTHER_HORIZONS = auto()
    OTHER_WEIGHTS = auto()


class Counts(Enum):
    """The people and events that a measure's numbers rest on. Disclosure control withholds one that has none.

    The first four are of everyone, and their estimates and tests pass as they are. The others divide the
    people, and need a function in `disclosure/measures.py` too.
    """

    PEOPLE = auto()  # The predictions alone.
    OUTCOMES = auto()  # A risk or a ratio, which goes with the number of cases.
    FIT = auto()  # A coefficient or an index, from the cases and the controls.
    CENSORED = auto()
    SMOOTH = auto()  # A fitted curve, and its gaps from each person's prediction.
    GROUPS = auto()  # Those within each of the plan's groups.
    BANDS = auto()  # Those within each of its bins, or of its bands.
    THRESHOLDS = auto()  # Those on each side of a threshold.
    INTERVALS = auto()  # The events in each stretch of time.


@dataclass(frozen=True)
class MeasureRow:
    """One `measure` of `estimates.csv`.

    `read` is the path to it in the estimator's result, or a function of that result; a mapping gives a row
    for each `at`. `scale` is that of its interval, and of pooling. It may be `compared` with the first model,
    and compared `between_subgroups`. One that is pooled over cohorts and centres, and printed in the
    terminal, has a short name in `pooled_as`.
    """

    id: str
    read: str | Callable[[Any], Any] = ""
    scale: Scale = "identity"
    _: KW_ONLY
    needs: Needs = Needs.RANKING
    uses: Uses = Uses.NOTHING
    compared: bool = False
    between_subgroups: bool = False
    pooled_as: str = ""
    note: str = ""

    def values(self, result: Any) -> dict[Any, Any]:
        """By `at`, which is "" for a single value."""
        read = self.read
        found = read(result) if callable(read) else attrgetter(read)(result) if read else result
        by_at = found if isinstance(found, Mapping) else {} if found is None else {"": found}
        return {at: each.ratio if isinstance(each, ObservedExpected) else each for at, each in by_at.items()}


@dataclass(frozen=True)
class Measure:
    """One estimator's call. Its result is `result.models[name].<key>`; one with no `rows` is only drawn.

    In a large cohort, two threads share the measures, once each that `runs_first` has worked out what all of
    them read. The second thread starts with each that `is_heavy`; in a huge cohort, those run alone, to save
    memory.
    """

    key: str
    estimator: Callable[[Cohort, Prediction, ModelPlan], Any]
    rows: tuple[MeasureRow, ...]
    _: KW_ONLY
    needs: Needs
    counts: Counts | None = None
    where: Where = Where.COHORT
    runs_first: bool = False
    is_heavy: bool = False

    def rows_of(self, result: Any, met: Needs) -> Iterator[tuple[MeasureRow, Any, Any]]:
        """Each row that applies, with each `at` and its value."""
        for row in self.rows:
            if row.needs in met:
                yield from ((row, at, value) for at, value in row.values(result).items())
