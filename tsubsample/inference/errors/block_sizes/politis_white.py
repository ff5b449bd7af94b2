"""Politis and White's (2004) block length, as corrected by Patton et al. (2009)."""

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Floats, Ints
from tsubsample.statistics.spectrum import lagged_sums


def optimal_length(series: Floats, counts: Ints, stationary: bool) -> Floats:
    """The block length that best estimates the variance of each row's mean."""
    n = counts[:, None]
    x = series - kernels.moments.mean(series, counts)[:, None]
    x[np.arange(x.shape[1]) >= n] = 0
    x = np.nan_to_num(x / abs(x).max(axis=1, keepdims=True))
    run = np.maximum(5, np.log10(n).astype(np.int64))
    last = np.ceil(np.sqrt(n)).astype(np.int64) + run
    lags = np.arange(last.max() + 1)
    sums = lagged_sums(x, len(lags))

    # The window ends at twice the lag after which a run of correlations is negligible.
    squares = np.cumsum(x * x, axis=1)
    head = np.take_along_axis(squares, np.maximum(n - 2 - lags, 0), axis=1)
    tail = squares[:, -1:] - squares[:, np.minimum(lags, x.shape[1] - 1)]
    negligible = abs(sums) < 2 * np.sqrt(np.log10(n) / n * head * tail)
    passed: Ints = np.cumsum(negligible, axis=1) - negligible
    ahead = np.take_along_axis(passed, np.minimum(lags + run, lags[-1]), axis=1)
    settled = (ahead - passed == run) & (lags + run <= last)
    memory = np.maximum(settled.argmax(axis=1, keepdims=True), 1)
    settles = settled.any(axis=1, keepdims=True)
    window = np.where(settles, np.minimum(2 * memory, last), last)

    weighted = np.clip(2 * (1 - lags / window), 0, 1) * sums
    bias = 2 * (weighted * lags).sum(axis=1)
    variance = 2 * weighted.sum(axis=1) - sums[:, 0]
    length = np.cbrt((1 if stationary else 1.5) * (bias / variance) ** 2 * counts)
    longest = np.ceil(np.minimum(3 * np.sqrt(counts), counts / 3))
    return np.minimum(np.nan_to_num(length, nan=1.0), longest)
