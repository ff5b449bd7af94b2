"""Intervals as a row each, as curves in bands or as maps; and their diagnostics."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks
from . import common
from .common import (
    Ax,
    Axes,
    Subject,
    as_frame,
    axes,
    band,
    curves,
    label_of,
    legend,
    level,
    plain,
)
from .maps import maps, plane

_MAX_ROWS, _MAX_MARKERS = 200, 40
#: The keywords of a map that suit a curve too.
_OF_AXES = {"xscale", "yscale", "xlim", "ylim", "xticks", "yticks"}


def refuse(keywords: Any) -> None:
    if keywords:
        raise TypeError(
            f"{min(keywords)}= is for maps, of two dimensions besides time."
        )


def intervals(result: Any, subject: Subject, ax: Ax, null: Any, **given: Any) -> Axes:
    """Curves if they are asked for; else maps, or a row each while there is room."""
    result = result.compute() if isinstance(result, xr.Dataset) else result
    asked = {k: v for k in ("along", "hue") if (v := given.pop(k, None)) is not None}
    if not asked and plane(result, subject):
        return maps(result, subject, ax, null, **given)
    null = null if _checks.is_number(null) else 0.0
    if asked or len(as_frame(result)) > _MAX_ROWS:
        refuse(given.keys() - _OF_AXES)
        return bands(result, subject, ax, null, **asked, **given)
    refuse(given)
    return forest(result, subject, ax, null)


def _places(labels: pd.Index) -> tuple[pd.Series, str | None]:
    """Each label's place along an axis, and its unit; "" if it is just a position."""
    scale: Any = pd.Index(labels.tolist(), tupleize_cols=False)
    if isinstance(scale, pd.TimedeltaIndex):
        unit: Any = "days" if scale.max() > pd.Timedelta(days=3) else "hours"
        return pd.Series(scale / pd.Timedelta(1, unit), labels), unit
    scale = scale.to_timestamp() if isinstance(scale, pd.PeriodIndex) else scale
    if scale.dtype.kind in "iufM":
        return pd.Series(scale, labels), None
    return pd.Series(range(len(labels)), common.in_calendar_order(labels)), ""


def _parts(frame: pd.DataFrame, dims: list[Any]) -> list[tuple[Any, pd.DataFrame]]:
    groups = frame.groupby(dims, sort=False, observed=True) if dims else [((), frame)]
    return [(dict(zip(dims, key, strict=True)), part) for key, part in groups]


def bands(result: Any, subject: Subject, ax: Ax, null: float, **settings: Any) -> Axes:
    """A curve in its band `along` one level, by default the longest, for each `hue`.

    Other levels get panels, or curves if there is no `hue`. The Axes get the rest.
    """
    along: Any = settings.pop("along", None)
    hue = settings.pop("hue", None)
    frame = as_frame(result)
    dims = ["columns" if name is None else name for name in frame.index.names]
    frame = frame.rename_axis(dims)
    labels = {dim: frame.index.unique(dim) for dim in dims}
    if hue is not None:
        dims.remove(_checks.choice("hue", hue, dims))
    if len(frame) < 2 or not dims:
        raise ValueError("A curve needs several intervals for each hue, to run along.")
    along = max(dims, key=lambda d: len(labels[d])) if along is None else along
    dims.remove(_checks.choice("along", along, dims))
    dims, statistic = [d for d in dims if len(labels[d]) > 1], result.attrs["statistic"]
    # Different statistics have different scales, so they get panels if they can.
    apart = ["component"] * (", " in statistic and ax is None)
    hues = [hue] if hue is not None else [d for d in dims if d not in apart]
    others = [dim for dim in dims if dim not in hues]
    parts = _parts(frame, others)
    common.check_panels(len(parts), others, ax)
    places, unit = _places(labels[along])
    name, units = common.meaning(result, along)
    style = {"marker": "o", "markersize": 3} if len(places) <= _MAX_MARKERS else {}
    scale = settings.pop("xscale", "log" if name == "return period" else "linear")
    settings |= {} if scale in ("log", "linear") else {"xscale": scale}
    title = settings.pop("title", f"{level(result)} confidence interval at each point")
    if name == "lag" and statistic == "corr":
        name = "rows by which x leads"
    own = common.panels(ax, len(parts), 3.6, 2)
    for panel, (place, part) in zip(own, parts, strict=True):
        common.check_curves(len(lines := _parts(part, hues)))
        for key, curve in lines:
            at = pd.Index(places.loc[curve.index.get_level_values(along)])
            label = common.caption(result, key) or None
            common.band(panel, curve.set_axis(at).sort_index(), label, **style)
        low, high = panel.get_ylim()
        if low < null < high:
            panel.axhline(null, color="0.6", linewidth=0.8, zorder=0)
        if unit == "":
            texts = [plain(label_of(key)) for key in places.index]
            common.label_places(panel.xaxis, texts, across=True)
        elif scale == "log":
            panel.set_xscale(scale)
            common.log_ticks(panel.xaxis)
        elif places.dtype.kind in "iu":
            panel.locator_params("x", integer=True)
        width = common.LETTERS if len(own) == 1 else 24
        label = subject.statistic_label(result, "estimate", width=width)
        own_name = place.get("component", statistic) if ", " in statistic else statistic
        panel.set_ylabel(label.replace(statistic, own_name))
        panel.set_xlabel(common.with_units(name, unit or units))
        panel.set_title(common.with_units(common.caption(result, place), None))
        panel.set(**settings)
    (own[0].set_title if len(own) == 1 else own[0].figure.suptitle)(title)
    return common.legend(own[0], subject)


