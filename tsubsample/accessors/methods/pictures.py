"""What the plots draw: results and data along drawable times, and a model's terms."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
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
from tsubsample.plotting import Ax, Axes, Subject
from ..arguments import docstrings
from ..arguments.request import read
from ..containers.base import Container
from ..containers.results import with_times
from ..containers.spelt_times import period_starts
from ..containers.time_axis import TimeAxis
from . import changes
from .tables import Analysis

_DATED_YEARS = range(pd.Timestamp.min.year + 1, pd.Timestamp.max.year)
AXES = docstrings.entry("ax", "Axes", None, "Where to draw; by default a new figure.")
#: A term that is one of a sequence: a lag or a lead, a sum of lags, or the dummy of a
#: numbered level. The last may state the level that the others are measured from.
_STEP = re.compile(r"(lag|lead)\((.+?)(?:, (-?\d+))?\)")
_SUM = re.compile(r"sum\(lag\((.+), range\((\d+)\)\)\)(?: = .+)?")
_LEVEL = re.compile(r"(.*?)C\(([^,()]+).*?\)\[(?:T\.)?(-?\d+(?:\.\d+)?)\](.*)")
_FIXEST = re.compile(r"(\w+)::([-\d.]+)")
_BASE = re.compile(r"[Tt]reatment\((?:\w+=)?(-?\d+(?:\.\d+)?)\)")
#: The response of a local projection, as a level or as a change since the shock.
_AHEAD = re.compile(r"^lead\((.+), h\)(?: - (?:lag\(\1(?:, 1)?\)|\1))?$")
_CONSTANTS = ("intercept", "Intercept", "const")
#: Fewer make no curve.
_FEWEST_STEPS = 3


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


def _sequence(labels: Sequence[Hashable]) -> tuple[str, str, dict[Hashable, float]]:
    """The longest run of terms: what is counted, what they measure, and each count."""
    runs: dict[tuple[str, str], dict[Hashable, float]] = defaultdict(dict)
    for label in labels:
        if found := _STEP.fullmatch(str(label)):
            steps = int(found[3] or 1) * (1 if found[1] == "lag" else -1)
            runs["lag", f"effect of {found[2]}"][label] = steps
        elif found := _SUM.fullmatch(str(label)):
            runs["lag", f"cumulative effect of {found[1]}"][label] = int(found[2]) - 1
        elif found := _LEVEL.fullmatch(_FIXEST.sub(r"C(\1)[\2]", str(label))):
            effect = f"effect of {(found[1] + found[4]).strip(':')}"
            runs[found[2], effect.removesuffix(" of ")][label] = pd.to_numeric(found[3])
        else:
            runs["lag", f"effect of {label}"][label] = 0
    key = max(runs, key=lambda own: len(runs[own]))
    return *key, runs[key]


def _curve(result: Any, counted: str, places: dict[Hashable, float]) -> pd.DataFrame:
    """The terms at their places, with 0 at any base level that is stated."""
    frame, first = plotting.as_frame(result), next(iter(places))
    if stated := counted != "lag" and _BASE.search(str(first)):
        base, steps = pd.to_numeric(stated[1]), np.array(list(places.values()))
        # To patsy, a number that is far from every level is a position.
        if 0 < abs(steps - base).min() <= np.ptp(steps):
            rows = frame[frame.index.get_level_values("component") == first]
            rows = rows.assign(estimate=0.0, lower=0.0, upper=0.0)
            frame = pd.concat([frame, rows.rename({first: base}, level="component")])
    frame = frame.rename(places, level="component")
    return frame.rename_axis(index={"component": counted})


def drawn(result: Any, analysis: Analysis, asked: Any, ax: Ax, keywords: Any) -> Axes:
    is_set, attrs = isinstance(result, xr.Dataset), result.attrs
    added = "component", *(labels.name for labels in analysis.added)
    dims = tuple(d for d in result.dims if d not in added) if is_set else ()
    subject = plotting.Subject(None, None, dims)
    index = (result["component"].to_index() if is_set else result.index).to_frame()
    labels = list(index["component"].unique())
    if asked.component is None:
        labels = [k for k in labels if k not in _CONSTANTS] or labels
    along = "horizon" if getattr(analysis.arguments, "horizons", None) else None
    counted, effect, places = _sequence(labels)
    is_map = plotting.plane(result, subject)
    if is_curve := len(places) >= _FEWEST_STEPS and not (along or is_map):
        labels = list(places)
    kept = index["component"].isin(labels).to_numpy()
    result = result.isel(component=kept) if is_set else result[kept].copy()
    if is_curve:
        along, result = counted, _curve(result, counted, places)
    elif len(places) < len(labels) or len(labels) == 1:
        effect = "effect" + f" of {labels[0]}" * (len(labels) == 1)
    name = effect + " on " + _AHEAD.sub(r"\1", analysis.designs[0].name)
    # Another library's parameters may be on any scale, or no effects at all.
    name = "estimate" if analysis.known else name.replace(", ", ",")
    result.attrs = attrs | {"statistic": name, "own_scales": len(places) < len(labels)}
    along = None if is_map else along
    first = plotting.intervals(result, subject, ax, 0.0, along=along, **keywords)
    for panel in first.figure.axes if ax is None else [ax]:
        lacks_zero = along and np.prod(panel.get_ylim()) > 0
        if lacks_zero and not keywords.keys() & {"ylim", "yscale"}:
            panel.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    if asked.simultaneous and not is_map:
        for title in (first.title, *first.figure.texts):
            if " confidence" in (text := title.get_text()):
                what = "band" if along else "intervals"
                title.set_text(f"{text.split()[0]} simultaneous confidence {what}")
    return first
