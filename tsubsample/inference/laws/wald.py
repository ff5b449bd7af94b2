"""The laws of a set's radius: an ellipsoid's, and others widened for few blocks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints, Pair
from tsubsample.data.batch import Batch
from ..options import Options
from .roots import ROUNDING, RootLaw, Roots
from .student import f_quantile, f_tail, t_quantile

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


def correlation(errors: Floats, active: Bools, centre: bool = True) -> Pair:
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


@dataclass(frozen=True, eq=False, kw_only=True)
class WaldLaw(RootLaw):
    """A Mahalanobis distance whose square has Hotelling's law."""

    rank: Ints
    degrees: Floats
    #: Past the 5% point, the tail has at most these degrees of freedom, as t's has.
    far_degrees: Floats
    #: How many independent vectors the correlation comes from.
    vectors: Floats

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
    def _near_and_far(self) -> Pair:
        near = self.denominator_degrees
        return near, np.minimum(near, self.far_degrees)

    def bounds(self) -> Pair:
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


@dataclass(frozen=True, eq=False, kw_only=True)
class WidenedLaw(RootLaw):
    """A law of distances whose quantiles are widened as Student's t widens z."""

    degrees: Floats
    #: How many independent comparisons the distance is the largest of.
    comparisons: Floats | float = 1.0
    #: The radius at a given alpha if the errors were normal. Few blocks seldom reach
    #: into the tail, so it is a floor for their quantile.
    normal_radius: Callable[[Floats | float], Floats] | None = None

    def _radius(self, quantile: Floats, alpha: Floats | float) -> Floats:
        if self.normal_radius is not None:
            quantile = np.maximum(quantile, self.normal_radius(alpha))
        tail = alpha / (2 * self.comparisons)
        return quantile * t_quantile(self.degrees, tail) / -scipy.special.ndtri(tail)

    def bounds(self) -> Pair:
        lower, upper = super().bounds()
        return -self._radius(-lower, self.options.alpha), upper

    def pvalue(self, null: Floats) -> Floats:
        """The smallest alpha at which the set leaves `null` out, by bisection."""
        observed, count = self.estimate - null, self.roots.count
        ordered = np.sort(self.roots.errors(), axis=-1)
        low, high = np.full(count.shape, -100.0), np.full(count.shape, -1e-9)
        for _ in range(50):
            middle = (low + high) / 2
            alpha = np.exp(middle)
            beyond = (alpha * count * (1 + ROUNDING)).astype(np.int64)
            rank = np.maximum(count - 1 - beyond, 0)[..., None]
            quantile = np.take_along_axis(ordered, rank, axis=-1)[..., 0]
            outside = observed > self._radius(quantile, alpha)
            low, high = np.where(outside, low, middle), np.where(outside, middle, high)
        pvalue = np.where(high < -1e-9, np.exp(high), 1.0)
        return np.where((count > 0) & ~np.isnan(observed), pvalue, np.nan)


def largest_of_normals(
    law: RootLaw, errors: Floats, components: Floats, degrees: Floats
) -> WidenedLaw:
    """Widen the law of the largest of standardized `errors`."""
    # As many independent components as would pass the median maximum as often.
    limit = law.roots.quantile(0.5)
    passed = (abs(errors) >= limit[..., None]).sum(axis=(1, 2))[:, None]
    share = np.minimum(passed / (components * law.roots.count), 0.5)
    comparisons = np.clip(np.log(0.5) / np.log1p(-share), 1, components)

    def radius(alpha: Floats | float) -> Floats:
        return (limit > 0) * -scipy.special.ndtri(alpha / (2 * comparisons))

    widened = partial(WidenedLaw, **vars(law), degrees=degrees)
    return widened(comparisons=comparisons, normal_radius=radius)


def length_of_normals(law: RootLaw, components: Floats, degrees: Floats) -> WidenedLaw:
    """Widen the law of a Euclidean length, matching its square to a chi-squared."""
    unit = np.fmax.reduce(law.roots.values, axis=-1) + np.finfo(float).tiny
    squares = np.nan_to_num(law.roots.values / unit[..., None]) ** 2
    mean = squares.sum(axis=-1) / law.roots.count
    variance = (squares**2).sum(axis=-1) / law.roots.count - mean**2
    rank = np.where(variance > 0, 2 * mean**2 / variance, np.inf).clip(1, components)

    def radius(alpha: Floats | float) -> Floats:
        return unit * np.sqrt(mean * scipy.special.chdtri(rank, alpha) / rank)

    return WidenedLaw(**vars(law), degrees=degrees, normal_radius=radius)
