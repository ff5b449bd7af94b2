"""Statistics that relate a series to time, to its own past, or to other series."""

from collections.abc import Hashable

import numpy as np

from tsubsample import _checks, kernels
from tsubsample._typing import Floats
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.links import Fisher
from tsubsample.statistics.moments import variance
from tsubsample.statistics.record import Influence, Statistic
from tsubsample.statistics.subsamples import Subsamples, whole


def correlation(s: Subsamples, x: Floats, y: Floats, lag: int = 0) -> Floats:
    """Pearson's correlation on each subsample."""
    scale = np.sqrt(variance(s, x, lag)) * np.sqrt(variance(s, y, lag))
    return np.where(scale > 0, np.clip(s.covariance(x, y, lag) / scale, -1, 1), np.nan)


def _correlation_influence(x: Floats, y: Floats, estimate: Floats) -> Floats:
    def scores(z: Floats) -> Floats:
        _, mean, deviation, _ = kernels.moments.describe(z, np.zeros(len(z)))
        return (z - mean[:, None]) / deviation[:, None]

    x, y = scores(x), scores(y)
    return x * y - estimate * (x**2 + y**2) / 2


def corr(x: object) -> Statistic:
    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        pair = batch.values, batch.companions[0]
        return [Influence(_correlation_influence(*pair, estimate), factors=pair)]

    return Statistic(
        "corr",
        value=lambda s: [correlation(s, s.batch.values, s.batch.companions[0])],
        influence=influence,
        bounds=(-1.0, 1.0),
        link=Fisher(),
        units="1",
        min_size=3,
        multivariate=True,
    )


def _lagged_pairs(batch: Batch, lag: int) -> tuple[Floats, Floats]:
    """Each value and the one `lag` positions later; both NaN if that is missing."""
    later = np.full(batch.values.shape, np.nan)
    later[:, :-lag] = batch.unpacked(batch.values, batch.counts)[:, lag:]
    later = batch.packed(later)
    return np.where(np.isnan(later), np.nan, batch.values), later


def autocorr(lag: int = 1) -> Statistic:
    lag = _checks.whole("lag", lag)

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        series = _correlation_influence(*_lagged_pairs(batch, lag), estimate)
        unit = batch.counts / kernels.gaps.count_finite(series)
        return [Influence(np.nan_to_num(series), unit[:, None], (batch.values,))]

    # No Fisher link: the estimate is biased towards 0, where z would narrow it.
    return Statistic(
        "autocorr",
        value=lambda s: [correlation(s, *_lagged_pairs(s.batch, lag), lag)],
        influence=influence,
        bounds=(-1.0, 1.0),
        units="1",
        min_size=lag + 3,
    )


def _seasonal_fit(batch: Batch) -> tuple[Floats, Floats, Floats]:
    """The slope, residuals and time variance of a line with an intercept per phase."""
    times, y = batch.without_cycle(batch.times), batch.without_cycle(batch.values)
    slope, residuals, spread = kernels.moments.fit_line(times, y, batch.counts)
    return slope[:, None], residuals, spread[:, None]


def trend(per: str | None = None) -> Statistic:
    def value(s: Subsamples) -> list[Floats]:
        batch, y = s.batch, s.batch.values
        if batch.season is not None:
            # Levelling the fitted intercepts leaves the slope as it is.
            slope, residuals, _ = _seasonal_fit(batch)
            y = slope * batch.times + residuals
        return [s.slope(batch.times, y)]

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        # Residuals weighted by time would rest on the two ends, and cover less.
        _, residuals, spread = _seasonal_fit(batch)
        return [Influence(residuals, 1 / np.sqrt(spread), detrended=True)]

    return Statistic(
        "trend",
        value=value,
        influence=influence,
        rate=1.5,
        units=None if per is None else f"{{}} {per}-1",
        min_size=2,
    )


def _gram(s: Subsamples) -> Floats:
    """The covariance matrix of the regressors on each subsample."""
    columns = s.batch.companions
    p = len(columns)
    gram = np.empty((len(s.batch), s.number.max(), p, p))
    for i in range(p):
        for j in range(i + 1):
            gram[..., i, j] = gram[..., j, i] = s.covariance(columns[i], columns[j])
    return gram


def _solve(gram: Floats, right: Floats) -> Floats:
    p = right.shape[-1]
    solution = kernels.moments.solve_normal_equations(
        gram.reshape(-1, p, p), right.reshape(-1, p)
    )
    return solution.reshape(right.shape)


def _coefficients(s: Subsamples) -> list[Floats]:
    y, columns = s.batch.values, s.batch.companions
    right = np.stack([s.covariance(column, y) for column in columns], axis=-1)
    slopes = list(np.moveaxis(_solve(_gram(s), right), -1, 0))
    explained = sum(
        b * s.mean(column) for b, column in zip(slopes, columns, strict=True)
    )
    return [s.mean(y) - explained, *slopes]


def _coefficient_influence(batch: Batch, estimate: Floats) -> list[Influence]:
    p, n = len(batch.companions), batch.counts[:, None]
    design = np.stack([batch.centered(column) for column in batch.companions], axis=1)
    means = np.stack([batch.mean(column) for column in batch.companions], axis=1)
    fitted = (estimate[:, 1:, None] * design).sum(axis=1)
    residuals = batch.centered(batch.values) - fitted
    # What a perfect fit leaves is rounding error, whose patterns mean nothing.
    residuals *= batch.mean(abs(residuals)) >= 1e-12 * batch.mean(abs(fitted))

    gram = np.broadcast_to(_gram(whole(batch)), (len(batch), p, p, p))
    identity = np.broadcast_to(np.eye(p), (len(batch), p, p))
    weights = _solve(gram, identity) @ design * (n / (n - 1))[:, None]
    intercept = 1 - (means * weights).sum(axis=1)
    unit = np.sqrt(n / (n - p))
    noise = np.sqrt(variance(whole(batch), residuals) / n) * unit

    def influence(weight: Floats) -> Influence:
        size = np.sqrt(batch.mean(weight**2))
        support = n / batch.mean((weight / size) ** 4)
        factors = residuals, weight
        return Influence(
            weight * residuals, unit, factors, support=support, pooled=noise * size
        )

    return [influence(weight) for weight in (intercept, *weights.swapaxes(0, 1))]


def ols(x: tuple[Hashable, ...]) -> Statistic:
    return Statistic(
        "ols",
        value=_coefficients,
        influence=_coefficient_influence,
        components=("intercept", *x),
        units=None,
        min_size=len(x) + 2,
        multivariate=True,
    )
