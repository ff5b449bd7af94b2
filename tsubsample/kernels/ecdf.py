"""Exact sup distances between empirical distribution functions.

Data arrive as codes: 0 for the smallest value, 1 for the next distinct one, and so
on. A block of l values differs from its series of n by the prefix sums of
n * (count in the block) - l * (count in the series) over the codes, divided by
n * l. Their extremes lie at the block's own values or just before them. So the l
blocks that start in one run need only the 2l values of that run and the next. A binary
tree over those follows the extremes in O(log l) a step, in integers.
"""

import numpy as np

from tsubsample._typing import Floats, Ints
from ._jit import costing, helper, kernel


def coded(x: Floats, order: Ints) -> tuple[Ints, Floats]:
    """The codes of rows that `order` sorts, and each code's value, padded with NaN."""
    codes, levels = np.empty(x.shape, np.int64), np.empty(x.shape)
    return _coded(x, order, codes=codes, levels=levels)


@kernel
def _coded(x: Floats, order: Ints, codes: Ints, levels: Floats) -> tuple[Ints, Floats]:
    for row in range(len(x)):
        code, last = -1, np.nan
        for i in order[row]:
            code, last = code + (x[row, i] != last), x[row, i]
            codes[row, i], levels[row, code] = code, last
        levels[row, code + 1 :] = np.nan
    return codes, levels


@helper
def _join(tree: Ints, node: int) -> None:
    """A node has its sum, and the greatest and the least of its prefix sums."""
    at, left, right = np.uint64(node), np.uint64(2 * node), np.uint64(2 * node + 1)
    total = tree[left, 0]
    tree[at, 0] = total + tree[right, 0]
    tree[at, 1] = max(tree[left, 1], total + tree[right, 1])
    tree[at, 2] = min(tree[left, 2], total + tree[right, 2])


@helper
def _change(tree: Ints, leaf: int, amount: int) -> None:
    tree[leaf, 0] += amount
    tree[leaf, 1] += amount  # The least sum is the one just before this value.


@helper
def _sorted_runs(codes: Ints, size: int) -> tuple[Ints, Ints]:
    """The values of each run of `size` in order, and how many each run has.

    A value is its position, and how many in the series are below it and not above it.
    """
    n, runs = len(codes), (len(codes) - 1) // size + 1
    ends, order = np.zeros(codes.max() + 2, np.int64), np.empty(n, np.int64)
    for i in range(n):
        ends[codes[i] + 1] += 1
    for code in range(1, len(ends)):
        ends[code] += ends[code - 1]
    for i in range(n):  # A counting sort, which moves each code's start to its end.
        order[ends[codes[i]]] = i
        ends[codes[i]] += 1
    members, counts = np.empty((runs, size, 3), np.int64), np.zeros(runs + 1, np.int64)
    below = 0
    for end in ends:
        for rank in range(below, end):
            run = order[rank] // size
            members[run, counts[run], 0] = order[rank]
            members[run, counts[run], 1], members[run, counts[run], 2] = below, end
            counts[run] += 1
        below = end
    return members, counts


