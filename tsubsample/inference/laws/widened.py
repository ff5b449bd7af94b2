"""The adaptive calibration of a region or band: the radius, widened for few blocks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy

from tsubsample._typing import Floats
from .roots import ROUNDING, RootLaw
from .student import t_quantile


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

    def bounds(self) -> tuple[Floats, Floats]:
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
