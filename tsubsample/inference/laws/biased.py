"""Allow for the bias of a function of a field.

The errors of many cells average out, but what their noise does to a square or a product
adds up. A pattern correlation is then further from the truth than its error suggests.
"""

from dataclasses import dataclass

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Floats
from tsubsample.data.batch import Batch
from tsubsample.statistics.links import Link

#: A bias that falls at least as fast as the error is at most so many times the drift.
_BIAS_PER_DRIFT = 1 / (2**0.5 - 1)
#: One that is over this share of the estimate may not have begun to fall that fast.
_MOST_BIAS = 1 / 3


@dataclass(frozen=True, eq=False)
class Biased(Link):
    """Another link, with a longer reach on the side that a bias has left behind."""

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

    def step_to(
        self, batch: Batch, estimate: Floats, value: Floats, side: int
    ) -> Floats:
        step = self.inner.step_to(batch, estimate, value, side)
        square = step**2 - self._reach(batch, estimate, step) ** 2
        return np.sign(step) * np.sqrt(np.maximum(square, 0))


def allowing(
    batch: Batch, link: Link, estimate: Floats, drift: Floats, error: Floats
) -> Link:
    """`link` with room for the bias that any `drift` shows."""
    large = _BIAS_PER_DRIFT * abs(drift) > _MOST_BIAS * abs(estimate)
    batch.note_each(Problem.NOISY_FIELD, large & (abs(drift) > error))
    return Biased(link, drift) if drift.any() else link
