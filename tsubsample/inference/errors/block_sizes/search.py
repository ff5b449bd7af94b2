"""The block sizes that can be used, and the search among them.

Each series has its own candidates: a row of `sizes`, of which `valid` marks the
ones in use. The rest are harmless stand-ins that keep the batch rectangular.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from tsubsample import _checks, kernels
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.statistics.record import Records
from ...options import GIVEN, Asked, Options

#: Each candidate is this share of the one before.
_RATIO = 0.75
#: The fewest rows that hold three blocks, a choice of sizes, and a fit of the rate.
FOR_BLOCKS, _FOR_A_RULE, _FOR_A_RATE = 6, 20, 32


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
