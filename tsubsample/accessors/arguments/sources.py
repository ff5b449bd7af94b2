"""Lay out each sample, group and reference for a job."""

from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from tsubsample import _checks
from tsubsample.accessors.arguments.options import SharedOptions
from tsubsample.accessors.arguments.statistics import (
    SampleInputs,
)
from tsubsample.accessors.containers import misread_times
from tsubsample.accessors.containers.base import Container
from tsubsample.accessors.containers.durations import is_duration
from tsubsample.accessors.containers.groups import Likeness
from tsubsample.accessors.containers.seasons import calendar_season, season_advice
from tsubsample.accessors.containers.time_axis import TimeAxis
from tsubsample.accessors.execution.jobs import Layout, SampleArrays
from tsubsample.accessors.execution.report import Report
from tsubsample.inference.core.options import RULES
from tsubsample.statistics.batch import Input
from tsubsample.statistics.seasons import Season


def season_of(axis: TimeAxis, asked: Any) -> Season | None:
    if isinstance(asked, tuple):
        return calendar_season(axis, asked)
    return None if asked is None else Season.of_rows(asked, len(axis))


def sample_arrays(
    sample: Container,
    axis: TimeAxis,
    inputs: SampleInputs,
    given: dict[str, Any],
    name: str,
    season: Season | None,
    asked: Any,
) -> SampleArrays:
    constants = {k: v for k, v in given.items() if isinstance(v, float)}
    varying = {k: v for k, v in given.items() if k not in constants}
    layout = Layout(
        {name: len(columns) for name, columns in inputs.columns.items()},
        axis.order,
        inputs.clock and inputs.clock(axis),
        axis.labels,
        tuple(varying),
        constants,
        sample.runs,
        season,
    )
    columns = chain(sample.columns[:1], *inputs.columns.values(), varying.values())
    return SampleArrays(
        layout, list(columns), name, partial(season_advice, axis, asked)
    )


def reference_arrays(
    data: Container,
    reference: Container,
    inputs: SampleInputs,
    asked: Any,
    season: Season | None,
    report: Report,
) -> SampleArrays:
    """The reference, whose rows are taken to be as far apart as the data's."""
    report.add(data.unit_doubts(reference))
    report.add([misread_times.doubt(reference.axis)])
    ours, theirs = data.axis.days_per_row, reference.axis.days_per_row
    if ours and theirs and not 0.8 < ours / theirs < 1.25:
        report.add(
            [
                f"The reference has another spacing than the data: {theirs:.3g} days "
                f"a row against {ours:.3g}. Resample it to the data's time step."
            ]
        )
    clock = inputs.clock and inputs.clock(data.axis)
    if clock is not None:
        step = float(np.ptp(clock)) / (len(clock) - 1) if len(clock) > 1 else 1.0
        clock = step * np.arange(len(reference.axis), dtype=float)
    columns: dict[Input, list[Any]] = {}
    if reference.table is not None:
        columns["table"] = reference.columns[1:]
    if season is not None:
        season = season_of(
            reference.axis, asked if reference.axis.is_dated else season.rows
        )
    return sample_arrays(
        reference,
        reference.axis,
        SampleInputs(columns, lambda _: clock),
        {},
        "the reference",
        season,
        asked,
    )


def hands_over_labels(shared: SharedOptions) -> bool:
    """Whether a user's function may be handed the labels of the time axis."""
    asked: Any = shared.statistic
    items = [*(asked if _checks.is_list(asked) else [asked]), shared.studentize]
    return any(map(callable, items)) and not (shared.raw or shared.vectorized)


def likeness_needed(shared: SharedOptions, inputs: SampleInputs) -> Likeness:
    """What groups must have in common to be analysed in one batch."""
    if hands_over_labels(shared):
        return "labels"
    if isinstance(shared.season_length, tuple):
        return "times"
    size = shared.block_size
    timed = (
        inputs.clock
        or shared.season_length
        or (is_duration(size) and size not in RULES)
    )
    return "spacing" if timed else "length"
