"""Make a cell's call, and find the true value that it should cover."""

from dataclasses import replace
from functools import cache
from unittest import mock

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.processes import generator
from benchmarks.sweep.cells import BANDS, CURVES, KEYWORDS, MODELS
from benchmarks.sweep.records import MEMBERS, ROWS, SHAPES, Process, monthly, with_gaps
from tsubsample import from_fit
from tsubsample.accessors.containers.base import Container
from tsubsample.statistics import catalog

#: The truth comes from a record this many times as long as the data.
LONG = 2000
#: Enough draws for a 95% bound, and few enough for thousands of cells.
RESAMPLES = 199
#: The entities of a panel, which share some of their noise.
ENTITIES = 20
#: The rows between the two windows of `rolling`. The second is scored.
STEP = 17
#: From the first of the monthly rows to the last.
YEARS = (ROWS - 1) / 12
CDF_POINTS = np.linspace(0.02, 0.98, 49)


def _takes_x(statistic):
    return "x" in catalog.KEYWORDS.get(_statistic(statistic).get("statistic"), ())


def _statistic(name):
    return {} if name is None else {"statistic": name} | KEYWORDS.get(name, {})


@cache
def _long_record(process):
    """The data and a regressor, over `LONG` times the usual rows."""
    rng = generator("truth")
    noise = process.noise(rng, LONG * ROWS, {})
    pair = process.values(noise), process.regressor(process.related(rng, noise))
    if not process.has_line:
        return pair
    # Every stretch holds the same line, so its mean over the stretches removes it.
    stretches = (series.to_numpy().reshape(LONG, ROWS) for series in pair)
    rows = np.arange(ROWS)
    design = np.c_[rows, np.eye(12)[rows % 12] if process.has_cycle else rows**0]
    return tuple(
        xr.DataArray(
            (s - design @ np.linalg.lstsq(design, s.mean(axis=0))[0]).ravel(),
            dims="time",
        )
        for s in stretches
    )


@cache
def true_value(process, verb, statistic):
    """By component; for a band, by the point at which it is reported."""
    data, x = _long_record(process)
    if verb == "cdf_band":
        at = np.unique(data.quantile(CDF_POINTS))
        heights = np.searchsorted(np.sort(data), at, side="right") / len(data)
        return xr.DataArray(heights, {"at": at})
    if verb == "spectral_band":
        # The mean periodogram of many stretches, on the frequencies of one.
        power = abs(np.fft.rfft(data.to_numpy().reshape(LONG, ROWS))[:, 1:]) ** 2
        summed = power.sum(axis=0).cumsum()
        return xr.DataArray(summed / summed[-1], dims="frequency")
    if statistic in ("trend", "theil_sen"):
        return xr.DataArray(0.0)
    if statistic == "slope":
        return true_value(process, verb, "ols").sel(component=["x"])
    options = _statistic(statistic) | ({"x": x} if _takes_x(statistic) else {})
    if process.has_cycle and not process.has_line:
        options["season_length"] = 12
    if statistic == "function":
        return xr.DataArray(options["statistic"](data.to_numpy(), 0))
    return data.subsample.ci(**options)["estimate"]


def _fitted(model, process, rows):
    """One of `FITS`, of the column y on the column x."""
    import statsmodels.api as sm

    y, x = rows["y"], sm.add_constant(rows["x"])
    if model == "poisson":
        return sm.GLM(y.clip(0), x, sm.families.Poisson()).fit()
    if model == "logit":
        return sm.Logit(y > SHAPES[process.shape](0.5, 0, 0), x).fit(disp=0)
    return sm.RLM(y, x).fit() if model == "robust" else sm.QuantReg(y, x).fit(0.7)


