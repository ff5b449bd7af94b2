"""Draw a model's table: a row for each term, a curve over lags or horizons, or maps."""

import re
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import plotting
from tsubsample.accessors.methods.tables import Analysis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A term that is one of a sequence: a lag or a lead, or the dummy of a numbered level.
_STEP = re.compile(r"(lag|lead)\((.+), (-?\d+)\)")
_LEVEL = re.compile(r"(.*?)C\(([^,()]+).*?\)\[(?:T\.)?(-?\d+(?:\.\d+)?)\](.*)")
#: Fewer make no curve.
_FEWEST_STEPS = 3


def _sequence(labels: Sequence[Hashable]) -> tuple[str, str, dict[Hashable, float]]:
    """The longest run of terms: what is counted, what they measure, and each count."""
    runs: dict[tuple[str, str], dict[Hashable, float]] = {("", ""): {}}
    for label in labels:
        if found := _STEP.fullmatch(str(label)):
            sign = 1 if found[1] == "lag" else -1
            runs.setdefault(("lag", found[2]), {})[label] = sign * int(found[3])
        elif found := _LEVEL.fullmatch(str(label)):
            key = found[2], (found[1] + found[4]).strip(":")
            runs.setdefault(key, {})[label] = pd.to_numeric(found[3])
    key = max(runs, key=lambda own: len(runs[own]))
    return *key, runs[key]


def _with_base(frame: pd.DataFrame, places: Sequence[float]) -> pd.DataFrame:
    """An event study with 0 at the level that the others are measured from."""
    absent = np.setdiff1d(np.arange(min(places), max(places)), places)
    if frame.index.nlevels == len(absent) == 1:
        frame.loc[absent[0], ["estimate", "lower", "upper"]] = 0.0
    return frame


def drawn(
    result: Any,
    analysis: Analysis,
    asked: Any,
    ax: "Axes | None",
    keywords: dict[str, Any],
    dims: tuple[Hashable, ...] = (),
) -> "Axes":
    """`dims` are those of a Dataset, which maps may have."""
    is_set, attrs = isinstance(result, xr.Dataset), result.attrs
    subject = plotting.Subject(None, None, dims)
    index = (
        result.indexes["component"]
        if is_set
        else result.index.get_level_values("component")
    )
    labels = [k for k in index.unique() if k not in ("intercept", "Intercept", "const")]
    labels = (
        list(index.unique()) if asked.component is not None or not labels else labels
    )
    along = "horizon" if getattr(analysis.arguments, "horizons", None) else None
    counted, measured, places = _sequence(labels)
    is_map = plotting.plane(result, subject)
    if is_curve := len(places) >= _FEWEST_STEPS and not (along or is_map):
        labels = list(places)
    result = result.sel(component=labels) if is_set else result[index.isin(labels)]
    if is_curve:
        result = plotting.as_frame(result).rename(places, level="component")
        along, result = counted, result.rename_axis(index={"component": counted})
        result = (
            result if counted == "lag" else _with_base(result, list(places.values()))
        )
    elif len(labels) == 1:
        measured = str(labels[0])
    of = f" of {measured}" * bool(measured and (is_curve or len(labels) == 1))
    result = result.copy()
    result.attrs = attrs | {
        "statistic": f"effect{of} on {analysis.designs[0].name}".replace(", ", ",")
    }
    ax = plotting.intervals(
        result, subject, ax, 0.0, keywords, None if is_map else along
    )
    if asked.simultaneous and not is_map:
        for title in (ax.title, *ax.figure.texts):
            if " confidence" in (text := title.get_text()):
                what = "band" if along else "intervals"
                title.set_text(f"{text.split()[0]} simultaneous confidence {what}")
    return ax
