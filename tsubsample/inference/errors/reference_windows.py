"""Windows of a reference that have the spacing and the gaps of the samples."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from tsubsample._notes import Notes
from tsubsample._typing import Floats, Ints
from tsubsample._work import for_each
from tsubsample.data.batch import each_input
from tsubsample.data.extent import ends, span
from tsubsample.data.packing import pack
from tsubsample.inference.errors.study import Study

#: So many evenly spaced windows are used. More would overlap, and add next to nothing.
WINDOWS = 96


def _extent(studies: Sequence[Study], places: Sequence[Ints]) -> tuple[Ints, Ints]:
    """The first and last places that any of the samples observes."""
    outer = [own[ends(s.batch)] for s, own in zip(studies, places, strict=True)]
    return np.min(outer, axis=(0, 1)), np.max(outer, axis=(0, 1))


def room(studies: Sequence[Study], reference: Study, places: Sequence[Ints]) -> Ints:
    """How far the samples can slide along the reference."""
    first, last = _extent(studies, places)
    return span(reference.batch) - (last - first + 1)


def on_windows(
    studies: Sequence[Study], reference: Study, places: Sequence[Ints]
) -> list[Floats]:
    """For each sample, its statistic by series, component and window of the reference.

    `places` says where each sample's rows lie relative to one another.
    """
    long, slack = reference.batch, np.maximum(room(studies, reference, places), 0)
    values = long.unpacked(long.values, long.counts)
    inputs = each_input(lambda x: long.unpacked(x, long.counts), long.inputs)
    origin = ends(long)[0] - _extent(studies, places)[0]

    def of_sample(study: Study, own: Ints) -> Floats:
        batch, statistic = study.batch, study.statistic
        observed = ~np.isnan(batch.unpacked(batch.values, batch.counts))

        def window(number: int) -> Floats:
            starts = origin + number * slack // (WINDOWS - 1)
            rows = np.clip(starts[:, None] + own, 0, values.shape[1] - 1)
            taken = partial(np.take_along_axis, indices=rows, axis=1)
            sample = replace(batch.sample, given={}, notes=Notes())
            own_inputs = each_input(taken, inputs)
            sample = replace(sample, values=taken(values), inputs=own_inputs)
            packed, _ = pack(sample, True, observed)
            usable = packed.counts > max(statistic.min_size, 2)
            found = np.full(study.estimate.shape, np.nan)
            if usable.any():
                found[usable] = statistic.estimate(packed.select(usable))
            return found

        threads = not statistic.interpreted
        return np.stack(for_each(window, range(WINDOWS), threads=threads), axis=-1)

    return list(map(of_sample, studies, places))
