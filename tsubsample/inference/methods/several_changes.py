"""As many changes as a series supports, with limits for their dates and sizes.

The likelihood proposes a number, and the calibration must find each of those changes
significant. If it does not, the best smaller number is tried.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Fields, Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.models import changes
from tsubsample.models.changes import Partitions, fit_changes, pattern_of, propose
from tsubsample.models.polynomials import dot
from tsubsample.statistics.record import Influence
from ..calibrations.base import error_of
from ..errors.scores import Curve, Scores
from ..laws.student import t_quantile
from ..options import Options
from .screening import diagnose_residuals
from .searches import dates, largest_pvalue, note_curve, onset_limits

#: The p-value that each change must reach, whatever the level of its limits.
SIGNIFICANT = 0.05
#: The search goes past `max_changes`, and at least this far, to see if more remain.
_SOUGHT = 6
#: A check looks for so many.
CHECKED = 3
#: The usual least number of observations in a regime. A few outliers should not be one.
MIN_SIZE = 5


class _Sizes(NamedTuple):
    """By series and change."""

    size: Floats
    stderr: Floats
    degrees: Floats
    #: The standard error of the change's contrast at unit length.
    spread: Floats
    residuals: Floats


def _sizes(
    batch: Batch, options: Options, x: Floats, edges: Ints, bends: bool
) -> _Sizes:
    count, n = edges.shape[1] - 2, batch.counts
    loose = fit = fit_changes(batch, x, edges, bends)
    if bends:  # To first order, an error in the date of a bend adds a step.
        steps = [pattern_of(batch, onset) for onset in edges.T[1:-1]]
        loose = fit_changes(batch, x, edges, bends, steps)
    weights = list(loose.weights.swapaxes(0, 1))
    curve = Curve(weights, searched=True)
    error = error_of(Scores(batch, [Influence(fit.residuals)], curve=curve), options)
    uneven = [kernels.moments.leverage_ratio(w, fit.residuals, n) for w in weights]
    spread = (error.spread * np.sqrt(np.fmax(np.transpose(uneven), 1)))[:, :count]
    lengths = np.sqrt(np.hstack([dot(batch, w, w) for w in weights[:count]]))
    stderr = spread * lengths / n[:, None]
    return _Sizes(fit.values[:, :count], stderr, error.degrees, spread, fit.residuals)


def _supported(batch: Batch, options: Options, x: Floats, found: Partitions) -> Ints:
    """The number of changes in each series."""
    bends, shortest = found.bends, found.shortest
    counts = found.scores.argmin(axis=1)
    for count in range(counts.max(), 0, -1):
        if not len(rows := np.flatnonzero(counts == count)):
            continue
        some, edges = batch.select(rows), found.edges[rows, count, : count + 2]
        own, n = _sizes(some, options, x[rows], edges, bends), some.counts
        ratio = (abs(own.size) / own.stderr).min(axis=1)
        variance = some.mean(own.residuals**2)[:, 0]
        inflation = np.fmax(own.spread.min(axis=1) ** 2 / variance, 1)
        independent = None if bends else n / inflation
        pvalue = largest_pvalue(ratio, own.degrees[:, 0], shortest / n, independent)
        weak = rows[~(pvalue <= SIGNIFICANT)]
        counts[weak] = found.scores[weak, :count].argmin(axis=1)
    return counts


def note_others(
    batch: Batch, options: Options, x: Floats, bends: bool, seen: Bools, ends: Any = 0
) -> None:
    """Note where `x` has changes besides one that a test has `seen`, between `ends`."""
    found = propose(batch, x, bends, CHECKED, MIN_SIZE, rough=True)
    onset = found.edges[:, 1, 1]
    seen = seen & (ends <= onset) & (onset <= batch.counts - ends)
    found.scores[found.scores.argmin(axis=1) <= seen, 1:] = np.inf  # Spare the test.
    counts = _supported(batch, options, x, found)
    batch.note(Problem.OTHER_CHANGES, counts > seen)


def _described(batch: Batch, options: Options, edges: Ints, bends: bool) -> Fields:
    """The fields of series that have as many changes."""
    own, limits = _sizes(batch, options, batch.values, edges, bends), []
    diagnose_residuals(batch, own.residuals, edges.shape[1] - 2 + bends, options)
    if not bends:
        note_curve(batch, options, batch.values, own.residuals, own.spread)
    # Each change is dated on the two regimes beside it.
    for k in range(edges.shape[1] - 2):
        start, onset, stop = edges.T[k : k + 3]
        x = own.residuals + own.size[:, k, None] * pattern_of(batch, onset, bends)
        pair = changes.stretch(replace(batch, values=x), start, stop)
        change = changes.fit_change(pair, pair.values, 1 / pair.counts, bends)
        spread, degrees = own.spread[:, k], own.degrees[:, 0]
        first, last = onset_limits(pair, options, change, spread, degrees)
        first, last = np.minimum(start + first, onset), np.maximum(start + last, onset)
        limits.append([first, last])
    reach = t_quantile(own.degrees, options.tail) * own.stderr
    sizes = {"size": own.size, "lower": own.size - reach, "upper": own.size + reach}
    return dates(batch, edges[:, 1:-1], *np.stack(limits, axis=-1)) | sizes


def change_points(
    bends: bool, most: int, shortest: int, options: Options, batch: Batch
) -> Fields:
    """The fields of `change_points`, with times as positions on the axis."""
    x = batch.values
    found = propose(batch, x, bends, max(most + 1, _SOUGHT), shortest)
    counts = _supported(batch, options, x, found)
    batch.note(Problem.MORE_CHANGES, counts > most)
    counts = np.minimum(counts, most)
    if (counts == 0).any():
        steady = batch.select(counts == 0)
        noise = changes.unexplained(steady, steady.values, bends)
        diagnose_residuals(steady, noise, int(bends), options)
    fields = {"n_changes": counts[:, None, None] + np.zeros(most)}
    for rows, edges in found.groups(counts):
        for name, part in _described(batch.select(rows), options, edges, bends).items():
            whole = fields.setdefault(name, np.full((len(batch), 1, most), np.nan))
            whole[rows, 0, : part.shape[1]] = part
    return fields
