"""The least-squares partition of a series for each number of steps, or of bends.

Dynamic programming tries every `stride`-th row, and each change then moves while that
helps. For steps at a stride of 1 this is exact. A partition is given by its edges: 0,
the first row of each later regime, and the length.
"""

import numpy as np

from tsubsample._typing import Floats, Ints
from ._jit import costing, helper, summing

#: Lines up to a knot explain c + 2 b v - a v**2, if v is their level there.
Explained = tuple[float, float, float]


@helper
def _running_sums(x: Floats, t: Floats, bends: bool, sums: Floats) -> None:
    total = 0.0
    for i in range(len(x)):
        total += x[i]
        sums[0, i + 1] = total
    for i in range(len(x) if bends else 0):
        sums[1, i + 1] = sums[1, i] + t[i]
        sums[2, i + 1] = sums[2, i] + t[i] * t[i]
        sums[3, i + 1] = sums[3, i] + t[i] * x[i]


@helper
def _joined(
    before: Explained, sums: Floats, t: Floats, start: int, stop: int
) -> tuple[Explained, float, float]:
    """Add a line. At `start` its level is the first number less the second times v."""
    rows, origin = stop - start, t[start]
    rate = 1 / (t[min(stop, len(t) - 1)] - origin)
    x, t1 = sums[0, stop] - sums[0, start], sums[1, stop] - sums[1, start]
    # Sums over u, which runs from 0 to 1 along the line.
    u = (t1 - rows * origin) * rate
    uu = (sums[2, stop] - sums[2, start] - origin * (2 * t1 - rows * origin)) * rate**2
    ux = (sums[3, stop] - sums[3, start] - origin * x) * rate
    inverse, b = 1 / (before[0] + rows - 2 * u + uu), before[1] + x - ux
    level, pull = b * inverse, (u - uu) * inverse
    after = uu - (u - uu) * pull, ux - b * pull, before[2] + b * level
    return after, level, pull


@helper
def _explained(edges: Ints, sums: Floats, t: Floats, bends: bool, out: Floats) -> float:
    """The sum of squares that a partition explains; `out` gets each regime's level."""
    so_far = 0.0, 0.0, 0.0
    for j in range(len(edges) - 1):
        start, stop = edges[j], edges[j + 1]
        if bends:
            so_far, out[0, j], out[1, j] = _joined(so_far, sums, t, start, stop)
        else:
            out[0, j] = (sums[0, stop] - sums[0, start]) / (stop - start)
            so_far = 1.0, 0.0, so_far[2] + out[0, j] ** 2 * (stop - start)
    level = out[0, len(edges) - 1] = so_far[1] / so_far[0]
    for j in range(len(edges) - 2 if bends else -1, -1, -1):
        level = out[0, j] = out[0, j] - out[1, j] * level
    return so_far[2] + so_far[1] ** 2 / so_far[0]


@helper
def _best_steps(sums: Floats, grid: Ints, gap: int, out: Ints) -> None:
    """Row k of `out` gets the edges for k steps, at least `gap` apart on the `grid`."""
    totals, rows, size = sums[0][grid], grid * 1.0, len(grid)
    best, gains = np.full((len(out) - 1, size), -np.inf), np.empty(size)
    best[0, gap:] = totals[gap:] ** 2 / rows[gap:]
    # Updating every end from one start vectorises; seeking each end's best does not.
    for start in range(gap, size - gap):
        total, row, first = totals[start], rows[start], np.uint64(start + gap)
        for i in range(first, np.uint64(size)):
            gains[i] = (totals[i] - total) ** 2 / (rows[i] - row)
        for k in range(1, len(best)):
            before = best[k - 1, start]
            for i in range(first, np.uint64(size)):  # max() would take twice as long.
                best[k, i] = np.maximum(best[k, i], before + gains[i])
    for count in range(1, len(out)):
        stop = size - 1
        for k in range(count, 0, -1):
            top, total, row, chosen = -np.inf, totals[stop], rows[stop], k * gap
            for start in range(k * gap, stop - gap + 1):
                gain = (total - totals[start]) ** 2 / (row - rows[start])
                if best[k - 1, start] + gain > top:
                    top, chosen = best[k - 1, start] + gain, start
            stop, out[count, k] = chosen, grid[chosen]


