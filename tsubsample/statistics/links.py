"""Scales on which a statistic's error is near normal.

A link maps a step from the estimate, in the units of the influence series, to a
value of the statistic, and back. Intervals use one direction and tests the other,
which makes them agree.
"""

from dataclasses import dataclass

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats
from tsubsample.data.batch import Batch
from tsubsample.data.subsamples import whole
from tsubsample.data.weights import WeightedOrder, effective_rows

#: Its exponential is still far from overflowing.
_LARGEST_LOG = 300
#: A bias that falls at least as fast as the error is at most so many times the drift.
_BIAS_PER_DRIFT = 1 / (2**0.5 - 1)
#: One that is over this share of the estimate may not have begun to fall that fast.
_MOST_BIAS = 1 / 3


@dataclass(frozen=True)
class Link:
    """The statistic's own scale."""

    #: Whether a small step changes the statistic by that same amount.
    keeps_units = True

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        """The value that lies `step` from the estimate."""
        return estimate + step

    def step_to(self, batch: Batch, estimate: Floats, to: Floats, side: int) -> Floats:
        """The smallest (`side` -1) or largest (+1) step that leads `to` a value."""
        return to - estimate

    def runs_out(self, batch: Batch, step: Floats, tail: float) -> Bools:
        """Whether a bound `step` away, with probability `tail`, is past the data."""
        return np.zeros(step.shape, bool)


class ShiftedLog(Link):
    """A logarithm about any origin, for an error that grows with the estimate."""

    def bend(self, batch: Batch, estimate: Floats, upwards: Bools) -> Floats:
        """The relative growth of the error for each unit of the estimate, or 0."""
        raise NotImplementedError

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        bend = self.bend(batch, estimate, step > 0)
        return estimate + np.where(bend == 0, step, np.expm1(bend * step) / bend)

    def step_to(self, batch: Batch, estimate: Floats, to: Floats, side: int) -> Floats:
        change = to - estimate
        bend = self.bend(batch, estimate, change > 0)
        bent = np.log1p(np.maximum(bend * change, -1)) / bend
        return np.where(bend == 0, change, bent)


@dataclass(frozen=True)
class FromTheMean(ShiftedLog):
    """The log of the distance from the mean, for a statistic far out on one `side`.

    The distance is taken to be at least a standard deviation.
    """

    side: int

    def bend(self, batch: Batch, estimate: Floats, upwards: Bools) -> Floats:
        x, mean = batch.values, batch.mean(batch.values)
        variance = batch.remembered("variance", lambda: whole(batch).covariance(x, x))
        gap = np.maximum(self.side * (estimate - mean), np.sqrt(variance))
        return np.where(gap == 0, 0.0, self.side / gap)


@dataclass(frozen=True)
class Ranged(Link):
    """The log of the distance from a finite end of a range, or the logit of both."""

    lower: float
    upper: float

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        below, above = 1 / (estimate - self.lower), 1 / (self.upper - estimate)
        z = np.clip(step * (below + above), -_LARGEST_LOG, _LARGEST_LOG)
        change = np.expm1(z) / (below + above * np.exp(z))
        return estimate + np.where(np.isinf(below + above), step, change)

    def step_to(self, batch: Batch, estimate: Floats, to: Floats, side: int) -> Floats:
        change, rooms = to - estimate, (estimate - self.lower, estimate - self.upper)
        up, down = (np.log1p(np.maximum(change / room, -1)) for room in rooms)
        slope = 1 / abs(rooms[0]) + 1 / abs(rooms[1])
        return np.where(np.isinf(slope), change, (up - down) / slope)


