"""The error of a contrast between two parts of one record, which share its slow noise.

From the samples' own laws, each method gives the spread of their contrast in the units
of `contrasts.gains`, and its degrees of freedom.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.data.batch import Sample
from tsubsample.data.packing import pack
from tsubsample.inference.calibrations.base import student_law
from tsubsample.inference.errors import runs as replicates
from tsubsample.inference.errors.dependence import contributions
from tsubsample.inference.errors.study import Study
from tsubsample.inference.laws.contrasts import gains, sum_law
from tsubsample.inference.laws.student import StudentLaw
from tsubsample.inference.methods.trials import chosen_sizes
from tsubsample.inference.options import GIVEN
from tsubsample.statistics.regression import ols


def places_in_time(studies: Sequence[Study]) -> list[Ints] | None:
    """Where the rows of two samples lie in one record; None if they cannot."""
    first, second = (study.batch.sample.stamps for study in studies)
    if first is None or second is None or len(np.intersect1d(first, second)):
        return None
    stamps = np.r_[first, second]
    order = np.argsort(stamps, kind="stable")
    steps = np.r_[0, np.ones(len(order) - 1)]
    (changes,) = np.nonzero(np.diff(order < len(first)))
    if len(changes) == 1:  # One follows the other, perhaps much later.
        gaps = np.diff(stamps[order])
        usual = np.delete(gaps, changes).mean()
        steps[changes + 1] = np.fmax(np.rint(gaps[changes] / usual), 1) if usual else 1
    places = np.empty(len(order), np.int64)
    places[order] = steps.cumsum()
    return np.split(places, [len(first)])


def interleave(places: Sequence[Ints]) -> bool:
    return bool(places[0][0] < places[1][-1] and places[1][0] < places[0][-1])


def of_members(
    studies: Sequence[Study], laws: Sequence[StudentLaw]
) -> tuple[Floats, Floats]:
    """For two periods of the same runs, in each of which its own offset cancels."""
    (rise, fall), (a, b) = gains(laws), laws
    within = sum_law(a, b, abs(rise) * a.spread, abs(fall) * b.spread)
    first, second = (
        gain[..., None] * replicates.run_errors(study)
        for gain, study in zip((rise, fall), studies, strict=True)
    )
    runs = np.minimum(*map(replicates.effective_runs, studies))
    # Part of an offset stays in where its run has a larger share of one period.
    one, other = ((s.batch.run_counts / s.counts)[:, None] for s in studies)
    stays = np.nan_to_num((first + second) * (one - other) / (one + other))
    left = np.where(runs > 1, np.sum(stays**2, axis=-1) / (1 - 1 / runs), 0.0)
    variance = within.spread**2 + left
    part = np.where(left > 0, left / variance, 0.0)
    noise = (1 - part) ** 2 / within.degrees + part**2 / np.maximum(runs - 1, 1)
    return replicates.revised(np.sqrt(variance), 1 / noise, first - second, runs)


def of_composites(
    studies: Sequence[Study],
    laws: Sequence[StudentLaw],
    places: Sequence[Ints],
    sizes: Sequence[Ints],
) -> tuple[Floats, Floats]:
    """For interleaved rows, whose contrast is the slope on a 0/1 regressor."""
    order, first = np.argsort(np.concatenate(places)), studies[0]
    runs, options = first.batch.sample.runs, replace(first.options, block_size="auto")
    is_first = np.tile(order < len(places[0]), runs).astype(float)
    slope, found = ols({"is first": None}), []
    for k in range(first.statistic.width):
        errors = []
        for study, gain in zip(studies, gains(laws), strict=True):
            batch, influence = study.batch, study.dependence.influences[k]
            unit = gain[:, k, None] * influence.unit * study.widening
            # An undefined estimate is blanked later, and keeps its rows until then.
            own = np.nan_to_num(unit * contributions(batch, influence))
            errors.append(batch.by_run(own))
        merged = np.concatenate(errors, axis=-1)[..., order].reshape(len(batch), -1)
        x = np.broadcast_to(is_first, merged.shape)
        batch, _ = pack(Sample(merged, {"x": (x,)}, runs=runs), True)
        joint = Study.of(batch.silenced(), slope, options)
        if first.options.block_size == GIVEN:
            law = student_law(joint, np.minimum(sizes[0] + sizes[1], batch.lengths - 1))
        else:
            law = student_law(joint, chosen_sizes(joint))
        found.append((law.spread[:, 1], law.degrees[:, 1]))
    spread, degrees = np.stack(found, axis=-1)
    return spread, degrees
