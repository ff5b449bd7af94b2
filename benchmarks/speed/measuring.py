"""Timings and peak memory of warm calls."""

import time
import tracemalloc

import numpy as np
from scipy import signal

from benchmarks.speed.best import COST
from benchmarks.tables import met

#: Rounds go on until there are so many and they took so long, or until the time is up.
_ROUNDS, _SHORTEST, _LONGEST = 5, 1.0, 6.0


def series(n, seed=0):
    """An AR(1) with coefficient 0.5."""
    return signal.lfilter(
        [1], [1, -0.5], np.random.default_rng(seed).standard_normal(n)
    )


def seconds(*functions, warm=False):
    """Times by function and round. They take turns, so that all meet the same load.

    A quick function's turn is the median of three calls, as the first finds the caches
    full of the other's data. A slower one's is the better of two, as the first may wait
    for memory that the system took back meanwhile.
    """

    def timed(function):
        started = time.perf_counter()
        function()
        return time.perf_counter() - started

    def turn(function):
        first = timed(function)
        if first > 0.05:
            return first if first > 2 else min(first, timed(function))
        return np.median([first, timed(function), timed(function)])

    if not warm:
        for function in functions:
            function()
    times, started = [], time.perf_counter()
    while True:
        times.append([turn(function) for function in functions])
        enough = _SHORTEST if len(times) >= _ROUNDS else _LONGEST
        if time.perf_counter() - started > enough:
            return np.transpose(times)


def spread(ratios):
    """The median, with its quartiles if there were rounds enough."""
    low, middle, high = (
        f"{r:,.0f}" if r >= 100 else f"{r:.1f}" if r >= 3 else f"{r:.2f}"
        for r in np.quantile(ratios, [0.25, 0.5, 0.75])
    )
    return f"{middle} ({low} to {high})" if len(ratios) > 2 else middle


def comparison(work, reference, ours, theirs, at_most=None, faster=None, times=1):
    """A row of a table. `theirs` does one part in `times` of the work."""
    ours, theirs = seconds(ours, theirs)
    row = {
        "Work": work,
        "Time": f"{np.median(ours) * 1e3:,.3g} ms",
        "Reference": reference,
    }
    if np.median(ours) >= 1:
        row["Time"] = f"{np.median(ours):.1f} s"
    ratios = ours / (times * theirs)
    row[COST] = float(np.median(ratios))
    if faster is None and (at_most is not None or np.median(ratios) > 1):
        row["Ratio"] = f"{spread(ratios)} times as long"
    else:
        row["Ratio"] = f"{spread(1 / ratios)} times faster"
    if at_most is not None:
        row |= {"Target": f"≤ {at_most}", "Met": met(np.median(ratios) <= at_most)}
    if faster is not None:
        row |= {"Target": f"≥ {faster}", "Met": met(np.median(1 / ratios) >= faster)}
    return row


def peak_bytes(function):
    """The most memory that a call holds at once; numpy and numba both report theirs."""
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
