"""Signs in the data that a result should not be trusted."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._notes import Notes
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.batch import Batch, Sample
from tsubsample.data.packing import pack
from tsubsample.data.structure import anomalies, fit_line, without_cycle
from tsubsample.data.subsamples import whole
from tsubsample.models.least_squares import Estimates
from tsubsample.models.linear_models import Grouping, are_stretches, unpadded
from tsubsample.statistics.coefficients import note_feedback
from tsubsample.statistics.links import Ranged
from tsubsample.statistics.order import at_a_jump
from tsubsample.statistics.record import Statistic, too_few
from tsubsample.statistics.regression import Coefficients
from tsubsample.statistics.skill import Loss, Skill, errors
from ..errors.block_sizes import whole_seasons
from ..errors.panels import PanelError
from ..errors.scores import Scores
from ..errors.study import Study
from ..laws.student import block_degrees, t_tail
from ..options import Options
from .cycles import note_cycles

#: With fewer effective rows than this, the default's coverage falls below about 0.9.
FEW_EFFECTIVE = 10
#: A shared cycle or uneven seasons matter past this correlation, and standard errors.
_SHARED_CYCLE, _UNBALANCED = 0.1, 0.5
#: Two runs are copies if their changes from row to row correlate this much. A shared
#: forcing is far smoother than the noise, and so does not come near it.
_COPIES = 0.99
#: A run is stuck if it moves under this share as often as the median run does.
_STUCK = 0.5
#: Either is judged only on so many moves, since runs of rare events can look like both.
_FEWEST_MOVES = 30
#: A bias of this many standard errors takes a 95% interval down to 0.92.
_BIAS = 0.5
#: The groups must agree on such a bias by so many of its own standard errors.
_BEYOND_CHANCE = 2.5


def diagnose(study: Study, batch: Batch, statistic: Statistic, thorough: bool) -> None:
    """Note what is doubtful about the data; the study may hold their pseudo-values.

    Unless `thorough`, cycles are looked for in all the series only if some show them.
    """
    options, table = study.options, batch.inputs.get("table", ())
    samples = batch.paired_samples() if statistic.paired else (batch,)
    batch.note(Problem.UNDEFINED, np.isnan(study.estimate))
    read = [errors(s) if isinstance(statistic, Skill) else s.values for s in samples]
    each = [kernels.gaps.is_constant(x, batch.counts) for x in (*read, *table)]
    constant = np.logical_and.reduce(each)
    if type(statistic) is Skill:  # A constant error leaves an efficiency uncertain.
        constant &= np.isclose(study.estimate[:, 0], not statistic.paired)
    # If an event never happens, only Wilson's interval still has a width.
    events = study.events[:, 0]
    batch.note(Problem.CONSTANT, constant & ~events)
    if not options.calibration.corrected or options.norm:
        batch.note(Problem.NO_EVENTS, constant & events)
    varies = ~constant[:, None] & ~np.isnan(study.estimate)
    _note_noise(study.scores, batch, options, varies)
    if statistic.influence is None and isinstance(statistic.link, Ranged):
        batch.note_each(Problem.AT_AN_END, np.isin(study.estimate, statistic.bounds))
    # Ties mislead every interval for a quantile except the one built on ranks.
    if statistic.quantile and (statistic.paired or not options.calibration.gives_t):
        for sample in samples:
            batch.note(Problem.TIES, at_a_jump(sample, statistic.quantile))
    if batch.season is not None and study.batch is batch and not options.detrend:
        _note_imbalance(study)
    # Which columns of a table matter, and how, is up to the function.
    if not (options.ignores_order or "table" in statistic.inputs):
        note_cycles(batch, _unexplained(study, batch, statistic), thorough)
    relates = "x" in statistic.inputs and statistic.influence
    levelled = options.detrend or statistic.removed_by_detrending
    levelled = levelled or isinstance(statistic, Coefficients | Skill)
    if batch.season and relates and not levelled:
        _note_shared_cycle(batch)


def diagnose_scores(scores: Scores, options: Options) -> None:
    """Note what is doubtful about scores, whose batch has the noise as its values."""
    batch, undefined = scores.batch, np.isnan(scores.dependence.deviation)
    constant = kernels.gaps.is_constant(batch.values, batch.counts)
    batch.note(Problem.UNDEFINED, undefined)
    batch.note(Problem.CONSTANT, constant)
    _note_noise(scores, batch, options, ~constant[:, None] & ~undefined)
    note_cycles(batch, _less_season(batch, batch.values), in_all=True)


def _note_noise(scores: Scores, batch: Batch, options: Options, varies: Bools) -> None:
    """Note persistence, long blocks and heavy tails; `batch` has the data."""
    if batch.sample.runs > 1:
        note_doubtful_runs(batch)
    elif options.calibration.gives_t or not options.estimates_rate:
        n, r = scores.counts, scores.dependence.volatility
        volatile = varies & (r > 0) & (n * (1 - r) / (1 + r) < FEW_EFFECTIVE)
        options.calibration.note_persistence(scores, varies & ~volatile, volatile)
    if (size := batch.given("block_size")) is not None and not options.ignores_order:
        rows = batch.rows_spanned(batch.lengths)[:, 0]
        batch.note(Problem.LONG_BLOCKS, 2 * size > rows, rows // 3)

    origin = np.zeros((len(batch), 1))
    rows = np.hstack([origin + i.rows for i in scores.influences] or [origin + np.inf])
    thin = too_few(rows, scores.counts)
    batch.note_each(Problem.FEW_ROWS, thin, rows)
    if not (options.studentize or options.rate is not None):
        batch.note_each(Problem.HEAVY_TAILS, varies & scores.has_heavy_tails & ~thin)


def _less_season(batch: Batch, x: Floats) -> Floats:
    # Taking the phases' means from a steep line would leave a sawtooth.
    return x if batch.season is None else fit_line(batch, x).residuals


def _unexplained(study: Study, batch: Batch, statistic: Statistic) -> Floats:
    """The data without what the statistic or the season accounts for."""
    influence = study.dependence.influences[0]
    # Regressors may explain a cycle; the intercept's influence has what is left.
    levelled = influence.detrended and batch.season
    if study.batch is batch and (levelled or isinstance(statistic, Coefficients)):
        return influence.series
    other = batch.x[0] if isinstance(statistic, Loss) else None
    other = batch.inputs["other"][0] if statistic.paired else other
    return _less_season(batch, batch.values if other is None else batch.values - other)


def _note_shared_cycle(batch: Batch) -> None:
    def cycle(x: Floats) -> Floats:
        return batch.centered(x) - anomalies(batch, x)

    series, ours = whole(batch), cycle(batch.values)
    for column in batch.x:
        squares = np.prod([series.covariance(x, x) for x in (column, batch.values)], 0)
        part = (series.covariance(ours, cycle(column)) / squares**0.5)[:, 0]
        # The means of the phases hold noise too.
        limit = _SHARED_CYCLE + 2 * batch.cycle / batch.counts
        batch.note(Problem.SHARED_CYCLE, abs(part) > limit, part)


def _note_imbalance(study: Study) -> None:
    batch, dependence = study.batch, study.dependence
    sizes = np.minimum(whole_seasons(batch, np.sqrt(batch.counts)), batch.counts - 1)
    series = [influence.series for influence in dependence.influences]
    for u, shift in zip(series, dependence.imbalances, strict=True):
        if not shift.any():
            continue
        spread = kernels.dependence.block_deviation(u, batch.counts, sizes)
        ratio = np.where(spread > 0, abs(shift) * np.sqrt(batch.counts) / spread, 0.0)
        batch.note(Problem.UNBALANCED, ratio > _UNBALANCED, ratio)


def note_many_at_once(study: Study, sizes: Ints, estimates: Ints | int) -> None:
    """Note where taking the standard errors as known would double a joint error rate.

    Many estimates at once reach far into the tail, where t and the normal part ways.
    """
    batch = study.batch
    if study.options.ignores_order:
        return
    tail = study.options.alpha / (2 * np.maximum(estimates, 1))
    true = t_tail(block_degrees(batch.counts, sizes)[:, 0], -scipy.special.ndtri(tail))
    batch.note(Problem.MANY_AT_ONCE, (true > 2 * tail) & (estimates > 2), estimates)


def diagnose_sums(batch: Batch, error: PanelError, options: Options) -> None:
    """Note the doubts that one series would raise, where shared shocks dominate."""
    if batch.reported is None and error.sums is not None and np.any(error.shared):
        notes, sums = Notes(), error.sums.batch
        sample = replace(sums.sample, notes=notes)
        sums = replace(sums, sample=sample, reported=error.shared[sums.series])
        scores = replace(error.sums, batch=sums, measured=error.sums.dependence)
        diagnose_scores(scores, options)
        batch.sample.notes.extend(notes, batch.series)


def note_doubtful_runs(batch: Batch) -> None:
    steps = np.diff(batch.by_run(batch.values))
    pairs, moves = (~np.isnan(steps)).sum(axis=-1), (abs(steps) > 0).sum(axis=-1)
    rates = np.where(pairs > 0, moves / pairs, np.inf)
    middle = (pairs > 0).sum(axis=1, keepdims=True) // 2
    due = pairs * np.take_along_axis(np.sort(rates), middle, axis=1)
    batch.note(Problem.STUCK_RUN, (due >= _FEWEST_MOVES) & (moves < _STUCK * due))

    steps = np.nan_to_num(np.diff(batch.by_run(without_cycle(batch, batch.values))))
    steps *= (moves >= np.minimum(_FEWEST_MOVES, pairs))[..., None]
    steps = np.nan_to_num(steps / np.hypot.reduce(steps, axis=-1, keepdims=True))
    alike = np.triu(steps @ steps.swapaxes(1, 2), 1) > _COPIES
    batch.note(Problem.COPIED_RUNS, alike.any(axis=(1, 2)))


def note_shared_feedback(
    batch: Batch, estimates: Estimates, periods: Ints, where: Bools
) -> None:
    """Note Stambaugh's bias in a panel's means, `where` shared shocks dominate."""
    if batch.reported is not None or not where.any():
        return
    notes, grouping = Notes(), Grouping.of(batch, periods)
    sizes = grouping.sizes(batch)
    averages, _ = pack(Sample(np.where(sizes > 0, 0.0, np.nan), notes=notes), True)

    def mean(x: Floats) -> Floats:
        return averages.packed(grouping.sums(unpadded(batch, x)) / sizes)

    means = estimates._replace(
        weights=np.stack(list(map(mean, estimates.weights.swapaxes(0, 1))), axis=1),
        residuals=mean(estimates.residuals),
        columns=tuple(map(mean, estimates.columns)),
    )
    note_feedback(replace(averages, reported=where), means)
    batch.sample.notes.extend(notes, batch.series)


def note_nickell_bias(
    batch: Batch, estimates: Estimates, effects: Sequence[Ints], stderr: Floats
) -> None:
    """Note where a group's mean error holds shocks that moved its regressors."""
    for groups in filter(are_stretches, effects):
        grouping, residuals = Grouping.of(batch, groups), estimates.residuals
        # Each group's weights sum to 0, so the sum may run on from the group before.
        earlier = np.cumsum(residuals, axis=1) - residuals / 2
        # Taking the group's means hides half of what weights owe to earlier errors.
        sizes = grouping.sizes(batch).clip(1)
        scale = 2 * estimates.unit / (sizes * batch.counts[:, None])
        moved = (unpadded(batch, w * earlier) for w in estimates.weights.swapaxes(0, 1))
        totals = [scale * grouping.sums(x) for x in moved]
        bias, chance = abs(np.sum(totals, axis=2)).T, np.linalg.norm(totals, axis=2).T
        biased = (bias > _BIAS * stderr) & (bias > _BEYOND_CHANCE * chance)
        batch.note_each(Problem.PANEL_FEEDBACK, biased, bias / stderr)
