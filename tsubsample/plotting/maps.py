"""Maps and sections of estimates, dotted where they are significant."""

import math
from collections.abc import Hashable, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from tsubsample import _checks
from tsubsample.plotting.common import Subject, level, panels, significance, significant

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The keywords that go to xarray's ``pcolormesh``.
KEYWORDS = frozenset(
    """
    cmap vmin vmax robust extend levels norm colors add_colorbar cbar_kwargs cbar_ax
    transform subplot_kws infer_intervals add_labels xincrease yincrease xscale yscale
    xlim ylim xticks yticks alpha rasterized shading edgecolors linewidth zorder
    """.split()  # noqa: SIM905
)
_SCALE = {"vmin", "vmax", "center", "robust", "levels", "norm"}
_MAX_DOTS, _MAX_PANELS = 60, 24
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


def _geographic(result: xr.Dataset, name: str, towards: str) -> Hashable | None:
    """The two-dimensional longitudes or latitudes, by name or by CF's attributes."""
    for key, coordinate in result.coords.items():
        attrs = coordinate.attrs
        units = str(attrs.get("units")).lower().replace("degrees", "degree")
        known = (
            str(key).lower().removeprefix("nav_") in (name, name[:3])
            or attrs.get("standard_name") == name
            or units.replace("_", "") in (f"degree{towards}", f"degree{towards[0]}")
        )
        if known and coordinate.ndim == 2 and coordinate.notnull().all():
            return key
    return None


def _unwrapped(longitudes: xr.DataArray) -> xr.DataArray:
    """Longitudes without the jump of 360 that would smear cells across a flat map."""
    values = np.unwrap(longitudes.to_numpy(), period=360, axis=0)
    return longitudes.copy(data=np.unwrap(values, period=360, axis=1))


def _axis_names(
    result: xr.Dataset, dims: list[Hashable], on_globe: bool
) -> tuple[Hashable, Hashable]:
    lon = _geographic(result, "longitude", "east")
    lat = _geographic(result, "latitude", "north")
    # A projection's own coordinates make a better flat map; cell numbers do not.
    projected = all(result[dim].dtype.kind == "f" for dim in dims)
    if lon and lat and (on_globe or not projected):
        return lon, lat
    y, x = dims
    vertical = _points_down(result[x]) or result[x].attrs.get("axis") == "Z"
    return (y, x) if vertical or str(y).lower() in ("x", "lon", "longitude") else (x, y)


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
    if result[x].ndim == 2 and not on_globe:
        result = result.assign_coords({x: _unwrapped(result[x])})
        dotted = dotted.assign_coords({x: result[x]})
    if _points_down(result[y]):
        keywords = {"yincrease": False} | keywords
    # A ratio may be infinite, which no colour scale can hold.
    estimate = result["estimate"].where(np.isfinite(result["estimate"]))
    estimate.plot.pcolormesh(ax=ax, x=x, y=y, **keywords)
    # Dots on every cell of a fine grid would hide the colours.
    dotted = dotted.isel(
        {d: slice(None, None, -(-result.sizes[d] // _MAX_DOTS)) for d in dims}
    )
    across, up = (
        dotted[name].broadcast_like(dotted).transpose(*dotted.dims).to_numpy()[dotted]
        for name in (x, y)
    )
    ax.scatter(
        across,
        up,
        s=4,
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
        title = ", ".join(names)
        panel.set_title(
            title if count > 1 else f"{title}{'. ' * bool(title)}Dots: {rule}"
        )
    if count > 1:
        own[0].figure.suptitle(f"Dots: {rule}")
    return own[0]
