"""Statistics made of the moments of one series."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from tsubsample import _checks, kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints, Triple
from tsubsample.data.batch import Batch
from tsubsample.data.measures import lag_one
from tsubsample.data.structure import anomalies, without_cycle
from tsubsample.data.subsamples import Subsamples, whole
from tsubsample.data.weights import (
    relative_weights,
    standardized,
    weighted_covariance,
    weighted_mean,
)
from .coefficients import reweighted, weighted_errors, with_weights
from .correlation import check_one_series
from .links import LOG
from .record import (
    NEAR_ZERO,
    RATIO_SIZE,
    Influence,
    Regressors,
    Statistic,
    of_values,
    too_few,
)

#: Past this kurtosis, and so many of its standard errors, outliers carry high powers.
_HEAVY, _HEAVY_ERRORS = 3.8, 4
#: Data are clearly skewed past so many standard errors of a normal sample's skewness.
_SKEWED_ERRORS = 2.5

_level = partial(Statistic, removed_by_detrending=True)
_spread = partial(Statistic, bounds=(0.0, math.inf), link=LOG, min_size=2)
_reward = partial(_level, units="1", min_size=2, fair_size=RATIO_SIZE)
_shape = partial(Statistic, units="1", fair_size=RATIO_SIZE, robust=True)


def variance(s: Subsamples, x: Floats) -> Floats:
    return np.maximum(s.covariance(x, x), 0.0)


def deviation(s: Subsamples) -> Floats:
    """The standard deviation of the batch's values on each subsample."""
    return np.sqrt(variance(s, s.batch.values))


def _are_events(batch: Batch) -> Bools:
    """Whether a series is boolean, or holds both 0s and 1s and nothing else."""
    zeros, ones = kernels.gaps.zeros_and_ones(batch.values, batch.counts)
    boolean = batch.given("boolean")
    declared = False if boolean is None else boolean > 0
    return (zeros + ones == batch.counts) & (declared | (zeros * ones > 0))


def _mean(s: Subsamples) -> list[Floats]:
    x = s.batch.values
    x = without_cycle(s.batch, x) if s.batch.weights is None else x
    return [weighted_mean(s, x)]


def _mean_influence(batch: Batch, estimate: Floats) -> list[Influence]:
    if batch.weights is None:
        return [Influence(batch.values)]
    return weighted_errors(batch, batch.values - estimate, [relative_weights(batch)])


def mean(weights: object = None) -> Statistic:
    """The mean, with any `weights`. Of booleans, or 0s and 1s, it is a proportion."""
    record = _level("mean", _mean, _mean_influence, of_events=_are_events)
    return replace(record, average=weights is None, inputs=with_weights(weights))


def proportion(weights: object = None) -> Statistic:
    """The share of true or 1 values, with any `weights`; it may be 0 or 1."""

    def value(s: Subsamples) -> list[Floats]:
        values = s.batch.values
        for other in values[(values != 0) & (values != 1) & ~np.isnan(values)][:1]:
            rule, hint = "booleans, or 0s and 1s", "Compare first, as in (x > 30)."
            message = _checks.complaint("A proportion's data", rule, other, hint)
            raise ValueError(message)
        return mean(weights).value(s)

    share = replace(mean(weights), name="proportion", value=value, bounds=(0.0, 1.0))
    return replace(share, units="1", of_events=lambda batch: np.ones(len(batch), bool))


def squares(batch: Batch, unit: Floats) -> list[Influence]:
    """The influence series of a variance, for which `unit` is the variance itself."""
    scores = standardized(batch, batch.values)
    plain = Influence(np.square(scores, out=scores), unit, (batch.values,))
    return [reweighted(batch, plain)]


def _variance(s: Subsamples) -> list[Floats]:
    return [np.maximum(weighted_covariance(s, s.batch.values, s.batch.values), 0.0)]


def var(weights: object = None) -> Statistic:
    """The variance, with ``ddof=1`` and any `weights`."""
    inputs = with_weights(weights)
    return _spread("var", _variance, squares, units="({})^2", inputs=inputs)


