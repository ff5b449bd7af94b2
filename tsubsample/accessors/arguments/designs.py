"""Evaluate a formula on the data: the response, regressors, instruments and effects.

The factors are evaluated here, so that lags follow time and fields stay lazy. formulaic
then codes the categories and multiplies out the interactions.
"""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsubsample import _checks, _limits
from tsubsample._typing import Bools, Ints
from tsubsample.accessors.arguments.formulas import Formula
from tsubsample.accessors.containers import numeric
from tsubsample.accessors.containers.time_axis import holds_dates
from tsubsample.accessors.containers.variables import Field, Variables
from tsubsample.models.linear_models import Model

#: pandas' methods that look at other rows, and so would mix the entities of a panel.
_ALONG_ROWS = re.compile(
    r"\.(shift|diff|pct_change|rolling|expanding|ewm|cum\w+|[bf]fill)\("
)


@dataclass(frozen=True)
class Design:
    """Columns are arrays or fields, with NaN in the rows that cannot be used."""

    response: Any
    #: The regressors except the constant, and then the instruments.
    columns: list[Any]
    weights: Any
    model: Model


def _as_numbers(series: "pd.Series[Any]") -> "pd.Series[Any]":
    """Numbers of any type as floats. Booleans, dates and labels stay as they are."""
    if series.dtype in (bool, "category") or series.dtype.kind in "mM":
        return series
    try:
        values = numeric.as_array(series, f"Column {series.name!r}")
    except TypeError as error:
        labels = series.dropna().astype(str).str.replace(",", "").drop_duplicates()
        if pd.to_numeric(labels, errors="coerce").notna().mean() <= 0.5:
            return series
        advice = f"or write C({series.name}) if they are categories."
        raise TypeError(re.sub("or leave such.*", advice, str(error))) from None
    return pd.Series(values.astype(float, copy=False), name=series.name, copy=False)


def _run(code: str, variables: Variables, values: dict[str, Any]) -> Any:
    from formulaic.transforms import TRANSFORMS
    from formulaic.utils.stateful_transforms import stateful_eval

    functions = TRANSFORMS | {"lag": variables.lag, "Q": values.__getitem__}
    with np.errstate(all="ignore"):
        return stateful_eval(code, functions | values, None, None, None)


def _evaluated(factor: Any, variables: Variables, labels: bool = False) -> Any:
    """A factor's values. Numbers that serve as `labels` keep their type."""
    code, is_name = factor.expr, factor.eval_method.value == "lookup"
    if is_name and code not in variables:
        _checks.choice("Each name in the formula", code, variables.names)
    if variables.rows.entities is not None and not is_name and _ALONG_ROWS.search(code):
        raise ValueError(f"{code} would mix the entities of the panel. Use lag(x, k).")
    quoted = re.findall(r"[`'\"](.*?)[`'\"]", code)
    words = [code] if is_name else quoted + re.findall(r"\b\w+\b(?!\()", code)
    names = [word for word in words if word in variables]
    labels = labels or (code.startswith("C(") and not is_name)

    def value(read: Callable[[str], Any]) -> Any:
        values = {name: read(name) for name in names}
        return values[code] if is_name else _run(code, variables, values)

    if not labels and any(map(variables.is_field, names)):
        # Whatever a field cannot do is tried again below, on plain series.
        with suppress(TypeError, ValueError, AttributeError, NameError):
            if isinstance(field := value(variables.field), Field):
                return field
    try:
        series = {name: variables.series(name) for name in names}
        return value(lambda name: series[name] if labels else _as_numbers(series[name]))
    except NameError as error:
        _checks.choice("Each name in the formula", error.name, variables.names)
        raise
    except Exception as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"Cannot evaluate {code}: {str(error).rstrip('.')}.") from error


def _is_categorical(value: Any) -> bool:
    kind = getattr(getattr(value, "__formulaic_metadata__", None), "kind", None)
    return getattr(kind, "value", "") == "categorical" or (
        isinstance(value, pd.Series) and value.dtype == "category"
    )


def _term_factor(factor: Any, variables: Variables) -> Any:
    """Its values as a field, as floats, as categories, or as a transform gave them."""
    value = _evaluated(factor, variables)
    if isinstance(value, Field) or hasattr(value, "__formulaic_metadata__"):
        return value
    if np.shape(value)[:1] != (len(variables.rows),):
        raise ValueError(f"{factor.expr} must have a value for each row.")
    if np.ndim(value) > 1:
        return value
    series = pd.Series(value, copy=False)
    if series.dtype == "category" or pd.api.types.is_string_dtype(series.dropna()):
        return series.astype("category")
    if holds_dates(pd.Index(series[:1])):
        raise TypeError(
            f"{factor.expr} holds times, not numbers. Use a part of them, as in "
            "I(time.dt.year) for a trend or C(time.dt.month) for a season."
        )
    return pd.Series(numeric.as_array(series, factor.expr), dtype=float, copy=False)


def _missing(value: Any) -> Any:
    if isinstance(value, dict):  # The columns of a spline.
        return np.any([_missing(column) for column in value.values()], axis=0)
    absent = np.asarray(pd.isna(getattr(value, "__wrapped__", value)))
    return absent.any(axis=tuple(range(1, absent.ndim)))


def _groups(term: Any, variables: Variables) -> Ints:
    """The group of each row under a fixed effect, or -1 if it has none."""
    first, *others = (
        pd.factorize(pd.Series(getattr(value, "__wrapped__", value)))[0]
        for value in (_evaluated(f, variables, labels=True) for f in term.factors)
    )
    for codes in others:
        pairs, _ = pd.factorize(first * len(codes) + codes)
        first = np.where((first < 0) | (codes < 0), -1, pairs)
    return first


