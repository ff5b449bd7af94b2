"""Doubts about a result, noted where they arise and reported once a call."""

import math
from dataclasses import dataclass, field
from enum import Enum, IntFlag
from typing import Any

import numpy as np

from tsubsample._typing import Ints


class SubsampleWarning(UserWarning):
    """A result is missing, or may not have the confidence level asked for.

    A call gives at most one, which lists every doubt and what to do about it.
    """


class Flag(IntFlag):
    """The doubts about one series, as bits of the ``flags`` field of ``summary``.

    The warning of the same call says what to do about each.

    Examples
    --------
    >>> import tsubsample
    >>> tsubsample.Flag(12)
    <Flag.PERSISTENT|SEASONAL: 12>
    """

    #: Too few usable observations, or an undefined statistic; the result is NaN.
    NO_RESULT = 1
    #: The data do not vary, so they show no error.
    CONSTANT = 2
    #: The series or its volatility varies too slowly for its length.
    PERSISTENT = 4
    #: A cycle that was not declared, or that is unevenly observed.
    SEASONAL = 8
    #: The tails may be too heavy for the method.
    HEAVY_TAILS = 16
    #: The estimate rests on a few rows, or reaches beyond the data.
    FEW_POINTS = 32
    #: The statistic is not near normal here, as at a jump or a small denominator.
    IRREGULAR = 64
    #: The statistic or its scale failed on some subsamples.
    FAILED_SUBSAMPLES = 128
    #: The blocks are too long, too short or too few for the options.
    BLOCK_SIZE = 256
    #: The convergence rate fits poorly.
    RATE = 512
    #: The reference is too short, or unlike the data.
    REFERENCE = 1024
    #: A value looks like a marker for missing data.
    FILL_VALUE = 2048

    @property
    def ndim(self) -> int:
        """0, so that pandas takes a flag for a number in ``result["flags"] & flag``."""
        return 0

    @classmethod
    def _missing_(cls, value: Any) -> Any:
        # The result for one Series holds its flags as a float.
        return super()._missing_(int(value) if value % 1 == 0 else value)


