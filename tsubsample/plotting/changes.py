"""Pictures of change over time. Results are labelled by times that can be drawn."""

from collections.abc import Hashable, Mapping
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from . import common
from .common import Ax, Axes, Subject, axes, curves, legend, legend_entry, level, plain
from .maps import draw_map, plane


def _period_of(ax: Axes) -> Any:
    """The frequency whose periods the axis counts, if pandas drew a regular series."""
    shared = ax.get_shared_x_axes().get_siblings(ax)
    return next((other.freq for other in shared if hasattr(other, "freq")), None)


def _unit_of_durations(ax: Axes) -> Any:
    """The unit that the axis counts, if durations were drawn along it."""
    for other in ax.get_shared_x_axes().get_siblings(ax):
        for line in other.lines:
            if (drawn := np.asarray(line.get_xdata()).dtype).kind == "m":
                return np.datetime_data(drawn)[0]
    return None


def _count_dates(dates: pd.DatetimeIndex, freq: Any) -> Any:
    if getattr(freq, "rule_code", freq) == "B":  # Such periods are deprecated.
        days = dates.to_numpy("datetime64[D]")
        counts = np.busday_count(np.datetime64(0, "D"), days)
        fractions = (dates.to_numpy() - days) / np.timedelta64(1, "D")
        return counts if pd.Index(counts).is_unique else counts + fractions
    periods: Any = dates.to_period(freq)
    if periods.is_unique:
        return periods.asi8
    # pandas puts a date at its period's start. Finer dates must not pile up there.
    starts, ends = periods.start_time, periods.end_time
    return periods.asi8 + periods.freq.n * (dates - starts) / (ends - starts)


def _convert_dates(dates: pd.DatetimeIndex, axis: Any) -> Any:
    """Local dates as the numbers of an axis that has its own converter and zone."""
    if isinstance(zone := axis.get_units(), tzinfo):
        summer = ~dates.duplicated()  # Of an hour that comes twice, the first.
        dates = dates.tz_localize(zone, summer, "shift_forward").tz_convert(None)
    return axis.convert_units(dates.to_numpy())


def _place_years(years: pd.Index, ax: Axes) -> Any:
    """Decimal years, between the places of their New Year's Days."""
    whole = np.arange(np.floor(years.min()), years.max() + 1).astype(int)
    starts = (whole - 1970).astype("datetime64[Y]").astype("datetime64[s]")
    return np.interp(years, whole, _placed(ax, pd.DatetimeIndex(starts)))


def _placed(ax: Axes, times: pd.Index) -> pd.Index:
    freq = _period_of(ax)
    if isinstance(times, pd.DatetimeIndex):
        if freq is not None:
            return pd.Index(_count_dates(times, freq), name=times.name)
        if ax.xaxis.have_units():
            return pd.Index(_convert_dates(times, ax.xaxis), name=times.name)
    elif times.name == "year" and (freq is not None or ax.xaxis.have_units()):
        return pd.Index(_place_years(times, ax), name=times.name)
    elif times.name == "days" and (unit := _unit_of_durations(ax)):
        return (times * (pd.Timedelta(days=1) / pd.Timedelta(1, unit))).rename("time")
    return times


def curves_in_time(ax: Axes, result: Any) -> list[tuple[str | None, pd.DataFrame]]:
    """The `curves` of a result, indexed by their places along the x axis."""
    # All are placed before any is drawn, which would give an empty axis its units.
    return [(name, c.set_axis(_placed(ax, c.index))) for name, c in curves(result)]


def label_time(ax: Axes, times: pd.Index, suffix: str = "") -> None:
    from matplotlib import dates

    ax.set_xlabel(plain(f"{times.name}{suffix}"))
    if isinstance(times, pd.DatetimeIndex):
        concise: Any = dates.ConciseDateFormatter
        ax.xaxis.set_major_formatter(concise(ax.xaxis.get_major_locator()))


