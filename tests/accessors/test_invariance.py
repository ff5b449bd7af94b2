"""What must not matter."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import tsubsample
from tests.support import ar1, assert_same, every_verb, grid, quiet, seeds
from tsubsample.accessors.execution import jobs

pytestmark = quiet
BOUNDS = ["estimate", "lower", "upper"]
OPTIONS = st.sampled_from(
    [
        {},
        {"calibration": "fpc"},
        {"method": "stationary", "n_resamples": 99, "rng": 0},
        {"block_size": "min-volatility"},
        {"block_size": "politis-white"},
        {"rate": "estimate"},
    ]
)
#: The power of the data's scale that each statistic carries.
POWERS = {
    "mean": 1,
    "median": 1,
    "trimmed_mean": 1,
    "std": 1,
    "trend": 1,
    "var": 2,
    "autocorr": 0,
    "sharpe": 0,
    "corr": 0,
    "ols": 1,
}


def interval(x, statistic, options):
    keywords = {"x": ar1(len(x), seed=77)} if statistic in ("corr", "ols") else {}
    return np.asarray(x.subsample.ci(statistic, **keywords, **options)[BOUNDS])


@pytest.mark.parametrize("statistic", POWERS)
@settings(max_examples=15)
@given(seeds, st.sampled_from([1e-100, 1e100]), OPTIONS)
def test_scale(statistic, seed, scale, options):
    x = ar1(100, seed=seed)
    assert_allclose(
        interval(x * scale, statistic, options) / scale ** POWERS[statistic],
        interval(x, statistic, options),
        rtol=1e-6,
    )


@pytest.mark.parametrize(
    "statistic",
    ["mean", "median", "trimmed_mean", "std", "trend", "var", "autocorr", "corr"],
)
@settings(max_examples=10)
@given(seeds, OPTIONS)
def test_shift(statistic, seed, options):
    x = (ar1(100, seed=seed) + 1e9) - 1e9
    shift = 1e9 if statistic in ("mean", "median", "trimmed_mean") else 0
    assert_allclose(
        interval(x + 1e9, statistic, options) - shift,
        interval(x, statistic, options),
        atol=2e-5,
        rtol=1e-4,
    )


@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_scale_in_the_other_verbs(scale):
    x, y = ar1(), ar1(seed=1)

    def summary(x, y, unit):
        return [
            x.subsample.region(["mean", "var"], null=[0, unit**2])["pvalue"].iloc[0],
            x.subsample.cdf_band()["radius"].iloc[0],
            x.subsample.spectral_band()["radius"].iloc[0],
            x.subsample.rate("var")["rate"],
            x.subsample.compare(y, "var", paired=False)["pvalue"],
            x.subsample.compare(y, "var", paired=True)["pvalue"],
            x.subsample.compare(y, "var", paired=False, method="iid", rng=0)["pvalue"],
            tsubsample.ksample_test([x, y], "var")["pvalue"],
        ]

    assert_allclose(summary(x * scale, y * scale, scale), summary(x, y, 1), rtol=1e-6)


@every_verb
@settings(max_examples=4)
@given(
    st.permutations(["time", "lat", "lon"]),
    st.integers(5, 60),
    st.integers(1, 3),
    seeds,
)
def test_dimension_order_row_order_and_chunks(verb, dims, time_chunk, lat_chunk, seed):
    data = grid(60, (3, 2))
    data[10:14, 1] = data[:, 0, 0] = np.nan
    other = (
        data.isel(time=np.random.default_rng(seed).permutation(60))
        .transpose(*dims)
        .copy()
    )
    expected = verb(data)
    for changed in (other, other.chunk(time=time_chunk, lat=lat_chunk)):
        xr.testing.assert_allclose(
            verb(changed).compute().transpose("lat", "lon", ...), expected, rtol=1e-10
        )


@every_verb
def test_the_other_columns_threads_and_tiles(verb, monkeypatch):
    frame = ar1(90, columns=5)
    frame.iloc[:30, 1] = frame.iloc[::7, 3] = np.nan
    expected = verb(frame)
    assert_same(expected.loc[3], verb(frame[3]))
    monkeypatch.setattr(jobs, "TILE_VALUES", 100)
    for threads in (1, 3):
        with tsubsample.set_options(threads=threads):
            assert_same(verb(frame), expected)


@pytest.mark.parametrize(
    "method", ["mbb", "circular", "stationary", "iid", "m-out-of-n"]
)
def test_a_seed_gives_one_answer_on_any_number_of_threads(method):
    x, results = ar1(2000), []
    for threads, rng in ((1, 5), (4, np.random.default_rng(5)), (1, 6)):
        with tsubsample.set_options(threads=threads):
            results.append(
                x.subsample.ci("median", method=method, n_resamples=2999, rng=rng)
            )
    assert results[0].equals(results[1])
    assert not results[0].equals(results[2])
