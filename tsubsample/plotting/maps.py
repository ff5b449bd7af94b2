"""Maps and sections of estimates, dotted where they are significant."""

import math
from collections.abc import Hashable, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from tsubsample import _checks
from tsubsample.plotting.common import (
    Subject,
    label_of,
    level,
    panels,
    plain,
    significance,
    significant,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

#: The keywords that go to xarray's ``pcolormesh``.
KEYWORDS = frozenset(
    """
    cmap vmin vmax robust extend levels norm colors add_colorbar cbar_kwargs cbar_ax
    transform subplot_kws infer_intervals add_labels xincrease yincrease xscale yscale
    xlim ylim xticks yticks alpha rasterized shading edgecolors linewidth zorder
    """.split()  # noqa: SIM905
)
_SCALE = {"vmin", "vmax", "center", "robust", "levels", "norm"}
_MAX_DOTS, _MAX_PANELS, _MAX_TICKS = 60, 24, 20
#: The dots along a map's longer side share this many square points.
_DOT_AREA = 200
#: Tick labels with more letters than this, in all, would run into each other.
_LETTERS_ACROSS = 36
_SEASONS = ["DJF", "MAM", "JJA", "SON"]
_PRESSURE_UNITS = ("pa", "hpa", "kpa", "mb", "mbar", "millibar", "millibars", "dbar")


def plane(result: Any, subject: Subject) -> list[Hashable] | None:
    """The two dimensions of the data that a map of `result` would have, if any."""
    if not isinstance(result, xr.Dataset):
        return None
    estimate = next(iter(result.values()))
    dims = [d for d in estimate.dims if d in subject.dims and estimate.sizes[d] > 1]
    return dims if len(dims) == 2 else None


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
    return (
        bool(known) or coordinate.attrs.get("axis") == "X" or _is_longitude(coordinate)
    )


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


def _label_cells(axis: "Axis", labels: list[str], across: bool) -> None:
    shown = slice(None, None, -(-len(labels) // _MAX_TICKS))
    axis.set_ticks(range(len(labels))[shown], labels[shown])
    if across and sum(map(len, labels[shown])) > _LETTERS_ACROSS:
        axis.set_tick_params(labelrotation=90)


def _common_scale(estimate: xr.DataArray, null: Any) -> dict[str, Any]:
    """One colour scale for the maps of several groups."""
    values = estimate.where(np.isfinite(estimate))
    low, high = float(values.min()), float(values.max())
    if low < null < high:
        return {"center": null, "vmax": null + max(high - null, null - low)}
    return {"vmin": low, "vmax": high}


def draw_map(
    result: xr.Dataset,
    dims: list[Hashable],
    dotted: xr.DataArray,
    ax: "Axes",
    keywords: dict[str, Any],
) -> None:
    """Draw one field of estimates."""
    on_globe = hasattr(ax, "projection")
    x, y = _axis_names(result, dims, on_globe)
    if on_globe and "transform" not in keywords:
        import cartopy.crs

        keywords = keywords | {"transform": cartopy.crs.PlateCarree()}
    result, labels = _on_scales(result.assign(dotted=dotted), x, y, on_globe)
    if _points_down(result[y]):
        keywords = {"yincrease": False} | keywords
    # A ratio may be infinite, which no colour scale can hold.
    estimate = result["estimate"].where(np.isfinite(result["estimate"]))
    estimate.plot.pcolormesh(ax=ax, x=x, y=y, **keywords)
    for name, axis, letter in ((x, ax.xaxis, "x"), (y, ax.yaxis, "y")):
        if keywords.get("add_labels", True):
            axis.set_label_text(plain(axis.get_label_text()))
        if name in labels and f"{letter}ticks" not in keywords:
            _label_cells(axis, labels[name], across=name == x)
    # Dots on every cell of a fine grid would hide the colours.
    dotted = result["dotted"].isel(
        {d: slice(None, None, -(-result.sizes[d] // _MAX_DOTS)) for d in dims}
    )
    across, up = (
        dotted[name].broadcast_like(dotted).transpose(*dotted.dims).to_numpy()[dotted]
        for name in (x, y)
    )
    ax.scatter(
        across,
        up,
        s=np.clip(_DOT_AREA / max(dotted.shape), 4, 30),
        c="k",
        edgecolors="w",  # So that they show on dark colours too.
        linewidths=0.25,
        **{name: keywords[name] for name in keywords.keys() & {"transform"}},
    )


def maps(
    result: xr.Dataset,
    dims: list[Hashable],
    subject: Subject,
    ax: "Axes | None",
    null: Any,
    keywords: Mapping[str, Any],
) -> "Axes":
    """A panel for each component and group; returns the first."""
    result = result.assign_coords({d: result[d] for d in dims})
    if "pvalue_adjusted" in result or not _checks.is_number(null):
        dotted, rule = significant(result, result), significance(result)
    else:
        dotted = (result["lower"] > null) | (result["upper"] < null)
        rule = (
            f"the {level(result)} interval excludes {f'{null:g}' if null else 'zero'}"
        )
    result = result.assign(dotted=dotted)
    if set(result.indexes.get("season", ())) == set(_SEASONS):
        result = result.sel(season=_SEASONS)
    others = [d for d in dotted.dims if d not in dims]
    count = math.prod(result.sizes[d] for d in others)
    if count > (_MAX_PANELS if ax is None else 1):
        raise ValueError(
            f"This takes {count} maps, along {others}. Choose one with component= "
            f"or from the data, or leave out ax= for up to {_MAX_PANELS}."
        )
    options = dict(keywords)
    own = panels(ax, count, 4.2, 2, **options.pop("subplot_kws", {}))
    if count > 1 and "component" not in others and not options.keys() & _SCALE:
        options |= _common_scale(result["estimate"], null)
    if options.get("add_colorbar", True):
        label = subject.statistic_label(result, "estimate")
        if len(label) > (40 if count == 1 else 28):
            label = label.replace(" [", "\n[")
        options["cbar_kwargs"] = {"label": label, **options.get("cbar_kwargs", {})}
    for panel, place in zip(
        own, product(*(range(result.sizes[d]) for d in others)), strict=True
    ):
        part = result.isel(dict(zip(others, place, strict=True)))
        draw_map(part, dims, part["dotted"], panel, options)
        names = [
            str(part[d].to_numpy())
            for d in dict.fromkeys([*others, "component"])
            if d in part.coords
        ]
        title = plain(", ".join(names))
        panel.set_title(
            title if count > 1 else f"{title}{'. ' * bool(title)}Dots: {rule}"
        )
    if count > 1:
        own[0].figure.suptitle(f"Dots: {rule}")
    return own[0]
