"""Let a job learn from a bounded number of its cells before it is run on them all.

Cells are drawn by a hash of their values, so neither their order nor their chunks
matter. A draw is their hashes and then their arrays, by cell or by group of cells.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tsubsample._typing import Fields, Floats, Ints
from tsubsample.data.batch import Sample
from tsubsample.data.packing import fingerprint
from tsubsample.data.pool import Pool
from .jobs import Job, Layouts, evaluate

#: Of long cells only enough are drawn to hold so many values, or to outweigh a prior.
_MOST_CELLS, _MOST_VALUES, _FEWEST_CELLS = 1024, 2**21, 32
#: A correlation's digits past this many look random, and rounding leaves them alone.
_DIGITS = 5


def _hashes(*samples: Sample) -> Fields:
    """The same in any units; 0 for an empty or constant series."""
    total = sum(fingerprint(sample, seed) for seed, sample in enumerate(samples))
    return {"hash": np.reshape(total, (-1, 1, 1)) * 10**_DIGITS}


def _lowest(hashes: Floats, layouts: Layouts, group: int) -> Ints:
    """The places of as many of the lowest `hashes` as fit, but no zeros or repeats."""
    values = sum(a.columns * a.runs * len(a.labels) for a in layouts)
    cells = np.clip(_MOST_VALUES // max(values, 1), _FEWEST_CELLS, _MOST_CELLS)
    distinct, places = np.unique(hashes, return_index=True)
    return places[distinct > 0][: max(cells // group, 1)]


def draw(job: Job, layouts: Layouts, group: int, *arrays: Any) -> list[Any]:
    """Draw from the `arrays` that `evaluate` would take."""
    job = replace(job, compute=_hashes, fields=("hash",), components=None, rows=None)
    found = evaluate(job, layouts, arrays, group)[0][0, ..., 0, 0]
    hashes = found.reshape(-1, group).sum(axis=1) % 1
    places, found = _lowest(hashes, layouts, group), np.atleast_1d(found)
    cells = np.unravel_index(places[:, None] * group + np.arange(group), found.shape)
    timed = (has_time for layout in layouts for has_time in layout.timed)
    return [hashes[places]] + [
        np.broadcast_to(a, found.shape + a.shape[-2:] * has_time)[cells]
        for a, has_time in zip(arrays, timed, strict=True)
    ]


def merged(layouts: Layouts, group: int, *draws: list[Any]) -> list[Any]:
    """What would have been drawn from all of their cells at once."""
    joined = [np.concatenate(parts) for parts in zip(*draws, strict=True)]
    return [array[_lowest(joined[0], layouts, group)] for array in joined]


def taught(job: Job, layouts: Layouts, drawn: list[Any]) -> Layouts:
    """The `layouts`, with what the job learns from the `drawn` cells in one tile."""
    if (cells := len(drawn[0]) * drawn[1].shape[1]) < 2:
        return layouts
    layouts = [replace(a, pool=Pool({}, True, np.zeros(1, np.int64))) for a in layouts]
    evaluate(job, layouts, drawn[1:], cells)
    pools = [a.pool and a.pool._replace(learning=False) for a in layouts]
    return [replace(a, pool=pool) for a, pool in zip(layouts, pools, strict=True)]


def run(job: Job, layouts: Layouts, arrays: Sequence[Any], group: int) -> Any:
    """`evaluate`, after a first pass if the job learns."""
    if job.learns and group:
        layouts = taught(job, layouts, draw(job, layouts, group, *arrays))
    return evaluate(job, layouts, arrays, group)
