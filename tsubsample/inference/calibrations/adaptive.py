"""The adaptive calibration: block variances, corrected for what blocks cannot see."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from tsubsample._typing import Floats, Ints, Pair
from tsubsample.statistics import record
from tsubsample.statistics.record import Coefficient, Influence, Statistic
from .. import features as f
from ..errors import related_samples
from ..errors.dependence import block_deviation
from ..errors.posterior import Family
from ..errors.scores import Curve, Error, Scores
from ..errors.short_memory import short_memory
from ..errors.study import Sizes, Studies, Study, root_law
from ..laws.contrasts import RatioLaw, contrast_law, rescaled
from ..laws.roots import RootLaw, Roots
from ..laws.student import StudentLaw, block_degrees
from ..options import GIVEN, Options
from .base import Calibration, StudentCalibration

#: On fewer independent rows than this, an estimate's own variance is too noisy to use.
_THIN_SUPPORT = 40
#: Corrections stop at these degrees of freedom. A sample that shows outliers or
#: persistence already has a wide interval; the samples that miss show neither.
_FEWEST_DEGREES = 5
#: Small p-values get one degree of freedom for so many effective rows, because a very
#: large t ratio mostly comes from underestimating the persistence.
_ROWS_PER_FAR_DEGREE = 4.5


def _with_kurtosis(normal: Floats, excess: Floats) -> Floats:
    """The degrees of freedom of a variance, which heavy tails make noisier."""
    degrees = 1 / (1 / normal + np.maximum(excess, 0) / 2)
    return np.maximum(degrees, np.minimum(normal, _FEWEST_DEGREES))


def _from_values(scores: Scores, sizes: Ints) -> Pair:
    """The spread and its degrees of freedom, from the estimates on the blocks."""
    b, roots = sizes[:, None] / scores.counts, scores.block_roots(sizes)
    _, offset, deviation, kurtosis = roots.summary
    # Negative dependence in the data need not reach an unknown statistic.
    seen = scores.seen_by_blocks(sizes, least=0)
    spread = np.hypot(offset, deviation) * roots.scale / np.sqrt((1 - b) * seen)
    normal = block_degrees(scores.batch.counts, sizes)
    return spread, _with_kurtosis(normal, (kurtosis - 3) * b)


def _hidden_by_fit(influence: Influence, sizes: Ints, b: Floats) -> Floats:
    """The factor by which a fit shrinks the errors of blocks with the share `b`."""
    curves = record.curves_fitted(influence)
    factor = (1 - b * (1 - b)) ** (-curves / 2)
    if isinstance(influence, Coefficient) and influence.leverage and not curves.all():
        return np.where(curves > 0, factor, influence.leverage(sizes))
    return factor


def _from_influence(scores: Scores, sizes: Ints) -> Pair:
    """The same from the influence series."""
    dependence, batch = scores.dependence, scores.batch
    b, root_n = (sizes / batch.lengths)[:, None], np.sqrt(scores.counts)
    blocks, units = [], []
    for influence in dependence.influences:
        blocks.append(block_deviation(batch, influence.series, sizes))
        units.append(influence.unit / root_n * _hidden_by_fit(influence, sizes, b))
    long_run = np.stack(blocks, axis=1) / np.sqrt(scores.seen_by_blocks(sizes))

    # An AR(1) with this inflation has 2n / (f + 1 / f) independent squares.
    inflation = np.fmax((long_run / dependence.deviation) ** 2, 1)
    independent = 2 * scores.counts / (inflation + 1 / inflation)
    # The interval of a share allows for its skew already.
    excess = np.where(scores.count_events, 0.0, (dependence.kurtosis - 3) / independent)
    runs = (batch.counts / batch.lengths)[:, None]
    normal = block_degrees(batch.lengths, sizes) * runs
    spread, degrees = long_run * np.hstack(units), _with_kurtosis(normal, excess)

    if (least := fallback(scores)).any():
        spread = np.maximum(spread, least)
        # The fallback rests on every row. Where it prevails, only the rest is noisy.
        steady = np.where(spread > 0, least / spread, 0.0) ** 2
        degrees = 1 / ((1 - steady) / degrees + steady / (scores.n_eff + normal))
        degrees = np.minimum(degrees, np.maximum(scores.counts - 1, normal))
    return spread * scores.widening, degrees


def fallback(scores: Scores) -> Floats:
    """The least standard error of an estimate with thin support, and 0 elsewhere.

    A fit absorbs the errors of a few weighty rows, and rare pairs may never occur.
    """
    origin, influences = np.zeros((len(scores.batch), 1)), scores.dependence.influences
    least = [np.where(i.support < _THIN_SUPPORT, i.pooled, origin) for i in influences]
    return np.hstack(least)


def with_wilson(law: StudentLaw, study: Study) -> StudentLaw:
    """The `law` of a mean, with Wilson's interval for the series that count events."""
    if (events := study.scores.events) is None:
        return law
    return replace(law, link=study.link, spread=events.floored(law.spread))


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


