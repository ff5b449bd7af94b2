"""A grid four times the memory of a local cluster's workers."""

import math
import time
from functools import partial

import dask.array
import xarray as xr
from distributed import Client, KilledWorker

from benchmarks.speed.measuring import comparison, series
from benchmarks.tables import met

WORKERS, CELLS = 2, (500, 1000)


def _client(gigabytes=1.0):
    return Client(
        n_workers=WORKERS,
        threads_per_worker=1,
        memory_limit=int(gigabytes * 1e9),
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
    table = xr.Dataset({"noise": grid, "index": ("time", series(len(grid)))})
    return _covers(table.subsample.regress("noise ~ index").compute())


def _change_point(grid):
    pvalue = grid.subsample.change_point()["pvalue"].compute()
    return pvalue > 0.05, pvalue


def cluster():
    """The data are noise, so every interval should hold 0, and no change is real."""
    # Dask's rechunking needs more room than the work that follows it.
    in_space, in_time = ("space", (-1, 25, 50), 0.75), ("time", (5, -1, -1), 1.0)
    for chunked, chunks, gigabytes, call, run in (
        (*in_space, "`ci`, `long-memory`", partial(_mean, calibration="long-memory")),
        (*in_space, "`ci`, `pooled`", partial(_mean, calibration="pooled")),
        (*in_space, "`regress`", _regress),
        (*in_space, "`change_point`", _change_point),
        (*in_time, "`ci`", _mean),
    ):
        steps = round(4 * WORKERS * gigabytes * 1e9 / (8 * math.prod(CELLS)))
        grid = _grid((steps, *CELLS), chunks)
        row = {
            "Grid": f"{grid.nbytes / 1e9:g} GB",
            "Chunked along": chunked,
            "Call": call,
        }
        with _client(gigabytes):
            started = time.perf_counter()
            try:
                right, answers = run(grid)
            except KilledWorker:
                yield row | {"Finished": met(False)}
                continue
            elapsed = time.perf_counter() - started
        yield row | {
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
