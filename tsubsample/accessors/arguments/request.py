"""Read a method's arguments into statistics, options and arrays."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tsubsample import _checks, _limits
from tsubsample._typing import Fields
from tsubsample.accessors.arguments.declaration import common_fields
from tsubsample.accessors.arguments.options import SharedOptions
from tsubsample.accessors.arguments.per_series import (
    for_each_sample,
    read_null,
    read_size,
)
from tsubsample.accessors.arguments.sources import (
    hands_over_labels,
    likeness_needed,
    reference_arrays,
    sample_arrays,
    season_of,
)
from tsubsample.accessors.arguments.statistics import (
    read_statistics,
    read_studentize,
)
from tsubsample.accessors.containers import misread_times
from tsubsample.accessors.containers.base import Container
from tsubsample.accessors.containers.time_axis import TimeAxis
from tsubsample.accessors.execution import footprint
from tsubsample.accessors.execution.grouping import Bucket, by_group
from tsubsample.accessors.execution.jobs import Job, Rows, SampleArrays
from tsubsample.accessors.execution.report import Report
from tsubsample.inference.core import combinations
from tsubsample.inference.core.options import GIVEN, RULES, Options, seed_from
from tsubsample.inference.core.screening import each_statistic
from tsubsample.inference.two_samples import paired_scale
from tsubsample.statistics import contrasts
from tsubsample.statistics.record import Statistic

_IN_DATA_UNITS = ("estimate", "lower", "upper", "stderr", "value")


@dataclass(frozen=True)
class Request:
    """A checked call."""

    data: Container
    statistics: list[Statistic]
    components: tuple[Hashable, ...] | None
    #: The options of each statistic, which differ only in their calibration.
    each: list[Options]
    sources: list[SampleArrays]
    report: Report
    reads_labels: bool
    #: The groups of rows, if there are any.
    buckets: list[Bucket]

    @property
    def options(self) -> Options:
        return self.each[0]

    @property
    def calibration(self) -> str:
        names = dict.fromkeys(options.calibration for options in self.each)
        return "reference" if self.options.has_reference else ", ".join(names)

    @property
    def extra_fields(self) -> tuple[str, ...]:
        """The fields that the calibration and the rate add."""
        calibration = self.calibration
        # Where "auto" picks fixed-b beyond a scalar at rate 0.5, it adds no field.
        plain = self.components is None and self.statistics[0].rate == 0.5
        fixed_b = calibration == "fixed-b" and (plain or not self.options.automatic)
        return (
            *["outer_size"] * (calibration == "double"),
            *["calibrated_level"] * (calibration == "double" or fixed_b),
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
        layouts = [source.layout for source in self.sources]
        length = 0 if rows is None else rows.length
        load = footprint.values_per_series(statistics, self.each, layouts, length)
        _limits.check_values(
            load * group,
            "The work on one series" if group == 1 else "The joint work",
            "Use fewer resamples, components, candidates or series at once.",
        )
        interpreted = any(statistic.interpreted for statistic in statistics)
        units = {statistic.units for statistic in statistics}
        common = units.pop() if len(units) == 1 else None
        common = "1" if options.contrast == "ratio" else common
        return Job(
            compute,
            tuple(fields),
            self.components,
            attrs={
                "statistic": ", ".join(dict.fromkeys(s.name for s in statistics)),
                "confidence_level": options.confidence_level,
                "method": options.method,
                "calibration": self.calibration,
            },
            units={} if common is None else dict.fromkeys(_IN_DATA_UNITS, common),
            # Python code is so slow that small tiles cost nothing and show progress.
            load=int(load) * (16 if interpreted else 1),
            reads_labels=self.reads_labels,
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
            each_statistic, compute, self.statistics, self.each, fields, length
        )
        return self.job(each, fields, rows)

    def run(self, job: Job) -> Any:
        if self.data.groups is not None:
            job = by_group(job, self.buckets, self.data.groups.labels)
        return self.data.run(job, self.sources, self.report)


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
    together: bool = False,
    flags: bool = False,
    draws: bool = False,
    **fixed: Any,
) -> Request:
    """Check the arguments of a call on independent `samples`.

    `fixed` sets shared options that the method does not leave to the user. Each
    statistic gets its own calibration, unless they are analysed `together`. `draws`
    says that the method needs a seed whatever its options.
    """
    shared = SharedOptions(**common_fields(SharedOptions, arguments) | fixed)
    data, several = samples[0], len(samples) > 1
    if shared.by is not None and shared.reference is not None:
        raise ValueError(
            "reference= cannot be split by= as the data are. Loop over the groups, and "
            "give each its own reference."
        )
    references = (
        []
        if shared.reference is None
        else [data.partner(shared.reference, "reference")]
    )
    others = references if paired_with is None else [paired_with]
    statistics, components, inputs = read_statistics(samples, shared, others)
    size, rate = shared.block_size, shared.rate
    per_series, nulls = {}, None
    if _checks.is_list(rate):
        rate, per_series["rate"] = GIVEN, data.per_series("rate", rate)
    if null is not None:
        nulls, per_series["null"] = read_null(null, components, data, by_norm)
    studentize = read_studentize(data, shared)
    if paired_with is not None:
        contrast = common_fields(Options, arguments)["contrast"]
        statistics = [contrasts.paired(s, contrast) for s in statistics]
        inputs[0].columns["other"] = data.on_axis(paired_with)
        studentize = studentize and paired_scale(studentize)
    asked = shared.season_length
    seasons = [season_of(sample.axis, asked) for sample in samples]
    resolved: dict[str, Any] = {
        "season_length": seasons[0] and seasons[0].rows,
        "block_size": size if isinstance(size, str) and size in RULES else GIVEN,
        "rate": rate,
        "studentize": studentize,
        "null": nulls,
        "by_norm": by_norm,
        "flags": flags,
        "has_reference": bool(references),
    }
    options = Options(**common_fields(Options, arguments) | resolved)
    task = combinations.Task(statistics, several, joint, shared.replicates is not None)
    if together or by_norm:
        each = [settle(options, task)] * len(statistics)
    else:
        each = [settle(options, replace(task, statistics=[s])) for s in statistics]
    draws |= options.is_random or (several and not all(own.uses_t for own in each))
    draws |= options.adjust == "stepdown" and shared.rng is not None
    seed = seed_from(shared.rng, draws)
    each = [replace(own, seed=seed) for own in each]

    def arrays(sample: Container, number: int, axis: TimeAxis) -> SampleArrays:
        season = seasons[number] if axis is sample.axis else season_of(axis, asked)
        given = {k: value for k, value in per_series.items() if value is not None}
        if sample.boolean is not None:
            given["boolean"] = sample.boolean
        if options.block_size == GIVEN:
            own = replace(
                options, season_length=None if season is None else season.rows
            )
            given["block_size"] = read_size(sizes[number], sample, axis, own, task)
        report.add(sample.doubts)
        if any(statistic.of_maxima for statistic in statistics):
            report.add([misread_times.not_maxima(axis)])
        if not options.ignores_order:
            report.add(
                [misread_times.doubt(axis, asked if isinstance(asked, int) else None)]
            )
        return sample_arrays(
            sample, axis, inputs[number], given, names[number], season, asked
        )

    sizes = for_each_sample("block_size", size, len(samples))
    sources = [arrays(sample, i, sample.axis) for i, sample in enumerate(samples)]
    buckets = []
    if data.groups is not None:
        buckets = [
            Bucket(groups, positions, arrays(data, 0, axis).layout)
            for groups, positions, axis in data.groups.alike(
                likeness_needed(shared, inputs[0])
            )
        ]
        rows = range(len(data.index))
        whole = replace(
            sources[0].layout, order=None, clock=None, labels=rows, season=None
        )
        sources = [replace(sources[0], layout=whole)]
    for reference in references:
        sources.append(
            reference_arrays(data, reference, inputs[0], asked, seasons[0], report)
        )
    return Request(
        data,
        statistics,
        components,
        each,
        sources,
        report,
        hands_over_labels(shared),
        buckets,
    )
