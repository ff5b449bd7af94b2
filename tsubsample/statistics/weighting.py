"""Weighted moments and quantiles, and the influence of a weighted estimate."""

from dataclasses import replace

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Floats
from tsubsample._work import for_each
from tsubsample.data.batch import Batch, Input
from tsubsample.data.persistence import lag_one, product_inflation
from tsubsample.data.structure import anomalies
from tsubsample.data.subsamples import Subsamples, whole
from tsubsample.statistics.record import Influence

#: A row's variance is taken to fall as its weight to one of these powers: 0 if the
#: weights only say which rows matter, 1 for inverse-variance weights, and 2 for the
#: product of two such rows.
_POWERS = np.array([0.0, 0.25, 0.5, 1.0, 2.0])


def with_weights(weights: object, *inputs: Input) -> tuple[Input, ...]:
    """The inputs of a statistic that may be given `weights`."""
    return inputs if weights is None else (*inputs, "weights")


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


def noise_scale(batch: Batch, residuals: Floats) -> Floats:
    """How the size of the `residuals` goes with the weights, by the likeliest power."""
    weights, squares = relative_weights(batch), anomalies(batch, residuals) ** 2
    logs = np.log(np.where(weights == 0, 1.0, weights))
    deviances = [
        np.log(batch.mean(squares * np.exp(power * logs))) - power * batch.mean(logs)
        for power in _POWERS
    ]
    return np.exp(-_POWERS[np.argmin(deviances, axis=0)] * logs / 2)


def _concentration(batch: Batch, weight: Floats) -> tuple[Floats, Floats]:
    size, rows = kernels.moments.concentration(weight, batch.counts)
    return size[:, None], rows[:, None]


def weighted_errors(
    batch: Batch, residuals: Floats, weights: list[Floats], noise: Floats | None = None
) -> list[Influence]:
    """The influence of estimates that err by the mean of `weights` times `residuals`.

    `noise` is the standard deviation of the residuals, if that is known.
    """
    if batch.weights is not None:
        # A row with a tiny weight may be noisy at no cost, so even out the noise.
        scale = noise_scale(batch, residuals)
        residuals, weights = residuals / scale, [w * scale for w in weights]
    if noise is None:
        rest = anomalies(batch, residuals)
        noise = np.sqrt(whole(batch).covariance(rest, rest))
    persistence = lag_one(batch, residuals)

    def influence(weight: Floats) -> Influence:
        size, rows = batch.once_if_shared(_concentration, weight)
        inflation = product_inflation(persistence, lag_one(batch, weight))
        return Influence(
            weight * residuals,
            factors=(residuals, weight),
            rows=rows,
            support=rows / np.maximum(inflation, 1),
            pooled=noise * size * np.sqrt(inflation / batch.counts[:, None]),
        )

    return for_each(influence, weights, threads=batch.is_large)


def reweighted(batch: Batch, plain: Influence) -> Influence:
    """The influence of a weighted estimate, from that of each row at equal weights."""
    if batch.weights is None:
        return plain
    weights, scores = relative_weights(batch), plain.series
    (own,) = weighted_errors(
        batch, scores - weighted_mean(whole(batch), scores), [weights]
    )
    loss = batch.counts[:, None] / effective_rows(batch)
    even = loss < 1 + 1e-12
    pooled = np.maximum(own.pooled * plain.unit, plain.pooled)
    return replace(
        plain,
        series=own.series,
        rows=np.where(even, plain.rows, own.rows),
        support=np.where(
            even, plain.support, np.minimum(own.support, plain.support / loss)
        ),
        pooled=np.where(even, plain.pooled, pooled),
    )
