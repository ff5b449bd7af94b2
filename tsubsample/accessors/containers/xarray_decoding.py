"""What an xarray object says about its values and its time, by the CF conventions."""

import math
import re
import warnings
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks, _limits
from . import numeric, quantities
from .spelt_times import without_arrow
from .time_axis import YEAR_NAMES, holds_dates

_PACKING = {"_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned"}


def _dense(data: Any) -> Any:
    return data.todense()


def decoded(
    array: xr.DataArray, what: str, unit: Any = None, strict: bool = False
) -> xr.DataArray:
    """`array` as plain numbers in `unit`, with NaN for its fill values."""
    array = quantities.plain(array, unit, what if strict else None)
    if np.isnan(array.shape).any():
        raise ValueError(
            f"{what} has chunks of unknown size. Call compute_chunk_sizes() on the "
            "dask array first."
        )
    stored = array.variable._data
    if hasattr(getattr(stored, "_meta", None), "todense"):
        chunks = array.data.map_blocks(_dense, meta=np.empty(0, array.dtype))
        array = array.copy(deep=False, data=chunks)
    elif hasattr(stored, "todense"):
        count = math.prod(array.shape)
        _limits.check_values(count, f"{what}, made dense,", "Chunk it.")
        array = array.copy(deep=False, data=_dense(stored))
    if _PACKING & array.attrs.keys():
        packed = xr.Dataset({"values": array.variable})
        values = xr.decode_cf(
            packed, decode_times=False, decode_coords=False, decode_timedelta=False
        )
        array = xr.DataArray(values["values"].variable, array.coords, name=array.name)
    if isinstance(array.dtype, np.dtype) and numeric.is_numeric(array.dtype):
        return array
    if array.chunks is None:
        is_numpy = isinstance(array.data, np.ndarray)
        data = array.data if is_numpy else pd.Series(array.data)
        return array.copy(deep=False, data=numeric.as_array(data, what))
    if array.dtype != object:
        raise numeric.refusal(what, array.dtype)
    convert = partial(numeric.as_array, what=what)
    chunks = array.data.map_blocks(convert, dtype=float, meta=np.empty(0))
    return array.copy(deep=False, data=chunks)


def _months_since(months: Any, year: int, month: int) -> pd.DatetimeIndex:
    """Dates from whole and partial months, which have no fixed length to decode by."""
    whole, part = np.divmod(months + 12 * (year - 1970) + month - 1 + 1e-9, 1)
    first = whole.astype(np.int64).astype("M8[M]")
    start, end = first.astype("M8[s]"), (first + 1).astype("M8[s]")
    return pd.DatetimeIndex(start + ((end - start) * part).astype("m8[m]"))


def _time_index(coordinate: xr.DataArray) -> pd.Index:
    """A coordinate as an index, of dates if its units count from one."""
    units = str(coordinate.attrs.get("units", "")).strip()
    if not (units and coordinate.dtype.kind in "fiu"):
        return without_arrow(coordinate.to_index())
    since = re.match(r"(?i)(month|year|yr)s? since +(-?\d+)(?:-(\d+))?", units)
    if since:
        months = coordinate.to_numpy() * (1.0 if since[1].lower() == "month" else 12.0)
        dates = _months_since(months, int(since[2]), int(since[3] or 1))
        return dates.rename(coordinate.name)
    if " since " in units:
        given = coordinate.attrs
        attrs = {key: given[key] for key in ("units", "calendar") if key in given}
        raw = xr.Dataset(coords={"t": ("t", coordinate.to_numpy(), attrs)})
        with warnings.catch_warnings(action="ignore", category=xr.SerializationWarning):
            return xr.decode_cf(raw).get_index("t").rename(coordinate.name)
    index = coordinate.to_index()
    return index.rename("year") if units.lower() in YEAR_NAMES else index


def time_labels(obj: xr.DataArray | xr.Dataset, dim: Hashable) -> pd.Index | None:
    """The labels along `dim`: its own, or else its only coordinate of dates."""
    own = _time_index(obj[dim]) if dim in obj.coords else None
    if own is not None and holds_dates(own):
        return own
    others = ((k, c) for k, c in obj.coords.items() if c.dims == (dim,) and k != dim)
    along = (
        _time_index(c).rename(name)
        for name, c in others
        if c.dtype.kind in "MO" or " since " in str(c.attrs.get("units"))
    )
    dates = list(filter(holds_dates, along))
    return dates[0] if len(dates) == 1 and not isinstance(own, pd.MultiIndex) else own


def time_dimension(obj: xr.DataArray | xr.Dataset, dim: Hashable) -> Hashable:
    dims = list(obj.dims)
    name = "time" if dim is None else dim
    if not _checks.is_list(name) and name in obj.coords and obj[name].ndim == 1:
        return obj[name].dims[0]
    if dim is not None or "time" in dims:
        return _checks.choice("dim", name, dims)
    labels = {d: time_labels(obj, d) for d in dims}
    dated = [d for d, own in labels.items() if own is not None and holds_dates(own)]
    years = [d for d in dims if str(d).lower() in YEAR_NAMES]
    found = dims if len(dims) == 1 else dated or years
    if len(found) != 1:
        raise ValueError(f"Pass dim= to say which of the dimensions {dims} is time.")
    return found[0]
