"""The type of each kind of call. pyright checks this file, and a test runs it."""

from typing import assert_type

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from tsubsample import subsample

values = np.random.default_rng(0).normal(size=120)
series = pd.Series(values)
other = pd.Series(values[::-1])
frame = pd.DataFrame({"a": series, "b": other})
array = xr.DataArray(values, dims="time")
x = subsample(series)


def calls() -> None:
    assert_type(x.ci(), "pd.Series[float]")
    assert_type(x.test("quantile", 0.5, q=0.4), "pd.Series[float]")
    assert_type(x.summary("corr", x=other, lag=1), "pd.Series[float]")
    assert_type(x.compare(other, paired=True), "pd.Series[float]")
    assert_type(subsample(values).ci(), "pd.Series[float]")
    assert_type(subsample([1.0, 2.0, 4.0] * 9).ci(), "pd.Series[float]")

    assert_type(x.ci(["mean", "std"]), pd.DataFrame)
    assert_type(x.ci(("mean", "std")), pd.DataFrame)
    assert_type(x.ci("quantile", q=[0.4, 0.6]), pd.DataFrame)
    assert_type(x.ci("autocorr", lag=range(1, 3)), pd.DataFrame)
    assert_type(x.ci("return_level", period=[5, 10]), pd.DataFrame)
    assert_type(x.summary("ols", x=other), pd.DataFrame)
    assert_type(x.test(by=values > 0), pd.DataFrame)
    assert_type(x.compare(other, ["mean", "std"], paired=True), pd.DataFrame)
    assert_type(x.cdf_band(), pd.DataFrame)
    assert_type(x.rolling(window=100), pd.DataFrame)
    assert_type(subsample(frame).ci(), pd.DataFrame)

    assert_type(subsample(array).ci(), xr.Dataset)
    assert_type(subsample(array).ci(["mean", "std"]), xr.Dataset)
    assert_type(subsample(xr.Dataset({"a": array})).trend_band(), xr.Dataset)
    assert_type(subsample(array).change_points(), xr.Dataset)
    assert_type(x.plot.ci(block_size=10), Axes)


def mistakes() -> None:
    x.ci("meen")  # type: ignore
    x.ci(method="mmb")  # type: ignore
    x.region(blocksize=3)  # type: ignore
    x.rolling()  # type: ignore
    x.plot.ci(calibration="long")  # type: ignore
