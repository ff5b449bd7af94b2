"""A test for one change at an unknown time, with limits for that time.

Each statistic gives a series of scores whose mean, or line, changes when it does. The
test takes the best-fitting change, and allows for all the others that were tried.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Ints, Pair
from tsubsample.data.batch import Batch, distinct_rows
from tsubsample.data.structure import anomalies, centered_times, without_cycle
from tsubsample.models import changes
from tsubsample.models.changes import Change, fit_change, margins, pattern_of
from tsubsample.models.least_squares import least_squares, solve
from tsubsample.models.polynomials import dot, polynomials
from tsubsample.statistics import moments, order
from tsubsample.statistics.record import Influence, Statistic
from ..calibrations.base import error_of
from ..errors.scores import Curve, Scores
from ..laws.student import t_tail
from ..laws.wald import whitening
from ..options import Options
from .screening import diagnose_residuals
from .searches import largest_pvalue, note_curve, one_change, onset_limits
from .several_changes import CHECKED, MIN_SIZE, SIGNIFICANT, note_others

Changing = Literal["mean", "median", "std", "trend", "ols"]

#: The noise's spectrum needs about so many rows.
FEWEST_ROWS = 12
#: A spread is taken about a curve with a term for so many rows, up to this degree.
_ROWS_PER_DEGREE, _DEGREE = 12, 6
#: With a p-value under this, a change is no part of the noise that a pool learns.
_NO_NOISE = 0.1
#: Signs keep at most this share of the summed autocorrelations of a normal AR(1).
_KEPT_BY_SIGNS = math.log(2)
#: A share that is only rounding. Adding it keeps a dummy's regimes solvable.
_RIDGE = 1e-10


class _Test(NamedTuple):
    """Arrays have an entry for each series, or a row."""

    change: Change
    #: What the fit leaves of the series that shows the noise.
    residuals: Floats
    #: The standard error of the contrast in that series, and in the scores.
    noise: Floats
    spread: Floats
    degrees: Floats
    statistic: Floats
    pvalue: Floats


class _Found(NamedTuple):
    #: The test that decides, and the one that dates the change. Under a large change,
    #: scores that make a safe test can blur its time.
    test: _Test
    dating: _Test
    before: Floats
    after: Floats
    #: The series in which to look for other changes.
    searched: Floats


def fewest_rows(trim: float, terms: int) -> int:
    """Each regime needs a row more than it has `terms`."""
    return max(math.ceil((terms + 1) / trim - 1e-9), FEWEST_ROWS)


def _tested(
    batch: Batch,
    options: Options,
    trim: float,
    change: Change,
    like: Change | None = None,
) -> _Test:
    """Test a `change`. Signs take their persistence from noise they are `like`."""
    shown, bends = like or change, change.bends
    regressors, residuals, n = [change.regressor], shown.residuals, batch.counts
    if bends:
        regressors.insert(0, distinct_rows(centered_times(batch)))
    curve = Curve(regressors, searched=True)
    error = error_of(Scores(batch, [Influence(residuals)], curve=curve), options)
    noise, degrees = error.spread[:, -1], error.degrees[:, 0]
    squares = dot(batch, residuals, residuals)[:, 0]
    inflation = np.nan_to_num(n * noise**2 / squares, nan=1)
    if like is None:
        uneven = kernels.moments.leverage_ratio(change.regressor, residuals, n)
        spread = noise * np.sqrt(np.fmax(uneven, 1))
    else:
        # Signs can split perfectly by chance, so take their variance with no change.
        total = dot(batch, change.residuals, change.residuals) + change.contrast**2
        inflation = 1 + _KEPT_BY_SIGNS * (inflation - 1)
        spread = np.sqrt(inflation * total[:, 0] / n)
    ratio = np.where(change.contrast[:, 0] == 0, 0, abs(change.contrast[:, 0]) / spread)
    independent = None if bends else n / np.maximum(inflation, 1)
    pvalue = largest_pvalue(ratio, degrees, margins(n, trim) / n, independent)
    if batch.pool and batch.pool.learning:  # From the noise before any search.
        noisy = residuals + shown.size * (pvalue > _NO_NOISE)[:, None] * shown.regressor
        plain = Curve(regressors[:-1], level=True)
        error_of(Scores(batch, [Influence(noisy)], curve=plain), options)
    return _Test(change, residuals, noise, spread, degrees, ratio, pvalue)


def _step(batch: Batch, options: Options, trim: float, scores: Floats) -> _Test:
    return _tested(batch, options, trim, fit_change(batch, scores, trim))


def _note_trend(batch: Batch, options: Options, test: _Test, x: Floats) -> None:
    if (rows := test.pvalue <= options.alpha).any():
        fit = test.residuals[rows], test.noise[rows, None]
        note_curve(batch.select(rows), options, x[rows], *fit)


def _either_side(batch: Batch, statistic: Statistic, x: Floats, onset: Ints) -> Pair:
    """The `statistic` of `x` before each `onset`, and from it on."""
    part = partial(changes.stretch, replace(batch, values=x))
    before, after = part(0 * onset, onset), part(onset, batch.counts)
    return statistic.estimate(before), statistic.estimate(after)


def _mean(batch: Batch, options: Options, trim: float) -> _Found:
    test = _step(batch, options, trim, batch.values)
    _note_trend(batch, options, test, batch.values)
    return _Found(test, test, *changes.levels(batch, test.change), batch.values)


def _median(batch: Batch, options: Options, trim: float) -> _Found:
    values, median = batch.values, order.median()
    if batch.season is not None:
        values = changes.levelled(batch, fit_change(batch, values, trim))
    plain = replace(changes.without_season(batch), values=values)
    assert median.influence is not None
    above = median.influence(plain, median.estimate(plain))[0].series
    like = order.winsorized(plain)
    # Signs can misdate a large step, whose remains would then pass for slow noise.
    noise = fit_change(batch, like, trim)
    test = _tested(batch, options, trim, fit_change(batch, above, trim), like=noise)
    # Huber's scores: the data, clipped a mean deviation beyond the two medians.
    first = _either_side(batch, median, values, test.change.onset)
    reach = batch.mean(abs(test.residuals))
    clipped = values.clip(np.minimum(*first) - reach, np.maximum(*first) + reach)
    dating = _step(batch, options, trim, clipped)
    _note_trend(batch, options, dating._replace(pvalue=test.pvalue), clipped)
    sides = _either_side(batch, median, values, dating.change.onset)
    return _Found(test, dating, *sides, like)


def _about_the_mean(batch: Batch) -> Pair:
    """The data less any steps in their mean; and less a flexible curve too."""
    stepped = anomalies(batch, batch.values)
    found = changes.propose(batch, batch.values, False, CHECKED, MIN_SIZE, rough=True)
    curved = stepped.copy()
    degrees = np.minimum(batch.counts // _ROWS_PER_DEGREE, _DEGREE)
    counts = found.scores.argmin(axis=1)
    for count, degree in np.unique([counts, degrees], axis=1).T:
        rows = (counts == count) & (degrees == degree)
        some, edges = batch.select(rows), found.edges[rows, count, : count + 2]
        times = distinct_rows(changes.with_times(some).times)
        terms = np.broadcast_arrays(some.values, *polynomials(degree, times, times, 0))
        fit = partial(changes.fit_changes, some, some.values, edges, False)
        curved[rows] = fit(terms[1:]).residuals
        if count:
            stepped[rows] = fit().residuals
    return stepped, curved


def _std(batch: Batch, options: Options, trim: float) -> _Found:
    # Squares would let one row carry a short regime, so this takes Levene's scores.
    errors, curved = _about_the_mean(batch)
    scores: Floats = np.abs(curved)
    test = _step(batch, options, trim, scores)
    _note_trend(batch, options, test, scores)
    scaled = changes.fit_scale_change(batch, scores, trim)
    dating = _tested(batch, options, trim, scaled)
    values = batch.values
    if batch.season is not None:
        free = batch.counts - batch.cycle + 1
        values = errors * np.sqrt(batch.counts / free)[:, None]
    sides = _either_side(batch, moments.std(), values, dating.change.onset)
    return _Found(test, dating, *sides, scores)


def _trend(batch: Batch, options: Options, trim: float) -> _Found:
    bend = fit_change(batch, batch.values, trim, bends=True)
    test = _tested(batch, options, trim, bend)
    return _Found(test, test, *changes.slopes(batch, bend), batch.values)


_ANALYSES = {"mean": _mean, "median": _median, "std": _std, "trend": _trend}


def change_point(name: str, trim: float, options: Options, batch: Batch) -> Fields:
    """The fields of `change_point`, with times as positions on the axis."""
    test, dating, before, after, searched = _ANALYSES[name](batch, options, trim)
    bends, change = name == "trend", dating.change
    noise = test if name == "median" else dating  # Clipping would hide a cycle.
    diagnose_residuals(batch, noise.residuals, 1 + bends, options, name == "median")
    batch.note(Problem.UNDEFINED, np.isnan(test.pvalue))
    seen, ends = test.pvalue <= SIGNIFICANT, changes.margins(batch.counts, trim)
    note_others(batch, options, searched, bends, seen, ends)
    limits = onset_limits(batch, options, change, dating.spread, dating.degrees)
    figures = before, after, test.statistic, test.pvalue
    return one_change(batch, change.onset, limits, *figures)


def _whitened(columns: Sequence[Floats]) -> Floats:
    """By series, column and row: the nearest orthonormal columns, padded with 0."""
    x = np.nan_to_num(np.stack(columns, axis=1))
    x = np.nan_to_num(x / np.hypot.reduce(x, axis=-1, keepdims=True))
    return whitening(x @ x.swapaxes(1, 2))[0] @ x


def _break_gains(terms: Floats, residuals: Floats) -> Floats:
    """The sum of squares that a break in orthonormal `terms` at each row explains."""
    z, unit = terms.swapaxes(1, 2), np.eye(terms.shape[1])
    sums = np.cumsum(z * np.nan_to_num(residuals)[..., None], axis=1)
    early = np.cumsum(z[..., None] * z[..., None, :], axis=1)
    slopes = sum(solve(gram + _RIDGE * unit, sums) for gram in (early, unit - early))
    return np.roll((sums * slopes).sum(axis=-1), 1, axis=1)


def _fit_break(batch: Batch, terms: Floats, trim: float) -> Change:
    """The best break. Its regressors and contrasts are by series and term."""
    plain, n = changes.without_season(batch), batch.counts[:, None]
    y, *x = (anomalies(batch, z) for z in (batch.values, *batch.x))
    searched = left = least_squares(batch, y, x).residuals
    rows, ends = np.arange(y.shape[1]), margins(n, trim)
    for _ in range(changes.TURNS if batch.season else 1):
        gains = _break_gains(terms, searched)
        onset = np.where((rows >= ends) & (rows <= n - ends), gains, -1).argmax(axis=1)
        patterns = terms * pattern_of(batch, onset)[:, None]
        levelled = (anomalies(batch, z) for z in patterns.swapaxes(0, 1))
        added = [least_squares(batch, z, x).residuals for z in levelled]
        regressors = _whitened(added)
        contrasts = regressors @ np.nan_to_num(left)[..., None]
        residuals = left - (contrasts * regressors).sum(axis=1)
        sizes = least_squares(batch, left, added).values[:, 1:, None]
        shift = (sizes * patterns).sum(axis=1)
        searched = least_squares(plain, residuals + shift, batch.x).residuals
    return Change(onset, sizes, shift, regressors, contrasts[..., 0], residuals, gains)


def _chi_squared_pvalue(squares: Floats, terms: int, margins: Floats) -> Floats:
    """The chance that a chi-squared process passes `squares`, as for one term."""
    span, half = 2 * np.log(1 / margins - 1), terms / 2
    inside = scipy.special.chdtr(terms, squares)
    outside = scipy.special.chdtrc(terms, squares)
    rate = np.exp(half * np.log(squares / 2) - squares / 2 - math.lgamma(half))
    pvalue = outside - inside * np.expm1(-span * rate / inside**3)
    return np.select([squares == 0, np.isinf(squares)], [1.0, 0.0], pvalue)


def _break_errors(
    batch: Batch, options: Options, terms: Floats, change: Change
) -> Floats:
    """The spreads of the contrasts, and their degrees of freedom."""
    noise, added, found = change.residuals, change.regressor.swapaxes(0, 1), []
    for k, term in enumerate(terms.swapaxes(0, 1)):
        # The constant's scores are the residuals, of which every term absorbed some.
        fitted = [pattern_of(batch, change.onset)] if k else [*added, *batch.x]
        scores = term * noise
        own = added[k] * noise
        curve = Curve(fitted, searched=True)
        error = error_of(Scores(batch, [Influence(scores)], curve=curve), options)
        # With the term's size too, a second break would drown in the scores' tails.
        note_others(batch, options, np.sign(term) * noise, False, batch.counts < 0)
        # A short regime shows too little of its own noise, so that only adds.
        uneven = np.fmax(dot(batch, own, own) / dot(batch, scores, scores), 1)
        scale = np.sqrt(batch.counts[:, None] * uneven)
        found.append([error.spread[:, :1] * scale, error.degrees])
    return np.concatenate(found, axis=-1)


def regression_break(width: int, trim: float, options: Options, batch: Batch) -> Fields:
    """The fields of ``change_point("ols")``, which has `width` coefficients.

    Least squares dates the break. Each regressor times the residuals is then a series
    of scores, whose step has its own error.
    """
    n, x = batch.counts, batch.x
    if len(x) == width:  # One of them is the user's own intercept.
        x = tuple(sorted(x, key=lambda z: kernels.gaps.is_constant(z, n).all()))[:-1]
        batch = replace(batch, inputs={"x": x})
    terms = _whitened([0 * batch.values + 1, *map(batch.centered, x)])
    change = _fit_break(batch, terms, trim)
    diagnose_residuals(batch, change.residuals, 2 * width - 1, options)
    steady = without_cycle(batch, batch.values - change.pattern)
    others = [without_cycle(batch, column) for column in x]
    before = least_squares(batch, steady, others).values
    after = before + least_squares(batch, (change.size * terms).sum(axis=1), x).values
    for whole, rest in zip(x, others, strict=True):  # The cycle may be all there is.
        after[np.nanstd(rest, axis=1) < _RIDGE * np.nanstd(whole, axis=1)] = np.nan
    batch.note(Problem.UNDEFINED, np.isnan(after))

    spread, degrees = _break_errors(batch, options, terms, change)
    ratios = np.where(change.contrast == 0, 0, abs(change.contrast) / spread)
    ratios = ratios + 0 * after
    squares = (scipy.special.ndtri(t_tail(degrees, ratios)) ** 2).sum(axis=1)
    pvalue = _chi_squared_pvalue(squares, width, margins(n, trim) / n)
    limits = onset_limits(batch, options, change, spread.max(1), degrees.min(1))
    figures = before + 0 * after, after, (ratios**2).mean(axis=1), pvalue
    return one_change(batch, change.onset, limits, *figures)
