"""Tests and intervals across K independent samples."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from itertools import repeat

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Ints, Names, Pair
from tsubsample.data.batch import Sample
from tsubsample.data.structure import detrended
from tsubsample.data.subsamples import Resamples, whole
from tsubsample.statistics.callables import UserFunction
from ..calibrations.base import Law, student_law
from ..calibrations.finite_sample import comparable
from ..checks.diagnostics import note_many_at_once
from ..errors import block_sizes
from ..errors.study import Sizes, Studies, Study
from ..laws.contrasts import sum_law
from ..laws.roots import RootLaw, Roots, centering, null_weight
from ..laws.student import f_tail
from ..options import Options
from . import screening, two_samples
from .intervals import bounded
from .rates import with_estimated_rate
from .two_samples import Draws, independent

#: The roots, and the observed value that they stand in for.
_Null = tuple[Roots, Floats]
NullLaw = Callable[[Studies, Sizes], _Null]


def _weighted_spread(values: Floats, scales: Floats) -> Pair:
    """The precision-weighted sum of squares over axis 0, and each weight's share."""
    # A sample with no error gets all the weight; two that differ then reject.
    scales = np.maximum(scales, 1e-30 * scales.max(axis=0) + 1e-300)
    weights = (scales.min(axis=0) / scales) ** 2
    shares = weights / weights.sum(axis=0)
    heaviest = np.broadcast_to(shares, values.shape).argmax(axis=0)
    offsets = values - np.take_along_axis(values, heaviest[None], axis=0)
    deviations = offsets - (shares * offsets).sum(axis=0)
    return ((deviations / scales) ** 2).sum(axis=0), shares


def _welch(studies: Studies, sizes: Sizes) -> Fields:
    """Welch's (1951) analysis of variance, on the adaptive standard errors."""
    laws, k = list(map(student_law, studies, sizes)), len(studies)
    estimates = np.array([law.estimate for law in laws])
    spread, shares = _weighted_spread(estimates, np.array([law.stderr for law in laws]))

    def denominator(degrees: list[Floats]) -> Floats:
        return (k * k - 1) / (3 * ((1 - shares) ** 2 / degrees).sum(axis=0))

    near = denominator([law.degrees for law in laws])
    far = denominator([law.far_degrees + 0 * law.degrees for law in laws])
    ratio = spread / (k - 1) / (1 + 2 * (k - 2) / (3 * near))
    pvalue = f_tail(k - 1, near, np.minimum(near, far), ratio)
    return {"statistic": spread, "pvalue": pvalue}


def _spread_null_law(studies: Studies, sizes: Sizes) -> _Null:
    draws = list(map(Draws.of, studies, sizes))
    estimates = np.array([study.estimate for study in studies])
    observed, _ = _weighted_spread(estimates, np.array([d.whole_scale for d in draws]))
    # The null says that the estimates have one centre, and the spread ignores which.
    options = studies[0].options
    centers = (1 - null_weight(options, np.sqrt(observed))) * estimates
    if options.center == "mean":
        centers += np.array([d.roots.summary[1] for d in draws])
    values = np.array([d.roots.values for d in draws]) - centers[..., None]
    spread, _ = _weighted_spread(values, np.array([d.part_scale for d in draws]))
    return Roots.of_errors(spread, True), observed


def _joint_roots(function: UserFunction, studies: Studies, sizes: Sizes) -> _Null:
    """The function's errors on a random subsample of each sample, and its rate."""
    options = studies[0].options
    subsamples = [
        Resamples(s.batch, size, options.method, options.n_resamples, s.options.seed)
        for s, size in zip(studies, sizes, strict=True)
    ]
    estimate = function.evaluate([whole(s.batch) for s in studies], 0)
    values = function.evaluate(subsamples, 0).T[None]

    def tau(lengths: Sizes) -> Floats:
        """The rate of a difference: for two samples, sqrt(n m / (n + m))."""
        rates = map(Study.tau, studies, lengths)
        return np.sum([rate**-2 for rate in rates], axis=0) ** -0.5

    tau_n = tau([s.batch.counts for s in studies])
    fraction = np.mean([s.sizes / s.batch.counts for s in subsamples], axis=0)[:, None]
    ratio = tau([s.lengths for s in subsamples]) / tau_n
    scale = options.calibration.root_scale(options, ratio, fraction)
    roots = Roots(values, estimate, np.broadcast_to(scale, estimate.shape), True)
    lost = options.n_resamples - roots.count
    studies[0].batch.note(Problem.UNDEFINED, np.isnan(estimate))
    studies[0].batch.note(Problem.DROPPED, (lost > 0) & ~np.isnan(estimate), lost)
    return roots, tau_n


