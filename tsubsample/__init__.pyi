# Written by `python -m tools.write_stubs`. Do not edit.
# mypy: disable-error-code="overload-overlap"

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, Generic, Literal, Protocol, TypeAlias, TypeVar, overload

import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from numpy.random import Generator, SeedSequence
from numpy.typing import ArrayLike

from tsubsample._problems import Flag, SubsampleWarning
from tsubsample._settings import set_options
from tsubsample.accessors.arguments.options import Several
from tsubsample.statistics.callables import bounded
from tsubsample.statistics.record import Influence, Statistic

__version__: str
Result = TypeVar("Result", covariant=True)
Table = TypeVar("Table", covariant=True)
OneStatistic: TypeAlias = StatisticName | Statistic | Callable[..., Any]
Statistics: TypeAlias = OneStatistic | Sequence[OneStatistic]

class ForeignTable(Protocol):  # A polars DataFrame or a pyarrow Table.
    @property
    def columns(self) -> Any: ...
    def to_pandas(self) -> Any: ...

ScalarName: TypeAlias = Literal[
    'mean', 'proportion', 'var', 'std', 'median', 'trimmed_mean', 'min', 'max', 'quantile',
    'autocorr', 'corr', 'spearman', 'trend', 'theil_sen', 'ar_root', 'skew', 'kurt', 'sharpe',
    'sortino', 'ratio', 'expected_shortfall', 'return_level', 'bias', 'mae', 'rmse', 'nse', 'kge',
]

StatisticName: TypeAlias = ScalarName | Literal["ols"]

__all__ = [
    'Fit', 'Flag', 'Influence', 'Statistic', 'SubsampleWarning', '__version__', 'bounded',
    'from_fit', 'ksample_ci', 'ksample_test', 'set_options', 'subsample',
]

@overload
def subsample(obj: xr.DataArray | xr.Dataset) -> Subsample[xr.Dataset, xr.Dataset]:
    """Return the ``.subsample`` accessor of an object.

    Use it for type checkers, for a DataFrame with a column named ``subsample``, and
    for plain arrays, polars and pyarrow.

    Args:
        obj: An array or list is treated as a Series, and a polars or pyarrow table or column as its ``to_pandas()``.

    Returns:
        Subsample
            The same accessor as ``obj.subsample``.
    """
@overload
def subsample(obj: pd.DataFrame | ForeignTable) -> Subsample[pd.DataFrame, pd.DataFrame]:
    """Return the ``.subsample`` accessor of an object.

    Use it for type checkers, for a DataFrame with a column named ``subsample``, and
    for plain arrays, polars and pyarrow.

    Args:
        obj: An array or list is treated as a Series, and a polars or pyarrow table or column as its ``to_pandas()``.

    Returns:
        Subsample
            The same accessor as ``obj.subsample``.
    """
@overload
def subsample(obj: pd.Series[Any] | ArrayLike) -> Subsample[pd.Series[float], pd.DataFrame]:
    """Return the ``.subsample`` accessor of an object.

    Use it for type checkers, for a DataFrame with a column named ``subsample``, and
    for plain arrays, polars and pyarrow.

    Args:
        obj: An array or list is treated as a Series, and a polars or pyarrow table or column as its ``to_pandas()``.

    Returns:
        Subsample
            The same accessor as ``obj.subsample``.
    """

def ksample_ci(
    samples: Any, statistic: Callable[..., Any], *,
    alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided',
    season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
    detrend: bool = False,
    calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
    block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
    table: bool = False, flags: bool = False, confidence_level: float = 0.95,
    interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
    method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
    n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
    candidates: Iterable[int] | None = None,
    rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
    raw: bool = False, vectorized: bool = False,
) -> Any:
    """Confidence interval for any function of K independent samples.

    By default, groups of rows are left out of one sample at a time. With another
    `method`, or a calibration that reads quantiles, all are subsampled at once.

    Args:
        samples: Two or more independent samples, of any lengths. With `table`, each is a DataFrame.
        statistic: ``f(*samples)``, which returns a number or a vector.
        alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
        season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
        detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
        calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
        block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
        table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
        flags: Whether to add ``flags``, the doubts as bits of ``Flag``.
        confidence_level: How often the confidence set should hold the true value.
        interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
        method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
        n_resamples: How many subsamples a random method draws.
        rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
        skipna: Whether to skip missing values. If not, they give NaN.
        candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
        rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
        raw: Whether a callable gets numpy arrays, which is faster, and no labels.
        vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.

    Returns:
        Series or DataFrame
            ``estimate``, ``lower``, ``upper`` and ``stderr``; a row per component for a
            vector statistic.
    """

def ksample_test(
    samples: Any, statistic: Statistics = 'mean', *, x: Any = None, weights: Any = None,
    season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
    detrend: bool = False,
    calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
    table: bool = False,
    block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
    flags: bool = False, joint: bool = False,
    center: Literal['data', 'null', 'hybrid', 'mean'] | float | Callable[[Any], Any] | None = None,
    per: str | timedelta | None = None, q: float | Iterable[float] | None = None,
    proportion: float | None = None, lag: int | Iterable[int] | None = None,
    lags: int | None = None, period: float | Iterable[float] | None = None,
    periods_per_year: float | None = None,
    method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
    n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
    raw: bool = False, vectorized: bool = False, candidates: Iterable[int] | None = None,
    rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
    studentize: bool | Callable[..., Any] = False,
) -> Any:
    """Test that a statistic is the same in K independent samples.

    help() has the named statistics and examples.

    Args:
        samples: Two or more independent samples, of any lengths. With `table`, each is a DataFrame.
        statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
        x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
        weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
        season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
        detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
        calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
        table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
        block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
        flags: Whether to add ``flags``, the doubts as bits of ``Flag``.
        joint: Whether `statistic` is ``f(*samples)``, a number that tends to 0 under the null and is large otherwise, such as a Kolmogorov-Smirnov distance.
        center: Where the subsample values are centred. By default "null" for a joint statistic, where "data" rejects too often, and otherwise "data". The choices are those of ``test``.
        per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
        q: The probability of a quantile or tail, or several.
        proportion: The share that a trimmed mean cuts from each tail.
        lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
        lags: The order of an autoregression.
        period: The return period of a level in rows, or several.
        periods_per_year: The rows in a year, to annualise a ratio of return to risk.
        method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
        n_resamples: How many subsamples a random method draws.
        rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
        skipna: Whether to skip missing values. If not, they give NaN.
        raw: Whether a callable gets numpy arrays, which is faster, and no labels.
        vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
        candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
        rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
        studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.

    Returns:
        Series or DataFrame
            ``statistic`` and ``pvalue``; a row per component for a vector statistic.
            The statistic is the precision-weighted sum of squares of the estimates, or
            the joint statistic times its rate.
    """

