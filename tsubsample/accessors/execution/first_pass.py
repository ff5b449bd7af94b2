"""Let a job learn from a bounded number of its cells before it is run on them all.

Cells are drawn by a hash of their values, so that neither their order nor their chunks
matter. Any that are analysed together are drawn together.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsubsample import kernels
from tsubsample._typing import Fields, Floats
from tsubsample.accessors.execution.jobs import Job, Layout, evaluate
from tsubsample.data.batch import Sample
from tsubsample.data.packing import pack
from tsubsample.data.pool import Pool

#: So many cells are drawn at most. Of long ones, only as many as hold so many values,
#: but enough to outweigh what is assumed without them.
_MOST_CELLS, _MOST_VALUES, _FEWEST_CELLS = 1024, 2**21, 32
#: The hash is the digits of a correlation past this many, which look random. Rounding
#: touches only far later ones.
_DIGITS = 5


class Drawn(NamedTuple):
    """Cells with their hashes; each array is by cell, member, and any run and time."""

    hashes: Floats
    arrays: list[NDArray[Any]]


def _correlation_with_noise(*samples: Sample) -> Fields:
    """A number that no change of units moves; 0 for an empty or constant series."""
    total = np.zeros(len(samples[0].values))
    for k, sample in enumerate(samples):
        batch, _ = pack(sample, skipna=True)
        noise = np.random.default_rng(k).normal(size=(1, batch.values.shape[1]))
        live = batch.select(batch.counts > 1)
        own, *others = (
            np.nan_to_num(kernels.moments.correlation(x, noise, live.counts))
            for x in (live.values, *live.companions)
        )
        total[live.series] += own * (1 + sum(others))
    return {"hash": total[:, None, None]}


def _lowest(hashes: Floats, layouts: Sequence[Layout], group: int) -> NDArray[np.intp]:
    """The places of the lowest `hashes` that fit, without zeros or repeats."""
    values = sum(a.columns * a.runs * len(a.labels) for a in layouts)
    cells = np.clip(_MOST_VALUES // max(values, 1), _FEWEST_CELLS, _MOST_CELLS)
    distinct, places = np.unique(hashes, return_index=True)
    return places[distinct > 0][: max(cells // group, 1)]


def draw(job: Job, layouts: Sequence[Layout], group: int, *arrays: Any) -> Drawn:
    """Draw from the `arrays` that `evaluate` would take."""
    hashing = replace(
        job,
        compute=_correlation_with_noise,
        fields=("hash",),
        components=None,
        rows=None,
        threads=True,
    )
    found = evaluate(hashing, layouts, arrays, group)[0][0, ..., 0, 0]
    hashes = abs(found.reshape(-1, group).sum(axis=1)) * 10**_DIGITS % 1
    places = _lowest(hashes, layouts, group)
    cells = np.unravel_index(places[:, None] * group + np.arange(group), found.shape)
    timed = (has_time for layout in layouts for has_time in layout.timed)
    taken = [
        np.broadcast_to(a, found.shape + a.shape[-2:] * has_time)[cells]
        for a, has_time in zip(arrays, timed, strict=True)
    ]
    return Drawn(hashes[places], taken)


def merged(layouts: Sequence[Layout], group: int, *parts: Drawn) -> Drawn:
    """What would have been drawn from all of the `parts` at once."""
    hashes = np.concatenate([part.hashes for part in parts])
    places = _lowest(hashes, layouts, group)
    columns = zip(*(part.arrays for part in parts), strict=True)
    return Drawn(hashes[places], [np.concatenate(a)[places] for a in columns])


def taught(job: Job, layouts: Sequence[Layout], drawn: Drawn) -> Sequence[Layout]:
    """The `layouts`, with what the job learns from the `drawn` cells in one tile."""
    cells = math.prod(drawn.arrays[0].shape[:2])
    if cells < 2:
        return layouts
    pools = [Pool() for _ in layouts]
    pairs = list(zip(layouts, pools, strict=True))
    evaluate(job, [replace(a, pool=p) for a, p in pairs], drawn.arrays, cells)
    return [replace(a, pool=replace(p, learning=False)) for a, p in pairs]


def in_both_passes(
    job: Job, layouts: Sequence[Layout], arrays: Sequence[NDArray[Any]], group: int
) -> Any:
    """`evaluate`, after a first pass if the job learns."""
    if job.learns:
        layouts = taught(job, layouts, draw(job, layouts, group, *arrays))
    return evaluate(job, layouts, arrays, group)
