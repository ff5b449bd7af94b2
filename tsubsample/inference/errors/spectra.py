"""The family of spectra that the long-memory calibration averages over.

Each member is a short-memory spectrum times ``frequency**(-2d)``. Its table holds what
the member implies for the bands of a series' cosine transform, and for the estimate.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from tsubsample._typing import Floats, Ints, Pair

#: A longer series is first summed down to this length, which makes the work O(n).
_MOST_POINTS = 512
#: The memory parameters, which are Hurst's exponent less one half, and their prior.
_D = np.linspace(0, 0.42, 7)
_D_PRIOR = np.r_[0.2, 0.8 * np.exp(-2.5 * _D[1:]) / np.exp(-2.5 * _D[1:]).sum()]
#: A band counts for no more coefficients than this. The family is only roughly right,
#: and the many high frequencies would otherwise decide everything.
_MOST_DEGREES = 60
#: The prior of each kind of short memory, chosen on the records of real-records.md.
_WHITE, _ALTERNATING, _RED, _SMOOTH, _RED_UNDER_NOISE = 0.2, 0.05, 0.35, 0.05, 0.35
#: Memories beyond this share of the length get less weight, since that is rare in use.
_LONG_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class Table:
    """For series of one length, with a row for each member."""

    #: The first cosine coefficient of each band, and one past the last.
    edges: Ints
    degrees: Floats
    #: The expected mean square of each band's coefficients.
    power: Floats
    #: The variance of the estimate, as a unit-length weighted sum of the series.
    variance: Floats
    prior: Floats


def _short_memory(frequencies: Floats, n: int) -> Iterator[tuple[float, Floats]]:
    """Each spectrum with its prior weight."""

    def ar(r: float) -> Floats:
        return (1 - r) ** 2 / (1 + r * r - 2 * r * np.cos(frequencies))

    yield _WHITE, ar(0.0)
    yield from ((_ALTERNATING / 3, ar(r)) for r in (-0.6, -0.3, -0.12))
    memories = np.geomspace(0.5, n / 2, int(np.log2(n)) + 1)
    weights = 1 / (1 + (memories / (_LONG_SHARE * n)) ** 2)
    for memory, weight in zip(memories, weights / weights.sum(), strict=True):
        red = ar(np.exp(-1 / memory))
        yield _RED * weight, red
        yield _SMOOTH * weight, ar(np.exp(-1.5 / memory)) ** 2
        for height in (3, 12, 50):
            yield _RED_UNDER_NOISE / 3 * weight, 1 + height * red


def members(n: int) -> Pair:
    """Each member's prior weight, and its autocorrelations at the lags below `n`."""
    cuts = np.linspace(0, np.pi, 8 * n + 1)
    middles, d = (cuts[1:] + cuts[:-1]) / 2, _D[:, None]
    # The pole at 0 is integrated exactly over each cell.
    long = np.diff(cuts ** (1 - 2 * d)) * np.sinc(middles / (2 * np.pi)) ** (-2 * d)
    weights, short = map(np.array, zip(*_short_memory(middles, n), strict=True))
    covariances = scipy.fft.dct((long[:, None] * short).reshape(-1, 8 * n))[:, :n]
    return np.outer(_D_PRIOR, weights).ravel(), covariances / covariances[:, :1]


def long_memory(detrended: bool, count: int) -> tuple[int, Table]:
    """How many of `count` rows to sum at a time, and the table for those sums."""
    stride = -(-count // _MOST_POINTS)
    return stride, table(tabulated_length(count // stride), detrended)


@cache
def table(n: int, detrended: bool) -> Table:
    """The table for a mean of `n` values or, if `detrended`, for their slope."""
    return tabulated(*members(n), detrended)


def tabulated(prior: Floats, correlations: Floats, detrended: bool) -> Table:
    """The same for any family."""
    n = correlations.shape[1]
    correlations[:, 1:] *= 2  # For the negative lags.
    # A fitted line takes nearly all of the first coefficient.
    first = 1 + detrended
    bands = int(np.log(n / first) / np.log(1.5)) + 1
    edges = np.unique(np.rint(np.geomspace(first, n, bands + 1))).astype(np.int64)
    widths = np.diff(edges)

    # The variance of a weighted sum needs the weights' own lagged products.
    lags, angles = np.arange(n), np.pi * np.arange(1, n)[:, None] / n
    turns = angles * lags
    of_cosines = (n - lags) * np.cos(turns) - np.sin(turns) / np.sin(angles)
    of_bands = np.add.reduceat(of_cosines, edges[:-1] - 1) / (n * widths[:, None])
    weights = lags - (n - 1) / 2 if detrended else np.ones(n)
    of_estimate = np.correlate(weights, weights, "full")[n - 1 :] / (weights @ weights)
    power, variance = correlations @ of_bands.T, correlations @ of_estimate
    return Table(edges, 1 / (1 / widths + 1 / _MOST_DEGREES), power, variance, prior)


def tabulated_length(n: int) -> int:
    """At most `n`, and one of few lengths, so that gappy series share tables."""
    return n if n <= 32 else int(2 ** (np.floor(4 * np.log2(n)) / 4))