class Problem(Enum):
    """Each value is the message; ``{where}`` names the series concerned."""

    TOO_SHORT = (
        "Too few observations{where}: these options need at least {detail:.0f}, so "
        "the result is NaN. Use more data or a smaller block_size."
    )
    EMPTY = (
        "No complete observations{where}: these options need at least {detail:.0f}, "
        "so the result is NaN."
    )
    NO_COMMON_TIMES = (
        "Only {detail:.0f} times are observed in all the series at once{where}, "
        "too few for these options, so the result is NaN. Leave out gappy series."
    )
    INFINITE = (
        "Infinite values{where}, so the result is NaN. Replace them with NaN to "
        "skip them."
    )
    UNDEFINED = (
        "The statistic is undefined{where}, so the result is NaN. Look for constant "
        "data, collinear regressors, or a callable that returns NaN."
    )
    CONSTANT = "The data are constant{where}, so they show no sampling error."
    DROPPED = (
        "The statistic was NaN on {detail:.0f} subsamples{where}, which were left "
        "out. A larger block_size may avoid that."
    )

    FIT_FAILS = (
        "The statistic was NaN on {detail:.0f} subsamples{where}, each of which lacks "
        "only a few rows. It then rests on those rows, and its error is understated. "
        "Use more data or a simpler fit."
    )
    IRREGULAR = (
        "The statistic changes with the length of the data, or rests on a few rows"
        "{where}, as a maximum or a drawdown does, so no interval from one record "
        "holds. Use a quantile or 'return_level' for extremes, "
        "region(across=..., norm='max') for the best of several columns, or a much "
        "longer record as reference=."
    )
    FEW_EFFECTIVE = (
        "Fewer than 10 effective observations (n_eff){where}, so the stated confidence "
        "may not hold. If the series is steady but varies slowly, as climate and river "
        "records do, use calibration='long-memory', or pass a longer record as "
        "reference=. If it is a random walk, or has a shift or trend that the "
        "statistic does not fit, difference it or model the change."
    )
    WANDERS = (
        "The series wanders too slowly{where} for any calibration: it may be a random "
        "walk, or have a shift or trend that the statistic does not fit. Difference "
        "it, or model the change."
    )

    VOLATILITY = (
        "Volatility comes in long spells{where}, and the record holds few of them. The "
        "result describes these spells, and may be far from the long-run value. Use a "
        "longer record, calibration='long-memory', or a longer record as reference=."
    )
    ONE_SPELL = (
        "Volatility comes in spells about as long as the record{where}, which no "
        "calibration can allow for. Use a longer record."
    )
    TIED_SLOPES = (
        "So many values are tied{where} that the median slope is 0 whatever the trend, "
        "as for counts of rare events. Use 'trend'."
    )
    OWN_LAG = (
        "A regressor{where} is close to a random walk and moves with the errors, as a "
        "series' own lag does. The slope is then biased, and the stated confidence "
        "does not hold. Use 'ar_root' for a series on its own lag, or regress changes "
        "on changes."
    )
    NO_EVENTS = (
        "The event happens never or always{where}, and this method then shows no "
        "error. Use ci() with default options."
    )
    LONG_BLOCKS = (
        "Blocks are over half the length{where}, so they hardly differ and the result "
        "means little. Use a block_size of {detail:.0f} or less."
    )
    REFERENCE_TOO_SHORT = (
        "The reference is no longer than the data{where}, so the bounds are NaN. Use "
        "one four times as long, or calibration='long-memory' instead."
    )
    SHORT_REFERENCE = (
        "The reference is short, only {detail:.1f} times as long as the data{where}, "
        "so the interval is wide and rough. Use one four times as long, or "
        "calibration='long-memory' instead."
    )
    UNLIKE_REFERENCE = (
        "The reference has another variance than the data{where}: its changes from row "
        "to row are {detail:.2g} times as large. Give both the same units and time "
        "step, or use calibration='long-memory' instead."
    )
    CYCLE = (
        "A strong cycle of about {detail:g} observations{where} distorts the result. "
        "Pass season_length={season}. To describe the anomalies instead, as a "
        "correlation or variance usually should, also pass detrend=True."
    )
    SHARED_CYCLE = (
        "The data and x share a seasonal cycle{where}, which accounts for {detail:.2f} "
        "of their correlation. To relate their anomalies, pass detrend=True."
    )
    SENTINEL = (
        "The value {detail:g} repeats far outside the rest{where}, and was taken as a "
        "number. If it marks missing data, mask it, as with x.where(x != {detail!r}) "
        "or na_values=."
    )
    FEW_ROWS = (
        "An estimate rests on about {detail:.0f} rows{where}, as that of an event "
        "dummy does. Its interval holds only if their errors are like the others'."
    )

    FEW_POINTS = (
        "A few extreme points carry the statistic{where}, so its error is likely "
        "understated. Use more data, a less extreme q, or quantiles to describe a tail."
    )
    FAR_BEYOND = (
        "The period is {detail:.0f} times the record{where}, so the level rests on the "
        "fitted law alone. Use more data, or a period of up to five times the record."
    )
    SMALL_DENOMINATOR = (
        "The denominator of the ratio is not clearly away from 0{where}, so no finite "
        "interval holds. Take a difference instead, or use more data."
    )
    LOW_POWER = (
        "The estimates are strongly correlated{where}, which can leave the Euclidean "
        "test no power. Use norm='mahalanobis'."
    )
    MANY_COMPONENTS = (
        "Too few observations{where} to learn how {detail:.0f} estimates vary "
        "together, so the ellipsoid is unreliable. Use norm='max', or fewer estimates."
    )
    UNBALANCED = (
        "Some phases of the season are observed more often than others{where}, which "
        "shifts the estimate by about {detail:.1f} standard errors. Trim the data to "
        "whole seasons, or subtract the seasonal cycle first."
    )
    TIES = (
        "The quantile lies at a jump between heavily tied values{where}, where this "
        "method is too confident. Use ci() with default options, or a mean."
    )
    ZERO_SCALE = (
        "The studentizing scale is 0 on {detail:.0f} subsamples{where}, whose roots "
        "are infinite. Use a larger block_size, or studentize=False."
    )
    LONG_WINDOWS = (
        "outer_size is over a third of the length{where}, so the result is likely too "
        "confident. Use a fifth or less."
    )
    HEAVY_TAILS = (
        "A few points carry most of the variance{where}, so the tails may be too "
        "heavy for this method. Use studentize=True for a mean, with no rate= or "
        "calibration=, or a robust statistic such as the median."
    )
    HEAVY_LOSSES = (
        "A few points carry most of the differences in loss{where}, so the set may be "
        "wrong. Use a loss that grows more slowly, such as the absolute error."
    )
    EXTREME_QUANTILE = (
        "The quantile is too extreme for the length of the data{where}: the true "
        "value may lie beyond every observation. Use more data or a q nearer 0.5."
    )
    SHORT_BLOCKS = (
        "Subsamples of under {detail:.0f} observations{where} seldom reach this "
        "quantile, so the result is likely too confident. Use ci() with default "
        "options, a larger block_size, or a q nearer 0.5."
    )
    MANY_AT_ONCE = (
        "Too few separate blocks{where} to judge {detail:.0f} estimates at once with "
        "this calibration, so the result is likely too confident. Use the default "
        "method and calibration."
    )
    UNRESOLVED = (
        "Too few distinct subsamples{where} to resolve this confidence level, so "
        "the widest interval is used. Lower confidence_level, or change block_size "
        "or n_resamples."
    )
    CEILING = (
        "Blocks this long cannot reach a confidence level above {detail:.3f}{where}, "
        "so the widest interval is used. Use a smaller block_size."
    )
    BAD_RATE = (
        "The rate, {detail:.2f}, is not positive or fits poorly{where}, so an interval "
        "from it means little. The statistic may not converge: look at "
        "subsample.plot.rate(), or pass a known rate."
    )
    RATE_FROM_VARIANCE = (
        "The tails are heavy{where}, and a variance then shows a rate of 0.5 whatever "
        "the truth. Use estimator='range'."
    )

    def chance(self, detail: float) -> float:
        """The share of many well-behaved series that may have it."""
        if self is Problem.FEW_EFFECTIVE:
            # How often an AR(1) of 0.3 looks that persistent in `detail` rows.
            excess = (detail - 10) / (detail + 10) - 0.3
            return 0.02 + min(math.erfc(excess * math.sqrt(detail / 2.4)) / 2, 0.6)
        return 0.03 if self in _BY_CHANCE else 0.0


