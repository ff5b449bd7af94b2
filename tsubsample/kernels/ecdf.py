"""Exact sup distances between empirical distribution functions.

Data arrive as codes: 0 for the smallest value, 1 for the next distinct one, and so
on. A block of l values differs from its series of n by the prefix sums of
n * (count in the block) - l * (count in the series) over the codes, divided by
n * l. A binary tree of sums and prefix extremes follows them in O(log n) a step, in
integers.
"""

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.kernels._jit import costing, helper, kernel


@helper
def _join(tree: Ints, node: int) -> None:
    left, right = 2 * node, 2 * node + 1
    total = tree[left, 0]
    tree[node, 0] = total + tree[right, 0]
    tree[node, 1] = max(tree[left, 1], total + tree[right, 1])
    tree[node, 2] = min(tree[left, 2], total + tree[right, 2])


@helper
def _change(tree: Ints, leaf: int, amount: int) -> None:
    tree[leaf, 0] += amount
    tree[leaf, 1] = tree[leaf, 2] = tree[leaf, 0]


@helper
def _sweep(codes: Ints, size: int, out: Floats) -> None:
    n = len(codes)
    leaves = 1
    while leaves <= codes.max():
        leaves *= 2
    tree = np.zeros((2 * leaves, 3), np.int64)
    for i in range(n):
        _change(tree, leaves + codes[i], n - size if i < size else -size)
    for node in range(leaves - 1, 0, -1):
        _join(tree, node)
    for start in range(n - size + 1):
        out[start] = max(tree[1, 1], -tree[1, 2]) / (n * size)
        if start + size < n:
            leaving, entering = leaves + codes[start], leaves + codes[start + size]
            _change(tree, leaving, -n)
            _change(tree, entering, n)
            while leaving > 1:
                leaving, entering = leaving // 2, entering // 2
                _join(tree, leaving)
                _join(tree, entering)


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
    out = np.zeros((len(steps), len(at)))
    for row in range(len(steps)):
        known = steps[row, : np.sum(steps[row] == steps[row])]
        for i in range(len(at)):
            passed = np.searchsorted(known, at[i], side="right")
            if passed:
                out[row, i] = heights[row, passed - 1]
    return out
