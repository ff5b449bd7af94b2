"""Timings and peak memory of warm calls."""

import time
import tracemalloc

import numpy as np
from scipy import signal

from benchmarks.tables import met


def series(n, seed=0):
    """An AR(1) with coefficient 0.5."""
    return signal.lfilter(
        [1], [1, -0.5], np.random.default_rng(seed).standard_normal(n)
    )


def seconds(*functions, budget=3.0, rounds=5):
    """Times by function and round. They take turns, so that all meet the same load.

    A turn is the median of up to three calls, as the first finds the caches full of the
    other's data.
    """

    def timed(function):
        started = time.perf_counter()
        function()
        return time.perf_counter() - started

    for function in functions:
        function()
    calls = [3 if timed(function) < 0.3 else 1 for function in functions]
    times, deadline = [], time.perf_counter() + budget
    while len(times) < rounds or time.perf_counter() < deadline:
        turns = zip(functions, calls, strict=True)
        times.append([np.median([timed(f) for _ in range(k)]) for f, k in turns])
    return np.transpose(times)


def spread(ratios):
    """The median, with its quartiles."""
    low, middle, high = (
        f"{r:,.0f}" if r >= 100 else f"{r:.1f}" if r >= 3 else f"{r:.2f}"
        for r in np.quantile(ratios, [0.25, 0.5, 0.75])
    )
    return f"{middle} ({low} to {high})"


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
    function()
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
