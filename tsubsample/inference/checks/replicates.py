"""Signs that replicates are not independent runs of one process."""

import numpy as np

from tsubsample._problems import Problem
from tsubsample.data.batch import Batch
from tsubsample.data.structure import without_cycle

#: Two runs are copies if their changes from row to row correlate this much. A shared
#: forcing is far smoother than the noise, and so does not come near it.
_COPIES = 0.99
#: A run is stuck if it moves under this share as often as the median run does.
_STUCK = 0.5
#: Either is judged only on so many moves, since runs of rare events can look like both.
_FEWEST_MOVES = 30


def note_doubtful_runs(batch: Batch) -> None:
    steps = np.diff(batch.by_run(batch.values))
    pairs, moves = (~np.isnan(steps)).sum(axis=-1), (abs(steps) > 0).sum(axis=-1)
    rates = np.where(pairs > 0, moves / pairs, np.inf)
    middle = (pairs > 0).sum(axis=1, keepdims=True) // 2
    due = pairs * np.take_along_axis(np.sort(rates), middle, axis=1)
    batch.note(Problem.STUCK_RUN, (due >= _FEWEST_MOVES) & (moves < _STUCK * due))

    steps = np.nan_to_num(np.diff(batch.by_run(without_cycle(batch, batch.values))))
    steps *= (moves >= np.minimum(_FEWEST_MOVES, pairs))[..., None]
    steps = np.nan_to_num(steps / np.hypot.reduce(steps, axis=-1, keepdims=True))
    alike = np.triu(steps @ steps.swapaxes(1, 2), 1) > _COPIES
    batch.note(Problem.COPIED_RUNS, alike.any(axis=(1, 2)))
