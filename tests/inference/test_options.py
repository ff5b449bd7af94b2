import inspect
import re

import numpy as np
import pandas as pd
import pytest

import tsubsample
from tests.support import ar1, grid, numbers, quiet

pytestmark = quiet
X = ar1(90)


@pytest.mark.parametrize(
    ("options", "calibration"),
    [
        ({}, "adaptive"),
        ({"rate": 0.5}, "adaptive"),
        ({"statistic": "trend", "rate": 1.5}, "adaptive"),
        ({"outer_size": 20, "interval": "symmetric"}, "double"),
        ({"center": "null"}, "none"),
        ({"studentize": True, "method": "iid"}, "none"),
        ({"method": "stationary"}, "adaptive"),
        ({"method": "m-out-of-n", "rate": 1}, "none"),
        ({"method": "iid"}, "fpc"),
        ({"rate": "estimate"}, "long-memory"),
        ({"rate": "estimate", "statistic": ["mean", "max"]}, "long-memory, fpc"),
        ({"rate": 0.4, "interval": "symmetric"}, "fpc"),
        ({"method": "mbb"}, "fixed-b"),
        ({"interval": "equal-tailed"}, "fixed-b"),
        ({"method": "circular", "statistic": "trend"}, "adaptive"),
        ({"interval": "symmetric", "statistic": ["mean", "std"]}, "fixed-b"),
    ],
)
def test_the_automatic_calibration(options, calibration):
    assert (
        X.subsample.test(n_resamples=99, **options).attrs["calibration"] == calibration
    )


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        *(
            ({"block_size": size}, ValueError, "from 1 to")
            for size in (0, -3, np.nan, 0.98, np.inf)
        ),
        ({"block_size": True}, TypeError, "from 1 to"),
        ({"block_size": None}, TypeError, "from 1 to"),
        ({"block_size": "12"}, ValueError, "'min-volatility'"),
        ({"block_size": "-3D"}, ValueError, "duration"),
        ({"block_size": [3, 4]}, TypeError, "one value"),
        ({"block_size": 1, "statistic": "var"}, ValueError, "2 or more"),
        ({"block_size": 20, "season_length": 12}, ValueError, "such as 24"),
        ({"confidence_level": 95}, ValueError, "mean 0.95"),
        ({"confidence_level": "95%"}, TypeError, "between 0 and 1"),
        ({"statistic": "meen"}, ValueError, "'trimmed_mean'.*Did you mean 'mean'"),
        ({"statistic": []}, ValueError, "empty"),
        ({"statistic": "max"}, ValueError, "rate="),
        ({"statistic": "quantile"}, TypeError, "q="),
        ({"statistic": "quantile", "q": 95}, ValueError, "between 0 and 1"),
        ({"statistic": "autocorr", "lag": 0}, ValueError, "lag"),
        ({"statistic": "trimmed_mean", "proportion": 0.5}, ValueError, "each tail"),
        ({"statistic": "trend", "per": "fortnight"}, ValueError, "'decade'"),
        ({"q": 0.5}, TypeError, "Unexpected keyword 'q'"),
        ({"statistic": np.mean, "axis": 0}, TypeError, "functools.partial"),
        ({"method": "block"}, ValueError, "'mbb'"),
        ({"alternative": "both"}, ValueError, "'two-sided'"),
        ({"rate": -1}, ValueError, "exponent"),
        ({"rate": lambda n: 1 / n}, ValueError, "increases"),
        ({"rng": "seed"}, TypeError, "Generator"),
        ({"n_resamples": 10**12}, ValueError, "10,000,000"),
        ({"skipna": "no"}, TypeError, "True or False"),
        ({"raw": True}, ValueError, "callable"),
        ({"dim": "time"}, TypeError, "xarray"),
        ({"candidates": [4, 8]}, ValueError, "min-volatility"),
        (
            {"calibration": "fixed-b", "statistic": "trend"},
            ValueError,
            "trend.*'adaptive'",
        ),
        (
            {"calibration": "fixed-b", "statistic": "trend"},
            ValueError,
            "rate is not",
        ),
        ({"calibration": "fixed-b", "rate": 1}, ValueError, "'fpc'"),
        ({"calibration": "adaptive", "interval": "symmetric"}, ValueError, "'fixed-b'"),
        ({"calibration": "adaptive", "center": "null"}, ValueError, "'none'"),
        ({"calibration": "none", "outer_size": 20}, ValueError, "'double'"),
        ({"calibration": "none", "adjust": "fdr"}, ValueError, "counts of blocks"),
        ({"method": "mbb", "rate": 0.3}, ValueError, "no effect"),
        ({"method": "iid", "season_length": 12}, ValueError, "ignores the order"),
        ({"null": [1, 2, 3], "statistic": ["mean", "std"]}, ValueError, "one for each"),
        ({"null": np.nan}, ValueError, "finite"),
        (
            {"statistic": "corr", "x": X.reset_index(drop=True)},
            ValueError,
            "shares no labels",
        ),
        ({"statistic": "corr", "x": [1.0, 2.0]}, ValueError, "2 rows"),
        (
            {"statistic": "ols", "x": pd.DataFrame({"a": X, "b": 2 * X + 1})},
            ValueError,
            "collinear: 'b'",
        ),
        ({"statistic": "ols", "x": X * 0 + 1}, ValueError, "collinear"),
    ],
)
def test_mistakes_are_named(options, error, message):
    with pytest.raises(error, match=message):
        X.subsample.test(**options)


