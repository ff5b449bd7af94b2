"""The public methods for change over time."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, replace
from datetime import timedelta
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks, _limits
from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Function, Names
from tsubsample.data.batch import Sample
from tsubsample.inference import features
from tsubsample.inference.methods import change_points, multiplicity, several_changes
from tsubsample.inference.methods.intervals import summary
from tsubsample.inference.methods.screening import each_fit, for_all_series, screen
from tsubsample.inference.methods.trend_bands import trend_band
from tsubsample.inference.options import Options
from tsubsample.models.polynomials import polynomials, splines
from tsubsample.statistics import regression
from ..arguments import declaration, options
from ..arguments.declaration import method, option, parameters, required, switch
from ..arguments.request import Request, read
from ..arguments.sources import season_of
from ..containers import windows
from ..containers.base import Container
from ..containers.results import with_times
from ..containers.seasons import CycleName
from ..containers.time_axis import TimeAxis
from ..execution.grouping import Windows, by_window
from ..execution.jobs import Job, Layout, Rows
from .dispatch import BOUNDS, Methods, Result, Table, dispatch
from .intervals import SUMMARY

TIMES = ("onset", "earliest", "latest")
_CHANGE = (*TIMES, "before", "after", "statistic", "pvalue", "nobs", "flags")
_CHANGES = (*TIMES, "size", "lower", "upper", "flags")
#: A polynomial's band needs so many rows for each coefficient, and for the noise.
_ROWS_PER_TERM = 4
#: A spline with so many pieces in each period follows a wave to within 6%. Each needs
#: so many rows, to leave some that show the noise.
_PIECES_PER_PERIOD, _ROWS_PER_PIECE = 3, 3
#: For each pair of terms, the error holds a few numbers for each band of frequencies.
_HELD_PER_PAIR = 30
_SPAN = "int, str or timedelta", windows.checked_span
_TREND = 'What may change. "trend" is the slope of a line that stays joined.'
_Per = Annotated[str | timedelta | None, parameters(options.Keywords)["per"].option]


class _OverTime(options.Selection, options.Calibrating):
    """What these methods share."""

    confidence_level: options.LevelOption = 0.95
    season_length: int | CycleName | Sequence[CycleName] | None = option(
        'A cycle by the calendar, "year", "week" or "day"; a list of them; or the '
        "rows in one cycle. It then counts neither as noise nor as change.",
        "int, str or list of str",
        parameters(options.Drawing)["season_length"].check,
    )


class _Windowed(declaration.Arguments):
    window: int | str | timedelta = required(
        'The rows in a window, or a duration such as "90D" or "30YS". A duration '
        "holds the rows that lie within it, however many they are.",
        *_SPAN,
    )
    step: int | str | timedelta = option(
        "The rows or the duration from one window to the next.", *_SPAN, default=1
    )
    center: bool = switch(
        "Whether a window is labelled by its middle, or by its last time."
    )
    null: options.NullOption = 0.0
    detrend: Annotated[bool, parameters(options.Resampling)["detrend"].option] = False


class RollingArguments(
    options.Callables, _OverTime, options.Keywords, _Windowed, kw_only=False
):
    statistic: options.StatisticOption = "mean"


class TrendBandArguments(_OverTime, kw_only=False):
    degree: int = option(
        "That of the polynomial: 1 for a line, 2 for a parabola.",
        "int",
        partial(_checks.whole, low=0, high=_limits.MAX_DEGREE),
        default=1,
    )
    _: KW_ONLY
    simultaneous: bool = option(
        "Whether the band holds the whole curve, or each point of it.", default=True
    )
    smooth: int | str | timedelta | None = option(
        "Instead of a polynomial, a spline that follows waves longer than so many rows "
        'or a duration such as "30YS": at least 9 rows, and a twentieth of the record.',
        *_SPAN,
    )
    derivative: bool = switch("Whether to give the curve's slope.")
    per: _Per = None


class ChangePointArguments(_OverTime, kw_only=False):
    statistic: change_points.Changing = option(
        f'{_TREND} "ols" is all the coefficients of a regression.', default="mean"
    )
    _: KW_ONLY
    trim: float = option(
        "The share of the observations at each end in which no change is sought.",
        "float",
        partial(_checks.between, low=1e-9, high=0.5),
        default=0.1,
    )
    adjust: Literal["fdr", "holm"] | None = option(
        'Correct for testing all of a variable\'s columns or cells. "fdr" limits '
        'the expected share of false discoveries, and "holm" the chance of any.'
    )
    per: _Per = None
    x: Any = option(
        'The regressors of "ols", aligned with the data by label.',
        parameters(options.Keywords)["x"].kind,
    )


class ChangePointsArguments(_OverTime, kw_only=False):
    statistic: Literal["mean", "trend"] = option(_TREND, default="mean")
    _: KW_ONLY
    max_changes: int = option(
        "The most changes to report. Far more than that can pass for slow noise.",
        "int",
        partial(_checks.whole, low=1, high=_limits.MAX_CHANGES),
        default=5,
    )
    min_size: int | None = option(
        f"The fewest observations in a regime; by default {several_changes.MIN_SIZE}.",
        "int",
        partial(_checks.whole, low=2),
    )
    per: _Per = None


def along_time(data: Container, labels: Any) -> Rows:
    return Rows(getattr(data, "dim", "time"), len(labels), labels)


def _like_the_data(analyse: Function, data: Container, arguments: Any) -> Any:
    """The result with the data's labels for its times and, in xarray, their place."""
    result = analyse(data, arguments, data.axis.labels)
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
        return replace(whole.untimed(kept), season=season)

    return [Windows(s, found.starts[s, None], layout(s[0])) for s in sets]


