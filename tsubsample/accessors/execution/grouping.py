"""Run a job on each group or window of rows, with those that are alike in one batch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from tsubsample import _limits
from tsubsample._notes import Notes
from tsubsample._typing import Fields, Floats, Ints
from tsubsample._work import for_each
from tsubsample.data.batch import Sample, each_input
from .jobs import TILE_VALUES, Job, Layout, Rows
from .report import stands_out

#: About what each row of each window costs, at the least.
_STEPS_PER_ROW = 10.0


@dataclass(frozen=True, eq=False)
class Bucket:
    """Groups that one time axis stands for."""

    groups: Ints
    #: By group, the positions of its rows in time order.
    positions: Ints
    #: Any clock in it has an owner for each group.
    layout: Layout

    def sample(self, whole: Sample) -> Sample:
        """A series for each series of `whole` and each group."""
        rows = len(whole.values) * len(self.groups)
        length = whole.runs * self.positions.shape[1]

        def taken(x: Floats) -> Floats:
            parts = x.reshape(len(x), whole.runs, -1).take(self.positions, axis=-1)
            return parts.swapaxes(1, 2).reshape(rows, length)

        given = {k: np.repeat(v, len(self.groups)) for k, v in whole.given.items()}
        inputs = each_input(taken, whole.inputs)
        sample = self.layout.sample(taken(whole.values), inputs, given)
        groups = np.tile(self.groups, len(whole.values))
        return replace(sample, pool=whole.pool and whole.pool._replace(groups=groups))

    def only(self, groups: Ints, reads_labels: bool) -> "Bucket":
        """Some of its `groups`, without the labels of time if nothing reads them."""
        rows, layout = np.searchsorted(self.groups, groups), self.layout
        if not reads_labels:
            layout = replace(layout, labels=range(len(layout.labels)))
        if layout.clock is not None:
            places = np.arange(self.positions.size).reshape(self.positions.shape)
            layout = replace(layout, clock=layout.clock.take(places[rows]))
        return Bucket(groups, self.positions[rows], layout)


def _each_group(
    job: Job, pieces: list[list[Bucket]], count: int, *wholes: Sample
) -> Fields:
    """Each of the `pieces` has a bucket for each sample."""
    series = len(wholes[0].values)

    def run(piece: Sequence[Bucket]) -> tuple[Fields, list[Notes]]:
        samples = [b.sample(whole) for b, whole in zip(piece, wholes, strict=True)]
        return job.compute(*samples), [sample.notes for sample in samples]

    fields: Fields = {}
    results = for_each(run, pieces, threads=job.threads)
    for (bucket, *_), (found, notes) in zip(pieces, results, strict=True):
        places = (np.arange(series)[:, None] * count + bucket.groups).ravel()
        for whole, noted in zip(wholes, notes, strict=True):
            whole.notes.extend(noted, places)
        for name, values in found.items():
            if name not in fields:
                fields[name] = np.empty((series, values.shape[1], count))
            by_group = values.reshape(series, len(bucket.groups), -1)
            fields[name][..., bucket.groups] = by_group.swapaxes(1, 2)
    return fields


def by_group(job: Job, samples: Sequence[Sequence[Bucket]], labels: Any) -> Job:
    """`job` with a row for each group, given the buckets of each of its `samples`.

    Its load must be that of all the rows.
    """
    homes = np.zeros((len(samples), len(labels)), np.int64)
    for home, buckets in zip(homes, samples, strict=True):
        for number, bucket in enumerate(buckets):
            home[bucket.groups] = number
    keys = np.asarray(np.ravel_multi_index(tuple(homes), tuple(map(len, samples))))
    order = np.argsort(keys, kind="stable")
    rows, pieces = sum(bucket.positions.size for bucket in samples[0]), []
    for groups in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        own = [b[k] for b, k in zip(samples, homes[:, groups[0]], strict=True)]
        # The groups of one long series are cut into tiles, as many series would be.
        share = len(groups) * own[0].positions.shape[1] / rows
        tiles = np.clip(math.ceil(job.load * share / TILE_VALUES), 1, len(groups))
        for part in np.array_split(groups, tiles):
            pieces.append([bucket.only(part, job.reads_labels) for bucket in own])
    compute = partial(_each_group, job, pieces, len(labels))
    axis = Rows(labels.name or "group", len(labels), labels, are_groups=True)
    return replace(job, compute=compute, rows=axis)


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
        for part in np.array_split(np.arange(count), min(parts, count)):
            own = bucket.groups[part], bucket.positions[part]
            tiles.append(Windows(*own, bucket.layout))
    return tiles


def _each_window(
    job: Job, buckets: Sequence[Windows], count: int, whole: Sample
) -> Fields:
    """A series has a problem if more of its windows do than chance explains."""
    notes = Notes()
    pieces: list[list[Bucket]] = [[tile] for tile in _tiles(buckets, job, whole)]
    apart = replace(whole, notes=notes)
    fields = _each_group(job, pieces, count, apart)
    for problem in notes.found:
        detail = notes.detail(problem)
        series, windows = np.unique(notes.series(problem) // count, return_counts=True)
        told = [stands_out(problem, detail, k, count, count, True) for k in windows]
        for component in notes.components(problem) if any(told) else ():
            whole.notes.add(problem, series[told], detail, component)
    return fields


def by_window(job: Job, buckets: Sequence[Windows], rows: Rows) -> Job:
    in_windows = sum(len(b.groups) * len(b.layout.labels) for b in buckets)
    _limits.check_steps(_STEPS_PER_ROW * in_windows, "Use a larger step.")
    compute = partial(_each_window, job, buckets, rows.length)
    windowed = replace(job, compute=compute, rows=rows)
    return replace(windowed, load=job.load + int(np.prod(windowed.shape)))
