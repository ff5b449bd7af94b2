"""The columns of a DataFrame or the variables of a Dataset, as a formula reads them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks
from tsubsample._typing import Ints, Names
from tsubsample.data.packing import is_netcdf_fill
from tsubsample.models.least_squares import is_single_precision
from ..execution.report import Report
from . import numeric, quantities
from .base import Container
from .columns import ROWS, Column, Field
from .observations import Observations
from .pandas_data import PandasData, pandas_decoded
from .time_axis import TimeAxis
from .xarray_data import XarrayData
from .xarray_decoding import decoded, time_dimension, time_labels

#: The labels of the groups and horizons that a call adds.
Added = Sequence[pd.Index]
_Laid = tuple[Container, list[Any]]
#: The names given as ``panel``, ``dim`` and ``cluster``.
Keys = Sequence[Hashable]


def _spellings(labels: Iterable[Hashable]) -> dict[str, Hashable]:
    """Labels by their text, which is all that a formula holds. An exact match wins."""
    labels = list(labels)
    spelt = {str(label): label for label in labels}
    return spelt | {label: label for label in labels if isinstance(label, str)}


def _as_tuple(key: Any) -> tuple[Any, ...]:
    return key if isinstance(key, tuple) else (key,)


class Variables(ABC):
    """Hands out each variable with a value for each of the `rows`."""

    rows: Observations
    #: The label of each name that a formula may use.
    names: dict[str, Hashable]
    #: The names that its ``.`` stands for.
    others: list[str]
    #: Each row's cluster, if errors are found as in a panel, and its group; -1 is none.
    clusters: Ints | None = None
    groups: Ints | None = None

    def __init__(self) -> None:
        self.report = Report()
        #: The numbers that a formula may name.
        self.constants: dict[str, int] = {}
        #: The names of the columns read so far that were stored in single precision.
        self.coarse: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def _set_clusters(self, panel: Hashable, cluster: Hashable) -> None:
        if cluster is None:
            self.clusters = None if panel is None else self.rows.entities
            return
        name = _checks.choice("cluster", str(cluster), self.names)
        self.clusters = pd.Series(self._values(name, None, True)).factorize()[0]

    @abstractmethod
    def _stored(self, name: str) -> Any:
        """A variable as the user's data hold it."""

    @abstractmethod
    def _values(self, name: str, unit: Any, shared: bool) -> pd.Series | Field:
        """A variable in `unit`, along the rows. All cells must have a `shared` one."""

    def require_shared(self, names: Names) -> None:  # noqa: B027
        """Refuse a variable that differs between cells."""

    def unit(self, name: str) -> Any:
        return quantities.unit_of(self._stored(name))

    def read(self, name: str, unit: Any = None, labels: bool = False) -> Column | Field:
        """A variable in `unit`. Numbers become floats, unless they are `labels`."""
        values = self._values(name, unit, labels)
        if isinstance(values, Field):
            return values
        column = Column.of(values, np.ones(len(values), bool))
        is_text = pd.api.types.is_string_dtype(column.data.dtype)
        if (is_text or column.kind in "iuc") and not labels:
            column = self._as_numbers(name, column)
        if column.kind != "f":
            return column
        filled = np.zeros(len(values), bool)
        filled[column.present] = is_netcdf_fill(column.data.to_numpy())
        column = column.within(~filled)
        if is_single_precision(column.data.to_numpy()):
            self.coarse.add(name)
        return column

    def _as_numbers(self, name: str, column: Column) -> Column:
        """Floats, or the `column` as it is if it holds labels."""
        what = f"Column {name!r}"
        try:
            values = numeric.as_array(column.data, what)
        except TypeError:
            labels = column.data.drop_duplicates().astype(str).str.replace(",", "")
            if pd.to_numeric(labels, errors="coerce").notna().mean() <= 0.5:
                return column
        else:
            return Column.of(pd.Series(values, dtype=float), column.present)
        # The cell that made it text may be in a row that is left out, as of units.
        advice = f"or write C({name}) if they are categories."
        cells = np.asarray(self._stored(name), object).ravel()
        raise numeric.refusal(what, numeric.culprit(cells[pd.notna(cells)]), advice)

    @abstractmethod
    def aligned(self, values: Any, what: str) -> Any:
        """An option that has a value for each row, as an array or a `Field`."""

    @abstractmethod
    def laid_out(self, name: str, columns: list[xr.Variable], added: Added) -> _Laid:
        """A container along the rows' times, and the `columns` in its form.

        They end in `ROWS`, and may have the dimensions of the `added` labels.
        """

    def _one_column(self, data: Container, values: Any, what: str) -> Any:
        data.report = self.report
        columns = list(data.aligned(values, what).values())
        if len(columns) != 1:
            raise ValueError(f"{what} must hold one series; got {len(columns)}.")
        return columns[0]


