"""A confidence band around a fitted curve, or around its slope."""

import numpy as np
import scipy

from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats
from tsubsample.data.batch import Batch
from tsubsample.models.polynomials import Basis, FittedCurve, dot, fit_curve, splines
from tsubsample.statistics.record import Influence
from ..calibrations.base import error_of
from ..errors.scores import Curve, Scores
from ..laws.student import t_quantile, t_tail
from ..options import Options
from .screening import diagnose_residuals

#: The path of the standardised error is measured at so many times for each term.
_TIMES_PER_TERM = 16
#: The secant's steps towards a critical value, which leave it exact to rounding.
_STEPS = 6
#: Even a random walk leaves up to about so many effective rows for each smooth term.
_EFFECTIVE_PER_TERM = 1.5
#: The few rows near a time often show this much more variance than usual by chance.
_BY_CHANCE = 1.25
#: Far from the data a spline runs wild: its error is this many times any beside them.
_WILD = 5
#: Where the logarithm of an unknown scale is averaged, in its standard deviations.
_LOG_SCALES = np.linspace(-16, 6, 67)


def upcrossings(angle: Floats, degrees: Floats, level: Floats) -> Floats:
    """How often a smooth t process that turns through `angle` leaves +- `level`."""
    return angle / np.pi * (1 + level**2 / degrees) ** (-degrees / 2)


def _hotelling(angle: Floats, degrees: Floats, level: Floats) -> Floats:
    """Hotelling's bound on the chance that it does so at all."""
    return 2 * t_tail(degrees, level) + upcrossings(angle, degrees, level)


def _poisson(angle: Floats, degrees: Floats, level: Floats) -> Floats:
    """That chance on a long path, whose many crossings under a low scale count once."""
    logs = _LOG_SCALES[:, None] / np.sqrt(2 * degrees)
    weights, z = np.exp(degrees * (logs - np.expm1(2 * logs) / 2)), level * np.exp(logs)
    stays = scipy.special.erf(z / 2**0.5) * np.exp(-angle / np.pi / np.exp(z * z / 2))
    return np.average(1 - stays, axis=0, weights=weights)


def tube_critical(
    angle: Floats, degrees: Floats, alpha: float, long: bool = False
) -> Floats:
    """What that process exceeds anywhere with probability `alpha`."""

    def excess(log_level: Floats) -> Floats:
        chance = (_poisson if long else _hotelling)(angle, degrees, np.exp(log_level))
        return np.log(chance / alpha)

    log_level = np.log(t_quantile(degrees, alpha / (2 + 2 * angle)))
    step, before = np.full(1, 1e-6), excess(log_level - 1e-6)
    for _ in range(_STEPS):
        here = excess(log_level)
        step = step * here / np.where(abs(before - here) > 1e-13, before - here, np.inf)
        log_level, before = log_level + step, here
    return np.exp(log_level)


def _covariance(shape: Floats, a: Floats, b: Floats) -> Floats:
    """Between the curve's errors at two sets of times, given their terms."""
    if len(a) == 1 and a.shape[1] ** 2 < len(shape):  # All the series share them.
        return np.einsum("sij,ijt->st", shape, a[0, :, None] * b[0])
    return np.einsum("sit,sit->st", shape @ a, b)


def _angle(shape: Floats, terms: Floats, deviation: Floats) -> Floats:
    """How far the direction of the error turns from the first time to the last."""
    count, length = terms.shape[1:]
    times = np.linspace(0, length - 1, _TIMES_PER_TERM * count).round().astype(int)
    a, b = times[:-1], times[1:]
    products = _covariance(shape, terms[..., a], terms[..., b])
    cosines = products / (deviation[:, a] * deviation[:, b])
    return np.nansum(np.arccos(np.clip(cosines, -1, 1)), axis=1)


def _constant(batch: Batch) -> Floats:
    """The constant's term. Every phase counts alike, so rare ones make it noisier."""
    if batch.season is None:
        counts = batch.counts[:1] if batch.moved_from is None else batch.counts
        return 1 / np.sqrt(counts[:, None])
    counts = np.where(batch.phase_counts > 0, batch.phase_counts, np.inf)
    phases = np.isfinite(counts).sum(axis=1)
    return (np.sqrt((1 / counts).sum(axis=1)) / phases)[:, None]


def _uneven_noise(batch: Batch, fit: FittedCurve) -> Floats:
    """How much more variance than usual the rows with leverage have; at least 1."""
    squares = fit.residuals**2
    usual = batch.mean(squares)
    weighted = usual + sum(dot(batch, squares, x**2) for x in fit.regressors)
    return np.fmax(weighted / usual / (1 + len(fit.regressors)), 1)


def _local_noise(fit: FittedCurve, terms: Floats) -> Floats:
    """The same at each time, for a smooth curve, which rests on the rows near it."""
    x = np.nan_to_num(np.stack(np.broadcast_arrays(*fit.regressors), axis=1))
    terms = terms[:, 1:]
    # What each row would have left, had it not pulled the curve.
    squares = (fit.residuals / (1 - (x * x).sum(axis=1)).clip(0.1)) ** 2
    squares = np.nan_to_num(squares / np.nanmean(squares, axis=1, keepdims=True))
    local = _covariance((x * squares[:, None]) @ x.swapaxes(1, 2), terms, terms)
    return np.fmax(local / (terms * terms).sum(axis=1) / _BY_CHANCE, 1)


def trend_band(
    basis: Basis, order: int, simultaneous: bool, options: Options, batch: Batch
) -> Fields:
    """The fields of `trend_band` except the flags, at every time of the axis."""
    fit = fit_curve(batch, basis, order)
    n_eff = diagnose_residuals(batch, fit.residuals, len(fit.terms), options)
    curve = Curve(fit.regressors, level=True, smooth=basis.func is splines)
    alike = n_eff < _EFFECTIVE_PER_TERM * len(fit.terms)
    batch.note(Problem.LIKE_THE_CURVE, curve.smooth & alike)
    error = error_of(Scores(batch, [Influence(fit.residuals)], curve=curve), options)
    matrix, sizes, _ = error.jointly()
    shape, degrees = matrix * sizes[:, None] * sizes[..., None], error.degrees[:, 0]
    constant = (not order) * _constant(batch)
    terms = np.stack(np.broadcast_arrays(constant, *fit.terms, fit.curve[:1])[:-1], 1)
    deviation = np.sqrt(_covariance(shape, terms, terms))
    if batch.moved_from is not None and curve.smooth:
        worst = np.fmax.reduce(batch.packed(deviation), axis=1, keepdims=True)
        deviation[deviation > _WILD * worst] = np.nan
    if simultaneous:
        angle = _angle(shape, terms, deviation)
        critical = tube_critical(angle, degrees, options.alpha, curve.smooth)
    else:
        critical = t_quantile(degrees, options.tail)
    more = _local_noise(fit, terms) if curve.smooth else _uneven_noise(batch, fit)
    scale = critical * error.spread[:, 0] / sizes[:, 0]
    deviation *= scale[:, None] * np.sqrt(more)
    fit.curve[~np.isfinite(deviation)] = np.nan
    middle, reach = fit.curve[:, None], deviation[:, None]
    return {"estimate": middle, "lower": middle - reach, "upper": middle + reach}
