"""Tests across K independent samples."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Ints
from tsubsample.inference.block_sizes import rules, search
from tsubsample.inference.calibrations.adaptive import note_many_at_once
from tsubsample.inference.calibrations.laws import comparable_calibration, student_law
from tsubsample.inference.calibrations.roots import (
    Roots,
    centering,
    finite_sample_scale,
)
from tsubsample.inference.calibrations.student import f_tail
from tsubsample.inference.core.study import Study
from tsubsample.inference.rates import with_estimated_rate
from tsubsample.inference.two_samples import Draws, independent, size_for_interval
from tsubsample.statistics.callables import UserFunction
from tsubsample.statistics.resamples import Resamples
from tsubsample.statistics.subsamples import whole

#: From a size for each sample, the roots and the observed value they stand in for.
Reference = Callable[[Sequence[Study], Sequence[Ints]], tuple[Roots, Floats]]


def _weighted_spread(values: Floats, scales: Floats) -> tuple[Floats, Floats]:
    """The precision-weighted sum of squares over axis 0, and each weight's share."""
    # A sample without error pins the common value; two that differ refute it.
    scales = np.maximum(scales, 1e-30 * scales.max(axis=0) + 1e-300)
    weights = (scales.min(axis=0) / scales) ** 2
    shares = weights / weights.sum(axis=0)
    anchor = np.take_along_axis(
        values, np.broadcast_to(shares, values.shape).argmax(axis=0)[None], axis=0
    )
    offsets = values - anchor
    deviations = offsets - (shares * offsets).sum(axis=0)
    return np.asarray(((deviations / scales) ** 2).sum(axis=0)), shares


def _welch(studies: Sequence[Study], sizes: Sequence[Ints]) -> Fields:
    """Welch's (1951) analysis of variance, on the adaptive standard errors."""
    laws, k = list(map(student_law, studies, sizes)), len(studies)
    spread, shares = _weighted_spread(
        np.array([law.estimate for law in laws]), np.array([law.stderr for law in laws])
    )

    def denominator(degrees: list[Floats]) -> Floats:
        return (k * k - 1) / (3 * ((1 - shares) ** 2 / degrees).sum(axis=0))

    near = denominator([law.degrees for law in laws])
    far = np.minimum(
        near, denominator([law.far_degrees + 0 * law.degrees for law in laws])
    )
    ratio = spread / (k - 1) / (1 + 2 * (k - 2) / (3 * near))
    return {"statistic": spread, "pvalue": f_tail(k - 1, near, far, ratio)}


def _spread_reference(
    studies: Sequence[Study], sizes: Sequence[Ints]
) -> tuple[Roots, Floats]:
    draws = list(map(Draws.of, studies, sizes))
    estimates = np.array([study.estimate for study in studies])
    observed, _ = _weighted_spread(estimates, np.array([d.whole_scale for d in draws]))
    origin = np.zeros_like(observed)
    # The null says that the estimates have one centre, and the spread ignores which.
    on_data = centering(studies[0].options, np.sqrt(observed), origin, origin + 1) > 0
    values = (
        np.array([d.roots.values for d in draws]) - (on_data * estimates)[..., None]
    )
    spread, _ = _weighted_spread(values, np.array([d.part_scale for d in draws]))
    return Roots(spread, origin, origin + 1, True), observed


def _joint_reference(function: UserFunction) -> Reference:
    def reference(
        studies: Sequence[Study], sizes: Sequence[Ints]
    ) -> tuple[Roots, Floats]:
        options = studies[0].options
        subsamples = [
            Resamples(
                s.batch, size, options.method, options.n_resamples, s.options.seed
            )
            for s, size in zip(studies, sizes, strict=True)
        ]
        estimate = function.evaluate([whole(s.batch) for s in studies], 0)
        values = function.evaluate(subsamples, 0).T[None]

        def tau(lengths: Sequence[Ints]) -> Floats:
            """The rate of a difference: for two samples, sqrt(n m / (n + m))."""
            inverse = [
                s.tau(length) ** -2 for s, length in zip(studies, lengths, strict=True)
            ]
            return np.sum(inverse, axis=0) ** -0.5

        tau_n = tau([s.batch.counts for s in studies])
        fraction = np.mean([s.sizes / s.batch.counts for s in subsamples], axis=0)[
            :, None
        ]
        ratio = tau([s.lengths for s in subsamples]) / tau_n
        roots = Roots(
            values,
            estimate,
            tau_n * finite_sample_scale(options, ratio, fraction),
            True,
        )
        lost = options.n_resamples - roots.count
        studies[0].batch.note(Problem.UNDEFINED, np.isnan(estimate))
        studies[0].batch.note(Problem.DROPPED, (lost > 0) & ~np.isnan(estimate), lost)
        center = centering(options, estimate, 0 * estimate, roots.stderr / tau_n)
        return replace(roots, center=center), tau_n * estimate

    return reference


def _stable_sizes(studies: Sequence[Study], reference: Reference) -> list[Ints]:
    """Bickel and Sakov's rule, shrinking all the sizes together (section 5.3)."""
    trials = [s.trial(calibration=comparable_calibration(s)) for s in studies]
    smallest = rules.smallest_size(studies)
    grids = [rules.candidates(s.batch, s.options, smallest)[0] for s in trials]
    steps = min(grid.shape[1] for grid in grids)
    errors = [
        reference(trials, [g[:, i] for g in grids])[0].errors() for i in range(steps)
    ]
    (chosen,) = search.most_stable(errors, np.ones((1, steps), bool))
    return [grid[:, chosen] for grid in grids]


def k_sample_test(joint: UserFunction | None, *samples: Study) -> Fields:
    """The fields of `ksample_test`, for one series in each sample."""
    studies = [with_estimated_rate(study)[0] for study in independent(samples)]
    options = studies[0].options
    reference = _spread_reference if joint is None else _joint_reference(joint)
    if options.block_size == "bickel-sakov":
        sizes = _stable_sizes(studies, reference)
    else:
        sizes = [size_for_interval(study) for study in studies]
    if joint is not None and options.block_size == "auto":
        # A joint statistic keeps its limit only if the samples keep their proportions.
        fraction = max(
            size / s.batch.counts for s, size in zip(studies, sizes, strict=True)
        )
        sizes = [
            search.whole_seasons(
                s.batch, np.minimum(fraction, 1 / 3) * s.batch.counts, 2
            )
            for s in studies
        ]
    if options.uses_t:
        return _welch(studies, sizes)
    if joint is None:
        for study, size in zip(studies, sizes, strict=True):
            note_many_at_once(study, size, len(studies))
    roots, observed = reference(studies, sizes)
    return {"statistic": observed, "pvalue": roots.share_beyond(observed, "greater")}
