"""Settings for how work is run."""

import math
import os
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, Literal

from tsubsample import _checks

#: The lasting settings, the latest last. A ``with`` block takes its own out again.
_lasting: list["set_options"] = []
_within: ContextVar[dict[str, Any] | None] = ContextVar("settings", default=None)
_INITIAL = {"threads": "auto", "progress": "auto"}


class set_options:
    """Set how work is run, for good or within a ``with`` block.

    Neither setting changes any result. A block affects only its own thread.

    Parameters
    ----------
    threads : int or "auto", optional
        Threads for data in memory. ``"auto"``, the initial setting, uses every core
        this process may run on, within a container's CPU quota, ``OMP_NUM_THREADS``
        and ``NUMBA_NUM_THREADS``. Dask-backed data use dask's workers.
    progress : bool, optional
        Whether work that passes two seconds shows a progress bar. Initially it does in
        a terminal or a notebook, but not where the output is redirected.

    Examples
    --------
    >>> import numpy as np, pandas as pd, tsubsample
    >>> x = pd.Series(np.random.default_rng(0).normal(size=300))
    >>> with tsubsample.set_options(threads=1, progress=False):
    ...     result = x.subsample.ci(method="mbb", rng=0)
    """

    def __init__(
        self,
        *,
        threads: int | Literal["auto"] | None = None,
        progress: bool | None = None,
    ) -> None:
        changes: dict[str, Any] = {}
        if isinstance(threads, str):
            _checks.choice("threads", threads, ["auto"], " or an int")
            changes["threads"] = threads
        elif threads is not None:
            changes["threads"] = _checks.whole("threads", threads, 1, 1024)
        if progress is not None:
            changes["progress"] = _checks.flag("progress", progress)
        self._changes, self._outer = changes, _within.get()
        _lasting.append(self)
        if self._outer is not None:
            _within.set(self._outer | changes)

    def __enter__(self) -> None:
        if self in _lasting:
            _lasting.remove(self)
        _within.set((self._outer or {}) | self._changes)

    def __exit__(self, *exception: object) -> None:
        _within.set(self._outer)


def setting(name: str) -> Any:
    """The value in force in this thread."""
    layers = [_within.get() or {}, *(s._changes for s in _lasting[::-1]), _INITIAL]
    return next(layer[name] for layer in layers if name in layer)


@cache
def _cpu_quota(root: Path = Path("/sys/fs/cgroup")) -> float:
    """The cores' worth of time that a container allows, under cgroups 2 or 1."""
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            text = " ".join((root / name).read_text() for name in files)
            quota, period = map(int, text.split())
        except (OSError, ValueError):  # No such file, or "max" for no quota.
            continue
        if quota > 0:
            return math.ceil(quota / period)
    return math.inf


def thread_count() -> int:
    if (threads := setting("threads")) != "auto":
        return int(threads)
    limits = [_cpu_quota(), os.cpu_count() or 1]
    if hasattr(os, "sched_getaffinity"):
        limits.append(len(os.sched_getaffinity(0)))
    for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        value = os.environ.get(name, "").split(",")[0].strip()
        if value.isdigit() and int(value) > 0:
            limits.append(int(value))
    return int(min(limits))
