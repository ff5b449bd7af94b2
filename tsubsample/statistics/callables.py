"""A user's function as a statistic."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import astuple, dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, Literal

import numpy as np

from tsubsample import _checks, _limits, kernels
from tsubsample._problems import Problem
from tsubsample._typing import Components, Floats, Function, Ints
from tsubsample._work import for_each, in_pieces
from tsubsample.data.batch import Batch, Input
from tsubsample.data.subsamples import Remainder, Resamples, Subsamples, Whole
from .links import Link, Ranged
from .neighbours import Gaps, Record, Rows, gaps_for
from .record import Statistic

#: Roughly how many kernel steps a call into Python is worth.
CALL_STEPS = 5000
_Samples = Sequence[Subsamples]


def bounded(f: Function, lower: float = -math.inf, upper: float = math.inf) -> Function:
    """The function `f` with a range, which its interval keeps to by a log or a logit.

    Parameters
    ----------
    f : callable
        A statistic, as `ci` takes it.
    lower, upper : float, default -inf and inf
        The ends of the range of every component. A value outside them is an error.

    Examples
    --------
    >>> import tsubsample
    >>> odds = tsubsample.bounded(lambda x: (x > 2).sum() / (x < -2).sum(), lower=0)
    """
    ends = lower, upper
    if not (callable(f) and all(map(_checks.is_number, ends)) and lower < upper):
        rule = "a callable and two numbers in rising order"
        raise ValueError(_checks.complaint("f, lower and upper", rule, (f, *ends)))
    function: Any = partial(f)
    function.link = Ranged(*ends) if np.isfinite(ends).any() else Link()
    return function


def link_of(function: Any) -> Link:
    """The scale that `bounded` gave a function, inside any `functools.partial`."""
    if not isinstance(function, partial):
        return Link()
    return getattr(function, "link", None) or link_of(function.func)


def innermost(function: Any) -> Any:
    return innermost(function.func) if isinstance(function, partial) else function


def is_jitted(function: object) -> bool:
    """Whether `function` is compiled by numba, told without importing numba."""
    of_numba = type(function).__module__.startswith("numba.")
    return of_numba and hasattr(function, "py_func")


def is_compile_error(function: object, error: Exception) -> bool:
    jitted = is_jitted(innermost(function))
    return jitted and isinstance(error, kernels.jitted.CompileError)


def _labels(batch: Batch) -> Any:
    """Those of the time axis, with any fields that the values are keys to."""
    labels, fields = batch.sample.labels, batch.sample.given.get("fields")
    return labels if fields is None else (labels, fields[0])


@dataclass(frozen=True)
class Argument:
    """One argument of a user's function."""

    source: Literal["data", "x"]
    #: Whether it has a column for each of several series.
    is_table: bool
    #: Wraps values, axis labels and positions in a labelled object; None for arrays.
    label: Callable[[Floats, Any, Ints], Any] | None

    def columns(self, batch: Batch) -> tuple[Floats, ...]:
        if self.source == "x":
            return batch.x
        return batch.values, *batch.inputs.get("table", ())

    def of(self, batch: Batch, row: int) -> Floats:
        """One series' observations, with time first."""
        columns = [column[row, : batch.counts[row]] for column in self.columns(batch)]
        return np.stack(columns, axis=1) if self.is_table else columns[0]

    def taken(self, batch: Batch, rows: Any, members: Any) -> Floats:
        """Many subsamples at once, with time last and any columns first."""
        columns = [column[rows, members] for column in self.columns(batch)]
        return np.stack(columns) if self.is_table else columns[0]


