"""A batch of series, as it arrives and with its gaps closed."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any, Literal, TypeVar

import numpy as np

from tsubsample import kernels
from tsubsample._notes import Notes, Place
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Function, Ints
from .clock import Clock, Cycle, Season
from .pool import Pool

T = TypeVar("T")
#: What a statistic may read besides the data. "table" is a table's other columns,
#: "other" the columns of a paired sample, and "lagged" has x at each of several lags.
Input = Literal["x", "time", "weights", "table", "other", "lagged"]
Inputs = dict[Input, tuple[Floats, ...]]


def each_input(function: Callable[[Floats], Floats], inputs: Inputs) -> Inputs:
    return {name: tuple(map(function, columns)) for name, columns in inputs.items()}


def distinct_rows(x: Floats) -> Floats:
    """`x`, or its one row if that is only broadcast."""
    return x[:1] if x.strides[0] == 0 else x


def _has_equal_rows(x: Floats) -> bool:
    return x.strides[0] == 0 or bool((x[0] == x[1]).all() and (x == x[0]).all())


@dataclass(frozen=True, eq=False)
class Sample:
    """Series in time order, one to a row, with NaN where a value is missing."""

    values: Floats
    #: Series observed alongside `values`; each has its shape.
    inputs: Inputs = field(default_factory=dict)
    #: The time of each position, in the unit that a trend is given per. It may
    #: have a row for each series.
    times: Floats | None = None
    #: The label of each position. Only a user's callable sees them.
    labels: Any = None
    #: Options that have a value for each series.
    given: dict[str, Floats] = field(default_factory=dict)
    #: How many independent runs of equal length follow each other in a row.
    runs: int = 1
    season: Season | None = None
    #: The time of each position, from a start that both samples of a comparison share.
    stamps: Floats | None = None
    #: The steps of a run's positions, if a lag reads them and some are skipped. If it
    #: has several owners, the series take them in turn.
    clock: Clock | None = None
    #: For `values` and then each input, whether a formula made it. If so, its zeros
    #: are no fill values.
    made: tuple[bool, ...] = ()
    notes: Notes = field(default_factory=Notes)
    #: What the series teach each other, if the calibration learns.
    pool: Pool | None = None

    @property
    def run_length(self) -> int:
        return self.values.shape[1] // self.runs


@dataclass(frozen=True, eq=False)
class Runs:
    """The independent runs of a batch's series, one to a row."""

    values: Floats
    counts: Ints
    #: Which series each belongs to.
    series: Ints
    #: Their means, or none if those would take another pass over the values.
    means: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def _alone(self) -> bool:
        return bool(self.series[-1] + 1 == len(self.series))

    def mean(self, measure: Floats) -> Floats:
        """A measure of each run, averaged over each series' observations."""
        if self._alone:
            return measure
        totals = np.bincount(self.series, self.counts * measure)
        return totals / np.bincount(self.series, self.counts)

    def root_mean_square(self, measure: Floats) -> Floats:
        return measure if self._alone else np.sqrt(self.mean(measure**2))


