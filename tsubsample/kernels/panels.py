"""Block sums within the entities of a panel, however few rows each has."""

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.kernels._jit import kernel


@kernel
def block_variances(
    u: Floats, periods: Ints, edges: Ints, length: int, sizes: Ints
) -> Floats:
    """Each row's sum over its entities of V(size), on an axis of this `length`.

    An entity's values lie between two `edges`, in order of their `periods`. Where it
    has none, it counts as 0.
    """
    out = np.zeros(len(u))
    for row in range(len(u)):
        size = sizes[row]
        blocks = length - size + 1
        for entity in range(len(edges) - 1):
            enters = leaves = edges[entity]
            stop, total = edges[entity + 1], 0.0
            for i in range(enters, stop):
                total += u[row, i]
            # The block's sum changes only where a value enters or leaves it.
            level, start = -total * size / length, 0
            while start < blocks:
                while enters < stop and periods[enters] < start + size:
                    level, enters = level + u[row, enters], enters + 1
                while leaves < stop and periods[leaves] < start:
                    level, leaves = level - u[row, leaves], leaves + 1
                end = min(periods[leaves] + 1, blocks) if leaves < stop else blocks
                end = min(periods[enters] - size + 1, end) if enters < stop else end
                out[row] += level * level * (end - start)
                start = end
        out[row] /= blocks * size * (1 - size / length)
    return out
