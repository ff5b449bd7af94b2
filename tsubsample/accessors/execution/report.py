"""Gather a call's doubts into one warning."""

import sys
import warnings
from collections.abc import Callable
from types import FrameType

from tsubsample._problems import Notes, Problem, SubsampleWarning
from tsubsample._typing import Ints

#: So many columns are judged together, as the cells of a grid are.
_MANY_COLUMNS = 100
#: The share of series without a cycle that seem to have one, at most.
_FALSE_CYCLES = 0.003


Seasons = tuple[tuple[float, str], ...]


def worded(
    problem: Problem, where: str, detail: float, seasons: Callable[[], Seasons]
) -> str:
    season = ""
    if problem is Problem.CYCLE:
        near = (name for rows, name in seasons() if abs(detail / rows - 1) < 0.04)
        season = next(near, str(round(detail)))
    return problem.message.format(where=where, detail=detail, season=season)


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

    def add_notes(
        self,
        notes: Notes,
        total: int,
        where: Callable[[Ints, Problem], str],
        seasons: Callable[[], Seasons],
        single: bool,
        grid: bool,
    ) -> None:
        """Word the problems among `total` series; `where` names those concerned."""
        empty = len(notes.series(Problem.EMPTY))
        together = (total - empty) * (grid or total >= _MANY_COLUMNS)
        for problem in notes.found:
            series, detail = notes.series(problem), notes.detail(problem)
            if stands_out(problem, detail, len(series), total, together, single):
                self.add(worded(problem, where(series, problem), detail, seasons))

    def warn(self) -> None:
        """Issue the warning, if there is anything to say, at the user's own line."""
        if not self._messages:
            return
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_globals.get("__name__", "").startswith("tsubsample."):
            frame, level = frame.f_back, level + 1
        warnings.warn("\n".join(self._messages), SubsampleWarning, stacklevel=level)
