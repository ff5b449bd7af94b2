"""Errors in a panel: shocks that entities share, and what lasts within each entity.

Each estimate errs by the mean of its scores. Their sums at each time get the
calibration of a mean, which sees common shocks. The variance between the entities'
totals is added, less the part that both count.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.batch import Batch, Sample
from tsubsample.data.packing import pack
from tsubsample.models.least_squares import Estimates
from tsubsample.models.linear_models import Grouping, nested, unpadded
from tsubsample.statistics.record import Influence
from ..laws.student import satterthwaite
from ..laws.wald import Correlation, correlation
from ..options import Options
from .block_sizes import length_needed
from .scores import Error, Scores

#: Fewer periods than this cannot measure common shocks that persist.
_FEW_PERIODS = 30
#: Fewer periods than this hold too few blocks, so only the entities are compared.
_FEWEST_PERIODS = 6
#: A fit absorbs most of the errors of so few entities or periods, if they carry it.
_FEW_CARRIERS = 6
#: So few periods, as behind an event's dummy, cannot show that no shocks are left.
_FEW_TO_CHECK = 3
#: Entities share shocks if their sum varies this many times as much as they do apart.
_SHARED = 2
#: Time effects leave such shocks behind if it is this many; chance gives that in 2%.
_STILL_SHARED = 3
#: A fit that takes up more of the entities or periods leaves too little to scale up.
_LEAST_LEFT = 0.5


#: The error of scores along one time axis, at any given block sizes.
AlongTime = Callable[[Scores, Options, Ints | None], Error]


def _by_group(grouping: Grouping, columns: list[Floats]) -> Floats:
    """Sums by series, component and group."""
    return np.stack([grouping.sums(column) for column in columns], axis=1)


def _carriers(grouping: Grouping, squares: list[Floats]) -> Floats:
    """About how many groups carry each estimate, from its squared row weights."""
    shares = _by_group(grouping, squares)
    shares /= shares.sum(axis=-1, keepdims=True)
    return 1 / (shares**2).sum(axis=-1)


@dataclass(frozen=True, eq=False)
class Panel:
    """The entity, or cluster of them, and the period of each row."""

    entities: Ints
    periods: Ints
    #: The groups of each fixed effect, and the fit, if the scores come from one.
    effects: tuple[Ints, ...] = ()
    fit: Estimates | None = None

    def allows_for(self, groups: Ints) -> bool:
        """Whether an effect lies within entities or periods, and so is free."""
        return nested(groups, self.entities) or nested(groups, self.periods)

    def _shrinkage(self, batch: Batch, codes: Ints) -> Floats:
        """The share of the variance between entities, or periods, that the fit leaves.

        A regressor takes up one of them as far as it varies between them, and so does
        each level of a coarser effect, such as the month.
        """
        grouping, taken = Grouping.of(batch, codes), np.zeros(len(batch))
        rows, dummies = grouping.sizes(batch), np.zeros(len(batch))
        for column in self.fit.columns if self.fit else ():
            x = unpadded(batch, batch.centered(column))
            between = (grouping.sums(x) ** 2 / np.maximum(rows, 1)).sum(axis=1)
            taken += (share := np.nan_to_num(between / np.einsum("ij,ij->i", x, x)))
            dummies += np.isclose(share, 1)
        # A dummy for each is their fixed effect, which takes nothing from a slope.
        taken -= dummies * (dummies >= np.count_nonzero(rows, axis=1) - 1)
        for groups in self.effects:
            if groups.max() < codes.max() and nested(codes, groups):
                taken += groups.max()
        left = 1 - taken / np.count_nonzero(rows, axis=1)
        return np.maximum(left, _LEAST_LEFT)[:, None]

    @cached_property
    def _in_order(self) -> tuple[Ints | slice, Ints, Ints]:
        """The rows by entity and period, their periods, and the entities' edges."""
        places = self.entities * (self.periods.max() + 1) + self.periods
        order = slice(None) if (np.diff(places) >= 0).all() else np.argsort(places)
        starts = np.flatnonzero(np.diff(self.entities[order])) + 1
        return order, self.periods[order], np.r_[0, starts, len(places)]

    def _within(self, batch: Batch, scores: Floats, sizes: Ints) -> Floats:
        """The block variance of each entity's own scores, summed over the entities."""
        (order, periods, edges), length = self._in_order, int(self.periods.max()) + 1
        if batch.moved_from is not None:
            scores = np.nan_to_num(batch.unpacked(scores, batch.counts))
        rows = scores[:, order], periods, edges
        return length * kernels.dependence.panel_variances(*rows, length, sizes)

    def _show_no_shocks(self, batch: Batch, scores: Floats) -> Bools:
        """Whether the sums at each time vary little more than the entities' own do."""
        sums = Grouping.of(batch, self.periods).sums(scores)
        apart = self._within(batch, scores, np.ones(len(batch), np.int64))
        length = sums.shape[1]
        return ~(length**2 * sums.var(axis=1) > _STILL_SHARED * apart * (length - 1))

    def _at_every_time(self, batch: Batch, k: int) -> Floats:
        """An estimate's scores, if it always weighed entities as at its main time."""
        assert self.fit is not None
        entities = Grouping.of(batch, self.entities)
        periods = Grouping.of(batch, self.periods)
        weights = unpadded(batch, self.fit.weights[:, k])
        shares = periods.sums(weights**2)
        then = periods.spread(1.0 * (shares == shares.max(axis=1, keepdims=True)))
        profile = entities.sums(weights * then) / entities.sums(then).clip(1)
        return entities.spread(profile) * unpadded(batch, self.fit.residuals)

    def _note_few_periods(
        self, batch: Batch, count: Ints, carriers: Floats, cleared: Bools
    ) -> None:
        """Note a short panel, unless time effects `cleared` it of shared shocks."""
        few = (count[:, None] < _FEW_PERIODS) | (carriers < _FEW_CARRIERS)
        few &= ~np.isnan(carriers)  # An estimate that failed rests on nothing.
        if not any(nested(groups, self.periods) for groups in self.effects):
            batch.note_each(Problem.FEW_PERIODS, few, carriers)
            return
        # The fit absorbs the shocks of an event's own period, so others must show them.
        doubt = few & ~cleared[:, None]
        events = (carriers < _FEW_TO_CHECK) & (self.fit is not None)
        for k in np.flatnonzero(events.any(axis=0)).tolist():
            calm = self._show_no_shocks(batch, self._at_every_time(batch, k))
            doubt[:, k] |= events[:, k] & ~calm
        batch.note_each(Problem.UNEVEN_SHOCKS, doubt, carriers)

    def _squared_weights(self, batch: Batch) -> list[Floats]:
        if self.fit is None:
            return [unpadded(batch, np.ones(batch.values.shape))]
        return [unpadded(batch, w) ** 2 for w in self.fit.weights.swapaxes(0, 1)]

    def error(
        self, scores: Scores, options: Options, sizes: Ints | None, along: AlongTime
    ) -> "PanelError":
        """That of the `scores`, given how to find the error `along` one time axis."""
        batch, n = scores.batch, scores.counts
        parts = [unpadded(batch, i.series) * (i.unit / n) for i in scores.influences]
        entities = Grouping.of(batch, self.entities)
        periods = Grouping.of(batch, self.periods)
        squares, observed = self._squared_weights(batch), periods.sizes(batch) > 0
        count, carriers = observed.sum(axis=1), _carriers(entities, squares)
        batch.note_each(Problem.FEW_ENTITIES, carriers < _FEW_CARRIERS, carriers)

        # The fit takes up one of the entities that carry it.
        totals, spare = _by_group(entities, parts), np.maximum(carriers - 1, 1)
        between = (totals**2).sum(axis=-1) * (1 + 1 / spare)
        between /= self._shrinkage(batch, self.entities)

        sums, used = _over_time(batch, _by_group(periods, parts), observed, options)
        common, both = np.zeros((2, *between.shape))
        common[(count >= _FEWEST_PERIODS) & ~used] = np.nan
        near, far = np.ones((2, *between.shape))
        own, n_eff = np.ones(len(batch), np.int64), np.full(between.shape, np.nan)
        of_sums = None
        if sums is not None:
            of_sums = along(sums, options, None if sizes is None else sizes[used])
            own[used], n_eff[used] = of_sums.sizes, sums.n_eff
            common[used], near[used] = of_sums.spread**2, of_sums.degrees
            far[used] = np.minimum(of_sums.far_degrees, of_sums.degrees)
            both = np.column_stack([self._within(batch, u, own) for u in parts])
            both[used] /= sums.seen_by_blocks(of_sums.sizes)
            left = self._shrinkage(batch, self.periods)
            common, both = common / left, both / left

        cleared = (common <= _STILL_SHARED * both).all(axis=1)
        if not used.all() and batch.reported is None:
            calm = [self._show_no_shocks(batch, u) for u in parts]
            cleared = np.where(used, cleared, np.all(calm, axis=0))
        self._note_few_periods(batch, count, _carriers(periods, squares), cleared)
        variance = common + np.maximum(between - np.minimum(both, common), 0)
        spread, share = np.sqrt(variance), np.nan_to_num(common / variance)
        return PanelError(
            spread,
            satterthwaite(share, near, spare),
            satterthwaite(share, far, spare),
            {"block_size": np.where(used, own, np.nan)[:, None], "n_eff": n_eff},
            own,
            partial(_correlation, spread, share, totals, spare, of_sums, used),
            sums=sums,
            # Elsewhere the entities settle it, or a short panel has its own warning.
            shared=(common > _SHARED * both).any(axis=1) & (count >= _FEW_PERIODS),
        )


