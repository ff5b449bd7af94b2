"""The public method that compares two samples."""

from dataclasses import KW_ONLY, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from tsubsample import _checks
from tsubsample.inference import features
from tsubsample.inference.methods import two_samples
from tsubsample.statistics.contrasts import Contrast
from ..arguments import options
from ..arguments.declaration import method, option, required
from ..arguments.request import read
from ..containers.base import Container
from ..containers.groups import Groups
from ..containers.pandas_data import as_pandas
from ..containers.time_axis import TimeAxis
from .dispatch import BOUNDS, Flagging, Methods, Result, Table, dispatch, grouped
from .intervals import run_tests

_SIZES = ("block_size", "block_size_other", "nobs", "nobs_other")
_FIELDS = (*BOUNDS, "stderr", "pvalue", *_SIZES)


class _Default(float):
    """A default that can be told from the same number given by the user."""


_NO_CHANGE = _Default(0.0)


class CompareArguments(options.OneSampleOptions, kw_only=False):
    other: Any = required(
        "The second sample, of any length. Columns and cells are matched by label.",
        "Series, DataFrame, DataArray, Dataset or array",
        by_variable=True,
        positional_only=True,
    )
    statistic: options.StatisticOption = "mean"
    null: options.NullOption = _NO_CHANGE
    paired: bool | None = option(
        "True takes the same blocks from both samples, on the dates they share; "
        "False takes them to be independent. Required if their dates overlap.",
        "bool",
        _checks.flag,
    )
    _: KW_ONLY
    center: options.CenterOption = "data"
    contrast: Contrast = option(
        "How this sample's statistic is set against the other's. For a ratio, "
        "`null` is 1 unless it is given.",
        default="difference",
    )
    adjust: options.AdjustOption = None

    @property
    def tested(self) -> Any:
        """The value under the null hypothesis."""
        is_default = isinstance(self.null, _Default)
        return float(self.contrast == "ratio") if is_default else self.null


class _Comparison(Flagging, CompareArguments):
    """The plot takes all but `flags`."""


def _paired(data: Container, other: Container, arguments: _Comparison) -> Any:
    if data.runs != other.runs:
        raise ValueError(
            f"paired=True pairs the runs too, but the samples have {data.runs} and "
            f"{other.runs}. Select the same runs of both, or pass paired=False."
        )
    size = arguments.block_size
    if isinstance(size, list | tuple) and len(size) == 2:
        if np.any(size[0] != size[1]):
            raise ValueError("paired=True shares its blocks; give one block_size.")
        arguments = replace(arguments, block_size=size[0])
    kind = features.PAIRED_RATIO if arguments.contrast == "ratio" else features.PAIRED
    request = read([data, other], arguments, kind, null=arguments.tested)
    fields = _FIELDS + request.extra_fields + arguments.flag_fields
    return run_tests(request, two_samples.compare_paired, fields)


def _compare(groups: Groups | None, data: Container, arguments: _Comparison) -> Any:
    """`groups` are those of the other sample."""
    other = data.partner(arguments.other, "other", "the other sample")
    if arguments.paired:
        return _paired(data, other, arguments)
    # Unless they are said to be independent, they may be two parts of one record.
    related = arguments.paired is None or arguments.reference is not None
    axis = data.axis if groups is None else TimeAxis(data.index)
    if related and axis.overlaps(other.axis):
        if arguments.paired is None:
            raise ValueError(
                "The two samples have some of the same dates, so they may not be "
                "independent. Pass paired=True to take the same blocks from both, or "
                "paired=False if they are independent."
            )
        related = False
    if groups is not None and data.groups is not None:
        other.groups = groups.reindexed(data.groups.labels)
        other.axis = other.groups.largest
    fixed = {"null": arguments.tested, "origin": axis if related else None}
    request = read([data, other], arguments, features.SAMPLES, **fixed)
    fields = _FIELDS + ("rate", "rate_other") * request.options.estimates_rate
    return run_tests(request, two_samples.compare, fields + arguments.flag_fields)


class ComparisonMethods(Methods[Result, Table]):
    @method(_Comparison)
    def compare(self, arguments: _Comparison) -> Result:
        """Interval and test for this sample's statistic minus, or over, another's.

        With `by`, each group is set against the same group of `other`. A `reference`
        is read in pairs of windows, as long and as far apart as the two samples.

        Returns
        -------
        Series, DataFrame or Dataset
            ``estimate``, ``lower``, ``upper``, ``stderr``, ``pvalue``, ``block_size``,
            ``block_size_other``, ``nobs`` and ``nobs_other``; with `adjust`, also
            ``pvalue_adjusted``.

        The default is this library's own: Welch's combination of two adaptive errors.
        This paper gives the test of ``method="iid"``. [MPR]

        >>> result = x[150:].subsample.compare(x[:150])
        >>> result[["estimate", "lower", "upper", "pvalue"]].round(2).tolist()
        [-0.2, -0.44, 0.05, 0.11]
        """
        groups = None
        if arguments.by is not None and not arguments.paired:
            other = arguments.other
            if not isinstance(other, xr.DataArray | xr.Dataset):
                other = as_pandas(other, "other")
            other, groups = grouped(other, arguments)
            arguments = replace(arguments, other=other)
        return dispatch(partial(_compare, groups), self._obj, arguments)
