"""The public methods for pictures."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import xarray as xr

from tsubsample import plotting
from tsubsample._problems import SubsampleWarning
from tsubsample.accessors.arguments import docstrings
from tsubsample.accessors.arguments.declaration import bound, document
from tsubsample.accessors.arguments.options import SetOptions, Statistics
from tsubsample.accessors.methods.dispatch import dispatch
from tsubsample.accessors.methods.intervals import (
    CiArguments,
    DistributionArguments,
    SensitivityArguments,
)
from tsubsample.accessors.methods.rates import RateArguments, fit_rate
from tsubsample.accessors.methods.regions import CdfBandArguments
from tsubsample.inference.core.options import Rule

if TYPE_CHECKING:
    from matplotlib.axes import Axes


F = TypeVar("F", bound=Callable[..., Any])

_AXES = docstrings.entry("ax", "Axes", None, "Where to draw; by default a new figure.")


def _plot_of(declared: Any) -> Callable[[F], F]:
    """Explain the options that a plot passes on to the method behind it."""

    def documented(plot: F) -> F:
        document(plot, declared, _AXES)
        return plot

    return documented


class PlotMethods:
    """``obj.subsample.plot``: draw a method's result, and return the Axes.

    Each takes the options of the method that it draws, and ``ax=``.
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

    @_plot_of(CiArguments)
    def ci(
        self,
        statistic: Statistics = "mean",
        *,
        ax: "Axes | None" = None,
        **options: Any,
    ) -> "Axes":
        """A forest plot or, for a 2-D grid, a map dotted where zero is excluded.

        Parameters
        ----------
        {parameters}

        Returns
        -------
        matplotlib.axes.Axes

        {statistics}

        Examples
        --------
        {example}
        >>> ax = x.subsample.plot.ci(["mean", "median"])
        """
        subject = self._subject()
        return plotting.intervals(self._accessor.ci(statistic, **options), subject, ax)

    @_plot_of(CdfBandArguments)
    def cdf_band(self, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """The distribution function in its band, with any `null`.

        Parameters
        ----------
        {parameters}

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        {example}
        >>> ax = x.subsample.plot.cdf_band()
        """
        subject = self._subject()
        return plotting.cdf_band(
            self._accessor.cdf_band(**options), subject, options.get("null"), ax
        )

    @_plot_of(SetOptions)
    def spectral_band(self, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """The spectral distribution in its band, beside that of white noise.

        Parameters
        ----------
        {parameters}

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        {example}
        >>> ax = x.subsample.plot.spectral_band()
        """
        subject = self._subject()
        return plotting.spectral_band(
            self._accessor.spectral_band(**options), subject, ax
        )

    @_plot_of(DistributionArguments)
    def distribution(
        self,
        statistic: Statistics = "mean",
        *,
        ax: "Axes | None" = None,
        **options: Any,
    ) -> "Axes":
        """A histogram of the statistic over the subsamples.

        Parameters
        ----------
        {parameters}

        Returns
        -------
        matplotlib.axes.Axes

        {statistics}

        Examples
        --------
        {example}
        >>> ax = x.subsample.plot.distribution(block_size=8)
        """
        subject = self._subject()
        return plotting.distribution(
            self._accessor.distribution(statistic, **options), subject, ax
        )

    @_plot_of(SensitivityArguments)
    def sensitivity(
        self,
        statistic: Statistics = "mean",
        *,
        rule: Rule = "auto",
        ax: "Axes | None" = None,
        **options: Any,
    ) -> "Axes":
        """The interval against the block size, marking the size that `rule` picks.

        Parameters
        ----------
        rule : str, default "auto"
            The rule whose choice is marked, as for ``block_size``.
        {parameters}

        Returns
        -------
        matplotlib.axes.Axes

        {statistics}

        Examples
        --------
        {example}
        >>> ax = x.subsample.plot.sensitivity()
        """
        subject = self._subject()
        result = self._accessor.sensitivity(statistic, **options)
        options.pop("block_sizes", None)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SubsampleWarning)  # They were just given.
            chosen = self._accessor.block_size(statistic, rule=rule, **options)
        return plotting.sensitivity(result, chosen, subject, ax)

    @_plot_of(RateArguments)
    def rate(
        self,
        statistic: Statistics = "mean",
        *,
        ax: "Axes | None" = None,
        **options: Any,
    ) -> "Axes":
        """The spread of the subsample values against their size, with the fit.

        Parameters
        ----------
        {parameters}

        Returns
        -------
        matplotlib.axes.Axes

        {statistics}

        Examples
        --------
        {example}
        >>> ax = noise.subsample.plot.rate()
        """
        subject = self._subject()
        arguments = bound("rate", RateArguments, statistic, **options)
        points = dispatch(partial(fit_rate, points=True), self._obj, arguments)
        return plotting.rate(points, subject, ax)
