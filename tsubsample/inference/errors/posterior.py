"""The law of coefficients whose fit hides some of the noise.

A curve or a step absorbs the slowest variation, so its residuals look less persistent
than the noise is. As in `long_memory`, a family of spectra is weighted by how well each
explains the residuals, here by a likelihood that leaves out what the fit could absorb.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._typing import Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.inference.errors import spectra
from tsubsample.inference.laws.student import matching_t
from tsubsample.inference.options import Options


class FittedLaw(NamedTuple):
    """Errors that are `spread` times a multivariate t, with a row for each series."""

    spread: Floats
    degrees: Floats
    #: Their covariance matrix, scaled to a mean variance of 1.
    shape: Floats


def _band_products(
    batch: Batch, options: Options, columns: Sequence[Floats], searched: bool
) -> Iterator[tuple[spectra.Table, Ints, Floats]]:
    """For each table, its series, and their cosines' products by pair and band."""
    found: dict[spectra.Table, list[tuple[Ints, Floats]]] = {}
    for count in np.unique(batch.counts).tolist():
        rows = np.flatnonzero(batch.counts == count)
        stride, table = options.calibration.noise_spectra(count, searched)
        edges, cosines = table.edges, []
        for x in columns:
            own = x if len(x) in (1, len(rows)) else x[rows]
            sums = kernels.changes.sums(own, count // stride, stride)
            transform = scipy.fft.dct(sums, norm="ortho", overwrite_x=True)
            cosines.append(transform[:, : edges[-1]])
        products = np.empty((len(columns), len(columns), len(rows), len(edges) - 1))
        for i, j in zip(*np.triu_indices(len(columns)), strict=True):
            sums = np.add.reduceat(cosines[i] * cosines[j], edges[:-1], axis=1)
            products[i, j] = products[j, i] = sums
        # Each phase's mean took one of the `cycles` values that it had.
        cycles = count / batch.cycle[rows, None]
        products[-1, -1] /= np.where(edges[1:] > 2 * cycles, 1 - 1 / cycles, 1)
        found.setdefault(table, []).append((rows, products))
    for table, parts in found.items():
        series, each = zip(*parts, strict=True)
        yield table, np.concatenate(series), np.concatenate(each, axis=2)


def _posterior(products: Floats, table: spectra.Table) -> tuple[Floats, Floats, float]:
    """By series and member, its weight and its sum of squares; and the latter's df."""
    precision = table.degrees / np.diff(table.edges) / table.power
    # einsum keeps BLAS from starting threads within ours.
    gram = np.einsum("ijsb,bm->ijsm", products, precision.T.copy())
    fit = np.log(table.prior) - np.log(table.power) @ table.degrees / 2
    degrees = table.degrees.sum() - (len(gram) - 1)
    while len(gram) > 1:  # Integrate out one coefficient after another.
        fit = fit - np.log(gram[0, 0]) / 2
        gram = gram[1:, 1:] - gram[1:, :1] * (gram[:1, 1:] / gram[0, 0])
    squares = np.maximum(gram[0, 0], np.finfo(float).tiny)
    fit = fit - degrees / 2 * np.log(squares)
    # Far smaller weights would be subnormal numbers, which are slow.
    weights = np.exp(np.maximum(fit - fit.max(axis=1, keepdims=True), -50))
    return weights / weights.sum(axis=1, keepdims=True), squares, degrees


def _law(products: Floats, table: spectra.Table, level: bool) -> FittedLaw:
    weights, squares, degrees = _posterior(products, table)
    lengths = np.sqrt(np.einsum("iisb->is", products[:-1, :-1]))
    shares = products[:-1, :-1] / (lengths * lengths[:, None])[..., None]
    size = len(shares) + level
    total = np.einsum("sb,bm->sm", np.einsum("iisb->sb", shares), table.power.T.copy())
    variances = (total + level * table.variance) / size
    logs = np.log(squares * variances / 2)
    mean = np.einsum("sm,sm->s", weights, logs)
    doubt = np.einsum("sm,sm->s", weights, (logs - mean[:, None]) ** 2)
    spread, fewer = matching_t(
        mean - scipy.special.psi(degrees / 2),
        doubt + scipy.special.polygamma(1, degrees / 2),
    )
    spread[products[-1, -1].sum(axis=1) == 0] = 0
    shape = np.zeros((len(mean), size, size))
    weights /= variances
    shape[:, 0, 0] = np.einsum("sm,m->s", weights, table.variance)
    power = np.einsum("sm,mb->sb", weights, table.power)
    shape[:, level:, level:] = np.einsum("ijsb,sb->sij", shares, power)
    return FittedLaw(spread, fewer, shape)


def fitted_law(
    batch: Batch,
    options: Options,
    regressors: Sequence[Floats],
    residuals: Floats,
    *,
    level: bool = False,
    searched: bool = False,
) -> FittedLaw:
    """The law of the coefficients of `regressors`, centred and at unit length.

    A regressor may be one row for all the series. With `level`, the coefficient of a
    constant of unit length comes first. A `searched` regressor was the best of many.
    """
    rows, size = len(batch), len(regressors) + level
    law = FittedLaw(np.empty(rows), np.empty(rows), np.empty((rows, size, size)))
    columns = [*regressors, residuals]
    for table, series, products in _band_products(batch, options, columns, searched):
        for whole, part in zip(law, _law(products, table, level), strict=True):
            whole[series] = part
    return law
