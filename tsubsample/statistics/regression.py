"""Statistics that relate a series to time, to its own past, or to other series."""

from dataclasses import replace

import numpy as np

from tsubsample import _checks, kernels
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.links import Fisher
from tsubsample.statistics.moments import variance
from tsubsample.statistics.record import RATIO_SIZE, Influence, Regressors, Statistic
from tsubsample.statistics.subsamples import Subsamples, Whole, whole


def check_one_series(name: str, x: Regressors) -> None:
    if len(x) != 1:
        raise ValueError(f"x must hold one series for {name!r}; got {len(x)}.")


def _persistence(batch: Batch, x: Floats) -> Floats:
    """The correlation of consecutive observations, which is never quite 1."""
    x, pairs = batch.without_cycle(x), batch.counts - 1
    lagged = kernels.moments.covariance(x[:, 1:], x[:, :-1], pairs)[:, None]
    limit = 1 - 1 / batch.counts[:, None]
    return np.clip(np.nan_to_num(lagged / variance(whole(batch), x)), -limit, limit)


def _product_inflation(first: Floats, second: Floats) -> Floats:
    """Bartlett's variance factor for the product of two unrelated AR(1) series."""
    return (1 + first * second) / (1 - first * second)


def _correlation_influence(
    x: Floats, y: Floats, estimate: Floats, inflation: Floats | float = 1.0
) -> Influence:
    def scores(z: Floats) -> tuple[Floats, Floats, Ints]:
        count, mean, deviation, kurtosis = kernels.moments.describe(z, np.zeros(len(z)))
        standard = (z - mean[:, None]) / deviation[:, None]
        return standard, kurtosis[:, None], count[:, None]

    (x, x_kurtosis, pairs), (y, y_kurtosis, _) = scores(x), scores(y)
    return Influence(
        x * y - estimate * (x**2 + y**2) / 2,
        # This many normal values give as steady a variance as the products do.
        support=3 * pairs / (x_kurtosis * y_kurtosis),
        pooled=(1 - estimate**2) * np.sqrt(inflation / pairs),
    )


def corr(x: Regressors) -> Statistic:
    """Pearson's correlation with the series `x`."""
    check_one_series("corr", x)

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        pair = batch.values, batch.x[0]
        inflation = _product_inflation(*(_persistence(batch, z) for z in pair))
        plain = _correlation_influence(*pair, estimate, inflation)
        return [replace(plain, factors=pair)]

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


def _lagged_pairs(batch: Batch, lag: int) -> tuple[Floats, Floats]:
    """Each value and the one `lag` positions later; both NaN if that is missing."""
    later = np.full(batch.values.shape, np.nan)
    later[:, :-lag] = batch.unpacked(batch.values, batch.counts)[:, lag:]
    later.reshape(len(batch), batch.sample.runs, -1)[..., -lag:] = np.nan
    later = batch.packed(later)
    return np.where(np.isnan(later), np.nan, batch.values), later


def autocorr(lag: int = 1) -> Statistic:
    """The correlation of values `lag` rows apart; by default 1."""
    lag = _checks.whole("lag", lag)

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        plain = _correlation_influence(*_lagged_pairs(batch, lag), estimate)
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


def _seasonal_fit(batch: Batch) -> tuple[Floats, Floats, Floats]:
    """The slope, residuals and time variance of a line with an intercept per phase."""
    times, y = batch.without_cycle(batch.times), batch.without_cycle(batch.values)
    slope, residuals, spread = kernels.moments.fit_line(times, y, batch.counts)
    return slope[:, None], residuals, spread[:, None]


def trend() -> Statistic:
    """The least-squares slope against time, in the unit `per`."""

    def value(s: Subsamples) -> list[Floats]:
        batch, y = s.batch, s.batch.values
        if batch.season is not None:
            # Levelling the fitted intercepts leaves the slope as it is.
            slope, residuals, _ = _seasonal_fit(batch)
            y = slope * batch.times + residuals
        return [s.slope(batch.times, y)]

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        # Residuals weighted by time would rest on the two ends, and cover less. So
        # the weights only widen the interval, where the ends are noisier than the rest.
        _, residuals, spread = _seasonal_fit(batch)
        times = batch.without_cycle(batch.times)
        ends = kernels.moments.leverage_ratio(times, residuals, batch.counts)[:, None]
        return [
            Influence(residuals, np.sqrt(np.fmax(ends, 1) / spread), detrended=True)
        ]

    return Statistic(
        "trend",
        value=value,
        influence=influence,
        rate=1.5,
        removed_by_detrending=True,
        units="{} {per}-1",
        inputs=("time",),
        min_size=2,
    )


