"""Estimate the exponent a of the rate n**a (Bertail, Politis and Romano)."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Fields, Floats, Ints
from tsubsample._work import for_each
from tsubsample.data.batch import Batch
from tsubsample.data.weights import standardized
from ..calibrations.finite_sample import Plain
from ..errors.block_sizes import from_rows, whole_seasons
from ..errors.study import Studies, Study, block_roots
from ..laws.roots import Roots

Estimator = Literal["variance", "quantile", "range", "norm"]
#: How many block sizes are fitted, unless they are given.
SIZES = 8
#: The quantiles that measure a spread, unless they are given.
_PROBS, _PROBS_OF_A_NORM = np.linspace(0.75, 0.95, 5), np.linspace(0.5, 0.9, 5)
#: A fit that explains less of the log spread than this is poor.
_POOR_FIT = 0.8
#: An interval takes any lower estimate as this, since the rate must be positive.
_SLOWEST_RATE = 0.01
#: A fit starts at blocks this many times as long as the short-range memory.
_PAST_MEMORY = 8
#: The standard error of a rate, times the root of the number of its smallest blocks.
_RATE_ERROR = 0.9


class Spread(NamedTuple):
    """How the spread of the subsample values is measured."""

    estimator: Estimator = "variance"
    probs: tuple[float, ...] | None = None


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
    memory = _PAST_MEMORY * abs(2 * r) / np.maximum(1 - r * r, 1e-3)
    middle = np.rint(np.sqrt(np.clip(memory, 16, n / 8))).astype(np.int64)
    deviations = [kernels.dependence.block_deviation(z, n, middle**k) for k in range(3)]
    short, medium, long = np.log(deviations)
    bends = abs(short - 2 * medium + long) > middle / np.sqrt(n)
    return np.where(bends, memory, 0.0)


def _heavy_tailed(studies: Studies, spread: Spread) -> Bools:
    """The series whose quantiles need long blocks and the plain regression.

    They settle slowly into their limit, and do not shrink with the finite sample as a
    variance does.
    """
    allows = studies[0].options.calibration.allows_for_length
    applies = allows and spread.estimator != "variance"
    heavy = [study.scores.has_heavy_tails.any(axis=1) for study in studies]
    return np.any(heavy, axis=0) & applies


def _sizes(studies: Studies, heavy: Bools) -> Ints:
    batch, options = studies[0].batch, studies[0].options
    smallest = max(study.statistic.min_size for study in studies)
    if options.block_sizes is not None:
        return from_rows(batch, [options.block_sizes], smallest)
    n = batch.counts
    low = np.where(heavy, np.sqrt(n) / 2, 2.0)
    for study in studies:
        if not study.statistic.average:
            low = np.maximum(low, np.sqrt(n) / 2)
        if not options.ignores_order:
            for influence in study.dependence.influences:
                low = np.maximum(low, _past_short_memory(batch, influence.series))
    low = whole_seasons(batch, np.minimum(low, n / 16), max(smallest, 2))
    high = np.maximum(n / np.where(heavy, 8, 4), 2 * low)
    return whole_seasons(batch, np.geomspace(low, high, SIZES, axis=1))


def _log_spread(studies: Studies, spread: Spread, sizes: Ints) -> Floats:
    (estimator, probs), options = spread, studies[0].options
    unscaled = np.zeros((len(sizes), 1))
    parts = [block_roots(replace(s, exponent=unscaled), sizes) for s in studies]
    roots = parts[0]
    if estimator == "variance":
        _, offset, deviation, _ = roots.summary
        # A band's values are distances already, so their spread is about 0.
        return np.log(np.hypot(offset, deviation) if options.norm else deviation)
    if estimator == "norm":
        errors = np.concatenate([part.errors() for part in parts], axis=1)
        norms = np.hypot.reduce(abs(errors), axis=1, keepdims=True)
        roots = Roots.of_errors(norms, roots.random)
    probs = probs or tuple(_PROBS_OF_A_NORM if estimator == "norm" else _PROBS)
    upper = np.array([roots.quantile(p) for p in probs])
    lower = [roots.quantile(1 - p) for p in probs] if estimator == "range" else 0
    return np.log(abs(upper - lower)).mean(axis=0)


def _finite_curve(a: Floats, fractions: Floats) -> Floats:
    """The log of sqrt((b**(-2a) - 1) / 2a), which is continuous at a = 0."""
    exponent = -2 * a[..., None] * np.log(fractions)
    return 0.5 * np.log(np.expm1(exponent) / (2 * a[..., None]))


def fit(studies: Studies, spread: Spread) -> RateFit:
    """Fit the spread of the subsample values against their size.

    Only the norm estimator takes more than one study.
    """
    heavy = _heavy_tailed(studies, spread)
    tried = _sizes(studies, heavy)
    trials = [study.trial(calibration=Plain()) for study in studies]
    threads = not any(study.statistic.interpreted for study in studies)
    at_size = partial(_log_spread, trials, spread)
    y = np.stack(for_each(at_size, list(tried.T), threads=threads), axis=-1)
    sizes = tried[:, None].astype(float)
    fractions = sizes / studies[0].counts[..., None]
    plain = heavy[:, None] | (not studies[0].options.calibration.allows_for_length)
    # Small blocks are many, so their spread is known best.
    weights = np.where(plain[..., None], 1.0, 1 / sizes)
    weights = weights / weights.sum(axis=-1, keepdims=True)

    def centered(values: Floats) -> Floats:
        return values - (weights * values).sum(axis=-1, keepdims=True)

    def squares(values: Floats) -> Floats:
        return (weights * centered(values) ** 2).sum(axis=-1)

    x = -np.log(sizes)
    slope = (weights * centered(x) * y).sum(axis=-1) / squares(x)
    low, high = np.full(y.shape[:2], -3.1), np.full(y.shape[:2], 6.0)
    for _ in range(36):
        rate = (low + high) / 2
        left = squares(y - _finite_curve(rate - 1e-4, fractions))
        falls = left > squares(y - _finite_curve(rate + 1e-4, fractions))
        low, high = np.where(falls, rate, low), np.where(falls, high, rate)
    line = slope[..., None] * x
    curve = np.where(plain[..., None], line, _finite_curve(rate, fractions))
    rate = np.where(np.isfinite(y).all(axis=-1), np.where(plain, slope, rate), np.nan)
    r_squared = 1 - squares(y - curve) / squares(y)
    return RateFit(rate, r_squared, sizes, y, y - centered(y - curve))


def with_estimated_rate(study: Study) -> tuple[Study, Fields]:
    """The study at its estimated rate if the options ask for that, and the field."""
    if not study.options.estimates_rate:
        return study, {}
    found, batch = fit([study], Spread()), study.batch
    # Blocks of heavy-tailed data seldom hold the values that the error comes from.
    batch.note(Problem.HEAVY_TAILS, study.scores.has_heavy_tails)
    if study.options.calibration.gives_t:
        return study, {"rate": found.rate}
    constant = np.isneginf(found.log_spread).all(axis=-1)
    bad = found.is_bad & ~constant
    batch.note(Problem.BAD_RATE, bad & ~np.isnan(study.estimate), found.rate)
    # Any rate gives constant values their zero width.
    exponent = np.where(constant, 0.5, np.fmax(found.rate, _SLOWEST_RATE))
    error = _RATE_ERROR / np.sqrt(study.counts / found.sizes[..., 0])
    allowed = error if study.options.automatic else None
    study = replace(study, exponent=exponent, exponent_error=allowed)
    return study, {"rate": found.rate}


def rate_fields(spread: Spread, *studies: Study) -> Fields:
    """The fields of `rate` and the points of its plot: one fit for all `studies`."""
    found, batch = fit(studies, spread), studies[0].batch
    batch.note(Problem.BAD_RATE, found.is_bad, found.rate)
    if spread.estimator == "variance":
        batch.note(Problem.RATE_FROM_VARIANCE, studies[0].scores.has_heavy_tails)
    spreads, fitted = np.exp(found.log_spread), np.exp(found.log_fitted)
    points = {"size": found.sizes, "spread": spreads, "fitted": fitted}
    return {"rate": found.rate, "r_squared": found.r_squared} | points
