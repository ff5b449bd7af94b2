"""The public methods for intervals and tests, and for the subsamples behind them."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks
from tsubsample._typing import Compute, Fields, Names
from tsubsample.data.batch import Sample
from tsubsample.inference.methods import intervals, multiplicity
from tsubsample.inference.options import Rule
from ..arguments import options
from ..arguments.declaration import method, option
from ..arguments.request import Request, read
from ..containers.base import Container
from ..execution.jobs import Rows
from .dispatch import BOUNDS, Methods, Result, Table, dispatch

_FIELDS = (*BOUNDS, "stderr", "block_size", "nobs", "n_eff")
_VALUES = ("value", "root")
_TEST = ("estimate", "statistic", "pvalue", "block_size", "nobs", "n_eff")
SUMMARY = (
    *("estimate", "stderr", "statistic", "pvalue", "lower", "upper", "df"),
    *("block_size", "nobs", "n_eff", "flags"),
)


class CiArguments(options.OneSampleOptions, kw_only=False):
    statistic: options.StatisticOption = "mean"


def _ci(data: Container, arguments: CiArguments) -> Any:
    request = read([data], arguments)
    fields = _FIELDS + request.extra_fields
    return request.run(request.job_for_each(intervals.interval, fields))


class TestArguments(options.OneSampleOptions, kw_only=False):
    statistic: options.StatisticOption = "mean"
    null: options.NullOption = 0.0
    center: options.CenterOption = "data"
    adjust: options.AdjustOption = None


class SummaryArguments(options.OneSampleOptions, kw_only=False):
    statistic: options.StatisticOption = "mean"
    null: options.NullOption = 0.0
    adjust: options.AdjustOption = None
    _: KW_ONLY
    center: options.CenterOption = "data"


def run_tests(request: Request, compute: Compute, fields: Names) -> Any:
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
    return run_tests(request, intervals.test, _TEST + request.extra_fields)


def _summary(data: Container, arguments: SummaryArguments) -> Any:
    request = read([data], arguments)
    return run_tests(request, intervals.summary, SUMMARY + request.extra_fields)


class SensitivityArguments(options.UnsizedOptions, kw_only=False):
    statistic: options.StatisticOption = "mean"
    block_sizes: Iterable[int] | None = option(
        "The sizes to try. By default they are about 1.4 times apart, up to a third of "
        "the length.",
        "list of int",
        _checks.wholes,
    )


def _size_ladder(request: Request) -> tuple[int, ...]:
    """Sizes about sqrt(2) apart, up to a third of the axis."""
    options, season = request.options, request.options.season_length or 1
    smallest = max(2, options.smallest_size(*(s.min_size for s in request.statistics)))
    ladder = season * np.unique(np.rint(2 ** np.arange(0, 40, 0.5))).astype(np.int64)
    ladder = ladder[ladder >= smallest]
    fitting = (3 * ladder <= len(request.data.axis)).sum()
    return tuple(ladder[: max(1, fitting)].tolist())


def _sensitivity(data: Container, arguments: SensitivityArguments) -> Any:
    request = read([data], arguments)
    asked = request.options.block_sizes
    sizes = asked or _size_ladder(request)
    # The smallest size decides which series are long enough. It is no input to a rate.
    each = [replace(own, block_sizes=None, candidates=sizes) for own in request.each]
    request = replace(request, each=each)
    labels = pd.Index(sizes, name="size")
    rows = Rows("size", len(sizes), labels, None if asked else "estimate")
    compute = partial(intervals.sensitivity, sizes, asked is not None)
    fields = _FIELDS + request.extra_fields
    return request.run(request.job_for_each(compute, fields, rows))


class DistributionArguments(
    options.Selection,
    options.Callables,
    options.Studentizing,
    options.Rate,
    options.Sizing,
    options.Resampling,
    options.Keywords,
    kw_only=False,
):
    statistic: options.StatisticOption = "mean"


def subsample_values(
    data: Container, arguments: DistributionArguments, fields: Names = _VALUES
) -> Any:
    request = read([data], arguments)
    # These are the blocks themselves, whatever an interval would use.
    each = [replace(o, calibration=o.calibration.on_blocks()) for o in request.each]
    request = replace(request, each=each)
    options, dim = request.options, "subsample_index"
    size = request.sources[0].layout.constants.get("block_size")
    if options.is_random:
        numbers = pd.RangeIndex(options.n_resamples, name=dim)
        rows = Rows(dim, len(numbers), numbers, "present")
    else:
        # Phases that are never observed shorten the blocks.
        unused = 0 if size is None or options.season_length else int(size) - 1
        labels = data.axis.labels[: max(len(data.axis) - unused, 0)]
        needed = None if size else "an integer block_size"
        rows = Rows(dim, len(labels), labels, "present", needed)
    compute = partial(intervals.distribution, rows.length)
    return request.run(request.job_for_each(compute, (*fields, "present"), rows))


class BlockSizeArguments(options.Candidates, options.UnsizedOptions, kw_only=False):
    statistic: options.StatisticOption = "mean"
    rule: Rule = option("How to choose.\n\n" + options.RULES_HELP, default="auto")


def _largest_size(compute: Callable[[Sample], Fields], sample: Sample) -> Fields:
    sizes = compute(sample)["block_size"]
    return {"block_size": np.fmax.reduce(sizes, axis=1, keepdims=True)}


def _block_size(data: Container, arguments: BlockSizeArguments) -> Any:
    request = read([data], arguments, block_size=arguments.rule)
    job = request.job_for_each(intervals.block_size, ["block_size"])
    job = replace(job, compute=partial(_largest_size, job.compute), components=None)
    sizes = request.run(job)["block_size"]
    if isinstance(sizes, xr.DataArray):
        return sizes.assign_attrs(job.attrs)
    return sizes if isinstance(sizes, pd.Series) or np.isnan(sizes) else int(sizes)


class IntervalMethods(Methods[Result, Table]):
    @method(CiArguments)
    def ci(self, arguments: CiArguments) -> Result:
        """Confidence interval for a statistic of dependent data.

        With no options, the block size and a correction for the dependence that
        blocks miss are chosen from the data.

        Returns
        -------
        Series, DataFrame or Dataset
            For each series and component: the ``estimate``, its ``lower`` and ``upper``
            bounds and its ``stderr``; the ``block_size`` used; ``nobs``, the rows that
            are not missing; and ``n_eff``, about how many of them are independent.

        The default interval and "long-memory" are this library's own. The first paper
        gives "none" and "rate-gap", and the second "fixed-b" and "double". [PRW] [SP]

        >>> x.subsample.ci().round(2)
        estimate        9.96
        lower           9.84
        upper          10.09
        stderr          0.06
        block_size     18.00
        nobs          300.00
        n_eff          79.39
        dtype: float64

        >>> x.subsample.ci("quantile", q=[0.25, 0.75]).round(2)
                   estimate  lower  upper  stderr  block_size  nobs  n_eff
        component
        0.25           9.53   9.43   9.69    0.06          18   300  81.09
        0.75          10.34  10.23  10.52    0.07          18   300  81.09
        """
        return dispatch(_ci, self._obj, arguments)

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

        >>> x.subsample.test(null=10)[["statistic", "pvalue"]].round(2).tolist()
        [-0.61, 0.55]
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

    @method(SensitivityArguments)
    def sensitivity(self, arguments: SensitivityArguments) -> Table:
        """The confidence interval at each of several block sizes.

        Returns
        -------
        DataFrame or Dataset
            The fields of ``ci``, with a row per ``size``.

        >>> x.subsample.sensitivity(block_sizes=[4, 8, 16])[["lower", "upper"]].round(2)
              lower  upper
        size
        4      9.83  10.09
        8      9.83  10.10
        16     9.84  10.09
        """
        return dispatch(_sensitivity, self._obj, arguments)

    @method(DistributionArguments)
    def distribution(self, arguments: DistributionArguments) -> Table:
        """The statistic on each subsample, and its uncalibrated root.

        Returns
        -------
        DataFrame or Dataset
            ``value`` and ``root``, which is ``tau_l * (value - estimate)``, with a row
            per subsample. Blocks are labelled by their start, so on a grid they need
            an integer `block_size`.

        This paper defines the roots. [PRW]

        >>> x.subsample.distribution(block_size=10).head(3).round(2)
           value  root
        0  10.16  0.61
        1  10.08  0.37
        2  10.06  0.30
        """
        return dispatch(subsample_values, self._obj, arguments)

    @method(BlockSizeArguments)
    def block_size(self, arguments: BlockSizeArguments) -> Any:
        """The block size that a rule picks for ``ci`` with the same options.

        Returns
        -------
        int, Series, DataArray or Dataset
            A size for each series, to pass as ``block_size=``; NaN for one that is too
            short. For a list of statistics, the largest of their sizes.

        The rule "auto" is this library's own. This paper gives "min-volatility"; the
        other two rules are named for their authors. [PRW]

        >>> x.subsample.block_size(rule="min-volatility")
        36
        """
        return dispatch(_block_size, self._obj, arguments)
