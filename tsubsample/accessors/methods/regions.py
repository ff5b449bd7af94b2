"""The public methods for regions and bands."""

from collections.abc import Hashable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsubsample import _checks
from tsubsample.inference import features
from tsubsample.inference.methods import bands, regions
from tsubsample.inference.options import Norm
from tsubsample.statistics import curves
from tsubsample.statistics.record import Statistic
from ..arguments import options
from ..arguments.declaration import method, option
from ..arguments.request import Request, read
from ..containers import numeric
from ..containers.base import Container
from ..execution.jobs import Job, Rows
from .dispatch import BOUNDS, Flagging, Methods, Result, Table, dispatch

_BAND = (*BOUNDS, "radius", "block_size", "nobs")
_REGION = (*BOUNDS, "scale", "radius", "block_size", "nobs")


@dataclass(frozen=True)
class RegionArguments(
    Flagging, options.Callables, options.Keywords, options.SetOptions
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
    region = partial(regions.region, request.statistics, request.options, fields, group)
    job = request.job(region, fields, group=group)
    carrier = "scale" if request.options.standardize else "radius"
    units = job.units and job.units | {carrier: job.units["estimate"]}
    return request.run(replace(job, across=across, units=units))


def _read_band(data: Container, arguments: object, curve: Statistic) -> Request:
    fixed: dict[str, Any] = {"statistic": curve, "norm": "max", "null": None}
    return read([data], arguments, features.BAND, **fixed)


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


@dataclass(frozen=True)
class CdfBandArguments(options.SetOptions):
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


@dataclass(frozen=True)
class _CdfBand(Flagging, CdfBandArguments):
    """The plot takes all but `flags`."""


@dataclass(frozen=True)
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

        >>> x.subsample.spectral_band().iloc[29::30].round(2)
                   estimate  lower  upper  radius  block_size  nobs
        frequency
        0.1            0.51   0.35   0.67    0.16          22   300
        0.2            0.74   0.58   0.90    0.16          22   300
        0.3            0.87   0.71   1.00    0.16          22   300
        0.4            0.93   0.77   1.00    0.16          22   300
        0.5            1.00   0.84   1.00    0.16          22   300
        """
        return dispatch(_spectral_band, self._obj, arguments)
