"""The public methods for tests of one sample."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

import numpy as np

from tsubsample._typing import Fields
from tsubsample.inference.methods import intervals, multiplicity
from ..arguments import options
from ..arguments.declaration import method
from ..arguments.request import Request, read
from ..containers.base import Container
from .dispatch import Methods, Result, Table, dispatch

_FIELDS = ("estimate", "statistic", "pvalue", "block_size", "nobs", "n_eff")
SUMMARY = (
    *("estimate", "stderr", "statistic", "pvalue", "lower", "upper", "df"),
    *("block_size", "nobs", "n_eff", "flags"),
)


@dataclass(frozen=True)
class TestArguments(options.OneSampleOptions):
    statistic: options.StatisticOption = "mean"
    null: options.NullOption = 0.0
    center: options.CenterOption = "data"
    adjust: options.AdjustOption = None


@dataclass(frozen=True)
class SummaryArguments(options.OneSampleOptions):
    statistic: options.StatisticOption = "mean"
    null: options.NullOption = 0.0
    adjust: options.AdjustOption = None
    _: KW_ONLY
    center: options.CenterOption = "data"


def run_tests(
    request: Request, compute: Callable[..., Fields], fields: Sequence[str]
) -> Any:
    """Run `compute`, which first takes the size of the family, and adjust it."""
    data, adjust = request.data, request.options.adjust
    if adjust is None:
        return request.run(request.job_for_each(partial(compute, 1), fields))
    each = request.statistics
    apart = np.array([c in s.apart for s in each for c in s.components or [None]])
    hidden = multiplicity.DIRECTION if adjust == "stepdown" else ()
    compute = partial(compute, data.series_count * len(apart))
    result = request.run(request.job_for_each(compute, (*fields, *hidden)))
    adjusted = partial(multiplicity.adjusted, request.options, apart)
    return data.with_adjusted(result, adjusted, hidden)


def _test(data: Container, arguments: TestArguments) -> Any:
    request = read([data], arguments)
    return run_tests(request, intervals.test, _FIELDS + request.extra_fields)


def _summary(data: Container, arguments: SummaryArguments) -> Any:
    request = read([data], arguments)
    return run_tests(request, intervals.summary, SUMMARY + request.extra_fields)


class HypothesisMethods(Methods[Result, Table]):
    @method(TestArguments)
    def test(self, arguments: TestArguments) -> Result:
        """Test a hypothesis about a statistic.

        With data centring, the p-value is at most ``alpha`` exactly when ``ci`` at
        ``1 - alpha`` leaves `null` out.

        Returns
        -------
        Series, DataFrame or Dataset
            ``estimate``, the test ``statistic``, ``pvalue``, ``block_size``, ``nobs``
            and ``n_eff``; with `adjust`, also ``pvalue_adjusted``.

        The default test is this library's own. This paper gives the p-values of
        ``calibration="none"``, centred at the data or at the null. [BMP]

        >>> x.subsample.test(null=10).round(2)
        estimate        9.96
        statistic      -0.61
        pvalue          0.55
        block_size     18.00
        nobs          300.00
        n_eff          79.39
        dtype: float64
        """
        return dispatch(_test, self._obj, arguments)

    @method(SummaryArguments)
    def summary(self, arguments: SummaryArguments) -> Result:
        """The estimate, its error, its test, its interval and any doubts, in one table.

        Returns
        -------
        Series, DataFrame or Dataset
            The fields of ``ci`` and of ``test``; ``df``, the degrees of freedom, which
            are NaN where no t law is used; and ``flags``, the series' doubts as bits of
            ``tsubsample.Flag``. It is 0 where there are none.

        >>> table = x.subsample.summary("ols", x=x.shift().rename("before"))
        >>> table[["estimate", "stderr", "pvalue", "lower", "upper", "flags"]].round(2)
                   estimate  stderr  pvalue  lower  upper  flags
        component
        intercept      4.71    0.55     0.0   3.60   5.83      0
        before         0.53    0.05     0.0   0.42   0.64      0
        """
        return dispatch(_summary, self._obj, arguments)
