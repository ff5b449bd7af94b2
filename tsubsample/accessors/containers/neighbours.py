"""polars and pyarrow objects, recognised without importing either."""

from typing import Any

import pandas as pd


def _without_pyarrow(column: Any) -> pd.Series:
    """What `to_pandas` makes of a polars column."""
    series = pd.Series(column.to_numpy(), name=column.name)
    kind = type(column.dtype).__name__
    if kind == "Enum":
        return series.astype(pd.CategoricalDtype(list(column.dtype.categories), True))
    if kind == "Categorical":
        return series.astype(pd.CategoricalDtype(list(series.dropna().unique())))
    if zone := getattr(column.dtype, "time_zone", None):
        return series.dt.tz_localize("UTC").dt.tz_convert(zone)
    return series


def converted(obj: Any) -> Any:
    """A polars or pyarrow table or column as pandas; anything else as it is."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(obj).__mro__}
    if not (libraries & {"polars", "pyarrow"} and hasattr(obj, "to_pandas")):
        return obj
    try:
        return obj.to_pandas()
    except ImportError:  # polars converts through pyarrow, which it does not require.
        if not hasattr(obj, "columns"):
            return _without_pyarrow(obj)
        return pd.DataFrame({name: _without_pyarrow(obj[name]) for name in obj.columns})
