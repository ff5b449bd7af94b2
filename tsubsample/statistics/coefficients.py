"""The influence of estimates that weight the noise, and what a fit hides of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints, Pair, Triple
from tsubsample._work import for_each
from tsubsample.data.batch import Batch, Input, distinct_rows
from tsubsample.data.measures import lag_one, product_inflation
from tsubsample.data.structure import anomalies, shared_signal, without_cycle
from tsubsample.data.subsamples import whole
from tsubsample.data.weights import effective_rows, relative_weights, weighted_mean
from tsubsample.models.least_squares import Estimates
from .record import Coefficient, Influence

#: A row's variance is taken to fall as its weight to one of these powers: 0 if the
#: weights only say which rows matter, 1 for inverse-variance weights, and 2 for the
#: product of two such rows.
_POWERS = np.array([0.0, 0.25, 0.5, 1.0, 2.0])
#: A power above 0 must improve the fit by so many times what chance does, which is more
#: if the tails are heavy.
_EVIDENCE = 9
#: A series is slow with fewer effective rows than this, the limit for any flag.
_SLOW = 10
#: A curve's second differences, taken at so many rows, are under this share of its
#: spread over the root of its length. Those of a random walk are eight times that.
_PROBES, _SMOOTH = 64, 0.3
#: A regressor's changes follow the errors past this correlation, beyond chance.
_FEEDBACK = 0.4
#: That matters if it may bias a slope by so many standard errors. The root is taken so
#: many of its own errors higher, since it looks low in just the samples that mislead.
_BIAS, _ROOT_ERRORS = 0.63, 2
#: Row weights that correlate less than this with their neighbours owe nothing to the
#: level of a persistent regressor.
_SLOW_WEIGHTS = 0.5


def with_weights(weights: object, *inputs: Input) -> tuple[Input, ...]:
    """The inputs of a statistic that may be given `weights`."""
    return inputs if weights is None else (*inputs, "weights")


def noise_scale(batch: Batch, residuals: Floats) -> Floats:
    """How the size of the `residuals` goes with the weights, by the likeliest power."""
    weights, squares = relative_weights(batch), anomalies(batch, residuals) ** 2
    logs = np.log(positive := np.where(weights == 0, 1.0, weights))
    root, deviances = np.sqrt(positive), []  # Roots are much quicker than powers.
    factors = np.ones(1), np.sqrt(root), root, positive, positive**2
    for power, factor in zip(_POWERS, factors, strict=True):
        size = batch.mean(even := squares * factor)
        # Noise that is small by chance on the weighty rows must not pass for a law.
        chance = (batch.mean((even / size) ** 2) - 1) / (2 * batch.counts[:, None])
        doubt = _EVIDENCE * np.nan_to_num(chance) * (power > 0)
        deviances.append(np.log(size) - power * batch.mean(logs) + doubt)
    return np.exp(-_POWERS[np.argmin(deviances, axis=0)] / 2 * logs)


def _concentration(batch: Batch, weight: Floats) -> Pair:
    size, rows = kernels.moments.concentration(weight, batch.counts)
    return size[:, None], rows[:, None]


def weighted_errors(
    batch: Batch, residuals: Floats, weights: list[Floats]
) -> list[Influence]:
    """The influence of estimates that err by the mean of `weights` * `residuals`."""
    if batch.weights is not None:
        # A row with a tiny weight may be noisy at no cost, so even out the noise.
        scale = noise_scale(batch, residuals)
        residuals, weights = residuals / scale, [w * scale for w in weights]
    rest = without_cycle(batch, residuals)
    noise = np.sqrt(whole(batch).covariance(rest, rest))
    persistence = lag_one(batch, residuals)

    def influence(weight: Floats) -> Influence:
        size, rows = batch.once_if_shared(_concentration, weight)
        inflation = product_inflation(persistence, lag_one(batch, weight))
        return Influence(
            weight * residuals,
            factors=(residuals, weight),
            rows=rows,
            support=rows / np.maximum(inflation, 1),
            pooled=noise * size * np.sqrt(inflation / batch.counts[:, None]),
        )

    return for_each(influence, weights, threads=batch.is_large)


def reweighted(batch: Batch, plain: Influence) -> Influence:
    """The influence of a weighted estimate, from that of each row at equal weights."""
    if batch.weights is None:
        return plain
    weights, scores = relative_weights(batch), plain.series
    centred = scores - weighted_mean(whole(batch), scores)
    (own,) = weighted_errors(batch, centred, [weights])
    loss = batch.counts[:, None] / effective_rows(batch)
    even = loss < 1 + 1e-12
    pooled = np.maximum(own.pooled * plain.unit, plain.pooled)
    support = np.minimum(own.support, plain.support / loss)
    return replace(
        plain,
        series=own.series,
        rows=np.where(even, plain.rows, own.rows),
        support=np.where(even, plain.support, support),
        pooled=np.where(even, plain.pooled, pooled),
    )


def _is_slow(batch: Batch, x: Floats) -> tuple[Bools]:
    rough = replace(batch, counts=batch.counts - 1).mean(np.diff(x) ** 2)
    return (batch.counts[:, None] * rough < 4 * _SLOW * batch.mean(x * x),)


def _slow_and_smooth(batch: Batch, x: Floats) -> tuple[Bools, Bools]:
    """Whether a regressor is slow, and whether it is free of noise, steps aside."""
    n, r = batch.counts[:, None], lag_one(batch, x)
    rows = np.linspace(0, batch.counts - 3, _PROBES, axis=1).astype(np.int64)
    a, b, c = (np.take_along_axis(x, rows + k, axis=1) for k in range(3))
    bends = np.median(abs(a - 2 * b + c), axis=1, keepdims=True)
    smooth = bends**2 * n < _SMOOTH**2 * whole(batch).covariance(x, x)
    return n * (1 - r) < _SLOW * (1 + r), smooth


def _curves(batch: Batch, columns: Sequence[Floats]) -> Ints:
    """How many regressors are curves in time; 0 if another one wanders as slowly."""
    curves, wanders = np.zeros((len(batch), 1), np.int64), False
    for column in columns:
        slow, smooth = batch.once_if_shared(_slow_and_smooth, column)
        curves, wanders = curves + (slow & smooth), wanders | (slow & ~smooth)
    return np.where(wanders, 0, curves)


def _unweighted(batch: Batch, weights: Floats) -> Floats:
    """An estimate's row weights, apart from those that the user gave."""
    if batch.weights is None:
        return weights
    given = relative_weights(batch)
    return weights / np.where(given == 0, 1.0, given)


