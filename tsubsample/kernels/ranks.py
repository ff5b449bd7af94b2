"""Ranks, and the sums that rank statistics' influence series are made of."""

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.kernels._jit import kernel


@kernel
def sums_above(
    x: Floats, weights: Floats, phases: Ints, order: Ints, counts: Ints
) -> Floats:
    """The weight of the larger values in each one's phase, and half that of its ties.

    `order` sorts each row by phase and then by value. A value ties with itself.
    """
    out = np.full(x.shape, np.nan)
    for row in range(len(x)):
        by_size, values, own = order[row], x[row], phases[row]
        stop, above = counts[row], 0.0
        while stop > 0:
            top = by_size[stop - 1]
            start, tied = stop, 0.0
            while start > 0 and own[by_size[start - 1]] == own[top]:
                if values[by_size[start - 1]] < values[top]:
                    break
                start -= 1
                tied += weights[row, by_size[start]]
            for i in range(start, stop):
                out[row, by_size[i]] = above + tied / 2
            same_phase = start > 0 and own[by_size[start - 1]] == own[top]
            stop, above = start, (above + tied) * same_phase
    return out
