"""Where along the axis each series begins and ends."""

import numpy as np

from tsubsample._typing import Ints
from tsubsample.data.batch import Batch


def ends(batch: Batch) -> Ints:
    """The positions of each series' first observation, and of its last."""
    both = np.array([0 * batch.counts, batch.counts - 1])
    if batch.moved_from is None:
        return both
    return batch.moved_from[np.arange(len(batch)), both]


def span(batch: Batch) -> Ints:
    """The rows from each series' first observation to its last."""
    first, last = ends(batch)
    return last - first + 1
