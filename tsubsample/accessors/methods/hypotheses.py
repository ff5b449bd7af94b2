"""The public methods for tests and comparisons."""

from collections.abc import Callable, Hashable
from typing import Any

from tsubsample.accessors import verbs
from tsubsample.accessors.methods.base import (
    Methods,
    Result,
    Sizes,
    StatisticLike,
    Table,
)
from tsubsample.accessors.methods.dispatch import dispatch


class HypothesisMethods(Methods[Result, Table]):
    def test(
        self,
        statistic: StatisticLike = "mean",
        null: Any = 0.0,
        center: str = "data",
        adjust: str | None = None,
        *,
        alternative: str = "two-sided",
        interval: str = "auto",
        confidence_level: float = 0.95,
        method: str = "blocks",
        block_size: Any = "auto",
        candidates: Sizes | None = None,
        outer_size: int | str | Sizes | None = None,
        calibration: str = "auto",
        rate: Any = None,
        studentize: bool | Callable[..., Any] = False,
        season_length: int | None = None,
        n_resamples: int = 9999,
        rng: Any = None,
        raw: bool = False,
        table: bool = False,
        skipna: bool = True,
        numeric_only: bool = False,
        dim: Hashable = None,
        **keywords: Any,
    ) -> Result:
        """Test a hypothesis about a statistic.

        With data centring, the p-value is at most ``alpha`` exactly when :meth:`ci` at
        ``1 - alpha`` leaves `null` out. See :doc:`/tests`.

        Parameters
        ----------
        statistic : str, list or callable, default "mean"
            What to estimate; see :doc:`/statistics`.
        null : float, or one per component or series, default 0.0
            The value under the null hypothesis.
        center : {"data", "null", "hybrid"}, default "data"
            Where the roots are centred. Use "null" for goodness-of-fit statistics.
        adjust : {"fdr", "holm"}, optional
            Correct for testing all the columns, cells and components of a variable.
        alternative, interval, confidence_level, method, block_size, candidates
            See :doc:`/options`.
        outer_size, calibration, rate, studentize, season_length, n_resamples, rng
            See :doc:`/options`.
        raw, table, skipna, numeric_only, dim
            See :doc:`/options`.
        **keywords
            The keywords of a named statistic, such as ``q=``; see :doc:`/statistics`.

        Returns
        -------
        Series, DataFrame or Dataset
            ``estimate``, ``statistic``, ``pvalue``, ``block_size``, ``nobs`` and
            ``n_eff``; with `adjust`, also ``pvalue_adjusted``.

        Warns
        -----
        SubsampleWarning
            If the data are too short, too persistent, seasonal or otherwise doubtful;
            see :doc:`/data`.

        References
        ----------
        Berg, McMurry and Politis (2010), "Subsampling p-values", Statistics and
        Probability Letters 80.

        Examples
        --------
        >>> flow.loc[1899:].subsample.test(null=900).round(3)
        estimate      849.972
        statistic      -2.996
        pvalue          0.008
        block_size      5.000
        nobs           72.000
        n_eff          47.841
        Name: volume, dtype: float64
        """
        return dispatch(verbs.test, self._obj, locals())

    def compare(
        self,
        other: Any,
        /,
        statistic: StatisticLike = "mean",
        null: Any = 0.0,
        paired: bool | None = None,
        *,
        center: str = "data",
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        interval: str = "auto",
        method: str = "blocks",
        block_size: Any = "auto",
        candidates: Sizes | None = None,
        outer_size: int | str | Sizes | None = None,
        calibration: str = "auto",
        rate: Any = None,
        studentize: bool | Callable[..., Any] = False,
        season_length: int | None = None,
        n_resamples: int = 9999,
        rng: Any = None,
        raw: bool = False,
        table: bool = False,
        skipna: bool = True,
        numeric_only: bool = False,
        dim: Hashable = None,
        **keywords: Any,
    ) -> Result:
        """Interval and test for this sample's statistic minus another's.

        Parameters
        ----------
        other : Series, DataFrame, DataArray, Dataset or array
            The second sample, of any length. Columns and cells are matched by label.
        statistic : str, list or callable, default "mean"
            What to estimate; see :doc:`/statistics`.
        null : float, or one per component or series, default 0.0
            The difference under the null hypothesis.
        paired : bool, optional
            True takes the same blocks from both samples, on the dates they share;
            False takes them to be independent. Required if their dates overlap.
        center : {"data", "null", "hybrid"}, default "data"
            Where the roots of the p-value are centred.
        confidence_level, alternative, interval, method, block_size, candidates
            See :doc:`/options`.
        outer_size, calibration, rate, studentize, season_length, n_resamples, rng
            See :doc:`/options`.
        raw, table, skipna, numeric_only, dim
            See :doc:`/options`.
        **keywords
            The keywords of a named statistic, such as ``q=``; see :doc:`/statistics`.

        Returns
        -------
        Series, DataFrame or Dataset
            ``estimate``, ``lower``, ``upper``, ``stderr``, ``pvalue``, ``block_size``,
            ``block_size_other``, ``nobs`` and ``nobs_other``.

        Warns
        -----
        SubsampleWarning
            If the data are too short, too persistent, seasonal or otherwise doubtful;
            see :doc:`/data`.

        References
        ----------
        McMurry, Politis and Romano (2011), "Subsampling inference with K populations
        and a nonstandard Behrens-Fisher problem".

        Examples
        --------
        >>> flow.loc[1899:].subsample.compare(flow.loc[:1898]).round(3)
        estimate           -247.778
        lower              -320.896
        upper              -174.660
        stderr               35.028
        pvalue                0.000
        block_size            5.000
        block_size_other      3.000
        nobs                 72.000
        nobs_other           28.000
        Name: volume, dtype: float64
        """
        return dispatch(verbs.compare, self._obj, locals())
