"""The adaptive calibration: block variances, corrected for what blocks cannot see."""

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints
from tsubsample.inference.calibrations.roots import Roots, block_roots
from tsubsample.inference.calibrations.student import StudentLaw, t_tail
from tsubsample.inference.core.dependence import block_deviation
from tsubsample.inference.core.study import Study

#: An estimate with less support gets at least its pooled standard error.
_THIN_SUPPORT = 40


def bias_factor(study: Study, sizes: Ints, persistence: Floats) -> Floats:
    """The share of each component's variance that blocks of these sizes see."""
    shares = [
        kernels.dependence.bias_factor(r, sizes, study.batch.lengths)
        for r in persistence.T
    ]
    return np.stack(shares, axis=1)


def block_degrees(counts: Ints, sizes: Ints) -> Floats:
    """The degrees of freedom of a variance from overlapping blocks, as a column."""
    return 1.5 * (counts / sizes - 1)[:, None]


def note_many_at_once(study: Study, sizes: Ints, estimates: Ints | int) -> None:
    """Note where taking the standard errors as known would double a joint error rate.

    Many estimates at once reach far into the tail, where t and the normal part ways.
    """
    from scipy import special

    batch = study.batch
    if study.options.ignores_order:
        return
    tail = study.options.alpha / (2 * np.maximum(estimates, 1))
    true = t_tail(block_degrees(batch.counts, sizes)[:, 0], -special.ndtri(tail))
    batch.note(Problem.MANY_AT_ONCE, (true > 2 * tail) & (estimates > 2), estimates)


def _from_values(study: Study, sizes: Ints, roots: Roots) -> tuple[Floats, Floats]:
    """The spread, and the excess kurtosis per independent value, from block values."""
    b = sizes[:, None] / study.counts
    _, offset, deviation, kurtosis = roots.summary
    # Negative dependence in the data need not reach an unknown statistic.
    seen = bias_factor(study, sizes, np.maximum(study.dependence.persistence, 0))
    spread = (
        np.hypot(offset, deviation) * study.tau_ratio(sizes) / np.sqrt((1 - b) * seen)
    )
    return spread, (kurtosis - 3) * b


def _from_influence(study: Study, sizes: Ints) -> tuple[Floats, Floats]:
    """The same from the influence series."""
    dependence, batch = study.dependence, study.batch
    b, root_n = (sizes / batch.lengths)[:, None], np.sqrt(study.counts)
    blocks, units = [], []
    for influence in dependence.influences:
        blocks.append(block_deviation(batch, influence.series, sizes))
        left = 1 - b * (1 - b) if influence.detrended else 1
        units.append(influence.unit / (root_n * np.sqrt(left)))
    long_run = np.stack(blocks, axis=1) / np.sqrt(
        bias_factor(study, sizes, dependence.persistence)
    )
    # An AR(1) with this inflation has 2n / (f + 1 / f) independent squares.
    inflation = np.fmax((long_run / dependence.deviation) ** 2, 1)
    independent = 2 * study.counts / (inflation + 1 / inflation)
    # A fit absorbs the errors of a few weighty rows, and rare pairs may never occur.
    least = [
        np.where(i.support < _THIN_SUPPORT, i.pooled, np.zeros_like(b))
        for i in dependence.influences
    ]
    spread = np.maximum(long_run * np.hstack(units), np.hstack(least))
    return spread, (dependence.kurtosis - 3) / independent


def adaptive_law(study: Study, sizes: Ints, roots: Roots | None = None) -> StudentLaw:
    """The adaptive law at these block sizes; `roots` saves computing them again."""
    if study.statistic.influence is None:
        spread, excess = _from_values(study, sizes, roots or block_roots(study, sizes))
    else:
        spread, excess = _from_influence(study, sizes)
    # Heavy tails make the variance estimate noisier than normal theory says.
    lengths = study.batch.lengths
    normal = block_degrees(lengths, sizes) * (study.counts / lengths[:, None])
    degrees = np.maximum(
        1 / (1 / normal + np.maximum(excess, 0) / 2), np.minimum(normal, 2)
    )
    link = study.statistic.link
    return StudentLaw(study.batch, study.options, link, study.estimate, spread, degrees)
