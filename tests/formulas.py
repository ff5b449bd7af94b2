"""The default interval of docs/adaptive.md, written out slowly for one series."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from tests.support import blocks


def persistence(n, n_eff):
    return (n - n_eff) / (n + n_eff)


def effective_size(n, r):
    return n * (1 - r) / (1 + r)


def lag_one(x):
    x = np.asarray(x)
    return np.cov(x[1:], x[:-1])[0, 1] / x.var(ddof=1)


def bias_factor(r, size, n):
    def inflation(m):
        lags = np.arange(1, m)
        return 1 + 2 * np.sum((1 - lags / m) * r**lags)

    b = size / n
    return (inflation(size) - b * inflation(n)) / ((1 - b) * inflation(n))


def block_variance(u, size):
    errors = blocks(u, size).mean(axis=1) - np.mean(u)
    return size * np.mean(errors**2) / (1 - size / len(u))


def block_degrees(n, size):
    return 1.5 * (n / size - 1)


@dataclass
class Error:
    """An error that is `spread` times Student's t."""

    spread: float
    degrees: float

    def reach(self, tail=0.025):
        return self.spread * stats.t.isf(tail, self.degrees)


def adaptive(u, size, n_eff, detrended=False):
    """The error of the mean of the influence series `u`."""
    u, n = np.asarray(u, float), len(u)
    long_run = block_variance(u, size) / bias_factor(persistence(n, n_eff), size, n)
    f, normal = max(long_run / u.var(), 1), block_degrees(n, size)
    noise = 1 / normal + max(stats.kurtosis(u), 0) / (4 * n) * (f + 1 / f)
    left = 1 - size / n * (1 - size / n) if detrended else 1
    return Error(np.sqrt(long_run / n / left), max(1 / noise, min(normal, 5)))


def left_out_ratio(y, design, size, weights=None):
    """How far refits without each block move each coefficient, over its scores.

    Both are sums of squares, over blocks of about `size` rows that overlap by half.
    """
    n = len(y)
    root = np.sqrt(np.ones(n) if weights is None else np.asarray(weights))
    y, design = np.asarray(y) * root, design * root[:, None]
    whole = np.linalg.lstsq(design, y)[0]
    scores = np.linalg.pinv(design) * (y - design @ whole)
    parts = max(round(2 * n / size), 3)
    edges, moved, scored = np.arange(parts + 1) * n // parts, 0, 0
    for start, stop in zip(edges, edges[2:], strict=False):
        kept = np.r_[:start, stop:n]
        moved += (np.linalg.lstsq(design[kept], y[kept])[0] - whole) ** 2
        scored += scores[:, start:stop].sum(axis=1) ** 2
    return moved / scored


def far_degrees(n, n_eff):
    return max(n * (1 - max(persistence(n, n_eff), 0)) / 4.5, 5)


def critical(tail, degrees, far):
    """The t ratio, whose tail has at most `far` degrees past the 5% point."""
    far = min(degrees, far) if tail < 0.025 else degrees
    return (
        stats.t.isf(tail, far) * stats.t.isf(0.025, degrees) / stats.t.isf(0.025, far)
    )


def matching_t(mean, variance):
    """The error that is normal, given a log variance with this mean and variance."""
    degrees = 1 + 2 / variance
    mean_log_chi_squared = special.psi(degrees / 2) + np.log(2 / degrees)
    return Error(np.exp((mean + mean_log_chi_squared) / 2), degrees)
