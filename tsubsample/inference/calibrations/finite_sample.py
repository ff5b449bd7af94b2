"""Plain subsampling, and two corrections for a block's share of the series."""

import numpy as np

from tsubsample._typing import Floats, Ints
from .. import features as f
from ..checks.diagnostics import note_many_at_once
from ..errors.study import Study, root_law
from ..laws.roots import RootLaw, guarded
from ..options import Options
from .base import Calibration


class _Rescaled(Calibration):
    supports = f.USUAL.union(
        f.BLOCKS | f.IID | f.ANY_RATE | f.ANY_FORM,
        f.ONE_SERIES | f.SAMPLES | f.JOINT | f.SETS,
        f.ROOT_N | f.SLOPE | f.EXTREME | f.UNIT_ROOT,
        f.QUANTILES | f.STUDENTIZE | f.MEAN_CENTER | f.ADJUST,
    )

    def law(self, study: Study, sizes: Ints) -> RootLaw:
        return guarded(root_law(study, sizes), study.statistic)

    def note_family(self, study: Study, sizes: Ints, family: int) -> None:
        note_many_at_once(study, sizes, family)


class FinitePopulation(_Rescaled):
    """The finite-population correction."""

    name = "fpc"
    supports = _Rescaled.supports | f.MBB | f.CIRCULAR | f.RATE_FIT
    avoids = f.BOOTSTRAPS | f.STUDENTIZE | f.UNIT_ROOT

    def root_scale(self, options: Options, ratio: Floats, fraction: Floats) -> Floats:
        return ratio / np.sqrt(1 - (fraction if options.is_bootstrap else ratio**2))


class RateGap(_Rescaled):
    """A more cautious form of the finite-population correction."""

    name = "rate-gap"

    def root_scale(self, options: Options, ratio: Floats, fraction: Floats) -> Floats:
        return ratio / (1 - ratio)


class Plain(_Rescaled):
    """Plain subsampling, as in the textbooks."""

    name = "none"
    supports = FinitePopulation.supports | f.STATIONARY | f.M_OUT_OF_N | f.NULL_CENTER
    allows_for_length = False


def comparable(study: Study) -> Study:
    """A trial of the study in which roots of different sizes have the same spread."""
    if isinstance(study.options.calibration, _Rescaled):
        return study.trial()
    return study.trial(calibration=FinitePopulation())
