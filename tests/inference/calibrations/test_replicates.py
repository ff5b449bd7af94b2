import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from benchmarks import processes
from tests.support import ar1, assert_same, coverage, grid, quiet

RUNS = ar1(125, columns=4)
POOLED = {"replicates": "columns"}


def runs(process, count=4, n=250, series=1000):
    values = processes.simulate(process, n, count * series).to_numpy()
    return xr.DataArray(values.reshape(n, count, -1), dims=["time", "run", "series"])


def test_the_estimate_pools_the_runs_and_no_pair_spans_two():
    data = RUNS.mask(RUNS > 2)
    result = data.subsample.ci(["mean", "median", "autocorr", "trend"], **POOLED)
    values, years = data.melt()["value"], (data.index - data.index[0]).days / 365.25
    known = values.notna()
    expected = [
        values.mean(),
        values.median(),
        values.corr(data.shift().melt()["value"]),
        np.polyfit(np.tile(years, 4)[known], values[known], 1)[0],
    ]
    assert_allclose(result["estimate"], expected)
    assert (result["nobs"] == known.sum()).all()


@pytest.mark.parametrize("statistic", ["mean", "var", "trend"])
def test_the_order_of_the_runs_does_not_matter(statistic):
    options = POOLED | {"statistic": statistic, "season_length": 5}
    assert_same(
        RUNS[[2, 0, 3, 1]].subsample.ci(**options), RUNS.subsample.ci(**options)
    )


@quiet
@pytest.mark.parametrize("statistic", ["mean", "trend"])
@pytest.mark.parametrize(
    ("process", "least"), [("AR(1) 0.5", 0.94), ("AR(1) 0.99 plus AR(1) 0.5", 0.89)]
)
def test_it_covers(statistic, process, least):
    result = runs(process).subsample.ci(statistic, replicates="run")
    assert least < coverage(result) < 0.99


def test_many_runs_that_disagree_give_the_spread_of_their_means():
    chains = ar1(200, columns=40) + np.random.default_rng(0).normal(size=40)
    result = chains.subsample.ci(**POOLED)
    assert result["stderr"] == pytest.approx(chains.mean().sem(), rel=0.02)
    assert result["n_eff"] < 100


def test_one_run_is_the_plain_interval():
    alone = RUNS.assign(empty=np.nan)[[0, "empty"]].subsample.ci(**POOLED)
    assert_same(alone, RUNS[0].subsample.ci())


@quiet
def test_containers_and_chunks_agree():
    data = grid().assign_coords(label=("lon", list("abcd")))
    options = {"statistic": "corr", "x": ar1(120, seed=9)}
    result = data.subsample.ci(replicates="lon", **options)
    assert set(result.coords) == {"lat"}
    assert_same(
        result.isel(lat=1), data[:, 1].to_pandas().subsample.ci(**POOLED, **options)
    )
    assert_same(
        data.chunk(lon=1, lat=2).subsample.ci(replicates="lon", **options), result
    )


@quiet
def test_ensembles_of_any_size_are_compared():
    data = grid()
    for other in (data[:, :, :2], data[:, :, 0]):
        result = data.subsample.compare(other, paired=False, replicates="lon")
        assert (result["nobs_other"] == other[:, 0].size).all()
        with pytest.raises(ValueError, match="pairs the runs"):
            data.subsample.compare(other, paired=True, replicates="lon")
    paired = RUNS.subsample.compare(RUNS[[3, 2, 1, 0]] / 2, paired=True, **POOLED)
    assert_same(paired[:4], (RUNS / 2).subsample.ci(**POOLED)[:4])


def test_what_cannot_be_pooled_is_refused():
    with pytest.raises(ValueError, match="column for each run"):
        pd.Series(np.arange(30)).subsample.ci(**POOLED)
    with pytest.raises(ValueError, match=r"replicates=\. Use method=.blocks"):
        RUNS.subsample.ci(method="mbb", **POOLED)
