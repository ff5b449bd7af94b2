"""Run a job on each group of rows, with the groups that are alike in one batch."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from tsubsample._notes import Notes
from tsubsample._typing import Fields, Floats, Ints
from tsubsample._work import for_each
from tsubsample.accessors.execution.jobs import TILE_VALUES, Job, Layout, Rows
from tsubsample.data.batch import Sample, each_input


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


def each_group(
    compute: Callable[..., Fields],
    pieces: Sequence[Sequence[Bucket]],
    count: int,
    threads: bool,
    *wholes: Sample,
) -> Fields:
    series = len(wholes[0].values)

    def run(piece: Sequence[Bucket]) -> tuple[Fields, list[Notes]]:
        samples = [b.sample(whole) for b, whole in zip(piece, wholes, strict=True)]
        return compute(*samples), [sample.notes for sample in samples]

    fields: Fields = {}
    results = for_each(run, pieces, threads=threads)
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
    return replace(
        job,
        compute=partial(each_group, job.compute, pieces, len(labels), job.threads),
        rows=Rows(labels.name or "group", len(labels), labels, are_groups=True),
    )
