"""Confidence intervals as a row each, as a curve with a band, or as maps."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks
from . import common
from .common import Subject, as_frame, axes, label_of, level, plain
from .maps import maps, plane

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_ROWS, _MAX_MARKERS = 200, 40
#: The keywords of a map that suit a curve too.
_OF_AXES = {"xscale", "yscale", "xlim", "ylim", "xticks", "yticks"}


def refuse(keywords: Any) -> None:
    if keywords:
        raise TypeError(
            f"{min(keywords)}= is for maps, which need two dimensions besides time."
        )


def intervals(
    result: Any,
    subject: Subject,
    ax: "Axes | None",
    null: Any,
    keywords: Mapping[str, Any],
    along: Hashable = None,
    hue: Hashable = None,
) -> "Axes":
    """Curves if they are asked for; else maps, or a row each while there is room."""
    result = result.compute() if isinstance(result, xr.Dataset) else result
    asked = along is not None or hue is not None
    if not asked and (dims := plane(result, subject)):
        return maps(result, dims, subject, ax, null, keywords)
    null = null if _checks.is_number(null) else 0.0
    if asked or len(as_frame(result)) > _MAX_ROWS:
        refuse(keywords.keys() - _OF_AXES)
        return bands(result, subject, ax, null, along, hue, **keywords)
    refuse(keywords)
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


def bands(
    result: Any,
    subject: Subject,
    ax: "Axes | None",
    null: float,
    along: Any = None,
    hue: Hashable = None,
    **settings: Any,
) -> "Axes":
    """A curve in its band `along` one level, by default the longest, for each `hue`.

    Other levels get panels, or curves if there is no `hue`. `settings` go to each Axes.
    """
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


def forest(result: Any, subject: Subject, ax: "Axes | None", null: float) -> "Axes":
    """Draw each interval, and a line at `null`."""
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
