"""An influence series for any function, from a bounded number of calls.

The rows are cut into groups, and calls on parts of the data show how much each group
adds to the error, with no need for a rate. The results are pseudo-values whose mean
errs as the statistic does, so every method for a mean applies to them.
"""

from dataclasses import replace

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats
from tsubsample.data.batch import Batch, Sample
from tsubsample.data.clock import Season
from tsubsample.data.packing import pack
from tsubsample.data.subsamples import Subsamples
from tsubsample.statistics.links import Ranged, allowing
from tsubsample.statistics.record import Influence, Statistic
from . import stretches
from .deletions import SPLITS, Deletions
from .effects import ROUNDING, GroupEffects, skew_link
from .groups import Groups

#: Order does not matter if a shuffle moves the estimate by less than this share of its
#: error, which leaves room for an optimiser's tolerance.
_UNMOVED = 0.01
#: It does matter if the shuffle changes the estimate by this share of itself.
_PLAINLY_MOVED = 0.1
#: Two sets of effects agree past this rank correlation, which chance seldom gives.
_AGREE = 0.4
#: Stretches overstate the error past this many times the deletions'; 2.4 for a slope.
_OVERSTATED = 1.25


def _agreement(groups: Groups, first: GroupEffects, second: GroupEffects) -> Floats:
    """The rank correlation of the effects' changes from one group to the next."""
    used_first = np.argsort(~groups.used, kind="stable")
    number = groups.used.sum(axis=-1, keepdims=True) - 1
    known = np.arange(used_first.shape[-1] - 1) < number

    def ranks(effects: GroupEffects) -> Floats:
        changes = np.diff(np.take_along_axis(effects.of_groups, used_first, axis=-1))
        order = np.where(known, changes, np.inf).argsort(kind="stable")
        return (order.argsort() - (number - 1) / 2) * known

    a, b = ranks(first), ranks(second)
    return (a * b).sum(axis=-1) / (a * a).sum(axis=-1)


def _series(where: Bools) -> Bools:
    """The series in which any component is true."""
    return np.asarray(where.any(axis=1))


def _moved(deletions: Deletions, value: Floats) -> Bools:
    """Whether the `value` on rearranged data differs from the estimate."""
    estimate = deletions.estimate
    tolerance = _UNMOVED * deletions.effects.error + 10 * ROUNDING * abs(estimate)
    return ~(abs(value - estimate) <= tolerance) & ~np.isnan(estimate)


def _or_deletions(
    deletions: Deletions, grown: stretches.Grown, ordered: Bools
) -> tuple[Deletions, Bools]:
    """Where half of the data poses another problem, as it does for a trend or a dummy.

    Stretches then show the same effects as deletions, but larger. Where joins mislead
    the deletions, the two disagree. Also returns the deletions that this took.
    """
    groups, estimate = deletions.groups, deletions.estimate
    other = groups.with_dummies_shuffled(deletions.statistic, estimate)
    reads_a_dummy = ~np.isclose(other, estimate, atol=0)
    doubted = ordered & (grown.lacking | grown.unlike | reads_a_dummy)
    deletions = deletions.including(_series(doubted))
    deleted = deletions.without_shifts
    agree = _agreement(groups, deleted, grown.effects) > _AGREE
    overstated = grown.effects.error > _OVERSTATED * deleted.error
    differ = grown.lacking | (overstated & (agree | reads_a_dummy))
    return deletions, doubted & differ & (deleted.failed <= grown.effects.failed)


