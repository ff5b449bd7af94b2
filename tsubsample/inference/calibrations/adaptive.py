"""The adaptive calibration: block variances, corrected for what blocks cannot see."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Floats, Ints
from tsubsample.inference import features as f
from tsubsample.inference.calibrations.base import Calibration
from tsubsample.inference.errors.dependence import block_deviation
from tsubsample.inference.errors.related_samples import (
    interleave,
    of_composites,
    of_members,
    places_in_time,
)
from tsubsample.inference.errors.runs import checked_between_runs, restored
from tsubsample.inference.errors.study import Study
from tsubsample.inference.laws.contrasts import RatioLaw, contrast_law, rescaled
from tsubsample.inference.laws.roots import RootLaw, Roots, block_roots, root_law
from tsubsample.inference.laws.student import StudentLaw, block_degrees
from tsubsample.statistics.record import Statistic
from tsubsample.statistics.share_links import Score
from tsubsample.statistics.weighting import effective_rows

#: On fewer independent rows than this, an estimate's own variance is too noisy to use.
_THIN_SUPPORT = 40
#: Corrections stop at these degrees of freedom. A sample that shows outliers or
#: persistence already has a wide interval; the samples that miss show neither.
_FEWEST_DEGREES = 5
#: Small p-values get one degree of freedom for so many effective rows, because a very
#: large t ratio mostly comes from underestimating the persistence.
_ROWS_PER_FAR_DEGREE = 4.5


def bias_factor(study: Study, sizes: Ints, persistence: Floats) -> Floats:
    """The share of each component's variance that blocks of these sizes see."""
    shares = [
        kernels.dependence.bias_factor(r, sizes, study.batch.lengths)
        for r in persistence.T
    ]
    return np.stack(shares, axis=1)


def _with_kurtosis(normal: Floats, excess: Floats) -> Floats:
    """The degrees of freedom of a variance, which heavy tails make noisier."""
    degrees = 1 / (1 / normal + np.maximum(excess, 0) / 2)
    return np.maximum(degrees, np.minimum(normal, _FEWEST_DEGREES))


def _from_values(study: Study, sizes: Ints) -> tuple[Floats, Floats]:
    """The spread and its degrees of freedom, from the block values."""
    b = sizes[:, None] / study.counts
    _, offset, deviation, kurtosis = block_roots(study, sizes).summary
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


def _pooled(study: Study) -> Floats:
    """The standard error to fall back on where support is thin, and 0 elsewhere."""
    origin = np.zeros((len(study.batch), 1))
    return np.hstack(
        [
            np.where(i.support < _THIN_SUPPORT, i.pooled + origin, origin)
            for i in study.dependence.influences
        ]
    )


def _at_least_pooled(
    study: Study, spread: Floats, degrees: Floats, normal: Floats
) -> tuple[Floats, Floats]:
    """Give an estimate with little support at least its pooled standard error.

    A fit absorbs the errors of a few weighty rows, and rare pairs may never occur.
    """
    pooled = _pooled(study)
    if not pooled.any():
        return spread, degrees
    spread = np.maximum(spread, pooled)
    # The pooled part rests on every row. Where it prevails, only the rest is noisy.
    steady = np.where(spread > 0, pooled / spread, 0.0) ** 2
    return spread, 1 / ((1 - steady) / degrees + steady / (study.n_eff + normal))


def with_wilson(law: StudentLaw, study: Study) -> StudentLaw:
    """The `law` of a mean, with Wilson's interval for the series that count events."""
    if not study.events.any():
        return law
    events, n = study.events, effective_rows(study.batch)
    if study.statistic.paired:
        # Pairs that never differed may still differ in up to 3 of n: the rule of three.
        spread = np.hypot(law.spread, np.sqrt(2) / n)
        return replace(law, spread=np.where(events, spread, law.spread))
    link = Score(events)
    # As in Korn and Graubard (1998), the effective size is at most the true one.
    spread = np.maximum(
        law.spread, link.deviation(study.batch, law.estimate) / np.sqrt(n)
    )
    return replace(law, link=link, spread=np.where(events, spread, law.spread))


