"""The error from a longer record: subsampling with blocks as long as the data."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from tsubsample import kernels
from tsubsample._notes import Notes
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample._work import for_each
from tsubsample.data.batch import Batch, each_input
from tsubsample.data.packing import pack
from tsubsample.data.structure import without_cycle
from tsubsample.data.subsamples import Blocks
from tsubsample.statistics.links import Link, Wilson
from .. import features as f
from ..errors.related_samples import places_in_time
from ..errors.scores import Scores
from ..errors.study import Sizes, Studies, Study
from ..laws.contrasts import RatioLaw, contrast_law, gains, rescaled
from ..laws.roots import Roots
from ..laws.student import StudentLaw, block_degrees, t_quantile
from .adaptive import with_wilson
from .base import Calibration

#: So many evenly spaced windows are used. More would overlap, and add next to nothing.
WINDOWS = 96
#: A reference should be this many times as long as the data.
_LONG_ENOUGH = 4
#: Its noise is unlike theirs past this ratio of sizes, and so many standard errors.
_UNLIKE, _UNLIKE_ERRORS = 1.25, 2.5
#: With a smaller share of its rows observed, its windows are much noisier than data.
_OBSERVED = 0.5
#: It drifts if a line explains this share of the variance of its windows' means, and
#: chance would give that less often than `_CHANCE`.
_DRIFT, _CHANCE = 0.4, 0.01


def _extent(studies: Studies, places: Sequence[Ints]) -> tuple[Ints, Ints]:
    """The first and last places that any of the samples observes."""
    outer = [own[s.batch.ends] for s, own in zip(studies, places, strict=True)]
    return np.min(outer, axis=(0, 1)), np.max(outer, axis=(0, 1))


def room(studies: Studies, reference: Study, places: Sequence[Ints]) -> Ints:
    """How far the samples can slide along the reference."""
    first, last = _extent(studies, places)
    return reference.batch.span - (last - first + 1)


def on_windows(
    studies: Studies, reference: Study, places: Sequence[Ints]
) -> list[Floats]:
    """For each sample, its statistic by series, component and window of the reference.

    `places` says where each sample's rows lie relative to one another.
    """
    long, slack = reference.batch, np.maximum(room(studies, reference, places), 0)
    values = long.unpacked(long.values, long.counts)
    inputs = each_input(lambda x: long.unpacked(x, long.counts), long.inputs)
    origin = long.ends[0] - _extent(studies, places)[0]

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


def _padded(values: Floats, width: int) -> Floats:
    padding = (0, 0), (0, 0), (0, width - values.shape[-1])
    return np.pad(values, padding, constant_values=np.nan)


def _error(study: Study, errors: Floats, number: Ints | int) -> Floats:
    """The typical size of the `errors` of so many windows."""
    count, offset, deviation, _ = Roots.of_errors(errors, False).summary
    lost = np.reshape(number, (-1, 1)) - count
    study.batch.note(Problem.DROPPED, (lost > 0) & ~np.isnan(study.estimate), lost)
    # A total or a maximum depends on the length, so its windows have their own centre.
    return np.hypot(offset * bool(study.statistic.influence), deviation)


def _law(study: Study, reference: Study) -> StudentLaw:
    """The law of the error, from the statistic on each window of the reference."""
    statistic, batch, long = study.statistic, study.batch, reference.batch
    sizes = np.minimum(batch.counts, long.counts)
    values, length = statistic.on(Blocks(long, sizes)), long.span
    gappy = (batch.span > batch.counts) | (length > long.counts)
    number = np.where(gappy, WINDOWS, long.counts - sizes + 1)
    if gappy.any():
        (masked,) = on_windows([study], reference, [np.arange(batch.values.shape[1])])
        width, sizes = max(values.shape[-1], WINDOWS), np.minimum(batch.span, length)
        masked, values = _padded(masked, width), _padded(values, width)
        values = np.where(gappy[:, None, None], masked, values)
    error = _error(study, values - np.nan_to_num(reference.estimate)[..., None], number)
    shared = (sizes / length)[:, None] ** (2 * (statistic.rate or 0.5))
    spread = np.where(shared < 1, error / np.sqrt(1 - shared), np.nan) * study.widening
    note_length(batch, length / batch.span)
    if study.events.any():
        # The reference tells how many rows are independent; the data, how many events.
        own = Wilson.deviation(batch, study.estimate)
        theirs = Wilson.deviation(long, reference.estimate)
        spread = np.where(study.events, spread * own / theirs, spread)
    degrees = np.clip(block_degrees(length, sizes), 1, number[:, None])
    law = StudentLaw(batch, study.options, Link(), study.estimate, spread, degrees)
    return with_wilson(law, study)


class ReferenceRecord(Calibration):
    """Takes the error from the windows of the last sample, a longer record."""

    name, needs, gives_t, corrected = "reference", f.REFERENCE, True, True
    supports = f.REFERENCE.union(
        f.BLOCKS | f.AUTO_SIZE | f.OWN_RATE | f.NO_RATE | f.ONE_SAMPLE | f.SAMPLES,
        f.ROOT_N | f.SLOPE | f.EXTREME | f.UNIT_ROOT | f.ANY_FORM | f.LEVEL | f.SHAPE,
        f.SEASON | f.DETREND | f.ADJUST | f.ADJUST_ON_BLOCKS,
    )

    def gathered(self, studies: Studies) -> Studies:
        *samples, reference = studies
        for study in samples:
            note_unlike(study, reference)
        return [replace(study, reference=reference) for study in samples]

    def law(self, study: Study, sizes: Ints) -> StudentLaw:
        assert study.reference is not None
        return _law(study, study.reference)

    def contrast_law(self, studies: Studies, sizes: Sizes) -> StudentLaw | RatioLaw:
        places, reference = places_in_time(studies), studies[0].reference
        if places is None or reference is None:
            return super().contrast_law(studies, sizes)
        laws, batch = list(map(self.law, studies, sizes)), studies[0].batch
        windows = np.array(on_windows(studies, reference, places))
        errors = windows - reference.estimate[..., None]
        first, second = np.array(gains(laws))[..., None] * errors
        spread = _error(studies[0], first - second, WINDOWS)
        spread *= np.maximum(studies[0].widening, studies[1].widening)
        # The pairs of windows are worth as much as single ones in a shorter reference.
        each = np.maximum(*(study.batch.span for study in studies))
        length = each + room(studies, reference, places)
        note_length(batch, length / each)
        spread[length <= each] = np.nan
        laws = list(map(with_wilson, rescaled(laws, spread), studies))
        degrees = np.clip(block_degrees(length, each), 1, WINDOWS)
        return contrast_law(laws[0], laws[1], degrees)

    def note_persistence(self, scores: Scores, steady: Bools, volatile: Bools) -> None:
        """The reference shows what the data are too short to."""


def note_length(data: Batch, multiple: Floats) -> None:
    """Note where the reference is only this `multiple` of the data's length."""
    data.note(Problem.REFERENCE_TOO_SHORT, multiple <= 1)
    short = (multiple > 1) & (multiple < _LONG_ENOUGH)
    data.note(Problem.SHORT_REFERENCE, short, multiple)


