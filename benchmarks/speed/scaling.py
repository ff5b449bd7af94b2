"""What ten times the data costs."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.speed.measuring import peak_bytes, seconds, series, spread
from benchmarks.tables import met


def _series(n):
    return pd.Series(series(n))


def _table(rows, columns):
    values = np.random.default_rng(0).standard_normal((rows, columns))
    return pd.DataFrame(values).add_prefix("c")


def _of_series(verb, *statistic, **options):
    return lambda n: partial(getattr(_series(n).subsample, verb), *statistic, **options)


_ci = partial(_of_series, "ci")


def _with_x(statistic):
    return lambda n: partial(_series(n).subsample.ci, statistic, x=9 + series(n, 1))


def _cells(count):
    values = np.random.default_rng(0).standard_normal((480, count), np.float32)
    return xr.DataArray(values, dims=["time", "cell"]).subsample.ci


def _groups(count):
    long = _table(100 * count, 1).assign(site=np.repeat(np.arange(count), 100))
    return partial(long.subsample.ci, by="site")


def _lags(count):
    return _ci("corr", x=series(5000, 1), lag=list(range(count)))(5000)


def _terms(count):
    table = _table(5000, count + 1)
    return partial(table.subsample.regress, "c0 ~ " + " + ".join(table.columns[1:]))


def _entities(count):
    index = pd.MultiIndex.from_product([range(count), range(100)], names=["i", "t"])
    panel = _table(len(index), 3).set_axis(index)
    return partial(panel.subsample.regress, "c0 ~ c1 + c2 | i + t", panel="i")


def _staggered(count):
    rows = np.arange(10 * count)
    index = pd.MultiIndex.from_arrays([rows // 10, rows], names=["i", "t"])
    panel = _table(len(index), 2).set_axis(index)
    return partial(panel.subsample.regress, "c0 ~ c1 | i", panel="i")


def _stepdown(count):
    return partial(_table(300, count).subsample.test, adjust="stepdown")


def _models(count):
    losses = _table(500, count) + np.arange(count) / (5 * count)
    return losses.subsample.model_confidence_set


#: What ten times the size may multiply the time and the memory by. Pairs of models
#: grow a hundredfold, and each has a p-value to keep.
_SUMS, _ORDER, _PAIRS = (15, 11), (30, 11), (40, 100)
#: The work, the call for a size, the first size, what that counts, and the limits.
CASES = (
    *((f"`{s}`", _ci(s), 10**6, "rows", _SUMS) for s in ("mean", "var", "trend")),
    ("`median`", _ci("median"), 10**6, "rows", _ORDER),
    (
        "The same, uncalibrated",
        _ci("median", calibration="none"),
        10**6,
        "rows",
        _ORDER,
    ),
    ("MBB", _ci(method="mbb", rng=0), 10**5, "rows", _SUMS),
    ("`long-memory`", _ci(calibration="long-memory"), 10**6, "rows", _SUMS),
    ("`double`", _ci(calibration="double"), 10**4, "rows", _SUMS),
    *((f"`{s}`", _ci(s), 10**5, "rows", _SUMS) for s in ("kurt", "sortino", "ar_root")),
    ("`ar_root`, 200 lags", _ci("ar_root", lags=200), 10**4, "rows", _SUMS),
    ("`expected_shortfall`", _ci("expected_shortfall"), 10**5, "rows", _ORDER),
    ("`return_level`", _ci("return_level", period=50), 10**5, "rows", _ORDER),
    ("`theil_sen`", _ci("theil_sen"), 10**4, "rows", _ORDER),
    ("`spearman`", _with_x("spearman"), 10**5, "rows", _ORDER),
    ("`ratio`", _with_x("ratio"), 10**5, "rows", _SUMS),
    *(
        (f"`{verb}`", _of_series(verb), 10**5, "rows", _ORDER)
        for verb in ("cdf_band", "spectral_band", "trend_band", "change_point")
    ),
    ("`rolling`, window 250", _of_series("rolling", window=250), 10**4, "rows", _SUMS),
    (
        "`rolling`, n = 1e4",
        lambda window: _of_series("rolling", window=window)(10**4),
        100,
        "in a window",
        _SUMS,
    ),
    ("A grid's mean", _cells, 64_800, "cells", _SUMS),
    ("`by=`", _groups, 3000, "groups", _SUMS),
    ("`corr`", _lags, 10, "lags", _SUMS),
    ("`regress`", _terms, 10, "terms", _SUMS),
    ("`regress`, a panel", _entities, 1000, "entities", _SUMS),
    ("`regress`, a staggered panel", _staggered, 1000, "entities", _SUMS),
    ("`change_points`", _of_series("change_points"), 1000, "rows", _SUMS),
    ("`stepdown`", _stepdown, 200, "columns", _SUMS),
    ("`model_confidence_set`", _models, 200, "columns", _PAIRS),
)


def growth():
    for work, call_for, size, counted, limits in CASES:
        small, large = call_for(size), call_for(10 * size)
        small()
        held = peak_bytes(small), peak_bytes(large)
        before, after = seconds(small, large, warm=True)
        time, memory = after / before, held[1] / held[0]
        yield {
            "Work": work,
            "From": f"{size:,} {counted}",
            "Time": spread(time),
            "Memory": f"{memory:.1f}",
            "To MB": f"{held[1] / 1e6:,.0f}",
            "Target": "≤ {}, ≤ {}".format(*limits),
            "Met": met(np.median(time) <= limits[0] and memory <= limits[1]),
        }
