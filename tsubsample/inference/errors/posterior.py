"""The error of a fit, averaged over the spectra that its noise may have.

A record cannot show how much varies more slowly than it lasts, and a curve or a step
absorbs the slowest variation that it does show. Each member of a family of spectra
implies a variance for the estimates. It is weighted by how well it explains the
residuals, by a likelihood that leaves out what the fit could absorb.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._typing import Floats, Ints
from tsubsample.data.measures import cosines
from tsubsample.data.pool import Pool
from ..laws.student import matching_t
from ..laws.wald import Correlation
from .scores import Curve, Error
from .spectra import Table

#: For series of a length, how many rows to sum at a time, and the table for those sums.
Family = Callable[[int], tuple[int, Table]]
#: A weight whose logarithm is further below the largest would be a slow subnormal.
_NEGLIGIBLE = -50
#: So many independent series decide half of a prior; fewer would overfit it. They are
#: compared on so many slow cosines, which neighbours share most. EM takes these steps.
_WORTH, _COMPARED, _STEPS = 6, 16, 100
#: A learnt weight grows by this power of its member's variance, or a field would not
#: cover in its slower kind. That is halved for so few series, whose kinds are chance.
_TILT, _TILT_FOR_SLOPES, _TO_TELL_KINDS = 1.0, 1.75, 15
#: So many numbers, by pair of terms, series and member, stay in the cache.
_MOST_HELD = 2**16
#: The share of a term that is taken for white in any case.
_RIDGE = 1e-11


class Posterior(NamedTuple):
    """Errors that are `spread` times a multivariate t, with a row for each series."""

    spread: Floats
    degrees: Floats
    #: Their covariance matrix, scaled to a mean variance of 1.
    shape: Floats
    #: The share of the prior that was learnt from a pool.
    learnt: Floats

    def error(self) -> Error:
        own = np.sqrt(np.einsum("sii->si", self.shape))
        degrees = self.degrees[:, None]
        joint = Correlation(self.shape / (own[:, None] * own[..., None]), own, degrees)
        return Error(self.spread[:, None] * own, degrees, correlation=lambda: joint)


def _band_products(
    columns: Sequence[Floats], counts: Ints, season: Ints, family: Family
) -> Iterator[tuple[Table, Any, Ints, Floats, Floats, Floats]]:
    """For each table and rough length, the series and their products by pair and band.

    The last column is the residuals, whose units and slowest cosines come last.
    """
    found: dict[tuple[Table, int], list[tuple[Any, ...]]] = {}
    for count in np.unique(counts).tolist():
        rows, (stride, table) = np.flatnonzero(counts == count), family(count)
        edges, parts = table.edges, []
        for x in columns:
            own = x if len(x) in (1, len(rows)) else x[rows]
            parts.append(cosines(kernels.changes.sums(own, count // stride, stride)))
        products = np.empty((len(columns), len(columns), len(rows), len(edges) - 1))
        for i, j in zip(*np.triu_indices(len(columns)), strict=True):
            sums = kernels.changes.band_sums(parts[i], parts[j], edges)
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
        # Noise that is all 0 has no error, and any degrees of freedom will do.
        products[-1, -1, unit == 0] = np.diff(edges)
        part = rows, products, unit, parts[-1][:, edges[0] : edges[-1]][:, :_COMPARED]
        found.setdefault((table, stride.bit_length()), []).append(part)
    for (table, octave), each in found.items():
        series, bands, units, slowest = zip(*each, strict=True)
        joined = np.hstack(series), np.concatenate(bands, axis=2), np.hstack(units)
        yield table, (octave, *table.edges), *joined, np.vstack(slowest)


def _weights(
    products: Floats, table: Table, prior: Floats
) -> tuple[Floats, Floats, float]:
    """By series and member, its weight and log sum of squares; and the latter's df."""
    precision = table.degrees / np.diff(table.edges) / table.power
    # A row at a time keeps BLAS from starting threads within ours.
    gram = (products[..., None, :] @ precision.T.copy())[..., 0, :]
    fit = np.log(prior) - np.log(table.power) @ table.degrees / 2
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


