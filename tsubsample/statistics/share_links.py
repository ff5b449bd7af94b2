"""The links that work with shares of the rows: for events, and for quantiles."""

from dataclasses import dataclass

import numpy as np

from tsubsample._typing import Bools, Floats
from tsubsample.data.batch import Batch
from tsubsample.data.subsamples import whole
from tsubsample.data.weights import WeightedOrder, effective_rows
from tsubsample.statistics.links import Link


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

    def step_to(
        self, batch: Batch, estimate: Floats, value: Floats, side: int
    ) -> Floats:
        gap, share = value - estimate, np.clip(value, 0, 1)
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

    def step_to(
        self, batch: Batch, estimate: Floats, value: Floats, side: int
    ) -> Floats:
        steps = np.arcsin(np.sqrt(self._probability(batch, value, side))) - self._angle
        # Constant data show no error, so any other value is infinitely far away.
        constant = (whole(batch).quantile(0.0) == whole(batch).quantile(1.0))[:, 0]
        away = np.where(value == estimate, side, value - estimate)[:, 0] * np.inf
        return np.where(constant, away, steps)[:, None]

    def runs_out(self, batch: Batch, step: Floats, tail: float) -> Bools:
        angle = self._angle + step
        outside = np.where(step > 0, self.q, 1 - self.q) ** effective_rows(batch)
        return (angle < 0) | (angle > np.pi / 2) | (outside > tail)
