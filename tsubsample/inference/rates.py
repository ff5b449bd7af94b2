"""Estimate the exponent a of the rate n**a (Bertail, Politis and Romano)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Fields, Floats, Ints
from tsubsample._work import for_each
from tsubsample.inference.block_sizes.search import from_rows, whole_seasons
from tsubsample.inference.calibrations.roots import Roots, block_roots
from tsubsample.inference.core.study import Study
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.moments import standardized

SIZES = 8
_PROBS = {
    "quantile": tuple(np.linspace(0.75, 0.95, 5)),
    "range": tuple(np.linspace(0.75, 0.95, 5)),
    "norm": tuple(np.linspace(0.5, 0.9, 5)),
}
#: A fit that explains less of the log spread than this is poor.
_POOR_FIT = 0.8


@dataclass(frozen=True)
class RateFit:
    """Arrays by series and component; the curves also by block size."""

    rate: Floats
    r_squared: Floats
    sizes: Floats
    log_spread: Floats
    log_fitted: Floats

    @property
    def is_bad(self) -> Bools:
        return ~((self.rate > 0) & (self.r_squared >= _POOR_FIT))


def _past_short_memory(batch: Batch, u: Floats) -> Floats:
    """The size beyond which the spread of the block means of `u` follows a power.

    Short-range memory bends the log-log curve, and makes any rate look slower. Long
    memory correlates neighbours just as much, but leaves the curve straight.
    """
    n, z = batch.counts, standardized(batch, u)
    r = np.nan_to_num(kernels.moments.covariance(z[:, 1:], z[:, :-1], n - 1))
    memory = 8 * abs(2 * r) / np.maximum(1 - r * r, 1e-3)
    middle = np.rint(np.sqrt(np.minimum(np.maximum(memory, 16), n / 8))).astype(
        np.int64
    )
    short, medium, long = (
        np.log(kernels.dependence.block_deviation(z, n, middle**power))
        for power in range(3)
    )
    bends = abs(short - 2 * medium + long) > middle / np.sqrt(n)
    return np.where(bends, memory, 0.0)


def _sizes(studies: Sequence[Study]) -> Ints:
    batch, options = studies[0].batch, studies[0].options
    smallest = max(study.statistic.min_size for study in studies)
    if options.block_sizes is not None:
        return from_rows(batch, [options.block_sizes], smallest)
    n = batch.counts
    low = np.full(len(batch), 2.0)
    for study in studies:
        if not study.statistic.average:
            low = np.maximum(low, np.sqrt(n) / 2)
        if not options.ignores_order:
            for influence in study.dependence.influences:
                low = np.maximum(low, _past_short_memory(batch, influence.series))
    low = whole_seasons(batch, np.minimum(low, n / 16), max(smallest, 2))
    high = np.maximum(n / 4, 2 * low)
    return whole_seasons(batch, np.geomspace(low, high, SIZES, axis=1))


def _log_spread(studies: Sequence[Study], sizes: Ints) -> Floats:
    options = studies[0].options
    parts = [
        block_roots(replace(s, exponent=np.zeros((len(sizes), 1))), sizes)
        for s in studies
    ]
    roots = parts[0]
    if options.estimator == "variance":
        _, offset, deviation, _ = roots.summary
        # A band's values are distances already, so their spread is about 0.
        return np.log(np.hypot(offset, deviation) if options.by_norm else deviation)
    if options.estimator == "norm":
        errors = np.concatenate([part.errors() for part in parts], axis=1)
        norms = np.hypot.reduce(abs(errors), axis=1, keepdims=True)
        origin = np.zeros((len(norms), 1))
        roots = Roots(norms, origin, origin + 1, roots.random)
    spreads = [
        abs(
            roots.quantile(p)
            - (roots.quantile(1 - p) if options.estimator == "range" else 0)
        )
        for p in options.probs or _PROBS[options.estimator]
    ]
    return np.log(spreads).mean(axis=0)


def _finite_curve(a: Floats, fractions: Floats) -> Floats:
    """The log of sqrt((b**(-2a) - 1) / 2a), which is continuous at a = 0."""
    exponent = -2 * a[..., None] * np.log(fractions)
    return 0.5 * np.log(np.expm1(exponent) / (2 * a[..., None]))


def fit(studies: Sequence[Study]) -> RateFit:
    """Fit the spread of the subsample values against their size.

    Only the norm estimator takes more than one study.
    """
    options = studies[0].options
    tried, plain = _sizes(studies), options.calibration == "none"
    trials = [study.trial(calibration="none") for study in studies]
    y = np.stack(
        for_each(
            lambda sizes: _log_spread(trials, sizes),
            list(tried.T),
            threads=not any(study.statistic.interpreted for study in studies),
        ),
        axis=-1,
    )
    sizes = tried[:, None].astype(float)
    fractions = sizes / studies[0].counts[..., None]
    # Small blocks are many, so their spread is known best.
    weights = np.ones_like(sizes) if plain else 1 / sizes
    weights = weights / weights.sum(axis=-1, keepdims=True)

    def centered(values: Floats) -> Floats:
        return values - (weights * values).sum(axis=-1, keepdims=True)

    def squares(values: Floats) -> Floats:
        return (weights * centered(values) ** 2).sum(axis=-1)

    if plain:
        x = -np.log(sizes)
        rate = (weights * centered(x) * y).sum(axis=-1) / squares(x)
        curve = rate[..., None] * x
    else:
        low, high = np.full(y.shape[:2], -3.1), np.full(y.shape[:2], 6.0)
        for _ in range(36):
            rate = (low + high) / 2
            left, right = (
                squares(y - _finite_curve(rate + step, fractions))
                for step in (-1e-4, 1e-4)
            )
            low, high = (
                np.where(left > right, rate, low),
                np.where(left > right, high, rate),
            )
        curve = _finite_curve(rate, fractions)
    rate = np.where(np.isfinite(y).all(axis=-1), rate, np.nan)
    r_squared = 1 - squares(y - curve) / squares(y)
    return RateFit(rate, r_squared, sizes, y, y - centered(y - curve))


def with_estimated_rate(study: Study) -> tuple[Study, Fields]:
    """The study at its estimated rate if the options ask for that, and the field."""
    if not study.options.estimates_rate:
        return study, {}
    found = fit([study])
    constant = np.isneginf(found.log_spread).all(axis=-1)
    bad = found.is_bad & ~constant
    study.batch.note(Problem.BAD_RATE, bad & ~np.isnan(study.estimate), found.rate)
    # Any rate gives constant values their zero width.
    exponent = np.where(constant, 0.5, np.where(bad, np.nan, found.rate))
    return replace(study, exponent=exponent), {"rate": found.rate}


def rate_fields(*studies: Study) -> Fields:
    """The fields of the `rate` method."""
    found = fit(studies)
    studies[0].batch.note(Problem.BAD_RATE, found.is_bad, found.rate)
    return {"rate": found.rate, "r_squared": found.r_squared}


def rate_curves(*studies: Study) -> Fields:
    """The points of the fit, for drawing."""
    found = fit(studies)
    studies[0].batch.note(Problem.BAD_RATE, found.is_bad, found.rate)
    return {
        "size": found.sizes,
        "spread": np.exp(found.log_spread),
        "fitted": np.exp(found.log_fitted),
        "rate": found.rate[..., None],
    }
