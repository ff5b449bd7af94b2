"""The top-level test across K samples."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
from pandas.api.typing import SeriesGroupBy

from tsubsample import _checks
from tsubsample._work import timed_call
from tsubsample.accessors.arguments import callables
from tsubsample.accessors.arguments.request import read
from tsubsample.accessors.containers.pandas_data import PandasData, as_pandas
from tsubsample.accessors.execution.report import Report
from tsubsample.inference.k_samples import k_sample_test
from tsubsample.statistics import moments


def _named_samples(samples: Any) -> dict[Any, PandasData]:
    if isinstance(samples, SeriesGroupBy):
        pairs = list(samples)
    elif isinstance(samples, Mapping | pd.DataFrame):
        pairs = list(samples.items())
    elif isinstance(samples, list | tuple):
        pairs = list(enumerate(samples))
    else:
        rule = "a list, a dict or a SeriesGroupBy, such as df.groupby('site')['flow']"
        raise TypeError(_checks.complaint("samples", rule, samples))
    named = {}
    for name, sample in pairs:
        series = as_pandas(sample, f"Sample {name!r}")
        if not isinstance(series, pd.Series):
            raise TypeError(f"Sample {name!r} must be one series; pick a column.")
        named[name] = PandasData(series.rename(name))
    if len(named) < 2 or len(named) < len(pairs):
        raise ValueError(
            f"samples must hold two or more, with different names; got {len(named)}."
        )
    return named


def ksample_test(
    samples: Any,
    statistic: Any = "mean",
    *,
    joint: bool = False,
    center: str | None = None,
    method: str = "blocks",
    block_size: Any = "auto",
    candidates: Any = None,
    calibration: str = "auto",
    rate: Any = None,
    studentize: bool | Callable[..., Any] = False,
    season_length: int | None = None,
    n_resamples: int = 9999,
    rng: Any = None,
    raw: bool = False,
    skipna: bool = True,
    **keywords: Any,
) -> Any:
    """Test that a statistic is the same in K independent samples.

    Parameters
    ----------
    samples : list, dict or SeriesGroupBy
        Two or more independent series, of any lengths.
    statistic : str, list or callable, default "mean"
        The statistic to compare. With ``joint=True``, a function of all the samples.
    joint : bool, default False
        Whether `statistic` is ``f(*samples)``, a number that tends to 0 under the
        null and is large otherwise, such as a Kolmogorov-Smirnov distance.
    center : {"data", "null", "hybrid"}, optional
        Where the subsample values are centred. By default "null" for a joint
        statistic, where "data" rejects too often, and otherwise "data".
    block_size : str, int, duration, or a list or dict of them, default "auto"
        One for all samples, or one for each.
    method, candidates, calibration, rate, studentize, season_length
        See :doc:`/options`.
    n_resamples, rng, raw, skipna
        See :doc:`/options`.
    **keywords
        The keywords of a named statistic.

    Returns
    -------
    Series or DataFrame
        ``statistic`` and ``pvalue``; a row per component for a vector statistic.
        The statistic is the precision-weighted sum of squares of the estimates, or
        the joint statistic times its rate.

    Warns
    -----
    SubsampleWarning
        If a sample is too short, too persistent or otherwise doubtful.

    References
    ----------
    McMurry, Politis and Romano (2011), "Subsampling inference with K populations and
    a nonstandard Behrens-Fisher problem".

    Examples
    --------
    >>> eras = {"early": flow.loc[:1898], "middle": flow.loc[1899:1934],
    ...         "late": flow.loc[1935:]}
    >>> tsubsample.ksample_test(eras).round(3)
    statistic    48.305
    pvalue        0.000
    dtype: float64
    """
    arguments = dict(locals())
    named, report = _named_samples(samples), Report()
    data = list(named.values())
    function = None
    if _checks.flag("joint", joint):
        if not callable(statistic):
            raise TypeError(
                _checks.complaint("statistic", "a callable when joint=True", statistic)
            )
        if studentize is not False:
            raise ValueError("With joint=True, studentize inside the statistic itself.")
        function = callables.prepared(statistic, data, _checks.flag("raw", raw))
        if function.components is not None:
            raise ValueError("A joint statistic must return one number, not a vector.")
        # Each sample is sized for a statistic about which nothing is known.
        arguments["statistic"] = replace(
            function.record(), value=moments.mean().value, interpreted=True
        )
    arguments["center"] = ("null" if joint else "data") if center is None else center
    if isinstance(block_size, Mapping):
        if set(block_size) != set(named):
            raise ValueError(
                _checks.complaint("block_size", f"keyed by {list(named)}", block_size)
            )
        arguments["block_size"] = [block_size[name] for name in named]

    with timed_call():
        names = [f"sample {name!r}" for name in named]
        request = read(data, arguments, report, names=names, joint=joint)
        job = request.job_for_each(
            partial(k_sample_test, function), ("statistic", "pvalue")
        )
        result = request.run(job)
    report.warn()
    return result.rename(None) if isinstance(result, pd.Series) else result
