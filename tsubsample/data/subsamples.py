"""The reductions that statistics are made of, over the whole series or its blocks.

A statistic is written once, against `Subsamples`, and so runs on the whole series,
on all its blocks and on random resamples.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsubsample import _limits, kernels
from tsubsample._typing import Floats, Ints
from tsubsample._work import for_each, in_pieces
from .batch import Batch, distinct_rows

OfRows = Callable[..., list[Floats]]
#: The methods whose resamples are as long as the series.
BOOTSTRAPS = ("mbb", "circular", "stationary")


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
        rows = self.batch.values - median, self.batch.counts, self.sizes
        return median + kernels.order.rolling_trimmed_mean(*rows, proportion)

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


@dataclass(frozen=True, eq=False)
class Resamples(Subsamples):
    """Random subsamples, drawn again for each reduction instead of being stored."""

    method: str
    count: int
    seed: int

    @property
    def lengths(self) -> Ints:
        return self.batch.counts if self.method in BOOTSTRAPS else self.sizes

    @property
    def number(self) -> Ints:
        return np.full(len(self.batch), self.count)

    @cached_property
    def _plan(self) -> Ints:
        batch, method = self.batch, kernels.resampling.METHODS[self.method]
        columns = batch.counts, self.sizes, batch.cycle, method, self.seed
        return np.stack(np.broadcast_arrays(*columns), axis=1)

    @property
    def _run_lengths(self) -> Ints:
        single = self.method in ("iid", "m-out-of-n")
        return np.ones_like(self.sizes) if single else self.sizes

    def members(self, row: int, start: int, stop: int) -> Ints:
        return kernels.resampling.indices(self._plan[row : row + 1], start, stop)

    def _reduce(self, kernel: Callable[..., Floats], steps: Ints, *data: Any) -> Floats:
        _limits.check_steps(float(steps.max()) * self.count, "Lower n_resamples.")
        piece = partial(kernel, *data, self._plan)
        cost = 2 * steps.sum()  # Each is drawn, and then used.
        return np.concatenate(in_pieces(piece, self.count, cost), axis=-1)

    def _sums(self, *columns: Floats) -> Floats:
        prefix = kernels.resampling.prefix_sums(np.stack(columns, axis=1))
        blocks = kernels.resampling.block_sums(prefix, self._run_lengths)
        runs = self.lengths // self._run_lengths + 10
        sums = self._reduce(kernels.resampling.sums, runs, prefix, blocks)
        return sums.swapaxes(0, 1)

    def _middle(self, x: Floats) -> Floats:
        """The median, an origin for sums that no outlier can drag away."""
        counts, origin = kernels.gaps.count_finite(x), np.zeros(len(x))
        at, _ = kernels.selection.ranked_pair(x, origin, False, counts, counts // 2)
        return at[:, None]

    def mean(self, x: Floats) -> Floats:
        origin = self._middle(x)
        return origin + self._sums(x - origin)[0] / self.lengths[:, None]

    def covariance(self, x: Floats, y: Floats, lag: int = 0) -> Floats:
        complete = ~(np.isnan(x) | np.isnan(y))
        dx = np.where(complete, x - self._middle(x), 0.0)
        dy = np.where(complete, y - self._middle(y), 0.0)
        count, sx, sy, sxy = self._sums(complete.astype(float), dx, dy, dx * dy)
        spread = sxy - sx * (sy / count)
        # What is left when all the values drawn are equal is rounding error.
        spread[abs(spread) < 1e-14 * abs(sxy)] = 0.0
        return np.where(count > 1, spread / (count - 1), np.nan)

    def _rank_average(self, low: Floats, high: Floats) -> Floats:
        windows = np.stack([low, high], axis=1)
        kernel = kernels.resampling.rank_averages
        return self._reduce(kernel, self.batch.counts, *self.batch.codes, windows)

    def quantile(self, q: float) -> Floats:
        position = q * (self.lengths - 1.0)
        return self._rank_average(position, position + 1)

    def trimmed_mean(self, proportion: float) -> Floats:
        cut = np.floor(proportion * self.lengths)
        return self._rank_average(cut, self.lengths - cut)

    def slope(self, times: Floats, y: Floats) -> Floats:
        """The slope of the fitted line plus resampled residuals, at fixed times."""
        batch, n, length = self.batch, self.batch.counts[:, None], self.lengths[:, None]
        fitted, residuals, spread = kernels.moments.fit_line(y, times, batch.counts)
        times, squares = batch.centered(times), n * spread[:, None]

        # A short resample stands on an even grid as dense as the data, so that its
        # slope converges at the trend's own rate.
        step = np.sqrt(12 * squares / (n * (n**2 - 1.0)))
        positions = np.arange(y.shape[1])
        columns = np.stack([residuals, residuals * positions], axis=1)
        prefix = kernels.resampling.prefix_sums(columns)
        runs = self.lengths // self._run_lengths + 10
        ramps = self._reduce(kernels.resampling.ramp_sums, runs, prefix)
        errors = 12 * ramps / (step * length * (length**2 - 1.0))

        off_grid = abs(times - step * (positions - (n - 1) / 2)) > 1e-6 * step
        uneven = off_grid.any(axis=1, keepdims=True)
        if self.method in BOOTSTRAPS and uneven.any():
            kernel = kernels.resampling.weighted_sums
            products = self._reduce(kernel, batch.counts, residuals, times)
            errors = np.where(uneven, products / squares, errors)
        return fitted[:, None] + errors

    def ecdf_distance(self) -> Floats:
        codes, _ = self.batch.codes
        return self._reduce(kernels.resampling.ecdf_distances, self.batch.counts, codes)
