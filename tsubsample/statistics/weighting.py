"""Estimates that are weighted means of the rows."""

import numpy as np

from tsubsample import _checks, kernels
from tsubsample._typing import Floats
from tsubsample._work import for_each
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.correlation import lag_one, product_inflation
from tsubsample.statistics.record import Influence
from tsubsample.statistics.subsamples import Subsamples


def checked_weights(batch: Batch) -> Floats:
    weights = batch.inputs["weights"][0]
    for negative in weights[weights < 0][:1]:
        raise ValueError(_checks.complaint("weights", "0 or more", negative))
    return weights


def weighted_mean(s: Subsamples, x: Floats) -> Floats:
    """The mean of `x` on each subsample, with the batch's weights."""
    weights, origin = checked_weights(s.batch), s.batch.mean(x)
    return origin + s.mean(weights * (x - origin)) / s.mean(weights)


def _concentration(batch: Batch, weight: Floats) -> tuple[Floats, Floats]:
    size, rows = kernels.moments.concentration(weight, batch.counts)
    return size[:, None], rows[:, None]


def weighted_errors(
    batch: Batch, residuals: Floats, noise: Floats, weights: list[Floats]
) -> list[Influence]:
    """The influence of estimates that err by the mean of weights times `residuals`.

    `noise` is the standard deviation of the residuals.
    """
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
