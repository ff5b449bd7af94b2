"""The public methods for change over time."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import timedelta
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
import xarray as xr

from tsubsample import _checks, _limits
from tsubsample._problems import Problem
from tsubsample._typing import Fields
from tsubsample.accessors.arguments import options
from tsubsample.accessors.arguments.declaration import Option, method, parameters
from tsubsample.accessors.arguments.request import Request, read
from tsubsample.accessors.arguments.sources import season_of
from tsubsample.accessors.containers import windows
from tsubsample.accessors.containers.base import Container
from tsubsample.accessors.containers.seasons import CycleName
from tsubsample.accessors.containers.time_axis import TimeAxis
from tsubsample.accessors.containers.time_fields import with_times
from tsubsample.accessors.execution.jobs import Layout, Rows
from tsubsample.accessors.execution.windows import Windows, by_window
from tsubsample.accessors.methods.base import BOUNDS, Methods, Result, Table
from tsubsample.accessors.methods.dispatch import dispatch
from tsubsample.accessors.methods.hypotheses import SUMMARY
from tsubsample.data.batch import Sample
from tsubsample.inference import features
from tsubsample.inference.methods import (
    change_points,
    hypotheses,
    multiplicity,
    trend_bands,
)
from tsubsample.inference.methods.fits import each_fit
from tsubsample.inference.methods.screening import for_all_series, screen
from tsubsample.statistics import trends

TIMES = ("onset", "earliest", "latest")
_CHANGE = (*TIMES, "before", "after", "statistic", "pvalue", "nobs", "flags")
#: A band needs so many rows for each coefficient, and for the scale of the noise.
_ROWS_PER_TERM = 4


@dataclass(frozen=True, kw_only=True)
class _OverTime(options.Selection, options.Calibrating):
    """What the three methods share."""

    confidence_level: options.LevelOption = 0.95
    season_length: Annotated[
        int | CycleName | Sequence[CycleName] | None,
        Option(
            'A cycle by the calendar, "year", "week" or "day"; a list of them; or the '
            "rows in one cycle. It then counts neither as noise nor as change.",
            "int, str or list of str",
            parameters(options.Drawing)["season_length"].check,
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class _Windowed:
    window: Annotated[
        int | str | timedelta,
        Option(
            'The rows in a window, or a duration such as "90D" or "30YS". A duration '
            "holds the rows that lie within it, however many they are.",
            "int, str or timedelta",
            windows.checked_span,
        ),
    ]
    step: Annotated[
        int | str | timedelta,
        Option(
            "The rows or the duration from one window to the next.",
            "int, str or timedelta",
            windows.checked_span,
        ),
    ] = 1
    center: Annotated[
        bool, Option("Whether a window is labelled by its middle, or by its last time.")
    ] = False
    null: options.NullOption = 0.0


@dataclass(frozen=True)
class RollingArguments(options.Callables, _OverTime, options.Keywords, _Windowed):
    statistic: options.StatisticOption = "mean"


@dataclass(frozen=True)
class TrendBandArguments(_OverTime):
    degree: Annotated[
        int,
        Option(
            "That of the polynomial: 1 for a line, 2 for a parabola.",
            "int",
            partial(_checks.whole, low=0, high=_limits.MAX_DEGREE),
        ),
    ] = 1
    _: KW_ONLY
    simultaneous: Annotated[
        bool, Option("Whether the band holds the whole curve, or each point of it.")
    ] = True


@dataclass(frozen=True)
class ChangePointArguments(_OverTime):
    statistic: Annotated[
        change_points.Changing,
        Option('What may change. "trend" is the slope of a line that stays joined.'),
    ] = "mean"
    _: KW_ONLY
    trim: Annotated[
        float,
        Option(
            "The share of the observations at each end in which no change is sought.",
            "float",
            partial(_checks.between, low=1e-9, high=0.5),
        ),
    ] = 0.1
    adjust: Annotated[
        Literal["fdr", "holm"] | None,
        Option(
            'Correct for testing all of a variable\'s columns or cells. "fdr" limits '
            'the expected share of false discoveries, and "holm" the chance of any.'
        ),
    ] = None
    per: Annotated[
        str | timedelta | None, parameters(options.Keywords)["per"].option
    ] = None


def along_time(data: Container, labels: Any) -> Rows:
    return Rows(getattr(data, "dim", "time"), len(labels), labels)


def _in_order_of(result: Any, data: Container) -> Any:
    """An xarray result with time where the data have it."""
    if not isinstance(result, xr.Dataset):
        return result
    return result.transpose(*data.columns[0].dims, ...)


def _buckets(request: Request, found: windows.Stretches, asked: Any) -> list[Windows]:
    """The windows in sets that can be analysed as one batch; `asked` is the season."""
    whole, labels = request.sources[0].layout, request.data.axis.labels
    sets = windows.alike(found, whole.season if isinstance(asked, tuple) else None)
    if request.reads_labels:
        sets = iter(np.arange(len(found.starts))[:, None])

    def layout(first: int) -> Layout:
        own = labels[found.starts[first] : found.stops[first]]
        season = None if asked is None else season_of(TimeAxis(own), asked)
        kept = own if request.reads_labels else range(len(own))
        return replace(
            whole, order=None, times=None, clock=None, labels=kept, season=season
        )

    return [Windows(s, found.starts[s, None], layout(s[0])) for s in sets]


def _no_window(
    request: Request, needed: int, names: Sequence[str], sample: Sample
) -> Fields:
    """The result for series that are shorter than one window."""
    batch, usable = screen(sample, request.statistics, request.options, fewest=needed)
    width = sum(statistic.width for statistic in request.statistics)
    shape = width, min(sample.values.shape[1], 1)
    fields = for_all_series({}, usable, [batch], names, shape)
    fields["flags"][:] = Problem.TOO_SHORT.flag
    return fields


def windowed(data: Container, arguments: RollingArguments, labels: Any) -> Any:
    """The result of `rolling`, with these `labels` for the times, which come last."""
    request, axis = read([data], arguments, center="data"), data.axis
    window, step = (vars(arguments)[name] for name in ("window", "step"))
    found = windows.full_windows(axis, window, step, arguments.center)
    fields = SUMMARY + request.extra_fields
    if len(found.anchors):
        job = request.job_for_each(partial(hypotheses.summary, 1), fields)
        buckets = _buckets(request, found, arguments.season_length)
        job = by_window(job, buckets, along_time(data, labels[found.anchors]))
        sources = [replace(request.sources[0], name="some windows")]
        request = replace(request, sources=sources)
    else:
        light = replace(request, data=None, sources=[])  # type: ignore[arg-type]
        compute = partial(_no_window, light, windows.rows_needed(axis, window), fields)
        job = request.job(compute, fields, along_time(data, labels[-1:]))
    return request.run(job)


def banded(data: Container, arguments: TrendBandArguments, labels: Any) -> Any:
    """The result of `trend_band`, labelled as that of `windowed` is."""
    curve, degree = replace(trends.trend(), units="{}"), arguments.degree
    request = read([data], arguments, features.FITTED, statistic=curve)
    fields, rows = (*BOUNDS, "flags"), along_time(data, labels)
    own, fewest = request.options, _ROWS_PER_TERM * (degree + 2)
    band = partial(trend_bands.trend_band, degree, arguments.simultaneous, own)
    compute = partial(each_fit, band, curve, own, fewest, fields, rows.length)
    job = request.job(compute, fields, rows)
    job = replace(job, load=job.load + 4 * degree * rows.length)
    return request.run(job)


def located(data: Container, arguments: ChangePointArguments) -> Any:
    """The result of `change_point`, with times as positions in time order."""
    if arguments.per is not None and arguments.statistic != "trend":
        raise TypeError(
            f"per= is for the statistic 'trend', not {arguments.statistic!r}; "
            "leave it out."
        )
    request, trim = read([data], arguments, features.FITTED), arguments.trim
    own, fewest = request.options, change_points.fewest_rows(trim)
    test = partial(change_points.change_point, arguments.statistic, trim, own)
    compute = partial(each_fit, test, request.statistics[0], own, fewest, _CHANGE, 1)
    job = request.job(compute, _CHANGE)
    units = (
        dict.fromkeys(("before", "after"), job.units["estimate"]) if job.units else {}
    )
    result = request.run(replace(job, units=job.units | units))
    if arguments.adjust is None:
        return result
    adjusted = partial(multiplicity.adjusted, own, np.array([False]))
    return data.with_adjusted(result, adjusted, ())


def _rolling(data: Container, arguments: RollingArguments) -> Any:
    return _in_order_of(windowed(data, arguments, data.axis.labels), data)


def _trend_band(data: Container, arguments: TrendBandArguments) -> Any:
    return _in_order_of(banded(data, arguments, data.axis.labels), data)


def _change_point(data: Container, arguments: ChangePointArguments) -> Any:
    return with_times(located(data, arguments), TIMES, data.axis.labels)


class ChangeMethods(Methods[Result, Table]):
    @method(RollingArguments)
    def rolling(self, arguments: RollingArguments) -> Table:
        """``summary`` for each full window, such as running trends or a rolling beta.

        Each interval holds for its own window. Among many windows, some will miss.

        {parameters}

        Returns
        -------
        DataFrame or Dataset
            The fields of ``summary``, with a row for each window. If the data are
            shorter than one window, there is one row of NaN.

        {warns}

        {statistics}

        {example}
        >>> result = x.subsample.rolling(window=150, step=75)
        >>> result[["estimate", "lower", "upper"]].round(2)
             estimate  lower  upper
        149     10.06   9.87  10.25
        224      9.97   9.81  10.13
        299      9.87   9.69  10.04
        """
        return dispatch(_rolling, self._obj, arguments)

    @method(TrendBandArguments)
    def trend_band(self, arguments: TrendBandArguments) -> Table:
        """A least-squares polynomial in time, in a confidence band.

        The band is for the true curve, if that is such a polynomial, and not for single
        values. `calibration` may be "adaptive", "long-memory" or "pooled".

        {parameters}

        Returns
        -------
        DataFrame or Dataset
            ``estimate``, ``lower``, ``upper`` and ``flags`` at each time, observed or
            not. With `season_length`, the curve is that of the mean over a cycle.

        {warns}

        {example}
        >>> (x + x.index / 100).subsample.trend_band().iloc[::100].round(1)
             estimate  lower  upper  flags
        0        10.1    9.8   10.4      0
        100      11.0   10.8   11.2      0
        200      11.9   11.7   12.1      0
        """
        return dispatch(_trend_band, self._obj, arguments)

    @method(ChangePointArguments)
    def change_point(self, arguments: ChangePointArguments) -> Result:
        """Test for one change at an unknown time, and say when it came.

        `calibration` may be "adaptive", "long-memory" or "pooled".

        {parameters}

        Returns
        -------
        Series, DataFrame or Dataset
            ``onset``, the first time of the new regime, and its confidence limits
            ``earliest`` and ``latest``; the statistic ``before`` and ``after``, which
            the search biases apart; their t ratio, ``statistic``; ``pvalue``, ``nobs``
            and ``flags``; and with `adjust`, ``pvalue_adjusted``. Times have the type
            of the axis, except that xarray holds whole numbers as floats. netCDF has no
            missing cftime date, so save those fields with ``astype(str)``.

        {warns}

        {example}
        >>> result = (x + (x.index >= 200)).subsample.change_point()
        >>> result[["onset", "earliest", "latest"]].tolist()
        [203, 191, 212]
        """
        return dispatch(_change_point, self._obj, arguments)
