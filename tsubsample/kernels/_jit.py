"""The decorators that compile kernels: serial, without the GIL, cached."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])


def _compile(function: F, **options: Any) -> F:
    options.update(nogil=True, error_model="numpy")
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No cache folder is writable.
        return cast(F, numba.njit(**options)(function))


def _canonical(argument: Any) -> Any:
    # Strided, writable and read-only arrays would each compile another version.
    if not isinstance(argument, np.ndarray):
        return argument
    view = np.ascontiguousarray(argument).view()
    view.flags.writeable = False
    return view


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return _compile(function)


def summing(function: F) -> F:
    """Compile a helper whose sums may be reordered, so that they vectorise."""
    return _compile(function, fastmath={"reassoc", "nsz"})


def kernel(function: F) -> F:
    """Compile a function that Python calls. It can change only its keyword arguments.

    Those are for large results: numpy allocates them in huge pages, and numba does not.
    """
    compiled = _compile(function)

    @functools.wraps(function)
    def call(*arguments: Any, **outputs: Any) -> Any:
        return compiled(*map(_canonical, arguments), **outputs)

    return cast(F, call)
