"""Scales on which a statistic's error is near normal.

A link maps a step from the estimate, in the units of the influence series, to a
value of the statistic, and back. Intervals use one direction and tests the other,
which makes them agree.
"""

from dataclasses import dataclass

import numpy as np

from tsubsample._typing import Bools, Floats
from tsubsample.data.batch import Batch
from tsubsample.data.subsamples import whole

#: Its exponential is still far from overflowing.
_LARGEST_LOG = 300


@dataclass(frozen=True)
class Link:
    """The statistic's own scale."""

    #: Whether a small step changes the statistic by that same amount.
    keeps_units = True

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        """The value that lies `step` from the estimate."""
        return estimate + step

    def step_to(
        self, batch: Batch, estimate: Floats, value: Floats, side: int
    ) -> Floats:
        """The smallest (`side` -1) or largest (+1) step that leads to `value`."""
        return value - estimate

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

    def step_to(
        self, batch: Batch, estimate: Floats, value: Floats, side: int
    ) -> Floats:
        change = value - estimate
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

    def step_to(
        self, batch: Batch, estimate: Floats, value: Floats, side: int
    ) -> Floats:
        change, rooms = value - estimate, (estimate - self.lower, estimate - self.upper)
        up, down = (np.log1p(np.maximum(change / room, -1)) for room in rooms)
        slope = 1 / abs(rooms[0]) + 1 / abs(rooms[1])
        return np.where(np.isinf(slope), change, (up - down) / slope)


#: For a variance or a standard deviation, and Fisher's z for a correlation.
LOG, FISHER = Ranged(0.0, np.inf), Ranged(-1.0, 1.0)
