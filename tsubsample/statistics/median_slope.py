"""The Theil-Sen slope, with Mann and Kendall's test."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints, Pair
from tsubsample._work import in_pieces
from tsubsample.data.batch import Batch
from tsubsample.data.measures import rounding_step
from tsubsample.data.structure import anomalies
from tsubsample.data.subsamples import Resamples, Subsamples, Whole, whole
from .correlation import Ordering
from .links import Link
from .record import Influence, Statistic
from .regression import slope_in_time

#: The share of the slopes at each end that lies beyond the reach of Kendall's S.
_OUTER_SLOPES = 0.2
#: With this share of the values tied, enough slopes are 0 to hold the median there.
_MOSTLY_TIED = 0.4


class _Points(NamedTuple):
    """Each row's points by phase, time and value, as the kernels need them."""

    times: Floats
    values: Floats
    phases: Ints
    counts: Ints

    @classmethod
    def of(
        cls, times: Floats, values: Floats, counts: Ints, phases: Ints | None = None
    ) -> "_Points":
        in_order = phases is None and not (times[:, 1:] <= times[:, :-1]).any()
        phases = np.zeros(values.shape, np.int64) if phases is None else phases
        if in_order:
            return cls(times, values, phases, counts)
        order = np.lexsort((values, times, phases))
        rows = np.arange(len(order))[:, None], order
        return cls(times[rows], values[rows], phases[rows], counts)

    @classmethod
    def of_batch(cls, batch: Batch) -> "_Points":
        points = batch.times, batch.values, batch.counts
        return batch.remembered("points", lambda: cls.of(*points, batch.phases))

    @property
    def pairs(self) -> Ints:
        return kernels.slopes.pair_counts(self.times, self.phases, self.counts)

    def slope(self, ranks: Floats) -> Floats:
        def piece(start: int, stop: int) -> Floats:
            arrays: list[Any] = [array[start:stop] for array in (*self, ranks)]
            return kernels.slopes.ranked_slopes(*arrays)

        return np.concatenate(in_pieces(piece, len(ranks), 200 * self.times.shape[1]))

    def median(self) -> Floats:
        return self.slope((self.pairs - 1) / 2)


@dataclass(frozen=True, eq=False)
class _ScoreScale:
    """Kendall's S about a line, which falls by 2 at each slope that the line passes.

    S has a limit, which a steep or persistent series soon reaches. So among the outer
    slopes the scale carries on in a straight line, and every step has a finite bound.
    """

    points: _Points
    median: Floats

    def _rise(self, step: Floats) -> Floats:
        """The slope's change for each step on the straight part; NaN off it."""
        last = self.points.pairs[:, None] - 1.0
        outside = np.floor(_OUTER_SLOPES * last)
        knee, ranks = last - 2 * outside, np.where(step < 0, outside, last - outside)
        if not (past := abs(step) >= knee).any():
            return np.full(step.shape, np.nan)
        edge = self.points.slope(np.where(past, ranks, np.nan)[:, 0])[:, None]
        # Among ties that reach so far, there is no scale to carry on.
        return np.where(edge == self.median, np.nan, abs(edge - self.median) / knee)

    def value_at(self, step: Floats) -> Floats:
        last = self.points.pairs - 1.0
        outside = np.maximum(np.floor((last - abs(step[:, 0])) / 2), 0)
        ranks = np.where(step[:, 0] < 0, outside, last - outside)
        rise, inner = self._rise(step), self.points.slope(ranks)[:, None]
        return np.where(np.isnan(rise), inner, self.median + rise * step)

    def step_to(self, to: Floats) -> Floats:
        score = kernels.slopes.kendall_scores(*self.points, to[:, 0])[:, None]
        step = -np.sign(score) * np.maximum(abs(score) - 1, 0)
        rise = self._rise(step)
        return np.where(np.isnan(rise), step, (to - self.median) / rise)


