"""The values that a formula computes with, each knowing which rows it lacks."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample._typing import Bools, Ints
from tsubsample.data.packing import is_netcdf_fill

#: The last dimension of a field.
ROWS = "<rows>"


def _plain_type(series: pd.Series) -> pd.Series:
    """Values that are all there, as 64-bit numbers, booleans, times or labels."""
    dtype: Any = series.dtype
    if isinstance(dtype, pd.ArrowDtype):
        arrow: Any = series.array
        values = arrow.__arrow_array__().to_pandas(date_as_object=False)
        series = values.set_axis(series.index).rename(series.name)
    elif isinstance(dtype, pd.SparseDtype):
        series = pd.Series(np.asarray(series), series.index)
    if series.dtype == object:
        series = series.infer_objects()
        if len(series) and all(type(value) is date for value in series):
            series = series.astype("M8[s]")
    kind = series.dtype.kind
    if kind == "u" and len(series) and series.max() >= 2**63:
        return series.astype(np.uint64)
    wide: Any = {"b": bool, "i": np.int64, "u": np.int64, "f": float}.get(kind)
    return series if wide is None or series.dtype == wide else series.astype(wide)


@dataclass(frozen=True, eq=False)
class Column:
    """Values that all cells share: a Series, or a DataFrame as of a spline.

    Only the rows that are `present` are held, so that no operation can take a missing
    value for something else, and booleans and whole numbers keep their type.
    """

    #: Indexed by the number of each row.
    data: Any
    present: Bools
    #: What formulaic is to know, such as the contrasts of a category.
    metadata: Any = None

    @classmethod
    def of(cls, data: Any, rows: Bools | None = None, metadata: Any = None) -> Self:
        """From the values in these `rows`, or in all, of which some may be missing."""
        rows = np.ones(len(data), bool) if rows is None else rows
        if not data.index.equals(index := row_numbers(rows)):
            data = data.set_axis(index)
        absent = data.array.isna() if data.ndim == 1 else data.isna().any(axis=1).values
        if absent.any():
            data, rows = data[~absent], rows.copy()
            rows[rows] = ~absent
        if data.ndim == 1 and (plain := _plain_type(data)).dtype != data.dtype:
            return cls.of(plain, rows, metadata)  # A nullable float may hold NaN too.
        return cls(data, rows, metadata)

    @property
    def kind(self) -> str:
        return self.data.dtype.kind if self.data.ndim == 1 else "f"

    def within(self, rows: Bools) -> Self:
        """Without the values outside these `rows`."""
        kept = rows[self.present]
        if kept.all():
            return self
        return replace(self, data=self.data[kept], present=self.present & rows)

    def astype(self, dtype: Any) -> Self:
        return replace(self, data=self.data.astype(dtype))

    def with_gaps(self) -> Any:
        """The data in all rows, with NaN where they lack a value."""
        data = self.data.astype(float) if self.kind == "b" else self.data
        return data if self.present.all() else data.reindex(range(len(self.present)))

    def taken(self, rows: Ints) -> Self:
        """The value from each of the `rows`, where -1 has none."""
        present = (rows >= 0) & self.present[rows]
        data = self.data.iloc[(np.cumsum(self.present) - 1)[rows[present]]]
        return replace(self, data=data.set_axis(row_numbers(present)), present=present)


def row_numbers(rows: Bools) -> pd.Index:
    return pd.RangeIndex(len(rows)) if rows.all() else pd.Index(np.flatnonzero(rows))


@dataclass(frozen=True, eq=False)
class Field:
    """Numbers that are lazy or differ between cells, with `ROWS` last.

    NaN marks what is missing, so a `logical` field may hold 0 and 1.
    """

    variable: xr.Variable
    logical: bool = False

    @classmethod
    def of(cls, variable: xr.Variable, logical: bool = False) -> Self:
        return cls(variable.transpose(..., ROWS), logical or variable.dtype == bool)

    def taken(self, rows: Ints) -> Self:
        """The value from each of the `rows`, where -1 has none."""
        moved = as_floats(self).isel({ROWS: rows.clip(0)})
        return replace(self, variable=moved.where(xr.Variable(ROWS, rows >= 0)))


Operand = Column | Field


def as_floats(value: Any) -> Any:
    """A field or a column as a Variable of float64, and a number as it is."""
    if isinstance(value, Field):
        floats = value.variable.astype(float, copy=False)
        return floats.where(~is_netcdf_fill(floats))
    if isinstance(value, Column) and value.kind in "biuf" and value.data.ndim == 1:
        return xr.Variable(ROWS, value.with_gaps().to_numpy(float))
    if isinstance(value, Column | str):
        raise TypeError("a condition, and all that meets a grid, must be numbers")
    return value
