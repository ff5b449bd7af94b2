"""One statistic on one batch of series: what every method starts from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from tsubsample import _checks
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.data.structure import restoring_factor
from tsubsample.data.subsamples import Blocks, Resamples, Subsamples, whole
from tsubsample.data.weights import effective_rows
from tsubsample.statistics.autoregression import Autoregression
from tsubsample.statistics.contrasts import Quotient
from tsubsample.statistics.links import Link, Wilson
from tsubsample.statistics.record import RATIO_SIZE, Statistic
from ..laws.roots import RootLaw, Roots, centering, studentized
from ..options import Options
from . import jackknife
from .dependence import Dependence, measure, measure_data
from .scores import Events, Refits, Scores

if TYPE_CHECKING:
    from ..calibrations.base import Law


@dataclass(frozen=True, eq=False)
class Study:
    """Arrays have a row per series and a column per component, unless noted."""

    batch: Batch
    statistic: Statistic
    options: Options
    estimate: Floats
    dependence: Dependence
    #: The exponent of the rate, or None if the rate is a function.
    exponent: Floats | None
    #: How much larger the error is for the means that `detrend` fitted, as a column.
    widening: Floats | float = 1.0
    #: The standard error of an estimated exponent, if that is to be allowed for.
    exponent_error: Floats | None = None
    #: The same statistic on a longer record, if the error is taken from that.
    reference: "Study | None" = None

    @classmethod
    def of(cls, batch: Batch, statistic: Statistic, options: Options) -> Self:
        batch = batch.about(statistic.name, statistic.components)
        estimate = statistic.estimate(batch)
        # A ratio with a denominator of 0 still has a lower bound.
        if not (isinstance(statistic.link, Quotient) and options.calibration.gives_t):
            estimate = np.where(np.isfinite(estimate), estimate, np.nan)
        # A quantile of residuals is steadier than its influence says, so it needs none.
        plain = statistic.quantile or batch.fitted is None
        widening = 1.0 if plain else restoring_factor(batch)
        if options.calibration.leaves_out(statistic, batch.sample.runs):
            batch, statistic = jackknife.pseudo_values(batch, statistic, estimate)
        exponent = batch.given("rate")
        if exponent is not None:
            batch.note(Problem.BAD_RATE, ~(exponent > 0), exponent)
            exponent = np.where(exponent > 0, exponent, np.nan)
        elif not callable(options.rate):
            known = options.rate if isinstance(options.rate, float) else statistic.rate
            exponent = np.full(len(batch), np.nan if known is None else known)
        if statistic.influence is None:
            dependence = measure_data(batch, statistic.width)
        else:
            dependence = measure(batch, statistic.influence(batch, estimate))
        column = None if exponent is None else exponent[:, None]
        return cls(batch, statistic, options, estimate, dependence, column, widening)

    def with_options(self, **options: Any) -> Self:
        return replace(self, options=replace(self.options, **options))

    def trial(self, **options: Any) -> Self:
        """A copy with other options, whose problems are not reported."""
        return replace(self.with_options(**options), batch=self.batch.silenced())

    def law(self, sizes: Ints) -> "Law":
        """The calibrated law of the error, at these block sizes."""
        return self.options.calibration.law(self, sizes)

    @property
    def counts(self) -> Ints:
        """The number of observations, as a column."""
        return self.batch.counts[:, None]

    @cached_property
    def scores(self) -> Scores:
        """All that a calibration needs to find the error."""
        batch, statistic = self.batch, self.statistic
        # A function of a table may fit a coefficient for each of its columns.
        others = len(batch.inputs.get("x", ()) + batch.inputs.get("table", ()))
        fitted = others + RATIO_SIZE if statistic.multivariate else 1
        fair = max(statistic.min_size, statistic.fair_size, fitted)
        # A copy, since a cycle of references would keep the data in memory.
        roots = partial(block_roots, replace(self))
        refits = Refits(roots, fair, statistic.block_factor, statistic.interpreted)
        if isinstance(statistic, Autoregression):
            refits = refits._replace(shortest=partial(statistic.shortest_block, batch))
        return Scores(
            batch,
            self.dependence.influences if statistic.influence else [],
            refits=refits,
            events=self._events(),
            widening=self.widening,
            min_size=statistic.min_size,
            robust=statistic.robust,
            measured=self.dependence,
        )

    def _events(self) -> Events | None:
        batch, of_events = self.batch, self.statistic.of_events
        if of_events is None or not (where := of_events(batch)[:, None]).any():
            return None
        n = effective_rows(batch)
        if self.statistic.paired:
            # Pairs that never differed may still do so in 3 of n: the rule of three.
            return Events(where, np.sqrt(2) / n, adds=True)
        # As in Korn and Graubard (1998), the effective size is at most the true one.
        return Events(where, Wilson.deviation(batch, self.estimate) / np.sqrt(n), False)

    @property
    def events(self) -> Bools:
        """Whether the statistic is the share of events in each series, as a column."""
        return self.scores.count_events

    @property
    def link(self) -> Link:
        """The statistic's scale; Wilson's for the series that count events."""
        shares = self.events.any() and not self.statistic.paired
        return Wilson(self.events) if shares else self.statistic.link

    @property
    def bounds(self) -> tuple[Floats | float, Floats | float]:
        low, high = self.statistic.bounds
        if not self.events.any():
            return low, high
        least = -1.0 if self.statistic.paired else 0.0
        return np.where(self.events, least, low), np.where(self.events, 1.0, high)

    @property
    def null(self) -> Floats:
        null = np.broadcast_to(self.options.null or 0.0, self.estimate.shape)
        given = self.batch.given("null")
        return null if given is None else null + given[:, None]

    def subsamples(self, sizes: Ints) -> Subsamples:
        if not self.options.is_random:
            return Blocks(self.batch, sizes)
        draws = self.options.method, self.options.n_resamples, self.options.seed
        return Resamples(self.batch, sizes, *draws)

    def tau(self, lengths: Ints) -> Floats:
        """The convergence rate at a length for each series."""
        if self.exponent is not None:
            return lengths[:, None] ** self.exponent
        distinct, inverse = np.unique(lengths, return_inverse=True)
        rate = self.options.rate
        rates = [_checks.between(f"rate({n})", rate(n), 0) for n in distinct.tolist()]
        return np.array(rates)[inverse, None]

    def tau_ratio(self, lengths: Ints, whole: Ints | None = None) -> Floats:
        """The rate at `lengths` over the rate at the `whole` length."""
        whole = self.batch.counts if whole is None else whole
        ratio = self.tau(lengths) / self.tau(whole)
        if self.exponent is None and (ratio[lengths < whole] >= 1).any():
            raise ValueError(
                "rate must be a function that increases with n, such as "
                "lambda n: n**0.5; this one does not."
            )
        return ratio

    def rate_widening(self, lengths: Ints) -> Floats | float:
        """How much an uncertain rate widens a 95% set, as Student's t widens z."""
        if self.exponent_error is None:
            return 1.0
        log_error = self.exponent_error * np.log(self.counts / lengths[:, None])
        return 1 + 2.4 * log_error**2  # To first order, that is (z**2 + 1) / 2.