class FrameVariables(Variables):
    def __init__(self, frame: pd.DataFrame, keys: Keys, groups: Ints | None) -> None:
        super().__init__()
        panel, dim, cluster = keys
        self._frame = frame
        levels = [name for name in frame.index.names if name is not None]
        self.names = _spellings([*frame.columns, *levels])
        self.others = [str(n) for n in frame.columns if n not in (panel, dim, cluster)]
        times: Any = frame.index if dim is None else self._labels("dim", dim)
        owner = cluster if panel is None else panel
        if owner in {*times.names} - {None} and times.nlevels > 1:
            times = times.droplevel(times.names.index(owner))
        if panel is not None:
            entities = self._labels("panel", panel)
            numbered = dim is None and times.is_unique and not TimeAxis(times).is_time
            if times.nlevels > 1 or times.name == panel or numbered:
                raise ValueError("Pass dim= to say which column or level is the time.")
            self.rows = Observations.of_panel(entities, times)
        elif (owner is None and groups is None) or times.is_unique:
            self.rows = Observations.of_series(times)
        else:  # Records are stacked, and each has its own lags.
            owners: Any = 0 if groups is None else (groups + 1) * (len(frame) + 1)
            if repeats := cluster is not None:
                owners += self._labels("cluster", cluster).factorize()[0]
            self.rows = Observations.of_panel(pd.Index(owners), times, repeats)
        self.groups = None if groups is None else self._sorted(groups)
        self._set_clusters(panel, cluster)

    def forget_columns(self) -> pd.Index:
        """Keep only the index, once the design has been read."""
        self._frame = pd.DataFrame(index=self._frame.index)
        return self._frame.index

    def _stored(self, name: str) -> Any:
        return self._labelled(self.names[name])

    def _labelled(self, label: Hashable) -> Any:
        frame = self._frame
        places = [i for i, own in enumerate(frame.columns) if own in (label,)]
        if len(places) > 1:
            raise ValueError(f"Several columns are named {label!r}. Rename them.")
        if places:
            return frame.iloc[:, places[0]]
        return frame.index.get_level_values(frame.index.names.index(label))

    def _labels(self, option: str, label: Hashable) -> pd.Index:
        label = self.names.get(label, label) if isinstance(label, str) else label
        known = dict.fromkeys([*self._frame.columns, *self.names.values()])
        return pd.Index(self._labelled(_checks.choice(option, label, list(known))))

    def _sorted(self, values: Any) -> Any:
        return values if self.rows.order is None else values[self.rows.order]

    def _values(self, name: str, unit: Any, shared: bool) -> pd.Series:
        series = pd.Series(self._sorted(self._stored(name).array), copy=True)
        series.attrs = self._frame.attrs
        return pandas_decoded(series, unit, None)

    def aligned(self, values: Any, what: str) -> Any:
        data = PandasData(pd.Series(0.0, self._frame.index))
        return self._sorted(self._one_column(data, values, what))

    def laid_out(self, name: str, columns: list[xr.Variable], added: Added) -> _Laid:
        sizes = {labels.name: len(labels) for labels in added}
        arrays = [c.set_dims(sizes | {ROWS: c.shape[-1]}).data for c in columns]
        arrays = [x.reshape(math.prod(sizes.values()), x.shape[-1]) for x in arrays]
        if not added:
            return PandasData(pd.Series(0.0, self.rows.times, name=name)), arrays
        labels = added[0]
        if len(added) > 1 or isinstance(labels.name, tuple):  # It has several keys.
            names = [name for own in added for name in _as_tuple(own.name)]
            keys = [sum(map(_as_tuple, key), ()) for key in product(*added)]
            labels = pd.MultiIndex.from_tuples(keys, names=names)
        zeros = np.broadcast_to(0.0, (len(self.rows.times), len(labels)))
        data = PandasData(pd.DataFrame(zeros, self.rows.times, labels, copy=False))
        data.noun = "horizon" if labels.name == "horizon" else "group"
        return data, arrays


