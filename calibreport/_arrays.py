"""Array types and small array operations that every numerical layer uses."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]

_CHUNK = 50_000


def chunks(size: int, columns: int = 1) -> Iterator[slice]:
    """Slices so short that a formula's temporary arrays stay in the processor's cache."""
    rows = _CHUNK // columns
    return (slice(first, first + rows) for first in range(0, size, rows))


def sums_by(code: Ints, values: NDArray[Any], size: int) -> Floats:
    """The sum of `values` for each code 0 … size − 1."""
    return np.bincount(code, values, size).astype(np.float64, copy=False)


def head_sums(values: NDArray[Any]) -> Floats:
    """One element longer than `values`: element k is the sum of the first k."""
    sums = np.zeros(len(values) + 1)
    np.cumsum(values, out=sums[1:])
    return sums


def tail_sums(values: NDArray[Any]) -> Floats:
    """One element longer than `values`: element k is the sum from k on."""
    sums = np.zeros(len(values) + 1)
    np.cumsum(values[::-1], out=sums[-2::-1])
    return sums


def divide(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Floats:
    """top / bottom, with `otherwise` where bottom is zero."""
    top, bottom = np.asarray(top), np.asarray(bottom)
    if bottom.all():
        return np.asarray(top / bottom, dtype=np.float64)
    result = np.full(np.broadcast_shapes(top.shape, bottom.shape), otherwise)
    np.divide(top, bottom, out=result, where=bottom != 0)
    return result


def renumbered(code: Ints, size: int) -> tuple[Ints, Ints]:
    """Those of the codes 0 … size − 1 that occur, and each element's place among them."""
    if size > 8 * len(code):
        return np.unique(code, return_inverse=True)
    occupied = np.bincount(code, minlength=size) > 0
    return np.flatnonzero(occupied), code if occupied.all() else (np.cumsum(occupied, dtype=np.intp) - 1)[
        code
    ]


def tie_codes(ordered: NDArray[Any], tolerance: float = 0.0) -> tuple[Ints, Bools]:
    """For sorted values: each one's number among the distinct values, and where a new value starts."""
    starts = np.ones(len(ordered), dtype=bool)
    np.greater(ordered[1:], ordered[:-1] + tolerance if tolerance else ordered[:-1], out=starts[1:])
    codes = np.cumsum(starts, dtype=np.intp)
    codes -= 1
    return codes, starts


def sort_with_order(values: Floats) -> tuple[Floats, Ints]:
    """The values in rising order, and where each came from.

    Sorting plain integers is several times as fast as argsort. Floats of one sign sort as their bits do, so
    each position rides in its value's last bits, and a merge sort mends the few places where those mattered.
    """
    position = (1 << len(values).bit_length()) - 1
    order = values.view(np.int64) & ~position
    order |= np.arange(len(values))
    order.sort()
    order &= position
    ordered = values[order]
    if is_sorted(ordered):
        return ordered, order
    mended = np.argsort(ordered, kind="stable")
    return ordered[mended], order[mended]


def is_sorted(values: NDArray[Any]) -> bool:
    return bool((values[1:] >= values[:-1]).all())


def weighted_quantiles(ordered: Floats, mass: Floats, shares: ArrayLike) -> Floats:
    """Inverse-CDF quantiles of sorted values that carry the given mass."""
    return quantiles_of_sums(ordered, np.cumsum(mass), shares)


def quantiles_of_sums(ordered: Floats, cumulative: Floats, shares: ArrayLike) -> Floats:
    if not len(cumulative) or cumulative[-1] <= 0:
        return np.full(np.shape(shares), np.nan)
    # Without the slack, 0.3 × 10 would round up past the third of ten people.
    wanted = np.maximum(np.asarray(shares) * (1 - 1e-12), 1e-300) * cumulative[-1]
    return np.asarray(ordered[np.searchsorted(cumulative, wanted)])


def members_by(code: Ints, size: int) -> list[Ints]:
    """The positions that hold each code 0 … size − 1, in order. Negative codes belong nowhere."""
    # NumPy sorts integers of up to 16 bits by radix, in linear time.
    order = np.argsort(code.astype(np.min_scalar_type(-size - 1)), kind="stable")
    ends = np.cumsum(np.bincount(code + 1, minlength=size + 1))
    return np.split(order, ends[:-1])[1:]
