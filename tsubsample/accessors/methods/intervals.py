"""The public methods for intervals, block sizes and rates."""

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


class IntervalMethods(Methods[Result, Table]):
    def ci(
        self,
        statistic: StatisticLike = "mean",
        *,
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
        """Confidence interval for a statistic of dependent data.

        With no options, the block size and a correction for the dependence that
        blocks miss are chosen from the data; see :doc:`/adaptive`.

        Parameters
        ----------
        statistic : str, list or callable, default "mean"
            What to estimate; see :doc:`/statistics`.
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
            ``estimate``, ``lower``, ``upper``, ``stderr``, ``block_size``, ``nobs`` and
            ``n_eff``, for each series and component.

        Warns
        -----
        SubsampleWarning
            If the data are too short, too persistent, seasonal or otherwise doubtful;
            see :doc:`/data`.

        References
        ----------
        Politis, Romano and Wolf (2001), "On the asymptotic theory of subsampling",
        Statistica Sinica 11.

        Shao and Politis (2013), "Fixed b subsampling and the block bootstrap: improved
        confidence sets based on p-value calibration".

        Examples
        --------
        >>> flow.loc[1899:].subsample.ci().round(1)
        estimate      850.0
        lower         815.0
        upper         885.0
        stderr         16.7
        block_size      5.0
        nobs           72.0
        n_eff          47.8
        Name: volume, dtype: float64

        >>> flow.loc[1899:].subsample.ci("quantile", q=[0.25, 0.75]).round(1)
                   estimate  lower  upper  stderr  block_size  nobs  n_eff
        component
        0.25          762.8  728.6  813.8    20.4           5    72   49.5
        0.75          918.2  872.1  985.1    27.1           5    72   49.5
        """
        return dispatch(verbs.ci, self._obj, locals())

    def sensitivity(
        self,
        statistic: StatisticLike = "mean",
        block_sizes: Sizes | None = None,
        *,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        interval: str = "auto",
        method: str = "blocks",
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
    ) -> Table:
        """The confidence interval at each of several block sizes.

        Parameters
        ----------
        statistic : str, list or callable, default "mean"
            What to estimate; see :doc:`/statistics`.
        block_sizes : list of int, optional
            By default, sizes about 1.4 times apart up to a third of the length.
        confidence_level, alternative, interval, method, outer_size, calibration
            See :doc:`/options`.
        rate, studentize, season_length, n_resamples, rng, raw, table, skipna
            See :doc:`/options`.
        numeric_only, dim
            See :doc:`/options`.
        **keywords
            The keywords of a named statistic, such as ``q=``; see :doc:`/statistics`.

        Returns
        -------
        DataFrame or Dataset
            The fields of :meth:`ci`, with a row per ``size``.

        Warns
        -----
        SubsampleWarning
            If the data are too short, too persistent, seasonal or otherwise doubtful;
            see :doc:`/data`.

        Examples
        --------
        >>> result = flow.loc[1899:].subsample.sensitivity(block_sizes=[4, 8, 16])
        >>> result[["lower", "upper"]].round(1)
              lower  upper
        size
        4     813.3  886.6
        8     818.0  881.9
        16    812.4  887.6
        """
        return dispatch(verbs.sensitivity, self._obj, locals())

    def distribution(
        self,
        statistic: StatisticLike = "mean",
        *,
        method: str = "blocks",
        block_size: Any = "auto",
        candidates: Sizes | None = None,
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
    ) -> Table:
        """The statistic on each subsample, and its uncalibrated root.

        Parameters
        ----------
        statistic : str, list or callable, default "mean"
            What to estimate; see :doc:`/statistics`.
        method, block_size, candidates, rate, studentize, season_length, n_resamples
            See :doc:`/options`.
        rng, raw, table, skipna, numeric_only, dim
            See :doc:`/options`.
        **keywords
            The keywords of a named statistic, such as ``q=``; see :doc:`/statistics`.

        Returns
        -------
        DataFrame or Dataset
            ``value`` and ``root``, which is ``tau_l * (value - estimate)``, with a row
            per subsample. Blocks are labelled by their start, so on a grid they need
            an integer `block_size`.

        Warns
        -----
        SubsampleWarning
            If the data are too short, too persistent, seasonal or otherwise doubtful;
            see :doc:`/data`.

        References
        ----------
        Politis, Romano and Wolf (2001), "On the asymptotic theory of subsampling",
        Statistica Sinica 11.

        Examples
        --------
        >>> flow.loc[1899:].subsample.distribution(block_size=10).head(3).round(1)
              value  root
        year
        1899  828.4 -68.2
        1900  856.0  19.1
        1901  868.9  59.9
        """
        return dispatch(verbs.distribution, self._obj, locals())

    def block_size(
        self,
        statistic: StatisticLike = "mean",
        rule: str = "auto",
        *,
        candidates: Sizes | None = None,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        interval: str = "auto",
        method: str = "blocks",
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
    ) -> Any:
        """The block size that a rule picks for :meth:`ci` with the same options.

        Parameters
        ----------
        statistic : str, list or callable, default "mean"
            What to estimate; see :doc:`/statistics`.
        rule : {"auto", "min-volatility", "bickel-sakov", "politis-white"}
            See :doc:`/block-sizes`.
        candidates, confidence_level, alternative, interval, method, outer_size
            See :doc:`/options`.
        calibration, rate, studentize, season_length, n_resamples, rng, raw, table
            See :doc:`/options`.
        skipna, numeric_only, dim
            See :doc:`/options`.
        **keywords
            The keywords of a named statistic, such as ``q=``; see :doc:`/statistics`.

        Returns
        -------
        int, Series, DataArray or Dataset
            A size for each series, to pass as ``block_size=``; NaN for one that is too
            short. For a list of statistics, the largest of their sizes.

        Warns
        -----
        SubsampleWarning
            If the data are too short, too persistent, seasonal or otherwise doubtful;
            see :doc:`/data`.

        References
        ----------
        Politis, Romano and Wolf (2001), "On the asymptotic theory of subsampling",
        Statistica Sinica 11.

        Examples
        --------
        >>> flow.loc[1899:].subsample.block_size(rule="min-volatility")
        17
        """
        return dispatch(verbs.block_size, self._obj, locals())

    def rate(
        self,
        statistic: StatisticLike = "mean",
        estimator: str = "variance",
        block_sizes: Sizes | None = None,
        probs: Any = None,
        *,
        method: str = "blocks",
        calibration: str = "auto",
        season_length: int | None = None,
        n_resamples: int = 9999,
        rng: Any = None,
        raw: bool = False,
        table: bool = False,
        skipna: bool = True,
        numeric_only: bool = False,
        dim: Hashable = None,
        **keywords: Any,
    ) -> Any:
        """Estimate the exponent ``a`` of the convergence rate ``n**a``.

        The default fit allows for the finite sample; ``calibration="none"`` is the
        plain regression of log spread on log size. See :doc:`/rates`.

        Parameters
        ----------
        statistic : str, list or callable, default "mean"
            What to estimate; see :doc:`/statistics`.
        estimator : {"variance", "quantile", "range", "norm"}, default "variance"
            How the spread of the subsample values is measured. "norm" gives one rate
            for a vector statistic; the others give one per component.
        block_sizes : list of int, optional
            The sizes to fit over. By default, eight from beyond the short-range
            memory to a quarter of the length.
        probs : float or list of float, optional
            The quantiles to use; a range runs from ``1 - p`` to ``p``.
        method, calibration, season_length, n_resamples, rng, raw, table, skipna
            See :doc:`/options`.
        numeric_only, dim
            See :doc:`/options`.
        **keywords
            The keywords of a named statistic, such as ``q=``; see :doc:`/statistics`.

        Returns
        -------
        Series, DataFrame or Dataset
            ``rate``, ``r_squared`` and ``nobs``.

        Warns
        -----
        SubsampleWarning
            If the rate is not positive or fits poorly.

        References
        ----------
        Bertail, Politis and Romano (1995), "On subsampling estimators with unknown rate
        of convergence", Purdue University Technical Report 95-20.

        Examples
        --------
        >>> flow.subsample.rate().round(2)
        rate           0.07
        r_squared      0.99
        nobs         100.00
        Name: volume, dtype: float64
        """
        return dispatch(verbs.rate, self._obj, locals())
