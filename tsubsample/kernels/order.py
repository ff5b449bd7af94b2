"""Order statistics of all blocks, in O(log size) a block.

The method is Suomela's ("Median filtering is equivalent to sorting", 2014). The
series is cut into runs of one block length, and each run is sorted into a linked
list. As the window slides, values leave one list and rejoin the next, and a cut
through both lists keeps the wanted number of values below it at O(1) a step.
"""

import numpy as np

from tsubsample._typing import Floats, Ints
from ._jit import costing, helper


@helper
def _sort(x: Floats, order: Ints, ordered: Floats, ends: Ints) -> None:
    """Sort by buckets of equal width: O(n) for most data, O(n log n) at worst."""
    n = len(x)
    low = high = x[0]
    for i in range(n):
        low, high = min(low, x[i]), max(high, x[i])
    buckets = 2 * n
    scale = (buckets - 1) / (high - low)
    if not 0 < scale < np.inf:
        low = scale = 0.0
    ends[: buckets + 1] = 0
    for i in range(n):
        ends[int((x[i] - low) * scale) + 1] += 1
    fullest = 0
    for bucket in range(buckets):
        fullest = max(fullest, ends[bucket + 1])
        ends[bucket + 1] += ends[bucket]
    for i in range(n):
        bucket = int((x[i] - low) * scale)
        order[ends[bucket]], ordered[ends[bucket]] = i, x[i]
        ends[bucket] += 1
    if fullest > 32:
        start = 0
        for stop in ends[:buckets]:
            if stop - start > 32:
                members = order[start:stop].copy()
                inner = np.argsort(ordered[start:stop], kind="mergesort")
                for i in range(stop - start):
                    order[start + i] = members[inner[i]]
                    ordered[start + i] = x[order[start + i]]
            start = stop
    for i in range(1, n):
        value, source, j = ordered[i], order[i], i
        while j > 0 and ordered[j - 1] > value:
            ordered[j], order[j] = ordered[j - 1], order[j - 1]
            j -= 1
        ordered[j], order[j] = value, source


@helper
def _link(x: Floats, values: Floats, links: Ints, order: Ints, ends: Ints) -> None:
    """Make `x` a sorted list of nodes 1 to n, between two sentinels.

    The rows of `links` are each node's predecessor, its successor, and the node of
    each element of `x`.
    """
    n = len(x)
    if n:
        _sort(x, order, values[1:], ends)
    values[0], values[n + 1] = -np.inf, np.inf
    for node in range(n + 2):
        links[0, node], links[1, node] = max(node - 1, 0), min(node + 1, n + 1)
    for i in range(n):
        links[2, order[i]] = i + 1


@helper
def _add(total: float, error: float, value: float) -> tuple[float, float]:
    """Add to a sum that carries its own rounding error (Knuth's two-sum)."""
    updated = total + value
    part = updated - total
    return updated, error + ((total - (updated - part)) + (value - part))


@helper
def _slide(
    x: Floats, size: int, rank: int, sums: bool, one: Floats, two: Floats
) -> None:
    """Fill `one` and `two` for every block of `x`.

    They get the values at `rank` and the next rank or, with `sums`, the sum of the
    `rank` smallest values and that sum's rounding error.
    """
    a_values, b_values = np.empty(size + 2), np.empty(size + 2)
    a_links = np.empty((3, size + 2), np.int64)
    b_links = np.empty((3, size + 2), np.int64)
    order, ends = np.empty(size, np.int64), np.empty(2 * size + 1, np.int64)
    _link(x[:size], b_values, b_links, order, ends)
    for start in range(0, len(x) - size + 1, size):
        a_values, b_values, a_links, b_links = b_values, a_values, b_links, a_links
        entering = x[start + size : start + 2 * size]
        _link(entering, b_values, b_links, order, ends)
        a_previous, a_next, a_node = a_links[0], a_links[1], a_links[2]
        b_previous, b_next, b_node = b_links[0], b_links[1], b_links[2]
        # Unlinked newest first, each node still knows where to rejoin.
        for i in range(len(entering) - 1, -1, -1):
            node = b_node[i]
            b_next[b_previous[node]] = b_next[node]
            b_previous[b_next[node]] = b_previous[node]

        # a and b are the first nodes above the cut. Ties go to the older run.
        a, b, below = rank + 1, len(entering) + 1, rank
        total = error = 0.0
        if sums:
            for node in range(1, a):
                total, error = _add(total, error, a_values[node])
        for i in range(len(entering) + 1):
            if sums:
                one[start + i], two[start + i] = total, error
            else:
                u, v = a_values[a], b_values[b]
                following = min(a_values[a_next[a]], b_values[b_next[b]])
                one[start + i], two[start + i] = min(u, v), min(max(u, v), following)
            if i == len(entering):
                break

            node = a_node[i]
            a_next[a_previous[node]] = a_next[node]
            a_previous[a_next[node]] = a_previous[node]
            was_below = node < a
            below -= was_below
            a = a_next[node] if node == a else a
            if sums and was_below:
                total, error = _add(total, error, -a_values[node])

            node = b_node[i]
            b_next[b_previous[node]] = b_previous[b_next[node]] = node
            is_below = (node < b) & (b_values[node] < a_values[a])
            below += is_below
            b = node if (node < b) & (not is_below) else b
            if sums and is_below:
                total, error = _add(total, error, b_values[node])

            if below < rank:
                older = a_values[a] <= b_values[b]
                moved = min(a_values[a], b_values[b])
                a, b = (a_next[a], b) if older else (a, b_next[b])
            elif below > rank:
                u, v = a_values[a_previous[a]], b_values[b_previous[b]]
                moved = -max(u, v)
                a, b = (a_previous[a], b) if u > v else (a, b_previous[b])
            else:
                moved = 0.0
            below = rank
            if sums:
                total, error = _add(total, error, moved)


@costing(lambda x, *_: 10 * x.size)
def rolling_quantile(x: Floats, counts: Ints, sizes: Ints, q: float) -> Floats:
    """The linearly interpolated quantile of every block."""
    out = np.full((len(x), (counts - sizes).max() + 1), np.nan)
    following = np.empty(out.shape[1])
    for row in range(len(x)):
        size, values = sizes[row], out[row]
        rank = int(q * (size - 1))
        weight = q * (size - 1) - rank
        _slide(x[row, : counts[row]], size, rank, False, values, following)
        if weight > 0:
            for j in range(counts[row] - size + 1):
                values[j] += weight * (following[j] - values[j])
    return out


@costing(lambda x, *_: 20 * x.size)
def rolling_trimmed_mean(
    x: Floats, counts: Ints, sizes: Ints, proportion: float
) -> Floats:
    """The mean of every block without the `proportion` in each of its tails."""
    out = np.full((len(x), (counts - sizes).max() + 1), np.nan)
    sums = np.empty((4, out.shape[1]))
    for row in range(len(x)):
        size, series = sizes[row], x[row, : counts[row]]
        cut = int(proportion * size)
        _slide(series, size, size - cut, True, sums[0], sums[1])
        _slide(series, size, cut, True, sums[2], sums[3])
        for j in range(len(series) - size + 1):
            kept = (sums[0, j] - sums[2, j]) + (sums[1, j] - sums[3, j])
            out[row, j] = kept / (size - 2 * cut)
    return out
