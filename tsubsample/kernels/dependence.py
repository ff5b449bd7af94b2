"""Measure serial dependence at every time scale, in O(n).

V(m) is the variance of the means of blocks of m values, times m / (1 - m / n). It
rises towards n times the variance of the whole mean as the blocks outgrow the
dependence. docs/adaptive.md gives the method and the reasons for the constants.
"""

from typing import Any

import numpy as np

from tsubsample._typing import Floats, Ints, Triple
from ._jit import helper, kernel, summing

#: Long series are summed down to at most this many points before scales are compared.
_COARSE_POINTS = 2**14
#: The longest scale that is searched fits this many times in the series.
_FEWEST_BLOCKS = 16
#: V(2m) / V(m) has about this variance, in units of m / n, for independent data.
_GROWTH_VARIANCE = 0.6
#: Growth counts as persistence past so many standard errors, and so many more for each
#: doubling of the scale. A false alarm costs some width, but a miss costs coverage.
_THRESHOLD, _THRESHOLD_PER_OCTAVE = 0.3, 0.4
#: Data are smooth if one change correlates this much with the next, and so many
#: standard errors more. In an AR(1) that correlation is negative.
_SMOOTH, _SMOOTH_ERRORS = 0.1, 2.5
#: A lower coefficient would claim that the errors cancel almost exactly.
_MOST_NEGATIVE = -0.9
#: A sum of powers in this range has neither overflowed nor lost digits to underflow.
_TINY, _HUGE = 1e-200, 1e200
#: In place of the rows' means, where the caller does not have them already.
_NO_MEANS = np.empty(0)


@helper
def _decayed(r: float, m: float) -> float:
    """1 - r**m."""
    if m * (1 - abs(r)) >= 40:  # The power is lost in rounding, and slow.
        return 1.0
    return float(-np.expm1(m * np.log(r)) if r > 0.99 else 1 - r ** int(m))


@helper
def _variance_inflation(r: float, m: float) -> float:
    """m times the variance of the mean of m values of an AR(1) with unit variance."""
    return (1 + r) / (1 - r) - 2 * r * _decayed(r, m) / (m * (1 - r) ** 2)


@helper
def _growth(r: float, m: float, n: float) -> float:
    """The expected V(2m) / V(m) of an AR(1) with coefficient r."""
    # This is the ratio of two bias factors, with all that they share cancelled.
    first, half = (1 - r) * (1 + r), _decayed(r, m)
    whole = first - 2 * r * _decayed(r, n) / n
    short = first - 2 * r * half / m - m / n * whole
    long = first - r * half * (2 - half) / m - 2 * m / n * whole
    return long * (n - m) / (short * (n - 2 * m))


@kernel
def bias_factor(r: Floats, sizes: Ints, counts: Ints) -> Floats:
    """The share of the true variance that V(size) sees, for an AR(1)."""
    out = np.empty(len(r))
    for row in range(len(r)):
        n, m = float(counts[row]), float(sizes[row])
        block, whole = _variance_inflation(r[row], m), _variance_inflation(r[row], n)
        out[row] = (block - m / n * whole) / ((1 - m / n) * whole)
    return out


@summing
def _sum_about(x: Floats, center: float) -> float:
    total = 0.0
    for i in range(len(x)):
        total += x[i] - center
    return total


@helper
def _shrink(x: Floats, center: float) -> float:
    """A factor that keeps the powers of the deviations in range; 1 if all are 0."""
    largest = 0.0
    for i in range(len(x)):
        largest = max(largest, abs(x[i] - center))
    return 1 / largest if largest > 0 else 1.0


