"""The skill of a forecast or a model, against the observations in `x`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Floats
from tsubsample.data.batch import Batch
from tsubsample.data.subsamples import Subsamples, whole
from tsubsample.data.weights import standardized, weighted_covariance, weighted_mean
from tsubsample.statistics.correlation import check_one_series, correlation
from tsubsample.statistics.links import Link, Ranged, link_for
from tsubsample.statistics.moments import note_small_denominator
from tsubsample.statistics.record import RATIO_SIZE, Influence, Regressors, Statistic
from tsubsample.statistics.weighting import reweighted, with_weights

NAMES = "bias", "mae", "rmse", "nse", "kge"
_EFFICIENCY: dict[str, Any] = {
    "bounds": (-math.inf, 1.0),
    "units": "1",
    "min_size": 3,
    "fair_size": RATIO_SIZE,
    "of_errors": False,
}


@dataclass(frozen=True)
class Skill(Statistic):
    """A score, to which a cycle that the data share with `x` is no nuisance."""

    #: Whether it reads nothing but the `errors`.
    of_errors: bool = True


def errors(batch: Batch) -> Floats:
    return batch.remembered("errors", lambda: batch.values - batch.x[0])


def _score(
    name: str,
    x: Regressors,
    weights: object,
    value: Callable[[Subsamples], Floats],
    influence: Callable[[Batch, Floats], Influence],
    bounds: tuple[float, float] = (0.0, math.inf),
    **traits: Any,
) -> Skill:
    check_one_series(name, x)
    return Skill(
        name,
        lambda s: [value(s)],
        lambda batch, estimate: [influence(batch, estimate)],
        bounds=bounds,
        inputs=with_weights(weights, "x"),
        **{"link": link_for(*bounds)} | traits,
    )


def _of_loss(batch: Batch, loss: Floats, unit: Floats | float = 1.0) -> Influence:
    return reweighted(batch, Influence(loss, unit, (errors(batch),)))


def _mean_error(s: Subsamples, loss: Callable[[Floats], Floats]) -> Floats:
    return weighted_mean(s, loss(errors(s.batch)))


def bias(x: Regressors, weights: object = None) -> Statistic:
    """The mean of the data less the observations `x`, with any `weights`."""
    return _score(
        "bias",
        x,
        weights,
        lambda s: _mean_error(s, np.asarray),
        lambda batch, _: _of_loss(batch, errors(batch)),
        (-math.inf, math.inf),
        removed_by_detrending=True,
    )


def mae(x: Regressors, weights: object = None) -> Statistic:
    """The mean absolute error against the observations `x`, with any `weights`."""
    return _score(
        "mae",
        x,
        weights,
        lambda s: np.maximum(_mean_error(s, np.abs), 0),
        lambda batch, _: _of_loss(batch, abs(errors(batch))),
    )


def _mse(s: Subsamples) -> Floats:
    return np.maximum(_mean_error(s, np.square), 0)


def rmse(x: Regressors, weights: object = None) -> Statistic:
    """The root mean square error against the observations `x`, with any `weights`."""

    def influence(batch: Batch, estimate: Floats) -> Influence:
        scaled = errors(batch) / np.where(estimate > 0, estimate, 1.0)
        return _of_loss(batch, np.square(scaled, out=scaled), estimate / 2)

    return _score("rmse", x, weights, lambda s: np.sqrt(_mse(s)), influence)


def _climatology(s: Subsamples) -> Floats:
    """The mean square error of the observations' plain mean; NaN if that is exact."""
    x, n = s.batch.x[0], s.lengths[:, None]
    spread = s.covariance(x, x)
    if s.batch.weights is None:
        return np.where(spread > 0, spread * (n - 1) / n, np.nan)
    square = weighted_covariance(s, x, x, 0) + (weighted_mean(s, x) - s.mean(x)) ** 2
    return np.where(spread > 0, square, np.nan)


def _nse_influence(batch: Batch, estimate: Floats) -> Influence:
    scale = np.sqrt(_climatology(whole(batch)))
    z, error = batch.centered(batch.x[0]) / scale, errors(batch) / scale
    found = _of_loss(batch, (1 - estimate) * z**2 - error**2)
    if batch.weights is None:
        return found
    of_mean = 2 * (1 - estimate) * weighted_mean(whole(batch), z) * z
    return replace(found, series=found.series - of_mean)


def nse(x: Regressors, weights: object = None) -> Statistic:
    """Nash-Sutcliffe efficiency against `x`, with any `weights` on the squares."""
    return _score(
        "nse",
        x,
        weights,
        lambda s: 1 - _mse(s) / _climatology(s),
        _nse_influence,
        **_EFFICIENCY,
    )


def _kge_parts(s: Subsamples) -> tuple[Floats, Floats, Floats]:
    """The correlation, and the ratios of the standard deviations and of the means."""
    y, x = s.batch.values, s.batch.x[0]
    spreads = weighted_covariance(s, y, y) / weighted_covariance(s, x, x)
    means = weighted_mean(s, y) / weighted_mean(s, x)
    return correlation(s)[0], np.sqrt(spreads), means


def _kge_influence(batch: Batch, estimate: Floats) -> Influence:
    y, x = batch.values, batch.x[0]
    (r, alpha, beta), level = _kge_parts(whole(batch)), weighted_mean(whole(batch), x)
    note_small_denominator(batch, level, x, Problem.ZERO_MEAN)
    a, b = (standardized(batch, z, ddof=0) for z in (y, x))
    of_r, of_alpha = r * (r - 1) / 2, alpha * (alpha - 1) / 2
    terms = a * ((of_alpha - of_r) * a + (r - 1) * b) - (of_alpha + of_r) * b**2
    terms += (beta - 1) / level * (y - beta * x)
    terms /= np.where(estimate < 1, estimate - 1, np.inf)
    return _of_loss(batch, terms)


class _Distance(Link):
    """For KGE, which is 1 less a distance that noise in any direction lengthens.

    Only the lack of correlation cannot vanish, so only that part is on a log scale. A
    step up also takes off the square of a standard error: at 95%, of half the step.
    """

    _noise = 0.5**2

    def _parts(self, batch: Batch, estimate: Floats) -> tuple[Floats, Floats, Link]:
        """The distance, the correlation's part in it, and the link for steps down."""
        far = 1 - estimate
        least = np.maximum(1 - correlation(whole(batch))[0], np.finfo(float).eps * far)
        return far, least, Ranged(-math.inf, estimate + np.nan_to_num(far**2 / least))

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        far, least, down = self._parts(batch, estimate)
        square = np.maximum(far - step, 0) ** 2 - self._noise * step**2
        near = np.fmax(np.sqrt(square), least * np.exp(-step / far))
        return np.where(step > 0, 1 - near, down.value_at(batch, estimate, step))

    def step_to(
        self, batch: Batch, estimate: Floats, value: Floats, side: int
    ) -> Floats:
        far, least, down = self._parts(batch, estimate)
        near, k = np.maximum(1 - value, 0), self._noise
        step = (far - np.sqrt(k * far**2 + (1 - k) * near**2)) / (1 - k)
        up = np.fmax(step, far * np.log(least / near))
        return np.where(near < far, up, down.step_to(batch, estimate, value, side))


def kge(x: Regressors, weights: object = None) -> Statistic:
    """Kling-Gupta efficiency (2009) against `x`, with any `weights`."""
    return _score(
        "kge",
        x,
        weights,
        lambda s: 1 - np.sqrt(sum((part - 1) ** 2 for part in _kge_parts(s))),
        _kge_influence,
        link=_Distance(),
        removed_by_detrending=True,
        **_EFFICIENCY,
    )
