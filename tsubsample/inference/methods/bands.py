"""Uniform bands for the distribution function and the spectral distribution.

Each is studied as a scalar statistic: the sup distance of a subsample's curve from
the whole series' curve.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from tsubsample import _limits, kernels
from tsubsample._typing import Fields, Floats, Ints
from tsubsample.data.subsamples import Blocks
from tsubsample.statistics import curves
from ..calibrations import double
from ..calibrations.base import error_of
from ..errors.study import Study, block_roots
from ..laws.roots import RootLaw, with_ties
from ..laws.student import block_degrees
from ..laws.wald import WidenedLaw
from .norm_sets import NormSet
from .rates import with_estimated_rate

_Cdf = Callable[[Floats], Any]


@dataclass(frozen=True, eq=False)
class _Band(NormSet):
    def distances(self, sizes: Ints) -> RootLaw:
        (study,) = self.studies
        batch, options, roots = study.batch, study.options, block_roots(study, sizes)
        if not options.calibration.gives_t:
            return RootLaw(batch, options, study.estimate, roots)
        # The blocks miss as much of the distance as of a mean of the influence series.
        error = error_of(study.scores, options, sizes)
        missed = np.fmax(error.spread / study.scores.block_spread(sizes), 1)
        scale = roots.scale * missed / np.sqrt(1 - sizes[:, None] / study.counts)
        degrees = block_degrees(batch.counts, sizes)
        roots = replace(roots, scale=scale)
        return WidenedLaw(batch, options, study.estimate, roots, degrees=degrees)


class _CdfBand(_Band):
    def window_pvalues(self, law: RootLaw, outer: Ints, inner: Ints) -> Floats:
        (study,) = self.studies
        distances = Blocks(study.batch, outer).ecdf_distance()
        limits = with_ties(distances / study.tau_ratio(inner, outer))
        codes, _ = study.batch.codes
        kernel = partial(kernels.ecdf.window_exceedances, codes, outer, inner, limits)
        return double.in_windows(kernel, limits.shape[1], 20 * outer)[:, None]


def _spectral_pvalues(series: Floats, short: int, long: int, ratio: Floats) -> Floats:
    """The p-value of each `long` window of one series, from its `short` blocks."""
    n = len(series)
    _limits.check_values(8.0 * n * long, "Double subsampling", double.SMALLER_WINDOWS)
    small = curves.block_curves(series, short, np.arange(n - short + 1))
    large = curves.block_curves(series, long, np.arange(n - long + 1))
    overall = curves.summed_periodogram(series)
    limits = curves.sup_distance(large, long, overall, n)[None] / ratio
    # The frequencies at which either curve steps, times short * long.
    end = short * long // 2 + 1
    steps = np.r_[long:end:long, short:end:short]
    small = curves.after_steps(small, steps // long).T[None]
    large = curves.after_steps(large, steps // short).T[None]
    blocks = np.array([long - short + 1])
    return double.exceedances(small, large, blocks, limits, kernels.double.MAXIMUM)


class _SpectralBand(_Band):
    def window_pvalues(self, law: RootLaw, outer: Ints, inner: Ints) -> Floats:
        (study,) = self.studies
        batch, ratio = study.batch, study.tau_ratio(inner, outer)
        out = np.full((len(batch), 1, batch.values.shape[1]), np.nan)
        for row in range(len(batch)):
            short, long = (curves.span_size(batch, row, n[row]) for n in (inner, outer))
            found = _spectral_pvalues(curves.span(batch, row), short, long, ratio[row])
            out[row, :, : found.shape[1]] = found
        return out


def _around(estimate: Floats, fields: Fields) -> Fields:
    radius = fields["radius"]
    lower, upper = np.maximum(estimate - radius, 0), np.minimum(estimate + radius, 1)
    band = {"estimate": estimate, "lower": lower, "upper": upper}
    return fields | {name: curve[:, None] for name, curve in band.items()}


def _distance_from(null: _Cdf, levels: Floats, heights: Floats) -> Floats:
    """The sup distance of an empirical distribution function from any other."""
    known = ~np.isnan(levels)
    points = levels[known]
    before = np.pad(heights[:, :-1], ((0, 0), (1, 0)))
    gaps = np.zeros(levels.shape)
    # The largest gap is at a step or just before it, where `null` may step too.
    for x, height in ((points, heights), (np.nextafter(points, -np.inf), before)):
        expected = np.asarray(null(x), dtype=float)
        if expected.shape != x.shape or not ((expected >= 0) & (expected <= 1)).all():
            raise ValueError(
                "null must be a distribution function that maps an array to "
                "probabilities from 0 to 1, such as scipy.stats.norm.cdf."
            )
        gaps[known] = np.maximum(gaps[known], abs(height[known] - expected))
    return gaps.max(axis=1, keepdims=True)


def cdf_band(at: Floats | None, null: _Cdf | None, study: Study) -> Fields:
    """The fields of `cdf_band`, with a p-value if there is a `null` distribution.

    The band is reported `at` these points, or else at each series' own values.
    """
    study, rate = with_estimated_rate(study)
    law, _, fields = _CdfBand([study]).solve()
    levels, heights = curves.ecdf(study.batch)
    if null is not None:
        fields["pvalue"] = law.pvalue(-_distance_from(null, levels, heights))
    if at is None:
        return _around(heights, fields | rate | {"label": levels[:, None]})
    return _around(kernels.ecdf.step_function(levels, heights, at), fields | rate)


def spectral_band(frequencies: Floats | None, study: Study) -> Fields:
    """The fields of `spectral_band` at these `frequencies`, or each series' own."""
    study, rate = with_estimated_rate(study)
    _, _, fields = _SpectralBand([study]).solve()
    own, heights = curves.spectral_distribution(study.batch)
    if frequencies is None:
        return _around(heights, fields | rate | {"label": own[:, None]})
    return _around(kernels.ecdf.step_function(own, heights, frequencies), fields | rate)
