"""A test for one break in all of a regression's coefficients, at an unknown time.

Least squares dates the break. Each regressor times the residuals is then a series of
scores, whose step has its own error.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats
from tsubsample.data.batch import Batch
from tsubsample.data.structure import anomalies, without_cycle
from tsubsample.inference.calibrations.base import error_of
from tsubsample.inference.errors.scores import Curve, Scores
from tsubsample.inference.laws.student import t_tail
from tsubsample.inference.laws.wald import whitening
from tsubsample.inference.methods.fits import diagnose_residuals
from tsubsample.inference.methods.searches import one_change, onset_limits
from tsubsample.inference.methods.several_changes import note_others
from tsubsample.inference.options import Options
from tsubsample.models.changes import TURNS, Change, margins, pattern_of, without_season
from tsubsample.models.least_squares import least_squares, solve
from tsubsample.models.polynomials import dot
from tsubsample.statistics.record import Influence

#: A share that is only rounding. Adding it keeps a dummy's regimes solvable.
_RIDGE = 1e-10


def _whitened(columns: Sequence[Floats]) -> Floats:
    """By series, column and row: the nearest orthonormal columns, padded with 0."""
    x = np.nan_to_num(np.stack(columns, axis=1))
    x = np.nan_to_num(x / np.hypot.reduce(x, axis=-1, keepdims=True))
    return whitening(x @ x.swapaxes(1, 2))[0] @ x


def _gains(terms: Floats, residuals: Floats) -> Floats:
    """The sum of squares that a break in orthonormal `terms` at each row explains."""
    z, unit = terms.swapaxes(1, 2), np.eye(terms.shape[1])
    sums = np.cumsum(z * np.nan_to_num(residuals)[..., None], axis=1)
    early = np.cumsum(z[..., None] * z[..., None, :], axis=1)
    slopes = sum(solve(gram + _RIDGE * unit, sums) for gram in (early, unit - early))
    return np.roll((sums * slopes).sum(axis=-1), 1, axis=1)


def _fit(batch: Batch, terms: Floats, trim: float) -> Change:
    """The best break. Its regressors and contrasts are by series and term."""
    plain, n = without_season(batch), batch.counts[:, None]
    y, *x = (anomalies(batch, z) for z in (batch.values, *batch.x))
    searched = left = least_squares(batch, y, x).residuals
    rows, ends = np.arange(y.shape[1]), margins(n, trim)
    for _ in range(TURNS if batch.season else 1):
        gains = _gains(terms, searched)
        onset = np.where((rows >= ends) & (rows <= n - ends), gains, -1).argmax(axis=1)
        patterns = terms * pattern_of(batch, onset)[:, None]
        added = [
            least_squares(batch, anomalies(batch, z), x).residuals
            for z in patterns.swapaxes(0, 1)
        ]
        regressors = _whitened(added)
        contrasts = regressors @ np.nan_to_num(left)[..., None]
        residuals = left - (contrasts * regressors).sum(axis=1)
        sizes = least_squares(batch, left, added).values[:, 1:, None]
        shift = (sizes * patterns).sum(axis=1)
        searched = least_squares(plain, residuals + shift, batch.x).residuals
    return Change(onset, sizes, shift, regressors, contrasts[..., 0], residuals, gains)


def _largest_pvalue(squares: Floats, terms: int, margins: Floats) -> Floats:
    """The chance that a chi-squared process passes `squares`, as for one term."""
    span, half = 2 * np.log(1 / margins - 1), terms / 2
    inside, outside = (
        scipy.special.chdtr(terms, squares),
        scipy.special.chdtrc(terms, squares),
    )
    rate = np.exp(half * np.log(squares / 2) - squares / 2 - math.lgamma(half))
    pvalue = outside - inside * np.expm1(-span * rate / inside**3)
    return np.select([squares == 0, np.isinf(squares)], [1.0, 0.0], pvalue)


def _errors(batch: Batch, options: Options, terms: Floats, change: Change) -> Floats:
    """The spreads of the contrasts, and their degrees of freedom."""
    noise, added, found = change.residuals, change.regressor.swapaxes(0, 1), []
    for k, term in enumerate(terms.swapaxes(0, 1)):
        # The constant's scores are the residuals, of which every term absorbed some.
        fitted = [pattern_of(batch, change.onset)] if k else [*added, *batch.x]
        scores, own, curve = (
            term * noise,
            added[k] * noise,
            Curve(fitted, searched=True),
        )
        error = error_of(Scores(batch, [Influence(scores)], curve=curve), options)
        # With the term's size too, a second break would drown in the scores' tails.
        note_others(batch, options, np.sign(term) * noise, False, batch.counts < 0)
        # A short regime shows too little of its own noise, so that only adds.
        uneven = np.fmax(dot(batch, own, own) / dot(batch, scores, scores), 1)
        scale = np.sqrt(batch.counts[:, None] * uneven)
        found.append([error.spread[:, :1] * scale, error.degrees])
    return np.concatenate(found, axis=-1)


def regression_break(width: int, trim: float, options: Options, batch: Batch) -> Fields:
    """The fields of ``change_point("ols")``, which has `width` coefficients."""
    n, x = batch.counts, batch.x
    if len(x) == width:  # One of them is the user's own intercept.
        x = tuple(sorted(x, key=lambda z: kernels.gaps.is_constant(z, n).all()))[:-1]
        batch = replace(batch, inputs={"x": x})
    terms = _whitened([0 * batch.values + 1, *map(batch.centered, x)])
    change = _fit(batch, terms, trim)
    diagnose_residuals(batch, change.residuals, 2 * width - 1, options)
    steady, *others = (
        without_cycle(batch, z) for z in (batch.values - change.pattern, *x)
    )
    before = least_squares(batch, steady, others).values
    after = before + least_squares(batch, (change.size * terms).sum(axis=1), x).values
    for whole, rest in zip(x, others, strict=True):  # The cycle may be all there is.
        after[np.nanstd(rest, axis=1) < _RIDGE * np.nanstd(whole, axis=1)] = np.nan
    batch.note(Problem.UNDEFINED, np.isnan(after))

    spread, degrees = _errors(batch, options, terms, change)
    ratios = (
        np.where(change.contrast == 0, 0, abs(change.contrast) / spread) + 0 * after
    )
    squares = (scipy.special.ndtri(t_tail(degrees, ratios)) ** 2).sum(axis=1)
    pvalue = _largest_pvalue(squares, width, margins(n, trim) / n)
    limits = onset_limits(batch, options, change, spread.max(1), degrees.min(1), False)
    figures = before + 0 * after, after, (ratios**2).mean(axis=1), pvalue
    return one_change(batch, change.onset, limits, *figures)