@dataclass(frozen=True, eq=False)
class Batch:
    """The complete observations of a sample's series, moved to the front of each row.

    Rows are padded with NaN past their `counts`.
    """

    sample: Sample
    #: Which of the sample's series each row is.
    series: Ints
    values: Floats
    inputs: Inputs
    counts: Ints
    #: Where each observation came from, or None if nothing moved.
    moved_from: Ints | None
    #: The rows whose problems are reported, or None for all.
    reported: Bools | None = None
    #: How many of the user's rows an observation stands for, if not one.
    rows_each: Floats | None = None
    #: How many parameters were fitted to each row and subtracted from it, if any.
    fitted: Ints | None = None
    #: If gaps were closed, the whole batch before that, and its complete rows.
    unpacked_from: "tuple[Batch, Bools] | None" = None

    def __len__(self) -> int:
        return len(self.values)

    @property
    def is_large(self) -> bool:
        """Whether a pass over it is worth a thread."""
        return self.values.size > 2**17

    @property
    def x(self) -> tuple[Floats, ...]:
        """The series given as ``x=``."""
        return self.inputs["x"]

    @property
    def weights(self) -> Floats | None:
        """The series given as ``weights=``, if any."""
        return self.inputs["weights"][0] if "weights" in self.inputs else None

    @property
    def season(self) -> int | None:
        """The rows in the longest cycle, if there is one."""
        return None if self.sample.season is None else self.sample.season.rows

    @property
    def companions(self) -> tuple[Floats, ...]:
        """Every series besides `values`."""
        return tuple(chain.from_iterable(self.inputs.values()))

    def select(self, rows: Bools | Ints) -> "Batch":
        if rows.dtype == bool and rows.all():
            return self
        # Without a land mask's empty rows, the rest may have no gaps.
        counts = self.counts[rows]
        complete = (counts == self.values.shape[1]).all()

        def by_row(x: Any) -> Any:
            return None if x is None else x[rows]

        def chosen(x: Floats) -> Floats:
            if x.strides[0] == 0:
                return np.broadcast_to(x[0], (len(counts), x.shape[1]))
            return x[rows]

        return replace(
            self,
            series=self.series[rows],
            values=self.values[rows],
            inputs=each_input(chosen, self.inputs),
            counts=counts,
            moved_from=None if complete else by_row(self.moved_from),
            reported=by_row(self.reported),
            rows_each=by_row(self.rows_each),
            fitted=by_row(self.fitted),
        )

    def once_if_shared(self, function: Function, *arrays: Floats) -> tuple[Any, ...]:
        """``function(self, *arrays)``, computed on one row if all rows are alike.

        That is so for a regressor that all the cells of a grid share.
        """
        alike = len(self) > 1 and self.moved_from is None
        if not (alike and all(map(_has_equal_rows, arrays))):
            return tuple(function(self, *arrays))
        parts = function(self._first_row, *(array[:1] for array in arrays))
        return tuple(np.broadcast_to(p, (len(self), *p.shape[1:])) for p in parts)

    @cached_property
    def _first_row(self) -> "Batch":
        return self.select(np.array([0]))

    @cached_property
    def _memory(self) -> dict[Hashable, Any]:
        return {}

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        """What `compute` gave when it was first asked for on this batch."""
        if key not in self._memory:
            self._memory[key] = compute()
        return self._memory[key]

    def one_per_group(self, group: int) -> "Batch":
        """One reported row, if there is one, from each `group` of consecutive rows."""
        if group == 1:
            return self
        rows = np.arange(0, len(self), group)
        if self.reported is not None:
            rows += self.reported.reshape(-1, group).argmax(axis=1)
        return self.select(rows)

    def note(
        self, problem: Problem, where: Any, detail: Any = np.nan, own: Place = None
    ) -> None:
        """Record a problem for the rows in which `where` has any true entry."""
        if self.reported is not None:
            where = (where.T & self.reported).T
        if where.any():
            rows = where.reshape(len(self), -1).any(axis=1)
            figure = np.broadcast_to(detail, where.shape)[where][0]
            self.sample.notes.add(problem, self.series[rows], float(figure), own)

    def note_each(self, problem: Problem, where: Bools, detail: Any = np.nan) -> None:
        """The same for a problem of single components, which are on the last axis."""
        for k in np.flatnonzero(where.any(axis=0)).tolist():
            figures = np.broadcast_to(detail, where.shape)[:, k]
            self.note(problem, where[:, k], figures, k if len(where.T) > 1 else None)

    @contextmanager
    def for_components(self, places: range) -> Iterator["Batch"]:
        """The batch for work whose problems are those of only these components."""
        notes = Notes()
        yield self.noting_in(notes).about(places)
        self.sample.notes.extend(notes, 0, places)

    def noting_in(self, notes: Notes) -> "Batch":
        return replace(self, sample=replace(self.sample, notes=notes))

    @property
    def pool(self) -> Pool | None:
        """The sample's pool, for these rows."""
        return self.sample.pool and self.sample.pool.about(rows=self.series)

    def about(self, *topic: Hashable) -> "Batch":
        """The batch for work whose noise is of another kind, and is pooled apart."""
        pool = self.sample.pool and self.sample.pool.about(*topic)
        return replace(self, sample=replace(self.sample, pool=pool)) if pool else self

    def silenced(self) -> "Batch":
        """The batch for a trial run, whose problems are not reported."""
        return replace(self, reported=np.zeros(len(self), bool))

    def given(self, option: str) -> Floats | None:
        """An option's value for each row, if it was given one."""
        values = self.sample.given.get(option)
        return None if values is None else values[self.series]

    def paired_samples(self) -> tuple["Batch", "Batch"]:
        """The two samples of a paired batch, which share their other inputs."""
        shared = dict(self.inputs)
        values, *table = shared.pop("other")
        theirs: Inputs = {**shared, "table": tuple(table)} if table else shared
        first = replace(self, inputs=shared)
        second = replace(self, values=values, inputs=theirs)
        if self.unpacked_from is None:
            return first, second
        whole, complete = self.unpacked_from
        one, other = whole.remembered("halves", whole.paired_samples)
        first = replace(first, unpacked_from=(one, complete))
        second = replace(second, unpacked_from=(other, complete))
        return first, second

    @property
    def positions(self) -> Ints:
        """Each observation's position on the time axis."""
        if self.moved_from is not None:
            return self.moved_from
        return np.broadcast_to(np.arange(self.values.shape[1]), self.values.shape)

    @property
    def ends(self) -> Ints:
        """The positions of each series' first observation, and of its last."""
        both = np.array([0 * self.counts, self.counts - 1])
        moved = self.moved_from
        return both if moved is None else moved[np.arange(len(self)), both]

    @property
    def span(self) -> Ints:
        """The rows from each series' first observation to its last."""
        return np.ptp(self.ends, axis=0) + 1

    @cached_property
    def steps(self) -> Ints:
        """Each observation's position in its run."""
        sample = self.sample
        return self.positions % sample.run_length if sample.runs > 1 else self.positions

    @property
    def run_numbers(self) -> Ints:
        return self.positions // self.sample.run_length

    def by_run(self, x: Floats) -> Floats:
        """`x` by series, run and position on the time axis."""
        return self.unpacked(x, self.counts).reshape(len(self), self.sample.runs, -1)

    @cached_property
    def run_counts(self) -> Ints:
        if self.sample.runs == 1:
            return self.counts[:, None]
        return (~np.isnan(self.by_run(self.values))).sum(axis=-1)

    @cached_property
    def lengths(self) -> Ints:
        """The length of the run that an observation typically lies in."""
        if self.sample.runs == 1:
            return self.counts
        return (self.run_counts**2).sum(axis=1) // np.maximum(self.counts, 1)

    def in_runs(self, x: Floats) -> "Runs":
        """`x` with a row for each run, but none for a run far shorter than usual."""
        if self.sample.runs == 1:
            known = self._means if x is self.values else np.empty(0)
            return Runs(x, self.counts, np.arange(len(self)), known)
        series, run = np.nonzero(2 * self.run_counts > self.lengths[:, None])
        counts = self.run_counts[series, run]
        starts = self.run_counts.cumsum(axis=1)[series, run] - counts
        positions = (starts[:, None] + np.arange(counts.max())).clip(max=x.shape[1] - 1)
        return Runs(x[series[:, None], positions], counts, series)

    @cached_property
    def times(self) -> Floats:
        assert self.sample.times is not None
        times, runs = self.sample.times, self.sample.runs
        times = times if times.ndim == 1 else times[self.series]
        times = times if runs == 1 else np.tile(times, runs)
        return self.packed(np.broadcast_to(times, self.values.shape))

    def _by_owner(self, x: Ints) -> Ints:
        """An array over the rows of the clock, by series and position in a run."""
        x = x.reshape(-1, self.sample.run_length)
        return x if len(x) == 1 else x[self.series % len(x)]

    @property
    def ticks(self) -> Ints:
        """Each observation's step on the clock, which counts absent rows too."""
        if self.sample.clock is None:
            return self.steps
        ticks = self._by_owner(self.sample.clock.steps)
        return np.take_along_axis(ticks - ticks[:, :1], self.steps, axis=1)

    def later(self, k: int) -> Floats:
        """The value `k` steps after each observation in its run, or NaN."""
        runs, clock = self.by_run(self.values), self.sample.clock
        if clock is None:
            shifted = np.full(runs.shape, np.nan)
            shifted[..., :-k] = runs[..., k:]
        else:
            rows = self._by_owner(clock.earlier(-k))[:, None]
            shifted = np.take_along_axis(runs, rows % runs.shape[-1], axis=-1)
            shifted = np.where(rows < 0, np.nan, shifted)
        return self.packed(shifted.reshape(self.values.shape))

    @cached_property
    def cycle(self) -> Ints:
        """How many observations make a whole season: the phases that a row has."""
        if self.season is None:
            return np.ones_like(self.counts)
        cycle, _ = self.cycles[0]
        on_axis = max(np.count_nonzero(np.bincount(cycle.phases)), 1)
        # An axis shorter than one season has only some of the phases.
        rows = min(self.season, self.sample.run_length)
        seen = np.count_nonzero(self.phase_counts, axis=1)
        return np.maximum(np.rint(rows * seen / on_axis), 1).astype(np.int64)

    def rows_spanned(self, sizes: Ints) -> Floats:
        """Block sizes as users see them, counting the phases never observed."""
        rows = sizes / self.cycle * (self.season or 1)
        rows = rows if self.rows_each is None else np.rint(rows * self.rows_each)
        return rows[:, None]

    def at_steps(self, along_axis: Any) -> Any:
        """An array over the time axis at each observation; one row if all are alike."""
        if self.moved_from is None:
            return np.tile(along_axis, (1, self.sample.runs))
        return along_axis[self.steps]

    @cached_property
    def cycles(self) -> list[tuple[Cycle, Ints]]:
        """Each cycle, with the phase of each observation."""
        cycles = () if self.sample.season is None else self.sample.season.cycles
        return [(own, self.at_steps(own.phases.astype(np.int64))) for own in cycles]

    @property
    def phases(self) -> Ints | None:
        """A label for each run and phase of all the cycles; the padding's is last."""
        if self.season is None and self.sample.runs == 1:
            return None
        joint = self.run_numbers
        for cycle, phases in self.cycles:
            joint = joint * cycle.count + phases
        return np.where(np.isnan(self.values), joint.max() + 1, joint)

    @cached_property
    def phase_counts(self) -> Floats:
        """The observations by series and phase of the longest cycle."""
        cycle, phases = self.cycles[0]
        values = self.values[: len(phases)]
        _, counts = kernels.gaps.phase_means(values, phases, self.counts, cycle.count)
        return np.broadcast_to(counts, (len(self), cycle.count))

    @cached_property
    def codes(self) -> tuple[Ints, Floats]:
        """Each value's rank among its row's distinct values, and those values."""
        return kernels.ecdf.coded(self.values, np.argsort(self.values, axis=1))

    @cached_property
    def _means(self) -> Floats:
        return kernels.moments.mean(self.values, self.counts)

    def mean(self, x: Floats) -> Floats:
        """The mean of each row of `x`, as a column."""
        if x.strides[0] == 0 and self.moved_from is None:
            return np.full((len(x), 1), kernels.moments.mean(x[:1], self.counts))
        if x is self.values:
            return self._means[:, None].copy()
        return kernels.moments.mean(x, self.counts)[:, None]

    def centered(self, x: Floats) -> Floats:
        return x - self.mean(x)

    def packed(self, x: Floats) -> Floats:
        """An array over the time axis, cut down to this batch's observations."""
        if self.moved_from is None:
            return x
        return kernels.gaps.gather(x, self.moved_from, self.counts)

    def unpacked(self, x: Floats, counts: Ints) -> Floats:
        """The first `counts` entries of each row, put back on the time axis."""
        return kernels.gaps.scatter(x, self.positions, counts, self.values.shape[1])
