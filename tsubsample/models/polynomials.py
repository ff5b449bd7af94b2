"""Fit a polynomial in time, beside any seasonal cycle."""

from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._typing import Floats
from tsubsample.data.batch import Batch, distinct_rows
from tsubsample.data.structure import anomalies, imbalance

#: What is under this share of a sum of squares is rounding error.
_ROUNDING = 1e-22


class Polynomial(NamedTuple):
    """The least-squares fit. Arrays that all the series share have one row."""

    #: The fitted curve at every time of the axis.
    curve: Floats
    residuals: Floats
    #: The terms but the constant: orthonormal over the observations, and on the axis.
    regressors: list[Floats]
    terms: list[Floats]


def dot(batch: Batch, x: Floats, y: Floats) -> Floats:
    """The sum of each row's products, as a column; `y` may be one row for all."""
    means = kernels.moments.mean_product(x, np.zeros(len(x)), y, batch.counts)
    return (means * batch.counts)[:, None]


def _level(batch: Batch, x: Floats) -> Floats:
    """The mean of `x` over a whole cycle, however unevenly that was observed."""
    return batch.mean(x) - imbalance(batch, x)[:, None]


def _orthonormal(degree: int, batch: Batch, times: Floats) -> list[Floats]:
    """The `regressors` and then the `terms`, by Gram and Schmidt's process."""
    assert batch.sample.times is not None
    first, last = times[:, :1], np.fmax.reduce(times, axis=1, keepdims=True)
    scaled = 2 * (batch.sample.times - first) / (last - first) - 1
    regressors: list[Floats] = []
    terms: list[Floats] = []
    for order in range(1, degree + 1):
        term = scipy.special.eval_legendre(order, scaled)
        observed = batch.packed(term)
        regressor, term = anomalies(batch, observed), term - _level(batch, observed)
        for earlier, its_term in zip(regressors, terms, strict=True):
            part = dot(batch, regressor, earlier)
            regressor, term = regressor - part * earlier, term - part * its_term
        square = dot(batch, regressor, regressor)
        length = np.sqrt(np.where(square > _ROUNDING, square, np.nan))
        regressors.append(regressor / length)
        terms.append(term / length)
    return regressors + terms


def fit_polynomial(batch: Batch, degree: int) -> Polynomial:
    """The polynomial of this `degree`; NaN if there are too few distinct times."""
    both = batch.once_if_shared(partial(_orthonormal, degree), batch.times)
    regressors = [distinct_rows(x) for x in both[:degree]]
    terms = [distinct_rows(x) for x in both[degree:]]
    residuals, explained = anomalies(batch, batch.values), np.zeros((len(batch), 1))
    curve = _level(batch, batch.values) + np.zeros(batch.values.shape[1])
    for regressor, term in zip(regressors, terms, strict=True):
        coefficient = dot(batch, residuals, regressor)
        residuals -= coefficient * regressor
        curve += coefficient * term
        explained += coefficient**2
    # The patterns in a perfect fit's rounding error mean nothing.
    residuals[(dot(batch, residuals, residuals) < _ROUNDING * explained)[:, 0]] *= 0
    return Polynomial(curve, residuals, regressors, terms)
