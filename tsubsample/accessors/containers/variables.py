"""The columns of a DataFrame or the variables of a Dataset, as a formula reads them."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
import pandas as pd
import xarray as xr
from numpy.lib.mixins import NDArrayOperatorsMixin

from tsubsample import _checks
from tsubsample.accessors.containers import quantities
from tsubsample.accessors.containers.base import Container
from tsubsample.accessors.containers.observations import Observations
from tsubsample.accessors.containers.pandas_data import PandasData, pandas_decoded
from tsubsample.accessors.containers.time_axis import TimeAxis
from tsubsample.accessors.containers.xarray_data import XarrayData
from tsubsample.accessors.containers.xarray_decoding import (
    decoded,
    time_dimension,
    time_labels,
)
from tsubsample.accessors.execution.report import Report


@dataclass(frozen=True, eq=False)
class Field(NDArrayOperatorsMixin):
    """A variable that is lazy or differs between cells, with its rows last.

    It allows only operations on single values, so that none can mix up the cells.
    """

    variable: xr.Variable

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **_: Any) -> Any:
        if method != "__call__" or ufunc.signature:
            return NotImplemented
        result = ufunc(*(i.variable if isinstance(i, Field) else i for i in inputs))
        return Field(result.transpose(..., self.variable.dims[-1]))

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("it is no operation on single values")


class Variables(ABC):
    """Hands out each variable with a value for each of the `rows`."""

    rows: Observations
    #: The names that a formula may use, and those that its ``.`` stands for.
    names: list[Hashable]
    others: list[Hashable]
    report: Report

    def __contains__(self, name: Hashable) -> bool:
        return name in self.names

    @abstractmethod
    def series(self, name: Hashable) -> "pd.Series[Any]":
        """A variable that all the cells share."""

    def is_field(self, name: Hashable) -> bool:
        return False

    def field(self, name: Hashable) -> Field:
        raise NotImplementedError

    @abstractmethod
    def aligned(self, values: Any, what: str) -> Any:
        """An option that has a value for each row, as an array or a `Field`."""

    @abstractmethod
    def laid_out(
        self, name: str, columns: Sequence[Any]
    ) -> tuple[Container, list[Any]]:
        """A container along the rows' times, and arrays or fields as its columns."""

    def lag(self, x: Any, k: int = 1) -> Any:
        """`x` of the same entity, `k` steps earlier."""
        rows = self.rows.earlier(k)
        if isinstance(x, Field):
            dim = x.variable.dims[-1]
            found = xr.Variable([dim], rows >= 0)
            return Field(x.variable.isel({dim: rows.clip(0)}).where(found))
        if np.ndim(x) != 1 or hasattr(x, "__formulaic_metadata__"):
            raise ValueError("lag takes one plain column, as in C(lag(x))")
        x = pd.Series(x)
        return (
            (x.astype(float) if x.dtype == bool else x).reindex(rows).set_axis(x.index)
        )

    def _one_column(self, data: Container, values: Any, what: str) -> Any:
        data.report = self.report
        columns = list(data.aligned(values, what).values())
        if len(columns) != 1:
            raise ValueError(f"{what} must hold one series; got {len(columns)}.")
        return columns[0]


class FrameVariables(Variables):
    """The columns and index levels of a DataFrame."""

    def __init__(self, frame: pd.DataFrame, panel: Hashable, dim: Hashable) -> None:
        if not all(isinstance(name, str) for name in frame.columns):
            spelt = [name if name in (panel, dim) else str(name) for name in frame]
            frame = frame.set_axis(spelt, axis=1)  # A formula holds only text.
        self._frame, self.report = frame, Report()
        levels = [name for name in frame.index.names if name is not None]
        self.names = list(dict.fromkeys([*frame.columns, *levels]))
        self.others = [name for name in frame.columns if name not in (panel, dim)]
        times: Any = frame.index if dim is None else self._labels("dim", dim)
        if panel is None:
            self.rows = Observations.of_series(times)
            return
        entities = self._labels("panel", panel)
        if dim is None and panel in times.names and times.nlevels > 1:
            times = times.droplevel(times.names.index(panel))
        row_numbers = dim is None and times.is_unique and not TimeAxis(times).is_time
        if times.nlevels > 1 or times.name == panel or row_numbers:
            raise ValueError("Pass dim= to say which column or level is the time.")
        self.rows = Observations.of_panel(entities, times)

    def _unsorted(self, name: Hashable) -> Any:
        frame = self._frame
        if name not in frame.columns:
            return frame.index.get_level_values(frame.index.names.index(name))
        if frame[name].ndim > 1:
            raise ValueError(f"Several columns are named {name!r}. Rename them.")
        return frame[name]

    def _labels(self, option: str, name: Hashable) -> "pd.Index[Any]":
        return pd.Index(self._unsorted(_checks.choice(option, name, self.names)))

    def _sorted(self, values: Any) -> Any:
        return values if self.rows.order is None else values[self.rows.order]

    def series(self, name: Hashable) -> "pd.Series[Any]":
        series = pd.Series(self._sorted(self._unsorted(name).array), name=name)
        series.attrs = self._frame.attrs
        return pandas_decoded(series, quantities.unit_of(series), None)

    def aligned(self, values: Any, what: str) -> Any:
        data = PandasData(pd.Series(0.0, self._frame.index))
        return self._sorted(self._one_column(data, values, what))

    def laid_out(
        self, name: str, columns: Sequence[Any]
    ) -> tuple[Container, list[Any]]:
        data = PandasData(pd.Series(0.0, self.rows.times, name=name))
        return data, [column[None] for column in columns]


