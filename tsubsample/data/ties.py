"""How tied the values of a series are."""

import numpy as np

from tsubsample._typing import Bools, Floats
from tsubsample.data.batch import Batch

#: Ties are heavy if this share of the values repeat another.
_HEAVY = 0.1


def _gaps(batch: Batch) -> Floats:
    return np.diff(np.sort(batch.values, axis=1), axis=1)


def has_heavy_ties(batch: Batch) -> Bools:
    """Whether many values are tied but not all, as a column."""
    repeats = (_gaps(batch) == 0).sum(axis=1, keepdims=True)
    counts = batch.counts[:, None]
    return (repeats > _HEAVY * counts) & (repeats < counts - 1)


def rounding_step(batch: Batch) -> Floats:
    """The step that each series is rounded to, as a column; 0 unless that is coarse.

    It is coarse if the range holds under half as many steps as there are values.
    """
    gaps = _gaps(batch)
    step = np.min(gaps, axis=1, where=gaps > 0, initial=np.inf, keepdims=True)
    steps = np.nansum(gaps, axis=1, keepdims=True) / step
    return np.where((steps > 0) & (steps < batch.counts[:, None] / 2), step, 0.0)
