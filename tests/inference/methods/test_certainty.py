"""Neither false certainty nor needless width, for the named statistics."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from arch.data import nasdaq
from numpy.testing import assert_allclose
from scipy import signal

from benchmarks import processes
from benchmarks.processes import simulate, standard_ar
from tests.support import ar1, assert_same, coverage, quiet, warned


@quiet
def test_outliers_leave_five_degrees_of_freedom():
    result = nasdaq.load()["Adj Close"].pct_change()[2500:].subsample.ci("std")
    t = (
        np.log(result["upper"] / result["estimate"])
        * result["estimate"]
        / result["stderr"]
    )
    assert t < 2.58


@quiet
@pytest.mark.parametrize("noise", [0, 0.005])
def test_smooth_data_are_as_persistent_as_their_memory(noise):
    rough = standard_ar(0.98, 8500, 100).to_numpy()
    smooth = pd.DataFrame(signal.lfilter([0.1], [1, -0.9], rough, axis=0)[500:])
    result = (smooth + noise * standard_ar(0, 8000, 100)).subsample.ci()
    assert result["n_eff"].median() == pytest.approx(8000 / 118, rel=0.45)


@quiet
@pytest.mark.parametrize(("n", "least"), [(30, 0.03), (100, 0.036)])
def test_a_short_correlation_has_its_size(n, least):
    x, y = (
        xr.DataArray(standard_ar(0, n, 20_000, k), dims=["time", "c"]) for k in "xy"
    )
    assert least < (y.subsample.test("corr", x=x)["pvalue"] < 0.05).mean() < 0.06


@quiet
def test_small_p_values_are_as_rare_as_they_say():
    data = standard_ar(0.4, 30, 40_000)
    assert (data.subsample.test("trend")["pvalue"] < 1e-3).mean() < 1.6e-3
    bound = data.iloc[:, :50].subsample.ci(confidence_level=0.9999)["lower"]
    assert_allclose(data.iloc[:, :50].subsample.test(null=bound)["pvalue"], 1e-4)


@quiet
def test_intercepts_are_a_family_of_their_own():
    field, x = ar1(50, 0, columns=40), ar1(50, seed=99)
    cold, warm = (
        f.subsample.test("ols", x=x, adjust="fdr").xs("x", level=1)
        for f in (field, field + 273)
    )
    assert_same(cold, warm)


@quiet
@pytest.mark.parametrize("method", ["mbb", "stationary"])
def test_a_bootstrapped_trend_covers_alone_and_in_a_list(method):
    options = {"method": method, "n_resamples": 299, "rng": 0}
    data = standard_ar(0.5, 60, 1000)
    assert coverage(data.subsample.ci("trend", **options)) > 0.92
    listed = data[0].subsample.ci(["mean", "trend"], **options)
    for name in listed.index:
        assert_same(
            listed.loc[name], data[0].subsample.ci(name, **options)[listed.columns]
        )


def test_a_random_walk_on_its_lag_is_told_of_the_bias():
    walk = ar1(250, 0).cumsum()
    assert "ar_root" in warned(lambda: walk.subsample.ci("ols", x=walk.shift()))[1]
    walk.diff().subsample.ci("ols", x=walk.diff().shift())
    unrelated = ar1(250, 0, seed=1)
    assert "bias" not in warned(lambda: unrelated.subsample.ci("ols", x=walk))[1]


def test_blocks_near_the_length_warn():
    assert "33 or less" in warned(lambda: ar1(100).subsample.ci(block_size=80))[1]
    ar1(100).subsample.ci(block_size=33)


def test_short_maps_warn_only_beyond_chance():
    standard_ar(0, 30, 500).subsample.ci()
    assert "effective" in warned(standard_ar(0.8, 30, 500).subsample.ci)[1]


def test_clustered_volatility_gets_advice_that_fits():
    returns = simulate(processes.garch(0.1, 0.885), 250, 200)
    text = warned(lambda: returns.subsample.ci("std"))[1]
    assert "long spells" in text
    assert "ifference" not in text
    returns.subsample.ci("std", calibration="long-memory")
    returns.subsample.ci()
