"""Run pytest in forks of this process, which saves importing the libraries."""

import importlib
import multiprocessing
import os
import resource
import signal
import sys
from contextlib import suppress

import pytest

LIBRARIES = (
    "dask.array",
    "hypothesis.strategies",
    "matplotlib.figure",
    "scipy.signal",
    "scipy.stats",
    "statsmodels.api",
    "xarray",
)
#: A mutant may ask for any amount of memory.
MOST_BYTES = 4 << 30
#: Most mutants fail one of the first few tests, which are quick to collect.
FIRST_FEW = 10


def preload():
    import numba

    for name in LIBRARIES:
        importlib.import_module(name)
    numba.njit(lambda: 0)()


def forked(root, function, seconds=None):
    """What `function` returns in the copy at `root`. Raises TimeoutError if late."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def run():
        os.setsid()
        os.chdir(root)
        sys.path.insert(0, str(root))
        sender.send(function())

    child = multiprocessing.get_context("fork").Process(target=run)
    child.start()
    sender.close()
    try:
        if not receiver.poll(seconds):
            raise TimeoutError
        return receiver.recv()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
        child.join()


class _InOrder:
    """A plugin that runs just these tests, and keeps the first failure."""

    def __init__(self, tests):
        self.tests, self.failure = tests, None

    def pytest_collection_modifyitems(self, items):
        named = {item.nodeid: item for item in items}
        items[:] = [named[test] for test in self.tests if test in named]

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.failure = self.failure or report.nodeid

    pytest_collectreport = pytest_runtest_logreport


def first_failure(tests):
    """The first of `tests` to fail, or None. It is for a fork, which it silences."""
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    for part in filter(None, (tests[:FIRST_FEW], tests[FIRST_FEW:])):
        plugin, files = _InOrder(part), {test.partition("::")[0] for test in part}
        if pytest.main(["-x", "--tb=no", *sorted(files)], [plugin]):
            # Without a report, the package could not even be imported.
            return plugin.failure or "conftest.py"
    return None
