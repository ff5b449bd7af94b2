"""One call on data in memory, against a reference doing the same or less."""

from functools import partial

import bottleneck
import numba
import numpy as np
import pandas as pd
import tsbootstrap
import xarray as xr
from arch.bootstrap import MovingBlockBootstrap
from scores.processing import block_bootstrap

from benchmarks.speed.measuring import comparison, peak_bytes, series
from benchmarks.tables import met


@numba.njit
def _mean_absolute(x):
    total = 0.0
    for value in x:
        total += abs(value)
    return total / len(x)


@numba.njit
def _bare_loop(x, size):
    out = np.empty(len(x) - size + 1)
    for j in range(len(out)):
        out[j] = _mean_absolute(x[j : j + size])
    return out


def _series_rows():
    long = pd.Series(series(10**7))
    short, x, medium = long[:250].copy(), long[: 10**6].copy(), long[: 10**4].copy()
    yield comparison(
        "Default mean, n = 1e7",
        "`Series.std()`, with bottleneck",
        long.subsample.ci,
        long.std,
        1.5,
    )
    yield comparison(
        "Default mean, n = 250",
        "`Series.describe()`",
        short.subsample.ci,
        short.describe,
        2,
    )
    plain = {"block_size": 1000, "calibration": "none"}
    yield comparison(
        "Mean, l = 1000, uncalibrated, n = 1e6",
        "pandas `rolling().mean()` and `quantile`",
        lambda: x.subsample.ci(**plain),
        lambda: x.rolling(1000).mean().quantile(0.95),
        faster=4,
    )
    yield comparison(
        "Median, the same options",
        "`bottleneck.move_median`",
        lambda: x.subsample.ci("median", **plain),
        lambda: bottleneck.move_median(x.to_numpy(), 1000),
        1,
    )

    def bootstrap():
        return medium.subsample.ci(method="mbb", block_size=50, rng=0)

    work, values = "MBB mean, n = 1e4, l = 50, 9,999 resamples", medium.to_numpy()
    yield comparison(
        work,
        "arch",
        bootstrap,
        lambda: MovingBlockBootstrap(50, values, seed=0).conf_int(np.mean, 9999),
        faster=75,
    )
    yield comparison(
        work,
        "tsbootstrap, compiled",
        bootstrap,
        lambda: tsbootstrap.conf_int(
            values,
            "mean",
            method=tsbootstrap.MovingBlock(block_length=50),
            n_bootstraps=9999,
            random_state=0,
            backend="compiled",
        ),
        faster=25,
    )
    yield comparison(
        "Default `cdf_band`, n = 1e6",
        "`np.argsort`",
        x.subsample.cdf_band,
        lambda: np.argsort(x.to_numpy()),
        8,
    )
    part = long[: 10**5].copy()
    yield comparison(
        "A jitted callable, n = 1e5, l = 300",
        "a bare compiled loop",
        lambda: part.subsample.ci(
            _mean_absolute, block_size=300, calibration="adaptive"
        ),
        lambda: _bare_loop(part.to_numpy(), 300),
        2,
    )


def _grid_rows():
    values = np.random.default_rng(0).standard_normal((480, 180, 360), np.float32)
    time = pd.date_range("1980", periods=480, freq="MS")
    grid = xr.DataArray(values, {"time": time}, ["time", "lat", "lon"])
    for statistic in ("mean", "trend"):
        work = f"Grid 480 x 180 x 360 float32, {statistic}"

        def ours(statistic=statistic):
            return grid.subsample.ci(statistic)

        yield comparison(
            work, "`np.nanstd(axis=0)`", ours, lambda: np.nanstd(values, axis=0), 1.5
        )
        share = peak_bytes(ours) / values.nbytes
        yield {
            "Work": f"{work}: extra memory",
            "Reference": "the input",
            "Ratio": f"{share:.2f}x as much",
            "Target": "≤ 0.5",
            "Met": met(share <= 0.5),
        }

    index = pd.Series(series(480), time)
    for work, options, limit in (
        ("seasonal trend", {"statistic": "trend", "season_length": 12}, 3),
        ("`corr` with one index", {"statistic": "corr", "x": index}, 4),
        ("`ols` on one index", {"statistic": "ols", "x": index}, 6),
    ):
        call, spread = (
            partial(grid.subsample.ci, **options),
            partial(np.nanstd, values, axis=0),
        )
        yield comparison(
            f"The same grid, {work}", "`np.nanstd(axis=0)`", call, spread, limit
        )
    fields = xr.Dataset(
        {"y": grid, "a": ("time", index), "b": ("time", series(480, 1))}
    )
    for work, call in (
        ("`regress` on two indices", partial(fields.subsample.regress, "y ~ a + b")),
        ("`trend_band`", grid.subsample.trend_band),
    ):
        yield comparison(
            f"The same grid, {work}", "`np.nanstd(axis=0)`", call, spread, 6
        )
    cautious = partial(grid.subsample.ci, calibration="long-memory")
    yield comparison(
        "The same grid, `long-memory`", "the default", cautious, grid.subsample.ci, 3
    )
    pooled = partial(grid.subsample.ci, calibration="pooled")
    yield comparison("The same grid, `pooled`", "`long-memory`", pooled, cautious, 1.5)
    # scores holds every resample at once, so it gets a corner of the grid.
    corner = grid[:, :10, :20].copy()

    def with_scores():
        means = block_bootstrap(corner, blocks={"time": 24}, n_iteration=999).mean(
            "time"
        )
        return means.quantile([0.025, 0.975], "iteration")

    def circular():
        return corner.subsample.ci(
            method="circular", block_size=24, n_resamples=999, rng=0
        )

    work = "Circular bootstrap, grid 480 x 10 x 20, 999 resamples"
    yield comparison(work, "scores", circular, with_scores)
    less = peak_bytes(with_scores) / peak_bytes(circular)
    yield {
        "Work": f"{work}: memory",
        "Reference": "scores",
        "Ratio": f"{less:.0f}x less",
    }


def speed():
    yield from _series_rows()
    yield from _grid_rows()
