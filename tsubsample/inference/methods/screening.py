"""Decide which series can be analysed, and give the others NaN."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tsubsample import kernels
from tsubsample._notes import Notes
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Compute, Fields, Floats, Names
from tsubsample.data.batch import Batch, Inputs, Sample, each_input
from tsubsample.data.packing import pack
from tsubsample.data.structure import detrended
from tsubsample.statistics.correlation import Lagged
from tsubsample.statistics.record import Influence, Records, Statistic
from ..checks.diagnostics import diagnose, diagnose_scores
from ..errors.block_sizes import FOR_BLOCKS, length_needed
from ..errors.scores import Scores
from ..errors.study import Study
from ..options import Options

#: The fields that count observations, for the first sample and the second.
COUNTS = ("nobs", "nobs_other")
Shape = tuple[int, int]
#: Series that are analysed together should keep this share of the longest one's rows.
_MOST_ROWS = 2 / 3
#: Each fitted term lowers the residuals' lag-one correlation r by (1 + r) / n. Near a
#: random walk, which is what matters here, it takes about this many times as much.
_HIDDEN_BY_A_TERM = 2


def _inputs_read(sample: Sample, statistics: Records) -> Inputs:
    """Only those that the statistics read, so that gaps in the others cost no rows."""
    first, inputs = statistics[0], sample.inputs
    if isinstance(first, Lagged) and len(statistics) == 1:
        inputs = inputs | {"x": (inputs["lagged"][first.column],)}
    read = set()
    for statistic in statistics:
        lagged = isinstance(statistic, Lagged) and len(statistics) > 1
        read |= {"lagged" if lagged and n == "x" else n for n in statistic.inputs}
    return {name: columns for name, columns in inputs.items() if name in read}


def _at_own_lag(batch: Batch, statistic: Statistic) -> Batch:
    """A batch that serves several lags, as one statistic sees it.

    The rows that have no x at its lag stay in place, with no weight.
    """
    inputs = dict(batch.inputs)
    columns = inputs.pop("lagged")
    if isinstance(statistic, Lagged):
        x = columns[statistic.column]
        absent = np.isnan(x) & ~np.isnan(batch.values)
        _, usual, _, _ = kernels.moments.describe(x, np.zeros(len(x)))
        weights = 0 * batch.values + 1 if batch.weights is None else batch.weights
        inputs["weights"] = (weights * ~absent,)
        inputs["x"] = (np.where(absent, usual[:, None], x),)
    return replace(batch, inputs=inputs)


def screen(
    sample: Sample,
    statistics: Records,
    options: Options,
    keep: Bools | None = None,
    fewest: int = 0,
) -> tuple[Batch, Bools]:
    """Pack the sample, and say which of its series are long enough and sound."""
    sample = replace(sample, inputs=_inputs_read(sample, statistics))
    batch, sound = pack(sample, options.skipna, keep)
    min_size = max(statistic.min_size for statistic in statistics)
    needed = np.maximum(length_needed(batch, min_size, options), fewest)
    enough = batch.lengths >= needed
    short = sound & ~enough
    if short.any():
        empty = batch.counts == 0
        batch.note(Problem.TOO_SHORT, short & ~empty & ~np.isnan(needed), needed)
        batch.note(Problem.EMPTY, short & empty, np.nan_to_num(needed, nan=FOR_BLOCKS))
    return batch, sound & enough


def common_rows(
    sample: Sample, statistics: Records, options: Options, group: int
) -> tuple[Batch, Bools, Bools]:
    """Keep the times at which every usable series of a group is observed.

    Returns the batch, the series that take part, and those in groups that can be used.
    """
    batch, members = screen(sample, statistics, options)
    complete = batch.moved_from is None and members.all()
    if group == 1 or (complete and "block_size" not in sample.given):
        return batch, members, members
    live = members.reshape(-1, group)
    if "block_size" in sample.given:
        sizes = np.where(live, sample.given["block_size"].reshape(-1, group), np.nan)
        largest = np.repeat(np.fmax.reduce(sizes, axis=1), group)
        sample = replace(sample, given=sample.given | {"block_size": largest})
    # A series that is left out stands in as a copy of one that is not.
    rows = np.arange(len(members))
    stand_ins = np.repeat(rows[::group] + live.argmax(axis=1), group)
    rows = np.where(members, rows, stand_ins)
    observed = ~np.isnan(batch.unpacked(batch.values, batch.counts))[rows]
    common = observed.reshape(len(live), group, observed.shape[1]).all(axis=1)
    inputs = each_input(lambda column: column[rows], sample.inputs)
    sample = replace(sample, values=sample.values[rows], inputs=inputs)
    populated = np.repeat(live.any(axis=1), group)
    quiet = replace(sample, notes=Notes())
    joint, usable = screen(quiet, statistics, options, np.repeat(common, group, axis=0))
    joint = joint.noting_in(sample.notes)
    joint.note(Problem.NO_COMMON_TIMES, members & ~usable, joint.counts)
    own = np.where(members, batch.counts, 0).reshape(-1, group)
    longest = np.repeat(own.max(axis=1), group)
    cut_short = members & usable & (joint.counts < _MOST_ROWS * longest)
    # Blame the series that are much shorter than the longest, or else all of them.
    short = members & (batch.counts < _MOST_ROWS * longest)
    short |= ~np.repeat(short.reshape(-1, group).any(axis=1), group)
    joint.note(Problem.SHORTENS_OTHERS, cut_short & short, joint.counts)
    return joint, members, usable & populated


def diagnosed_study(
    batch: Batch, statistic: Statistic, options: Options, thorough: bool = False
) -> Study:
    """Start a study, noting what is doubtful about its data."""
    if "lagged" in batch.inputs:
        batch = _at_own_lag(batch, statistic)
    if options.detrend:
        batch = detrended(batch)
    study = Study.of(batch, statistic, options)
    diagnose(study, batch, statistic, thorough)
    return study


def for_all_series(
    found: Fields, usable: Bools, batches: Sequence[Batch], names: Names, shape: Shape
) -> Fields:
    """Fields for every series, by component and output row, from the usable ones'.

    Any flags hold what has been noted so far, in any of the `batches`.
    """
    fields, size, complete = {}, (len(usable), *shape), usable.all()
    for name in names:
        field: Any
        if name in COUNTS:
            # A paired batch counts for both samples.
            field = batches[COUNTS.index(name) % len(batches)].counts[:, None, None]
        elif name == "flags":
            each = [b.sample.notes.flags(len(usable), shape[0]) for b in batches]
            field = np.bitwise_or.reduce(each)
        elif complete:
            field = np.atleast_3d(found.get(name, np.nan))
        else:
            field = np.full(size, np.nan)
            field[usable] = np.atleast_3d(found.get(name, np.nan))
        fields[name] = field if field.shape == size else np.broadcast_to(field, size)
    return fields


class Plan(NamedTuple):
    """The statistics of a call, the options of each, and the shape of the result."""

    statistics: Records
    options: Sequence[Options]
    #: The fields, each by series, component and so many rows.
    names: Names
    length: int


def each_statistic(compute: Compute, plan: Plan, *samples: Sample) -> Fields:
    """Call `compute` with a study of each sample, for one statistic after another."""
    statistics, options, names, length = plan
    parts, first, flagged = [], 0, "flags" in names
    for statistic, own in zip(statistics, options, strict=True):
        places = range(first, first := first + statistic.width)
        if own.null is not None:
            own = replace(own, null=own.null[places.start : places.stop])
        noted = [replace(s, notes=Notes()) for s in samples]
        screened = [screen(sample, [statistic], own) for sample in noted]
        batches, passed = zip(*screened, strict=True)
        usable = np.logical_and.reduce(passed)
        found: Fields = {}
        if usable.any():
            chosen = (batch.select(usable) for batch in batches)
            studies = [diagnosed_study(b, statistic, own, flagged) for b in chosen]
            undefined = np.isnan(sum(study.estimate for study in studies))
            found = compute(*own.calibration.gathered(studies))
            if undefined.any():
                blank = np.where(undefined, np.nan, 0.0)[..., None]
                found = {name: np.atleast_3d(f) + blank for name, f in found.items()}
        shape = statistic.width, length
        parts.append(for_all_series(found, usable, batches, names, shape))
        for sample, part in zip(samples, noted, strict=True):
            sample.notes.extend(part.notes, 0, places)
    if len(parts) == 1:
        return parts[0]
    return {name: np.hstack([part[name] for part in parts]) for name in names}


def all_statistics(compute: Compute, plan: Plan, sample: Sample) -> Fields:
    """Call `compute` with a study of each statistic, for one joint result."""
    statistics, (options, *_), names, length = plan
    batch, usable = screen(sample, statistics, options)
    each = (diagnosed_study(batch.select(usable), s, options) for s in statistics)
    found = compute(*each) if usable.any() else {}
    return for_all_series(found, usable, [batch], names, (1, length))


def each_fit(
    compute: Callable[[Batch], Fields], fewest: int, plan: Plan, sample: Sample
) -> Fields:
    """`compute` on the series that have the `fewest` rows, with NaN for the others."""
    batch, usable = screen(sample, plan.statistics, plan.options[0], fewest=fewest)
    found = compute(batch.select(usable)) if usable.any() else {}
    shape = plan.statistics[0].width, plan.length
    return for_all_series(found, usable, [batch], plan.names, shape)


def diagnose_residuals(
    batch: Batch, residuals: Floats, terms: int, options: Options, robust: bool = False
) -> Floats:
    """Note doubts about the noise under a level and more `terms`; return its n_eff."""
    batch = replace(batch, values=residuals)
    noise = Scores(batch, [Influence(residuals)], robust=robust)
    r = noise.dependence.persistence
    r = r + _HIDDEN_BY_A_TERM * terms * (1 + r) / noise.counts
    diagnose_scores(noise := noise.with_persistence(r.clip(max=1)), options)
    return noise.n_eff
