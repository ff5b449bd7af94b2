"""Slopes allow for the leverage of blocks, and terms in time are trends."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.support import (
    HOLDERS,
    ar1,
    assert_calibrated,
    assert_same,
    coverage,
    quiet,
)
from tsubsample import Flag
from tsubsample.data.batch import Sample
from tsubsample.data.packing import pack
from tsubsample.statistics.coefficients import _curves

pytest.importorskip("formulaic")
pytestmark = quiet
SHOWN = ["estimate", "stderr", "lower", "upper", "pvalue", "df", "n_eff", "flags"]


def cells(n, r, seed=0, count=600):
    return HOLDERS["array"](ar1(n, r, seed, count)).drop_vars("time")


@pytest.mark.parametrize("calibration", ["auto", "long-memory"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("r", [0.5, 0.97])
def test_a_line_is_the_trend(r, gaps, weighted, calibration):
    y = ar1(90, r).reset_index(drop=True)
    y = y.mask(gaps & (y.index % 7 == 3) | gaps & (y.index // 9 == 4))
    t, options = pd.Series(np.arange(90.0), name="t"), {"calibration": calibration}
    if weighted:
        options["weights"] = np.random.default_rng(1).lognormal(0, 0.5, 90)
    trend = y.subsample.summary("trend", **options)[SHOWN]
    ols = y.subsample.summary("ols", x=t, **options)
    regressed = pd.DataFrame({"y": y, "t": t}).subsample.regress("y ~ t", **options)
    for result in (ols, regressed):
        assert_same(result.loc["t", SHOWN], trend, rtol=1e-6)


@pytest.mark.parametrize("formula", ["y ~ t + I(t**2)", "y ~ late"])
def test_other_terms_in_time_cover(formula):
    t = xr.DataArray(np.arange(50) - 24.5, dims="time")
    data = xr.Dataset({"y": cells(50, 0.6), "t": t, "late": 1.0 * (t > 15)})
    result = data.subsample.regress(formula).isel(component=-1)
    assert_calibrated(result)
    assert result["df"].max() < 50


def test_a_slope_whose_noise_grows_with_a_persistent_regressor_covers():
    x = xr.Dataset({f"x{k}": cells(128, 0.9, k) for k in range(4)})
    result = (abs(x["x0"]) * cells(128, 0.9, 9)).subsample.summary("ols", x=x)
    assert coverage(result.sel(component="x0")) > 0.9


@pytest.mark.parametrize("horizon", [1, 60])
def test_a_persistent_predictor_is_flagged_in_the_samples_that_mislead(horizon):
    x = cells(500, 0.99, count=200)
    returns = -0.95 * (x - 0.99 * x.shift(time=1)) + 0.3 * cells(500, 0, 1, 200)
    later = returns.rolling(time=horizon).sum().shift(time=-horizon)
    result = xr.Dataset({"y": later, "x": x}).subsample.regress("y ~ x")
    result = result.sel(component="x")
    rejected = result["pvalue"] < 0.05
    assert rejected.sum() > 5
    assert (result["flags"][rejected] & Flag.PERSISTENT > 0).mean() > 0.8


@pytest.mark.parametrize(("period", "curves"), [(12, 1), (16, 0)])
def test_a_line_is_no_trend_beside_a_regressor_with_few_effective_rows(period, curves):
    # A wave has n tan(pi / period)**2 effective rows: here 14, and 8.
    t = np.arange(200.0)[None]
    batch, _ = pack(Sample(t), True)
    assert _curves(batch, [t, np.sin(2 * np.pi * t / period)]).item() == curves


def test_rounding_in_the_mean_of_a_regressor_is_no_heavy_tail():
    y, x = ar1(120), ar1(120, seed=1)
    for offset in np.geomspace(1e-18, 1e-15, 25):
        result = y.subsample.summary("ols", x=x - x.mean() + offset)
        assert not result["flags"].any()
