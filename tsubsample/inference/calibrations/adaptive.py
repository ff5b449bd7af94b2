"""The adaptive calibration: block variances, corrected for what blocks cannot see."""

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints
from tsubsample.inference.calibrations import proportions
from tsubsample.inference.calibrations.roots import Roots, block_roots
from tsubsample.inference.calibrations.student import StudentLaw, t_tail
from tsubsample.inference.core.dependence import block_deviation
from tsubsample.inference.core.study import Study

#: An estimate with less support cannot show its own variance.
_THIN_SUPPORT = 40
#: No correction lowers the degrees of freedom further. A sample that shows outliers or
#: persistence errs on the safe side already; the one to fear shows none.
_FEWEST_DEGREES = 5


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


def _with_kurtosis(normal: Floats, excess: Floats) -> Floats:
    """The degrees of freedom of a variance, which heavy tails make noisier."""
    degrees = 1 / (1 / normal + np.maximum(excess, 0) / 2)
    return np.maximum(degrees, np.minimum(normal, _FEWEST_DEGREES))


def _from_values(study: Study, sizes: Ints, roots: Roots) -> tuple[Floats, Floats]:
    """The spread and its degrees of freedom, from the block values."""
    b = sizes[:, None] / study.counts
    _, offset, deviation, kurtosis = roots.summary
    # Negative dependence in the data need not reach an unknown statistic.
    seen = bias_factor(study, sizes, np.maximum(study.dependence.persistence, 0))
    spread = (
        np.hypot(offset, deviation) * study.tau_ratio(sizes) / np.sqrt((1 - b) * seen)
    )
    normal = block_degrees(study.batch.counts, sizes)
    return spread, _with_kurtosis(normal, (kurtosis - 3) * b)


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
    # The interval of a share allows for its skew already.
    excess = np.where(study.events, 0.0, (dependence.kurtosis - 3) / independent)
    normal = (
        block_degrees(batch.lengths, sizes) * (batch.counts / batch.lengths)[:, None]
    )
    return _at_least_pooled(
        study, long_run * np.hstack(units), _with_kurtosis(normal, excess), normal
    )


def _at_least_pooled(
    study: Study, spread: Floats, degrees: Floats, normal: Floats
) -> tuple[Floats, Floats]:
    """Give an estimate with little support at least its pooled standard error.

    A fit absorbs the errors of a few weighty rows, and rare pairs may never occur.
    """
    influences, origin = study.dependence.influences, np.zeros((len(spread), 1))
    thin = np.hstack([origin + i.support for i in influences]) < _THIN_SUPPORT
    if not thin.any():
        return spread, degrees
    pooled = np.where(thin, np.hstack([origin + i.pooled for i in influences]), 0)
    spread = np.maximum(spread, pooled)
    # The pooled part rests on every row. Where it prevails, only the rest is noisy.
    steady = np.where(spread > 0, pooled / spread, 0.0) ** 2
    return spread, 1 / ((1 - steady) / degrees + steady / (study.n_eff + normal))


def adaptive_law(study: Study, sizes: Ints, roots: Roots | None = None) -> StudentLaw:
    """The adaptive law at these block sizes; `roots` saves computing them again."""
    if study.statistic.influence is None:
        spread, degrees = _from_values(study, sizes, roots or block_roots(study, sizes))
    else:
        spread, degrees = _from_influence(study, sizes)
    batch, link = study.batch, study.statistic.link
    # Far out, the error is one of a series that looked much less persistent than it is.
    r = np.maximum(study.dependence.persistence, 0)
    far = np.maximum(study.counts * (1 - r) / 4.5, _FEWEST_DEGREES)
    law = StudentLaw(batch, study.options, link, study.estimate, spread, degrees, far)
    return proportions.of_events(law, study) if study.events.any() else law


def as_student(roots: Roots, law: StudentLaw) -> Roots:
    """Bootstrap roots that keep their shape, with the spread and tails of `law`."""
    # Wilson and Hilferty's cube gives each draw a chi-squared variance of its own.
    z = np.random.default_rng([law.options.seed, 1]).normal(size=roots.values.shape[-1])
    ninth = 2 / (9 * law.degrees[..., None])
    noise = np.maximum(1 - ninth + z * np.sqrt(ninth), 0.05) ** -1.5
    deviation = roots.summary[2]
    scale = np.where(deviation > 0, law.stderr / deviation, 0.0)
    values = (roots.values - roots.center[..., None]) * noise
    return Roots(values, np.zeros_like(scale), scale, roots.random)
