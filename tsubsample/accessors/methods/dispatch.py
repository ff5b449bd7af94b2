"""Apply an analysis to any container, and warn once."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, Generic, TypeVar

import pandas as pd
import xarray as xr

from tsubsample._work import timed_call
from ..arguments.declaration import Arguments, parameters, switch
from ..arguments.options import Callables, Selection
from ..arguments.statistics import are_scores
from ..containers import neighbours, numeric
from ..containers.base import Container
from ..containers.groups import Groups, pandas_groups, xarray_groups
from ..containers.pandas_data import PandasData
from ..containers.xarray_data import XarrayData, XarrayTable
from ..containers.xarray_decoding import time_dimension
from ..containers.xarray_fields import XarrayField
from ..execution.report import Report

#: What a method with one row for each series returns, and one with several.
#: tools/write_stubs.py tells editors when a `Result` has several rows after all.
Result = TypeVar("Result", covariant=True)
Table = TypeVar("Table", covariant=True)

BOUNDS = ("estimate", "lower", "upper")
Declared = TypeVar("Declared", bound=Selection)
Analysis = Callable[[Container, Declared], Any]


class Flagging(Arguments):
    """For the methods whose results have ``flags`` only on request."""

    flags: bool = switch("Whether to add ``flags``, the doubts as bits of ``Flag``.")

    @property
    def flag_fields(self) -> tuple[str, ...]:
        return ("flags",) * self.flags


class Methods(Generic[Result, Table]):
    """Holds the data and nothing else, because pandas may cache an accessor."""

    def __init__(self, obj: Any) -> None:
        self._obj = obj


def grouped(obj: Any, arguments: Any) -> tuple[Any, Groups | None]:
    """The data without the keys of any groups, and those groups."""
    if getattr(arguments, "by", None) is None:
        return obj, None
    by = neighbours.converted(arguments.by)
    if by is not arguments.by:  # It has no labels to be aligned by.
        by = pd.Index(by)
    if not isinstance(obj, xr.DataArray | xr.Dataset):
        return pandas_groups(obj, by)
    groups = xarray_groups(obj, time_dimension(obj, arguments.dim), by)
    if isinstance(obj, xr.Dataset) and isinstance(by, str) and by in obj.data_vars:
        obj = obj.drop_vars(by)
    return obj, groups


def dispatch(analyse: Analysis[Declared], obj: Any, arguments: Declared) -> Any:
    """Run `analyse` on `obj`, or on each of its variables."""
    table = isinstance(arguments, Callables) and arguments.table
    numeric_only, dim, report = arguments.numeric_only, arguments.dim, Report()
    replicates = getattr(arguments, "replicates", None)
    labelled = isinstance(obj, xr.DataArray | xr.Dataset)
    if not labelled and dim is not None:
        raise TypeError("dim= is for xarray; pandas data run along their index.")

    def analysed(data: Container, own: Declared = arguments) -> Any:
        data.report = report
        return analyse(data, own)

    with timed_call():
        obj, groups = grouped(obj, arguments)
        if isinstance(obj, xr.Dataset) and table:
            dim, names = _variables(obj, arguments)
            result = analysed(XarrayTable(obj[names], dim, replicates, groups=groups))
        elif isinstance(obj, xr.Dataset):
            result = _each_variable(analysed, obj, arguments, groups)
        elif labelled and table:
            field = XarrayField(XarrayData(obj, dim, None, groups))
            result = field.with_own_dims(analysed(field))
        elif labelled:
            result = analysed(XarrayData(obj, dim, replicates, groups))
        else:
            data = PandasData(obj, numeric_only, table, replicates, groups)
            if obj.size and not data.columns[0].size:
                report.add("No column is numeric. Convert text with pd.to_numeric.")
            result = analysed(data)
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


def _variables(dataset: xr.Dataset, arguments: Selection) -> tuple[Any, list[Any]]:
    """The dimension to work along, and the variables to analyse."""
    dim = time_dimension(dataset, arguments.dim)
    about = [own for c in dataset.coords.values() for own in (c.attrs, c.encoding)]
    cell_bounds = {own.get(key) for own in about for key in ("bounds", "climatology")}
    names = [k for k, v in dataset.items() if dim in v.dims and k not in cell_bounds]
    if arguments.numeric_only:
        names = [name for name in names if numeric.is_numeric(dataset[name].dtype)]
    if not names:
        raise ValueError(f"No numeric variable has the dimension {dim!r}.")
    return dim, names


def _each_variable(
    analyse: Analysis[Any], dataset: xr.Dataset, arguments: Any, groups: Groups | None
) -> xr.Dataset:
    dim, names = _variables(dataset, arguments)
    containers, errors, replicates = {}, [], getattr(arguments, "replicates", None)
    for name in names:
        try:
            containers[name] = XarrayData(dataset[name], dim, replicates, groups)
        except TypeError as error:
            errors.append(str(error))
    if errors:
        raise TypeError("\n".join(errors))

    results = []
    x = getattr(arguments, "x", None)
    scored = isinstance(x, xr.Dataset) and are_scores(vars(arguments)["statistic"])
    for name, container in containers.items():
        own = {
            option: _for_variable(option, getattr(arguments, option), name)
            for option, parameter in parameters(arguments.__class__).items()
            if parameter.option.by_variable or (option == "x" and scored)
        }
        result = analyse(container, replace(arguments, **own))
        if isinstance(result, xr.DataArray):
            result = result.to_dataset(promote_attrs=False).assign_attrs(result.attrs)
        results.append(result.rename({field: f"{name}_{field}" for field in result}))
    return xr.merge(results, compat="override", join="outer", combine_attrs="override")
