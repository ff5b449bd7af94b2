"""The adapter for a DataArray that goes to a user's function whole.

The field is never cut into series. Two stand for it: its mean, which shows the missing
times, and a key to each time, by which the function's argument is taken from it.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from tsubsample._typing import Floats, Ints
from .tables import labels_at
from .xarray_data import XarrayData


def _keys(length: int) -> Ints:
    """A number for each time, in an order that cannot pass for a trend."""
    return np.random.default_rng(0).permutation(length)


def _boxed(dim: Hashable, *fields: xr.DataArray) -> Any:
    return np.array({"dim": dim, "fields": fields}, object)


def taken(values: Floats, context: Any, positions: Ints) -> Any:
    """A copy of a field at the times whose keys are the second column of `values`."""
    labels, (dim, fields) = context[0], context[1].values()
    known, length = np.isfinite(values[:, 1]), fields[0].sizes[dim]
    number, keys = np.divmod(np.where(known, values[:, 1], 0).astype(int), length)
    part = fields[number.max()].isel({dim: _keys(length).argsort()[keys]})
    times = labels_at(labels, positions)  # A shuffle leaves them in place.
    if times.nlevels == 1 and not times.equals(part.indexes.get(dim, times)):
        part = part.assign_coords({dim: times.rename(dim)})
    return part if known.all() else part.where(xr.Variable([dim], known))


class XarrayField(XarrayData):
    #: What the function returned, if that has dimensions.
    returned: xr.DataArray | None = None

    def __init__(self, whole: XarrayData) -> None:
        self._whole, self._arrays = whole, list[xr.DataArray]()
        columns = self._columns(whole.array)
        series = whole.array.isel(dict.fromkeys(whole.cells, 0), drop=True)
        super().__init__(series, whole.dim, None, whole.groups)
        self.columns = columns

    def _columns(self, field: xr.DataArray) -> list[xr.Variable]:
        """Keep a `field` that has our times, and return what stands for it."""
        dim, length = self._whole.dim, len(self._whole.index)
        keys = xr.Variable([dim], _keys(length) + length * len(self._arrays))
        self._arrays.append(field)
        box = _boxed(dim, *self._arrays)
        if any(array.chunks is not None for array in self._arrays):
            import dask.array

            loaded = dask.delayed(_boxed)(dim, *self._arrays)
            box = dask.array.from_delayed(loaded, (), object)
        self.fields = xr.Variable((), box)
        return [field.variable.mean([d for d in field.dims if d != dim]), keys]

    def _beside(self, other: xr.DataArray, what: str) -> list[xr.Variable]:
        ours, self._whole.report = self._whole.array, self.report
        field = self._whole._reindexed(other, what, [*{*other.dims} - {*ours.dims}])
        for name, c in ours.coords.items():  # Alignment drops them.
            if name not in field.coords and c.ndim and {*c.dims} <= {*field.dims}:
                field = field.assign_coords({name: c.variable})
        return self._columns(field)

    def aligned(self, x: Any, what: str) -> dict[Hashable, Any]:
        if not (isinstance(x, xr.DataArray) and self.dim in x.dims):
            (name, column), *more = super().aligned(x, what).items()
            if more:
                raise TypeError(f"Beside a field, {what} is one DataArray or Series.")
            x = xr.DataArray(column, name=name)
        return dict(enumerate(self._beside(x, what)))

    def _matched(self, other: Any, what: str) -> "XarrayField":
        return XarrayField(self._whole._matched(other, what))

    def on_axis(self, other: Any) -> list[Any]:
        return self._beside(other._whole.array, "The paired sample")

    def examples(self, count: int) -> list[xr.DataArray]:
        """The field and any `x` at their complete times; made-up values if lazy."""
        fields, rng = self._arrays[:count], np.random.default_rng(0)
        if self.fields.chunks is not None:
            return [f.copy(data=rng.random(f.shape, np.float32)) for f in fields]
        seen = [f.notnull().any({*f.dims} - {self.dim}) for f in fields]
        rows = np.all(seen, axis=0)
        return [f.isel({self.dim: rows | ~rows.any()}) for f in fields]

    def with_own_dims(self, result: Any) -> Any:
        """`result`, with the dimensions that the function returned for components."""
        own = self.returned
        if own is None or result.sizes.get("component") != own.size:
            return result
        if self.dim in own.dims:
            raise ValueError(f"The function must reduce {self.dim!r}, as a mean does.")
        along = {k: v.variable for k, v in result.items() if "component" in v.dims}
        own_dims = {k: v.unstack(component=dict(own.sizes)) for k, v in along.items()}
        return result.drop_dims("component").assign(own_dims).assign_coords(own.coords)