def _no_window(request: Request, needed: int, names: Names, sample: Sample) -> Fields:
    """The result for series that are shorter than one window."""
    batch, usable = screen(sample, request.statistics, request.options, fewest=needed)
    width = sum(statistic.width for statistic in request.statistics)
    shape = width, min(sample.values.shape[1], 1)
    fields = for_all_series({}, usable, [batch], names, shape)
    return fields | {"flags": np.full_like(fields["flags"], Problem.TOO_SHORT.flag)}


def windowed(data: Container, arguments: RollingArguments, labels: Any) -> Any:
    """The result of `rolling`, with these `labels` for the times, which come last."""
    request, axis = read([data], arguments, center="data"), data.axis
    window, step = (vars(arguments)[name] for name in ("window", "step"))
    found = windows.full_windows(axis, window, step, arguments.center)
    fields = SUMMARY + request.extra_fields
    if len(found.anchors):
        job = request.job_for_each(partial(summary, 1), fields)
        buckets = _buckets(request, found, arguments.season_length)
        job = by_window(job, buckets, along_time(data, labels[found.anchors]))
        sources = [replace(request.sources[0], name="some windows")]
        request = replace(request, sources=sources)
    else:
        light = replace(request, data=None, sources=[])  # type: ignore[arg-type]
        compute = partial(_no_window, light, windows.rows_needed(axis, window), fields)
        job = request.job(compute, fields, along_time(data, labels[-1:]))
    return request.run(job)


def _pieces(axis: TimeAxis, smooth: Any) -> int:
    """How many the spline needs to follow waves of that length."""
    periods = windows.spans_in(axis, "smooth", smooth)
    # Too few rows for a piece leave no noise to measure.
    most = min(_limits.MAX_PIECES, max(len(axis) / _ROWS_PER_PIECE, 1))
    if _PIECES_PER_PERIOD * periods > most and len(axis) >= change_points.FEWEST_ROWS:
        rows = math.ceil(_PIECES_PER_PERIOD * len(axis) / most)
        raise ValueError(
            f"smooth must span at least {rows:,} of these {len(axis):,} rows. For "
            "faster variation, take part of the record, or use rolling()."
        )
    return max(math.ceil(_PIECES_PER_PERIOD * periods - 1e-9), 1)


