"""Ellipsoids and Wald tests, from the long-run correlation of the estimates."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.batch import Batch
from ..options import Options
from .roots import RootLaw, Roots
from .student import f_quantile, f_tail

#: A test of many estimates is doubtful with fewer vectors than this for each.
_FEWEST_VECTORS_EACH = 1.5
#: A direction with less of the variance than this has none but for rounding.
_FLAT = 1e-12


class Correlation(NamedTuple):
    """How the errors of some estimates go together, by group and component."""

    matrix: Floats
    #: The size of each error, as the same data show it.
    spread: Floats
    #: How many independent vectors are behind both.
    vectors: Floats


def correlation(
    errors: Floats, active: Bools, centre: bool = True
) -> tuple[Floats, Floats]:
    """That of errors by group, component and subsample, and their spread.

    Idle components stand alone.
    """
    known = np.isfinite(np.where(active[..., None], errors, 0)).all(1, keepdims=True)
    known = known & active[..., None]
    x, count = np.where(known, errors, 0.0), known.sum(axis=-1, keepdims=True)
    x = np.where(known, x - centre * x.sum(axis=-1, keepdims=True) / count, 0.0)
    length = np.hypot.reduce(x, axis=-1, keepdims=True)
    x = np.nan_to_num(x / length)
    matrix = x @ x.swapaxes(1, 2)
    np.einsum("gii->gi", matrix)[:] = 1
    return matrix, (length / np.sqrt(count))[..., 0]


def whitening(matrix: Floats) -> tuple[Floats, Ints]:
    """What makes errors so correlated independent, and how many are redundant.

    Of all such maps, it keeps each result closest to its own component.
    """
    values, vectors = np.linalg.eigh(matrix)
    inverse = np.where(values < _FLAT, 0.0, values**-0.5)
    redundant = (values < _FLAT).sum(axis=1, keepdims=True)
    return (vectors * inverse[:, None]) @ vectors.swapaxes(1, 2), redundant


def overfit_seen(vectors: Floats, rank: Ints, degrees: Floats) -> Floats:
    """The factor by which an axis's variance already corrects for overfitting.

    The axes were fitted to the `vectors`, so they vary too little in those, and
    Hotelling's law corrects for that. A variance with more `degrees` of freedom than
    there are vectors rests partly on other data, and that part needs no correction.
    """
    fresh = np.fmax(1 - vectors / degrees, 0)
    return 1 + fresh * (vectors / np.fmax(vectors - rank + 1, 1) - 1)


@dataclass(frozen=True, eq=False)
class WaldLaw(RootLaw):
    """A Mahalanobis distance whose square has Hotelling's law."""

    rank: Ints = field(kw_only=True)
    degrees: Floats = field(kw_only=True)
    #: Past the 5% point, the tail has at most these degrees of freedom, as t's has.
    far_degrees: Floats = field(kw_only=True)
    #: How many independent vectors the correlation comes from.
    vectors: Floats = field(kw_only=True)

    @property
    def _multiple(self) -> Floats:
        # The inverse of an estimated matrix is too large, the more so the larger it is.
        return self.rank * self.vectors / self._spare

    @property
    def _spare(self) -> Floats:
        return np.where(self.vectors >= self.rank, self.vectors - self.rank + 1, np.nan)

    @property
    def denominator_degrees(self) -> Floats:
        return np.minimum(self.degrees, self._spare)

    @property
    def _near_and_far(self) -> tuple[Floats, Floats]:
        near = self.denominator_degrees
        return near, np.minimum(near, self.far_degrees)

    def bounds(self) -> tuple[Floats, Floats]:
        point = f_quantile(self.rank, *self._near_and_far, self.options.alpha)
        return -np.sqrt(self._multiple * point), np.full(point.shape, np.inf)

    def pvalue(self, null: Floats) -> Floats:
        return f_tail(self.rank, *self._near_and_far, null**2 / self._multiple)


def mean_degrees(degrees: Floats, active: Bools) -> Floats:
    """The harmonic mean of the `active` components' degrees of freedom."""
    inverse = np.where(active, 1 / degrees, 0).sum(axis=1, keepdims=True)
    return active.sum(axis=1, keepdims=True) / inverse


def hotelling(
    batch: Batch,
    options: Options,
    count: Ints,
    redundant: Ints,
    degrees: Sequence[Floats],
    vectors: Floats,
) -> WaldLaw:
    """The law of the distance of `count` estimates, noting where they are too many.

    `degrees` holds those of the near tail and the far one.
    """
    batch.note(Problem.MANY_COMPONENTS, _FEWEST_VECTORS_EACH * count > vectors, count)
    origin, (near, far) = np.zeros((len(batch), 1)), degrees
    law = batch, options, origin, Roots(origin[..., None], origin, origin + 1, False)
    # With too few vectors, components only look redundant.
    rank = np.where(count < vectors, count - redundant, count + 1)
    return WaldLaw(*law, rank=rank, degrees=near, far_degrees=far, vectors=vectors)
