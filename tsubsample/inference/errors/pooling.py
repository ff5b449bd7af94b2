"""A prior over the family of spectra, learnt from many series of one kind."""

import numpy as np

from tsubsample._typing import Floats
from tsubsample.inference.errors.spectra import Table

#: The usual prior counts for so many independent series.
_WORTH = 3
#: Members gain weight by this power of the variance that they imply. Otherwise a field
#: would cover on average, but not in its slower kind. Slopes' variances differ less.
_TILT, _TILT_FOR_SLOPES = 1.0, 1.75
#: With fewer series than this, more than one kind is mostly chance, so the tilt fades.
_TO_TELL_KINDS = 15
#: Series are compared on so many of their slowest cosines, which neighbours share most.
COMPARED = 16
#: A fixed number of steps of EM keeps the result continuous in the data.
_STEPS = 100


def effective_series(whitened: Floats) -> float:
    """How many independent series these are worth, from their squared correlations."""
    z, n = whitened / np.linalg.norm(whitened, axis=1)[:, None], len(whitened)
    # This sums to those of all the pairs, and its trace to what chance gives.
    pairs = np.einsum("si,sj->ij", z, z) ** 2 - np.einsum("si,sj->ij", z**2, z**2)
    shared = (pairs.sum() - pairs.trace()) / (n * (n - 1) - pairs.trace())
    return float(n / (1 + (n - 1) * np.fmax(np.fmin(shared, 1), 0)))


def lesson(weights: Floats, slowest: Floats, table: Table) -> Floats:
    """The part of the prior that series with these posterior `weights` decide."""
    power = np.einsum("sm,mb->sb", weights, table.power)
    whitened = slowest / np.sqrt(power.repeat(np.diff(table.edges), 1)[:, :COMPARED])
    # A copy adds nothing, and nor does a series without noise.
    _, rows = np.unique(whitened, axis=0, return_index=True)
    if len(rows := rows[abs(whitened[rows]).max(axis=1) > 0]) < 2:
        return 0 * table.prior
    others = effective_series(whitened[rows]) - 1
    likelihood, prior = weights[rows] / table.prior, table.prior
    for _ in range(_STEPS):
        totals = np.einsum("sm,m->s", likelihood, prior) * len(rows)
        prior = prior * np.einsum("sm,s->m", likelihood, 1 / totals)
    tilt = _TILT if table.edges[0] == 1 else _TILT_FOR_SLOPES
    prior *= table.variance ** (tilt * others / (others + _TO_TELL_KINDS))
    return np.asarray(prior / prior.sum() * others / (others + _WORTH))
