"""Quick measures of serial dependence, for statistics that need one of their own."""

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Floats
from tsubsample.data.batch import Batch
from tsubsample.data.structure import without_cycle


def lag_one(batch: Batch, x: Floats) -> Floats:
    """The correlation of consecutive observations, which is never quite 1."""

    def of(batch: Batch, x: Floats) -> tuple[Floats]:
        r = kernels.moments.lag_one(without_cycle(batch, x), batch.counts)[:, None]
        limit = 1 - 1 / batch.counts[:, None]
        return (np.where(np.isnan(r), 0.0, r).clip(-limit, limit),)

    return batch.once_if_shared(of, x)[0]


def product_inflation(first: Floats, second: Floats) -> Floats:
    """Bartlett's variance factor for the product of two unrelated AR(1) series."""
    return (1 + first * second) / (1 - first * second)
