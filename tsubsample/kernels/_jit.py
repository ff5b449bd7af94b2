"""The decorators that compile kernels: serial, without the GIL, cached."""

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])


class _Cache(FunctionCache):  # type: ignore[misc]
    def save_overload(self, *entry: Any) -> None:
        with suppress(OSError):  # A full disk only loses the cache.
            super().save_overload(*entry)


def _compile(function: F, **options: Any) -> F:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # No cache folder is writable.
        compiled._cache = _Cache(function)
    return cast(F, compiled)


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