@summing
def _power_sums(
    x: Floats, center: float, stride: int, prefix: Floats
) -> tuple[float, float, float, float]:
    """A safe scale, and at it the sums of squares, fourth powers and lagged products.

    The same pass gives `prefix` the running sum at every multiple of `stride`.
    """
    shrink = 1.0
    for _ in range(2):  # Only very large or small values need the second pass.
        total = (x[0] - center) * shrink
        second, lagged = total * total, 0.0
        fourth = second * second
        for part in range(len(x) // stride + 1):
            start = part * stride + (part == 0)
            later, earlier = x[start : (part + 1) * stride], x[start - 1 :]
            first = 0.0
            for i in range(len(later)):
                d = (later[i] - center) * shrink
                first += d
                second += d * d
                fourth += (d * d) * (d * d)
                lagged += d * ((earlier[i] - center) * shrink)
            prefix[part + 1] = total = total + first
        if _TINY < fourth < _HUGE:
            break
        shrink = _shrink(x, center)
    return shrink, second, fourth, lagged


@summing
def _mean_square_gap(prefix: Floats, lag: int) -> float:
    later = prefix[lag:]
    total = 0.0
    for i in range(len(later)):
        total += (later[i] - prefix[i]) ** 2
    return total / len(later)


@helper
def _running_sums(x: Floats, center: float, shrink: float, out: Floats) -> None:
    """Four at a time, so that each addition need not wait for the last."""
    total = 0.0
    for step in range(len(x) // 4):
        i = np.uint64(4 * step)
        j, k, m = i + np.uint64(1), i + np.uint64(2), i + np.uint64(3)
        a, c = (x[i] - center) * shrink, (x[k] - center) * shrink
        b, d = a + (x[j] - center) * shrink, c + (x[m] - center) * shrink
        out[i], out[j], out[k] = total + a, total + b, total + (b + c)
        out[m] = total = total + (b + d)
    for last in range(len(x) // 4 * 4, len(x)):
        out[last] = total = total + (x[last] - center) * shrink


@helper
def _match_growth(growth: float, r: float, m: float, n: float) -> float:
    """The coefficient above `r` whose V(2m) / V(m) is `growth`, by bisection."""
    fast, slow = 1 - max(r, 0.0), 2 / n
    for _ in range(14):
        middle = np.sqrt(fast * slow)
        if _growth(1 - middle, m, n) < growth:
            fast = middle
        else:
            slow = middle
    return 1 - slow


@helper
def _variogram(x: Floats, lag: int, shrink: float) -> float:
    """The mean square change over `lag` steps, from enough pairs to know it."""
    step = max(lag // 4, 1 + len(x) // _COARSE_POINTS)
    total, pairs = 0.0, (len(x) - lag - 1) // step + 1
    for pair in range(pairs):
        i = np.uint64(pair * step)
        change = (x[i + np.uint64(lag)] - x[i]) * shrink
        total += change * change
    return total / pairs


@helper
def _smooth_scale(x: Floats, shrink: float) -> int:
    """A lag beyond those over which the data are smoother than an AR(1); or 1."""
    lag: Any = np.int64(1)  # With a literal, `_variogram` would compile twice.
    found, change = 1, np.nan
    while _FEWEST_BLOCKS * lag <= len(x):
        halved, change = change, _variogram(x, lag, shrink)
        carry_over = change / (2 * halved) - 1
        if carry_over > _SMOOTH + _SMOOTH_ERRORS * np.sqrt(lag / 2 / len(x)):
            found = 2 * lag
        lag *= 2
    return found


@helper
def _unbiased(r: float, n: float) -> float:
    """An AR(1) coefficient from the correlation of `n` neighbours."""
    return min(max(r + (1 + 4 * r) / n, _MOST_NEGATIVE), 1 - 2 / max(n, 2))


@helper
def _slowest(prefix: Floats, stride: int, n: float, r: float, first: int) -> float:
    """Raise `r` wherever V grows from the scale `first` on by more than it explains."""
    lag = max(first // stride, 1)
    m = float(lag * stride)
    # Few observations say little, but looking at one scale still beats not looking.
    largest = max(n / _FEWEST_BLOCKS, 2) if n >= _FEWEST_BLOCKS else 0
    if m > largest:
        return r
    variance = _mean_square_gap(prefix, lag) / (m * (1 - m / n))
    while m <= largest:
        doubled = _mean_square_gap(prefix, 2 * lag) / (2 * m * (1 - 2 * m / n))
        growth = doubled / variance
        if growth > 1:
            expected = _growth(r, m, n)
            damping = 1 - max(expected - 1, 0.0) ** 2
            noise = np.sqrt(_GROWTH_VARIANCE * m / n) * damping
            octaves = np.log2(max(1.0, m * (1 - r) / (1 + r)))
            threshold = _THRESHOLD + _THRESHOLD_PER_OCTAVE * octaves
            if growth > expected + threshold * noise:
                r = _match_growth(growth, r, m, n)
        variance, lag, m = doubled, 2 * lag, 2 * m
    return r


@kernel
def persistence(u: Floats, counts: Ints, means: Floats = _NO_MEANS) -> Triple:
    """Each row's persistence (an AR(1) coefficient), deviation and kurtosis."""
    coefficient, deviation = np.empty(len(u)), np.empty(len(u))
    kurtosis = np.empty(len(u))
    prefix = np.empty(min(u.shape[1], _COARSE_POINTS) + 2)
    prefix[0] = 0.0
    for row in range(len(u)):
        n, stride = counts[row], 1
        x = u[row, :n]
        while n // stride > _COARSE_POINTS:
            stride *= 2
        center = means[row] if len(means) else x[0] + _sum_about(x, x[0]) / n
        step = stride if stride > 1 else n + 1
        shrink, second, fourth, lagged = _power_sums(x, center, step, prefix)
        deviation[row] = np.sqrt(second / n) / shrink
        if not 0 < second < np.inf:
            coefficient[row], kurtosis[row] = 0.0, 3.0
            continue
        kurtosis[row] = n * (fourth / second) / second
        r = _unbiased(lagged / second, float(n))
        lag = _smooth_scale(x, shrink) if r > 0.5 else 1
        if lag > 1:
            far = 1 - _variogram(x, lag, shrink) * n / (2 * second)
            r = min(r, max(_unbiased(far, n / lag), 0.1) ** (1 / lag))
        if stride == 1:
            _running_sums(x, center, shrink, prefix[1:])
        sums = prefix[: n // stride + 1]
        coefficient[row] = _slowest(sums, stride, float(n), r, max(lag, 2))
    return coefficient, deviation, kurtosis


@helper
def _shock_sums(
    x: Floats, center: float, shrink: float, fast: float, r: float
) -> tuple[float, float]:
    """The shocks times their fading past, and their squares, two at a time."""
    past = products = squares = 0.0
    before, level = x[0], center * (1 - fast)
    for pair in range(len(x) // 2):
        i = np.uint64(2 * pair + 1)
        a, b = (x[i] - fast * before - level) * shrink, 0.0
        if 2 * pair + 2 < len(x):
            before = x[i + np.uint64(1)]
            b = (before - fast * x[i] - level) * shrink
        products += a * past + b * (r * past + a)
        squares += a * a + b * b
        past = r * r * past + (r * a + b)
    return products, squares


@kernel
def slow_component_score(u: Floats, counts: Ints, r: float) -> Floats:
    """The z score for a faint AR(1) with coefficient `r`, under faster variation."""
    out, unused = np.zeros(len(u)), np.empty(2)
    for row in range(len(u)):
        x = u[row, : counts[row]]
        center = x[0] + _sum_about(x, x[0]) / len(x)
        shrink, second, _, lagged = _power_sums(x, center, len(x) + 1, unused)
        if 0 < second < np.inf:
            products, squares = _shock_sums(x, center, shrink, lagged / second, r)
            out[row] = products / squares * np.sqrt(len(x) * (1 - r * r))
    return out


@helper
def _squared_blocks(x: Floats, center: float, shrink: float, size: int) -> float:
    """The sum of the squares of the blocks' sums. Two at a time halves the waiting."""
    block = _sum_about(x[:size], center) * shrink
    total, entering = block * block, x[size:]
    for pair in range(len(entering) // 2):
        i, j = np.uint64(2 * pair), np.uint64(2 * pair + 1)
        step = (entering[i] - x[i]) * shrink
        first, block = block + step, block + (step + (entering[j] - x[j]) * shrink)
        total += first * first + block * block
    if len(entering) % 2:
        total += (block + (x[-1] - x[-1 - size]) * shrink) ** 2
    return total


@kernel
def block_deviation(
    u: Floats, counts: Ints, sizes: Ints, means: Floats = _NO_MEANS
) -> Floats:
    """The square root of V(size) for each row."""
    out = np.empty(len(u))
    for row in range(len(u)):
        n, size, shrink = counts[row], sizes[row], 1.0
        x = u[row, :n]
        center = means[row] if len(means) else x[0] + _sum_about(x, x[0]) / n
        for _ in range(2):  # As in `_power_sums`.
            total = _squared_blocks(x, center, shrink, size)
            if _TINY < total < _HUGE:
                break
            shrink = _shrink(x, center)
        out[row] = np.sqrt(total / ((n - size + 1) * size * (1 - size / n))) / shrink
    return out


@kernel
def panel_variances(
    u: Floats, periods: Ints, edges: Ints, length: int, sizes: Ints
) -> Floats:
    """Each row's sum over its entities of V(size), on an axis of this `length`.

    An entity's values lie between two `edges`, in order of their `periods`. Where it
    has none, it counts as 0.
    """
    out = np.zeros(len(u))
    for row in range(len(u)):
        size = sizes[row]
        blocks = length - size + 1
        for entity in range(len(edges) - 1):
            enters = leaves = edges[entity]
            stop, total = edges[entity + 1], 0.0
            for i in range(enters, stop):
                total += u[row, i]
            # The block's sum changes only where a value enters or leaves it.
            level, start = -total * size / length, 0
            while start < blocks:
                while enters < stop and periods[enters] < start + size:
                    level, enters = level + u[row, enters], enters + 1
                while leaves < stop and periods[leaves] < start:
                    level, leaves = level - u[row, leaves], leaves + 1
                end = min(periods[leaves] + 1, blocks) if leaves < stop else blocks
                end = min(periods[enters] - size + 1, end) if enters < stop else end
                out[row] += level * level * (end - start)
                start = end
        out[row] /= blocks * size * (1 - size / length)
    return out
