"""Gather a call's doubts into one warning."""

import sys
import warnings
from collections.abc import Callable
from types import FrameType

from tsubsample._notes import Notes
from tsubsample._problems import Problem, SubsampleWarning
from tsubsample._typing import Ints
from tsubsample.accessors.execution.advice import Wording

#: So many columns are judged together, as the cells of a grid are.
_MANY_COLUMNS = 100
#: The share of series without a cycle that seem to have one, at most.
_FALSE_CYCLES = 0.003


def stands_out(
    problem: Problem, detail: float, count: int, total: int, together: int, single: bool
) -> bool:
    """Whether it is worth a warning that `count` of `total` series have a problem.

    Chance is allowed for among those that are judged `together`.
    """
    if problem is Problem.EMPTY:
        return count == total  # Otherwise it is a land mask, or the like.
    if problem in (Problem.CONSTANT, Problem.NO_WIDTH):
        return single
    if problem is Problem.CYCLE:
        expected = together * _FALSE_CYCLES
        return bool(count > expected + 3 * expected**0.5)
    return count >= together * problem.chance(detail)


class Report:
    """The messages of one call."""

    def __init__(self) -> None:
        self._messages: dict[str, None] = {}

    def add(self, *messages: str | None) -> None:
        self._messages.update(dict.fromkeys(filter(None, messages)))

    def extend(self, other: "Report") -> "Report":
        self._messages |= other._messages
        return self

    def add_notes(
        self,
        notes: Notes,
        total: int,
        where: Callable[[Ints, Problem], str],
        wording: Wording,
        single: bool,
        grid: bool,
    ) -> None:
        """Word the problems among `total` series; `where` names those concerned."""
        empty = len(notes.series(Problem.EMPTY))
        together = (total - empty) * (grid or total >= _MANY_COLUMNS)
        for problem in notes.found:
            series, detail = notes.series(problem), notes.detail(problem)
            if stands_out(problem, detail, len(series), total, together, single):
                self.add(wording.message(problem, notes, where(series, problem)))

    def warn(self) -> None:
        """Issue the warning, if there is anything to say, at the user's own line."""
        if not self._messages:
            return
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_globals.get("__name__", "").startswith("tsubsample."):
            frame, level = frame.f_back, level + 1
        warnings.warn("\n".join(self._messages), SubsampleWarning, stacklevel=level)
