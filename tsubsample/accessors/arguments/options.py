"""The options that several public methods share, in the groups that they come in.

A field whose name is also one of `inference.options.Asked` is copied there.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks, _limits
from tsubsample.inference import options as checked
from tsubsample.inference.calibrations import registry
from tsubsample.statistics import catalog
from tsubsample.statistics.record import Statistic
from ..containers import quantities
from ..containers.seasons import CycleName
from . import declaration
from .declaration import Arguments, Option, advanced, option, switch

if TYPE_CHECKING:  # Editors get the names from the stubs.
    StatisticName = str
    CalibrationName = str
else:
    StatisticName = Literal[tuple(catalog.FACTORIES)]
    CalibrationName = Literal[("auto", *registry.named())]
OneStatistic = StatisticName | Statistic | Callable[..., Any]
Statistics = OneStatistic | Sequence[OneStatistic]
OneRate = float | Literal["estimate"] | Callable[[int], float]
_Arrays = np.ndarray | pd.Series | xr.DataArray | xr.Dataset
#: A value for each series, component or sample.
Several = Sequence[Any] | Mapping[Any, Any] | _Arrays


def _confidence_level(name: str, value: Any) -> float:
    percent = _checks.is_number(value) and 50 <= value < 100
    hint = f"Did you mean {value / 100:g}?" if percent else ""
    return _checks.between(name, value, 0, 1, hint)


def _outer_size(name: str, value: Any) -> tuple[int, ...]:
    if isinstance(value, str):
        _checks.choice(name, value, ["auto"], ", an int or a list of ints")
        return ()
    sizes = _checks.wholes(name, _checks.listed(value))
    _checks.whole(name, sizes[0], 3)
    return sizes


def _season_length(name: str, value: Any) -> int | tuple[str, ...]:
    if not (isinstance(value, str) or _checks.is_list(value)):
        return _checks.whole(name, value, 1, 10**7)
    names = [value] if isinstance(value, str) else list(value) or [value]
    others = ", a list of them, or a number of rows"
    return tuple(_checks.choice(name, n, get_args(CycleName), others) for n in names)


def _rate(name: str, value: Any) -> Any:
    value = _checks.unwrapped(value)
    if isinstance(value, str):
        others = ", an exponent or a function of n"
        return _checks.choice(name, value, ["estimate"], others)
    if callable(value) or _checks.is_list(value):
        return value
    return _checks.between(name, value, 0, 10, "It is the exponent a in n**a.")


def _studentize(name: str, value: Any) -> Any:
    if not (callable(value) or isinstance(value, bool | np.bool_)):
        raise TypeError(_checks.complaint(name, "True, False or a callable", value))
    return value


def _null(name: str, value: Any) -> Any:
    if quantities.unit_of(value) is not None:
        return value
    value = _checks.unwrapped(value)
    return value if _checks.is_list(value) else _checks.between(name, value)


def checked_center(name: str, value: Any) -> Any:
    if _checks.is_number(value) and 0 <= value <= 1:
        return {0: "data", 1: "null"}.get(value, float(value))
    if callable(value):
        return value
    others = ", a number from 0 to 1, or a function"
    return _checks.choice(name, value, get_args(checked.CenterName), others)


RULES_HELP = (
    '- "auto": from the length and the persistence.\n'
    '- "min-volatility": where the interval changes least with the size.\n'
    '- "bickel-sakov": where the subsample distribution changes least.\n'
    '- "politis-white": the size that best estimates the variance.'
)
StatisticOption = Annotated[
    Statistics,
    Option(
        "What to estimate: a named statistic, a list of them, your own function of a "
        "Series that returns a number or a vector, or a ``tsubsample.Statistic``.",
        "str, callable or list",
    ),
]
NullOption = Annotated[
    float | Several,
    Option(
        "The value under the null hypothesis: one for all, or one for each component, "
        "or for each series.",
        "float or array-like",
        _null,
        by_variable=True,
    ),
]
AdjustOption = Annotated[
    checked.Adjustment | None,
    Option(
        "Correct for testing all of a variable's columns, cells and groups.\n\n"
        '- "fdr": limits the expected share of false discoveries.\n'
        '- "holm": limits the chance of any.\n'
        '- "stepdown": the same, with more power where the series move together.'
    ),
]
CenterOption = Annotated[
    checked.Centering,
    declaration.Advanced(
        "What the subsample values are compared with, for the p-value.\n\n"
        '- "data": the estimate.\n'
        '- "null": the null. Use it for goodness-of-fit statistics.\n'
        '- "mean": their own mean.\n'
        '- "hybrid": the null if it is within half a standard error of the estimate.\n'
        "- A number from 0 to 1: that far from the estimate towards the null.\n"
        "- A function: that number, from their distance in standard errors.",
        "str, float or callable",
        checked_center,
    ),
]
SeasonOption = Annotated[
    int | CycleName | Sequence[CycleName] | None,
    Option(
        'A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows '
        "in one cycle. Blocks then hold whole cycles, and the cycle does not count as "
        "noise.",
        "int, str or list of str",
        _season_length,
    ),
]
AlternativeOption = Annotated[
    checked.Alternative,
    Option(
        'As in scipy: "less" gives an upper bound and "greater" a lower one, or the '
        "matching one-sided test."
    ),
]
LevelOption = Annotated[
    float,
    Option(
        "How often the confidence set should hold the true value.",
        "float",
        _confidence_level,
    ),
]


class Level(Arguments):
    confidence_level: LevelOption = 0.95
    outer_size: int | Literal["auto"] | Iterable[int] | None = advanced(
        "The length of the windows that calibrate double subsampling, or a list to "
        'choose from. Giving it selects ``calibration="double"``.',
        'int, list of int or "auto"',
        _outer_size,
    )


class Sides(Arguments):
    alternative: AlternativeOption = "two-sided"
    interval: checked.Interval = advanced(
        '"symmetric" puts both bounds equally far from the estimate, and '
        '"equal-tailed" lets each miss equally often. Either is read from the '
        'quantiles of the subsample values. "auto" leaves it to the calibration.',
        default="auto",
    )


class Drawing(Arguments):
    method: checked.Method = advanced(
        "Which subsamples are used.\n\n"
        '- "blocks": every run of consecutive rows; nothing is random.\n'
        '- "mbb", "circular", "stationary": block bootstraps, with moving blocks, '
        "blocks that wrap around, and blocks of random length.\n"
        '- "iid", "m-out-of-n": random subsets of independent rows, without and '
        "with replacement.",
        default="blocks",
    )
    season_length: SeasonOption = None
    n_resamples: int = advanced(
        "How many subsamples a random method draws.",
        "int",
        partial(_checks.whole, low=2, high=_limits.MAX_RESAMPLES),
        default=9999,
    )
    rng: int | np.random.Generator | np.random.SeedSequence | None = advanced(
        "The seed of a random method. The same seed gives the same result in any "
        "threads or chunks.",
        "int or numpy.random.Generator",
    )
    skipna: bool = advanced(
        "Whether to skip missing values. If not, they give NaN.", default=True
    )


class Resampling(Drawing):
    detrend: bool = switch(
        "Whether to first remove a fitted line, and any cycle in `season_length`, from "
        "the data and from `x`."
    )


class Calibrating(Arguments):
    calibration: CalibrationName = option(
        'How to correct for blocks being short and few. "adaptive", "long-memory" '
        'and the checks in "jackknife" are this library\'s own methods, supported '
        "by simulation. The others are published.\n\n"
        '- "auto": The first of these that suits the other options.\n'
        + "\n".join(f'- "{n}": {c.__doc__}' for n, c in registry.named().items()),
        check=lambda name, v: _checks.choice(name, v, ["auto", *registry.named()]),
        default="auto",
    )


class Candidates(Arguments):
    candidates: Iterable[int] | None = advanced(
        'The block sizes that "min-volatility" or "bickel-sakov" chooses from.',
        "list of int",
        _checks.wholes,
    )


class Sizing(Candidates):
    block_size: checked.Rule | int | str | timedelta | Several = option(
        'The rows in a block, a duration such as "30D", one size for each series '
        "or sample, or a rule.\n\n" + RULES_HELP,
        "int, str or array-like",
        by_variable=True,
        default="auto",
    )


class Rate(Arguments):
    rate: OneRate | Several | None = advanced(
        "How fast the error shrinks: the exponent a in n**a, one for each series, a "
        'function of n, or "estimate". By default the statistic\'s own, which is '
        "usually 0.5.",
        'float, callable, array-like or "estimate"',
        _rate,
        by_variable=True,
    )


class Studentizing(Arguments):
    studentize: bool | Callable[..., Any] = advanced(
        "Whether to divide each subsample's error by its standard deviation, or by the "
        "scale that this function gives. Use it for heavy tails.",
        "bool or callable",
        _studentize,
        default=False,
    )


class Callables(Arguments):
    raw: bool = advanced(
        "Whether a callable gets numpy arrays, which is faster, and no labels.",
        default=False,
    )
    vectorized: bool = advanced(
        "Whether a callable takes arrays and ``axis=``, as in scipy, and so can be "
        "given many series at once. Components come first in what it returns.",
        default=False,
    )
    table: bool = switch(
        "Whether a callable gets all the columns of a DataFrame, variables of a "
        "Dataset or cells of a DataArray, at once, instead of each on its own."
    )


class Keywords(Arguments):
    """What statistics take. Each goes to those that declare it."""

    x: Any = option(
        'The other series, for a statistic such as "corr" or "ols"; a callable is '
        "called as ``f(data, x)``. It is aligned with the data by label, and by "
        "position if it has none.",
        "Series, DataFrame, DataArray, Dataset or array",
    )
    weights: Any = option(
        "A non-negative weight for each row, aligned as `x` is. Only their ratios "
        "matter, and a row of zero weight is missing. Each statistic's help says if it "
        "takes them.",
        "Series, DataArray or array",
    )
    per: str | timedelta | None = option(
        'The unit of time of a slope: "year" (the default for dates), "decade", '
        '"century", "day" or a duration.',
        "str or timedelta",
    )
    q: float | Iterable[float] | None = option(
        "The probability of a quantile or tail, or several.", "float or list of float"
    )
    proportion: float | None = option(
        "The share that a trimmed mean cuts from each tail.", "float"
    )
    lag: int | Iterable[int] | None = option(
        'The lag of "autocorr" in steps, or several. For "corr", how many steps '
        "earlier `x` is taken; a negative lag takes it later.",
        "int or list of int",
    )
    lags: int | None = option("The order of an autoregression.", "int")
    period: float | Iterable[float] | None = option(
        "The return period of a level in rows, or several.", "float or list of float"
    )
    periods_per_year: float | None = option(
        "The rows in a year, to annualise a ratio of return to risk.", "float"
    )

    @property
    def keywords(self) -> dict[str, Any]:
        """Those that were given."""
        names = declaration.parameters(Keywords)
        values = {name: getattr(self, name) for name in names}
        return {name: value for name, value in values.items() if value is not None}


class Selection(Arguments):
    numeric_only: bool = advanced(
        "Whether to leave out columns or variables that are not numeric.", default=False
    )
    dim: Hashable = option(
        'The xarray dimension to work along. By default "time", or the only one that '
        "holds dates.",
        "str",
    )


class OtherRuns(Arguments):
    replicates: Hashable = option(
        'The dimension, or "columns", that holds independent runs of one process, such '
        "as ensemble members or MCMC chains. They give one estimate, whose error comes "
        "from the spread between runs as well as within them.",
        "str",
    )
    reference: Any = option(
        "A much longer stationary record of the same kind of noise, such as a control "
        "run. The error is then that of the statistic over its windows as long as the "
        "data. Columns and cells are matched by label.",
        "Series, DataFrame, DataArray, Dataset or array",
        by_variable=True,
    )


class Grouping(Arguments):
    by: Any = option(
        "Analyse each group of rows on its own. It is whatever ``groupby`` takes, such "
        'as a column, a level, an array, a Grouper or "time.season". The groups become '
        "the outer level of the index, or a dimension.",
        "str, array-like or Grouper",
    )


# A dataclass lists the fields of its last base first.
class Estimating(Callables, Calibrating, Resampling, Keywords):
    """What every method that takes a statistic has."""


class UnsizedOptions(Selection, Studentizing, Rate, Estimating, Sides, Level):
    """What an interval needs, apart from its block size."""


class OneSampleOptions(Grouping, OtherRuns, Sizing, UnsizedOptions):
    """What `ci` has."""


class SetOptions(Selection, Rate, Sizing, Calibrating, Resampling, Level):
    """What regions and bands have."""


class SharedOptions(OneSampleOptions):
    """Every shared option, at its default if a method does not have it."""

    statistic: StatisticOption = "mean"
    null: NullOption | None = None
