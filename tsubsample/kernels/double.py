"""The second stage of double subsampling, from block values computed once."""

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.kernels._jit import kernel

EUCLIDEAN, MAXIMUM, SIGNED = range(3)


@kernel
def window_exceedances(
    inner: Floats,
    outer: Floats,
    blocks: Ints,
    limits: Floats,
    norm: int,
    start: int,
    stop: int,
) -> Floats:
    """For windows `start` to `stop`, the share of their blocks at `limits` or beyond.

    `inner` and `outer` hold the statistic by series, start and component. Window t
    has the `blocks` inner values from t on, and each is measured from ``outer[t]``.
    Blocks with a NaN value are left out, and so are windows with a NaN limit.
    """
    out = np.full((len(inner), stop - start), np.nan)
    for row in range(len(inner)):
        for t in range(start, stop):
            limit, center = limits[row, t], outer[row, t]
            if np.isnan(limit):
                continue
            beyond = usable = 0
            for j in range(t, t + blocks[row]):
                total = largest = 0.0
                for component in range(len(center)):
                    d = inner[row, j, component] - center[component]
                    total += d if norm == SIGNED else d * d
                    largest = max(largest, abs(d))
                if norm == SIGNED:
                    distance = total
                else:
                    distance = np.sqrt(total) if norm == EUCLIDEAN else largest
                usable += total == total
                beyond += (total == total) & (distance >= limit)
            out[row, t - start] = beyond / usable
    return out
