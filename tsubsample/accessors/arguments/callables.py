"""Prepare a user's callable: what it is handed, and what it returns."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsubsample._typing import Floats, Ints
from tsubsample.accessors.containers.base import Container
from tsubsample.statistics.callables import (
    UserFunction,
    as_numbers,
    is_compile_error,
    is_jitted,
)


def _labelled(
    columns: "pd.Index[Any] | None", values: Floats, labels: Any, positions: Ints
) -> Any:
    index = labels.take(positions)
    if columns is None:
        return pd.Series(values, index=index, copy=False)
    return pd.DataFrame(values, index=index, columns=columns, copy=False)


def _example(data: Container) -> tuple[Floats, Ints] | None:
    """One series' complete rows and their positions, if enough are in memory."""
    arrays = [data.in_memory(column) for column in data.columns]
    first = arrays[0]
    if first is None or not first.size:
        return None
    glimpse = first[..., :: max(1, first.shape[-1] // 16)]
    fullest = np.unravel_index(
        np.isfinite(glimpse).sum(axis=-1).argmax(), first.shape[:-1]
    )
    values = np.stack([a[fullest] for a in arrays if a is not None], axis=1).astype(
        float
    )
    values = values if data.axis.order is None else values[data.axis.order]
    positions = np.flatnonzero(np.isfinite(values).all(axis=1))
    return (values[positions], positions) if len(positions) >= 6 else None


def _components(result: Any) -> tuple[Hashable, ...] | None:
    if isinstance(result, pd.Series):
        as_numbers(result)
        return tuple(result.index)
    numbers = as_numbers(result)
    return (
        tuple(getattr(result, "_fields", range(numbers.size))) if numbers.ndim else None
    )


def prepared(
    function: Callable[..., Any], samples: Sequence[Container], raw: bool
) -> UserFunction:
    """Call `function` once, on a series from each sample, to learn its components.

    Lazy data, and data too short to be analysed, are replaced by made-up values.
    """
    columns = samples[0].table_labels
    label = None if raw or is_jitted(function) else partial(_labelled, columns)
    arguments, real = [], True
    for data in samples:
        example, labels = _example(data), data.axis.labels
        if example is None:
            real, length = False, max(len(labels), 30)
            labels = labels if len(labels) == length else pd.RangeIndex(length)
            made_up = np.random.default_rng(0).uniform(
                0.1, 0.9, (length, len(data.columns))
            )
            example = made_up, np.arange(length)
        values = example[0] if columns is not None else example[0][:, 0].copy()
        arguments.append(values if label is None else label(values, labels, example[1]))
    try:
        components = _components(function(*arguments))
    except Exception as error:
        if is_compile_error(function, error):
            raise TypeError(
                "numba cannot compile the statistic for an array of floats. Pass the "
                f"plain function with raw=True instead. numba said: {error}"
            ) from None
        if real:
            error.add_note(
                "Raised by the statistic on the whole series, before any subsample."
            )
            raise
        components = None  # Made-up values prove nothing; real ones will raise again.
    return UserFunction(function, label, columns is not None, components)
