"""A prior over the family of spectra, learnt from many series of one kind."""

import numpy as np

from tsubsample._typing import Floats

#: The usual prior counts for so many independent series. The error of a level comes
#: from variation slower than any of them shows, so there it counts for more.
_WORTH, _WORTH_FOR_A_LEVEL = 1.0, 2.5
#: Series are compared on so many of their slowest cosines. It is slow variation that
#: they are to show, and neighbours share more of that than of the fast.
COMPARED = 16
#: Steps of EM. More of them change no width by over a few percent.
_STEPS = 100


def effective_series(components: Floats) -> float:
    """How many independent series are worth these rows of whitened components.

    That follows from the mean squared correlation of the pairs, less what chance gives.
    """
    z, n = components / np.linalg.norm(components, axis=1)[:, None], len(components)
    # By two components, the sum over the pairs of series of their products' product.
    pairs = np.einsum("si,sj->ij", z, z) ** 2 - np.einsum("si,sj->ij", z**2, z**2)
    shared = (pairs.sum() - pairs.trace()) / (n * (n - 1) - pairs.trace())
    return float(n / (1 + (n - 1) * np.clip(shared, 0, 1)))


def lesson(weights: Floats, components: Floats, usual: Floats, level: bool) -> Floats:
    """The part of the prior that the series decide; the `usual` one fills the rest.

    Under that, their members have these `weights`.
    """
    # A copy adds nothing, and nor does a series without noise.
    _, rows = np.unique(components, axis=0, return_index=True)
    rows = rows[(components[rows] ** 2).sum(axis=1) > 0]
    if len(rows) < 2:
        return 0 * usual
    others = effective_series(components[rows]) - 1
    share = others / (others + (_WORTH_FOR_A_LEVEL if level else _WORTH))
    likelihood, prior = weights[rows] / usual, usual
    for _ in range(_STEPS):
        totals = np.einsum("sm,m->s", likelihood, prior)
        found = prior * np.einsum("sm,s->m", likelihood, 1 / totals) / len(rows)
        prior = share * found + (1 - share) * usual
    return share * found
