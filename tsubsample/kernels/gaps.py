"""Find missing values and close the gaps they leave."""

import numpy as np

from tsubsample._typing import Bools, Floats, Ints, Pair
from ._jit import costing, helper, kernel

#: A marker for missing data lies beyond all the other values by this many times their
#: largest step. Unlike their range, that does not grow with a trend.
_SENTINEL_GAP = 5
#: Searches that stop early are settled, in most rows, by so many values.
_START = 32


def _search_steps(x: Floats, unsettled: Bools | np.bool_) -> float:
    """The cost of a search that reads on only in the `unsettled` rows."""
    return float(_START * len(x) + 2 * x.shape[1] * unsettled.sum())


@kernel
def count_finite(x: Floats) -> Ints:
    out = np.empty(len(x), np.int64)
    for row in range(len(x)):
        series, finite = x[row], 0
        for i in range(len(series)):
            finite += abs(series[i]) < np.inf
        out[row] = finite
    return out


def ranges(x: Floats) -> Pair:
    """The least and the greatest value of each row; one is NaN if any value is."""
    low, high = _extreme_bits(x.view(np.int64)).view(np.float64)
    return low, high


@helper
def _in_order(bits: int) -> int:
    """An integer that is ordered as the float with these bits is, and back."""
    return bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF)


@kernel
def _extreme_bits(bits: Ints) -> Ints:
    # Comparisons of integers vectorise, and those of floats that may be NaN do not.
    out = np.empty((2, len(bits)), np.int64)
    for row in range(len(bits)):
        series = bits[row]
        low = high = _in_order(series[0])
        for i in range(len(series)):
            key = _in_order(series[i])
            low, high = min(low, key), max(high, key)
        out[0, row], out[1, row] = _in_order(low), _in_order(high)
    return out


@costing(lambda x, _: _search_steps(x, (x[:, :_START] == x[:, :1]).all(axis=1)))
def is_constant(x: Floats, counts: Ints) -> Bools:
    out = np.ones(len(x), np.bool_)
    for row in range(len(x)):
        for i in range(1, counts[row]):
            if x[row, i] != x[row, 0]:
                out[row] = False
                break
    return out


@costing(lambda x, _: _search_steps(x, np.isin(x[:, :_START], (0, 1)).all(axis=1)))
def zeros_and_ones(x: Floats, counts: Ints) -> tuple[Ints, Ints]:
    """How many 0s and 1s each row holds before any other value."""
    zeros, ones = np.zeros(len(x), np.int64), np.zeros(len(x), np.int64)
    for row in range(len(x)):
        for i in range(counts[row]):
            if x[row, i] != 0 and x[row, i] != 1:
                break
            zeros[row] += x[row, i] == 0
            ones[row] += x[row, i] == 1
    return zeros, ones


@kernel
def kept_positions(keep: Bools) -> Ints:
    """The positions of each row's true entries, padded with 0."""
    positions = np.zeros(keep.shape, np.int64)
    for row in range(len(keep)):
        count = 0
        for i in range(keep.shape[1]):
            if keep[row, i]:
                positions[row, count] = i
                count += 1
    return positions


@kernel
def gather(x: Floats, positions: Ints, counts: Ints) -> Floats:
    """Each row's values at its first `counts` positions."""
    out = np.full(positions.shape, np.nan)
    for row in range(len(x)):
        for i in range(counts[row]):
            out[row, i] = x[row, positions[row, i]]
    return out


@kernel
def kept_group_positions(edges: Ints, keep: Bools, length: int) -> Ints:
    """The positions of the groups in `keep`, which start at `edges`; then 0s."""
    out = np.empty((len(edges), length), np.int64)
    for row in range(len(edges)):
        count = 0
        for group in range(keep.shape[1]):
            first, size = edges[row, group], edges[row, group + 1] - edges[row, group]
            target = out[row, count : count + size * keep[row, group]]
            for i in range(len(target)):
                target[i] = first + i
            count += len(target)
        out[row, count:] = 0
    return out


@kernel
def scatter(x: Floats, positions: Ints, counts: Ints, length: int) -> Floats:
    """Undo `gather`, with NaN in the gaps."""
    out = np.full((len(x), length), np.nan)
    for row in range(len(x)):
        for i in range(counts[row]):
            out[row, positions[row, i]] = x[row, i]
    return out


@kernel
def phase_means(x: Floats, phases: Ints, counts: Ints, number: int) -> Pair:
    """Each row's mean and count in each phase. One row of `phases` serves for all."""
    means, members = np.zeros((len(x), number)), np.zeros((len(x), number))
    anchor = np.zeros(number)
    for row in range(len(x)):
        own, total, count = phases[min(row, len(phases) - 1)], means[row], members[row]
        # Sums about a member of the phase keep an exact cycle's anomalies at zero.
        for i in range(counts[row]):
            phase = np.uint64(own[i])
            if count[phase] == 0:
                anchor[phase] = x[row, i]
            total[phase] += x[row, i] - anchor[phase]
            count[phase] += 1
        for k in range(number):
            if count[k] > 0:
                total[k] = anchor[k] + total[k] / count[k]
    return means, members


@kernel
def less_phase_means(x: Floats, phases: Ints, counts: Ints, means: Floats) -> Floats:
    out = np.empty(x.shape)
    for row in range(len(x)):
        own = phases[min(row, len(phases) - 1)]
        values, levels, anomalies = x[row], means[row], out[row]
        for i in range(counts[row]):
            anomalies[i] = values[i] - levels[np.uint64(own[i])]
        out[row, counts[row] :] = np.nan
    return out


def _sentinel_steps(x: Floats, _: Ints, low: Floats, high: Floats) -> float:
    start = x[:, :_START]
    inner = np.where((low[:, None] < start) & (start < high[:, None]), start, np.nan)
    step = np.fmax.reduce(abs(np.diff(inner)), axis=1, initial=0)
    return _search_steps(x, ~(_SENTINEL_GAP * step >= high - low))


@costing(_sentinel_steps)
def sentinels(x: Floats, counts: Ints, low: Floats, high: Floats) -> Floats:
    """Each row's lowest or highest value if it repeats far from the rest, or NaN."""
    out = np.full(len(x), np.nan)
    for row in range(len(x)):
        bottom, top, at_low, at_high = np.inf, -np.inf, 0, 0
        below = above = False
        previous, step = np.nan, 0.0
        for i in range(counts[row]):
            value = x[row, i]
            at_low += value == low[row]
            at_high += value == high[row]
            if low[row] < value < high[row]:
                bottom, top = min(bottom, value), max(top, value)
                if abs(value - previous) > step:
                    step = abs(value - previous)
                previous = value
                below = bottom - low[row] > _SENTINEL_GAP * step
                above = high[row] - top > _SENTINEL_GAP * step
                if not (below or above):
                    break
        if top > bottom and below and at_low > 1:
            out[row] = low[row]
        elif top > bottom and above and at_high > 1:
            out[row] = high[row]
    return out
