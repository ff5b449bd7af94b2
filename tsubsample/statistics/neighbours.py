"""Give a function that reads neighbouring rows the gaps between them.

A batch closes its gaps, which suits any function that ignores the order of the rows.
One that takes its own lags would then pair rows that were apart.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cached_property

import numpy as np

from tsubsample._typing import Bools, Floats, Ints

#: Values by row and column, and the position of each row on the time axis.
Rows = tuple[Floats, Ints]
#: A value is unmoved within this share of what halving the data does to it, which
#: leaves room for an optimiser's tolerance, or within this share of itself.
_UNMOVED, _ROUNDING = 0.01, 1e-9
#: One shuffle in about a hundred moves a function of neighbours no more than that.
_SHUFFLES = 4


class Gaps(IntEnum):
    """What a function gets of a series' incomplete rows."""

    CLOSED = auto()
    KEPT = auto()
    #: They are closed because it cannot take them, although it reads neighbours.
    JOINED = auto()


@dataclass(frozen=True, eq=False)
class Record:
    """The columns that a function reads of one series, with their incomplete rows."""

    values: Floats
    complete: Bools

    @cached_property
    def positions(self) -> Ints:
        return np.flatnonzero(self.complete)

    @property
    def is_broken(self) -> bool:
        """Whether a gap lies between two observations."""
        return bool(np.ptp(self.positions) >= len(self.positions))

    def at(self, positions: Ints) -> Rows:
        return self.values[positions], positions

    def filled(self, value: float) -> Rows:
        rows = np.arange(len(self.values))
        return np.where(np.isnan(self.values), value, self.values), rows

    def with_gaps(self, observed: Floats, positions: Ints) -> Rows:
        """Observations, each after the gap before it, and the last before the rest."""
        edges = np.r_[0, self.positions[:-1] + 1, len(self.complete)]
        numbers = self.positions.searchsorted(positions)
        starts, sizes = edges[numbers], np.diff(edges)[numbers]
        shifts = starts - (sizes.cumsum() - sizes)
        values, rows = self.at(np.arange(sizes.sum()) + shifts.repeat(sizes))
        values[positions - shifts] = observed
        return values, rows


def gaps_for(
    function: Callable[[Sequence[Rows]], Floats], records: Sequence[Record]
) -> Gaps:
    """What a `function` of rows from each record needs; it gives NaN if it fails."""

    def on(chosen: Callable[[Ints], Ints]) -> Floats:
        return function([r.at(chosen(r.positions)) for r in records])

    shuffled = np.random.default_rng(0).permutation
    closed = on(lambda positions: positions)
    given = function([r.at(np.arange(len(r.complete))) for r in records])
    if np.allclose(given, closed, rtol=_ROUNDING, atol=0, equal_nan=True):
        return Gaps.CLOSED
    takes_gaps = not (np.isnan(given) & ~np.isnan(closed)).any()
    broken = any(record.is_broken for record in records)
    if not (takes_gaps or broken):
        return Gaps.CLOSED
    if takes_gaps and np.isnan(closed).all():
        return Gaps.KEPT
    halved = np.nan_to_num(abs(on(lambda p: p[: len(p) // 2]) - closed))
    tolerance = _UNMOVED * halved + _ROUNDING * abs(closed)

    def moved(value: Floats) -> bool:
        return bool((~(abs(value - closed) <= tolerance) & ~np.isnan(closed)).any())

    if any(moved(on(shuffled)) for _ in range(_SHUFFLES)):
        return Gaps.KEPT if takes_gaps else Gaps.JOINED
    if not (takes_gaps and broken):
        return Gaps.CLOSED
    # It may sort by the labels and then read neighbours.
    relabelled = (
        function([(r.values[shuffled(r.positions)], r.positions) for r in records])
        for _ in range(_SHUFFLES)
    )
    if not any(map(moved, relabelled)):
        return Gaps.CLOSED
    # A comparison takes NaN for a value beyond all others, instead of skipping it.
    filled = (function([r.filled(x) for r in records]) for x in (-np.inf, np.inf))
    counts_gaps = any(np.array_equal(value, given) for value in filled)
    return Gaps.JOINED if counts_gaps else Gaps.KEPT
