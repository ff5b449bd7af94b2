"""What ten times the data costs."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.speed.measuring import peak_bytes, seconds, series, spread
from benchmarks.tables import met


def _series(n):
    return pd.Series(series(n))


def _other(n):
    return 9 + series(n, 1)


def _grid(cells):
    values = np.random.default_rng(0).standard_normal((480, cells), np.float32)
    return xr.DataArray(values, dims=["time", "cell"])


_MANY_LAGS = {"statistic": "ar_root", "lags": 200}
CASES = (
    ("mean", _series, 10**6, "ci", {}, 15),
    ("var", _series, 10**6, "ci", {"statistic": "var"}, 15),
    ("trend", _series, 10**6, "ci", {"statistic": "trend"}, 15),
    ("mean, MBB", _series, 10**5, "ci", {"method": "mbb", "rng": 0}, 15),
    ("mean of a grid, by cells", _grid, 64_800, "ci", {}, 15),
    ("median", _series, 10**6, "ci", {"statistic": "median"}, 30),
    (
        "median, uncalibrated",
        _series,
        10**6,
        "ci",
        {"statistic": "median", "calibration": "none"},
        30,
    ),
    ("`long-memory`", _series, 10**6, "ci", {"calibration": "long-memory"}, 15),
    ("`double`", _series, 10**4, "ci", {"calibration": "double"}, 15),
    *(
        (f"`{name}`", _series, 10**5, "ci", {"statistic": name}, 15)
        for name in ("skew", "kurt", "sortino", "ar_root")
    ),
    *(
        (f"`{name}`", _series, 10**5, "ci", {"statistic": name, **keywords}, 30)
        for name, keywords in (
            ("expected_shortfall", {}),
            ("return_level", {"period": 50}),
        )
    ),
    ("`ar_root`, 200 lags", _series, 10**4, "ci", _MANY_LAGS, 15),
    ("`theil_sen`", _series, 10**4, "ci", {"statistic": "theil_sen"}, 30),
    ("`spearman`", _series, 10**5, "ci", {"statistic": "spearman", "x": _other}, 30),
    ("`ratio`", _series, 10**5, "ci", {"statistic": "ratio", "x": _other}, 15),
    ("`cdf_band`", _series, 10**5, "cdf_band", {}, 30),
    ("`spectral_band`", _series, 10**5, "spectral_band", {}, 30),
)


def growth():
    for work, make, size, verb, options, limit in CASES:
        small, large = (
            partial(
                getattr(make(n).subsample, verb),
                **{k: v(n) if callable(v) else v for k, v in options.items()},
            )
            for n in (size, 10 * size)
        )
        before, after = seconds(small, large, budget=1)
        time, memory = after / before, peak_bytes(large) / peak_bytes(small)
        yield {
            "Work": work,
            "From": f"{size:,}",
            "Time": spread(time),
            "Memory": f"{memory:.1f}",
            "Target": f"≤ {limit}, ≤ 11",
            "Met": met(np.median(time) <= limit and memory <= 11),
        }
