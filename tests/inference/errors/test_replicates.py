import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

from benchmarks import processes
from tests.formulas import (
    Error,
    bias_factor,
    block_degrees,
    block_variance,
    effective_size,
    matching_t,
    persistence,
)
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
    design = np.c_[np.tile(years, 4), np.repeat(np.eye(4), len(data), axis=0)]
    expected = [
        values.mean(),
        values.median(),
        values.corr(data.shift().melt()["value"]),
        np.linalg.lstsq(design[known], values[known], rcond=None)[0][0],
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


def within_runs(runs, size):
    """The adaptive error of the pooled mean, from blocks that stay in their runs."""
    counts = np.array([len(run) for run in runs])
    n, length = counts.sum(), counts @ counts // counts.sum()

    def pooled(values):
        return np.average(values, weights=counts)

    r = pooled([persistence(len(x), x.subsample.ci()["n_eff"]) for x in runs])
    long_run = pooled([block_variance(x, size) for x in runs])
    long_run /= bias_factor(r, size, length)
    f = max(long_run / pooled([x.var(ddof=0) for x in runs]), 1)
    excess = max(pooled([stats.kurtosis(x) for x in runs]), 0)
    noise = 1 / (block_degrees(length, size) * n / length) + excess / (4 * n) * (
        f + 1 / f
    )
    return Error(np.sqrt(long_run / n), 1 / noise), effective_size(n, r)


def revised(within, between):
    """The log variance is the one within runs, or any above it with a flat prior."""
    ratio = (between.spread / within.spread) ** 2
    logs = np.linspace(-3, 3, 2001)
    same = stats.loggamma.pdf(-logs, within.degrees / 2, -np.log(within.degrees / 2))

    def likelihood(logs):
        half = between.degrees / 2
        return stats.loggamma.pdf(np.log(ratio) - logs, half, -np.log(half))

    same *= likelihood(logs) * (logs[1] - logs[0])
    # The library stands eight equally likely values in for the larger variances.
    larger = stats.invgamma(between.degrees / 2, scale=ratio * between.degrees / 2)
    nodes = np.log(larger.isf(larger.sf(1) * (np.arange(8) + 0.5) / 8))
    logs, weights = np.r_[logs, nodes], np.r_[same, [0.2 * larger.sf(1) / 8] * 8]
    mean = np.average(logs, weights=weights)
    return matching_t(mean, np.average((logs - mean) ** 2, weights=weights))


@quiet
@pytest.mark.parametrize("lengths", [[125] * 4, [125, 75, 100, 100]])
@pytest.mark.parametrize("apart", [0, 0.15, 1])
def test_the_error_within_runs_is_revised_by_that_between_them(apart, lengths):
    runs = [RUNS[k][:n] + apart * k for k, n in enumerate(lengths)]
    shares, means = np.divide(lengths, sum(lengths)), [x.mean() for x in runs]
    variance = np.sum((shares * (means - shares @ means)) ** 2) / (1 - shares @ shares)
    between = Error(np.sqrt(variance), 1 / (shares @ shares) - 1)
    within, n_eff = within_runs(runs, 10)
    factor = revised(within, between)
    error = Error(within.spread * factor.spread, max(factor.degrees, between.degrees))
    result = pd.concat(runs, axis=1).subsample.summary(
        block_size=10, confidence_level=0.999, **POOLED
    )
    n_eff = max(n_eff / max(factor.spread, 1) ** 2, between.degrees + 1)
    assert_allclose(
        result[["stderr", "df", "upper", "n_eff"]],
        [error.spread, error.degrees, shares @ means + error.reach(0.0005), n_eff],
        rtol=1e-5,
    )
