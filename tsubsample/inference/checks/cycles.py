"""Find what a spectrum shows: a cycle that nobody declared, or a random walk.

A walk is judged on the slowest cosines alone, as in Müller and Watson (2008).
"""

from typing import Any

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats
from tsubsample.data.batch import Batch
from tsubsample.data.measures import slowest
from tsubsample.statistics.record import curves_fitted
from ..errors.scores import Scores

#: A cycle holds this share of the variance, and more than so many rows' worth, which
#: chance can give. Its peak is so many times the mean of the frequencies around it.
_CYCLE_SHARE, _CYCLE_ROWS, _CYCLE_PEAK = 0.15, 26, 20
#: That mean rests on the lowest so many. The others may hold leakage or harmonics.
_BACKGROUND = 11
#: A cycle is first looked for in this many series of a batch, over this many steps.
_CYCLE_SERIES, _CYCLE_STEPS = 32, 2**14
#: The three frequencies of a peak, then the fourteen of its background.
_AROUND = np.r_[-1:2, -8:-1, 2:9]
_CALENDAR = np.array([4, 7, 12, 24, 48, 52, 168, 365])
_TURNS = np.arange(1.0, 13)
#: The cosines' variances: for a walk under no, faint or some white noise; and for
#: steady series, whose spectra are flat below so many half turns.
_WALKS = 1 / _TURNS**2 + np.array([[0], [0.01], [0.04]])
_STEADY = 1 / (_TURNS**2 + np.array([[3], [6], [20]]) ** 2)
#: The log likelihood ratio that rejects a walk, about a level and about a line. With
#: less, over a tenth of walks would miss with no flag.
_ABOUT_LEVEL, _ABOUT_LINE = 0.6, 0.15
#: A series is no walk with so many effective rows, or this share of its own.
_MANY_ROWS, _LARGE_SHARE = 25, 1 / 6


def note_cycles(batch: Batch, unexplained: Floats, in_all: bool) -> None:
    series, step = unexplained, 1 if in_all else -(-len(batch) // _CYCLE_SERIES)
    if batch.sample.runs > 1:
        series = batch.unpacked(series, batch.counts)[::step, : batch.sample.run_length]
    elif batch.moved_from is not None:
        placed = batch.unpacked(series, batch.counts)[::step]
        first, last = batch.moved_from[::step, 0].min(), batch.moved_from[::step].max()
        series = placed[:, first : last + 1]
    else:
        series = series[::step]
    periods = np.full(len(batch), np.nan)
    periods[::step] = strong_period(series[:, :_CYCLE_STEPS])
    found = ~np.isnan(periods)
    if step == 1 and found.any():
        # The first series may have its peak by chance, and so at any period.
        usual = np.quantile(periods[found], 0.5, method="lower")
        batch.note(Problem.CYCLE, found, usual)
    elif found.sum() > 1:
        note_cycles(batch, unexplained, in_all=True)


def strong_period(series: Floats) -> Floats:
    """The period of a sharp spectral peak with much of the variance, or NaN."""
    rows, n = series.shape
    if n < 24:
        return np.full(rows, np.nan)
    x = kernels.cycles.detrended(series)
    # Single precision is twice as fast, and shows that most series have no such peak.
    share = min(max(_CYCLE_SHARE, _CYCLE_ROWS / n), 0.8)
    rough = scipy.fft.rfft(x).view(np.float32)
    periods = np.full(rows, np.nan)
    some = kernels.cycles.peak_share(rough) > 0.99 * share
    if some.any():
        periods[some] = _period(np.fft.rfft(x[some].astype(float)), n, share)
    return periods


def _period(transform: Any, n: int, share: float) -> Floats:
    """That of any peak in a Fourier `transform` with this `share` of the power."""
    power, rows = transform.real**2 + transform.imag**2, len(transform)
    total = power.sum(axis=1)
    peak = 3 + power[:, 3:].argmax(axis=1)
    bins = abs(peak[:, None] + _AROUND)
    near = transform[np.arange(rows)[:, None], np.minimum(bins, n - bins)]
    near = np.where(bins > n // 2, near.conj(), near)
    heights = abs(near) ** 2
    strong = (heights[:, :3].sum(axis=1) > share * total) & (total > 1e-12 * n * n)
    # The mean of exponential values, of which the highest are censored.
    around = np.sort(heights[:, 3:], axis=1)
    background = np.minimum(around, around[:, [_BACKGROUND - 1]]).sum(axis=1)
    strong &= heights[:, 1] > _CYCLE_PEAK * background / _BACKGROUND
    # A random walk's power also stands out, but keeps rising towards the slow end.
    strong &= heights[:, 1] > 4 * heights[:, 9]

    # Jacobsen's interpolation between frequencies, then the calendar's cycle if near.
    left, top, right = near[:, :3].T
    cycles = np.minimum(peak + ((left - right) / (2 * top - left - right)).real, n / 2)
    misses = abs(cycles[:, None] - n / _CALENDAR)
    nearest = _CALENDAR[misses.argmin(axis=1)]
    period = np.where(misses.min(axis=1) < 0.3, nearest, n / cycles)
    return np.where(strong, period.round(1), np.nan)


def _likelihood(parts: Floats, line: Bools, variances: Floats) -> Floats:
    """The log of its sum over the `variances`, whatever the scale and any `line`."""
    seen, slope = ~np.isnan(parts), _TURNS % 2 / _TURNS**2
    parts, precision = np.nan_to_num(parts), 1 / variances.T
    length = seen * slope**2 @ precision
    left = parts**2 @ precision - line * (parts * slope @ precision) ** 2 / length
    degrees = seen.sum(axis=1, keepdims=True) - line
    logs = seen @ np.log(precision) - degrees * np.log(left) - line * np.log(length)
    return np.logaddexp.reduce(logs / 2, axis=1)


def may_be_walks(scores: Scores) -> Bools:
    """By series and component, whether the noise may be a random walk."""
    found = scores.n_eff < np.minimum(_MANY_ROWS, _LARGE_SHARE * scores.counts)
    for rows, influence in zip(found.T, scores.dependence.influences, strict=False):
        if rows.any():
            counts = scores.batch.counts[rows]
            numbers = np.minimum(counts - 1, len(_TURNS))
            parts = np.full((len(counts), len(_TURNS)), np.nan)
            line = (curves_fitted(influence) + 0 * scores.counts > 0)[rows]
            # The squares of steady data may be slow too, which no difference cures.
            data = (*influence.factors, influence.series)[0]
            data = np.broadcast_to(data, influence.series.shape)[rows]
            x = np.where(line, influence.series[rows], data)
            own = slowest(x[:, None], counts, numbers)[:, 0]
            parts[:, : numbers.max()] = own / np.nanmax(abs(own), axis=1)[:, None]
            ratio = _likelihood(parts, line, _STEADY) - _likelihood(parts, line, _WALKS)
            rows[rows.copy()] = ratio < np.where(line[:, 0], _ABOUT_LINE, _ABOUT_LEVEL)
    return found
