"""The top-level test across K samples."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Annotated, Any

import pandas as pd
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

from tsubsample import _checks
from tsubsample._work import timed_call
from tsubsample.accessors.arguments import callables, declaration, options
from tsubsample.accessors.arguments.declaration import Option
from tsubsample.accessors.arguments.request import read
from tsubsample.accessors.containers.pandas_data import PandasData, as_pandas
from tsubsample.accessors.execution.report import Report
from tsubsample.inference.core.options import Centering
from tsubsample.inference.k_samples import k_sample_test
from tsubsample.statistics import moments
from tsubsample.statistics.callables import UserFunction


def _named_samples(samples: Any, table: bool) -> dict[Any, PandasData]:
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
    for name, sample in pairs:
        series = as_pandas(sample, f"Sample {name!r}")
        if isinstance(series, pd.Series):
            series = series.rename(name)
        elif not table:
            raise TypeError(
                f"Sample {name!r} must be one series; pick a column, or pass "
                "table=True with a callable."
            )
        elif named:
            first = next(iter(named.values()))
            named[name] = first.partner(series, f"Sample {name!r}")
            continue
        named[name] = PandasData(series, table=table)
    if len(named) < 2 or len(named) < len(pairs):
        raise ValueError(
            f"samples must hold two or more, with different names; got {len(named)}."
        )
    return named


@dataclass(frozen=True)
class KSampleArguments(
    options.Studentizing, options.Rate, options.Sizing, options.Estimating
):
    samples: Annotated[
        Any,
        Option(
            "Two or more independent samples, of any lengths.",
            "list, dict or GroupBy",
        ),
    ]
    statistic: options.StatisticOption = "mean"
    _: KW_ONLY
    joint: Annotated[
        bool,
        Option(
            "Whether `statistic` is ``f(*samples)``, a number that tends to 0 under "
            "the null and is large otherwise, such as a Kolmogorov-Smirnov distance."
        ),
    ] = False
    center: Annotated[
        Centering | None,
        Option(
            'Where the subsample values are centred. By default "null" for a joint '
            'statistic, where "data" rejects too often, and otherwise "data".'
        ),
    ] = None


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

    Parameters
    ----------
    {parameters}

    Returns
    -------
    Series or DataFrame
        ``statistic`` and ``pvalue``; a row per component for a vector statistic.
        The statistic is the precision-weighted sum of squares of the estimates, or
        the joint statistic times its rate.

    {warns}

    {statistics}

    References
    ----------
    McMurry, Politis and Romano (2011), "Subsampling inference with K populations and
    a nonstandard Behrens-Fisher problem".

    Examples
    --------
    {example}
    >>> tsubsample.ksample_test([x[:100], x[100:200], x[200:] + 0.5]).round(3)
    statistic    7.944
    pvalue       0.036
    dtype: float64
    """
    named, report = _named_samples(arguments.samples, arguments.table), Report()
    data, joint, function = list(named.values()), arguments.joint, None
    if joint:
        function = _joint_function(arguments, data)
        # Each sample is sized for a statistic about which nothing is known.
        record = replace(
            function.record(), value=moments.mean().value, interpreted=True
        )
        arguments = replace(arguments, statistic=record)
    if arguments.center is None:
        arguments = replace(arguments, center="null" if joint else "data")
    if isinstance(sizes := arguments.block_size, Mapping):
        if set(sizes) != set(named):
            rule = f"keyed by {list(named)}"
            raise ValueError(_checks.complaint("block_size", rule, sizes))
        arguments = replace(arguments, block_size=[sizes[name] for name in named])

    with timed_call():
        names = [f"sample {name!r}" for name in named]
        request = read(data, arguments, report, names=names, joint=joint)
        job = request.job_for_each(
            partial(k_sample_test, function), ("statistic", "pvalue")
        )
        result = request.run(job)
    report.warn()
    return result.rename(None) if isinstance(result, pd.Series) else result
