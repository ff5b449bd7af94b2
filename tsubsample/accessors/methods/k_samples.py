"""The top-level test and interval across K samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, replace
from functools import partial
from typing import Annotated, Any, TypeVar

import pandas as pd
import xarray as xr
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

from tsubsample import _checks
from tsubsample._work import timed_call
from tsubsample.inference import features
from tsubsample.inference.methods.k_samples import k_sample_interval, k_sample_test
from tsubsample.inference.options import Centering
from tsubsample.statistics import moments
from tsubsample.statistics.callables import UserFunction
from ..arguments import callables, declaration, options
from ..arguments.declaration import Option, option, required, switch
from ..arguments.request import read
from ..containers import neighbours, quantities
from ..containers.pandas_data import PandasData, as_pandas
from .dispatch import BOUNDS, Flagging


def _named_samples(samples: Any, table: bool) -> dict[Any, PandasData]:
    samples = neighbours.converted(samples)
    if isinstance(samples, SeriesGroupBy | DataFrameGroupBy):
        pairs = list(samples)
    elif isinstance(samples, Mapping | pd.DataFrame):
        pairs = list(samples.items())
    elif isinstance(samples, list | tuple):
        pairs = list(enumerate(samples))
    else:
        rule = "a list, a dict or a SeriesGroupBy, such as df.groupby('site')['flow']"
        raise TypeError(_checks.complaint("samples", rule, samples))
    named: dict[Any, PandasData] = {}
    unit = next(filter(None, (quantities.unit_of(s) for _, s in pairs)), None)
    for name, sample in pairs:
        what, role, units = f"Sample {name!r}", f"sample {name!r}", None
        if unit is not None and not isinstance(sample, pd.DataFrame):
            sample = quantities.plain(sample, unit, what)
        if isinstance(sample, xr.DataArray):
            units = sample.attrs.get("units")
        series = as_pandas(sample, what)
        if isinstance(series, pd.Series):
            series = series.rename(name)
        elif not table:
            raise TypeError(
                f"Sample {name!r} must be one series; pick a column, or pass "
                "table=True with a callable."
            )
        if named:
            first = next(iter(named.values()))
            named[name] = first.partner(series, role, role)
            first.compare_units(units)
        else:
            first = named[name] = PandasData(series, table=table)
            first.role, first.units = role, units
            first.quantity_unit = first.quantity_unit or unit
    if len(named) < 2 or len(named) < len(pairs):
        raise ValueError(
            f"samples must hold two or more, with different names; got {len(named)}."
        )
    return named


SamplesOption = Annotated[
    Any,
    Option(
        "Two or more independent samples, of any lengths. With `table`, each is a "
        "DataFrame.",
        "list, dict or GroupBy",
    ),
]


class KSampleCiArguments(
    Flagging,
    options.Callables,
    options.Rate,
    options.Sizing,
    options.Calibrating,
    options.Resampling,
    options.Sides,
    kw_only=False,
):
    samples: SamplesOption
    statistic: Callable[..., Any] = required(
        "``f(*samples)``, which returns a number or a vector.", "callable"
    )
    _: KW_ONLY
    confidence_level: options.LevelOption = 0.95


Sized = TypeVar("Sized", bound=options.Sizing)


def _in_sample_order(arguments: Sized, named: dict[Any, PandasData]) -> Sized:
    """The arguments with any block sizes that were given by name as a list."""
    sizes = arguments.block_size
    if not isinstance(sizes, Mapping):
        return arguments
    if set(sizes) != set(named):
        rule = f"keyed by {list(named)}"
        raise ValueError(_checks.complaint("block_size", rule, sizes))
    return replace(arguments, block_size=[sizes[name] for name in named])


def _unnamed(result: Any) -> Any:
    return result.rename(None) if isinstance(result, pd.Series) else result


class KSampleArguments(
    Flagging,
    options.Studentizing,
    options.Rate,
    options.Sizing,
    options.Estimating,
    kw_only=False,
):
    samples: SamplesOption
    statistic: options.StatisticOption = "mean"
    _: KW_ONLY
    joint: bool = switch(
        "Whether `statistic` is ``f(*samples)``, a number that tends to 0 under the "
        "null and is large otherwise, such as a Kolmogorov-Smirnov distance."
    )
    center: Centering | None = option(
        'Where the subsample values are centred. By default "null" for a joint '
        'statistic, where "data" rejects too often, and otherwise "data". The choices '
        "are those of ``test``.",
        "str, float or callable",
        options.checked_center,
    )


def _joint_function(
    arguments: KSampleArguments, data: Sequence[PandasData]
) -> UserFunction:
    statistic = arguments.statistic
    if not callable(statistic):
        rule = "a callable when joint=True"
        raise TypeError(_checks.complaint("statistic", rule, statistic))
    if arguments.studentize is not False:
        raise ValueError("With joint=True, studentize inside the statistic itself.")
    function = callables.prepared(statistic, data, arguments)
    if function.components is not None:
        raise ValueError("A joint statistic must return one number, not a vector.")
    return function


@declaration.function(KSampleArguments)
def ksample_test(arguments: KSampleArguments) -> Any:
    """Test that a statistic is the same in K independent samples.

    Returns
    -------
    Series or DataFrame
        ``statistic`` and ``pvalue``; a row per component for a vector statistic.
        The statistic is the precision-weighted sum of squares of the estimates, or
        the joint statistic times its rate.

    The default is this library's own: Welch's analysis of variance on adaptive errors.
    This paper gives the tests of ``method="iid"``. [MPR]

    >>> tsubsample.ksample_test([x[:100], x[100:200], x[200:] + 0.5]).round(3)
    statistic    7.944
    pvalue       0.036
    dtype: float64
    """
    named = _named_samples(arguments.samples, arguments.table)
    data, joint, function = list(named.values()), arguments.joint, None
    if joint:
        function = _joint_function(arguments, data)
        # Each sample is sized for a statistic about which nothing is known.
        record = replace(function.record(), value=moments.mean().value)
        arguments = replace(arguments, statistic=replace(record, interpreted=True))
    if arguments.center is None:
        arguments = replace(arguments, center="null" if joint else "data")
    with timed_call():
        kind = features.JOINT if joint else features.SAMPLES
        request = read(data, _in_sample_order(arguments, named), kind)
        compute = partial(k_sample_test, function)
        fields = ("statistic", "pvalue", *arguments.flag_fields)
        result = request.run(request.job_for_each(compute, fields))
    data[0].report.warn()
    return _unnamed(result)


@declaration.function(KSampleCiArguments)
def ksample_ci(arguments: KSampleCiArguments) -> Any:
    """Confidence interval for any function of K independent samples.

    By default, groups of rows are left out of one sample at a time. With another
    `method`, or a calibration that reads quantiles, all are subsampled at once.

    Returns
    -------
    Series or DataFrame
        ``estimate``, ``lower``, ``upper`` and ``stderr``; a row per component for a
        vector statistic.

    The default is this library's own. This paper gives the interval of
    ``method="iid"``. [MPR]

    >>> halves = [x[:150], x[150:]]
    >>> ratio = tsubsample.ksample_ci(halves, lambda a, b: a.median() / b.median())
    >>> ratio[["estimate", "lower", "upper"]].round(3).tolist()
    [1.02, 0.995, 1.046]
    """
    if not callable(arguments.statistic):
        rule, hint = "a function of all the samples", "For a named one, use compare()."
        raise TypeError(_checks.complaint("statistic", rule, arguments.statistic, hint))
    named = _named_samples(arguments.samples, arguments.table)
    data, fields = list(named.values()), (*BOUNDS, "stderr", *arguments.flag_fields)
    function = callables.prepared(arguments.statistic, data, arguments)
    with timed_call():
        ordered = _in_sample_order(arguments, named)
        request = read(data, ordered, features.SAMPLES, statistic=function.record())
        compute = partial(k_sample_interval, function, request.options, fields)
        result = request.run(request.job(compute, fields))
    data[0].report.warn()
    return _unnamed(result)
