"""Rolling fits and change points, beside what a user would run instead."""

from functools import partial

import numpy as np
import pandas as pd
import ruptures
import statsmodels.api as sm
import xarray as xr

from benchmarks.speed.measuring import comparison, series
from tsubsample._settings import thread_count


def _rolling_regression(n=10_000, window=250, every=10):
    y, x = pd.Series(series(n)), pd.Series(series(n, seed=1))
    starts = range(n - window + 1)

    def loop(values, design):
        for start in starts[::every]:
            rows = slice(start, start + window)
            model = sm.OLS(values[rows], design[rows])
            model.fit(cov_type="HAC", cov_kwds={"maxlags": 5}).conf_int()

    labelled = y, sm.add_constant(x)
    for kind, data in (("pandas", labelled), ("numpy", map(np.asarray, labelled))):
        yield comparison(
            "`rolling` `ols`, n = 1e4, window 250",
            f"statsmodels' HAC fit on each {kind} slice",
            partial(y.subsample.rolling, "ols", x=x, window=window),
            partial(loop, *data),
            faster=30,
            times=len(starts) / len(starts[::every]),
        )


def _rolling_mean():
    x = pd.Series(series(10**5))
    yield comparison(
        "`rolling` mean, n = 1e5, window 250",
        "pandas' `rolling().sem()`",
        partial(x.subsample.rolling, window=250),
        lambda: x.rolling(250).sem(),
        at_most=40,
    )


def _grid():
    values = np.random.default_rng(0).standard_normal((480, 180, 360), np.float32)
    months = pd.date_range("1980", periods=480, freq="MS")
    grid = xr.DataArray(values, {"time": months}, ["time", "lat", "lon"])
    yield comparison(
        "`change_point`, a 480 x 180 x 360 grid",
        "`np.nanstd`",
        grid.subsample.change_point,
        partial(np.nanstd, values, axis=0),
        at_most=5,
    )
    yield comparison(
        "`change_points`, the same grid",
        "`change_point`",
        grid.subsample.change_points,
        grid.subsample.change_point,
        at_most=10,
    )


def _search(n=10_000):
    x = series(n) + 3 * (np.arange(n) * 3 // n == 1)
    for name, stop in (("5 changes", {"n_bkps": 5}), ("a penalty", {"pen": 100})):
        yield comparison(
            "`change_points`, n = 1e4",
            f"ruptures' `KernelCPD` with {name}",
            pd.Series(x).subsample.change_points,
            lambda stop=stop: ruptures.KernelCPD(min_size=5).fit_predict(x, **stop),
            faster=1,
        )


def speed_of_changes():
    for row in (*_rolling_regression(), *_rolling_mean(), *_grid(), *_search()):
        yield {"Threads": thread_count()} | row