class Adaptive(StudentCalibration):
    """Measures the persistence, corrects the blocks' variance, and uses Student's t."""

    name = "adaptive"
    supports = f.USUAL.union(
        f.BLOCKS | f.OWN_RATE | f.ROOT_N | f.SLOPE | f.ANY_FORM,
        f.ONE_SERIES | f.SAMPLES | f.SETS | f.FITTED,
        f.REPLICATES | f.PANEL | f.SCORES | f.ADJUST | f.ADJUST_ON_BLOCKS,
    )
    avoids = f.FUNCTION
    corrected = True

    def within_runs(self, scores: Scores, sizes: Ints) -> Error:
        measure = _from_influence if scores.influences else _from_values
        spread, degrees = measure(scores, sizes)
        if scores.events is not None:
            spread = scores.events.floored(spread)
        r = np.maximum(scores.dependence.persistence, 0)
        far = scores.counts * (1 - r) / _ROWS_PER_FAR_DEGREE
        return Error(spread, degrees, np.maximum(far, _FEWEST_DEGREES))

    def noise_spectra(self, curve: Curve) -> Family:
        return partial(short_memory, curve)

    def _of_composites(
        self, joint: Iterator[Scores], options: Options, sizes: Sizes
    ) -> Pair:
        found = []
        for scores in joint:
            both = np.minimum(sizes[0] + sizes[1], scores.batch.lengths - 1)
            own = both if options.block_size == GIVEN else None
            error = self.error(scores, replace(options, block_size="auto"), own)
            found.append((error.spread[:, 1], error.degrees[:, 1]))
        spread, degrees = np.stack(found, axis=-1)
        return spread, degrees

    def contrast_law(self, studies: Studies, sizes: Sizes) -> StudentLaw | RatioLaw:
        places, runs = (
            related_samples.places_in_time(studies),
            {s.batch.sample.runs for s in studies},
        )
        if places is None or len(runs) > 1 or studies[0].statistic.influence is None:
            return super().contrast_law(studies, sizes)
        if runs == {1} and not related_samples.interleave(places):
            return super().contrast_law(studies, sizes)
        laws = list(map(partial(self.law, between_runs=False), studies, sizes))
        if related_samples.interleave(places):
            joint = related_samples.as_regression(studies, laws, places)
            spread, degrees = self._of_composites(joint, studies[0].options, sizes)
        else:
            spread, degrees = related_samples.of_members(studies, laws)
        floored = (
            replace(law, spread=np.maximum(law.spread, fallback(study.scores)))
            for law, study in zip(rescaled(laws, spread), studies, strict=True)
        )
        first, second = map(with_wilson, floored, studies)
        return contrast_law(first, second, degrees)

    def leaves_out(self, statistic: Statistic, runs: int) -> bool:
        return runs > 1 and statistic.influence is None  # Blocks would span two runs.


class Jackknife(Adaptive):
    """Adaptive for your own function, by leaving out groups of rows; needs no rate."""

    name = "jackknife"
    supports = Adaptive.supports - f.BAND - f.PANEL - f.FITTED - f.SCORES
    avoids = f.NOTHING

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
        return replace(law, roots=_as_student(law.roots, Adaptive().law(study, sizes)))
