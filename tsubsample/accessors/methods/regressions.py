"""The public method for regressions that are written as formulas."""

from collections.abc import Hashable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import timedelta
from functools import partial
from itertools import compress
from typing import Annotated, Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks, _limits
from tsubsample._problems import Flag
from tsubsample._typing import Fields
from tsubsample._work import timed_call
from tsubsample.accessors.arguments import designs, formulas, hypotheses, options
from tsubsample.accessors.arguments.declaration import Advanced, Option, method
from tsubsample.accessors.arguments.request import Request, read
from tsubsample.accessors.containers import overlooked_times
from tsubsample.accessors.containers.base import Container
from tsubsample.accessors.containers.columns import Field
from tsubsample.accessors.containers.observations import Observations
from tsubsample.accessors.containers.variables import (
    DatasetVariables,
    FrameVariables,
    Variables,
)
from tsubsample.accessors.execution.jobs import SampleArrays
from tsubsample.accessors.execution.report import Report
from tsubsample.accessors.methods.base import Methods, Result, Table
from tsubsample.data.batch import Input, Inputs, Sample
from tsubsample.data.packing import pack
from tsubsample.inference import features
from tsubsample.inference.errors.panels import Panel
from tsubsample.inference.methods import regressions
from tsubsample.inference.options import Rule
from tsubsample.models import linear_models
from tsubsample.statistics.regression import outline

#: Arrays as long as the rows that each column needs at once.
_COPIES = 8


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(_checks.complaint(name, "a string", value))
    return value


def _texts(name: str, value: Any) -> list[str]:
    texts = list(value) if _checks.is_list(value) else [value]
    if not texts or not all(isinstance(text, str) for text in texts):
        raise TypeError(_checks.complaint(name, "a string or a list of them", value))
    return texts


@dataclass(frozen=True)
class RegressArguments(options.Calibrating):
    formula: Annotated[
        str,
        Option(
            'The model, such as "y ~ x + lag(y) + C(month) + x:z". It is run as code, '
            "so never take one from a source that you do not trust. Column names and "
            "category labels are never run.\n\n"
            '- "- 1" leaves out the constant, and backticks quote a name.\n'
            '- "lag(x, k)" is x of the same entity, k steps of time earlier.\n'
            '- Terms after "|" are fixed effects, which are absorbed.\n'
            '- "[w ~ z]" instruments w with z, by two-stage least squares.',
            "str",
            _text,
        ),
    ]
    _: KW_ONLY
    panel: Annotated[
        Hashable,
        Option(
            "The column, index level or dimension that names the entities of a panel. "
            "Errors may then be correlated within an entity at any distance, and "
            "between entities at the same and nearby times.",
            "str",
        ),
    ] = None
    dim: Annotated[
        Hashable,
        Option(
            "The column, index level or dimension that holds the time. By default the "
            'index, or its level that is not `panel`; for a Dataset, "time".',
            "str",
        ),
    ] = None
    hypotheses: Annotated[
        str | Sequence[str] | None,
        Option(
            'What to report instead of the terms, a row each. One equation, as in "a + '
            'b = 1", gives that combination with an interval and a p-value. Equations '
            "joined by commas are one Wald test.",
            "str or list of str",
            _texts,
        ),
    ] = None
    weights: Annotated[
        Any,
        Option(
            "A non-negative weight for each row, or the name of the column of them.",
            "str, Series, DataArray or array",
        ),
    ] = None
    confidence_level: options.LevelOption = 0.95
    block_size: Annotated[
        Rule | int | str | timedelta | options.Several,
        Advanced(
            'The periods in a block, a duration such as "30D", or a rule of ``ci``.',
            "int, str or array-like",
        ),
    ] = "auto"


def _variables(obj: Any, arguments: RegressArguments) -> Variables:
    if isinstance(obj, pd.DataFrame):
        return FrameVariables(obj, arguments.panel, arguments.dim)
    if isinstance(obj, xr.Dataset):
        return DatasetVariables(obj, arguments.panel, arguments.dim)
    raise TypeError(
        f"regress needs a DataFrame or a Dataset that holds the formula's variables; "
        f"got a {type(obj).__name__}. Use to_frame() or to_dataset()."
    )


