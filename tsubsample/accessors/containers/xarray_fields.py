"""The adapter for a DataArray that goes to a user's function whole.

The field is never cut into series. Two stand for it: its mean, which shows the missing
times, and a key to each time, by which the function's argument is taken from it.
"""

from collections.abc import Hashable
from typing import Any, Self

import numpy as np
import xarray as xr

from tsubsample import _checks
from tsubsample._typing import Floats, Ints
from tsubsample.accessors.containers.base import Container
from tsubsample.accessors.containers.groups import Groups
from tsubsample.accessors.containers.tables import labels_at
from tsubsample.accessors.containers.xarray_data import XarrayData

#: Options that act on single series, and so cannot reach a field.
_OF_SERIES = "raw", "vectorized", "detrend", "replicates"


def _keys(length: int) -> Ints:
    """A number for each time, in an order that cannot pass for a trend."""
    return np.random.default_rng(0).permutation(length)


def _boxed(dim: Hashable, *fields: xr.DataArray) -> Any:
    box = np.empty((), object)
    box[()] = dim, fields
    return box


def taken(values: Floats, context: Any, positions: Ints) -> xr.DataArray:
    """A copy of a field at the times whose keys are the second column of `values`."""
    (labels, (dim, fields)), keys = context, values[:, 1]
    known, length = np.isfinite(keys), fields[0].sizes[dim]
    number, keys = np.divmod(np.where(known, keys, 0).astype(int), length)
    part: xr.DataArray = fields[number.max()].isel({dim: _keys(length).argsort()[keys]})
    if dim in part.indexes and labels.nlevels == 1:  # A shuffle leaves times in place.
        times = labels_at(labels, positions)
        if not times.equals(part.indexes[dim]):
            part = part.assign_coords({dim: times.rename(dim)})
    return part if known.all() else part.where(xr.Variable([dim], known))


class XarrayField(XarrayData):
    def __init__(self, whole: XarrayData, groups: Groups | None = None) -> None:
        self._whole, self._arrays = whole, list[xr.DataArray]()
        #: What the function returned, if that has dimensions.
        self.returned: xr.DataArray | None = None
        columns, array = self._columns(whole.array), whole.array
        frame = array.isel(dict.fromkeys(whole.cells, 0), drop=True)
        super().__init__(frame.copy(data=columns[0].data), whole.dim, None, groups)
        self.columns = columns

    @classmethod
    def of(cls, array: xr.DataArray, arguments: Any, groups: Groups | None) -> Self:
        for name in _OF_SERIES:
            if getattr(arguments, name, None):
                raise ValueError(
                    f"With table=True the function gets the field as it is, so leave "
                    f"out {name}=. Prepare the field first, or inside the function."
                )
        return cls(XarrayData(array, arguments.dim), groups)

    def _columns(self, field: xr.DataArray) -> list[xr.Variable]:
        """Keep a `field` that has our times, and return what stands for it."""
        dim, length = self._whole.dim, len(self._whole.index)
        keys = _keys(length) + length * len(self._arrays)
        self._arrays.append(field)
        self.is_lazy = any(array.chunks is not None for array in self._arrays)
        if self.is_lazy:
            import dask.array

            box = dask.delayed(_boxed, pure=True)(dim, *self._arrays)
            self.fields = xr.Variable((), dask.array.from_delayed(box, (), object))
        else:
            self.fields = xr.Variable((), _boxed(dim, *self._arrays))
        cells = [name for name in field.dims if name != dim]
        return [field.variable.mean(cells), xr.Variable([dim], keys)]

    def _with_our_times(self, other: xr.DataArray, what: str) -> list[xr.Variable]:
        ours = self._whole.array
        own = [dim for dim in other.dims if dim not in ours.dims]
        field = self._whole._reindexed(other, what, skip=own)
        shared = {
            name: coordinate.variable
            for name, coordinate in ours.coords.items()
            if coordinate.ndim and {*coordinate.dims} <= {*field.dims}
        }
        absent = {k: v for k, v in shared.items() if k not in field.coords}
        return self._columns(field.assign_coords(absent))

    def aligned(self, x: Any, what: str) -> dict[Hashable, Any]:
        self._whole.report = self.report
        if not (isinstance(x, xr.DataArray) and self.dim in x.dims):
            (name, column), *more = self._whole.aligned(x, what).items()
            if more:
                raise TypeError(_checks.complaint(what, "a DataArray or a Series", x))
            x = xr.DataArray(column, name=name)
        return dict(enumerate(self._with_our_times(x, what)))

    def _matched(self, other: Any, what: str) -> "XarrayField":
        return XarrayField(self._whole._matched(other, what))

    def on_axis(self, other: Container) -> list[Any]:
        assert isinstance(other, XarrayField)
        self._whole.report = self.report
        return self._with_our_times(other._whole.array, "The paired sample")

    def examples(self, count: int) -> list[xr.DataArray]:
        """The field and any `x` at their complete times; made-up values if lazy."""
        fields, rng = self._arrays[:count], np.random.default_rng(0)
        if self.is_lazy:
            return [f.copy(data=rng.random(f.shape, np.float32)) for f in fields]
        times = {self.dim: slice(None)}
        seen = [f.notnull().any([d for d in f.dims if d not in times]) for f in fields]
        rows = np.flatnonzero(np.all(seen, axis=0))
        return [f.isel({self.dim: rows} if len(rows) else times).copy() for f in fields]

    def with_own_dims(self, result: Any) -> Any:
        """`result`, with the dimensions that the function returned for components."""
        own = self.returned
        if own is None or result.sizes.get("component") != own.size:
            return result
        if own.dims == ("component",):
            return result
        variables = {
            name: v.variable.unstack(component=dict(own.sizes))
            if "component" in v.dims
            else v
            for name, v in result.items()
        }
        return result.drop_dims("component").assign(variables).assign_coords(own.coords)
