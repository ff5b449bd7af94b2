"""Apply one operation of a formula under its rule for missing values.

An operation sees only the rows in which all its operands are present, and its result
lacks the others.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample._typing import Bools, Function
from ..containers.columns import ROWS, Column, Field, as_floats, row_numbers

#: Far more than rounding moves a 64-bit integer, and far less than an overflow does.
_WRAPPED = 2.0**40


def operands(value: Any) -> Iterator[Column | Field]:
    """The columns and fields in `value`, which may be nested in lists."""
    if isinstance(value, Column | Field):
        yield value
    elif type(value) in (list, tuple, dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from operands(item)


def mapped(function: Function, value: Any) -> Any:
    if isinstance(value, Column | Field):
        return function(value)
    if type(value) is dict:
        return {key: mapped(function, item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(mapped(function, item) for item in value)
    return value


def has_fields(value: Any) -> bool:
    return any(isinstance(operand, Field) for operand in operands(value))


def present(value: Any) -> Any:
    """Where `value` and all that it holds have values, as a Variable."""
    masks = (
        as_floats(v).notnull() if isinstance(v, Field) else xr.Variable(ROWS, v.present)
        for v in operands(value)
    )
    return reduce(lambda a, b: a & b, masks, xr.Variable((), True))


def from_mask(mask: xr.Variable) -> Column | Field:
    if mask.dims != (ROWS,) or mask.chunks is not None:
        return Field.of(mask)
    return Column.of(pd.Series(mask.data))


def _as_column(result: Any, rows: Bools) -> Any:
    """A result as a column if it has a value for each of the `rows`; else as it is."""
    metadata = getattr(result, "__formulaic_metadata__", None)
    data = result if metadata is None else result.__wrapped__
    if isinstance(data, pd.Series | pd.DataFrame):
        for own in (rows, np.ones_like(rows)):
            if data.index.equals(row_numbers(own)):
                return Column.of(data, own, metadata)
        return result
    if isinstance(data, dict) and metadata is not None:
        return Column.of(pd.DataFrame(data), rows, metadata)
    if isinstance(data, xr.DataArray):
        data = data.to_numpy()
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(float), np.nan)
    if getattr(data, "shape", ())[:1] != (np.count_nonzero(rows),) or data.ndim > 2:
        return result
    if data.ndim == 1:
        return Column.of(pd.Series(data), rows, metadata)
    names = getattr(metadata, "column_names", None)
    return Column.of(pd.DataFrame(data, columns=names), rows, metadata)


def on_present(function: Function, arguments: list[Any], length: int) -> Any:
    """`function` of the rows in which every column among the `arguments` is present."""
    columns: list[Any] = list(operands(arguments))
    rows = np.all([np.ones(length, bool), *(c.present for c in columns)], axis=0)
    arguments = mapped(lambda column: column.within(rows), arguments)

    def result(floats: bool = False) -> Any:
        def data(c: Column) -> Any:
            return c.data.astype(float) if floats and c.kind in "iu" else c.data

        return _as_column(function(*mapped(data, arguments)), rows)

    if not any(column.kind in "iu" for column in columns):
        return result()
    # Whole numbers make exact labels, but they overflow and take no negative power.
    try:
        exact = result()
    except ValueError:
        return result(floats=True)
    if isinstance(exact, Column) and exact.kind in "iu":
        with suppress(TypeError, ValueError):
            rough = result(floats=True)
            if not np.allclose(exact.data, rough.data, atol=_WRAPPED):
                return rough
    return exact


def on_all_rows(function: Function, arguments: list[Any], length: int) -> Any:
    """`function` of whole columns, with NaN in the rows that they lack."""
    result = function(*mapped(Column.with_gaps, arguments))
    return _as_column(result, np.ones(length, bool))


def on_fields(function: Function, arguments: list[Any], keep_gaps: bool) -> Field:
    """A `function` of single values, which keeps fields lazy and their cells apart."""
    floats = [as_floats(argument) for argument in arguments]
    result = function(*floats)
    logical = result.dtype == bool
    if keep_gaps:
        known = (v.notnull() for v in floats if isinstance(v, xr.Variable))
        result = result.astype(float).where(reduce(lambda a, b: a & b, known))
    return Field.of(result, logical)


def is_logical(value: Any) -> bool:
    """Whether `value` can only be true or false, as a column of 0 and 1 can."""
    if isinstance(value, Field):
        variable = value.variable
        if value.logical or (variable.ndim > 1 and variable.chunks is not None):
            return value.logical
        return bool(np.isin(as_floats(value).fillna(0).to_numpy(), (0, 1)).all())
    if not isinstance(value, Column):
        return isinstance(value, bool | np.bool_)
    zeros_and_ones = value.kind in "iuf" and np.isin(value.data, (0, 1)).all()
    return value.kind == "b" or bool(zeros_and_ones)


def truth(condition: Any) -> tuple[Any, Any]:
    """Where a `condition` holds and where it fails. If it is missing, neither does."""
    values = as_floats(condition)
    values = values if isinstance(values, xr.Variable) else xr.Variable((), values)
    return values.notnull() & (values != 0), values == 0


def chosen(masks: list[Any], branches: list[Any], length: int) -> Column | Field:
    """Each of the `branches` where its mask holds, whatever the others lack there."""
    if has_fields(branches) or any(m.ndim > 1 or m.chunks is not None for m in masks):
        result: Any = xr.Variable(ROWS, np.full(length, np.nan))
        for mask, branch in zip(masks, branches, strict=True):
            result = xr.where(mask, as_floats(branch), result)
        return Field.of(result, all(map(is_logical, branches)))
    pieces = []
    for mask, branch in zip(masks, branches, strict=True):
        rows = np.broadcast_to(mask.data, length)
        if not isinstance(branch, Column):
            branch = Column.of(pd.Series(branch, row_numbers(rows)), rows)
        if branch.data.ndim > 1:
            raise ValueError("a branch must be one column")
        pieces.append(branch.within(rows).data)
    data = pd.concat([piece for piece in pieces if len(piece)] or pieces[:1])
    rows = np.zeros(length, bool)
    rows[data.index] = True
    return Column.of(data.sort_index(), rows)


def in_categories(value: Column | Field, like: Any) -> Column | Field:
    """`value` with the categories of `like` in their order, and then any others."""
    if not (isinstance(value, Column) and isinstance(like, Column)):
        return value
    if like.data.dtype != "category":
        return value
    levels = dict.fromkeys([*like.data.cat.categories, *value.data.unique()])
    return value.astype(pd.CategoricalDtype(list(levels), like.data.cat.ordered))
