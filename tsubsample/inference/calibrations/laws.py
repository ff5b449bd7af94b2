"""From a study to the law of its error, under any calibration."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.inference.block_sizes import rules
from tsubsample.inference.calibrations import double, long_memory, replicates
from tsubsample.inference.calibrations.adaptive import adaptive_law, as_student
from tsubsample.inference.calibrations.fixed_b import FixedB
from tsubsample.inference.calibrations.roots import RootLaw, root_law
from tsubsample.inference.calibrations.student import StudentLaw
from tsubsample.inference.core.study import Study

Law = StudentLaw | RootLaw


def student_law(study: Study, sizes: Ints) -> StudentLaw:
    """The adaptive law, widened for long memory or replicates if there are any."""
    law = adaptive_law(study, sizes)
    if study.options.calibration == "long-memory":
        law = long_memory.widened(law, study)
    if study.batch.sample.runs > 1:
        law = replicates.checked_between_runs(law, study)
    return law


def law_at(study: Study, sizes: Ints) -> Law:
    """The calibrated law at these block sizes."""
    options = study.options
    if options.uses_t:
        return student_law(study, sizes)
    law = root_law(study, sizes)
    if options.calibration == "adaptive":
        return replace(law, roots=as_student(law.roots, adaptive_law(study, sizes)))
    if options.calibration == "fixed-b":
        level = FixedB(options, sizes / study.batch.counts)
        fields = {"calibrated_level": 1 - level.nominal(options.alpha)}
        return replace(law, level=level, fields=fields)
    if options.calibration == "double":
        return double.calibrated(
            law, sizes, [study], partial(double.scalar_pvalues, study)
        )
    return law


def comparable_calibration(study: Study) -> str:
    """A calibration under which roots of different sizes have the same spread."""
    calibration = study.options.calibration
    return calibration if calibration in ("none", "rate-gap") else "fpc"


@dataclass(frozen=True)
class _Trial:
    study: Study

    def endpoints(self, sizes: Ints) -> Floats:
        return np.hstack(law_at(self.study.trial(), sizes).bounds())

    def errors(self, sizes: Ints) -> Floats:
        study = self.study.trial(calibration=comparable_calibration(self.study))
        return root_law(study, sizes).roots.errors()


def chosen_sizes(study: Study) -> Ints:
    """The block size of each series."""
    return rules.choose([study], _Trial(study))
