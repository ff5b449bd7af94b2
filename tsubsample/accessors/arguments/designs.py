"""Evaluate a formula on the data: the response, regressors, instruments and effects.

The factors are evaluated first, so that lags follow time and fields stay lazy.
formulaic then codes the categories and multiplies out the interactions.
"""

import ast
import math
import operator
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsubsample import _checks, _limits
from tsubsample._typing import Bools, Ints
from tsubsample.data.batch import Sample
from tsubsample.data.packing import pack
from tsubsample.models.least_squares import rounding_error
from tsubsample.models.linear_models import FixedEffects, Model, nested
from ..containers import numeric
from ..containers.columns import Column, Field
from ..containers.time_axis import holds_dates
from ..containers.variables import Variables
from . import expressions, operations
from .factors import Factor, column_name, columns_in
from .formulas import Formula

#: The values of each factor, by its stand-in.
Values = dict[str, Column | Field]


@dataclass(frozen=True)
class Design:
    """Columns are arrays or fields, with NaN in the rows that cannot be used."""

    response: Any
    #: The regressors except the constant, and then the instruments.
    columns: list[Any]
    weights: Any
    model: Model
    #: For the response and each column, whether it was computed and not just read.
    made: tuple[bool, ...]
    #: Each column's error from single precision, as `redundant_columns` takes it.
    rounding: list[float | None]
    #: The labels of the response and of the fixed effects.
    name: str
    effects: tuple[str, ...]
    #: By the label of each term of the formula, those of its columns.
    terms: dict[str, list[str]]

    @property
    def arrays(self) -> list[Any]:
        weights = [] if self.weights is None else [self.weights]
        return [self.response, *self.columns, *weights]


class _Regressor(NamedTuple):
    name: str
    term: Any
    values: Any


_Columns = list[_Regressor]


def _is_categorical(value: Column | Field) -> bool:
    if isinstance(value, Field) or value.data.ndim > 1:
        return False
    kind = getattr(value.metadata, "kind", None)
    return getattr(kind, "value", "") == "categorical" or value.data.dtype == "category"


def _term_factor(factor: Factor, variables: Variables) -> Column | Field:
    """Its values as a field, as floats, as categories, or as a transform gave them."""
    value = expressions.evaluate(factor, variables)
    if isinstance(value, Field) or value.kind == "f" or _is_categorical(value):
        return value
    if len(value.data) and pd.api.types.is_string_dtype(value.data):
        return value.astype("category")
    if value.kind in "OM" and holds_dates(pd.Index(value.data.iloc[:1])):
        raise TypeError(
            f"{factor.label} holds times, not numbers. Use a part of them, as in "
            "I(time.dt.year) for a trend or C(time.dt.month) for a season."
        )
    values = numeric.as_array(value.data, factor.label)
    return Column.of(pd.Series(values, dtype=float), value.present)


def _factors_of(term: Any, formula: Formula) -> list[Factor]:
    return [formula.factors[f.expr] for f in term.factors if f.expr in formula.factors]


def _groups(factors: list[Factor], variables: Variables) -> Ints:
    """The group of each row under a fixed effect, or -1 if it has none."""
    groups = np.zeros(len(variables.rows), np.int64)
    for factor in factors:
        if isinstance(factor.tree, ast.Subscript) and len(columns_in(factor.tree)) > 1:
            group, slope, *_ = columns_in(factor.tree)
            raise ValueError(
                f"Slopes cannot be absorbed, as {factor.label} asks. Write C({group}):"
                f"{slope} among the regressors, and {group} after |."
            )
        value = expressions.evaluate(factor, variables, labels=True)
        if isinstance(value, Field) or value.data.ndim > 1:
            raise ValueError(f"The effect {factor.label} must be one column of labels.")
        known = value.present & (groups >= 0)
        codes = pd.factorize(value.within(known).data)[0]
        if factor is not factors[0]:
            codes = pd.factorize(groups[known] * len(codes) + codes)[0]
        groups[known], groups[~known] = codes, -1
        if column_name(factor.tree) and value.kind in "iuf":
            _note_quantity(factor.label, value, groups, variables)
    return groups


def _note_quantity(label: str, value: Column, groups: Ints, data: Variables) -> None:
    """Object if a number after | makes categories, but looks like a quantity."""
    message = (
        f"Each value of {label} after | is taken for a category. For its slope, put it "
        f"before |, or write C(group):{label} there for a slope in each group. If they "
        f"are categories, write C({label})."
    )
    if groups.max(initial=0) + 1 == np.count_nonzero(groups >= 0) > 2:
        raise ValueError(message)
    rows = data.rows  # A panel's times may be decimal years.
    is_time = rows.entities is not None and nested(rows.periods, groups)
    if (value.data % 1 != 0).any() and not is_time:
        data.report.add(message)


