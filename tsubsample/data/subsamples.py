"""The reductions that statistics are made of, over the whole series or its blocks.

A statistic is written once, against `Subsamples`, and so runs on the whole series,
on all its blocks and on random resamples.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsubsample import _limits, kernels
from tsubsample._typing import Floats, Ints
from tsubsample._work import for_each, in_pieces
from tsubsample.data.batch import Batch, distinct_rows

OfRows = Callable[..., list[Floats]]


@dataclass(frozen=True, eq=False)
class Subsamples(ABC):
    """Subsamples of each series in a batch.

    Reductions return a row per series and a column per subsample, padded with NaN.
    """

    batch: Batch
    #: The block or subset size of each series.
    sizes: Ints

    def __post_init__(self) -> None:
        # Kernels do not check their bounds.
        assert ((self.sizes >= 1) & (self.sizes <= self.batch.counts)).all()

    def of(self, batch: Batch) -> Self:
        """The same subsamples, taken from a paired batch."""
        return replace(self, batch=batch)

    @property
    def lengths(self) -> Ints:
        """The number of observations in a subsample of each series."""
        return self.sizes

    @property
    def number(self) -> Ints:
        """How many subsamples each series has."""
        return self.batch.counts - self.sizes + 1

    def members(self, row: int, start: int, stop: int) -> Ints:
        """The observations in subsamples `start` to `stop` of one series."""
        size = int(self.sizes[row])
        return sliding_window_view(np.arange(start, stop + size - 1), size)

    def each(
        self, function: OfRows, *arrays: Floats, in_place: Floats | None = None
    ) -> list[Floats]:
        """Apply a function of whole rows to each subsample, at the cost of copying it.

        It gets the counts, then the start of `in_place` if given, then the `arrays`.
        """
        out = np.full((len(self.batch), self.number.max()), np.nan)

        def fill(row: int) -> None:
            number, length = int(self.number[row]), int(self.lengths[row])
            cost = 20.0 * length
            _limits.check_steps(cost * number, "Use fewer or shorter subsamples.")

            def piece(start: int, stop: int) -> None:
                members = self.members(row, start, stop)
                rows = [array[row][members] for array in arrays]
                if in_place is not None:
                    fixed = in_place[row, :length]
                    rows.insert(0, np.broadcast_to(fixed, members.shape))
                (out[row, start:stop],) = function(np.full(stop - start, length), *rows)

            in_pieces(piece, number, cost)

        for_each(fill, range(len(self.batch)))
        return [out]

    @abstractmethod
    def mean(self, x: Floats) -> Floats:
        """The mean of `x`."""

    @abstractmethod
    def covariance(self, x: Floats, y: Floats, lag: int = 0) -> Floats:
        """The sample covariance of the complete pairs.

        Pairs that reach `lag` steps ahead leave out the end of a block.
        """

    @abstractmethod
    def quantile(self, q: float) -> Floats:
        """The interpolated quantile of the batch's values."""

    def trimmed_mean(self, proportion: float) -> Floats:
        """The trimmed mean of the batch's values."""
        median = whole(self.batch).quantile(0.5)
        return median + kernels.order.rolling_trimmed_mean(
            self.batch.values - median, self.batch.counts, self.sizes, proportion
        )

    def correlation(self, x: Floats, y: Floats, lag: int = 0) -> Floats:
        """Pearson's correlation; NaN where either series is constant."""
        first, second = (np.sqrt(self.covariance(z, z, lag)) for z in (x, y))
        scale = first * second
        ratio = self.covariance(x, y, lag) / scale
        return np.where(scale > 0, np.clip(ratio, -1, 1), np.nan)

    def slope(self, times: Floats, y: Floats) -> Floats:
        """The least-squares slope of `y` on the fixed `times`."""
        return self.covariance(times, y) / self.covariance(times, times)

    def ecdf_distance(self) -> Floats:
        """The sup distance from the distribution function of the whole series."""
        codes, _ = self.batch.codes
        return kernels.ecdf.block_distances(codes, self.batch.counts, self.sizes)


class Blocks(Subsamples):
    """All overlapping blocks."""

    def mean(self, x: Floats) -> Floats:
        return kernels.moments.rolling_mean(x, self.batch.counts, self.sizes)

    def covariance(self, x: Floats, y: Floats, lag: int = 0) -> Floats:
        counts = self.batch.counts - lag
        return kernels.moments.rolling_covariance(x, y, counts, self.sizes - lag)

    def quantile(self, q: float) -> Floats:
        batch = self.batch
        return kernels.order.rolling_quantile(batch.values, batch.counts, self.sizes, q)


class Whole(Subsamples):
    """The one block that is the whole series."""

    def mean(self, x: Floats) -> Floats:
        return self.batch.mean(x)

    def each(
        self, function: OfRows, *arrays: Floats, in_place: Floats | None = None
    ) -> list[Floats]:
        fixed = [] if in_place is None else [in_place]
        return [part[:, None] for part in function(self.batch.counts, *fixed, *arrays)]

    def covariance(self, x: Floats, y: Floats, lag: int = 0) -> Floats:
        return kernels.moments.covariance(x, y, self.batch.counts)[:, None]

    def correlation(self, x: Floats, y: Floats, lag: int = 0) -> Floats:
        found = kernels.moments.correlation(x, distinct_rows(y), self.batch.counts)
        if np.isfinite(found).all():
            return np.clip(found, -1, 1)[:, None]
        return super().correlation(x, y, lag)

    def quantile(self, q: float | Floats) -> Floats:
        counts = self.batch.counts
        position = q * (counts - 1)
        ranks = position.astype(np.int64)
        values, origin = self.batch.values, np.zeros(len(counts))
        at, after = kernels.selection.ranked_pair(values, origin, False, counts, ranks)
        return (at + (position - ranks) * (after - at))[:, None]


@dataclass(frozen=True, eq=False)
class Remainder(Whole):
    """What is left of each series without some of its rows."""

    #: For a series, the first and last positions of a stretch that was left out.
    left_out: Callable[[int], Ints]
    #: Whether an exception in a user's function only gives NaN.
    may_fail: bool


def whole(batch: Batch) -> Whole:
    """The subsample that holds every observation."""
    return Whole(batch, batch.counts)
