"""Compare independent samples (McMurry, Politis and Romano), or paired ones.

Each sample gets its own subsample, and the statistic's values are combined draw by
draw. On time series the subsample is a block, which extends the paper.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Bools, Fields, Floats, Ints
from tsubsample._work import for_each
from tsubsample.data.subsamples import Subsamples, whole
from tsubsample.statistics.contrasts import Quotient, slopes
from tsubsample.statistics.links import Link, Wilson
from tsubsample.statistics.record import NEAR_ZERO, Statistic
from ..calibrations.base import Law, student_law
from ..calibrations.finite_sample import comparable
from ..errors import block_sizes
from ..errors.study import Sizes, Studies, Study, block_roots
from ..laws.contrasts import RatioLaw
from ..laws.roots import RootLaw, Roots, centering, guarded, studentized
from ..options import Centering
from . import intervals, multiplicity, second_opinion
from .intervals import chosen_sizes, for_stepdown
from .rates import with_estimated_rate
from .second_opinion import reach_of

_Scale = Callable[[Subsamples], Floats]
_LawAbout = Callable[[Centering], Law | RatioLaw]


def independent(studies: Studies) -> list[Study]:
    """The studies, each with a stream of random draws of its own."""
    rng = np.random.default_rng(studies[0].options.seed)
    return [study.with_options(seed=int(rng.integers(2**63))) for study in studies]


@dataclass(frozen=True)
class Draws:
    """A sample's statistic on `n_resamples` random subsamples."""

    study: Study
    roots: Roots
    #: The standard deviation of the estimate, and that of a subsample's value as the
    #: calibration takes it. With `studentize`, the scales over their rates instead.
    whole_scale: Floats
    part_scale: Floats

    @classmethod
    def of(cls, study: Study, sizes: Ints) -> "Draws":
        options, subsamples = study.options, study.subsamples(sizes)
        roots = block_roots(study, sizes)
        uniform = np.random.default_rng(options.seed).random(options.n_resamples)
        picks = (uniform * subsamples.number[:, None]).astype(np.int64)[:, None]

        def drawn(values: Floats) -> Floats:
            if options.is_random:
                return values
            return np.take_along_axis(values, picks, axis=-1)

        if options.studentize:
            tau = study.tau(study.batch.counts)
            overall = options.studentize(whole(study.batch)) / tau
            scales = drawn(options.studentize(subsamples)[:, None])
            part = scales / (tau * roots.scale)[..., None]
        else:
            ratio = study.tau_ratio(subsamples.lengths)
            shrunk = np.sqrt(1 - ratio**2) if options.method in ("blocks", "iid") else 1
            overall = roots.summary[2] * ratio / shrunk
            overall *= study.widening * study.rate_widening(subsamples.lengths)
            part = (overall / roots.scale)[..., None]
        roots = replace(roots, values=drawn(roots.values), random=True)
        return cls(study, roots, overall, part)


def _contrast(first: Draws, second: Draws, center: Centering) -> RootLaw:
    study, options = first.study, replace(first.study.options, center=center)
    above, below = study.estimate, second.study.estimate
    rise, fall = np.atleast_2d(*slopes(options.contrast, above, below))
    if options.contrast == "ratio":
        # A subsample's own denominator may be near 0, so the ratio is linearised.
        estimate = offset = above / below
        may_be_zero = abs(below) < NEAR_ZERO * second.whole_scale
        study.batch.note(Problem.SMALL_DENOMINATOR, may_be_zero)
    else:
        estimate, offset = above - below, np.zeros((1, 1))
    rises, falls = rise[..., None], fall[..., None]
    values = offset[..., None] + rises * first.roots.values
    values = values - falls * second.roots.values
    overall = np.hypot(rise * first.whole_scale, fall * second.whole_scale)
    part = np.hypot(rises * first.part_scale, falls * second.part_scale)
    roots = Roots(values, estimate, np.ones_like(estimate), True)
    roots = replace(roots, center=centering(options, roots, study.null, overall))
    if options.studentize:
        roots = studentized(study.batch, roots, part, overall)
    else:
        scale = np.where(overall == 0, 0.0, overall / part[..., 0])
        roots = replace(roots, scale=scale)
    law = RootLaw(study.batch, options, estimate, roots, 1 / overall)
    return guarded(law, study.statistic)


