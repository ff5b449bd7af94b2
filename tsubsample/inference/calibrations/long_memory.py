"""The long-memory calibration: average over the spectra that fit the data.

errors/posterior.py does the averaging, and errors/spectra.py holds the family.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints, Triple
from tsubsample.data.subsamples import whole
from tsubsample.data.weights import weighted_mean
from tsubsample.statistics.record import Coefficient, Statistic
from .. import features as f
from ..checks.cycles import may_be_walks
from ..errors import spectra
from ..errors.posterior import Family, posterior
from ..errors.scores import Curve, Error, Scores
from ..laws.student import block_degrees, t_quantile
from ..options import Options
from .adaptive import Adaptive, fallback

#: With fewer effective rows than this, a series cannot be told from a random walk.
_WANDERS = 2


def _long_run(scores: Scores, k: int) -> Triple:
    """One component's spread and degrees of freedom, and its prior's learnt share."""
    influences = scores.dependence.influences
    batch, influence = scores.batch, influences[k]
    runs = batch.in_runs(influence.series)
    pool = batch.pool and batch.pool.about(k, len(influences), rows=runs.series)
    # The error is that of a level, or a slope, or partly of each.
    sloped = np.full(len(batch), float(influence.detrended))
    if isinstance(influence, Coefficient) and influence.curve is not None:
        level = weighted_mean(whole(batch), influence.curve)[:, 0]
        sloped = (1 - level**2).round(9).clip(0)
    spread, noise, learnt = np.zeros((3, len(batch)))
    for detrended, share in ((False, 1 - sloped), (True, sloped)):
        if share.any():
            family = partial(spectra.long_memory, detrended)
            season = batch.cycle[runs.series]
            mean = Curve((), level=True)
            own = posterior(mean, runs.values, runs.counts, season, family, pool)
            spread = np.hypot(spread, share**0.5 * runs.root_mean_square(own.spread))
            noise += share / runs.mean(own.degrees)
            learnt += share * runs.mean(own.learnt)
    unit = influence.unit * scores.widening / np.sqrt(scores.counts)
    return spread * unit[:, 0], 1 / noise, learnt


def _relaxed(short: Error, scores: Scores, sizes: Ints, learnt: Floats) -> Error:
    """What was `learnt` makes up for few blocks, but not for outliers or leverage."""
    blocks = np.maximum(block_degrees(scores.batch.counts, sizes), short.degrees)
    linear = [not i.factors for i in scores.influences]
    plain = linear & ~scores.count_events & (fallback(scores) == 0)
    lowered = learnt * plain / np.sqrt(blocks / 2)  # By up to two standard errors.
    degrees = short.degrees / (1 - learnt * short.degrees / blocks)
    return replace(short, spread=short.spread * np.exp(-lowered), degrees=degrees)


class LongMemory(Adaptive):
    """Also allows for variation slower than the record; for climate and river data."""

    name = "long-memory"
    supports = Adaptive.supports - f.BAND | f.ESTIMATED_RATE
    avoids = f.FUNCTION | f.PAIRED_QUANTILE

    def within_runs(self, scores: Scores, sizes: Ints) -> Error:
        """The adaptive error, made as wide as the long-memory one at every level."""
        short = super().within_runs(scores, sizes)
        parts = [_long_run(scores, k) for k in range(len(scores.dependence.influences))]
        spread, degrees, learnt = np.stack(parts, axis=-1)
        short = _relaxed(short, scores, sizes, learnt) if learnt.any() else short
        fewest = np.minimum(degrees, short.degrees)
        lowered = fewest < degrees
        spread[lowered] *= t_quantile(degrees[lowered]) / t_quantile(fewest[lowered])
        return replace(short, spread=np.maximum(spread, short.spread), degrees=fewest)

    def leaves_out(self, statistic: Statistic, runs: int) -> bool:
        return statistic.influence is None

    def noise_spectra(self, curve: Curve) -> Family:
        return partial(spectra.long_memory, False)

    def fewest_rows(self, options: Options, several_sizes: Ints) -> int:
        return 8  # Fewer give too few bands to tell the spectra apart.

    def note_persistence(self, scores: Scores, steady: Bools, volatile: Bools) -> None:
        wanders = scores.n_eff < _WANDERS
        scores.batch.note_each(Problem.ONE_SPELL, volatile & wanders)
        wanders |= may_be_walks(scores)
        scores.batch.note_each(Problem.WANDERS, steady & wanders, scores.counts)


class Pooled(LongMemory):
    """Our long memory, with a prior learnt from all the cells or columns; for maps."""

    name = "pooled"
    avoids = LongMemory.supports  # One series never depends on others unasked.
    learns = True