class Subsample(Generic[Result, Table]):
    """Intervals, tests, regions and bands for dependent data.
    """

    @property
    def plot(self) -> PlotMethods:
        """Pictures of the other methods' results.
        """

    def block_size(
        self, /, statistic: Statistics = 'mean',
        rule: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] = 'auto', *,
        confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None, per: str | timedelta | None = None,
        q: float | Iterable[float] | None = None, proportion: float | None = None,
        lag: int | Iterable[int] | None = None, lags: int | None = None,
        period: float | Iterable[float] | None = None, periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
    ) -> Any:
        """The block size that a rule picks for ``ci`` with the same options.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            rule: How to choose. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.

        Returns:
            int, Series, DataArray or Dataset
                A size for each series, to pass as ``block_size=``; NaN for one that is too
                short. For a list of statistics, the largest of their sizes.
        """

    def cdf_band(
        self, /, at: Any = None, null: Any = None, *, confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        dim: Hashable = None, flags: bool = False,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        candidates: Iterable[int] | None = None,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        numeric_only: bool = False,
    ) -> Table:
        """Uniform confidence band for the marginal distribution function.

        Args:
            at: Where to report the band; by default at every distinct value. A grid needs it. The radius is always that of the supremum over all values.
            null: A fully specified distribution function to test.
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            flags: Whether to add ``flags``, the doubts as bits of ``Flag``.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            DataFrame or Dataset
                ``estimate``, ``lower``, ``upper``, ``radius``, ``block_size`` and ``nobs``
                at each point; with `null`, also ``pvalue``.
        """

    def change_point(
        self, /, statistic: Literal['mean', 'median', 'std', 'trend', 'ols'] = 'mean', *,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        dim: Hashable = None, confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        trim: float = 0.1, adjust: Literal['fdr', 'holm'] | None = None, x: Any = None,
        per: str | timedelta | None = None, numeric_only: bool = False,
    ) -> Any:
        """Test for one change at an unknown time, and say when it came.

        `calibration` may be "adaptive", "long-memory" or "pooled".

        Args:
            statistic: What may change. "trend" is the slope of a line that stays joined. "ols" is all the coefficients of a regression.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. It then counts neither as noise nor as change.
            trim: The share of the observations at each end in which no change is sought.
            adjust: Correct for testing all of a variable's columns or cells. "fdr" limits the expected share of false discoveries, and "holm" the chance of any.
            x: The regressors of "ols", aligned with the data by label.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            Series, DataFrame or Dataset
                ``onset``, the first time of the new regime, and its confidence limits
                ``earliest`` and ``latest``; the statistic ``before`` and ``after``, which
                the search biases apart; their t ratio, ``statistic``; ``pvalue``, ``nobs``
                and ``flags``; and with `adjust`, ``pvalue_adjusted``. For "ols" there is a
                row for each coefficient, and all share one F ratio. Times have the type
                of the axis, except that xarray holds whole numbers as floats. netCDF has no
                missing cftime date, so save those fields with ``astype(str)``.
        """

    def change_points(
        self, /, statistic: Literal['mean', 'trend'] = 'mean', *,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        dim: Hashable = None, confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        max_changes: int = 5, min_size: int | None = None, per: str | timedelta | None = None,
        numeric_only: bool = False,
    ) -> Table:
        """As many changes as the data support, with their times and sizes.

        It takes up to 50,000 rows.

        `calibration` may be "adaptive", "long-memory" or "pooled".

        Args:
            statistic: What may change. "trend" is the slope of a line that stays joined.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. It then counts neither as noise nor as change.
            max_changes: The most changes to report. Far more than that can pass for slow noise.
            min_size: The fewest observations in a regime; by default 5.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            DataFrame or Dataset
                A row for each change, and none if there is none: ``onset``, ``earliest``
                and ``latest``, as for ``change_point``; the ``size`` of the step in the
                mean or the slope, with ``lower`` and ``upper``; and the series' ``flags``.
                A series that cannot be analysed has one row of NaN. In xarray, ``change``
                is padded to `max_changes`, and ``n_changes`` counts them.
        """

    @overload
    def ci(
        self, /, statistic: ScalarName = 'mean', *, confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: None = None, reference: Any = None, by: None = None,
        per: str | timedelta | None = None, q: float | None = None, proportion: float | None = None,
        lag: int | None = None, lags: int | None = None, period: float | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
    ) -> Result:
        """Confidence interval for a statistic of dependent data.

        With no options, the block size and a correction for the dependence that
        blocks miss are chosen from the data.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.

        Returns:
            Series, DataFrame or Dataset
                For each series and component: the ``estimate``, its ``lower`` and ``upper``
                bounds and its ``stderr``; the ``block_size`` used; ``nobs``, the rows that
                are not missing; and ``n_eff``, about how many of them are independent.
        """
    @overload
    def ci(
        self, /, statistic: StatisticName | list[Any] | tuple[Any, ...] = 'mean', *,
        confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: None = None, reference: Any = None, by: Any = None,
        per: str | timedelta | None = None, q: float | Iterable[float] | None = None,
        proportion: float | None = None, lag: int | Iterable[int] | None = None,
        lags: int | None = None, period: float | Iterable[float] | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
    ) -> Table:
        """Confidence interval for a statistic of dependent data.

        With no options, the block size and a correction for the dependence that
        blocks miss are chosen from the data.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.

        Returns:
            Series, DataFrame or Dataset
                For each series and component: the ``estimate``, its ``lower`` and ``upper``
                bounds and its ``stderr``; the ``block_size`` used; ``nobs``, the rows that
                are not missing; and ``n_eff``, about how many of them are independent.
        """
    @overload
    def ci(
        self, /, statistic: Statistics = 'mean', *, confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: Hashable = None, reference: Any = None, by: Any = None,
        per: str | timedelta | None = None, q: float | Iterable[float] | None = None,
        proportion: float | None = None, lag: int | Iterable[int] | None = None,
        lags: int | None = None, period: float | Iterable[float] | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
    ) -> Any:
        """Confidence interval for a statistic of dependent data.

        With no options, the block size and a correction for the dependence that
        blocks miss are chosen from the data.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.

        Returns:
            Series, DataFrame or Dataset
                For each series and component: the ``estimate``, its ``lower`` and ``upper``
                bounds and its ``stderr``; the ``block_size`` used; ``nobs``, the rows that
                are not missing; and ``n_eff``, about how many of them are independent.
        """

    @overload
    def compare(
        self, other: Any, /, statistic: ScalarName = 'mean', null: float | Several = 0.0,
        paired: bool | None = None, *, confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: None = None, reference: Any = None, by: None = None,
        contrast: Literal['difference', 'ratio'] = 'difference',
        adjust: Literal['fdr', 'holm', 'stepdown'] | None = None, flags: bool = False,
        per: str | timedelta | None = None, q: float | None = None, proportion: float | None = None,
        lag: int | None = None, lags: int | None = None, period: float | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
        center: Literal['data', 'null', 'hybrid', 'mean'] | float | Callable[[Any], Any] = 'data',
    ) -> Result:
        """Interval and test for this sample's statistic minus, or over, another's.

        With `by`, each group is set against the same group of `other`. A `reference`
        is read in pairs of windows, as long and as far apart as the two samples.

        help() has the named statistics and examples.

        Args:
            other: The second sample, of any length. Columns and cells are matched by label.
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            null: The value under the null hypothesis: one for all, or one for each component, or for each series.
            paired: True takes the same blocks from both samples, on the dates they share; False takes them to be independent. Required if their dates overlap.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            contrast: How this sample's statistic is set against the other's. For a ratio, `null` is 1 unless it is given.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            flags: Whether to add ``flags``, the doubts as bits of ``Flag``.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            center: What the subsample values are compared with, for the p-value. - "data": the estimate. - "null": the null. Use it for goodness-of-fit statistics. - "mean": their own mean. - "hybrid": the null if it is within half a standard error of the estimate. - A number from 0 to 1: that far from the estimate towards the null. - A function: that number, from their distance in standard errors.

        Returns:
            Series, DataFrame or Dataset
                ``estimate``, ``lower``, ``upper``, ``stderr``, ``pvalue``, ``block_size``,
                ``block_size_other``, ``nobs`` and ``nobs_other``; with `adjust`, also
                ``pvalue_adjusted``.
        """
    @overload
    def compare(
        self, other: Any, /, statistic: StatisticName | list[Any] | tuple[Any, ...] = 'mean',
        null: float | Several = 0.0, paired: bool | None = None, *, confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: None = None, reference: Any = None, by: Any = None,
        contrast: Literal['difference', 'ratio'] = 'difference',
        adjust: Literal['fdr', 'holm', 'stepdown'] | None = None, flags: bool = False,
        per: str | timedelta | None = None, q: float | Iterable[float] | None = None,
        proportion: float | None = None, lag: int | Iterable[int] | None = None,
        lags: int | None = None, period: float | Iterable[float] | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
        center: Literal['data', 'null', 'hybrid', 'mean'] | float | Callable[[Any], Any] = 'data',
    ) -> Table:
        """Interval and test for this sample's statistic minus, or over, another's.

        With `by`, each group is set against the same group of `other`. A `reference`
        is read in pairs of windows, as long and as far apart as the two samples.

        help() has the named statistics and examples.

        Args:
            other: The second sample, of any length. Columns and cells are matched by label.
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            null: The value under the null hypothesis: one for all, or one for each component, or for each series.
            paired: True takes the same blocks from both samples, on the dates they share; False takes them to be independent. Required if their dates overlap.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            contrast: How this sample's statistic is set against the other's. For a ratio, `null` is 1 unless it is given.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            flags: Whether to add ``flags``, the doubts as bits of ``Flag``.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            center: What the subsample values are compared with, for the p-value. - "data": the estimate. - "null": the null. Use it for goodness-of-fit statistics. - "mean": their own mean. - "hybrid": the null if it is within half a standard error of the estimate. - A number from 0 to 1: that far from the estimate towards the null. - A function: that number, from their distance in standard errors.

        Returns:
            Series, DataFrame or Dataset
                ``estimate``, ``lower``, ``upper``, ``stderr``, ``pvalue``, ``block_size``,
                ``block_size_other``, ``nobs`` and ``nobs_other``; with `adjust`, also
                ``pvalue_adjusted``.
        """
    @overload
    def compare(
        self, other: Any, /, statistic: Statistics = 'mean', null: float | Several = 0.0,
        paired: bool | None = None, *, confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: Hashable = None, reference: Any = None, by: Any = None,
        contrast: Literal['difference', 'ratio'] = 'difference',
        adjust: Literal['fdr', 'holm', 'stepdown'] | None = None, flags: bool = False,
        per: str | timedelta | None = None, q: float | Iterable[float] | None = None,
        proportion: float | None = None, lag: int | Iterable[int] | None = None,
        lags: int | None = None, period: float | Iterable[float] | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
        center: Literal['data', 'null', 'hybrid', 'mean'] | float | Callable[[Any], Any] = 'data',
    ) -> Any:
        """Interval and test for this sample's statistic minus, or over, another's.

        With `by`, each group is set against the same group of `other`. A `reference`
        is read in pairs of windows, as long and as far apart as the two samples.

        help() has the named statistics and examples.

        Args:
            other: The second sample, of any length. Columns and cells are matched by label.
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            null: The value under the null hypothesis: one for all, or one for each component, or for each series.
            paired: True takes the same blocks from both samples, on the dates they share; False takes them to be independent. Required if their dates overlap.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            contrast: How this sample's statistic is set against the other's. For a ratio, `null` is 1 unless it is given.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            flags: Whether to add ``flags``, the doubts as bits of ``Flag``.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            center: What the subsample values are compared with, for the p-value. - "data": the estimate. - "null": the null. Use it for goodness-of-fit statistics. - "mean": their own mean. - "hybrid": the null if it is within half a standard error of the estimate. - A number from 0 to 1: that far from the estimate towards the null. - A function: that number, from their distance in standard errors.

        Returns:
            Series, DataFrame or Dataset
                ``estimate``, ``lower``, ``upper``, ``stderr``, ``pvalue``, ``block_size``,
                ``block_size_other``, ``nobs`` and ``nobs_other``; with `adjust`, also
                ``pvalue_adjusted``.
        """

    def distribution(
        self, /, statistic: Statistics = 'mean', *, x: Any = None, weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        table: bool = False, dim: Hashable = None, per: str | timedelta | None = None,
        q: float | Iterable[float] | None = None, proportion: float | None = None,
        lag: int | Iterable[int] | None = None, lags: int | None = None,
        period: float | Iterable[float] | None = None, periods_per_year: float | None = None,
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        candidates: Iterable[int] | None = None,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, raw: bool = False, vectorized: bool = False,
        numeric_only: bool = False,
    ) -> Table:
        """The statistic on each subsample, and its uncalibrated root.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            DataFrame or Dataset
                ``value`` and ``root``, which is ``tau_l * (value - estimate)``, with a row
                per subsample. Blocks are labelled by their start, so on a grid they need
                an integer `block_size`.
        """

    def fit(
        self, /, formula: str, *,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        panel: Any = None, cluster: Any = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        dim: Any = None, by: Any = None, weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
    ) -> Fit:
        """The regression of ``regress`` as a `Fit`, with its residuals and covariance.

        It needs a DataFrame, and the ``formula`` extra.

        Args:
            formula: The model, such as "y ~ x + lag(y) + C(month) + x:z". It is run as code, so never take one from a source that you do not trust. Column names and category labels are never run. - "- 1" leaves out the constant, and backticks quote a name. - "lag(x, k)", "lead(x, k)" and "diff(x, k)" step through the time of each entity. "lag(x, range(4))" is a term for each lag. - "trend(per='decade')" is time itself. - Terms after "|" are fixed effects, which are absorbed. - "[w ~ z]" instruments w with z, by two-stage least squares.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            panel: The column, index level or dimension that names the entities of a panel. Errors may then be correlated within an entity at any distance, and between entities at the same and nearby times.
            cluster: The same for larger groups, such as the states of counties. Without `panel`, a cluster may have several rows at one time.
            block_size: The periods in a block, a duration such as "30D", or a rule of ``ci``.
            dim: The column, index level or dimension that holds the time. By default the index, or its level that is not `panel`; for a Dataset, "time".
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            weights: A non-negative weight for each row, or the name of the column of them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.

        Returns:
            Fit
                Its ``summary()`` is the table of ``regress``.
        """

    def model_confidence_set(
        self, /, confidence_level: float = 0.95, across: Hashable | Sequence[Hashable] = None,
        larger_is_better: bool = False, *,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        dim: Hashable = None,
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        candidates: Iterable[int] | None = None, numeric_only: bool = False,
    ) -> Table:
        """Which of several models may have the best mean loss.

        The set holds all the best models with the stated confidence. They are compared
        at the times when all are observed.

        Args:
            confidence_level: How often the confidence set should hold the true value.
            across: Where the models are: "columns", or a dimension. It may be left out if there is only one besides time.
            larger_is_better: Whether the data are gains, such as returns, instead of losses.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            DataFrame or Dataset
                For each model: its mean loss as the ``estimate``; ``pvalue``, which is 1
                for the best in the sample; and whether it is ``included`` in the set.
        """

    def rate(
        self, /, statistic: Statistics = 'mean',
        estimator: Literal['variance', 'quantile', 'range', 'norm'] = 'variance',
        block_sizes: Iterable[int] | None = None, probs: float | Iterable[float] | None = None, *,
        x: Any = None, weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None, per: str | timedelta | None = None,
        q: float | Iterable[float] | None = None, proportion: float | None = None,
        lag: int | Iterable[int] | None = None, lags: int | None = None,
        period: float | Iterable[float] | None = None, periods_per_year: float | None = None,
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False, numeric_only: bool = False,
    ) -> Any:
        """Estimate the exponent ``a`` of the convergence rate ``n**a``.

        The default fit allows for the finite sample; ``calibration="none"`` is the
        plain regression of log spread on log size.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            estimator: How the spread of the subsample values is measured. "norm" gives one rate for a vector statistic; the others give one per component.
            block_sizes: The sizes to fit over. By default, eight from beyond the short-range memory to a quarter of the length.
            probs: The quantiles that measure the spread; a range runs from 1 - p to p.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            Series, DataFrame or Dataset
                ``rate``, the fit's ``r_squared``, and ``nobs``.
        """

    def region(
        self, /, statistic: Statistics = 'mean', across: Hashable | Sequence[Hashable] = None,
        norm: Literal['euclidean', 'max', 'mahalanobis'] = 'euclidean', standardize: bool = True,
        null: float | Several | None = None, *, confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        dim: Hashable = None, x: Any = None, weights: Any = None, table: bool = False,
        flags: bool = False, component: Hashable | Sequence[Hashable] = None,
        per: str | timedelta | None = None, q: float | Iterable[float] | None = None,
        proportion: float | None = None, lag: int | Iterable[int] | None = None,
        lags: int | None = None, period: float | Iterable[float] | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        candidates: Iterable[int] | None = None,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        numeric_only: bool = False, raw: bool = False, vectorized: bool = False,
    ) -> Table:
        """Joint confidence region for a vector, or for one statistic of many series.

        The region holds every vector whose scaled distance from the estimate is at
        most ``radius``.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            across: The series to treat jointly, at the times when all are observed: "columns", or one or more dimensions.
            norm: How distance is measured. "max" gives simultaneous intervals. "mahalanobis" allows for the correlation between the estimates, and with `null` is a Wald test.
            standardize: Whether each component is scaled by its standard error.
            null: A point to test: one value for all, or one for each component or series. A dict may name only some, and the others are then not tested.
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            flags: Whether to add ``flags``, the doubts as bits of ``Flag``.
            component: The components that the region is over, such as one coefficient of a regression. By default all.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.

        Returns:
            DataFrame or Dataset
                ``estimate``, ``lower``, ``upper``, ``scale``, ``radius``, ``block_size``
                and ``nobs`` for each component; with `null`, also the joint ``pvalue``.
                The bounds are ``estimate +- radius * scale``, within the statistic's range.
        """

    def regress(
        self, /, formula: str, *,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        panel: Any = None, cluster: Any = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        dim: Any = None, by: Any = None, weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', component: Any = None,
        simultaneous: bool = False, adjust: Literal['fdr', 'holm', 'stepdown'] | None = None,
        hypotheses: str | Callable[..., Any] | Sequence[Any] | Mapping[Any, Any] | None = None,
        horizons: int | Iterable[int] | None = None,
    ) -> Table:
        """A linear regression from a formula, on a time series or a panel.

        It needs a DataFrame or a Dataset, and the ``formula`` extra. A Dataset gives a
        regression for each cell. Rows that lack a value are left out.

        help() has the named statistics and examples.

        Args:
            formula: The model, such as "y ~ x + lag(y) + C(month) + x:z". It is run as code, so never take one from a source that you do not trust. Column names and category labels are never run. - "- 1" leaves out the constant, and backticks quote a name. - "lag(x, k)", "lead(x, k)" and "diff(x, k)" step through the time of each entity. "lag(x, range(4))" is a term for each lag. - "trend(per='decade')" is time itself. - Terms after "|" are fixed effects, which are absorbed. - "[w ~ z]" instruments w with z, by two-stage least squares.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            panel: The column, index level or dimension that names the entities of a panel. Errors may then be correlated within an entity at any distance, and between entities at the same and nearby times.
            cluster: The same for larger groups, such as the states of counties. Without `panel`, a cluster may have several rows at one time.
            block_size: The periods in a block, a duration such as "30D", or a rule of ``ci``.
            dim: The column, index level or dimension that holds the time. By default the index, or its level that is not `panel`; for a Dataset, "time".
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            component: The terms or rows to report: a label, a range such as "lag(x, range(4))", a categorical term, or a list of those.
            simultaneous: Whether the intervals, and so the p-values, hold together over all the rows, horizons, groups and cells that are reported.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            hypotheses: What to report instead of the terms, a row each. A dict names the rows. Text is parsed, and never run. - "a + b = 1", "sum(lag(x, range(4)))": a combination and its test. - "a / (1 - b) = 1": a ratio, whose interval is Fieller's. - "exp(a) * b", or a function of the terms' Series: by the delta method. A function may return a vector. - "a = 0, b = 0", "lag(x, range(4)) = 0": one Wald test.
            horizons: Local projections: a regression for each of these values of h, as in "lead(y, h) ~ shock". The result gains a level or dimension, ``horizon``.

        Returns:
            DataFrame or Dataset
                The fields of ``summary`` and ``rsquared``, which is that within any fixed
                effects, with a ``component`` for each term or hypothesis. A Wald test has
                no estimate, and its ``statistic`` is F.
        """

    def rolling(
        self, /, statistic: Statistics = 'mean', *, window: int | str | timedelta,
        step: int | str | timedelta = 1, center: bool = False, null: float | Several = 0.0,
        detrend: bool = False, x: Any = None, weights: Any = None,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        dim: Hashable = None, confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        table: bool = False, per: str | timedelta | None = None,
        q: float | Iterable[float] | None = None, proportion: float | None = None,
        lag: int | Iterable[int] | None = None, lags: int | None = None,
        period: float | Iterable[float] | None = None, periods_per_year: float | None = None,
        numeric_only: bool = False, raw: bool = False, vectorized: bool = False,
    ) -> Table:
        """``summary`` for each full window, such as running trends or a rolling beta.

        Each interval holds for its own window. Among many windows, some will miss.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            window: The rows in a window, or a duration such as "90D" or "30YS". A duration holds the rows that lie within it, however many they are.
            step: The rows or the duration from one window to the next.
            center: Whether a window is labelled by its middle, or by its last time.
            null: The value under the null hypothesis: one for all, or one for each component, or for each series.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. It then counts neither as noise nor as change.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.

        Returns:
            DataFrame or Dataset
                The fields of ``summary``, with a row for each window. If the data are
                shorter than one window, there is one row of NaN.
        """

    def sensitivity(
        self, /, statistic: Statistics = 'mean', block_sizes: Iterable[int] | None = None, *,
        confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None, per: str | timedelta | None = None,
        q: float | Iterable[float] | None = None, proportion: float | None = None,
        lag: int | Iterable[int] | None = None, lags: int | None = None,
        period: float | Iterable[float] | None = None, periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
    ) -> Table:
        """The confidence interval at each of several block sizes.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            block_sizes: The sizes to try. By default they are about 1.4 times apart, up to a third of the length.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            DataFrame or Dataset
                The fields of ``ci``, with a row per ``size``.
        """

    def spectral_band(
        self, /, *, confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        dim: Hashable = None, flags: bool = False,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        candidates: Iterable[int] | None = None,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        numeric_only: bool = False,
    ) -> Table:
        """Uniform confidence band for the normalised spectral distribution.

        The estimate is the periodogram summed up to a frequency, over its total. For
        white noise it is near the line ``2 * frequency``.

        Args:
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            flags: Whether to add ``flags``, the doubts as bits of ``Flag``.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            DataFrame or Dataset
                ``estimate``, ``lower``, ``upper``, ``radius``, ``block_size`` and ``nobs``
                at each ``frequency``, in cycles per observation.
        """

    @overload
    def summary(
        self, /, statistic: ScalarName = 'mean', null: float | Several = 0.0,
        adjust: Literal['fdr', 'holm', 'stepdown'] | None = None, *, confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: None = None, reference: Any = None, by: None = None,
        per: str | timedelta | None = None, q: float | None = None, proportion: float | None = None,
        lag: int | None = None, lags: int | None = None, period: float | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
        center: Literal['data', 'null', 'hybrid', 'mean'] | float | Callable[[Any], Any] = 'data',
    ) -> Result:
        """The estimate, its error, its test, its interval and any doubts, in one table.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            null: The value under the null hypothesis: one for all, or one for each component, or for each series.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            center: What the subsample values are compared with, for the p-value. - "data": the estimate. - "null": the null. Use it for goodness-of-fit statistics. - "mean": their own mean. - "hybrid": the null if it is within half a standard error of the estimate. - A number from 0 to 1: that far from the estimate towards the null. - A function: that number, from their distance in standard errors.

        Returns:
            Series, DataFrame or Dataset
                The fields of ``ci`` and of ``test``; ``df``, the degrees of freedom, which
                are NaN where no t law is used; and ``flags``, the series' doubts as bits of
                ``tsubsample.Flag``. It is 0 where there are none.
        """
    @overload
    def summary(
        self, /, statistic: StatisticName | list[Any] | tuple[Any, ...] = 'mean',
        null: float | Several = 0.0, adjust: Literal['fdr', 'holm', 'stepdown'] | None = None, *,
        confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: None = None, reference: Any = None, by: Any = None,
        per: str | timedelta | None = None, q: float | Iterable[float] | None = None,
        proportion: float | None = None, lag: int | Iterable[int] | None = None,
        lags: int | None = None, period: float | Iterable[float] | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
        center: Literal['data', 'null', 'hybrid', 'mean'] | float | Callable[[Any], Any] = 'data',
    ) -> Table:
        """The estimate, its error, its test, its interval and any doubts, in one table.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            null: The value under the null hypothesis: one for all, or one for each component, or for each series.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            center: What the subsample values are compared with, for the p-value. - "data": the estimate. - "null": the null. Use it for goodness-of-fit statistics. - "mean": their own mean. - "hybrid": the null if it is within half a standard error of the estimate. - A number from 0 to 1: that far from the estimate towards the null. - A function: that number, from their distance in standard errors.

        Returns:
            Series, DataFrame or Dataset
                The fields of ``ci`` and of ``test``; ``df``, the degrees of freedom, which
                are NaN where no t law is used; and ``flags``, the series' doubts as bits of
                ``tsubsample.Flag``. It is 0 where there are none.
        """
    @overload
    def summary(
        self, /, statistic: Statistics = 'mean', null: float | Several = 0.0,
        adjust: Literal['fdr', 'holm', 'stepdown'] | None = None, *, confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: Hashable = None, reference: Any = None, by: Any = None,
        per: str | timedelta | None = None, q: float | Iterable[float] | None = None,
        proportion: float | None = None, lag: int | Iterable[int] | None = None,
        lags: int | None = None, period: float | Iterable[float] | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
        center: Literal['data', 'null', 'hybrid', 'mean'] | float | Callable[[Any], Any] = 'data',
    ) -> Any:
        """The estimate, its error, its test, its interval and any doubts, in one table.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            null: The value under the null hypothesis: one for all, or one for each component, or for each series.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            center: What the subsample values are compared with, for the p-value. - "data": the estimate. - "null": the null. Use it for goodness-of-fit statistics. - "mean": their own mean. - "hybrid": the null if it is within half a standard error of the estimate. - A number from 0 to 1: that far from the estimate towards the null. - A function: that number, from their distance in standard errors.

        Returns:
            Series, DataFrame or Dataset
                The fields of ``ci`` and of ``test``; ``df``, the degrees of freedom, which
                are NaN where no t law is used; and ``flags``, the series' doubts as bits of
                ``tsubsample.Flag``. It is 0 where there are none.
        """

    @overload
    def test(
        self, /, statistic: ScalarName = 'mean', null: float | Several = 0.0,
        center: Literal['data', 'null', 'hybrid', 'mean'] | float | Callable[[Any], Any] = 'data',
        adjust: Literal['fdr', 'holm', 'stepdown'] | None = None, *, confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: None = None, reference: Any = None, by: None = None,
        per: str | timedelta | None = None, q: float | None = None, proportion: float | None = None,
        lag: int | None = None, lags: int | None = None, period: float | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
    ) -> Result:
        """Test a hypothesis about a statistic.

        With data centring, the p-value is at most ``alpha`` exactly when ``ci`` at
        ``1 - alpha`` leaves `null` out.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            null: The value under the null hypothesis: one for all, or one for each component, or for each series.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            center: What the subsample values are compared with, for the p-value. - "data": the estimate. - "null": the null. Use it for goodness-of-fit statistics. - "mean": their own mean. - "hybrid": the null if it is within half a standard error of the estimate. - A number from 0 to 1: that far from the estimate towards the null. - A function: that number, from their distance in standard errors.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.

        Returns:
            Series, DataFrame or Dataset
                ``estimate``, the test ``statistic``, ``pvalue``, ``block_size``, ``nobs``
                and ``n_eff``; with `adjust`, also ``pvalue_adjusted``.
        """
    @overload
    def test(
        self, /, statistic: StatisticName | list[Any] | tuple[Any, ...] = 'mean',
        null: float | Several = 0.0,
        center: Literal['data', 'null', 'hybrid', 'mean'] | float | Callable[[Any], Any] = 'data',
        adjust: Literal['fdr', 'holm', 'stepdown'] | None = None, *, confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: None = None, reference: Any = None, by: Any = None,
        per: str | timedelta | None = None, q: float | Iterable[float] | None = None,
        proportion: float | None = None, lag: int | Iterable[int] | None = None,
        lags: int | None = None, period: float | Iterable[float] | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
    ) -> Table:
        """Test a hypothesis about a statistic.

        With data centring, the p-value is at most ``alpha`` exactly when ``ci`` at
        ``1 - alpha`` leaves `null` out.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            null: The value under the null hypothesis: one for all, or one for each component, or for each series.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            center: What the subsample values are compared with, for the p-value. - "data": the estimate. - "null": the null. Use it for goodness-of-fit statistics. - "mean": their own mean. - "hybrid": the null if it is within half a standard error of the estimate. - A number from 0 to 1: that far from the estimate towards the null. - A function: that number, from their distance in standard errors.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.

        Returns:
            Series, DataFrame or Dataset
                ``estimate``, the test ``statistic``, ``pvalue``, ``block_size``, ``nobs``
                and ``n_eff``; with `adjust`, also ``pvalue_adjusted``.
        """
    @overload
    def test(
        self, /, statistic: Statistics = 'mean', null: float | Several = 0.0,
        center: Literal['data', 'null', 'hybrid', 'mean'] | float | Callable[[Any], Any] = 'data',
        adjust: Literal['fdr', 'holm', 'stepdown'] | None = None, *, confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: Hashable = None, reference: Any = None, by: Any = None,
        per: str | timedelta | None = None, q: float | Iterable[float] | None = None,
        proportion: float | None = None, lag: int | Iterable[int] | None = None,
        lags: int | None = None, period: float | Iterable[float] | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
    ) -> Any:
        """Test a hypothesis about a statistic.

        With data centring, the p-value is at most ``alpha`` exactly when ``ci`` at
        ``1 - alpha`` leaves `null` out.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            null: The value under the null hypothesis: one for all, or one for each component, or for each series.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            center: What the subsample values are compared with, for the p-value. - "data": the estimate. - "null": the null. Use it for goodness-of-fit statistics. - "mean": their own mean. - "hybrid": the null if it is within half a standard error of the estimate. - A number from 0 to 1: that far from the estimate towards the null. - A function: that number, from their distance in standard errors.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.

        Returns:
            Series, DataFrame or Dataset
                ``estimate``, the test ``statistic``, ``pvalue``, ``block_size``, ``nobs``
                and ``n_eff``; with `adjust`, also ``pvalue_adjusted``.
        """

    def trend_band(
        self, /, degree: int = 1, *,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        dim: Hashable = None, confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        simultaneous: bool = True, smooth: int | str | timedelta | None = None,
        derivative: bool = False, per: str | timedelta | None = None, numeric_only: bool = False,
    ) -> Table:
        """A least-squares polynomial or smooth curve in time, in a confidence band.

        The band is for the curve that would be fitted to the true mean, and not for
        single values. That is the true mean itself, if it is such a polynomial or
        varies more slowly than `smooth`.

        `calibration` may be "adaptive", "long-memory" or "pooled".

        Args:
            degree: That of the polynomial: 1 for a line, 2 for a parabola.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. It then counts neither as noise nor as change.
            simultaneous: Whether the band holds the whole curve, or each point of it.
            smooth: Instead of a polynomial, a spline that follows waves longer than so many rows or a duration such as "30YS": at least 9 rows, and a twentieth of the record.
            derivative: Whether to give the curve's slope.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            DataFrame or Dataset
                ``estimate``, ``lower``, ``upper`` and ``flags`` at each time, observed or
                not. With `season_length`, the curve is that of the mean over a cycle.
                A smooth curve is NaN far from any observation.
        """

