"""Merges the levels of subgroups, centres and characteristics."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._arrays import Bools, Floats, Ints
from ...data.cohort import Cohort
from ..rule import Rule

OTHER, MISSING = "(other)", "(missing)"
PEOPLE, CASES, OTHERS, CONTROLS = range(4)
# Cases, controls and people of unknown status, by the kinds above.
_COUNTED_AS = np.array([[1, 1, 0, 0], [1, 0, 1, 1], [1, 0, 1, 0]])


@dataclass(frozen=True, eq=False)
class Merging:
    """`new` is each old level's place among the merged ones, and `counts` has those by level and kind."""

    new: Ints
    names: tuple[str, ...]
    counts: Floats

    @property
    def is_merged(self) -> Bools:
        """For each new level, whether it holds several old ones."""
        return np.bincount(self.new) > 1


class Partitions:
    """The divisions of the people whose counts are released. Codes of imputed data sets are stacked."""

    def __init__(self, cohort: Cohort, copies: int, rule: Rule) -> None:
        self._status = np.tile((~cohort.is_case).astype(np.int8) + cohort.is_unknown, copies)
        self._copies, self._rule = copies, rule
        self.least = np.array([rule.least, rule.least, rule.least_left, rule.least])
        self._released: list[Ints] = []

    def add(self, code: Ints) -> None:
        self._released.append(code.astype(np.min_scalar_type(int(code.max()))))

    def counts(self, code: Ints, levels: int, rows: Bools | slice = slice(None)) -> Floats:
        """A table of the people in these rows, by level and kind."""
        by_status = np.bincount(code[rows] * 3 + self._status[rows], minlength=3 * levels).reshape(levels, 3)
        return np.asarray(by_status @ _COUNTED_AS / self._copies)

    def merge(
        self, code: Ints, names: Sequence[str], kinds: Sequence[int], *, are_ordered: bool = False
    ) -> Merging:
        """Each level gets enough of these kinds, and differs by enough from the levels of other columns."""
        counts, new = self.counts(code, len(names)), np.arange(len(names))
        crossed = []
        for other in self._released:
            width = int(other.max()) + 1
            table = self.counts(code * width + other, len(names) * width)
            crossed.append(table.reshape(len(names), width, -1)[..., kinds])
        while new.max() > 0:
            merged = _summed(counts, new)
            lacking = np.asarray((merged[:, kinds] < self.least[list(kinds)]).any(axis=1))
            for table in () if lacking.any() else crossed:
                lacking |= self._nearly_same(_summed(table, new))
            if not lacking.any():
                break
            together = _partners(lacking, merged[:, PEOPLE], are_ordered)
            new = np.unique(np.where(np.isin(new, together), min(together), new), return_inverse=True)[1]
        is_named = (counts[:, PEOPLE] >= self._rule.least) | (np.array(names) == MISSING) | are_ordered
        joined = []
        for level in range(int(new.max()) + 1):
            shown = [names[old] for old in np.flatnonzero((new == level) & is_named).tolist()]
            # A rare level's name would tell that somebody has it.
            if ((new == level) & ~is_named).any():
                shown.append(OTHER)
            joined.append(" + ".join(shown))
        return Merging(new, tuple(joined), _summed(counts, new))

    def _nearly_same(self, table: Floats) -> Bools:
        """The levels to merge, because subtracting the levels of another column would leave a few people.

        `table` counts the people by this column's level (rows), the other's (columns), and kind.
        """
        meets = table[..., 0] > 0
        for_rows, for_columns = self._leaves_few(table), self._leaves_few(table.swapaxes(0, 1))
        straddles = meets[:, for_columns].any(axis=1) & (meets.sum(axis=1) > 1)
        return np.asarray(for_rows | (straddles if straddles.any() else meets[:, for_columns].any(axis=1)))

    def _leaves_few(self, table: Floats) -> Bools:
        """The rows that differ by a few people from the columns that they meet, or that lie within them."""
        meets, rows, columns = table[..., 0] > 0, table.sum(axis=1), table.sum(axis=0)
        around, inside = meets @ columns - rows, rows - (meets & (meets.sum(axis=0) == 1)) @ columns
        return np.asarray((self._rule.is_small(around) | self._rule.is_small(inside)).any(axis=1))


def _summed(table: Floats, new: Ints) -> Floats:
    sums = np.zeros((int(new.max()) + 1, *table.shape[1:]))
    np.add.at(sums, new, table)
    return sums


def _partners(lacking: Bools, people: Floats, are_ordered: bool) -> list[int]:
    """The levels to merge next: all that lack people, or the only such level and the smallest other.

    Ranges of a number are merged one at a time, each with a neighbour.
    """
    if lacking.sum() > 1 and not are_ordered:
        return list(np.flatnonzero(lacking))
    own = int(np.argmin(np.where(lacking, people, np.inf)))
    others = [
        each for each in range(len(people)) if each != own and (abs(each - own) == 1 or not are_ordered)
    ]
    return [own, min(others, key=lambda each: people[each])]
