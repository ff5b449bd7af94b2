"""Prepare a user's callable: what it is handed, and what it returns."""

import inspect
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample._typing import Components, Floats, Function, Ints
from tsubsample.statistics import callables
from tsubsample.statistics.callables import Argument, UserFunction
from ..containers.base import Container, Containers, Entry
from ..containers.tables import Table, labels_at
from ..containers.xarray_fields import XarrayField, taken
from .options import Callables

_Named = Mapping[Hashable, Any]


def _numbers(result: Any) -> Floats:
    if isinstance(result, Mapping):
        result = list(result.values())
    try:
        if isinstance(result, list | tuple):
            return np.array([_numbers(item) for item in result])
        if result is None or isinstance(result, str) or np.iscomplexobj(result):
            raise TypeError
        if isinstance(result, np.ma.MaskedArray):
            return np.where(np.ma.getmaskarray(result), np.nan, result.data)
        if isinstance(result, pd.Series | pd.DataFrame):
            return result.to_numpy(float, na_value=np.nan)
        return np.asarray(np.nan if result is pd.NA else result, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(
            "The callable must return a real number, or a vector, dict or matrix of "
            f"them; got {result!r}."
        ) from None


def _labels(result: Any) -> Components:
    if isinstance(result, xr.DataArray) and result.ndim in (1, 2):
        result = result.to_pandas()
    if isinstance(result, pd.DataFrame):
        return tuple(Entry(*pair) for pair in product(result.index, result.columns))
    if isinstance(result, pd.Series | Mapping):
        return tuple(result.keys())
    return getattr(result, "_fields", None)


def components_of(result: Any, vectorized: bool) -> Components:
    """The labels of a result's components, or None for one number."""
    shape = _numbers(result).shape
    shape = shape[:-1] if vectorized else shape
    labels = _labels(result)
    if len(shape) > 2 or 0 in shape:
        rule = "must return a number, vector or matrix"
        raise ValueError(f"The callable {rule}; got shape {shape}.")
    if labels is not None and len(labels) == np.prod(shape):
        return labels
    if len(shape) == 2:
        rows = labels or range(shape[0])
        return tuple(Entry(*pair) for pair in product(rows, range(shape[1])))
    return tuple(range(shape[0])) if shape else None


def in_order(components: Components, result: Any) -> Floats:
    """The result's numbers in the order of `components`, with NaN for any it lacks.

    Labels can move or vanish between subsamples, as those of ``value_counts`` do.
    """
    if isinstance(result, float):
        return np.array(result)
    numbers = _numbers(result)
    labels = _labels(result) if components else None
    if labels is None or components is None or labels == components:
        return numbers
    places = {label: place for place, label in enumerate(components)}
    if len(places) < len(components) or not places.keys() >= set(labels):
        return numbers
    numbers = numbers.reshape(len(labels), -1)
    ordered = np.full((len(places), numbers.shape[1]), np.nan)
    ordered[[places[label] for label in labels]] = numbers
    return ordered


def like(first: xr.DataArray, result: xr.DataArray) -> Floats:
    """The same for a DataArray, whose labels are those of the `first` one."""
    return _numbers(result.reindex_like(first).transpose(*first.dims))


def _series(values: Floats, labels: Any, positions: Ints) -> Any:
    return pd.Series(values, index=labels_at(labels, positions), copy=False)


def needs_two_arguments(function: Function) -> bool:
    try:
        inspect.signature(function).bind(None)
    except (TypeError, ValueError) as error:
        return isinstance(error, TypeError)
    return False


def _one_series(data: Container, columns: Sequence[Any]) -> Floats | None:
    """The `columns` of the fullest series in time order, unless they are lazy."""
    arrays = [data.in_memory(column) for column in columns]
    known = [array for array in arrays if array is not None]
    if len(known) < len(arrays) or not known[0].size:
        return None
    picked, fullest = [], {}
    for array in known:
        shape = array.shape[:-1]
        if shape not in fullest:
            glimpse = np.isfinite(array[..., :: max(1, array.shape[-1] // 16)])
            fullest[shape] = np.unravel_index(glimpse.sum(axis=-1).argmax(), shape)
        picked.append(array[fullest[shape]])
    values = np.stack(picked, axis=1).astype(float)
    return values if data.axis.order is None else values[data.axis.order]


def _result(user: UserFunction, arguments: Sequence[Any]) -> Any:
    return user.function(*arguments, **({"axis": -1} if user.vectorized else {}))


def _table_of(x: _Named, given: Any) -> Table:
    """The table of regressors, with the types that they were `given` in."""
    table = Table(pd.Index(list(x)))
    if isinstance(given, pd.DataFrame | xr.Dataset):
        dtypes = dict(given.dtypes.items())
        for position, name in enumerate(x):
            table.remember(position, dtypes.get(name))
    return table


def _describe(
    function: Function, data: Container, options: Callables, x: _Named, x_given: Any
) -> UserFunction:
    jitted = callables.is_jitted(callables.innermost(function))
    plain = options.raw or options.vectorized or jitted
    if options.vectorized and jitted:
        raise ValueError("A jitted function takes one series; leave out vectorized.")
    if plain and data.table is not None:
        data.table.require_numbers()
    label = _series if data.table is None else data.table.frame
    arguments = [Argument("data", data.table is not None, None if plain else label)]
    if x:
        several = len(x) > 1 or isinstance(x_given, pd.DataFrame | xr.Dataset)
        label = _table_of(x, x_given).frame if several else _series
        arguments.append(Argument("x", several, None if plain else label))
    if data.fields is not None:
        arguments = [Argument(argument.source, True, taken) for argument in arguments]
    read, link = partial(in_order, None), callables.link_of(function)
    return UserFunction(function, (*arguments,), read, None, options.vectorized, link)


def prepared(
    function: Function,
    samples: Containers,
    options: Callables,
    x: _Named | None = None,
    x_given: Any = None,
) -> UserFunction:
    """Call `function` once, on a series from each sample, to learn its components.

    Lazy data, and data too short to be analysed, are replaced by made-up values.
    """
    x = x or {}
    user = _describe(function, samples[0], options, x, x_given)
    arguments, real = [], True
    for data in samples:
        if isinstance(data, XarrayField):
            arguments += data.examples(len(user.arguments))
            real = data.fields.chunks is None
            continue
        columns, labels = [*data.columns, *x.values()], data.axis.labels
        values = _one_series(data, columns)
        positions = np.flatnonzero(values is not None and np.isfinite(values).all(1))
        if values is None or len(positions) < 6:
            real, positions = False, np.arange(max(len(labels), 30))
            labels = labels if len(labels) >= 30 else pd.RangeIndex(30)
            shape = len(labels), len(columns)
            values = np.random.default_rng(0).uniform(0.1, 0.9, shape)
            if data.table is not None:
                whole = [p for p, kind in data.table.dtypes.items() if kind is not None]
                values[:, whole] = values[:, whole].round()
        rows = values[positions], positions
        arguments += user.handed(rows, len(data.columns), labels)
    try:
        result = _result(user, arguments)
        if isinstance(data, XarrayField) and getattr(result, "dims", None):
            data.returned = first = result.copy(data=np.zeros(result.shape))
            keys = tuple(product(*map(first.get_index, first.dims)))
            keys = keys if first.ndim > 1 else sum(keys, ())
            return replace(user, components=keys, read=partial(like, first))
        components = components_of(result, user.vectorized)
    except Exception as error:
        if callables.is_compile_error(function, error):
            raise TypeError(
                "numba cannot compile the statistic for an array of floats. Pass the "
                f"plain function with raw=True instead. numba said: {error}"
            ) from None
        if real:
            error.add_note("Raised by the statistic on the whole series.")
            raise
        components = None  # Made-up values prove nothing; real ones will raise again.
    return replace(user, components=components, read=partial(in_order, components))


def unread_gaps(
    function: Function, samples: Containers, options: Callables
) -> set[int]:
    """The columns of a table that have gaps, and that the function does not read."""
    data = samples[0]
    tables = [_one_series(sample, sample.columns) for sample in samples]
    gaps = [~np.isfinite(table).all(axis=0) for table in tables if table is not None]
    if tables[0] is None or not np.any(gaps):
        return set()
    user = _describe(function, data, options, {}, None)
    filled = pd.DataFrame(tables[0]).replace([np.inf, -np.inf], np.nan)
    table = filled.ffill().bfill().fillna(0).to_numpy()

    def result(without: list[int]) -> Floats:
        values = table.copy()
        values[:, without] = np.nan
        rows = np.arange(len(values))
        try:
            arguments = user.handed((values, rows), len(data.columns), data.axis.labels)
            return user.read(_result(user, arguments))
        except Exception:  # It read the column, or fails anyway and will say so later.
            return np.array(np.nan)

    whole = result([])
    gappy = np.flatnonzero(np.any(gaps, axis=0)).tolist()
    return {column for column in gappy if np.array_equal(result([column]), whole)}