class PlotMethods:
    """``obj.subsample.plot``: draw a method's result, and return the Axes.

    Each takes the options of the method that it draws, and ``ax=``.
    Of several panels it returns the first. It needs matplotlib, the ``plot`` extra.
    """

    def cdf_band(
        self, *, ax: Axes | None = None, at: Any = None, null: Any = None,
        confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        dim: Hashable = None, outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        candidates: Iterable[int] | None = None,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        numeric_only: bool = False, **options: Any,
    ) -> Axes:
        """The distribution function in its band, with any `null`.

        Args:
            at: Where to report the band; by default at every distinct value. A grid needs it. The radius is always that of the supremum over all values.
            null: A fully specified distribution function to test.
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            ax: Where to draw; by default a new figure.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            matplotlib.axes.Axes
        """

    def change_point(
        self, statistic: Literal['mean', 'median', 'std', 'trend', 'ols'] = 'mean', *,
        ax: Axes | None = None,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        dim: Hashable = None, confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        trim: float = 0.1, adjust: Literal['fdr', 'holm'] | None = None, x: Any = None,
        per: str | timedelta | None = None, numeric_only: bool = False, **options: Any,
    ) -> Axes:
        """Both regimes over the data, with the limits for the onset shaded.

        A change that is not significant is dashed. For a 2-D grid, this maps the onset
        where the change is significant, and dots the cells that are flagged.

        Args:
            statistic: What may change. "trend" is the slope of a line that stays joined. "ols" is all the coefficients of a regression.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. It then counts neither as noise nor as change.
            trim: The share of the observations at each end in which no change is sought.
            adjust: Correct for testing all of a variable's columns or cells. "fdr" limits the expected share of false discoveries, and "holm" the chance of any.
            x: The regressors of "ols", aligned with the data by label.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            cmap: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            vmin: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            vmax: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            robust: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            levels: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            transform: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            ax: Where to draw; by default a new figure.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            matplotlib.axes.Axes
        """

    def change_points(
        self, statistic: Literal['mean', 'trend'] = 'mean', *, ax: Axes | None = None,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        dim: Hashable = None, confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        max_changes: int = 5, min_size: int | None = None, per: str | timedelta | None = None,
        numeric_only: bool = False, **options: Any,
    ) -> Axes:
        """The regimes over the data or, for a 2-D grid, a map of how many changes.

        Args:
            statistic: What may change. "trend" is the slope of a line that stays joined.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. It then counts neither as noise nor as change.
            max_changes: The most changes to report. Far more than that can pass for slow noise.
            min_size: The fewest observations in a regime; by default 5.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            cmap: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            vmin: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            vmax: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            robust: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            levels: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            transform: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            ax: Where to draw; by default a new figure.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            matplotlib.axes.Axes
        """

    def ci(
        self, statistic: Statistics = 'mean', *,
        adjust: Literal['fdr', 'holm', 'stepdown'] | None = None, component: Hashable = None,
        along: Hashable = None, hue: Hashable = None, ax: Axes | None = None,
        confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: Hashable = None, reference: Any = None, by: Any = None,
        per: str | timedelta | None = None, q: float | Iterable[float] | None = None,
        proportion: float | None = None, lag: int | Iterable[int] | None = None,
        lags: int | None = None, period: float | Iterable[float] | None = None,
        periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None, **options: Any,
    ) -> Axes:
        """A forest plot or, for a 2-D grid, a map dotted where zero is excluded.

        With `adjust`, the dots follow the adjusted p-values instead. A correlation at
        several lags is drawn as a curve, and so are more than 200 intervals.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            component: The component to draw. By default a forest plot has all, and maps have all but an intercept.
            along: Draw a curve in its band along this dimension, level, `by` group or ``"component"``, and one for each `hue`. Unnamed columns are ``"columns"``. ``xscale``, ``ylim`` and the like set its axes.
            hue: Draw a curve in its band along this dimension, level, `by` group or ``"component"``, and one for each `hue`. Unnamed columns are ``"columns"``. ``xscale``, ``ylim`` and the like set its axes.
            cmap: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            vmin: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            vmax: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            robust: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            levels: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            transform: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            ax: Where to draw; by default a new figure.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.

        Returns:
            matplotlib.axes.Axes
        """

    def compare(
        self, other: Any, /, statistic: Statistics = 'mean', *, component: Hashable = None,
        along: Hashable = None, hue: Hashable = None, ax: Axes | None = None,
        null: float | Several = 0.0, paired: bool | None = None, confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        replicates: Hashable = None, reference: Any = None, by: Any = None,
        contrast: Literal['difference', 'ratio'] = 'difference',
        adjust: Literal['fdr', 'holm', 'stepdown'] | None = None, per: str | timedelta | None = None,
        q: float | Iterable[float] | None = None, proportion: float | None = None,
        lag: int | Iterable[int] | None = None, lags: int | None = None,
        period: float | Iterable[float] | None = None, periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False,
        candidates: Iterable[int] | None = None,
        center: Literal['data', 'null', 'hybrid', 'mean'] | float | Callable[[Any], Any] = 'data',
        **options: Any,
    ) -> Axes:
        """A forest plot or map of a comparison, dotted where `null` is rejected.

        help() has the named statistics and examples.

        Args:
            other: The second sample, of any length. Columns and cells are matched by label.
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            null: The value under the null hypothesis: one for all, or one for each component, or for each series.
            paired: True takes the same blocks from both samples, on the dates they share; False takes them to be independent. Required if their dates overlap.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            replicates: The dimension, or "columns", that holds independent runs of one process, such as ensemble members or MCMC chains. They give one estimate, whose error comes from the spread between runs as well as within them.
            reference: A much longer stationary record of the same kind of noise, such as a control run. The error is then that of the statistic over its windows as long as the data. Columns and cells are matched by label.
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            contrast: How this sample's statistic is set against the other's. For a ratio, `null` is 1 unless it is given.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            component: The component to draw. By default a forest plot has all, and maps have all but an intercept.
            along: Draw a curve in its band along this dimension, level, `by` group or ``"component"``, and one for each `hue`. Unnamed columns are ``"columns"``. ``xscale``, ``ylim`` and the like set its axes.
            hue: Draw a curve in its band along this dimension, level, `by` group or ``"component"``, and one for each `hue`. Unnamed columns are ``"columns"``. ``xscale``, ``ylim`` and the like set its axes.
            cmap: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            vmin: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            vmax: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            robust: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            levels: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            transform: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            ax: Where to draw; by default a new figure.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            center: What the subsample values are compared with, for the p-value. - "data": the estimate. - "null": the null. Use it for goodness-of-fit statistics. - "mean": their own mean. - "hybrid": the null if it is within half a standard error of the estimate. - A number from 0 to 1: that far from the estimate towards the null. - A function: that number, from their distance in standard errors.

        Returns:
            matplotlib.axes.Axes
        """

    def distribution(
        self, statistic: Statistics = 'mean', *, ax: Axes | None = None, x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        table: bool = False, dim: Hashable = None, per: str | timedelta | None = None,
        q: float | Iterable[float] | None = None, proportion: float | None = None,
        lag: int | Iterable[int] | None = None, lags: int | None = None,
        period: float | Iterable[float] | None = None, periods_per_year: float | None = None,
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        candidates: Iterable[int] | None = None,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, raw: bool = False, vectorized: bool = False,
        numeric_only: bool = False, **options: Any,
    ) -> Axes:
        """A histogram of the statistic over the subsamples, with the estimate marked.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            ax: Where to draw; by default a new figure.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            matplotlib.axes.Axes
        """

    def rate(
        self, statistic: Statistics = 'mean', *, ax: Axes | None = None,
        estimator: Literal['variance', 'quantile', 'range', 'norm'] = 'variance',
        block_sizes: Iterable[int] | None = None, probs: float | Iterable[float] | None = None,
        x: Any = None, weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None, per: str | timedelta | None = None,
        q: float | Iterable[float] | None = None, proportion: float | None = None,
        lag: int | Iterable[int] | None = None, lags: int | None = None,
        period: float | Iterable[float] | None = None, periods_per_year: float | None = None,
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False, numeric_only: bool = False, **options: Any,
    ) -> Axes:
        """The spread of the subsample values against their size, with the fit.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            estimator: How the spread of the subsample values is measured. "norm" gives one rate for a vector statistic; the others give one per component.
            block_sizes: The sizes to fit over. By default, eight from beyond the short-range memory to a quarter of the length.
            probs: The quantiles that measure the spread; a range runs from 1 - p to p.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            ax: Where to draw; by default a new figure.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            matplotlib.axes.Axes
        """

    def regress(
        self, formula: str, *, ax: Axes | None = None,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        panel: Any = None, cluster: Any = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        dim: Any = None, by: Any = None, weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', component: Any = None,
        simultaneous: bool = False, adjust: Literal['fdr', 'holm', 'stepdown'] | None = None,
        hypotheses: str | Callable[..., Any] | Sequence[Any] | Mapping[Any, Any] | None = None,
        horizons: int | Iterable[int] | None = None, **options: Any,
    ) -> Axes:
        """The intervals of a regression's terms; for a 2-D grid, a map of each.

        Horizons, lags and event times are drawn as a curve in its band. An intercept
        is drawn only if it is the `component`.

        Args:
            formula: The model, such as "y ~ x + lag(y) + C(month) + x:z". It is run as code, so never take one from a source that you do not trust. Column names and category labels are never run. - "- 1" leaves out the constant, and backticks quote a name. - "lag(x, k)", "lead(x, k)" and "diff(x, k)" step through the time of each entity. "lag(x, range(4))" is a term for each lag. - "trend(per='decade')" is time itself. - Terms after "|" are fixed effects, which are absorbed. - "[w ~ z]" instruments w with z, by two-stage least squares.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            panel: The column, index level or dimension that names the entities of a panel. Errors may then be correlated within an entity at any distance, and between entities at the same and nearby times.
            cluster: The same for larger groups, such as the states of counties. Without `panel`, a cluster may have several rows at one time.
            block_size: The periods in a block, a duration such as "30D", or a rule of ``ci``.
            dim: The column, index level or dimension that holds the time. By default the index, or its level that is not `panel`; for a Dataset, "time".
            by: Analyse each group of rows on its own. It is whatever ``groupby`` takes, such as a column, a level, an array, a Grouper or "time.season". The groups become the outer level of the index, or a dimension.
            weights: A non-negative weight for each row, or the name of the column of them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            component: The terms or rows to report: a label, a range such as "lag(x, range(4))", a categorical term, or a list of those.
            simultaneous: Whether the intervals, and so the p-values, hold together over all the rows, horizons, groups and cells that are reported.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            hypotheses: What to report instead of the terms, a row each. A dict names the rows. Text is parsed, and never run. - "a + b = 1", "sum(lag(x, range(4)))": a combination and its test. - "a / (1 - b) = 1": a ratio, whose interval is Fieller's. - "exp(a) * b", or a function of the terms' Series: by the delta method. A function may return a vector. - "a = 0, b = 0", "lag(x, range(4)) = 0": one Wald test.
            horizons: Local projections: a regression for each of these values of h, as in "lead(y, h) ~ shock". The result gains a level or dimension, ``horizon``.
            cmap: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            vmin: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            vmax: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            robust: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            levels: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            transform: For a map, these and xarray's other keywords for ``pcolormesh``. A cartopy `ax` is taken to show longitudes and latitudes unless `transform` is given.
            ax: Where to draw; by default a new figure.

        Returns:
            matplotlib.axes.Axes
        """

    def rolling(
        self, statistic: Statistics = 'mean', *, window: int | str | timedelta,
        component: Hashable = None, ax: Axes | None = None, step: int | str | timedelta = 1,
        center: bool = False, null: float | Several = 0.0, detrend: bool = False, x: Any = None,
        weights: Any = None,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        dim: Hashable = None, confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        table: bool = False, per: str | timedelta | None = None,
        q: float | Iterable[float] | None = None, proportion: float | None = None,
        lag: int | Iterable[int] | None = None, lags: int | None = None,
        period: float | Iterable[float] | None = None, periods_per_year: float | None = None,
        numeric_only: bool = False, raw: bool = False, vectorized: bool = False, **options: Any,
    ) -> Axes:
        """The estimate in each window, with its interval.

        Without `ax`, each component has a panel of its own, and the first is returned.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            window: The rows in a window, or a duration such as "90D" or "30YS". A duration holds the rows that lie within it, however many they are.
            step: The rows or the duration from one window to the next.
            center: Whether a window is labelled by its middle, or by its last time.
            null: The value under the null hypothesis: one for all, or one for each component, or for each series.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. It then counts neither as noise nor as change.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            component: The one to draw; by default all but an intercept.
            ax: Where to draw; by default a new figure.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            numeric_only: Whether to leave out columns or variables that are not numeric.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.

        Returns:
            matplotlib.axes.Axes
        """

    def sensitivity(
        self, statistic: Statistics = 'mean', *,
        rule: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] = 'auto',
        ax: Axes | None = None, block_sizes: Iterable[int] | None = None,
        confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', x: Any = None,
        weights: Any = None,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        table: bool = False, dim: Hashable = None, per: str | timedelta | None = None,
        q: float | Iterable[float] | None = None, proportion: float | None = None,
        lag: int | Iterable[int] | None = None, lags: int | None = None,
        period: float | Iterable[float] | None = None, periods_per_year: float | None = None,
        outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        interval: Literal['auto', 'symmetric', 'equal-tailed'] = 'auto',
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        raw: bool = False, vectorized: bool = False,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        studentize: bool | Callable[..., Any] = False, numeric_only: bool = False, **options: Any,
    ) -> Axes:
        """The interval against the block size, marking the size that `rule` picks.

        Without `ax`, each component has a panel of its own, and the first is returned.

        help() has the named statistics and examples.

        Args:
            statistic: What to estimate: a named statistic, a list of them, your own function of a Series that returns a number or a vector, or a ``tsubsample.Statistic``.
            block_sizes: The sizes to try. By default they are about 1.4 times apart, up to a third of the length.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            x: The other series, for a statistic such as "corr" or "ols"; a callable is called as ``f(data, x)``. It is aligned with the data by label, and by position if it has none.
            weights: A non-negative weight for each row, aligned as `x` is. Only their ratios matter, and a row of zero weight is missing. Each statistic's help says if it takes them.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            table: Whether a callable gets all the columns of a DataFrame, variables of a Dataset or cells of a DataArray, at once, instead of each on its own.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            rule: The rule whose choice is marked.
            ax: Where to draw; by default a new figure.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            q: The probability of a quantile or tail, or several.
            proportion: The share that a trimmed mean cuts from each tail.
            lag: The lag of "autocorr" in steps, or several. For "corr", how many steps earlier `x` is taken; a negative lag takes it later.
            lags: The order of an autoregression.
            period: The return period of a level in rows, or several.
            periods_per_year: The rows in a year, to annualise a ratio of return to risk.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            interval: "symmetric" puts both bounds equally far from the estimate, and "equal-tailed" lets each miss equally often. Either is read from the quantiles of the subsample values. "auto" leaves it to the calibration.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            raw: Whether a callable gets numpy arrays, which is faster, and no labels.
            vectorized: Whether a callable takes arrays and ``axis=``, as in scipy, and so can be given many series at once. Components come first in what it returns.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            studentize: Whether to divide each subsample's error by its standard deviation, or by the scale that this function gives. Use it for heavy tails.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            matplotlib.axes.Axes
        """

    def spectral_band(
        self, *, ax: Axes | None = None, confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        detrend: bool = False,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
        dim: Hashable = None, outer_size: int | Literal['auto'] | Iterable[int] | None = None,
        method: Literal['blocks', 'mbb', 'circular', 'stationary', 'iid', 'm-out-of-n'] = 'blocks',
        n_resamples: int = 9999, rng: int | Generator | SeedSequence | None = None, skipna: bool = True,
        candidates: Iterable[int] | None = None,
        rate: float | Literal['estimate'] | Callable[[int], float] | Several | None = None,
        numeric_only: bool = False, **options: Any,
    ) -> Axes:
        """The spectral distribution in its band, beside that of white noise.

        Args:
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. Blocks then hold whole cycles, and the cycle does not count as noise.
            detrend: Whether to first remove a fitted line, and any cycle in `season_length`, from the data and from `x`.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            block_size: The rows in a block, a duration such as "30D", one size for each series or sample, or a rule. - "auto": from the length and the persistence. - "min-volatility": where the interval changes least with the size. - "bickel-sakov": where the subsample distribution changes least. - "politis-white": the size that best estimates the variance.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            ax: Where to draw; by default a new figure.
            outer_size: The length of the windows that calibrate double subsampling, or a list to choose from. Giving it selects ``calibration="double"``.
            method: Which subsamples are used. - "blocks": every run of consecutive rows; nothing is random. - "mbb", "circular", "stationary": block bootstraps, with moving blocks, blocks that wrap around, and blocks of random length. - "iid", "m-out-of-n": random subsets of independent rows, without and with replacement.
            n_resamples: How many subsamples a random method draws.
            rng: The seed of a random method. The same seed gives the same result in any threads or chunks.
            skipna: Whether to skip missing values. If not, they give NaN.
            candidates: The block sizes that "min-volatility" or "bickel-sakov" chooses from.
            rate: How fast the error shrinks: the exponent a in n**a, one for each series, a function of n, or "estimate". By default the statistic's own, which is usually 0.5.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            matplotlib.axes.Axes
        """

    def trend_band(
        self, degree: int = 1, *, ax: Axes | None = None,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        dim: Hashable = None, confidence_level: float = 0.95,
        season_length: int | Literal['year', 'week', 'day'] | Sequence[Literal['year', 'week', 'day']] | None = None,
        simultaneous: bool = True, smooth: int | str | timedelta | None = None,
        derivative: bool = False, per: str | timedelta | None = None, numeric_only: bool = False,
        **options: Any,
    ) -> Axes:
        """The fitted curve in its band, over the data; or its slope.

        Args:
            degree: That of the polynomial: 1 for a line, 2 for a parabola.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            dim: The xarray dimension to work along. By default "time", or the only one that holds dates.
            confidence_level: How often the confidence set should hold the true value.
            season_length: A cycle by the calendar, "year", "week" or "day"; a list of them; or the rows in one cycle. It then counts neither as noise nor as change.
            simultaneous: Whether the band holds the whole curve, or each point of it.
            smooth: Instead of a polynomial, a spline that follows waves longer than so many rows or a duration such as "30YS": at least 9 rows, and a twentieth of the record.
            derivative: Whether to give the curve's slope.
            per: The unit of time of a slope: "year" (the default for dates), "decade", "century", "day" or a duration.
            ax: Where to draw; by default a new figure.
            numeric_only: Whether to leave out columns or variables that are not numeric.

        Returns:
            matplotlib.axes.Axes
        """

