"""Order statistics of the slopes between all pairs of points, in O(n) memory.

A slope is below b exactly when its pair is out of order in ``y - b t``, so a merge sort
counts them. A search narrows b until few slopes are left, and an insertion sort lists
those. Only pairs of one phase count, and points come sorted by phase, time and value.
"""

import numpy as np

from tsubsample._typing import Floats, Ints
from ._jit import costing, helper, kernel

#: So many slopes may be held for each point, and a few more for short series.
_PER_POINT, _SPARE = 4, 8192
#: A pivot is chosen among so many values.
_SAMPLE = 32


@helper
def _segments(phases: Ints) -> Ints:
    """Where each phase starts, and the end."""
    edges, count = np.zeros(len(phases) + 1, np.int64), 1
    for i in range(1, len(phases)):
        if phases[i] != phases[i - 1]:
            edges[count] = i
            count += 1
    edges[count] = len(phases)
    return edges[: count + 1]


@helper
def _equal_pairs(a: Floats, b: Floats) -> int:
    """The pairs that are equal in both of two arrays that are sorted together."""
    pairs = run = 0
    for i in range(1, len(a)):
        run = run + 1 if a[i] == a[i - 1] and b[i] == b[i - 1] else 0
        pairs += run
    return pairs


@helper
def _pairs(t: Floats, edges: Ints) -> int:
    total = 0
    for s in range(len(edges) - 1):
        part = t[edges[s] : edges[s + 1]]
        total += len(part) * (len(part) - 1) // 2 - _equal_pairs(part, part)
    return total


@helper
def _merge_sort(z: Floats, order: Ints) -> int:
    """Sort `z` and `order` with it, and count the pairs that were out of order."""
    n, width, inversions = len(z), 1, 0
    spare, spare_order = np.empty(n), np.empty(n, np.int64)
    while width < n:
        for start in range(0, n, 2 * width):
            middle, stop = min(start + width, n), min(start + 2 * width, n)
            i, j = start, middle
            for k in range(start, stop):
                right = i == middle or (j < stop and z[j] < z[i])
                source = j if right else i
                spare[k], spare_order[k] = z[source], order[source]
                inversions += (middle - i) * right
                i, j = i + (not right), j + right
        for k in range(n):
            z[k], order[k] = spare[k], spare_order[k]
        width *= 2
    return inversions


@helper
def _count(t: Floats, y: Floats, edges: Ints, slope: float) -> tuple[int, int, Ints]:
    """The slopes below `slope` and equal to it, and the order about that line."""
    z, order = np.empty(len(t)), np.arange(len(t))
    for i in range(len(t)):
        z[i] = y[i] - slope * (t[i] - t[0])
    below = equal = 0
    for s in range(len(edges) - 1):
        a, b = edges[s], edges[s + 1]
        below += _merge_sort(z[a:b], order[a:b])
        equal += _equal_pairs(z[a:b], z[a:b]) - _equal_pairs(t[a:b], y[a:b])
    return below, equal, order


@helper
def _near(x: Floats, rank: int, state: int) -> float:
    """A value a little past `rank` towards the middle, so that the far part can go."""
    sample, stride = np.empty(_SAMPLE), len(x) // _SAMPLE
    for i in range(_SAMPLE):
        sample[i] = x[i * stride + state % stride]
    aim = rank * _SAMPLE // len(x) + (2 if 2 * rank < len(x) else -2)
    best, smallest = sample[0], _SAMPLE
    for value in sample:
        below = 0
        for i in range(_SAMPLE):
            below += sample[i] < value
        if abs(below - aim) < smallest:
            best, smallest = value, abs(below - aim)
    return float(best)


@helper
def _select(x: Floats, rank: int) -> tuple[float, float]:
    """The values at `rank` and the next, which reorders `x`."""
    low, high, state = 0, len(x), 12345
    while high - low > 1:
        state = (state * 1103515245 + 12345) % 2**31
        pivot, split = x[low + (state >> 4) % (high - low)], low
        if high - low > 400:
            pivot = _near(x[low:high], rank - low, state)
        for i in range(low, high):  # Always swapping avoids a mispredicted branch.
            value = x[i]
            x[i], x[split] = x[split], value
            split += value < pivot
        if rank < split:
            high = split
        elif split > low:
            low = split
        else:  # The pivot is the least, so only its ties can be set aside.
            for i in range(split, high):
                value = x[i]
                x[i], x[low] = x[low], value
                low += value == pivot
            if rank < low:
                break
    following = np.inf if rank + 1 < len(x) else x[rank]
    for i in range(rank + 1, len(x)):
        following = min(following, x[i])
    return x[rank], following


