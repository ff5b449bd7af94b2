"""Doubts about a result, noted where they arise and reported once a call."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, IntFlag
from functools import partial
from typing import Any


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
    #: Replicates are copies of each other, or one is stuck.
    REPLICATES = 4096

    @property
    def ndim(self) -> int:
        """0, so that pandas takes a flag for a number in ``result["flags"] & flag``."""
        return 0

    @classmethod
    def _missing_(cls, value: Any) -> Any:
        # The result for one Series holds its flags as a float.
        return super()._missing_(int(value) if value % 1 == 0 else value)


@dataclass(frozen=True)
class Remedy:
    """Advice that is given only if the call can follow it."""

    text: str
    #: The arguments to pass, which the method must support beside the others.
    change: tuple[tuple[str, Any], ...] = ()
    #: A parameter that the method must have, and whether the call must have set it.
    parameter: str | None = None
    was_set: bool = False
    #: The only statistic that it helps, if it does not help all.
    statistic: str | None = None


def _passing(text: str, **change: Any) -> Remedy:
    return Remedy(text, tuple(change.items()))


def _if_set(parameter: str, text: str) -> Remedy:
    return Remedy(text, parameter=parameter, was_set=True)


def _sets(flag: Flag, by_chance: bool = False) -> Callable[..., tuple[Any, ...]]:
    """Well-behaved series too may have a problem `by_chance`."""
    return lambda *sentences: (flag, by_chance, sentences)


Sentences = tuple[str | Remedy, ...]
#: Stands for a value that only the user can give.
YOURS = object()
_slow = partial(_passing, calibration="long-memory")
_LONG_MEMORY = _slow("If it is steady but slow, use calibration='long-memory'.")
_REFERENCE = _passing("A longer record as reference= shows it.", reference=YOURS)
_ANOMALIES = _passing("To describe the anomalies, pass detrend=True.", detrend=True)
_INSTEAD = _slow("Or use calibration='long-memory' instead.", reference=None)


class Problem(Enum):
    """A doubt, with its flag and its sentences; ``{where}`` names the series."""

    TOO_SHORT = _sets(Flag.NO_RESULT)(
        "Too few observations{where}: these options need at least {detail:.0f}, so "
        "the result is NaN. Use more data.",
        _if_set("block_size", "Or use a smaller block_size."),
    )
    EMPTY = _sets(Flag.NO_RESULT)(
        "No complete observations{where}: these options need at least {detail:.0f}, "
        "so the result is NaN."
    )
    NO_COMMON_TIMES = _sets(Flag.NO_RESULT)(
        "Only {detail:.0f} times are observed in all the series at once{where}, "
        "too few for these options, so the result is NaN. Leave out gappy series."
    )
    INFINITE = _sets(Flag.NO_RESULT)(
        "Infinite values{where}, so the result is NaN. Replace them with NaN to "
        "skip them."
    )
    UNDEFINED = _sets(Flag.NO_RESULT)(
        "The statistic is undefined{where}, so the result is NaN. Look for constant "
        "data, collinear regressors, or a callable that returns NaN."
    )

    CONSTANT = _sets(Flag.CONSTANT)(
        "The data are constant{where}, so they show no sampling error."
    )
    NO_WIDTH = _sets(Flag.CONSTANT)(
        "The interval has no width{where}, because the estimate lies deep within tied "
        "values. It holds for the values as recorded, not for what was rounded. A mean "
        "can show smaller differences."
    )
    NO_EVENTS = _sets(Flag.CONSTANT)(
        "The event happens never or always{where}, and this method then shows no "
        "error. Use ci() with default options."
    )

    FEW_EFFECTIVE = _sets(Flag.PERSISTENT)(
        "Fewer than 10 effective observations (n_eff){where}, so the stated "
        "confidence may not hold.",
        _LONG_MEMORY,
        _REFERENCE,
        "If it is a random walk, or has a shift or trend that is not fitted, "
        "difference it or model the change.",
        Remedy("trend_band() describes a smooth change.", parameter="window"),
    )
    SLOW_PART = _sets(Flag.PERSISTENT)(
        "A regressor or the noise has fewer than 10 effective observations{where}, and "
        "slopes on such real records miss more often than stated.",
        _LONG_MEMORY,
        "If it wanders, regress changes instead.",
    )
    WANDERS = _sets(Flag.PERSISTENT)(
        "The series wanders too slowly for any calibration{where}: it may be a random "
        "walk, or have a shift or trend that the statistic does not fit. Difference "
        "it, or model the change."
    )
    STEADY_TREND = _sets(Flag.PERSISTENT, by_chance=True)(
        "A steady trend fits about as well as a sudden change{where}, so the onset may "
        "mean nothing. Use trend_band() to describe it, or change_point('trend') to "
        "ask whether its slope changed."
    )
    OTHER_CHANGES = _sets(Flag.PERSISTENT, by_chance=True)(
        "One change does not describe the series{where}: it has several, or one that "
        "this test misses, as in a trimmed end. Use change_points(); for a spread, on "
        "the absolute deviations.",
        _if_set("x", "For a regression, rolling('ols') shows them."),
    )
    MORE_CHANGES = _sets(Flag.PERSISTENT)(
        "More changes remain{where}, and distort those shown. Raise max_changes."
    )
    BEND_IN_GAP = _sets(Flag.IRREGULAR)(
        "A bend may lie in a long gap{where}, which distorts its time and size. Use "
        "compare() on the trends before and after the gap."
    )
    LIKE_THE_CURVE = _sets(Flag.PERSISTENT)(
        "The noise varies almost as slowly as the curve{where}, so the band may be too "
        "narrow. Use a longer smooth."
    )
    VOLATILITY = _sets(Flag.PERSISTENT, by_chance=True)(
        "Volatility comes in long spells{where}, and the record holds few of them, so "
        "the result may be far from the long-run value. Use a longer record.",
        _slow("Or use calibration='long-memory'."),
        _REFERENCE,
    )
    ONE_SPELL = _sets(Flag.PERSISTENT, by_chance=True)(
        "Volatility comes in spells about as long as the record{where}, which no "
        "calibration can allow for. Use a longer record."
    )
    OWN_LAG = _sets(Flag.PERSISTENT, by_chance=True)(
        "A persistent regressor moves with the errors{where}, as a series' own lag "
        "does, which biases the slope. For an own lag, use 'ar_root'. To ask whether "
        "x predicts the next y, use regress('y ~ x + lag(x)', hypotheses='x = 0'). "
        "For long sums of later values there is no cure: test the next value instead."
    )
    PANEL_FEEDBACK = _sets(Flag.PERSISTENT, by_chance=True)(
        "A regressor{where} follows earlier errors, as a lagged response does. Under "
        "fixed effects, that biases an estimate by about {detail:.1f} standard errors. "
        "Use more periods for each effect, or take changes instead and instrument them "
        "with an earlier level: 'dy ~ [lag(dy) ~ lag(y, 2)]'."
    )

    CYCLE = _sets(Flag.SEASONAL)(
        "A strong cycle of about {detail:g} observations{where} distorts the result.",
        _passing("Pass season_length={season}.", season_length=YOURS),
        _passing(
            "To describe the anomalies, as a correlation or variance usually should, "
            "also pass detrend=True.",
            season_length=YOURS,
            detrend=True,
        ),
        Remedy("Its phase can be an effect, as in 'y ~ x | month'.", (), "formula"),
    )
    SHARED_CYCLE = _sets(Flag.SEASONAL)(
        "The data and x share a seasonal cycle{where}, which accounts for "
        "{detail:.2f} of their correlation.",
        _ANOMALIES,
    )
    SPECTRAL_JUMP = _sets(Flag.SEASONAL)(
        "The cycle makes the spectral distribution jump{where}, and gaps or a partial "
        "season blur the jump, so the band does not hold beside it.",
        _ANOMALIES,
    )
    UNBALANCED = _sets(Flag.SEASONAL, by_chance=True)(
        "Some phases of the season are observed more often than others{where}, which "
        "shifts the estimate by about {detail:.1f} standard errors. Trim the data to "
        "whole seasons, or subtract the seasonal cycle first."
    )

    HEAVY_TAILS = _sets(Flag.HEAVY_TAILS, by_chance=True)(
        "A few points carry most of the variance{where}, so the tails may be too "
        "heavy for this method. Look for mistakes in the data, or transform them, as "
        "with np.log or np.arcsinh.",
        Remedy("Or use studentize=True.", (("studentize", True),), statistic="mean"),
        # The methods that have q take any named statistic.
        Remedy("The median is robust to them.", parameter="q", statistic="mean"),
    )

    FEW_ROWS = _sets(Flag.FEW_POINTS)(
        "An estimate rests on about {detail:.0f} rows{where}, as that of an event "
        "dummy does. Its interval holds only if their errors are like the others'."
    )
    FEW_ENTITIES = _sets(Flag.FEW_POINTS)(
        "An estimate rests on about {detail:.0f} entities{where}, too few to show how "
        "they differ, so its error may be understated. Use more entities, or regress "
        "each on its own."
    )
    FEW_PERIODS = _sets(Flag.FEW_POINTS)(
        "An estimate rests on about {detail:.0f} periods{where}, too few to measure "
        "any shocks that entities share. Absorb those with time effects, as in 'y ~ x "
        "| year', or use more periods."
    )
    UNEVEN_SHOCKS = _sets(Flag.FEW_POINTS)(
        "An estimate rests on about {detail:.0f} periods{where}, too few to measure "
        "shocks that strike entities unequally, which time effects leave. Use more."
    )
    SHORTENS_OTHERS = _sets(Flag.FEW_POINTS)(
        "Missing values{where} leave only {detail:.0f} times at which all the series "
        "are observed, and the others' rows were dropped. Leave out the gappy series, "
        "or select the common period with dropna()."
    )
    FEW_POINTS = _sets(Flag.FEW_POINTS, by_chance=True)(
        "A few extreme points carry the statistic{where}, so its error is likely "
        "understated. Use more data, a less extreme q, or quantiles to describe a tail."
    )
    FAR_BEYOND = _sets(Flag.FEW_POINTS)(
        "The period is {detail:.0f} times the record{where}, so the level rests on the "
        "fitted law alone. Use more data, or a period of up to five times the record."
    )
    EXTREME_QUANTILE = _sets(Flag.FEW_POINTS)(
        "The quantile is too extreme for the length of the data{where}: the true "
        "value may lie beyond every observation. Use more data or a q nearer 0.5."
    )

    IRREGULAR = _sets(Flag.IRREGULAR, by_chance=True)(
        "The statistic changes with the length of the data, or rests on a few "
        "rows{where}, as a maximum or a drawdown does, so no interval from one record "
        "holds. Use a quantile or 'return_level' for extremes, region(across=..., "
        "norm='max') for the best of several columns, or change_point() for a break.",
        _REFERENCE,
    )
    NOISY_FIELD = _sets(Flag.IRREGULAR)(
        "The statistic is far from its value on half the times{where}, so noise in the "
        "cells may bias it by more than the interval allows for. Average neighbouring "
        "cells first, or use a longer record."
    )
    AT_AN_END = _sets(Flag.IRREGULAR)(
        "The estimate is at an end of its range{where}, where subsamples cannot show "
        "its error. For a share of events, use 'proportion'."
    )
    JOINED_ROWS = _sets(Flag.IRREGULAR)(
        "The function depends on the order of the rows, but cannot be handed the "
        "missing values{where}, so rows that were apart became neighbours. Make it "
        "take the rows as they come and skip NaN, as pandas' shift(), diff() and "
        "mean() do. If the rows may count as consecutive, call dropna() first."
    )
    TIED_MAXIMA = _sets(Flag.IRREGULAR)(
        "{detail:.0%} of the maxima are at their least value{where}, as in winters "
        "without snow, so no extreme value law fits. Use 'quantile' with "
        "q = 1 - 1 / period, or fit only the others with a period shortened to match."
    )
    ROUGH_FIT = _sets(Flag.IRREGULAR)(
        "Some values crowd so closely{where}, as dry days do at 0, that the error of "
        "the fitted line outweighs their own. Use a quantile among values that vary "
        "more.",
        _if_set("detrend", "Or leave out detrend=True."),
    )
    TIED_SLOPES = _sets(Flag.IRREGULAR)(
        "So many values are tied{where} that the median slope is 0 whatever the trend, "
        "as for counts of rare events. Use 'trend'."
    )
    SMALL_DENOMINATOR = _sets(Flag.IRREGULAR)(
        "The denominator of the ratio is not clearly away from 0{where}, so no finite "
        "interval holds. Take a difference instead, or use more data."
    )
    ZERO_MEAN = _sets(Flag.IRREGULAR)(
        "The mean of the observations is not clearly away from 0{where}, and 'kge' "
        "divides by it. Use 'nse', or values with a true zero instead of anomalies."
    )
    WEAK_INSTRUMENTS = _sets(Flag.IRREGULAR)(
        "The instruments are weak{where}: the first stage's F is {detail:.1f}, so the "
        "estimate is biased and its interval may not hold. Use fewer and stronger "
        "ones, or test for an effect by regressing the response on them."
    )
    NOT_AT_OPTIMUM = _sets(Flag.IRREGULAR)(
        "The model's fit is not at a smooth optimum{where}: it did not converge, lies "
        "near a boundary, is penalised, or separates the outcomes. No interval holds "
        "there. Fit it with more iterations or rows, or without the term."
    )
    CURVED = _sets(Flag.IRREGULAR)(
        "The hypothesis bends within the estimates' errors{where}, so the delta method "
        "may not hold. Test a linear form or a ratio, and transform its bounds."
    )
    LOW_POWER = _sets(Flag.IRREGULAR)(
        "The estimates are strongly correlated{where}, which can leave the Euclidean "
        "test no power.",
        _passing("Use norm='mahalanobis'.", norm="mahalanobis"),
    )
    TIES = _sets(Flag.IRREGULAR)(
        "The quantile lies at a jump between heavily tied values{where}, where this "
        "method is too confident. Use ci() with default options, or a mean."
    )

    DROPPED = _sets(Flag.FAILED_SUBSAMPLES)(
        "The statistic was NaN on {detail:.0f} subsamples{where}, which were left out.",
        _passing("A larger block_size may avoid that.", block_size=YOURS),
    )
    FIT_FAILS = _sets(Flag.FAILED_SUBSAMPLES)(
        "The statistic was NaN or far astray on {detail:.0f} subsamples{where}, each "
        "of which holds half of the rows or more. Its error is then understated. Use "
        "more data or a simpler fit."
    )
    ZERO_SCALE = _sets(Flag.FAILED_SUBSAMPLES)(
        "The studentizing scale is 0 on {detail:.0f} subsamples{where}, whose roots "
        "are infinite. Use a larger block_size, or studentize=False for any "
        "statistic but 'ar_root'."
    )

    LONG_BLOCKS = _sets(Flag.BLOCK_SIZE)(
        "Blocks are over half the length{where}, so they hardly differ and the result "
        "means little. Use a block_size of {detail:.0f} or less."
    )
    MANY_COMPONENTS = _sets(Flag.BLOCK_SIZE)(
        "Too few observations{where} to learn how {detail:.0f} estimates vary "
        "together, so the joint result is unreliable. Take fewer at a time.",
        _passing("Or use norm='max'.", norm="max"),
    )
    LONG_WINDOWS = _sets(Flag.BLOCK_SIZE)(
        "outer_size is over a third of the length{where}, so the result is likely too "
        "confident. Use a fifth or less."
    )
    SHORT_BLOCKS = _sets(Flag.BLOCK_SIZE)(
        "Subsamples of under {detail:.0f} observations{where} seldom reach this "
        "quantile, so the result is likely too confident. Use ci() with default "
        "options, or a q nearer 0.5.",
        _passing("Or use a larger block_size.", block_size=YOURS),
    )
    MANY_AT_ONCE = _sets(Flag.BLOCK_SIZE)(
        "Too few separate blocks{where} to judge {detail:.0f} estimates at once with "
        "this calibration, so the result is likely too confident. Use the default "
        "method and calibration."
    )
    NARROWER = _sets(Flag.BLOCK_SIZE, by_chance=True)(
        "With these options a bound lies only {detail:.0%} as far out as the default's"
        "{where}, so the result is likely too confident. Use the default method and "
        "calibration."
    )
    WIDER = _sets(Flag.BLOCK_SIZE, by_chance=True)(
        "With these options the set is {detail:.1f} times as wide as the default's"
        "{where}, likely because a few subsamples went astray. Use the default method "
        "and calibration."
    )
    UNRESOLVED = _sets(Flag.BLOCK_SIZE)(
        "Too few distinct subsamples{where} to resolve this confidence level, so the "
        "widest interval is used. Lower confidence_level.",
        _if_set("block_size", "Or use a smaller block_size."),
        _if_set("n_resamples", "Or use more n_resamples."),
    )
    CEILING = _sets(Flag.BLOCK_SIZE)(
        "Blocks this long cannot reach a confidence level above {detail:.3f}{where}, "
        "so the widest interval is used. Use a smaller block_size."
    )

    BAD_RATE = _sets(Flag.RATE)(
        "The rate, {detail:.2f}, is not positive or fits poorly{where}, so an interval "
        "from it means little. The statistic may not converge: look at "
        "subsample.plot.rate(), or pass a known rate."
    )
    RATE_FROM_VARIANCE = _sets(Flag.RATE)(
        "The tails are heavy{where}, and a variance then shows a rate of 0.5 whatever "
        "the truth.",
        _passing("Use estimator='range'.", estimator="range"),
    )

    REFERENCE_TOO_SHORT = _sets(Flag.REFERENCE)(
        "The reference is no longer than the data{where}, so the bounds are NaN. Use "
        "one four times as long.",
        _INSTEAD,
    )
    SHORT_REFERENCE = _sets(Flag.REFERENCE)(
        "The reference is short, only {detail:.1f} times as long as the data{where}, "
        "so the interval is wide and rough. Use one four times as long.",
        _INSTEAD,
    )
    GAPPY_REFERENCE = _sets(Flag.REFERENCE)(
        "Only {detail:.0%} of the reference is observed{where}, so its windows "
        "overstate the error. Use a fuller one.",
        _INSTEAD,
    )
    DRIFTING_REFERENCE = _sets(Flag.REFERENCE, by_chance=True)(
        "The reference drifts{where}, which is taken for noise and widens the "
        "interval. If it is a model's drift, subtract a fitted line from it first."
    )
    UNLIKE_REFERENCE = _sets(Flag.REFERENCE, by_chance=True)(
        "The reference has another variance than the data{where}: its changes from "
        "row to row are {detail:.2g} times as large. Give both the same units and "
        "time step.",
        _INSTEAD,
    )

    SENTINEL = _sets(Flag.FILL_VALUE)(
        "The value {detail:g} repeats far outside the rest{where}, and was taken as a "
        "number. If it marks missing data, mask it, as with x.where(x != {detail!r}) "
        "or na_values=."
    )

    COPIED_RUNS = _sets(Flag.REPLICATES)(
        "Some runs are copies of each other{where}, so the interval is too narrow. "
        "Drop the copies, and give each run its own seed."
    )
    STUCK_RUN = _sets(Flag.REPLICATES, by_chance=True)(
        "A run moves far less often than the others{where}, as a stuck chain does. "
        "Run it again, or leave it out."
    )

    def __init__(self, flag: Flag, by_chance: bool, sentences: Sentences) -> None:
        self.flag, self.by_chance, self.sentences = flag, by_chance, sentences

    def chance(self, detail: float) -> float:
        """The share of many well-behaved series that may have it."""
        if self in (Problem.FEW_EFFECTIVE, Problem.SLOW_PART, Problem.WANDERS):
            # How often a mild AR(1) looks that persistent in `detail` rows.
            excess = (detail - 10) / (detail + 10) - _MILD
            return 0.02 + min(math.erfc(excess * math.sqrt(detail / 2.4)) / 2, 0.6)
        return _FALSE_ALARMS * self.by_chance


#: The persistence of a well-behaved series, and how often these problems arise in one.
_MILD, _FALSE_ALARMS = 0.3, 0.03
