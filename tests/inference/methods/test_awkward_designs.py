"""Coverage where the estimate rests on few rows, or needs long blocks."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests.support import ar1, coverage, quiet

pytestmark = quiet
ROW = np.arange(250)


def noise(r, seed=0):
    return ar1(250, r, seed, columns=1000) * np.sqrt(1 - r * r)


def test_rare_events_that_never_coincide_are_not_certainly_unrelated():
    x, y = (xr.DataArray(noise(0, seed) > 1.645) for seed in (1, 2))
    assert coverage(y.subsample.ci("corr", x=x)) > 0.93
    assert coverage(y.subsample.ci("autocorr")) > 0.93


@pytest.mark.parametrize("r", [0, 0.5, 0.8])
@pytest.mark.parametrize("regressor", [ROW >= 225, ROW // 5 == 20, ROW])
def test_a_persistent_regressor_with_persistent_errors(r, regressor):
    data = noise(r)
    result = data.subsample.ci("ols", x=pd.Series(regressor, data.index, name="x"))
    assert coverage(result.xs("x", level="component")) > 0.91


def test_a_paired_regression_is_that_of_the_difference():
    first = ar1(250, 0)
    second = first + 0.1 * ar1(250, 0, seed=1)
    event = pd.Series(ROW == 100, first.index, name="event")
    paired = first.subsample.compare(second, "ols", x=event, paired=True)
    direct = (first - second).subsample.ci("ols", x=event)
    assert_allclose(paired["stderr"]["event"], direct["stderr"]["event"], rtol=0.02)


@pytest.mark.parametrize("r", [0, 0.8])
def test_a_trend_whose_early_record_is_noisier(r):
    data = noise(r).mul(np.where(ROW < 50, 3, 1), axis=0)
    assert coverage(data.subsample.ci("trend")) > 0.92


def test_automatic_blocks_reach_a_tail_quantile():
    result = noise(0, 1).subsample.compare(noise(0, 2), "quantile", q=0.95, paired=True)
    assert result["block_size"].min() >= 38
    assert coverage(result) > 0.93


def test_double_subsampling_keeps_a_ratio_off_tiny_blocks():
    result = (noise(0.5) + 0.5).subsample.ci("sharpe", calibration="double")
    assert coverage(result, 0.5) > 0.93
