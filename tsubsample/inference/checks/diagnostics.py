"""Signs in the data that a result should not be trusted."""

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats
from tsubsample.data.batch import Batch
from tsubsample.data.structure import anomalies, fit_line
from tsubsample.data.subsamples import whole
from tsubsample.inference.checks.replicates import note_doubtful_runs
from tsubsample.inference.errors.block_sizes.search import whole_seasons
from tsubsample.inference.errors.study import Study
from tsubsample.statistics.order import at_a_jump
from tsubsample.statistics.record import Statistic, too_few

#: With fewer effective rows than this, the default's coverage falls below about 0.9.
FEW_EFFECTIVE = 10
#: A shared cycle or uneven seasons matter past this correlation, and standard errors.
_SHARED_CYCLE, _UNBALANCED = 0.1, 0.5
#: A cycle holds this share of the variance, and more than so many rows' worth, which
#: chance can give. Its peak is so many times the mean of the frequencies around it.
_CYCLE_SHARE, _CYCLE_ROWS, _CYCLE_PEAK = 0.15, 26, 20
#: That mean rests on the lowest so many. The others may hold leakage or harmonics.
_BACKGROUND = 11
#: A cycle is first looked for in this many series of a batch, over this many steps.
_CYCLE_SERIES, _CYCLE_STEPS = 32, 2**14
#: The three frequencies of a peak, then the fourteen of its background.
_AROUND = np.r_[-1:2, -8:-1, 2:9]
_CALENDAR = np.array([4, 7, 12, 24, 48, 52, 168, 365])