def _step_size(batch: Batch) -> Floats:
    """The spread of the changes from row to row, which a forced trend hardly moves."""
    steps = np.diff(without_cycle(batch, batch.values), axis=1)
    return kernels.moments.describe(steps, np.zeros(len(batch)))[2]


def _drifts(data: Batch, long: Batch) -> Bools:
    sizes = np.minimum(data.counts, long.counts)
    means = Blocks(long, sizes).mean(without_cycle(long, long.values))
    starts = np.arange(means.shape[1], dtype=float)[None]
    explained = kernels.moments.correlation(means, starts, long.counts - sizes + 1) ** 2
    degrees = long.counts / sizes - 2
    t = np.sqrt(degrees * explained / (1 - explained))
    return (explained > _DRIFT) & (t > t_quantile(degrees, _CHANCE / 2))


def note_unlike(study: Study, reference: Study) -> None:
    """Note a reference that has another variance, many gaps or a drift."""
    data, long = study.batch, reference.batch
    ratio = _step_size(long) / _step_size(data)
    limit = np.log(_UNLIKE) + _UNLIKE_ERRORS / np.sqrt(data.counts)
    # How much events vary follows from how many there are, which is what is asked.
    unlike = (abs(np.log(ratio)) > limit) & ~study.events[:, 0]
    data.note(Problem.UNLIKE_REFERENCE, unlike, ratio)
    observed = long.counts / long.span
    data.note(Problem.GAPPY_REFERENCE, observed < _OBSERVED, observed)
    # A drift shifts the slopes of all the windows alike, and so adds no spread.
    if "time" not in study.statistic.inputs:
        data.note(Problem.DRIFTING_REFERENCE, _drifts(data, long))
