"""The error of a fit, averaged over the spectra that its noise may have.

A record cannot show how much varies more slowly than it lasts, and a curve or a step
absorbs the slowest variation that it does show. Each member of a family of spectra
implies a variance for the estimates. It is weighted by how well it explains the
residuals, by a likelihood that leaves out what the fit could absorb.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._typing import Floats, Ints
from tsubsample.data.cosines import cosines
from tsubsample.inference.errors import spectra
from tsubsample.inference.errors.scores import Curve, Error
from tsubsample.inference.laws.student import matching_t
from tsubsample.inference.laws.wald import Correlation

#: For series of a length, how many rows to sum at a time, and the table for those sums.
Family = Callable[[int], tuple[int, spectra.Table]]
#: A weight whose logarithm is further below the largest would be a slow subnormal.
_NEGLIGIBLE = -50
#: The most numbers to hold at once, by pair of terms, series and member.
_MOST_HELD = 2**20
#: The share of a term that is taken for white in any case.
_RIDGE = 1e-11


class Posterior(NamedTuple):
    """Errors that are `spread` times a multivariate t, with a row for each series."""

    spread: Floats
    degrees: Floats
    #: Their covariance matrix, scaled to a mean variance of 1.
    shape: Floats

    def error(self) -> Error:
        own = np.sqrt(np.einsum("sii->si", self.shape))
        degrees = self.degrees[:, None]
        joint = Correlation(self.shape / (own[:, None] * own[..., None]), own, degrees)
        return Error(self.spread[:, None] * own, degrees, correlation=lambda: joint)


def _band_products(
    columns: Sequence[Floats], counts: Ints, season: Ints, family: Family
) -> Iterator[tuple[spectra.Table, Ints, Floats, Floats]]:
    """For each table, its series, and their cosines' products by pair and band.

    The last column is the residuals, in units that come last.
    """
    found: dict[spectra.Table, list[tuple[Ints, Floats, Floats]]] = {}
    for count in np.unique(counts).tolist():
        rows, (stride, table) = np.flatnonzero(counts == count), family(count)
        edges, parts = table.edges, []
        for x in columns:
            own = x if len(x) in (1, len(rows)) else x[rows]
            sums = kernels.changes.sums(own, count // stride, stride)
            sums -= sums[:, :1].copy()  # So that a constant leaves no rounding error.
            parts.append(cosines(sums)[:, edges[0] : edges[-1]])
        products = np.empty((len(columns), len(columns), len(rows), len(edges) - 1))
        for i, j in zip(*np.triu_indices(len(columns)), strict=True):
            sums = np.add.reduceat(parts[i] * parts[j], edges[:-1] - edges[0], axis=1)
            products[i, j] = products[j, i] = sums
        # A term that the sums hide, as they can a short regime, is taken for white.
        own = np.einsum("iisb->isb", products[:-1, :-1])
        total = own.sum(axis=2, keepdims=True)
        own += np.where(total > 0, _RIDGE * total, 1) * np.diff(edges) / edges[-1]
        # Each phase's mean took one of the `cycles` values that it had.
        cycles = count / season[rows, None]
        products[-1, -1] /= np.where(edges[1:] > 2 * cycles, 1 - 1 / cycles, 1)
        unit = np.sqrt(products[-1, -1].mean(axis=1))
        products[-1] /= np.where(unit > 0, unit, 1)[:, None]
        products[:, -1] /= np.where(unit > 0, unit, 1)[:, None]
        found.setdefault(table, []).append((rows, products, unit))
    for table, each in found.items():
        series, bands, units = zip(*each, strict=True)
        yield table, np.hstack(series), np.concatenate(bands, axis=2), np.hstack(units)


def _weights(products: Floats, table: spectra.Table) -> tuple[Floats, Floats, float]:
    """By series and member, its weight and log sum of squares; and the latter's df."""
    precision = table.degrees / np.diff(table.edges) / table.power
    # einsum keeps BLAS from starting threads within ours.
    gram = np.einsum("ijsb,bm->ijsm", products, precision.T.copy())
    fit = np.log(table.prior) - np.log(table.power) @ table.degrees / 2
    degrees = table.degrees.sum() - (len(gram) - 1)
    while len(gram) > 1:  # Integrate out one coefficient after another.
        fit = fit - np.log(gram[0, 0]) / 2
        gram = gram[1:, 1:] - gram[1:, :1] * (gram[:1, 1:] / gram[0, 0])
    logs = np.log(np.maximum(gram[0, 0], np.finfo(float).tiny, out=gram[0, 0]))
    fit = fit - degrees / 2 * logs
    fit -= fit.max(axis=1, keepdims=True)
    weights = np.exp(np.maximum(fit, _NEGLIGIBLE, out=fit), out=fit)
    weights /= weights.sum(axis=1, keepdims=True)
    return weights, logs, degrees


def _averaged(products: Floats, table: spectra.Table, level: bool) -> Posterior:
    weights, logs, degrees = _weights(products, table)
    lengths = np.sqrt(np.einsum("iisb->is", products[:-1, :-1]))
    shares = products[:-1, :-1] / (lengths * lengths[:, None])[..., None]
    size, variances = len(shares) + level, level * table.variance
    if len(shares):
        diagonal = np.einsum("iisb->sb", shares)
        variances = variances + np.einsum("sb,bm->sm", diagonal, table.power.T.copy())
    logs += np.log(variances / (2 * size))
    mean = np.einsum("sm,sm->s", weights, logs)
    logs -= mean[:, None]
    spread, fewer = matching_t(
        mean - scipy.special.psi(degrees / 2),
        np.einsum("sm,sm,sm->s", weights, logs, logs)
        + scipy.special.polygamma(1, degrees / 2),
    )
    shape = np.ones((len(mean), size, size))
    if size > 1:
        weights *= size / variances
        shape[:, 0] = shape[..., 0] = 0
        shape[:, 0, 0] = np.einsum("sm,m->s", weights, table.variance)
        power = np.einsum("sm,mb->sb", weights, table.power)
        shape[:, level:, level:] = np.einsum("ijsb,sb->sij", shares, power)
    return Posterior(spread, fewer, shape)


def posterior(
    curve: Curve, residuals: Floats, counts: Ints, season: Ints, family: Family
) -> Posterior:
    """The law of the coefficients of a `curve`, each of whose terms has unit length.

    The mean of each of the `season` phases has been removed from the `residuals`.
    """
    rows, size = len(counts), len(curve.regressors) + curve.level
    law = Posterior(np.empty(rows), np.empty(rows), np.empty((rows, size, size)))
    columns = [*curve.regressors, residuals]
    for table, series, products, unit in _band_products(
        columns, counts, season, family
    ):
        # Noise that is all 0 has no error, and any degrees of freedom will do.
        products[-1, -1, unit == 0] = np.diff(table.edges)
        step = max(_MOST_HELD // (len(columns) ** 2 * len(table.prior)), 1)
        for some in (slice(k, k + step) for k in range(0, len(series), step)):
            found = _averaged(products[:, :, some], table, curve.level)
            for whole, part in zip(law, found, strict=True):
                whole[series[some]] = part
        law.spread[series] *= unit
    return law
