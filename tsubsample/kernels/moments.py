"""Means and covariances of whole series and of all their blocks.

The rolling kernels never subtract a value that leaves the window, so an outlier
leaves no rounding error behind. They cut the series into runs of one block length:
a block is the end of one run plus the start of the next. Sums are taken about the
last value of the first run, which every such block holds.

One row of `times` serves for all the series.
"""

import numpy as np

from tsubsample._typing import Floats, Ints, Pair, Triple
from ._jit import NEW, costing, helper, kernel, summing


@summing
def _sum_about(x: Floats, anchor: float) -> float:
    total = 0.0
    for i in range(len(x)):
        total += x[i] - anchor
    return total


@helper
def _mean(x: Floats) -> float:
    return x[0] + _sum_about(x, x[0]) / len(x)


@kernel
def mean(x: Floats, counts: Ints) -> Floats:
    out = np.empty(len(x))
    for row in range(len(x)):
        out[row] = _mean(x[row, : counts[row]])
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


@summing
def _neighbour_sums(x: Floats, center: float) -> tuple[float, float]:
    later, products, squares = x[1:], 0.0, (x[0] - center) ** 2
    for i in range(len(later)):
        products += (later[i] - center) * (x[i] - center)
        squares += (later[i] - center) ** 2
    return products, squares


@kernel
def lag_one(x: Floats, counts: Ints) -> Floats:
    """The covariance of each row's neighbours, over the row's variance."""
    out = np.empty(len(x))
    for row in range(len(x)):
        u, pairs = x[row, : counts[row]], counts[row] - 1.0
        center = _mean(u)
        products, squares = _neighbour_sums(u, center)
        lagged = _covariance(pairs, center - u[0], center - u[-1], products)
        out[row] = lagged * pairs / squares
    return out


@summing
def _correlation(x: Floats, y: Floats) -> float:
    a, b = _mean(x), _mean(y)
    # Any deviation will do as a unit that keeps the squares in range.
    p, q = abs(x[0] - a) + abs(x[-1] - a), abs(y[0] - b) + abs(y[-1] - b)
    p, q = 1 / p if p > 0 else 1.0, 1 / q if q > 0 else 1.0
    xx = xy = yy = 0.0
    for i in range(len(x)):
        u, v = (x[i] - a) * p, (y[i] - b) * q
        xx, xy, yy = xx + u * u, xy + u * v, yy + v * v
    return float(xy / (np.sqrt(xx) * np.sqrt(yy)))


@kernel
def correlation(x: Floats, y: Floats, counts: Ints) -> Floats:
    """That of each pair of rows, or NaN if one has a gap; `y` may be one row."""
    out = np.empty(len(x))
    for row in range(len(x)):
        n = counts[row]
        out[row] = _correlation(x[row, :n], y[min(row, len(y) - 1), :n])
    return out


@summing
def _dot_about(x: Floats, anchor: float, weights: Floats) -> float:
    total = 0.0
    for i in range(len(x)):
        total += (x[i] - anchor) * weights[i]
    return total


@kernel
def mean_product(x: Floats, centers: Floats, weights: Floats, counts: Ints) -> Floats:
    """The mean of each centred row times its `weights`, which may be one row."""
    out = np.empty(len(x))
    for row in range(len(x)):
        own, n = weights[min(row, len(weights) - 1)], counts[row]
        out[row] = _dot_about(x[row, :n], centers[row], own) / n
    return out


@kernel
def unexplained(
    y: Floats, design: Floats, slopes: Floats, counts: Ints, out: Floats = NEW
) -> Triple:
    """The residuals of `y`, their sum of squares, and that of `y` about its mean.

    `design` has centred regressors by series, column and row; it may be one series.
    """
    left, total = np.empty(len(y)), np.empty(len(y))
    for row in range(len(y)):
        values, rest, n = y[row], out[row], counts[row]
        center = _mean(values[:n])
        for i in range(len(values)):
            rest[i] = values[i] - center
        total[row] = _dot_about(rest[:n], 0.0, rest[:n])
        for column in range(slopes.shape[1]):
            x, slope = design[min(row, len(design) - 1), column], slopes[row, column]
            for i in range(len(rest)):
                rest[i] -= slope * x[i]
        rest -= _sum_about(rest[:n], 0.0) / n  # The regressors' means were rounded.
        left[row] = _dot_about(rest[:n], 0.0, rest[:n])
    return out, left, total


@kernel
def correlation_terms(x: Floats, y: Floats, r: Floats, out: Floats = NEW) -> Floats:
    """The influence of standard scores on their correlation `r`; `y` may be one row."""
    for row in range(len(x)):
        u, v, terms, half = x[row], y[min(row, len(y) - 1)], out[row], r[row] / 2
        for i in range(len(u)):
            terms[i] = u[i] * (v[i] - half * u[i]) - half * (v[i] * v[i])
    return out