@dataclass(frozen=True)
class UserFunction:
    """A callable, and how its subsamples are handed to it."""

    function: Function
    arguments: tuple[Argument, ...]
    #: Turns what it returns into an array, with the components in their order.
    read: Callable[[Any], Floats]
    components: Components = None
    #: Whether it takes many series at once, and ``axis=``.
    vectorized: bool = False
    link: Link = Link()  # noqa: RUF009
    #: What it gets of the gaps, if that is not to be found out for each series.
    gaps: Gaps | None = None

    @property
    def width(self) -> int:
        return 1 if self.components is None else len(self.components)

    def record(self) -> Statistic:
        inner, (data, *x) = innermost(self.function), self.arguments
        inputs: list[Input] = ["table"] if data.is_table else []
        return Statistic(
            getattr(inner, "__name__", type(inner).__name__),
            value=self._value,
            components=self.components,
            bounds=astuple(self.link) or (-math.inf, math.inf),
            link=self.link,
            units=None,
            robust=True,  # A warning of heavy tails could name no remedy.
            interpreted=not (self.vectorized or is_jitted(self.function)),
            inputs=(*inputs, "x") if x else tuple(inputs),
        )

    def of_one(self, batches: Sequence[Batch], number: int) -> "UserFunction":
        """This function of several samples as one of a single sample among them."""
        (argument,) = self.arguments
        gaps = Gaps(self._gaps(batches, np.array([0]))[0])
        held = [
            self._with_gaps(batch, 0, np.arange(batch.counts[0]))[0]
            if gaps is Gaps.KEPT
            else self._whole(argument, batch, np.array([0]))
            for batch in batches
        ]

        def function(part: Any, **axis: int) -> Any:
            parts = (part if k == number else a.copy() for k, a in enumerate(held))
            return self.function(*parts, **axis)

        return replace(self, function=function, gaps=gaps)

    def _columns(self, batch: Batch) -> list[Floats]:
        return [column for a in self.arguments for column in a.columns(batch)]

    def _record(self, batch: Batch, row: int) -> Record:
        """One series with its incomplete rows."""
        if batch.unpacked_from is None:
            values = np.stack([c[row] for c in self._columns(batch)], axis=1)
            return Record(values, np.ones(len(values), bool))
        (whole, completes), series = batch.unpacked_from, batch.series[row]
        values = np.stack([c[series] for c in self._columns(whole)], axis=1)
        # What is left of a row is of no use if the others were detrended, and must not
        # count if it was dropped for a gap in another series.
        blank = ~np.isnan(values).any(axis=1) | (batch.fitted is not None)
        values[blank & ~completes[series]] = np.nan
        return Record(values, completes[series])

    def handed(self, rows: Rows, width: int, labels: Any) -> list[Any]:
        """The arguments that hold `rows`, whose first `width` columns are the data."""
        parts, arguments = np.split(rows[0], [width], axis=1), []
        for argument, part in zip(self.arguments, parts, strict=False):
            part = np.array(part if argument.is_table else part[:, 0], order="C")
            part = argument.label(part, labels, rows[1]) if argument.label else part
            arguments.append(part.T[..., None, :] if self.vectorized else part)
        return arguments

    def _handed(self, batch: Batch, rows: Rows) -> list[Any]:
        rows = rows[0], rows[1] % batch.sample.run_length
        return self.handed(rows, len(self.arguments[0].columns(batch)), _labels(batch))

    def _with_gaps(
        self, batch: Batch, row: int, members: Ints, record: Record | None = None
    ) -> list[Any]:
        """The arguments for some observations of one series, with their gaps."""
        observed = np.stack([c[row, members] for c in self._columns(batch)], axis=1)
        record = record or self._record(batch, row)
        rows = record.with_gaps(observed, batch.positions[row, members])
        return self._handed(batch, rows)

    def _gaps(self, batches: Sequence[Batch], rows: Ints) -> Ints:
        """What the function gets of some series' gaps; the same for all subsamples."""
        sources = [(b, *b.unpacked_from) for b in batches if b.unpacked_from]
        if self.gaps or not sources:
            return np.full(len(rows), self.gaps or Gaps.CLOSED)

        def value(parts: Sequence[Rows]) -> Floats:
            arguments = chain(*map(self._handed, batches, parts))
            try:
                with self._guard(), warnings.catch_warnings(action="ignore"):
                    found = self._call(list(arguments))[:, 0]
            except Exception:  # Real subsamples will raise it again, if it matters.
                return np.full(self.width, np.nan)
            return np.where(np.isinf(found), np.nan, found)

        first, whole, _ = sources[0]
        known = whole.remembered(id(self), lambda: np.zeros(len(whole), np.int64))
        for row in rows[known[first.series[rows]] == 0]:
            gaps = Gaps.CLOSED
            if not all(complete[b.series[row]].all() for b, _, complete in sources):
                gaps = gaps_for(value, [self._record(b, row) for b in batches])
            known[first.series[row]] = gaps
        for batch, *_ in sources:
            batch.note(Problem.JOINED_ROWS, known[first.series] == Gaps.JOINED)
        return known[first.series[rows]]

    def _whole(
        self, argument: Argument, batch: Batch, rows: Ints, copy: bool = True
    ) -> Any:
        """An argument for whole series of equal length; one, unless vectorized."""
        row, count = rows[0], batch.counts[rows[0]]
        if self.vectorized:
            return argument.taken(batch, rows, slice(count))
        values = argument.of(batch, row)
        # The function may change it. Paired samples share their x, even in a copy.
        if not argument.is_table and (copy or argument.source == "x"):
            values = values.copy()
        if argument.label is None:
            return values
        return argument.label(values, _labels(batch), batch.steps[row, :count])

    def _guard(self) -> AbstractContextManager[Any]:
        jitted = is_jitted(innermost(self.function))
        return kernels.jitted.thread_guard() if jitted else nullcontext()

    def _value(self, s: Subsamples) -> list[Floats]:
        values = np.full((self.width, len(s.batch), s.number.max()), np.nan)

        def fill(row: int) -> None:
            values[:, row, : s.number[row]] = self.evaluate([s], row).T

        if isinstance(s, Whole):
            with self._guard():
                self._on_each_series(s, values[..., 0])
            values[np.isinf(values)] = np.nan
        else:
            for_each(fill, range(len(s.batch)), threads=is_jitted(self.function))
        return list(values)

    def _call(self, arguments: Sequence[Any], count: int = 1) -> Floats:
        """The function's values by component and, if vectorized, subsample."""
        axis = {"axis": -1} if self.vectorized else {}
        result = self.read(self.function(*arguments, **axis))
        if self.vectorized and result.shape[-1:] != (count,):
            raise ValueError(
                f"With vectorized=True the callable must reduce along axis=, here to "
                f"{count} values; got the shape {result.shape}."
            )
        if result.size != self.width * count:
            raise ValueError(
                f"The callable must always return {self.width} numbers, as it "
                f"did at first; got {result.size // count}."
            )
        if isinstance(self.link, Ranged):
            result, given = np.clip(result, self.link.lower, self.link.upper), result
            for value in given[~np.isclose(given, result, equal_nan=True)][:1]:
                rule = f"within the range given to bounded(), {astuple(self.link)}"
                raise ValueError(_checks.complaint("The statistic", rule, value))
        return result.reshape(self.width, count)

    def _on_each_series(self, s: Whole, out: Floats) -> None:
        batch, counts = s.batch, s.batch.counts
        copy = not isinstance(s, Remainder)  # That is a copy already.
        kept = self._gaps([batch], np.arange(len(batch))) == Gaps.KEPT
        # Series of equal length go to a vectorized function together.
        alone = kept | (not self.vectorized)
        groups = [*np.flatnonzero(alone)[:, None]]
        for n in np.unique(counts[~alone]):
            groups.append(np.flatnonzero(~alone & (counts == n)))
        for rows in groups:
            if kept[rows[0]]:
                arguments = self._with_gaps(batch, rows[0], np.arange(counts[rows[0]]))
            else:
                arguments = [self._whole(a, batch, rows, copy) for a in self.arguments]
            try:
                out[:, rows] = self._call(arguments, len(rows))
            except Exception as error:
                if not (isinstance(s, Remainder) and s.may_fail):
                    error.add_note(_whereabouts(s, rows[0], 0))
                    raise

    def evaluate(self, samples: _Samples, row: int) -> Floats:
        """The function of a subsample from each of `samples`, for one series."""
        number = int(samples[0].number[row])
        steps = sum(s.lengths[row] for s in samples)
        compiled = len(samples) * len(self.arguments) == 1 and is_jitted(self.function)
        run = self._compiled if compiled else self._interpreted
        if self._gaps([s.batch for s in samples], np.array([row]))[0] == Gaps.KEPT:
            run, compiled, steps = self._interpreted, False, steps + CALL_STEPS
        elif self.vectorized:
            run = self._stacked
        elif not compiled:
            steps += CALL_STEPS
        way_out = "Use a named statistic, or fewer or shorter subsamples."
        _limits.check_steps(float(steps) * number, way_out)

        def piece(start: int, stop: int) -> Floats:
            with self._guard():
                return run(samples, row, start, stop)

        values = np.concatenate(in_pieces(piece, number, steps, threads=compiled))
        values[np.isinf(values)] = np.nan
        return values

    def _stacked(self, samples: _Samples, row: int, start: int, stop: int) -> Floats:
        drawn = [(s.batch, row, s.members(row, start, stop)) for s in samples]
        arguments = [a.taken(*own) for own in drawn for a in self.arguments]
        try:
            return self._call(arguments, stop - start).T
        except Exception as error:
            which = f"subsamples {start} to {stop - 1}"
            error.add_note(f"Raised by the statistic on {which}.")
            raise

    def _interpreted(
        self, samples: _Samples, row: int, start: int, stop: int
    ) -> Floats:
        keeps = self._gaps([s.batch for s in samples], np.array([row]))[0] == Gaps.KEPT

        def each(batch: Batch, subsamples: Ints) -> Iterator[list[Any]]:
            if keeps:
                record = self._record(batch, row)
                return (self._with_gaps(batch, row, m, record) for m in subsamples)
            steps, labels = batch.steps[row], _labels(batch)
            series = [(a.label, a.of(batch, row)) for a in self.arguments]
            return (  # Copies, which the function may change.
                [f(x[m], labels, steps[m]) if f else x[m] for f, x in series]
                for m in subsamples
            )

        out = np.empty((stop - start, self.width))
        sources = [each(s.batch, s.members(row, start, stop)) for s in samples]
        for j, parts in enumerate(zip(*sources, strict=True)):
            try:
                out[j] = self._call(list(chain(*parts)))[:, 0]
            except Exception as error:
                error.add_note(_whereabouts(samples[0], row, start + j))
                raise
        return out

    def _compiled(self, samples: _Samples, row: int, start: int, stop: int) -> Floats:
        (s,) = samples
        series = self.arguments[0].of(s.batch, row)
        shape = (int(s.lengths[row]), *series.shape[1:])
        if isinstance(s, Resamples):
            flat, step = series[s.members(row, start, stop)], int(np.prod(shape))
        else:
            flat, step = series[start : stop + shape[0] - 1].copy(), series[0].size
        out, reached = np.empty((stop - start, self.width)), np.zeros(1, np.int64)
        try:
            kernels.jitted.apply(self.function, flat.ravel(), step, shape, out, reached)
        except kernels.jitted.CompileError:
            return self._interpreted(samples, row, start, stop)
        except Exception as error:
            error.add_note(_whereabouts(s, row, start + int(reached[0])))
            raise
        return out


def _whereabouts(s: Subsamples, row: int, number: int) -> str:
    labels = s.batch.sample.labels
    if isinstance(s, Remainder):
        first, last = s.left_out(row)
        return (
            f"Raised by the statistic on the subsample without the rows from "
            f"{labels[first]} to {labels[last]}. If it cannot do without them, no "
            "resampling can measure its error; simplify the fit, or use more data."
        )
    if isinstance(s, Whole):
        return "Raised by the statistic on the whole series."
    if isinstance(s, Resamples):
        return f"Raised by the statistic on random subsample {number}."
    first, last = s.batch.steps[row, [number, number + s.sizes[row] - 1]]
    return (
        f"Raised by the statistic on subsample {number}, the block of {s.sizes[row]} "
        f"observations from {labels[first]} to {labels[last]}."
    )
