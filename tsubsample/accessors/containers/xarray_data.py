"""The adapter for DataArrays."""

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints, Names
from ..execution.first_pass import run
from ..execution.jobs import Job, Sources
from ..execution.lazy import lazy_results
from . import numeric, quantities
from .base import Container, check_result_size, matching_positions
from .groups import Groups
from .pandas_data import aligned_with, as_pandas, pandas_decoded
from .results import as_dataset
from .tables import Table
from .xarray_decoding import decoded, time_dimension, time_labels


class XarrayData(Container):
    """Columns are Variables, over any of the data's dimensions."""

    def __init__(
        self,
        array: xr.DataArray,
        dim: Hashable = None,
        replicates: Hashable = None,
        groups: Groups | None = None,
    ) -> None:
        what = "The array" if array.name is None else f"Variable {array.name!r}"
        self.quantity_unit = quantities.unit_of(array)
        self.boolean = 1.0 if pd.api.types.is_bool_dtype(array.dtype) else None
        self.array = array = decoded(array, what)
        self.dim = time_dimension(array, dim)
        labels = time_labels(array, self.dim)
        numbers = pd.RangeIndex(array.sizes[self.dim])
        self._set_rows(numbers if labels is None else labels, groups)
        self._has_labels = labels is not None
        #: The dimensions that the result keeps.
        self.cells = [name for name in array.dims if name != self.dim]
        self._replicates = replicates
        if replicates is not None:
            if not self.cells:
                rule = f"a dimension of the data, which have only {self.dim!r}"
                raise ValueError(_checks.complaint("replicates", rule, replicates))
            self.cells.remove(_checks.choice("replicates", replicates, self.cells))
            count = array.sizes[replicates]
            self.runs = _checks.whole("The number of replicates", count)
        self.columns = [array.variable]
        self.units = array.attrs.get("units")
        self.needs_common_rows = array.ndim > 1 or array.chunks is not None

    def _reindexed(
        self, other: xr.DataArray, what: str, skip: Sequence[Hashable] = ()
    ) -> xr.DataArray:
        """`other` as numbers in our order, with NaN where it lacks one."""
        named = what if other.name is None else f"In {what}, {other.name!r}"
        other = decoded(other, named, self.quantity_unit, what not in ("x", "weights"))
        for dim in other.dims:
            if dim in skip:
                continue
            if dim not in self.array.dims:
                raise ValueError(
                    f"{what} has the dimension {dim!r}, which the data lack. Select "
                    "from it, or broadcast the data with xr.broadcast."
                )
            ours = self.array.indexes.get(dim)
            is_time = dim == self.dim
            theirs = time_labels(other, dim) if is_time else other.indexes.get(dim)
            has_labels = self._has_labels if is_time else ours is not None
            if theirs is not None and has_labels:
                if ours is None or is_time:
                    positions = self.rows_in(theirs, what)
                else:
                    along_it = f"{what}, along {dim!r},"
                    positions = matching_positions(ours, theirs, along_it)
                if positions is not None:
                    along = [name for name, c in other.coords.items() if dim in c.dims]
                    taken = other.drop_vars(along).isel({dim: np.maximum(positions, 0)})
                    found = xr.DataArray(positions >= 0, dims=[dim])
                    other = taken.where(found).assign_attrs(other.attrs)
            elif other.sizes[dim] != self.array.sizes[dim]:
                raise ValueError(
                    f"{what} has length {other.sizes[dim]} along {dim!r}, but the data "
                    f"have {self.array.sizes[dim]}. Give both a coordinate to align by."
                )
        return other

    def _require_time(self, array: xr.DataArray, what: str) -> None:
        if self.dim not in (dims := array.dims):
            rule = f"must have the dimension {self.dim!r}"
            raise ValueError(f"{what} {rule}; it has {dims}.")

    def aligned(self, x: Any, what: str) -> dict[Hashable, Any]:
        if not isinstance(x, xr.DataArray | xr.Dataset):
            columns = aligned_with(self, x, what)
            return {k: xr.Variable(self.dim, column) for k, column in columns.items()}
        arrays: Any = x
        if isinstance(x, xr.DataArray):
            arrays = {"x" if x.name is None else x.name: x}
        for array in arrays.values():
            self._require_time(array, what)
        return {name: self._reindexed(a, what).variable for name, a in arrays.items()}

    def per_series(self, name: str, value: Any) -> Any:
        of_rows = {self.dim, self._replicates}
        if not isinstance(value, xr.DataArray) or of_rows & {*value.dims}:
            rule = f"one value, or a DataArray without the dimension {self.dim!r}"
            raise TypeError(_checks.complaint(name, rule, value))
        return self._reindexed(value, name).variable

    def by_label(self, name: str, values: Mapping[Any, Any]) -> Any:
        for dim in self.cells:
            if self.array.get_index(dim).isin(list(values)).sum() == len(values):
                series = pd.Series(values).reindex(self.array.get_index(dim))
                return xr.DataArray(series.to_numpy(), dims=[dim])
        rule = f"keyed by labels along one of {self.cells}"
        raise ValueError(_checks.complaint(name, rule, values))

    def _matched(self, other: Any, what: str) -> "XarrayData":
        if not isinstance(other, xr.DataArray):
            other = quantities.plain(other, self.quantity_unit, what)
            series = None if isinstance(other, xr.Dataset) else as_pandas(other, what)
            if not isinstance(series, pd.Series):
                rule = "a DataArray or a Series"
                raise TypeError(_checks.complaint(what, rule, other))
            series = pandas_decoded(series, None, None)
            index = series.index
            unlabelled = isinstance(index, pd.RangeIndex) and index.start == 0
            coords = {} if unlabelled else {self.dim: series.index.rename(self.dim)}
            other = xr.DataArray(numeric.as_array(series, what), coords, [self.dim])
        self._require_time(other, what)
        replicates = self._replicates if self._replicates in other.dims else None
        other = self._reindexed(other, what, skip=(self.dim, replicates))
        return XarrayData(other, self.dim, replicates)

    def on_axis(self, other: Container) -> list[Any]:
        assert isinstance(other, XarrayData)
        return [self._reindexed(other.array, "The paired sample").variable]

    def in_memory(self, column: xr.Variable) -> Floats | None:
        if column.chunks is not None:
            return None
        return np.moveaxis(column.to_numpy(), column.get_axis_num(self.dim), -1)

    def group_size(self, across: Any) -> tuple[tuple[Hashable, ...], int]:
        others = [dim for dim in self.array.dims if dim != self.dim]
        if across is None and len(others) == 1:
            across = others
        names = _checks.listed(across)
        if not names or not others:
            rule = f"one or more dimensions other than {self.dim!r}"
            raise ValueError(_checks.complaint("across", rule, across))
        named = {_checks.choice("across", name, others) for name in names}
        dims = tuple(dim for dim in others if dim in named)
        return dims, math.prod(self.array.sizes[dim] for dim in dims)

    def run(self, job: Job, sources: Sources) -> xr.Dataset:
        cells = [dim for dim in self.cells if dim not in job.across]
        core = self._replicates or "subsample run", self.dim
        dims = [*cells, *job.across]
        shape = [self.array.sizes[dim] for dim in dims]
        variables = [variable for source in sources for variable in source.arrays]
        layouts = [source.layout for source in sources]
        lazy = any(variable.chunks is not None for variable in variables)
        if job.rows is not None and job.rows.grid_needs and (dims or lazy):
            raise ValueError(
                "The length of this result depends on the values, so a grid or a lazy "
                f"array needs {job.rows.grid_needs}."
            )
        if lazy:
            results = lazy_results(job, sources, dims, core, self.array.name)
            return as_dataset(job, results, self.array, dims)

        count = math.prod(shape)
        check_result_size(job, count)
        wide = (v.set_dims([*dims, *core * (self.dim in v.dims)]) for v in variables)
        arrays = [variable.to_numpy() for variable in wide]
        results, notes = run(job, layouts, arrays, math.prod(shape[len(cells) :]))
        self.is_single, self.is_grid = not dims, bool(dims)
        for source, noted in zip(sources, notes, strict=True):
            self._add_notes(job, source, noted, count, partial(self._where, dims))
        return as_dataset(job, results, self.array, dims)

    def _where(self, dims: Any, sample: str, series: Ints, problem: Problem) -> str:
        names = [] if self.array.name is None else [repr(self.array.name)]
        names += [sample] if sample else []
        if dims:
            shape = [self.array.sizes[dim] for dim in dims]
            first = zip(dims, np.unravel_index(series[0], shape), strict=True)
            place = ", ".join(f"{d}={self.array.get_index(d)[i]}" for d, i in first)
            # Not every tile is searched for cycles, so their number says little.
            share = f"{len(series):,} of {math.prod(shape):,} "
            many = "cells" if problem is Problem.CYCLE else f"{share}cells"
            names.insert(0, f"{many} (such as {place})")
        return " in " + " of ".join(names) if names else ""

    def with_adjusted(self, result: Any, adjust: Any, hidden: Names) -> xr.Dataset:
        pvalue = result["pvalue"].variable
        fields = [result[name].data for name in ("pvalue", *hidden)]
        if pvalue.chunks is None:
            data = adjust(*fields)
        else:
            import dask.array

            whole = (field.rechunk(-1) for field in fields)
            data = dask.array.map_blocks(adjust, *whole, meta=pvalue.data._meta)
            data = data.rechunk(pvalue.chunks)
        attrs = {"long_name": "p-value adjusted for multiple tests"}
        adjusted = pvalue.dims, data, attrs
        return result.drop_vars(hidden).assign(pvalue_adjusted=adjusted)


