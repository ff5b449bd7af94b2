"""Gather a call's doubts into one warning."""

import sys
import warnings
from collections.abc import Callable, Iterable
from types import FrameType

import numpy as np

from tsubsample._problems import Notes, Problem, SubsampleWarning
from tsubsample._typing import Ints

#: On a grid, a diagnostic that fires in fewer cells than this share may be chance.
_CHANCE_SHARE = 0.02


class Report:
    """The messages of one call."""

    def __init__(self) -> None:
        self._messages: dict[str, None] = {}

    def add(self, messages: Iterable[str]) -> None:
        self._messages.update(dict.fromkeys(messages))

    def add_notes(
        self,
        notes: Notes,
        total: int,
        where: Callable[[Ints, Problem], str],
        *,
        single: bool,
        grid: bool = False,
    ) -> None:
        """Word the problems among `total` series; `where` names those concerned."""
        for problem, entries in notes.found.items():
            series = np.unique(np.concatenate([rows for rows, _ in entries]))
            ordinary = {
                Problem.EMPTY: len(series) < total,  # Such as a land mask.
                Problem.CONSTANT: not single,
            }.get(
                problem,
                grid and problem.is_diagnostic and len(series) < _CHANCE_SHARE * total,
            )
            if not ordinary:
                detail = min(entries, key=lambda entry: entry[0][0])[1]
                self.add(
                    [problem.value.format(where=where(series, problem), detail=detail)]
                )

    def warn(self) -> None:
        """Issue the warning, if there is anything to say, at the user's own line."""
        if not self._messages:
            return
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_globals.get("__name__", "").startswith("tsubsample."):
            frame, level = frame.f_back, level + 1
        warnings.warn("\n".join(self._messages), SubsampleWarning, stacklevel=level)
