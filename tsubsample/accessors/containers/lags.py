"""Shift another series along its time axis, before it is paired with the data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _limits
from tsubsample._typing import Ints
from tsubsample.data.clock import Clock
from .base import Container
from .time_axis import TimeAxis
from .xarray_decoding import time_dimension, time_labels


def _earlier(parts: Sequence[tuple[Ints, Clock]], length: int, lag: int) -> Ints:
    """The position `lag` steps before each, or -1.

    Each of the `parts` is a clock, after the positions that its rows stand for.
    """
    found = np.full(length, -1)
    for positions, clock in parts:
        rows = clock.earlier(lag)
        found[positions] = np.where(rows < 0, -1, positions[rows])
    return found


def _as_one(axis: TimeAxis) -> list[tuple[Ints, Clock]]:
    return [(np.arange(len(axis)) if axis.order is None else axis.order, axis.clock())]


def _is_one_record(axis: TimeAxis, data: Container) -> bool:
    """Whether x, which runs along `axis`, is one series for all the groups."""
    if data.groups is None:
        return True
    if axis.times is None or not (axis.is_time and axis.times.is_unique):
        return False
    return not (axis.index.isin(data.index).all() and data.groups.are_staggered)


def _taken(x: Any, dim: Any, positions: Ints) -> Any:
    """The values at `positions`, or NaN at -1, under the labels that were there."""
    present, rows = positions >= 0, np.maximum(positions, 0)
    if isinstance(x, np.ndarray):
        return np.where(present, x[..., rows], np.nan)
    if isinstance(x, xr.Variable):
        return x.isel({dim: rows}).where(xr.Variable(dim, present))
    if isinstance(x, xr.DataArray):
        return x.copy(data=_taken(x.variable, dim, positions).data)
    return x.iloc[rows].where(present).set_axis(x.index)


def at_lags(data: Container, x: Any, lags: Sequence[int]) -> list[Any]:
    """The one series in `x` from each of the `lags` earlier, as columns of `data`.

    A record with dates of its own may reach back before the data. Otherwise steps are
    counted along the data, and never across two groups.
    """
    if isinstance(x, pd.DataFrame | xr.Dataset):
        x = next(series for _, series in x.items())
    if getattr(x, "chunks", None) is None:
        count = len(lags) * np.size(x)
        _limits.check_values(count, "x at every lag", "Use fewer lags.")
    dim, index = getattr(data, "dim", None), None
    if isinstance(x, pd.Series):
        index = x.index
    elif isinstance(x, xr.DataArray):
        dim = time_dimension(x, dim)
        index = time_labels(x, dim)
    axis = None if index is None else TimeAxis(index)
    if axis is not None and _is_one_record(axis, data):
        parts = _as_one(axis)
        shifted = (_taken(x, dim, _earlier(parts, len(axis), k)) for k in lags)
        return [next(iter(data.aligned(series, "x").values())) for series in shifted]
    (column,), groups = data.aligned(x, "x").values(), data.groups
    if groups is None:
        parts = _as_one(data.axis)
    else:
        parts = [(p.ravel(), groups.clock(p)) for _, p, _ in groups.alike("length")]
    return [_taken(column, dim, _earlier(parts, len(data.index), k)) for k in lags]
