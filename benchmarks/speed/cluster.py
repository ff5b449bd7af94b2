"""A grid four times the memory of a local cluster's workers."""

import time
from functools import partial

import dask.array
import xarray as xr
from distributed import Client

from benchmarks.speed.measuring import comparison, series
from benchmarks.tables import met

WORKERS, LIMIT = 2, 10**9
SHAPE = (2000, 500, 1000)


def _client():
    return Client(
        n_workers=WORKERS,
        threads_per_worker=1,
        memory_limit=LIMIT,
        host="127.0.0.1",
        dashboard_address=None,
    )


def _grid(shape, chunks):
    values = dask.array.random.default_rng(0).standard_normal(shape, chunks=chunks)
    return xr.DataArray(values, dims=["time", "y", "x"])


def _covers(result):
    return (result["lower"] <= 0) & (result["upper"] >= 0), result["lower"]


def _mean(grid, **options):
    return _covers(grid.subsample.ci(**options).compute())


def _regress(grid):
    table = xr.Dataset({"noise": grid, "index": ("time", series(SHAPE[0]))})
    return _covers(table.subsample.regress("noise ~ index").compute())


def _change_point(grid):
    pvalue = grid.subsample.change_point()["pvalue"].compute()
    return pvalue > 0.05, pvalue


def cluster():
    """The data are noise, so every interval should hold 0, and no change is real."""
    in_space = "space", (-1, 25, 50)
    for chunked, chunks, call, run in (
        (*in_space, "`ci`", _mean),
        (*in_space, "`ci`, `long-memory`", partial(_mean, calibration="long-memory")),
        (*in_space, "`regress`", _regress),
        (*in_space, "`change_point`", _change_point),
        ("time", (5, -1, -1), "`ci`", _mean),
    ):
        grid = _grid(SHAPE, chunks)
        with _client():
            started = time.perf_counter()
            right, answers = run(grid)
            elapsed = time.perf_counter() - started
        yield {
            "Chunked along": chunked,
            "Call": call,
            "Time": f"{elapsed:.0f} s",
            "Cells that are right": f"{float(right.mean()):.3f}",
            "Finished": met(answers.notnull().all()),
        }


def calendar_on_a_cluster():
    plain = _grid((60_000, 20, 40), (-1, 4, 5))
    dated = plain.assign_coords(
        time=xr.date_range("1850", periods=60_000, calendar="noleap", use_cftime=True)
    )
    with _client():
        yield comparison(
            "A grid of 60,000 cftime steps, in 40 chunks",
            "the same without the coordinate",
            lambda: dated.subsample.ci().compute(),
            lambda: plain.subsample.ci().compute(),
            1.5,
        )
