"""The ``.subsample`` accessor, and its registration."""

from typing import Any

import pandas as pd
import xarray as xr

from .containers.pandas_data import as_pandas
from .methods.changes import ChangeMethods
from .methods.comparisons import ComparisonMethods
from .methods.dispatch import Result, Table
from .methods.intervals import IntervalMethods
from .methods.plots import PlotMethods
from .methods.rates import RateMethods
from .methods.regions import RegionMethods
from .methods.regressions import RegressionMethods


class Subsample(
    IntervalMethods[Result, Table],
    ComparisonMethods[Result, Table],
    RegionMethods[Result, Table],
    RegressionMethods[Result, Table],
    ChangeMethods[Result, Table],
    RateMethods[Result, Table],
):
    """Intervals, tests, regions and bands for dependent data."""

    @property
    def plot(self) -> PlotMethods:
        """Pictures of the other methods' results."""
        return PlotMethods(self, self._obj)


pd.api.extensions.register_series_accessor("subsample")(Subsample)
pd.api.extensions.register_dataframe_accessor("subsample")(Subsample)
xr.register_dataarray_accessor("subsample")(Subsample)
xr.register_dataset_accessor("subsample")(Subsample)


def subsample(obj: Any) -> Subsample[Any, Any]:
    """Return the ``.subsample`` accessor of an object.

    Use it for type checkers, for a DataFrame with a column named ``subsample``, and
    for plain arrays, polars and pyarrow.

    Parameters
    ----------
    obj : Series, DataFrame, DataArray, Dataset, or 1-D array or list
        An array or list is treated as a Series, and a polars or pyarrow table or
        column as its ``to_pandas()``.

    Returns
    -------
    Subsample
        The same accessor as ``obj.subsample``.

    Examples
    --------
    >>> import numpy as np, tsubsample
    >>> values = np.random.default_rng(0).normal(size=300)
    >>> tsubsample.subsample(values).ci()[["lower", "upper"]].round(2)
    lower   -0.16
    upper    0.09
    dtype: float64
    """
    labelled = isinstance(obj, xr.DataArray | xr.Dataset)
    return Subsample(obj if labelled else as_pandas(obj, "obj"))