def banded(data: Container, arguments: TrendBandArguments, labels: Any) -> Any:
    """The result of `trend_band`, labelled as that of `windowed` is."""
    terms, slope = arguments.degree, arguments.derivative
    if arguments.per is not None and not slope:
        raise TypeError("per= is the unit of a slope; pass derivative=True as well.")
    if arguments.smooth is not None and terms != 1:
        raise TypeError("smooth= replaces the polynomial; leave out degree.")
    if slope and not terms:
        raise ValueError("A constant has no slope; use a degree of 1 or more.")
    curve = regression.trend() if slope else replace(regression.trend(), units="{}")
    request = read([data], arguments, features.FITTED, statistic=curve)
    basis, fewest = partial(polynomials, terms), _ROWS_PER_TERM * (terms + 2)
    if arguments.smooth is not None:
        pieces = _pieces(data.axis, arguments.smooth)
        basis, terms = partial(splines, pieces), pieces + 2
        fewest = change_points.FEWEST_ROWS + 2 * terms
    fields, rows, own = (*BOUNDS, "flags"), along_time(data, labels), request.options
    band = partial(trend_band, basis, slope, arguments.simultaneous, own)
    job = request.planned(partial(each_fit, band, fewest), fields, rows)
    load = 4 * terms * rows.length + _HELD_PER_PAIR * terms**2
    return request.run(replace(job, load=job.load + load))


def _read_change(data: Container, arguments: Any) -> Request:
    for name, owner in (("per", "trend"), ("x", "ols")):
        if vars(arguments).get(name) is not None and arguments.statistic != owner:
            raise TypeError(
                f"{name}= is for the statistic {owner!r}, not {arguments.statistic!r}; "
                "leave it out."
            )
    return read([data], arguments, features.FITTED)


def _in_units(job: Job, *fields: str) -> Job:
    """The job with these `fields` in the units of the statistic."""
    units = dict.fromkeys(fields, job.units["estimate"]) if job.units else {}
    return replace(job, units=job.units | units)


def _adjusted(own: Options, width: int, pvalues: Floats) -> Floats:
    """A regression's `width` rows share one test."""
    once = multiplicity.adjusted(own, np.array([False]), pvalues.ravel()[::width])
    return once.repeat(width).reshape(pvalues.shape)


def located(data: Container, arguments: ChangePointArguments) -> Any:
    """The result of `change_point`, with times as positions in time order."""
    request = _read_change(data, arguments)
    name, trim = arguments.statistic, arguments.trim
    own, (statistic,) = request.options, request.statistics
    test, width = partial(change_points.change_point, name, trim, own), statistic.width
    held = 4 * (name == "ols") * (width + 2) ** 2 * len(data.axis)
    if name == "ols":
        _limits.check_values(held, "The search", "Use fewer regressors or rows.")
        test = partial(change_points.regression_break, width, trim, own)
    compute = partial(each_fit, test, change_points.fewest_rows(trim, width))
    job = _in_units(request.planned(compute, _CHANGE), "before", "after")
    result = request.run(replace(job, load=job.load + held))
    if arguments.adjust is None:
        return result
    return data.with_adjusted(result, partial(_adjusted, own, width), ())


def partitioned(data: Container, arguments: ChangePointsArguments) -> Any:
    """The result of `change_points`, padded, and with times as positions."""
    request, bends = _read_change(data, arguments), arguments.statistic == "trend"
    if len(data.axis) > _limits.MAX_SEARCHED_ROWS:
        raise ValueError(
            f"change_points takes up to {_limits.MAX_SEARCHED_ROWS:,} rows; got "
            f"{len(data.axis):,}. Average them first, as with resample()."
        )
    own, most, fields = request.options, arguments.max_changes, (*_CHANGES, "n_changes")
    shortest = arguments.min_size or several_changes.MIN_SIZE
    search = partial(several_changes.change_points, bends, most, shortest, own)
    fewest = max(2 * shortest, change_points.FEWEST_ROWS)
    rows, load = Rows("change", most, pd.RangeIndex(most)), most * len(data.axis)
    job = request.planned(partial(each_fit, search, fewest), fields, rows)
    return request.run(replace(_in_units(job, "size"), load=job.load + load))


