"""A test for one change at an unknown time, with limits for that time.

Each statistic gives a series of scores whose mean, or line, changes when it does. The
test takes the best-fitting change, and allows for all the others that were tried.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Ints
from tsubsample.data.batch import Batch, distinct_rows
from tsubsample.data.structure import anomalies, centered_times, fit_line
from tsubsample.inference.calibrations.base import error_of
from tsubsample.inference.errors.scores import Curve, Scores
from tsubsample.inference.laws.student import t_quantile, t_tail
from tsubsample.inference.methods.fits import diagnose_residuals
from tsubsample.inference.methods.trend_bands import upcrossings
from tsubsample.inference.options import Options
from tsubsample.models import changes
from tsubsample.models.changes import Change, fit_change
from tsubsample.models.polynomials import dot
from tsubsample.statistics import moments, order
from tsubsample.statistics.record import Influence, Statistic

Changing = Literal["mean", "median", "std", "trend"]

#: Each regime needs two rows, and the noise's spectrum needs about a dozen in all.
_REGIME_ROWS, _FEWEST_ROWS = 2, 12
#: With a p-value under this, the spread is taken about each of the two means.
_MEAN_SHIFTS = 0.01
#: With one under this, a change is no part of the noise that a pool learns.
_NO_NOISE = 0.1
#: Signs keep at most this share of the summed autocorrelations of a normal AR(1).
_KEPT_BY_SIGNS = math.log(2)
#: Where the chance of a crossing is averaged, from the middle to the end of the search.
_NODES = (np.arange(4) + 0.5) / 4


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


def fewest_rows(trim: float) -> int:
    return max(math.ceil(_REGIME_ROWS / trim - 1e-9), _FEWEST_ROWS)


def _step_crossings(
    ratio: Floats, degrees: Floats, span: Floats, independent: Floats
) -> Floats:
    """How often the t ratio of a step passes `ratio`, over a `span` of log odds.

    This is Siegmund's approximation, averaged over the unknown scale.
    """
    density = np.exp(
        -scipy.special.betaln(0.5, degrees / 2)
        - (degrees + 1) / 2 * np.log1p(ratio**2 / degrees)
    ) / np.sqrt(degrees)
    # Looking only at so many `independent` rows misses the crossings between them.
    normal = ratio * np.sqrt((degrees + 1) / (degrees + ratio**2) / independent)
    x = normal[:, None] * np.cosh(span[:, None] * _NODES / 4)
    below = scipy.special.ndtr(x)
    seen = (below - 0.5) / x / (x * below + np.exp(-x * x / 2) / np.sqrt(2 * np.pi))
    return span * ratio * density * seen.mean(axis=1)


def largest_pvalue(
    ratio: Floats, degrees: Floats, margins: Floats, independent: Floats | None
) -> Floats:
    """The chance that the largest t ratio exceeds `ratio`, if nothing changed.

    `margins` is the share left out at each end. For a bend, `independent` is None.
    """
    span, inside = 2 * np.log(1 / margins - 1), 1 - 2 * t_tail(degrees, ratio)
    # A path that starts inside stays there if it never crosses. At low levels it is
    # likelier to cross than an average path, by a factor that fits simulated paths.
    if independent is None:
        crossings = upcrossings(np.sqrt(3) / 2 * span, degrees, ratio) / inside
    else:
        crossings = _step_crossings(ratio, degrees, span, independent) / inside**3
    pvalue = 2 * t_tail(degrees, ratio) - inside * np.expm1(-crossings)
    return np.select([ratio == 0, np.isinf(ratio)], [1.0, 0.0], pvalue)


def _tested(
    batch: Batch,
    options: Options,
    trim: float,
    change: Change,
    *,
    bends: bool = False,
    like: Floats | None = None,
) -> _Test:
    """Test a `change`. Signs take their persistence from a series they are `like`."""
    regressors, residuals, n = [change.regressor], change.residuals, batch.counts
    size = change.size
    if bends:
        regressors.insert(0, distinct_rows(centered_times(batch)))
    if like is not None:
        size, residuals, _ = changes.regressed(
            batch, anomalies(batch, like), change.regressor
        )
    curve = Curve(regressors, searched=True)
    error = error_of(Scores(batch, [Influence(residuals)], curve=curve), options)
    noise, degrees = error.spread[:, -1], error.degrees[:, 0]
    inflation = np.nan_to_num(
        n * noise**2 / dot(batch, residuals, residuals)[:, 0], nan=1
    )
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
    margins = changes.margins(n, trim) / n
    pvalue = largest_pvalue(ratio, degrees, margins, independent)
    if batch.pool and batch.pool.learning:  # From the noise before any search.
        noisy = residuals + size * (pvalue > _NO_NOISE)[:, None] * regressors.pop()
        plain = Curve(regressors, level=True)
        error_of(Scores(batch, [Influence(noisy)], curve=plain), options)
    return _Test(change, residuals, noise, spread, degrees, ratio, pvalue)


def _step(batch: Batch, options: Options, trim: float, scores: Floats) -> _Test:
    return _tested(batch, options, trim, fit_change(batch, scores, trim))


def _step_limit(options: Options) -> float:
    """How many error variances the best step may explain beyond the true one.

    That is not chi-squared but the larger of two exponential variables, one a side.
    """
    return -2 * math.log1p(-math.sqrt(options.confidence_level))


def _note_trend(batch: Batch, options: Options, test: _Test, x: Floats) -> None:
    """Note where a step is significant, but its limits would admit a line in `x`."""
    rows = test.pvalue <= options.alpha
    if rows.any():
        some = batch.select(rows)
        line, step = fit_line(some, x[rows]).residuals, test.residuals[rows]
        lead = (dot(some, line, line) - dot(some, step, step))[:, 0]
        doubt = lead < _step_limit(options) * test.noise[rows] ** 2
        some.note(Problem.STEADY_TREND, doubt)


def _either_side(
    batch: Batch, statistic: Statistic, x: Floats, onset: Ints
) -> tuple[Floats, Floats]:
    """The `statistic` of `x` before each `onset`, and from it on."""
    rows = np.arange(x.shape[1])

    def of(first: Ints, counts: Ints) -> Floats:
        values = kernels.gaps.gather(x, first[:, None] + rows, counts)
        side = replace(changes.without_season(batch), values=values, counts=counts)
        return statistic.estimate(side)

    return of(0 * onset, onset), of(onset, batch.counts - onset)


def _mean(batch: Batch, options: Options, trim: float) -> _Found:
    test = _step(batch, options, trim, batch.values)
    _note_trend(batch, options, test, batch.values)
    return _Found(test, test, *changes.levels(batch, test.change))


def _median(batch: Batch, options: Options, trim: float) -> _Found:
    values, median = batch.values, order.median()
    if batch.season is not None:
        values = changes.levelled(batch, fit_change(batch, values, trim))
    plain = replace(changes.without_season(batch), values=values)
    assert median.influence is not None
    above = median.influence(plain, median.estimate(plain))[0].series
    like = order.winsorized(plain)
    test = _tested(batch, options, trim, fit_change(batch, above, trim), like=like)
    # Huber's scores: the data, clipped a mean deviation beyond the two medians.
    first = _either_side(batch, median, values, test.change.onset)
    reach = batch.mean(abs(test.residuals))
    clipped = values.clip(np.minimum(*first) - reach, np.maximum(*first) + reach)
    dating = _step(batch, options, trim, clipped)
    _note_trend(batch, options, dating._replace(pvalue=test.pvalue), clipped)
    sides = _either_side(batch, median, values, dating.change.onset)
    return _Found(test, dating, *sides)


def _std(batch: Batch, options: Options, trim: float) -> _Found:
    # Squares would let one row carry a short regime, so this takes Levene's scores.
    mean = _step(batch.about("mean"), options, trim, batch.values)
    shifts = mean.pvalue[:, None] < _MEAN_SHIFTS
    errors = np.where(shifts, mean.residuals, anomalies(batch, batch.values))
    scores: Floats = np.abs(errors)
    test = _step(batch, options, trim, scores)
    _note_trend(batch, options, test, scores)
    dating = _tested(
        batch, options, trim, changes.fit_scale_change(batch, scores, trim)
    )
    values = batch.values
    if batch.season is not None:
        free = batch.counts - batch.cycle + 1
        values = errors * np.sqrt(batch.counts / free)[:, None]
    sides = _either_side(batch, moments.std(), values, dating.change.onset)
    return _Found(test, dating, *sides)


def _trend(batch: Batch, options: Options, trim: float) -> _Found:
    bend = fit_change(batch, batch.values, trim, bends=True)
    test = _tested(batch, options, trim, bend, bends=True)
    return _Found(test, test, *changes.slopes(batch, bend))


_ANALYSES: dict[str, Callable[[Batch, Options, float], _Found]] = {
    "mean": _mean,
    "median": _median,
    "std": _std,
    "trend": _trend,
}


def _limits(
    batch: Batch, options: Options, test: _Test, bends: bool
) -> tuple[Ints, Ints]:
    """The first and last onsets that a likelihood ratio does not reject."""
    change, n = test.change, batch.counts
    critical = t_quantile(test.degrees, options.tail)
    if not bends:
        critical *= np.sqrt(_step_limit(options)) / -scipy.special.ndtri(options.tail)
    # Near the onset, the noisier regime decides, and errors have no time to cancel.
    before = dot(replace(batch, counts=change.onset), *[change.residuals] * 2)[:, 0]
    total = dot(batch, change.residuals, change.residuals)[:, 0]
    noisier = np.maximum(before / change.onset, (total - before) / (n - change.onset))
    variance = np.fmax(test.spread**2 * np.fmax(n * noisier / total, 1), noisier)
    best = change.gains[np.arange(len(n)), change.onset]
    return kernels.changes.span_above(change.gains, n, best - critical**2 * variance)


def change_point(name: str, trim: float, options: Options, batch: Batch) -> Fields:
    """The fields of `change_point`, with times as positions on the axis."""
    test, dating, before, after = _ANALYSES[name](batch, options, trim)
    bends = name == "trend"
    noise = test if name == "median" else dating  # Clipping would hide a cycle.
    diagnose_residuals(batch, noise.residuals, 1 + bends, options, name == "median")
    batch.note(Problem.UNDEFINED, np.isnan(test.pvalue))
    first, last = _limits(batch, options, dating, bends)

    def position(observation: Ints) -> Floats:
        found = np.take_along_axis(batch.positions, observation[:, None], axis=1)
        return np.where(test.statistic[:, None] > 0, found, np.nan)

    return {
        "onset": position(dating.change.onset),
        # The change may lie anywhere in a gap before the first observation to show it.
        "earliest": position(first - 1) + 1,
        "latest": position(last),
        "before": before,
        "after": after,
        "statistic": test.statistic[:, None],
        "pvalue": test.pvalue[:, None],
    }