def _effects(groups: Groups, statistic: Statistic, estimate: Floats) -> GroupEffects:
    """Each group's effect, by the method that suits each series and component."""
    every = np.ones(len(estimate), bool)
    # Our own statistics know each row's time, so that joins cannot mislead them.
    shuffled = estimate
    if statistic.influence is None:
        shuffled = groups.shuffled(statistic, every, with_times=False)
    # A function of neighbours has the right to refuse a record with a hole in it.
    may_fail = not np.allclose(shuffled, estimate, atol=0, equal_nan=True)
    # A small change has to be judged against the error.
    small = _series(abs(shuffled - estimate) <= _PLAINLY_MOVED * abs(estimate))
    deletions = Deletions.none(groups, statistic, estimate).including(small, may_fail)
    ordered = _moved(deletions, shuffled)
    rows = _series(ordered)
    if not rows.any():
        deletions.raise_any_error(~ordered & may_fail)
        return deletions.checked_on_halves(np.where(small, SPLITS, 0))

    grown = stretches.grown(groups, statistic, estimate, rows)
    deletions, differ = _or_deletions(deletions, grown, ordered)
    unbroken = ordered & ~differ
    deletions.raise_any_error(~unbroken)
    relabelled = groups.shuffled(statistic, _series(differ), with_times=True)
    by_position = differ & _moved(deletions, relabelled)
    halved = deletions.done & _series(~unbroken & ~by_position)
    # The stretches have used up most of the calls that halves would get.
    found = deletions.checked_on_halves(np.where(rows, SPLITS // 4, SPLITS) * halved)
    found = found.unless(by_position, deletions.checked_on_combs(by_position))
    found = found.unless(unbroken, grown.effects)
    return replace(found, irregular=found.irregular | (ordered & grown.erratic))


def pseudo_values(
    batch: Batch, statistic: Statistic, estimate: Floats
) -> tuple[Batch, Statistic]:
    """A batch with a value for each group, and the mean that stands for `statistic`."""
    groups = Groups.of(batch)
    sizes, count = groups.sizes, groups.sizes.shape[1]
    effects = _effects(groups, statistic, estimate)
    failed, defined = effects.failed, ~np.isnan(estimate)
    batch.note(Problem.FIT_FAILS, (failed > 0) & defined, failed)
    batch.note(Problem.IRREGULAR, effects.irregular & defined)

    number = groups.used.sum(axis=-1)
    factor = effects.factor * number
    # With most of the fits failed, there is no error to report.
    factor[2 * failed >= number] = np.nan
    marks = np.where(sizes > 0, np.arange(count, dtype=float), np.nan)
    runs, phases = batch.sample.runs, groups.per_season
    season = Season.of_rows(phases, count // runs) if phases > 1 else None
    sample = Sample(marks, runs=runs, season=season)
    grouped, _ = pack(sample, True)
    scaled = effects.of_groups * factor[..., None]
    series = [grouped.packed(component) for component in scaled.swapaxes(0, 1)]
    # Options and notes still refer to the user's series.
    sample = replace(sample, given=batch.sample.given, notes=batch.sample.notes)
    sample = replace(sample, pool=batch.sample.pool)
    grouped = replace(grouped, sample=sample, rows_each=groups.rows_each)
    grouped = replace(grouped, series=batch.series, reported=batch.reported)

    def value(s: Subsamples) -> list[Floats]:
        return [e[:, None] + s.mean(u) for e, u in zip(estimate.T, series, strict=True)]

    # A named statistic keeps the doubts and the least error that it has by default.
    own = [Influence(u) for u in series]
    if statistic.influence is not None:
        own = statistic.influence(batch, estimate)

    def of_component(k: int, known: Influence) -> Influence:
        floor, caution = effects.least[:, [k]], effects.factor[:, [k]]
        support = np.where(floor > 0, 0, known.support)
        pooled = np.maximum(floor, known.pooled)
        return Influence(series[k], support=support, pooled=pooled, caution=caution)

    declared = statistic.influence is None and isinstance(statistic.link, Ranged)
    link = statistic.link if declared else skew_link(effects)
    return grouped, Statistic(
        statistic.name,
        value,
        lambda *_: [of_component(k, known) for k, known in enumerate(own)],
        statistic.components,
        bounds=statistic.bounds,
        link=allowing(batch, link, estimate, effects.drift, effects.error),
        robust=True,
    )
