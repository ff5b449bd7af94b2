"""Axes, labels and the splitting of a result into curves."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd
import xarray as xr

from tsubsample import _checks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
else:
    Axes = "Axes"
#: Where to draw; None for a new figure.
Ax: TypeAlias = "Axes | None"

_MAX_CURVES, _MAX_PANELS, _MAX_TICKS = 20, 24, 20
#: So many letters fit up the side of a plot, or across it as tick labels.
LETTERS = 36
_SEASONS = ["DJF", "MAM", "JJA", "SON"]
#: What the components of a statistic count.
_COMPONENTS = {
    "corr": "lag",
    "autocorr": "lag",
    "quantile": "probability",
    "expected_shortfall": "probability",
    "return_level": "return period",
}


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise ImportError("Plots need matplotlib: pip install matplotlib.") from error


def axes(ax: Ax, height: float = 3.6) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=(6.4, height), layout="constrained")[1]


def panels(
    ax: Ax, count: int, height: float, columns: int = 1, **options: Any
) -> list[Axes]:
    """`count` Axes in a new figure, or the given one for all."""
    if ax is not None or (count == 1 and not options):
        return [axes(ax, height)] * count
    import matplotlib.pyplot as plt

    columns = min(columns, count)
    rows = -(-count // columns)
    shrink = 1.0 if count == 1 else 0.7
    size = 6.4 * max(columns * shrink, 1), height * rows * shrink
    figure = plt.figure(figsize=size, layout="constrained")
    return [figure.add_subplot(rows, columns, i + 1, **options) for i in range(count)]


def plain(text: str) -> str:
    """`text` as matplotlib must get it, lest two dollar signs make it mathematics."""
    from matplotlib import rcParams

    return text.replace("$", r"\$") if rcParams["text.parse_math"] else text


def legend_entry(text: str | None) -> str | None:
    """An artist's label. A legend leaves out any that starts with an underscore."""
    return text and " " * text.startswith("_") + plain(text)


def with_units(name: str, units: object, width: int = LETTERS) -> str:
    """A label, ready to draw, in lines that break at spaces and underscores."""
    lines = re.findall(rf"(?m).{{1,{width}}}(?:$|[ _])|.{{1,{width}}}", name) or [""]
    if units not in (None, "", "1"):
        fits = len(f"{lines[-1]} [{units}]") <= width
        lines[-1] += f" [{units}]" if fits else f"\n[{units}]"
    return plain("\n".join(line.rstrip() for line in lines))


@dataclass(frozen=True)
class Subject:
    """What the data are called."""

    name: str | None
    units: str | None
    #: The dimensions of an xarray object.
    dims: tuple[Hashable, ...] = ()
    #: The unit of time, if the statistic is a slope.
    per: str | None = None
    #: What stands before the statistic's name, such as "change in ".
    prefix: str = ""

    @classmethod
    def of(cls, obj: Any) -> "Subject":
        own = None if isinstance(obj, pd.DataFrame) else obj.name
        name, units = obj.attrs.get("long_name", own), obj.attrs.get("units")
        dims = obj.dims if isinstance(obj, xr.DataArray) else ()
        return cls(None if name is None else str(name), units, dims)

    @property
    def label(self) -> str:
        return with_units(self.name or "value", self.units)

    def statistic_label(
        self, result: Any, field: str, prefix: str = "", width: int = LETTERS
    ) -> str:
        """The statistic's name, with the units that the result gives `field`."""
        name = prefix + self.prefix + result.attrs["statistic"]
        name = name.replace("return_level", "return level")
        if self.name:
            fits = len(f"{name} of {self.name}") <= width
            name += (" of " if fits else " of\n") + self.name
        attrs = result[field].attrs if isinstance(result, xr.Dataset) else result.attrs
        per = self.per and f"per {self.per.strip('()')}"
        return with_units(name, attrs.get("units", per), width)


def level(result: Any) -> str:
    return f"{100 * result.attrs['confidence_level']:g}%"


def significant(fields: Any, result: Any) -> Any:
    """Where the p-value in `fields`, adjusted if any is, is within the level."""
    name = "pvalue_adjusted" if "pvalue_adjusted" in fields else "pvalue"
    return fields[name] <= 1 - result.attrs["confidence_level"]