def along_curve(batch: Batch, residuals: Floats, curve: Floats) -> Triple:
    """The series, unit and caution of an estimate that weights the noise by a `curve`.

    The product of the two has a noisy variance, which undercovers. So the series is
    the noise itself, scaled up if it is larger where the curve is far from 0.
    """
    own, expected = residuals, np.ones((1, 1))
    if batch.sample.runs > 1:
        own = residuals - shared_signal(batch, residuals)
    if batch.weights is None:
        ends = kernels.moments.leverage_ratio(curve, own, batch.counts)[:, None]
    else:
        weights, square = relative_weights(batch), batch.mean(curve**2)
        # Uneven weights alone can make the ends count for more, or for less.
        expected, ends = (
            batch.mean((curve * e) ** 2) / (square * batch.mean(e**2))
            for e in (weights * noise_scale(batch, own), weights * own)
        )
        residuals = weights * residuals
    ends = np.fmax(ends, expected)
    return residuals, np.sqrt(ends), np.sqrt(ends / expected)


def _with_curves(
    batch: Batch, plain: Coefficient, residuals: Floats, weights: Floats, curves: Ints
) -> Coefficient:
    """The influence of a trend, for the series in which the `weights` are as slow."""
    curve = _unweighted(batch, weights)
    slow = batch.once_if_shared(_is_slow, curve)[0] & (curves > 0)
    if not slow.any():
        return plain
    series, ends, caution = along_curve(batch, residuals, distinct_rows(curve))
    size, n = np.sqrt(batch.mean(curve**2)), batch.counts[:, None]
    others = plain.unit * np.sqrt((n - curves) / n)  # The blocks allow for the curves.
    return replace(
        plain,
        series=np.where(slow, series, plain.series),
        unit=np.where(slow, size * ends * others, plain.unit),
        caution=np.where(slow, caution * others, plain.caution),
        support=np.where(slow, np.inf, plain.support),
        curves=slow * curves,
        curve=np.where(slow, curve / size, 1.0),
    )


def influences_of(batch: Batch, estimates: Estimates) -> list[Influence]:
    residuals, unit, design = estimates.residuals, estimates.unit, estimates.design
    weights, known = list(estimates.weights.swapaxes(0, 1)), dict[bytes, Floats]()

    def leverage(k: int, sizes: Ints) -> Floats:
        if design is None or not estimates.columns:
            return np.ones((1, 1))
        if (key := sizes.tobytes()) not in known:
            known[key] = design.leverage(residuals, batch.counts, sizes)
        return np.fmax(known[key][:, k, None] / unit, 1)

    curves, found = _curves(batch, estimates.columns), list[Influence]()
    for k, plain in enumerate(weighted_errors(batch, residuals, weights)):
        own = Coefficient(
            plain.series,
            unit,
            plain.factors,
            rows=plain.rows,
            support=plain.rows,  # Leverage allows for weights that last.
            pooled=plain.pooled * unit,
            caution=unit,
            leverage=partial(leverage, k),
        )
        if curves.any():
            own = _with_curves(batch, own, residuals, weights[k], curves)
        found.append(own)
    return found


def note_feedback(batch: Batch, estimates: Estimates) -> None:
    """Note a persistent regressor whose next change follows the error (Stambaugh)."""
    n, pairs = batch.counts[:, None], whole(replace(batch, counts=batch.counts - 1))
    biased = np.zeros(n.shape, bool)
    for column in estimates.columns:
        r = lag_one(batch, column)
        root = r + (1 + 3 * r) / n + _ROOT_ERRORS * np.sqrt((1 - r * r) / n)
        # The bias over the standard error, if the two shocks were one.
        most = (1 + 3 * root) / np.sqrt(n * np.maximum(1 - root * root, 0))
        if (most > _BIAS).any():
            errors = estimates.residuals[:, :-1]
            feedback = abs(pairs.correlation(np.diff(column), errors))
            beyond_chance = feedback > _FEEDBACK + 1.5 / np.sqrt(n)
            biased |= (feedback * most > _BIAS) & beyond_chance
    if biased.any():
        weights = (_unweighted(batch, w) for w in estimates.weights.swapaxes(0, 1))
        slow = np.hstack([lag_one(batch, w) for w in weights]) > _SLOW_WEIGHTS
        batch.note_each(Problem.OWN_LAG, biased & slow)
