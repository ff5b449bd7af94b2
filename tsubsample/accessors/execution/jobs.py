"""Run a job over plain arrays, in tiles of as many series as its memory allows."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsubsample._notes import Notes
from tsubsample._typing import Components, Compute, Fields, Floats, Function, Ints
from tsubsample._work import for_each
from tsubsample.data.batch import Input, Inputs, Sample
from tsubsample.data.clock import Clock, Season
from tsubsample.data.pool import Pool
from tsubsample.inference.options import Options
from tsubsample.statistics.autoregression import Autoregression
from tsubsample.statistics.record import Records, Statistic
from .advice import Adviser, Seasons

#: The work on a tile: enough to hide Python's overhead, few enough to stay in cache.
TILE_VALUES = 12 * 2**20
#: The fields that are never NaN, and so need not be floats.
TYPES = {"nobs": np.int64, "nobs_other": np.int64, "flags": np.int64, "included": bool}
_GIVEN = {"fields": object}
#: Arrays as long as the subsamples that one component needs at once, alone or jointly.
_COPIES, _JOINT_COPIES = 4, 7
#: Arrays as long as the data that checking them needs.
_CHECKS = 4


@dataclass(frozen=True)
class Rows:
    """An axis that a method adds to its result."""

    dim: str
    length: int
    #: The labels, or None if each series has its own, in the field "label".
    labels: Any
    #: A field that is NaN in the rows that a series does not have.
    marker: str | None = None
    #: What to pass so that all the cells of a grid get the same rows, if they may not.
    grid_needs: str | None = None
    #: Whether each row is the result for a group, and so has problems of its own.
    are_groups: bool = False


@dataclass(frozen=True)
class Job:
    """What to compute, and what the result looks like."""

    #: From a `Sample` for each source, the fields by series, component and row.
    compute: Compute
    fields: tuple[str, ...]
    components: Components
    attrs: dict[str, Any]
    #: The units of the fields that have any, with ``{}`` for the data's.
    units: dict[str, str]
    #: Roughly how many values each series occupies while it is analysed.
    load: int
    adviser: Adviser
    threads: bool = True
    rows: Rows | None = None
    #: The dimensions whose series are analysed together.
    across: tuple[Hashable, ...] = ()
    #: Whether a user's function is handed the labels of the time axis.
    reads_labels: bool = False
    #: Whether it learns from some of the series in a first pass.
    learns: bool = False

    @property
    def shape(self) -> tuple[int, int, int]:
        """The number of fields, components and rows for each series."""
        components = 1 if self.components is None else len(self.components)
        return len(self.fields), components, self.rows.length if self.rows else 1

    @property
    def groups(self) -> int:
        """How many results each series has problems noted for."""
        return self.rows.length if self.rows and self.rows.are_groups else 1

    @property
    def shown(self) -> list[str]:
        return [name for name in self.fields if name not in ("label", "present")]

    def units_of(self, field: str, data_units: object) -> str | None:
        template = self.units.get(field)
        if template is None or "{}" not in template:
            return template
        if not isinstance(data_units, str) or not data_units:
            return None
        if data_units.isalpha():
            template = template.replace("({})", "{}")
        return template.format(data_units).removeprefix("1 ").replace("(1)^2", "1")


@dataclass(frozen=True)
class Layout:
    """How one sample is put together from arrays that end in run and time axes.

    The arrays are the data, the series of its `inputs`, and then one without time for
    each of `per_series`.
    """

    #: How many series each input has.
    inputs: dict[Input, int]
    order: Ints | None
    times: Floats | None
    labels: Any
    per_series: tuple[str, ...] = ()
    constants: dict[str, float] = field(default_factory=dict)
    runs: int = 1
    season: Season | None = None
    stamps: Floats | None = None
    clock: Clock | None = None
    pool: Pool | None = None

    @property
    def columns(self) -> int:
        """The number of arrays that run along time."""
        return 1 + sum(self.inputs.values())

    @property
    def timed(self) -> list[bool]:
        """For each array, whether it runs along time."""
        return [True] * self.columns + [False] * len(self.per_series)

    def untimed(self, labels: Any) -> "Layout":
        """That of rows with these `labels`, about whose times nothing is known."""
        unknown: Any = dict.fromkeys(["order", "times", "season", "stamps", "clock"])
        return replace(self, labels=labels, **unknown)

    def sample(self, values: Floats, inputs: Inputs, given: Fields) -> Sample:
        given = given | {k: np.full(len(values), v) for k, v in self.constants.items()}
        pool = self.pool and self.pool.about(rows=np.zeros(len(values), np.int64))
        data = values, inputs, self.times, self.labels, given, self.runs
        return Sample(*data, self.season, self.stamps, self.clock, pool=pool)

    def series(self, tile: NDArray[Any]) -> Floats:
        """A tile of an array as float64 in time order, with its runs end to end."""
        if len(tile) > 1 and tile.strides[0] == 0:  # All the series share it.
            one = self.series(tile[:1])
            return np.broadcast_to(one, (len(tile), one.shape[1]))
        ordered = tile if self.order is None else tile[..., self.order]
        rows, runs, length = ordered.shape
        if runs != self.runs:
            ordered = np.broadcast_to(ordered, (rows, self.runs, length))
        floats = np.ascontiguousarray(ordered, dtype=float)
        return floats.reshape(rows, self.runs * length)


@dataclass(frozen=True)
class SampleArrays:
    """One sample of a job: its layout, and its arrays in their container's form."""

    layout: Layout
    arrays: list[Any]
    #: How a warning refers to it when there are several.
    name: str = ""
    #: Gives the calendar cycles that a warning may advise, by their rows.
    seasons: Callable[[], Seasons] = tuple


