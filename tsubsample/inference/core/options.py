"""The checked options of a call."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Final, Literal, Self, get_args

import numpy as np

from tsubsample import _checks
from tsubsample.statistics.contrasts import Contrast
from tsubsample.statistics.record import Statistic
from tsubsample.statistics.resamples import BOOTSTRAPS
from tsubsample.statistics.subsamples import Subsamples

Method = Literal["blocks", "mbb", "circular", "stationary", "iid", "m-out-of-n"]
Rule = Literal["auto", "min-volatility", "bickel-sakov", "politis-white"]
Calibration = Literal[
    "auto",
    "adaptive",
    "long-memory",
    "jackknife",
    "fixed-b",
    "double",
    "fpc",
    "rate-gap",
    "none",
]
Alternative = Literal["two-sided", "less", "greater"]
Interval = Literal["auto", "symmetric", "equal-tailed"]
CenterName = Literal["data", "null", "hybrid", "mean"]
#: Also the weight of the null, or a function from the t ratio to that weight.
Centering = CenterName | float | Callable[[Any], Any]
Adjustment = Literal["fdr", "holm", "stepdown"]
Norm = Literal["euclidean", "max", "mahalanobis"]
RateEstimator = Literal["variance", "quantile", "range", "norm"]

RULES = get_args(Rule)
#: Marks an option whose values travel with the series, in `Sample.given`.
GIVEN: Final = "given"


@dataclass(frozen=True)
class Options:
    """Checked options. `combinations.settle` checks them against each other."""

    confidence_level: float = 0.95
    alternative: Alternative = "two-sided"
    interval: Interval = "auto"
    method: Method = "blocks"
    #: A rule, or `GIVEN`.
    block_size: Rule | Literal["given"] = "auto"
    candidates: tuple[int, ...] | None = None
    #: The second-stage sizes to choose from; empty to search the usual ones.
    outer_size: tuple[int, ...] | None = None
    calibration: Calibration = "auto"
    #: None for the statistic's own, an exponent, a function, "estimate" or `GIVEN`.
    rate: Any = None
    #: The scale of each subsample, by series and subsample.
    studentize: Callable[[Subsamples], Any] | None = None
    center: Centering = "data"
    #: A value for each component, to which any value given for the series is added.
    null: tuple[float, ...] | None = None
    adjust: Adjustment | None = None
    contrast: Contrast = "difference"
    #: Whether the confidence set is a joint one, with a radius from the roots' norms.
    by_norm: bool = False
    norm: Norm = "euclidean"
    standardize: bool = True
    estimator: RateEstimator = "variance"
    block_sizes: tuple[int, ...] | None = None
    probs: tuple[float, ...] | None = None
    #: The rows in the longest cycle.
    season_length: int | None = None
    detrend: bool = False
    n_resamples: int = 9999
    seed: int = 0
    skipna: bool = True
    #: Whether the calibration was left to "auto", which promises no fixed numbers.
    automatic: bool = False
    #: Whether the error comes from a reference record, which is the last sample.
    has_reference: bool = False
    #: Whether each series gets its own flags, so that none may be passed over.
    flags: bool = False

    @property
    def alpha(self) -> float:
        return 1 - self.confidence_level

    @property
    def side(self) -> str:
        """Which errors count: "symmetric", "equal-tailed", "less" or "greater"."""
        if self.by_norm:
            return "greater"
        if self.alternative != "two-sided":
            return self.alternative
        return "equal-tailed" if self.interval == "equal-tailed" else "symmetric"

    @property
    def shares(self) -> int:
        """How many bounds split alpha between them, each from roots of its own."""
        return 2 if self.side == "equal-tailed" else 1

    @property
    def tail(self) -> float:
        """The probability that a two-sided or one-sided bound may miss."""
        return self.alpha / 2 if self.alternative == "two-sided" else self.alpha

    @property
    def is_random(self) -> bool:
        return self.method != "blocks"

    @property
    def uses_t(self) -> bool:
        """Whether the calibration gives a standard error and Student's t."""
        of_t = self.calibration in ("adaptive", "long-memory", "jackknife")
        return of_t and not self.is_random

    @property
    def is_bootstrap(self) -> bool:
        return self.method in BOOTSTRAPS

    @property
    def ignores_order(self) -> bool:
        return self.method in ("iid", "m-out-of-n")

    @property
    def estimates_rate(self) -> bool:
        return isinstance(self.rate, str) and self.rate == "estimate"

    def on_blocks(self) -> Self:
        """These options, for work on the blocks even of a user's function."""
        return (
            replace(self, calibration="adaptive")
            if self.calibration == "jackknife"
            else self
        )

    def leaves_out(self, statistic: Statistic) -> bool:
        """Whether the statistic's influence is found by leaving out groups of rows."""
        needs_influence = (
            self.calibration == "long-memory" and statistic.influence is None
        )
        return self.calibration == "jackknife" or needs_influence

    def smallest_size(self, statistic: Statistic) -> int:
        """A bootstrap joins its blocks, so any size will do."""
        if self.is_bootstrap:
            return 1
        return max(statistic.min_size, 2 if self.studentize else 1)


def seed_from(rng: Any, draws: bool) -> int:
    """One integer from which every draw follows, so that lazy results repeat."""
    if rng is None and not draws:
        return 0
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        rule = "None, a non-negative int or a numpy Generator"
        raise type(error)(_checks.complaint("rng", rule, rng)) from None
    return int(generator.integers(2**63)) if draws else 0