def _regression(
    data: Container,
    rows: Observations,
    model: linear_models.Model,
    arguments: RegressArguments,
) -> tuple[Request, regressions.Regression]:
    """The checked options, and what is to be done with them."""
    texts = arguments.hypotheses or ()
    asked = [hypotheses.linear(text, model.terms) for text in texts]
    # The blocks of a panel hold sums over its entities, so they may be of any size.
    min_size = len(model.terms) + 1 if rows.entities is None else 1
    statistic = outline(len(model.terms), min_size)
    # The inputs are laid out later, since they may be longer than the time axis.
    fixed: dict[str, Any] = {
        "statistic": replace(statistic, inputs=()),
        "weights": None,
    }
    panel = None
    if rows.entities is None:
        request = joint = read([data], arguments, **fixed)
        if any(len(hypothesis.values) > 1 for hypothesis in asked):
            joint = read(
                [data], arguments, features.ELLIPSOID, norm="mahalanobis", **fixed
            )
    else:
        context = features.ONE_SAMPLE | features.PANEL
        request = joint = read([data], arguments, context, **fixed)
        panel = Panel(rows.entities, rows.periods, model.effects)
    return request, regressions.Regression(
        model, asked, request.options, joint.options, statistic, panel
    )


def _check_columns(design: designs.Design, report: Report) -> None:
    """Name infinite terms and refuse collinear ones, of those that all cells share."""
    model, shared = design.model, [not isinstance(c, Field) for c in design.columns]
    columns = list(compress(design.columns, shared))
    for name, column in zip(model.columns, design.columns, strict=True):
        if not isinstance(column, Field) and np.isinf(column).any():
            report.add(f"The term {name!r} has infinite values.")
    if not all(shared):
        regressors = tuple(compress(model.regressors, shared))
        model = replace(model, regressors=regressors, endogenous=(), instruments=())
        columns = columns[: len(regressors)]
    if columns:
        inputs: Inputs = {"x": tuple(column[None] for column in columns)}
        batch, sound = pack(Sample(columns[0][None], inputs), skipna=True)
        if sound.all() and batch.counts.all():
            errors = list(compress(design.rounding, shared))
            linear_models.check_columns(batch, model, errors)


def _on_rows(
    source: SampleArrays, design: designs.Design, arrays: list[Any], length: int
) -> SampleArrays:
    """The sample with the design's `arrays`, which are in order, as its series."""
    inputs: dict[Input, int] = {"x": len(design.columns)}
    inputs |= {} if design.weights is None else {"weights": 1}
    layout = replace(source.layout, inputs=inputs, order=None, labels=range(length))
    return replace(source, layout=layout, arrays=[*arrays, *source.arrays[1:]])


def _fit(
    regression: regressions.Regression, made: tuple[bool, ...], sample: Sample
) -> Fields:
    return regression(replace(sample, made=made))


def _regress(variables: Variables, arguments: RegressArguments) -> Any:
    formula, rows = formulas.parse(arguments.formula, variables), variables.rows
    design = designs.build(formula, variables, arguments.weights)
    weights = [] if design.weights is None else [design.weights]
    columns = [design.response, *design.columns, *weights]
    data, arrays = variables.laid_out(arguments.formula, columns)
    data.report = variables.report
    request, regression = _regression(data, rows, design.model, arguments)
    job = request.job(partial(_fit, regression, design.made), regressions.FIELDS)
    load = max(job.load, _COPIES * len(columns) * len(rows))
    _limits.check_values(load, "The regression", "Use fewer rows or terms.")
    job = replace(
        job, components=tuple(arguments.hypotheses or design.model.terms), load=load
    )
    result = data.run(job, [_on_rows(request.sources[0], design, arrays, len(rows))])
    # Absorbing effects is much of the work, so a table is checked only if it failed, or
    # if rounding may have kept it from failing.
    doubtful = isinstance(result, xr.Dataset) or any(design.rounding)
    if doubtful or np.any(result["flags"] & Flag.NO_RESULT):
        _check_columns(design, variables.report)
    return result


class RegressionMethods(Methods[Result, Table]):
    @method(RegressArguments)
    def regress(self, arguments: RegressArguments) -> Table:
        """A linear regression from a formula, on a time series or a panel.

        It needs a DataFrame or a Dataset, and the ``formula`` extra. A Dataset gives a
        regression for each cell. Rows that lack a value are left out.

        {parameters}

        Returns
        -------
        DataFrame or Dataset
            The fields of ``summary`` and ``rsquared``, which is that within any fixed
            effects, with a ``component`` for each term or hypothesis. A Wald test has
            no estimate, and its ``statistic`` is F.

        {warns}

        Notes
        -----
        The errors are this library's own, and supported by simulation. In a panel they
        combine the adaptive calibration over time with clustering by entity.

        {example}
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
        lag(x) + lag(x, 2) = 0.5       0.53    0.4   0.65    0.68
        lag(x) = 0, lag(x, 2) = 0       NaN    NaN    NaN    0.00
        """
        formulas.require_formulaic()
        with timed_call():
            variables = _variables(self._obj, arguments)
            result = _regress(variables, arguments)
            asked = arguments.formula, arguments.panel, arguments.dim
            variables.report.add(
                overlooked_times.in_regression(self._obj, variables.rows.times, *asked)
            )
        variables.report.warn()
        return result