class DatasetVariables(Variables):
    """The variables and coordinates of a Dataset."""

    def __init__(self, dataset: xr.Dataset, panel: Hashable, dim: Hashable) -> None:
        self._dataset, self.report = dataset, Report()
        self._dim = dim = time_dimension(dataset, dim)
        self.names = list(dict.fromkeys([*dataset.variables, *dataset.dims]))
        self.others = [name for name in dataset if dim in dataset[name].dims]
        times = time_labels(dataset, dim)
        times = pd.RangeIndex(dataset.sizes[dim]) if times is None else times
        #: The dimensions that make up the rows.
        self._along = [dim]
        if panel is None:
            self.rows = Observations.of_series(times)
            return
        others = [name for name in dataset.dims if name != dim]
        self._along.insert(0, _checks.choice("panel", panel, others))
        entities = dataset.get_index(panel).to_flat_index()
        periods = np.tile(np.arange(len(times)), len(entities))
        self.rows = Observations.of_panel(entities.repeat(len(times)), times[periods])

    def __contains__(self, name: Hashable) -> bool:
        # xarray derives the likes of "time.month".
        owner, _, part = str(name).partition(".")
        derived = owner in self.names and hasattr(self._dataset[owner], "dt")
        return name in self.names or (
            derived and hasattr(self._dataset[owner].dt, part)
        )

    def _on_rows(self, variable: xr.Variable) -> xr.Variable:
        """`variable` with one dimension for the rows, which takes the time's name."""
        cells = [dim for dim in variable.dims if dim not in self._along]
        sizes = {dim: self._dataset.sizes[dim] for dim in (*cells, *self._along)}
        data = variable.to_base_variable().set_dims(sizes).data
        data = data.reshape((*data.shape[: len(cells)], -1))
        order = self.rows.order
        return xr.Variable(
            [*cells, self._dim], data if order is None else data[..., order]
        )

    def _cells(self, name: Hashable) -> list[Hashable]:
        return [dim for dim in self._dataset[name].dims if dim not in self._along]

    def is_field(self, name: Hashable) -> bool:
        return bool(self._cells(name)) or self._dataset[name].chunks is not None

    def field(self, name: Hashable) -> Field:
        array = decoded(self._dataset[name], f"Variable {name!r}")
        if array.dtype.kind in "iu":  # Whole numbers can overflow.
            array = array.astype(float)
        return Field(self._on_rows(array.variable))

    def series(self, name: Hashable) -> "pd.Series[Any]":
        if cells := self._cells(name):
            raise ValueError(
                f"{name!r} varies along {cells[0]!r}, so it takes only arithmetic, "
                "lag() and functions of single values such as np.log. Store anything "
                "else as a variable of the Dataset first"
            )
        array = self._dataset[name]
        if array.dtype.kind in "fiu":
            array = decoded(array, f"Variable {name!r}")
        return pd.Series(self._on_rows(array.variable).to_numpy(), name=name)

    def _template(self, dims: Sequence[Hashable]) -> xr.DataArray:
        """Zeros with the Dataset's coordinates along `dims`, which take no memory."""
        dataset = self._dataset
        extra = [n for n, c in dataset.coords.items() if not {*c.dims} <= {*dims}]
        zeros = np.broadcast_to(0.0, [dataset.sizes[dim] for dim in dims])
        return xr.DataArray(zeros, dataset.drop_vars(extra).coords, dims)

    def aligned(self, values: Any, what: str) -> Field:
        template = self._template(list(self._dataset.dims))
        if isinstance(values, xr.DataArray) and self._dim not in values.dims:
            values = values.expand_dims({self._dim: template.sizes[self._dim]})
        data = XarrayData(template, self._dim)
        return Field(self._on_rows(self._one_column(data, values, what)))

    def laid_out(
        self, name: str, columns: Sequence[Any]
    ) -> tuple[Container, list[Any]]:
        dim, times = self._dim, self.rows.times.to_flat_index()
        variables = [
            c.variable if isinstance(c, Field) else xr.Variable([dim], c)
            for c in columns
        ]
        sizes = {d: size for v in variables for d, size in v.sizes.items() if d != dim}
        variables[0] = variables[0].set_dims(sizes | {dim: len(self.rows)})
        template = self._template(list(sizes)).expand_dims({dim: len(times)})
        template = template.assign_coords({dim: times.rename(dim)}).rename(name)
        return XarrayData(template, dim), variables