def _joint_null_law(function: UserFunction, studies: Studies, sizes: Sizes) -> _Null:
    roots, tau_n = _joint_roots(function, studies, sizes)
    center = centering(studies[0].options, roots, 0 * roots.center, roots.stderr)
    observed = tau_n * roots.center
    return replace(roots, center=center, scale=tau_n * roots.scale), observed


def _sizes(studies: Studies, null_law: NullLaw, joint: bool) -> list[Ints]:
    """Bickel and Sakov's rule shrinks all the sizes together (section 5.3)."""
    if studies[0].options.block_size != "bickel-sakov":
        return two_samples.sizes_for_each(studies, joint)
    trials = list(map(comparable, studies))
    grids = [sizes.T for sizes, _ in two_samples.candidate_sizes(trials)]
    steps = list(zip(*grids, strict=False))  # As many as the shortest grid has.
    errors = [null_law(trials, sizes)[0].errors() for sizes in steps]
    (chosen,) = block_sizes.most_stable(errors, np.ones((1, len(steps)), bool))
    return list(steps[chosen])


def k_sample_test(joint: UserFunction | None, *samples: Study) -> Fields:
    """The fields of `ksample_test`, for one series in each of the `samples`.

    They are compared by the `joint` function, or else by the spread of their estimates.
    """
    studies = [with_estimated_rate(study)[0] for study in independent(samples)]
    null_law = _spread_null_law if joint is None else partial(_joint_null_law, joint)
    sizes = _sizes(studies, null_law, joint is not None)
    if studies[0].options.calibration.gives_t:
        return _welch(studies, sizes)
    if joint is None:
        for study, size in zip(studies, sizes, strict=True):
            note_many_at_once(study, size, len(studies))
    roots, observed = null_law(studies, sizes)
    return {"statistic": observed, "pvalue": roots.share_beyond(observed, "greater")}


def _law_of_function(function: UserFunction, studies: Studies) -> Law:
    first = studies[0]
    if first.options.calibration.gives_t:
        # Each sample's share of the error shows while the others are held fixed.
        laws = [student_law(s, two_samples.size_for_interval(s)) for s in studies]
        total = reduce(lambda a, b: sum_law(a, b, a.stderr, b.stderr), laws)
        return replace(total, link=function.link)  # No one sample's skew.
    sizes = _sizes(studies, partial(_joint_null_law, function), joint=False)
    roots, _ = _joint_roots(function, studies, sizes)
    return RootLaw(first.batch, first.options, roots.center, roots)


def k_sample_interval(
    function: UserFunction, options: Options, names: Names, *samples: Sample
) -> Fields:
    """The fields in `names` of `ksample_ci`, for a `function` of the `samples`."""
    screened = [screening.screen(s, [function.record()], options) for s in samples]
    batches, passed = zip(*screened, strict=True)
    usable, found = np.logical_and.reduce(passed), {}
    if usable.all():
        if options.detrend:
            batches = tuple(map(detrended, batches))
            options = replace(options, detrend=False)
        records = [function.of_one(batches, k).record() for k in range(len(batches))]
        each = map(screening.diagnosed_study, batches, records, repeat(options))
        studies = [with_estimated_rate(study)[0] for study in independent([*each])]
        found = bounded(_law_of_function(function, studies), records[0].bounds)
    return screening.for_all_series(found, usable, batches, names, (function.width, 1))