def _change_points(data: Container, arguments: ChangePointsArguments) -> Any:
    result = with_times(partitioned(data, arguments), TIMES, data.axis.labels)
    if isinstance(result, xr.Dataset):
        return result.assign(n_changes=result["n_changes"].isel(change=0, drop=True))
    # A series that has no result keeps a row, lest it seem to have no change.
    rows = result.pop("n_changes").fillna(1).to_numpy()
    return result[result.index.get_level_values(-1) < rows]


def _change_point(data: Container, arguments: ChangePointArguments) -> Any:
    return with_times(located(data, arguments), TIMES, data.axis.labels)


class ChangeMethods(Methods[Result, Table]):
    @method(RollingArguments)
    def rolling(self, arguments: RollingArguments) -> Table:
        """``summary`` for each full window, such as running trends or a rolling beta.

        Each interval holds for its own window. Among many windows, some will miss.

        Returns
        -------
        DataFrame or Dataset
            The fields of ``summary``, with a row for each window. If the data are
            shorter than one window, there is one row of NaN.

        >>> result = x.subsample.rolling(window=150, step=75)
        >>> result[["estimate", "lower", "upper"]].round(2)
             estimate  lower  upper
        149     10.06   9.87  10.25
        224      9.97   9.81  10.13
        299      9.87   9.69  10.04
        """
        return dispatch(partial(_like_the_data, windowed), self._obj, arguments)

    @method(TrendBandArguments)
    def trend_band(self, arguments: TrendBandArguments) -> Table:
        """A least-squares polynomial or smooth curve in time, in a confidence band.

        The band is for the curve that would be fitted to the true mean, and not for
        single values. That is the true mean itself, if it is such a polynomial or
        varies more slowly than `smooth`.

        `calibration` may be "adaptive", "long-memory" or "pooled".

        Returns
        -------
        DataFrame or Dataset
            ``estimate``, ``lower``, ``upper`` and ``flags`` at each time, observed or
            not. With `season_length`, the curve is that of the mean over a cycle.
            A smooth curve is NaN far from any observation.

        >>> (x + x.index / 100).subsample.trend_band().iloc[::100].round(1)
             estimate  lower  upper  flags
        0        10.1    9.8   10.4      0
        100      11.0   10.8   11.2      0
        200      11.9   11.7   12.1      0
        """
        return dispatch(partial(_like_the_data, banded), self._obj, arguments)

    @method(ChangePointArguments)
    def change_point(self, arguments: ChangePointArguments) -> Result:
        """Test for one change at an unknown time, and say when it came.

        `calibration` may be "adaptive", "long-memory" or "pooled".

        Returns
        -------
        Series, DataFrame or Dataset
            ``onset``, the first time of the new regime, and its confidence limits
            ``earliest`` and ``latest``; the statistic ``before`` and ``after``, which
            the search biases apart; their t ratio, ``statistic``; ``pvalue``, ``nobs``
            and ``flags``; and with `adjust`, ``pvalue_adjusted``. For "ols" there is a
            row for each coefficient, and all share one F ratio. Times have the type
            of the axis, except that xarray holds whole numbers as floats. netCDF has no
            missing cftime date, so save those fields with ``astype(str)``.

        >>> result = (x + (x.index >= 200)).subsample.change_point()
        >>> result[["onset", "earliest", "latest"]].tolist()
        [203, 191, 212]
        """
        return dispatch(_change_point, self._obj, arguments)

    @method(ChangePointsArguments)
    def change_points(self, arguments: ChangePointsArguments) -> Table:
        """As many changes as the data support, with their times and sizes.

        It takes up to 50,000 rows.

        `calibration` may be "adaptive", "long-memory" or "pooled".

        Returns
        -------
        DataFrame or Dataset
            A row for each change, and none if there is none: ``onset``, ``earliest``
            and ``latest``, as for ``change_point``; the ``size`` of the step in the
            mean or the slope, with ``lower`` and ``upper``; and the series' ``flags``.
            A series that cannot be analysed has one row of NaN. In xarray, ``change``
            is padded to `max_changes`, and ``n_changes`` counts them.

        >>> raised = x + 3 * ((x.index >= 100) & (x.index < 200))
        >>> raised.subsample.change_points()["onset"].tolist()
        [100, 200]
        """
        return dispatch(_change_points, self._obj, arguments)
