"""Compiled loops over batches of series, one series to a row.

Rows are padded at the end with NaN, and ``counts`` gives their lengths. Modules
load on first use, because importing numba is slow. None imports another: numba's
cache does not notice when a function in another file changes.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tsubsample.kernels import (
        dependence,
        double,
        ecdf,
        gaps,
        jitted,
        moments,
        order,
        ranks,
        resampling,
        selection,
        slopes,
    )

__all__ = [
    "dependence",
    "double",
    "ecdf",
    "gaps",
    "jitted",
    "moments",
    "order",
    "ranks",
    "resampling",
    "selection",
    "slopes",
]


def __getattr__(name: str) -> ModuleType:
    if name in __all__:
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
