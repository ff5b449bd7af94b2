"""Find a strong cycle that nobody declared."""

from typing import Any

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Floats
from tsubsample.data.batch import Batch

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


def note_cycles(batch: Batch, unexplained: Floats, in_all: bool) -> None:
    series = unexplained
    step = 1 if in_all else -(-len(batch) // _CYCLE_SERIES)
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