class XarrayTable(XarrayData):
    """A Dataset whose variables go to a user's function together, cell by cell."""

    def __init__(
        self,
        dataset: xr.Dataset,
        dim: Hashable,
        replicates: Hashable,
        table: Table | None = None,
        groups: Groups | None = None,
    ) -> None:
        self.table = table or Table(pd.Index(list(dataset)))
        dims = list(dataset.dims)
        named = enumerate(self.table.labels)
        arrays = xr.broadcast(*(self._encoded(p, dataset[name]) for p, name in named))
        arrays = tuple(a.transpose(*dims, missing_dims="ignore") for a in arrays)
        template = arrays[0].rename(None)
        template.attrs = {}
        super().__init__(template, dim, replicates, groups)
        self._arrays = arrays
        self.columns = [array.variable for array in arrays]

    def _encoded(self, position: int, array: xr.DataArray) -> xr.DataArray:
        assert self.table is not None
        if numeric.is_numeric(array.dtype):
            array = decoded(array, f"Variable {array.name!r}")
            self.table.remember(position, array.dtype)
            return array
        codes = self.table.encoded(position, pd.Series(array.to_numpy().ravel()))
        return array.copy(data=codes.reshape(array.shape))

    def _matched(self, other: Any, what: str) -> "XarrayTable":
        assert self.table is not None
        names = list(self.table.labels)
        if not isinstance(other, xr.Dataset) or not set(names) <= set(other):
            raise TypeError(_checks.complaint(what, f"a Dataset with {names}", other))
        replicates = self._replicates if self._replicates in other.dims else None
        skip = self.dim, replicates
        other = xr.Dataset({k: self._reindexed(other[k], what, skip) for k in names})
        return XarrayTable(other, self.dim, replicates, self.table)

    def on_axis(self, other: Container) -> list[Any]:
        assert isinstance(other, XarrayTable)
        return [self._reindexed(a, "The paired sample").variable for a in other._arrays]
