"""Cycles by the calendar: each row's phase of the year, the week or the day."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from tsubsample._typing import Floats, Names
from tsubsample.data.clock import Cycle, Season
from .durations import Duration
from .spelt_times import period_starts
from .time_axis import TimeAxis

CycleName = Literal["year", "week", "day"]
_SPANS = {
    "year": Duration(months=12),
    "week": Duration(days=7),
    "day": Duration(days=1),
}
#: Rows keep their place within a phase if its mean, on the unit circle, is this long.
_IN_STEP = 0.7


def _field(times: Any, name: str) -> Any:
    # pandas and xarray spell dayofyear differently, by version.
    spelt = name.replace("dayof", "day_of_")
    return np.asarray(getattr(times, spelt if hasattr(times, spelt) else name))


def _drifting(places: Floats) -> Cycle:
    phases, offsets = np.divmod(places, 1)
    return Cycle(phases.astype(np.int64), offsets)


def _year(times: Any, step: float, year: float) -> Cycle:
    if step > 27:
        return Cycle(_field(times, "month") - 1)
    days = _field(times, "dayofyear") - 1
    if step > 1.5:
        # Weeks drift through the year, so each also has a place within its phase.
        return _drifting((days + 0.5) * round(year / step) / np.ceil(year))
    if year % 1 == 0:
        return Cycle(days)
    # The leap day shares the phase of the day before it.
    month, day = _field(times, "month"), _field(times, "day")
    starts = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
    phases = starts[month - 1] + day - 1 - ((month == 2) & (day == 29))
    return Cycle(phases, shares=np.where(np.arange(365) == 58, 1.25, 1.0))


def _decimal_year(years: Floats) -> Cycle:
    """The phases of times such as 1980.042, wherever in its period each is stamped."""
    steps = np.diff(years)
    # The mean of the usual steps, since each one may be rounded.
    usual = np.quantile(steps[steps > 0], 0.5, method="lower")
    count = round(1 / steps[abs(steps - usual) < usual / 2].mean())
    places = years % 1 * count
    stamp = np.exp(2j * np.pi * places).mean()
    if abs(stamp) < _IN_STEP:
        return _drifting(places)
    return Cycle(np.rint(places - np.angle(stamp) / (2 * np.pi)).astype(int) % count)


def _within(name: str, times: Any, axis: TimeAxis, step: float) -> Cycle:
    slots = max(1, min(round(1 / step), 1440))
    minutes = 60 * _field(times, "hour") + _field(times, "minute")
    phases = minutes * slots // 1440
    if name == "week":
        # Not every cftime calendar has weekdays, but each has a seventh day.
        counted = np.floor(axis.elapsed + minutes[0] / 1440 + 1e-6).astype(np.int64) % 7
        weekdays = counted if times.dtype == object else _field(times, "dayofweek")
        phases = phases + slots * weekdays
    return Cycle(phases)


def calendar_season(axis: TimeAxis, names: Names) -> Season | None:
    """The named cycles, of which blocks hold the longest whole."""
    if len(axis) < 2:
        return None
    purpose, step = f"season_length={names[0]!r}", axis.days_per_row or 1.0
    decimal = axis.counts_years and bool(axis.days_per_row) and set(names) == {"year"}
    times: Any = axis.years(purpose) if decimal else axis.dates(purpose)
    spans = {name: _SPANS[name].in_days(axis.year) for name in _SPANS if name in names}
    if step > 0.75 * min(spans.values()):
        raise ValueError(
            f"season_length={list(spans)[-1]!r} needs several rows in each cycle, but "
            f"they are {step:.3g} days apart. Leave it out, or name a longer cycle."
        )
    rows = axis.rows_in(_SPANS[next(iter(spans))]) or 1
    if decimal:
        return Season(rows, (_decimal_year(times),))
    times = period_starts(times)
    yearly = [_year(times, step, axis.year)] if "year" in spans else []
    shorter = [_within(name, times, axis, step) for name in spans if name != "year"]
    return Season(rows, (*yearly, *shorter))


def season_advice(axis: TimeAxis, given: Any) -> tuple[tuple[float, str], ...]:
    """For the rows in each calendar cycle, what to pass as ``season_length``."""
    if len(axis) < 2 or not axis.is_dated or isinstance(axis.times, pd.TimedeltaIndex):
        return ()
    # The mean step, since a week of business days has five rows.
    start = TimeAxis(axis.labels[:1000])
    steps = np.diff(start.elapsed)
    usual = steps[steps <= 5 * np.median(steps)] if np.isfinite(steps).all() else 0
    step, advice = np.mean(usual), []
    for name in reversed(_SPANS) if step > 0 else ():
        names = sorted({name, *(given if isinstance(given, tuple) else ())})
        rows = _SPANS[name].in_days(axis.year) / step
        lengths = [rows, rows / 2, rows / 3]
        if name == "year" and steps.max() > 5 * step and start.elapsed[-1] > axis.year:
            lengths.append(start.rows_in(_SPANS[name]) or 1)  # One season of each year.
        advice += [(n, repr(names if len(names) > 1 else name)) for n in lengths]
    return tuple(advice)
