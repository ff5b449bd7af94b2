"""Choose one study's block sizes, trying its calibration at each candidate."""

from dataclasses import dataclass

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.inference.block_sizes import rules
from tsubsample.inference.calibrations.finite_sample import comparable
from tsubsample.inference.calibrations.roots import root_law
from tsubsample.inference.core.study import Study


@dataclass(frozen=True)
class _Trial:
    study: Study

    def endpoints(self, sizes: Ints) -> Floats:
        return np.hstack(self.study.trial().law(sizes).bounds())

    def errors(self, sizes: Ints) -> Floats:
        return root_law(comparable(self.study), sizes).roots.errors()


def chosen_sizes(study: Study) -> Ints:
    """The block size of each series. The blocks of a reference are as long as it."""
    if study.reference is not None:
        return study.batch.counts
    return rules.choose([study], _Trial(study))
