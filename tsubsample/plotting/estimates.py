"""Forest plots and maps of confidence intervals."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from tsubsample.plotting.common import Subject, as_frame, axes, label_of, level

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_ROWS, _MAX_DOTS = 200, 60


def intervals(result: Any, subject: Subject, ax: "Axes | None") -> "Axes":
    """Draw the result of `ci`."""
    if isinstance(result, xr.Dataset):
        result = result.compute()
        if result["estimate"].squeeze().ndim == 2 and "component" not in result.dims:
            return _map(result.squeeze(), subject, axes(ax, 4.2))
    frame = as_frame(result)
    if len(frame) > _MAX_ROWS:
        raise ValueError(
            f"A forest plot can show {_MAX_ROWS} intervals; got {len(frame)}. For a "
            "map, select two dimensions besides time, and a scalar statistic."
        )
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
    if left < 0 < right:
        ax.axvline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.set_yticks(rows, [label_of(key) for key in frame.index])
    ax.set(xlim=(left, right), ylim=(len(frame) - 0.5, -0.5))
    ax.set_xlabel(subject.statistic_label(result, "estimate"))
    names = [name for name in frame.index.names if name not in (None, "component")]
    ax.set_ylabel(label_of(tuple(names)))
    ax.set_title(f"{level(result)} confidence interval{'s' * (len(frame) > 1)}")
    return ax


def _map(result: xr.Dataset, subject: Subject, ax: "Axes") -> "Axes":
    y, x = result["estimate"].dims
    if str(y).lower() in ("x", "lon", "longitude"):
        y, x = x, y
    result = result.transpose(y, x)
    label = subject.statistic_label(result, "estimate")
    result["estimate"].plot.pcolormesh(ax=ax, x=x, y=y, cbar_kwargs={"label": label})

    # Dots on every cell of a fine grid would hide the colours.
    thinned = result.isel(
        {d: slice(None, None, -(-result.sizes[d] // _MAX_DOTS)) for d in (x, y)}
    )
    rows, columns = np.nonzero(
        ((thinned["lower"] > 0) | (thinned["upper"] < 0)).to_numpy()
    )
    ax.scatter(
        thinned[x].to_numpy()[columns],
        thinned[y].to_numpy()[rows],
        s=2,
        c="k",
        linewidths=0,
    )
    ax.set_title(f"Dots: the {level(result)} interval excludes zero")
    return ax
