"""The least-squares trend."""

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Floats
from tsubsample.data.batch import Batch
from tsubsample.data.structure import Line, fit_line, shared_signal
from tsubsample.data.subsamples import Subsamples, Whole
from tsubsample.data.weights import relative_weights
from tsubsample.statistics.record import Influence, Statistic
from tsubsample.statistics.weighting import noise_scale, with_weights


def _line(batch: Batch) -> Line:
    return batch.remembered("line", lambda: fit_line(batch, batch.values))


def _value(s: Subsamples) -> list[Floats]:
    batch, y = s.batch, s.batch.values
    if isinstance(s, Whole):
        return [_line(batch).slope]
    if batch.season is not None or batch.weights is not None:
        # The line plus what each row adds to its error, without the intercepts.
        slope, residuals, times, variance = _line(batch)
        if batch.weights is not None:
            gain = batch.mean(batch.centered(times) ** 2) / variance
            residuals = residuals * relative_weights(batch) * gain
        y = slope * batch.times + residuals
    return [s.slope(batch.times, y)]


def _influence(batch: Batch, estimate: Floats) -> list[Influence]:
    # Weighting the residuals by time gives a noisy variance, which undercovers. So
    # they are unweighted, and scaled up if the ends are noisier than the middle.
    _, residuals, times, variance = _line(batch)
    own, expected = residuals, np.ones((1, 1))
    if batch.sample.runs > 1:
        own = residuals - shared_signal(batch, residuals)
    if batch.weights is not None:
        weights, spread = relative_weights(batch), batch.mean(times**2)
        # Uneven weights alone can make the ends count for more, or for less.
        sizes = weights * noise_scale(batch, own)
        expected, ends = (
            batch.mean((times * e) ** 2) / (spread * batch.mean(e**2))
            for e in (sizes, weights * own)
        )
        residuals, variance = weights * residuals, variance**2 / spread
    else:
        ends = kernels.moments.leverage_ratio(times, own, batch.counts)[:, None]
    ends = np.fmax(ends, expected)
    unit, caution = np.sqrt(ends / variance), np.sqrt(ends / expected)
    return [Influence(residuals, unit, detrended=True, caution=caution)]


def trend(weights: object = None) -> Statistic:
    """The least-squares slope against time, in the unit `per`, with any `weights`."""
    return Statistic(
        "trend",
        value=_value,
        influence=_influence,
        rate=1.5,
        removed_by_detrending=True,
        units="{} {per}-1",
        inputs=with_weights(weights, "time"),
        min_size=2,
    )
