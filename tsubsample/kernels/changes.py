"""How well a change at each row would fit a series, in O(n)."""

import numpy as np

from tsubsample._typing import Floats, Ints
from ._jit import helper, kernel, summing

#: A regime's scale under this share of the usual one is rounding error.
_TINY = 1e-12


def gains(
    residuals: Floats, times: Floats | None, counts: Ints, margins: Ints
) -> tuple[Floats, Ints]:
    """The sum of squares that a change at each row explains, and the best row.

    The change is a step in the `residuals` from a mean or, with `times`, a bend in
    those from a line. The best leaves `margins` rows before it, and from it on.
    The first row, and the padding, get no value.
    """
    out = np.empty(residuals.shape)
    if times is None:
        return out, _step_gains(residuals, counts, margins, out=out)
    return out, _bend_gains(residuals, times, counts, margins, out=out)


@kernel
def scale_gains(sizes: Floats, counts: Ints, margins: Ints) -> tuple[Floats, Ints]:
    """As `gains`, by the exponential likelihood of `sizes` whose mean is 1."""
    out, best = np.empty(sizes.shape), np.empty(len(sizes), np.int64)
    for row in range(len(sizes)):
        n, own = counts[row], out[row]
        before, total = 0.0, sizes[row, :n].sum()
        for k in range(1, n):
            before += sizes[row, k - 1]
            early, late = max(before / k, _TINY), max((total - before) / (n - k), _TINY)
            own[k] = -2 * (k * np.log(early) + (n - k) * np.log(late))
        best[row] = _best(own[:n], margins[row])
    return out, best


@kernel
def sums(x: Floats, points: int, stride: int) -> Floats:
    """Each row's first sums of `stride` values, over the root of that number.

    The first value is taken off, so that a constant leaves no rounding error.
    """
    out, shrink = np.zeros((len(x), points)), 1 / np.sqrt(stride)
    for row in range(len(x)):
        own, totals, first = x[row], out[row], x[row, 0]
        for i in range(stride):
            for point in range(points):
                totals[point] += (own[np.uint64(point * stride + i)] - first) * shrink
    return out


@kernel
def band_sums(x: Floats, y: Floats, edges: Ints) -> Floats:
    """The sums of products between the `edges`; either array may be one row."""
    out = np.empty((max(len(x), len(y)), len(edges) - 1))
    for row in range(len(out)):
        a, b = x[min(row, len(x) - 1)], y[min(row, len(y) - 1)]
        for band in range(len(edges) - 1):
            out[row, band] = _dot(a, b, edges[band], edges[band + 1])
    return out


@summing
def _dot(a: Floats, b: Floats, start: int, stop: int) -> float:
    total = 0.0
    for i in range(np.uint64(start), np.uint64(stop)):
        total += a[i] * b[i]
    return total


@kernel
def span_above(found: Floats, counts: Ints, floors: Floats) -> tuple[Ints, Ints]:
    """The first and last rows, from the second on, whose gains reach the floor."""
    first, last = np.ones(len(found), np.int64), counts - 1
    for row in range(len(found)):
        own, low, high = found[row], 1, counts[row] - 1
        while low < high and own[low] < floors[row]:
            low += 1
        while low < high and own[high] < floors[row]:
            high -= 1
        first[row], last[row] = low, high
    return first, last


@helper
def _best(found: Floats, margin: int) -> int:
    allowed, best, top = found[margin : len(found) - margin + 1], 0, 0.0
    for k in range(len(allowed)):
        if allowed[k] > top:
            best, top = k, allowed[k]
    return margin + best


@kernel
def _step_gains(residuals: Floats, counts: Ints, margins: Ints, out: Floats) -> Ints:
    best, weights = np.empty(len(residuals), np.int64), np.empty(0)
    for row in range(len(residuals)):
        n, total = counts[row], 0.0
        if len(weights) != n - 1:
            before = np.arange(1.0, n)
            weights = n / (before * (n - before))
        x, later = residuals[row], out[row, 1:n]
        for k in range(n - 1):
            total += x[k]
            later[k] = total * total * weights[k]
        best[row] = _best(out[row, :n], margins[row])
    return best


@helper
def _bends_from_an_end(
    x: Floats, t: Floats, mean: float, variation: float, out: Floats
) -> None:
    """Move the knot inwards, keeping sums over the distances of the rows behind it.

    From the far end, the sums would cancel to rounding error.
    """
    n = len(x)
    x_sum = t_sum = distance = square = with_x = with_t = 0.0
    for k in range(1, n // 2 + 1):
        step = abs(t[k] - t[k - 1])
        x_sum, t_sum = x_sum + x[k - 1], t_sum + (t[k - 1] - mean)
        square += step * (2 * distance + k * step)
        distance += k * step
        with_x, with_t = with_x + step * x_sum, with_t + step * t_sum
        new = square - distance * distance / n - with_t * (with_t / variation)
        out[k] = with_x * (with_x / new) if new > 1e-10 * square else 0.0


@kernel
def _bend_gains(
    residuals: Floats, times: Floats, counts: Ints, margins: Ints, out: Floats
) -> Ints:
    best = np.empty(len(residuals), np.int64)
    for row in range(len(residuals)):
        n = counts[row]
        x, t = residuals[row, :n], times[min(row, len(times) - 1), :n]
        own, mean = out[row, :n], t.mean()
        variation = ((t - mean) ** 2).sum()
        _bends_from_an_end(x, t, mean, variation, own)
        _bends_from_an_end(x[::-1], t[::-1], mean, variation, own[::-1])
        own[-1] = 0.0
        best[row] = _best(own, margins[row])
    return best