@kernel
def rescaled(
    x: Floats,
    centers: Floats,
    scales: Floats,
    absolute: bool = False,
    out: Floats = NEW,
) -> Floats:
    """Each row less its centre and over its scale, or the magnitude of that."""
    for row in range(len(x)):
        values, results = x[row], out[row]
        center, factor = centers[row], 1 / scales[row]
        for i in range(len(values)):
            score = (values[i] - center) * factor
            results[i] = abs(score) if absolute else score
    return out


@summing
def _line(t: Floats, y: Floats) -> tuple[float, float, float, float]:
    """The means of `t` and `y`, the slope, and the sum of squares of `t`."""
    t_mean, y_mean = _mean(t), _mean(y)
    squares = products = 0.0
    for i in range(len(t)):
        squares += (t[i] - t_mean) ** 2
        products += (t[i] - t_mean) * (y[i] - y_mean)
    return t_mean, y_mean, products / squares, squares


@kernel
def fit_line(y: Floats, times: Floats, counts: Ints, out: Floats = NEW) -> Triple:
    """The slope of each row, its residuals, and the variance of its times."""
    slopes, spreads = np.empty(len(y)), np.empty(len(y))
    for row in range(len(y)):
        n = counts[row]
        t = times[min(row, len(times) - 1), :n]
        values, errors = y[row, :n], out[row, :n]
        t_mean, y_mean, rise, squares = _line(t, values)
        rounding = 1e-12 * abs(rise) * np.sqrt(squares / n) + 1e-15 * abs(y_mean)
        real = 0
        for i in range(n):
            errors[i] = (values[i] - y_mean) - rise * (t[i] - t_mean)
            real += abs(errors[i]) > rounding
        if not real:  # The patterns in a perfect fit's rounding error mean nothing.
            errors[:] = 0.0
        out[row, n:] = np.nan
        slopes[row], spreads[row] = rise, squares / n
    return slopes, out, spreads


@summing
def _leverage_ratio(t: Floats, errors: Floats) -> float:
    t_mean, magnitude = _mean(t), 0.0
    for i in range(len(t)):
        magnitude += abs(errors[i])
    shrink = len(t) / magnitude
    weights = squares = weighted = 0.0
    for i in range(len(t)):
        weight, square = (t[i] - t_mean) ** 2, (errors[i] * shrink) ** 2
        weights += weight
        squares += square
        weighted += weight * square
    return len(t) * weighted / (weights * squares)


@kernel
def leverage_ratio(times: Floats, errors: Floats, counts: Ints) -> Floats:
    """The mean square of the errors as a slope weights them, over the plain one."""
    out = np.empty(len(errors))
    for row in range(len(errors)):
        t, n = times[min(row, len(times) - 1)], counts[row]
        out[row] = _leverage_ratio(t[:n], errors[row, :n])
    return out


def rolling_mean(x: Floats, counts: Ints, sizes: Ints) -> Floats:
    out = np.empty((len(x), (counts - sizes).max() + 1))
    return _rolling_mean(x, counts, sizes, out=out)


@kernel
def _rolling_mean(x: Floats, counts: Ints, sizes: Ints, out: Floats) -> Floats:
    ends, beginnings = np.empty(sizes.max()), np.empty(sizes.max())
    for row in range(len(x)):
        size, share = sizes[row], 1 / sizes[row]
        blocks = counts[row] - size + 1
        for start in range(0, blocks, size):
            run = x[row, start : start + size]
            following = x[row, start + size : counts[row]]
            means = out[row, start : min(start + size, blocks)]
            anchor = run[-1]
            # Two running sums in one loop, so that neither waits for its last step.
            end = beginning = 0.0
            for i in range(size):
                back = np.uint64(size - 1 - i)
                end += run[back] - anchor
                ends[back], beginnings[i] = end, beginning
                if i < len(following):
                    beginning += following[i] - anchor
            for i in range(len(means)):
                means[i] = anchor + (ends[i] + beginnings[i]) * share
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
                pairs, products = ends[i, 0] + count, ends[i, 3] + sxy
                x_sum, y_sum = ends[i, 1] + sx, ends[i, 2] + sy
                out[row, start + i] = _covariance(pairs, x_sum, y_sum, products)
    return out


@costing(lambda gram, _: gram.size * gram.shape[1])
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


@kernel
def concentration(x: Floats, counts: Ints) -> Pair:
    """The root mean square of each row, and about how many values carry it."""
    size, carriers = np.empty(len(x)), np.empty(len(x))
    for row in range(len(x)):
        values, n = x[row, : counts[row]], counts[row]
        unit = _tally(values, 0.0)[3] / n
        second, fourth = _even_powers(values, 0.0, 1 / unit)
        size[row], carriers[row] = unit * np.sqrt(second / n), second**2 / fourth
    return size, carriers
