"""Lay out each sample, group and reference for a job."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from tsubsample import _checks
from tsubsample._typing import Floats
from tsubsample.data.batch import Input
from tsubsample.data.clock import Season
from tsubsample.inference.options import RULES
from ..containers import misread_times
from ..containers.base import Container
from ..containers.durations import is_duration
from ..containers.groups import Likeness
from ..containers.seasons import calendar_season, season_advice
from ..containers.time_axis import TimeAxis
from ..execution.jobs import Layout, SampleArrays
from .options import SharedOptions
from .per_series import read_size


def season_of(axis: TimeAxis, asked: Any) -> Season | None:
    if isinstance(asked, tuple):
        return calendar_season(axis, asked)
    return None if asked is None else Season.of_rows(asked, len(axis))


@dataclass(frozen=True)
class Source:
    """One sample of a call, with all that is needed to lay it out."""

    data: Container
    #: The series that the statistics read besides the data, in the container's form.
    inputs: dict[Input, list[Any]]
    #: Gives the time of each row of an axis, if anything reads it.
    times: Callable[[TimeAxis], Floats | None] | None
    #: ``season_length`` as it was given, and the season that it makes on the axis.
    asked: Any = None
    season: Season | None = None
    #: The options that have a value for each series.
    given: dict[str, Any] = field(default_factory=dict)
    #: ``block_size``, and the least that it may be; 0 if it is a rule.
    size: Any = None
    smallest: int = 0
    #: The axis whose start times are counted from, if two samples may be one record.
    origin: TimeAxis | None = None

    def arrays(self, axis: TimeAxis) -> SampleArrays:
        """The sample laid out along its own `axis`, or along that of some groups."""
        data, given = self.data, dict(self.given)
        season = self.season if axis is data.axis else season_of(axis, self.asked)
        carried = {"boolean": data.boolean, "fields": data.fields}
        given |= {name: value for name, value in carried.items() if value is not None}
        if self.smallest:
            rows = None if season is None else season.rows
            given["block_size"] = read_size(self.size, data, axis, self.smallest, rows)
        constants = {k: v for k, v in given.items() if isinstance(v, float)}
        varying = {k: v for k, v in given.items() if k not in constants}
        layout = Layout(
            {name: len(columns) for name, columns in self.inputs.items()},
            axis.order,
            self.times and self.times(axis),
            axis.labels,
            tuple(varying),
            constants,
            data.runs,
            season,
            None if self.origin is None else axis.since(self.origin),
        )
        columns = chain(data.columns[:1], *self.inputs.values(), varying.values())
        advice = partial(season_advice, axis, self.asked)
        return SampleArrays(layout, list(columns), data.role, advice)

    def of_reference(self, reference: Container) -> "Source":
        """The reference, whose rows are taken to be as far apart as the data's."""
        data, asked, season = self.data, self.asked, self.season
        data.report.add(misread_times.doubt(reference.axis))
        data.report.add(misread_times.unlike_spacing(data.axis, reference.axis))
        times = self.times and self.times(data.axis)
        if times is not None:
            step = float(np.ptp(times)) / (len(times) - 1) if len(times) > 1 else 1.0
            times = step * np.arange(len(reference.axis), dtype=float)
        columns: dict[Input, list[Any]] = {}
        if reference.is_table:
            columns["table"] = reference.columns[1:]
        if season is not None:
            dated = reference.axis.is_dated
            season = season_of(reference.axis, asked if dated else season.rows)
        return Source(reference, columns, lambda _: times, asked, season)


def hands_over_labels(shared: SharedOptions) -> bool:
    """Whether a user's function may be handed the labels of the time axis."""
    asked: Any = shared.statistic
    items = [*(_checks.listed(asked)), shared.studentize]
    return any(map(callable, items)) and not (shared.raw or shared.vectorized)


def likeness_needed(shared: SharedOptions, source: Source) -> Likeness:
    """What groups must have in common to be analysed in one batch."""
    if hands_over_labels(shared):
        return "labels"
    if isinstance(shared.season_length, tuple) or source.origin is not None:
        return "times"
    size = shared.block_size
    by_duration = is_duration(size) and size not in RULES
    timed = source.times or shared.season_length or by_duration
    return "spacing" if timed else "length"
