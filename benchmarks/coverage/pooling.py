"""What "pooled" gains over "long-memory", on fields of many series."""

from functools import partial

import iris_sample_data
import numpy as np
import pandas as pd
import xarray as xr

from benchmarks import processes
from benchmarks.coverage import real, records
from benchmarks.coverage.scoring import score, score_radius, verdict
from benchmarks.tables import met

ROWS, COUNT = 64, 6000
CALIBRATIONS = {"`long-memory`": "long-memory", "`pooled`": "pooled"}
KINDS = {
    "independent": processes.WHITE,
    "AR(1) 0.6": processes.ar(0.6),
    "fractional noise, H 0.75": processes.fractional_noise(0.75),
}
SLOW = "AR(1) 0.95 under noise"
ALL = KINDS | {SLOW: processes.mixture((0.2, processes.ar(0.95)), (1, processes.WHITE))}


def _fields(kind, series, *names, count=COUNT):
    values = processes.simulate(ALL[kind], ROWS, count, kind, *names).to_numpy()
    return [pd.DataFrame(field) for field in np.hsplit(values, count // series)]


def _side_by_side(fields, statistic, columns=slice(None)):
    return {
        name: score(
            pd.concat(f.subsample.ci(statistic, calibration=c)[columns] for f in fields)
        )
        for name, c in CALIBRATIONS.items()
    }


def _row(field, statistic, scores, target):
    row = {"Field": field, "Statistic": statistic} | scores
    return row | verdict([scores["`pooled`"]], target)


def pooled_series():
    cases = [(kind, series) for kind in KINDS for series in (20, 200)]
    for kind, series in cases:
        for statistic, width in (("trend", 1.2), ("mean", 1.45)):
            scores = _side_by_side(_fields(kind, series), statistic)
            yield _row(f"{series} x {kind}", statistic, scores, (0.93, width))
    scores = _side_by_side(_fields(SLOW, 100), "trend")
    yield _row(f"100 x {SLOW}", "trend", scores, (0.93, 1.3))


def pooled_copies():
    """Each copy has noise of its own, with a hundredth of the variance."""
    rng = processes.generator("copies")
    for kind in KINDS:
        for sources in (1, 5):
            fields = [
                pd.DataFrame(np.tile(f, 20 // sources) + rng.normal(0, 0.1, (ROWS, 20)))
                for f in _fields(kind, sources, count=400 * sources)
            ]
            # Each group of rows learns by itself, so one call serves all the fields.
            table = pd.concat(fields, ignore_index=True)
            ci = partial(table.subsample.ci, by=table.index // ROWS)
            for statistic in ("trend", "mean"):
                scores = {
                    k: score(ci(statistic, calibration=c))
                    for k, c in CALIBRATIONS.items()
                }
                field = f"copies of {sources} x {kind}"
                yield _row(field, statistic, scores, (0.92, np.inf))


def pooled_two_kinds():
    """The coverage of each kind, where the rest of 200 series are white noise."""
    for kind in list(ALL)[1:]:
        for series in (100, 40):
            own = _fields(kind, series, count=15 * series)
            rest = _fields("independent", 200 - series, count=15 * (200 - series))
            fields = [pd.DataFrame(np.hstack(f)) for f in zip(own, rest, strict=True)]
            for statistic in ("trend", "mean"):
                white = _side_by_side(fields, statistic, slice(series, None))
                yield {"Kind": f"{series} x {kind}", "Statistic": statistic} | (
                    _side_by_side(fields, statistic, slice(series))
                    | {"The rest, `pooled`": white["`pooled`"]}
                )


def _analyses(fields, others, calibration):
    def scored(call):
        pairs = zip(fields, others, strict=True)
        return score(pd.concat(call(a, b, calibration=calibration) for a, b in pairs))

    def grid(frame):
        return xr.DataArray(frame.to_numpy(), dims=["time", "cell"])

    def slope(y, x, **options):
        table = xr.Dataset({"y": grid(y), "x": grid(x)})
        return (
            table.subsample.regress("y ~ x", **options).sel(component="x").to_pandas()
        )

    def median(a, _, **options):
        return a.subsample.summary("median", **options)

    bands = [grid(f).subsample.trend_band(calibration=calibration) for f in fields]
    band = xr.concat(bands, "cell")
    reach = (band["upper"] - band["estimate"]).max("time")
    misses = (abs(band["estimate"]) / (band["upper"] - band["estimate"])).max("time")
    changes = [f.subsample.change_point(calibration=calibration) for f in fields]
    return {
        "`summary`, median": scored(median),
        "`compare`": scored(lambda a, b, **o: a.subsample.compare(b, **o)),
        "`regress`": scored(slope),
        "`trend_band`": score_radius(reach, misses * reach),
        "`change_point`, size": f"{(pd.concat(changes)['pvalue'] < 0.05).mean():.3f}",
    }


def pooled_analyses():
    """Fields of 100 series. The second sample, or the regressor, is another such."""
    for kind in ALL:
        fields, others = (_fields(kind, 100, k, count=2000) for k in "ab")
        for name, calibration in CALIBRATIONS.items():
            row = {"Process": kind, "Calibration": name}
            yield row | _analyses(fields, others, calibration)


def _unforced(scenario):
    """The cells of a grid of 240 years, each less a quartic and in units of its sd."""
    path = f"{iris_sample_data.path}/{scenario}_north_america.nc"
    air = xr.load_dataset(path)["air_temperature"].to_numpy().reshape(240, -1)
    terms = np.vander(np.linspace(-1, 1, len(air)), 5)
    left = air - terms @ np.linalg.lstsq(terms, air, rcond=None)[0]
    return pd.DataFrame(left / left.std(axis=0))


def _control_runs(n, statistic, calibration):
    """The runs' windows side by side, each scored against its own run."""
    runs = records.control_runs()
    table = pd.DataFrame(list(runs)).T
    starts = range(0, min(map(len, runs)) - n + 1, n // 6)
    ci = [
        table[s : s + n].subsample.ci(statistic, calibration=calibration)
        for s in starts
    ]
    visible = partial(real.visible, statistic, n)
    return real.pooled(
        (pd.concat(ci).loc[k], visible(len(run))) for k, run in enumerate(runs)
    )


def pooled_records():
    grids = [_unforced(scenario) for scenario in ("A1B", "E1")]
    windows = [grid[s : s + 60] for grid in grids for s in range(0, 181, 10)]
    ours, theirs = reversed((scores := _side_by_side(windows, "trend")).values())
    held = ours.coverage >= 0.93 and ours.width <= 0.9 * theirs.width
    yield {"Record": "Grids, trend", "Years": 60} | scores | {"Met": met(held)}
    for statistic in ("trend", "mean") if records.control_runs() else ():
        for n in (30, 60, 100):
            scores = {
                k: _control_runs(n, statistic, c) for k, c in CALIBRATIONS.items()
            }
            yield {"Record": f"Runs, {statistic}", "Years": n} | scores


STUDIES = [
    pooled_series,
    pooled_copies,
    pooled_two_kinds,
    pooled_analyses,
    pooled_records,
]
