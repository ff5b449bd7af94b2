"""What a method needs from a labelled object."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from tsubsample import _limits
from tsubsample._notes import Notes
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints, Names
from ..execution.advice import Wording
from ..execution.jobs import Job, SampleArrays, Sources
from ..execution.report import Report, stands_out
from .groups import Groups
from .spelt_times import without_arrow
from .tables import Table
from .time_axis import TimeAxis

#: So many columns are judged together, as the cells of a grid are.
_MANY_COLUMNS = 100
#: Names some series of a sample, which have a problem.
Where = Callable[[str, Ints, Problem], str]


class Entry(NamedTuple):
    """The label of a component that is an entry of a matrix."""

    row: Hashable
    column: Hashable

    def __str__(self) -> str:
        return f"{self.row}, {self.column}"


def listing(noun: str, labels: pd.Index) -> str:
    """The first few labels, for a message."""
    names = ", ".join(map(repr, labels[:5].tolist()))
    more = f" and {len(labels) - 5} more" if len(labels) > 5 else ""
    return f"{noun}{'s' * (len(labels) > 1)} {names}{more}"


class Container(ABC):
    """An adapter between labels and arrays.

    Its methods hand out "columns": arrays in the container's own form, in the order
    of the index and aligned with the data, which only `run` has to understand.
    """

    #: The labels of the rows.
    index: pd.Index
    #: Their time axis or, if they are in groups, that of the largest.
    axis: TimeAxis
    groups: Groups | None = None
    #: The data: one column, or several if they form a table.
    columns: list[Any]
    #: What the columns are, if they form a table.
    table: Table | None = None
    #: The DataFrame that they came from, with all its columns.
    frame: pd.DataFrame | None = None
    units: str | None = None
    #: Whether all the series must get the same rows, known before they are computed.
    needs_common_rows = False
    #: Whether there is one series, or a grid of them.
    is_single = is_grid = False
    #: How many independent runs each series has.
    runs = 1
    #: How a warning refers to it, if there are several samples.
    role = ""
    #: The doubts of the whole call.
    report: Report
    #: The pint unit of the data, or of each column.
    quantity_unit: Any = None
    #: Whether the data are booleans: 1.0 for all, a column without time, or None.
    boolean: Any = None
    #: If the columns only stand for whole fields, those, as a column without time.
    fields: Any = None

    def _set_rows(self, index: pd.Index, groups: Groups | None) -> None:
        self.index, self.groups, self.report = index, groups, Report()
        self.axis = TimeAxis(index) if groups is None else groups.largest

    @property
    def is_table(self) -> bool:
        """Whether a function gets all the columns, or the whole field, at once."""
        return self.table is not None or self.fields is not None

    @property
    def series_count(self) -> int:
        """How many series are analysed, counting each group of each."""
        series = self.columns[0].size // (len(self.index) * self.runs or 1)
        return int(series) * (1 if self.groups is None else len(self.groups.labels))

    def _add_notes(
        self, job: Job, source: SampleArrays, notes: Notes, count: int, where: Where
    ) -> None:
        """Word the problems of `count` series, which `where` can name."""
        single = self.is_single
        if self.groups is not None:
            count, single = count * len(self.groups.labels), False
        wording = Wording(job.adviser, job.components, source.seasons)
        empty = len(notes.series(Problem.EMPTY))
        together = (count - empty) * (self.is_grid or count >= _MANY_COLUMNS)
        for problem in notes.found:
            found, detail, more = notes.series(problem), notes.detail(problem), ""
            if not stands_out(problem, detail, len(found), count, together, single):
                continue
            if self.groups is not None:
                labels = self.groups.labels
                found, groups = map(np.unique, np.divmod(found, len(labels)))
                more = f" for {listing('group', labels[groups])}"
            place = where(source.name, found, problem) + more
            self.report.add(wording.message(problem, notes, place))

    def partner(self, other: Any, what: str, role: str) -> Self:
        """Another sample, given as `what`, whose series are matched with these."""
        found = self._matched(other, what)
        found.role, found.report = role, self.report
        self.compare_units(found.units)
        return found

    def compare_units(self, theirs: str | None) -> None:
        """Doubt another sample whose units are only a name, and not the same."""
        if self.units and theirs and self.units != theirs:
            both = f"the units {self.units!r} and {theirs!r}"
            self.report.add(f"The samples have {both}, and were not converted.")

    @property
    def common_unit(self) -> Any:
        """The pint unit of all the data, if they have one."""
        unit = self.quantity_unit
        if not isinstance(unit, list):
            return unit
        return unit[0] if len(set(unit)) == 1 else None

    def rows_in(self, theirs: pd.Index, what: str) -> Ints | None:
        """`matching_positions` along time, with a doubt if rows go unmatched."""
        ours = self.index
        if theirs.nlevels == 1 < ours.nlevels and theirs.name in ours.names:
            ours = ours.get_level_values(ours.names.index(theirs.name))
        positions = matching_positions(ours, theirs, what)
        if positions is None:
            return None
        found = positions >= 0
        if self.axis.order is not None and self.groups is None:
            found = found[self.axis.order]
        shared = found[found.argmax() : len(found) - found[::-1].argmax()]
        if lost := np.count_nonzero(~shared):
            self.report.add(
                f"{what} has no label for {lost:,} of the data's rows within the "
                "period that they share, so those were dropped. Give both the same "
                "stamps, as with to_period() or resample(); or, if it has real gaps, "
                "reindex it to the data."
            )
        return positions

    def ignore_gaps(self, columns: set[int]) -> None:
        """Fill the gaps of a table's `columns`, so that they cost no rows."""
        for position in columns:
            column = self.columns[position]
            filled = np.nan_to_num(np.asarray(column), posinf=0, neginf=0)
            plain = isinstance(column, np.ndarray)
            self.columns[position] = filled if plain else column.copy(data=filled)

    @abstractmethod
    def aligned(self, x: Any, what: str) -> dict[Hashable, Any]:
        """The series given for the option `what` as columns, by name."""

    @abstractmethod
    def per_series(self, name: str, value: Any) -> Any:
        """An option with a value for each series, as a column without time."""

    @abstractmethod
    def by_label(self, name: str, values: Mapping[Any, Any]) -> Any:
        """Values for some of the series in the form that `per_series` takes."""

    @abstractmethod
    def _matched(self, other: Any, what: str) -> Any:
        """The container of a `partner`."""

    @abstractmethod
    def on_axis(self, other: "Container") -> list[Any]:
        """A partner's columns, aligned with this time axis."""

    @abstractmethod
    def in_memory(self, column: Any) -> Floats | None:
        """A column as an array with time last, unless it is lazy."""

    @abstractmethod
    def group_size(self, across: Any) -> tuple[tuple[Hashable, ...], int]:
        """The dimensions in `across`, or the only one, and the series they span."""

    @abstractmethod
    def run(self, job: Job, sources: Sources) -> Any:
        """Run the job and label its result."""

    @abstractmethod
    def with_adjusted(self, result: Any, adjust: Any, hidden: Names) -> Any:
        """Add ``pvalue_adjusted``: `adjust` of all the p-values and `hidden` fields."""


