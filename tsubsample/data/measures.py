"""Quick measures of each series: its persistence, its ties and its cosine parts."""

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._typing import Bools, Floats, Ints
from .batch import Batch
from .structure import without_cycle

#: Ties are heavy if this share of the values repeat another.
_HEAVY = 0.1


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


def cosines(x: Floats) -> Floats:
    """The coefficients on cosines of unit length, along the last axis.

    The first is that of the constant, and the k-th makes k half turns.
    """
    return np.asarray(scipy.fft.dct(x, norm="ortho"))


def slowest(x: Floats, counts: Ints, numbers: Ints) -> Floats:
    """Each series' first `numbers` coefficients after the constant, padded with NaN.

    `x` is by series, component and observation.
    """
    k = np.arange(numbers.max())
    found = np.full((*x.shape[:2], len(k)), np.nan)
    for count in np.unique(counts):
        rows = counts == count
        found[rows, :, : count - 1] = cosines(x[rows, :, :count])[..., 1 : len(k) + 1]
    return np.where(k < numbers[:, None, None], found, np.nan)
