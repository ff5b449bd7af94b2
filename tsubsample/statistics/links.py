"""Scales on which a statistic's error is near normal.

A link maps a step from the estimate, in the units of the influence series, to a
value of the statistic, and back. Intervals use one direction and tests the other,
which makes them agree.
"""

from dataclasses import dataclass

import numpy as np

from tsubsample._typing import Bools, Floats
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.subsamples import whole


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


class Log(Link):
    """The logarithm, for a variance or a standard deviation."""

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        return np.where(estimate > 0, estimate * np.exp(step / estimate), estimate)

    def step_to(
        self, batch: Batch, estimate: Floats, value: Floats, side: int
    ) -> Floats:
        ratio = np.maximum(value, 0) / estimate
        return np.where(estimate > 0, estimate * np.log(ratio), value - estimate)


@dataclass(frozen=True)
class FromTheMean(Link):
    """The log of the distance from the mean, for a statistic far out on one `side`."""

    side: int

    def _gap(self, batch: Batch, estimate: Floats) -> Floats:
        """The signed distance, of at least a standard deviation."""
        x = batch.values
        mean, deviation = batch.remembered(
            "mean and deviation",
            lambda: (batch.mean(x), np.sqrt(whole(batch).covariance(x, x))),
        )
        return self.side * np.maximum(self.side * (estimate - mean), deviation)

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        gap = self._gap(batch, estimate)
        return estimate + np.where(gap == 0, step, gap * np.expm1(step / gap))

    def step_to(
        self, batch: Batch, estimate: Floats, value: Floats, side: int
    ) -> Floats:
        gap, change = self._gap(batch, estimate), value - estimate
        return np.where(gap == 0, change, gap * np.log1p(np.maximum(change / gap, -1)))


class Fisher(Link):
    """Fisher's z, for a correlation."""

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        slope = 1 - estimate**2
        return np.where(
            slope > 0, np.tanh(np.arctanh(estimate) + step / slope), estimate
        )

    def step_to(
        self, batch: Batch, estimate: Floats, value: Floats, side: int
    ) -> Floats:
        slope = 1 - estimate**2
        change = np.arctanh(np.clip(value, -1, 1)) - np.arctanh(estimate)
        return np.where(slope > 0, slope * change, value - estimate)


@dataclass(frozen=True, eq=False)
class Score(Link):
    """Wilson's score with a continuity correction, for a share of events."""

    #: The series that it applies to; the others keep their own scale.
    events: Bools

    @staticmethod
    def deviation(batch: Batch, estimate: Floats) -> Floats:
        """That of one observation, if there was at least half an event of each kind."""
        half = 0.5 / batch.counts[:, None]
        share = np.clip(estimate, half, 1 - half)
        return np.sqrt(share * (1 - share))

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        share = np.clip(estimate + np.sign(step) * 0.5 / batch.counts[:, None], 0, 1)
        z = step / self.deviation(batch, estimate)
        bound = share + z * z / 2 + z * np.sqrt(share * (1 - share) + z * z / 4)
        bound = np.where(share == (step > 0), share, bound / (1 + z * z))
        return np.where(self.events, bound, estimate + step)

    def step_to(
        self, batch: Batch, estimate: Floats, value: Floats, side: int
    ) -> Floats:
        gap, share = value - estimate, np.clip(value, 0, 1)
        beyond = np.maximum(abs(gap) - 0.5 / batch.counts[:, None], 0)
        z = np.where(
            beyond > 0, np.sign(gap) * beyond / np.sqrt(share * (1 - share)), 0
        )
        return np.where(self.events, z * self.deviation(batch, estimate), gap)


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
        return np.where(
            np.isnan(step), np.nan, whole(batch).quantile(np.sin(angle) ** 2)
        )

    def step_to(
        self, batch: Batch, estimate: Floats, value: Floats, side: int
    ) -> Floats:
        x, last = batch.values, batch.counts - 1
        under, over = x < value, x > value
        below = np.max(x, axis=1, where=under, initial=-np.inf)
        above = np.min(x, axis=1, where=over, initial=np.inf)
        first_tie, last_tie = under.sum(axis=1), last - over.sum(axis=1)
        between = last_tie + (value[:, 0] - below) / (above - below)
        tied = first_tie if side < 0 else last_tie
        rank = np.where(first_tie <= last_tie, tied, between)
        rank = np.where(last_tie < 0, 0, np.where(first_tie > last, last, rank))
        steps: Floats = np.arcsin(np.sqrt(rank / last)) - self._angle
        # Constant data show no error, so any other value is infinitely far away.
        constant = (whole(batch).quantile(0.0) == whole(batch).quantile(1.0))[:, 0]
        away = np.where(value == estimate, side, value - estimate)[:, 0] * np.inf
        return np.where(constant, away, steps)[:, None]

    def runs_out(self, batch: Batch, step: Floats, tail: float) -> Bools:
        angle = self._angle + step
        outside = np.where(step > 0, self.q, 1 - self.q) ** batch.counts[:, None]
        return (angle < 0) | (angle > np.pi / 2) | (outside > tail)