@helper
def _best_bends(sums: Floats, t: Floats, grid: Ints, gap: int, out: Ints) -> None:
    """The same for bends. Only the best lines up to each knot are carried on."""
    best = np.zeros((len(out) + 1, len(grid), 3))
    previous = np.zeros((len(out), len(grid)), np.int64)
    for k in range(len(out)):
        for stop in range((k + 1) * gap, len(grid)):
            top, previous[k, stop] = -np.inf, k * gap
            for start in range(k * gap, stop - gap + 1 if k else 1):
                before = best[k, start, 0], best[k, start, 1], best[k, start, 2]
                (a, b, c), _, _ = _joined(before, sums, t, grid[start], grid[stop])
                if c + b * b / a > top:
                    top, previous[k, stop] = c + b * b / a, start
                    best[k + 1, stop] = a, b, c
        stop = len(grid) - 1
        for j in range(k, 0, -1):
            stop = previous[j, stop]
            out[k, j] = grid[stop]


@helper
def _refine(
    edges: Ints,
    sums: Floats,
    t: Floats,
    bends: bool,
    levels: Floats,
    shortest: int,
    reach: int,
) -> None:
    """Move each change by `reach` rows, then by half as many."""
    top = _explained(edges, sums, t, bends, levels)
    while reach:
        before = top
        for j in range(1, len(edges) - 1):
            for move in (-reach, reach):
                edges[j] += move
                fits = edges[j - 1] + shortest <= edges[j] <= edges[j + 1] - shortest
                found = _explained(edges, sums, t, bends, levels) if fits else top
                if found > top:
                    top = found
                else:
                    edges[j] -= move
        reach = reach if top > before else reach // 2
    _explained(edges, sums, t, bends, levels)


@helper
def _inherit(
    edges: Ints, more: Ints, sums: Floats, t: Floats, bends: bool, levels: Floats
) -> None:
    """Take the partition with one `more` change, less any one, if that fits better."""
    top, fewer = _explained(edges, sums, t, bends, levels), more[1:].copy()
    for j in range(len(edges) - 1):
        fewer[j] = more[j]
        found = _explained(fewer, sums, t, bends, levels)
        if found > top:
            top, edges[:] = found, fewer


@summing
def _left(
    x: Floats, t: Floats, edges: Ints, levels: Floats, bends: bool
) -> tuple[float, float]:
    """The residuals' sum of squares, and that of their products with the next."""
    squares = products = last = 0.0
    for j in range(len(edges) - 1):
        own, times, level = x[edges[j] : edges[j + 1]], t[edges[j] :], levels[j]
        width = t[min(edges[j + 1], len(t) - 1)] - times[0]
        slope = (levels[j + 1] - level) / width if bends else 0.0
        squares += (own[0] - level) ** 2
        products += (own[0] - level) * last
        for i in range(len(own) - 1):
            error = own[i + 1] - level - slope * (times[i + 1] - times[0])
            squares += error * error
            products += error * (own[i] - level - slope * (times[i] - times[0]))
        last = own[-1] - level - slope * (times[len(own) - 1] - times[0])
    return squares, products


@costing(
    lambda x, t, n, strides, _, most, *__: most * ((n / strides) ** 2 + 3 * n).sum()
)
def partitions(
    x: Floats,
    times: Floats,
    counts: Ints,
    strides: Ints,
    floors: Floats,
    most: int,
    shortest: int,
    bends: bool,
) -> tuple[Ints, Floats]:
    """By series and number of changes up to `most`: the edges, and what is `_left`.

    That is NaN if there is no room for so many regimes of the `shortest` length, or if
    before they move, the changes explain less than the series' floor each.
    """
    edges = np.zeros((len(x), most + 1, most + 2), np.int64)
    levels = np.empty((2, most + 2))
    left, sums = np.full((len(x), most + 1, 2), np.nan), np.zeros((4, x.shape[1] + 1))
    for row in range(len(x)):
        n, stride = counts[row], strides[row]
        own, t = x[row, :n], times[min(row, len(times) - 1), :n]
        _running_sums(own, t, bends, sums)
        grid, gap = np.arange(n // stride + 1) * stride, -(-shortest // stride)
        grid[-1] = n
        found = edges[row, : max((len(grid) - 1) // gap, 1)]
        if bends:
            _best_bends(sums, t, grid, gap, found)
        elif len(found) > 1:
            _best_steps(sums, grid, gap, found)
        for k in range(len(found) - 1, -1, -1):
            some, found[k, k + 1] = found[k, : k + 2], n
            if k + 1 < len(found):
                _inherit(some, found[k + 1, : k + 3], sums, t, bends, levels)
            if not k or _explained(some, sums, t, bends, levels) >= k * floors[row]:
                _refine(some, sums, t, bends, levels, shortest, stride)
                left[row, k] = _left(own, t, some, levels[0], bends)
    return edges, left
