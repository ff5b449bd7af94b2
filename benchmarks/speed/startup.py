"""A new process with an empty compile cache, from import to its first answer."""

import doctest
import os
import subprocess
import sys
import tempfile
from functools import partial

from benchmarks.speed.measuring import comparison
from benchmarks.tables import DOCS

_SERIES = """
import numpy, pandas, tsubsample
x = pandas.Series(numpy.random.default_rng(0).normal(size={}))
"""


def _run(code):
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        subprocess.run([sys.executable, "-c", code], env=environment, check=True)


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
