import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from tests.support import (
    ar1,
    assert_same,
    blocks,
    ecdf_distance,
    grid,
    periodogram_cdf,
    quiet,
    seeds,
    slow_roots,
    spectral_distance,
    upper_quantile,
)

pytestmark = quiet
PLAIN = {"block_size": 14, "calibration": "none"}


@pytest.mark.parametrize("norm", ["euclidean", "max", "mahalanobis"])
def test_a_region_reaches_the_far_side_of_a_lopsided_interval(norm):
    skewed = np.exp(ar1() / 2)
    region = skewed.subsample.region("var", norm=norm, block_size=14).iloc[0]
    interval = skewed.subsample.summary("var", block_size=14)
    far = region["estimate"] + stats.t.isf(0.025, interval["df"]) * region["scale"]
    assert far == pytest.approx(interval["upper"])


@pytest.mark.parametrize("norm", ["euclidean", "max"])
@pytest.mark.parametrize("standardize", [True, False])
def test_a_region_follows_its_definition(norm, standardize):
    data, order = ar1(columns=3) * [1, 5, 0.2], np.inf if norm == "max" else 2
    errors = np.array([slow_roots(data[c], np.mean, 14) for c in data]) / np.sqrt(200)
    scale = errors.std(axis=1) if standardize else np.ones(3)
    norms = np.linalg.norm(errors / scale[:, None], order, axis=0)
    null = data.mean() + np.array([0.1, -0.3, 0.01])
    result = data.subsample.region(
        across="columns", norm=norm, standardize=standardize, null=null, **PLAIN
    )
    assert_allclose(result["scale"], scale)
    assert_allclose(result["upper"], data.mean() + upper_quantile(norms, 0.95) * scale)
    assert_allclose(
        result["pvalue"],
        np.mean(norms >= np.linalg.norm((data.mean() - null) / scale, order)),
    )
    as_table = data.subsample.region(
        lambda t: t.mean(),
        table=True,
        norm=norm,
        standardize=standardize,
        null=null,
        **PLAIN,
    )
    assert_same(as_table, result)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"norm": "max"},
        {"calibration": "fpc"},
        {"calibration": "double"},
        {"method": "circular", "n_resamples": 199, "rng": 0},
    ],
    ids=str,
)
@settings(max_examples=8)
@given(seeds, st.sampled_from([0.05, 0.2]))
def test_regions_and_their_pvalues_are_dual(options, seed, alpha):
    x = ar1(seed=seed)
    result = x.subsample.region(
        ["mean", "trend"], confidence_level=1 - alpha, **options
    )
    for stretch, rejected in ((1 - 1e-6, False), (1 + 1e-6, True)):
        null = result["estimate"] + stretch * result["radius"] * result["scale"] * [
            1,
            0,
        ]
        assert (
            x.subsample.region(["mean", "trend"], null=null, **options)["pvalue"].iloc[
                0
            ]
            <= alpha + 1e-12
        ) == rejected


def test_simultaneous_intervals_cover_jointly():
    data = grid(200, (400, 8))
    result = data.subsample.region(across="lon", norm="max")
    assert (
        0.91
        <= ((result["lower"] < 0) & (result["upper"] > 0)).all("lon").mean()
        <= 0.985
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"calibration": "double"},
        {"block_size": "min-volatility"},
        {"method": "mbb", "rng": 0, "n_resamples": 199},
    ],
)
def test_a_region_leaves_out_empty_series_and_uses_common_times(options):
    data = grid(150, (3, 4))
    data[:, 0, 0] = data[:, 2] = np.nan
    data[10:20, 0, 2] = np.nan
    result = data.subsample.region("median", across="lon", **options)
    expected = (
        data[:, 0, 1:]
        .to_pandas()
        .dropna()
        .subsample.region("median", across="columns", **options)
    )
    assert_same(result.isel(lat=0, lon=slice(1, None)), expected.T)
    assert_same(
        result.isel(lat=1),
        data[:, 1].subsample.region("median", across="lon", **options),
    )
    assert result["lower"].isnull().sum() == 5
    assert result["nobs"][0, 0] == 0


def test_regions_of_regression_coefficients_and_quantiles():
    x, y = ar1(seed=1), ar1()
    for statistic, keywords in (
        ("ols", {"x": x}),
        ("quantile", {"q": [0.25, 0.5, 0.75]}),
    ):
        joint, alone = (
            y.subsample.region(statistic, norm="max", **keywords),
            y.subsample.ci(statistic, **keywords),
        )
        assert_allclose(joint["estimate"], alone["estimate"])
        assert (
            (joint["upper"] - joint["lower"]) > (alone["upper"] - alone["lower"])
        ).all()


