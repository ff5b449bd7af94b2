"""The public methods for regressions that are written as formulas."""

import re
from dataclasses import replace
from datetime import timedelta
from typing import Any

import pandas as pd
import xarray as xr

from tsubsample._work import timed_call
from tsubsample.inference.options import RULES
from ..arguments import designs, formulas
from ..arguments.declaration import common_fields, method
from ..arguments.model_options import FitArguments, RegressArguments, SummaryArguments
from ..containers import misread_times
from ..containers.variables import DatasetVariables, FrameVariables, Variables
from .dispatch import Methods, Result, Table, grouped
from .fits import Fit
from .tables import Analysis


def _variables(obj: Any, arguments: FitArguments) -> tuple[Variables, list[Any]]:
    """The data as a formula reads them, and the labels of any groups."""
    if not isinstance(obj, pd.DataFrame | xr.Dataset):
        raise TypeError(
            "regress needs a DataFrame or a Dataset that holds the formula's "
            f"variables; got a {type(obj).__name__}. Use to_frame() or to_dataset()."
        )
    kind: Any = FrameVariables if isinstance(obj, pd.DataFrame) else DatasetVariables
    keys, dim = (arguments.panel, arguments.dim, arguments.cluster), arguments.dim
    if arguments.by is None:
        return kind(obj, keys, None), []
    dated = obj
    is_named = isinstance(arguments.by, str | pd.Grouper)
    if isinstance(obj, pd.DataFrame) and dim in obj and is_named:
        dated = obj.set_axis(pd.Index(obj[dim]).rename(None))
    _, groups = grouped(dated, arguments)
    assert groups is not None
    size, names = arguments.block_size, groups.labels.names
    if isinstance(size, timedelta) or (isinstance(size, str) and size not in RULES):
        raise ValueError("With by=, give block_size as a number of each group's rows.")
    if len(names) > 1 and isinstance(obj, xr.Dataset):
        raise ValueError("On a Dataset, regress takes one key as by=. Combine them.")
    name = tuple(names) if len(names) > 1 else names[0] or "group"
    return kind(obj, keys, groups.codes), [groups.labels.to_flat_index().rename(name)]


def analysis_of(obj: Any, arguments: FitArguments) -> Analysis:
    """The model on the data, with any doubts about reading them in its variables."""
    formulas.require_formulaic()
    (variables, added), text = _variables(obj, arguments), arguments.formula
    horizons = getattr(arguments, "horizons", None)
    if horizons is not None and ("h" in variables or not re.search(r"\bh\b", text)):
        raise ValueError(
            "horizons= needs h in the formula, as in 'lead(y, h) ~ x', and no column "
            "of that name."
        )
    formula, each = formulas.parse(text, variables), []
    for h in horizons or [None]:
        variables.constants = {} if h is None else {"h": h}
        each.append(designs.build(formula, variables, arguments.weights))
    if len({design.model.columns for design in each}) > 1:
        raise ValueError("A category is missing at some horizons. Put it after |.")
    if variables.groups is None:
        owner = arguments.cluster if arguments.panel is None else arguments.panel
        rows = variables.rows.times, text, owner, arguments.dim
        variables.report.add(misread_times.in_regression(obj, *rows))
    added += [pd.Index(horizons, name="horizon")] if horizons else []
    return Analysis(variables, each, replace(arguments, weights=None), text, added)


def regressed(obj: Any, arguments: RegressArguments) -> tuple[Any, Analysis]:
    asked = SummaryArguments(**common_fields(SummaryArguments, vars(arguments)))
    with timed_call():
        analysis = analysis_of(obj, arguments)
        result, doubts = analysis.table(asked)
    analysis.variables.report.extend(doubts).warn()
    return result, analysis


class RegressionMethods(Methods[Result, Table]):
    @method(RegressArguments)
    def regress(self, arguments: RegressArguments) -> Table:
        """A linear regression from a formula, on a time series or a panel.

        It needs a DataFrame or a Dataset, and the ``formula`` extra. A Dataset gives a
        regression for each cell. Rows that lack a value are left out.

        Returns
        -------
        DataFrame or Dataset
            The fields of ``summary`` and ``rsquared``, which is that within any fixed
            effects, with a ``component`` for each term or hypothesis. A Wald test has
            no estimate, and its ``statistic`` is F.

        Notes
        -----
        The errors are this library's own, and supported by simulation. In a panel they
        combine the adaptive calibration over time with clustering by entity.

        >>> frame = pd.DataFrame({"x": x, "month": np.arange(300) % 12})
        >>> shown = ["estimate", "lower", "upper", "pvalue"]
        >>> frame.subsample.regress("x ~ lag(x) | month")[shown].round(2)
                   estimate  lower  upper  pvalue
        component
        lag(x)         0.54   0.43   0.66     0.0
        >>> frame.subsample.regress(
        ...     "x ~ lag(x) + lag(x, 2)",
        ...     hypotheses=["lag(x) + lag(x, 2) = 0.5", "lag(x) = 0, lag(x, 2) = 0"],
        ... )[shown].round(2)
                                   estimate  lower  upper  pvalue
        component
        lag(x) + lag(x, 2) = 0.5       0.53   0.39   0.66     0.7
        lag(x) = 0, lag(x, 2) = 0       NaN    NaN    NaN     0.0
        """
        return regressed(self._obj, arguments)[0]

    @method(FitArguments)
    def fit(self, arguments: FitArguments) -> Fit:
        """The regression of ``regress`` as a `Fit`, with its residuals and covariance.

        It needs a DataFrame, and the ``formula`` extra.

        Returns
        -------
        Fit
            Its ``summary()`` is the table of ``regress``.

        >>> fit = x.to_frame("x").subsample.fit("x ~ lag(x)")
        >>> fit.summary("intercept / (1 - lag(x))")[["lower", "upper"]].round(2)
                                  lower  upper
        component
        intercept / (1 - lag(x))   9.82   10.1
        """
        if isinstance(self._obj, xr.Dataset):
            raise TypeError("fit needs a DataFrame. Use regress, or to_dataframe().")
        with timed_call():
            return Fit._of(analysis_of(self._obj, arguments))
