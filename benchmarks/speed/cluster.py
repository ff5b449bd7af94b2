"""A grid four times the memory of a local cluster's workers."""

import time

import dask.array
import numpy as np
import xarray as xr
from distributed import Client

from benchmarks.speed.measuring import comparison
from benchmarks.tables import met

WORKERS, LIMIT = 2, 10**9
SHAPE = (2000, 1000, 1000)


def _client():
    return Client(
        n_workers=WORKERS,
        threads_per_worker=1,
        memory_limit=LIMIT,
        host="127.0.0.1",
        dashboard_address=None,
    )


def _grid(shape, chunks):
    values = dask.array.random.default_rng(0).standard_normal(
        shape, chunks=chunks, dtype=np.float32
    )
    return xr.DataArray(values, dims=["time", "y", "x"])


def cluster():
    for chunked, chunks, method, calibration in (
        ("space", (-1, 50, 50), "ci", "auto"),
        ("time and space", (250, 125, 125), "summary", "long-memory"),
        ("time only", (5, -1, -1), "ci", "auto"),
    ):
        grid = _grid(SHAPE, chunks)
        with _client():
            started = time.perf_counter()
            result = getattr(grid.subsample, method)(calibration=calibration).compute()
            elapsed = time.perf_counter() - started
        covered = float(((result["lower"] <= 0) & (result["upper"] >= 0)).mean())
        yield {
            "Chunked along": chunked,
            "Call": f"`{method}`"
            + ("" if calibration == "auto" else f", `{calibration}`"),
            "Time": f"{elapsed:.0f} s",
            "Cells that cover": f"{covered:.3f}",
            "Finished": met(result["lower"].notnull().all()),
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
