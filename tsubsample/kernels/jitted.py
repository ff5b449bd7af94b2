"""Run a user's numba function over subsamples without returning to Python."""

from typing import Any

import numba
import numpy as np

from tsubsample._typing import Floats, Ints

#: Raised when a function's result cannot be stored in a row of floats.
CompileError = numba.core.errors.NumbaError


# Not cached: a function argument misses numba's cache, and adds a file each time.
@numba.njit(nogil=True)  # type: ignore[untyped-decorator]
def apply(
    function: Any, data: Floats, step: int, shape: Any, out: Floats, reached: Ints
) -> None:
    """Fill `out` from windows of the flat `data` that start `step` apart.

    `reached` tells the caller which window was running if the function raises.
    """
    window = np.empty(shape)
    flat = window.reshape(-1)
    for j in range(len(out)):
        reached[0] = j
        source = data[j * step : j * step + len(flat)]
        for i in range(len(flat)):  # A copy, which the function may change.
            flat[i] = source[i]
        out[j] = function(window)
