"""Maps and sections of estimates, dotted where they are significant."""

import math
from collections.abc import Hashable
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from tsubsample import _checks
from . import common
from .common import LETTERS, Ax, Axes, Subject, label_of, level, plain

#: The keywords that go to xarray's ``pcolormesh``.
KEYWORDS = frozenset(
    """
    cmap vmin vmax robust extend levels norm colors add_colorbar cbar_kwargs cbar_ax
    transform subplot_kws infer_intervals add_labels xincrease yincrease xscale yscale
    xlim ylim xticks yticks alpha rasterized shading edgecolors linewidth zorder
    """.split()  # noqa: SIM905
)
_MAX_DOTS = 60
#: The dots along a map's longer side share this many square points.
_DOT_AREA = 200
_PRESSURE_UNITS = ("pa", "hpa", "kpa", "mb", "mbar", "millibar", "millibars", "dbar")


def plane(result: Any, subject: Subject) -> list[Hashable]:
    """The two dimensions of the data that a map of `result` would have, if any."""
    if not isinstance(result, xr.Dataset):
        return []
    estimate = next(iter(result.values()))
    dims = [d for d in estimate.dims if d in subject.dims and estimate.sizes[d] > 1]
    return dims if len(dims) == 2 else []


def _points_down(coordinate: xr.DataArray) -> bool:
    name, attrs = str(coordinate.name).lower(), coordinate.attrs
    is_pressure = str(attrs.get("units")).lower() in _PRESSURE_UNITS
    by_name = name in ("plev", "depth") or name.startswith(("pres", "isobaric"))
    return is_pressure or by_name or attrs.get("positive") == "down"


def _is_geographic(coordinate: xr.DataArray, name: str, towards: str) -> bool:
    """Whether it holds longitudes or latitudes, by name or by CF's attributes."""
    units = str(coordinate.attrs.get("units")).lower().replace("degrees", "degree")
    return (
        str(coordinate.name).lower().removeprefix("nav_") in (name, name[:3])
        or coordinate.attrs.get("standard_name") == name
        or units.replace("_", "") in (f"degree{towards}", f"degree{towards[0]}")
    )


def _is_longitude(coordinate: xr.DataArray) -> bool:
    return _is_geographic(coordinate, "longitude", "east")


def _points_east(coordinate: xr.DataArray) -> bool:
    names = str(coordinate.name).lower(), coordinate.attrs.get("standard_name")
    known = {"x", "rlon", "grid_longitude", "projection_x_coordinate"} & set(names)
    by_axis = coordinate.attrs.get("axis") == "X"
    return bool(known) or by_axis or _is_longitude(coordinate)


def _lon_and_lat(result: xr.Dataset) -> tuple[Hashable, Hashable] | None:
    """The coordinates that put each cell on the globe, two-dimensional ones first."""
    complete = [c for c in result.coords.values() if c.notnull().all()]
    for lon, lat in product(sorted(complete, key=lambda c: -c.ndim), repeat=2):
        spans = lon.ndim == lat.ndim and len({*lon.dims, *lat.dims}) == 2
        if spans and _is_longitude(lon) and _is_geographic(lat, "latitude", "north"):
            return lon.name, lat.name
    return None


def _axis_names(
    result: xr.Dataset, dims: list[Hashable], on_globe: bool
) -> tuple[Hashable, Hashable]:
    # A projection's own coordinates make a better flat map; cell numbers do not.
    projected = all(result[dim].dtype.kind == "f" for dim in dims)
    if (on_globe or not projected) and (geographic := _lon_and_lat(result)):
        return geographic
    y, x = dims
    vertical = _points_down(result[x]) or result[x].attrs.get("axis") == "Z"
    return (y, x) if vertical or _points_east(result[y]) else (x, y)


def _is_scale(coordinate: xr.DataArray) -> bool:
    """Whether a one-dimensional coordinate holds numbers or dates, in order."""
    if coordinate.dtype.kind not in "iufM":
        return False
    index = coordinate.to_index()
    return index.is_monotonic_increasing or index.is_monotonic_decreasing


def _unwrapped(longitudes: xr.DataArray) -> xr.DataArray:
    """Longitudes without the jump of 360 that would smear cells across a flat map."""
    values = longitudes.to_numpy()
    for axis in range(values.ndim):
        values = np.unwrap(values, period=360, axis=axis)
    return xr.DataArray(values, dims=longitudes.dims, attrs=longitudes.attrs)


def _on_scales(
    field: xr.Dataset, x: Hashable, y: Hashable, on_globe: bool
) -> tuple[xr.Dataset, dict[Hashable, list[str]]]:
    """The field with places for its cells, and any labels that they stand for."""
    if field[x].ndim == 2:
        return field if on_globe else field.assign_coords({x: _unwrapped(field[x])}), {}
    numeric = field[x].dtype.kind in "iuf"
    if numeric and _is_longitude(field[x]) and not _is_scale(field[x]):
        field = field.assign_coords({x: _unwrapped(field[x])})
    labels = {}
    for name in (x, y):
        if not _is_scale(old := field[name]):
            index = old.to_index()
            keys = index if index.nlevels > 1 else index.astype(str)
            labels[name] = [plain(label_of(key)) for key in keys]
            places = old.dims, np.arange(old.size), old.attrs
            along = [key for key, c in field.coords.items() if c.dims == old.dims]
            field = field.drop_vars(along).assign_coords({name: places})
    return field, labels


