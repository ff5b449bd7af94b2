"""The model confidence set (Hansen, Lunde and Nason, 2011), by the range statistic.

Each pair of models is tested as the mean of its difference in loss. The worse of the
most unequal pair leaves the set, for as long as chance cannot explain that pair.
That chance comes from our own joint law, in `multiplicity`, not from their bootstrap.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import scipy

from tsubsample import _limits, kernels
from tsubsample._notes import Notes
from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Ints
from tsubsample._work import for_each, in_pieces
from tsubsample.data.batch import Batch, Sample
from tsubsample.data.structure import anomalies
from tsubsample.statistics import moments
from ..options import Options
from . import intervals, multiplicity, screening

FIELDS = ("estimate", "pvalue", "included")
#: A difference of 0s and 1s is no share of events.
_MEAN = replace(moments.mean(), of_events=None)
#: What each row costs the test of a pair.
_STEPS_PER_ROW = 10
#: Larger than any p-value.
_NO_PAIR = 2.0


def _pair_pvalues(batch: Batch, losses: Floats, options: Options) -> Floats:
    """The p-value that two models are equally good, as a matrix."""
    first, second = np.triu_indices(len(losses), 1)
    each = partial(intervals.test, 1), screening.Plan([_MEAN], [options], ["pvalue"], 1)
    sizes, notes = batch.given("block_size"), Notes()

    def piece(start: int, stop: int) -> Floats:
        a, b = first[start:stop], second[start:stop]
        given = {} if sizes is None else {"block_size": sizes[a]}
        sample = replace(batch.sample, values=losses[a] - losses[b], given=given)
        sample = replace(sample, notes=Notes())
        fields = screening.each_statistic(*each, sample)
        notes.extend(sample.notes, start)
        return fields["pvalue"].ravel()

    matrix = np.ones((len(losses), len(losses)))
    pieces = in_pieces(piece, len(first), _STEPS_PER_ROW * losses.shape[1])
    matrix[first, second] = matrix[second, first] = np.concatenate(pieces)
    for problem in notes.found.keys() - {Problem.CONSTANT}:
        pairs = notes.series(problem)
        counts = np.bincount(np.r_[first[pairs], second[pairs]], minlength=len(losses))
        # A model is in doubt if most of its comparisons are.
        batch.note(problem, 2 * counts >= len(losses), notes.detail(problem))
    return matrix


def _eliminations(means: Floats, pairs: Floats) -> tuple[Ints, Floats]:
    """The models in the order that they leave, and the p-value that sends each out."""
    order = np.argsort(means)
    # Each model is held against the better ones, and remembers its strongest rival.
    against = pairs[np.ix_(order, order)]
    against[~np.tri(len(order), k=-1, dtype=bool)] = _NO_PAIR
    rivals, least = against.argmin(axis=1), against.min(axis=1)
    leaving, smallest = [], []
    for _ in order[1:]:
        worse = len(order) - 1 - least[::-1].argmin()  # Among ties, the very worst.
        leaving.append(worse)
        smallest.append(least[worse])
        against[:, worse] = least[worse] = _NO_PAIR
        stale = np.flatnonzero((rivals == worse) & (least < _NO_PAIR))
        rivals[stale], least[stale] = against[stale].argmin(1), against[stale].min(1)
    return order[[*leaving, 0]], np.array(smallest)


def _set_pvalues(
    means: Floats, pairs: Floats, slow: Floats, options: Options
) -> Floats:
    """For each model, the largest alpha at which the set still holds it."""
    order, smallest = _eliminations(means, pairs)
    # Put the models back in reverse order, adding each one's pairs to the maximum.
    size, p = max(int(slow.any(axis=0).sum()), 2), smallest[::-1]
    vectors = slow[order[::-1], :size]
    vectors = (vectors - vectors[0]) / (np.ptp(vectors, axis=0).max() or 1)
    lengths = scipy.spatial.distance.cdist(vectors, vectors)
    inverses = np.divide(1, lengths, out=lengths, where=lengths > 0)
    widest = np.tril(inverses).max(axis=1)
    draws = multiplicity.random_directions(options, size)
    limits = multiplicity.cosine_at(p / 2, size)

    def piece(start: int, stop: int) -> Ints:
        projections = draws[start:stop] @ vectors.T
        return kernels.double.passes(projections, inverses, widest, limits)

    passed = np.sum(in_pieces(piece, len(draws), len(order) ** 2 / 20), axis=0)
    bonferroni = p * np.arange(1, len(order)) * np.arange(2, len(order) + 1) / 2
    by_chance = np.clip((passed + 1) / (len(draws) + 1), p, bonferroni)
    pvalues = np.ones(len(means))
    pvalues[order[:-1]] = np.maximum.accumulate(by_chance[::-1])
    return pvalues


def model_confidence_set(
    options: Options, sign: int, group: int, sample: Sample
) -> Fields:
    """The `FIELDS` for each `group` of models, whose losses are `sign` * `sample`."""
    steps = _STEPS_PER_ROW * sample.values.shape[1] + options.n_resamples
    _limits.check_steps(group * (group - 1) / 2 * steps, "Use fewer models.")
    batch, members, usable = screening.common_rows(sample, [_MEAN], options, group)
    estimate, pvalue = np.full((2, len(batch), 1), np.nan)

    def fill(start: int) -> None:
        rows = start + np.flatnonzero((members & usable)[start : start + group])
        if not len(rows):
            return
        models = batch.select(rows)
        estimate[rows], pvalue[rows] = _MEAN.estimate(models), 1.0
        if len(rows) > 1:
            losses = models.unpacked(models.values, models.counts)
            pairs = _pair_pvalues(models, losses, options)
            observed = anomalies(models, models.values)[:, : models.counts[0]]
            means, slow = estimate[rows, 0], multiplicity.slow_components(observed)
            pvalue[rows, 0] = _set_pvalues(sign * means, pairs, slow, options)

    for_each(fill, range(0, len(batch), group))
    included, every = 1.0 * (pvalue > options.alpha), np.ones(len(batch), bool)
    found = {"estimate": estimate, "pvalue": pvalue, "included": included}
    return screening.for_all_series(found, every, [batch], FIELDS, (1, 1))
