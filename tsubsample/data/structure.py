"""Fit the structure that a series is known to have.

That is seasonal cycles, a line, the levels of runs and the signal that runs share.
Every statistic and diagnostic gets its residuals here, so that all see the same ones.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._typing import Bools, Floats, Ints, Pair
from .batch import Batch, Inputs, distinct_rows, each_input
from .clock import Cycle

#: The parameters of a line. The usual estimates lose nothing that matters to them.
_LINE = 2
#: Runs are compared on their sums over so many stretches, for slow and fast signals.
#: A signal is taken to be shared if chance would give it less often than `_CHANCE`.
_STRETCHES, _CHANCE = (6, 24), 0.005
#: With gaps, the levels of runs and their signal are fitted in turn so many times.
_ALTERNATIONS = 12


class Line(NamedTuple):
    """A least-squares line, with an intercept for each phase and each run."""

    slope: Floats
    residuals: Floats
    #: The times less those intercepts; one row if all series share them.
    times: Floats
    time_variance: Floats


def parameters(batch: Batch) -> Ints:
    """The degrees of freedom that each series loses to its levels and its line."""
    return batch.cycle + batch.sample.runs


def _less_means(
    batch: Batch, x: Floats, labels: Ints, count: int, weights: Floats | None
) -> Pair:
    """`x` less the mean of the rows with its label, and those means."""

    def means_of(z: Floats) -> Pair:
        return kernels.gaps.phase_means(z, labels, batch.counts, count)

    means, members = means_of(x)
    if weights is not None:
        x_less = kernels.gaps.less_phase_means(x, labels, batch.counts, means)
        means += np.nan_to_num(means_of(weights * x_less)[0] / means_of(weights)[0])
    rest = kernels.gaps.less_phase_means(x, labels, batch.counts, means)
    return rest, np.where(members > 0, means, np.nan)


def _mean(batch: Batch, x: Floats, weights: Floats | None) -> Floats:
    if weights is None:
        return batch.mean(x)
    return batch.mean(weights * x) / batch.mean(weights)


def anomalies(batch: Batch, x: Floats, weights: Floats | None = None) -> Floats:
    """`x` less the mean of its phase of each cycle, or of its row."""
    if batch.season is None:
        x = batch.centered(x)
        return x if weights is None else x - _mean(batch, x, weights)
    # The shortest first, so that a partial one does not leak into the longer.
    for cycle, phases in reversed(batch.cycles):
        x, means = _less_means(batch, x, phases, cycle.count, weights)
        if cycle.offsets is not None:
            x -= _drift(batch, cycle, phases, means)
    return x


def _drift(batch: Batch, cycle: Cycle, phases: Ints, means: Floats) -> Floats:
    """The change of the cycle within each phase, from its neighbours' `means`."""
    offsets = np.broadcast_to(batch.at_steps(cycle.offsets), batch.values.shape)
    usual, _ = kernels.gaps.phase_means(offsets, phases, batch.counts, cycle.count)
    slopes = np.nan_to_num(np.roll(means, -1, axis=1) - np.roll(means, 1, axis=1)) / 2
    within = kernels.gaps.less_phase_means(offsets, phases, batch.counts, usual)
    return np.take_along_axis(slopes, phases, axis=1) * within


def without_cycle(batch: Batch, x: Floats, weights: Floats | None = None) -> Floats:
    """`x` with the mean of each phase of the season moved to the overall mean."""
    if batch.season is None:
        return x
    levelled = anomalies(batch, x, weights)
    levelled += _mean(batch, x, weights)
    return levelled


def _less_intercepts(batch: Batch, x: Floats, weights: Floats | None) -> Floats:
    """`x` less the level of its phase and of its run."""
    runs = batch.sample.runs
    if runs == 1:
        return anomalies(batch, x, weights)
    x, _ = _less_means(batch, x, batch.run_numbers, runs, weights)
    x = anomalies(batch, x, weights)
    # Where gaps are uneven, removing the cycle shifts the runs again.
    return _less_means(batch, x, batch.run_numbers, runs, weights)[0]


