"""Statistics made of the ordered values of one series."""

from dataclasses import replace

import numpy as np

from tsubsample import _checks
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.data.structure import anomalies
from tsubsample.data.subsamples import Subsamples, whole
from tsubsample.data.weights import WeightedOrder
from .coefficients import reweighted, with_weights
from .links import Probability
from .record import FEW_ROWS, Influence, Statistic

#: With under this share of the mean's error, a quantile's own error understates that
#: of a quantile of residuals. For normal data the share is 1.25 or more.
_STEADIER = 0.6


def winsorized(batch: Batch, proportion: float = 0.025) -> Floats:
    """The values with the `proportion` in each tail pulled in to its edge."""
    series = whole(batch)
    low, high = series.quantile(proportion), series.quantile(1 - proportion)
    return np.clip(batch.values, low, high)


def at_a_jump(batch: Batch, q: float) -> Bools:
    """Whether a quantile could, within its error, leave a heavily tied value."""
    reach = 2 * np.sqrt(q * (1 - q) / batch.counts)
    low, high = (whole(batch).quantile(np.clip(q + s * reach, 0, 1)) for s in (-1, 1))
    tied = ((batch.values == low) | (batch.values == high)).sum(axis=1)
    return (low < high)[:, 0] & (tied > 2 + 2 * reach * batch.counts)


def note_rough_fit(batch: Batch, q: float) -> None:
    """Note a quantile of residuals whose error is mostly that of the fitted level."""
    error, x = np.sqrt(q * (1 - q) / batch.counts), batch.values
    low, high = (whole(batch).quantile((q + s * error).clip(0, 1)) for s in (-2, 2))
    level = np.sqrt(batch.mean(x * x) / batch.counts[:, None])
    batch.note(Problem.ROUGH_FIT, (high - low) / 4 < _STEADIER * level)


def _trimmed_influence(batch: Batch, cut: float) -> Influence:
    """The winsorized values. A cut among heavy ties moves out by its own error.

    Near a jump, the next value out would be inside the cut in another sample.
    """
    series, error = whole(batch), np.sqrt(cut * (1 - cut) / batch.counts)
    edges = [series.quantile(cut), series.quantile(1 - cut)]
    # If all that is kept is one value, nothing else shows an error: move out by two.
    reach = error * (1 + (edges[0] == edges[1])[:, 0])
    for end, moved in enumerate((cut - reach, 1 - cut + reach)):
        tied = (batch.values == edges[end]).sum(axis=1) > 1 + 2 * error * batch.counts
        if tied.any():
            outer = series.quantile(moved.clip(0, 1))
            edges[end] = np.where(tied[:, None], outer, edges[end])
    return Influence(np.clip(batch.values, edges[0], edges[1]), 1 / (1 - 2 * cut))


def _share(batch: Batch, chosen: Bools) -> Floats:
    if batch.weights is None:
        return chosen.sum(axis=1, keepdims=True) / batch.counts[:, None]
    # Equal weights become exactly 1, so that their share is exactly the plain one.
    weights = batch.weights / np.nanmax(batch.weights, axis=1, keepdims=True)
    total = np.sum(weights, axis=1, where=~np.isnan(batch.values), keepdims=True)
    return np.sum(weights, axis=1, where=chosen, keepdims=True) / total


def _allowing_for_the_cycle(batch: Batch, influence: Influence) -> Influence:
    """Give a quantile at least the error of two rows, where a cycle fixes its rank.

    Between two phases that hardly overlap, the rank is known but the value is not.
    """
    n, rest = batch.counts[:, None], anomalies(batch, influence.series)
    moved = n * batch.mean(rest**2)
    total = n * batch.mean(batch.centered(influence.series) ** 2)
    fixed = moved < np.minimum(FEW_ROWS, total / 2)
    least = np.maximum(influence.pooled, influence.unit * np.sqrt(moved + 2) / n)
    pooled = np.where(fixed, least, influence.pooled)
    support = np.where(fixed, 0, influence.support)
    return replace(influence, support=support, pooled=pooled)


def quantile(q: float, weights: object = None, name: str = "quantile") -> Statistic:
    q = _checks.between("q", q, 0, 1, "For the extremes use 'min' or 'max'.")

    def weighted(_: Ints, x: Floats, w: Floats) -> list[Floats]:
        return [WeightedOrder(x, w).quantile(q)[:, 0]]

    def value(s: Subsamples) -> list[Floats]:
        if s.batch.weights is None:
            return [s.quantile(q)]
        return s.each(weighted, s.batch.values, s.batch.weights)

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        x = batch.values
        if batch.fitted is not None:
            note_rough_fit(batch, q)
        # Under ties either inequality may be true of everything, or of nothing.
        strict, weak = (_share(batch, below) for below in (x < estimate, x <= estimate))
        use_weak = (strict == 0) | ((weak < 1) & (weak - q <= q - strict))
        share = np.where(use_weak, weak, strict)
        indicator = ((x > estimate) | (~use_weak & (x == estimate))).astype(float)
        # The arcsine link gives a share a standard deviation of one half.
        unit = np.where(share < 1, 0.5 / np.sqrt(share * (1 - share)), 0.0)
        found = reweighted(batch, Influence(indicator, unit, (winsorized(batch),)))
        return [_allowing_for_the_cycle(batch, found) if batch.season else found]

    return Statistic(
        name,
        value=value,
        inputs=with_weights(weights),
        influence=influence,
        link=Probability(q),
        # Fewer observations seldom include one beyond the quantile.
        fair_size=round(1 / min(q, 1 - q)) - 1,
        quantile=q,
        removed_by_detrending=q == 0.5,
        robust=True,
    )


def median(weights: object = None) -> Statistic:
    """The middle value, with any `weights`."""
    return quantile(0.5, weights, "median")


def minimum() -> Statistic:
    """The smallest value. It needs `rate`, which depends on the tail."""
    return Statistic("min", lambda s: [s.quantile(0.0)], rate=None, robust=True)


def maximum() -> Statistic:
    """The largest value. It needs `rate`, which depends on the tail."""
    return Statistic("max", lambda s: [s.quantile(1.0)], rate=None, robust=True)


def trimmed_mean(proportion: float = 0.25) -> Statistic:
    """The mean without the `proportion` in each tail; by default 0.25."""
    if not (_checks.is_number(proportion) and proportion == 0):
        _checks.between("proportion", proportion, 0, 0.5, "It is cut from each tail.")
    cut = float(proportion)
    return Statistic(
        "trimmed_mean",
        value=lambda s: [s.trimmed_mean(cut)],
        influence=lambda batch, _: [_trimmed_influence(batch, cut)],
        robust=cut > 0,
        removed_by_detrending=True,
    )
