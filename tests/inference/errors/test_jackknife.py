import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from benchmarks.processes import standard_ar
from tests.support import ar1, assert_same, coverage, quiet, warned

FAST = {"vectorized": True}


def test_for_a_mean_it_is_the_default_interval_of_the_group_means():
    x = ar1(640, 0.8)
    result = x.subsample.ci(np.mean, raw=True)
    groups = pd.Series(x.to_numpy().reshape(64, 10).mean(axis=1)).subsample.ci()
    assert result.attrs["calibration"] == "jackknife"
    assert_allclose(result[:4], groups[:4], rtol=0.02)
    assert (result["block_size"], result["nobs"]) == (10 * groups["block_size"], 640)
    assert_same(
        x.subsample.ci(np.mean, raw=True, block_size=result["block_size"]), result
    )


@pytest.mark.parametrize("n", [30, 250])
def test_a_total_is_n_times_the_mean_whatever_its_level(n):
    x = 1000 + ar1(n, 0)
    total, mean = (x.subsample.ci(f, raw=True) for f in (np.sum, np.mean))
    assert total["stderr"] == pytest.approx(n * mean["stderr"], rel=0.03)


def _autocorr(x, axis):
    x = x - x.mean(axis, keepdims=True)
    return (x[..., 1:] * x[..., :-1]).sum(axis) / (x * x).sum(axis)


@quiet
@pytest.mark.parametrize(
    ("function", "truth"), [(np.median, 0), (np.std, 1), (_autocorr, 0.5)]
)
def test_rough_smooth_and_lagged_statistics_cover(function, truth):
    result = standard_ar(0.5, 400, 500).subsample.ci(function, **FAST)
    error = np.quantile(abs(result["estimate"] - truth), 0.95)
    assert coverage(result, truth) > 0.92
    assert (result["upper"] - result["estimate"]).median() < 1.35 * error


@quiet
@pytest.mark.parametrize("n", [200, 20_000])
@pytest.mark.parametrize(
    "function",
    [
        np.mean,
        np.median,
        lambda x: np.diff(x).std(),
        lambda x: np.polyfit(np.arange(len(x)), x, 1)[0],
    ],
)
def test_the_calls_are_bounded(function, n):
    calls = []
    ar1(n).subsample.ci(lambda x: calls.append(1) or function(x), raw=True)
    assert len(calls) <= 200


def test_an_error_that_one_group_makes_alone_is_flagged():
    x = ar1(192)

    def astray_without_a_row(rows):
        return rows.mean() + 100 * (len(rows) > 150 and x.iloc[50] not in rows)

    assert (
        "few rows" in warned(lambda: x.subsample.ci(astray_without_a_row, raw=True))[1]
    )


@quiet
def test_a_named_statistic_keeps_its_own_doubts():
    x = np.exp(ar1(300))
    result = x.subsample.summary("kurt", calibration="jackknife")
    assert int(result["flags"]) & int(x.subsample.summary("kurt")["flags"])


@quiet
def test_a_median_among_ties_is_not_certain():
    x = pd.Series(np.random.default_rng(0).random(1000) < 0.49) + 0.0
    assert x.subsample.ci(np.median, raw=True)["stderr"] > 0.05


@pytest.mark.parametrize("years", [4, 20, 100])
def test_a_declared_cycle_adds_no_error(years):
    noise = ar1(12 * years, 0)
    cyclic = noise + 10 * np.sin(np.arange(len(noise)) * np.pi / 6)
    plain, result = (
        x.subsample.ci(np.mean, raw=True, season_length=12) for x in (noise, cyclic)
    )
    assert result["stderr"] == pytest.approx(plain["stderr"], rel=0.1)
    assert result["block_size"] % 12 == 0


@pytest.mark.parametrize(
    "function",
    [np.max, lambda x: (np.maximum.accumulate(x.cumsum()) - x.cumsum()).max()],
)
def test_extremes_get_a_warning_and_a_reference_ends_it(function):
    x = ar1(500, 0, seed=1)
    assert "reference=" in warned(lambda: x.subsample.ci(function, raw=True))[1]
    x.subsample.ci(function, raw=True, reference=ar1(3000, 0))


def test_a_fit_that_fails_says_where():
    x = ar1(100)

    def needs_a_row(rows):
        return rows.mean() + 0 * rows[x.index[50]]

    with pytest.raises(KeyError) as caught:
        x.subsample.ci(needs_a_row)
    assert "without the rows from 1984-03" in caught.value.__notes__[0]
    text = warned(
        lambda: x.subsample.ci(lambda r: r.mean() + 0 * r.get(x.index[50], np.nan))
    )[1]
    assert "on 1 subsamples" in text


@quiet
def test_it_serves_regions_replicates_and_long_memory():
    data = standard_ar(0.5, 200, 1200)
    region = data.subsample.region([np.sum, "std"], norm="max", **FAST)
    assert coverage(region.xs("sum", level=1)) > 0.94
    assert coverage(data.subsample.ci(np.sum, calibration="long-memory", **FAST)) > 0.97
    runs = xr.DataArray(
        data.to_numpy().reshape(200, 4, -1), dims=["time", "run", "cell"]
    )
    assert 0.93 < coverage(runs.subsample.ci(np.sum, replicates="run", **FAST)) < 0.995


@quiet
def test_the_effect_of_a_late_dummy_is_widened_instead_of_flagged():
    def effect(y, late):
        return y[late > 0].mean() - y[late == 0].mean() if late.any() else np.nan

    late = 1.0 * (np.arange(192) >= 174)
    result = ar1(192, 0, columns=150).subsample.summary(effect, x=late, raw=True)
    assert (result["flags"] > 0).mean() < 0.25
    assert coverage(result) >= 0.85  # In 400 such series it is 0.90.
