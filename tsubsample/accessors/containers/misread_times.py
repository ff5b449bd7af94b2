"""Signs that the rows are not in the time order that their owner takes them to be."""

import re
import warnings
from collections.abc import Hashable, Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from pandas.tseries.api import guess_datetime_format

from tsubsample._typing import Ints
from tsubsample.data.clock import Clock
from .spelt_times import without_categories
from .time_axis import YEAR_NAMES, TimeAxis, as_times, holds_dates
from .xarray_decoding import time_dimension, time_labels

_REPEATS = (
    "Time stamps repeat, as in a stacked panel, but the rows were taken as one series. "
    "Use by= or groupby to analyse each series, or unstack them into columns. For one "
    "regression on them all, use regress(formula, panel=)."
)
#: Dates as numbers: the format, what a year adds, and the range of the years.
_SPELLINGS = (
    ("%Y%m", 10**2, (1500, 2500)),
    ("%Y%m%d", 10**4, (1500, 2500)),
    ("%Y%m%d%H", 10**6, (1500, 2500)),
    ("%y%m%d", 10**4, (0, 100)),
)
#: Dates as text, in the formats that pandas does not guess.
_UNGUESSED = "%b %Y", "%b-%y", "%m/%Y", "%d-%b-%y", "%m/%d/%y", "%d/%m/%y"
#: Names for parts of the calendar, any two of which may cross within one series.
_CALENDAR = re.compile(
    r"(?i)year|season|quarter|month|week|day|date|hour|minute|^(yr|qtr|mon?|wk|dow|hr)$"
)
#: Two columns cross like a panel if chance would have repeated so many of their pairs.
_EXPECTED_REPEATS = 10


def readings_of(index: pd.Index) -> Iterator[pd.Index]:
    """The dates that text labels may spell, day first or not."""
    if not len(index) or not isinstance(index[0], str):
        return
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        guessed = {guess_datetime_format(index[0], dayfirst=d) for d in (False, True)}
    for form in [*filter(None, guessed), *_UNGUESSED]:
        if pd.notna(pd.to_datetime(index[0], format=form, errors="coerce", utc=True)):
            dates = pd.to_datetime(index, format=form, errors="coerce", utc=True)
            if np.mean(dates.notna()) > 0.9:
                yield dates.dropna()


def _of_text(index: pd.Index, directed: bool) -> str | None:
    readings = list(readings_of(index))
    ways = (1,) if directed else (1, -1)
    ordered = [d for d in readings for way in ways if d[::way].is_monotonic_increasing]
    if readings and not ordered:
        return (
            "The index holds dates as text that are out of order, and the rows were "
            "taken as they stand. Convert it with pd.to_datetime."
        )
    return _REPEATS if ordered and ordered[0].has_duplicates else None


def _of_numbers(times: pd.Index) -> str | None:
    if len(times) <= 12 or times.hasnans:
        return None
    numbers = times.to_numpy(float)
    for form, unit, years in _SPELLINGS:
        if years[0] * unit < numbers[0] and numbers[-1] < years[1] * unit:
            rest = numbers % unit / unit * 100
            month, day = np.floor(rest + 1e-9), (rest + 1e-9) % 1 * 100
            valid = (month >= 1) & (month <= 12) & (day < 32) & (numbers % 1 == 0)
            # Without a century, only a jump at a month's end tells dates from a count.
            if valid.all() and (years[0] or (day.min() > 0.5 and np.ptp(month) > 0)):
                text = "str" if years[0] else "'{:06.0f}'.format"
                return (
                    f"The times are numbers that spell dates, like {times[0]:.0f}, so "
                    "time jumps at each month's or year's end. Convert them with "
                    f"pd.to_datetime(index.map({text}), format={form!r}), for the "
                    "index or the column in dim=."
                )
    return None


def _of_dates(times: pd.Index) -> str | None:
    if not isinstance(times, pd.DatetimeIndex) or len(times) <= 12:
        return None
    if times[0].month != 1 or times[-1].month != 1 or times[0].year == times[-1].year:
        return None
    if (times.month == 1).all() and 10 <= times.day.max() <= 12:
        return (
            "All the dates lie in the first twelve days of January, so months were "
            "probably read as days. Parse them again with dayfirst=True."
        )
    return None


def _of_season(axis: TimeAxis, season: int) -> str | None:
    spans = axis.elapsed[season:] - axis.elapsed[:-season]
    usual = np.median(spans)
    if abs(spans - usual).max() <= usual * max(0.5 / season, 0.03):
        return None
    return (
        f"Stretches of season_length={season} rows cover unequal times, so absent rows "
        "may have put the seasons out of step. Name the cycle instead, as in "
        "season_length='year', or put the rows back as NaN with asfreq() or reindex()."
    )


def not_maxima(axis: TimeAxis) -> str | None:
    """A warning that the rows are too close to be the maxima of long periods."""
    if (axis.days_per_row or np.inf) > 6:
        return None
    return (
        "A return level needs block maxima, but the rows are under a week apart, and "
        "period= counts rows. Take yearly maxima with resample('YS').max()."
    )


def unlike_spacing(data: TimeAxis, reference: TimeAxis) -> str | None:
    """A warning that the rows of a reference are not as far apart as the data's."""
    ours, theirs = data.days_per_row, reference.days_per_row
    if not (ours and theirs) or 0.8 < ours / theirs < 1.25:
        return None
    return (
        f"The reference has another spacing than the data: {theirs:.3g} days a row "
        f"against {ours:.3g}. Resample it to the data's time step."
    )


def doubt(
    axis: TimeAxis, season: int | None = None, directed: bool = False
) -> str | None:
    """A warning that the rows may not be one series, in order and in step.

    Newest first is an order too, unless the analysis is `directed`, as a lag is.
    """
    times = axis.times
    if axis.unordered:
        return (
            "The index holds row numbers that are out of order, and the rows were "
            "taken as they stand. Call sort_index() if the numbers give the time "
            "order, or reset_index(drop=True) if the rows do."
        )
    if times is None:
        return _of_text(axis.index, directed)
    if not axis.is_time:
        return None
    if not times.is_unique and times.dropna().has_duplicates:
        return _REPEATS
    misread = _of_dates(times) if axis.is_dated else _of_numbers(times)
    if misread or season is None or len(axis) <= season or times.hasnans:
        return misread
    return _of_season(axis, season)


def _is_year(name: Hashable) -> bool:
    return isinstance(name, str) and name.lower() in YEAR_NAMES


def _course(name: Hashable, column: pd.Series) -> str | None:
    """How a column of dates or years runs; None if it says nothing of the order."""
    values = without_categories(pd.Index(column.dropna()))
    dated = holds_dates(values[:1])
    times = as_times(values) if dated or _is_year(name) else None
    readings = list(readings_of(values)) if times is None else [times]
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
    table: Any, times: pd.Index, formula: str, panel: Hashable, dim: Hashable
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
        return doubt(axis, directed=True)
    if axis.times is None and (text := doubt(axis, directed=True)):
        return text
    return _like_a_panel(table, formula) or in_columns(table, TimeAxis(table.index))
