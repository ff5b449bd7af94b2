"""A snapshot of the public interface: signatures, labels and pinned numbers.

``python -m tests.released.interface`` adds what is new to released.json. It never
changes an entry, because programs rely on each one.
"""

import inspect
import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import tsubsample
from tests.support import ar1, grid, numbers

PATH = Path(__file__).with_name("released.json")

X, Y = ar1(160, seed=1), ar1(160, seed=2).rename("y")
FRAME, GRID = ar1(160, seed=3, columns=2), grid(96, (1, 2))
DRAWS = {"n_resamples": 199, "rng": 5}
FPC = {"block_size": 12, "calibration": "fpc"}
ADAPTIVE = {"block_size": 12, "calibration": "adaptive"}
KEYWORDS = {
    **{name: {} for name in ("mean", "median", "var", "std", "trimmed_mean")},
    "quantile": {"q": [0.25, 0.8]},
    "autocorr": {"lag": 2},
    "sharpe": {"periods_per_year": 12},
    "trend": {"per": "decade"},
    "corr": {"x": Y},
    "ols": {"x": Y},
}


def _ci(*statistic, data=X, **options):
    return lambda: data.subsample.ci(*statistic, **options)


def _gap(a, b):
    return abs(a.mean() - b.mean())


#: Calls that pin the method, block size, calibration and seed.
CALLS = {
    **{
        f"{name} {options['calibration']}": _ci(name, **keywords, **options)
        for name, keywords in KEYWORDS.items()
        for options in (FPC, ADAPTIVE)
    },
    **{
        f"{name} mbb": _ci(
            name, method="mbb", block_size=8, calibration="none", **keywords, **DRAWS
        )
        for name, keywords in KEYWORDS.items()
    },
    **{
        name: _ci(block_size=12, calibration=name)
        for name in ("none", "rate-gap", "fixed-b")
    },
    **{
        name: _ci(method=name, block_size=12, calibration="none", **DRAWS)
        for name in ("circular", "stationary", "iid", "m-out-of-n")
    },
    **{
        name: _ci(block_size=name, calibration="fpc")
        for name in ("min-volatility", "bickel-sakov", "politis-white")
    },
    "double": _ci(block_size=12, calibration="double", outer_size=40),
    "max": _ci("max", rate=1, **FPC),
    "estimated rate": _ci(rate="estimate", **FPC),
    "studentized": _ci(studentize=True, block_size=12, calibration="none"),
    "one-sided": _ci(alternative="less", confidence_level=0.9, **FPC),
    "equal-tailed": _ci(interval="equal-tailed", **FPC),
    "season": _ci("trend", season_length=12, **ADAPTIVE),
    "callable fpc": _ci(np.ptp, raw=True, **FPC),
    "callable adaptive": _ci(np.std, raw=True, **ADAPTIVE),
    "table": _ci(lambda t: t[0].cov(t[1]), data=FRAME, table=True, **FPC),
    "frame": _ci(["mean", "std"], data=FRAME, **FPC),
    "grid": _ci("trend", data=GRID, **FPC),
    "dataset": _ci(data=GRID.to_dataset(), **FPC),
    "test": lambda: X.subsample.test("mean", 0.1, **ADAPTIVE),
    "test null": lambda: X.subsample.test(
        "mean", 0.1, "null", block_size=12, calibration="none"
    ),
    "adjust": lambda: FRAME.subsample.test(
        adjust="holm", method="mbb", block_size=8, calibration="none", **DRAWS
    ),
    "compare": lambda: X.subsample.compare(Y, paired=False, **ADAPTIVE),
    "compare drawn": lambda: X.subsample.compare(Y, paired=False, **FPC, **DRAWS),
    "compare paired": lambda: X.subsample.compare(Y, "median", 0.0, True, **FPC),
    "region": lambda: X.subsample.region(["mean", "std"], null=[0, 1], **FPC),
    "region across": lambda: FRAME.subsample.region(
        "mean", "columns", "max", **ADAPTIVE
    ),
    "cdf_band": lambda: X.subsample.cdf_band([-1, 0, 1], **ADAPTIVE),
    "spectral_band": lambda: X[:40].subsample.spectral_band(**FPC),
    "sensitivity": lambda: X.subsample.sensitivity("mean", [6, 12], calibration="fpc"),
    "distribution": lambda: X[:30].subsample.distribution(block_size=12),
    "block_size": lambda: FRAME.subsample.block_size("mean", "politis-white"),
    "rate": lambda: X.subsample.rate("mean", "range", [4, 8, 16], calibration="fpc"),
    "ksample_test": lambda: tsubsample.ksample_test([X, Y, X[:90]], **ADAPTIVE),
    "ksample_test joint": lambda: tsubsample.ksample_test(
        [X, Y], _gap, joint=True, block_size=12, calibration="none", **DRAWS
    ),
}


def public_functions():
    """Every public callable, by name."""
    owners = {"": tsubsample, "subsample.": X.subsample, "plot.": X.subsample.plot}
    return {
        prefix + name: getattr(owner, name)
        for prefix, owner in owners.items()
        for name in getattr(owner, "__all__", dir(owner))
        if not name.startswith("_")
        and callable(getattr(owner, name))
        and name not in ("SubsampleWarning", "Flag")
    }


def parameters(function):
    """The kind and default of each named parameter, in order."""
    return {
        p.name: [p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if p.kind is not p.VAR_KEYWORD
    }


def labels(result):
    if isinstance(result, xr.Dataset):
        axes = [[f"{name}{variable.dims}" for name, variable in result.items()]]
    else:
        axes = [list(map(str, axis)) for axis in result.axes]
    return [type(result).__name__, *axes, sorted(result.attrs)]


def outcome(call):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tsubsample.SubsampleWarning)
        result = call()
    assert isinstance(result, pd.Series | pd.DataFrame | xr.Dataset)
    return {
        "labels": labels(result),
        "numbers": [float(f"{x:.12g}") for x in numbers(result)],
    }


if __name__ == "__main__":
    old = json.loads(PATH.read_text()) if PATH.exists() else {}
    new = {f"call {name}": outcome(call) for name, call in CALLS.items()}
    for name, function in public_functions().items():
        key = f"signature {name}"
        known = old.pop(key, {})
        new[key] = known | parameters(function) | known
    lines = [f"{json.dumps(k)}: {json.dumps(v)}" for k, v in (new | old).items()]
    PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n")
