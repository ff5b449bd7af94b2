"""The error of a contrast between two parts of one record, which share its slow noise.

From the samples' own laws, each method gives the spread of their contrast in the units
of `contrasts.gains`, and its degrees of freedom.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from tsubsample._typing import Ints, Pair
from tsubsample.data.batch import Sample
from tsubsample.data.packing import pack
from tsubsample.models.least_squares import least_squares
from tsubsample.statistics.coefficients import influences_of
from ..laws.contrasts import gains, sum_law
from ..laws.student import StudentLaw, satterthwaite
from .runs import effective_runs, revised, run_errors
from .scores import Scores
from .study import Studies


def places_in_time(studies: Studies) -> list[Ints] | None:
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


def of_members(studies: Studies, laws: Sequence[StudentLaw]) -> Pair:
    """For two periods of the same runs, in each of which its own offset cancels."""
    (rise, fall), (a, b) = gains(laws), laws
    within = sum_law(a, b, abs(rise) * a.spread, abs(fall) * b.spread)
    first = rise[..., None] * run_errors(studies[0].scores)
    second = fall[..., None] * run_errors(studies[1].scores)
    runs = np.minimum(*(effective_runs(study.scores) for study in studies))
    # Part of an offset stays in where its run has a larger share of one period.
    one, other = ((s.batch.run_counts / s.counts)[:, None] for s in studies)
    stays = np.nan_to_num((first + second) * (one - other) / (one + other))
    left = np.where(runs > 1, np.sum(stays**2, axis=-1) / (1 - 1 / runs), 0.0)
    variance = within.spread**2 + left
    part = np.where(left > 0, left / variance, 0.0)
    degrees = satterthwaite(part, np.maximum(runs - 1, 1), within.degrees)
    return revised(np.sqrt(variance), degrees, first - second, runs)


def as_regression(
    studies: Studies, laws: Sequence[StudentLaw], places: Sequence[Ints]
) -> Iterator[Scores]:
    """For interleaved rows, whose contrast is the slope on a 0/1 regressor.

    Gives the scores of that regression for each component.
    """
    order, runs = np.argsort(np.concatenate(places)), studies[0].batch.sample.runs
    is_first = np.tile(order < len(places[0]), runs).astype(float)
    # An undefined estimate is blanked later, and keeps its rows until then.
    both = [
        np.nan_to_num(gain[..., None] * study.scores.error_series()).swapaxes(0, 1)
        for study, gain in zip(studies, gains(laws), strict=True)
    ]
    for k, parts in enumerate(zip(*both, strict=True)):
        errors = [s.batch.by_run(u) for s, u in zip(studies, parts, strict=True)]
        merged = np.concatenate(errors, axis=-1)[..., order].reshape(len(parts[0]), -1)
        x = np.broadcast_to(is_first, merged.shape)
        pool = studies[0].batch.about("interleaved", k).pool
        batch, _ = pack(Sample(merged, {"x": (x,)}, runs=runs, pool=pool), True)
        n = batch.counts[:, None]
        slope = least_squares(batch, batch.values, batch.x)
        slope = slope._replace(unit=np.sqrt(n / (n - 1)))
        yield Scores(batch, influences_of(batch, slope), min_size=3)
