"""Signs that the columns of a table hold the times, or the panel, that it lacks."""

import re
from collections.abc import Hashable
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample._typing import Ints
from tsubsample.accessors.containers import misread_times
from tsubsample.accessors.containers.spelt_times import without_categories
from tsubsample.accessors.containers.time_axis import (
    YEAR_NAMES,
    TimeAxis,
    as_times,
    holds_dates,
)
from tsubsample.accessors.containers.xarray_decoding import time_dimension, time_labels
from tsubsample.data.clock import Clock

#: Names for parts of the calendar, any two of which may cross within one series.
_CALENDAR = re.compile(
    r"(?i)year|season|quarter|month|week|day|date|hour|minute|^(yr|qtr|mon?|wk|dow|hr)$"
)
#: Two columns cross like a panel if chance would have repeated so many of their pairs.
_EXPECTED_REPEATS = 10


def _is_year(name: Hashable) -> bool:
    return isinstance(name, str) and name.lower() in YEAR_NAMES


def _course(name: Hashable, column: "pd.Series[Any]") -> str | None:
    """How a column of dates or years runs; None if it says nothing of the order."""
    values = without_categories(pd.Index(column.dropna()))
    dated = holds_dates(values[:1])
    times = as_times(values) if dated or _is_year(name) else None
    readings = list(misread_times.readings_of(values)) if times is None else [times]
    rising = [times for times in readings if times.is_monotonic_increasing]
    if not rising:
        return "are out of order" if readings else None
    # Months repeat their year, and one date throughout is that of the whole table.
    if rising[0].nunique() < 2 or (_is_year(name) and rising[0].has_duplicates):
        return None
    return "repeat" if rising[0].has_duplicates else "rise"


def in_columns(frame: pd.DataFrame, axis: TimeAxis) -> str | None:
    """A warning that the rows are not in the order of a column of times."""
    if axis.is_time:
        return None
    rows: Any = slice(None) if axis.order is None else axis.order
    kinds = {dtype: dtype.kind in "MOU" for dtype in set(frame.dtypes)}
    courses = {
        name: course
        for position, (name, dtype) in enumerate(frame.dtypes.items())
        if kinds[dtype] or _is_year(name)
        if (course := _course(name, frame.iloc[rows, position]))
    }
    # Beside dates that rise, others are data, such as maturities.
    if not courses or "rise" in courses.values():
        return None
    name, course = next(iter(courses.items()))
    return (
        f"No time was given, so the rows were taken as one series in order, but the "
        f"times in {name!r} {course}. Make them the index, as dates or numbers, and "
        f"name any entities as by=. In regress, pass dim={name!r} and any entities as "
        "panel=."
    )


def _pairs(codes: Ints) -> float:
    """How many pairs of rows have the same code."""
    sizes = np.unique(codes, return_counts=True)[1]
    return float(sizes @ (sizes - 1.0) / 2)


def _like_a_panel(frame: pd.DataFrame, formula: str) -> str | None:
    """A warning that two of a formula's categories have one row for each pair."""
    terms, _, effects = formula.partition("|")
    codes = {}
    for name, column in frame.items():
        word = rf"(?<!\w){re.escape(str(name))}(?!\w)"
        before = "" if column.dtype.kind in "OU" else r"C\(\W*"
        is_category = re.search(word, effects) or re.search(before + word, terms)
        if is_category or _is_year(name):
            codes[name] = column.factorize()[0]
    for (first, a), (second, b) in combinations(codes.items(), 2):
        if _CALENDAR.search(str(first)) and _CALENDAR.search(str(second)):
            continue
        known = (a >= 0) & (b >= 0)
        a, b = a[known], b[known]
        telling = _pairs(a) * _pairs(b) > _EXPECTED_REPEATS * _pairs(0 * a)
        if telling and not _pairs(a * len(frame) + b):
            return (
                f"Each pair of {first!r} and {second!r} has one row, as in a panel, "
                "but the rows were taken as one series. Pass the entities as panel= "
                "and the time as dim=; or only dim=, if it is one series."
            )
    return None


def _padded(dataset: xr.Dataset, panel: Hashable, dim: Hashable) -> str | None:
    """A warning that entities on their own stamps were padded to share an axis."""
    held = [
        v.notnull().any([d for d in v.dims if d not in (panel, dim)])
        for v in dataset.data_vars.values()
        if {panel, dim} <= set(v.dims) and v.chunks is None and v.dtype.kind == "f"
    ]
    labels = time_labels(dataset, dim)
    if not held or labels is None or (axis := TimeAxis(labels)).known_elapsed is None:
        return None
    present = np.any([v.transpose(panel, dim) for v in held], axis=0)
    if present.all():
        return None
    in_order = present if axis.order is None else present[:, axis.order]
    owners, periods = np.nonzero(in_order)
    own = Clock.of(axis.elapsed[periods], owners, in_days=False, panel=True)
    apart = np.diff(axis.clock().steps[periods]) > 1
    if not (apart & (own.earlier(1)[1:] >= 0)).any():
        return None
    return (
        f"Each entity has values only at its own times, but a lag counts every {dim!r} "
        "of the Dataset as a step. Regress to_dataframe().dropna(how='all') instead, "
        "with the same panel= and dim=."
    )


def in_regression(
    table: pd.DataFrame | xr.Dataset,
    times: "pd.Index[Any]",
    formula: str,
    panel: Hashable,
    dim: Hashable,
) -> str | None:
    """A warning that a regression along `times` misreads its rows."""
    if panel is not None:
        if isinstance(table, xr.Dataset) and re.search(r"\b(lag|lead|diff)\(", formula):
            return _padded(table, panel, time_dimension(table, dim))
        return None
    if (axis := TimeAxis(times)).is_time:
        return None
    if isinstance(table, xr.Dataset):
        along = (time_dimension(table, dim),)
        columns = {n: v for n, v in table.variables.items() if v.dims == along}
        table = pd.DataFrame({n: v.values for n, v in columns.items() if not v.chunks})
    elif dim is not None:
        return misread_times.doubt(axis, directed=True)
    if axis.times is None and (text := misread_times.doubt(axis, directed=True)):
        return text
    return _like_a_panel(table, formula) or in_columns(table, TimeAxis(table.index))
