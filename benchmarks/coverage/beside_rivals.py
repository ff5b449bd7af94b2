"""Slopes, means, medians and correlations of real records, beside strong rivals."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.coverage import rivals
from benchmarks.coverage.families import families, held_out_families
from benchmarks.coverage.scoring import Score, missed_unflagged, score, verdict
from benchmarks.tables import met

DEFAULT, LONG_MEMORY, UNFLAGGED = "Default", "`long-memory`", "Missed, no flag"
#: The placebo pairs of a family that also go through `regress`.
REGRESSIONS = 1000
NAMES = {
    rivals.mean: "mean",
    rivals.median: "median",
    rivals.correlation: "corr",
    rivals.slope: "ols",
}


def labelled(values):
    return xr.DataArray(values, dims=["series", "time"])


def ours(statistic, y, *regressors, **options):
    """The intervals of `ci` with their flags, called as a rival is."""
    if regressors:
        x = xr.Dataset({f"x{k}": labelled(v) for k, v in enumerate(regressors)})
        options["x"] = x if statistic is rivals.slope else x["x0"]
    result = labelled(y).subsample.summary(NAMES[statistic], **options)
    if statistic is rivals.slope:
        result = result.sel(component="x0", drop=True)
    return result.to_pandas()


def regressed(y, *regressors):
    """The first slope by `regress`."""
    x = {f"x{k}": labelled(values) for k, values in enumerate(regressors)}
    result = xr.Dataset({"y": labelled(y), **x}).subsample.regress("y ~ " + "+".join(x))
    return result.sel(component="x0", drop=True).to_pandas()


TOOLS = rivals.RIVALS | {
    DEFAULT: ours,
    LONG_MEMORY: partial(ours, calibration="long-memory"),
}


def average(rows):
    """Each tool's score, with the same weight on every family."""

    def of(scores):
        coverage, width = np.mean([(s.coverage, s.width) for s in scores], axis=0)
        return Score(coverage, width, sum(s.count for s in scores))

    tools = [name for name, cell in rows[0].items() if isinstance(cell, Score)]
    return {tool: of([row[tool] for row in rows]) for tool in tools}


def _slopes(chosen):
    rows, silent = [], []
    for family in chosen:
        y, x = family.placebo_pairs()
        results = {name: tool(rivals.slope, y, x) for name, tool in TOOLS.items()}
        results["`regress`"] = regressed(y[:REGRESSIONS], x[:REGRESSIONS])
        rows.append({name: score(result) for name, result in results.items()})
        silent.append(missed_unflagged(results[DEFAULT]))
        yield (
            {"Family": family.name, "n": family.n}
            | rows[-1]
            | {UNFLAGGED: f"{silent[-1]:.3f}"}
            | {"Target": "≥ 0.92; ≤ 0.07 with no flag"}
            | {"Met": met(rows[-1][DEFAULT].coverage >= 0.92 and silent[-1] <= 0.07)}
        )
    usual = average(rows)
    yield (
        {"Family": "Average"}
        | usual
        | {UNFLAGGED: f"{np.mean(silent):.3f}"}
        | verdict([usual[DEFAULT]], (0.95, 1.15))
    )
    worst = {name: f"{min(row[name].coverage for row in rows):.3f}" for name in usual}
    yield {"Family": "Worst"} | worst | {UNFLAGGED: f"{max(silent):.3f}"}


def placebo_slopes():
    yield from _slopes(families())


def held_out_slopes():
    yield from _slopes(held_out_families())


def window_scores(statistic, family, tools=TOOLS):
    """Each tool's score for the whole record's value, or None if the family has none.

    A width is taken against the errors of its own record's windows.
    """
    records = family.long_records(2 if statistic is rivals.correlation else 1)
    if not records:
        return None
    windows = [family.windows(record) for record in records]
    source = np.repeat(range(len(records)), [cut.shape[1] for cut in windows])
    whole = np.concatenate([statistic(*r[:, None]).estimate for r in records])[source]
    # The whole record's value holds part of each window's error.
    visible = np.sqrt([1 - family.n / record.shape[1] for record in records])[source]
    arrays = np.concatenate(windows, axis=1)
    estimate = statistic(*arrays).estimate
    error = (estimate - whole) / visible
    ideal = pd.Series(abs(error)).groupby(source).transform("quantile", 0.95)

    def scored(result):
        lower, upper, truth = result["lower"], result["upper"], estimate - error
        width = np.nanmedian((upper - lower) / 2 / ideal)
        return Score(np.mean((lower <= truth) & (truth <= upper)), width, len(result))

    return {name: scored(tool(statistic, *arrays)) for name, tool in tools.items()}


def _windows(statistic, chosen):
    rows = [
        {"Family": family.name, "Windows": scores[DEFAULT].count} | scores
        for family in chosen
        if (scores := window_scores(statistic, family))
    ]
    return [*rows, {"Family": "Average"} | average(rows)]


def _levels(statistic):
    *rows, usual = _windows(statistic, families())
    held = usual[DEFAULT].coverage >= 0.82 and usual[LONG_MEMORY].coverage >= 0.93
    return [*rows, usual | {"Target": "≥ 0.82; ≥ 0.93", "Met": met(held)}]


def real_means():
    yield from _levels(rivals.mean)


def real_medians():
    yield from _levels(rivals.median)


def real_correlations():
    yield from _windows(rivals.correlation, families())


def held_out_windows():
    for statistic in (rivals.mean, rivals.median, rivals.correlation):
        for row in _windows(statistic, held_out_families()):
            yield {"Statistic": NAMES[statistic]} | row


STUDIES = [
    placebo_slopes,
    held_out_slopes,
    real_means,
    real_medians,
    real_correlations,
    held_out_windows,
]
