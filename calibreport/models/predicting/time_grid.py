"""The times at which risks are computed in a validation.

The estimators take hazards as constant between those times. A model of just that form is computed at its own
times, which is exact. Any other is computed at the ends of the follow-up intervals, and then wherever a
constant hazard would stray furthest from it, for as many times as fit in memory.
Each horizon has its own grid.
"""

from collections.abc import Sequence

import numpy as np

from ..._arrays import Floats, divide
from ...data.cohort import TIME_TOLERANCE

_CELLS, _FEWEST, _MOST = 16_000_000, 16, 120
_PARTS = 4
# An error too small for any measure to show, as a share of the cumulative hazard at the end.
_CLOSE_ENOUGH = 2e-4


def most_times(people: int) -> int:
    return int(np.clip(_CELLS // max(people, 1), _FEWEST, _MOST))


def merged(required: Floats, others: Floats) -> Floats:
    """The required times and the others before the last, without any that differ only by rounding."""
    tolerance = 1000 * TIME_TOLERANCE * required[-1]
    others = np.unique(others[(others > tolerance) & (others < required[-1])])
    others = others[np.diff(others, prepend=0) > tolerance]
    after = np.searchsorted(required, others)
    gap = np.minimum(required[after] - others, np.abs(others - required[np.maximum(after - 1, 0)]))
    return np.union1d(required, others[gap > tolerance])


def union(grids: Sequence[Floats]) -> Floats:
    """The times of all the grids. Of those that differ only by rounding, the last stays."""
    times = np.unique(np.concatenate(grids))
    return times[np.diff(times, append=np.inf) > TIME_TOLERANCE * times]


def with_interval_ends(required: Floats, ends: Floats, most: int) -> Floats:
    """Where there are too many intervals, every second or third end."""
    every = -(-len(ends) // (most - 2))
    return merged(required, ends[every - 1 :: every])


def regular(times: Floats, most: int) -> Floats:
    """Each span in equal parts, and the first one finer still, as hazards often change fastest there."""
    parts = int(np.clip((most - 2) // len(times), 1, _PARTS))
    starts = np.append(0.0, times[:-1])
    inner = starts + np.multiply.outer(np.arange(1, parts) / parts, times - starts)
    early = times[0] / parts / np.array([4.0, 2.0])
    return merged(times, np.append(inner.ravel(), early))


def refined(times: Floats, candidates: Floats, shapes: Floats, most: int) -> Floats:
    """Add candidates, worst first, until straight lines follow the `shapes`. `times` are among them."""
    edges = np.append(0.0, candidates)
    scaled = np.pad(divide(shapes, shapes[:, -1:]), ((0, 0), (1, 0)))
    chosen = np.isin(edges, np.append(0.0, times))
    while np.count_nonzero(chosen) <= most:
        gaps = np.max([np.abs(row - np.interp(edges, edges[chosen], row[chosen])) for row in scaled], axis=0)
        if gaps.max() <= _CLOSE_ENOUGH:
            break
        chosen[np.argmax(gaps)] = True
    return edges[chosen][1:]