def _levels(value: Column, kept: Bools, label: str) -> pd.Categorical:
    """A categorical factor, with only the levels that the `kept` rows have."""
    own = pd.Categorical(value.within(kept).data).remove_unused_categories()
    spellings = pd.Index(list(map(str, own.categories)))
    for twice in spellings[spellings.duplicated()][:1]:
        raise ValueError(
            f"{label} has different levels that read {twice!r}. Give them one type."
        )
    codes = np.full(len(kept), -1)
    codes[kept] = own.codes
    return pd.Categorical.from_codes(codes, dtype=own.dtype)


def _in_rows(value: Column | Field, levels: pd.Categorical | None, kept: Bools) -> Any:
    """A factor in the rows that are kept, as formulaic takes it."""
    import formulaic

    if isinstance(value, Field):  # It multiplies the columns of its terms afterwards.
        return np.ones(kept.sum())
    data = value.within(kept).data
    if levels is not None:
        data = pd.Series(levels[kept])
    elif data.ndim > 1:
        data = {key: column.to_numpy(float) for key, column in data.items()}
    else:
        data = data.to_numpy()
    return formulaic.FactorValues(data, value.metadata) if value.metadata else data


def _check_width(terms: list[Any], widths: dict[str, int], formula: Formula) -> None:
    """Refuse more columns than a regression takes, before they are built."""
    counts = {t: math.prod(widths.get(f.expr, 1) for f in t.factors) for t in terms}
    if sum(counts.values()) > _limits.MAX_REGRESSORS:
        widest = max(terms, key=counts.__getitem__)
        raise ValueError(
            f"The formula may have {_limits.MAX_REGRESSORS} columns, but has about "
            f"{sum(counts.values()):,}, of which {formula.factors.label(widest)} has "
            f"{counts[widest]:,}. Put categories after | to absorb them."
        )


@dataclass(frozen=True)
class _Coder:
    """Has formulaic code the categories and multiply out the interactions."""

    formula: Formula
    values: Values
    levels: dict[str, pd.Categorical]
    kept: Bools
    effects: list[Ints]

    def _absorbed_margins(self, terms: list[Any]) -> list[Any]:
        """What the dummies of a term add up to, where the effects hold that already.

        Beside such a margin, formulaic leaves out the base level.
        """
        margins = (
            type(term)([f for f in term.factors if f is not factor])
            for term in terms
            for factor in term.factors
            if term.degree > 1 and factor.expr in self.levels
        )

        def is_absorbed(x: Any) -> bool:
            if isinstance(x, Field) and (x := x.variable).ndim > 1:
                return False
            # A lazy column that all cells share is read, since it decides the labels.
            batch, _ = pack(Sample(np.asarray(x, float)[None]), True)
            left = FixedEffects(batch, self.effects).residuals(batch.values)
            return not np.any(abs(left) > 0)

        return [
            margin
            for margin in dict.fromkeys(margins)
            if margin not in terms and self.kept.any()
            if all(is_absorbed(c.values) for c in self._coded([terms[0], margin]))
        ]

    def columns(self, terms: list[Any]) -> _Columns:
        margins = self._absorbed_margins(terms) if self.effects and self.levels else []
        found = self._coded([*terms[:1], *margins, *terms[1:]])
        return [column for column in found if column.term not in margins]

    def _matrix(self, terms: list[Any]) -> Any:
        import formulaic

        widths = {name: len(own.categories) for name, own in self.levels.items()}
        for name, value in self.values.items():
            if isinstance(value, Column) and value.data.ndim > 1:
                widths[name] = value.data.shape[1]
        _check_width(terms, widths, self.formula)
        context = {
            name: _in_rows(value, self.levels.get(name), self.kept)
            for name, value in self.values.items()
        }
        rows = pd.DataFrame(index=range(self.kept.sum()))
        try:
            ordered = formulaic.SimpleFormula(terms, _ordering="none")
            return ordered.get_model_matrix(rows, context, na_action="ignore")
        except (ValueError, formulaic.errors.FormulaicError) as error:
            reason = self.formula.factors.label(error)
            raise ValueError(f"Cannot code the formula's terms: {reason}") from error

    def _coded(self, terms: list[Any]) -> _Columns:
        matrix, columns = self._matrix(terms), []
        for term, part in zip(terms, matrix.model_spec.structure, strict=True):
            values = [self.values.get(factor.expr) for factor in term.factors]
            fields = [value for value in values if isinstance(value, Field)]
            for name in part.columns if term.degree else ():
                column: Any = np.full(len(self.kept), np.nan)
                column[self.kept] = matrix[name]
                if fields:
                    column = _product(fields, column)
                label = self.formula.factors.label(name)
                columns.append(_Regressor(label, term, column))
        return columns


def _product(fields: list[Field], column: Any) -> Field:
    product, *others = fields
    shared = Column.of(pd.Series(column), np.ones(len(column), bool))
    for other in others if (column == 1).all() else [*others, shared]:
        product = operations.on_fields(operator.mul, [product, other], False)
    return product


