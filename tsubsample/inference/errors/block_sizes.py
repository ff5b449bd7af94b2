"""The block sizes that can be used, and the rules that choose among them.

Each series has its own candidates: a row of `sizes`, of which `valid` marks the
ones in use. The rest are harmless stand-ins that keep the batch rectangular.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from tsubsample import _checks, kernels
from tsubsample._typing import Bools, Floats, Ints
from tsubsample._work import for_each
from tsubsample.data.batch import Batch
from tsubsample.statistics.curves import lagged_sums
from tsubsample.statistics.record import Records
from ..options import GIVEN, Asked, Options
from .scores import Scores

#: Each candidate is this share of the one before.
_RATIO = 0.75
#: The fewest rows that hold three blocks, a choice of sizes, and a fit of the rate.
FOR_BLOCKS, _FOR_A_RULE, _FOR_A_RATE = 6, 20, 32
#: Minimum volatility looks at this many sizes on each side, among this many at most.
_HALF_WINDOW, _MAX_CANDIDATES = 2, 37
#: The automatic size is this times the root of the length and of the memory. Longer
#: blocks are biased less, but leave fewer degrees of freedom.
_SIZE_FACTOR = 0.8
#: Minimum volatility searches up to so many roots of the length, as the paper does.
_LONGEST_CANDIDATE = 2.5

#: What a searching rule asks of each candidate size.
Trial = Callable[[Ints], Floats]


def whole_seasons(batch: Batch, sizes: Floats | Ints, smallest: int = 1) -> Ints:
    """Round to whole seasons, at least `smallest` observations long."""
    cycle = batch.cycle.reshape(-1, *[1] * (sizes.ndim - 1))
    seasons = np.maximum(np.rint(sizes / cycle), -(-smallest // cycle))
    return seasons.astype(np.int64) * cycle


def from_rows(batch: Batch, rows: ArrayLike, smallest: int = 1) -> Ints:
    """The user's sizes in observations: a season holds only the phases observed.

    `rows` has one size for each series, or a row of candidates for all of them.
    """
    share = batch.cycle / (batch.season or 1)
    if batch.rows_each is not None:
        share = share / batch.rows_each
    sizes = np.asarray(rows) * (share if np.ndim(rows) < 2 else share[:, None])
    sizes = whole_seasons(batch, sizes, smallest)
    # Rounding to whole groups must not make a block of the whole series.
    return sizes if batch.rows_each is None else np.minimum(sizes.T, batch.counts - 1).T


def distinct(sizes: Ints, valid: Bools) -> tuple[Ints, Bools]:
    """Move the first of each run of equal valid sizes to the front of its row."""
    valid = valid.copy()
    valid[:, 1:] &= sizes[:, 1:] != sizes[:, :-1]
    order = np.argsort(~valid, axis=1, kind="stable")[:, : valid.sum(axis=1).max()]
    sizes = np.take_along_axis(sizes, order, axis=1)
    valid = np.take_along_axis(valid, order, axis=1)
    return np.where(valid, sizes, sizes[:, :1]), valid


def geometric_sizes(batch: Batch, low: Floats, high: Floats) -> tuple[Ints, Bools]:
    """Sizes that fall from `high` to `low` by a constant ratio."""
    steps = int(np.log((high / low).max().clip(1)) / -np.log(_RATIO)) + 2
    sizes = np.floor(np.maximum(high, low)[:, None] * _RATIO ** np.arange(steps) + 1e-9)
    valid = sizes >= np.floor(low + 1e-9)[:, None]
    return distinct(whole_seasons(batch, sizes), valid)


def distance(a: Floats, b: Floats) -> Floats:
    """The Kolmogorov distance of two sorted samples, averaged over components."""
    rows = (x.reshape(-1, x.shape[-1]) for x in (a, b))
    by_component = kernels.ecdf.kolmogorov_distance(*rows).reshape(a.shape[:2])
    known = ~np.isnan(by_component)
    return np.where(known, by_component, 0).sum(axis=1) / known.sum(axis=1)


def first_minimum(scores: Floats, valid: Bools) -> Ints:
    """The first valid column with the least score, give or take rounding."""
    scores = np.where(valid & ~np.isnan(scores), scores, np.inf)
    best = (scores <= scores.min(axis=1, keepdims=True) * (1 + 1e-9)) & valid
    return best.argmax(axis=1)


def most_stable(
    samples: Sequence[Floats], valid: Bools, take_smaller: bool = False
) -> Ints:
    """The candidate, of falling sizes, whose distribution is nearest the next one's."""
    if len(samples) == 1:
        return np.zeros(len(valid), np.int64)
    ordered = (np.sort(sample, axis=-1) for sample in samples)
    gaps = np.stack([distance(a, b) for a, b in pairwise(ordered)], axis=1)
    pairs = valid[:, :-1] & valid[:, 1:]
    chosen = first_minimum(gaps, pairs) + take_smaller
    return np.where(pairs.any(axis=1), chosen, valid.argmax(axis=1))


