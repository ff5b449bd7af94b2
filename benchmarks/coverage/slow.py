"""The options for variation that is slower than one record can show."""

import numpy as np
import xarray as xr

from benchmarks import processes
from benchmarks.coverage.defaults import LEVEL, MEAN_TARGETS, OTHERS, true_values
from benchmarks.coverage.scoring import score, verdict
from benchmarks.processes import simulate

COUNT = 4000


def long_memory():
    cases = [("independent", processes.WHITE, 250, (0, 1.45))]
    cases += [("AR(1) 0.8", processes.ar(0.8), 250, (0, np.inf))]
    cases += [
        (f"fractional noise, H {h}", processes.fractional_noise(h), n, target)
        for h, target in ((0.6, (0.92, 1.5)), (0.75, (0.92, 1.5)), (0.9, (0.8, np.inf)))
        for n in (100, 1000)
    ]
    for name, process, n, target in cases:
        data = simulate(process, n, COUNT, name)
        scores = {
            statistic: score(data.subsample.ci(statistic, calibration="long-memory"))
            for statistic in ("mean", "median", "trend")
        }
        row = {
            "Process": name,
            "n": f"{n:,}",
            "Default mean": score(data.subsample.ci()),
        }
        yield row | scores | verdict(scores.values(), target)


def replicates():
    brief = [p for p in MEAN_TARGETS if "0.9" not in p and p[:4] in ("inde", "AR(1")]
    for process in (*MEAN_TARGETS, *OTHERS):
        values = simulate(process, 250, 4 * COUNT, "runs").to_numpy() + LEVEL
        runs = xr.DataArray(values.reshape(250, 4, -1), dims=["time", "run", "series"])
        scores = {
            name: score(
                runs.subsample.ci(name, replicates="run").to_pandas(),
                true_values(process)[name],
            )
            for name in ("mean", "median", "trend")
        }
        target = (0.94, 1.3) if process in brief else (0.90, 1.5)
        yield {"Process": process} | scores | verdict(scores.values(), target)


STUDIES = [long_memory, replicates]
