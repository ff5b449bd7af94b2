"""Fit the structure that a series is known to have: seasonal cycles and a line.

Every statistic and diagnostic gets its residuals here, so that all see the same ones.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Floats, Ints
from tsubsample.statistics.batch import Batch, distinct_rows
from tsubsample.statistics.seasons import Cycle


class Line(NamedTuple):
    """A least-squares line, with an intercept for each phase of any season."""

    slope: Floats
    residuals: Floats
    #: The times without their phases' means; one row if all series share them.
    times: Floats
    time_variance: Floats


def parameters(batch: Batch, *, line: bool) -> Ints:
    """The degrees of freedom that each series loses to its means, and to any line."""
    return batch.cycle + line


def anomalies(batch: Batch, x: Floats) -> Floats:
    """`x` less the mean of its phase of each cycle, or of its row."""
    if batch.season is None:
        return batch.centered(x)
    # The shortest first, so that a partial one does not leak into the longer.
    for cycle, phases in reversed(batch.cycles):
        means, counts = kernels.gaps.phase_means(x, phases, batch.counts, cycle.count)
        x = kernels.gaps.less_phase_means(x, phases, batch.counts, means)
        if cycle.offsets is not None:
            x -= _drift(batch, cycle, phases, np.where(counts > 0, means, np.nan))
    return x


def _drift(batch: Batch, cycle: Cycle, phases: Ints, means: Floats) -> Floats:
    """The change of the cycle within each phase, from its neighbours' `means`."""
    offsets = np.broadcast_to(batch.at_steps(cycle.offsets), batch.values.shape)
    usual, _ = kernels.gaps.phase_means(offsets, phases, batch.counts, cycle.count)
    slopes = np.nan_to_num(np.roll(means, -1, axis=1) - np.roll(means, 1, axis=1)) / 2
    within = kernels.gaps.less_phase_means(offsets, phases, batch.counts, usual)
    return np.take_along_axis(slopes, phases, axis=1) * within


def without_cycle(batch: Batch, x: Floats) -> Floats:
    """`x` with the mean of each phase of the season moved to the overall mean."""
    if batch.season is None:
        return x
    levelled = anomalies(batch, x)
    levelled += batch.mean(x)
    return levelled


def fit_line(batch: Batch, x: Floats) -> Line:
    """Fit `x` against time, or against the row number if there is no clock."""
    times = batch.steps.astype(float) if batch.sample.clock is None else batch.times
    (times,) = batch.once_if_shared(lambda b, t: (without_cycle(b, t),), times)
    times, x = distinct_rows(times), anomalies(batch, x) if batch.season else x
    slope, residuals, variance = kernels.moments.fit_line(times, x, batch.counts)
    return Line(slope[:, None], residuals, times, variance[:, None])


def detrended(batch: Batch) -> Batch:
    """The batch with a line and any cycle removed from the data and from `x`."""

    def residuals(x: Floats) -> Floats:
        return batch.once_if_shared(lambda b, z: (fit_line(b, z).residuals,), x)[0]

    inputs = {
        name: columns if name == "weights" else tuple(map(residuals, columns))
        for name, columns in batch.inputs.items()
    }
    values, fitted = fit_line(batch, batch.values), parameters(batch, line=True)
    return replace(batch, values=values.residuals, inputs=inputs, fitted=fitted)


def imbalance(batch: Batch, x: Floats) -> Floats:
    """The mean of `x` less what it would be with every phase equally observed."""
    if batch.season is None:
        return np.zeros(len(batch))
    (cycle, phases), counts = batch.cycles[0], batch.phase_counts
    due = (counts > 0) * (1.0 if cycle.shares is None else cycle.shares[: cycle.count])
    excess = counts / batch.counts[:, None] - due / due.sum(axis=1, keepdims=True)
    if abs(excess).max() < 1e-12:
        return np.zeros(len(batch))
    means, _ = kernels.gaps.phase_means(x, phases, batch.counts, cycle.count)
    return (excess * (means - batch.mean(x))).sum(axis=1)
