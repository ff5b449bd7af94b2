"""The record that declares a statistic."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from tsubsample._typing import Floats
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.links import Link
from tsubsample.statistics.subsamples import Subsamples, whole

#: On fewer observations than this, a ratio's denominator is too often near 0.
RATIO_SIZE = 8


@dataclass(frozen=True)
class Influence:
    """A series whose mean errs as one component of the statistic does."""

    series: Floats
    #: Turns the error of that mean into the error on the scale of the link.
    unit: Floats | float = 1.0
    #: The series it is a product or function of. It is taken to be at least as
    #: persistent as the least persistent of them.
    factors: tuple[Floats, ...] = ()
    #: Whether a fitted line was removed, which hides some of the slow variation.
    detrended: bool = False
    #: About how many rows of a fixed design carry the weight of the estimate.
    rows: Floats | float = math.inf
    #: About how many independent observations carry its variance.
    support: Floats | float = math.inf
    #: A standard error to fall back on when those are too few to show their own.
    pooled: Floats | float = 0.0


@dataclass(frozen=True)
class Statistic:
    """Everything inference needs to know about a statistic."""

    name: str
    #: The value on each subsample: an array for each component.
    value: Callable[[Subsamples], list[Floats]]
    #: From the batch and the estimates, an influence series for each component.
    influence: Callable[[Batch, Floats], list[Influence]] | None = None
    #: Labels of the components, or None for a scalar.
    components: tuple[Hashable, ...] | None = None
    #: The exponent a of its convergence rate n**a, or None if the data decide it.
    rate: float | None = 0.5
    bounds: tuple[float, float] = (-math.inf, math.inf)
    #: The scale on which its error is nearest to normal.
    link: Link = field(default_factory=Link)
    #: Its units, with ``{}`` for the data's; None if they are unknown.
    units: str | None = "{}"
    #: The fewest observations it is defined on.
    min_size: int = 1
    #: The fewest on which it varies much as it does on many.
    fair_size: int = 1
    #: How much longer than usual its automatic blocks must be.
    block_factor: float = 1.0
    #: Whether a few outliers cannot dominate it.
    robust: bool = False
    #: Whether it is a plain average, whose spread follows its rate in any block.
    average: bool = False
    #: Whether it reads regressors, or the columns of a table, from the companions.
    multivariate: bool = False
    #: Whether it is the difference between the halves of a paired batch.
    paired: bool = False
    #: Which quantile it is, if it is one.
    quantile: float | None = None
    #: Whether it runs Python code on every subsample, which threads cannot speed up.
    interpreted: bool = False

    @property
    def width(self) -> int:
        """The number of components."""
        return 1 if self.components is None else len(self.components)

    def on(self, subsamples: Subsamples) -> Floats:
        """The values by series, component and subsample."""
        parts = self.value(subsamples)
        return parts[0][:, None] if len(parts) == 1 else np.stack(parts, axis=1)

    def estimate(self, batch: Batch) -> Floats:
        """The estimates by series and component."""
        return self.on(whole(batch))[..., 0]


def _pooled_difference(batch: Batch, a: Influence, b: Influence) -> Floats | float:
    """The pooled standard error of a difference, less what the samples share."""
    if not (np.any(a.pooled) or np.any(b.pooled)):
        return 0.0
    shared = np.nan_to_num(whole(batch).correlation(a.factors[0], b.factors[0]))
    return np.hypot(a.pooled - shared * b.pooled, np.sqrt(1 - shared**2) * b.pooled)


def paired_difference(statistic: Statistic) -> Statistic:
    """The statistic of a paired batch's first sample less that of its second."""
    linearise = statistic.influence

    def value(subsamples: Subsamples) -> list[Floats]:
        first, second = (
            statistic.value(subsamples.of(half)) for half in subsamples.batch.halves()
        )
        return [a - b for a, b in zip(first, second, strict=True)]

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        assert linearise is not None
        first, second = (linearise(h, statistic.estimate(h)) for h in batch.halves())
        return [
            Influence(
                a.series * a.unit - b.series * b.unit,
                1.0,
                a.factors + b.factors,
                a.detrended,
                np.minimum(a.rows, b.rows),
                np.minimum(a.support, b.support),
                _pooled_difference(batch, a, b),
            )
            for a, b in zip(first, second, strict=True)
        ]

    low, high = statistic.bounds
    additive = linearise is not None and statistic.link.keeps_units
    return replace(
        statistic,
        value=value,
        influence=influence if additive else None,
        bounds=(low - high, high - low),
        link=Link(),
        paired=True,
    )
