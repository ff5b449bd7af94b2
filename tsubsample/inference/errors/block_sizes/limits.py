"""The sizes that a statistic or a season rules out, and the length that they need."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tsubsample import _checks
from tsubsample._typing import Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.inference.errors.block_sizes.search import from_rows
from tsubsample.inference.options import GIVEN, Asked, Options
from tsubsample.statistics.record import Statistic

#: The fewest rows that hold three blocks, a choice of sizes, and a fit of the rate.
FOR_BLOCKS, _FOR_A_RULE, _FOR_A_RATE = 6, 20, 32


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


def check_lists(asked: Asked, statistics: Sequence[Statistic]) -> None:
    """Check the options that list sizes."""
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