_FLAGGED = {
    Flag.NO_RESULT: (
        Problem.TOO_SHORT,
        Problem.EMPTY,
        Problem.NO_COMMON_TIMES,
        Problem.INFINITE,
        Problem.UNDEFINED,
    ),
    Flag.CONSTANT: (Problem.CONSTANT, Problem.NO_EVENTS),
    Flag.PERSISTENT: (
        Problem.FEW_EFFECTIVE,
        Problem.WANDERS,
        Problem.VOLATILITY,
        Problem.ONE_SPELL,
        Problem.OWN_LAG,
    ),
    Flag.SEASONAL: (Problem.CYCLE, Problem.SHARED_CYCLE, Problem.UNBALANCED),
    Flag.HEAVY_TAILS: (Problem.HEAVY_TAILS, Problem.HEAVY_LOSSES),
    Flag.FEW_POINTS: (
        Problem.FEW_ROWS,
        Problem.FEW_POINTS,
        Problem.FAR_BEYOND,
        Problem.EXTREME_QUANTILE,
    ),
    Flag.IRREGULAR: (
        Problem.IRREGULAR,
        Problem.SMALL_DENOMINATOR,
        Problem.TIES,
        Problem.TIED_SLOPES,
        Problem.LOW_POWER,
    ),
    Flag.FAILED_SUBSAMPLES: (Problem.DROPPED, Problem.FIT_FAILS, Problem.ZERO_SCALE),
    Flag.BLOCK_SIZE: (
        Problem.LONG_BLOCKS,
        Problem.LONG_WINDOWS,
        Problem.SHORT_BLOCKS,
        Problem.MANY_AT_ONCE,
        Problem.MANY_COMPONENTS,
        Problem.UNRESOLVED,
        Problem.CEILING,
    ),
    Flag.RATE: (Problem.BAD_RATE, Problem.RATE_FROM_VARIANCE),
    Flag.REFERENCE: (
        Problem.REFERENCE_TOO_SHORT,
        Problem.SHORT_REFERENCE,
        Problem.UNLIKE_REFERENCE,
    ),
    Flag.FILL_VALUE: (Problem.SENTINEL,),
}
FLAG_OF = {problem: flag for flag, problems in _FLAGGED.items() for problem in problems}

_BY_CHANCE = {
    Problem.WANDERS,
    Problem.VOLATILITY,
    Problem.ONE_SPELL,
    Problem.HEAVY_TAILS,
    Problem.UNBALANCED,
    Problem.UNLIKE_REFERENCE,
    Problem.OWN_LAG,
    Problem.FEW_POINTS,
    Problem.IRREGULAR,
}


@dataclass
class Notes:
    """For each problem, the series that have it and a figure about the first."""

    found: dict[Problem, list[tuple[Ints, float]]] = field(default_factory=dict)

    def add(self, problem: Problem, series: Ints, detail: float) -> None:
        self.found.setdefault(problem, []).append((series, detail))

    def series(self, problem: Problem) -> Ints:
        """The series that have the problem."""
        parts = [series for series, _ in self.found.get(problem, [])]
        return np.unique(np.concatenate(parts)) if parts else np.empty(0, np.int64)

    def detail(self, problem: Problem) -> float:
        """The figure about the first series that has the problem."""
        return min(self.found[problem], key=lambda entry: entry[0][0])[1]

    def extend(self, other: "Notes", places: Ints | int = 0) -> None:
        """Take over the notes of some series, given their `places` or the first."""
        for problem, entries in other.found.items():
            for series, detail in entries:
                moved = series + places if isinstance(places, int) else places[series]
                self.add(problem, moved, detail)

    def flags(self, count: int) -> Ints:
        """The `Flag` bits of each of `count` series."""
        bits = np.zeros(count, np.int64)
        for problem in self.found:
            bits[self.series(problem)] |= int(FLAG_OF[problem])
        return bits
