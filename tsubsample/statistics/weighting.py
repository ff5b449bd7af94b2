"""Estimates that are weighted means of the rows."""

import numpy as np

from tsubsample import _checks
from tsubsample._typing import Floats
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.correlation import lag_one, product_inflation
from tsubsample.statistics.record import (
    Influence,
)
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
    """The root mean square of the weights, and about how many rows carry them."""
    squares = weight * weight
    size = batch.mean(squares)
    squares /= size
    return np.sqrt(size), batch.counts[:, None] / batch.mean(
        np.square(squares, out=squares)
    )


def weighted_errors(
    batch: Batch, residuals: Floats, noise: Floats, weights: list[Floats]
) -> list[Influence]:
    """The influence of estimates that err by the mean of weights times `residuals`.

    `noise` is the standard deviation of the residuals.
    """
    persistence, influences = lag_one(batch, residuals), []
    for weight in weights:
        size, rows = batch.once_if_shared(_concentration, weight)
        inflation = product_inflation(persistence, lag_one(batch, weight))
        influences.append(
            Influence(
                weight * residuals,
                factors=(residuals, weight),
                rows=rows,
                support=rows / np.maximum(inflation, 1),
                pooled=noise * size * np.sqrt(inflation / batch.counts[:, None]),
            )
        )
    return influences