def _common_scale(result: xr.Dataset, null: Any, own: dict[str, Any]) -> Any:
    """The keywords of one colour scale for all maps; None if they cannot share one."""
    values = result["estimate"].where(np.isfinite(result["estimate"]))
    if ", " in result.attrs["statistic"]:  # A mean and a spread may be far apart.
        rest = [dim for dim in values.dims if dim != "component"]
        if values.min(rest).max() > values.max(rest).min():
            return None
    if "norm" in own or _checks.is_list(own.get("levels")):
        return own
    tail = 0.02 if own.get("robust") else 0.0  # As in xarray.
    low, high = values.quantile([tail, 1 - tail]).to_numpy()
    ends = own.keys() & {"vmin", "vmax"}
    center = own.get("center", null if low < null < high and len(ends) < 2 else False)
    scale: Any = {"vmin": low, "vmax": high}
    if center is not False:
        scale = {} if ends else {"vmax": center + max(high - center, center - low)}
    scale |= {"center": center} | own
    under, over = values < scale.get("vmin", low), values > scale.get("vmax", high)
    extend = ["neither", "min", "max", "both"][int(under.any() + 2 * over.any())]
    return {"extend": extend} | scale


def draw_map(result: xr.Dataset, dims: list[Hashable], ax: Axes, keywords: Any) -> None:
    """Draw one field of estimates, with dots where it is "dotted"."""
    on_globe = hasattr(ax, "projection")
    x, y = _axis_names(result, dims, on_globe)
    if on_globe and "transform" not in keywords:
        import cartopy.crs

        keywords = keywords | {"transform": cartopy.crs.PlateCarree()}
    result, labels = _on_scales(result, x, y, on_globe)
    if _points_down(result[y]):
        keywords = {"yincrease": False} | keywords
    # A ratio may be infinite, which no colour scale can hold.
    estimate = result["estimate"].where(np.isfinite(result["estimate"]))
    estimate.plot.pcolormesh(ax=ax, x=x, y=y, **keywords)
    for name, axis, letter in ((x, ax.xaxis, "x"), (y, ax.yaxis, "y")):
        if keywords.get("add_labels", True):
            axis.set_label_text(plain(axis.get_label_text()))
        if name in labels and f"{letter}ticks" not in keywords:
            common.label_places(axis, labels[name], across=name == x)
    # Dots on every cell of a fine grid would hide the colours.
    steps = {d: slice(None, None, -(-result.sizes[d] // _MAX_DOTS)) for d in dims}
    dotted = result["dotted"].isel(steps)
    places = (dotted[k].broadcast_like(dotted).transpose(*dotted.dims) for k in (x, y))
    across, up = (own.to_numpy()[dotted] for own in places)
    size = np.clip(_DOT_AREA / max(dotted.shape), 4, 30)
    frame = {name: keywords[name] for name in keywords.keys() & {"transform"}}
    # White edges make them show on dark colours too.
    ax.scatter(across, up, s=size, c="k", edgecolors="w", linewidths=0.25, **frame)


def maps(result: Any, subject: Subject, ax: Ax, null: Any, **options: Any) -> Axes:
    """A panel for each component and group; returns the first."""
    dims = plane(result, subject)
    result = result.assign_coords({d: result[d] for d in dims})
    if "pvalue_adjusted" in result or not _checks.is_number(null):
        dotted, rule = common.significant(result, result), common.significance(result)
    else:
        dotted = (result["lower"] > null) | (result["upper"] < null)
        value = f"{null:g}" if null else "zero"
        rule = f"the {level(result)} interval excludes {value}"
    result = result.assign(dotted=dotted)
    if "season" in result.indexes:
        seasons = common.in_calendar_order(result.indexes["season"])
        result = result.sel(season=seasons.to_numpy())
    others = [d for d in dotted.dims if d not in dims]
    count = math.prod(result.sizes[d] for d in others)
    common.check_panels(count, others, ax)
    own = common.panels(ax, count, 4.2, 2, **options.pop("subplot_kws", {}))
    centre = null if _checks.is_number(null) else 0.0
    alike = count > 1 and not result.attrs.get("own_scales")
    shared = _common_scale(result, centre, options) if alike else None
    width = LETTERS if count == 1 or (shared and count > 2) else 28
    bar: Any = {"label": subject.statistic_label(result, "estimate", width=width)}
    if shared and "cbar_ax" not in options:
        bar |= {"ax": own, "aspect": 20 * math.ceil(count / 2) ** 0.5}
    options, bar = shared or options, bar | options.get("cbar_kwargs", {})
    places = product(*(range(result.sizes[d]) for d in others))
    for panel, positions in zip(own, places, strict=True):
        part = result.isel(place := dict(zip(others, positions, strict=True)))
        has_bar = options.get("add_colorbar", True) and (not shared or panel is own[-1])
        colours = {"add_colorbar": has_bar, "cbar_kwargs": dict(bar) if has_bar else {}}
        draw_map(part, dims, panel, options | colours)
        keys = {d: result.get_index(d).tolist()[k] for d, k in place.items()}
        if "component" in part.coords:
            keys["component"] = part["component"].item()
        title = common.with_units(common.caption(result, keys), None)
        panel.set_title(title if count > 1 else f"{title}\nDots: {rule}".lstrip())
    if count > 1:
        own[0].figure.suptitle(f"Dots: {rule}")
    return own[0]
