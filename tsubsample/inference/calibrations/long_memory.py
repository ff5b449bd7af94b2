"""The long-memory calibration: average over the spectra that fit the data.

errors/posterior.py does the averaging, and errors/spectra.py holds the family.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.inference import features as f
from tsubsample.inference.calibrations.adaptive import Adaptive
from tsubsample.inference.errors import spectra
from tsubsample.inference.errors.posterior import Family, posterior
from tsubsample.inference.errors.scores import Curve, Error, Scores
from tsubsample.inference.laws.student import t_quantile
from tsubsample.inference.options import Options
from tsubsample.statistics.record import Coefficient, Influence, Statistic

#: With fewer effective rows than this, a series cannot be told from a random walk.
_WANDERS = 2


def _long_run(scores: Scores, influence: Influence) -> tuple[Floats, Floats]:
    """One component's spread and degrees of freedom under long memory."""
    batch, runs = scores.batch, scores.batch.in_runs(influence.series)
    # The error is that of a level, or a slope, or partly of each.
    sloped = np.full(len(batch), float(influence.detrended))
    if isinstance(influence, Coefficient) and influence.curve is not None:
        sloped = (1 - batch.mean(influence.curve)[:, 0] ** 2).round(9)
    spread, noise = np.zeros((2, len(batch)))
    for detrended, share in ((False, 1 - sloped), (True, sloped)):
        if share.any():
            family = partial(spectra.long_memory, detrended)
            season = batch.cycle[runs.series]
            own = posterior(
                Curve((), level=True), runs.values, runs.counts, season, family
            )
            spread = np.hypot(
                spread, np.sqrt(share) * runs.root_mean_square(own.spread)
            )
            noise += share / runs.mean(own.degrees)
    unit = influence.unit * scores.widening / np.sqrt(scores.counts)
    return spread * unit[:, 0], 1 / noise


class LongMemory(Adaptive):
    """Also allows for variation slower than the record; for climate and river data."""

    name = "long-memory"
    supports = Adaptive.supports - f.BAND | f.ESTIMATED_RATE
    avoids = f.FUNCTION | f.PAIRED_QUANTILE

    def within_runs(self, scores: Scores, sizes: Ints) -> Error:
        """The adaptive error, made as wide as the long-memory one at every level."""
        short = super().within_runs(scores, sizes)
        parts = [_long_run(scores, i) for i in scores.dependence.influences]
        spread, degrees = np.stack(parts, axis=-1)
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
        scores.batch.note_each(Problem.WANDERS, steady & wanders, scores.counts)
        scores.batch.note_each(Problem.ONE_SPELL, volatile & wanders)
