"""The persistence of an autoregression, up to and including a unit root."""

from functools import partial

import numpy as np

from tsubsample import _checks, kernels
from tsubsample._typing import Floats
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.correlation import later
from tsubsample.statistics.record import Influence, Statistic
from tsubsample.statistics.regression import gram_matrix, solve
from tsubsample.statistics.subsamples import Subsamples, whole


def _regression(batch: Batch, lags: int) -> list[Floats]:
    """Dickey and Fuller's form: the value, the one before, and the earlier changes."""
    levels = np.array(
        [later(batch, lag) for lag in range(lags, 0, -1)] + [batch.values]
    )
    levels[:, np.isnan(levels).any(axis=0)] = np.nan
    # A fitted line biases the root, so each block must fit one too, to show that bias.
    line = [] if batch.fitted is None else [batch.steps + 0 * levels[0]]
    return [levels[0], levels[1], *(levels[1:-1] - levels[2:]), *line]


def _fit(s: Subsamples, lags: int) -> tuple[Floats, Floats]:
    """The coefficients on each subsample, and the standard error of the first."""
    y, *columns = _regression(s.batch, lags)
    covariance = partial(s.covariance, lag=lags)
    gram = gram_matrix(covariance, columns)
    right = np.stack([covariance(column, y) for column in columns], axis=-1)
    coefficients = solve(gram, right)
    noise = np.maximum(covariance(y, y) - (coefficients * right).sum(axis=-1), 0)
    inverse = solve(gram, np.broadcast_to(np.eye(len(columns))[0], right.shape))[..., 0]
    complete = kernels.gaps.count_finite(y) / (s.batch.counts - lags)
    spare = np.maximum(complete * (s.lengths - lags) - len(columns) - 1, 1)
    return coefficients, np.sqrt(noise * inverse / spare[:, None])


def ar_root(lags: int = 1) -> Statistic:
    """The sum of the coefficients on `lags` past values; valid up to a unit root."""
    lags = _checks.whole("lags", lags, 1, 200)

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        y, *columns = _regression(batch, lags)
        coefficients = _fit(whole(batch), lags)[0][:, 0].T[..., None]
        residuals = y - (coefficients * columns).sum(axis=0)
        level = kernels.moments.describe(residuals, np.zeros(len(batch)))[1]
        # Only its dependence is read, which is that of the errors.
        return [Influence(np.nan_to_num(residuals - level[:, None]))]

    return Statistic(
        "ar_root",
        value=lambda s: [_fit(s, lags)[0][..., 0]],
        influence=influence,
        units="1",
        min_size=2 * lags + 3,
        fair_size=lags + 4,
        robust=True,
        scale=lambda s: _fit(s, lags)[1] * np.sqrt(s.lengths)[:, None],
    )
