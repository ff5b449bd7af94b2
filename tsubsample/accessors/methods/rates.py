"""The public method that estimates a convergence rate."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from tsubsample import _checks
from tsubsample.inference import features
from tsubsample.inference.methods import rates
from tsubsample.inference.methods.screening import all_statistics
from ..arguments import options
from ..arguments.declaration import method, option
from ..arguments.request import read
from ..containers.base import Container
from ..execution.jobs import Rows
from .dispatch import Methods, Result, Table, dispatch


def _probabilities(name: str, value: Any) -> tuple[float, ...]:
    listed = _checks.listed(value)
    if not listed:
        raise ValueError(_checks.complaint(name, "one or more probabilities", value))
    return tuple(_checks.between(f"each of {name}", p, 0, 1) for p in listed)


class RateArguments(options.Selection, options.Estimating, kw_only=False):
    statistic: options.StatisticOption = "mean"
    estimator: rates.Estimator = option(
        'How the spread of the subsample values is measured. "norm" gives one rate for '
        "a vector statistic; the others give one per component.",
        default="variance",
    )
    block_sizes: Iterable[int] | None = option(
        "The sizes to fit over. By default, eight from beyond the short-range memory "
        "to a quarter of the length.",
        "list of int",
        partial(_checks.wholes, at_least=2),
    )
    probs: float | Iterable[float] | None = option(
        "The quantiles that measure the spread; a range runs from 1 - p to p.",
        "float or list of float",
        _probabilities,
    )


def _spread(arguments: RateArguments) -> rates.Spread:
    probs: Any = arguments.probs
    if probs is not None and arguments.estimator == "variance":
        raise ValueError(
            "probs= does nothing for a variance. Use estimator='quantile'."
        )
    if arguments.estimator == "range" and 0.5 in (probs or ()):
        raise ValueError("probs=0.5 gives an empty range. Use another probability.")
    return rates.Spread(arguments.estimator, probs)


def fit_rate(data: Container, arguments: RateArguments, points: bool = False) -> Any:
    """The fitted rate or, for a picture, the `points` of the fit."""
    request = read([data], arguments, features.RATE_FIT, rate="estimate")
    spread, rows = _spread(arguments), None
    compute = partial(rates.rate_fields, spread)
    fields: tuple[str, ...] = ("rate", "r_squared", "nobs")
    if points:
        length = len(request.options.block_sizes or ()) or rates.SIZES
        fields = "size", "spread", "fitted", "rate"
        rows = Rows("point", length, pd.RangeIndex(length, name="point"))
    if spread.estimator != "norm":
        job = request.job_for_each(compute, fields, rows)
    else:
        job = request.planned(partial(all_statistics, compute), fields, rows)
        job = replace(job, components=None)
    units = {"spread": job.units["value"]} if job.units else {}
    return request.run(replace(job, units=units))


class RateMethods(Methods[Result, Table]):
    @method(RateArguments)
    def rate(self, arguments: RateArguments) -> Any:
        """Estimate the exponent ``a`` of the convergence rate ``n**a``.

        The default fit allows for the finite sample; ``calibration="none"`` is the
        plain regression of log spread on log size.

        Returns
        -------
        Series, DataFrame or Dataset
            ``rate``, the fit's ``r_squared``, and ``nobs``.

        Warns
        -----
        SubsampleWarning
            If the rate is not positive or fits poorly.

        The default fit is this library's own. This paper gives the plain one. [BPR]

        >>> noise.subsample.rate().round(2)
        rate           0.51
        r_squared      0.99
        nobs         300.00
        dtype: float64
        """
        return dispatch(fit_rate, self._obj, arguments)