class Fit:
    """The estimates of a model, with errors that allow for dependence.

    Make one with ``frame.subsample.fit``, with `from_fit`, or from influence series. It
    pickles within one version; to store a result, store its ``summary()``.
    """

    def __init__(
        self, /, estimate: Any, influence: Any, *,
        calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
        panel: Any = None, cluster: Any = None,
        block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
    ) -> None:
        """Any estimates, from their influence series.

        Args:
            estimate: The parameters, by label.
            influence: A column for each label, whose mean errs as that estimate does: each row's score times the inverse of the mean negative Hessian. It is indexed by time, and in a panel by entity too. Missing values are gaps.
            calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
            panel: The column, index level or dimension that names the entities of a panel. Errors may then be correlated within an entity at any distance, and between entities at the same and nearby times.
            cluster: The same for larger groups, such as the states of counties. Without `panel`, a cluster may have several rows at one time.
            block_size: The periods in a block, a duration such as "30D", or a rule of ``ci``.

        Returns:
            Fit
        """

    @property
    def cov(self) -> pd.DataFrame:
        """Their covariance matrix, whose diagonal is ``stderr`` squared.
        """

    @property
    def first_stage(self) -> pd.Series[float]:
        """The conditional F of the instruments, for each instrumented term.
        """

    @property
    def fitted(self) -> pd.Series[float]:
        """The response less the residuals, so with any effects.
        """

    @property
    def nobs(self) -> int:
        """The number of rows that were used.
        """

    @property
    def params(self) -> pd.Series[float]:
        """The estimates.
        """

    @property
    def resid(self) -> pd.Series[float]:
        """The residuals on the data's own index, with NaN in the rows left out.
        """

    def plot(
        self, hypotheses: Any = None, *, component: Any = None, ax: Axes | None = None,
        confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', simultaneous: bool = False,
        adjust: Literal['fdr', 'holm', 'stepdown'] | None = None, **options: Any,
    ) -> Axes:
        """Draw the intervals of ``summary``. Lags and event times become a curve.

        Args:
            hypotheses: What to report instead of the terms, a row each. A dict names the rows. Text is parsed, and never run. - "a + b = 1", "sum(lag(x, range(4)))": a combination and its test. - "a / (1 - b) = 1": a ratio, whose interval is Fieller's. - "exp(a) * b", or a function of the terms' Series: by the delta method. A function may return a vector. - "a = 0, b = 0", "lag(x, range(4)) = 0": one Wald test.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            component: The terms or rows to report: a label, a range such as "lag(x, range(4))", a categorical term, or a list of those.
            simultaneous: Whether the intervals, and so the p-values, hold together over all the rows, horizons, groups and cells that are reported.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.
            ax: Where to draw; by default a new figure.

        Returns:
            matplotlib.axes.Axes
        """

    def summary(
        self, /, hypotheses: str | Callable[..., Any] | Sequence[Any] | Mapping[Any, Any] | None = None,
        *, confidence_level: float = 0.95,
        alternative: Literal['two-sided', 'less', 'greater'] = 'two-sided', component: Any = None,
        simultaneous: bool = False, adjust: Literal['fdr', 'holm', 'stepdown'] | None = None,
    ) -> pd.DataFrame:
        """Estimates, intervals and tests, of the parameters or of hypotheses.

        Args:
            hypotheses: What to report instead of the terms, a row each. A dict names the rows. Text is parsed, and never run. - "a + b = 1", "sum(lag(x, range(4)))": a combination and its test. - "a / (1 - b) = 1": a ratio, whose interval is Fieller's. - "exp(a) * b", or a function of the terms' Series: by the delta method. A function may return a vector. - "a = 0, b = 0", "lag(x, range(4)) = 0": one Wald test.
            confidence_level: How often the confidence set should hold the true value.
            alternative: As in scipy: "less" gives an upper bound and "greater" a lower one, or the matching one-sided test.
            component: The terms or rows to report: a label, a range such as "lag(x, range(4))", a categorical term, or a list of those.
            simultaneous: Whether the intervals, and so the p-values, hold together over all the rows, horizons, groups and cells that are reported.
            adjust: Correct for testing all of a variable's columns, cells and groups. - "fdr": limits the expected share of false discoveries. - "holm": limits the chance of any. - "stepdown": the same, with more power where the series move together.

        Returns:
            DataFrame
                The fields of ``regress``, with a row for each parameter or hypothesis.
        """

