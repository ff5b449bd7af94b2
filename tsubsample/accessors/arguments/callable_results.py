"""Read whatever a user's function returns: numbers, labelled vectors or matrices."""

from collections.abc import Hashable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample._typing import Floats
from tsubsample.accessors.containers.base import Entry

Components = tuple[Hashable, ...] | None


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
        raise ValueError(
            f"The callable must return a number, vector or matrix; got shape {shape}."
        )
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