def forest(result: Any, subject: Subject, ax: Ax, null: float) -> Axes:
    frame = as_frame(result)
    ax = axes(ax, 1.2 + 0.3 * len(frame))
    rows = np.arange(len(frame))
    ends = frame[["lower", "upper"]].to_numpy()
    ax.plot(frame["estimate"], rows, "o", color="C0")
    finite = np.isfinite(ends)
    ax.update_datalim(np.column_stack([ends[finite], np.nonzero(finite)[0]]))
    ax.autoscale_view()
    # An open side runs to the edge of the picture.
    left, right = ax.get_xlim()
    ax.hlines(rows, *np.clip(ends, left, right).T, color="C0")
    title = f"{level(result)} confidence interval{'s' * (len(frame) > 1)}"
    if "pvalue_adjusted" in frame:
        kept = ~common.significant(frame, result).to_numpy()
        hollow = frame["estimate"][kept], rows[kept]
        ax.plot(*hollow, "o", color="C0", mfc="white", zorder=3)
        title += "; hollow if not significant once adjusted"
    if left < null < right:
        ax.axvline(null, color="0.6", linewidth=0.8, zorder=0)
    ax.set_yticks(rows, [plain(label_of(key)) for key in frame.index])
    ax.set(xlim=(left, right), ylim=(len(frame) - 0.5, -0.5))
    ax.set_xlabel(subject.statistic_label(result, "estimate", width=60))
    names = [name for name in frame.index.names if name not in (None, "component")]
    ax.set_ylabel(plain(label_of(tuple(names))))
    ax.set_title(title)
    return ax


def _steps(result: Any, ax: Axes) -> None:
    for name, curve in curves(result):
        band(ax, curve.sort_index(), name, drawstyle="steps-post")
    ax.set(ylim=(-0.02, 1.02), title=f"{level(result)} uniform confidence band")


def cdf_band(result: Any, subject: Subject, null: Any, ax: Ax) -> Axes:
    ax = axes(ax)
    _steps(result, ax)
    if null is not None:
        x = np.linspace(*ax.get_xlim(), 400)
        cdf = getattr(null, "cdf", null)
        ax.plot(x, cdf(x), "--", color="0.3", label="null", scalex=False)
    ax.set(xlabel=subject.label, ylabel="cumulative probability")
    return legend(ax, subject)


def spectral_band(result: Any, subject: Subject, ax: Ax) -> Axes:
    ax = axes(ax)
    _steps(result, ax)
    ax.plot([0, 0.5], [0, 1], "--", color="0.3", label="white noise")
    of = f" of\n{subject.name}" if subject.name else ""
    ax.set_xlabel("frequency [cycles per observation]")
    ax.set_ylabel(common.with_units(f"cumulative share of variance{of}", None))
    return legend(ax, subject)


def distribution(result: Any, subject: Subject, ax: Ax) -> Axes:
    ax = axes(ax)
    for name, curve in curves(result):
        values = curve["value"][np.isfinite(curve["value"])]
        bins = int(np.clip(np.sqrt(len(values)), 10, 60))
        style: Any = {"histtype": "stepfilled", "alpha": 0.6}
        drawn: Any = ax.hist(values, bins, label=common.legend_entry(name), **style)
        color, label = drawn[2][0].get_facecolor()[:3], None if name else "estimate"
        ax.axvline(curve["estimate"].max(), color=color, linewidth=2, label=label)
    ax.set(xlabel=subject.statistic_label(result, "value"), ylabel="subsamples")
    ax.set_title(f"Subsample distribution ({result.attrs['method']})")
    return legend(ax, subject)


def sensitivity(result: Any, chosen: Any, subject: Subject, ax: Ax) -> Axes:
    """Draw the result of `sensitivity`, and the `chosen` size of each series.

    In a new figure each component gets a panel, and the first is returned.
    """
    parts, sizes = list(curves(result)), np.ravel(chosen)
    width = len(parts) // len(sizes)
    own = common.panels(ax, width, 3.6)
    for number, (name, curve) in enumerate(parts):
        panel, size = own[number % width], sizes[number // width]
        color, ends = band(panel, curve, name), curve[["lower", "upper"]]
        panel.plot(curve.index, ends, ".-", color=color, linewidth=0.7)
        panel.axvline(size, color=color, ls="--", label=f"chosen size, {size:.0f}")
    for panel in own:
        panel.set(xscale="log", ylabel=subject.statistic_label(result, "estimate"))
        common.log_ticks(panel.xaxis)
        legend(panel, subject)
    own[0].set_title(f"{level(result)} interval by block size")
    own[-1].set_xlabel("block size [observations]")
    return own[0]


def rate(result: Any, subject: Subject, ax: Ax) -> Axes:
    """Draw the points and the curve of a rate fit."""
    ax = axes(ax)
    for name, curve in curves(result):
        label = f"{name + ': ' if name else ''}rate {curve['rate'].iloc[0]:.2f}"
        entry = common.legend_entry(label)
        (line,) = ax.loglog(curve["size"], curve["fitted"], label=entry)
        ax.loglog(curve["size"], curve["spread"], "o", color=line.get_color())
    ax.set(xlabel="block size [observations]", title="Convergence rate")
    ax.set_ylabel(subject.statistic_label(result, "spread", "spread of the "))
    common.log_ticks(ax.xaxis)
    common.log_ticks(ax.yaxis)
    return legend(ax, subject)
