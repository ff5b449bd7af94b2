"""The least-squares trend."""

import numpy as np

from tsubsample._typing import Floats
from tsubsample.data.batch import Batch
from tsubsample.data.structure import Line, fit_line
from tsubsample.data.subsamples import Subsamples, Whole
from tsubsample.data.weights import relative_weights
from tsubsample.statistics.coefficients import along_curve
from tsubsample.statistics.record import Influence, Statistic
from tsubsample.statistics.weighting import with_weights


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
    _, residuals, times, variance = _line(batch)
    series, ends, caution = along_curve(batch, residuals, times)
    spread = variance if batch.weights is None else batch.mean(times**2)
    unit = ends * np.sqrt(spread) / variance
    return [Influence(series, unit, detrended=True, caution=caution)]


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
