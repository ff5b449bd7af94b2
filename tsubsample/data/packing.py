"""From a sample to a batch: find what is missing, and close the gaps."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from tsubsample import _checks, kernels
from tsubsample._notes import Notes
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats
from .batch import Batch, Sample, each_input

#: What netCDF writes where nothing was, as float32 or float64.
_NETCDF_FILL = 9.969209968386869e36
#: Values this close, and so few, differ only by rounding.
_ROUNDING, _ROUNDED_VALUES = 1e-10, 8


def is_netcdf_fill(x: Any) -> Any:
    return abs(x - _NETCDF_FILL) < 1e-6 * _NETCDF_FILL


def _cleaned(batch: Batch, x: Floats, made: bool = False) -> tuple[Floats, bool]:
    """`x` without fill values and mere rounding, and whether all of it is finite."""
    if not x.size:
        return x, True
    if len(x) > 1 and x.strides[0] == 0:
        notes = Notes()
        apart = replace(batch, sample=replace(batch.sample, notes=notes))
        one, finite = _cleaned(apart.select(np.array([0])), x[:1], made)
        for problem in notes.found:
            batch.note(problem, np.ones(len(x), bool), notes.detail(problem))
        return np.broadcast_to(one, x.shape), finite
    low, high = kernels.gaps.ranges(x)
    finite = bool(np.isfinite(high - low).all())
    if not finite:
        low, high = np.fmin.reduce(x, axis=1), np.fmax.reduce(x, axis=1)
    if (high >= 0.999999 * _NETCDF_FILL).any() and (filled := is_netcdf_fill(x)).any():
        return _cleaned(batch, np.where(filled, np.nan, x), made)
    flat = np.flatnonzero((high > low) & (high - low < _ROUNDING * abs(high)))
    flat = np.array([r for r in flat if len(np.unique(x[r])) <= _ROUNDED_VALUES], int)
    if len(flat):
        x = x.copy()
        x[flat] = 0 * x[flat] + np.nanmedian(x[flat], axis=1, keepdims=True)
    marks = kernels.gaps.sentinels(x, batch.counts, low, high)
    batch.note(Problem.SENTINEL, np.isfinite(marks) & ~(made & (marks == 0)), marks)
    return x, finite


def _weightless(sample: Sample) -> Bools | None:
    """The rows whose weight is 0, which count as missing; None if there are none."""
    if "weights" not in sample.inputs:
        return None
    (weights,) = sample.inputs["weights"]
    for negative in weights[weights < 0][:1]:
        raise ValueError(_checks.complaint("weights", "0 or more", negative))
    return weights == 0 if (weights == 0).any() else None


def pack(
    sample: Sample, skipna: bool, keep: Bools | None = None
) -> tuple[Batch, Bools]:
    """Drop the incomplete observations, and those outside `keep`.

    Also returns which series can be analysed at all.
    """
    rows, length = sample.values.shape
    weightless = _weightless(sample)
    if weightless is not None:

        def masked(x: Floats) -> Floats:
            return np.where(weightless, np.nan, x)

        inputs = each_input(masked, sample.inputs)
        sample = replace(sample, values=masked(sample.values), inputs=inputs)
    sound, finite = np.ones(rows, bool), [keep is None]
    counts, made = np.full(rows, length), iter(sample.made)
    batch = Batch(sample, np.arange(rows), sample.values, {}, counts, None)

    def cleaned(x: Floats) -> Floats:
        x, is_finite = _cleaned(batch, x, next(made, False))
        finite.append(is_finite)
        return x

    values, inputs = cleaned(sample.values), each_input(cleaned, sample.inputs)
    batch = replace(batch, values=values, inputs=inputs)
    if all(finite):
        return batch, sound

    # A gap in x at one lag must not cost the other lags a row.
    needed = (own for name, own in batch.inputs.items() if name != "lagged")
    columns = (batch.values, *chain.from_iterable(needed))
    complete = ~np.isnan(batch.values)
    for column in columns[1:]:
        complete &= ~np.isnan(column)
    if not skipna:
        sound &= (complete if weightless is None else complete | weightless).all(axis=1)
    if keep is not None:
        complete &= keep
    infinite = np.any([(np.isinf(c) & complete).any(axis=1) for c in columns], axis=0)
    batch.note(Problem.INFINITE, infinite)
    counts, moved = complete.sum(axis=1), kernels.gaps.kept_positions(complete)
    before = batch, complete
    batch = replace(batch, counts=counts, moved_from=moved, unpacked_from=before)
    values, inputs = batch.packed(batch.values), each_input(batch.packed, batch.inputs)
    return replace(batch, values=values, inputs=inputs), sound & ~infinite


def fingerprint(sample: Sample, seed: int) -> Floats:
    """Each series' correlation with fixed noise, which tells series apart."""
    batch, _ = pack(sample, skipna=True)
    live, found = batch.select(batch.counts > 1), np.zeros(len(batch))
    noise = np.random.default_rng(seed).normal(size=(1, live.values.shape[1]))
    series, n = (live.values, *live.companions), live.counts
    each = [kernels.moments.correlation(x, noise, n) for x in series]
    own, *others = np.nan_to_num(each)
    found[live.series] = abs(own) * (1 + sum(map(abs, others)))
    return found
