"""Tests of one sample (Berg, McMurry and Politis), alone or with their intervals."""

import numpy as np

from tsubsample._typing import Fields
from tsubsample.inference.calibrations.base import Law
from tsubsample.inference.errors.study import Study
from tsubsample.inference.laws.student import StudentLaw
from tsubsample.inference.methods import multiplicity
from tsubsample.inference.methods.intervals import bounded, solve


def for_stepdown(study: Study) -> Fields:
    if study.options.adjust != "stepdown":
        return {}
    return multiplicity.direction_fields(multiplicity.directions(study))


def test(family: int, study: Study) -> Fields:
    """The fields of `test`, whose p-value is one of a `family` adjusted together."""
    return _tested(family, study)[1]


def _tested(family: int, study: Study) -> tuple[Law, Fields]:
    law, sizes, fields = solve(study)
    study.options.calibration.note_family(study, sizes, family)
    return law, fields | for_stepdown(study) | {
        "estimate": study.estimate,
        "statistic": law.statistic(study.null),
        "pvalue": law.pvalue(study.null),
    }


def summary(family: int, study: Study) -> Fields:
    """The fields of `summary` except the flags; `family` is as for `test`."""
    law, fields = _tested(family, study)
    if study.options.center != "data":  # An interval does not depend on the null.
        law, _, _ = solve(study.with_options(center="data"))
    degrees = law.degrees if isinstance(law, StudentLaw) else np.full((1, 1), np.nan)
    return fields | bounded(law, study.bounds) | {"df": degrees}
