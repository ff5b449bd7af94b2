"""The equal-weighted cosine estimate (Lazarus, Lewis, Stock and Watson, 2018)."""

import numpy as np

from tsubsample._typing import Floats, Ints
from .. import features as f
from ..errors.joint import Joint
from ..errors.scores import Error, Scores
from ..laws.wald import Correlation, correlation
from .base import StudentCalibration


def _cosines_used(counts: Ints) -> Floats:
    """The paper's rule, which weighs a test's size against its power."""
    return np.maximum(np.floor(0.4 * counts ** (2 / 3)), 1)


class EqualWeightedCosine(StudentCalibration):
    """The cosine estimate of Lazarus et al. (2018), as published; for citing."""

    name = "ewc"
    supports = (f.USUAL - f.ANY_SIZE - f.CANDIDATES).union(
        f.BLOCKS | f.AUTO_SIZE | f.OWN_RATE | f.ROOT_N | f.SLOPE | f.INFLUENCE,
        f.ONE_SERIES | f.SAMPLES | f.REGION | f.ELLIPSOID,
        f.ADJUST | f.ADJUST_ON_BLOCKS | f.SCORES,
    )

    def automatic_size(self, scores: Scores) -> Floats:
        """It takes no blocks, so this is only the rows for each degree of freedom."""
        return scores.batch.counts / _cosines_used(scores.batch.counts)

    def allowed_noise(self, counts: Ints) -> Floats:
        """The relative standard deviation of its standard error."""
        return 1 / np.sqrt(2 * _cosines_used(counts))

    def within_runs(self, scores: Scores, sizes: Ints) -> Error:
        used = _cosines_used(scores.counts)
        slow = Joint([scores], scores.counts > 0).slow_components(used)
        slow = np.where(np.arange(slow.shape[-1]) < used[..., None], slow, 0.0)
        spread = np.hypot.reduce(slow, axis=-1, initial=0) / np.sqrt(used)
        return Error(spread, used + 0 * spread)

    def correlation(self, joint: Joint, sizes: Ints) -> Correlation:
        used = _cosines_used(joint.counts)
        slow = joint.slow_components(used)
        return Correlation(*correlation(slow, joint.active, centre=False), used)
