"""The public methods for pictures."""

import inspect
import warnings
from typing import TYPE_CHECKING, Any

import xarray as xr

from tsubsample import plotting
from tsubsample._problems import SubsampleWarning
from tsubsample.accessors import verbs
from tsubsample.accessors.methods.base import StatisticLike
from tsubsample.accessors.methods.dispatch import dispatch

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class PlotMethods:
    """``obj.subsample.plot``: draw a verb's result, and return the Axes.

    Each method takes the options of its verb, and ``ax=`` to draw on existing Axes.
    It needs matplotlib, from the ``plot`` extra.
    """

    def __init__(self, accessor: Any, obj: Any) -> None:
        self._accessor, self._obj = accessor, obj

    def _subject(self) -> plotting.Subject:
        plotting.require_matplotlib()
        if isinstance(self._obj, xr.Dataset):
            raise TypeError(
                "Pick one variable to plot, as in ds['tas'].subsample.plot."
            )
        return plotting.Subject.of(self._obj)

    def ci(
        self,
        statistic: StatisticLike = "mean",
        *,
        ax: "Axes | None" = None,
        **options: Any,
    ) -> "Axes":
        """A forest plot or, for a 2-D grid, a map dotted where zero is excluded.

        Examples
        --------
        >>> ax = flow.loc[1899:].subsample.plot.ci(["mean", "median"])
        """
        subject = self._subject()
        return plotting.intervals(self._accessor.ci(statistic, **options), subject, ax)

    def cdf_band(self, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """The distribution function in its band, with any `null`.

        Examples
        --------
        >>> ax = flow.loc[1899:].subsample.plot.cdf_band()
        """
        subject = self._subject()
        return plotting.cdf_band(
            self._accessor.cdf_band(**options), subject, options.get("null"), ax
        )

    def spectral_band(self, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """The spectral distribution in its band, beside that of white noise.

        Examples
        --------
        >>> ax = flow.loc[1899:].subsample.plot.spectral_band()
        """
        subject = self._subject()
        return plotting.spectral_band(
            self._accessor.spectral_band(**options), subject, ax
        )

    def distribution(
        self,
        statistic: StatisticLike = "mean",
        *,
        ax: "Axes | None" = None,
        **options: Any,
    ) -> "Axes":
        """A histogram of the statistic over the subsamples.

        Examples
        --------
        >>> ax = flow.loc[1899:].subsample.plot.distribution(block_size=8)
        """
        subject = self._subject()
        return plotting.distribution(
            self._accessor.distribution(statistic, **options), subject, ax
        )

    def sensitivity(
        self,
        statistic: StatisticLike = "mean",
        *,
        rule: str = "auto",
        ax: "Axes | None" = None,
        **options: Any,
    ) -> "Axes":
        """The interval against the block size, marking the size that `rule` picks.

        Examples
        --------
        >>> ax = flow.loc[1899:].subsample.plot.sensitivity()
        """
        subject = self._subject()
        result = self._accessor.sensitivity(statistic, **options)
        options.pop("block_sizes", None)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SubsampleWarning)  # They were just given.
            chosen = self._accessor.block_size(statistic, rule=rule, **options)
        return plotting.sensitivity(result, chosen, subject, ax)

    def rate(
        self,
        statistic: StatisticLike = "mean",
        *,
        ax: "Axes | None" = None,
        **options: Any,
    ) -> "Axes":
        """The spread of the subsample values against their size, with the fit.

        Examples
        --------
        >>> ax = flow.subsample.plot.rate()
        """
        subject = self._subject()
        call = inspect.signature(self._accessor.rate).bind(statistic, **options)
        call.apply_defaults()
        return plotting.rate(
            dispatch(verbs.rate_curves, self._obj, call.arguments), subject, ax
        )
