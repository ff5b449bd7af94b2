"""Rules that choose each series' block size."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsubsample import kernels
from tsubsample._typing import Bools, Floats, Ints
from tsubsample._work import for_each
from tsubsample.data.batch import Batch
from tsubsample.statistics.curves import lagged_sums
from ...options import GIVEN, Options
from ..scores import Scores
from . import search

#: Minimum volatility looks at this many sizes on each side, among this many at most.
_HALF_WINDOW, _MAX_CANDIDATES = 2, 37
#: The automatic size is this times the root of the length and of the memory. Longer
#: blocks are biased less, but leave fewer degrees of freedom.
_SIZE_FACTOR = 0.8
#: Minimum volatility searches up to so many roots of the length, as the paper does.
_LONGEST_CANDIDATE = 2.5

#: What a searching rule asks of each candidate size.
Trial = Callable[[Ints], Floats]


def smallest_size(each: Sequence[Scores], options: Options) -> int:
    return options.smallest_size(*(scores.min_size for scores in each))


def for_memory(scores: Scores) -> Floats:
    """The size that suits the length and the persistence of the influence series."""
    r = scores.dependence.persistence
    memory = np.maximum(abs(2 * r / (1 - r * r)).max(axis=1), 0.5)
    return _SIZE_FACTOR * np.sqrt(scores.batch.lengths) * np.sqrt(memory)


def _automatic(scores: Scores, options: Options) -> Floats:
    calibration, refits, n = options.calibration, scores.refits, scores.batch.lengths
    size = calibration.automatic_size(scores)
    if refits is None:
        return size
    # A statistic that is computed on each subsample is biased on short ones.
    least = np.maximum(np.sqrt(n), 2 * refits.fair_size)
    if options.ignores_order:
        return least
    on_blocks = options.norm in ("euclidean", "max")
    by_influence = calibration.gives_t and scores.influences and not on_blocks
    if not (options.is_bootstrap or by_influence):
        size = np.maximum(size, least) * refits.block_factor
    if calibration.gives_t:
        return size
    if options.estimates_rate:
        return least
    size = np.minimum(size, np.floor(calibration.longest_fraction(options) * n))
    return size if refits.shortest is None else np.maximum(size, refits.shortest())


def _optimal_length(series: Floats, counts: Ints, stationary: bool) -> Floats:
    """The block length that best estimates the variance of each row's mean.

    It is Politis and White's (2004), as corrected by Patton et al. (2009).
    """
    n = counts[:, None]
    x = series - kernels.moments.mean(series, counts)[:, None]
    x[np.arange(x.shape[1]) >= n] = 0
    x = np.nan_to_num(x / abs(x).max(axis=1, keepdims=True))
    run = np.maximum(5, np.log10(n).astype(np.int64))
    last = np.ceil(np.sqrt(n)).astype(np.int64) + run
    lags = np.arange(last.max() + 1)
    sums = lagged_sums(x, len(lags))

    # The window ends at twice the lag after which a run of correlations is negligible.
    squares = np.cumsum(x * x, axis=1)
    head = np.take_along_axis(squares, np.maximum(n - 2 - lags, 0), axis=1)
    tail = squares[:, -1:] - squares[:, np.minimum(lags, x.shape[1] - 1)]
    negligible = abs(sums) < 2 * np.sqrt(np.log10(n) / n * head * tail)
    passed: Ints = np.cumsum(negligible, axis=1) - negligible
    ahead = np.take_along_axis(passed, np.minimum(lags + run, lags[-1]), axis=1)
    settled = (ahead - passed == run) & (lags + run <= last)
    memory = np.maximum(settled.argmax(axis=1, keepdims=True), 1)
    settles = settled.any(axis=1, keepdims=True)
    window = np.where(settles, np.minimum(2 * memory, last), last)

    weighted = np.clip(2 * (1 - lags / window), 0, 1) * sums
    bias = 2 * (weighted * lags).sum(axis=1)
    variance = 2 * weighted.sum(axis=1) - sums[:, 0]
    length = np.cbrt((1 if stationary else 1.5) * (bias / variance) ** 2 * counts)
    longest = np.ceil(np.minimum(3 * np.sqrt(counts), counts / 3))
    return np.minimum(np.nan_to_num(length, nan=1.0), longest)


def _politis_white(scores: Scores, options: Options) -> Floats:
    stationary, counts = options.method == "stationary", scores.batch.counts
    series = [influence.series for influence in scores.dependence.influences]
    lengths = [_optimal_length(u, counts, stationary) for u in series]
    return np.ceil(np.max(lengths, axis=0))


def candidates(batch: Batch, options: Options, smallest: int) -> tuple[Ints, Bools]:
    """The sizes a rule searches: rising for volatility, falling for Bickel-Sakov."""
    n, rising = batch.counts, options.block_size == "min-volatility"
    if options.candidates is not None:
        ordered = options.candidates[:: 1 if rising else -1]
        sizes = search.from_rows(batch, [ordered], smallest)
        return search.distinct(sizes, sizes < n[:, None])
    low = search.whole_seasons(batch, np.sqrt(np.sqrt(n)), max(smallest, 2))
    if not rising:
        return search.geometric_sizes(batch, low.astype(float), n / 4)
    high = np.maximum(np.minimum(np.ceil(_LONGEST_CANDIDATE * np.sqrt(n)), n // 3), low)
    sizes = search.whole_seasons(batch, np.linspace(low, high, _MAX_CANDIDATES, axis=1))
    return search.distinct(sizes, np.ones(sizes.shape, bool))


def _least_volatile(endpoints: Floats, valid: Bools) -> Ints:
    """Politis, Romano and Wolf, Algorithm 6.1, on ends by series, side and size."""
    # Open ends never move, and scaling keeps the squares in range.
    ends = np.where(np.isinf(endpoints), 0.0, endpoints)
    ends = ends - np.nan_to_num(ends[..., :1])
    ends /= np.fmax.reduce(abs(ends), axis=(1, 2), keepdims=True) + np.finfo(float).tiny
    chosen = np.zeros(len(valid), np.int64)
    # Each series gets the widest window that its candidates can fill.
    for half in range(1, min(_HALF_WINDOW, (valid.shape[1] - 1) // 2) + 1):
        windows = sliding_window_view(ends, 2 * half + 1, axis=-1)
        full = valid[:, 2 * half :]
        best = search.first_minimum(windows.std(axis=-1).sum(axis=1), full) + half
        chosen = np.where(full.any(axis=1), best, chosen)
    return chosen


def choose(
    each: Sequence[Scores], options: Options, ends: Trial, roots: Trial, group: int = 1
) -> Ints:
    """One size for `each` of the scores, for every `group` of consecutive series.

    A search compares the `ends` of the confidence sets, or else the scaled `roots`.
    """
    batch, smallest = each[0].batch.one_per_group(group), smallest_size(each, options)
    if options.block_size == GIVEN:
        given = batch.given("block_size")
        assert given is not None
        return search.from_rows(batch, given, smallest)
    if options.block_size in ("auto", "politis-white"):
        rule = _automatic if options.block_size == "auto" else _politis_white
        wanted = [rule(scores, options).reshape(-1, group) for scores in each]
        sizes = np.max(wanted, axis=(0, 2))
        if options.block_size == "auto":
            sizes, smallest = np.minimum(sizes, batch.lengths // 3), max(smallest, 2)
        return search.whole_seasons(batch, sizes, smallest)

    tried, valid = candidates(batch, options, smallest)
    threads = not any(s.refits and s.refits.interpreted for s in each)
    if options.block_size == "min-volatility":
        endpoints = for_each(ends, list(tried.T), threads=threads)
        chosen = _least_volatile(np.stack(endpoints, axis=-1), valid)
    else:
        errors = for_each(roots, list(tried.T), threads=threads)
        chosen = search.most_stable(errors, valid)
    return np.take_along_axis(tried, chosen[:, None], axis=1)[:, 0]
