"""Random subsamples: block bootstraps, subsets and draws with replacement."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from tsubsample import _limits, kernels
from tsubsample._typing import Floats, Ints
from tsubsample._work import in_pieces
from tsubsample.data.subsamples import Subsamples

#: The methods whose resamples are as long as the series.
BOOTSTRAPS = ("mbb", "circular", "stationary")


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
        fitted, residuals, spread = kernels.moments.fit_line(times, y, batch.counts)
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
