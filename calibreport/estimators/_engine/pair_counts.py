"""Weighted counts of ordered pairs in O(n log n), with no loop over people.

The cases stand in order of time, and each other person is paired with the first few of them. A
wavelet matrix over the cases' risks then answers everyone at once: each level sorts the cases by one
digit of their rank, and a person's position follows their own digits down the levels.
"""

import numpy as np

from ..._arrays import Floats, Ints, chunks, head_sums, sums_by, tail_sums

_BITS = 2
_DIGITS = 2**_BITS
_MOST_IN_CACHE = 60_000


def pair_sums(
    case_level: Ints, case_weights: Floats, reach: Ints, level: Ints, weight: Floats
) -> tuple[Floats, Floats]:
    """Person i is paired with the first `reach[i]` cases. `case_weights` has a row for each kind of weight.

    Levels order the risks: the cases' are the odd numbers 1, 3, …, and a person whose risk lies between two
    cases' has the even number between them. Returns each case's weight of partners, and for each kind each
    person's weight of cases. Both have a row for the pairs in which the case has the higher risk, with ties
    counting one half, and a row for all pairs.
    """
    by_case, by_person = np.zeros((2, len(case_level))), np.zeros((len(case_weights), 2, len(reach)))
    by_case[1] = tail_sums(sums_by(reach, weight, len(case_level) + 1))[1:-1]
    # People in a narrow band of risk need the wavelet matrix only for the cases within that band.
    lowest, above = int(level.min()) & ~1, case_level > level.max()
    within = ~above & (case_level > lowest)
    if within.all():
        by_case[0], by_person[:, 0] = _concordant(case_level, case_weights, reach, level, weight)
    elif within.any():
        fewer = np.append(0, np.cumsum(within))[reach]
        by_case[0, within], by_person[:, 0] = _concordant(
            case_level[within] - lowest, case_weights[:, within], fewer, level - lowest, weight
        )
    by_case[0, above] = by_case[1, above]
    for sums, case_weight in zip(by_person, case_weights, strict=True):
        sums[1] = head_sums(case_weight)[reach]
        if above.any():
            sums[0] += head_sums(case_weight * above)[reach]
    return by_case, by_person


def _concordant(
    case_level: Ints, case_weights: Floats, reach: Ints, level: Ints, weight: Floats
) -> tuple[Floats, Floats]:
    if len(case_level) < _MOST_IN_CACHE:
        return _through_levels(case_level, case_weights, reach, level, weight)
    # In order of risk, neighbours look up the same part of each table, which then stays in the cache.
    order = np.argsort((level * 255 // (level.max() + 1)).astype(np.uint8), kind="stable")
    of_people, of_cases = _through_levels(case_level, case_weights, reach[order], level[order], weight[order])
    for sums in of_cases:
        sums[order] = sums.copy()
    return of_people, of_cases


def _through_levels(
    case_level: Ints, case_weights: Floats, reach: Ints, level: Ints, weight: Floats
) -> tuple[Floats, Floats]:
    cases, values = len(case_level), int(case_level.max()) // 2 + 2
    value = level >> 1
    # Every sum is a difference between a person's position and that of their value with no cases.
    start_weight = -sums_by(value, weight, values)
    start_value, start = np.arange(values), np.zeros(values, dtype=np.intp)
    position, order = reach.copy(), np.arange(cases)
    of_cases, at_start = np.zeros((len(case_weights), len(reach))), np.zeros((len(case_weights), values))
    of_people, digits = np.zeros(cases), np.arange(_DIGITS)[:, None]
    for shift in range(((values - 1).bit_length() - 1) // _BITS * _BITS, -1, -_BITS):
        digit = (case_level[order] >> (shift + 1)) & (_DIGITS - 1)
        is_higher, arrived = digit > digits, np.zeros(_DIGITS * (cases + 1))
        higher = [_running(is_higher * each[order]) for each in case_weights]
        moved = np.cumsum(np.insert(digit == digits, 0, False, axis=1), dtype=np.intp)
        for own_value, place, mass, sums in (
            (start_value, start, start_weight, at_start),
            *((value[part], position[part], weight[part], of_cases[:, part]) for part in chunks(len(reach))),
        ):
            cell = ((own_value >> shift) & (_DIGITS - 1)) * (cases + 1) + place
            for row, running in zip(sums, higher, strict=True):
                row += running.take(cell)
            np.add.at(arrived, cell, mass)
            place[:] = moved.take(cell)
        of_people[order] += (_after(arrived.reshape(_DIGITS, -1)) * is_higher).sum(axis=0)
        order = order[np.argsort(digit.astype(np.uint8), kind="stable")]
    # What now lies between the two positions are the cases of the person's own value.
    same, arrived = [_running(each[order][None, :]) for each in case_weights], np.zeros(cases + 1)
    for part in chunks(len(reach)):
        own_value, counts = value[part], 1 - (level[part] & 1) / 2
        last, first = position[part], start[own_value]
        for sums, running, skipped in zip(of_cases, same, at_start, strict=True):
            sums[part] += (running[last] - running[first]) * counts - skipped[own_value]
        np.add.at(arrived, last, weight[part] * counts)
        np.subtract.at(arrived, first, weight[part] * counts)
    of_people[order] += _after(arrived[None, :])[0]
    return of_people, of_cases


def _running(rows: Floats) -> Floats:
    """Flattened: for each row, the sums of its first 0, 1, … elements."""
    sums = np.zeros((len(rows), rows.shape[1] + 1))
    np.cumsum(rows, axis=1, out=sums[:, 1:])
    return sums.ravel()


def _after(rows: Floats) -> Floats:
    """For each row and each element but the last, the sum of the elements after it."""
    return np.cumsum(rows[:, :0:-1], axis=1, dtype=np.float64)[:, ::-1]
