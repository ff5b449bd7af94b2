"""Fit changes at unknown times: steps in the level, or bends in a line."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Bools, Floats, Ints, Pair, Triple
from tsubsample.data.batch import Batch, distinct_rows
from tsubsample.data.structure import anomalies, fit_line, imbalance
from .least_squares import Estimates, least_squares
from .polynomials import dot

#: A change leaks into a cycle that is fitted without it, so the two are fitted in turn.
TURNS = 3
#: What a change must add to twice the log likelihood, over the log of the length. At
#: half of this, over a tenth of AR(1) series without a change are given one.
_PENALTY = 2.8
#: What is under this share of a sum of squares is rounding error.
_ROUNDING = 1e-20
#: A rough search tries so many dates. Bends are tried at this many times root n.
_ROUGH_DATES, _DATES_FOR_BENDS = 16, 3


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
    bends: bool = False


def without_season(batch: Batch) -> Batch:
    return replace(batch, sample=replace(batch.sample, season=None))


def with_times(batch: Batch) -> Batch:
    """The batch with its positions for times, if it has none."""
    if batch.sample.times is not None:
        return batch
    rows = np.arange(batch.values.shape[1], dtype=float)
    return replace(batch, sample=replace(batch.sample, times=rows))


def stretch(batch: Batch, starts: Ints, stops: Ints) -> Batch:
    """These observations of each series, without any season."""
    rows, counts = starts[:, None] + np.arange(batch.values.shape[1]), stops - starts
    rows = np.minimum(rows, stops[:, None] - 1)
    values = kernels.gaps.gather(batch.values, rows, counts)
    places = np.take_along_axis(batch.positions, rows, axis=1)
    plain = without_season(batch)
    return replace(plain, values=values, counts=counts, moved_from=places)


def margins(counts: Ints, trim: Floats | float) -> Ints:
    """The fewest observations in a regime."""
    return (trim * counts + 1e-9).astype(np.int64)


def regressed(batch: Batch, x: Floats, on: Floats) -> Triple:
    """The slope of `x` `on` a regressor, the residuals, and the variance of `on`."""
    slope, residuals, variance = kernels.moments.fit_line(x, on, batch.counts)
    return slope[:, None], residuals, variance[:, None]


def pattern_of(batch: Batch, onset: Ints, bends: bool = False) -> Floats:
    """A step or a bend of size 1."""
    if bends:
        knots = np.take_along_axis(batch.times, onset[:, None], axis=1)
        return np.maximum(batch.times - knots, 0)
    step = np.arange(batch.values.shape[1]) >= onset[:, None]
    return step.astype(float) if batch.moved_from is None else step + 0 * batch.values


def unexplained(batch: Batch, x: Floats, bends: bool) -> Floats:
    """What is left of `x` if nothing changes."""
    return fit_line(batch, x).residuals if bends else anomalies(batch, x)


def fit_change(
    batch: Batch, x: Floats, trim: Floats | float, bends: bool = False
) -> Change:
    """The step, or the bend, that fits `x` best beside any cycle."""
    times = distinct_rows(batch.times) if bends else None
    searched = left = unexplained(batch, x, bends)
    for turn in reversed(range(TURNS if batch.season else 1)):
        ends = margins(batch.counts, trim)
        gains, onset = kernels.changes.gains(searched, times, batch.counts, ends)
        regressor = pattern = pattern_of(batch, onset, bends)
        # Where only a mean is fitted besides, the kernel removes it.
        if bends or batch.season:
            regressor = unexplained(batch, pattern, bends)
        size, residuals, variance = regressed(batch, left, regressor)
        if turn:
            uncycled = residuals + size * pattern
            searched = unexplained(without_season(batch), uncycled, bends)
    contrast = size * np.sqrt(variance * batch.counts[:, None])
    return Change(onset, size, pattern, regressor, contrast, residuals, gains, bends)


def fit_scale_change(batch: Batch, sizes: Floats, trim: float) -> Change:
    """The likeliest step in a factor of `sizes`, with residuals relative to the fit."""
    usual = sizes - anomalies(batch, sizes)
    x = np.where(usual <= 0, 1.0, sizes / usual)
    ends = margins(batch.counts, trim)
    gains, onset = kernels.changes.scale_gains(x, batch.counts, ends)
    pattern = pattern_of(batch, onset)
    size, residuals, variance = regressed(batch, x, pattern)
    residuals = np.where(x - residuals <= 0, 0.0, residuals / (x - residuals))
    contrast = size * np.sqrt(variance * batch.counts[:, None])
    return Change(onset, size, pattern, pattern, contrast, residuals, gains)


def levelled(batch: Batch, step: Change) -> Floats:
    """The data without the cycle that was fitted beside their `step`."""
    if batch.season is None:
        return batch.values
    return levels(batch, step)[0] + step.size * step.pattern + step.residuals


def levels(batch: Batch, step: Change) -> Pair:
    """The means before and after a `step` in the data, as columns."""
    share = 1 - step.onset / batch.counts
    before = batch.mean(batch.values) - step.size * share[:, None]
    if batch.season is not None:
        before -= imbalance(batch, batch.values - step.size * step.pattern)[:, None]
    return before, before + step.size


def slopes(batch: Batch, bend: Change) -> Pair:
    """The slopes before and after a `bend` in the data, as columns."""
    before = fit_line(batch, batch.values - bend.size * bend.pattern).slope
    return before, before + bend.size


class Partitions(NamedTuple):
    """By series and number of changes."""

    #: 0, the first observation of each later regime, and the length.
    edges: Ints
    #: Lower is better.
    scores: Floats
    bends: bool
    #: The fewest observations in a regime.
    shortest: int

    def groups(self, counts: Ints) -> Iterator[tuple[Bools, Ints]]:
        """For each of the `counts` of changes but 0, its series and their edges."""
        for count in np.unique(counts[counts > 0]):
            yield counts == count, self.edges[counts == count, count, : count + 2]


def fit_changes(
    batch: Batch, x: Floats, edges: Ints, bends: bool, others: Sequence[Floats] = ()
) -> Estimates:
    """Regress `x` on these changes, then on any line and `others`, beside any cycle."""
    patterns = [pattern_of(batch, onset, bends) for onset in edges.T[1:-1]]
    columns = [x, *patterns, *([batch.times] if bends else []), *others]
    y, *regressors = (anomalies(batch, z) if batch.season else z for z in columns)
    fit = least_squares(batch, y, regressors)
    return fit._replace(values=fit.values[:, 1:], weights=fit.weights[:, 1:])


def propose(
    batch: Batch, x: Floats, bends: bool, most: int, shortest: int, rough: bool = False
) -> Partitions:
    """Those with up to `most` changes. A `rough` search takes O(n), and makes a check.

    Residuals from too few changes look persistent, so each partition is scored by its
    likelihood with the persistence of the noise fitted too.
    """
    n, searched = batch.counts[:, None], unexplained(batch, x, bends)
    times = distinct_rows(batch.times) if bends else np.zeros((1, x.shape[1]))
    apart = n / _ROUGH_DATES if rough else bends * np.sqrt(n) / _DATES_FOR_BENDS
    strides = np.maximum(apart[:, 0], 1).astype(np.int64)
    for turn in reversed(range(TURNS if batch.season else 1)):
        # A rough search drops changes that earn under half their penalty at first.
        floors = rough * _PENALTY / 2 * np.log(n) * dot(batch, searched, searched) / n
        rows_of = searched, times, batch.counts, strides, floors[:, 0]
        edges, left = kernels.partitions.partitions(*rows_of, most, shortest, bends)
        squares = np.maximum(left[..., 0], _ROUNDING * left[:, :1, 0])
        r = np.clip(left[..., 1] / squares, 0, 1)
        scores = (n - batch.cycle[:, None]) * np.log(squares * (1 - r * r))
        scores += _PENALTY * np.log(n) * np.arange(most + 1)
        scores[np.isnan(scores)] = np.inf
        found = Partitions(edges, scores, bends, shortest)
        for rows, own in found.groups(found.scores.argmin(axis=1)) if turn else ():
            some = batch.select(rows)
            fit = fit_changes(some, x[rows], own, bends)
            uncycled = fit.residuals + sum(
                size[:, None] * pattern_of(some, onset, bends)
                for size, onset in zip(fit.values.T, own.T[1:-1], strict=False)
            )
            searched[rows] = unexplained(without_season(some), uncycled, bends)
    return found
