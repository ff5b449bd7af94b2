"""Grids of candidate sizes, and Bickel and Sakov's choice among them.

Each series has its own candidates: a row of `sizes`, of which `valid` marks the
ones in use. The rest are harmless stand-ins that keep the batch rectangular.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from tsubsample import kernels
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.batch import Batch

#: Each candidate is this share of the one before.
_RATIO = 0.75


def whole_seasons(batch: Batch, sizes: Floats | Ints, smallest: int = 1) -> Ints:
    """Round to whole seasons, at least `smallest` observations long."""
    cycle = batch.cycle.reshape(-1, *[1] * (sizes.ndim - 1))
    seasons = np.maximum(np.rint(sizes / cycle), -(-smallest // cycle))
    return seasons.astype(np.int64) * cycle


def from_rows(batch: Batch, rows: ArrayLike, smallest: int = 1) -> Ints:
    """The user's sizes in observations: a season holds only the phases observed.

    `rows` has one size for each series, or a row of candidates for all of them.
    """
    share = batch.cycle / (batch.season or 1)
    if batch.rows_each is not None:
        share = share / batch.rows_each
    sizes = np.asarray(rows) * (share if np.ndim(rows) < 2 else share[:, None])
    sizes = whole_seasons(batch, sizes, smallest)
    # Rounding to whole groups must not make a block of the whole series.
    return sizes if batch.rows_each is None else np.minimum(sizes.T, batch.counts - 1).T


def distinct(sizes: Ints, valid: Bools) -> tuple[Ints, Bools]:
    """Move the first of each run of equal valid sizes to the front of its row."""
    valid = valid.copy()
    valid[:, 1:] &= sizes[:, 1:] != sizes[:, :-1]
    order = np.argsort(~valid, axis=1, kind="stable")[:, : valid.sum(axis=1).max()]
    sizes = np.take_along_axis(sizes, order, axis=1)
    valid = np.take_along_axis(valid, order, axis=1)
    return np.where(valid, sizes, sizes[:, :1]), valid


def geometric_sizes(batch: Batch, low: Floats, high: Floats) -> tuple[Ints, Bools]:
    """Sizes that fall from `high` to `low` by a constant ratio."""
    steps = int(np.log((high / low).max().clip(1)) / -np.log(_RATIO)) + 2
    sizes = np.floor(np.maximum(high, low)[:, None] * _RATIO ** np.arange(steps) + 1e-9)
    valid = sizes >= np.floor(low + 1e-9)[:, None]
    return distinct(whole_seasons(batch, sizes), valid)


def distance(a: Floats, b: Floats) -> Floats:
    """The Kolmogorov distance of two sorted samples, averaged over components."""
    rows = (x.reshape(-1, x.shape[-1]) for x in (a, b))
    by_component = kernels.ecdf.kolmogorov_distance(*rows).reshape(a.shape[:2])
    known = ~np.isnan(by_component)
    return np.where(known, by_component, 0).sum(axis=1) / known.sum(axis=1)


def first_minimum(scores: Floats, valid: Bools) -> Ints:
    """The first valid column with the least score, give or take rounding."""
    scores = np.where(valid & ~np.isnan(scores), scores, np.inf)
    best = (scores <= scores.min(axis=1, keepdims=True) * (1 + 1e-9)) & valid
    return best.argmax(axis=1)


def most_stable(
    samples: Sequence[Floats], valid: Bools, take_smaller: bool = False
) -> Ints:
    """The candidate, of falling sizes, whose distribution is nearest the next one's."""
    if len(samples) == 1:
        return np.zeros(len(valid), np.int64)
    ordered = (np.sort(sample, axis=-1) for sample in samples)
    gaps = np.stack([distance(a, b) for a, b in pairwise(ordered)], axis=1)
    pairs = valid[:, :-1] & valid[:, 1:]
    chosen = first_minimum(gaps, pairs) + take_smaller
    return np.where(pairs.any(axis=1), chosen, valid.argmax(axis=1))