Containers = Sequence[Container]


def matching_positions(ours: pd.Index, theirs: pd.Index, what: str) -> Ints | None:
    """Where each of our labels is among theirs, or -1; None if they are the same."""
    ours, theirs = without_arrow(ours), without_arrow(theirs)
    if ours.equals(theirs):
        return None
    if not theirs.is_unique:
        raise ValueError(
            f"{what} has repeated labels, so it cannot be aligned with the data. Give "
            "it the data's own index, or remove the repeats."
        )
    try:
        positions = theirs.get_indexer(ours)
    except (TypeError, ValueError):
        positions = np.full(len(ours), -1)
    if (positions < 0).any() and ours.dtype.kind == theirs.dtype.kind == "f":
        single = [index.astype(np.float32) for index in (ours, theirs)]
        rounded = (single[0] == ours).all() or (single[1] == theirs).all()
        if rounded and single[0].is_unique and single[1].is_unique:
            positions = single[1].get_indexer(single[0])
    if len(ours) and (positions < 0).all():
        example = f"{theirs[0]!r} against {ours[0]!r}" if len(theirs) else "it is empty"
        raise ValueError(
            f"{what} shares no labels with the data ({example}). They are aligned by "
            "label, so give both the same kind of index, time zone and calendar. "
            "If only the stamps within each period differ, resample both."
        )
    return positions


def check_result_size(job: Job, series: int) -> None:
    """Refuse a result that could not be held in memory."""
    count = series * math.prod(job.shape)
    way_out = "Ask for fewer rows or series, or chunk the data with dask."
    _limits.check_values(count, "The result", way_out)