def _data(ax: Axes, observed: pd.DataFrame, color: Any) -> None:
    """Faint, and behind the fit. A value between two gaps shows as a dot."""
    values = observed["value"]
    alone = values.shift(1).isna() & values.shift(-1).isna()
    style = {"color": color, "alpha": 0.45, "linewidth": 0.7, "markersize": 2}
    ax.plot(values.index, values, ".-", markevery=alone.tolist(), zorder=0.5, **style)


def rolling(
    parts: Mapping[Hashable, Any], subject: Subject, null: Any, center: bool, ax: Ax
) -> Axes:
    """Draw each component of the result of `rolling` in a panel; return the first."""
    own = common.panels(ax, len(parts), 3.6)
    for panel, (component, result) in zip(own, parts.items(), strict=True):
        # On one Axes, only the legend can tell the components apart.
        apart = len(parts) > 1 and ax is not None
        for name, curve in curves_in_time(panel, result):
            names = filter(None, [name, str(component) * apart])
            common.band(panel, curve, ", ".join(names) or None)
        low, high = panel.get_ylim()
        if null is not None and low < null < high:
            panel.axhline(null, color="0.6", linewidth=0.8, zorder=0)
        label = subject.statistic_label(result, "estimate")
        label += "" if component is None or apart else plain(f"\n{component}")
        panel.set_ylabel(label)
        place = "middle" if center else "end"
        label_time(panel, curve.index, f", {place} of the window")
        legend(panel, subject)
    own[0].set_title(f"{level(result)} confidence interval in each window")
    return own[0]


def trend_band(
    result: Any, data: Any, subject: Subject, simultaneous: bool, ax: Ax
) -> Axes:
    """Draw the result of `trend_band` over the `data`, or a slope without them."""
    ax = axes(ax)
    observed = {} if data is None else dict(curves_in_time(ax, data))
    for name, curve in curves_in_time(ax, result):
        color = common.band(ax, curve, name)
        if observed:
            _data(ax, observed[name], "0.2" if name is None else color)
    label = subject.label if observed else subject.statistic_label(result, "estimate")
    if not observed:
        ax.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    held = "the whole curve" if simultaneous else "each point of the curve"
    ax.set(ylabel=label, title=f"{level(result)} confidence band for {held}")
    label_time(ax, curve.index)
    return legend(ax, subject)


def _fitted(bends: bool, onsets: Any, sizes: Any, observed: pd.DataFrame) -> Any:
    """The levels, or the bent line, that go with these changes."""
    values, clock = observed["value"].to_numpy(), observed["clock"].to_numpy()
    later = np.arange(len(values))[:, None] >= onsets
    curve = (later * (clock[:, None] - clock[onsets] if bends else 1)) @ sizes
    seen = ~np.isnan(values)
    rest = np.polyfit(clock[seen], (values - curve)[seen], int(bends))
    return curve + np.polyval(rest, clock)


def change_points(result: Any, data: Any, subject: Subject, ax: Ax) -> Axes:
    """Draw the regimes over the `data`. The result's times are positions in them."""
    ax, statistic = axes(ax), result.attrs["statistic"]
    bends = statistic == "trend"
    pairs = zip(curves(result), curves_in_time(ax, data), strict=True)
    for (name, rows), (_, observed) in pairs:
        found, times = rows.dropna(subset="onset"), observed.index
        label = f"{name + ': ' if name else ''}{len(found)} found"
        label += ", flagged" * bool(rows["flags"].any())
        curve = observed["value"] * np.nan
        if rows["n_changes"].notna().all():
            onsets, sizes = found["onset"].to_numpy(int), found["size"].to_numpy()
            curve = _fitted(bends, onsets, sizes, observed)
        style = "default" if bends else "steps-post"
        (line,) = ax.plot(times, curve, label=legend_entry(label), drawstyle=style)
        _data(ax, observed, "0.2" if name is None else line.get_color())
        for limits in found[["earliest", "latest"]].to_numpy(int):
            ax.axvspan(*times[limits], color=line.get_color(), alpha=0.25, linewidth=0)
    title = f"Changes in the {statistic}, with {level(result)} limits for their onsets"
    ax.set(ylabel=subject.label, title=title)
    label_time(ax, times)
    return legend(ax, subject)


