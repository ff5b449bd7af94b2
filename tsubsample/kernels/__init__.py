"""Compiled loops over batches of series, one series to a row.

Rows are padded at the end with NaN, and ``counts`` gives their lengths. Modules
load on first use, because importing numba is slow. None imports another: numba's
cache does not notice when a function in another file changes.
"""

import importlib
from importlib.util import find_spec
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    if find_spec(f"{__name__}.{name}"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
