"""Every public parameter is used, explained and typed."""

import doctest
import inspect
import re
import subprocess
import sys
from typing import Literal, get_args, get_origin

import numpy as np
import pandas as pd
import pytest

import tsubsample
from tests.released.interface import public_functions
from tests.support import ar1, grid, numbers, quiet
from tsubsample.accessors.arguments.options import StatisticName
from tsubsample.statistics import catalog

FUNCTIONS = public_functions()
X = ar1(120, columns=2).mask(lambda frame: frame > 2.5)
OTHER = ar1(120, seed=4)
RANDOM = {"method": "iid", "n_resamples": 99, "rng": 0}

#: For each parameter, options under which it matters and a value that changes things.
CHANGES = {
    "statistic": ({}, "var"),
    "confidence_level": ({"calibration": "double", "outer_size": 30}, 0.5),
    "outer_size": ({}, 30),
    "alternative": ({}, "less"),
    "interval": ({"calibration": "fpc"}, "equal-tailed"),
    "method": ({"rng": 0, "n_resamples": 99}, "iid"),
    "season_length": ({}, 7),
    "detrend": ({"statistic": "std"}, True),
    "n_resamples": (RANDOM, 49),
    "rng": (RANDOM, 1),
    "skipna": ({}, False),
    "calibration": ({}, "none"),
    "block_size": ({}, 31),
    "candidates": ({"block_size": "bickel-sakov"}, [25, 31]),
    "rate": ({}, 0.3),
    "studentize": ({"calibration": "none"}, True),
    "raw": ({"statistic": lambda a: a.std(), "calibration": "none"}, True),
    "vectorized": (
        {
            "statistic": lambda a, axis=None: (
                np.mean(a, axis) * (2 if axis else 1) + np.std(a, axis)
            ),
            "raw": True,
        },
        True,
    ),
    "table": ({"statistic": lambda a: np.mean(a), "raw": True}, True),
    "x": ({"statistic": "corr", "x": OTHER}, ar1(120, seed=5)),
    "weights": ({"statistic": "mean", "weights": OTHER**2}, abs(OTHER)),
    "per": ({"statistic": "trend"}, "decade"),
    "q": ({"statistic": "quantile", "q": 0.5}, 0.3),
    "proportion": ({"statistic": "trimmed_mean"}, 0.1),
    "lag": ({"statistic": "autocorr"}, 2),
    "lags": ({"statistic": "ar_root"}, 2),
    "period": ({"statistic": "return_level", "period": 10}, 20),
    "periods_per_year": ({"statistic": "sharpe"}, 12),
    "reference": ({}, ar1(900, seed=6)),
    "replicates": ({}, "columns"),
    "null": ({}, 0.2),
    "center": ({"calibration": "none"}, "null"),
    "adjust": ({}, "holm"),
    "paired": ({}, True),
    "flags": ({}, True),
    "contrast": ({}, "ratio"),
    "by": ({}, np.arange(120) // 60),
    "larger_is_better": ({}, True),
    "across": ({}, "columns"),
    "norm": ({"across": "columns"}, "max"),
    "standardize": ({}, False),
    "component": ({"statistic": ["mean", "std"]}, "std"),
    "at": ({}, [0.0]),
    "block_sizes": ({}, [5, 9]),
    "rule": ({}, "politis-white"),
    "estimator": ({}, "range"),
    "probs": ({"estimator": "range"}, 0.7),
    "window": ({}, 80),
    "step": ({}, 9),
    "degree": ({}, 2),
    "simultaneous": ({}, False),
    "trim": ({}, 0.3),
    "smooth": ({}, 60),
    "derivative": ({}, True),
    "max_changes": ({}, 1),
    "min_size": ({}, 30),
    "formula": ({}, "x ~ y"),
    "hypotheses": ({}, "x = 0"),
    "panel": ({}, "firm"),
    "cluster": ({}, "firm"),
    "horizons": ({"formula": "lead(y, h) ~ x", "horizons": [1]}, [2]),
    "joint": ({"statistic": lambda *a: abs(a[0].mean() - a[-1].mean() / 2)}, True),
}
SPECIAL = {
    ("rolling", "center"): ({}, True),
    ("regress", "calibration"): ({}, "long-memory"),
    ("fit", "calibration"): ({}, "long-memory"),
    ("regress", "component"): ({}, "x"),
    ("regress", "simultaneous"): ({}, True),
    ("regress", "confidence_level"): ({}, 0.5),
    ("change_point", "statistic"): ({}, "std"),
    ("change_point", "confidence_level"): ({}, 0.5),
    ("trend_band", "confidence_level"): ({}, 0.5),
    ("change_point", "calibration"): ({}, "long-memory"),
    ("trend_band", "calibration"): ({}, "long-memory"),
    ("trend_band", "per"): ({"derivative": True}, "decade"),
    ("change_point", "x"): ({"statistic": "ols", "x": X[0] ** 2}, X[1] ** 2),
    ("change_points", "statistic"): ({}, "trend"),
    ("change_points", "confidence_level"): ({}, 0.5),
    ("change_points", "calibration"): ({}, "long-memory"),
    ("cdf_band", "null"): ({}, lambda v: (v > 0) * 1.0),
    ("ksample_ci", "confidence_level"): ({}, 0.5),
    ("model_confidence_set", "confidence_level"): ({}, 0.001),
    ("model_confidence_set", "calibration"): ({}, "long-memory"),
}
#: Factors of the statistic cannot move a rate, a block size or a test of equality.
SCALE_FREE = {"rate", "block_size", "ksample_test"}
METHODS = [
    (name.removeprefix("subsample."), parameter)
    for name, function in FUNCTIONS.items()
    if name.startswith(("subsample.", "ksample"))
    for parameter in inspect.signature(function).parameters
    if parameter not in ("other", "samples")
]


def call(method, data, /, **options):
    if method.startswith("ksample"):
        samples = [X, X**2] if options.get("table") else [X[0], X[1]]
        function = getattr(tsubsample, method)
        if method == "ksample_ci":
            own = options.get("statistic")
            own = own if callable(own) else np.var if own == "var" else np.std
            options["statistic"] = lambda a, b, **axis: own(a, **axis) - own(b, **axis)
        return function(samples, **{"rng": 0, "n_resamples": 99} | options)
    if method == "compare":
        paired = "outer_size" in options or options.get("calibration") == "double"
        shared = {"paired": paired, "rng": 0, "n_resamples": 99}
        return data.subsample.compare(
            data.shift(7) if data.ndim == 2 else data, **shared | options
        )
    if method in ("regress", "fit"):
        if data is X:
            data = X.set_axis(["y", "x"], axis=1).assign(firm=np.arange(120) % 10)
        else:
            data = data.to_dataset(name="y").assign(x=data**2)
            data = data.to_dataframe() if method == "fit" else data
        result = getattr(data.subsample, method)(**{"formula": "y ~ x"} | options)
        return result.summary() if method == "fit" else result
    if method == "rolling":
        result = data.subsample.rolling(**{"window": 100, "step": 10} | options)
        return result.assign(month=result.index.get_level_values(-1).month)
    if method == "change_point":
        shifted = data + 2 * (np.arange(120) >= 20)[:, None] if data is X else data
        return shifted.subsample.change_point(**options).apply(pd.to_numeric)
    if method == "change_points":
        raised = data.copy()
        if isinstance(data, pd.DataFrame):
            raised.iloc[20:40, :2] += 9
        return raised.subsample.change_points(**options).apply(pd.to_numeric)
    return getattr(data.subsample, method)(**options)


@quiet
@pytest.mark.parametrize(("method", "parameter"), METHODS)
def test_every_parameter_is_used(method, parameter):
    if parameter == "dim" or (method, parameter) == ("model_confidence_set", "across"):
        with pytest.raises(ValueError, match=f"{parameter} must be"):
            call(method, grid(), **{parameter: "depth"})
        return
    if (method, parameter) == ("compare", "outer_size"):
        assert "outer_size" in call(method, X, outer_size=30)
        return
    if parameter == "lags" and method in ("region", "rate"):
        with pytest.raises(ValueError, match="lags must be"):
            call(method, X, statistic="ar_root", lags=0)
        return
    if parameter == "numeric_only":
        with pytest.raises(TypeError, match="numeric_only"):
            call(method, X.assign(name="a"))
        assert len(call(method, X.assign(name="a"), numeric_only=True))
        return
    context, value = SPECIAL.get((method, parameter)) or CHANGES[parameter]
    takes = {p for m, p in METHODS if m == method}
    if method == "block_size":
        context = {"rule": context.get("block_size", "auto")} | context
    context = {name: v for name, v in context.items() if name in takes}
    if method == "block_size" or (
        method in SCALE_FREE and parameter in ("per", "periods_per_year")
    ):
        # The result need not move, but the value must be read.
        with pytest.raises((TypeError, ValueError), match=parameter):
            call(method, X, **context | {parameter: object()})
        return
    before = numbers(call(method, X, **context))
    after = numbers(call(method, X, **context | {parameter: value}))
    assert not np.array_equal(before, after, equal_nan=True)


def help_on(public):
    return inspect.getdoc(public.__init__ if public is tsubsample.Fit else public)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_explains_every_parameter_in_plain_text(name):
    text = help_on(FUNCTIONS[name])
    entries = re.findall(r"^([\w, ]+) : .*\n {4}\S", text, re.MULTILINE)
    explained = {word for entry in entries for word in entry.split(", ")}
    assert set(inspect.signature(FUNCTIONS[name]).parameters) - {"options"} <= explained
    assert not re.search(r":(doc|meth):|\{(parameters|warns|example)\}", text)
    if "statistic" in explained and not name.endswith(
        ("ksample_ci", "change_point", "change_points")
    ):
        assert all(
            f'``"{statistic}"``\n    ' in text for statistic in catalog.FACTORIES
        )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_examples_run_as_pasted(name):
    text = help_on(FUNCTIONS[name])
    examples = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    failed, attempted = runner.run(examples)
    assert attempted and not failed


@pytest.mark.parametrize(
    ("keyword", "meant"),
    [
        ("blocksize", "block_size"),
        ("seed", "rng"),
        ("lagg", "lag"),
        ("skip_na", "skipna"),
    ],
)
def test_a_misspelt_keyword_gets_a_suggestion(keyword, meant):
    with pytest.raises(TypeError, match=f"Did you mean {meant}"):
        X.subsample.ci(**{keyword: 3})


def test_a_missing_argument_is_named():
    with pytest.raises(TypeError, match=r"compare\(\).*'other'"):
        X.subsample.compare()


def test_choices_are_literals():
    assert set(get_args(StatisticName)) == set(catalog.FACTORIES)
    method = inspect.signature(pd.Series([]).subsample.ci).parameters["method"]
    assert get_origin(method.annotation) is Literal


def test_a_type_checker_knows_the_results_and_the_choices(tmp_path):
    pytest.importorskip("mypy")
    script = tmp_path / "script.py"
    script.write_text("""
from typing import assert_type
import pandas as pd, xarray as xr
from tsubsample import subsample
s = pd.Series([1.0])
assert_type(subsample(s).ci(), "pd.Series[float]")
assert_type(subsample(s).test("quantile", 0.5, q=0.1), "pd.Series[float]")
assert_type(subsample(s).ci(statistic="trend", per="decade"), "pd.Series[float]")
assert_type(subsample(s).ci(["mean", "std"]), pd.DataFrame)
assert_type(subsample(xr.DataArray([1.0])).ci(), xr.Dataset)
subsample(s).ci(method="mmb")  # type: ignore
subsample(s).region(blocksize=3)  # type: ignore
""")
    done = subprocess.run([sys.executable, "-m", "mypy", script], capture_output=True)
    assert done.returncode == 0, done.stdout.decode()