@cache
def _true_parameters(process, model):
    rows = pd.DataFrame(dict(zip("yx", _long_record(process), strict=True)))
    rows = rows[: LONG * ROWS // 10]  # Quantiles of tied data are slow to fit.
    return xr.DataArray(_fitted(model, process, rows).params.values, dims="component")


def _line():
    """What is added to the data of `trend_band`. Months differ in length."""
    dated = monthly(xr.DataArray(np.zeros(ROWS), dims="time"))["time"]
    return (dated - dated[0]) / (dated[-1] - dated[0])


def _change(cell):
    """The size of the one change in the data of `change_points`, and its shape."""
    size, years = true_value(Process.of(cell), "ci", "std"), YEARS * (_line() - 0.5)
    return (3 * size, years >= 0) if cell.statistic == "mean" else (size, years.clip(0))


def truth(cell):
    """What the cell's intervals should hold; NaN for a ratio of two zeros."""
    if cell.verb == "regress":
        terms = true_value(Process.of(cell), "ci", "ols").drop_vars("component")
        own = {"combination": terms[0] + 4 * terms[1], "effects": terms[1]}
        return (own | {"quotient": terms[0] / terms[1]}).get(cell.statistic, terms)
    if cell.verb == "from_fit":
        return _true_parameters(Process.of(cell), cell.statistic)
    if cell.verb == "change_points":
        return _change(cell)[0]
    if cell.verb == "trend_band" and cell.statistic == "derivative":
        return xr.ones_like(_line()) / YEARS
    if cell.verb == "trend_band":
        return true_value(Process.of(cell), "ci", "mean") + _line()
    verb = cell.verb if cell.verb in BANDS else "ci"
    value = true_value(Process.of(cell), verb, cell.statistic)
    if cell.verb != "compare":
        return value
    if "contrast" not in cell.options:
        return 0 * value
    return xr.where(abs(value) > 0.05, 1.0, np.nan)


def _arguments(cell, count, rng):
    """The data, any second sample, and the keywords."""
    process, options = Process.of(cell), cell.options
    sizes = {"member": MEMBERS} if "replicates" in options else {}
    sizes |= {"cell": count} | ({"pair": 2} if cell.verb == "region" else {})
    groups = 2 if "by" in options else 1
    rows, others = groups * ROWS + STEP * (cell.verb == "rolling"), []

    def recorded(noise, first=0, process=process):
        values = process.values(noise)
        return monthly(with_gaps(rng, values) if cell.gaps else values, first)

    # An independent second sample follows the first, and is shorter.
    follows = cell.verb == "compare" and "paired" not in options
    noise = process.noise(rng, rows + follows * groups * (ROWS * 2 // 3), sizes)
    if follows:
        others = [recorded(noise[rows:], rows)]
    x = process.related(rng, noise)
    if cell.verb == "compare" and not follows:
        # A paired sample is tied to the first through x, so both are as close to x.
        others = [recorded(process.related(rng, x))]

    if _takes_x(cell.statistic):
        options["x"] = monthly(process.regressor(x))
    if "weights" in options:
        options["weights"] = monthly(np.exp(process.noise(rng, len(noise), sizes) / 2))
    if "reference" in options:
        long = process.noise(rng, 12 * ROWS, {"cell": count})
        options["reference"] = recorded(long, process=replace(process, has_line=False))
    if "by" in options:
        labels = np.r_[np.arange(rows) // ROWS, np.arange(len(noise) - rows) // 120]
        options["by"] = monthly(xr.DataArray(labels, dims="time", name="group"))
    return recorded(noise[:rows]), others, options


def _model_data(cell, count, rng):
    """The variables of a model, and the keywords."""
    process, options = Process.of(cell), cell.options
    if "cluster" in options:
        options["panel"] = "entity"
    rows = ROWS * (2 if "by" in options else 1)
    sizes = {"cell": count} | ({"entity": ENTITIES} if "panel" in options else {})
    noise = process.noise(rng, rows, sizes)
    state = xr.DataArray(np.arange(ENTITIES) // 2, dims="entity")
    if "cluster" in options:
        noise = 0.8 * noise + 0.6 * process.noise(rng, rows, sizes).isel(entity=state)
    if "panel" in options:
        noise = 0.8 * noise + 0.6 * process.noise(rng, rows, {"cell": count})
    y, x = process.values(noise), process.regressor(process.related(rng, noise))
    y, z = with_gaps(rng, y) if cell.gaps else y, x + process.noise(rng, rows, sizes)
    steps = xr.DataArray(np.arange(rows), dims="time")
    data = xr.Dataset({"y": monthly(y), "x": x, "z": z, "month": steps % 12})
    if "weights" in options:
        options["weights"] = monthly(np.exp(process.noise(rng, rows, sizes) / 2))
    if "by" in options:
        options["by"] = monthly(steps // ROWS).rename("group")
    return data.assign(state=state) if "cluster" in options else data, options


def _from_fit(cell, data, options):
    asked = {
        k: v for k, v in options.items() if k in ("confidence_level", "alternative")
    }
    rows = data.to_dataframe().dropna()
    result = _fitted(cell.statistic, Process.of(cell), rows)
    keys = {k: v for k, v in options.items() if k not in asked}
    keys |= {"cluster": rows["state"]} if "cluster" in keys else {}
    table = from_fit(result, **keys).summary(**asked)
    return table.to_xarray().assign_attrs(table.attrs)


def _regression(cell, count, rng):
    data, options = _model_data(cell, count, rng)
    if cell.verb == "from_fit":
        each = (_from_fit(cell, data.isel(cell=k), options) for k in range(count))
        result = xr.concat(each, "cell")
    elif cell.statistic == "together":  # One call would hold over all the series.
        result = xr.concat((_alone(data, k, options) for k in range(count)), "cell")
    else:
        result = data.subsample.regress(**MODELS[cell.statistic], **options)
    flagged = result["flags"].any(set(result.dims) - {"cell"})
    return result.assign(flagged=flagged)


def _alone(data, k, options):
    own = {"weights": options["weights"].isel(cell=k)} if "weights" in options else {}
    return data.isel(cell=k).subsample.regress(**MODELS["together"], **options | own)


def result_of(cell, count, seed):
    """The cell's result for `count` series, with ``flagged`` for each."""
    if cell.verb in ("regress", "from_fit"):
        return _regression(cell, count, generator(str(cell), seed))
    data, others, options = _arguments(cell, count, generator(str(cell), seed))
    if cell.verb == "trend_band":
        band = (data + _line()).subsample.trend_band(**CURVES[cell.statistic] | options)
        # Deep in a gap a smooth curve is NaN, which misleads no one.
        doubtful = (band["flags"] > 0) | band["estimate"].isnull()
        return band.assign(flagged=doubtful.any("time"))
    if cell.verb == "change_points":
        size, shape = _change(cell)
        found = (data + size * shape).subsample.change_points(cell.statistic, **options)
        largest = found.isel(change=abs(found["size"]).fillna(0).argmax("change"))
        return largest.assign(estimate=largest["size"], flagged=largest["flags"] > 0)
    options |= _statistic(cell.statistic)
    if cell.verb == "rolling":
        last = data.subsample.rolling(window=ROWS, step=STEP, **options).isel(time=1)
        return last.assign(flagged=last["flags"].any(set(last.dims) - {"cell"}))
    options |= {"n_resamples": RESAMPLES, "rng": seed}
    if cell.verb == "region":
        null = truth(cell).to_numpy().tolist()
        options |= {"across": "pair", "null": null}
    if cell.verb == "cdf_band":
        options["at"] = truth(cell)["at"].to_numpy()

    # ci returns no flags, but every method puts the same doubts in its warning.
    with mock.patch.object(Container, "_add_notes", autospec=True) as add_notes:
        result = getattr(data.subsample, cell.verb)(*others, **options)
    groups = result.sizes.get("group", 1)
    flags = [c.args[3].flags(c.args[4] * groups) for c in add_notes.call_args_list]
    flagged = np.any(flags, axis=0).reshape(count, -1)
    if "by" in options:
        return result.isel(group=1).assign(flagged=("cell", flagged[:, 1]))
    return result.assign(flagged=("cell", flagged.any(axis=1)))
