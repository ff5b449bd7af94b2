"""Small inputs run without the compiler, and get the same answers."""

import os
import subprocess
import sys

import numpy as np
import pytest

from tests.released.interface import CALLS
from tests.statistics.test_named import DEFINITIONS
from tests.support import ar1, assert_same, quiet, run_uncompiled
from tsubsample import _work, set_options
from tsubsample.kernels import _jit, moments

AWKWARD = ar1(60, columns=4).round(1).mask(lambda x: x > 1.5) * [
    1,
    0,
    float("nan"),
    1e100,
]
NAMED = {
    f"awkward {name}": lambda name=name, own=own: AWKWARD.subsample.summary(name, **own)
    for name, (own, _) in DEFINITIONS.items()
}


@quiet
@pytest.mark.parametrize("name", CALLS | NAMED)
def test_both_ways_agree(name, monkeypatch):
    call = (CALLS | NAMED)[name]
    compiled = call()
    run_uncompiled(monkeypatch)
    assert_same(call(), compiled, 1e-8)


def test_a_shared_row_does_not_hide_the_size_of_the_work(monkeypatch):
    """A grid's line is fitted on one row of times, which is the first argument."""
    seen = []
    monkeypatch.setattr(
        _jit._Module, "affords", lambda _, steps: not seen.append(steps)
    )
    monkeypatch.setattr(_jit, "_is_cached", lambda _: False)
    moments.fit_line(np.ones((40, 5)), np.arange(5.0)[None], np.full(40, 5))
    assert max(seen) >= 200


def test_nothing_is_compiled_until_the_work_is_large(tmp_path):
    code = """
import pathlib, sys, numpy, tsubsample
x, cache = numpy.random.default_rng(0).normal(size=10**6), pathlib.Path(sys.argv[1])
tsubsample.subsample(x[:200]).summary(["mean", "median", "trend", "std", "theil_sen"])
tsubsample.subsample(x[:200]).ci(method="mbb")
print(len(list(cache.rglob("*.nbi"))))
tsubsample.subsample(x).ci()
print(len(list(cache.rglob("*.nbi"))))
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    environment.pop("TQDM_DISABLE", None)
    first, second = (
        subprocess.run(
            [sys.executable, "-c", code, tmp_path],
            env=environment,
            check=True,
            capture_output=True,
            text=True,
        )
        for _ in range(2)
    )
    # Only the kernels that read many rows, and the user hears of it once.
    assert first.stdout.split() == ["0", "6"]
    assert first.stderr.count("compiling") == 1
    assert "compiling" not in second.stderr


@pytest.mark.parametrize("progress", [True, False])
def test_a_wait_is_explained_only_where_progress_is_shown(
    progress, capsys, monkeypatch
):
    monkeypatch.setattr(_work, "_announced", set())
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    with set_options(progress=progress):
        with _work.serial_and_silent():
            _work.announce("in a task")
        _work.for_each(_work.announce, ["waiting"] * 3)
    assert capsys.readouterr().err == "tsubsample: waiting\n" * progress
