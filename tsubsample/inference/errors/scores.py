"""The seam between estimates and their errors: `Scores` go in, an `Error` comes out.

Whatever estimates something describes itself as `Scores`, and asks the calibration for
their `Error`. Every interval, test, region and band with a t law is built on that.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Bools, Fields, Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.data.subsamples import Blocks
from tsubsample.statistics.links import Link
from tsubsample.statistics.record import Influence
from ..laws.roots import Roots
from ..laws.student import StudentLaw
from ..laws.wald import Correlation
from ..options import Options
from .dependence import Dependence, block_deviation, contributions, measure

if TYPE_CHECKING:
    from .panels import Panel

#: Tails are heavy past this kurtosis, plus one for so many rows. The length over the
#: kurtosis is about how many points carry the variance.
_HEAVY_KURTOSIS, _ROWS_PER_KURTOSIS = 20, 25


class Events(NamedTuple):
    """For estimates that may be shares of events, which can show no error by chance."""

    #: The series that count events, and their least standard error; both columns.
    where: Bools
    least: Floats
    #: Whether that is added to the variance, as for a difference between pairs.
    adds: bool

    def floored(self, spread: Floats) -> Floats:
        combine = np.hypot if self.adds else np.maximum
        return np.where(self.where, combine(spread, self.least), spread)


class Refits(NamedTuple):
    """How estimates are computed again on blocks, where that is possible."""

    #: From a size for each series, the errors that the blocks show.
    roots: Callable[[Ints], Roots]
    #: The shortest block worth choosing, and how much longer than usual it must be.
    fair_size: int = 1
    block_factor: float = 1.0
    #: Whether they run Python code, which threads cannot speed up.
    interpreted: bool = False
    #: Gives the shortest block of each series that shows the error at all, if known.
    shortest: Callable[[], Floats] | None = None


class Curve(NamedTuple):
    """A fit against time. The estimates are its terms' coefficients, at unit length."""

    #: The terms, centred; each may be one row for all the series.
    regressors: Sequence[Floats]
    #: Whether the coefficient of a constant comes first.
    level: bool = False
    #: Whether the fit was the best of many.
    searched: bool = False
    #: Whether all variation that is slow enough for the terms counts as the curve's.
    smooth: bool = False


@dataclass(frozen=True, eq=False)
class Scores:
    """Series whose means err as some estimates do, and how they were observed."""

    #: Their times, gaps, seasons and runs. Doubts are noted here.
    batch: Batch
    #: One for each estimate, or none if only `refits` show the error. Under a `curve`,
    #: the one series of its residuals.
    influences: Sequence[Influence]
    panel: "Panel | None" = None
    curve: Curve | None = None
    refits: Refits | None = None
    events: Events | None = None
    #: How much larger the error is for means that were fitted before, as a column.
    widening: Floats | float = 1.0
    #: The fewest rows in a block.
    min_size: int = 1
    #: Whether a few outliers cannot dominate the estimates.
    robust: bool = False
    #: Their dependence, if that is known already.
    measured: Dependence | None = None

    @cached_property
    def dependence(self) -> Dependence:
        return self.measured or measure(self.batch, self.influences)

    def with_persistence(self, persistence: Floats) -> "Scores":
        known = replace(self.dependence, persistence=persistence, reported=persistence)
        return replace(self, measured=known)

    @property
    def counts(self) -> Ints:
        """The number of observations, as a column."""
        return self.batch.counts[:, None]

    @cached_property
    def n_eff(self) -> Floats:
        r = self.dependence.reported
        return self.counts * (1 - r) / (1 + r)

    @property
    def count_events(self) -> Bools:
        """Whether the estimate is a share of events in each series, as a column."""
        return self.counts < 0 if self.events is None else self.events.where

    @property
    def has_heavy_tails(self) -> Bools:
        limit = _HEAVY_KURTOSIS + self.batch.lengths[:, None] / _ROWS_PER_KURTOSIS
        heavy = self.dependence.data_kurtosis > limit
        return heavy & ~self.count_events & (not self.robust)

    def error_series(self, cautious: bool = True) -> Floats:
        """By series, component and row: a series whose mean is the estimate's error.

        Unless `cautious`, it is without what overstates that error on purpose.
        """
        each = [
            contributions(self.batch, i) * (i.unit if cautious else i.unit / i.caution)
            for i in self.dependence.influences
        ]
        return np.stack(each, axis=1) * np.reshape(self.widening, (-1, 1, 1))

    def block_spread(self, sizes: Ints) -> Floats:
        """The standard error that blocks of these sizes show, as it stands."""
        deviation = partial(block_deviation, self.batch, sizes=sizes)
        influences = self.dependence.influences
        each = [deviation(i.series)[:, None] * i.unit for i in influences]
        return np.hstack(each) * self.widening / np.sqrt(self.counts)

    def block_roots(self, sizes: Ints) -> Roots:
        """The error of each block, scaled to stand in for that of the estimate."""
        if self.refits is not None:
            return self.refits.roots(sizes)
        blocks, series = Blocks(self.batch, sizes), self.error_series().swapaxes(0, 1)
        means = np.stack([blocks.mean(np.ascontiguousarray(u)) for u in series], axis=1)
        origin, scale = np.zeros(means.shape[:2]), np.sqrt(sizes[:, None] / self.counts)
        return Roots(means, origin, origin + scale, False)

    def seen_by_blocks(self, sizes: Ints, least: float = -1) -> Floats:
        """The share of each variance that blocks see, at a persistence >= `least`."""
        each, n = np.maximum(self.dependence.persistence, least).T, self.batch.lengths
        shares = [kernels.dependence.bias_factor(r, sizes, n) for r in each]
        return np.stack(shares, axis=1)


@dataclass(frozen=True, eq=False)
class Error:
    """Each estimate errs by `spread` times Student's t; by series and component."""

    spread: Floats
    degrees: Floats
    #: Past the two-sided 5% point, the tail has at most these degrees of freedom.
    far_degrees: Floats | float = np.inf
    #: The result fields that describe it, and the block size of each series.
    fields: Fields = field(default_factory=dict)
    sizes: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    #: Finds how the errors go together, which costs as much again.
    correlation: Callable[[], Correlation] | None = None

    def jointly(self) -> Correlation:
        assert self.correlation is not None
        return self.correlation()

    def law(
        self, batch: Batch, options: Options, estimate: Floats, link: Link | None = None
    ) -> StudentLaw:
        """The law of an `estimate` that has this error, on the scale of any `link`."""
        parts = self.spread, self.degrees, self.far_degrees, self.fields
        return StudentLaw(batch, options, link or Link(), estimate, *parts)
