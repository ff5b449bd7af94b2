"""What the plots of change over time draw: results and data, along drawable times."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import plotting
from tsubsample._notes import Notes
from tsubsample._typing import Fields
from tsubsample.data.batch import Sample
from tsubsample.data.packing import pack
from tsubsample.data.structure import fit_line, without_cycle
from tsubsample.inference import features
from tsubsample.plotting import Subject
from ..arguments.request import read
from ..containers.base import Container
from ..containers.results import with_times
from ..containers.spelt_times import period_starts
from ..containers.time_axis import TimeAxis
from . import changes

_DATED_YEARS = range(pd.Timestamp.min.year + 1, pd.Timestamp.max.year)


def _times(data: Container) -> pd.Index:
    """Dates, but decimal years where pandas or matplotlib may have no dates."""
    times: Any = data.axis.times
    dated = isinstance(times, pd.DatetimeIndex | pd.PeriodIndex) and not times.hasnans
    if dated and not times.year.isin(_DATED_YEARS).all():
        if isinstance(times, pd.DatetimeIndex):
            times = times.tz_localize(None).to_period("s")
        starts = times.asfreq("s", "start")
        first, last = (starts.asfreq("Y").asfreq("s", end).asi8 for end in "SE")
        return (starts.year + (starts.asi8 - first) / (last + 1 - first)).rename("year")
    return drawable(data.axis)


def _along(result: Any, data: Container, times: Any) -> Any:
    """The result in memory, with the time called what its labels are."""
    if not isinstance(result, xr.Dataset):
        return result
    dim = changes.along_time(data, times).dim
    taken = times.name in result.variables or times.name in result.dims
    return (result if taken else result.rename({dim: times.name})).compute()


def _as_read(sample: Sample) -> Fields:
    values = np.where(np.isfinite(sample.values), sample.values, np.nan)
    batch, _ = pack(replace(sample, values=values, inputs={}, notes=Notes()), True)
    if sample.season is not None and (usable := batch.counts > 2).any():
        batch = batch.select(usable)
        # The means of the phases alone would leave a sawtooth on a steep line.
        times = batch.steps if sample.times is None else batch.times
        trend = fit_line(batch, batch.values).slope * times
        levelled = without_cycle(batch, batch.values - trend) + trend
        values[usable] = batch.unpacked(levelled, batch.counts)
    clock = np.zeros(1) if sample.times is None else sample.times
    return {"value": values[:, None], "clock": clock}


def _observations(data: Container, arguments: Any) -> Any:
    """The data as the methods read them: decoded, in order, and less any cycle."""
    request, times = read([data], arguments, features.FITTED), _times(data)
    job = request.job(_as_read, ("value", "clock"), changes.along_time(data, times))
    return _along(request.run(job), data, times)


def windows(data: Container, arguments: changes.RollingArguments) -> Any:
    times = _times(data)
    return _along(changes.windowed(data, arguments, times), data, times)


def band(data: Container, arguments: changes.TrendBandArguments) -> tuple[Any, Any]:
    times = _times(data)
    result = _along(changes.banded(data, arguments, times), data, times)
    return result, None if arguments.derivative else _observations(data, arguments)


def change(subject: Subject, data: Container, arguments: Any) -> tuple[Any, Any]:
    """The result, with positions for times, and the data. For a map, only onsets."""
    several = isinstance(arguments, changes.ChangePointsArguments)
    result = (changes.partitioned if several else changes.located)(data, arguments)
    if plotting.plane(result, subject):
        return with_times(result, ["onset"], as_numbers(data.axis)).compute(), None
    result = result.compute() if isinstance(result, xr.Dataset) else result
    if arguments.statistic == "ols":
        arguments = replace(arguments, statistic="mean", x=None)
    return result, _observations(data, arguments)


def as_numbers(axis: TimeAxis) -> pd.Index:
    """The times in order as decimal years, days or their own numbers; else rows."""
    times: Any = axis.times
    if axis.known_elapsed is None:
        return pd.RangeIndex(len(axis), name="row")
    if not axis.is_dated:
        return pd.Index(times, name=times.name or "time")
    if isinstance(times, pd.TimedeltaIndex):
        return pd.Index(times.total_seconds() / 86400, name="days")
    first = period_starts(times[:1])[0]
    start = first.replace(month=1, day=1, hour=0, minute=0, second=0)
    days = (first - start).total_seconds() / 86400 + axis.elapsed
    return pd.Index(first.year + days / axis.year, name="year")


def drawable(axis: TimeAxis) -> pd.Index:
    """The times in order, as local dates where matplotlib can draw them, or numbers."""
    times, known = axis.times, axis.known_elapsed is not None
    if not (known and isinstance(times, pd.DatetimeIndex | pd.PeriodIndex)):
        return as_numbers(axis)
    dates = period_starts(times)
    return dates.tz_localize(None).rename(dates.name or "time")
