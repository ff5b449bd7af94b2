"""Coverage of `ci` with default options."""

from functools import cache

import numba
import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from benchmarks import processes
from benchmarks.coverage.scoring import SERIES, score, verdict
from benchmarks.processes import simulate

PEER_SERIES = 1000
MEAN_TARGETS = {
    "independent": (0.94, 1.10),
    "AR(1) -0.5": (0.94, 1.10),
    "AR(1) 0.2": (0.94, 1.10),
    "GARCH(1,1)": (0.94, 1.10),
    "AR(1) 0.5": (0.94, 1.10),
    "AR(1) 0.8": (0.935, 1.15),
    "AR(1) 0.8, exponential shocks": (0.93, 1.15),
    "AR(1) 0.95": (0.915, 1.25),
    "AR(1) 0.9 plus noise": (0.90, 1.15),
    "MA(1) -0.5": (0.94, 1.25),
    "AR(2) 1.3, -0.6": (0.94, 1.25),
}
AUTOREGRESSIONS = ("independent", "AR(1) 0.2", "AR(1) 0.5", "AR(1) 0.8")
OTHERS = list(processes.PROCESSES)[
    list(processes.PROCESSES).index("AR(1) 0.5, t(5) shocks") :
]


@numba.njit
def callable_median(x):
    return np.median(x)


@numba.njit
def callable_std(x):
    return x.std() * np.sqrt(len(x) / (len(x) - 1))


def _autocorr(x):
    return pd.Series(x).autocorr()


#: The arguments of `ci`, and the true value from a very long series.
STATISTICS = {
    "mean": ("mean", {}, np.nanmean),
    "median": ("median", {}, np.nanmedian),
    "trimmed_mean": (
        "trimmed_mean",
        {},
        lambda x: stats.trim_mean(x[~np.isnan(x)], 0.25),
    ),
    "trend": ("trend", {}, lambda x: 0.0),
    "quantile 0.9": ("quantile", {"q": 0.9}, lambda x: np.nanquantile(x, 0.9)),
    "var": ("var", {}, np.nanvar),
    "std": ("std", {}, np.nanstd),
    "autocorr": ("autocorr", {}, _autocorr),
    "sharpe": ("sharpe", {}, lambda x: np.nanmean(x) / np.nanstd(x)),
    "callable median": (callable_median, {}, np.nanmedian),
    "callable std": (callable_std, {}, np.nanstd),
}
#: Added to every process, so that a Sharpe ratio is not 0.
LEVEL = 0.5


@cache
def true_values(process):
    values = simulate(process, 20_000, 400, "truth").to_numpy().T.ravel() + LEVEL
    truths = {name: truth(values) for name, (_, _, truth) in STATISTICS.items()}
    if "fractional" in process:  # Even this much long memory has not settled.
        truths |= dict.fromkeys(["mean", "median", "trimmed_mean"], LEVEL)
    return truths


def _score(name, process, n, count=SERIES):
    data = simulate(process, n, count) + LEVEL
    if name in STATISTICS:
        statistic, keywords, _ = STATISTICS[name]
        return score(
            data.subsample.ci(statistic, **keywords), true_values(process)[name]
        )
    # y = x / 2 + e, where x and e are independent copies of the process.
    x = xr.DataArray(
        simulate(process, n, count, "x").to_numpy(), dims=["time", "series"]
    )
    y = x / 2 + data.to_numpy()
    if name == "corr":
        return score(y.subsample.ci("corr", x=x).to_pandas(), 0.5 / np.sqrt(1.25))
    result = y.subsample.ci("ols", x=x)
    if name == "ols slope":
        return score(result.sel(component="x").to_pandas(), 0.5)
    return score(
        result.sel(component="intercept").to_pandas(), true_values(process)["mean"]
    )


def mean():
    from benchmarks.coverage.peers import PEERS

    for process, target in MEAN_TARGETS.items():
        data = simulate(process, 250, SERIES)
        ours, some = score(data.subsample.ci()), data.iloc[:, :PEER_SERIES]
        row = {"Process": process, "tsubsample": ours.with_tail}
        for name, interval in PEERS.items():
            bounds = [interval(some[column].to_numpy(), column) for column in some]
            result = pd.DataFrame(bounds, columns=["lower", "upper"])
            row[name] = score(result.assign(estimate=some.mean()))
        yield row | verdict([ours], target)


def statistics():
    rows = [("mean", 100, (0.925, 1.15))]
    rows += [(name, 250, (0.93, 1.20)) for name in ("median", "trimmed_mean", "trend")]
    rows += [
        (name, 250, (0.92, 1.35))
        for name in (
            *("quantile 0.9", "var", "std", "autocorr", "sharpe", "corr"),
            *("ols slope", "ols intercept", "callable median", "callable std"),
        )
    ]
    for name, n, target in rows:
        scores = {process: _score(name, process, n) for process in AUTOREGRESSIONS}
        cells = {process: cell.with_tail for process, cell in scores.items()}
        yield {"Statistic": name, "n": n} | cells | verdict(scores.values(), target)


def lengths():
    for process in (
        "independent",
        "AR(1) 0.5",
        "AR(1) 0.8",
        "AR(1) 0.95",
        "GARCH(1,1)",
        *OTHERS,
    ):
        in_other_tables = {100: AUTOREGRESSIONS, 250: MEAN_TARGETS}
        scores = {
            f"n = {n:,}": ""
            if process in in_other_tables.get(n, ())
            else _score("mean", process, n, 4000)
            for n in (30, 100, 250, 1000, 10_000)
        }
        yield {"Process": process} | scores


def other_processes():
    names = (
        "median",
        "quantile 0.9",
        "var",
        "autocorr",
        "sharpe",
        "trend",
        "ols slope",
    )
    for process in (
        "GARCH(1,1)",
        "AR(1) 0.8, exponential shocks",
        "AR(1) 0.9 plus noise",
        *OTHERS,
    ):
        yield {"Process": process} | {
            name: _score(name, process, 1000, 4000) for name in names
        }


def seasons():
    for name in ("AR(1) 0.5", "AR(1) 0.7 with gaps"):
        cyclic = processes.seasonal(processes.PROCESSES[name])
        data = simulate(cyclic, 240, SERIES, name)
        for options in ({}, {"season_length": 12}):
            scores = {
                s: score(data.subsample.ci(s, **options))
                for s in ("mean", "median", "trend")
            }
            yield {
                "Noise": name,
                "season_length": options.get("season_length"),
            } | scores


STUDIES = [mean, statistics, lengths, other_processes, seasons]