Layouts = Sequence[Layout]
Sources = Sequence[SampleArrays]


def _row_reader(array: NDArray[Any], lead: tuple[int, ...]) -> Function:
    """Read rows of `array`, broadcast and flattened over `lead`, copying no others."""
    core = array.shape[-2:]
    if array.shape[:-2] != lead:
        array = np.broadcast_to(array, (*lead, *core))
    axes = [(n, step) for n, step in zip(lead, array.strides, strict=False) if n > 1]
    if all(axes[i][1] == math.prod(axes[i + 1]) for i in range(len(axes) - 1)):
        return array.reshape(math.prod(lead), *core).__getitem__
    return lambda rows: array[np.unravel_index(np.arange(rows.start, rows.stop), lead)]


def evaluate(
    job: Job, layouts: Layouts, arrays: Sequence[NDArray[Any]], group: int = 1
) -> tuple[Floats, list[Notes]]:
    """The job's results by field, series, component and row, and each sample's notes.

    The leading axes of `arrays` broadcast together. Tiles hold whole groups.
    """
    timed = [is_column for layout in layouts for is_column in layout.timed]
    arrays = [a if timed[k] else a[..., None, None] for k, a in enumerate(arrays)]
    lead = np.broadcast_shapes(*(array.shape[:-2] for array in arrays))
    readers = [_row_reader(array, lead) for array in arrays]
    count = math.prod(lead)
    fields, components, length = job.shape
    results = np.empty((fields, count, components, length))

    def tile(start: int) -> list[Notes]:
        rows = slice(start, min(start + step, count))
        pending = (read(rows) for read in readers)
        samples = []
        for layout in layouts:
            columns = map(layout.series, pending)
            values = next(columns)
            inputs = {k: tuple(islice(columns, n)) for k, n in layout.inputs.items()}
            given = {name: next(pending)[:, 0, 0] for name in layout.per_series}
            given = {k: v.astype(_GIVEN.get(k, float)) for k, v in given.items()}
            samples.append(layout.sample(values, inputs, given))
        with np.errstate(all="ignore"):
            found = job.compute(*samples)
        for position, name in enumerate(job.fields):
            results[position, rows] = found[name]
        return [sample.notes for sample in samples]

    step = max(group, 1) * max(1, TILE_VALUES // max(job.load * group, 1))
    starts = range(0, count, step)
    notes = [Notes() for _ in layouts]
    of_tiles = for_each(tile, starts, threads=job.threads)
    for start, noted in zip(starts, of_tiles, strict=True):
        for total, part in zip(notes, noted, strict=True):
            total.extend(part, start * job.groups)
    return results.reshape(fields, *lead, components, length), notes


def _of_statistic(statistic: Statistic, options: Options, layouts: Layouts) -> float:
    rows = sum(len(layout.labels) * layout.runs for layout in layouts)
    calibration = options.calibration
    if calibration.leaves_out(statistic, layouts[0].runs):
        return statistic.width * 1000.0  # Its groups and halves, a few times over.
    draws = options.is_random or (len(layouts) > 1 and not calibration.gives_t)
    each: float = statistic.width * (_JOINT_COPIES if options.norm else _COPIES)
    if options.norm or options.estimates_rate or not calibration.gives_t:
        # A regression holds a matrix for each subsample.
        each += layouts[0].inputs.get("x", 0) ** 2 * ("x" in statistic.inputs)
    if isinstance(statistic, Autoregression):
        each += statistic.arrays_held(rows)
    if options.block_size == "bickel-sakov":
        sizes = len(options.candidates or ()) or 2 * math.log(rows + 3)
        each += statistic.width * sizes ** min(len(layouts), 2)
    # Random methods keep running sums of the data, and sums for each draw.
    sums = (16 * rows + 4 * options.n_resamples) * options.is_random
    own = calibration.values_held(options, statistic.width, rows)
    return float(each * max(rows, options.n_resamples * draws) + sums + own)


def values_per_series(
    statistics: Records, options: Sequence[Options], layouts: Layouts, length: int
) -> float:
    """About the most float64 values held at once, for a result with `length` rows."""
    data = sum(len(a.labels) * a.runs * (2 * a.columns + _CHECKS) for a in layouts)
    work = list(map(partial(_of_statistic, layouts=layouts), statistics, options))
    result = _COPIES * length * sum(statistic.width for statistic in statistics)
    return data + (sum(work) if options[0].norm else max(work)) + result