def std(weights: object = None) -> Statistic:
    """The standard deviation, with ``ddof=1`` and any `weights`."""
    return _spread(
        "std",
        value=lambda s: [np.sqrt(_variance(s)[0])],
        influence=lambda batch, estimate: squares(batch, estimate / 2),
        inputs=with_weights(weights),
    )


def sharpe(periods_per_year: float = 1) -> Statistic:
    """The mean over the standard deviation, times the root of `periods_per_year`."""
    annual = math.sqrt(_checks.between("periods_per_year", periods_per_year, 0))

    def value(s: Subsamples) -> list[Floats]:
        risk = deviation(s)
        return [np.where(risk > 0, annual * s.mean(s.batch.values) / risk, np.nan)]

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        z = standardized(batch, batch.values)
        return [Influence(z - estimate / annual * z**2 / 2, annual, (batch.values,))]

    return _reward("sharpe", value, influence)


def sortino(periods_per_year: float = 1) -> Statistic:
    """The mean over the root mean square loss, times the root of `periods_per_year`."""
    annual = math.sqrt(_checks.between("periods_per_year", periods_per_year, 0))

    def risk(s: Subsamples) -> Floats:
        return np.sqrt(np.maximum(s.mean(np.minimum(s.batch.values, 0) ** 2), 0))

    def value(s: Subsamples) -> list[Floats]:
        loss = risk(s)
        return [np.where(loss > 0, annual * s.mean(s.batch.values) / loss, np.nan)]

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        z = batch.values / risk(whole(batch))
        batch.note(Problem.FEW_POINTS, too_few((z < 0).sum(axis=1), batch.counts))
        series = z - estimate / annual * np.minimum(z, 0) ** 2 / 2
        return [Influence(series, annual, (batch.values,))]

    return _reward("sortino", value, influence)


def note_small_denominator(
    batch: Batch,
    below: Floats,
    series: Floats,
    problem: Problem = Problem.SMALL_DENOMINATOR,
) -> None:
    """Note where the denominator `below`, with this influence series, may be 0."""
    noise = variance(whole(batch), anomalies(batch, series)) / batch.counts[:, None]
    r = np.maximum(lag_one(batch, series), 0)
    stderr = np.sqrt(noise * (1 + r) / (1 - r))
    batch.note(problem, abs(below) <= NEAR_ZERO * stderr)


def ratio(x: Regressors) -> Statistic:
    """The mean of the data over the mean of `x`."""
    check_one_series("ratio", x)

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        below = batch.mean(batch.x[0])
        note_small_denominator(batch, below, batch.x[0])
        return [Influence((batch.values - estimate * batch.x[0]) / below)]

    def value(s: Subsamples) -> list[Floats]:
        return [s.mean(s.batch.values) / s.mean(s.batch.x[0])]

    return _level("ratio", value, influence, units=None, inputs=("x",))


def _moments(counts: Ints, x: Floats) -> Triple:
    """The standard scores of each row, and their third and fourth moments."""
    z = x - kernels.moments.mean(x, counts)[:, None]
    _, _, deviation, fourth = kernels.moments.describe(z, np.zeros(len(z)))
    z /= deviation[:, None]
    third = kernels.moments.mean(z * z * z, counts)
    return z, third, np.where(deviation > 0, fourth, np.nan)


def _shape_influence(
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
        return _shape_influence(batch, series, third, fourth, [1.875, 9, 6])

    return _shape("skew", of_values(value), influence, min_size=3)


def kurt() -> Statistic:
    """The excess kurtosis, which is 0 for normal data."""

    def value(n: Ints, x: Floats) -> list[Floats]:
        return [((n + 1) * (_moments(n, x)[2] - 3) + 6) * (n - 1) / (n - 2) / (n - 3)]

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        z, third, fourth = _moments(batch.counts, batch.values)
        series = z * (z * (z * z - 2 * fourth[:, None]) - 4 * third[:, None])
        return _shape_influence(batch, series, third, fourth, [47.25, 250.5, 252, 24])

    return _shape("kurt", of_values(value), influence, min_size=4)
