"""Process-wide settings."""

import os
from typing import Any, Literal

from tsubsample import _checks

SETTINGS: dict[str, Any] = {"threads": "auto", "progress": True}


class set_options:
    """Set how work is run, for good or within a ``with`` block.

    Neither setting changes any result.

    Parameters
    ----------
    threads : int or "auto", optional
        Threads for data in memory. ``"auto"``, the initial setting, uses every
        core this process may run on. Dask-backed data uses dask's workers.
    progress : bool, optional
        Whether work that passes two seconds shows a progress bar. Initially True.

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
            changes["threads"] = _checks.choice(
                "threads", threads, ["auto"], " or an int"
            )
        elif threads is not None:
            changes["threads"] = _checks.whole("threads", threads, 1, 1024)
        if progress is not None:
            changes["progress"] = _checks.flag("progress", progress)
        self._previous = {name: SETTINGS[name] for name in changes}
        SETTINGS.update(changes)

    def __enter__(self) -> None:
        return None

    def __exit__(self, *exception: object) -> None:
        SETTINGS.update(self._previous)


def thread_count() -> int:
    """The number of threads that eager work may use."""
    if SETTINGS["threads"] != "auto":
        return int(SETTINGS["threads"])
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