def significance(result: Any) -> str:
    """That rule in words."""
    alpha = 1 - result.attrs["confidence_level"]
    return f"{'adjusted ' * ('pvalue_adjusted' in result)}p ≤ {alpha:.3g}"


def legend(ax: Axes, subject: Subject) -> Axes:
    if ax.get_legend_handles_labels()[0]:
        for text in ax.legend(frameon=False).get_texts():
            entry = text.get_text()
            if entry == subject.name:  # pandas drew the data, and left the name raw.
                text.set_text(plain(entry))
            elif entry.startswith(" _"):
                text.set_text(entry[1:])
    return ax


def band(ax: Axes, curve: pd.DataFrame, name: str | None, **style: Any) -> Any:
    """Draw the estimate between its bounds, and return its colour."""
    (line,) = ax.plot(curve.index, curve["estimate"], label=legend_entry(name), **style)
    color, ends = line.get_color(), (curve["lower"], curve["upper"])
    step: Any = "post" if "drawstyle" in style else None
    ax.fill_between(curve.index, *ends, step=step, color=color, alpha=0.25, linewidth=0)
    return color


def label_of(key: Any) -> str:
    return ", ".join(map(str, key)) if isinstance(key, tuple) else str(key)


def meaning(result: Any, dim: Hashable) -> tuple[str, str | None]:
    """The name and the units of a dimension or level of `result`."""
    if dim == "component":
        return _COMPONENTS.get(result.attrs["statistic"], "component"), None
    attrs = result[dim].attrs if isinstance(result, xr.Dataset) else {}
    return str(attrs.get("long_name", dim)), attrs.get("units")


def caption(result: Any, place: dict[Hashable, Any]) -> str:
    """Say which part of `result` lies at `place`. A number does not say what it is."""
    parts = []
    for dim, key in place.items():
        if _checks.is_number(key):
            name, units = meaning(result, dim)
            key = f"{name} = {key:.10g}" + f" {units}" * (units not in (None, "1"))
        parts.append(label_of(key).removesuffix(" 00:00:00"))
    return ", ".join(parts)


def in_calendar_order(labels: pd.Index) -> pd.Index:
    return pd.Index(_SEASONS) if set(labels) == set(_SEASONS) else labels


def label_places(axis: "Axis", labels: list[str], across: bool) -> None:
    """Write `labels` at 0, 1, 2 and so on, or as many of them as fit."""
    shown = slice(None, None, -(-len(labels) // _MAX_TICKS))
    axis.set_ticks(range(len(labels))[shown], labels[shown])
    if across and sum(map(len, labels[shown])) > LETTERS:
        axis.set_tick_params(labelrotation=90)


def log_ticks(axis: Any) -> None:
    from matplotlib import ticker

    low, high = axis.get_view_interval()
    spaced = ticker.LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,))
    axis.set_major_locator(ticker.MaxNLocator(5) if high < 8 * low else spaced)
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(ticker.NullFormatter())


def check_panels(count: int, dims: list[Hashable], ax: Ax) -> None:
    if count > (_MAX_PANELS if ax is None else 1):
        raise ValueError(
            f"This takes {count} panels, along {dims}. Choose one with component= "
            f"or from the data, or leave out ax= for up to {_MAX_PANELS}."
        )


def check_curves(count: int) -> None:
    if count > _MAX_CURVES:
        raise ValueError(
            f"One plot can show {_MAX_CURVES} series; got {count}. Select some first."
        )


def as_frame(result: Any) -> pd.DataFrame:
    """A result with a row per estimate, whatever its container."""
    if isinstance(result, xr.Dataset):
        dims = next(iter(result.values())).dims
        if dims:
            return result.reset_coords(drop=True).to_dataframe(dim_order=dims)
        result = pd.Series({name: float(value) for name, value in result.items()})
    return result.to_frame("").T if isinstance(result, pd.Series) else result


def curves(result: Any) -> Iterator[tuple[str | None, pd.DataFrame]]:
    """Each series and component of a result, with its name if there are several."""
    frame = as_frame(result)
    outer: list[Any] = list(range(frame.index.nlevels - 1))
    if not outer:
        yield None, frame
        return
    groups = frame.groupby(level=outer if len(outer) > 1 else 0, sort=False)
    check_curves(groups.ngroups)
    for key, curve in groups:
        yield label_of(key), curve.droplevel(outer)
