"""Ellipsoids and Wald tests, from the long-run correlation of the estimates."""

from dataclasses import dataclass, field

import numpy as np
import scipy

from tsubsample._typing import Bools, Floats, Ints
from tsubsample.inference.errors.dependence import contributions
from tsubsample.inference.errors.study import Study
from tsubsample.inference.laws.roots import RootLaw

#: A direction with less of the variance than this has none but for rounding.
_FLAT = 1e-12


def error_series(study: Study) -> Floats:
    """By series, component and row: a series whose mean is the estimate's error."""
    each = [contributions(study.batch, i) * i.unit for i in study.dependence.influences]
    return np.stack(each, axis=1) * np.reshape(study.widening, (-1, 1, 1))


def slow_components(study: Study, numbers: Ints, persistence: Floats) -> Floats:
    """Each influence series' first `numbers` cosine components, padded with NaN.

    They are close to independent, and equally variable once an AR(1) is divided out.
    Each then varies about as the estimate does.
    """
    batch, k = study.batch, np.arange(1, numbers.max() + 1)
    series = np.stack(
        [
            contributions(batch, i) * (i.unit / i.caution)
            for i in study.dependence.influences
        ],
        axis=1,
    )
    found = np.full((*series.shape[:2], len(k)), np.nan)
    for count in np.unique(batch.counts):
        rows = batch.counts == count
        found[rows, :, : count - 1] = scipy.fft.dct(series[rows, :, :count])[
            ..., 1 : len(k) + 1
        ]
    r = persistence[:, None]
    found *= np.sqrt(1 + r * r - 2 * r * np.cos(np.pi * k / batch.counts[:, None]))[
        :, None
    ]
    found /= ((1 - r) * np.sqrt(2) * batch.counts[:, None])[..., None]
    return np.where(k <= numbers[:, None, None], found, np.nan)


def correlation(errors: Floats, active: Bools) -> tuple[Floats, Floats]:
    """That of errors by group, component and subsample, and their spread.

    Idle components stand alone.
    """
    known = np.isfinite(np.where(active[..., None], errors, 0)).all(
        axis=1, keepdims=True
    )
    known = known & active[..., None]
    x, count = np.where(known, errors, 0.0), known.sum(axis=-1, keepdims=True)
    x = np.where(known, x - x.sum(axis=-1, keepdims=True) / count, 0.0)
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

    def bounds(self) -> tuple[Floats, Floats]:
        point = scipy.special.fdtri(
            self.rank, self.denominator_degrees, self.options.confidence_level
        )
        return -np.sqrt(self._multiple * point), np.full(point.shape, np.inf)

    def pvalue(self, null: Floats) -> Floats:
        return np.asarray(
            scipy.special.fdtrc(
                self.rank, self.denominator_degrees, null**2 / self._multiple
            )
        )
