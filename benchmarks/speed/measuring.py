"""Timings and peak memory of warm calls."""

import itertools
import time
import tracemalloc

import numpy as np
from scipy import signal


def series(n, seed=0):
    """An AR(1) with coefficient 0.5."""
    return signal.lfilter(
        [1], [1, -0.5], np.random.default_rng(seed).standard_normal(n)
    )


def seconds(*functions, budget=3.0):
    """The least time of each function, taking turns so that all meet the same load.

    A turn is three calls, because the first finds the caches full of the other's data.
    """
    for function in functions:
        function()
    best, rounds, deadline = [np.inf] * len(functions), 0, time.perf_counter() + budget
    while rounds < 2 or time.perf_counter() < deadline:
        rounds += 1
        for (i, function), _ in itertools.product(enumerate(functions), range(3)):
            started = time.perf_counter()
            function()
            best[i] = min(best[i], time.perf_counter() - started)
    return best


def peak_bytes(function):
    """The most memory that a call holds at once; numpy and numba both report theirs."""
    function()
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
