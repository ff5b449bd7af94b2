"""Errors in a panel: shocks that entities share, and what lasts within each entity.

Each estimate errs by the mean of its scores. Their sums at each time get the
calibration of a mean, which sees common shocks. The variance between the entities'
totals is added, less the part that both count.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._problems import Notes, Problem
from tsubsample._typing import Bools, Fields, Floats, Ints
from tsubsample.data.batch import Batch, Sample
from tsubsample.data.packing import pack
from tsubsample.inference.calibrations.adaptive import bias_factor
from tsubsample.inference.calibrations.base import student_law
from tsubsample.inference.checks.diagnostics import diagnose
from tsubsample.inference.checks.feedback import note_stambaugh_bias
from tsubsample.inference.errors.study import Study
from tsubsample.inference.laws import wald as ellipsoids
from tsubsample.inference.laws.student import StudentLaw
from tsubsample.inference.methods.regions import Region
from tsubsample.inference.methods.screening import screen
from tsubsample.inference.methods.trials import chosen_sizes
from tsubsample.inference.options import Options
from tsubsample.models.effects import Grouping, unpadded
from tsubsample.models.linear_models import Estimates
from tsubsample.statistics.links import Link
from tsubsample.statistics.record import Influence, Statistic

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
#: So many rows nearly always show that two groupings cross.
_GLANCE = 2**14
#: The most cells of the table of entities by periods that are filled at once.
_SLAB = 2**20


def _means(width: int) -> Statistic:
    return Statistic(
        "regress",
        value=lambda s: [s.mean(column) for column in s.batch.x],
        influence=lambda batch, _: [Influence(column) for column in batch.x],
        components=tuple(range(width)),
        inputs=("x",),
    )


def _by_group(grouping: Grouping, columns: list[Floats]) -> Floats:
    """Sums by series, component and group."""
    return np.stack([grouping.sums(column) for column in columns], axis=1)


def _carriers(grouping: Grouping, squares: list[Floats]) -> Floats:
    """About how many groups carry each estimate, from its squared row weights."""
    shares = _by_group(grouping, squares)
    shares /= shares.sum(axis=-1, keepdims=True)
    return 1 / (shares**2).sum(axis=-1)


def _satterthwaite(share: Floats, degrees: Floats, others: Floats) -> Floats:
    """The degrees of freedom of a sum of two variances; the first has this `share`."""
    return 1 / (share**2 / degrees + (1 - share) ** 2 / others)


def _nested(groups: Ints, outer: Ints) -> bool:
    """Whether each of the `groups` lies within one of the `outer` ones; -1 is none."""
    if len(groups) > _GLANCE and not _nested(groups[:_GLANCE], outer[:_GLANCE]):
        return False
    if min(groups.min(), outer.min()) < 0:
        known = (groups >= 0) & (outer >= 0)
        groups, outer = groups[known], outer[known]
    owners = np.empty(groups.max(initial=0) + 1, np.int64)
    owners[groups] = outer
    return bool((owners[groups] == outer).all())


def _diagnose(
    batch: Batch, estimates: Estimates, periods: Grouping, study: Study, where: Bools
) -> None:
    """Note the doubts that one series would raise, `where` shared shocks dominate."""
    if batch.reported is not None or not where.any():
        return
    notes, sizes = Notes(), periods.sizes(batch)
    sample = replace(study.batch.sample, notes=notes)
    sums = replace(study.batch, sample=sample, reported=where[study.batch.series])
    diagnose(replace(study, batch=sums), sums, study.statistic, thorough=True)

    averages, _ = pack(Sample(np.where(sizes > 0, 0.0, np.nan), notes=notes), True)

    def mean(x: Floats) -> Floats:
        return averages.packed(periods.sums(unpadded(batch, x)) / sizes)

    means = estimates._replace(
        weights=np.stack(list(map(mean, estimates.weights.swapaxes(0, 1))), axis=1),
        residuals=mean(estimates.residuals),
        columns=tuple(map(mean, estimates.columns)),
    )
    note_stambaugh_bias(replace(averages, reported=where), means)
    batch.sample.notes.extend(notes, batch.series)


class _Parts(NamedTuple):
    """The law of the error, and what a joint test needs to know of its two parts."""

    law: StudentLaw
    sizes: Ints
    #: The study of the sums at each time, of those series that have enough `periods`.
    study: Study | None
    periods: Bools
    #: The share of the variance that comes from it.
    share: Floats
    #: The scores' totals by series, component and entity, and their degrees of freedom.
    totals: Floats
    degrees: Floats


@dataclass(frozen=True, eq=False)
class Panel:
    """The entity and period of each row; rows are in order of entity, then period."""

    entities: Ints
    periods: Ints
    #: The groups of each fixed effect.
    effects: tuple[Ints, ...]
    options: Options

    def allows_for(self, groups: Ints) -> bool:
        """Whether an effect lies within entities or periods, and so is free."""
        return _nested(groups, self.entities) or _nested(groups, self.periods)

    def _shrinkage(self, batch: Batch, estimates: Estimates, codes: Ints) -> Floats:
        """The share of the variance between entities, or periods, that the fit leaves.

        A regressor takes up one of them as far as it varies between them, and so does
        each level of a coarser effect, such as the month.
        """
        grouping, taken = Grouping.of(batch, codes), np.zeros(len(batch))
        rows = grouping.sizes(batch)
        for column in estimates.columns:
            x = unpadded(batch, batch.centered(column))
            between = (grouping.sums(x) ** 2 / np.maximum(rows, 1)).sum(axis=1)
            taken += np.nan_to_num(between / np.einsum("ij,ij->i", x, x))
        for groups in self.effects:
            if groups.max() < codes.max() and _nested(codes, groups):
                taken += groups.max()
        return np.maximum(1 - taken / np.count_nonzero(rows, axis=1), _LEAST_LEFT)[
            :, None
        ]

    def _over_time(
        self, batch: Batch, sums: Floats, observed: Bools
    ) -> tuple[Study | None, Bools]:
        """The study of the `sums` at each time, and which series it holds."""
        count, statistic = observed.sum(axis=1), _means(sums.shape[1])
        columns = np.where(observed, sums.swapaxes(0, 1) * count[:, None], np.nan)
        given = {name: own[batch.series] for name, own in batch.sample.given.items()}
        sample = Sample(columns[0], {"x": tuple(columns)}, given=given)
        series, usable = screen(sample, [statistic], self.options)
        enough = count >= _FEWEST_PERIODS
        if Problem.TOO_SHORT in sample.notes.found:
            needed = sample.notes.detail(Problem.TOO_SHORT)
            batch.note(
                Problem.TOO_SHORT, enough & ~usable & (series.counts > 0), needed
            )
        if not (usable := usable & enough).any():
            return None, usable
        return Study.of(series.select(usable), statistic, self.options), usable

    def _within(self, batch: Batch, scores: Floats, sizes: Ints) -> Floats:
        """The block variance of each entity's own scores, summed over the entities."""
        length, total = int(self.periods.max()) + 1, np.zeros(len(batch))
        if batch.moved_from is not None:
            scores = np.nan_to_num(batch.unpacked(scores, batch.counts))
        step = max(1, _SLAB // (length * len(batch)))
        for first in range(0, self.entities[-1] + 1, step):
            rows = slice(*np.searchsorted(self.entities, [first, first + step]))
            own = self.entities[rows] - first
            count = int(own.max(initial=0)) + 1
            table = np.zeros((len(batch), count * length))
            table[:, own * length + self.periods[rows]] = scores[:, rows]
            deviations = kernels.dependence.block_deviation(
                table.reshape(-1, length),
                np.full(len(batch) * count, length),
                np.repeat(sizes, count),
            )
            total += (deviations.reshape(len(batch), count) ** 2).sum(axis=1)
        return length * total

    def _note_few_periods(
        self, batch: Batch, count: Ints, carriers: Floats, cleared: Bools
    ) -> None:
        """Note a short panel, unless time effects `cleared` it of shared shocks."""
        cleared = cleared & any(_nested(g, self.periods) for g in self.effects)
        batch.note(Problem.FEW_PERIODS, (count < _FEW_PERIODS) & ~cleared, count)
        fewest = np.where(cleared, _FEW_TO_CHECK, _FEW_CARRIERS)[:, None]
        batch.note(Problem.FEW_PERIODS, carriers < fewest, carriers)

    def _parts(self, batch: Batch, estimates: Estimates, sizes: Ints | None) -> _Parts:
        weights = [unpadded(batch, w) for w in estimates.weights.swapaxes(0, 1)]
        residuals = unpadded(batch, estimates.residuals) / batch.counts[:, None]
        scores, squares = [w * residuals for w in weights], [w * w for w in weights]
        entities = Grouping.of(batch, self.entities)
        periods = Grouping.of(batch, self.periods)
        observed, carriers = periods.sizes(batch) > 0, _carriers(entities, squares)
        count = observed.sum(axis=1)
        batch.note(Problem.FEW_ENTITIES, carriers < _FEW_CARRIERS, carriers)

        # The fit takes up one of the entities that carry it.
        totals, spare = _by_group(entities, scores), np.maximum(carriers - 1, 1)
        between = (totals**2).sum(axis=-1) * (1 + 1 / spare)
        between /= self._shrinkage(batch, estimates, self.entities)

        study, used = self._over_time(batch, _by_group(periods, scores), observed)
        common, both = np.zeros((2, *between.shape))
        common[(count >= _FEWEST_PERIODS) & ~used] = np.nan
        near, far = np.ones((2, *between.shape))
        own, n_eff = np.ones(len(batch), np.int64), np.full(between.shape, np.nan)
        if study is not None:
            own[used] = chosen = chosen_sizes(study) if sizes is None else sizes[used]
            law, n_eff[used] = student_law(study, chosen), study.n_eff
            common[used], near[used] = law.spread**2, law.degrees
            far[used] = np.minimum(law.far_degrees, law.degrees)
            both = np.column_stack([self._within(batch, u, own) for u in scores])
            both[used] /= bias_factor(study, chosen, study.dependence.persistence)
            left = self._shrinkage(batch, estimates, self.periods)
            common, both = common / left, both / left
            # Elsewhere the entities settle it, or a short panel has its own warning.
            shared = (common > _SHARED * both).any(axis=1) & (count >= _FEW_PERIODS)
            _diagnose(batch, estimates, periods, study, shared)
        cleared = used & (common <= _STILL_SHARED * both).all(axis=1)
        self._note_few_periods(batch, count, _carriers(periods, squares), cleared)

        variance = common + np.maximum(between - np.minimum(both, common), 0)
        spread, share = np.sqrt(variance), np.nan_to_num(common / variance)
        near, far = (_satterthwaite(share, degrees, spare) for degrees in (near, far))
        fields = {"block_size": np.where(used, own, np.nan)[:, None], "n_eff": n_eff}
        law = StudentLaw(
            batch, self.options, Link(), 0 * spread, spread, near, far, fields
        )
        return _Parts(law, own, study, used, share, totals, spare)

    def solve(
        self, batch: Batch, estimates: Estimates, sizes: Ints | None = None
    ) -> tuple[StudentLaw, Ints, Fields]:
        """The law of the errors, its block sizes, and the fields that describe it."""
        parts = self._parts(batch, estimates, sizes)
        return parts.law, parts.sizes, parts.law.fields

    def wald(self, batch: Batch, misses: Estimates) -> Fields:
        """The test that all the `misses` are 0."""
        # Each part is scaled by component, which is safe only if they hardly correlate.
        weights = np.nan_to_num(misses.weights)
        active = np.ones(misses.values.shape, bool)
        matrix, length = ellipsoids.correlation(weights, active)
        misses = misses.combined(ellipsoids.whitening(matrix)[0] / length[:, None])
        parts, rank = self._parts(batch, misses, None), len(active.T)

        def scaled(correlation: Floats, share: Floats) -> Floats:
            return correlation * np.sqrt(share[:, None] * share[..., None])

        matrix = scaled(
            ellipsoids.correlation(parts.totals, active)[0], 1 - parts.share
        )
        vectors, used = np.ones((len(batch), 1)), parts.periods
        if parts.study is not None:
            joint = Region([parts.study], 1, used[used])
            common, _, vectors[used] = joint.correlation(parts.sizes[used])
            matrix[used] += scaled(common, parts.share[used])
        ratios = (misses.values / parts.law.spread)[..., None]
        ratio = ((ellipsoids.whitening(matrix)[0] @ ratios) ** 2).sum(axis=1) / rank
        share, entities = (
            a.mean(axis=1)[:, None] for a in (parts.share, parts.degrees)
        )
        # Hotelling's law, as for a single series.
        vectors = _satterthwaite(share, vectors, entities)
        spare = np.where(vectors >= rank, vectors - rank + 1, np.nan)
        batch.note(Problem.MANY_EQUATIONS, vectors < 1.5 * rank, rank)
        degrees = np.minimum(rank / (1 / parts.law.degrees).sum(axis=1)[:, None], spare)
        return parts.law.fields | {
            "statistic": ratio,
            "pvalue": scipy.special.fdtrc(rank, degrees, ratio * spare / vectors),
            "df": degrees,
        }
