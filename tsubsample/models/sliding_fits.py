"""A regression on every block of a series, holding one matrix at a time."""

from collections.abc import Sequence

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._typing import Floats
from tsubsample._work import for_each

#: A fit is carried over this many blocks, or a block's length if that is more. Making
#: it afresh then costs little, and clears the rounding error.
_CARRIED = 256
#: A regressor is collinear if those before it leave this share of its variance.
_COLLINEAR = 1e-12


def _carried(columns: Sequence[Floats], size: int) -> Floats:
    """The results for the first block and as many more as its fit can be carried to."""
    undefined = np.full((1, 2), np.nan)
    rows = np.column_stack([*columns[:-1], np.ones(len(columns[0])), columns[-1]])
    complete = ~np.isnan(rows).any(axis=1)
    first = rows[:size][complete[:size]]
    if len(first) < len(columns):
        return undefined
    # About one of its own values, a constant column is exactly 0.
    center = first[0] + (first - first[0]).mean(axis=0)
    center[-2] = 0
    scale = abs(first - center).max(axis=0)
    if not scale[:-1].all():
        return undefined
    scale[-1] = scale[0]  # The first coefficient then keeps its units.
    rows = np.where(complete[:, None], (rows - center) / scale, 0.0)
    x, y = rows[:size, :-1], rows[:size, -1]
    gram = x.T @ x
    root, failed = scipy.linalg.lapack.dpotrf(gram)
    if failed or (np.diag(root) ** 2 <= _COLLINEAR * np.diag(gram)).any():
        return undefined
    upper = np.triu(scipy.linalg.lapack.dpotri(root)[0])
    slopes = scipy.linalg.cho_solve((root, False), x.T @ y)
    squares = float(((y - x @ slopes) ** 2).sum())
    inverse = upper + np.triu(upper, 1).T
    return kernels.sliding.first_coefficients(rows, size, inverse, slopes, squares)


def first_coefficients(y: Floats, regressors: Sequence[Floats], size: int) -> Floats:
    """Each block's first slope, and its variance times the degrees of freedom.

    An intercept is added, and incomplete rows are skipped.
    """
    out = np.empty((len(y) - size + 1, 2))
    step = max(size, _CARRIED)

    def fill(start: int) -> None:
        stop = min(start + step, len(out))
        while start < stop:
            rows = slice(start, stop + size - 1)
            found = _carried([column[rows] for column in (*regressors, y)], size)
            out[start : start + len(found)] = found
            start += len(found)

    for_each(fill, range(0, len(out), step))
    return out
