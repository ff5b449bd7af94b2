"""Label a job's results as a Series, a DataFrame or a Dataset."""

from collections.abc import Hashable, Sequence
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks
from tsubsample._problems import Flag
from tsubsample._typing import Floats, Names
from ..execution.jobs import TYPES, Job
from .base import Entry

_WHOLE_NUMBERS = ("block_size", "block_size_other", "outer_size")
_LONG_NAMES = {
    "estimate": "{}",
    "lower": "lower confidence bound for {}",
    "upper": "upper confidence bound for {}",
    "stderr": "standard error of {}",
    "value": "subsample value of {}",
    "root": "subsample root of {}",
    "scale": "scale of {} in the confidence region",
    "radius": "radius of the confidence set",
    "onset": "first time after the change in {}",
    "earliest": "lower confidence limit for the onset",
    "latest": "upper confidence limit for the onset",
    "before": "{} before the change",
    "after": "{} after the change",
    "size": "change in {}",
    "n_changes": "number of changes",
    "statistic": "test statistic",
    "pvalue": "p-value",
    "df": "degrees of freedom",
    "flags": "doubts about the result",
    "included": "whether the model is in the confidence set",
    "block_size": "block size",
    "block_size_other": "block size of the other sample",
    "outer_size": "second-stage window size",
    "calibrated_level": "nominal level after calibration",
    "nobs": "number of observations",
    "nobs_other": "number of observations in the other sample",
    "n_eff": "effective number of observations",
    "rate": "exponent of the convergence rate",
    "rate_other": "exponent of the convergence rate in the other sample",
    "rsquared": "share of the variance that the terms explain",
    "r_squared": "share of the log spread that the rate explains",
}


@cache
def _field_index(fields: tuple[str, ...]) -> pd.Index:
    return pd.Index(fields)


def _joined(indexes: Sequence[pd.Index]) -> pd.Index:
    if len(indexes) == 1:
        return indexes[0]
    levels = [own.get_level_values(i) for own in indexes for i in range(own.nlevels)]
    return pd.MultiIndex.from_arrays(levels)


def as_table(
    job: Job, results: Floats, columns: pd.Index | None, name: Hashable
) -> Any:
    """`results` is by field, series, component and row."""
    result: Any
    if columns is None and job.components is None and job.rows is None:
        result = pd.Series(results.ravel(), _field_index(job.fields).copy(), name=name)
    else:
        result = _frame(job, dict(zip(job.fields, results, strict=True)), columns)
    result.attrs = dict(job.attrs)
    return result


def _frame(
    job: Job, fields: dict[str, Floats], columns: pd.Index | None
) -> pd.DataFrame:
    rows = job.rows
    kept: Any = np.ones(fields[job.fields[0]].shape, bool)
    if rows is not None and rows.marker is not None:
        kept = ~np.isnan(fields[rows.marker])
        # A series without a result keeps one row, to show its number of observations.
        if "nobs" in fields:
            kept[..., 0] |= ~kept.any(axis=-1)
    by_group = rows is not None and rows.are_groups
    if by_group:
        row, series, component = np.nonzero(kept.transpose(2, 0, 1))
        kept = series, component, row
    else:
        series, component, row = np.nonzero(kept)

    indexes = []
    if columns is not None:
        indexes.append(columns[series])
    if job.components is not None:
        labels = pd.Index(job.components, name="component", tupleize_cols=False)
        if len({isinstance(label, str) for label in job.components}) > 1:
            labels = labels.map(str)  # Parquet needs labels of one type.
        if all(isinstance(label, Entry) for label in job.components):
            labels = pd.MultiIndex.from_tuples(list(labels), names=Entry._fields)
        indexes.append(labels[component])
    if rows is not None:
        if rows.labels is None:
            labels = pd.Index(fields["label"][kept], name=rows.dim)
        else:
            labels = rows.labels[row]
        indexes.insert(0 if by_group else len(indexes), labels)

    types = {name: TYPES.get(name, float) for name in job.shown}
    data: Any = {k: fields[k][kept].astype(t, copy=False) for k, t in types.items()}
    for name in _WHOLE_NUMBERS:
        if name in data and not np.isnan(data[name]).any():
            data[name] = data[name].astype(np.int64)
    return pd.DataFrame(data, index=_joined(indexes), copy=False)


def _storable(labels: Sequence[Hashable]) -> Any:
    """Labels of one type, which netCDF and Zarr need."""
    if all(map(_checks.is_number, labels)):
        return np.array(labels)
    return np.array([str(label) for label in labels], dtype=object)