def from_fit(
    result: Any, *,
    calibration: Literal['auto', 'adaptive', 'jackknife', 'long-memory', 'pooled', 'fixed-b', 'fpc', 'none', 'rate-gap', 'double', 'ewc'] = 'auto',
    panel: Any = None, cluster: Any = None,
    block_size: Literal['auto', 'min-volatility', 'bickel-sakov', 'politis-white'] | int | str | timedelta | Several = 'auto',
    dim: Any = None,
) -> Fit:
    """Errors that allow for dependence, for a model that another library fitted.

    The model is not fitted again. `panel`, `cluster` and `dim` name columns or levels
    of its data, or are arrays. By default, an index of two levels is a panel.

    Args:
        result: A fitted model. - statsmodels: OLS, WLS, GLM, discrete, robust, quantile or state-space. - linearmodels: PanelOLS, PooledOLS or IV2SLS. - pyfixest: feols or fepois. It drops the index, so pass `dim` unless the rows are in order. - arch: a volatility model.
        calibration: How to correct for blocks being short and few. "adaptive", "long-memory" and the checks in "jackknife" are this library's own methods, supported by simulation. The others are published. - "auto": The first of these that suits the other options. - "adaptive": Measures the persistence, corrects the blocks' variance, and uses Student's t. - "jackknife": Adaptive for your own function, by leaving out groups of rows; needs no rate. - "long-memory": Also allows for variation slower than the record; for climate and river data. - "pooled": Our long memory, with a prior learnt from all the cells or columns; for maps. - "fixed-b": Adjusts the level for the share of the data in a block. - "fpc": The finite-population correction. - "none": Plain subsampling, as in the textbooks. - "rate-gap": A more cautious form of the finite-population correction. - "double": Adjusts the level by subsampling a second time. - "ewc": The cosine estimate of Lazarus et al. (2018), as published; for citing.
        panel: The column, index level or dimension that names the entities of a panel. Errors may then be correlated within an entity at any distance, and between entities at the same and nearby times.
        cluster: The same for larger groups, such as the states of counties. Without `panel`, a cluster may have several rows at one time.
        block_size: The periods in a block, a duration such as "30D", or a rule of ``ci``.
        dim: The column, index level or dimension that holds the time. By default the index, or its level that is not `panel`; for a Dataset, "time".

    Returns:
        Fit
            A fit that did not converge, lies near a boundary or separates is flagged.
    """
