"""Skewness and kurtosis, with pandas' corrections for bias."""

from functools import partial

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.data.structure import anomalies
from tsubsample.statistics.record import RATIO_SIZE, Influence, Statistic

#: Past this kurtosis, and so many of its standard errors, outliers carry high powers.
_HEAVY, _HEAVY_ERRORS = 3.8, 4
#: Data are clearly skewed past so many standard errors of a normal sample's skewness.
_SKEWED_ERRORS = 2.5

_shape = partial(Statistic, units="1", fair_size=RATIO_SIZE, robust=True)


def _moments(counts: Ints, x: Floats) -> tuple[Floats, Floats, Floats]:
    """The standard scores of each row, and their third and fourth moments."""
    z = x - kernels.moments.mean(x, counts)[:, None]
    _, _, deviation, fourth = kernels.moments.describe(z, np.zeros(len(z)))
    z /= deviation[:, None]
    third = kernels.moments.mean(z * z * z, counts)
    return z, third, np.where(deviation > 0, fourth, np.nan)


def _influence(
    batch: Batch, series: Floats, third: Floats, fourth: Floats, variance: list[float]
) -> list[Influence]:
    """`variance` is that of the series for gamma data, as a polynomial in third**2."""
    n = batch.counts
    if batch.season is not None:
        third = np.fmax(abs(third), abs(_moments(n, anomalies(batch, batch.values))[1]))
    error = np.sqrt(6 / n)
    skewed = abs(third) > _SKEWED_ERRORS * error
    # A skewed sample may lack its tail: gamma data would then have this kurtosis.
    implied = 3 + 1.5 * skewed * (abs(third) + 2 * error) ** 2
    heavy = fourth > _HEAVY + _HEAVY_ERRORS * np.sqrt(24 / n)
    batch.note(Problem.FEW_POINTS, heavy | (implied > _HEAVY))
    # A sample without an outlier understates the variance of high powers. So that is
    # at least the variance for normal data or, if they are clearly skewed, for gamma.
    pooled = np.sqrt(np.polyval(variance, skewed * third**2) / n)[:, None]
    return [Influence(series, factors=(batch.values,), support=0, pooled=pooled)]


def skew() -> Statistic:
    """The skewness."""

    def value(n: Ints, x: Floats) -> list[Floats]:
        return [_moments(n, x)[1] * np.sqrt(n * (n - 1.0)) / (n - 2)]

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        z, third, fourth = _moments(batch.counts, batch.values)
        series = z * (z * (z - 1.5 * third[:, None]) - 3)
        return _influence(batch, series, third, fourth, [1.875, 9, 6])

    return _shape(
        "skew", lambda s: s.each(value, s.batch.values), influence, min_size=3
    )


def kurt() -> Statistic:
    """The excess kurtosis, which is 0 for normal data."""

    def value(n: Ints, x: Floats) -> list[Floats]:
        return [((n + 1) * (_moments(n, x)[2] - 3) + 6) * (n - 1) / (n - 2) / (n - 3)]

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        z, third, fourth = _moments(batch.counts, batch.values)
        series = z * (z * (z * z - 2 * fourth[:, None]) - 4 * third[:, None])
        return _influence(batch, series, third, fourth, [47.25, 250.5, 252, 24])

    return _shape(
        "kurt", lambda s: s.each(value, s.batch.values), influence, min_size=4
    )
