"""Warn about a lazy result while it is computed, once for each problem.

Each process keeps a tally of the chunks that it has seen in a compute, so no chunk
waits for another.
"""

import sys
import threading
import uuid
import warnings
from collections import Counter, OrderedDict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from tsubsample._notes import Notes
from tsubsample._problems import Problem, SubsampleWarning
from tsubsample.accessors.execution.advice import Wording
from tsubsample.accessors.execution.report import stands_out

_MOST_TALLIES = 256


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
    """What the tasks of one lazy result need in order to warn."""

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
                    if key not in tally.told and stands_out(
                        problem, detail, count, self.cells, live, single
                    ):
                        tally.told.add(key)
                        where = self.places[sample]
                        messages.append(self.wording.message(problem, noted, where))
        if messages:
            _warn("\n".join(messages))
