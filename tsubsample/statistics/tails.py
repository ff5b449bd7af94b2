"""Statistics of a tail: return levels and the expected shortfall."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy

from tsubsample import _checks, kernels
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.data.measures import lag_one
from tsubsample.data.subsamples import whole
from . import record
from .correlation import Ordering
from .links import FromTheMean
from .order import note_rough_fit
from .record import Influence, Statistic, for_each_value, of_values

#: A return period of more than so many records is an extrapolation.
_FAR_BEYOND = 5
#: The fitted shape makes a level's error larger than its linear part, by about this
#: over the effective length; and by the second more for each factor of e by which the
#: period outlasts the record, since the shape then counts for more.
_CURVATURE, _CURVATURE_BEYOND = 4, 5
#: With this share of the maxima at their least value, no extreme value law fits.
_PILED_UP = 0.2


def _weighted_moments(counts: Ints, x: Floats) -> Floats:
    """The unbiased probability-weighted moments b0, b1 and b2 of each row."""
    ordered, below, n = np.sort(x, axis=1), np.arange(x.shape[1]), counts[:, None]
    first = below / (n - 1)
    terms = ordered, ordered * first, ordered * first * (below - 1) / (n - 2)
    return np.array([kernels.moments.mean(term, counts) for term in terms])


def _gev_quantile(moments: Floats, period: float) -> Floats:
    """That of the generalised extreme value law with these moments (Hosking, 1990)."""
    b0, b1, b2 = moments
    scale, ratio = 2 * b1 - b0, (3 * b2 - b0) / (2 * b1 - b0)

    def growth(base: float, k: Floats) -> Floats:
        """(1 - base**-k) / k, which is smooth through 0."""
        return np.log(base) * scipy.special.exprel(-k * np.log(base))

    c = 1 / ratio - np.log(2) / np.log(3)
    k = 7.8590 * c + 2.9554 * c * c
    for _ in range(4):  # Newton's method makes that approximation exact.
        here, near = (growth(3, z) / growth(2, z) for z in (k, k + 1e-6))
        k = k - (here - ratio) * 1e-6 / (near - here)
    k = np.where(abs(k) < 1e-7, 1e-7, k)
    gamma = scipy.special.gamma(1 + k)
    rise = (gamma - (-np.log1p(-1 / period)) ** k) / k
    return np.where(scale == 0, b0, b0 + scale * rise / (growth(2, k) * gamma))


def _return_level(period: Any) -> Statistic:
    period = _checks.between("period", period, 1, hint="It counts rows, such as years.")

    def level(counts: Ints, x: Floats) -> list[Floats]:
        origin = x[:, :1]
        moments = _weighted_moments(counts, x - origin)
        return [origin[:, 0] + _gev_quantile(moments, period)]

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        x, n = batch.centered(batch.values), batch.counts[:, None]
        moments, order = _weighted_moments(batch.counts, x), Ordering(x, batch.counts)
        below, step = order.shares_below(), 1e-5 * (2 * moments[1] - moments[0])
        series = np.zeros(x.shape)
        for power, which in enumerate(np.eye(3)[..., None]):
            up, down = (
                _gev_quantile(moments + s * which, period) for s in (step, -step)
            )
            moved = power * order.sums_above(x * below ** (power - 1)) / n
            slope = np.nan_to_num((up - down) / (2 * step))[:, None]
            series += slope * (x * below**power + moved)
        at_least = batch.mean(1.0 * (batch.values == whole(batch).quantile(0.0)))
        piled = (at_least > _PILED_UP + 1 / n) & (at_least < 1)
        batch.note(Problem.TIED_MAXIMA, piled, at_least)
        batch.note(Problem.FAR_BEYOND, period > _FAR_BEYOND * n, period / n)
        r = np.maximum(lag_one(batch, below), 0)
        curvature = _CURVATURE + _CURVATURE_BEYOND * np.log(np.maximum(period / n, 1))
        unit = 1 + curvature / np.maximum(n * (1 - r) / (1 + r), record.FEW_ROWS)
        return [Influence(series, unit, factors=(below,))]

    tail = Statistic("return_level", of_values(level), influence, link=FromTheMean(1))
    return replace(
        tail, min_size=4, fair_size=record.RATIO_SIZE, of_maxima=True, robust=True
    )


def return_level(period: Any) -> list[Statistic]:
    """The level passed once in `period` rows of block maxima, such as yearly ones.

    It is a quantile of the generalised extreme value law, fitted by L-moments.
    """
    return for_each_value("period", period, _return_level)


def _tail_rows(q: float, counts: Ints) -> Ints:
    """How many values lie at or beyond the quantile, if none are tied."""
    return (min(q, 1 - q) * (counts - 1) + 1e-9).astype(np.int64) + 1


def _shortfall(q: float, counts: Ints, x: Floats) -> list[Floats]:
    """The mean of so many of the most extreme values; a tied one counts in part."""
    side, rows = 1 if q > 0.5 else -1, _tail_rows(q, counts)
    ranks = counts - rows if q > 0.5 else rows - 1
    edge, _ = kernels.selection.ranked_pair(x, np.zeros(len(x)), False, counts, ranks)
    beyond = np.fmax(side * (x - edge[:, None]), 0)
    return [edge + side * beyond.sum(axis=1) / rows]


def _expected_shortfall(q: Any) -> Statistic:
    q = _checks.between("q", q, 0, 1)
    side, share = (1, 1 - q) if q > 0.5 else (-1, q)

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        beyond = side * (batch.values - whole(batch).quantile(q))
        points = np.minimum(share * batch.counts, (beyond > 0).sum(axis=1) + 1)
        batch.note(Problem.FEW_POINTS, points < record.FEW_ROWS)
        unit = (batch.counts / _tail_rows(q, batch.counts))[:, None]
        series = side * np.maximum(beyond, 0)
        if batch.fitted is not None:  # Residuals are measured from a fitted level.
            series -= batch.values / unit
            note_rough_fit(batch, q)
        return [Influence(series, unit, (batch.values,))]

    value, fair = of_values(partial(_shortfall, q)), round(2 / share)
    link = FromTheMean(side)
    return Statistic("expected_shortfall", value, influence, link=link, fair_size=fair)


def expected_shortfall(q: Any = 0.05) -> list[Statistic]:
    """The mean of the lowest share `q`, by default 0.05; for q > 0.5, of the rest."""
    return for_each_value("q", q, _expected_shortfall)
