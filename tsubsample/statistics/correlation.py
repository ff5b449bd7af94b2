"""Pearson's and Spearman's correlations, with another series or with the past."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from tsubsample import _checks, kernels
from tsubsample._typing import Floats, Ints, Pair
from tsubsample.data.batch import Batch, distinct_rows
from tsubsample.data.measures import lag_one, product_inflation
from tsubsample.data.subsamples import Subsamples
from tsubsample.data.weights import standardized, weighted_covariance
from .coefficients import reweighted, with_weights
from .links import FISHER, Link
from .record import RATIO_SIZE, Influence, Regressors, Statistic, for_each_value

_correlation = partial(
    Statistic, bounds=(-1.0, 1.0), link=FISHER, units="1", min_size=3
)


def check_one_series(name: str, x: Regressors) -> None:
    if len(x) != 1:
        raise ValueError(f"x must hold one series for {name!r}; got {len(x)}.")


def _scores(_: Batch, z: Floats) -> tuple[Floats, Floats, Ints]:
    count, mean, deviation, kurtosis = kernels.moments.describe(z, np.zeros(len(z)))
    scores = kernels.moments.rescaled(z, mean, deviation)
    return scores, kurtosis[:, None], count[:, None]


def _product_influence(
    batch: Batch, x: Floats, y: Floats, estimate: Floats, inflation: Floats | float
) -> Influence:
    x, x_kurtosis, pairs = batch.once_if_shared(_scores, x)
    y, y_kurtosis, _ = batch.once_if_shared(_scores, y)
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


def correlation(s: Subsamples) -> list[Floats]:
    y, x = s.batch.values, s.batch.x[0]
    if s.batch.weights is None:
        return [s.correlation(y, x)]
    scale = np.sqrt(weighted_covariance(s, y, y))
    scale = scale * np.sqrt(weighted_covariance(s, x, x))
    ratio = np.clip(weighted_covariance(s, y, x) / scale, -1, 1)
    return [np.where(scale > 0, ratio, np.nan)]


def _influence(batch: Batch, estimate: Floats) -> list[Influence]:
    y, x = batch.values, batch.x[0]
    plain = correlation_influence(batch, y, x, estimate)
    if batch.weights is None:
        return [plain]
    a, b = (standardized(batch, z, ddof=0) for z in (y, x))
    terms = kernels.moments.correlation_terms(a, b, estimate[:, 0])
    return [reweighted(batch, replace(plain, series=terms))]


@dataclass(frozen=True)
class Lagged(Statistic):
    """A statistic whose `x` is one `column` of the input "lagged"."""

    column: int = 0


def lags_of(lag: Any) -> list[int]:
    listed = _checks.listed(lag)
    return [_checks.whole("lag", _checks.unwrapped(k), -(10**12)) for k in listed]


def corr(x: Regressors, lag: Any = None, weights: object = None) -> list[Statistic]:
    """Pearson's correlation with `x` from `lag` steps earlier, with any `weights`."""
    check_one_series("corr", x)
    inputs = with_weights(weights, "x")
    record = _correlation("corr", correlation, _influence, inputs=inputs)
    if lag is None:
        return [record]
    fields, lags = vars(record), lags_of(lag)
    return for_each_value("lag", lag, lambda k: Lagged(**fields, column=lags.index(k)))


def _lagged_pairs(batch: Batch, lag: int) -> Pair:
    following = batch.later(lag)
    return np.where(np.isnan(following), np.nan, batch.values), following


def _autocorr(lag: Any) -> Statistic:
    lag = _checks.whole("lag", lag)

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        plain = _product_influence(batch, *_lagged_pairs(batch, lag), estimate, 1.0)
        unit = (batch.counts / kernels.gaps.count_finite(plain.series))[:, None]
        series = np.nan_to_num(plain.series)
        return [replace(plain, series=series, unit=unit, factors=(batch.values,))]

    def value(s: Subsamples) -> list[Floats]:
        return [s.correlation(*_lagged_pairs(s.batch, lag), lag)]

    # No Fisher link: the estimate is biased towards 0, where z would narrow it.
    record = _correlation("autocorr", value, influence)
    return replace(record, link=Link(), min_size=lag + 3, fair_size=lag + RATIO_SIZE)


def autocorr(lag: Any = 1) -> list[Statistic]:
    """The correlation of values `lag` steps apart, by default 1; or at several."""
    return for_each_value("lag", lag, _autocorr)


class Ordering:
    """The order of each row's values, within their phases if there are any."""

    def __init__(self, x: Floats, counts: Ints, phases: Ints | None = None) -> None:
        self._x, self._counts = x, counts
        self._phases = np.zeros(x.shape, np.int64) if phases is None else phases
        self._order = np.argsort(x) if phases is None else np.lexsort((x, phases))

    def sums_above(self, weights: Floats) -> Floats:
        """The `weights` of the values above each, with half those of its ties."""
        rows = self._phases, self._order, self._counts
        return kernels.selection.sums_above(self._x, weights, *rows)

    def shares_below(self) -> Floats:
        """Each value's midrank, as a share of the row."""
        return 1 - self.sums_above(np.ones(self._x.shape)) / self._counts[:, None]


def _rank_correlation(counts: Ints, x: Floats, y: Floats) -> list[Floats]:
    a, b = (Ordering(z, counts).shares_below() for z in (x, y))
    covariance = kernels.moments.covariance
    scale = np.sqrt(covariance(a, a, counts) * covariance(b, b, counts))
    return [np.clip(covariance(a, b, counts) / scale, -1, 1)]


def spearman(x: Regressors) -> Statistic:
    """Spearman's rank correlation with the series `x`."""
    check_one_series("spearman", x)

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        first, second = (Ordering(z, batch.counts) for z in (batch.values, batch.x[0]))
        a, b = (batch.centered(order.shares_below()) for order in (first, second))
        plain, n = correlation_influence(batch, a, b, estimate), batch.counts[:, None]
        # Each observation also moves the ranks of all those above it.
        a_scale, b_scale = (np.sqrt(batch.mean(z * z)) for z in (a, b))
        a, b = a / a_scale, b / b_scale
        moved = first.sums_above(b - estimate * a) / a_scale
        moved += second.sums_above(a - estimate * b) / b_scale
        return [replace(plain, series=plain.series + moved / n)]

    def value(s: Subsamples) -> list[Floats]:
        return s.each(_rank_correlation, s.batch.values, s.batch.x[0])

    return _correlation("spearman", value, influence, robust=True, inputs=("x",))
