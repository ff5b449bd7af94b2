"""A new process with an empty compile cache, from import to its first answer."""

import doctest
import os
import subprocess
import sys
import tempfile
from functools import partial

from benchmarks.speed.measuring import comparison
from benchmarks.tables import DOCS, met

_SERIES = """
import numpy, pandas, tsubsample
x = pandas.Series(numpy.random.default_rng(0).normal(size={}))
"""
_GRID = """
import numpy, pandas, statistics, timeit, tsubsample, xarray
values = numpy.random.default_rng(0).normal(size=(480, 16_200))
time = pandas.date_range("1980", periods=480, freq="MS")
grid = xarray.DataArray(values, {{"time": time}}, ["time", "cell"])
fields = xarray.Dataset({{"y": grid, "x": grid[:, 0]}})
_, second, *later = timeit.repeat(lambda: {}, number=1, repeat=5)
print(second / statistics.median(later))
"""
_CALLS = (
    "grid.subsample.ci('trend', season_length='year')",
    "grid.subsample.trend_band()",
    "grid.subsample.change_point()",
    "fields.subsample.regress('y ~ lag(x)')",
)


def _run(code):
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        return subprocess.check_output([sys.executable, "-c", code], env=environment)


def _second_call():
    """The worst of some methods, each in a process of its own."""
    ratios = [float(_run(_GRID.format(call)).split()[-1]) for call in _CALLS]
    return {
        "Work": "A second call on a grid, the worst of four methods",
        "Reference": "later calls",
        "Ratio": f"{max(ratios):.2f} times as long",
        "Target": "≤ 2",
        "Met": met(max(ratios) <= 2),
    }


def startup():
    first_block = (DOCS.parent / "README.md").read_text().split("```pycon")[1]
    examples = doctest.DocTestParser().get_examples(first_block)
    for work, code, limit in (
        (
            "The README's first example",
            "".join(example.source for example in examples),
            2.5,
        ),
        (
            "A bootstrap, n = 250",
            _SERIES.format(250) + "x.subsample.ci(method='mbb')",
            4,
        ),
        (
            "The mean of 1e6 rows, which compiles",
            _SERIES.format(10**6) + "x.subsample.ci()",
            5,
        ),
    ):
        imports = "import pandas, xarray"
        yield comparison(
            work, f"`{imports}`", partial(_run, code), partial(_run, imports), limit
        )
    yield _second_call()