def check_size(name: str, size: float, smallest: int, season: int | None) -> None:
    if size < smallest:
        raise ValueError(
            f"{name}={size:.0f} is too few observations for these options. Use "
            f"{smallest} or more."
        )
    if season and size % season:
        raise ValueError(
            f"{name}={size:.0f} does not hold whole seasons of {season}. Use a "
            f"multiple such as {season * max(1, round(size / season))}."
        )


def check_lists(asked: Asked, statistics: Records) -> None:
    smallest = asked.smallest_size(*(s.min_size for s in statistics))
    season = asked.season_length
    fewest = 3 if asked.block_size == "min-volatility" else 2
    if asked.candidates is not None and len(asked.candidates) < fewest:
        raise ValueError(
            f"candidates= leaves the rule nothing to compare. Use {fewest} or more."
        )
    for name in ("candidates", "block_sizes"):
        for size in getattr(asked, name) or ():
            check_size(name, size, smallest, season)
    for size in asked.outer_size or ():  # It must leave room for inner blocks.
        check_size("outer_size", size, max(smallest, season or 1) + 1, season)


def length_needed(batch: Batch, min_size: int, options: Options) -> Floats:
    """The fewest observations with which each series can be analysed."""
    smallest = max(2, min_size)
    least, season = options.smallest_size(min_size), batch.cycle

    def beyond(rows: ArrayLike) -> Ints:
        # With replacement, a resample may be as long as the series.
        spare = options.method != "m-out-of-n" or options.candidates is not None
        return np.maximum(from_rows(batch, rows, least) + spare, smallest + 1)

    needed: Floats | Ints
    given = batch.given("block_size") if options.block_size == GIVEN else None
    if given is not None:
        for size in given[(given < least) | (given % 1 > 0) | (given > 1e12)][:1]:
            _checks.whole("block_size", size, least)
        needed = np.where(np.isnan(given), np.nan, beyond(np.nan_to_num(given)))
    elif options.candidates is not None:
        needed = beyond(options.candidates[0])
    else:
        floor = FOR_BLOCKS if options.block_size == "auto" else _FOR_A_RULE
        two_blocks = 2 * season * -(-smallest // season)
        needed = np.maximum(two_blocks, max(3 * smallest, floor))
    several_sizes = 4 * (smallest + season)
    needed = np.maximum(needed, options.calibration.fewest_rows(options, several_sizes))
    if options.outer_size:
        needed = np.maximum(needed, beyond(options.outer_size[0]))
    if options.estimates_rate:
        sizes = options.block_sizes
        for_a_rate = beyond(sizes[-1]) if sizes else several_sizes.clip(_FOR_A_RATE)
        needed = np.maximum(needed, for_a_rate)
    return needed.astype(float)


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
        sizes = from_rows(batch, [ordered], smallest)
        return distinct(sizes, sizes < n[:, None])
    low = whole_seasons(batch, np.sqrt(np.sqrt(n)), max(smallest, 2))
    if not rising:
        return geometric_sizes(batch, low.astype(float), n / 4)
    high = np.maximum(np.minimum(np.ceil(_LONGEST_CANDIDATE * np.sqrt(n)), n // 3), low)
    sizes = whole_seasons(batch, np.linspace(low, high, _MAX_CANDIDATES, axis=1))
    return distinct(sizes, np.ones(sizes.shape, bool))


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
        best = first_minimum(windows.std(axis=-1).sum(axis=1), full) + half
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
        return from_rows(batch, given, smallest)
    if options.block_size in ("auto", "politis-white"):
        rule = _automatic if options.block_size == "auto" else _politis_white
        wanted = [rule(scores, options).reshape(-1, group) for scores in each]
        sizes = np.max(wanted, axis=(0, 2))
        if options.block_size == "auto":
            sizes, smallest = np.minimum(sizes, batch.lengths // 3), max(smallest, 2)
        return whole_seasons(batch, sizes, smallest)

    tried, valid = candidates(batch, options, smallest)
    threads = not any(s.refits and s.refits.interpreted for s in each)
    if options.block_size == "min-volatility":
        endpoints = for_each(ends, list(tried.T), threads=threads)
        chosen = _least_volatile(np.stack(endpoints, axis=-1), valid)
    else:
        errors = for_each(roots, list(tried.T), threads=threads)
        chosen = most_stable(errors, valid)
    return np.take_along_axis(tried, chosen[:, None], axis=1)[:, 0]
