"""Read a method's arguments into statistics, options and arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from tsubsample import _checks, _limits
from tsubsample._typing import Components, Compute, Names
from tsubsample.data.clock import Clock
from tsubsample.inference import features
from tsubsample.inference.calibrations.registry import settle
from tsubsample.inference.errors.block_sizes import check_lists
from tsubsample.inference.features import ONE_SAMPLE, Features
from tsubsample.inference.methods.screening import Plan, each_statistic
from tsubsample.inference.methods.two_samples import paired_scale
from tsubsample.inference.options import GIVEN, RULES, Asked, Options, seed_from
from tsubsample.statistics import catalog, contrasts
from tsubsample.statistics.record import Statistic
from ..containers import misread_times
from ..containers.base import Container, Containers
from ..containers.time_axis import TimeAxis
from ..execution import jobs
from ..execution.advice import Adviser
from ..execution.grouping import Bucket, by_group
from ..execution.jobs import Job, Layout, Rows, SampleArrays
from .declaration import common_fields
from .options import SharedOptions
from .sources import (
    Source,
    for_each_sample,
    hands_over_labels,
    likeness_needed,
    plain_null,
    read_null,
    season_of,
)
from .statistics import read_statistics, read_studentize, selected

_IN_DATA_UNITS = ("estimate", "lower", "upper", "stderr", "value")


@dataclass(frozen=True)
class Request:
    data: Container
    statistics: list[Statistic]
    components: Components
    #: The options of each statistic, which differ only in their calibration.
    each: list[Options]
    reads_labels: bool
    adviser: Adviser
    sources: list[SampleArrays] = field(default_factory=list)
    #: For each sample, its groups of rows, if there are any.
    buckets: list[list[Bucket]] = field(default_factory=list)

    @property
    def options(self) -> Options:
        return self.each[0]

    @property
    def extra_fields(self) -> tuple[str, ...]:
        """The fields that a calibration shared by all statistics, and the rate, add."""
        options = self.options
        shared = all(own.calibration is options.calibration for own in self.each)
        fields = options.calibration.fields(options, self.components is None)
        return fields * shared + ("rate",) * options.estimates_rate

    def job(
        self, compute: Compute, fields: Names, rows: Rows | None = None, group: int = 1
    ) -> Job:
        options, statistics = self.options, self.statistics
        layouts = [source.layout for source in self.sources]
        length = 0 if rows is None else rows.length
        load = jobs.values_per_series(statistics, self.each, layouts, length)
        work = "The work on one series" if group == 1 else "The joint work"
        way_out = "Use fewer resamples, components, candidates or series at once."
        _limits.check_values(load * group, work, way_out)
        calibrations = dict.fromkeys(own.calibration.name for own in self.each)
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
                "calibration": ", ".join(calibrations),
            },
            units={} if common is None else dict.fromkeys(_IN_DATA_UNITS, common),
            # Python code is so slow that small tiles cost nothing and show progress.
            load=int(load) * (16 if interpreted else 1),
            adviser=self.adviser,
            reads_labels=self.reads_labels,
            threads=not interpreted,
            rows=rows,
            learns=options.calibration.learns,
        )

    def planned(self, compute: Compute, fields: Names, rows: Rows | None = None) -> Job:
        """A job that calls `compute` with its `Plan` and the samples."""
        plan = Plan(self.statistics, self.each, fields, rows.length if rows else 1)
        return self.job(partial(compute, plan), fields, rows)

    def job_for_each(
        self, each: Compute, fields: Names, rows: Rows | None = None
    ) -> Job:
        """A job that calls `each` with a study of each sample, per statistic."""
        return self.planned(partial(each_statistic, each), fields, rows)

    def run(self, job: Job) -> Any:
        if self.data.groups is not None:
            job = by_group(job, self.buckets, self.data.groups.labels)
        return self.data.run(job, self.sources)


def _settled(
    name: str, asked: Asked, statistics: list[Statistic], context: Features, rng: Any
) -> list[Options]:
    """The options of each statistic. Unless they form a set, each has its own."""
    check_lists(asked, statistics)
    together = context & (features.SETS | features.RATE_FIT)
    sets = [statistics if together else [statistic] for statistic in statistics]
    each = [settle(name, asked, own, context) for own in sets]
    several = bool(context & (features.SAMPLES | features.JOINT))
    gives_t = all(own.calibration.gives_t for own in each)
    draws = asked.is_random or (several and not gives_t)
    # Stepdown's draws repeat unless the user seeds them.
    stepdown = asked.adjust == "stepdown" or context >= features.ADJUST
    seed = seed_from(rng, draws or (stepdown and rng is not None))
    return [replace(own, seed=seed) for own in each]


def _taken(arguments: object) -> tuple[frozenset[str], dict[str, object]]:
    """The parameters of the method, and those that the call set."""
    values, declared = vars(arguments), type(arguments)
    return frozenset(values), {
        k: v if isinstance(v, str | bool) else ...  # Data must not go with every task.
        for k, v in values.items()
        if v is not getattr(declared, k, None)
    }


def _context(analysis: Features, shared: SharedOptions) -> Features:
    data = {features.GROUPS: shared.by, features.REPLICATES: shared.replicates}
    data[features.REFERENCE] = shared.reference
    return analysis.union(*(kind for kind, given in data.items() if given is not None))


def _laid_out(
    source: Source, request: Request, shared: SharedOptions
) -> tuple[SampleArrays, list[Bucket]]:
    """A sample's arrays and any groups of its rows, with doubts about their axes."""
    data, report = source.data, source.data.report
    lagged = any(s.name in catalog.PAIRS_NEIGHBOURS for s in request.statistics)
    directed = lagged or "lagged" in source.inputs

    def along(axis: TimeAxis) -> SampleArrays:
        if any(statistic.of_maxima for statistic in request.statistics):
            report.add(misread_times.not_maxima(axis))
        if not request.options.ignores_order:
            rows = source.asked if isinstance(source.asked, int) else None
            report.add(misread_times.doubt(axis, rows, directed))
        return source.arrays(axis)

    def with_clock(layout: Layout, clock: Callable[[], Clock]) -> Layout:
        found = clock() if lagged else None
        return replace(layout, clock=found) if found and found.has_gaps else layout

    arrays, groups = along(data.axis), data.groups
    if groups is None:
        if not request.options.ignores_order and data.frame is not None:
            report.add(misread_times.in_columns(data.frame, data.axis))
        return replace(arrays, layout=with_clock(arrays.layout, data.axis.clock)), []
    buckets = [
        Bucket(own, rows, with_clock(along(axis).layout, partial(groups.clock, rows)))
        for own, rows, axis in groups.alike(likeness_needed(shared, source))
    ]
    untimed = arrays.layout.untimed(range(len(data.index)))
    return replace(arrays, layout=untimed), buckets


