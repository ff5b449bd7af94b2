"""What an index says about time: its order, its clock and its spacing."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample._typing import Floats, Ints
from tsubsample.data.clock import Clock
from . import spelt_times
from .durations import Duration, read_duration
from .spelt_times import period_starts, without_arrow, without_categories

_YEAR_DAYS = {"noleap": 365, "all_leap": 366} | {f"{n}_day": n for n in (360, 365, 366)}
_YEARS = {"year": 1, "decade": 10, "century": 100}
YEAR_NAMES = ("year", "years", "yr")
#: What an unnamed level after the years holds, by its number of labels.
_UNNAMED_PARTS = {4: "quarter", 12: "month"}
_DATED = (pd.DatetimeIndex, pd.TimedeltaIndex, pd.PeriodIndex)


def _is_cftime(index: pd.Index) -> bool:
    return index.dtype == object and len(index) > 0 and hasattr(index[0], "calendar")


def _from_years(index: pd.MultiIndex) -> pd.Index | None:
    """The level that holds years, or the dates if other levels divide the year."""
    years: list[pd.Index[Any]] = []
    parts = {}
    for position, level in enumerate(index.levels):
        name = str(level.name).lower()
        numbers = level.dtype.kind in "iuf" and len(level)
        if level.name is None and years:
            name = _UNNAMED_PARTS.get(len(level), name)
        if numbers and (name in YEAR_NAMES or 1500 < level.min() < level.max() < 2500):
            years.append(index.get_level_values(position))
        elif name in spelt_times.PARTS_OF_A_YEAR:
            parts[name] = index.get_level_values(position)
    if len(years) != 1:
        return None
    return spelt_times.from_parts(years[0], parts) if parts and len(index) else years[0]


def as_times(index: pd.Index) -> pd.Index | None:
    """The index as dates or numbers, or None if it holds neither."""
    index = without_arrow(without_categories(index))
    if _is_dated(index):
        return index
    if isinstance(index, pd.MultiIndex):
        levels = (as_times(index.get_level_values(i)) for i in range(index.nlevels))
        dated = [level for level in levels if _is_dated(level)]
        return dated[0] if len(dated) == 1 else _from_years(index)
    if index.dtype.kind in "iuf":
        if isinstance(index.dtype, np.dtype):
            return index
        return pd.Index(index.to_numpy(float, na_value=np.nan), name=index.name)
    kind = index.inferred_type
    if index.dtype.kind == "M" or kind in ("date", "datetime", "datetime64"):
        zones = {getattr(time, "tzinfo", None) for time in index.dropna()}
        try:
            dates = pd.DatetimeIndex(pd.to_datetime(list(index), utc=True))
            return dates.tz_convert(zones.pop() or "UTC") if len(zones) == 1 else dates
        except pd.errors.OutOfBoundsDatetime:
            return pd.DatetimeIndex(np.array(list(index), dtype="datetime64[s]"))
    if index.dtype.kind == "m" or kind == "timedelta":
        return pd.TimedeltaIndex(list(index))
    if kind in ("integer", "floating", "mixed-integer-float"):
        return index.astype(float)
    return None


def _is_dated(times: pd.Index | None) -> bool:
    return times is not None and (isinstance(times, _DATED) or _is_cftime(times))


def holds_dates(index: pd.Index) -> bool:
    return _is_dated(as_times(index))


def ticks(index: pd.Index) -> Any:
    """Numbers that are ordered and spaced as the index is, if it holds times."""
    times: Any = as_times(index)
    if times is None:
        return None
    if _is_cftime(times):
        return np.array([(time - times[0]).total_seconds() for time in times])
    return times.asi8 if isinstance(times, _DATED) else times.to_numpy()


class TimeAxis:
    """The index that a container's series run along."""

    def __init__(self, index: pd.Index) -> None:
        self.index = index
        times = as_times(index)
        self.is_dated = _is_dated(times)
        #: Whether it holds times, such as dates or years, and not row numbers or names.
        self.is_time = times is not None and not _are_row_numbers(times)
        #: The positions in time order, or None if they are in order already.
        self.order: Ints | None = None
        #: Whether it holds row numbers that are out of order.
        self.unordered = False
        if times is not None and not times.is_monotonic_increasing:
            known = times.dropna()
            if not known.is_monotonic_increasing:
                if self.is_time or known.is_monotonic_decreasing:
                    self.order = times.argsort(kind="stable").astype(np.int64)
                    times = times[self.order]
                else:
                    self.unordered = True
        #: The index in time order as dates or numbers, or None if it holds neither.
        self.times = times

    @classmethod
    def of_rows(cls, index: pd.Index, positions: Ints) -> "TimeAxis":
        """The axis of some rows, whose `order` holds their positions in `index`."""
        axis = cls(index[positions])
        axis.order = positions if axis.order is None else positions[axis.order]
        axis.labels = index[axis.order]
        return axis

    def __len__(self) -> int:
        return len(self.index)

    @cached_property
    def labels(self) -> pd.Index:
        return self.index if self.order is None else self.index[self.order]

    @cached_property
    def elapsed(self) -> Floats:
        """Time since the start: in days, or in the index's own unit."""
        times = period_starts(self.times)
        if isinstance(times, pd.RangeIndex):
            return np.arange(0.0, len(times) * times.step, times.step)
        if _is_cftime(times):
            return ticks(times) / 86400
        if times.dtype.kind == "f":
            return times.to_numpy(float) - times[:1].to_numpy(float)
        # Unsigned, because three centuries of nanoseconds overflow an int64.
        counts = ticks(times).astype(np.int64, copy=False).view(np.uint64)
        unit = times.unit if self.is_dated else None
        per_day = np.timedelta64(1, "D") / np.timedelta64(1, unit) if unit else 1
        return np.asarray((counts - counts[:1]) / per_day)

    @property
    def _in_years(self) -> bool:
        times = self.times
        if times is None or self.is_dated or not len(times):
            return False
        named = str(times.name).lower() in YEAR_NAMES
        return bool(named or 1000 <= times[0] <= times[-1] <= 3000)

    @property
    def counts_years(self) -> bool:
        """Whether the times are whole or decimal years, and not row numbers."""
        return self.is_time and self._in_years

    @cached_property
    def days_per_row(self) -> float | None:
        """The usual time from one row to the next, if the index tells it."""
        if len(self) < 2 or not (self.is_dated or self._in_years):
            return None
        step = float(np.median(np.diff(self.elapsed)))
        return step if self.is_dated else step * 365.25

    def _require_times(self, purpose: str) -> pd.Index:
        times = self.times
        if times is None or times.hasnans:
            found = "missing time stamps"
            if times is None:
                found = f"labels such as {self.index[0]!r}"
            raise ValueError(
                f"{purpose} needs an index of dates or numbers, but this one has "
                f"{found}. Convert it with pd.to_datetime, and drop undated rows."
            )
        if self.unordered:
            raise ValueError(
                f"{purpose} needs to know the time of each row, but the index holds "
                "row numbers that are out of order. Call sort_index() if they are the "
                "time, or set a column of dates as the index with pd.to_datetime."
            )
        return times

    def years(self, purpose: str) -> Floats:
        """The times in order, on an axis that `counts_years`."""
        return self._require_times(purpose).to_numpy(float)

    def dates(self, purpose: str) -> pd.Index:
        """The dates in order, for a `purpose` that needs the calendar."""
        if not self.is_dated or isinstance(self.times, pd.TimedeltaIndex):
            raise ValueError(
                f"{purpose} needs an index of dates. Convert the index with "
                "pd.to_datetime, or give a number of rows."
            )
        times = self._require_times(purpose)
        return xr.CFTimeIndex(times) if _is_cftime(times) else times

    @property
    def year(self) -> float:
        first = self.times[0] if self.times is not None and len(self) else None
        return _YEAR_DAYS.get(getattr(first, "calendar", ""), 365.25)

    def _scale(self, per: Any, statistic: str) -> tuple[float, float, str | None]:
        """The factor and divisor from `elapsed` to the unit `per`, and its name."""
        if not len(self):
            return 1, 1, None
        self._require_times(repr(statistic))
        in_years = self._in_years
        if per is None and not self.is_dated:
            return 1, 1, "year" if in_years and self.is_time else None
        if not (self.is_dated or in_years):
            raise ValueError(
                f"per={per!r} needs an index of dates or years. Leave it out for the "
                "trend per index unit, or convert the index with pd.to_datetime."
            )
        year, per = self.year, "year" if per is None else per
        to_days = year if in_years else 1
        if isinstance(per, str) and per in (*_YEARS, "day"):
            return to_days, year * _YEARS[per] if per in _YEARS else 1, per
        rule = "'year', 'decade', 'century', 'day' or a duration"
        days = read_duration("per", per, rule).in_days(year)
        return to_days, days, f"({days:g} day)"

    def unit_of_time(self, per: Any, statistic: str) -> str | None:
        return self._scale(per, statistic)[2]

    def times_in(self, per: Any, statistic: str) -> Floats:
        to_days, days, _ = self._scale(per, statistic)
        if not len(self):
            return np.empty(0)
        return self.elapsed if to_days == days else self.elapsed * to_days / days

    @property
    def known_elapsed(self) -> Floats | None:
        """The time since the start in any unit, if the index tells it."""
        known = self.times is not None and not (self.unordered or self.times.hasnans)
        return self.elapsed if known and len(self) else None

    def clock(self, periods: Ints | None = None, owners: Ints | None = None) -> Clock:
        """The steps of the rows in time order, or of a panel's rows at `periods`."""
        length = len(self if periods is None else periods)
        # A frequency vouches for the spacing, at no cost.
        regular = isinstance(self.times, pd.DatetimeIndex) and self.times.freq
        by_rows = (regular and periods is None) or not self.is_time
        if by_rows or (elapsed := self.known_elapsed) is None:
            return Clock.of_rows(length, owners)
        times = elapsed if periods is None else elapsed[periods]
        return Clock.of(times, owners, in_days=self.is_dated, panel=owners is not None)

    def business_days(self, rolled: bool = False) -> Floats | None:
        """Each time on a scale that stops at weekends, if the calendar has them.

        If `rolled`, a time on a weekend is that hour on Monday, as pandas counts back.
        """
        dates = period_starts(self.times)
        if not isinstance(dates, pd.DatetimeIndex):
            return None
        local = dates.tz_localize(None).to_numpy()
        days = local.astype("M8[D]")
        whole = np.busday_count(days[0], days)
        hours = (local - days) / np.timedelta64(1, "D")
        if rolled:
            return whole + hours
        # Clocks go back in autumn, but time does not.
        return np.maximum.accumulate(whole + hours * np.is_busday(days))

    def since(self, origin: "TimeAxis") -> Floats | None:
        """Each row's time since the start of `origin`, if the two can be compared."""
        if self.known_elapsed is None or origin.known_elapsed is None:
            return None
        start, zero = (period_starts(axis.times)[0] for axis in (self, origin))
        try:
            if self.is_dated:
                return self.elapsed + (start - zero).total_seconds() / 86400
            return self.elapsed + (float(start) - float(zero))
        except (TypeError, ValueError, OverflowError):  # Other calendars or zones.
            return None

    def rows_in(self, duration: Duration) -> int | None:
        """How many rows a duration typically holds; None if the axis is too short."""
        if len(self) and not (self.is_dated or self.counts_years):
            raise ValueError(
                "A duration as block_size needs an index of dates. Convert the index "
                "with pd.to_datetime, or give a number of observations."
            )
        if len(self) < 2:
            return None
        self._require_times("A duration as block_size")
        elapsed = self.elapsed if self.is_dated else self.elapsed * self.year
        days = duration.in_days(self.year)
        step = self.days_per_row or 0.0
        if days < 0.9 * step:
            raise ValueError(
                f"block_size must span at least one row, but it is {days:.3g} days and "
                f"the rows are {step:.3g} days apart. For months, write '12MS'."
            )
        if duration.business_days and (working := self.business_days()) is not None:
            elapsed, days = working, duration.business_days
        # Months vary and decimal years are rounded, so the nearest row ends the span.
        exact = self.is_dated and not duration.months
        reach = days * (1 - 1e-9) if exact else days - min(step, 30) / 2
        inside = int(np.searchsorted(elapsed, elapsed[-1] - days, side="right"))
        if not inside:
            at_this_pace = days * (len(self) - 1) / max(elapsed[-1], 1e-9)
            return max(len(self), round(at_this_pace))
        starts = np.arange(0, inside, -(-inside // 1000))
        rows = np.searchsorted(elapsed, elapsed[starts] + reach) - starts
        return max(1, int(np.quantile(rows, 0.5, method="lower")))

    def overlaps(self, other: "TimeAxis") -> bool:
        """Whether the axes have rows for the same time, however each stamps it."""
        if self.times is None and other.times is None:
            return bool(self.index.isin(other.index).any())
        if not (self.is_time and other.is_time):
            return False
        ours, theirs = self._stamps(), other._stamps()
        if ours.shape[1] != theirs.shape[1]:  # Dates against numbers.
            return False
        # A row stands for the longest calendar unit that tells it from the other rows.
        for parts in range(1, ours.shape[1] + 1):
            keys = [own.iloc[:, :parts].drop_duplicates() for own in (ours, theirs)]
            if len(keys[0]) == len(ours) or len(keys[1]) == len(theirs):
                break
        return bool(pd.concat(keys).duplicated().any())

    def _stamps(self) -> pd.DataFrame:
        """The times, from the year down, in a form that any two calendars share."""
        assert self.times is not None
        times = period_starts(self.times.dropna())
        if isinstance(times, pd.DatetimeIndex) and times.tz is not None:
            times = times.tz_convert(None)
        if _is_cftime(times):
            times = xr.CFTimeIndex(times)
        elif not isinstance(times, pd.DatetimeIndex):
            years = self._in_years and (self.days_per_row or 0) > 300
            return pd.DataFrame({"time": np.floor(times) if years else times})
        parts = "year", "month", "day", "hour", "minute", "second", "microsecond"
        return pd.DataFrame({part: np.asarray(getattr(times, part)) for part in parts})


def _are_row_numbers(numbers: pd.Index) -> bool:
    """Whether integers only number the rows, rather than being years or time stamps."""
    if numbers.dtype.kind not in "iu" or numbers.name is not None:
        return False
    return not len(numbers) or bool(numbers.min() < max(1000, len(numbers)))