def _regimes(statistic: str, found: Any, observed: pd.DataFrame) -> list[Any]:
    """The curves of the two regimes: levels, a bent line, or a spread either side."""
    values, onset = observed["value"].to_numpy(), int(found["onset"])
    later = np.arange(len(values)) >= onset
    each = np.where(later, found["after"], found["before"])
    if statistic == "trend":
        clock = observed["clock"].to_numpy()
        line = each * (clock - clock[onset])
        return [line + np.nanmean(values - line)]
    if statistic == "std":
        means = np.where(later, np.nanmean(values[later]), np.nanmean(values[~later]))
        return [means - each, means + each]
    return [each]


def change_point(result: Any, data: Any, subject: Subject, ax: Ax) -> Axes:
    """Draw both regimes over the `data`. The result's times are positions in them."""
    ax, statistic = axes(ax), result.attrs["statistic"]
    table = common.as_frame(result)
    rows = zip(table.to_dict("records"), common.significant(table, result), strict=True)
    series, ols = curves_in_time(ax, data), statistic == "ols"
    if ols:  # Each coefficient is drawn, and not the data.
        terms = len(table) // len(series)
        labels = enumerate(map(common.label_of, table.index))
        series = [(label, series[k // terms][1]) for k, label in labels]
    for (found, sure), (name, observed) in zip(rows, series, strict=True):
        times, pvalue = observed.index, found.get("pvalue_adjusted", found["pvalue"])
        label = f"{name + ': ' if name else ''}p = {pvalue:.2g}"
        label += ", flagged" * bool(found["flags"])
        style: dict[str, Any] = {"linestyle": "-" if sure else "--"}
        style["drawstyle"] = "default" if statistic == "trend" else "steps-post"
        (line,) = ax.plot(times[:1], [np.nan], label=legend_entry(label), **style)
        color = line.get_color()
        if not ols:
            _data(ax, observed, "0.2" if name is None else color)
        if np.isnan(found["onset"]):
            continue
        for curve in _regimes(statistic, found, observed):
            ax.plot(times, curve, color=color, **style)
        if sure:
            limits = times[[int(found["earliest"]), int(found["latest"])]]
            ax.axvspan(*limits, color=color, alpha=0.25, linewidth=0)
    title = f"Change in the {'regression' if ols else statistic}"
    if common.significant(table, result).any():
        title += f", with {level(result)} limits for its onset"
    ax.set(ylabel="coefficient" if ols else subject.label, title=title)
    label_time(ax, times)
    return legend(ax, subject)


def onset_map(result: xr.Dataset, subject: Subject, ax: Ax, **keywords: Any) -> Axes:
    """Colour cells by their onset, or their number of changes; dot flagged ones."""
    dims = plane(result, subject)
    result = result.isel(change=0, component=0, missing_dims="ignore")
    result = result.squeeze().assign_coords({d: result[d] for d in dims})
    options = {"center": False, **keywords}
    (ax,) = common.panels(ax, 1, 4.2, **options.pop("subplot_kws", {}))
    if "n_changes" in result:
        field, what, title = result["n_changes"], "number of changes", "Changes"
        sure, options = field.notnull(), {"vmin": 0} | options
    else:
        field, what = result["onset"], "onset of a change"
        sure = common.significant(result, result)
        title = f"Onset where {common.significance(result)}"
    if not sure.any() and not options.keys() & {"vmin", "vmax", "norm", "levels"}:
        options |= {"vmin": float(field.min()), "vmax": float(field.max())}
    if options.get("add_colorbar", True):
        of = f" of {subject.name}" if subject.name else ""
        label = plain(f"{what} in the\n{result.attrs['statistic']}{of}")
        options["cbar_kwargs"] = {"label": label, **options.get("cbar_kwargs", {})}
    shown = {"estimate": field.where(sure), "dotted": sure & (result["flags"] > 0)}
    draw_map(result.assign(shown), dims, ax, options)
    ax.set_title(f"{title}. Dots: flagged")
    return ax