@helper
def _plant(
    members: Ints, counts: Ints, run: int, n: int, tree: Ints, leaf_of: Ints
) -> None:
    """Merge a run and the next into the leaves of the tree of the run's first block."""
    size, leaf = members.shape[1], len(tree) // 2 - 1
    first = second = 0
    last = -1
    while first < counts[run] or second < counts[run + 1]:
        inside = second == counts[run + 1] or (
            first < counts[run] and members[run, first, 1] < members[run + 1, second, 1]
        )
        source, at = (run, first) if inside else (run + 1, second)
        first, second = first + inside, second + (not inside)
        below, end = members[source, at, 1], members[source, at, 2]
        if end != last:
            leaf, last = leaf + 1, end
            tree[leaf, 0], tree[leaf, 1], tree[leaf, 2] = 0, -size * end, -size * below
        leaf_of[members[source, at, 0] - run * size] = leaf
        _change(tree, leaf, n * inside)
    for spare in range(leaf + 1, len(tree)):
        tree[spare, 0], tree[spare, 1], tree[spare, 2] = 0, -size * n, -size * n
    for node in range(len(tree) // 2 - 1, 0, -1):
        _join(tree, node)


@helper
def _sweep(codes: Ints, size: int, out: Floats) -> None:
    n, leaves = len(codes), 1
    distinct = min(2 * size, codes.max() + 1)
    while leaves < distinct:
        leaves *= 2
    members, counts = _sorted_runs(codes, size)
    tree, leaf_of = np.empty((2 * leaves, 3), np.int64), np.empty(2 * size, np.int64)
    for run in range(n // size):
        _plant(members, counts, run, n, tree, leaf_of)
        for offset in range(min(size, n - size + 1 - run * size)):
            if offset:
                leaving, entering = leaf_of[offset - 1], leaf_of[offset - 1 + size]
                _change(tree, leaving, -n)
                _change(tree, entering, n)
                while leaving > 1:
                    leaving, entering = leaving >> 1, entering >> 1
                    _join(tree, leaving)
                    _join(tree, entering)
            out[run * size + offset] = max(tree[1, 1], -tree[1, 2]) / (n * size)


@costing(lambda codes, *_: 30 * codes.size)
def block_distances(codes: Ints, counts: Ints, sizes: Ints) -> Floats:
    """The sup distance of every block's distribution from its whole series'."""
    out = np.full((len(codes), (counts - sizes).max() + 1), np.nan)
    for row in range(len(codes)):
        _sweep(codes[row, : counts[row]], sizes[row], out[row])
    return out


@costing(lambda _, outer, *rest: 30 * outer.sum() * (rest[-1] - rest[-2]))
def window_exceedances(
    codes: Ints, outer: Ints, inner: Ints, limits: Floats, start: int, stop: int
) -> Floats:
    """For windows `start` to `stop`, the share of their blocks at `limits` or beyond.

    Windows are `outer` long and blocks `inner`; a block's distance is from its own
    window. A NaN limit marks a window that the series does not have.
    """
    out = np.full((len(codes), stop - start), np.nan)
    for row in range(len(codes)):
        local = np.empty(outer[row], np.int64)
        distances = np.empty(outer[row] - inner[row] + 1)
        for t in range(start, stop):
            if np.isnan(limits[row, t]):
                continue
            window = codes[row, t : t + outer[row]]
            order = np.argsort(window, kind="mergesort")
            code = 0
            for i in range(len(order)):
                code += i > 0 and window[order[i]] != window[order[i - 1]]
                local[order[i]] = code
            _sweep(local, inner[row], distances)
            out[row, t - start] = np.mean(distances >= limits[row, t])
    return out


@kernel
def kolmogorov_distance(a: Floats, b: Floats) -> Floats:
    """The two-sample sup distance between rows, each sorted with NaN last."""
    out = np.empty(len(a))
    for row in range(len(a)):
        x, y = a[row], b[row]
        n, m = np.sum(x == x), np.sum(y == y)
        i = j = largest = 0
        while i < n and j < m:
            value = min(x[i], y[j])
            while i < n and x[i] == value:
                i += 1
            while j < m and y[j] == value:
                j += 1
            largest = max(largest, abs(i * m - j * n))
        out[row] = largest / (n * m)
    return out


@costing(lambda steps, _, at: len(steps) * len(at) * 3)
def step_function(steps: Floats, heights: Floats, at: Floats) -> Floats:
    """Each row's function that jumps to `heights` at the sorted `steps`, from 0."""
    out = np.empty((len(steps), len(at)))
    for row in range(len(steps)):
        known = steps[row, : np.sum(steps[row] == steps[row])]
        for i in range(len(at)):
            passed = np.searchsorted(known, at[i], side="right")
            out[row, i] = heights[row, passed - 1] if passed else 0.0
    return out
