"""Which series have which doubts."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Ints

#: The component that has a problem, unless all do.
Place = int | None


class _Note(NamedTuple):
    series: Ints
    #: A figure about the first of them.
    detail: float
    component: Place


@dataclass
class Notes:
    """For each problem, the series that have it."""

    found: dict[Problem, list[_Note]] = field(default_factory=dict)

    def add(self, problem: Problem, series: Ints, detail: float, own: Place) -> None:
        self.found.setdefault(problem, []).append(_Note(series, detail, own))

    def series(self, problem: Problem) -> Ints:
        parts = [note.series for note in self.found.get(problem, [])]
        return np.unique(np.concatenate(parts)) if parts else np.empty(0, np.int64)

    def detail(self, problem: Problem) -> float:
        """The figure about the first series that has the problem."""
        return min(self.found[problem], key=lambda note: note.series[0]).detail

    def components(self, problem: Problem) -> set[int | None]:
        """Those that have the problem; None stands for all."""
        return {note.component for note in self.found[problem]}

    def extend(
        self, other: "Notes", places: Ints | int = 0, components: range | None = None
    ) -> None:
        """Take over the notes of some series, given their `places` or the first.

        Their components are these `components` of ours; all are, if that is only one.
        """
        for problem, notes in other.found.items():
            for series, detail, own in notes:
                moved = series + places if isinstance(places, int) else places[series]
                if components is None:
                    self.add(problem, moved, detail, own)
                    continue
                theirs = components if own is None else components[own:][:1]
                for k in theirs or components:
                    self.add(problem, moved, detail, k)

    def flags(self, count: int, width: int = 1) -> Ints:
        """The `Flag` bits of `count` series, by series, component and one row."""
        bits = np.zeros((count, width, 1), np.int64)
        for problem, notes in self.found.items():
            for series, _, own in notes:
                chosen = slice(None) if own is None or width == 1 else own
                bits[series, chosen] |= int(problem.flag)
        return bits
