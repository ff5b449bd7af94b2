"""Gather a call's doubts into one warning."""

import sys
import warnings
from collections.abc import Callable, Iterable
from types import FrameType

from tsubsample._problems import Notes, Problem, SubsampleWarning
from tsubsample._typing import Ints

#: So many columns are judged together, as the cells of a grid are.
_MANY_COLUMNS = 100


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
        empty = len(notes.series(Problem.EMPTY))
        together = (total - empty) * (grid or total >= _MANY_COLUMNS)
        for problem, entries in notes.found.items():
            series = notes.series(problem)
            detail = min(entries, key=lambda entry: entry[0][0])[1]
            ordinary = {
                Problem.EMPTY: empty < total,  # Such as a land mask.
                Problem.CONSTANT: not single,
            }.get(problem, len(series) < together * problem.chance(detail))
            if not ordinary:
                place = where(series, problem)
                self.add([problem.value.format(where=place, detail=detail)])

    def warn(self) -> None:
        """Issue the warning, if there is anything to say, at the user's own line."""
        if not self._messages:
            return
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_globals.get("__name__", "").startswith("tsubsample."):
            frame, level = frame.f_back, level + 1
        warnings.warn("\n".join(self._messages), SubsampleWarning, stacklevel=level)
