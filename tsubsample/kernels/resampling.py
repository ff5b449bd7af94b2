"""Random resamples, drawn as runs of consecutive rows and used at once.

A resample depends only on the seed, its number, the series' length and the block
size, so results do not depend on threads or chunks. The generator is SplitMix64
(Steele, Lea and Flood, 2014), which can start anywhere in its sequence.

`plan` has a row per series: its length, block size, season length, method and seed.
Kernels return resamples `start` to `stop`.
"""

from typing import Any

import numpy as np

from tsubsample._typing import Floats, Ints
from ._jit import costing, helper, kernel, summing

_NAMES = "mbb", "circular", "stationary", "iid", "m-out-of-n", "blocks"
METHODS = {name: code for code, name in enumerate(_NAMES)}
MBB, CIRCULAR, STATIONARY, IID, M_OUT_OF_N, ONE_BLOCK = METHODS.values()
#: The columns of `plan`.
_N, _SIZE, _SEASON, _METHOD, _SEED = range(5)


def _row_steps(*arguments: Any) -> float:
    """The cost of a kernel that visits every row of each resample."""
    plan, start, stop = arguments[-3:]
    return plan[:, _N].sum() * (stop - start)


def _run_steps(*arguments: Any) -> float:
    """The cost of one that visits every run."""
    plan, start, stop = arguments[-3:]
    method = plan[0, _METHOD]
    runs = plan[:, _N] / plan[:, _SIZE] if method <= STATIONARY else plan[:, _SIZE]
    return (runs + 2).sum() * (stop - start) * (1 if method == MBB else 4)


@helper
def _random_bits(key: np.uint64, position: int) -> np.uint64:
    z = key + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@helper
def _uniform(key: np.uint64, position: int) -> float:
    return float(np.int64(_random_bits(key, position) >> np.uint64(11))) * 2.0**-53


@helper
def _two_below(key: np.uint64, pair: int, limit: int) -> tuple[np.uint64, np.uint64]:
    """Two integers under `limit`, from the two halves of one random number."""
    bits, half = _random_bits(key, pair), np.uint64(32)
    low, high = bits & np.uint64(0xFFFFFFFF), bits >> half
    bound = np.uint64(np.uint32(limit))
    return (low * bound) >> half, (high * bound) >> half


@helper
def _below(key: np.uint64, position: int, limit: int) -> int:
    even, odd = _two_below(key, position >> 1, limit)
    return int(np.int64(odd if position & 1 else even))


@helper
def _workspace(plan: Ints) -> Ints:
    """Rows for the starts and lengths of runs, and a permutation to draw from."""
    work = np.empty((3, 2 * plan[:, _N].max() + 2), np.int64)
    for i in range(plan[:, _N].max() if plan[0, _METHOD] == IID else 0):
        work[2, i] = i
    return work


@helper
def _draw(number: int, plan: Ints, work: Ints) -> int:
    """Write one resample's runs into `work`, and return how many there are."""
    key = _random_bits(np.uint64(plan[_SEED]), number)
    n, size, season, method = plan[_N], plan[_SIZE], plan[_SEASON], plan[_METHOD]
    starts, lengths, pool = work[0], work[1], work[2]
    if method in (MBB, ONE_BLOCK):
        total = n if method == MBB else size
        runs = (total + size - 1) // size
        for i in range(runs):
            starts[i] = _below(key, i, n - size + 1)
        lengths[:runs] = size
        lengths[runs - 1] = total - (runs - 1) * size
        return int(runs)
    if method in (IID, M_OUT_OF_N):
        if method == M_OUT_OF_N:
            for i in range(size):
                starts[i] = _below(key, i, n)
        else:
            for i in range(size):
                j = lengths[i] = i + _below(key, i, n - i)
                starts[i], pool[j] = pool[j], pool[i]
            for i in range(size):  # The next resample must not depend on this one.
                pool[lengths[i]] = lengths[i]
        lengths[:size] = 1
        return int(size)
    runs = filled = draws = 0
    survival = np.log1p(-season / size)
    while filled < n:
        start, length = _below(key, 4 * draws, n), size
        if method == STATIONARY:
            extra = np.log(1 - _uniform(key, 2 * draws + 1)) / survival
            length = season * (1 + int(extra))
        length = min(length, n - filled)
        filled, draws = filled + length, draws + 1
        starts[runs], lengths[runs] = start, min(length, n - start)
        runs += 1
        if start + length > n:
            starts[runs], lengths[runs] = 0, start + length - n
            runs += 1
    return runs


