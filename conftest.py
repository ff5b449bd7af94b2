"""Settings for the tests and the manual's examples."""

import gc

import matplotlib
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from statsmodels.datasets import nile

import tsubsample
from tsubsample.kernels import _jit

matplotlib.use("Agg")
tsubsample.set_options(progress=False)
# The kernels' own tests also run them uncompiled.
_jit.UNCOMPILED_STEPS = -1
settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture
def flow():
    table = nile.load_pandas().data.astype({"year": int})
    return table.set_index("year")["volume"]


@pytest.fixture(autouse=True)
def _examples():
    with pd.option_context("display.width", 120, "display.max_columns", 20):
        yield
    if pyplot := getattr(matplotlib, "pyplot", None):
        pyplot.close("all")


def pytest_collection_finish():
    # Otherwise the collector keeps walking every library and test that was loaded.
    gc.freeze()
    gc.set_threshold(50_000)
