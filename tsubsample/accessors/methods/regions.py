"""The public methods for regions and bands."""

from collections.abc import Hashable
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


class RegionMethods(Methods[Result, Table]):
    def region(
        self,
        statistic: StatisticLike = "mean",
        across: Any = None,
        norm: str = "euclidean",
        standardize: bool = True,
        null: Any = None,
        *,
        confidence_level: float = 0.95,
        method: str = "blocks",
        block_size: Any = "auto",
        candidates: Sizes | None = None,
        outer_size: int | str | Sizes | None = None,
        calibration: str = "auto",
        rate: Any = None,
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
        """Joint confidence region for a vector, or for one statistic of many series.

        The region holds every vector whose scaled distance from the estimate is at
        most ``radius``. See :doc:`/regions`.

        Parameters
        ----------
        statistic : str, list or callable, default "mean"
            What to estimate; see :doc:`/statistics`.
        across : "columns", or one or more dimensions, optional
            The series to treat jointly, at the times when all are observed.
        norm : {"euclidean", "max"}, default "euclidean"
            "max" gives simultaneous intervals.
        standardize : bool, default True
            Whether each component is scaled by its standard error.
        null : float, or one per component or series, optional
            A point to test.
        confidence_level, method, block_size, candidates, outer_size, calibration
            See :doc:`/options`.
        rate, season_length, n_resamples, rng, raw, table, skipna, numeric_only, dim
            See :doc:`/options`.
        **keywords
            The keywords of a named statistic, such as ``q=``; see :doc:`/statistics`.

        Returns
        -------
        DataFrame or Dataset
            ``estimate``, ``lower``, ``upper``, ``scale``, ``radius``, ``block_size``
            and ``nobs`` for each component; with `null`, also the joint ``pvalue``.
            The bounds are ``estimate +- radius * scale``, within the statistic's range.

        Warns
        -----
        SubsampleWarning
            If the data are too short, too persistent, seasonal or otherwise doubtful;
            see :doc:`/data`.

        References
        ----------
        Shao and Politis (2013), "Fixed b subsampling and the block bootstrap: improved
        confidence sets based on p-value calibration".

        Examples
        --------
        >>> result = flow.loc[1899:].subsample.region(["mean", "std"], norm="max")
        >>> result[["estimate", "lower", "upper"]].round(1)
                   estimate  lower  upper
        component
        mean          850.0  804.2  895.7
        std           124.8   73.6  175.9
        """
        return dispatch(verbs.region, self._obj, locals())

    def cdf_band(
        self,
        at: Any = None,
        null: Any = None,
        *,
        confidence_level: float = 0.95,
        method: str = "blocks",
        block_size: Any = "auto",
        candidates: Sizes | None = None,
        outer_size: int | str | Sizes | None = None,
        calibration: str = "auto",
        rate: Any = None,
        season_length: int | None = None,
        n_resamples: int = 9999,
        rng: Any = None,
        skipna: bool = True,
        numeric_only: bool = False,
        dim: Hashable = None,
    ) -> Table:
        """Uniform confidence band for the marginal distribution function.

        Parameters
        ----------
        at : list of float, optional
            Where to report the band; by default at every distinct value. A grid needs
            it. The radius is always that of the supremum over all values.
        null : callable or scipy distribution, optional
            A fully specified distribution function to test.
        confidence_level, method, block_size, candidates, outer_size, calibration
            See :doc:`/options`.
        rate, season_length, n_resamples, rng, skipna, numeric_only, dim
            See :doc:`/options`.

        Returns
        -------
        DataFrame or Dataset
            ``estimate``, ``lower``, ``upper``, ``radius``, ``block_size`` and ``nobs``
            at each point; with `null`, also ``pvalue``.

        Warns
        -----
        SubsampleWarning
            If the data are too short, too persistent, seasonal or otherwise doubtful;
            see :doc:`/data`.

        References
        ----------
        Shao and Politis (2013), "Fixed b subsampling and the block bootstrap: improved
        confidence sets based on p-value calibration".

        Examples
        --------
        >>> flow.loc[1899:].subsample.cdf_band(at=[700, 850, 1000]).round(2)
                estimate  lower  upper  radius  block_size  nobs
        at
        700.0       0.08   0.00   0.26    0.17           8    72
        850.0       0.57   0.40   0.74    0.17           8    72
        1000.0      0.86   0.69   1.00    0.17           8    72
        """
        return dispatch(verbs.cdf_band, self._obj, locals())

    def spectral_band(
        self,
        *,
        confidence_level: float = 0.95,
        method: str = "blocks",
        block_size: Any = "auto",
        candidates: Sizes | None = None,
        outer_size: int | str | Sizes | None = None,
        calibration: str = "auto",
        rate: Any = None,
        season_length: int | None = None,
        n_resamples: int = 9999,
        rng: Any = None,
        skipna: bool = True,
        numeric_only: bool = False,
        dim: Hashable = None,
    ) -> Table:
        """Uniform confidence band for the normalised spectral distribution.

        The estimate is the periodogram summed up to a frequency, over its total. For
        white noise it is near the line ``2 * frequency``.

        Parameters
        ----------
        confidence_level, method, block_size, candidates, outer_size, calibration
            See :doc:`/options`.
        rate, season_length, n_resamples, rng, skipna, numeric_only, dim
            See :doc:`/options`.

        Returns
        -------
        DataFrame or Dataset
            ``estimate``, ``lower``, ``upper``, ``radius``, ``block_size`` and ``nobs``
            at each ``frequency``, in cycles per observation.

        Warns
        -----
        SubsampleWarning
            If the data are too short, too persistent, seasonal or otherwise doubtful;
            see :doc:`/data`.

        References
        ----------
        Shao and Politis (2013), "Fixed b subsampling and the block bootstrap: improved
        confidence sets based on p-value calibration".

        Examples
        --------
        >>> flow.loc[1899:].subsample.spectral_band().iloc[8::9].round(2)
                   estimate  lower  upper  radius  block_size  nobs
        frequency
        0.125          0.37   0.10   0.64    0.27          12    72
        0.250          0.61   0.34   0.89    0.27          12    72
        0.375          0.86   0.59   1.00    0.27          12    72
        0.500          1.00   0.73   1.00    0.27          12    72
        """
        return dispatch(verbs.spectral_band, self._obj, locals())
