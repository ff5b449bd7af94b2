"""Note regressors that follow earlier errors, in the two cases that bias a slope."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tsubsample._notes import Notes
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.batch import Batch, Sample
from tsubsample.data.packing import pack
from tsubsample.models.least_squares import Estimates
from tsubsample.models.linear_models import Grouping, are_stretches, unpadded
from tsubsample.statistics.coefficients import note_feedback

#: A bias of this many standard errors takes a 95% interval down to 0.92.
_BIAS = 0.5
#: The groups must agree on such a bias by so many of its own standard errors.
_BEYOND_CHANCE = 2.5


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
