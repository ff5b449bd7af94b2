"""A grid four times the memory of a local cluster's workers."""

import time

import dask.array
import numpy as np
import xarray as xr
from distributed import Client, LocalCluster

from benchmarks.tables import met

WORKERS, LIMIT = 2, 10**9
SHAPE = (2000, 1000, 1000)


def cluster():
    for chunked, chunks in (
        ("space", (-1, 50, 50)),
        ("time and space", (250, 125, 125)),
        ("time only", (5, -1, -1)),
    ):
        values = dask.array.random.default_rng(0).standard_normal(
            SHAPE, chunks=chunks, dtype=np.float32
        )
        grid = xr.DataArray(values, dims=["time", "y", "x"])
        with (
            LocalCluster(
                n_workers=WORKERS,
                threads_per_worker=1,
                memory_limit=LIMIT,
                host="127.0.0.1",
                dashboard_address=None,
            ) as workers,
            Client(workers),
        ):
            started = time.perf_counter()
            result = grid.subsample.ci().compute()
            elapsed = time.perf_counter() - started
        covered = float(((result["lower"] <= 0) & (result["upper"] >= 0)).mean())
        yield {
            "Chunked along": chunked,
            "Grid": f"{grid.nbytes / 1e9:.0f} GB",
            "Workers": f"{WORKERS} x {LIMIT / 1e9:.0f} GB",
            "Time": f"{elapsed:.0f} s",
            "Cells that cover": f"{covered:.3f}",
            "Finished": met(result["lower"].notnull().all()),
        }