def _unrounded(batch: Batch, estimate: Floats) -> tuple[_ScoreScale, Floats | float]:
    """The scale of S with any coarse rounding undone, and the steps to add on it.

    Rounding piles slopes up at 0, so that no small trend could be told from another.
    So values are spread evenly over their rounding step, and S at a slope of 0 is then
    shifted back to the value that Mann and Kendall's test has.
    """

    def make() -> tuple[_ScoreScale, Floats | float]:
        plain = _ScoreScale(_Points.of_batch(batch), estimate)
        step = rounding_step(batch)
        if not step.any():
            return plain, 0.0
        # A fixed seed: the spreading is part of the method.
        within = np.random.default_rng(0).random(batch.values.shape[1]) - 0.5
        values = batch.values + step * within
        points = _Points.of(batch.times, values, batch.counts, batch.phases)
        spread, zero = _ScoreScale(points, points.median()[:, None]), 0 * step
        return spread, spread.step_to(zero) - plain.step_to(zero)

    return batch.remembered("unrounded", make)


class _Kendall(Link):
    """Steps of Kendall's S."""

    keeps_units = False

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        scale, shift = _unrounded(batch, estimate)
        bound = scale.value_at(step + shift)
        if not (bound == 0).any():
            return bound
        # Tied values put many slopes at 0, so the test may reject that very bound.
        away = self.step_to(batch, estimate, 0 * bound, 1)
        rejected = (bound == 0) & (abs(away) > abs(step))
        return np.where(rejected, -np.sign(away) * np.finfo(float).tiny, bound)

    def step_to(self, batch: Batch, estimate: Floats, to: Floats, side: int) -> Floats:
        scale, shift = _unrounded(batch, estimate)
        key = "steps", to.tobytes()
        return batch.remembered(key, lambda: scale.step_to(to) - shift)


def _median_slope(counts: Ints, times: Floats, values: Floats) -> list[Floats]:
    return [_Points.of(times, values, counts).median()]


def _above(batch: Batch, x: Floats) -> Floats:
    """How many values of its phase lie above each, counting half of its ties."""
    return Ordering(x, batch.counts, batch.phases).sums_above(np.ones(x.shape))


def _time_weights(batch: Batch, times: Floats) -> Pair:
    """The size of each row's phase, and the root mean square of its times' scores."""
    peers = 2 * _above(batch, 0 * times)
    return peers, np.sqrt(batch.mean((peers - 2 * _above(batch, times)) ** 2))


def theil_sen() -> Statistic:
    """The median slope between pairs of rows, in the unit `per`.

    With a season, only pairs of one phase count. Its test is Mann and Kendall's,
    allowing for dependence.
    """

    def value(s: Subsamples) -> list[Floats]:
        batch = s.batch
        if isinstance(s, Whole):
            return [_Points.of_batch(batch).median()[:, None]]
        if batch.season is None and not isinstance(s, Resamples):
            return s.each(_median_slope, batch.times, batch.values)
        slope = value(whole(batch))[0]
        residuals = anomalies(batch, batch.values - slope * batch.times)
        # Resampled residuals stand at the first times of the data.
        return [slope + s.each(_median_slope, residuals, in_place=batch.times)[0]]

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        if (estimate == 0).any():
            tied = batch.mean(1.0 * (batch.values == whole(batch).quantile(0.5)))
            mostly = (tied > _MOSTLY_TIED) & (tied < 1)
            batch.note(Problem.TIED_SLOPES, (estimate == 0) & mostly)
        residuals = batch.values - estimate * batch.times
        # The pair that sets the slope ties, but for rounding.
        scale = np.fmax.reduce(abs(batch.values), axis=1, keepdims=True)
        residuals = np.round(residuals / np.where(scale > 0, scale, 1), 13)
        # S is about the sum of the residuals' rank scores times those of the times.
        peers, weights = batch.once_if_shared(_time_weights, batch.times)
        series = (peers - 2 * _above(batch, residuals)) / peers
        return [Influence(series, batch.counts[:, None] * weights, detrended=True)]

    slope = slope_in_time("theil_sen", value, influence, inputs=("time",))
    return replace(slope, link=_Kendall(), robust=True)
