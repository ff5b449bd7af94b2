"""A new process, from import to its first interval."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial

from benchmarks.speed.measuring import seconds
from benchmarks.tables import met

FIRST_INTERVAL = """
import numpy, pandas, tsubsample
pandas.Series(numpy.random.default_rng(0).normal(size=250)).subsample.ci()
"""


def startup():
    with tempfile.TemporaryDirectory() as cache:

        def run(code):
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-c", code], env=environment, check=True)

        started = time.perf_counter()
        run(FIRST_INTERVAL)
        cold = time.perf_counter() - started
        warm, imports = seconds(
            partial(run, FIRST_INTERVAL), partial(run, "import pandas, xarray")
        )
    yield {
        "Compile cache": "empty",
        "Time": f"{cold:.1f} s",
        "Target": "≤ 10 s",
        "Met": met(cold <= 10),
    }
    yield {
        "Compile cache": "filled",
        "Time": f"{warm:.2f} s, {warm / imports:.1f}x `import pandas, xarray`",
        "Target": "≤ 4x",
        "Met": met(warm <= 4 * imports),
    }
