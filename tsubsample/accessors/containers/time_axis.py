"""What an index says about time: its order, its clock and its spacing."""

import datetime
import re
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tsubsample import _checks
from tsubsample._typing import Floats, Ints

_DAY = pd.Timedelta(days=1)
_YEAR_DAYS = {
    "360_day": 360,
    "noleap": 365,
    "365_day": 365,
    "all_leap": 366,
    "366_day": 366,
}
_YEARS = {"year": 1, "decade": 10, "century": 100}
_DATED = (pd.DatetimeIndex, pd.TimedeltaIndex, pd.PeriodIndex)


def is_duration(value: object) -> bool:
    kinds = str | datetime.timedelta | np.timedelta64 | pd.offsets.Tick | pd.offsets.Day
    return isinstance(value, kinds)


def duration_days(name: str, value: Any, rule: str) -> float:
    """A positive duration in days."""
    try:
        # pandas would read a bare number as nanoseconds.
        if not is_duration(value) or str(value).replace(".", "").strip().isdigit():
            raise ValueError
        days = (
            value.n if isinstance(value, pd.offsets.Day) else pd.Timedelta(value) / _DAY
        )
    except ValueError:
        days = np.nan
    if not days > 0:
        raise ValueError(_checks.complaint(name, rule, value))
    return float(days)


def _is_cftime(index: "pd.Index[Any]") -> bool:
    return index.dtype == object and len(index) > 0 and hasattr(index[0], "calendar")


def _as_times(index: "pd.Index[Any]") -> "pd.Index[Any] | None":
    """The index as dates or numbers, or None if it holds neither."""
    if isinstance(index, _DATED) or _is_cftime(index):
        return index
    if isinstance(index, pd.MultiIndex):
        levels = (_as_times(index.get_level_values(i)) for i in range(index.nlevels))
        dated = [level for level in levels if level is not None and _is_dated(level)]
        return dated[0] if len(dated) == 1 else None
    if isinstance(index, pd.CategoricalIndex):
        return _as_times(pd.Index(np.asarray(index)))
    if index.dtype.kind in "iuf":
        plain = isinstance(index.dtype, np.dtype)
        return (
            index
            if plain
            else pd.Index(index.to_numpy(float, na_value=np.nan), name=index.name)
        )
    kind = index.inferred_type
    if index.dtype.kind == "M" or kind in ("date", "datetime", "datetime64"):
        try:
            return pd.DatetimeIndex(pd.to_datetime(list(index), utc=True))
        except pd.errors.OutOfBoundsDatetime:
            return pd.DatetimeIndex(np.array(list(index), dtype="datetime64[s]"))
    if index.dtype.kind == "m" or kind == "timedelta":
        return pd.TimedeltaIndex(list(index))
    if kind in ("integer", "floating", "mixed-integer-float"):
        return index.astype(float)
    return None


def _is_dated(index: "pd.Index[Any]") -> bool:
    return isinstance(index, _DATED) or _is_cftime(index)


