"""The public methods for confidence sets: regions, bands and sets of models."""

from collections.abc import Hashable, Sequence
from dataclasses import KW_ONLY, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsubsample import _checks, _limits
from tsubsample.inference import features
from tsubsample.inference.methods import bands, model_sets, regions
from tsubsample.inference.methods.screening import Plan
from tsubsample.inference.options import Norm
from tsubsample.statistics import curves
from tsubsample.statistics.record import Statistic
from ..arguments import options
from ..arguments.declaration import method, option, switch
from ..arguments.request import Request, read
from ..containers import numeric
from ..containers.base import Container
from ..containers.quantities import in_one_unit
from ..execution.jobs import Job, Rows
from .dispatch import BOUNDS, Flagging, Methods, Result, Table, dispatch

_BAND = (*BOUNDS, "radius", "block_size", "nobs")
_REGION = (*BOUNDS, "scale", "radius", "block_size", "nobs")


class RegionArguments(
    Flagging, options.Callables, options.Keywords, options.SetOptions, kw_only=False
):
    statistic: options.StatisticOption = "mean"
    across: Hashable | Sequence[Hashable] = option(
        'The series to treat jointly, at the times when all are observed: "columns"'
        ", or one or more dimensions.",
        "str or list of str",
    )
    norm: Norm = option(
        'How distance is measured. "max" gives simultaneous intervals. '
        '"mahalanobis" allows for the correlation between the estimates, and with '
        "`null` is a Wald test.",
        default="euclidean",
    )
    standardize: bool = option(
        "Whether each component is scaled by its standard error.", default=True
    )
    null: float | options.Several | None = option(
        "A point to test: one value for all, or one for each component or series. "
        "A dict may name only some, and the others are then not tested.",
        "float or array-like",
        by_variable=True,
    )
    _: KW_ONLY
    component: Hashable | Sequence[Hashable] = option(
        "The components that the region is over, such as one coefficient of a "
        "regression. By default all.",
        "label or list of labels",
    )


def _region(data: Container, arguments: RegionArguments) -> Any:
    asked = arguments.across
    across, group = ((), 1) if asked is None else data.group_size(asked)
    kind = features.ELLIPSOID if arguments.norm == "mahalanobis" else features.REGION
    request = read([data], arguments, kind)
    tested = arguments.null is not None
    if request.components is None and not across:
        request = replace(request, components=(request.statistics[0].name,))
    fields = _REGION + ("pvalue",) * tested + request.extra_fields
    fields += arguments.flag_fields
    plan = Plan(request.statistics, request.each, fields, 1)
    job = request.job(partial(regions.region, group, plan), fields, group=group)
    carrier = "scale" if request.options.standardize else "radius"
    units = job.units and job.units | {carrier: job.units["estimate"]}
    return request.run(replace(job, across=across, units=units))


def _read_band(data: Container, given: object, curve: Statistic) -> Request:
    return read([data], given, features.BAND, statistic=curve, norm="max", null=None)


def _band(request: Request, job: Job) -> Any:
    return request.run(replace(job, units=dict.fromkeys((*BOUNDS, "radius"), "1")))


def _distribution_function(name: str, null: Any) -> Any:
    function = getattr(null, "cdf", null)
    if not callable(function):
        rule = "a distribution function, such as scipy.stats.norm.cdf"
        raise TypeError(_checks.complaint(name, rule, null))
    return function


def _points(name: str, value: Any) -> Any:
    points = numeric.as_array(np.atleast_1d(value), name).astype(float)
    if points.ndim > 1 or not points.size or np.isnan(points).any():
        rule = "one or more points, none of them NaN"
        raise ValueError(_checks.complaint(name, rule, value))
    return points


class CdfBandArguments(options.SetOptions, kw_only=False):
    at: Any = option(
        "Where to report the band; by default at every distinct value. A grid "
        "needs it. The radius is always that of the supremum over all values.",
        "list of float",
        _points,
    )
    null: Any = option(
        "A fully specified distribution function to test.",
        "callable or scipy distribution",
        _distribution_function,
    )


class _CdfBand(Flagging, CdfBandArguments):
    """The plot takes all but `flags`."""


class _SpectralBand(Flagging, options.SetOptions):
    """The plot takes all but `flags`."""


def _cdf_band(data: Container, arguments: _CdfBand) -> Any:
    request = _read_band(data, arguments, curves.CDF)
    null, at = arguments.null, arguments.at
    fields = _BAND + ("pvalue",) * (null is not None) + request.extra_fields
    fields += arguments.flag_fields
    if at is None:
        rows = Rows("at", max(len(data.axis), 1), None, "label", "at=")
        fields += ("label",)
    else:
        rows = Rows("at", len(at), pd.Index(at, name="at"))
    compute = partial(bands.cdf_band, at, null)
    return _band(request, request.job_for_each(compute, fields, rows))


