"""The error from a longer record: subsampling with blocks as long as the data."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.inference.calibrations.base import Calibration
from tsubsample.inference.calibrations.student import StudentLaw, block_degrees
from tsubsample.inference.core import features as f
from tsubsample.inference.core.study import Study
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.links import Link
from tsubsample.statistics.structure import without_cycle
from tsubsample.statistics.subsamples import Blocks

#: A reference should be this many times as long as the data.
_LONG_ENOUGH = 4
#: Its noise is unlike theirs past this ratio of sizes, and so many standard errors.
_UNLIKE, _UNLIKE_ERRORS = 1.25, 2.5


def _step_size(batch: Batch) -> Floats:
    """The spread of the changes from row to row, which a forced trend hardly moves."""
    steps = np.diff(without_cycle(batch, batch.values), axis=1)
    return kernels.moments.describe(steps, np.zeros(len(batch)))[2]


def _note_mismatch(data: Batch, reference: Batch) -> None:
    lengths = reference.counts / data.counts
    data.note(Problem.REFERENCE_TOO_SHORT, lengths <= 1)
    data.note(
        Problem.SHORT_REFERENCE, (lengths > 1) & (lengths < _LONG_ENOUGH), lengths
    )
    ratio = _step_size(reference) / _step_size(data)
    plainly = abs(np.log(ratio)) > np.log(_UNLIKE) + _UNLIKE_ERRORS / np.sqrt(
        data.counts
    )
    data.note(Problem.UNLIKE_REFERENCE, plainly, ratio)


def _law(study: Study, reference: Study) -> StudentLaw:
    """The law of the error, from the statistic on each window of the reference."""
    statistic, long = study.statistic, reference.batch
    _note_mismatch(study.batch, long)
    sizes = np.minimum(study.batch.counts, long.counts)
    values = statistic.on(Blocks(long, sizes))
    count, offset, deviation, _ = (
        part.reshape(study.estimate.shape)
        for part in kernels.moments.describe(
            values.reshape(study.estimate.size, -1),
            np.nan_to_num(reference.estimate).ravel(),
        )
    )
    lost = (long.counts - sizes + 1)[:, None] - count
    study.batch.note(Problem.DROPPED, (lost > 0) & ~np.isnan(study.estimate), lost)
    # A total or a maximum depends on the length, so its windows have their own centre.
    error = deviation if statistic.influence is None else np.hypot(offset, deviation)
    shared = (sizes / long.counts)[:, None] ** (2 * (statistic.rate or 0.5))
    spread = np.where(shared < 1, error / np.sqrt(1 - shared), np.nan)
    degrees = np.maximum(block_degrees(long.counts, sizes), 1)
    return StudentLaw(
        study.batch, study.options, Link(), study.estimate, spread, degrees
    )


class ReferenceRecord(Calibration):
    """Takes the error from the windows of the last sample, a longer record."""

    name, needs, gives_t = "reference", f.REFERENCE, True
    supports = f.REFERENCE.union(
        f.BLOCKS | f.AUTO_SIZE | f.OWN_RATE | f.NO_RATE | f.ONE_SAMPLE,
        f.ROOT_N | f.SLOPE | f.EXTREME | f.UNIT_ROOT | f.ANY_FORM | f.LEVEL | f.SHAPE,
        f.SEASON | f.DETREND | f.ADJUST | f.ADJUST_ON_BLOCKS,
    )

    def gathered(self, studies: Sequence[Study]) -> Sequence[Study]:
        return [replace(study, reference=studies[-1]) for study in studies[:-1]]

    def law(self, study: Study, sizes: Ints) -> StudentLaw:
        assert study.reference is not None
        return _law(study, study.reference)

    def note_persistence(self, study: Study, steady: Bools, volatile: Bools) -> None:
        """The reference shows what the data are too short to."""
