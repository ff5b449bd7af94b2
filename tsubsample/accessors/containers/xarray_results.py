"""Label a job's results as a Dataset."""

from collections.abc import Hashable, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks
from tsubsample._problems import Flag
from tsubsample.accessors.execution.jobs import TYPES, Job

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


def _storable(labels: Sequence[Hashable]) -> Any:
    """Labels of one type, which netCDF and Zarr need."""
    if all(map(_checks.is_number, labels)):
        return np.array(labels)
    return np.array([str(label) for label in labels], dtype=object)


def labelled(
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
        data = data.astype(TYPES[name]) if name in TYPES else data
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
