"""Label a job's results as a Series or DataFrame."""

from collections.abc import Hashable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from tsubsample._typing import Floats
from tsubsample.accessors.containers.base import Entry
from tsubsample.accessors.execution.jobs import TYPES, Job

_WHOLE_NUMBERS = ("block_size", "block_size_other", "outer_size")


@cache
def _field_index(fields: tuple[str, ...]) -> "pd.Index[Any]":
    return pd.Index(fields)


def _joined(indexes: Sequence["pd.Index[Any]"]) -> "pd.Index[Any]":
    if len(indexes) == 1:
        return indexes[0]
    levels = [own.get_level_values(i) for own in indexes for i in range(own.nlevels)]
    return pd.MultiIndex.from_arrays(levels)


def labelled(
    job: Job, results: Floats, columns: "pd.Index[Any] | None", name: Hashable
) -> Any:
    """`results` is by field, series, component and row."""
    result: Any
    if columns is None and job.components is None and job.rows is None:
        result = pd.Series(results.ravel(), _field_index(job.fields).copy(), name=name)
    else:
        result = _frame(job, dict(zip(job.fields, results, strict=True)), columns)
    result.attrs = dict(job.attrs)
    return result


def _frame(
    job: Job, fields: dict[str, Floats], columns: "pd.Index[Any] | None"
) -> pd.DataFrame:
    rows = job.rows
    kept: Any = np.ones(fields[job.fields[0]].shape, bool)
    if rows is not None and rows.marker is not None:
        kept = ~np.isnan(fields[rows.marker])
        # A series without a result keeps one row, to show its number of observations.
        if "nobs" in fields:
            kept[..., 0] |= ~kept.any(axis=-1)
    by_group = rows is not None and rows.are_groups
    if by_group:
        row, series, component = np.nonzero(kept.transpose(2, 0, 1))
        kept = series, component, row
    else:
        series, component, row = np.nonzero(kept)

    indexes = []
    if columns is not None:
        indexes.append(columns[series])
    if job.components is not None:
        labels = pd.Index(job.components, name="component", tupleize_cols=False)
        if len({isinstance(label, str) for label in job.components}) > 1:
            labels = labels.map(str)  # Parquet needs labels of one type.
        if all(isinstance(label, Entry) for label in job.components):
            labels = pd.MultiIndex.from_tuples(list(labels), names=Entry._fields)
        indexes.append(labels[component])
    if rows is not None:
        if rows.labels is None:
            labels = pd.Index(fields["label"][kept], name=rows.dim)
        else:
            labels = rows.labels[row]
        indexes.insert(0 if by_group else len(indexes), labels)

    data: dict[str, Any] = {
        name: fields[name][kept].astype(TYPES.get(name, float), copy=False)
        for name in job.shown
    }
    for name in _WHOLE_NUMBERS:
        if name in data and not np.isnan(data[name]).any():
            data[name] = data[name].astype(np.int64)
    return pd.DataFrame(data, index=_joined(indexes), copy=False)
