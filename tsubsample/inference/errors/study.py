"""One statistic on one batch of series: what every method starts from."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from tsubsample import _checks
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.data.resamples import Resamples
from tsubsample.data.structure import restoring_factor
from tsubsample.data.subsamples import Blocks, Subsamples
from tsubsample.inference.errors import jackknife
from tsubsample.inference.errors.dependence import Dependence, measure
from tsubsample.inference.options import Options
from tsubsample.statistics.contrasts import Quotient
from tsubsample.statistics.record import RATIO_SIZE, Statistic

if TYPE_CHECKING:
    from tsubsample.inference.calibrations.base import Law

#: Tails are heavy past this kurtosis, plus one for so many rows. The length over the
#: kurtosis is about how many points carry the variance.
_HEAVY_KURTOSIS, _ROWS_PER_KURTOSIS = 20, 25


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
        return cls(
            batch,
            statistic,
            options,
            estimate,
            measure(batch, statistic, estimate),
            None if exponent is None else exponent[:, None],
            widening,
        )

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

    @property
    def fair_size(self) -> int:
        """The shortest subsample worth choosing, if the statistic is computed on it."""
        statistic, inputs = self.statistic, self.batch.inputs
        # A function of a table may fit a coefficient for each of its columns.
        others = len(inputs.get("x", ()) + inputs.get("table", ()))
        fitted = others + RATIO_SIZE if statistic.multivariate else 1
        return max(statistic.min_size, statistic.fair_size, fitted)

    @cached_property
    def n_eff(self) -> Floats:
        r = self.dependence.persistence
        return self.counts * (1 - r) / (1 + r)

    @cached_property
    def events(self) -> Bools:
        """Whether the statistic is the share of events in each series, as a column."""
        of_events = self.statistic.of_events
        return (
            np.zeros((len(self.batch), 1), bool)
            if of_events is None
            else of_events(self.batch)[:, None]
        )

    @property
    def bounds(self) -> tuple[Floats | float, Floats | float]:
        """The range of the statistic."""
        low, high = self.statistic.bounds
        if not self.events.any():
            return low, high
        least = -1.0 if self.statistic.paired else 0.0
        return np.where(self.events, least, low), np.where(self.events, 1.0, high)

    @property
    def has_heavy_tails(self) -> Bools:
        limit = _HEAVY_KURTOSIS + self.batch.lengths[:, None] / _ROWS_PER_KURTOSIS
        heavy = self.dependence.data_kurtosis > limit
        return heavy & ~self.events & (not self.statistic.robust)

    @property
    def null(self) -> Floats:
        null = np.broadcast_to(self.options.null or 0.0, self.estimate.shape)
        given = self.batch.given("null")
        return null if given is None else null + given[:, None]

    def subsamples(self, sizes: Ints) -> Subsamples:
        options = self.options
        if not options.is_random:
            return Blocks(self.batch, sizes)
        return Resamples(
            self.batch, sizes, options.method, options.n_resamples, options.seed
        )

    def tau(self, lengths: Ints) -> Floats:
        """The convergence rate at a length for each series."""
        if self.exponent is not None:
            return lengths[:, None] ** self.exponent
        distinct, inverse = np.unique(lengths, return_inverse=True)
        rates = [
            _checks.between(f"rate({length})", self.options.rate(length), 0)
            for length in distinct.tolist()
        ]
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