def read(
    samples: Containers, arguments: Any, analysis: Features = ONE_SAMPLE, **fixed: Any
) -> Request:
    """Check the arguments of a call on `samples`, for this kind of `analysis`.

    `fixed` sets options that the method does not leave to the user.
    """
    values = vars(arguments) | fixed
    shared = SharedOptions(**common_fields(SharedOptions, values))
    data, paired = samples[0], analysis & (features.PAIRED | features.PAIRED_RATIO)
    samples, others = (samples[:1], samples[1:]) if paired else (samples, [])
    if shared.reference is not None:
        others = [*others, data.partner(shared.reference, "reference", "the reference")]
    statistics, components, sources = read_statistics(samples, shared, others)
    if values.get("component") is not None:
        statistics, components = selected(statistics, components, values["component"])
    scale = read_studentize(data, shared)
    if paired:
        statistics = [contrasts.paired(s, values["contrast"]) for s in statistics]
        sources[0].inputs["other"] = data.on_axis(others[0])
    values["studentize"] = paired_scale(scale) if paired and scale else scale

    given, size = {}, shared.block_size
    if _checks.is_list(shared.rate):
        values["rate"], given["rate"] = GIVEN, data.per_series("rate", shared.rate)
    if shared.null is not None:
        contrast = values.get("contrast")
        null = plain_null(shared.null, data, statistics, components, contrast)
        values["null"], of_series = read_null(null, components, data, "norm" in values)
        given |= {} if of_series is None else {"null": of_series}
    seasons = [season_of(sample.axis, shared.season_length) for sample in samples]
    values["season_length"] = seasons[0] and seasons[0].rows
    values["block_size"] = size if isinstance(size, str) and size in RULES else GIVEN
    asked, context = Asked(**common_fields(Asked, values)), _context(analysis, shared)
    each = _settled(shared.calibration, asked, statistics, context, shared.rng)

    name, reads_labels = shared.calibration, hands_over_labels(shared)
    adviser = Adviser(*_taken(arguments), name, asked, statistics, context)
    request = Request(data, statistics, components, each, reads_labels, adviser)
    min_size = max(statistic.min_size for statistic in statistics)
    smallest = asked.smallest_size(min_size) * (asked.block_size == GIVEN)
    sizes = for_each_sample("block_size", size, len(samples))
    common: dict[str, Any] = {"asked": shared.season_length, "given": given}
    common["origin"] = values.get("origin")
    sources = [
        replace(source, season=season, size=own, smallest=smallest, **common)
        for source, season, own in zip(sources, seasons, sizes, strict=True)
    ]
    for source in sources:
        arrays, buckets = _laid_out(source, request, shared)
        request.sources.append(arrays)
        request.buckets.append(buckets)
    if shared.reference is not None:
        reference = sources[0].of_reference(others[-1])
        request.sources.append(reference.arrays(reference.data.axis))
    return request
