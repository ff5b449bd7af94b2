"""Fit a polynomial or a spline in time, beside any seasonal cycle."""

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
#: A term of size 1 that leaves less than this on the observations is not seen in them.
_UNSEEN = 1e-7

#: From the times of the axis and of the observations, and the order of a derivative:
#: the terms but the constant, on the axis.
Basis = partial[list[Floats]]


class FittedCurve(NamedTuple):
    """The least-squares fit. Arrays that all the series share have one row."""

    #: The fitted curve, or its slope, at every time of the axis.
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


def polynomials(degree: int, axis: Floats, times: Floats, order: int) -> list[Floats]:
    """Legendre's, over the span of each series."""
    first, last = times[:, :1], np.fmax.reduce(times, axis=1, keepdims=True)
    rate, legendre = 2 / (last - first), np.polynomial.legendre
    places = rate * (axis - first) - 1
    slopes = legendre.legder(np.eye(degree + 1), order)
    return [legendre.legval(places, own) * rate**order for own in slopes.T[1:]]


def splines(pieces: int, axis: Floats, times: Floats, order: int) -> list[Floats]:
    """Cubic B-splines on equal `pieces` of the axis.

    A natural spline would be straight at the ends, and so bias the latest slope.
    """
    knots = np.pad(np.linspace(axis[0], axis[-1], pieces + 1), 3, "edge")
    terms = scipy.interpolate.BSpline(knots, np.eye(pieces + 3)[:, 1:], 3)(axis, order)
    return [np.tile(term, (len(times), 1)) for term in terms.T]


def _orthonormal(basis: Basis, order: int, batch: Batch, times: Floats) -> list[Floats]:
    """The `regressors` and then the `terms`, by Gram and Schmidt's process."""
    axis = batch.sample.times
    assert axis is not None
    regressors: list[Floats] = []
    terms: list[Floats] = []
    levels = basis(axis, times, 0)
    shown = basis(axis, times, order) if order else levels
    for level, term in zip(levels, shown, strict=True):
        observed = batch.packed(level)
        regressor = anomalies(batch, observed)
        term = term if order else term - _level(batch, observed)
        for earlier, its_term in zip(regressors, terms, strict=True):
            part = dot(batch, regressor, earlier)
            regressor, term = regressor - part * earlier, term - part * its_term
        length = np.sqrt(dot(batch, regressor, regressor))
        # A term that the observations miss leaves the curve unknown where it acts.
        regressors.append(regressor * np.where(length > _UNSEEN, 1 / length, 0))
        terms.append(term / np.maximum(length, _UNSEEN))
    return regressors + terms


def fit_curve(batch: Batch, basis: Basis, order: int = 0) -> FittedCurve:
    both = batch.once_if_shared(partial(_orthonormal, basis, order), batch.times)
    regressors = [distinct_rows(x) for x in both[: len(both) // 2]]
    terms = [distinct_rows(x) for x in both[len(both) // 2 :]]
    residuals, explained = anomalies(batch, batch.values), np.zeros((len(batch), 1))
    curve = (not order) * _level(batch, batch.values) + np.zeros(residuals.shape[1])
    for regressor, term in zip(regressors, terms, strict=True):
        coefficient = dot(batch, residuals, regressor)
        residuals -= coefficient * regressor
        curve += coefficient * term
        explained += coefficient**2
    # The patterns in a perfect fit's rounding error mean nothing.
    residuals[(dot(batch, residuals, residuals) < _ROUNDING * explained)[:, 0]] *= 0
    return FittedCurve(curve, residuals, regressors, terms)
