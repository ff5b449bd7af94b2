"""Fit one change at an unknown time: a step in the level, or a bend in a line."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Floats, Ints
from tsubsample.data.batch import Batch, distinct_rows
from tsubsample.data.structure import anomalies, fit_line, imbalance

#: A change leaks into a cycle that is fitted without it, so the two are fitted in turn.
_TURNS = 3


class Change(NamedTuple):
    """The least-squares fit, with a row for each series."""

    #: The first observation of the new regime.
    onset: Ints
    #: What is added to the level or the slope, as a column.
    size: Floats
    #: The step or the bend: as it is, and without what else is fitted.
    pattern: Floats
    regressor: Floats
    #: The coefficient of the `regressor` at unit length, as a column.
    contrast: Floats
    residuals: Floats
    #: The sum of squares that a change at each observation would explain.
    gains: Floats


def without_season(batch: Batch) -> Batch:
    return replace(batch, sample=replace(batch.sample, season=None))


def margins(counts: Ints, trim: float) -> Ints:
    """The fewest observations in a regime."""
    return (trim * counts + 1e-9).astype(np.int64)


def regressed(batch: Batch, x: Floats, on: Floats) -> tuple[Floats, Floats, Floats]:
    """The slope of `x` `on` a regressor, the residuals, and the variance of `on`."""
    slope, residuals, variance = kernels.moments.fit_line(on, x, batch.counts)
    return slope[:, None], residuals, variance[:, None]


def _step(x: Floats, onset: Ints) -> Floats:
    return (np.arange(x.shape[1]) >= onset[:, None]).astype(float)


def fit_change(batch: Batch, x: Floats, trim: float, bends: bool = False) -> Change:
    """The step, or the bend, that fits `x` best beside any cycle."""

    def unexplained(of: Batch, z: Floats) -> Floats:
        return fit_line(of, z).residuals if bends else anomalies(of, z)

    times = distinct_rows(batch.times) if bends else None
    searched = left = unexplained(batch, x)
    for turn in reversed(range(_TURNS if batch.season else 1)):
        gains, onset = kernels.changes.gains(
            searched, times, batch.counts, margins(batch.counts, trim)
        )
        if bends:
            knots = np.take_along_axis(batch.times, onset[:, None], axis=1)
            pattern = np.maximum(batch.times - knots, 0)
        else:
            pattern = _step(x, onset)
        # Where only a mean is fitted besides, the kernel removes it.
        regressor = unexplained(batch, pattern) if bends or batch.season else pattern
        size, residuals, variance = regressed(batch, left, regressor)
        if turn:
            searched = unexplained(without_season(batch), residuals + size * pattern)
    contrast = size * np.sqrt(variance * batch.counts[:, None])
    return Change(onset, size, pattern, regressor, contrast, residuals, gains)


def fit_scale_change(batch: Batch, sizes: Floats, trim: float) -> Change:
    """The likeliest step in a factor of `sizes`, with residuals relative to the fit."""
    usual = sizes - anomalies(batch, sizes)
    x = np.where(usual <= 0, 1.0, sizes / usual)
    gains, onset = kernels.changes.scale_gains(
        x, batch.counts, margins(batch.counts, trim)
    )
    pattern = _step(x, onset)
    size, residuals, variance = regressed(batch, x, pattern)
    residuals = np.where(x - residuals <= 0, 0.0, residuals / (x - residuals))
    contrast = size * np.sqrt(variance * batch.counts[:, None])
    return Change(onset, size, pattern, pattern, contrast, residuals, gains)


def levelled(batch: Batch, step: Change) -> Floats:
    """The data without the cycle that was fitted beside their `step`."""
    if batch.season is None:
        return batch.values
    return levels(batch, step)[0] + step.size * step.pattern + step.residuals


def levels(batch: Batch, step: Change) -> tuple[Floats, Floats]:
    """The means before and after a `step` in the data, as columns."""
    share = 1 - step.onset / batch.counts
    before = batch.mean(batch.values) - step.size * share[:, None]
    if batch.season is not None:
        before -= imbalance(batch, batch.values - step.size * step.pattern)[:, None]
    return before, before + step.size


def slopes(batch: Batch, bend: Change) -> tuple[Floats, Floats]:
    """The slopes before and after a `bend` in the data, as columns."""
    before = fit_line(batch, batch.values - bend.size * bend.pattern).slope
    return before, before + bend.size