@helper
def _length(plan: Ints) -> int:
    return int(plan[_N] if plan[_METHOD] <= STATIONARY else plan[_SIZE])


@costing(_row_steps)
def indices(plan: Ints, start: int, stop: int) -> Ints:
    """The rows in each resample of the first series in `plan`."""
    work = _workspace(plan)
    out = np.empty((stop - start, _length(plan[0])), np.int64)
    for number in range(start, stop):
        filled = 0
        for run in range(_draw(number, plan[0], work)):
            for i in range(work[1, run]):
                out[number - start, filled + i] = work[0, run] + i
            filled += work[1, run]
    return out


@helper
def _run_sum(prefix: Floats, start: int, length: int) -> float:
    stop = start + length
    high = prefix[stop, 0] - prefix[start, 0]
    return float(high + (prefix[stop, 1] - prefix[start, 1]))


@kernel
def prefix_sums(x: Floats) -> Floats:
    """Running sums by series, column and position, each with its rounding error.

    The error term keeps an outlier from spoiling the runs that do not hold it.
    """
    out = np.zeros((x.shape[0], x.shape[1], x.shape[2] + 1, 2))
    for row in range(x.shape[0]):
        for column in range(x.shape[1]):
            total = error = 0.0
            for i in range(x.shape[2]):
                value = x[row, column, i]
                updated = total + value
                part = updated - total
                error += (total - (updated - part)) + (value - part)
                total = updated
                out[row, column, i + 1, 0], out[row, column, i + 1, 1] = total, error
    return out


@kernel
def block_sums(prefix: Floats, lengths: Ints) -> Floats:
    """The sum of every run of a series' usual length."""
    out = np.zeros(prefix.shape[:3])
    for row in range(prefix.shape[0]):
        for column in range(prefix.shape[1]):
            series = prefix[row, column]
            for i in range(len(series) - lengths[row]):
                out[row, column, i] = _run_sum(series, i, lengths[row])
    return out


