"""Project series on cosines, which leaves parts that are close to independent."""

import numpy as np
import scipy

from tsubsample._typing import Floats, Ints


def cosines(x: Floats) -> Floats:
    """The coefficients on cosines of unit length, along the last axis.

    The first is that of the constant, and the k-th makes k half turns.
    """
    return np.asarray(scipy.fft.dct(x, norm="ortho"))


def slowest(x: Floats, counts: Ints, numbers: Ints) -> Floats:
    """Each series' first `numbers` coefficients after the constant, padded with NaN.

    `x` is by series, component and observation.
    """
    k = np.arange(numbers.max())
    found = np.full((*x.shape[:2], len(k)), np.nan)
    for count in np.unique(counts):
        rows = counts == count
        found[rows, :, : count - 1] = cosines(x[rows, :, :count])[..., 1 : len(k) + 1]
    return np.where(k < numbers[:, None, None], found, np.nan)
