"""Run a user's numba function over subsamples without returning to Python."""

import threading
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numba
import numpy as np

from tsubsample._typing import Floats, Ints

#: Raised when a function's result cannot be stored in a row of floats.
CompileError = numba.core.errors.NumbaError
_LOCK = threading.RLock()


def thread_guard() -> AbstractContextManager[Any]:
    """A lock if one is needed: numba's workqueue aborts when two threads enter it."""
    try:
        return _LOCK if numba.threading_layer() == "workqueue" else nullcontext()
    except ValueError:  # The function has been called once, and ran nothing parallel.
        return nullcontext()


def _check_length(result: Any, length: int) -> None:
    """Refuse an array that assignment would silently broadcast."""


@numba.extending.overload(_check_length)  # type: ignore[untyped-decorator]
def _compile_check_length(result: Any, length: Any) -> Any:
    # numba wants the same signature here as above, annotations included.
    def of_array(result: Any, length: Any) -> None:
        if len(result) != length:
            raise ValueError("The callable must always return as many numbers.")

    def of_others(result: Any, length: Any) -> None:
        pass

    is_array = isinstance(result, numba.types.Array | numba.types.List)
    return of_array if is_array else of_others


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
        result = function(window)
        _check_length(result, out.shape[1])
        out[j] = result
