"""Lay out each sample, group and reference, with the options that differ by series."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, repeat
from typing import Any

import numpy as np
import pandas as pd

from tsubsample import _checks
from tsubsample._typing import Components, Floats
from tsubsample.data.batch import Input
from tsubsample.data.clock import Season
from tsubsample.inference.errors.block_sizes import check_size
from tsubsample.inference.options import RULES
from tsubsample.statistics.record import Records, Statistic
from ..containers import misread_times, quantities
from ..containers.base import Container
from ..containers.durations import is_duration, read_duration
from ..containers.groups import Likeness
from ..containers.seasons import calendar_season, season_advice
from ..containers.time_axis import TimeAxis
from ..execution.jobs import Layout, SampleArrays
from .options import SharedOptions


def _finite(name: str, value: Any) -> float:
    return _checks.between(name, _checks.unwrapped(value))


def plain_null(
    null: Any, data: Container, each: Records, components: Components, contrast: Any
) -> Any:
    """`null` with each pint quantity as a number in the unit of its estimate."""
    records = [record for record in each for _ in range(record.width)]

    def number(value: Any, record: Statistic, unit: Any = data.common_unit) -> Any:
        if unit is None and data.quantity_unit and quantities.unit_of(value):
            raise ValueError(
                "null is a quantity, but the columns have different units. Convert "
                "them to one, or give plain numbers."
            )
        template = "1" if contrast == "ratio" else record.units
        is_spread = record.bounds[0] == 0 or contrast is not None
        return quantities.as_statistic(value, unit, template, is_spread, "null")

    if isinstance(null, Mapping):
        by_label = dict(zip(components or (), records, strict=False))
        return {k: number(v, by_label.get(k, records[0])) for k, v in null.items()}
    is_quantity, units = quantities.unit_of(null) is not None, data.quantity_unit
    if is_quantity and not np.ndim(null):
        if components is not None:
            return [number(null, record) for record in records]
        if isinstance(units, list) and data.common_unit is None and not data.table:
            return [number(null, records[0], unit) for unit in units]
    elif components is not None and is_quantity and isinstance(null, pd.Series):
        return plain_null(dict(null.items()), data, each, components, contrast)
    elif isinstance(null, list | tuple) or (is_quantity and components is not None):
        padded = chain(records, repeat(records[0]))
        return [number(v, record) for v, record in zip(null, padded, strict=False)]
    return number(null, records[0])


def read_null(
    null: Any, components: Components, data: Container, some: bool
) -> tuple[tuple[float, ...], Any]:
    """The null for each component, and any that is given for each series.

    If it may name only `some` of them, the others get NaN.
    """
    width = 1 if components is None else len(components)
    if not _checks.is_list(null):
        return (_finite("null", null),) * width, None
    if components is None:
        if some and isinstance(null, Mapping):
            if not null:
                raise ValueError("null must name at least one series.")
            null = {label: _finite("each null", v) for label, v in null.items()}
            null = data.by_label("null", null)
        return (0.0,), data.per_series("null", null)
    rule = f"a number, or one for each of {list(components)}"
    if isinstance(null, dict | pd.Series):
        # A result spells its labels as text if any of them is.
        spelt: dict[Any, Hashable] = {str(c): c for c in components if c not in null}
        renamed = {spelt.get(key, key): value for key, value in null.items()}
        some, null = some and isinstance(null, dict), renamed
        if some and 0 < len(null) < width:
            key = partial(_checks.choice, "each key of null", choices=components)
            named = {key(label): _finite("each null", v) for label, v in null.items()}
            return tuple(named.get(label, np.nan) for label in components), None
        if not all(label in null for label in components):
            raise ValueError(_checks.complaint("null", rule, null))
        null = [null[label] for label in components]
    values = tuple(_finite("each null", value) for value in null)
    if len(values) != width:
        raise ValueError(_checks.complaint("null", rule, null))
    return values, None


def read_size(
    size: Any, data: Container, axis: TimeAxis, smallest: int, season: int | None
) -> Any:
    """A number of observations, or a column with one for each series."""
    if _checks.is_list(size):
        return data.per_series("block_size", size)
    if is_duration(size):
        rules = ", ".join(map(repr, RULES))
        rule = f"one of {rules}, an int, or a duration such as '30D'"
        rows = axis.rows_in(read_duration("block_size", size, rule))
        rows, cycle = max(2, smallest) if rows is None else rows, season or 1
        size = cycle * max(1, round(rows / cycle))
    size = _checks.whole("block_size", _checks.unwrapped(size))
    check_size("block_size", size, smallest, season)
    return float(size)


def for_each_sample(name: str, value: Any, count: int) -> list[Any]:
    if count == 1 or not isinstance(value, list | tuple | np.ndarray):
        return [value] * count
    if len(value) != count:
        rule = f"one value, or one for each of {count} samples"
        raise ValueError(_checks.complaint(name, rule, value))
    return list(value)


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
