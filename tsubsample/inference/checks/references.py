"""Signs that a reference does not show the noise of the data."""

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats
from tsubsample.data.batch import Batch
from tsubsample.data.structure import without_cycle
from tsubsample.data.subsamples import Blocks
from ..errors.study import Study
from ..laws.student import t_quantile

#: A reference should be this many times as long as the data.
_LONG_ENOUGH = 4
#: Its noise is unlike theirs past this ratio of sizes, and so many standard errors.
_UNLIKE, _UNLIKE_ERRORS = 1.25, 2.5
#: With a smaller share of its rows observed, its windows are much noisier than data.
_OBSERVED = 0.5
#: It drifts if a line explains this share of the variance of its windows' means, and
#: chance would give that less often than `_CHANCE`.
_DRIFT, _CHANCE = 0.4, 0.01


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
