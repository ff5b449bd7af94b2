"""One call on data in memory, against a reference doing the same or less."""

import bottleneck
import numba
import numpy as np
import pandas as pd
import tsbootstrap
import xarray as xr
from arch.bootstrap import MovingBlockBootstrap
from scores.processing import block_bootstrap

from benchmarks.speed.measuring import peak_bytes, seconds, series
from benchmarks.tables import met


def _row(work, reference, ours, theirs, at_most=None, faster=None):
    ours, theirs = seconds(ours, theirs)
    row = {"Work": work, "Time": f"{ours * 1e3:.3g} ms", "Reference": reference}
    if at_most is not None:
        ratio = ours / theirs
        return row | {
            "Ratio": f"{ratio:.2f}x as long",
            "Target": f"≤ {at_most}",
            "Met": met(ratio <= at_most),
        }
    row["Ratio"] = f"{theirs / ours:,.1f}x faster"
    return (
        row
        if faster is None
        else row | {"Target": f"≥ {faster}", "Met": met(theirs / ours >= faster)}
    )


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
    yield _row(
        "Default mean, n = 1e7",
        "`Series.std()`, with bottleneck",
        long.subsample.ci,
        long.std,
        3,
    )
    yield _row(
        "Default mean, n = 250",
        "`Series.describe()`",
        short.subsample.ci,
        short.describe,
        2,
    )
    plain = {"block_size": 1000, "calibration": "none"}
    yield _row(
        "Mean, l = 1000, uncalibrated, n = 1e6",
        "pandas `rolling().mean()` and `quantile`",
        lambda: x.subsample.ci(**plain),
        lambda: x.rolling(1000).mean().quantile(0.95),
        faster=4,
    )
    yield _row(
        "Median, the same options",
        "`bottleneck.move_median`",
        lambda: x.subsample.ci("median", **plain),
        lambda: bottleneck.move_median(x.to_numpy(), 1000),
        1,
    )

    def bootstrap():
        return medium.subsample.ci(method="mbb", block_size=50, rng=0)

    work, values = "MBB mean, n = 1e4, l = 50, 9,999 resamples", medium.to_numpy()
    yield _row(
        work,
        "arch",
        bootstrap,
        lambda: MovingBlockBootstrap(50, values, seed=0).conf_int(np.mean, 9999),
        faster=75,
    )
    yield _row(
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
    yield _row(
        "Default `cdf_band`, n = 1e6",
        "`np.argsort`",
        x.subsample.cdf_band,
        lambda: np.argsort(x.to_numpy()),
        40,
    )
    part = long[: 10**5].copy()
    yield _row(
        "A jitted callable, n = 1e5, l = 300",
        "a bare compiled loop",
        lambda: part.subsample.ci(_mean_absolute, block_size=300),
        lambda: _bare_loop(part.to_numpy(), 300),
        2,
    )


def _grid_rows():
    values = np.random.default_rng(0).standard_normal((480, 180, 360), np.float32)
    time = pd.date_range("1980", periods=480, freq="MS")
    grid = xr.DataArray(values, {"time": time}, ["time", "lat", "lon"])
    for statistic, limit in (("mean", 3), ("trend", 5)):
        work = f"Grid 480 x 180 x 360 float32, {statistic}"

        def ours(statistic=statistic):
            return grid.subsample.ci(statistic)

        yield _row(
            work, "`np.nanstd(axis=0)`", ours, lambda: np.nanstd(values, axis=0), limit
        )
        share = peak_bytes(ours) / values.nbytes
        yield {
            "Work": f"{work}: extra memory",
            "Reference": "the input",
            "Ratio": f"{share:.2f}x as much",
            "Target": "≤ 0.5",
            "Met": met(share <= 0.5),
        }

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
    yield _row(work, "scores", circular, with_scores)
    less = peak_bytes(with_scores) / peak_bytes(circular)
    yield {
        "Work": f"{work}: memory",
        "Reference": "scores",
        "Ratio": f"{less:.0f}x less",
    }


def speed():
    yield from _series_rows()
    yield from _grid_rows()
