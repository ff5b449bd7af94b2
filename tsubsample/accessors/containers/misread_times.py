"""Signs that an index is not the time axis that its owner takes it for."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from tsubsample.accessors.containers.time_axis import TimeAxis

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


def readings_of(index: "pd.Index[Any]") -> Iterator["pd.Index[Any]"]:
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


def _of_text(index: "pd.Index[Any]", directed: bool) -> str | None:
    readings = list(readings_of(index))
    ways = (1,) if directed else (1, -1)
    ordered = [d for d in readings for way in ways if d[::way].is_monotonic_increasing]
    if readings and not ordered:
        return (
            "The index holds dates as text that are out of order, and the rows were "
            "taken as they stand. Convert it with pd.to_datetime."
        )
    return _REPEATS if ordered and ordered[0].has_duplicates else None


def _of_numbers(times: "pd.Index[Any]") -> str | None:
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


def _of_dates(times: "pd.Index[Any]") -> str | None:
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
