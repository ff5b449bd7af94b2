"""The times of an axis as the values of a result, and as places in a picture."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample._typing import Floats
from tsubsample.accessors.containers.spelt_times import period_starts
from tsubsample.accessors.containers.time_axis import TimeAxis


def as_numbers(axis: TimeAxis) -> "pd.Index[Any]":
    """The times in order as decimal years, days or their own numbers; else rows."""
    times: Any = axis.times
    if axis.known_elapsed is None:
        return pd.RangeIndex(len(axis), name="row")
    if not axis.is_dated:
        return pd.Index(times, name=times.name or "time")
    if isinstance(times, pd.TimedeltaIndex):
        return pd.Index(times.total_seconds() / 86400, name="days")
    first = period_starts(times[:1])[0]
    start = first.replace(month=1, day=1, hour=0, minute=0, second=0)
    days = (first - start).total_seconds() / 86400 + axis.elapsed
    return pd.Index(first.year + days / axis.year, name="year")


def drawable(axis: TimeAxis) -> "pd.Index[Any]":
    """The times in order, as local dates where matplotlib can draw them, or numbers."""
    times, known = axis.times, axis.known_elapsed is not None
    if not (known and isinstance(times, pd.DatetimeIndex | pd.PeriodIndex)):
        return as_numbers(axis)
    dates = period_starts(times)
    return dates.tz_localize(None).rename(dates.name or "time")


def _places(positions: Any) -> Any:
    """With -1 for a missing one."""
    return np.nan_to_num(np.asarray(positions, float), nan=-1).astype(np.int64)


def _looked_up(table: Any, positions: Floats) -> Any:
    return table[_places(positions), ...]


def _for_pandas(labels: "pd.Index[Any]", positions: Any) -> Any:
    places, times = _places(positions), pd.Series(labels.to_flat_index())
    if (places < 0).any() and times.dtype.kind in "iu":
        times = times.astype("Int64")
    return times.reindex(places).array


def with_times(result: Any, fields: Sequence[str], labels: "pd.Index[Any]") -> Any:
    """`result` with the `labels` at the positions that its `fields` hold."""
    if isinstance(result, pd.DataFrame):
        return result.assign(**{n: _for_pandas(labels, result[n]) for n in fields})
    if isinstance(result, pd.Series):
        found = result.astype(object)
        for name in fields:
            (found[name],) = pd.Series(_for_pandas(labels, [result[name]]))
        for name in ("nobs", "flags"):
            found[name] = int(result[name])
        return found
    # The last entry is the missing value, which makes floats of whole numbers. A lazy
    # result must have its type before it is known whether any is missing.
    times = pd.Series(labels.to_flat_index(), dtype=labels.dtype)
    table = times.reindex(range(len(labels) + 1)).to_numpy()
    look_up = partial(_looked_up, table)
    lazily: Any = {"dask": "parallelized", "output_dtypes": [table.dtype]}
    for name in fields:
        result[name] = xr.apply_ufunc(look_up, result[name], keep_attrs=True, **lazily)
    return result