def _cast(data: Any, kind: Any) -> Any:
    """`astype`, but reusing the memory, since a band has a flag for every value."""
    if not (isinstance(data, np.ndarray) and kind is np.int64 and data.ndim):
        return data.astype(kind)
    flat = data.ravel()  # With more axes, numpy would copy it first.
    np.copyto(flat.view(kind), flat, casting="unsafe")
    return flat.view(kind).reshape(data.shape)


def as_dataset(
    job: Job, results: Any, array: xr.DataArray, dims: Sequence[Hashable]
) -> xr.Dataset:
    """`results` is by field, the cells' `dims`, component and row."""
    fields = {name: results[position] for position, name in enumerate(job.fields)}
    coords: dict[Hashable, Any] = {}
    component: Any = 0
    row: Any = 0
    if job.components is not None:
        coords["component"], component = _storable(job.components), slice(None)
    if job.rows is not None:
        labels, row = job.rows.labels, slice(None)
        if job.rows.marker and not dims and isinstance(results, np.ndarray):
            row = np.flatnonzero(~np.isnan(fields[job.rows.marker]).all(axis=0))
            labels = fields["label"][0, row] if labels is None else labels[row]
        if isinstance(labels, pd.MultiIndex) and job.rows.are_groups:
            labels = np.arange(len(labels))
        elif isinstance(labels, pd.MultiIndex):
            labels = _storable(list(labels))
        dim = job.rows.dim
        coords[dim] = labels.rename(dim) if isinstance(labels, pd.Index) else labels

    gone = [name for name, c in array.coords.items() if not {*c.dims} <= {*dims}]
    kept = array.drop_vars(gone).coords
    for name in (*coords, *job.shown):
        if name in kept or name in dims:
            raise ValueError(
                f"The result needs the name {name!r}, which the data already use for a "
                "dimension or coordinate. Rename that first."
            )
    subject = array.attrs.get("long_name", array.name)
    subject = job.attrs["statistic"] + ("" if subject is None else f" of {subject}")
    variables = {}
    for name in job.shown:
        own = fields[name]
        data = own[..., row][..., component, :] if job.rows else own[..., component, 0]
        long_name = _LONG_NAMES.get(name, name).format(subject)
        attrs: dict[str, Any] = {"long_name": long_name}
        if units := job.units_of(name, array.attrs.get("units")):
            attrs["units"] = units
        if name == "flags":
            attrs["flag_masks"] = np.array(list(Flag), TYPES[name])
            attrs["flag_meanings"] = " ".join(Flag.__members__).lower()
        data = _cast(data, TYPES[name]) if name in TYPES else data
        variables[name] = xr.Variable([*dims, *coords], data, attrs)

    result = xr.Dataset(variables, kept, dict(job.attrs)).assign_coords(coords)
    for name, coordinate in result.coords.items():
        # The variables that these point to may not be carried over.
        sources = coordinate.attrs, coordinate.encoding
        for source, key in product(sources, ("bounds", "climatology")):
            if source.get(key) not in result.variables:
                source.pop(key, None)
        if name == "at" and "units" in array.attrs:
            coordinate.attrs["units"] = array.attrs["units"]
    first: list[Hashable] = []
    if job.rows is not None and job.rows.are_groups:
        first, labels = [job.rows.dim], job.rows.labels
        if isinstance(labels, pd.MultiIndex):
            stacked = xr.Coordinates.from_pandas_multiindex(labels, job.rows.dim)
            absent = {"nobs": 0, "flags": int(Flag.NO_RESULT)}
            result = result.assign_coords(stacked)
            result = result.unstack(job.rows.dim, fill_value=absent)
            first = list(labels.names)
    return result.transpose(*first, *(dim for dim in array.dims if dim in dims), ...)


def _places(positions: Any) -> Any:
    """With -1 for a missing one."""
    return np.nan_to_num(np.asarray(positions, float), nan=-1).astype(np.int64)


def _looked_up(table: Any, positions: Floats) -> Any:
    return table[_places(positions), ...]


def _for_pandas(labels: pd.Index, positions: Any) -> Any:
    places, times = _places(positions), pd.Series(labels.to_flat_index())
    if (places < 0).any() and times.dtype.kind in "iu":
        times = times.astype("Int64")
    return times.reindex(places).array


def with_times(result: Any, fields: Names, labels: pd.Index) -> Any:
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
