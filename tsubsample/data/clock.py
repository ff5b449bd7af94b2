"""Where each row stands in time: its step on one clock, and its phase of any cycles.

"k steps earlier" has one meaning, for a series, a group or each entity. On an even axis
a step is a length of time, so an absent row is a gap. On trading days and on uneven
times, a step is a recorded time.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tsubsample._typing import Bools, Floats, Ints

#: A span is a whole number of steps if it is this near one, or less near across a gap.
#: Months differ in length by half as much.
_JITTER = 0.2
#: Times are even if this share of the spans are whole steps, and this share are one.
#: Times that fall at random give a twelfth for the second.
_WHOLE, _SINGLE = 0.9, 0.2
#: An entity shows its own step in so many spans, and its own week in so many days.
_OWN_STEP, _OWN_WEEK = 8, 56
#: A weekday is closed if it has under this share of the busiest one's rows.
_CLOSED = 0.1
#: No holiday lasts more days than this.
_LONGEST_HOLIDAY = 14
#: A gap counts as at most so many steps, so that their sum cannot overflow.
_LONGEST_GAP = 10**9


@dataclass(frozen=True, eq=False)
class Clock:
    """The step of each row, for rows in order of their owner and then of time."""

    #: They rise throughout, but only those of one owner can be compared.
    steps: Ints
    #: The entity, group or window of each row; None if there is only one.
    owners: Ints | None = None

    @classmethod
    def of_rows(cls, length: int, owners: Ints | None = None) -> Self:
        """Each row is one step after the last."""
        return cls(np.arange(length), owners)

    @classmethod
    def of_spans(cls, spans: Ints) -> Self:
        """From the steps between rows, with a row of `spans` for each owner."""
        owners = np.arange(len(spans)).repeat(spans.shape[1] + 1)
        return cls(np.pad(spans, ((0, 0), (1, 0)), constant_values=1).cumsum(), owners)

    @classmethod
    def of(
        cls,
        times: Floats,
        owners: Ints | None = None,
        *,
        in_days: bool,
        panel: bool = False,
    ) -> Self:
        """Count the steps between `times`.

        Each owner has its own step. In a `panel`, one whose times are too few to show
        it takes that of the others.
        """
        numbers = np.zeros(len(times), np.int64) if owners is None else owners
        within = numbers[1:] == numbers[:-1]
        lengths = np.diff(times)[within]
        if not len(lengths) or lengths.max() < (1 + _JITTER) * lengths.min():
            return cls.of_rows(len(times), owners)
        # Repeated or missing times say nothing of steps, so their owners count rows.
        within &= ~np.isin(numbers[1:], numbers[1:][within][~(lengths > 0)])
        counts = np.ones(len(times), np.int64)
        if within.any():
            _, whose = np.unique(numbers[1:][within], return_inverse=True)
            spans = _Spans(times[:-1][within], times[1:][within], whose)
            counts[1:][within] = spans.in_steps(in_days, panel)
        return cls(counts.cumsum(), owners)

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def has_gaps(self) -> bool:
        return bool(len(self) and self.steps[-1] - self.steps[0] >= len(self))

    def take(self, positions: Ints) -> Self:
        """The clock of some rows, with a row of `positions` for each new owner."""
        return self.of_spans(np.diff(self.steps[positions]))

    def earlier(self, k: int) -> Ints:
        """The row of the same owner `k` steps before each, or -1 if it has none."""
        wanted = self.steps - k
        rows = np.arange(len(self)) - k
        if self.has_gaps:
            rows = np.searchsorted(self.steps, wanted)
        rows = rows.clip(0, len(self) - 1)
        found = self.steps[rows] == wanted
        if self.owners is not None:
            found &= self.owners[rows] == self.owners
        return np.where(found, rows, -1)


class _Spans:
    """The times from each row to its owner's next, with the owners numbered from 0."""

    def __init__(self, starts: Floats, ends: Floats, owners: Ints) -> None:
        self.starts, self.ends, self.lengths = starts, ends, ends - starts
        self.owners, self.sizes = owners, np.bincount(owners)
        self.firsts = self.sizes.cumsum() - self.sizes
        #: Each owner's first time and its last.
        self.lives = starts[self.firsts], ends[self.firsts + self.sizes - 1]

    def _mean(self, x: Floats | Bools) -> Floats:
        return np.bincount(self.owners, x) / self.sizes

    def _evenness(self, steps: Floats) -> Floats:
        """The shares of each owner's spans that are whole steps, and that are one."""
        counts = self.lengths / steps[self.owners]
        whole = abs(counts - np.rint(counts).clip(1)) <= _JITTER * np.sqrt(counts)
        return np.array([self._mean(whole), self._mean(whole & (counts < 1.5))])

    def _steps(self, panel: bool) -> Floats:
        """Each owner's step, or NaN if its times are uneven."""
        lengths, least = self.lengths, np.array([[_WHOLE], [_SINGLE]])
        # The lower decile, since most spans may be gaps and a few may be strays.
        ordered = lengths[np.lexsort((lengths, self.owners))]
        short = ordered[self.firsts + (self.sizes - 1) // 10]
        near = abs(lengths / short[self.owners] - 1) < 0.5
        own = self._mean(lengths * near) / self._mean(near)
        even = (self._evenness(own) >= least).all(axis=0)
        if not panel:
            return np.where(even, own, np.nan)
        usual = np.quantile(own, 0.5, method="lower")
        shared = np.full(len(own), lengths[abs(lengths / usual - 1) < 0.5].mean())
        if (self._evenness(shared).mean(axis=1, keepdims=True) < least).any():
            shared[:] = np.nan
        return np.where(even & (self.sizes >= _OWN_STEP), own, shared)

    def _close_weekly(self, panel: bool) -> Bools:
        """The owners that have next to no rows on some day of the week."""
        first, last = self.lives
        # An hour's margin, for summer time.
        weekdays = np.floor(self.ends - first.min() + 0.05).astype(np.int64) % 7
        rows = np.bincount(7 * self.owners + weekdays, minlength=7 * len(first))
        rows, days = rows.reshape(-1, 7), last - first
        if panel:
            brief = days < _OWN_WEEK
            rows[brief], days[brief] = rows.sum(axis=0), last.max() - first.min()
        return (days > 7) & (rows.min(axis=1) < _CLOSED * rows.max(axis=1))

    def _sessions(self, among: Bools) -> Ints:
        """In each span, the times at which most of some owners have a row."""
        first, last = (np.sort(times[among]) for times in self.lives)
        recorded = np.concatenate([first, self.ends[among[self.owners]]])
        times, present = np.unique(recorded, return_counts=True)
        alive = first.searchsorted(times, "right") - last.searchsorted(times)
        common = times[2 * present > alive]
        passed = common.searchsorted([self.starts, self.ends], "right")
        counts = passed[1] - passed[0]
        # An owner on a calendar of its own counts its rows.
        keeps_up = self._mean(counts == 1) >= _SINGLE
        return np.where(keeps_up[self.owners], counts, 1)

    def in_steps(self, in_days: bool, panel: bool) -> Ints:
        steps = self._steps(panel)
        counts = np.nan_to_num(self.lengths / steps[self.owners], nan=1)
        if panel and (uneven := np.isnan(steps)).any():
            counts = np.where(uneven[self.owners], self._sessions(uneven), counts)
        if in_days and (trading := (steps < 1.5) & self._close_weekly(panel)).any():
            sessions = self._sessions(trading) if panel else 1
            idle = (self.lengths > _LONGEST_HOLIDAY) & (sessions <= 1)
            sessions = np.where(idle, counts * 5 / 7, sessions)
            counts = np.where(trading[self.owners], sessions, counts)
        return np.rint(counts).clip(1, _LONGEST_GAP).astype(np.int64)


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
