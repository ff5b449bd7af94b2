"""Tests of one sample (Berg, McMurry and Politis), and corrections for many tests."""

import numpy as np

from tsubsample._typing import Bools, Fields, Floats
from tsubsample.inference.calibrations.adaptive import note_many_at_once
from tsubsample.inference.core.study import Study
from tsubsample.inference.intervals import solve


def test(family: int, study: Study, reference: Study | None = None) -> Fields:
    """The fields of `test`, whose p-value is one of a `family` adjusted together."""
    law, sizes, fields = solve(study, reference)
    if study.options.calibration in ("none", "fpc", "rate-gap"):
        note_many_at_once(study, sizes, family)
    return fields | {
        "estimate": study.estimate,
        "statistic": law.statistic(study.null),
        "pvalue": law.pvalue(study.null),
    }


def adjusted(pvalues: Floats, method: str, apart: Bools) -> Floats:
    """Adjust p-values by series and component; those `apart` are a family apart."""
    by_component = pvalues.reshape(-1, len(apart))
    if len(by_component) == 1 or not apart.any():
        return _adjusted(pvalues, method)
    out = np.empty(by_component.shape)
    for family in (apart, ~apart):
        out[:, family] = _adjusted(by_component[:, family], method)
    return out.reshape(pvalues.shape)


def _adjusted(pvalues: Floats, method: str) -> Floats:
    """Benjamini-Hochberg or Holm p-values, over all those that are not NaN."""
    out = np.full(pvalues.shape, np.nan)
    tested = ~np.isnan(pvalues)
    p = pvalues[tested]
    if not p.size:
        return out
    if method == "fdr":
        from scipy import stats

        out[tested] = stats.false_discovery_control(p)
    else:
        order = np.argsort(p)
        p[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
        out[tested] = np.minimum(p, 1)
    return out
