"""An influence series for any function, from a bounded number of calls.

Leaving out one group of consecutive rows at a time (Kuensch, 1989) shows how much each
adds to the error, with no need for a rate. The results are pseudo-values whose mean
errs as the statistic does, so every method for a mean applies to them.

A small deletion misjudges a statistic with steps, such as a median, or one that reads
across the join, such as an autocorrelation. Half-samples show whether that is so, and
then set the scale.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample._work import for_each
from tsubsample.statistics.batch import Batch, Sample, each_input
from tsubsample.statistics.packing import pack
from tsubsample.statistics.record import Influence, Statistic
from tsubsample.statistics.seasons import Season
from tsubsample.statistics.subsamples import Remainder, Subsamples

#: The groups left out, the stretches that halves are made of, and the pairs of halves.
GROUPS, _STRETCHES, _SPLITS = 64, 12, 64
#: A statistic is smooth if the groups predict its halves but for this share.
_SMOOTH = 0.1
#: The halves of a smooth statistic may widen its error by this much, for curvature.
_MOST_WIDENING = 1.15
#: No interval holds if halving the data moves the statistic by this many errors.
_IRREGULAR = 0.7
#: Halves count for at most `_CAP` upper quartiles, since a fit on one may go astray.
#: They are ignored if their spread is `_WILD` times as large without that cap.
_CAP, _WILD = 3, 1.5


@dataclass(frozen=True, eq=False)
class _Groups:
    """A batch's observations, cut into groups that keep to runs and seasons."""

    batch: Batch
    #: The number of observations by series and group; some groups may be empty.
    sizes: Ints
    #: How many groups make a season.
    per_season: int
    #: How many rows a group spans in each series.
    rows_each: Floats

    @classmethod
    def of(cls, batch: Batch) -> "_Groups":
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

    def estimate(self, statistic: Statistic, keep: Bools, may_fail: bool) -> Floats:
        """The statistic on the groups in `keep`; NaN where that is all or none."""
        batch, counts = self.batch, (self.sizes * keep).sum(axis=1)
        out = np.full((len(batch), statistic.width), np.nan)
        rows = (counts >= max(statistic.min_size, 2)) & (counts < batch.counts)
        if not rows.any():
            return out
        batch, edges, keep = batch.select(rows), self.edges[rows], keep[rows]

        def left_out(row: int) -> Ints:
            group = keep[row].argmin()
            return batch.steps[row, edges[row, group : group + 2] - [0, 1]]

        positions = kernels.gaps.kept_group_positions(
            edges, keep, batch.values.shape[1]
        )

        def kept(x: Floats) -> Floats:
            return kernels.gaps.gather(x, positions, counts[rows])

        remaining = replace(
            batch.silenced(),
            values=kept(batch.values),
            inputs=each_input(kept, batch.inputs),
            counts=counts[rows],
            moved_from=np.take_along_axis(batch.moved_from, positions, axis=1)
            if batch.moved_from is not None
            else positions,
        )
        subsample = Remainder(remaining, remaining.counts, left_out, may_fail)
        out[rows] = statistic.on(subsample)[..., 0]
        return out

    def splits(self) -> Bools:
        """By split, series and group, whether the group is in the first half."""
        used = self.sizes > 0
        places = used.cumsum(axis=1) - 1
        if self.per_season > 1:
            places = np.broadcast_to(
                np.arange(used.shape[1]) // self.per_season, used.shape
            )
        number = places[:, -1:] + 1
        stretches = np.minimum(number, _STRETCHES)
        # A fixed seed: the splits are part of the method, like the groups.
        draws = np.random.default_rng(0).random((_SPLITS, 1, _STRETCHES))
        draws = np.where(np.arange(_STRETCHES) < stretches, draws, np.inf)
        first = draws.argsort(axis=-1).argsort(axis=-1) < stretches // 2
        shifts = np.arange(_SPLITS)[:, None, None]
        return np.take_along_axis(
            first, (places + shifts) % number * stretches // number, axis=-1
        )


