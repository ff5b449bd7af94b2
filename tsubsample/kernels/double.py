"""Count what passes a limit: blocks in windows, and draws of pairs of models."""

import numpy as np

from tsubsample._typing import Floats, Ints
from ._jit import costing, helper

EUCLIDEAN, MAXIMUM, SIGNED = range(3)


@costing(lambda x, _, blocks, *rest: x.shape[2] * blocks.sum() * (rest[-1] - rest[-2]))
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
                length = np.sqrt(total) if norm == EUCLIDEAN else largest
                distance = total if norm == SIGNED else length
                usable += total == total
                beyond += (total == total) & (distance >= limit)
            out[row, t - start] = beyond / usable
    return out


@helper
def _tally(tree: Ints, rank: int, change: int) -> None:
    node = rank + 1
    while node < len(tree):
        tree[node] += change
        node += node & -node


@helper
def _held_below(tree: Ints, rank: int) -> int:
    total = 0
    while rank > 0:
        total += tree[rank]
        rank &= rank - 1
    return total


@helper
def _first_beyond(ordered: Floats, center: float, limit: float, strict: bool) -> int:
    """The first rank whose value less `center` reaches, or passes, `limit`."""
    low, size = 0, len(ordered)
    while size > 0:
        half = size // 2
        gap = ordered[low + half] - center
        short = gap <= limit if strict else gap < limit
        low, size = low + short * (half + 1), half - (short & (size % 2 == 0))
    return low


@costing(lambda order, *_: 30 * order.size)
def sliding_exceedances(
    order: Ints, inner: Floats, outer: Floats, limits: Floats, blocks: int, signed: bool
) -> Floats:
    """`window_exceedances` for one series of one component, in O(log n) a window.

    `order` sorts `inner`. A Fenwick tree counts the window's blocks by their rank.
    """
    ranks, ordered = np.empty(len(order), np.int64), np.empty(len(order))
    known = 0
    for rank in range(len(order)):
        ranks[order[rank]], ordered[rank] = rank, inner[order[rank]]
        known += ordered[rank] == ordered[rank]
    ordered, tree = ordered[:known], np.zeros(known + 1, np.int64)
    out, held = np.full(len(limits), np.nan), 0
    for last in range(min(len(inner), len(limits) + blocks - 1)):
        _tally(tree, ranks[last], 1)
        held += ranks[last] < known
        t = last - blocks + 1
        if t < 0:
            continue
        if held and limits[t] == limits[t] and outer[t] == outer[t]:
            top = _first_beyond(ordered, outer[t], limits[t], False)
            bottom = 0 if signed else _first_beyond(ordered, outer[t], -limits[t], True)
            inside = _held_below(tree, top) - _held_below(tree, bottom)
            out[t] = (held - max(inside, 0)) / held
        _tally(tree, ranks[t], -1)
        held -= ranks[t] < known
    return out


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