@settings(max_examples=15)
@given(seeds, st.sampled_from([0, 9]))
def test_the_cdf_band_follows_its_definition_under_ties_and_gaps(seed, decimals):
    x = ar1(80, seed=seed).round(decimals)
    x.iloc[[0, 30, 31]] = np.nan
    values = x.dropna().to_numpy()
    roots = np.array(
        [np.sqrt(14 / 77) * ecdf_distance(b, values) for b in blocks(values, 14)]
    )
    result = x.subsample.cdf_band(null=stats.norm(0, 1.1), **PLAIN)
    heights = (values[:, None] <= np.unique(values)).mean(axis=0)
    assert_allclose(result.index, np.unique(values))
    assert_allclose(
        result["lower"],
        np.maximum(heights - upper_quantile(roots, 0.95), 0),
        atol=1e-12,
    )
    assert_allclose(
        result["pvalue"],
        np.mean(roots >= stats.kstest(values, stats.norm(0, 1.1).cdf).statistic),
    )
    at = x.subsample.cdf_band(at=[values[3], -99], **PLAIN)
    assert_allclose(
        at[["estimate", "radius"]],
        [
            [np.mean(values <= values[3]), result["radius"].iloc[0]],
            [0, result["radius"].iloc[0]],
        ],
    )


def test_a_discrete_null_is_not_rejected_for_its_own_steps():
    counts = pd.Series(np.random.default_rng(0).poisson(2, 500))
    assert counts.subsample.cdf_band(null=stats.poisson(2))["pvalue"].iloc[0] > 0.1
    assert counts.subsample.cdf_band(null=stats.poisson(3))["pvalue"].iloc[0] < 0.01


@settings(max_examples=10)
@given(seeds, st.sampled_from([60, 61]), st.sampled_from([4, 9, 10, 59]))
def test_the_spectral_band_follows_its_definition(seed, n, size):
    x = ar1(n, seed=seed).to_numpy()
    result = pd.Series(x).subsample.spectral_band(block_size=size, calibration="none")
    roots = [np.sqrt(size / n) * spectral_distance(b, x) for b in blocks(x, size)]
    assert_allclose(result.index, np.arange(1, n // 2 + 1) / n)
    assert_allclose(result["estimate"], periodogram_cdf(x, result.index))
    assert_allclose(result["radius"], upper_quantile(roots, 0.95))


@pytest.mark.parametrize(
    "options", [{}, {"method": "mbb", "n_resamples": 199, "rng": 0}]
)
def test_gaps_do_not_whiten_the_spectrum(options):
    x = ar1(3000, 0.7).mask(np.random.default_rng(0).random(3000) < 0.3)
    result = x.subsample.spectral_band(**options)
    truth = 2 / np.pi * np.arctan(1.7 / 0.3 * np.tan(np.pi * result.index.to_numpy()))
    assert abs(result["estimate"] - truth).max() < result["radius"].iloc[0] < 0.09


@pytest.mark.parametrize("method", ["iid", "m-out-of-n", "mbb"])
def test_the_cdf_band_of_independent_data_is_near_kolmogorovs(method):
    size = 1 if method == "mbb" else 400
    radius = ar1(2000, 0).subsample.cdf_band(
        method=method, block_size=size, n_resamples=1999, rng=0
    )["radius"]
    assert_allclose(radius, stats.kstwo.ppf(0.95, 2000), rtol=0.06)


def test_a_region_takes_the_largest_size_and_never_sees_an_empty_series():
    data = (ar1(columns=2) + 9).assign(empty=np.nan)
    result = data.subsample.region(
        lambda b: math.log(b.mean()),
        across="columns",
        block_size={0: 5, 1: 25, "empty": 60},
    )
    assert list(result["block_size"][:2]) == [25, 25]


def test_under_gaps_each_lag_is_averaged_over_the_pairs_it_has():
    x = ar1(60).mask(np.isin(np.arange(60), [3, 4, 20, 41]))
    z, lags = (x - x.mean()).to_numpy(), np.arange(60)
    sums = [np.nanmean(z[k:] * z[: 60 - k]) * (60 - k) for k in lags]
    cosines = np.cos(2 * np.pi * np.outer(np.arange(1, 31), lags) / 60)
    total = np.cumsum(2 * cosines @ sums - sums[0])
    expected = np.maximum.accumulate(np.clip(total / total[-1], 0, 1))
    assert_allclose(x.subsample.spectral_band()["estimate"], expected)


def test_a_block_lost_beside_a_long_gap_is_no_cause_for_a_warning():
    x = ar1(300)
    x.iloc[101:140] = np.nan
    assert x.subsample.spectral_band(block_size=20)["radius"].notna().all()
