"""Means and covariances of whole series and of all their blocks.

The rolling kernels never subtract a value that leaves the window, so an outlier
leaves no rounding error behind. They cut the series into runs of one block length:
a block is the end of one run plus the start of the next. Sums are taken about the
last value of the first run, which every such block holds.
"""

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.kernels._jit import helper, kernel, summing


@summing
def _sum_about(x: Floats, anchor: float) -> float:
    total = 0.0
    for i in range(len(x)):
        total += x[i] - anchor
    return total


@kernel
def mean(x: Floats, counts: Ints) -> Floats:
    """The mean of each row."""
    out = np.empty(len(x))
    for row in range(len(x)):
        n, anchor = counts[row], x[row, 0]
        out[row] = anchor + _sum_about(x[row, :n], anchor) / n
    return out


@summing
def _pair_sums(
    x: Floats, y: Floats, a: float, b: float
) -> tuple[int, float, float, float]:
    count = 0
    sx = sy = sxy = 0.0
    for i in range(len(x)):
        complete = (x[i] == x[i]) & (y[i] == y[i])
        dx = x[i] - a if complete else 0.0
        dy = y[i] - b if complete else 0.0
        count += complete
        sx += dx
        sy += dy
        sxy += dx * dy
    return count, sx, sy, sxy


@helper
def _complete_pair(x: Floats, y: Floats, first: int, last: int) -> tuple[float, float]:
    """The last complete pair from `first` to `last`, or else the next after them."""
    for i in range(last, first - 1, -1):
        if x[i] == x[i] and y[i] == y[i]:
            return x[i], y[i]
    for i in range(last + 1, min(len(x), 2 * last - first + 2)):
        if x[i] == x[i] and y[i] == y[i]:
            return x[i], y[i]
    return 0.0, 0.0


@helper
def _covariance(count: float, sx: float, sy: float, sxy: float) -> float:
    return (sxy - sx * (sy / count)) / (count - 1) if count > 1 else np.nan


@kernel
def covariance(x: Floats, y: Floats, counts: Ints) -> Floats:
    """The sample covariance of each pair of rows, skipping incomplete pairs."""
    out = np.empty(len(x))
    for row in range(len(x)):
        u, v = x[row, : counts[row]], y[row, : counts[row]]
        a, b = _complete_pair(u, v, 0, len(u) - 1)
        count, sx, sy, _ = _pair_sums(u, v, a, b)
        count, sx, sy, sxy = _pair_sums(u, v, a + sx / count, b + sy / count)
        out[row] = _covariance(float(count), sx, sy, sxy)
    return out


@kernel
def rolling_mean(x: Floats, counts: Ints, sizes: Ints) -> Floats:
    """The mean of every block."""
    out = np.empty((len(x), (counts - sizes).max() + 1))
    for row in range(len(x)):
        size = sizes[row]
        blocks = counts[row] - size + 1
        for start in range(0, blocks, size):
            run = x[row, start : start + size]
            following = x[row, start + size : counts[row]]
            means = out[row, start : min(start + size, blocks)]
            anchor = run[-1]
            total = _sum_about(run[len(means) :], anchor)
            for i in range(len(means) - 1, -1, -1):
                total += run[i] - anchor
                means[i] = total
            total = 0.0
            means[0] = anchor + means[0] / size
            for i in range(1, len(means)):
                total += following[i - 1] - anchor
                means[i] = anchor + (means[i] + total) / size
        out[row, blocks:] = np.nan
    return out


@kernel
def rolling_covariance(x: Floats, y: Floats, counts: Ints, sizes: Ints) -> Floats:
    """The sample covariance of every block, skipping incomplete pairs."""
    out = np.full((len(x), (counts - sizes).max() + 1), np.nan)
    ends = np.empty((sizes.max(), 4))
    for row in range(len(x)):
        size = sizes[row]
        u, v = x[row, : counts[row]], y[row, : counts[row]]
        blocks = len(u) - size + 1
        for start in range(0, blocks, size):
            a, b = _complete_pair(u, v, start, start + size - 1)
            count = sx = sy = sxy = 0.0
            for i in range(size - 1, -1, -1):
                dx, dy = u[start + i] - a, v[start + i] - b
                if dx == dx and dy == dy:
                    count, sx, sy, sxy = count + 1, sx + dx, sy + dy, sxy + dx * dy
                ends[i, 0], ends[i, 1], ends[i, 2], ends[i, 3] = count, sx, sy, sxy
            count = sx = sy = sxy = 0.0
            for i in range(min(size, blocks - start)):
                last = start + size - 1 + i
                dx, dy = u[last] - a, v[last] - b
                if i > 0 and dx == dx and dy == dy:
                    count, sx, sy, sxy = count + 1, sx + dx, sy + dy, sxy + dx * dy
                out[row, start + i] = _covariance(
                    ends[i, 0] + count,
                    ends[i, 1] + sx,
                    ends[i, 2] + sy,
                    ends[i, 3] + sxy,
                )
    return out


@kernel
def solve_normal_equations(gram: Floats, right: Floats) -> Floats:
    """Solve each ``gram[i] @ beta = right[i]``; NaN if regressors are collinear."""
    systems, p = right.shape
    out = np.empty((systems, p))
    a = np.empty((p, p + 1))
    for s in range(systems):
        for i in range(p):
            for j in range(p):
                a[i, j] = gram[s, i, j]
            a[i, p] = right[s, i]
        # Gauss-Jordan needs no row swaps on a positive definite matrix. A pivot is
        # the variance that the earlier regressors leave unexplained.
        for i in range(p):
            pivot = a[i, i] if a[i, i] > 1e-12 * gram[s, i, i] else np.nan
            for j in range(i, p + 1):
                a[i, j] /= pivot
            for other in range(p):
                if other != i:
                    factor = a[other, i]
                    for j in range(i, p + 1):
                        a[other, j] -= factor * a[i, j]
        for i in range(p):
            out[s, i] = a[i, p]
    return out


@summing
def _tally(x: Floats, center: float) -> tuple[int, int, float, float]:
    present = finite = 0
    total = magnitude = 0.0
    for i in range(len(x)):
        usable = abs(x[i]) < np.inf
        d = x[i] - center if usable else 0.0
        present += x[i] == x[i]
        finite += usable
        total += d
        magnitude += abs(d)
    return present, finite, total, magnitude


@summing
def _even_powers(x: Floats, center: float, shrink: float) -> tuple[float, float]:
    second = fourth = 0.0
    for i in range(len(x)):
        d = (x[i] - center) * shrink if abs(x[i]) < np.inf else 0.0
        second += d * d
        fourth += (d * d) * (d * d)
    return second, fourth


@kernel
def describe(x: Floats, centers: Floats) -> tuple[Ints, Floats, Floats, Floats]:
    """Count the non-NaN values of each row, and describe its finite ones.

    Returns the count, the mean less the centre, the standard deviation and the
    kurtosis.
    """
    counts = np.empty(len(x), np.int64)
    offset, deviation, kurtosis = np.empty(len(x)), np.empty(len(x)), np.empty(len(x))
    for row in range(len(x)):
        counts[row], n, total, magnitude = _tally(x[row], centers[row])
        offset[row] = total / n
        # Powers of values near 1e100 overflow unless scaled first.
        unit = magnitude / n if magnitude > 0 else 1.0
        second, fourth = _even_powers(x[row], centers[row] + offset[row], 1 / unit)
        deviation[row] = unit * np.sqrt(second / n)
        kurtosis[row] = n * fourth / second**2 if second > 0 else 3.0
    return counts, offset, deviation, kurtosis
