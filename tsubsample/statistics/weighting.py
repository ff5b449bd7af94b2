"""The influence of an estimate that weights its rows."""

from dataclasses import replace

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Floats, Pair
from tsubsample._work import for_each
from tsubsample.data.batch import Batch, Input
from tsubsample.data.measures import lag_one, product_inflation
from tsubsample.data.structure import anomalies, without_cycle
from tsubsample.data.subsamples import whole
from tsubsample.data.weights import effective_rows, relative_weights, weighted_mean
from .record import Influence

#: A row's variance is taken to fall as its weight to one of these powers: 0 if the
#: weights only say which rows matter, 1 for inverse-variance weights, and 2 for the
#: product of two such rows.
_POWERS = np.array([0.0, 0.25, 0.5, 1.0, 2.0])
#: A power above 0 must improve the fit by so many times what chance does, which is more
#: if the tails are heavy.
_EVIDENCE = 9


def with_weights(weights: object, *inputs: Input) -> tuple[Input, ...]:
    """The inputs of a statistic that may be given `weights`."""
    return inputs if weights is None else (*inputs, "weights")


def noise_scale(batch: Batch, residuals: Floats) -> Floats:
    """How the size of the `residuals` goes with the weights, by the likeliest power."""
    weights, squares = relative_weights(batch), anomalies(batch, residuals) ** 2
    logs = np.log(positive := np.where(weights == 0, 1.0, weights))
    root, deviances = np.sqrt(positive), []  # Roots are much quicker than powers.
    factors = np.ones(1), np.sqrt(root), root, positive, positive**2
    for power, factor in zip(_POWERS, factors, strict=True):
        size = batch.mean(even := squares * factor)
        # Noise that is small by chance on the weighty rows must not pass for a law.
        chance = (batch.mean((even / size) ** 2) - 1) / (2 * batch.counts[:, None])
        doubt = _EVIDENCE * np.nan_to_num(chance) * (power > 0)
        deviances.append(np.log(size) - power * batch.mean(logs) + doubt)
    return np.exp(-_POWERS[np.argmin(deviances, axis=0)] / 2 * logs)


def _concentration(batch: Batch, weight: Floats) -> Pair:
    size, rows = kernels.moments.concentration(weight, batch.counts)
    return size[:, None], rows[:, None]


def weighted_errors(
    batch: Batch, residuals: Floats, weights: list[Floats]
) -> list[Influence]:
    """The influence of estimates that err by the mean of `weights` * `residuals`."""
    if batch.weights is not None:
        # A row with a tiny weight may be noisy at no cost, so even out the noise.
        scale = noise_scale(batch, residuals)
        residuals, weights = residuals / scale, [w * scale for w in weights]
    rest = without_cycle(batch, residuals)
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
    centred = scores - weighted_mean(whole(batch), scores)
    (own,) = weighted_errors(batch, centred, [weights])
    loss = batch.counts[:, None] / effective_rows(batch)
    even = loss < 1 + 1e-12
    pooled = np.maximum(own.pooled * plain.unit, plain.pooled)
    support = np.minimum(own.support, plain.support / loss)
    return replace(
        plain,
        series=own.series,
        rows=np.where(even, plain.rows, own.rows),
        support=np.where(even, plain.support, support),
        pooled=np.where(even, plain.pooled, pooled),
    )