def _in_rows(value: Any, kept: Bools) -> Any:
    """A factor in the rows that are kept, with only the categories that those have."""
    import formulaic

    if isinstance(value, Field):  # It multiplies the columns of its terms afterwards.
        return pd.Series(np.ones(kept.sum()))
    plain = getattr(value, "__wrapped__", value)
    if isinstance(plain, dict):
        plain = {key: np.asarray(column)[kept] for key, column in plain.items()}
    elif _is_categorical(value):
        plain = pd.Series(
            pd.Categorical(pd.Series(plain)[kept]).remove_unused_categories()
        )
    elif not kept.all():
        plain = np.asarray(plain)[kept]
    metadata = getattr(value, "__formulaic_metadata__", None)
    return formulaic.FactorValues(plain, metadata) if metadata else plain


def _check_width(terms: list[Any], factors: dict[str, Any]) -> None:
    """Refuse more dummies than a regression takes, before they are built."""
    levels = {k: v.nunique() for k, v in factors.items() if _is_categorical(v)}
    widths = {t: math.prod(levels.get(f.expr, 1) for f in t.factors) for t in terms}
    if sum(widths.values()) > _limits.MAX_REGRESSORS:
        widest = max(terms, key=widths.__getitem__)
        raise ValueError(
            f"The formula may have {_limits.MAX_REGRESSORS} columns, but has about "
            f"{sum(widths.values()):,}, of which {widest} has {widths[widest]:,}. Put "
            "categories after | to absorb them."
        )


def _columns(
    terms: list[Any], factors: dict[str, Any], kept: Bools
) -> dict[str, tuple[Any, Any]]:
    """By name, the term and the values of each column except the constant."""
    import formulaic
    from formulaic.parser.types import Factor, Term

    used = {f.expr for term in terms for f in term.factors} & factors.keys()
    context = {name: _in_rows(factors[name], kept) for name in used}
    _check_width(terms, context)
    looked_up = [
        Term(
            Factor(f.expr, eval_method="lookup") if f.expr in used else f
            for f in t.factors
        )
        for t in terms
    ]
    matrix: Any = formulaic.SimpleFormula(looked_up, _ordering="none").get_model_matrix(
        pd.DataFrame(index=range(kept.sum())), context, na_action="ignore"
    )
    columns = {}
    for term, part in zip(terms, matrix.model_spec.structure, strict=True):
        values = [factors.get(factor.expr) for factor in term.factors]
        for name in part.columns if term.degree else ():
            column: Any = np.full(len(kept), np.nan)
            column[kept] = matrix[name]
            for field in (v for v in values if isinstance(v, Field)):
                column = field if _all_ones(column) else field * column
            columns[name] = term, column
    return columns


def _all_ones(column: Any) -> bool:
    return isinstance(column, np.ndarray) and bool((column == 1).all())


def _weights(weights: Any, variables: Variables) -> Any:
    if not isinstance(weights, str):
        return None if weights is None else variables.aligned(weights, "weights")
    if variables.is_field(_checks.choice("weights", weights, variables.names)):
        return variables.field(weights)
    return numeric.as_array(variables.series(weights), f"Column {weights!r}")


def _response(term: Any, factors: dict[str, Any]) -> Any:
    value: Any = (
        factors[term.factors[0].expr] if len(term.factors) == term.degree == 1 else None
    )
    if isinstance(value, Field):
        return value
    if np.ndim(value) != 1 or _is_categorical(value):
        raise TypeError(
            f"The response {term} must be one column of numbers. For a category, "
            "compare it with a label, as in I(y == 'yes')."
        )
    return np.asarray(value, float)


def build(formula: Formula, variables: Variables, weights: Any) -> Design:
    """The design of a regression on the `variables`."""
    terms = [formula.response, *formula.terms, *formula.instruments]
    factors = {
        factor.expr: _term_factor(factor, variables)
        for factor in dict.fromkeys(f for term in terms for f in term.factors)
        if factor.eval_method.value != "literal"
    }
    response = _response(formula.response, factors)
    weights = _weights(weights, variables)
    effects = [_groups(term, variables) for term in formula.effects]
    lost = [_missing(v) for v in factors.values() if not isinstance(v, Field)]
    lost += [groups < 0 for groups in effects]
    if isinstance(weights, np.ndarray):
        lost.append(np.isnan(weights) | (weights == 0))
    kept = ~np.any([np.zeros(len(variables.rows), bool), *lost], axis=0)

    regressors = _columns(formula.terms, factors, kept)
    if {"intercept", "Intercept"} & regressors.keys():
        raise ValueError(
            "'intercept' is the constant's name. Drop or rename that column."
        )
    endogenous = [
        n for n, (term, _) in regressors.items() if term in formula.endogenous
    ]
    instruments = {}
    if endogenous:
        exogenous = [term for term in formula.terms if term not in formula.endogenous]
        stage = _columns(exogenous + formula.instruments, factors, kept)
        instruments = {n: pair for n, pair in stage.items() if pair[0] not in exogenous}
    if len(instruments) < len(endogenous):
        raise ValueError(
            f"Too few instruments: {endogenous} need one each, but have "
            f"{list(instruments)}. Add some that are not among the regressors."
        )
    constant = not formula.effects and not all(term.degree for term in formula.terms)
    columns = [column for _, column in (*regressors.values(), *instruments.values())]
    names = tuple(regressors)
    if not names:  # A constant alone is fitted like any other column.
        names, columns, constant = ("intercept",), [np.where(kept, 1.0, np.nan)], False
    model = Model(
        names,
        constant,
        tuple(map(names.index, endogenous)),
        tuple(instruments),
        tuple(effects),
    )
    return Design(response, columns, weights, model)