class TimeAxis:
    """The index that a container's series run along."""

    def __init__(self, index: "pd.Index[Any]") -> None:
        self.index = index
        times = _as_times(index)
        self.is_dated = times is not None and _is_dated(times)
        #: Whether it holds times, such as dates or years, and not row numbers or names.
        self.is_time = times is not None and not _are_row_numbers(times)
        #: The positions in time order, or None if they are in order already.
        self.order: Ints | None = None
        self._unordered = False
        if times is not None and not times.is_monotonic_increasing:
            known = times.dropna()
            if not known.is_monotonic_increasing:
                if self.is_time or known.is_monotonic_decreasing:
                    self.order = times.argsort(kind="stable").astype(np.int64)
                    times = times[self.order]
                else:
                    self._unordered = True
        self._times = times

    def __len__(self) -> int:
        return len(self.index)

    @cached_property
    def labels(self) -> "pd.Index[Any]":
        """The index in time order."""
        return self.index if self.order is None else self.index[self.order]

    @cached_property
    def _elapsed(self) -> Floats:
        """Time since the start: in days, or in the index's own unit."""
        times: Any = self._times
        unit: Any
        if _is_cftime(times):
            seconds = [(time - times[0]).total_seconds() for time in times]
            return np.array(seconds) / 86400
        if isinstance(times, pd.RangeIndex):
            return np.arange(0.0, len(times) * times.step, times.step)
        if isinstance(times, pd.PeriodIndex):
            fine = times.freqstr.endswith(("ms", "us", "ns"))
            unit = "ns" if fine else "s"
            ticks = times.asfreq(unit, "START").asi8
        elif isinstance(times, pd.DatetimeIndex | pd.TimedeltaIndex):
            ticks, unit = times.asi8, times.unit
        elif times.dtype.kind == "f":
            return (
                times.to_numpy(float) - float(times[0]) if len(times) else np.empty(0)
            )
        else:
            ticks, unit = times.to_numpy(), None
        # Unsigned, because three centuries of nanoseconds overflow an int64.
        ticks = ticks.astype(np.int64, copy=False).view(np.uint64)
        per_day = np.timedelta64(1, "D") / np.timedelta64(1, unit) if unit else 1
        return np.asarray((ticks - ticks[:1]) / per_day)

    @property
    def _in_years(self) -> bool:
        """Whether the index holds numbers that are years."""
        times = self._times
        if times is None or self.is_dated or not len(times):
            return False
        named = str(times.name).lower() in ("year", "years", "yr")
        return bool(named or 1000 <= times[0] <= times[-1] <= 3000)

    @property
    def days_per_row(self) -> float | None:
        """The usual time from one row to the next, if the index tells it."""
        if len(self) < 2 or not (self.is_dated or self._in_years):
            return None
        return float(np.median(np.diff(self._elapsed))) * (
            1 if self.is_dated else 365.25
        )

    def _require_times(self, purpose: str) -> "pd.Index[Any]":
        times = self._times
        if times is None or times.hasnans:
            found = (
                "missing time stamps"
                if times is not None
                else f"labels such as {self.index[0]!r}"
            )
            raise ValueError(
                f"{purpose} needs an index of dates or numbers, but this one has "
                f"{found}. Convert it with pd.to_datetime, and drop undated rows."
            )
        if self._unordered:
            raise ValueError(
                f"{purpose} needs to know the time of each row, but the index holds "
                "row numbers that are out of order. Call sort_index() if they are the "
                "time, or set a column of dates as the index with pd.to_datetime."
            )
        return times

    def clock(self, per: Any, statistic: str) -> tuple[Floats, str | None]:
        """Each position's time in units of `per`, and the name of that unit."""
        if not len(self):
            return np.empty(0), None
        times = self._require_times(repr(statistic))
        in_years = self._in_years
        if per is None and not self.is_dated:
            return self._elapsed, "year" if in_years and self.is_time else None
        if not (self.is_dated or in_years):
            raise ValueError(
                f"per={per!r} needs an index of dates or years. Leave it out for the "
                "trend per index unit, or convert the index with pd.to_datetime."
            )
        year = _YEAR_DAYS.get(getattr(times[0], "calendar", ""), 365.25)
        elapsed = self._elapsed * (year if in_years else 1)
        per = "year" if per is None else per
        if isinstance(per, str) and per in (*_YEARS, "day"):
            return elapsed / (year * _YEARS[per] if per in _YEARS else 1), per
        days = duration_days(
            "per", per, "'year', 'decade', 'century', 'day' or a duration"
        )
        return elapsed / days, f"({days:g} day)"

    def rows_in(self, days: float) -> int | None:
        """How many rows a duration typically holds; None if the axis is too short."""
        if len(self) and not self.is_dated:
            raise ValueError(
                "A duration as block_size needs an index of dates. Convert the index "
                "with pd.to_datetime, or give a number of observations."
            )
        if len(self) < 2:
            return None
        self._require_times("A duration as block_size")
        elapsed = self._elapsed
        inside = int(np.searchsorted(elapsed, elapsed[-1] - days, side="right"))
        if not inside:
            return max(
                len(self), round(days * (len(self) - 1) / max(elapsed[-1], 1e-9))
            )
        starts = np.arange(0, inside, -(-inside // 1000))
        rows = np.searchsorted(elapsed, elapsed[starts] + days * (1 - 1e-9)) - starts
        return max(1, int(np.quantile(rows, 0.5, method="lower")))

    def doubts(self, season: int | None) -> list[str]:
        """Warnings that the rows may not be one series, in order and in step."""
        if self._unordered:
            return [
                "The index holds row numbers that are out of order, and the rows were "
                "taken as they stand. Call sort_index() if the numbers give the time "
                "order, or reset_index(drop=True) if the rows do."
            ]
        times = self._times
        if times is None and _are_shuffled_dates(self.index):
            return [
                "The index holds dates as text that are out of order, and the rows "
                "were taken as they stand. Convert it with pd.to_datetime."
            ]
        if times is None or not self.is_time:
            return []
        if not times.is_unique and times.dropna().has_duplicates:
            return [
                "Time stamps repeat, as in a stacked panel, but the rows were taken as "
                "one series. Use groupby to analyse each series, or unstack them into "
                "columns."
            ]
        if season is None or len(self) <= season or times.hasnans:
            return []
        spans = self._elapsed[season:] - self._elapsed[:-season]
        usual = np.median(spans)
        if abs(spans - usual).max() <= usual * max(0.5 / season, 0.03):
            return []
        return [
            f"Stretches of season_length={season} rows cover unequal times, so absent "
            "rows may have put the seasons out of step. Put them back as NaN with "
            "asfreq() or reindex()."
        ]

    def overlaps(self, other: "TimeAxis") -> bool:
        """Whether the axes cover some of the same period, or share text labels."""
        if self._times is None and other._times is None:
            return bool(self.index.isin(other.index).any())
        if not (self.is_time and other.is_time):
            return False
        ours, theirs = self._period(), other._period()
        try:
            return bool(
                ours and theirs and ours[0] <= theirs[1] and theirs[0] <= ours[1]
            )
        except TypeError:  # Dates against numbers.
            return False

    def _period(self) -> list[Any]:
        """The first and last times, in a form that any two calendars share."""
        assert self._times is not None
        times = self._times.dropna()
        if isinstance(times, pd.PeriodIndex):
            times = times.to_timestamp()
        if isinstance(times, pd.DatetimeIndex) and times.tz is not None:
            times = times.tz_convert(None)
        parts = "year", "month", "day", "hour", "minute", "second", "microsecond"
        return [
            tuple(getattr(time, part) for part in parts)
            if hasattr(time, "year")
            else time
            for time in (times[[0, -1]] if len(times) else ())
        ]


def _are_shuffled_dates(index: "pd.Index[Any]") -> bool:
    """Whether the labels are dates written as text, and run neither up nor down."""
    iso = (
        len(index) > 0
        and isinstance(index[0], str)
        and re.match(r"\d{4}-\d\d", index[0])
    )
    return bool(iso) and not (
        index.is_monotonic_increasing or index.is_monotonic_decreasing
    )


def _are_row_numbers(numbers: "pd.Index[Any]") -> bool:
    """Whether integers only number the rows, rather than being years or time stamps."""
    if numbers.dtype.kind not in "iu" or numbers.name is not None:
        return False
    return not len(numbers) or bool(numbers.min() < max(1000, len(numbers)))
