"""The checked options of a call."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Final, Literal, get_args

import numpy as np

from tsubsample import _checks
from tsubsample.data.subsamples import BOOTSTRAPS, Subsamples
from tsubsample.statistics.contrasts import Contrast

if TYPE_CHECKING:
    from .calibrations.base import Calibration

Method = Literal["blocks", "mbb", "circular", "stationary", "iid", "m-out-of-n"]
Rule = Literal["auto", "min-volatility", "bickel-sakov", "politis-white"]
Alternative = Literal["two-sided", "less", "greater"]
Interval = Literal["auto", "symmetric", "equal-tailed"]
CenterName = Literal["data", "null", "hybrid", "mean"]
#: Also the weight of the null, or a function from the t ratio to that weight.
Centering = CenterName | float | Callable[[Any], Any]
Adjustment = Literal["fdr", "holm", "stepdown"]
Norm = Literal["euclidean", "max", "mahalanobis"]

RULES = get_args(Rule)
#: Marks an option whose values travel with the series, in `Sample.given`.
GIVEN: Final = "given"


@dataclass(frozen=True, kw_only=True)
class Question:
    """The confidence set or the test that is wanted."""

    confidence_level: float = 0.95
    alternative: Alternative = "two-sided"
    interval: Interval = "auto"
    #: A value for each component, to which any value given for the series is added.
    null: tuple[float, ...] | None = None
    adjust: Adjustment | None = None
    contrast: Contrast = "difference"
    #: How a region or band measures distance; None for one interval at a time.
    norm: Norm | None = None
    standardize: bool = True

    def __post_init__(self) -> None:
        if self.interval == "symmetric" and self.alternative != "two-sided":
            raise ValueError(
                f"interval='symmetric' has two sides, but alternative="
                f"{self.alternative!r} has one. Use interval='auto'."
            )
        if self.norm == "mahalanobis" and not self.standardize:
            raise ValueError(
                "norm='mahalanobis' scales the components itself. Use standardize=True."
            )

    @property
    def alpha(self) -> float:
        return 1 - self.confidence_level

    @property
    def side(self) -> str:
        """Which errors count: "symmetric", "equal-tailed", "less" or "greater"."""
        if self.norm:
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


@dataclass(frozen=True, kw_only=True)
class Sampling:
    """Which subsamples are taken, and how their values become roots."""

    method: Method = "blocks"
    n_resamples: int = 9999
    seed: int = 0
    #: A rule, or `GIVEN`.
    block_size: Rule | Literal["given"] = "auto"
    candidates: tuple[int, ...] | None = None
    #: The sizes that are all used, to fit a rate or to show their effect.
    block_sizes: tuple[int, ...] | None = None
    #: The second-stage sizes to choose from; empty to search the usual ones.
    outer_size: tuple[int, ...] | None = None
    #: None for the statistic's own, an exponent, a function, "estimate" or `GIVEN`.
    rate: Any = None
    #: The scale of each subsample, by series and subsample.
    studentize: Callable[[Subsamples], Any] | None = None
    center: Centering = "data"

    @property
    def is_random(self) -> bool:
        return self.method != "blocks"

    @property
    def is_bootstrap(self) -> bool:
        return self.method in BOOTSTRAPS

    @property
    def ignores_order(self) -> bool:
        return self.method in ("iid", "m-out-of-n")

    @property
    def estimates_rate(self) -> bool:
        return isinstance(self.rate, str) and self.rate == "estimate"

    def smallest_size(self, *needed: int) -> int:
        """That of a subsample. A bootstrap joins its blocks, so any size will do."""
        if self.is_bootstrap:
            return 1
        return max(2 if self.studentize else 1, *needed)


@dataclass(frozen=True, kw_only=True)
class Asked(Question, Sampling):
    """The options of a call, before a calibration is chosen for them."""

    #: The rows in the longest cycle.
    season_length: int | None = None
    detrend: bool = False
    skipna: bool = True


@dataclass(frozen=True, kw_only=True)
class Options(Asked):
    """Options that their calibration supports."""

    calibration: "Calibration"
    #: Whether the calibration was left to "auto", which promises no fixed numbers.
    automatic: bool = False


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
