"""Times as places along an x axis, which pandas may have drawn in its own units."""

from datetime import tzinfo
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsubsample.plotting.common import curves, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _period_of(ax: "Axes") -> Any:
    """The frequency whose periods the axis counts, if pandas drew a regular series."""
    shared = ax.get_shared_x_axes().get_siblings(ax)
    return next((other.freq for other in shared if hasattr(other, "freq")), None)


def _unit_of_durations(ax: "Axes") -> Any:
    """The unit that the axis counts, if durations were drawn along it."""
    for other in ax.get_shared_x_axes().get_siblings(ax):
        for line in other.lines:
            if (drawn := np.asarray(line.get_xdata()).dtype).kind == "m":
                return np.datetime_data(drawn)[0]
    return None


def _count_dates(dates: pd.DatetimeIndex, freq: Any) -> Any:
    if getattr(freq, "rule_code", freq) == "B":  # Such periods are deprecated.
        days = dates.to_numpy("datetime64[D]")
        counts = np.busday_count(np.datetime64(0, "D"), days)
        fractions = (dates.to_numpy() - days) / np.timedelta64(1, "D")
        return counts if pd.Index(counts).is_unique else counts + fractions
    periods: Any = dates.to_period(freq)
    if periods.is_unique:
        return periods.asi8
    # pandas puts a date at its period's start. Finer dates must not pile up there.
    starts, ends = periods.start_time, periods.end_time
    return periods.asi8 + periods.freq.n * (dates - starts) / (ends - starts)


def _convert_dates(dates: pd.DatetimeIndex, axis: Any) -> Any:
    """Local dates as the numbers of an axis that has its own converter and zone."""
    if isinstance(zone := axis.get_units(), tzinfo):
        summer = ~dates.duplicated()  # Of an hour that comes twice, the first.
        dates = dates.tz_localize(zone, summer, "shift_forward").tz_convert(None)
    return axis.convert_units(dates.to_numpy())


def _place_years(years: "pd.Index[Any]", ax: "Axes") -> Any:
    """Decimal years, between the places of their New Year's Days."""
    whole = np.arange(np.floor(years.min()), years.max() + 1).astype(int)
    starts = (whole - 1970).astype("datetime64[Y]").astype("datetime64[s]")
    return np.interp(years, whole, _placed(ax, pd.DatetimeIndex(starts)))


def _placed(ax: "Axes", times: "pd.Index[Any]") -> "pd.Index[Any]":
    freq = _period_of(ax)
    if isinstance(times, pd.DatetimeIndex):
        if freq is not None:
            return pd.Index(_count_dates(times, freq), name=times.name)
        if ax.xaxis.have_units():
            return pd.Index(_convert_dates(times, ax.xaxis), name=times.name)
    elif times.name == "year" and (freq is not None or ax.xaxis.have_units()):
        return pd.Index(_place_years(times, ax), name=times.name)
    elif times.name == "days" and (unit := _unit_of_durations(ax)):
        return (times * (pd.Timedelta(days=1) / pd.Timedelta(1, unit))).rename("time")
    return times


def curves_in_time(ax: "Axes", result: Any) -> list[tuple[str | None, pd.DataFrame]]:
    """The `curves` of a result, indexed by their places along the x axis."""
    # All are placed before any is drawn, which would give an empty axis its units.
    return [(name, c.set_axis(_placed(ax, c.index))) for name, c in curves(result)]


def label_time(ax: "Axes", times: "pd.Index[Any]", suffix: str = "") -> None:
    from matplotlib import dates

    ax.set_xlabel(plain(f"{times.name}{suffix}"))
    if isinstance(times, pd.DatetimeIndex):
        concise: Any = dates.ConciseDateFormatter
        ax.xaxis.set_major_formatter(concise(ax.xaxis.get_major_locator()))
