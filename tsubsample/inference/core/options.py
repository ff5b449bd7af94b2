"""The options of a call, each checked once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from tsubsample import _checks, _limits
from tsubsample.statistics.record import Statistic
from tsubsample.statistics.resamples import BOOTSTRAPS
from tsubsample.statistics.subsamples import Subsamples

METHODS = ("blocks", *BOOTSTRAPS, "iid", "m-out-of-n")
RULES = ("auto", "min-volatility", "bickel-sakov", "politis-white")
CALIBRATIONS = ("auto", "adaptive", "fixed-b", "double", "fpc", "rate-gap", "none")
#: Marks an option whose values travel with the series, in `Sample.given`.
GIVEN = "given"


@dataclass(frozen=True)
class Options:
    """Checked options. `combinations.settle` checks them against each other."""

    confidence_level: float = 0.95
    alternative: str = "two-sided"
    interval: str = "auto"
    method: str = "blocks"
    #: A rule, or `GIVEN`.
    block_size: str = "auto"
    candidates: tuple[int, ...] | None = None
    #: The second-stage sizes to choose from; empty to search the usual ones.
    outer_size: tuple[int, ...] | None = None
    calibration: str = "auto"
    #: None for the statistic's own, an exponent, a function, "estimate" or `GIVEN`.
    rate: Any = None
    #: The scale of each subsample, by series and subsample.
    studentize: Callable[[Subsamples], Any] | None = None
    center: str = "data"
    #: A value for each component, to which any value given for the series is added.
    null: tuple[float, ...] | None = None
    adjust: str | None = None
    #: Whether the confidence set is a joint, with a radius from the roots' norms.
    by_norm: bool = False
    norm: str = "euclidean"
    standardize: bool = True
    estimator: str = "variance"
    block_sizes: tuple[int, ...] | None = None
    probs: tuple[float, ...] | None = None
    season_length: int | None = None
    n_resamples: int = 9999
    seed: int = 0
    skipna: bool = True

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
    def is_bootstrap(self) -> bool:
        return self.method in BOOTSTRAPS

    @property
    def ignores_order(self) -> bool:
        return self.method in ("iid", "m-out-of-n")

    @property
    def estimates_rate(self) -> bool:
        return isinstance(self.rate, str) and self.rate == "estimate"

    def smallest_size(self, statistic: Statistic) -> int:
        """A bootstrap joins its blocks, so any size will do."""
        if self.is_bootstrap:
            return 1
        return max(statistic.min_size, 2 if self.studentize else 1)


def _confidence_level(name: str, value: Any) -> float:
    percent = _checks.is_number(value) and 50 <= value < 100
    hint = f"Did you mean {value / 100:g}?" if percent else ""
    return _checks.between(name, value, 0, 1, hint)


def _outer_size(name: str, value: Any) -> tuple[int, ...]:
    if isinstance(value, str):
        _checks.choice(name, value, ["auto"], ", an int or a list of ints")
        return ()
    sizes = _checks.wholes(name, value if _checks.is_list(value) else [value])
    _checks.whole(name, sizes[0], 3)
    return sizes


def _probs(name: str, value: Any) -> tuple[float, ...]:
    listed = list(value) if _checks.is_list(value) else [value]
    if not listed:
        raise ValueError(_checks.complaint(name, "one or more probabilities", value))
    return tuple(_checks.between(f"each of {name}", p, 0, 1) for p in listed)


def _rate(name: str, value: Any) -> Any:
    if isinstance(value, str):
        return _checks.choice(
            name, value, ["estimate"], ", an exponent or a function of n"
        )
    if callable(value):
        return value
    return _checks.between(name, value, 0, 10, "It is the exponent a in n**a.")


def _one_of(*choices: str) -> Callable[[str, Any], Any]:
    return partial(_checks.choice, choices=choices)


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "confidence_level": _confidence_level,
    "alternative": _one_of("two-sided", "less", "greater"),
    "interval": _one_of("auto", "symmetric", "equal-tailed"),
    "method": _one_of(*METHODS),
    "candidates": _checks.wholes,
    "outer_size": _outer_size,
    "calibration": _one_of(*CALIBRATIONS),
    "rate": _rate,
    "center": _one_of("data", "null", "hybrid"),
    "adjust": _one_of("fdr", "holm"),
    "norm": _one_of("euclidean", "max"),
    "standardize": _checks.flag,
    "estimator": _one_of("variance", "quantile", "range", "norm"),
    "block_sizes": _checks.wholes,
    "probs": _probs,
    "season_length": partial(_checks.whole, low=1, high=10**7),
    "n_resamples": partial(_checks.whole, low=2, high=_limits.MAX_RESAMPLES),
    "skipna": _checks.flag,
}


def parse(arguments: Mapping[str, Any], **ready: Any) -> Options:
    """Check the plain options among `arguments`; those in `ready` need no check."""
    checked = {
        name: check(name, arguments[name])
        for name, check in _CHECKS.items()
        if name in arguments
        and name not in ready
        and not (arguments[name] is None and getattr(Options, name) is None)
    }
    return Options(**checked, **ready)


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