class DatasetVariables(Variables):
    def __init__(self, dataset: xr.Dataset, keys: Keys, groups: Ints | None) -> None:
        super().__init__()
        panel, dim, cluster = keys
        self._dataset = dataset
        self._dim = dim = time_dimension(dataset, dim)
        self.names = _spellings([*dataset.variables, *dataset.dims])
        self.others = [str(name) for name in dataset if dim in dataset[name].dims]
        times = time_labels(dataset, dim)
        times = pd.RangeIndex(dataset.sizes[dim]) if times is None else times
        #: The dimensions that make up the rows.
        self._along = [dim]
        if panel is None:
            self.rows = Observations.of_series(times)
        else:
            others = [name for name in dataset.dims if name != dim]
            self._along.insert(0, _checks.choice("panel", panel, others))
            entities = dataset.get_index(panel).to_flat_index()
            periods = np.tile(np.arange(len(times)), len(entities))
            names = entities.repeat(len(times))
            self.rows = Observations.of_panel(names, times[periods])
        if groups is not None:
            self.groups = self._on_rows(xr.Variable([dim], groups)).data
        self._set_clusters(panel, cluster)

    def __contains__(self, name: str) -> bool:
        # xarray derives the likes of "time.month".
        owner, _, part = name.partition(".")
        if name in self.names or owner not in self.names:
            return name in self.names
        with suppress(AttributeError, TypeError):
            return hasattr(self._stored(owner).dt, part)
        return False

    def _stored(self, name: str) -> xr.DataArray:
        return self._dataset[self.names.get(name, name)]

    def _on_rows(self, variable: xr.Variable) -> xr.Variable:
        cells = [dim for dim in variable.dims if dim not in self._along]
        sizes = {dim: self._dataset.sizes[dim] for dim in (*cells, *self._along)}
        data = variable.to_base_variable().set_dims(sizes).data
        data = data.reshape((*data.shape[: len(cells)], -1))
        order = self.rows.order
        return xr.Variable([*cells, ROWS], data if order is None else data[..., order])

    def require_shared(self, names: Names) -> None:
        for name in names:
            if cells := [d for d in self._stored(name).dims if d not in self._along]:
                raise ValueError(
                    f"{name!r} varies along {cells[0]!r}, so it takes only arithmetic, "
                    "lag() and functions of single values such as np.log. Store "
                    "anything else as a variable of the Dataset first"
                )

    def _values(self, name: str, unit: Any, shared: bool) -> pd.Series | Field:
        array = self._stored(name)
        if shared:
            self.require_shared([name])
        has_cells = not {*array.dims} <= {*self._along}
        is_plain = isinstance(array.dtype, np.dtype) and array.dtype.kind in "fiub"
        if has_cells or is_plain:
            array = decoded(array, f"Variable {name!r}", unit)
            if has_cells or (array.chunks is not None and not shared):
                return Field.of(self._on_rows(array.variable))
        # An extension array, as of categories, can be taken from but not reshaped.
        values: Any = array.indexes.get(array.name)
        if isinstance(values, pd.DatetimeIndex):  # Only it is sure to keep its zone.
            values = values.array
        elif isinstance(array.dtype, np.dtype):
            values = array.to_numpy().ravel()
        else:  # Older versions of xarray wrap it.
            values = getattr(array.data, "array", array.data)
        places = xr.Variable(array.dims, np.arange(array.size).reshape(array.shape))
        return pd.Series(values[self._on_rows(places).data])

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

    def laid_out(self, name: str, columns: list[xr.Variable], added: Added) -> _Laid:
        dim, times = self._dim, self.rows.times.to_flat_index()
        variables = [xr.Variable([*c.dims[:-1], dim], c.data) for c in columns]
        more = {labels.name: labels for labels in added}
        sizes = {d: n for v in variables for d, n in v.sizes.items() if d != dim}
        template = self._template([d for d in sizes if d not in more])
        more[dim], length = times.rename(dim), columns[0].shape[-1]
        template = template.expand_dims({d: len(own) for d, own in more.items()})
        template = template.assign_coords(more).rename(name)
        variables[0] = variables[0].set_dims({**template.sizes, dim: length})
        return XarrayData(template, dim), variables