#: For a variance or a standard deviation, and Fisher's z for a correlation.
LOG, FISHER = Ranged(0.0, np.inf), Ranged(-1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Wilson(Link):
    """Wilson's score with a continuity correction, for a share of events."""

    #: The series that it applies to; the others keep their own scale.
    events: Bools

    @staticmethod
    def deviation(batch: Batch, estimate: Floats) -> Floats:
        """That of one observation, if there was at least half an event of each kind."""
        half = 0.5 / effective_rows(batch)
        share = np.clip(estimate, half, 1 - half)
        return np.sqrt(share * (1 - share))

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        share = np.clip(estimate + np.sign(step) * 0.5 / effective_rows(batch), 0, 1)
        z = step / self.deviation(batch, estimate)
        bound = share + z * z / 2 + z * np.sqrt(share * (1 - share) + z * z / 4)
        bound = np.where(share == (step > 0), share, bound / (1 + z * z))
        return np.where(self.events, bound, estimate + step)

    def step_to(self, batch: Batch, estimate: Floats, to: Floats, side: int) -> Floats:
        gap, share = to - estimate, np.clip(to, 0, 1)
        beyond = np.maximum(abs(gap) - 0.5 / effective_rows(batch), 0)
        z = np.sign(gap) * beyond / np.sqrt(share * (1 - share))
        step = np.where(beyond > 0, z, 0) * self.deviation(batch, estimate)
        return np.where(self.events, step, gap)


def _in_order(batch: Batch) -> WeightedOrder:
    weights = batch.inputs["weights"][0]
    return batch.remembered("order", lambda: WeightedOrder(batch.values, weights))


@dataclass(frozen=True)
class Probability(Link):
    """The arcsine of the root of the share of data below a value, for a quantile.

    Bounds are then order statistics, and no density has to be estimated.
    """

    q: float
    keeps_units = False

    @property
    def _angle(self) -> float:
        return float(np.arcsin(np.sqrt(self.q)))

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        angle = np.clip(self._angle + np.nan_to_num(step[:, 0]), 0, np.pi / 2)
        q = np.sin(angle) ** 2
        if batch.weights is not None:
            return _in_order(batch).quantile(q[:, None]) + 0 * step
        return np.where(np.isnan(step), np.nan, whole(batch).quantile(q))

    @staticmethod
    def _probability(batch: Batch, value: Floats, side: int) -> Floats:
        """The smallest or largest q at which the quantile is `value`."""
        if batch.weights is not None:
            return _in_order(batch).probability(value, side)[:, 0]
        x, last = batch.values, batch.counts - 1
        under, over = x < value, x > value
        below = np.max(x, axis=1, where=under, initial=-np.inf)
        above = np.min(x, axis=1, where=over, initial=np.inf)
        first_tie, last_tie = under.sum(axis=1), last - over.sum(axis=1)
        between = last_tie + (value[:, 0] - below) / (above - below)
        tied = first_tie if side < 0 else last_tie
        rank = np.where(first_tie <= last_tie, tied, between)
        return np.where(last_tie < 0, 0, np.where(first_tie > last, last, rank)) / last

    def step_to(self, batch: Batch, estimate: Floats, to: Floats, side: int) -> Floats:
        steps = np.arcsin(np.sqrt(self._probability(batch, to, side))) - self._angle
        # Constant data show no error, so any other value is infinitely far away.
        constant = (whole(batch).quantile(0.0) == whole(batch).quantile(1.0))[:, 0]
        away = np.where(to == estimate, side, to - estimate)[:, 0] * np.inf
        return np.where(constant, away, steps)[:, None]

    def runs_out(self, batch: Batch, step: Floats, tail: float) -> Bools:
        angle = self._angle + step
        outside = np.where(step > 0, self.q, 1 - self.q) ** effective_rows(batch)
        return (angle < 0) | (angle > np.pi / 2) | (outside > tail)


@dataclass(frozen=True, eq=False)
class Biased(Link):
    """Another link, with a longer reach on the side that a bias has left behind.

    The errors of a field's cells average out, but what their noise does to a square or
    a product adds up, as in a pattern correlation.
    """

    inner: Link
    #: How far halving the data moves the estimate (Quenouille, 1949).
    drift: Floats

    def _reach(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        own = self.inner.step_to(batch, estimate, estimate + self.drift, 1)
        own = np.where(np.isfinite(own), own, self.drift)
        return np.where(own * step < 0, _BIAS_PER_DRIFT * own, 0.0)

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        size = np.hypot(step, self._reach(batch, estimate, step))
        return self.inner.value_at(batch, estimate, np.sign(step) * size)

    def step_to(self, batch: Batch, estimate: Floats, to: Floats, side: int) -> Floats:
        step = self.inner.step_to(batch, estimate, to, side)
        square = step**2 - self._reach(batch, estimate, step) ** 2
        return np.sign(step) * np.sqrt(np.maximum(square, 0))


def allowing(
    batch: Batch, link: Link, estimate: Floats, drift: Floats, error: Floats
) -> Link:
    """`link` with room for the bias that any `drift` shows."""
    large = _BIAS_PER_DRIFT * abs(drift) > _MOST_BIAS * abs(estimate)
    batch.note_each(Problem.NOISY_FIELD, large & (abs(drift) > error))
    return Biased(link, drift) if drift.any() else link
