"""Skewness and kurtosis, with pandas' corrections for bias."""

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.record import RATIO_SIZE, Influence, Statistic
from tsubsample.statistics.structure import anomalies

#: Past this kurtosis, and so many of its standard errors, outliers carry high powers.
_HEAVY, _HEAVY_ERRORS = 3.8, 4
#: Data are clearly skewed past so many standard errors of a normal sample's skewness.
_SKEWED_ERRORS = 2.5
#: The standard errors to a one-sided 95% bound.
_BOUND_ERRORS = 1.645


def _moments(counts: Ints, x: Floats) -> tuple[Floats, Floats, Floats]:
    """The standard scores of each row, and their third and fourth moments."""
    z = x - kernels.moments.mean(x, counts)[:, None]
    _, _, deviation, fourth = kernels.moments.describe(z, np.zeros(len(z)))
    z /= deviation[:, None]
    return (
        z,
        kernels.moments.mean(z * z * z, counts),
        np.where(deviation > 0, fourth, np.nan),
    )


def _skewness_bound(batch: Batch, third: Floats) -> Floats:
    """How large the skewness may be, if the data are clearly skewed; or else 0.

    A sample that lacks the outliers understates both the skewness and its error.
    """
    if batch.season is not None:
        rest = _moments(batch.counts, anomalies(batch, batch.values))[1]
        third = np.fmax(abs(third), abs(rest))
    error = np.sqrt(6 / batch.counts)
    return np.where(
        abs(third) > _SKEWED_ERRORS * error, abs(third) + _BOUND_ERRORS * error, 0.0
    )


def _influence(
    batch: Batch, series: Floats, fourth: Floats, least_variance: Floats | float
) -> list[Influence]:
    n = batch.counts
    batch.note(Problem.FEW_POINTS, fourth > _HEAVY + _HEAVY_ERRORS * np.sqrt(24 / n))
    pooled = np.sqrt(least_variance / n)[:, None]
    return [Influence(series, factors=(batch.values,), support=0, pooled=pooled)]


def skew() -> Statistic:
    """The skewness."""

    def value(n: Ints, x: Floats) -> list[Floats]:
        return [_moments(n, x)[1] * np.sqrt(n * (n - 1.0)) / (n - 2)]

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        z, third, fourth = _moments(batch.counts, batch.values)
        series = z * (z * (z - 1.5 * third[:, None]) - 3)
        # The variance of that series for gamma data, and so for normal data at 0.
        least = np.polyval([1.875, 9, 6], _skewness_bound(batch, third) ** 2)
        return _influence(batch, series, fourth, least)

    return Statistic(
        "skew",
        lambda s: s.each(value, s.batch.values),
        influence,
        units="1",
        min_size=3,
        fair_size=RATIO_SIZE,
        robust=True,
    )


def kurt() -> Statistic:
    """The excess kurtosis, which is 0 for normal data."""

    def value(n: Ints, x: Floats) -> list[Floats]:
        return [((n + 1) * (_moments(n, x)[2] - 3) + 6) * (n - 1) / (n - 2) / (n - 3)]

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        z, third, fourth = _moments(batch.counts, batch.values)
        series = z * (z * (z * z - 2 * fourth[:, None]) - 4 * third[:, None])
        # Gamma data as skewed would have this kurtosis, from a tail seldom sampled.
        implied = 3 + 1.5 * _skewness_bound(batch, third) ** 2
        batch.note(Problem.FEW_POINTS, implied > _HEAVY)
        return _influence(batch, series, fourth, 24)  # That of normal data.

    return Statistic(
        "kurt",
        lambda s: s.each(value, s.batch.values),
        influence,
        units="1",
        min_size=4,
        fair_size=RATIO_SIZE,
        robust=True,
    )