def _weights(weights: Any, variables: Variables) -> Any:
    if not isinstance(weights, str):
        return None if weights is None else variables.aligned(weights, "weights")
    value = variables.read(_checks.choice("weights", weights, variables.names))
    if isinstance(value, Field):
        return value
    return numeric.as_array(value.with_gaps(), f"Column {weights!r}")


def _response(factor: Factor, variables: Variables) -> Column | Field:
    value = _term_factor(factor, variables)
    if isinstance(value, Column) and (value.data.ndim > 1 or _is_categorical(value)):
        raise TypeError(
            f"The response {factor.label} must be one column of numbers. For a "
            "category, compare it with a label, as in I(y == 'yes')."
        )
    return value


def _both_stages(coder: _Coder, variables: Variables) -> tuple[_Columns, _Columns]:
    formula = coder.formula
    regressors, instruments = coder.columns(formula.terms), []
    if formula.endogenous:
        exogenous = [term for term in formula.terms if term not in formula.endogenous]
        stage = coder.columns(exogenous + formula.instruments)
        instruments = [column for column in stage if column.term not in exogenous]
    names = pd.Index([column.name for column in regressors])
    if {"intercept", "Intercept"} & {*names}:
        raise ValueError("'intercept' names the constant. Drop or rename that column.")
    for twice in names[names.duplicated()][:1]:
        raise ValueError(f"Two terms are named {twice!r}. Rename the column.")
    endogenous = [c.name for c in regressors if c.term in formula.endogenous]
    if len(instruments) < len(endogenous):
        raise ValueError(
            f"Too few instruments: {endogenous} need one each, but have "
            f"{[column.name for column in instruments]}. Add some that are not among "
            "the regressors."
        )
    coded = {column.term for column in regressors + instruments}
    for term in formula.terms + formula.instruments:
        if term.degree and term not in coded and coder.kept.any():
            variables.report.add(
                f"The term {formula.factors.label(term)} has no effect, since it has "
                "one level in the rows that are used. Remove it."
            )
    return regressors, instruments


def _rounding(
    columns: _Columns, formula: Formula, coarse: set[str]
) -> list[float | None]:
    """Each column's error from the `coarse` variables; None if those came before."""
    errors: list[float | None] = []
    seen: set[str] = set()
    for _, term, values in columns:
        read = (columns_in(factor.tree) for factor in _factors_of(term, formula))
        own = coarse.intersection(chain(*read))
        if not own or isinstance(values, Field):
            errors.append(0.0)
        else:
            errors.append(None if own <= seen else rounding_error(values))
        seen |= own
    return errors


def build(formula: Formula, variables: Variables, weights: Any) -> Design:
    factors = formula.factors
    response = _response(formula.response, variables)
    used = (f.expr for t in formula.terms + formula.instruments for f in t.factors)
    known = filter(factors.__contains__, dict.fromkeys(used))
    values = {name: _term_factor(factors[name], variables) for name in known}
    weights = _weights(weights, variables)
    effects = [_groups(_factors_of(t, formula), variables) for t in formula.effects]
    there = [v.present for v in (response, *values.values()) if isinstance(v, Column)]
    there += [own >= 0 for own in (*effects, variables.clusters) if own is not None]
    if isinstance(weights, np.ndarray):
        there.append(~np.isnan(weights) & (weights != 0))
    kept = np.all([np.ones(len(variables.rows), bool), *there], axis=0)
    levels = {
        name: _levels(value, kept, factors[name].label)
        for name, value in values.items()
        if isinstance(value, Column) and _is_categorical(value)
    }

    coder = _Coder(formula, values, levels, kept, effects)
    regressors, instruments = _both_stages(coder, variables)
    constant = not formula.effects and not all(term.degree for term in formula.terms)
    if not regressors:  # A constant alone is fitted like any other column.
        if not constant and kept.any():
            raise ValueError("The formula needs a term that has more than one level.")
        ones = np.where(kept, 1.0, np.nan)
        regressors = [_Regressor("intercept", formula.terms[0], ones)]
        constant = False
    names, others = (tuple(c.name for c in own) for own in (regressors, instruments))
    places = [i for i, c in enumerate(regressors) if c.term in formula.endogenous]
    model = Model(names, constant, tuple(places), others, tuple(effects))
    made = [not expressions.is_copy(formula.response)]
    for column in regressors + instruments:
        own = _factors_of(column.term, formula)
        made.append(len(own) != 1 or not expressions.is_copy(own[0]))
    of_terms = {t: [c.name for c in regressors if c.term == t] for t in formula.terms}
    return Design(
        response if isinstance(response, Field) else response.with_gaps().to_numpy(),
        [column.values for column in regressors + instruments],
        weights,
        model,
        tuple(made),
        _rounding(regressors + instruments, formula, variables.coarse),
        formula.response.label,
        tuple(map(factors.label, formula.effects)),
        {factors.label(term): own for term, own in of_terms.items()},
    )