@helper
def _all_slopes(t: Floats, y: Floats, edges: Ints, out: Floats) -> None:
    count = 0
    for s in range(len(edges) - 1):
        later = edges[s]
        for i in range(edges[s], edges[s + 1]):
            while later < edges[s + 1] and t[later] <= t[i]:
                later += 1
            times, values, slopes = t[later : edges[s + 1]], y[later:], out[count:]
            for j in range(len(times)):
                slopes[j] = (values[j] - y[i]) / (times[j] - t[i])
            count += len(times)


@helper
def _slopes_up_to(
    t: Floats, y: Floats, edges: Ints, order: Ints, slope: float, out: Floats
) -> int:
    """List the slopes of the pairs that swap from `order` to the order at `slope`."""
    count = 0
    for s in range(len(edges) - 1):
        for i in range(edges[s] + 1, edges[s + 1]):
            point, j = order[i], i
            z = y[point] - slope * (t[point] - t[0])
            while j > edges[s]:
                other = order[j - 1]
                ahead = y[other] - slope * (t[other] - t[0])
                if ahead < z or (ahead == z and other < point):
                    break
                if count == len(out):
                    return count
                if t[point] != t[other]:
                    out[count] = (y[point] - y[other]) / (t[point] - t[other])
                    count += 1
                order[j], j = other, j - 1
            order[j] = point
    return count


@helper
def _search(t: Floats, y: Floats, edges: Ints, rank: int, held: Floats) -> float:
    """The slope at `rank`, among more than can be `held`."""
    n, unit = len(t), (y.max() - y.min()) / (t.max() - t.min())
    if unit == 0:
        return 0.0
    low, high = -unit / n, unit / n
    under, _, order = _count(t, y, edges, low)
    over = _count(t, y, edges, high)[0]
    while under > rank:
        high, over, low = low, under, 16 * low
        under, _, order = _count(t, y, edges, low)
    while over <= rank:
        high *= 16
        over = _count(t, y, edges, high)[0]
    halve = False
    # The search also ends among ties, which no narrower range can part.
    while over - under > len(held) and high - low > 1e-13 * max(unit, abs(low)):
        # Aim just past the rank, from the end that is further from it.
        aim = rank + (n if over - rank > rank - under else -n)
        share = 0.5 if halve else min(max((aim - under) / (over - under), 1e-3), 0.999)
        middle, before = low + share * (high - low), over - under
        below, _, there = _count(t, y, edges, middle)
        if below <= rank:
            low, under, order = middle, below, there
        else:
            high, over = middle, below
        halve = not halve and 2 * (over - under) > before
    count = _slopes_up_to(t, y, edges, order, high, held)
    return _select(held[:count], min(rank - under, count - 1))[0] if count else low


@kernel
def pair_counts(t: Floats, phases: Ints, counts: Ints) -> Ints:
    out = np.empty(len(t), np.int64)
    for row in range(len(t)):
        n = counts[row]
        out[row] = _pairs(t[row, :n], _segments(phases[row, :n]))
    return out


@costing(lambda t, *_: t.size * t.shape[1])
def ranked_slopes(
    t: Floats, y: Floats, phases: Ints, counts: Ints, ranks: Floats
) -> Floats:
    """The slope at each row's rank from 0; halfway between two at a half rank."""
    out = np.full(len(t), np.nan)
    held = np.empty(_PER_POINT * t.shape[1] + _SPARE)
    for row in range(len(t)):
        n = counts[row]
        times, values, edges = t[row, :n], y[row, :n], _segments(phases[row, :n])
        total = _pairs(times, edges)
        if not 0 <= ranks[row] <= total - 1 or not np.isfinite(values.sum()):
            continue
        rank = int(ranks[row])
        if total <= len(held):
            _all_slopes(times, values, edges, held)
            at, following = _select(held[:total], rank)
        else:
            at = following = _search(times, values, edges, rank, held)
            if ranks[row] > rank:
                following = _search(times, values, edges, rank + 1, held)
        out[row] = (at + following) / 2 if ranks[row] > rank else at
    return out


@costing(lambda t, *_: 100 * t.size)
def kendall_scores(
    t: Floats, y: Floats, phases: Ints, counts: Ints, slopes: Floats
) -> Floats:
    """Kendall's S about a line: the slopes above it less those below."""
    out = np.full(len(t), np.nan)
    for row in range(len(t)):
        n = counts[row]
        if np.isfinite(slopes[row]):
            edges = _segments(phases[row, :n])
            below, equal, _ = _count(t[row, :n], y[row, :n], edges, slopes[row])
            out[row] = _pairs(t[row, :n], edges) - equal - 2 * below
    return out
