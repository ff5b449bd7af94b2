"""Cut each series into groups of consecutive rows, and call a statistic on some."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Bools, Floats, Ints
from tsubsample._work import for_each
from tsubsample.data.batch import Batch, each_input
from tsubsample.data.subsamples import Remainder
from tsubsample.statistics.record import Statistic

#: With 128 half-samples, this many groups keep a function to about 200 calls.
GROUPS = 64


@dataclass(frozen=True, eq=False)
class Groups:
    """A batch's observations, cut into groups that keep to runs and seasons."""

    batch: Batch
    #: The number of observations by series and group; some groups may be empty.
    sizes: Ints
    #: How many groups make a season.
    per_season: int
    #: How many rows a group spans in each series.
    rows_each: Floats

    @classmethod
    def of(cls, batch: Batch) -> "Groups":
        sample, season = batch.sample, batch.season or 1
        count = max(GROUPS // sample.runs, 8)
        if season == 1:
            lengths = batch.run_counts[..., None]
            sizes = np.diff(np.arange(count + 1) * lengths // count)
            rows_each = batch.lengths / np.clip(batch.lengths, 1, count)
            return cls(batch, sizes.reshape(len(batch), -1), 1, rows_each)
        cycles = -(-sample.run_length // season)
        per_season = max(1, min(count // cycles, season))
        span = season * -(-cycles // count)
        count = -(-sample.run_length * per_season // span)
        groups = batch.steps * per_season // span
        groups += batch.positions // sample.run_length * count
        groups += np.arange(len(batch))[:, None] * count * sample.runs
        cells = len(batch) * count * sample.runs
        sizes = np.bincount(groups[~np.isnan(batch.values)], minlength=cells)
        rows_each = np.full(len(batch), span / per_season)
        return cls(batch, sizes.reshape(len(batch), -1), per_season, rows_each)

    @cached_property
    def edges(self) -> Ints:
        return np.pad(self.sizes.cumsum(axis=1), ((0, 0), (1, 0)))

    @cached_property
    def used(self) -> Bools:
        """Which groups hold rows, with an axis for the components."""
        return (self.sizes > 0)[:, None]

    @cached_property
    def shares(self) -> Floats:
        """Each group's share of the rows, with an axis for the components."""
        return (self.sizes / self.batch.counts[:, None])[:, None]

    @cached_property
    def places(self) -> Ints:
        """Each group's number among those that hold rows."""
        return (self.sizes > 0).cumsum(axis=1) - 1

    def centered(self, effects: Floats) -> Floats:
        """`effects` without the part that is in proportion to the groups' sizes."""
        return effects - self.shares * effects.sum(axis=-1, keepdims=True)

    def estimates(
        self, statistic: Statistic, keeps: Bools, may_fail: bool = True
    ) -> Floats:
        """The statistic on each choice of groups; NaN where that is all or none.

        `keeps` is by choice, series and group.
        """
        keeps = np.broadcast_to(keeps, (len(keeps), *self.sizes.shape))
        counts = (self.sizes * keeps).sum(axis=-1)
        due = (counts >= max(statistic.min_size, 2)) & (counts < self.batch.counts)
        out = np.full((*counts.shape, statistic.width), np.nan)

        # Holding one subsample until the next is made keeps the allocator from
        # returning their memory, which would cost more than a quick function does.
        last: deque[Batch] = deque(maxlen=1)

        def fill(k: int) -> None:
            rows = due[k]
            edges, keep = self.edges[rows], keeps[k, rows]
            batch = self.batch.select(rows)

            def left_out(row: int) -> Ints:
                group = (keep[row] | (np.diff(edges[row]) == 0)).argmin()
                return batch.steps[row, edges[row, group : group + 2] - [0, 1]]

            rest = _kept(batch, edges, keep, counts[k, rows])
            last.append(rest)
            subsample = Remainder(rest, rest.counts, left_out, may_fail)
            out[k, rows] = statistic.on(subsample)[..., 0]

        for_each(fill, np.flatnonzero(due.any(axis=1)).tolist(), threads=False)
        return out

    def shuffled(self, statistic: Statistic, rows: Bools, with_times: bool) -> Floats:
        """The statistic on these series in a random order; NaN for the others.

        The times stay in place, unless the rows move `with_times`.
        """
        out = np.full((len(rows), statistic.width), np.nan)
        if rows.any():
            batch = self.batch.select(rows)
            moved = _shuffled(batch)
            if not with_times:
                moved = replace(moved, moved_from=batch.moved_from)
            out[rows] = _on_all_of(moved, statistic)
        return out

    def with_dummies_shuffled(self, statistic: Statistic, estimate: Floats) -> Floats:
        """The statistic if only the inputs that are constant on a half are shuffled.

        A solver gives such a dummy some value on that half, so nothing else shows it.
        """
        batch = self.batch
        middle = batch.counts[:, None] // 2
        early = np.arange(1, batch.values.shape[1]) < middle

        def is_dummy(column: Floats) -> Bools:
            changes = abs(np.diff(column)) > 0
            return np.asarray((changes & early).any(1) != (changes & ~early).any(1))

        if not any(is_dummy(c).any() for c in (batch.values, *batch.companions)):
            return estimate
        moved = _shuffled(batch)

        def mixed(own: Floats, other: Floats) -> Floats:
            return np.where(is_dummy(own)[:, None], other, own)

        inputs = {
            k: (*map(mixed, v, moved.inputs[k]),) for k, v in batch.inputs.items()
        }
        values = mixed(batch.values, moved.values)
        changed = replace(batch.silenced(), values=values, inputs=inputs)
        return _on_all_of(changed, statistic)


def _on_all_of(batch: Batch, statistic: Statistic) -> Floats:
    """The statistic on changed data, with NaN if it raises."""
    subsample = Remainder(batch, batch.counts, lambda _: np.zeros(2, int), True)
    return statistic.on(subsample)[..., 0]


def _shuffled(batch: Batch) -> Batch:
    positions = np.zeros(batch.values.shape, np.int64)
    for n in np.unique(batch.counts):
        # A fixed seed: the order is part of the method, like the groups.
        positions[batch.counts == n, :n] = np.random.default_rng(0).permutation(n)
    return _gathered(batch, positions, batch.counts)


def _kept(batch: Batch, edges: Ints, keep: Bools, counts: Ints) -> Batch:
    length = batch.values.shape[1]
    if (edges != edges[0]).any() or (keep != keep[0]).any():
        positions = kernels.gaps.kept_group_positions(edges, keep, length)
        return _gathered(batch, positions, counts)
    # Series that are cut alike are copied a stretch at a time, which is much faster.
    ends = edges[0, np.flatnonzero(np.diff(keep[0], prepend=False, append=False))]

    def joined(x: Any, padding: float = np.nan) -> Any:
        pad = np.broadcast_to(x.dtype.type(padding), (len(x), length - counts[0]))
        stretches = [x[:, start:stop] for start, stop in ends.reshape(-1, 2)]
        out = np.empty(x.shape, x.dtype)  # In C order, as the kernels expect.
        return np.concatenate([*stretches, pad], axis=1, out=out)

    positions = batch.remembered("positions", lambda: batch.positions)
    return _with_rows(batch, joined, joined(positions, 0), counts)


def _gathered(batch: Batch, positions: Ints, counts: Ints) -> Batch:
    """The batch with only the observations at `positions`, in that order."""
    moved_from = positions
    if batch.moved_from is not None:
        moved_from = np.take_along_axis(batch.moved_from, positions, axis=1)
    gather = kernels.gaps.gather
    return _with_rows(batch, lambda x: gather(x, positions, counts), moved_from, counts)


def _with_rows(
    batch: Batch, chosen: Callable[[Floats], Floats], moved_from: Ints, counts: Ints
) -> Batch:
    values, inputs = chosen(batch.values), each_input(chosen, batch.inputs)
    moved = replace(batch, counts=counts, moved_from=moved_from)
    return replace(moved.silenced(), values=values, inputs=inputs)
