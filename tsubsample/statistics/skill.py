"""The skill of a forecast or a model, against the observations in `x`."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Floats, Triple
from tsubsample.data.batch import Batch
from tsubsample.data.subsamples import Subsamples, whole
from tsubsample.data.weights import standardized, weighted_covariance, weighted_mean
from .coefficients import reweighted, with_weights
from .correlation import check_one_series, correlation
from .links import LOG, Ranged, ShiftedLog
from .moments import note_small_denominator
from .record import RATIO_SIZE, Influence, Regressors, Statistic


class Skill(Statistic):
    """A score, to which a cycle that the data share with `x` is no nuisance."""


class Loss(Skill):
    """A score that reads nothing but the `errors`."""


def errors(batch: Batch) -> Floats:
    return batch.remembered("errors", lambda: batch.values - batch.x[0])


def _erring(batch: Batch, series: Floats, unit: Floats | float = 1) -> list[Influence]:
    return [reweighted(batch, Influence(series, unit, (errors(batch),)))]


def _mean_of(loss: Callable[[Floats], Floats]) -> tuple[Any, Any]:
    """The value and the influence of the mean `loss` of the errors."""
    return (
        lambda s: [weighted_mean(s, loss(errors(s.batch)))],
        lambda batch, _: _erring(batch, loss(errors(batch))),
    )


def _rmse(s: Subsamples) -> list[Floats]:
    return [np.sqrt(np.maximum(weighted_mean(s, errors(s.batch) ** 2), 0))]


def _rmse_influence(batch: Batch, estimate: Floats) -> list[Influence]:
    scaled = errors(batch) / np.where(estimate > 0, estimate, 1.0)
    return _erring(batch, np.square(scaled, out=scaled), estimate / 2)


def _climatology(s: Subsamples) -> Floats:
    """The RMSE of the observations' unweighted mean; NaN if they are constant."""
    x, n = s.batch.x[0], s.lengths[:, None]
    square = plain = s.covariance(x, x) * (n - 1) / n
    if s.batch.weights is not None:
        offset = weighted_mean(s, x) - s.mean(x)
        square = weighted_covariance(s, x, x, ddof=0) + offset**2
    return np.sqrt(np.where(plain > 0, square, np.nan))


def _nse(s: Subsamples) -> list[Floats]:
    return [1 - (_rmse(s)[0] / _climatology(s)) ** 2]


def _nse_influence(batch: Batch, estimate: Floats) -> list[Influence]:
    scale = _climatology(whole(batch))
    z = batch.centered(batch.x[0]) * (np.sqrt(1 - estimate) / scale)
    (found,) = _erring(batch, z**2 - (errors(batch) / scale) ** 2)
    if batch.weights is not None:  # The unweighted mean then errs too.
        found.series[:] -= 2 * weighted_mean(whole(batch), z) * z
    return [found]


def _kge_parts(s: Subsamples) -> Triple:
    """The correlation, and the ratios of the standard deviations and of the means."""
    y, x = s.batch.values, s.batch.x[0]
    alpha = np.sqrt(weighted_covariance(s, y, y) / weighted_covariance(s, x, x))
    return correlation(s)[0], alpha, weighted_mean(s, y) / weighted_mean(s, x)


def _kge(s: Subsamples) -> list[Floats]:
    return [1 - np.hypot.reduce(np.subtract(_kge_parts(s), 1))]


def _kge_influence(batch: Batch, estimate: Floats) -> list[Influence]:
    y, x = batch.values, batch.x[0]
    (r, alpha, beta), level = _kge_parts(whole(batch)), weighted_mean(whole(batch), x)
    note_small_denominator(batch, level, x, Problem.ZERO_MEAN)
    a, b = (standardized(batch, z) for z in (y, x))
    of_r, of_alpha = r * (r - 1) / 2, alpha * (alpha - 1) / 2
    terms = a * ((of_r - of_alpha) * a + (1 - r) * b) + (of_r + of_alpha) * b**2
    terms += (1 - beta) / level * (y - beta * x)
    return _erring(batch, terms, np.where(estimate < 1, 1 / (1 - estimate), 0.0))


class _Distance(ShiftedLog):
    """For KGE, which is 1 less a distance that noise in any direction lengthens.

    Only the lack of correlation cannot vanish, so only that part is on a log scale. A
    step up also takes off the square of a standard error: at 95%, of half the step.
    """

    _noise = 0.5**2

    def bend(self, batch: Batch, estimate: Floats, upwards: Any) -> Floats:
        return np.nan_to_num((correlation(whole(batch))[0] - 1) / (1 - estimate) ** 2)

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        far, least = 1 - estimate, 1 - correlation(whole(batch))[0]
        square = np.maximum(far - step, 0) ** 2 - self._noise * step**2
        near = np.fmax(np.sqrt(square), least * np.exp(-step / far))
        return np.where(step > 0, 1 - near, super().value_at(batch, estimate, step))

    def step_to(self, batch: Batch, estimate: Floats, to: Floats, side: int) -> Floats:
        far, least = 1 - estimate, 1 - correlation(whole(batch))[0]
        near, k = np.maximum(1 - to, 0), self._noise
        step = (far - np.sqrt(k * far**2 + (1 - k) * near**2)) / (1 - k)
        up = np.fmax(step, far * np.log(least / near))
        return np.where(near < far, up, super().step_to(batch, estimate, to, side))


def _factory(meaning: str, record: Statistic) -> Callable[..., Statistic]:
    def make(x: Regressors, weights: object = None) -> Statistic:
        check_one_series(record.name, x)
        return replace(record, inputs=with_weights(weights, "x"))

    make.__doc__ = f"{meaning} against the observations `x`, with any `weights`."
    return make


_size = partial(Loss, bounds=(0.0, math.inf), link=LOG)
_efficiency = partial(
    Skill, bounds=(-math.inf, 1.0), units="1", min_size=3, fair_size=RATIO_SIZE
)
_SCORES = {
    "The mean error": Loss("bias", *_mean_of(np.asarray), removed_by_detrending=True),
    "The mean absolute error": _size("mae", *_mean_of(np.abs)),
    "The root mean square error": _size("rmse", _rmse, _rmse_influence),
    "Nash-Sutcliffe efficiency": _efficiency(
        "nse", _nse, _nse_influence, link=Ranged(-math.inf, 1.0)
    ),
    "Kling-Gupta efficiency (2009)": _efficiency(
        "kge", _kge, _kge_influence, link=_Distance(), removed_by_detrending=True
    ),
}
FACTORIES = {record.name: _factory(text, record) for text, record in _SCORES.items()}
