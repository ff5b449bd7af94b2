"""Apply a verb to any container, and warn once."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import xarray as xr

from tsubsample import _checks
from tsubsample._work import timed_call
from tsubsample.accessors.containers import numeric
from tsubsample.accessors.containers.base import Container
from tsubsample.accessors.containers.pandas_data import PandasData
from tsubsample.accessors.containers.xarray_data import XarrayData, time_dimension
from tsubsample.accessors.execution.report import Report

Arguments = Mapping[str, Any]
Verb = Callable[[Container, Arguments, Report], Any]

#: The arguments that, as Datasets, hold something for each variable.
_BY_VARIABLE = ("other", "block_size", "rate", "null")


def dispatch(verb: Verb, obj: Any, arguments: Arguments) -> Any:
    """Run `verb` with the `arguments` of a public method."""
    numeric_only = _checks.flag("numeric_only", arguments.get("numeric_only", False))
    table = _checks.flag("table", arguments.get("table", False))
    dim, report = arguments.get("dim"), Report()
    labelled = isinstance(obj, xr.DataArray | xr.Dataset)
    if labelled and table:
        raise ValueError("table=True needs a DataFrame; use to_dataframe().")
    if not labelled and dim is not None:
        raise TypeError(
            "dim= is for xarray objects; pandas data run along their index."
        )
    with timed_call():
        if isinstance(obj, xr.Dataset):
            result = _each_variable(verb, obj, arguments, report, numeric_only)
        elif labelled:
            result = verb(XarrayData(obj, dim), arguments, report)
        else:
            data = PandasData(obj, numeric_only, table)
            if obj.size and not data.columns[0].size:
                report.add(["No column is numeric. Convert text with pd.to_numeric."])
            result = verb(data, arguments, report)
    report.warn()
    return result


def _for_variable(option: str, value: Any, name: Hashable) -> Any:
    if isinstance(value, list | tuple):
        return [_for_variable(option, item, name) for item in value]
    if not isinstance(value, xr.Dataset):
        return value
    for key in (name, f"{name}_{option}"):
        if key in value:
            return value[key]
    raise ValueError(f"{option} has no variable {name!r}.")


def _each_variable(
    verb: Verb,
    dataset: xr.Dataset,
    arguments: Arguments,
    report: Report,
    numeric_only: bool,
) -> xr.Dataset:
    dim = time_dimension(dataset, arguments.get("dim"))
    cell_bounds = {
        source.get(key)
        for coordinate in dataset.coords.values()
        for source in (coordinate.attrs, coordinate.encoding)
        for key in ("bounds", "climatology")
    }
    containers, errors = {}, []
    for name, array in dataset.items():
        skipped = name in cell_bounds or (
            numeric_only and not numeric.is_numeric(array.dtype)
        )
        if dim in array.dims and not skipped:
            try:
                containers[name] = XarrayData(array, dim)
            except TypeError as error:
                errors.append(str(error))
    if errors:
        raise TypeError("\n".join(errors))
    if not containers:
        raise ValueError(f"No numeric variable has the dimension {dim!r}.")

    results = []
    for name, container in containers.items():
        own = {
            option: _for_variable(option, value, name)
            if option in _BY_VARIABLE
            else value
            for option, value in arguments.items()
        }
        result = verb(container, own, report)
        if isinstance(result, xr.DataArray):
            result = result.to_dataset(promote_attrs=False).assign_attrs(result.attrs)
        results.append(result.rename({field: f"{name}_{field}" for field in result}))
    return xr.merge(results, compat="override", join="outer", combine_attrs="override")
