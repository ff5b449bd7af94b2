"""Choose one study's block sizes, trying its calibration at each candidate."""

import numpy as np

from tsubsample._typing import Ints
from tsubsample.inference.calibrations.finite_sample import comparable
from tsubsample.inference.errors.block_sizes import rules
from tsubsample.inference.errors.study import Study, root_law


def chosen_sizes(study: Study) -> Ints:
    """The block size of each series. The blocks of a reference are as long as it."""
    if study.reference is not None:
        return study.batch.counts
    return rules.choose(
        [study.scores],
        study.options,
        lambda sizes: np.hstack(study.trial().law(sizes).bounds()),
        lambda sizes: root_law(comparable(study), sizes).roots.errors(),
    )