@dataclass(frozen=True, eq=False)
class PanelError(Error):
    #: The sums at each time, of the series that have enough periods, and the series
    #: in which the shocks that they show dominate.
    sums: Scores | None = field(kw_only=True)
    shared: Bools = field(kw_only=True)


def _over_time(
    batch: Batch, sums: Floats, observed: Bools, options: Options
) -> tuple[Scores | None, Bools]:
    """The `sums` at each time as scores, and which series have enough of them."""
    count = observed.sum(axis=1)
    columns = np.where(observed, sums.swapaxes(0, 1) * count[:, None], np.nan)
    given = {name: own[batch.series] for name, own in batch.sample.given.items()}
    sample = Sample(columns[0], {"x": tuple(columns)}, given=given, pool=batch.pool)
    series, sound = pack(sample, True)
    needed = length_needed(series, 1, options)
    enough = sound & (count >= _FEWEST_PERIODS)
    short = enough & (series.counts > 0) & (count < needed)
    batch.note(Problem.TOO_SHORT, short, needed)
    if not (used := enough & (series.counts >= needed)).any():
        return None, used
    series = series.select(used)
    return Scores(series, [Influence(column) for column in series.x]), used


def _correlation(
    spread: Floats,
    share: Floats,
    totals: Floats,
    degrees: Floats,
    of_sums: Error | None,
    used: Bools,
) -> Correlation:
    """That of the entities' `totals` and that of the sums, which have this `share`.

    Each is scaled by component, which is safe only if the components hardly correlate.
    """

    def scaled(matrix: Floats, part: Floats) -> Floats:
        return matrix * np.sqrt(part[:, None] * part[..., None])

    matrix = scaled(correlation(totals, np.ones(share.shape, bool))[0], 1 - share)
    vectors = np.ones((len(share), 1))
    if of_sums is not None:
        common, _, vectors[used] = of_sums.jointly()
        matrix[used] += scaled(common, share[used])
    share, degrees = (x.mean(axis=1, keepdims=True) for x in (share, degrees))
    return Correlation(matrix, spread, satterthwaite(share, vectors, degrees))
