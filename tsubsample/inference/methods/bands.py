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
from tsubsample.inference.calibrations import double
from tsubsample.inference.calibrations.base import error_of
from tsubsample.inference.errors.study import Study, block_roots
from tsubsample.inference.laws.roots import RootLaw, with_ties
from tsubsample.inference.laws.student import block_degrees
from tsubsample.inference.laws.widened import WidenedLaw
from tsubsample.inference.methods.norm_sets import NormSet
from tsubsample.inference.methods.rates import with_estimated_rate
from tsubsample.statistics import curves, spectrum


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
        limits = Blocks(study.batch, outer).ecdf_distance() / study.tau_ratio(
            inner, outer
        )
        codes, _ = study.batch.codes
        kernel = partial(
            kernels.ecdf.window_exceedances, codes, outer, inner, with_ties(limits)
        )
        return double.in_windows(kernel, limits.shape[1], 20 * outer)[:, None]


class _SpectralBand(_Band):
    def window_pvalues(self, law: RootLaw, outer: Ints, inner: Ints) -> Floats:
        (study,) = self.studies
        batch, ratio = study.batch, study.tau_ratio(inner, outer)
        out = np.full((len(batch), 1, batch.values.shape[1]), np.nan)
        for row in range(len(batch)):
            series = curves.span(batch, row)
            short, long = (
                curves.span_size(batch, row, size[row]) for size in (inner, outer)
            )
            _limits.check_values(
                8.0 * len(series) * long,
                "Double subsampling",
                "Use a smaller outer_size.",
            )
            small, large = (
                spectrum.block_curves(series, size, np.arange(len(series) - size + 1))
                for size in (short, long)
            )
            overall = spectrum.summed_periodogram(series)
            limits = (
                spectrum.sup_distance(large, long, overall, len(series)) / ratio[row]
            )
            # The frequencies at which either curve steps, times short * long.
            steps = np.r_[
                long : short * long // 2 + 1 : long,
                short : short * long // 2 + 1 : short,
            ]
            small = spectrum.after_steps(small, steps // long)
            large = spectrum.after_steps(large, steps // short)
            blocks = np.array([long - short + 1])
            out[row, :, : len(limits)] = double.exceedances(
                small.T[None],
                large.T[None],
                blocks,
                limits[None],
                kernels.double.MAXIMUM,
            )
        return out


def _around(estimate: Floats, fields: Fields) -> Fields:
    radius = fields["radius"]
    band = {
        "estimate": estimate,
        "lower": np.maximum(estimate - radius, 0),
        "upper": np.minimum(estimate + radius, 1),
    }
    return fields | {name: curve[:, None] for name, curve in band.items()}


def _distance_from(
    null: Callable[[Floats], Any], levels: Floats, heights: Floats
) -> Floats:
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


def cdf_band(
    at: Floats | None, null: Callable[[Floats], Any] | None, study: Study
) -> Fields:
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
