"""Each verb, written once for every container."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks
from tsubsample._typing import Fields
from tsubsample.accessors.arguments.request import Request, read
from tsubsample.accessors.containers import numeric
from tsubsample.accessors.containers.base import Container
from tsubsample.accessors.execution.jobs import Job, Rows
from tsubsample.accessors.execution.report import Report
from tsubsample.accessors.methods.dispatch import Arguments
from tsubsample.inference import (
    bands,
    hypotheses,
    intervals,
    rates,
    regions,
    two_samples,
)
from tsubsample.inference.core import combinations
from tsubsample.inference.core.options import RULES
from tsubsample.inference.core.screening import all_statistics
from tsubsample.statistics import curves
from tsubsample.statistics.batch import Sample
from tsubsample.statistics.record import paired_difference

_BOUNDS = ("estimate", "lower", "upper")
_CI = (*_BOUNDS, "stderr", "block_size", "nobs", "n_eff")
_TEST = ("estimate", "statistic", "pvalue", "block_size", "nobs", "n_eff")
_COMPARE = (
    *_BOUNDS,
    "stderr",
    "pvalue",
    "block_size",
    "block_size_other",
    "nobs",
    "nobs_other",
)
_BAND = (*_BOUNDS, "radius", "block_size", "nobs")
_REGION = (*_BOUNDS, "scale", "radius", "block_size", "nobs")


def ci(data: Container, arguments: Arguments, report: Report) -> Any:
    request = read([data], arguments, report)
    return request.run(
        request.job_for_each(intervals.interval, _CI + request.extra_fields)
    )


def test(data: Container, arguments: Arguments, report: Report) -> Any:
    request = read([data], arguments, report)
    adjust = request.options.adjust
    series = data.columns[0].size // (len(data.axis) or 1)
    family = series * sum(s.width for s in request.statistics) if adjust else 1
    compute = partial(hypotheses.test, family)
    result = request.run(request.job_for_each(compute, _TEST + request.extra_fields))
    if adjust is None:
        return result
    return data.with_adjusted(result, partial(hypotheses.adjusted, method=adjust))


def _largest_size(compute: Callable[[Sample], Fields], sample: Sample) -> Fields:
    sizes = compute(sample)["block_size"]
    return {"block_size": np.fmax.reduce(sizes, axis=1, keepdims=True)}


def block_size(data: Container, arguments: Arguments, report: Report) -> Any:
    rule = _checks.choice("rule", arguments["rule"], RULES)
    request = read([data], {**arguments, "block_size": rule}, report)
    job = request.job_for_each(intervals.block_size, ["block_size"])
    job = replace(job, compute=partial(_largest_size, job.compute), components=None)
    sizes = request.run(job)["block_size"]
    if isinstance(sizes, xr.DataArray):
        return sizes.assign_attrs(job.attrs)
    return sizes if isinstance(sizes, pd.Series) or np.isnan(sizes) else int(sizes)


def _size_ladder(request: Request) -> tuple[int, ...]:
    """Sizes about sqrt(2) apart, up to a third of the axis."""
    options, season = request.options, request.options.season_length or 1
    smallest = max(2, *map(options.smallest_size, request.statistics))
    ladder = season * np.unique(np.rint(2 ** np.arange(0, 40, 0.5))).astype(np.int64)
    ladder = ladder[ladder >= smallest]
    return tuple(
        ladder[: max(1, (3 * ladder <= len(request.data.axis)).sum())].tolist()
    )


def sensitivity(data: Container, arguments: Arguments, report: Report) -> Any:
    request = read([data], arguments, report)
    asked = request.options.block_sizes
    sizes = asked or _size_ladder(request)
    # The smallest size decides which series are long enough. It is no input to a rate.
    options = replace(request.options, block_sizes=None, candidates=sizes)
    request = replace(request, options=options)
    rows = Rows(
        "size", len(sizes), pd.Index(sizes, name="size"), None if asked else "estimate"
    )
    compute = partial(intervals.sensitivity, sizes, asked is not None)
    return request.run(request.job_for_each(compute, _CI + request.extra_fields, rows))


def distribution(data: Container, arguments: Arguments, report: Report) -> Any:
    request = read([data], arguments, report)
    options, dim = request.options, "subsample_index"
    size = request.sources[0].layout.constants.get("block_size")
    if options.is_random:
        rows = Rows(
            dim,
            options.n_resamples,
            pd.RangeIndex(options.n_resamples, name=dim),
            "present",
        )
    else:
        # Phases that are never observed shorten the blocks.
        unused = 0 if size is None or options.season_length else int(size) - 1
        labels = data.axis.labels[: max(len(data.axis) - unused, 0)]
        rows = Rows(
            dim,
            len(labels),
            labels,
            "present",
            None if size else "an integer block_size",
        )
    compute = partial(intervals.distribution, rows.length)
    return request.run(
        request.job_for_each(compute, ("value", "root", "present"), rows)
    )


def _rate_job(
    data: Container, arguments: Arguments, report: Report, points: bool
) -> Any:
    request = read(
        [data],
        {**arguments, "rate": "estimate"},
        report,
        settle=combinations.settle_rate,
    )
    compute, rows = rates.rate_fields, None
    fields: tuple[str, ...] = ("rate", "r_squared", "nobs")
    if points:
        length = len(request.options.block_sizes or ()) or rates.SIZES
        compute, fields = rates.rate_curves, ("size", "spread", "fitted", "rate")
        rows = Rows("point", length, pd.RangeIndex(length, name="point"))
    if request.options.estimator != "norm":
        job = request.job_for_each(compute, fields, rows)
    else:
        length = 1 if rows is None else rows.length
        jointly = partial(
            all_statistics, compute, request.statistics, request.options, fields, length
        )
        job = replace(request.job(jointly, fields, rows), components=None)
    return request.run(
        replace(job, units={"spread": job.units["value"]} if job.units else {})
    )


rate = partial(_rate_job, points=False)
rate_curves = partial(_rate_job, points=True)


def _paired(
    data: Container, other: Container, arguments: Arguments, report: Report
) -> Any:
    size = arguments["block_size"]
    if isinstance(size, list | tuple) and len(size) == 2:
        if np.any(size[0] != size[1]):
            raise ValueError(
                "paired=True takes the same blocks from both; give one block_size."
            )
        arguments = {**arguments, "block_size": size[0]}
    request = read([data], arguments, report)
    (source,) = request.sources
    count, options = source.layout.columns, request.options
    ours, per_series = source.arrays[:count], source.arrays[count:]
    theirs = [*data.on_axis(other), *ours[len(data.columns) :]]
    request = replace(
        request,
        statistics=list(map(paired_difference, request.statistics)),
        sources=[
            replace(
                source,
                layout=replace(source.layout, columns=2 * count),
                arrays=ours + theirs + per_series,
            )
        ],
        options=replace(
            options,
            studentize=options.studentize
            and two_samples.paired_scale(options.studentize),
        ),
    )
    return request.run(
        request.job_for_each(
            two_samples.compare_paired, _COMPARE + request.extra_fields
        )
    )


def compare(data: Container, arguments: Arguments, report: Report) -> Any:
    other, paired = data.partner(arguments["other"]), arguments["paired"]
    if data.units and other.units and data.units != other.units:
        units = f"{data.units!r} and {other.units!r}"
        report.add([f"The samples have the units {units}, and were not converted."])
    if paired is None and data.axis.overlaps(other.axis):
        raise ValueError(
            "The two samples cover some of the same dates, so they may not be "
            "independent. Pass paired=True to take the same blocks from both, or "
            "paired=False if they are independent."
        )
    if paired is not None and _checks.flag("paired", paired):
        return _paired(data, other, arguments, report)
    request = read([data, other], arguments, report, names=("", "the other sample"))
    fields = _COMPARE + ("rate", "rate_other") * request.options.estimates_rate
    return request.run(request.job_for_each(two_samples.compare, fields))


def region(data: Container, arguments: Arguments, report: Report) -> Any:
    arguments = dict(arguments)
    tested = arguments["null"] is not None
    if not tested:
        del arguments["null"]
    across, group = (
        ((), 1) if arguments["across"] is None else data.group_size(arguments["across"])
    )
    request = read([data], arguments, report, by_norm=True)
    if request.components is None and not across:
        request = replace(request, components=(request.statistics[0].name,))
    fields = _REGION + ("pvalue",) * tested + request.extra_fields
    compute = partial(
        regions.region, request.statistics, request.options, fields, group
    )
    job = request.job(compute, fields, group=group)
    carrier = "scale" if request.options.standardize else "radius"
    units = job.units and job.units | {carrier: job.units["estimate"]}
    return request.run(replace(job, across=across, units=units))


def _band(request: Request, job: Job) -> Any:
    return request.run(replace(job, units=dict.fromkeys((*_BOUNDS, "radius"), "1")))


def _distribution_function(null: Any) -> Any:
    function = getattr(null, "cdf", null)
    if not (function is None or callable(function)):
        rule = "a distribution function, such as scipy.stats.norm.cdf"
        raise TypeError(_checks.complaint("null", rule, null))
    return function


def cdf_band(data: Container, arguments: Arguments, report: Report) -> Any:
    arguments = {**arguments, "statistic": curves.CDF}
    null, at = _distribution_function(arguments.pop("null")), arguments["at"]
    request = read([data], arguments, report, by_norm=True)
    fields = _BAND + ("pvalue",) * (null is not None) + request.extra_fields
    if at is None:
        rows = Rows("at", max(len(data.axis), 1), None, "label", "at=")
        fields += ("label",)
    else:
        at = numeric.as_array(np.atleast_1d(at), "at").astype(float)
        if at.ndim > 1 or not at.size or np.isnan(at).any():
            rule = "one or more points, none of them NaN"
            raise ValueError(_checks.complaint("at", rule, arguments["at"]))
        rows = Rows("at", len(at), pd.Index(at, name="at"))
    return _band(
        request, request.job_for_each(partial(bands.cdf_band, at, null), fields, rows)
    )


def spectral_band(data: Container, arguments: Arguments, report: Report) -> Any:
    request = read(
        [data], {**arguments, "statistic": curves.SPECTRUM}, report, by_norm=True
    )
    fields, n = _BAND + request.extra_fields, len(data.axis)
    if data.needs_common_rows:
        frequencies = np.arange(1, n // 2 + 1) / max(n, 1)
        rows = Rows("frequency", n // 2, pd.Index(frequencies, name="frequency"))
    else:
        frequencies, fields = None, (*fields, "label")
        rows = Rows("frequency", max(n // 2, 1), None, "label", "common frequencies")
    compute = partial(bands.spectral_band, frequencies)
    return _band(request, request.job_for_each(compute, fields, rows))
