"""The least-squares trend."""

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Floats
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.record import Influence, Statistic
from tsubsample.statistics.structure import Line, fit_line
from tsubsample.statistics.subsamples import Subsamples, Whole


def _line(batch: Batch) -> Line:
    return batch.remembered("line", lambda: fit_line(batch, batch.values))


def trend() -> Statistic:
    """The least-squares slope against time, in the unit `per`."""

    def value(s: Subsamples) -> list[Floats]:
        batch, y = s.batch, s.batch.values
        if isinstance(s, Whole):
            return [_line(batch).slope]
        if batch.season is not None:
            # Levelling the fitted intercepts leaves the slope as it is.
            y = _line(batch).slope * batch.times + _line(batch).residuals
        return [s.slope(batch.times, y)]

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        # Weighting the residuals by time gives a noisy variance, which undercovers. So
        # they are unweighted, and scaled up if the ends are noisier than the middle.
        _, residuals, times, spread = _line(batch)
        ends = kernels.moments.leverage_ratio(times, residuals, batch.counts)[:, None]
        ends = np.fmax(ends, 1)
        unit = np.sqrt(ends / spread)
        return [Influence(residuals, unit, detrended=True, caution=np.sqrt(ends))]

    return Statistic(
        "trend",
        value=value,
        influence=influence,
        rate=1.5,
        removed_by_detrending=True,
        units="{} {per}-1",
        inputs=("time",),
        min_size=2,
    )