@helper
def _sum_at(table: Floats, starts: Ints) -> float:
    # Four plain sums beat one vectorised sum, whose gathers are slow.
    a = b = c = d = 0.0
    for i in range(len(starts) // 4):
        a += table[np.uint64(starts[4 * i])]
        b += table[np.uint64(starts[4 * i + 1])]
        c += table[np.uint64(starts[4 * i + 2])]
        d += table[np.uint64(starts[4 * i + 3])]
    for i in range(len(starts) // 4 * 4, len(starts)):
        a += table[np.uint64(starts[i])]
    return (a + b) + (c + d)


@helper
def _moving_block_sums(
    prefix: Floats, blocks: Floats, plan: Ints, first: int, out: Floats
) -> None:
    """The sums of `_draw`'s moving-block resamples, with less bookkeeping."""
    n, size, seed = plan[_N], plan[_SIZE], plan[_SEED]
    full, choices = (n - 1) // size, n - size + 1
    evens, odds = np.empty(full // 2, np.uint32), np.empty(full // 2, np.uint32)
    for j in range(len(out)):
        key = _random_bits(np.uint64(seed), first + j)
        for pair in range(full // 2):  # Apart from the lookups, the draws vectorise.
            evens[pair], odds[pair] = _two_below(key, pair, choices)
        even = odd = 0.0
        for pair in range(full // 2):
            even, odd = even + blocks[evens[pair]], odd + blocks[odds[pair]]
        if full % 2:
            even += blocks[_below(key, full - 1, choices)]
        last = _run_sum(prefix, _below(key, full, choices), n - full * size)
        out[j] = (even + odd) + last


@costing(_run_steps)
def sums(prefix: Floats, blocks: Floats, plan: Ints, start: int, stop: int) -> Floats:
    """Each column's sum over each resample, in O(1) a run."""
    work, method = _workspace(plan), plan[0, _METHOD]
    out = np.empty((prefix.shape[0], prefix.shape[1], stop - start))
    for row in range(len(plan)):
        if method == MBB:
            for column in range(prefix.shape[1]):
                at = row, column
                _moving_block_sums(prefix[at], blocks[at], plan[row], start, out[at])
            continue
        for number in range(start, stop):
            runs = _draw(number, plan[row], work)
            regular = 0 if method in (CIRCULAR, STATIONARY) else runs - 1
            for column in range(prefix.shape[1]):
                total = _sum_at(blocks[row, column], work[0, :regular])
                series = prefix[row, column]
                for run in range(regular, runs):
                    total += _run_sum(series, work[0, run], work[1, run])
                out[row, column, number - start] = total
    return out


@costing(_run_steps)
def ramp_sums(prefix: Floats, plan: Ints, start: int, stop: int) -> Floats:
    """The sum of each resample times its centred position, in O(1) a run.

    The two columns of `prefix` are of the values, and the values times their position.
    """
    work = _workspace(plan)
    out = np.empty((len(plan), stop - start))
    for row in range(len(plan)):
        plain, weighted = prefix[row, 0], prefix[row, 1]
        for number in range(start, stop):
            position = -(_length(plan[row]) - 1) / 2
            total = 0.0
            for run in range(_draw(number, plan[row], work)):
                first, length = work[0, run], work[1, run]
                total += (position - first) * _run_sum(plain, first, length)
                total += _run_sum(weighted, first, length)
                position += length
            out[row, number - start] = total
    return out


@summing
def _dot(x: Floats, y: Floats) -> float:
    total = 0.0
    for i in range(len(x)):
        total += x[i] * y[i]
    return total


@costing(_row_steps)
def weighted_sums(
    x: Floats, weights: Floats, plan: Ints, start: int, stop: int
) -> Floats:
    """The sum of each resample times fixed weights, for unevenly spaced times."""
    work = _workspace(plan)
    out = np.zeros((len(plan), stop - start))
    for row in range(len(plan)):
        for number in range(start, stop):
            filled = 0
            for run in range(_draw(number, plan[row], work)):
                first, length = work[0, run], work[1, run]
                values = x[row, first : first + length]
                out[row, number - start] += _dot(values, weights[row, filled:])
                filled += length
    return out


@helper
def _tally(codes: Ints, runs: int, work: Ints, tally: Ints) -> None:
    tally[:] = 0
    for run in range(runs):
        for code in codes[work[0, run] : work[0, run] + work[1, run]]:
            tally[np.uint64(code)] += 1


@costing(_row_steps)
def rank_averages(
    codes: Ints, levels: Floats, windows: Floats, plan: Ints, start: int, stop: int
) -> Floats:
    """The average of each sorted resample over a window of ranks, without sorting.

    ``levels[code]`` is a value. The value of rank i fills the span from i to i + 1,
    so a window one wide gives an interpolated quantile and a wider one a trimmed mean.
    """
    work = _workspace(plan)
    out = np.empty((len(plan), stop - start))
    for row in range(len(plan)):
        tally = np.empty(codes[row, : plan[row, _N]].max() + 1, np.int64)
        low, high = windows[row, 0], windows[row, 1]
        for number in range(start, stop):
            _tally(codes[row], _draw(number, plan[row], work), work, tally)
            code = passed = 0
            while passed + tally[code] <= low:
                passed += tally[code]
                code += 1
            anchor, total = levels[row, code], 0.0
            while passed < high and code < len(tally):
                inside = min(passed + tally[code], high) - max(passed, low)
                total += inside * (levels[row, code] - anchor)
                passed += tally[code]
                code += 1
            out[row, number - start] = anchor + total / (high - low)
    return out


@costing(_row_steps)
def ecdf_distances(codes: Ints, plan: Ints, start: int, stop: int) -> Floats:
    """The sup distance of each resample's distribution from its series'."""
    work = _workspace(plan)
    out = np.empty((len(plan), stop - start))
    for row in range(len(plan)):
        n, length = plan[row, _N], _length(plan[row])
        whole = np.zeros(codes[row, :n].max() + 1, np.int64)
        for code in codes[row, :n]:
            whole[code] += 1
        tally = np.empty(len(whole), np.int64)
        for number in range(start, stop):
            _tally(codes[row], _draw(number, plan[row], work), work, tally)
            gap = largest = 0
            for code in range(len(whole)):
                gap += n * tally[code] - length * whole[code]
                largest = max(largest, abs(gap))
            out[row, number - start] = largest / (n * length)
    return out
