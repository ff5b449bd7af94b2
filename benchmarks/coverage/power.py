"""Power, small p-values, rare events and clustered volatility."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from benchmarks import processes
from benchmarks.coverage.diagnostics import message
from benchmarks.coverage.scoring import score, verdict
from benchmarks.processes import simulate, standard_ar

COUNT = 4000


def _grid(frame):
    return xr.DataArray(frame.to_numpy(), dims=["time", "series"])


def _share(rejections):
    return f"{np.mean(np.asarray(rejections)):.3f}"


def power():
    """Effects are sized so that a test that knew the true error has power 0.8."""
    for name in ("mean", "trend", "corr"):
        for n, r in ((30, 0.0), (30, 0.5), (100, 0.0), (100, 0.5), (250, 0.8)):
            y, x = (_grid(standard_ar(r, n, COUNT, part)) for part in "yx")
            keywords = {"x": x} if name == "corr" else {}
            signal = {"mean": 1, "trend": y["time"], "corr": x}[name]
            null = y.subsample.test(name, **keywords)
            shifted = y + 2.8 * null["estimate"].std() * signal
            yield {
                "Statistic": name,
                "n": n,
                "AR(1)": r,
                "Size": _share(null["pvalue"] < 0.05),
                "Power": _share(
                    shifted.subsample.test(name, **keywords)["pvalue"] < 0.05
                ),
            }


def null_maps():
    for n, r in ((30, 0.0), (30, 0.4), (30, 0.5), (100, 0.5)):
        pvalues = standard_ar(r, n, 400_000, "maps").subsample.test("trend")["pvalue"]
        maps = stats.false_discovery_control(
            pvalues.to_numpy().reshape(-1, 1000), axis=1
        )
        found = np.mean(maps.min(axis=1) < 0.05)
        yield {
            "n": n,
            "AR(1)": r,
            "p < 0.001": f"{np.mean(pvalues < 1e-3):.4f}",
            "Maps with a discovery": f"{found:.3f}",
            "Target": "≤ 0.10",
            "Met": "yes" if found <= 0.1 else "**no**",
        }


def proportions():
    for n in (64, 1000):
        for r in (0.0, 0.5):
            noise = standard_ar(r, n, COUNT, "events")
            scores = {
                f"p = {p}": score((noise < stats.norm.ppf(p)).subsample.ci(), p)
                for p in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
            }
            row = {"n": f"{n:,}", "AR(1)": r}
            yield row | scores | verdict(scores.values(), (0.93, np.inf))


def volatility():
    process = processes.garch(0.1, 0.885)
    tail = np.quantile(simulate(process, 5000, 2000, "truth"), 0.05)
    for name, keywords, truth in (("std", {}, 1.0), ("quantile", {"q": 0.05}, tail)):
        for n in (250, 1000, 5000):
            data = simulate(process, n, COUNT, "volatility")
            warns = pd.Series(message(data[c], name, keywords) for c in range(500))
            long = data.subsample.ci(name, calibration="long-memory", **keywords)
            yield {
                "Statistic": f"{name} {keywords.get('q', '')}".strip(),
                "Days": f"{n:,}",
                "Default": score(data.subsample.ci(name, **keywords), truth).with_tail,
                "Warns": f"{warns.notna().mean():.0%}",
                "`long-memory`": score(long, truth).with_tail,
            }


STUDIES = [power, null_maps, proportions, volatility]