def candidate_sizes(studies: Studies) -> list[tuple[Ints, Bools]]:
    smallest = block_sizes.smallest_size(
        [s.scores for s in studies], studies[0].options
    )
    return [block_sizes.candidates(s.batch, s.options, smallest) for s in studies]


def _grid_search(studies: Studies) -> list[Ints]:
    """The pair of sizes whose roots are nearest their neighbours' (section 5.3)."""
    trials = list(map(comparable, studies))
    (sizes, valid), (other_sizes, other_valid) = candidate_sizes(trials)
    first = [Draws.of(trials[0], size) for size in sizes.T]
    second = [Draws.of(trials[1], size) for size in other_sizes.T]
    valid = valid[:, :, None] & other_valid[:, None, :]
    cells = list(product(*map(range, valid.shape[1:])))

    def ordered_errors(cell: tuple[int, ...]) -> Floats:
        law = _contrast(first[cell[0]], second[cell[1]], "data")
        return np.sort(law.roots.errors(), axis=-1)

    errors = dict(zip(cells, for_each(ordered_errors, cells), strict=True))
    total, neighbours = np.zeros(valid.shape), np.zeros(valid.shape)
    for (i, j), (down, right) in product(cells, ((1, 0), (0, 1))):
        if (other := (i + down, j + right)) in errors:
            both = valid[:, i, j] & valid[:, other[0], other[1]]
            gap = np.where(both, block_sizes.distance(errors[i, j], errors[other]), 0)
            for row, column in ((i, j), other):
                total[:, row, column] += gap
                neighbours[:, row, column] += both
    flat = (len(valid), -1)
    best = block_sizes.first_minimum(
        (total / neighbours).reshape(flat), valid.reshape(flat)
    )
    series = np.arange(len(valid))
    return [sizes[series, best // len(second)], other_sizes[series, best % len(second)]]


def _comparison(
    law_about: _LawAbout, studies: Studies, sizes: Sizes, bounds: tuple[Any, Any]
) -> Fields:
    # Only the p-value may be centred at the null; an interval does not depend on it.
    law, center = law_about("data"), studies[0].options.center
    tested = law if center == "data" else law_about(center)
    first, last = (studies[k].batch.rows_spanned(sizes[k]) for k in (0, -1))
    fields = {"block_size": first, "block_size_other": last}
    fields["pvalue"] = tested.pvalue(studies[0].null)
    return intervals.bounded(law, bounds) | fields | law.fields


def _range(first: Study, second: Study) -> tuple[Any, Any]:
    (low, high), (other_low, other_high) = first.bounds, second.bounds
    if first.options.contrast == "difference":
        return low - other_high, high - other_low
    return np.where(np.minimum(low, other_low) >= 0, 0.0, -np.inf), np.inf


def _for_stepdown(studies: Studies, stderrs: Sequence[Floats]) -> Fields:
    """The direction of a contrast, of which each sample has its own half."""
    rise, fall = slopes(studies[0].options.contrast, *(s.estimate for s in studies))
    count = len(multiplicity.DIRECTION) // 2
    first, second = (multiplicity.directions(study, count) for study in studies)
    up, down = (rise * stderrs[0])[..., None], (fall * stderrs[1])[..., None]
    direction = multiplicity.unit_length(np.dstack([up * first, -down * second]))
    return multiplicity.direction_fields(direction)


def compare(family: int, *samples: Study) -> Fields:
    """The fields of `compare` for two independent `samples`, among `family` tests."""
    studies, rates = zip(*map(with_estimated_rate, independent(samples)), strict=True)
    batch, options = studies[0].batch, studies[0].options
    calibration, searched = options.calibration, options.block_size == "bickel-sakov"
    sizes = _grid_search(studies) if searched else sizes_for_each(studies)
    for study, size in zip(studies, sizes, strict=True):
        calibration.note_family(study, size, family)
    draws = [] if calibration.gives_t else list(map(Draws.of, studies, sizes))

    def law(center: Centering) -> Law | RatioLaw:
        if draws:
            return _contrast(draws[0], draws[1], center)
        return calibration.contrast_law(studies, sizes)

    def default(trials: Studies) -> Floats:
        own, each = trials[0].options.calibration, sizes_for_each(trials)
        if own.gives_t:
            return reach_of(own.contrast_law(trials, each))
        first, second = map(Draws.of, independent(trials), each)
        return reach_of(_contrast(first, second, "data"))

    second_opinion.check(studies, sizes, batch, lambda: reach_of(law("data")), default)
    fields = _comparison(law, studies, sizes, _range(*studies))
    if options.adjust == "stepdown":
        laws = map(student_law, studies, sizes)
        stderrs = [d.whole_scale for d in draws] or [each.stderr for each in laws]
        fields |= _for_stepdown(studies, stderrs)
    return fields | rates[0] | {f"{name}_other": r for name, r in rates[1].items()}


def size_for_interval(study: Study) -> Ints:
    """One sample's size. The null is about several samples, so it plays no part."""
    return chosen_sizes(study.trial(center="data"))


def sizes_for_each(studies: Studies, joint: bool = False) -> list[Ints]:
    """Each sample's size, by any rule that looks at one sample at a time.

    Unless the limit is normal, subsamples share it only if they keep the samples'
    proportions (McMurry et al., equation 22).
    """
    options, sizes = studies[0].options, list(map(size_for_interval, studies))
    normal = options.calibration.gives_t or (options.is_bootstrap and not joint)
    if options.block_size != "auto" or normal:
        return sizes
    batches = [study.batch for study in studies]
    fractions = np.divide(sizes, [batch.counts for batch in batches])
    fraction = np.minimum(fractions.max(axis=0), 1 / 3)
    least = max(block_sizes.smallest_size([s.scores for s in studies], options), 2)
    return [block_sizes.whole_seasons(b, fraction * b.counts, least) for b in batches]


def paired_scale(scale: _Scale) -> _Scale:
    """A studentizing scale, applied to the differences of a paired batch."""

    def of_differences(subsamples: Subsamples) -> Floats:
        first, second = subsamples.batch.paired_samples()
        return scale(subsamples.of(replace(first, values=first.values - second.values)))

    return of_differences


def compare_paired(family: int, study: Study) -> Fields:
    """The same for a `study` whose statistic is a paired contrast."""
    study, rate = with_estimated_rate(study)
    sizes = size_for_interval(study)
    study.options.calibration.note_family(study, sizes, family)

    def law(center: Centering) -> Law | RatioLaw:
        link, own = study.statistic.link, study.with_options(center=center)
        by_influence = study.options.calibration.gives_t and study.statistic.influence
        if isinstance(link, Quotient) and by_influence:
            return fieller_law(study, sizes, link.of)
        found = own.law(sizes)
        intervals.check_against_default(own, sizes, found)
        return found

    return _comparison(law, [study], [sizes], study.bounds) | rate | for_stepdown(study)


def fieller_law(study: Study, sizes: Ints, statistic: Statistic) -> RatioLaw:
    """The law of the ratio in `study`, which is that of `statistic` in its two samples.

    The calibration gives the error at the estimated ratio. The samples' own spreads
    and their correlation say how that error changes for other ratios.
    """
    joint, series = student_law(study, sizes), whole(study.batch)
    samples = study.batch.paired_samples()
    halves = [Study.of(half.silenced(), statistic, study.options) for half in samples]
    parts = []
    first, second = (half.scores.error_series().swapaxes(0, 1) for half in halves)
    for a, b, ratio in zip(first, second, study.estimate.T, strict=True):
        errors = a, b, a - ratio[:, None] * b
        deviations = [np.sqrt(series.covariance(u, u)) for u in errors]
        parts.append([*deviations, series.correlation(a, b)])
    above, below, left, correlation = np.concatenate(parts, axis=-1)
    gain = np.where(left > 0, joint.spread * abs(halves[1].estimate) / left, 0.0)
    laws = [
        replace(joint, link=Link(), estimate=half.estimate, spread=gain * own)
        for half, own in zip(halves, (above, below), strict=True)
    ]
    degrees, events = joint.degrees, halves[0].events & halves[1].events
    if events.any() and study.options.calibration.corrected:
        # Few events say little of their own error, so each share has Wilson's interval.
        shares = [student_law(half, sizes) for half in halves]
        for k, share in enumerate(shares):
            spread = np.where(events, share.spread, laws[k].spread)
            laws[k] = replace(laws[k], link=Wilson(events), spread=spread)
        fewest = np.minimum(shares[0].degrees, shares[1].degrees)
        degrees = np.where(events, fewest, degrees)
    return RatioLaw(laws[0], laws[1], degrees, np.nan_to_num(correlation))