def centered_times(batch: Batch) -> Floats:
    """The times that a line is fitted on; the row numbers if there are none."""
    times = batch.steps.astype(float) if batch.sample.times is None else batch.times
    if batch.weights is not None:
        return _less_intercepts(batch, times, batch.weights)
    return batch.once_if_shared(lambda b, t: (_less_intercepts(b, t, None),), times)[0]


def fit_line(batch: Batch, x: Floats) -> Line:
    """Fit `x` against time, with the batch's weights if it has any."""
    weights, plain = batch.weights, batch.season is None and batch.sample.runs == 1
    if plain and weights is None and batch.sample.times is not None:
        times = distinct_rows(batch.times)  # The kernel centres both.
    else:
        times = distinct_rows(centered_times(batch))
        x = _less_intercepts(batch, x, weights)
    slope, residuals, variance = kernels.moments.fit_line(x, times, batch.counts)
    if weights is None:
        return Line(slope[:, None], residuals, times, variance[:, None])
    residuals -= _mean(batch, residuals, weights)
    tilt = batch.mean(weights * times * residuals) / batch.mean(weights * times**2)
    variance = _mean(batch, times**2, weights)
    return Line(slope[:, None] + tilt, residuals - tilt * times, times, variance)


def restoring_factor(batch: Batch) -> Floats:
    """What gives residuals back the spread that the fitted means took, as a column.

    With m years for each mean of a cycle, it is about the root of m / (m - 1).
    """
    n = batch.counts
    fitted = _LINE if batch.fitted is None else batch.fitted
    return np.sqrt((n - _LINE) / np.maximum(n - fitted, 1)).clip(1)[:, None]


def detrended(batch: Batch) -> Batch:
    """The batch with a line and any cycle removed from the data and from `x`."""
    batch = replace(batch, fitted=parameters(batch))

    def residuals(rows: Batch, x: Floats) -> tuple[Floats]:
        return (fit_line(rows, x).residuals * restoring_factor(rows),)

    def of_input(x: Floats) -> Floats:
        if batch.weights is None:
            return batch.once_if_shared(residuals, x)[0]
        return residuals(batch, x)[0]

    others: Inputs = {k: v for k, v in batch.inputs.items() if k != "weights"}
    inputs = batch.inputs | each_input(of_input, others)
    return replace(batch, values=residuals(batch, batch.values)[0], inputs=inputs)


def _is_shared(signal: Floats, own: Floats, members: Ints) -> Bools:
    """Whether the runs' mean varies more than their `own` parts explain: an F test."""
    found, length = np.zeros(len(signal), bool), signal.shape[-1]
    others = (members.sum(axis=(1, 2)) / (members > 0).sum(axis=(1, 2))) - 1
    for count in np.minimum(_STRETCHES, length):
        starts = np.arange(count) * length // count
        sums = (np.add.reduceat(x, starts, -1) for x in (signal * members**0.5, own))
        between, within = ((x**2).sum(axis=(1, 2)) for x in sums)
        ratio = between * others / within
        found |= scipy.special.fdtrc(count - 1, (count - 1) * others, ratio) < _CHANCE
    return found


def shared_signal(batch: Batch, x: Floats) -> Floats:
    """What the runs of `x` have in common at each time, as under one forcing.

    It is 0 for a series in which that is no more than chance.
    """
    runs = batch.by_run(x)
    present = ~np.isnan(runs)
    present &= present.sum(axis=1, keepdims=True) > 1
    runs, members = np.where(present, runs, 0.0), present.sum(axis=1, keepdims=True)

    def mean(z: Floats, axis: int) -> Floats:
        counts = np.maximum(present.sum(axis=axis, keepdims=True), 1)
        return (z * present).sum(axis=axis, keepdims=True) / counts

    signal = np.zeros(members.shape)
    for _ in range(1 if present.all() else _ALTERNATIONS):
        levels = mean(runs - signal, 2)
        signal = mean(runs - levels, 1)
    own = (runs - levels - signal) * present
    signal *= _is_shared(signal, own, members)[:, None, None]
    return batch.packed(np.tile(signal[:, 0], batch.sample.runs))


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
