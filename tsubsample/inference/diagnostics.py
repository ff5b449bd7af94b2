"""Signs in the data that a result should not be trusted."""

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Floats
from tsubsample.inference.search import whole_seasons
from tsubsample.inference.study import Study
from tsubsample.statistics.order import at_a_jump

FEW_EFFECTIVE = 10
#: A cycle is looked for in this many series of a batch, over this many steps.
_CYCLE_SERIES, _CYCLE_STEPS = 32, 2**14
_NEIGHBOURS = np.r_[-8:-1, 2:9]


def diagnose(study: Study) -> None:
    """Note what is doubtful about each series."""
    batch, options, statistic = study.batch, study.options, study.statistic
    samples = batch.halves() if statistic.paired else (batch,)
    batch.note(Problem.UNDEFINED, np.isnan(study.estimate))
    constant = np.logical_and.reduce(
        [kernels.gaps.is_constant(sample.values, batch.counts) for sample in samples]
    )
    batch.note(Problem.CONSTANT, constant)
    varies = ~constant[:, None] & ~np.isnan(study.estimate)
    if not options.estimates_rate:
        few = varies & (study.n_eff < FEW_EFFECTIVE)
        batch.note(Problem.FEW_EFFECTIVE, few, study.n_eff)
    if not (statistic.robust or options.studentize or options.rate is not None):
        # n / kurtosis is the number of points that share the variance.
        heavy = study.dependence.data_kurtosis > 20 + study.counts / 25
        batch.note(Problem.HEAVY_TAILS, varies & heavy)
    # Only the adaptive interval of one sample works with ranks, which ties cannot fool.
    if statistic.quantile and (statistic.paired or options.calibration != "adaptive"):
        for sample in samples:
            batch.note(Problem.TIES, at_a_jump(sample, statistic.quantile))
    if batch.season is not None:
        _note_imbalance(study)
    elif not options.ignores_order:
        values = (
            samples[0].values - samples[1].values if statistic.paired else batch.values
        )
        _note_cycles(study, values)


def _note_imbalance(study: Study) -> None:
    batch, dependence = study.batch, study.dependence
    sizes = np.minimum(whole_seasons(batch, np.sqrt(batch.counts)), batch.counts - 1)
    for influence, shift in zip(
        dependence.influences, dependence.imbalances, strict=True
    ):
        spread = kernels.dependence.block_deviation(
            influence.series, batch.counts, sizes
        )
        errors = np.where(spread > 0, abs(shift) * np.sqrt(batch.counts) / spread, 0.0)
        batch.note(Problem.UNBALANCED, errors > 0.5, errors)


def _note_cycles(study: Study, values: Floats) -> None:
    batch = study.batch
    step = -(-len(batch) // _CYCLE_SERIES)
    # Regressors may explain the cycle; what they leave is in the intercept's influence.
    explained = study.statistic.multivariate and study.statistic.width > 1
    series = study.dependence.influences[0].series if explained else values
    if batch.moved_from is not None:
        placed = batch.unpacked(series, batch.counts)[::step]
        first, last = batch.moved_from[::step, 0].min(), batch.moved_from[::step].max()
        series = placed[:, first : last + 1]
    else:
        series = series[::step]
    periods = np.full(len(batch), np.nan)
    periods[::step] = strong_period(series[:, :_CYCLE_STEPS])
    found = ~np.isnan(periods)
    if step == 1 or found.sum() > 1:
        batch.note(Problem.CYCLE, found, np.round(periods, 1))


def strong_period(series: Floats) -> Floats:
    """The period of a sharp spectral peak with 30% of the variance, or NaN."""
    rows, n = series.shape
    if n < 24:
        return np.full(rows, np.nan)
    _, mean, deviation, _ = kernels.moments.describe(series, np.zeros(rows))
    x = (series - mean[:, None]) / deviation[:, None]
    gaps = np.isnan(x)
    x[gaps] = 0
    t = np.arange(n) - (n - 1) / 2
    x -= np.einsum("ij,j->i", x, t)[:, None] * (12 / (n**3 - n)) * t
    x[gaps] = 0

    amplitude = abs(np.fft.rfft(x))
    power = amplitude * amplitude
    row, last = np.arange(rows)[:, None], n // 2
    peak = 3 + power[:, 3:].argmax(axis=1)[:, None]

    def around(offsets: Floats | list[int]) -> Floats:
        bins = abs(peak + offsets)
        return amplitude[row, np.where(bins > last, n - bins, bins)]

    left, top, right = around([-1, 0, 1]).T
    background = np.sort(around(_NEIGHBOURS), axis=1)[:, len(_NEIGHBOURS) // 2]
    total = power.sum(axis=1)
    # In a short series, three frequencies hold much of the variance by chance.
    share = min(max(0.3, 26 / n), 0.8)
    strong = (left**2 + top**2 + right**2 > share * total) & (total > 1e-12 * n * n)
    sharp = top**2 > 30 * background**2
    # A sinusoid between two bins splits its amplitude in proportion.
    shift = np.where(right > left, right / (top + right), -left / (top + left))
    return np.where(strong & sharp, n / np.minimum(peak[:, 0] + shift, n / 2), np.nan)
