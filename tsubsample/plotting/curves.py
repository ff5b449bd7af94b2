"""Pictures with one curve for each series: bands, histograms and diagnostics."""

from typing import TYPE_CHECKING, Any

import numpy as np

from . import common
from .common import Subject, axes, band, curves, legend, level

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _steps(result: Any, ax: "Axes") -> None:
    for name, curve in curves(result):
        band(ax, curve.sort_index(), name, drawstyle="steps-post")
    ax.set(ylim=(-0.02, 1.02), title=f"{level(result)} uniform confidence band")


def cdf_band(result: Any, subject: Subject, null: Any, ax: "Axes | None") -> "Axes":
    """Draw the result of `cdf_band`."""
    ax = axes(ax)
    _steps(result, ax)
    if null is not None:
        x = np.linspace(*ax.get_xlim(), 400)
        cdf = getattr(null, "cdf", null)
        ax.plot(x, cdf(x), "--", color="0.3", label="null", scalex=False)
    ax.set(xlabel=subject.label, ylabel="cumulative probability")
    return legend(ax, subject)


def spectral_band(result: Any, subject: Subject, ax: "Axes | None") -> "Axes":
    """Draw the result of `spectral_band`."""
    ax = axes(ax)
    _steps(result, ax)
    ax.plot([0, 0.5], [0, 1], "--", color="0.3", label="white noise")
    of = f" of\n{subject.name}" if subject.name else ""
    ax.set_xlabel("frequency [cycles per observation]")
    ax.set_ylabel(common.with_units(f"cumulative share of variance{of}", None))
    return legend(ax, subject)


def distribution(result: Any, subject: Subject, ax: "Axes | None") -> "Axes":
    """Draw the result of `distribution`."""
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


def sensitivity(
    result: Any, chosen: Any, subject: Subject, ax: "Axes | None"
) -> "Axes":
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


def rate(result: Any, subject: Subject, ax: "Axes | None") -> "Axes":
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
