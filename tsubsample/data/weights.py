"""Moments and quantiles of series whose rows have weights."""

import numpy as np

from tsubsample._typing import Floats
from .batch import Batch
from .subsamples import Subsamples, whole


def relative_weights(batch: Batch) -> Floats:
    """The weights, with a mean of 1."""
    weights = batch.inputs["weights"][0]
    return weights / batch.mean(weights)


def effective_rows(batch: Batch) -> Floats:
    """How many rows of equal weight are worth as much (Kish), as a column."""
    if batch.weights is None:
        return batch.counts[:, None].astype(float)
    return batch.counts[:, None] / batch.mean(relative_weights(batch) ** 2)


def weighted_mean(s: Subsamples, x: Floats) -> Floats:
    """The mean of `x` on each subsample, with any weights of the batch."""
    if s.batch.weights is None:
        return s.mean(x)
    weights, origin = relative_weights(s.batch), s.batch.mean(x)
    return origin + s.mean(weights * (x - origin)) / s.mean(weights)


def weighted_covariance(s: Subsamples, x: Floats, y: Floats, ddof: int = 1) -> Floats:
    """The covariance on each subsample, as ``np.cov(aweights=)`` gives it."""
    if s.batch.weights is None:
        return s.covariance(x, y)
    weights = relative_weights(s.batch)
    x, y = (z - weighted_mean(whole(s.batch), z) for z in (x, y))
    cross = weighted_mean(s, x * y) - weighted_mean(s, x) * weighted_mean(s, y)
    rows = s.lengths[:, None] * s.mean(weights) ** 2 / s.mean(weights**2)
    return cross * rows / (rows - ddof)


def standardized(batch: Batch, x: Floats, ddof: int = 1) -> Floats:
    """`x` with mean 0 and variance 1 under any weights, or all 0 if it is constant."""
    scale = np.sqrt(np.maximum(weighted_covariance(whole(batch), x, x, ddof), 0))
    scores = x - weighted_mean(whole(batch), x)
    scores /= np.where(scale > 0, scale, 1.0)
    return scores


class WeightedOrder:
    """Each row's values in order, each as wide as its weight.

    The widths add up to the effective rows. A quantile is the mean over a window one
    row wide, as in xarray, which for equal weights is linear interpolation.
    """

    def __init__(self, x: Floats, weights: Floats) -> None:
        order = np.argsort(x, axis=1)
        self._values = np.take_along_axis(x, order, axis=1)
        shares = np.nan_to_num(np.take_along_axis(weights, order, axis=1))
        shares /= shares.sum(axis=1, keepdims=True)
        size = 1 / (shares**2).sum(axis=1, keepdims=True)
        self._widths, self._last = shares * size, size - 1
        self._ends = self._widths.cumsum(axis=1)

    def _mean_from(self, start: Floats) -> Floats:
        inside = np.diff(np.clip(self._ends - start, 0, 1), prepend=0)
        inside[inside < 1e-9] = 0  # Rounding must not move a quantile off a tie.
        anchor = np.take_along_axis(self._values, inside.argmax(axis=1)[:, None], 1)
        offsets = np.where(inside > 0, self._values - anchor, 0.0)
        return anchor + (inside * offsets).sum(axis=1, keepdims=True)

    def quantile(self, q: Floats | float) -> Floats:
        return self._mean_from(q * self._last)

    def probability(self, value: Floats, side: int) -> Floats:
        """The smallest (`side` -1) or largest (+1) q whose quantile is `value`."""
        passes = np.less if side < 0 else np.less_equal
        edge = np.sum(self._widths, 1, where=passes(self._values, value), keepdims=True)
        low, high = (np.clip(edge - k, 0, self._last) for k in (1, 0))
        for _ in range(12):
            middle = (low + high) / 2
            rises = passes(self._mean_from(middle), value)
            low, high = np.where(rises, middle, low), np.where(rises, high, middle)
        bottom, top = self._mean_from(low), self._mean_from(high)
        part = np.where(top > bottom, (value - bottom) / (top - bottom), side > 0)
        return (low + np.clip(part, 0, 1) * (high - low)) / self._last
