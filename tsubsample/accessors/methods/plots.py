"""The public methods for pictures."""

import warnings
from collections.abc import Callable, Hashable
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any, Literal, TypeVar

import numpy as np
import xarray as xr

from tsubsample import _checks, plotting
from tsubsample._problems import SubsampleWarning
from tsubsample._typing import Function
from tsubsample.inference.methods.change_points import Changing
from tsubsample.inference.options import Adjustment, Rule
from tsubsample.plotting import Ax, Axes, Subject
from ..arguments import docstrings
from ..arguments.declaration import bound, document, parameters
from ..arguments.model_options import RegressArguments
from ..arguments.options import SetOptions, Statistics
from ..arguments.statistics import unit_of_time
from ..containers.time_axis import TimeAxis, holds_dates
from ..containers.xarray_decoding import time_dimension, time_labels
from . import changes, intervals, pictures
from .comparisons import CompareArguments
from .dispatch import dispatch
from .pictures import AXES, drawn
from .rates import RateArguments, fit_rate
from .regions import CdfBandArguments
from .regressions import regressed

F = TypeVar("F", bound=Function)


def _label(name: str, text: str) -> str:
    return docstrings.entry(name, "label", None, text)


_ADJUST = parameters(intervals.SummaryArguments)["adjust"].help
_RULE = docstrings.entry("rule", "str", "auto", "The rule whose choice is marked.")
_COLOURS = docstrings.entry(
    "cmap, vmin, vmax, robust, levels, transform",
    "any",
    None,
    "For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy "
    "`ax` is taken to show longitudes and latitudes unless `transform` is given.",
)
_PANEL = _label("component", "The one to draw; by default all but an intercept.")
_COMPONENT = (
    "The component to draw. By default a forest plot has all, and maps have all but "
    "an intercept."
)
_CURVES = (
    "Draw a curve in its band along this dimension, level, `by` group or "
    '``"component"``, and one for each `hue`. Unnamed columns are ``"columns"``. '
    "``xscale``, ``ylim`` and the like set its axes."
)
_MAPS = _label("component", _COMPONENT), _label("along, hue", _CURVES), _COLOURS


def _map_keywords(options: dict[str, Any]) -> dict[str, Any]:
    """Take the keywords for xarray out of `options`."""
    colours = not isinstance(options.get("center", ""), str)
    names = options.keys() & (plotting.KEYWORDS | ({"center"} if colours else set()))
    return {name: options.pop(name) for name in names}


def _components(result: Any, component: Hashable) -> list[Hashable]:
    """The label of `component`, or else all but an intercept; none for a scalar."""
    if isinstance(result, xr.Dataset):
        labels = list(result.indexes.get("component", ()))
    else:
        vector = "component" in result.index.names
        labels = list(result.index.unique("component")) if vector else []
    if component is None:
        return [label for label in labels if label != "intercept"] or labels
    key = component if component in labels else str(component)  # All may be text.
    return [_checks.choice("component", key if key in labels else component, labels)]


def _with_component(result: Any, component: Hashable, is_map: bool) -> Any:
    labels = _components(result, component)
    if component is None:
        return result.sel(component=labels) if is_map and labels else result
    if isinstance(result, xr.Dataset):
        return result.sel(component=labels[0])
    return result[result.index.get_level_values("component") == labels[0]]


def _by_component(result: Any, component: Hashable) -> dict[Hashable, Any]:
    """The result of each component to draw; a scalar statistic's key is None."""
    labels = _components(result, component)
    if isinstance(result, xr.Dataset):
        return {k: result.sel(component=k) for k in labels} or {None: result}
    return {k: result.xs(k, level="component") for k in labels} or {None: result}


def _plot_of(declared: Any, *others: str) -> Callable[[F], F]:
    """Explain the options that a plot passes on to the method behind it."""

    def documented(plot: F) -> F:
        document(plot, declared, *others, AXES)
        return plot

    return documented