def diagnose(study: Study, batch: Batch, statistic: Statistic, thorough: bool) -> None:
    """Note what is doubtful about the data; the study may hold their pseudo-values.

    Unless `thorough`, cycles are looked for in all the series only if some show them.
    """
    options, table = study.options, batch.inputs.get("table", ())
    samples = batch.paired_samples() if statistic.paired else (batch,)
    batch.note(Problem.UNDEFINED, np.isnan(study.estimate))
    constant = np.logical_and.reduce(
        [
            kernels.gaps.is_constant(column, batch.counts)
            for column in (*(sample.values for sample in samples), *table)
        ]
    )
    # If an event never happens, only Wilson's interval still has a width.
    events = study.events[:, 0]
    batch.note(Problem.CONSTANT, constant & ~events)
    if not options.calibration.gives_t or options.norm:
        batch.note(Problem.NO_EVENTS, constant & events)
    varies = ~constant[:, None] & ~np.isnan(study.estimate)
    if batch.sample.runs == 1:
        _note_persistence(study, varies)
    else:
        note_doubtful_runs(batch)
    if (size := batch.given("block_size")) is not None and not options.ignores_order:
        rows = batch.rows_spanned(batch.lengths)[:, 0]
        batch.note(Problem.LONG_BLOCKS, 2 * size > rows, rows // 3)
    heavy = varies & study.has_heavy_tails
    for influence in study.dependence.influences:
        thin = too_few(influence.rows, study.counts)
        batch.note(Problem.FEW_ROWS, thin, influence.rows)
        heavy &= ~thin
    if not (options.studentize or options.rate is not None):
        batch.note(Problem.HEAVY_TAILS, heavy)
    # Ties mislead every interval for a quantile except the one built on ranks.
    if statistic.quantile and (statistic.paired or not options.calibration.gives_t):
        for sample in samples:
            batch.note(Problem.TIES, at_a_jump(sample, statistic.quantile))
    if batch.season is not None and study.batch is batch and not options.detrend:
        _note_imbalance(study)
    # Which columns of a table matter, and how, is up to the function.
    if not (options.ignores_order or "table" in statistic.inputs):
        _note_cycles(batch, _unexplained(study, batch, statistic), thorough)
    if (
        batch.season
        and "x" in statistic.inputs
        and statistic.influence
        and not (options.detrend or statistic.removed_by_detrending or statistic.apart)
    ):
        _note_shared_cycle(batch)


def _unexplained(study: Study, batch: Batch, statistic: Statistic) -> Floats:
    """The data without what the statistic or the season accounts for."""
    influence = study.dependence.influences[0]
    # Regressors may explain a cycle; the intercept's influence has what is left.
    if study.batch is batch and (
        statistic.apart or (influence.detrended and batch.season)
    ):
        return influence.series
    values = (
        batch.values - batch.inputs["other"][0] if statistic.paired else batch.values
    )
    # Taking the phases' means from a steep line would leave a sawtooth.
    return values if batch.season is None else fit_line(batch, values).residuals


def _note_shared_cycle(batch: Batch) -> None:
    def cycle(x: Floats) -> Floats:
        return batch.centered(x) - anomalies(batch, x)

    series, ours = whole(batch), cycle(batch.values)
    for column in batch.x:
        scale = np.sqrt(
            series.covariance(column, column)
            * series.covariance(batch.values, batch.values)
        )
        part = (series.covariance(ours, cycle(column)) / scale)[:, 0]
        # The means of the phases hold noise too.
        batch.note(
            Problem.SHARED_CYCLE,
            abs(part) > _SHARED_CYCLE + 2 * batch.cycle / batch.counts,
            part,
        )


def _note_persistence(study: Study, varies: Bools) -> None:
    n, r = study.counts, study.dependence.volatility
    volatile = varies & (r > 0) & (n * (1 - r) / (1 + r) < FEW_EFFECTIVE)
    study.options.calibration.note_persistence(study, varies & ~volatile, volatile)


def _note_imbalance(study: Study) -> None:
    batch, dependence = study.batch, study.dependence
    sizes = np.minimum(whole_seasons(batch, np.sqrt(batch.counts)), batch.counts - 1)
    for influence, shift in zip(
        dependence.influences, dependence.imbalances, strict=True
    ):
        if not shift.any():
            continue
        spread = kernels.dependence.block_deviation(
            influence.series, batch.counts, sizes
        )
        errors = np.where(spread > 0, abs(shift) * np.sqrt(batch.counts) / spread, 0.0)
        batch.note(Problem.UNBALANCED, errors > _UNBALANCED, errors)


def _note_cycles(batch: Batch, unexplained: Floats, in_all: bool) -> None:
    series = unexplained
    step = 1 if in_all else -(-len(batch) // _CYCLE_SERIES)
    if batch.sample.runs > 1:
        series = batch.unpacked(series, batch.counts)[::step, : batch.sample.run_length]
    elif batch.moved_from is not None:
        placed = batch.unpacked(series, batch.counts)[::step]
        first, last = batch.moved_from[::step, 0].min(), batch.moved_from[::step].max()
        series = placed[:, first : last + 1]
    else:
        series = series[::step]
    periods = np.full(len(batch), np.nan)
    periods[::step] = strong_period(series[:, :_CYCLE_STEPS])
    found = ~np.isnan(periods)
    if step == 1 and found.any():
        # The first series may have its peak by chance, and so at any period.
        usual = np.quantile(periods[found], 0.5, method="lower")
        batch.note(Problem.CYCLE, found, usual)
    elif found.sum() > 1:
        _note_cycles(batch, unexplained, in_all=True)


def strong_period(series: Floats) -> Floats:
    """The period of a sharp spectral peak with much of the variance, or NaN."""
    rows, n = series.shape
    if n < 24:
        return np.full(rows, np.nan)
    _, mean, deviation, _ = kernels.moments.describe(series, np.zeros(rows))
    x = kernels.moments.rescaled(series, mean, deviation)
    gaps = np.isnan(x)
    x[gaps] = 0
    times = np.arange(n, dtype=float)[None]
    _, x, _ = kernels.moments.fit_line(times, x, np.full(rows, n))
    x[gaps] = 0

    transform = np.fft.rfft(x)
    power = transform.real**2 + transform.imag**2
    total = power.sum(axis=1)
    least = min(max(_CYCLE_SHARE, _CYCLE_ROWS / n), 0.8) * total
    if not (3 * power.max(axis=1) > least).any():
        return np.full(rows, np.nan)
    peak = 3 + power[:, 3:].argmax(axis=1)
    bins = abs(peak[:, None] + _AROUND)
    near = transform[np.arange(rows)[:, None], np.minimum(bins, n - bins)]
    near = np.where(bins > n // 2, near.conj(), near)
    heights = abs(near) ** 2
    strong = (heights[:, :3].sum(axis=1) > least) & (total > 1e-12 * n * n)
    # The mean of exponential values, of which the highest are censored.
    around = np.sort(heights[:, 3:], axis=1)
    background = np.minimum(around, around[:, [_BACKGROUND - 1]]).sum(axis=1)
    strong &= heights[:, 1] > _CYCLE_PEAK * background / _BACKGROUND
    # A random walk's power also stands out, but keeps rising towards the slow end.
    strong &= heights[:, 1] > 4 * heights[:, 9]
    if not strong.any():
        return np.full(rows, np.nan)

    # Jacobsen's interpolation between frequencies, then the calendar's cycle if near.
    left, top, right = near[:, :3].T
    cycles = np.minimum(peak + ((left - right) / (2 * top - left - right)).real, n / 2)
    misses = abs(cycles[:, None] - n / _CALENDAR)
    period = np.where(
        misses.min(axis=1) < 0.3, _CALENDAR[misses.argmin(axis=1)], n / cycles
    )
    return np.where(strong, period.round(1), np.nan)
