"""Ranks, and Spearman's correlation."""

from dataclasses import replace

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.statistics.correlation import check_one_series, correlation_influence
from tsubsample.statistics.links import FISHER
from tsubsample.statistics.record import Influence, Regressors, Statistic


class Ordering:
    """The order of each row's values, within their phases if there are any."""

    def __init__(self, x: Floats, counts: Ints, phases: Ints | None = None) -> None:
        self._x, self._counts = x, counts
        self._phases = np.zeros(x.shape, np.int64) if phases is None else phases
        self._order = np.argsort(x) if phases is None else np.lexsort((x, phases))

    def sums_above(self, weights: Floats) -> Floats:
        """The `weights` of the values above each, with half those of its ties."""
        return kernels.ranks.sums_above(
            self._x, weights, self._phases, self._order, self._counts
        )

    def shares_below(self) -> Floats:
        """Each value's midrank, as a share of the row."""
        return 1 - self.sums_above(np.ones(self._x.shape)) / self._counts[:, None]


def _rank_correlation(counts: Ints, x: Floats, y: Floats) -> list[Floats]:
    a, b = (Ordering(z, counts).shares_below() for z in (x, y))
    covariance = kernels.moments.covariance
    scale = np.sqrt(covariance(a, a, counts) * covariance(b, b, counts))
    return [np.clip(covariance(a, b, counts) / scale, -1, 1)]


def spearman(x: Regressors) -> Statistic:
    """Spearman's rank correlation with the series `x`."""
    check_one_series("spearman", x)

    def influence(batch: Batch, estimate: Floats) -> list[Influence]:
        first, second = (Ordering(z, batch.counts) for z in (batch.values, batch.x[0]))
        a, b = (batch.centered(order.shares_below()) for order in (first, second))
        plain, n = correlation_influence(batch, a, b, estimate), batch.counts[:, None]
        # Each observation also moves the ranks of all those above it.
        a_scale, b_scale = (np.sqrt(batch.mean(z * z)) for z in (a, b))
        a, b = a / a_scale, b / b_scale
        moved = first.sums_above(b - estimate * a) / a_scale
        moved += second.sums_above(a - estimate * b) / b_scale
        return [replace(plain, series=plain.series + moved / n)]

    return Statistic(
        "spearman",
        value=lambda s: s.each(_rank_correlation, s.batch.values, s.batch.x[0]),
        influence=influence,
        bounds=(-1.0, 1.0),
        link=FISHER,
        units="1",
        min_size=3,
        robust=True,
        inputs=("x",),
    )