class PlotMethods:
    """``obj.subsample.plot``: draw a method's result, and return the Axes.

    Each takes the options of the method that it draws, and ``ax=``.
    Of several panels it returns the first. It needs matplotlib, the ``plot`` extra.
    """

    def __init__(self, accessor: Any, obj: Any) -> None:
        self._accessor, self._obj = accessor, obj

    def _subject(self, season: Any = None) -> Subject:
        plotting.require_matplotlib()
        if isinstance(self._obj, xr.Dataset):
            raise TypeError("Pick one variable, as in ds['tas'].subsample.plot.")
        subject = Subject.of(self._obj)
        name = f"{subject.name or 'value'} less its cycle"
        return subject if season is None else replace(subject, name=name)

    def _timed(self, subject: Subject, statistic: Any, options: Any) -> Subject:
        """The subject with any slope's unit of time, once the options are checked."""
        obj = self._obj
        if isinstance(obj, xr.DataArray):
            index = time_labels(obj, time_dimension(obj, options.get("dim")))
        else:
            index = obj.index
        if index is None or (options.get("by") is not None and not holds_dates(index)):
            return subject
        per = unit_of_time(statistic, TimeAxis(index), options.get("per"))
        return replace(subject, per=per)

    @_plot_of(intervals.CiArguments, _ADJUST, *_MAPS)
    def ci(
        self,
        statistic: Statistics = "mean",
        *,
        adjust: Adjustment | None = None,
        component: Hashable = None,
        along: Hashable = None,
        hue: Hashable = None,
        ax: Ax = None,
        **options: Any,
    ) -> Axes:
        """A forest plot or, for a 2-D grid, a map dotted where zero is excluded.

        With `adjust`, the dots follow the adjusted p-values instead. A correlation at
        several lags is drawn as a curve, and so are more than 200 intervals.

        >>> ax = x.subsample.plot.ci(["mean", "median"])
        """
        subject, keywords = self._subject(), _map_keywords(options)
        if adjust is None:
            result = self._accessor.ci(statistic, **options)
        else:
            result = self._accessor.summary(statistic, 0.0, adjust, **options)
        subject = self._timed(subject, statistic, options)
        lags = result.attrs["statistic"] == "corr" and np.ndim(options.get("lag", 0))
        is_map = along is None and hue is None and bool(plotting.plane(result, subject))
        if lags and along is None and component is None and not is_map:
            along = None if hue == "component" else "component"
        result = _with_component(result, component, is_map)
        keywords |= {"along": along, "hue": hue}
        return plotting.intervals(result, subject, ax, 0.0, **keywords)

    @_plot_of(CompareArguments, *_MAPS)
    def compare(
        self,
        other: Any,
        /,
        statistic: Statistics = "mean",
        *,
        component: Hashable = None,
        along: Hashable = None,
        hue: Hashable = None,
        ax: Ax = None,
        **options: Any,
    ) -> Axes:
        """A forest plot or map of a comparison, dotted where `null` is rejected.

        >>> ax = x[150:].subsample.plot.compare(x[:150], ["mean", "std"])
        """
        subject, keywords = self._subject(), _map_keywords(options)
        result = self._accessor.compare(other, statistic, **options)
        arguments = bound("compare", CompareArguments, other, statistic, **options)
        is_map = along is None and hue is None and bool(plotting.plane(result, subject))
        if arguments.contrast == "difference":
            subject = self._timed(subject, statistic, options)
            subject = replace(subject, prefix="difference in ")
        else:
            subject = replace(subject, prefix="ratio of the ")
            if is_map and not keywords.keys() & {"vmin", "vmax", "norm", "levels"}:
                keywords.setdefault("center", 1.0)
        result, null = _with_component(result, component, is_map), arguments.tested
        keywords |= {"along": along, "hue": hue}
        return plotting.intervals(result, subject, ax, null, **keywords)

    @_plot_of(RegressArguments, _COLOURS)
    def regress(self, formula: str, *, ax: Ax = None, **options: Any) -> Axes:
        """The intervals of a regression's terms; for a 2-D grid, a map of each.

        Horizons, lags and event times are drawn as a curve in its band. An intercept
        is drawn only if it is the `component`.

        >>> ax = x.to_frame("x").subsample.plot.regress(
        ...     "lead(x, h) ~ x", horizons=range(1, 7), simultaneous=True
        ... )
        """
        plotting.require_matplotlib()
        keywords = _map_keywords(options)
        arguments = bound("regress", RegressArguments, formula, **options)
        return drawn(*regressed(self._obj, arguments), arguments, ax, keywords)

    @_plot_of(changes.RollingArguments, _PANEL)
    def rolling(
        self,
        statistic: Statistics = "mean",
        *,
        window: int | str | timedelta,
        component: Hashable = None,
        ax: Ax = None,
        **options: Any,
    ) -> Axes:
        """The estimate in each window, with its interval.

        Without `ax`, each component has a panel of its own, and the first is returned.

        >>> ax = x.subsample.plot.rolling(window=150)
        """
        subject, declared = self._subject(), changes.RollingArguments
        arguments = bound("rolling", declared, statistic, window=window, **options)
        result = dispatch(pictures.windows, self._obj, arguments)
        null = arguments.null if _checks.is_number(arguments.null) else None
        subject = self._timed(subject, statistic, options)
        parts = _by_component(result, component)
        return plotting.rolling(parts, subject, null, arguments.center, ax)

    @_plot_of(changes.TrendBandArguments)
    def trend_band(self, degree: int = 1, *, ax: Ax = None, **options: Any) -> Axes:
        """The fitted curve in its band, over the data; or its slope.

        >>> ax = (x + x.index / 100).subsample.plot.trend_band()
        """
        subject = self._subject(options.get("season_length"))
        arguments = bound("trend_band", changes.TrendBandArguments, degree, **options)
        result, data = dispatch(pictures.band, self._obj, arguments)
        subject = self._timed(subject, "trend", options) if data is None else subject
        return plotting.trend_band(result, data, subject, arguments.simultaneous, ax)

    @_plot_of(changes.ChangePointArguments, _COLOURS)
    def change_point(
        self, statistic: Changing = "mean", *, ax: Ax = None, **options: Any
    ) -> Axes:
        """Both regimes over the data, with the limits for the onset shaded.

        A change that is not significant is dashed. For a 2-D grid, this maps the onset
        where the change is significant, and dots the cells that are flagged.

        >>> ax = (x + (x.index >= 200)).subsample.plot.change_point()
        """
        draw, declared = plotting.change_point, changes.ChangePointArguments
        return self._changes(draw, declared, statistic, ax=ax, **options)

    @_plot_of(changes.ChangePointsArguments, _COLOURS)
    def change_points(
        self,
        statistic: Literal["mean", "trend"] = "mean",
        *,
        ax: Ax = None,
        **options: Any,
    ) -> Axes:
        """The regimes over the data or, for a 2-D grid, a map of how many changes.

        >>> ax = (x + 3 * (x.index // 100 == 1)).subsample.plot.change_points()
        """
        draw, declared = plotting.change_points, changes.ChangePointsArguments
        return self._changes(draw, declared, statistic, ax=ax, **options)

    def _changes(self, draw: Any, declared: Any, statistic: str, **options: Any) -> Any:
        subject, keywords = self._subject(), _map_keywords(options)
        ax = options.pop("ax")
        arguments = bound(draw.__name__, declared, statistic, **options)
        result, data = dispatch(partial(pictures.change, subject), self._obj, arguments)
        if plotting.plane(result, subject):
            return plotting.onset_map(result, subject, ax, **keywords)
        plotting.refuse(keywords)
        subject = self._subject(arguments.season_length)
        return draw(result, data, subject, ax)

    @_plot_of(CdfBandArguments)
    def cdf_band(self, *, ax: Ax = None, **options: Any) -> Axes:
        """The distribution function in its band, with any `null`.

        >>> ax = x.subsample.plot.cdf_band()
        """
        subject, result = self._subject(), self._accessor.cdf_band(**options)
        return plotting.cdf_band(result, subject, options.get("null"), ax)

    @_plot_of(SetOptions)
    def spectral_band(self, *, ax: Ax = None, **options: Any) -> Axes:
        """The spectral distribution in its band, beside that of white noise.

        >>> ax = x.subsample.plot.spectral_band()
        """
        subject, result = self._subject(), self._accessor.spectral_band(**options)
        return plotting.spectral_band(result, subject, ax)

    @_plot_of(intervals.DistributionArguments)
    def distribution(
        self, statistic: Statistics = "mean", *, ax: Ax = None, **options: Any
    ) -> Axes:
        """A histogram of the statistic over the subsamples, with the estimate marked.

        >>> ax = x.subsample.plot.distribution(block_size=8)
        """
        subject, declared = self._subject(), intervals.DistributionArguments
        arguments = bound("distribution", declared, statistic, **options)
        values = partial(intervals.subsample_values, fields=("value", "estimate"))
        result = dispatch(values, self._obj, arguments)
        subject = self._timed(subject, statistic, options)
        return plotting.distribution(result, subject, ax)

    @_plot_of(intervals.SensitivityArguments, _RULE)
    def sensitivity(
        self,
        statistic: Statistics = "mean",
        *,
        rule: Rule = "auto",
        ax: Ax = None,
        **options: Any,
    ) -> Axes:
        """The interval against the block size, marking the size that `rule` picks.

        Without `ax`, each component has a panel of its own, and the first is returned.

        >>> ax = x.subsample.plot.sensitivity()
        """
        subject = self._subject()
        result = self._accessor.sensitivity(statistic, **options)
        options.pop("block_sizes", None)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SubsampleWarning)  # They were just given.
            chosen = self._accessor.block_size(statistic, rule=rule, **options)
        subject = self._timed(subject, statistic, options)
        return plotting.sensitivity(result, chosen, subject, ax)

    @_plot_of(RateArguments)
    def rate(
        self, statistic: Statistics = "mean", *, ax: Ax = None, **options: Any
    ) -> Axes:
        """The spread of the subsample values against their size, with the fit.

        >>> ax = noise.subsample.plot.rate()
        """
        subject = self._subject()
        arguments = bound("rate", RateArguments, statistic, **options)
        points = dispatch(partial(fit_rate, points=True), self._obj, arguments)
        return plotting.rate(points, subject, ax)
