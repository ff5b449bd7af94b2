"""Pearson's correlation with another series, or with the series' own past."""

from dataclasses import replace
from typing import Any

import numpy as np

from tsubsample import _checks, kernels
from tsubsample._typing import Floats, Ints
from tsubsample.statistics.batch import Batch, distinct_rows
from tsubsample.statistics.links import Fisher
from tsubsample.statistics.record import (
    RATIO_SIZE,
    Influence,
    Regressors,
    Statistic,
    for_each_value,
)
from tsubsample.statistics.structure import without_cycle


def check_one_series(name: str, x: Regressors) -> None:
    if len(x) != 1:
        raise ValueError(f"x must hold one series for {name!r}; got {len(x)}.")


def lag_one(batch: Batch, x: Floats) -> Floats:
    """The correlation of consecutive observations, which is never quite 1."""

    def of(batch: Batch, x: Floats) -> tuple[Floats]:
        r = kernels.moments.lag_one(without_cycle(batch, x), batch.counts)[:, None]
        limit = 1 - 1 / batch.counts[:, None]
        return (np.where(np.isnan(r), 0.0, r).clip(-limit, limit),)

    return batch.once_if_shared(of, x)[0]


def product_inflation(first: Floats, second: Floats) -> Floats:
    """Bartlett's variance factor for the product of two unrelated AR(1) series."""
    return (1 + first * second) / (1 - first * second)


def _scores(_: Batch, z: Floats) -> tuple[Floats, Floats, Ints]:
    count, mean, deviation, kurtosis = kernels.moments.describe(z, np.zeros(len(z)))
    return (
        kernels.moments.rescaled(z, mean, deviation),
        kurtosis[:, None],
        count[:, None],
    )


def _product_influence(
    batch: Batch, x: Floats, y: Floats, estimate: Floats, inflation: Floats | float
) -> Influence:
    (x, x_kurtosis, pairs), (y, y_kurtosis, _) = (
        batch.once_if_shared(_scores, z) for z in (x, y)
    )
    return Influence(
        kernels.moments.correlation_terms(x, distinct_rows(y), estimate[:, 0]),
        # This many normal values give as steady a variance as the products do.
        support=3 * pairs / (x_kurtosis * y_kurtosis),
        pooled=(1 - estimate**2) * np.sqrt(inflation / pairs),
    )


def correlation_influence(
    batch: Batch, x: Floats, y: Floats, estimate: Floats
) -> Influence:
    inflation = product_inflation(lag_one(batch, x), lag_one(batch, y))
    return replace(_product_influence(batch, x, y, estimate, inflation), factors=(x, y))


def corr(x: Regressors) -> Statistic:
    """Pearson's correlation with the series `x`."""
    check_one_series("corr", x)

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        return [correlation_influence(batch, batch.values, batch.x[0], estimate)]

    return Statistic(
        "corr",
        value=lambda s: [s.correlation(s.batch.values, s.batch.x[0])],
        influence=influence,
        bounds=(-1.0, 1.0),
        link=Fisher(),
        units="1",
        min_size=3,
        inputs=("x",),
    )


def later(batch: Batch, lag: int) -> Floats:
    """The value `lag` positions after each in its run; NaN if that is missing."""
    shifted = np.full(batch.values.shape, np.nan)
    shifted[:, :-lag] = batch.unpacked(batch.values, batch.counts)[:, lag:]
    shifted.reshape(len(batch), batch.sample.runs, -1)[..., -lag:] = np.nan
    return batch.packed(shifted)


def _lagged_pairs(batch: Batch, lag: int) -> tuple[Floats, Floats]:
    following = later(batch, lag)
    return np.where(np.isnan(following), np.nan, batch.values), following


def _autocorr(lag: Any) -> Statistic:
    lag = _checks.whole("lag", lag)

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        plain = _product_influence(batch, *_lagged_pairs(batch, lag), estimate, 1.0)
        unit = (batch.counts / kernels.gaps.count_finite(plain.series))[:, None]
        series = np.nan_to_num(plain.series)
        return [replace(plain, series=series, unit=unit, factors=(batch.values,))]

    # No Fisher link: the estimate is biased towards 0, where z would narrow it.
    return Statistic(
        "autocorr",
        value=lambda s: [s.correlation(*_lagged_pairs(s.batch, lag), lag)],
        influence=influence,
        bounds=(-1.0, 1.0),
        units="1",
        min_size=lag + 3,
        fair_size=lag + RATIO_SIZE,
    )


def autocorr(lag: Any = 1) -> list[Statistic]:
    """The correlation of values `lag` rows apart, by default 1; or at several."""
    return for_each_value("lag", lag, _autocorr)