def _typical(x: Floats, cap: float = _CAP) -> Floats:
    """The root mean square over axis 0, with values cut to `cap` upper quartiles."""
    known = (~np.isnan(x)).sum(axis=0)
    ordered = np.sort(abs(x), axis=0)
    upper = np.take_along_axis(ordered, (known * 3 // 4)[None] % len(x), axis=0)
    cut = np.where(np.isnan(ordered), 0.0, np.fmin(ordered, cap * upper))
    return np.hypot.reduce(cut) / np.sqrt(known)


def _check_on_halves(
    groups: _Groups,
    statistic: Statistic,
    estimate: Floats,
    effects: Floats,
    join: Floats,
) -> tuple[Floats, Floats]:
    """The factor that corrects the groups' `effects`, and an error if all are 0.

    `join` is what closing one gap does to the estimate.
    """
    batch, first = groups.batch, groups.splits()
    keeps = [*first, *~first]
    halves = np.array(
        for_each(
            lambda keep: groups.estimate(statistic, keep, True), keeps, threads=False
        )
    ).reshape(2, _SPLITS, *estimate.shape)
    share = (first * groups.sizes).sum(axis=-1, keepdims=True) / batch.counts[:, None]
    balance = np.sqrt(share * (1 - share))
    # The halves of a total add up to it.
    as_total = halves / np.array([share, 1 - share])
    is_total = 3 * _typical(as_total.mean(axis=0) - estimate) < _typical(
        halves.mean(axis=0) - estimate
    )
    one, other = np.where(is_total, as_total, halves)

    seen = (one - other) * balance
    predicted = np.einsum("ksg,scg->ksc", first, np.nan_to_num(effects)) / balance
    predicted[np.isnan(seen)] = np.nan
    common = share * one + (1 - share) * other - estimate
    error, expected = _typical(seen), _typical(predicted)
    misfit = _typical(seen / error - predicted / expected)
    wild = ~(_typical(seen, np.inf) < _WILD * error)
    failed = np.isnan(seen).sum(axis=0) > _SPLITS // 2
    bias = np.nansum(np.clip(common, -_CAP * error, _CAP * error), axis=0) / _SPLITS
    # The bias from the halves' joins is the method's own, not the statistic's.
    joins = (first[..., 1:] != first[..., :-1]).sum(axis=-1).mean(axis=0)[:, None] - 1
    drift = abs(bias) - np.maximum(np.sign(bias) * joins * join, 0)
    batch.note(Problem.IRREGULAR, drift > _IRREGULAR * error + 1e-12 * abs(estimate))

    # Halves on which a fit breaks down say nothing about the whole.
    factor = np.where(
        (misfit < _SMOOTH) | wild | failed,
        np.fmin(np.fmax(error / expected, 1), _MOST_WIDENING),
        np.hypot(error, _typical(common - bias)) / expected,
    )
    # Among ties, no small deletion may move the statistic at all.
    least = np.where(expected > 0, 0.0, np.nan_to_num(_typical(seen, np.inf)))
    return np.where(expected > 0, factor, 1.0), least


def pseudo_values(
    batch: Batch, statistic: Statistic, estimate: Floats
) -> tuple[Batch, Statistic]:
    """A batch with a value for each group, and the mean that stands for `statistic`."""
    groups = _Groups.of(batch)
    sizes, count = groups.sizes, groups.sizes.shape[1]
    keeps = [np.broadcast_to(keep, sizes.shape) for keep in ~np.eye(count, dtype=bool)]
    without = for_each(
        lambda keep: groups.estimate(statistic, keep, False), keeps, threads=False
    )
    used, shares = (sizes > 0)[:, None], (sizes / batch.counts[:, None])[:, None]
    changes = estimate[..., None] - np.stack(without, axis=-1)
    failed = (np.isnan(changes) & used).sum(axis=-1)
    batch.note(Problem.FIT_FAILS, (failed > 0) & ~np.isnan(estimate), failed)
    changes[abs(changes) < 1e-13 * abs(estimate[..., None])] = 0.0
    changes = np.nan_to_num(changes)
    # A total loses each group's share of its level, which is no error.
    effects = (changes - shares * changes.sum(axis=-1, keepdims=True)) * (1 - shares)
    effects -= shares * effects.sum(axis=-1, keepdims=True)
    ordered = np.sort(np.where(used, changes, np.nan), axis=-1)
    join = -np.take_along_axis(ordered, used.sum(axis=-1, keepdims=True) // 2, axis=-1)[
        ..., 0
    ]
    factor, least = _check_on_halves(groups, statistic, estimate, effects, join)

    number = used.sum(axis=-1)
    cautions, factor = factor.T[..., None], factor * number
    # With most of the fits failed, there is no error to report.
    factor[2 * failed >= number] = np.nan
    marks = np.where(sizes > 0, np.arange(count, dtype=float), np.nan)
    runs, phases = batch.sample.runs, groups.per_season
    season = Season.of_rows(phases, count // runs) if phases > 1 else None
    sample = Sample(marks, runs=runs, season=season)
    grouped, _ = pack(sample, True)
    series = [grouped.packed(e) for e in (effects * factor[..., None]).swapaxes(0, 1)]
    grouped = replace(
        grouped,
        sample=replace(sample, given=batch.sample.given, notes=batch.sample.notes),
        series=batch.series,
        reported=batch.reported,
        rows_each=groups.rows_each,
    )

    def value(s: Subsamples) -> list[Floats]:
        return [e[:, None] + s.mean(u) for e, u in zip(estimate.T, series, strict=True)]

    def influence(*_: object) -> list[Influence]:
        return [
            Influence(
                u,
                support=np.where(floor > 0, 0, np.inf),
                pooled=floor,
                caution=caution,
            )
            for u, floor, caution in zip(
                series, least.T[..., None], cautions, strict=True
            )
        ]

    return grouped, Statistic(
        statistic.name,
        value,
        influence,
        statistic.components,
        bounds=statistic.bounds,
        robust=True,
    )
