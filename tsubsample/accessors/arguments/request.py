"""Read a method's arguments into statistics, options and arrays."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from tsubsample import _checks, _limits
from tsubsample._typing import Fields
from tsubsample.accessors.arguments.declaration import common_fields
from tsubsample.accessors.arguments.options import SharedOptions
from tsubsample.accessors.arguments.statistics import (
    SampleInputs,
    read_statistics,
    read_studentize,
)
from tsubsample.accessors.containers.base import Container
from tsubsample.accessors.containers.time_axis import duration_days, is_duration
from tsubsample.accessors.execution.jobs import Job, Layout, Rows, SampleArrays
from tsubsample.accessors.execution.report import Report
from tsubsample.inference.core import combinations
from tsubsample.inference.core.options import GIVEN, RULES, Options, seed_from
from tsubsample.inference.core.screening import each_statistic
from tsubsample.inference.two_samples import paired_scale
from tsubsample.statistics.record import Statistic, paired_difference

_IN_DATA_UNITS = ("estimate", "lower", "upper", "stderr", "value")


@dataclass(frozen=True)
class Request:
    """A checked call."""

    data: Container
    statistics: list[Statistic]
    components: tuple[Hashable, ...] | None
    options: Options
    sources: list[SampleArrays]
    report: Report

    @property
    def extra_fields(self) -> tuple[str, ...]:
        """The fields that the calibration and the rate add."""
        calibration = self.options.calibration
        return (
            *["outer_size"] * (calibration == "double"),
            *["calibrated_level"] * (calibration in ("double", "fixed-b")),
            *["rate"] * self.options.estimates_rate,
        )

    def job(
        self,
        compute: Callable[..., Fields],
        fields: Sequence[str],
        rows: Rows | None = None,
        group: int = 1,
    ) -> Job:
        """A job that calls `compute` with the samples."""
        options, statistics = self.options, self.statistics
        width = sum(statistic.width for statistic in statistics)
        observations = sum(
            len(f.layout.labels) * f.layout.columns for f in self.sources
        )
        draws = options.is_random or (
            len(self.sources) > 1 and options.calibration != "adaptive"
        )
        load = width * max(
            observations, options.n_resamples * draws, rows.length if rows else 0
        )
        if options.block_size == "bickel-sakov":
            load *= (len(options.candidates or ()) or 10) ** min(len(self.sources), 2)
        _limits.check_values(
            float(load) * group,
            "The subsample values",
            "Use fewer resamples, components, candidates or series at once.",
        )
        interpreted = any(statistic.interpreted for statistic in statistics)
        units = {statistic.units for statistic in statistics}
        common = units.pop() if len(units) == 1 else None
        return Job(
            compute,
            tuple(fields),
            self.components,
            attrs={
                "statistic": ", ".join(dict.fromkeys(s.name for s in statistics)),
                "confidence_level": options.confidence_level,
                "method": options.method,
                "calibration": options.calibration,
            },
            units={} if common is None else dict.fromkeys(_IN_DATA_UNITS, common),
            # Python code is so slow that small tiles cost nothing and show progress.
            load=load * (64 if interpreted else 1),
            threads=not interpreted,
            rows=rows,
        )

    def job_for_each(
        self,
        compute: Callable[..., Fields],
        fields: Sequence[str],
        rows: Rows | None = None,
    ) -> Job:
        """A job that calls `compute` with a study of each sample, per statistic."""
        length = 1 if rows is None else rows.length
        each = partial(
            each_statistic, compute, self.statistics, self.options, fields, length
        )
        return self.job(each, fields, rows)

    def run(self, job: Job) -> Any:
        return self.data.run(job, self.sources, self.report)


def _read_null(
    null: Any, components: tuple[Hashable, ...] | None, data: Container
) -> tuple[tuple[float, ...], Any]:
    """The null for each component, and any that is given for each series."""
    width = 1 if components is None else len(components)
    if not _checks.is_list(null):
        return (_checks.between("null", _checks.unwrapped(null)),) * width, None
    if components is None:
        return (0.0,), data.per_series("null", null)
    rule = f"a number, or one for each of {list(components)}"
    if isinstance(null, dict | pd.Series):
        if not all(label in null for label in components):
            raise ValueError(_checks.complaint("null", rule, null))
        by_label: Any = null
        null = [by_label[label] for label in components]
    values = tuple(
        _checks.between("each null", _checks.unwrapped(value)) for value in null
    )
    if len(values) != width:
        raise ValueError(_checks.complaint("null", rule, null))
    return values, None


def _read_size(
    size: Any, data: Container, options: Options, task: combinations.Task
) -> Any:
    """A number of observations, or a column with one for each series."""
    if _checks.is_list(size):
        return data.per_series("block_size", size)
    if is_duration(size):
        rule = (
            f"one of {', '.join(map(repr, RULES))}, an int, or a duration such as '30D'"
        )
        rows = data.axis.rows_in(duration_days("block_size", size, rule))
        season = options.season_length or 1
        if rows is None:
            rows = max(2, *(statistic.min_size for statistic in task.statistics))
        size = season * max(1, round(rows / season))
    size = _checks.whole("block_size", _checks.unwrapped(size))
    combinations.check_sizes(options, task, "block_size", [size])
    return float(size)


def _for_each_sample(name: str, value: Any, count: int) -> list[Any]:
    if count == 1 or not isinstance(value, list | tuple | np.ndarray):
        return [value] * count
    if len(value) != count:
        raise ValueError(
            _checks.complaint(
                name, f"one value, or one for each of {count} samples", value
            )
        )
    return list(value)


def _arrays(
    sample: Container, inputs: SampleInputs, given: dict[str, Any], name: str
) -> SampleArrays:
    constants = {k: v for k, v in given.items() if isinstance(v, float)}
    varying = {k: v for k, v in given.items() if k not in constants}
    layout = Layout(
        {name: len(columns) for name, columns in inputs.columns.items()},
        sample.axis.order,
        inputs.clock,
        sample.axis.labels,
        tuple(varying),
        constants,
    )
    columns = chain(sample.columns[:1], *inputs.columns.values(), varying.values())
    return SampleArrays(layout, list(columns), name)


def read(
    samples: Sequence[Container],
    arguments: object,
    report: Report,
    *,
    null: Any = None,
    names: Sequence[str] = ("",),
    settle: Callable[[Options, combinations.Task], Options] = combinations.settle,
    paired_with: Container | None = None,
    joint: bool = False,
    by_norm: bool = False,
    **fixed: Any,
) -> Request:
    """Check the arguments of a call on independent `samples`.

    `fixed` sets shared options that the method does not leave to the user.
    """
    shared = SharedOptions(**common_fields(SharedOptions, arguments) | fixed)
    data, several = samples[0], len(samples) > 1
    statistics, components, inputs = read_statistics(samples, shared)
    size, rate = shared.block_size, shared.rate
    per_series, nulls = {}, None
    if _checks.is_list(rate):
        rate, per_series["rate"] = GIVEN, data.per_series("rate", rate)
    if null is not None:
        nulls, per_series["null"] = _read_null(null, components, data)
    studentize = read_studentize(data, shared)
    if paired_with is not None:
        statistics = list(map(paired_difference, statistics))
        inputs[0].columns["other"] = data.on_axis(paired_with)
        studentize = studentize and paired_scale(studentize)
    resolved: dict[str, Any] = {
        "block_size": size if isinstance(size, str) and size in RULES else GIVEN,
        "rate": rate,
        "studentize": studentize,
        "null": nulls,
        "by_norm": by_norm,
    }
    options = Options(**common_fields(Options, arguments) | resolved)
    task = combinations.Task(
        statistics, by_norm or components is not None, several, joint
    )
    options = settle(options, task)
    draws = options.is_random or (several and options.calibration != "adaptive")
    options = replace(options, seed=seed_from(shared.rng, draws))

    sources = []
    sizes = _for_each_sample("block_size", size, len(samples))
    for sample, own_size, own, name in zip(samples, sizes, inputs, names, strict=True):
        given = {k: value for k, value in per_series.items() if value is not None}
        if options.block_size == GIVEN:
            given["block_size"] = _read_size(own_size, sample, options, task)
        sources.append(_arrays(sample, own, given, name))
        if not options.ignores_order:
            report.add(sample.axis.doubts(options.season_length))
    return Request(data, statistics, components, options, sources, report)