def effective_series(whitened: Floats) -> float:
    """How many independent series these are worth, from their squared correlations."""
    z, n = whitened / np.linalg.norm(whitened, axis=1)[:, None], len(whitened)
    # This sums to those of all the pairs, and its trace to what chance gives.
    pairs = np.einsum("si,sj->ij", z, z) ** 2 - np.einsum("si,sj->ij", z**2, z**2)
    shared = (pairs.sum() - pairs.trace()) / (n * (n - 1) - pairs.trace())
    return float(n / (1 + (n - 1) * np.fmax(np.fmin(shared, 1), 0)))


def _lesson(products: Floats, slowest: Floats, table: Table, rows: Ints) -> Floats:
    """The part of the prior that these `rows` decide, by EM."""
    weights, _, _ = _weights(products[:, :, rows], table, table.prior)
    power = np.einsum("sm,mb->sb", weights, table.power).repeat(np.diff(table.edges), 1)
    whitened = slowest[rows] / np.sqrt(power[:, :_COMPARED])
    _, rows = np.unique(whitened, axis=0, return_index=True)  # A copy adds nothing.
    if len(rows := rows[abs(whitened[rows]).max(axis=1) > 0]) < 2:
        return 0 * table.prior
    likelihood, prior = weights[rows] / table.prior, table.prior
    for _ in range(_STEPS):
        totals = np.einsum("sm,m->s", likelihood, prior) * len(rows)
        prior = prior * np.einsum("sm,s->m", likelihood, 1 / totals) + 1e-99
    others = effective_series(whitened[rows]) - 1
    tilt = _TILT if table.edges[0] == 1 else _TILT_FOR_SLOPES
    prior *= table.variance ** (tilt * others / (others + _TO_TELL_KINDS))
    return np.asarray(prior / prior.sum() * others**2 / (others**2 + _WORTH**2))


def _averaged(
    products: Floats, table: Table, lessons: Floats, level: bool
) -> Posterior:
    learnt = lessons.sum(axis=1)
    prior = lessons + (1 - learnt[:, None]) * table.prior
    weights, logs, degrees = _weights(products, table, prior)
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
        + scipy.special.zeta(2, degrees / 2),  # The trigamma function.
    )
    shape = np.ones((len(mean), size, size))
    if size > 1:
        weights *= size / variances
        shape[:, 0] = shape[..., 0] = 0
        shape[:, 0, 0] = np.einsum("sm,m->s", weights, table.variance)
        power = np.einsum("sm,mb->sb", weights, table.power)
        shape[:, level:, level:] = np.einsum("ijsb,sb->sij", shares, power)
    return Posterior(spread, fewer, shape, learnt)


def posterior(
    curve: Curve,
    residuals: Floats,
    counts: Ints,
    season: Ints,
    family: Family,
    pool: Pool | None,
) -> Posterior:
    """The law of the coefficients of a `curve`, each of whose terms has unit length.

    The mean of each of the `season` phases has been removed from the `residuals`.
    """
    rows, size = len(counts), len(curve.regressors) + curve.level
    spread, degrees, learnt = np.empty((3, rows))
    law = Posterior(spread, degrees, np.empty((rows, size, size)), learnt)
    columns = [*curve.regressors, residuals]
    if pool and curve.searched:  # That hid the slowest noise, so it can teach nothing.
        pool = pool._replace(learning=False)
    for table, kind, series, products, unit, slowest in _band_products(
        columns, counts, season, family
    ):
        lessons, members = np.zeros((1, 1)), len(table.prior)
        if pool is not None:
            learn = partial(_lesson, products, slowest, table)
            lessons = pool.about(*kind, rows=series).lessons(learn, members)
        step = max(_MOST_HELD // (len(columns) ** 2 * members), 1)
        for some in (slice(k, k + step) for k in range(0, len(series), step)):
            own = lessons[some] if len(lessons) > 1 else lessons
            found = _averaged(products[:, :, some], table, own, curve.level)
            for whole, part in zip(law, found, strict=True):
                whole[series[some]] = part
        law.spread[series] *= unit
    return law
