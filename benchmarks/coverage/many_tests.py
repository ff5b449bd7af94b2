"""Joint tests, the stepdown and model confidence sets, beside statsmodels and arch."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
import xarray as xr
from arch import bootstrap

from benchmarks.processes import standard_ar
from benchmarks.tables import met

#: Data sets in a cell, and how many of them the slower peers get.
COUNT, PEER_COUNT = 2000, 400


def _related(r, share, n, width, *names, count=COUNT):
    """By time, data set and column: AR(1) series whose correlation is `share`."""
    noise = (
        standard_ar(r, n, count * (width + 1), *names).to_numpy().reshape(n, count, -1)
    )
    values = np.sqrt(1 - share) * noise[..., 1:] + np.sqrt(share) * noise[..., :1]
    return xr.DataArray(values, dims=["time", "set", "column"])


def _share(events):
    return f"{np.mean(np.asarray(events)):.3f}"


def wald():
    for r, slope in ((0.0, 0.0), (0.0, 0.12), (0.5, 0.0), (0.8, 0.0)):
        # A common factor, plus noise that leaves a correlation of 0.92.
        x = _related(r, 0.92, 240, 2, "regressors") / np.sqrt(0.92)
        y = slope * x.sum("column") + _related(r, 0, 240, 1, "errors")[..., 0]
        row = {"AR(1)": r, "Both slopes": slope}
        for norm in ("mahalanobis", "euclidean"):
            result = y.subsample.region(
                "ols",
                x=xr.Dataset({"a": x[..., 0], "b": x[..., 1]}),
                norm=norm,
                null={"a": 0, "b": 0},
            )
            row[f"`{norm}`"] = _share(result["pvalue"][:, 0] < 0.05)
        fits = (
            sm.OLS(y.values[:, i], sm.add_constant(x.values[:, i])).fit(
                cov_type="HAC", cov_kwds={"maxlags": 4}
            )
            for i in range(COUNT)
        )
        row["HAC Wald"] = _share(
            [f.wald_test(np.eye(3)[1:], scalar=True).pvalue < 0.05 for f in fits]
        )
        ours = float(row["`mahalanobis`"])
        if r < 0.8:
            row |= {
                "Target": "≥ 0.85" if slope else "≤ 0.07",
                "Met": met(ours >= 0.85 if slope else ours <= 0.07),
            }
        yield row


def wald_sizes():
    for width, n in ((3, 60), (10, 240), (25, 120), (25, 600), (100, 600)):
        row = {"Means": width, "n": n}
        for r, share in ((0.0, 0.5), (0.5, 0.5), (0.5, 0.999)):
            data = _related(r, share, n, width, "means", count=1000)
            result = data.subsample.region(across="column", norm="mahalanobis", null=0)
            row[f"AR(1) {r}, correlation {share}"] = _share(
                result["pvalue"][:, 0] < 0.05
            )
        yield row


def stepdown():
    """Five of twenty strategies beat the benchmark, by 2.5 standard errors."""
    better = np.arange(20) < 5
    for r in (0.0, 0.5, 0.8):
        gains = _related(r, 0.7, 300, 20, "strategies").values + better * 2.5 * np.sqrt(
            (1 + r) / (1 - r) / 300
        )
        found = {"`stepdown`": [], "`holm`": [], "arch's StepM": []}
        for i in range(COUNT):
            frame = pd.DataFrame(gains[:, i])
            for adjust in ("stepdown", "holm"):
                result = frame.subsample.test(alternative="greater", adjust=adjust)
                found[f"`{adjust}`"].append(result["pvalue_adjusted"] < 0.05)
            if i < PEER_COUNT:
                test = bootstrap.StepM(np.zeros(300), -frame, reps=500, seed=i)
                test.compute()
                found["arch's StepM"].append(frame.columns.isin(test.superior_models))
        errors = {
            k: np.array(v)[:, ~better].any(axis=1).mean() for k, v in found.items()
        }
        power = {k: np.array(v)[:, better].mean() for k, v in found.items()}
        yield (
            {"AR(1)": r}
            | {k: f"{errors[k]:.3f} / {power[k]:.2f}" for k in found}
            | {
                "Target": "≤ 0.07 / above Holm",
                "Met": met(
                    errors["`stepdown`"] <= 0.07
                    and power["`stepdown`"] > power["`holm`"]
                ),
            }
        )


def model_sets():
    for r in (0.0, 0.5, 0.8):
        for best in (3, 10):
            excess = np.r_[np.zeros(best), np.linspace(0.1, 0.7, 10 - best)]
            losses = _related(r, 0.5, 300, 10, "losses") + excess
            ours = losses.subsample.model_confidence_set(across="column")[
                "included"
            ].values
            theirs = np.zeros((PEER_COUNT, 10), bool)
            for i, included in enumerate(theirs):
                test = bootstrap.MCS(losses.values[:, i], 0.05, reps=500, seed=i)
                test.compute()
                included[test.included] = True
            held, sizes = (
                [measure(s) for s in (ours, theirs)]
                for measure in (
                    lambda s, best=best: s[:, :best].all(axis=1).mean(),
                    lambda s: s.sum(axis=1).mean(),
                )
            )
            row = {
                "AR(1)": r,
                "Best models": best,
                "tsubsample": f"{held[0]:.3f} / {sizes[0]:.1f}",
                "arch's MCS": f"{held[1]:.3f} / {sizes[1]:.1f}",
            }
            verdict = {
                "Target": "≥ 0.93 / ≤ 1.3 x arch",
                "Met": met(held[0] >= 0.93 and sizes[0] <= 1.3 * sizes[1]),
            }
            yield row | (verdict if r <= 0.5 else {})


STUDIES = [wald, wald_sizes, stepdown, model_sets]