#: One for each sample.
Studies = Sequence[Study]
Sizes = Sequence[Ints]


def block_roots(study: Study, sizes: Ints) -> Roots:
    """The data-centred roots of the subsamples of these sizes, not studentized."""
    batch, statistic, options = study.batch, study.statistic, study.options
    subsamples = study.subsamples(sizes)
    lengths, number = subsamples.lengths, subsamples.number[:, None]
    ratio, fraction = study.tau_ratio(lengths), sizes[:, None] / study.counts
    scale = options.calibration.root_scale(options, ratio, fraction)
    scale = scale * study.widening * study.rate_widening(lengths)
    scale = np.broadcast_to(scale, study.estimate.shape)
    roots = Roots(statistic.on(subsamples), study.estimate, scale, options.is_random)
    if statistic.quantile and not options.is_bootstrap:
        fair = statistic.fair_size
        batch.note(Problem.SHORT_BLOCKS, lengths < fair, fair)
    lost = number - roots.count
    # The odd block beside a long gap costs at most its share of the confidence.
    gappy = batch.span[:, None] > study.counts
    harmless = gappy * number * options.alpha / 2
    batch.note(Problem.DROPPED, (lost > harmless) & ~np.isnan(study.estimate), lost)
    return roots


def root_law(study: Study, sizes: Ints) -> RootLaw:
    """The law of the roots, centred and studentized as the options say."""
    options, roots = study.options, block_roots(study, sizes)
    gain = study.tau(study.batch.counts)
    if options.center != "data":
        center = centering(options, roots, study.null, roots.stderr)
        roots = Roots(roots.values, center, roots.scale, roots.random)
    if options.studentize:
        overall = options.studentize(whole(study.batch))
        scales = options.studentize(study.subsamples(sizes))
        roots = studentized(study.batch, roots, scales[:, None], overall)
        gain = gain / overall
    return RootLaw(study.batch, options, study.estimate, roots, gain)
