"""Run a job on each group of rows, with the groups that are alike in one batch."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from tsubsample._problems import Notes
from tsubsample._typing import Fields, Floats, Ints
from tsubsample._work import for_each
from tsubsample.accessors.execution.jobs import TILE_VALUES, Job, Layout, Rows
from tsubsample.statistics.batch import Sample, each_input


@dataclass(frozen=True, eq=False)
class Bucket:
    """Groups that one time axis stands for."""

    groups: Ints
    #: By group, the positions of its rows in time order.
    positions: Ints
    layout: Layout

    def sample(self, whole: Sample) -> Sample:
        """A series for each series of `whole` and each group."""
        rows = len(whole.values) * len(self.groups)

        def taken(x: Floats) -> Floats:
            parts = x.reshape(len(x), whole.runs, -1).take(self.positions, axis=-1)
            return parts.swapaxes(1, 2).reshape(
                rows, whole.runs * self.positions.shape[1]
            )

        given = {k: np.repeat(v, len(self.groups)) for k, v in whole.given.items()}
        inputs = each_input(taken, whole.inputs)
        return self.layout.sample(taken(whole.values), inputs, given)


def _each_group(
    compute: Callable[[Sample], Fields],
    buckets: Sequence[Bucket],
    count: int,
    threads: bool,
    whole: Sample,
) -> Fields:
    series = len(whole.values)

    def run(bucket: Bucket) -> tuple[Fields, Notes]:
        sample = bucket.sample(whole)
        return compute(sample), sample.notes

    fields: Fields = {}
    for bucket, (found, notes) in zip(
        buckets, for_each(run, buckets, threads=threads), strict=True
    ):
        whole.notes.extend(
            notes, (np.arange(series)[:, None] * count + bucket.groups).ravel()
        )
        for name, values in found.items():
            if name not in fields:
                fields[name] = np.empty((series, values.shape[1], count))
            by_group = values.reshape(series, len(bucket.groups), -1)
            fields[name][..., bucket.groups] = by_group.swapaxes(1, 2)
    return fields


def by_group(job: Job, buckets: Sequence[Bucket], labels: Any) -> Job:
    """`job` with a row for each group. Its load must be that of all the rows."""
    rows, pieces = sum(bucket.positions.size for bucket in buckets), []
    for bucket in buckets:
        # The groups of one long series are cut into tiles, as many series would be.
        tiles = math.ceil(job.load * bucket.positions.size / rows / TILE_VALUES)
        layout = bucket.layout
        if not job.reads_labels:
            layout = replace(layout, labels=range(len(layout.labels)))
        parts = np.array_split(
            np.arange(len(bucket.groups)), np.clip(tiles, 1, len(bucket.groups))
        )
        pieces += [Bucket(bucket.groups[p], bucket.positions[p], layout) for p in parts]
    return replace(
        job,
        compute=partial(_each_group, job.compute, pieces, len(labels), job.threads),
        rows=Rows(labels.name or "group", len(labels), labels, are_groups=True),
    )