def test_a_misspelt_dimension_lists_the_choices():
    with pytest.raises(ValueError, match="'time', 'lat', 'lon'"):
        grid().subsample.ci(dim="tiem")


CHOICES = {
    "statistic": ["mean", "median", "trend", ["var", "autocorr"], "max"],
    "method": [
        "blocks",
        "blocks",
        "mbb",
        "circular",
        "stationary",
        "iid",
        "m-out-of-n",
    ],
    "calibration": ["auto"] * 4
    + ["adaptive", "fixed-b", "double", "fpc", "rate-gap", "none"],
    "block_size": [
        "auto",
        12,
        "400D",
        "min-volatility",
        "bickel-sakov",
        "politis-white",
    ],
    "interval": ["auto", "auto", "symmetric", "equal-tailed"],
    "alternative": ["two-sided", "two-sided", "less"],
    "rate": [None, None, None, 0.7, "estimate"],
    "studentize": [False, False, False, True],
    "center": ["data", "data", "data", "null", "hybrid"],
    "season_length": [None, None, 4],
    "outer_size": [None] * 7 + [24],
}


@pytest.mark.parametrize(
    "verb",
    [
        "ci",
        "test",
        "compare",
        "paired",
        "region",
        "cdf_band",
        "spectral_band",
        "sensitivity",
        "distribution",
        "rate",
        "ksample_test",
    ],
)
def test_any_combination_is_answered_or_refused_with_a_way_out(verb):
    data, rng = ar1(120, 0.2, columns=3), np.random.default_rng(0)
    data.iloc[[0, 50, 51], 1] = data.iloc[100:, 2] = np.nan
    function, arguments, fixed = (
        getattr(data.subsample, verb, None),
        (),
        {"n_resamples": 99, "rng": 0},
    )
    if verb in ("compare", "paired"):
        function, arguments = data.subsample.compare, (ar1(120, seed=1, columns=3),)
        fixed["paired"] = verb == "paired"
    elif verb == "ksample_test":
        function, arguments = tsubsample.ksample_test, (data,)
    names = [name for name in CHOICES if name in inspect.signature(function).parameters]
    answered = 0
    for _ in range(60 if verb == "spectral_band" else 200):
        options = {
            name: CHOICES[name][rng.integers(len(CHOICES[name]))] for name in names
        }
        try:
            result = function(*arguments, **options, **fixed)
        except ValueError as error:
            assert re.search(r"\. Use \S+", str(error)), options
            continue
        answered += 1
        if options.get("rate") != "estimate" and verb != "rate":
            assert not np.isnan(numbers(result)).any(), options
        if "upper" in result:
            assert not (result["lower"] > result["upper"]).any(), options
        if "pvalue" in result:
            assert not np.any((result["pvalue"] < 0) | (result["pvalue"] > 1)), options
    assert answered >= 10


@pytest.mark.parametrize(
    ("verb", "positional"),
    [
        ("ci", "statistic"),
        ("test", "statistic null center adjust"),
        ("compare", "other statistic null paired"),
        ("region", "statistic across norm standardize null"),
        ("cdf_band", "at null"),
        ("spectral_band", ""),
        ("rate", "statistic estimator block_sizes probs"),
        ("block_size", "statistic rule"),
        ("sensitivity", "statistic block_sizes"),
        ("distribution", "statistic"),
    ],
)
def test_released_argument_order(verb, positional):
    parameters = inspect.signature(getattr(X.subsample, verb)).parameters.values()
    assert [
        p.name for p in parameters if p.kind < p.VAR_POSITIONAL
    ] == positional.split()
