"""Gather a call's doubts into one warning."""

import sys
import threading
import uuid
import warnings
from collections import Counter, OrderedDict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from types import FrameType

from tsubsample._notes import Notes
from tsubsample._problems import Problem, SubsampleWarning
from .advice import Wording

#: The share of series without a cycle that seem to have one, at most.
_FALSE_CYCLES = 0.003
_MOST_TALLIES = 256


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
    def __init__(self) -> None:
        self._messages: dict[str, None] = {}

    def add(self, *messages: str | None) -> None:
        self._messages.update(dict.fromkeys(filter(None, messages)))

    def extend(self, other: "Report") -> "Report":
        self._messages |= other._messages
        return self

    def warn(self) -> None:
        """Issue the warning, if there is anything to say, at the user's own line."""
        if not self._messages:
            return
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_globals.get("__name__", "").startswith("tsubsample."):
            frame, level = frame.f_back, level + 1
        warnings.warn("\n".join(self._messages), SubsampleWarning, stacklevel=level)


@dataclass
class _Tally:
    cells: int = 0
    counts: Counter[tuple[int, Problem]] = field(default_factory=Counter)
    told: set[tuple[int, Problem]] = field(default_factory=set)


_tallies: OrderedDict[str, _Tally] = OrderedDict()
_lock = threading.Lock()


def new_compute() -> str:
    """A name for this compute. As a task of the graph, it runs once in each."""
    return uuid.uuid4().hex


def _warn(message: str) -> None:
    """Warn here or, from a worker of a cluster, in the client."""
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):  # It is raised outside a worker.
            distributed.get_worker()
            distributed.warn(message, SubsampleWarning)
            return
    warnings.warn(message, SubsampleWarning, stacklevel=2)


@dataclass(frozen=True)
class DeferredReport:
    """Warns about a lazy result while it is computed, once for each problem.

    Each process tallies the chunks that it has seen, so no chunk waits for another.
    """

    cells: int
    #: For each sample, how a warning refers to it.
    places: tuple[str, ...]
    wording: Wording

    def add(self, compute: str, notes: Sequence[Notes], cells: int) -> None:
        """Count the problems of a chunk, and warn about any that now stand out."""
        messages = []
        with _lock:
            tally = _tallies.pop(compute, None) or _Tally()
            tally.cells += cells
            if tally.cells < self.cells:  # Otherwise no chunk is left to count.
                _tallies[compute] = tally
            if len(_tallies) > _MOST_TALLIES:
                _tallies.popitem(last=False)
            for sample, noted in enumerate(notes):
                for problem in noted.found:
                    tally.counts[sample, problem] += len(noted.series(problem))
                # A worker may see only part of the grid, but a large part is enough.
                seen = tally.cells - tally.counts[sample, Problem.EMPTY]
                live = min(seen + self.cells - tally.cells, max(200, 3 * seen))
                for problem in noted.found:
                    key, detail = (sample, problem), noted.detail(problem)
                    count, single = tally.counts[key], self.cells == 1
                    due = stands_out(problem, detail, count, self.cells, live, single)
                    if due and key not in tally.told:
                        tally.told.add(key)
                        where = self.places[sample]
                        messages.append(self.wording.message(problem, noted, where))
        if messages:
            _warn("\n".join(messages))