def adaptive_law(study: Study, sizes: Ints) -> StudentLaw:
    """The adaptive law at these block sizes."""
    measure = _from_values if study.statistic.influence is None else _from_influence
    spread, degrees = measure(study, sizes)
    spread = spread * study.widening
    batch, link = study.batch, study.statistic.link
    r = np.maximum(study.dependence.persistence, 0)
    far = np.maximum(study.counts * (1 - r) / _ROWS_PER_FAR_DEGREE, _FEWEST_DEGREES)
    law = StudentLaw(batch, study.options, link, study.estimate, spread, degrees, far)
    return with_wilson(law, study)


def _as_student(roots: Roots, law: StudentLaw) -> Roots:
    """Bootstrap roots that keep their shape, with the spread and tails of `law`."""
    # Wilson and Hilferty's cube gives each draw a chi-squared variance of its own.
    z = np.random.default_rng([law.options.seed, 1]).normal(size=roots.values.shape[-1])
    ninth = 2 / (9 * law.degrees[..., None])
    noise = np.maximum(1 - ninth + z * np.sqrt(ninth), 0.05) ** -1.5
    deviation = roots.summary[2]
    scale = np.where(deviation > 0, law.stderr / deviation, 0.0)
    values = (roots.values - roots.center[..., None]) * noise
    return Roots(values, np.zeros_like(scale), scale, roots.random)


class Adaptive(Calibration):
    """Measures the persistence, corrects the blocks' variance, and uses Student's t."""

    name = "adaptive"
    supports = f.USUAL.union(
        f.BLOCKS | f.OWN_RATE | f.ROOT_N | f.SLOPE | f.ANY_FORM,
        f.ONE_SERIES | f.SAMPLES | f.SETS | f.FITTED,
        f.REPLICATES | f.PANEL | f.ADJUST | f.ADJUST_ON_BLOCKS,
    )
    avoids = f.FUNCTION
    gives_t = True

    def law(self, study: Study, sizes: Ints) -> StudentLaw:
        law = self.within_runs(study, sizes)
        return checked_between_runs(law, study) if study.batch.sample.runs > 1 else law

    def within_runs(self, study: Study, sizes: Ints) -> StudentLaw:
        """The law that the variation along each run implies."""
        return adaptive_law(study, sizes)

    def contrast_law(
        self, studies: Sequence[Study], sizes: Sequence[Ints]
    ) -> StudentLaw | RatioLaw:
        places, runs = places_in_time(studies), {s.batch.sample.runs for s in studies}
        if places is None or len(runs) > 1 or studies[0].statistic.influence is None:
            return super().contrast_law(studies, sizes)
        if runs == {1} and not interleave(places):
            return super().contrast_law(studies, sizes)
        laws = list(map(restored, map(self.within_runs, studies, sizes), studies))
        spread, degrees = (
            of_composites(studies, laws, places, sizes)
            if interleave(places)
            else of_members(studies, laws)
        )
        first, second = (
            with_wilson(replace(law, spread=np.maximum(law.spread, _pooled(s))), s)
            for law, s in zip(rescaled(laws, spread), studies, strict=True)
        )
        return contrast_law(first, second, degrees)

    def leaves_out(self, statistic: Statistic, runs: int) -> bool:
        return runs > 1 and statistic.influence is None  # Blocks would span two runs.


class Jackknife(Adaptive):
    """Adaptive for your own function, by leaving out groups of rows; needs no rate."""

    name = "jackknife"
    supports, avoids = Adaptive.supports - f.BAND - f.PANEL - f.FITTED, f.NOTHING

    def leaves_out(self, statistic: Statistic, runs: int) -> bool:
        return True

    def on_blocks(self) -> Calibration:
        return Adaptive()


class AdaptiveBootstrap(Calibration):
    """The shape of a bootstrap's distribution, with the adaptive spread and tails."""

    name = "adaptive"
    supports = f.USUAL.union(
        f.BOOTSTRAPS | f.OWN_RATE | f.ROOT_N | f.SLOPE | f.INFLUENCE,
        f.ONE_SERIES | f.QUANTILES | f.ADJUST,
    )

    def law(self, study: Study, sizes: Ints) -> RootLaw:
        law = root_law(study, sizes)
        return replace(law, roots=_as_student(law.roots, adaptive_law(study, sizes)))
