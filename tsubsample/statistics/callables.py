"""A user's function as a statistic."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from tsubsample import _limits, kernels
from tsubsample._typing import Floats, Ints
from tsubsample._work import for_each, in_pieces
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.record import Statistic
from tsubsample.statistics.resamples import Resamples
from tsubsample.statistics.subsamples import Subsamples, Whole

#: Roughly how many kernel steps a call into Python is worth.
CALL_STEPS = 5000


def is_jitted(function: object) -> bool:
    """Whether `function` is compiled by numba, told without importing numba."""
    return type(function).__module__.startswith("numba.") and hasattr(
        function, "py_func"
    )


def is_compile_error(function: object, error: Exception) -> bool:
    """Whether `error` says that numba could not compile `function`."""
    return is_jitted(function) and isinstance(error, kernels.jitted.CompileError)


def as_numbers(result: Any) -> Floats:
    """A callable's result as a number or a vector of floats."""
    try:
        if result is None or isinstance(result, str) or np.iscomplexobj(result):
            raise TypeError
        numbers = np.asarray(result, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(
            f"The callable must return a real number or a vector; got {result!r}."
        ) from None
    if numbers.ndim > 1 or numbers.size == 0:
        raise ValueError(
            "The callable must return a number or a one-dimensional vector; got shape "
            f"{numbers.shape}."
        )
    return numbers


@dataclass(frozen=True)
class UserFunction:
    """A callable, and how its subsamples are handed to it."""

    function: Callable[..., Any]
    #: Wraps values, axis labels and positions in a labelled object; None for arrays.
    label: Callable[[Floats, Any, Ints], Any] | None
    #: Whether it takes all of a batch's columns at once.
    table: bool = False
    components: tuple[Hashable, ...] | None = None

    @property
    def width(self) -> int:
        return 1 if self.components is None else len(self.components)

    def record(self) -> Statistic:
        """The function as a statistic."""
        inner = getattr(self.function, "func", self.function)
        return Statistic(
            getattr(inner, "__name__", type(inner).__name__),
            value=self._value,
            components=self.components,
            units=None,
            robust=True,  # Unknown, and a false alarm would have no remedy.
            inputs=("table",) if self.table else (),
            interpreted=not is_jitted(self.function),
        )

    def _data(self, batch: Batch, row: int) -> Floats:
        if not self.table:
            return batch.values[row]
        columns = batch.values, *batch.inputs.get("table", ())
        return np.stack([column[row] for column in columns], axis=1)

    def _value(self, s: Subsamples) -> list[Floats]:
        values = np.full((self.width, len(s.batch), s.number.max()), np.nan)

        def fill(row: int) -> None:
            values[:, row, : s.number[row]] = self.evaluate([s], row).T

        for_each(fill, range(len(s.batch)), threads=is_jitted(self.function))
        return list(values)

    def evaluate(self, samples: Sequence[Subsamples], row: int) -> Floats:
        """The function of a subsample from each of `samples`, for one series."""
        data = [self._data(s.batch, row) for s in samples]
        number, steps = (
            int(samples[0].number[row]),
            sum(s.lengths[row] for s in samples),
        )
        compiled = len(samples) == 1 and number > 1 and is_jitted(self.function)
        steps += 0 if compiled else CALL_STEPS
        _limits.check_steps(
            float(steps) * number,
            "Use a named statistic, or fewer or shorter subsamples.",
        )
        run = partial(
            self._compiled if compiled else self._interpreted, samples, data, row
        )
        values = np.concatenate(in_pieces(run, number, steps, threads=compiled))
        values[np.isinf(values)] = np.nan
        return values

    def _interpreted(
        self,
        samples: Sequence[Subsamples],
        data: list[Floats],
        row: int,
        start: int,
        stop: int,
    ) -> Floats:
        out = np.empty((stop - start, self.width))
        members = [s.members(row, start, stop) for s in samples]
        places = [s.batch.steps[row] for s in samples]
        for j in range(stop - start):
            arguments = []
            for s, series, chosen, steps in zip(
                samples, data, members, places, strict=True
            ):
                subsample = series[chosen[j]]  # A copy, which the function may change.
                if self.label is not None:
                    positions = steps[chosen[j]]
                    subsample = self.label(subsample, s.batch.sample.labels, positions)
                arguments.append(subsample)
            try:
                result = as_numbers(self.function(*arguments))
                if result.size != self.width:
                    raise ValueError(
                        f"The callable must always return {self.width} numbers, as it "
                        f"did at first; got {result.size}."
                    )
            except Exception as error:
                error.add_note(_whereabouts(samples[0], row, start + j))
                raise
            out[j] = result
        return out

    def _compiled(
        self,
        samples: Sequence[Subsamples],
        data: list[Floats],
        row: int,
        start: int,
        stop: int,
    ) -> Floats:
        (s,), (series,) = samples, data
        shape = (int(s.lengths[row]), *series.shape[1:])
        if isinstance(s, Resamples):
            flat, step = series[s.members(row, start, stop)], int(np.prod(shape))
        else:
            flat, step = series[start : stop + shape[0] - 1].copy(), series[0].size
        out, reached = np.empty((stop - start, self.width)), np.zeros(1, np.int64)
        try:
            kernels.jitted.apply(self.function, flat.ravel(), step, shape, out, reached)
        except kernels.jitted.CompileError:
            return self._interpreted(samples, data, row, start, stop)
        except Exception as error:
            error.add_note(_whereabouts(s, row, start + int(reached[0])))
            raise
        return out


def _whereabouts(s: Subsamples, row: int, number: int) -> str:
    if isinstance(s, Whole):
        return "Raised by the statistic on the whole series."
    if isinstance(s, Resamples):
        return f"Raised by the statistic on random subsample {number}."
    first, last = s.batch.steps[row, [number, number + s.sizes[row] - 1]]
    labels = s.batch.sample.labels
    return (
        f"Raised by the statistic on subsample {number}, the block of {s.sizes[row]} "
        f"observations from {labels[first]} to {labels[last]}."
    )
