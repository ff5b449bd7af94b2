"""Read ``window=`` and ``step=`` into stretches of rows, and match them in batches."""

from collections.abc import Iterator
from hashlib import blake2b
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsubsample import _checks
from tsubsample._typing import Floats, Ints
from tsubsample.data.clock import Season
from .durations import Duration, is_duration, read_duration
from .spelt_times import period_starts
from .time_axis import TimeAxis

#: Rows that are this many days apart stand for whole months, however they are stamped.
_MONTHLY = 27
#: Times within this share of a step are the same.
_SLACK = 1e-6


class Stretches(NamedTuple):
    """Positions in time order, with an entry for each window."""

    starts: Ints
    stops: Ints
    #: The row that labels it.
    anchors: Ints


def checked_span(name: str, value: Any) -> int | Duration:
    """A number of rows, or a duration."""
    if is_duration(value):
        return read_duration(name, value, "a number of rows or a duration like '30D'")
    return _checks.whole(name, _checks.unwrapped(value))


def _in_months(axis: TimeAxis, dates: Any) -> Floats:
    """The time on a scale where the same day of the next month is 1 later."""
    dates = period_starts(dates)
    parts = attrgetter("year", "month", "day", "hour", "minute", "second")(dates)
    year, month, day, hour, minute, second = np.array(parts, float)
    months = 12 * (year - year[0]) + month
    if (axis.days_per_row or 0) >= _MONTHLY:
        return months
    days = day + (hour + (minute + second / 60) / 60) / 24
    # Clocks go back in autumn, but time does not.
    return np.maximum.accumulate(months + days / min(31, -(-axis.year // 12)))


def _measured(axis: TimeAxis, name: str, span: int | Duration) -> tuple[Floats, float]:
    """The time of each row, and the `span` in the same unit."""
    if not isinstance(span, Duration):
        return np.arange(len(axis), dtype=float), span
    if len(axis) < 2:
        return np.zeros(len(axis)), 2
    if axis.days_per_row is None or axis.known_elapsed is None:
        raise ValueError(
            f"A duration as {name} needs an index of dates or years, with none "
            "missing. Convert the index with pd.to_datetime, or give a number of rows."
        )
    days = span.in_days(axis.year)
    if name == "window" and days < 0.9 * axis.days_per_row:
        raise ValueError(
            f"window must span at least one row, but it is {days:.3g} days and the "
            f"rows are {axis.days_per_row:.3g} days apart. For months, write '12MS'."
        )
    if not axis.is_dated:
        return axis.elapsed, days / axis.year
    if span.business_days and (working := axis.business_days()) is not None:
        return working, span.business_days
    if span.days or not span.months or isinstance(axis.times, pd.TimedeltaIndex):
        return axis.elapsed, days
    return _in_months(axis, axis.dates(name)), span.months


def _usual_step(times: Floats) -> float:
    steps = np.diff(times)
    return float(np.median(steps[steps > 0])) if steps.any() else 1.0


def full_windows(
    axis: TimeAxis, window: int | Duration, step: int | Duration, center: bool
) -> Stretches:
    """Those that end at a row, or are centred on one, and lie within the axis."""
    times, span = _measured(axis, "window", window)
    usual = _usual_step(times)
    slack = _SLACK * usual
    if center:
        # As in pandas, a fixed duration holds its later end, and rows their earlier.
        fixed = isinstance(window, Duration) and not window.months
        middles = times + (slack if fixed else -slack)
        opens, closes = middles - span / 2, middles + span / 2
    else:
        opens, closes = times - span + slack, times + slack
    working = isinstance(window, Duration) and window.business_days and not center
    ends = axis.business_days(rolled=True) if working and len(axis) > 1 else None
    if ends is not None:
        opens = ends - span + slack
    # A window is full if one more row at either end of the axis would lie outside it.
    (anchors,) = np.nonzero((opens > times[:1] - usual) & (closes < times[-1:] + usual))
    if not isinstance(step, Duration):
        anchors = anchors[::step]
    elif len(anchors):
        scale, stride = _measured(axis, "step", step)
        since = scale[anchors] - scale[anchors[0]] + _SLACK * _usual_step(scale)
        anchors = anchors[np.unique(since // stride, return_index=True)[1]]
    starts, stops = (np.searchsorted(times, ends[anchors]) for ends in (opens, closes))
    if working:
        stops = anchors + 1  # A Saturday ties with the days after it.
    return Stretches(starts, stops, anchors)


def spans_in(axis: TimeAxis, name: str, span: int | Duration) -> float:
    """How many times the `span` goes from the first row to the last."""
    times, length = _measured(axis, name, span)
    return float(times[-1] - times[0]) / length if len(times) else 0.0


def rows_needed(axis: TimeAxis, window: int | Duration) -> int:
    times, span = _measured(axis, "window", window)
    return max(round(span / _usual_step(times)), len(axis) + 1)


def _pattern(season: Season, rows: slice) -> bytes:
    """Equal for stretches that the season divides in the same way."""
    digest = blake2b()
    for cycle in season.cycles:
        phases = cycle.phases[rows]
        digest.update((np.diff(phases) % (phases.max() + 1)).tobytes())
        if cycle.shares is not None:
            digest.update(cycle.shares[phases].tobytes())
        if cycle.offsets is not None:
            digest.update(phases[:1].tobytes() + cycle.offsets[rows].tobytes())
    return digest.digest()


def alike(windows: Stretches, calendar: Season | None) -> Iterator[Ints]:
    """Sets of windows that are as long, and in which any `calendar` cycles match."""
    keys: Any = windows.stops - windows.starts
    if calendar is not None:
        stretches = map(slice, windows.starts.tolist(), windows.stops.tolist())
        keys = [_pattern(calendar, rows) for rows in stretches]
    yield from pd.Series(keys).groupby(keys).indices.values()  # type: ignore[misc]
