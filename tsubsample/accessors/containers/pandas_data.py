"""The adapter for Series and DataFrames."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray
from pandas.api.types import is_bool_dtype

from tsubsample import _checks
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints, Names
from ..execution.first_pass import run
from ..execution.jobs import Job, Sources
from . import neighbours, numeric, quantities
from .base import Container, check_result_size, listing, matching_positions
from .groups import Groups
from .results import as_table
from .tables import Table
from .xarray_decoding import decoded, time_labels

_SEQUENCES = list, tuple, range, np.ndarray, pd.Index, pd.api.extensions.ExtensionArray


def as_pandas(obj: Any, what: str) -> pd.Series | pd.DataFrame:
    """A table as a DataFrame; a column, one-dimensional array or list as a Series."""
    obj = neighbours.converted(obj)
    if isinstance(obj, pd.Series | pd.DataFrame):
        return obj
    if isinstance(obj, xr.DataArray) and obj.ndim == 1:
        labels = time_labels(obj, obj.dims[0])
        return pd.Series(decoded(obj, what).to_numpy(), labels, name=obj.name)
    if isinstance(obj, np.ndarray) and obj.ndim == 1 and obj.dtype.kind in "fiub":
        native = obj if obj.dtype.isnative else obj.astype(float)
        return pd.Series(native, copy=False)
    vector = isinstance(obj, _SEQUENCES) and getattr(obj, "ndim", 1) == 1
    if vector and not (len(obj) and _checks.is_list(obj[0])):
        return pd.Series(obj, dtype=None if len(obj) else float)
    rule = "a Series, a DataFrame, or an array or list with one dimension"
    hint = "Put several series in a DataFrame; for groups, use by=."
    if isinstance(obj, str):
        hint = f"For a column, pass it as frame[{obj!r}]."
    elif isinstance(obj, xr.DataArray | xr.Dataset):
        hint = "Select one series from it, so that only time is left."
    elif hasattr(obj, "__dask_graph__"):
        hint = "Call compute() on a dask frame, or put a dask array in a DataArray."
    elif hasattr(obj, "collect"):
        hint = "Call collect() on a lazy frame."
    elif hasattr(obj, "todense"):
        hint = "Make a sparse array dense, or put it in a DataArray."
    elif quantities.unit_of(obj) is not None:
        hint = "Put a pint quantity in a DataArray."
    raise TypeError(_checks.complaint(what, rule, obj, hint))


def _frame_values(frame: pd.DataFrame, prefix: str = "") -> NDArray[Any]:
    """A row for each column; every column that is not numeric is reported."""
    if all(isinstance(t, np.dtype) and t.kind in "fiu" for t in set(frame.dtypes)):
        return frame.to_numpy().T
    rows, errors = [], []
    for label, column in frame.items():
        try:
            rows.append(numeric.as_array(column, f"Column {label!r}{prefix}"))
        except TypeError as error:
            errors.append((label, error))
    if errors:
        others = ", ".join(repr(label) for label, _ in errors[1:11])
        more = f" The same goes for {others}." if others else ""
        raise TypeError(f"{errors[0][1]}{more}")
    return np.array(rows, dtype=float)


def pandas_decoded(obj: Any, unit: Any, what: str | None) -> Any:
    """`obj` without pint, and with NaN for any fill value that it declares."""
    fills = [obj.attrs[k] for k in ("_FillValue", "missing_value") if k in obj.attrs]
    obj = quantities.plain(obj, unit, what)
    return obj.mask(obj.isin(np.hstack(fills))) if fills else obj


def _taken(values: NDArray[Any], positions: Ints | None) -> NDArray[Any]:
    if positions is None:
        return values
    padded = np.concatenate([values, np.full((*values.shape[:-1], 1), np.nan)], axis=-1)
    return padded[..., positions]


class PandasData(Container):
    """Columns are arrays by series, by run if there are replicates, and by time."""

    #: What a warning calls a series.
    noun = "column"

    def __init__(
        self,
        obj: pd.Series | pd.DataFrame,
        numeric_only: bool = False,
        table: bool | Table = False,
        replicates: Hashable = None,
        groups: Groups | None = None,
    ) -> None:
        if replicates is not None:
            _checks.choice("replicates", replicates, ["columns"])
            if table or isinstance(obj, pd.Series) or not obj.shape[1]:
                raise ValueError(
                    "replicates='columns' needs a DataFrame with a column for each "
                    "run, and no table=True. Use unstack() if the runs are stacked."
                )
        self._replicates = replicates
        if isinstance(obj, pd.Series):
            self.quantity_unit = quantities.unit_of(obj)
        elif any(map(quantities.is_quantity_dtype, set(obj.dtypes))):
            units = [quantities.unit_of(column) for _, column in obj.items()]
            self.quantity_unit = units if replicates is None else units[0]
        obj = pandas_decoded(obj, self.quantity_unit, "Each run")
        self._set_rows(obj.index, groups)
        #: The labels of the series, or None if the result is that of one.
        self.labels: pd.Index[Any] | None = None
        self.name: Hashable = None
        if isinstance(obj, pd.Series):
            if table:
                raise ValueError("table=True needs a DataFrame; use to_frame().")
            self.name = obj.name
            self.boolean = 1.0 if is_bool_dtype(obj.dtype) else None
            what = "The series" if obj.name is None else f"Series {obj.name!r}"
            self.columns = [numeric.as_array(obj, what)[None]]
            return
        self.frame = obj
        if numeric_only:
            obj = obj.loc[:, np.array(list(map(numeric.is_numeric, obj.dtypes)), bool)]
        if table:
            if not obj.shape[1]:
                raise ValueError("table=True needs at least one column.")
            self.table = Table(obj.columns) if table is True else table
            each = enumerate(column for _, column in obj.items())
            self.columns = [self.table.encoded(k, column)[None] for k, column in each]
            return
        values = _frame_values(obj)
        if any(map(is_bool_dtype, set(obj.dtypes))):
            booleans = np.array(list(map(is_bool_dtype, obj.dtypes)), float)
            self.boolean = booleans if replicates is None else float(booleans.min())
        if replicates is None:
            self.columns, self.labels = [values], obj.columns
        else:
            self.columns, self.runs = [values[None]], len(values)
            self._run_labels = obj.columns

    def aligned(self, x: Any, what: str) -> dict[Hashable, Any]:
        return aligned_with(self, x, what)

    def per_series(self, name: str, value: Any) -> Any:
        if self.labels is None:
            raise TypeError(_checks.complaint(name, "one value, for one series", value))
        if isinstance(value, Mapping):
            value = pd.Series(value)
        if isinstance(value, pd.Series):
            value = value.iloc[self._columns_in(value.index, name)]
        elif np.ndim(value) != 1 or len(value) != len(self.labels):
            rule = f"one value, or one for each of the {len(self.labels)} columns"
            raise ValueError(_checks.complaint(name, rule, value))
        return numeric.as_array(pd.Series(value), name)

    def by_label(self, name: str, values: Mapping[Any, Any]) -> Any:
        if self.labels is None:
            return values
        for label in values:
            _checks.choice(f"each key of {name}", label, list(self.labels))
        return [values.get(label, np.nan) for label in self.labels]

    def _columns_in(self, theirs: pd.Index, what: str) -> Any:
        ours = self.table.labels if self.table else self.labels
        assert ours is not None
        positions = matching_positions(ours, theirs, what)
        if positions is None:
            return slice(None)
        if len(absent := ours[positions < 0]):
            raise ValueError(f"{what} has nothing for the column {absent[0]!r}.")
        return positions

    def _matched(self, other: Any, what: str) -> "PandasData":
        if not isinstance(other, pd.DataFrame):
            other = quantities.plain(other, self.common_unit, what)
        other, table = as_pandas(other, what), self.table or False
        if isinstance(other, pd.DataFrame):
            if self._replicates is not None:
                same_runs = set(other.columns) == set(self._run_labels)
                if same_runs and other.columns.is_unique:
                    other = other[self._run_labels]
                other = quantities.plain(other, self.common_unit, what)
                return PandasData(other, replicates=self._replicates)
            if self.labels is None and not table:
                raise TypeError(
                    f"{what} must be a Series when the data are one; got a DataFrame. "
                    "Pick a column, or call the method on a DataFrame."
                )
            other = other.iloc[:, self._columns_in(other.columns, what)]
        other = quantities.plain(other, self.quantity_unit, what)
        return PandasData(other, table=table)

    def on_axis(self, other: Container) -> list[Any]:
        positions = self.rows_in(other.axis.index, "The paired sample")
        return [_taken(column, positions) for column in other.columns]

    def in_memory(self, column: Any) -> Floats:
        return np.asarray(column)

    def group_size(self, across: Any) -> tuple[tuple[Hashable, ...], int]:
        _checks.choice("across", "columns" if across is None else across, ["columns"])
        if self.labels is None:
            raise ValueError(
                "across='columns' needs a DataFrame whose columns are analysed one by "
                "one. For one series, pass a list of statistics instead."
            )
        return ("columns",), len(self.labels)

    def run(self, job: Job, sources: Sources) -> Any:
        count = len(self.columns[0])
        check_result_size(job, count)
        arrays = [
            array[..., None, :] if timed and array.ndim < 3 else array
            for source in sources
            for array, timed in zip(source.arrays, source.layout.timed, strict=True)
        ]
        layouts = [source.layout for source in sources]
        results, notes = run(job, layouts, arrays, count if job.across else 1)
        self.is_single = self.labels is None
        for source, noted in zip(sources, notes, strict=True):
            self._add_notes(job, source, noted, count, self._where)
        result = as_table(job, results, self.labels, self.name)
        symbol = self.common_unit and quantities.symbol(self.common_unit)
        if symbol and (units := job.units_of("estimate", symbol)):
            result.attrs["units"] = units
        return result

    def _where(self, sample: str, series: Ints, _: Problem) -> str:
        if self.labels is None:
            own = "" if self.name is None else repr(pd.Index([self.name]).tolist()[0])
            return f" in {sample or own}" if sample or own else ""
        of = f" of {sample}" if sample else ""
        return f" in {listing(self.noun, self.labels[series])}{of}"

    def with_adjusted(self, result: Any, adjust: Any, hidden: Names) -> Any:
        names = "pvalue", *hidden
        adjusted = adjust(*(np.array(result[name], float, ndmin=1) for name in names))
        result["pvalue_adjusted"] = adjusted[0] if result.ndim == 1 else adjusted
        return result.drop(list(hidden), axis=result.ndim - 1)


def aligned_with(data: Container, x: Any, what: str) -> dict[Hashable, NDArray[Any]]:
    """The series in `x` by name, aligned with `data`; by position if unlabelled."""
    index, unit = data.index, data.common_unit
    given, x = x, neighbours.converted(x)
    # A pyarrow table has labels only if pandas stored them in it.
    numbered = x is not given and isinstance(x.index, pd.RangeIndex)
    x = quantities.plain(x, unit)
    if isinstance(x, xr.Dataset):
        arrays = {name: quantities.plain(array, unit) for name, array in x.items()}
        x = pd.DataFrame({name: as_pandas(a, what) for name, a in arrays.items()})
    if numbered or not isinstance(x, pd.Series | pd.DataFrame | xr.DataArray):
        table = isinstance(x, np.ndarray) and x.ndim == 2
        x = pd.DataFrame(x).add_prefix("x") if table else as_pandas(x, what)
        if len(x) != len(index):
            raise ValueError(
                f"{what} has {len(x)} rows and no labels, but the data have "
                f"{len(index)}. Pass a Series or DataFrame to align by label."
            )
        x = x.set_axis(index)
    x = pandas_decoded(as_pandas(x, what), unit, None)
    if isinstance(x, pd.Series):
        x = x.to_frame("x" if x.name is None else x.name)
    if x.columns.has_duplicates:
        raise ValueError(f"The columns of {what} must have different names.")
    values = _taken(_frame_values(x, f" of {what}"), data.rows_in(x.index, what))
    return dict(zip(x.columns, values, strict=True))
