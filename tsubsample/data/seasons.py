"""Where each row stands in the cycles of the data."""

from dataclasses import dataclass

import numpy as np

from tsubsample._typing import Floats, Ints


@dataclass(frozen=True, eq=False)
class Cycle:
    """Arrays over the time axis, unless noted."""

    phases: Ints
    #: From 0 to 1, the place within the phase, if the rows drift through it.
    offsets: Floats | None = None
    #: By phase, its usual number of rows, if the phases differ in that.
    shares: Floats | None = None

    @property
    def count(self) -> int:
        """The number of phases."""
        return int(self.phases.max(initial=0)) + 1


@dataclass(frozen=True, eq=False)
class Season:
    """One or more cycles, the longest first."""

    #: The rows in the longest cycle, of which blocks hold a whole number.
    rows: int
    cycles: tuple[Cycle, ...]

    @classmethod
    def of_rows(cls, rows: int, length: int) -> "Season":
        """A cycle that repeats every so many rows, along an axis of this length."""
        return cls(rows, (Cycle(np.arange(length) % rows),))
