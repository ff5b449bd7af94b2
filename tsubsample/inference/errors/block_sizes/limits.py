"""Refuse given sizes that the statistic or the season rules out."""

from collections.abc import Sequence

from tsubsample.inference.options import Asked
from tsubsample.statistics.record import Statistic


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
    smallest, season = asked.smallest_size(*statistics), asked.season_length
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
