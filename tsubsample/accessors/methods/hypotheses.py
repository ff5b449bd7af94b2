"""The public methods for tests of one sample."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np

from tsubsample.accessors.arguments import options
from tsubsample.accessors.arguments.declaration import Option
from tsubsample.accessors.arguments.request import read
from tsubsample.accessors.containers.base import Container
from tsubsample.accessors.execution.report import Report
from tsubsample.accessors.methods.base import (
    Methods,
    Result,
    Table,
    row_per_component,
)
from tsubsample.accessors.methods.dispatch import dispatch
from tsubsample.inference import hypotheses
from tsubsample.inference.core.options import Adjustment

_FIELDS = ("estimate", "statistic", "pvalue", "block_size", "nobs", "n_eff")


@dataclass(frozen=True)
class TestArguments(options.OneSampleOptions):
    statistic: options.StatisticOption = "mean"
    null: options.NullOption = 0.0
    center: options.CenterOption = "data"
    adjust: Annotated[
        Adjustment | None,
        Option(
            "Correct for testing all the columns or cells of a variable at once: "
            '"fdr" limits the expected share of false discoveries, and "holm" the '
            "chance of any."
        ),
    ] = None


def _test(data: Container, arguments: TestArguments, report: Report) -> Any:
    request = read([data], arguments, report, null=arguments.null)
    adjust = arguments.adjust
    series = data.columns[0].size // (len(data.axis) * data.runs or 1)
    family = series * sum(s.width for s in request.statistics) if adjust else 1
    compute = partial(hypotheses.test, family)
    result = request.run(request.job_for_each(compute, _FIELDS + request.extra_fields))
    if adjust is None:
        return result
    apart = np.array(
        [c in s.apart for s in request.statistics for c in s.components or [None]]
    )
    adjusted = partial(hypotheses.adjusted, method=adjust, apart=apart)
    return data.with_adjusted(result, adjusted)


class HypothesisMethods(Methods[Result, Table]):
    @row_per_component(TestArguments)
    def test(self, arguments: TestArguments) -> Result:
        """Test a hypothesis about a statistic.

        With data centring, the p-value is at most ``alpha`` exactly when ``ci`` at
        ``1 - alpha`` leaves `null` out.

        Parameters
        ----------
        {parameters}

        Returns
        -------
        Series, DataFrame or Dataset
            ``estimate``, the test ``statistic``, ``pvalue``, ``block_size``, ``nobs``
            and ``n_eff``; with `adjust`, also ``pvalue_adjusted``.

        {warns}

        {statistics}

        References
        ----------
        Berg, McMurry and Politis (2010), "Subsampling p-values", Statistics and
        Probability Letters 80.

        Examples
        --------
        {example}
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