def _spectral_band(data: Container, arguments: _SpectralBand) -> Any:
    request = _read_band(data, arguments, curves.SPECTRUM)
    fields, n = _BAND + request.extra_fields + arguments.flag_fields, len(data.axis)
    if data.needs_common_rows:
        frequencies = np.arange(1, n // 2 + 1) / max(n, 1)
        rows = Rows("frequency", n // 2, pd.Index(frequencies, name="frequency"))
    else:
        frequencies, fields = None, (*fields, "label")
        rows = Rows("frequency", max(n // 2, 1), None, "label", "common frequencies")
    compute = partial(bands.spectral_band, frequencies)
    return _band(request, request.job_for_each(compute, fields, rows))


class ModelSetArguments(
    options.Selection,
    options.Sizing,
    options.Calibrating,
    options.Drawing,
    kw_only=False,
):
    confidence_level: options.LevelOption = 0.95
    across: Hashable | Sequence[Hashable] = option(
        'Where the models are: "columns", or a dimension. It may be left out if there '
        "is only one besides time.",
        "str",
    )
    larger_is_better: bool = switch(
        "Whether the data are gains, such as returns, instead of losses."
    )


def _model_set(data: Container, arguments: ModelSetArguments) -> Any:
    across, group = data.group_size(arguments.across)
    # The pairs' p-values must be as accurate as those that are adjusted.
    request = read([data], arguments, features.ONE_SAMPLE | features.ADJUST)
    held = 3.0 * group * (group + arguments.n_resamples)
    advice = "Use fewer models, or lower n_resamples."
    _limits.check_values(held, "Comparing every pair of models", advice)
    sign = -1 if arguments.larger_is_better else 1
    compute = partial(model_sets.model_confidence_set, request.options, sign, group)
    job = request.job(compute, model_sets.FIELDS, group=group)
    return request.run(replace(job, across=across))


class RegionMethods(Methods[Result, Table]):
    @method(RegionArguments)
    def region(self, arguments: RegionArguments) -> Table:
        """Joint confidence region for a vector, or for one statistic of many series.

        The region holds every vector whose scaled distance from the estimate is at
        most ``radius``.

        Returns
        -------
        DataFrame or Dataset
            ``estimate``, ``lower``, ``upper``, ``scale``, ``radius``, ``block_size``
            and ``nobs`` for each component; with `null`, also the joint ``pvalue``.
            The bounds are ``estimate +- radius * scale``, within the statistic's range.

        The default region is this library's own. This paper gives "double". [SP]

        >>> result = x.subsample.region(["mean", "std"], norm="max")
        >>> result[["estimate", "lower", "upper"]].round(2)
                   estimate  lower  upper
        component
        mean           9.96    9.8  10.13
        std            0.60    0.5   0.70
        """
        return dispatch(_region, self._obj, arguments)

    @method(_CdfBand)
    def cdf_band(self, arguments: _CdfBand) -> Table:
        """Uniform confidence band for the marginal distribution function.

        Returns
        -------
        DataFrame or Dataset
            ``estimate``, ``lower``, ``upper``, ``radius``, ``block_size`` and ``nobs``
            at each point; with `null`, also ``pvalue``.

        The default band is this library's own. This paper gives "double". [SP]

        >>> x.subsample.cdf_band(at=[9.5, 10, 10.5]).round(2)
              estimate  lower  upper  radius  block_size  nobs
        at
        9.5       0.23   0.13   0.33     0.1          18   300
        10.0      0.55   0.45   0.65     0.1          18   300
        10.5      0.81   0.71   0.91     0.1          18   300
        """
        return dispatch(_cdf_band, self._obj, arguments)

    @method(_SpectralBand)
    def spectral_band(self, arguments: _SpectralBand) -> Table:
        """Uniform confidence band for the normalised spectral distribution.

        The estimate is the periodogram summed up to a frequency, over its total. For
        white noise it is near the line ``2 * frequency``.

        Returns
        -------
        DataFrame or Dataset
            ``estimate``, ``lower``, ``upper``, ``radius``, ``block_size`` and ``nobs``
            at each ``frequency``, in cycles per observation.

        The default band is this library's own. This paper gives "double". [SP]

        >>> x.subsample.spectral_band().iloc[29:90:30].round(2)
                   estimate  lower  upper  radius  block_size  nobs
        frequency
        0.1            0.51   0.35   0.67    0.16          22   300
        0.2            0.74   0.58   0.90    0.16          22   300
        0.3            0.87   0.71   1.00    0.16          22   300
        """
        return dispatch(_spectral_band, self._obj, arguments)

    @method(ModelSetArguments)
    def model_confidence_set(self, arguments: ModelSetArguments) -> Table:
        """Which of several models may have the best mean loss.

        The set holds all the best models with the stated confidence. They are compared
        at the times when all are observed.

        Returns
        -------
        DataFrame or Dataset
            For each model: its mean loss as the ``estimate``; ``pvalue``, which is 1
            for the best in the sample; and whether it is ``included`` in the set.

        This paper gives the set and its order of elimination. The law of the p-values
        is this library's own, in place of the paper's bootstrap. [HLN]

        >>> forecasts = {"last": x.shift(), "mean": x.expanding().mean().shift()}
        >>> forecasts["blend"] = (forecasts["last"] + forecasts["mean"]) / 2
        >>> losses = pd.DataFrame(forecasts).sub(x, axis=0) ** 2
        >>> losses.subsample.model_confidence_set().round(3)
               estimate  pvalue  included
        last      0.340   0.000     False
        mean      0.365   0.001     False
        blend     0.264   1.000      True
        """
        return dispatch(_model_set, in_one_unit(self._obj), arguments)
