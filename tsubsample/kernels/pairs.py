"""The largest standardized difference among more and more models, by simulation."""

import numpy as np

from tsubsample._typing import Floats, Ints
from ._jit import costing, helper


@helper
def _reaches(draw: Floats, model: int, scales: Floats, limit: float) -> bool:
    """Whether a model differs by `limit` from any of those before it."""
    own, found = draw[model], 0
    for other in range(model):  # A count vectorises, and an early exit would not.
        found += abs(draw[other] - own) * scales[other] >= limit
    return found > 0


@costing(lambda draws, *_: draws.size * draws.shape[1])
def passes(draws: Floats, scales: Floats, widest: Floats, limits: Floats) -> Ints:
    """For each k, the draws in which two of the first k + 2 models differ by its limit.

    `draws` has a column for each model, and `scales` a factor for each pair; `widest`
    is a model's largest with those before it. The limits must not fall, so that a pair
    which misses one misses all the later ones.
    """
    counts = np.zeros(len(limits), np.int64)
    # For each draw, the first model that may yet reach a limit, and the range so far.
    pending = np.ones(len(draws), np.int64)
    low, high = draws[:, 0].copy(), draws[:, 0].copy()
    for k in range(len(limits)):
        for row in range(len(draws)):
            draw, model = draws[row], pending[row]
            while model <= k + 1:
                own, limit = draw[model], limits[k]
                farthest = max(high[row] - own, own - low[row])
                may_reach = farthest * widest[model] >= limit
                if may_reach and _reaches(draw, model, scales[model], limit):
                    counts[k] += 1
                    break
                low[row], high[row] = min(low[row], own), max(high[row], own)
                model += 1
            pending[row] = model
    return counts
