"""The long-memory calibration: average over the spectra that fit the data.

A record cannot show how much varies more slowly than it lasts. Each member of a family
of spectra implies a variance for the estimate, and is weighted by how well it explains
the variation that the record does show.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.inference import features as f
from tsubsample.inference.calibrations.adaptive import Adaptive, adaptive_law
from tsubsample.inference.errors import spectra
from tsubsample.inference.errors.study import Study
from tsubsample.inference.laws.student import StudentLaw, matching_t, t_quantile
from tsubsample.inference.options import Options
from tsubsample.statistics.record import Statistic

#: A longer series is first summed down to this length, which makes the work O(n).
_MOST_POINTS = 512
#: With fewer effective rows than this, a series cannot be told from a random walk.
_WANDERS = 2


def _log_variance(power: Floats, table: spectra.Table) -> tuple[Floats, Floats]:
    """The posterior mean and variance of the estimate's log variance."""
    half = table.degrees.sum() / 2
    # A member's overall scale integrates out, leaving an estimate of it.
    mean, variance = kernels.posterior.log_moments(
        power,
        (table.degrees / table.power).T,
        np.log(table.prior) - np.log(table.power) @ table.degrees / 2,
        half,
        np.log(table.variance / 2),
    )
    return mean - scipy.special.psi(half), variance + scipy.special.polygamma(1, half)


def long_run_law(u: Floats, counts: Ints, detrended: bool, season: Ints) -> Floats:
    """The spread and degrees of freedom of root n times the error of each row's mean.

    The mean of each of the `season` phases has been removed from `u`.
    """
    powers: dict[int, list[tuple[Ints, Floats]]] = {}
    for count in np.unique(counts).tolist():
        rows, stride = np.flatnonzero(counts == count), -(-count // _MOST_POINTS)
        points = count // stride
        x = (u if len(rows) == len(u) else u[rows])[:, : points * stride]
        if stride > 1:
            x = x.reshape(len(rows), points, stride).sum(axis=-1) / np.sqrt(stride)
        n = spectra.tabulated_length(points)
        edges = spectra.table(n, detrended).edges
        cosines = scipy.fft.dct(x - x[:, :1], norm="ortho", overwrite_x=True)
        bands = (cosines[:, a:b] for a, b in pairwise(edges))
        power = np.column_stack(
            [np.einsum("sk,sk->s", band, band) for band in bands]
        ) / np.diff(edges)
        # Each phase's mean took one of the `cycles` values that it had.
        cycles = count / season[rows, None]
        power /= np.where(edges[1:] > 2 * cycles, 1 - 1 / cycles, 1)
        powers.setdefault(n, []).append((rows, power))

    found = np.empty((2, len(u)))
    for n, parts in powers.items():
        rows, power = map(np.concatenate, zip(*parts, strict=True))
        unit = power.mean(axis=1, keepdims=True)
        shape = np.where(unit > 0, power / unit, 1.0)
        spread, degrees = matching_t(*_log_variance(shape, spectra.table(n, detrended)))
        found[:, rows] = spread * np.sqrt(unit[:, 0]), degrees
    return found


def _widened(law: StudentLaw, study: Study) -> StudentLaw:
    """The adaptive `law`, made as wide as the long-memory one at every level."""
    batch, parts = study.batch, []
    for influence in study.dependence.influences:
        runs = batch.in_runs(influence.series)
        season = batch.cycle[runs.series]
        spread, degrees = long_run_law(
            runs.values, runs.counts, influence.detrended, season
        )
        unit = np.broadcast_to(influence.unit, (len(batch), 1))[:, 0]
        spread = runs.root_mean_square(spread) * unit / np.sqrt(batch.counts)
        parts.append((spread, runs.mean(degrees)))
    spread, degrees = np.stack(parts, axis=-1)
    spread *= study.widening
    fewest = np.minimum(degrees, law.degrees)
    lowered = fewest < degrees
    spread[lowered] *= t_quantile(degrees[lowered]) / t_quantile(fewest[lowered])
    return replace(law, spread=np.maximum(spread, law.spread), degrees=fewest)


class LongMemory(Adaptive):
    """Also allows for variation slower than the record; for climate and river data."""

    name = "long-memory"
    supports = Adaptive.supports - f.BAND | f.ESTIMATED_RATE
    avoids = f.FUNCTION | f.PAIRED_QUANTILE

    def within_runs(self, study: Study, sizes: Ints) -> StudentLaw:
        return _widened(adaptive_law(study, sizes), study)

    def leaves_out(self, statistic: Statistic, runs: int) -> bool:
        return statistic.influence is None

    def noise_spectra(self, count: int, searched: bool) -> tuple[int, spectra.Table]:
        stride = -(-count // _MOST_POINTS)
        return stride, spectra.table(spectra.tabulated_length(count // stride), False)

    def fewest_rows(self, options: Options, several_sizes: Ints) -> int:
        return 8  # Fewer give too few bands to tell the spectra apart.

    def note_persistence(self, study: Study, steady: Bools, volatile: Bools) -> None:
        wanders = study.n_eff < _WANDERS
        study.batch.note(Problem.WANDERS, steady & wanders, study.counts)
        study.batch.note(Problem.ONE_SPELL, volatile & wanders)
