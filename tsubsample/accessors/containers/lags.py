"""Shift another series along its time axis, before it is paired with the data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _limits
from tsubsample._typing import Ints
from tsubsample.accessors.containers.base import Container
from tsubsample.accessors.containers.time_axis import TimeAxis
from tsubsample.accessors.containers.xarray_decoding import time_dimension, time_labels


def _earlier(stretches: Sequence[Ints], length: int, lag: int) -> Ints:
    """The position `lag` rows before each within its stretch, or -1.

    Each of the `stretches` has a row of positions in time order for each series in it.
    """
    found = np.full(length, -1)
    for positions in stretches:
        steps = np.arange(max(lag, 0), positions.shape[1] + min(lag, 0))
        found[positions[:, steps]] = positions[:, steps - lag]
    return found


def _in_time_order(axis: TimeAxis) -> list[Ints]:
    return [(np.arange(len(axis)) if axis.order is None else axis.order)[None]]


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

    A record with dates of its own may reach back before the data. Otherwise rows are
    counted along the data, and never across two groups.
    """
    if isinstance(x, pd.DataFrame | xr.Dataset):
        x = next(series for _, series in x.items())
    if getattr(x, "chunks", None) is None:
        _limits.check_values(
            len(lags) * np.size(x), "x at every lag", "Use fewer lags."
        )
    dim, index = getattr(data, "dim", None), None
    if isinstance(x, pd.Series):
        index = x.index
    elif isinstance(x, xr.DataArray):
        dim = time_dimension(x, dim)
        index = time_labels(x, dim)
    axis = None if index is None else TimeAxis(index)
    times = axis.times if axis is not None and axis.is_time else None
    one_record = data.groups is None or (times is not None and times.is_unique)
    if axis is not None and one_record:
        shifted = (
            _taken(x, dim, _earlier(_in_time_order(axis), len(axis), k)) for k in lags
        )
        return [next(iter(data.aligned(series, "x").values())) for series in shifted]
    (column,) = data.aligned(x, "x").values()
    if data.groups is None:
        stretches = _in_time_order(data.axis)
    else:
        stretches = [positions for _, positions, _ in data.groups.alike("length")]
    return [_taken(column, dim, _earlier(stretches, len(data.index), k)) for k in lags]
