"""Order statistics of whole rows in O(n), skipping NaN, and sums over their ranks."""

import numpy as np

from tsubsample._typing import Floats, Ints, Pair
from ._jit import helper, kernel

_PILOT, _STRETCH = 4096, 128


@helper
def _quickselect(x: Floats, rank: int) -> None:
    """Reorder `x` so that nothing before `rank` is larger, or after it smaller."""
    low, high = 0, len(x)
    state = 12345
    while high - low > 1:
        # A scrambled pivot, because block values come in long monotone runs.
        state = (state * 1103515245 + 12345) % 2**31
        pivot = x[low + (state >> 4) % (high - low)]
        split = low
        for i in range(low, high):  # Always swapping avoids a mispredicted branch.
            value = x[i]
            x[i], x[split] = x[split], value
            split += value < pivot
        if rank < split:
            high = split
            continue
        low = split
        for i in range(split, high):
            value = x[i]
            x[i], x[low] = x[low], value
            low += value == pivot
        if rank < low:
            return


@helper
def _collect(
    x: Floats, center: float, absolute: bool, low: float, high: float, into: Floats
) -> tuple[int, int]:
    """Count the values from `low` to `high`, and those below.

    The first kind are copied into `into`, if it is longer than their number.
    """
    kept = below = 0
    for start in range(0, len(x), _STRETCH):
        stretch, inside = x[start : start + _STRETCH], 0
        # Counting vectorises and copying does not, and most stretches need no copy.
        for i in range(len(stretch)):
            value = abs(stretch[i] - center) if absolute else stretch[i] - center
            inside += (value >= low) & (value <= high)
            below += value < low
        slot, kept = kept, kept + inside
        for i in range(len(stretch) if inside and kept < len(into) else 0):
            value = abs(stretch[i] - center) if absolute else stretch[i] - center
            into[np.uint64(slot)] = value
            slot += (value >= low) & (value <= high)
    return kept, below


@helper
def _bracket(
    x: Floats, center: float, absolute: bool, share: float, scratch: Floats
) -> tuple[float, float]:
    """Two values that a pilot sample says enclose the quantile at `share`."""
    pilot = x[:: len(x) // _PILOT].copy()
    size, _ = _collect(pilot, center, absolute, -np.inf, np.inf, scratch)
    margin = 4 * np.sqrt(size * share * (1 - share)) + 4
    first, last = int(share * size - margin), int(share * size + margin)
    low, high = -np.inf, np.inf
    if first > 0:
        _quickselect(scratch[:size], first)
        low = scratch[first]
    if last < size:
        _quickselect(scratch[:size], last)
        high = scratch[last]
    return low, high


@kernel
def ranked_pair(
    x: Floats, centers: Floats, absolute: bool, counts: Ints, ranks: Ints
) -> Pair:
    """The values of ``x - center``, or its magnitude, at a rank and at the next.

    Ranks start at 0, and `counts` is the number of non-NaN values in each row.
    """
    at, after = np.full(len(x), np.nan), np.full(len(x), np.nan)
    # A bracket seldom needs more. Freeing a second array as large as `x` would make
    # the allocator return both to the system, and fault them in on the next call.
    scratch = np.empty(min(x.shape[1], max(x.shape[1] // 8, 8 * _PILOT)) + 1)
    for row in range(len(x)):
        count, rank, center = counts[row], ranks[row], centers[row]
        if count == 0:
            continue
        following = min(rank + 1, count - 1)
        low, high = -np.inf, np.inf
        if count > 8 * _PILOT:
            low, high = _bracket(x[row], center, absolute, rank / count, scratch)
        kept, below = _collect(x[row], center, absolute, low, high, scratch)
        if rank < below or following >= below + kept:
            low, high = -np.inf, np.inf
            kept, below = _collect(x[row], center, absolute, low, high, scratch)
        if kept >= len(scratch):
            scratch = np.empty(x.shape[1] + 1)
            _collect(x[row], center, absolute, low, high, scratch)
        if following >= below + kept:  # The centre is not a number.
            continue
        _quickselect(scratch[:kept], rank - below)
        at[row] = scratch[rank - below]
        after[row] = scratch[following - below : kept].min()
    return at, after


@kernel
def sums_above(
    x: Floats, weights: Floats, phases: Ints, order: Ints, counts: Ints
) -> Floats:
    """The weight of the larger values in each one's phase, and half that of its ties.

    `order` sorts each row by phase and then by value. A value ties with itself.
    """
    out = np.full(x.shape, np.nan)
    for row in range(len(x)):
        by_size, values, own = order[row], x[row], phases[row]
        stop, above = counts[row], 0.0
        while stop > 0:
            top = by_size[stop - 1]
            start, tied = stop, 0.0
            while start > 0 and own[by_size[start - 1]] == own[top]:
                if values[by_size[start - 1]] < values[top]:
                    break
                start -= 1
                tied += weights[row, by_size[start]]
            for i in range(start, stop):
                out[row, by_size[i]] = above + tied / 2
            same_phase = start > 0 and own[by_size[start - 1]] == own[top]
            stop, above = start, (above + tied) * same_phase
    return out
