"""Run a job on each window of rows, with the windows that are alike in one batch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tsubsample import _limits
from tsubsample._notes import Notes
from tsubsample._typing import Fields
from tsubsample.accessors.execution.grouping import Bucket, each_group
from tsubsample.accessors.execution.jobs import TILE_VALUES, Job, Rows
from tsubsample.accessors.execution.report import stands_out
from tsubsample.data.batch import Sample

#: About what each row of each window costs, at the least.
_STEPS_PER_ROW = 10.0


@dataclass(frozen=True, eq=False)
class Windows(Bucket):
    """Windows that one layout stands for. Each has only its first position listed."""

    def sample(self, whole: Sample) -> Sample:
        positions = self.positions + np.arange(len(self.layout.labels))
        sample = Bucket(self.groups, positions, self.layout).sample(whole)
        if whole.clock is not None:
            sample = replace(sample, clock=whole.clock.take(positions))
        if whole.times is None:
            return sample
        times = whole.times[positions] - whole.times[self.positions]
        if (times == times[0]).all():
            return replace(sample, times=times[0])
        return replace(sample, times=np.tile(times, (len(whole.values), 1)))


def _tiles(buckets: Sequence[Windows], job: Job, whole: Sample) -> list[Windows]:
    """The buckets in parts that each fit a tile. The job's load is for all rows."""
    series, rows = whole.values.shape
    tiles = []
    for bucket in buckets:
        load = series * job.load * len(bucket.layout.labels) / max(rows, 1)
        count = len(bucket.groups)
        # A power of two, so that the threads finish together.
        parts = 2 ** math.ceil(math.log2(max(count * load / TILE_VALUES, 1)))
        tiles += [
            Windows(bucket.groups[part], bucket.positions[part], bucket.layout)
            for part in np.array_split(np.arange(count), min(parts, count))
        ]
    return tiles


def _each_window(
    job: Job, buckets: Sequence[Windows], count: int, whole: Sample
) -> Fields:
    """A series has a problem if more of its windows do than chance explains."""
    notes, pieces = Notes(), [[tile] for tile in _tiles(buckets, job, whole)]
    apart = replace(whole, notes=notes)
    fields = each_group(job.compute, pieces, count, job.threads, apart)
    for problem in notes.found:
        detail = notes.detail(problem)
        series, windows = np.unique(notes.series(problem) // count, return_counts=True)
        told = [stands_out(problem, detail, k, count, count, True) for k in windows]
        for component in notes.components(problem) if any(told) else ():
            whole.notes.add(problem, series[told], detail, component)
    return fields


def by_window(job: Job, buckets: Sequence[Windows], rows: Rows) -> Job:
    """`job` with one of the `rows` for each window."""
    in_windows = sum(len(b.groups) * len(b.layout.labels) for b in buckets)
    _limits.check_steps(_STEPS_PER_ROW * in_windows, "Use a larger step.")
    compute = partial(_each_window, job, buckets, rows.length)
    windowed = replace(job, compute=compute, rows=rows)
    return replace(windowed, load=job.load + int(np.prod(windowed.shape)))