def _gram(s: Subsamples) -> Floats:
    """The covariance matrix of the regressors on each subsample."""
    columns = s.batch.x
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
    y, columns = s.batch.values, s.batch.x
    right = np.stack([s.covariance(column, y) for column in columns], axis=-1)
    slopes = list(np.moveaxis(_solve(_gram(s), right), -1, 0))
    explained = sum(
        b * s.mean(column) for b, column in zip(slopes, columns, strict=True)
    )
    return [s.mean(y) - explained, *slopes]


def _note_feedback(batch: Batch, residuals: Floats) -> None:
    """Note a nearly integrated regressor whose next change follows the error."""
    n = batch.counts
    for column in batch.x:
        slow = n * (1 - _persistence(batch, column)[:, 0]) < 20
        if slow.any():
            pair = np.diff(column, axis=1), residuals[:, :-1]
            feedback = Whole(replace(batch, counts=n - 1), n - 1).correlation(*pair)[
                :, 0
            ]
            batch.note(Problem.OWN_LAG, slow & (abs(feedback) > 0.4 + 1.5 / np.sqrt(n)))


def _coefficient_influence(batch: Batch, estimate: Floats) -> list[Influence]:
    p, n = len(batch.x), batch.counts[:, None]
    design = np.stack([batch.centered(column) for column in batch.x], axis=1)
    means = np.stack([batch.mean(column) for column in batch.x], axis=1)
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
    persistence = _persistence(batch, residuals)
    _note_feedback(batch, residuals)

    def influence(weight: Floats) -> Influence:
        size = np.sqrt(batch.mean(weight**2))
        rows = n / batch.mean((weight / size) ** 4)
        inflation = _product_inflation(persistence, _persistence(batch, weight))
        return Influence(
            weight * residuals,
            unit,
            (residuals, weight),
            rows=rows,
            support=rows / np.maximum(inflation, 1),
            pooled=noise * size * np.sqrt(inflation),
        )

    return [influence(weight) for weight in (intercept, *weights.swapaxes(0, 1))]


def _is_constant(column: Floats | None) -> bool:
    """Whether a regressor is the user's own intercept."""
    if column is None or not column.size:
        return False
    low, high = np.fmin.reduce(column), np.fmax.reduce(column)
    return bool(low == high != 0)


def _reading_only(columns: list[int], statistic: Statistic) -> Statistic:
    """`statistic`, of only these `columns` of x."""

    def chosen(batch: Batch) -> Batch:
        return replace(
            batch, inputs=batch.inputs | {"x": tuple(batch.x[i] for i in columns)}
        )

    return replace(
        statistic,
        value=lambda s: statistic.value(s.of(chosen(s.batch))),
        influence=lambda batch, estimate: _coefficient_influence(
            chosen(batch), estimate
        ),
    )


def _check_design(x: Regressors) -> None:
    if "intercept" in x:
        raise ValueError(
            "x has a column named 'intercept', but one is always added; drop it."
        )
    columns = list(x.values())
    if any(column is None for column in columns):
        return
    design = np.array(columns, dtype=float)
    design = design[:, np.isfinite(design).all(axis=0)]
    if design.shape[1] < 3 * (len(design) + 2):
        return
    design = design - design[:, :1]
    design -= design.mean(axis=1, keepdims=True)
    design /= np.maximum(abs(design).max(axis=1, keepdims=True), np.finfo(float).tiny)
    unexplained = abs(np.diag(np.linalg.qr(design.T, mode="r")))
    redundant = unexplained <= 1e-6 * np.linalg.norm(design, axis=1)
    if redundant.any():
        culprit = list(x)[redundant.argmax()]
        raise ValueError(
            f"The regressors in x are collinear: {culprit!r} "
            "is constant, or a combination of those before it. Drop it; an intercept "
            "is always added."
        )


def ols(x: Regressors) -> Statistic:
    """The intercept and slopes of the least-squares regression on `x`."""
    varying = [i for i, column in enumerate(x.values()) if not _is_constant(column)]
    if varying and len(varying) == len(x) - 1:
        return _reading_only(varying, ols(dict(list(x.items())[i] for i in varying)))
    _check_design(x)
    return Statistic(
        "ols",
        value=_coefficients,
        influence=_coefficient_influence,
        components=("intercept", *x),
        apart=("intercept",),
        units=None,
        min_size=len(x) + 2,
        inputs=("x",),
    )
