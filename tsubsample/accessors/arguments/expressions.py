"""Evaluate a factor of a formula, one operation at a time.

A row that an operand lacks is missing from the result. The exceptions are operations
that ask about missing values, those that read other rows, and a branch not taken.
"""

import ast
import builtins
import operator
import re
import warnings
from functools import cache, partial, reduce
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks, _limits
from tsubsample._problems import SubsampleWarning
from tsubsample._typing import Function
from ..containers import quantities
from ..containers.columns import ROWS, Column, Field, Operand
from ..containers.time_axis import TimeAxis
from ..containers.variables import Variables
from . import operations
from .factors import Factor, column_name, columns_in
from .operations import mapped, operands

_OPERATORS: dict[type, Function] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.MatMult: operator.matmul,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Invert: operator.invert,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_LOGIC: dict[Function, Function] = {
    **dict.fromkeys((operator.and_, np.bitwise_and), np.logical_and),
    **dict.fromkeys((operator.or_, np.bitwise_or), np.logical_or),
    **dict.fromkeys((operator.xor, np.bitwise_xor), np.logical_xor),
    **dict.fromkeys((operator.invert, np.invert), np.logical_not),
}
#: Functions, methods and keywords that ask about missing values.
_ASKING = re.compile(
    r"(is|not)(na|null)|isnan|isfinite|fillna|combine_first|fmax|fmin|nan\w+|fill_value"
)
#: Those that read other rows, and so would mix the entities of a panel.
_MOVING = re.compile(
    r"shift|e?diff(1d)?|pct_change|rolling|expanding|ewm|(nan)?cum\w+|accumulate|"
    r"[bf]fill|interpolate|roll|gradient|convolve|correlate"
)
#: Others that need every row in its place.
_POSITIONAL = re.compile(r"len|size|shape|index|i?loc|i?at|groupby|flip")
#: The arguments that set how many columns a transform makes, by place and by name.
_WIDTHS = {
    **dict.fromkeys(("cc", "cr", "cs"), ("df", "knots")),
    "bs": ("df", "knots", "degree"),
    "poly": ("degree",),
    "hashed": ("levels",),
}
#: The keywords of the last argument of where, select and fillna.
_OTHERWISE = ("other", "default", "value")
_LOST = (
    "{label} has no value in {count:,} rows{part} that have its inputs, as for the log "
    "of a negative number. They are left out; drop them first if that is meant."
)


@cache
def _namespace() -> dict[str, Any]:
    from formulaic.transforms import TRANSFORMS

    # formulaic's lag follows neither time nor entities, and its exp10 is x**10.
    usable = {name: f for name, f in TRANSFORMS.items() if name not in ("lag", "Q")}
    return vars(builtins) | usable | {"exp10": _exp10}


def _exp10(x: Any) -> Any:
    return 10.0**x


def _words(*nodes: ast.AST) -> set[str]:
    """The functions, attributes and keywords that the `nodes` name, at any depth."""
    parts = [part for node in nodes for part in ast.walk(node)]
    return {getattr(p, key, None) or "" for p in parts for key in ("id", "attr", "arg")}


def _any(pattern: re.Pattern[str], words: set[str]) -> bool:
    return any(map(pattern.fullmatch, words))


def _every_row(value: bool) -> xr.Variable:
    """Not a constant, since making a Variable imports dask."""
    return xr.Variable((), value)


def _member(owner: Any, path: str) -> Any:
    """An attribute such as "dt.year", which pandas lacks for cftime's dates."""
    if path.startswith("dt.") and getattr(owner, "dtype", None) == np.dtype(object):
        owner = xr.DataArray(owner.to_numpy())
    return operator.attrgetter(path)(owner)


def _item(owner: Any, key: Any) -> Any:
    by_place = isinstance(owner, pd.DataFrame) and isinstance(key, tuple)
    return owner.iloc[key] if by_place else owner[key]


def _counted(value: Any) -> Any:
    """Booleans as 0 and 1, since numpy would add them as an or."""
    is_boolean = isinstance(value, Column) and value.kind == "b"
    return value.astype(np.int64) if is_boolean else value


def _check_width(name: str, arguments: list[Any], keywords: dict[str, Any]) -> None:
    given = dict(zip(_WIDTHS[name], arguments[1:], strict=False)) | keywords
    for value in (given[key] for key in _WIDTHS[name] if key in given):
        width = value if _checks.is_number(value) else np.size(value)
        if width > _limits.MAX_REGRESSORS:
            raise ValueError(
                f"the formula may have {_limits.MAX_REGRESSORS} columns, but this "
                f"makes about {width:,}. Ask for fewer"
            )


class _Walker:
    """Computes the nodes of one factor's tree.

    `wanted` marks the rows in which a node's value reaches the result.
    """

    def __init__(self, factor: Factor, variables: Variables, labels: bool) -> None:
        self._variables, self._length = variables, len(variables.rows)
        #: Whether the columns are read as labels, which keep their type.
        self._labels = labels
        self._known = _namespace() | variables.constants | {"trend": self._trend}
        self._names = columns_in(factor.tree)
        units = quantities.consistent([variables.unit(name) for name in self._names])
        self._units = dict(zip(self._names, units, strict=True))
        #: The wanted rows to which an operation gave no value, though it had operands.
        self.lost = _every_row(False)

    def value(self, node: ast.expr, wanted: xr.Variable) -> Any:
        if (name := column_name(node)) is not None:
            return self._variables.read(name, self._units[name], self._labels)
        match node:
            case ast.Constant(constant):
                return constant
            case ast.Name(name):
                if name not in self._known:
                    raise NameError(name=name)
                return self._known[name]
            case ast.List(items) | ast.Tuple(items) if not _starred(items):
                values = [self.value(item, wanted) for item in items]
                return values if isinstance(node, ast.List) else tuple(values)
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return self._operator(node, op, [operand], wanted)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return self._operator(node, op, [left, right], wanted)
            case ast.Compare(left, ops, rest) if {*map(type, ops)} <= {*_OPERATORS}:
                pairs = zip(ops, [left, *rest], rest, strict=False)
                held = [self._operator(node, op, pair, wanted) for op, *pair in pairs]
                return reduce(lambda *p: self._single(np.logical_and, p, wanted), held)
            case ast.Attribute():
                owner, path = _split(node)
                values = [self.value(owner, wanted), path]
                return self._apply(_member, values, {node.attr}, wanted)
            case ast.Subscript(owner, key):
                values = [self.value(owner, wanted), self.value(key, wanted)]
                words = set() if isinstance(values[1], Column) else {"iloc"}
                return self._apply(_item, values, words, wanted)
            case ast.Call(_, arguments, keywords) if not _starred(arguments + keywords):
                return self._call(node, wanted)
        return self._by_python(node, wanted)

    def _trend(self, per: Any = None) -> "pd.Series[float]":
        rows = self._variables.rows
        return pd.Series(TimeAxis(rows.times).times_in(per, "trend")[rows.periods])

    def _by_python(self, node: ast.expr, wanted: xr.Variable) -> Any:
        """Lambdas, comprehensions and the like, as one operation on their columns."""
        names = [f"`{name}`" for name in columns_in(node)]
        code = compile(ast.fix_missing_locations(ast.Expression(node)), "", "eval")

        def run(*columns: Any) -> Any:
            result = eval(code, self._known | dict(zip(names, columns, strict=True)))
            is_flat = isinstance(result, list) and all(map(np.isscalar, result))
            return np.array(result) if columns and is_flat else result

        columns = [self.value(ast.Name(name), wanted) for name in names]
        return self._apply(run, columns, _words(node) if names else set(), wanted)

    def _note_losses(self, result: Any, values: Any, wanted: xr.Variable) -> Any:
        given = list(operands(values))
        sizes = [len(column.data) for column in given if isinstance(column, Column)]
        is_whole = isinstance(result, Column) and len(result.data) in sizes
        if isinstance(result, Column | Field) and given and not is_whole:
            gone = operations.present(given) & ~operations.present(result)
            self.lost = self.lost | (wanted & gone)
        return result

    def _shared(self, value: Column | Field) -> Column:
        """A column, computed if it is lazy."""
        if isinstance(value, Column):
            return value
        if value.variable.ndim > 1:
            self._variables.require_shared(self._names)
        column = Column.of(pd.Series(value.variable.to_numpy()))
        return column.astype(bool) if value.logical else column

    def _apply(
        self, function: Function, values: Any, words: set[str], wanted: xr.Variable
    ) -> Any:
        """Any `function` of columns. Its `words` say which rows it sees."""
        values = mapped(self._shared, list(values))
        if self._variables.rows.entities is not None and _any(_MOVING, words):
            raise ValueError("it would mix the entities of the panel. Use lag(x, k)")
        if any(_any(kind, words) for kind in (_ASKING, _MOVING, _POSITIONAL)):
            return operations.on_all_rows(function, values, self._length)
        result = operations.on_present(function, values, self._length)
        return self._note_losses(result, values, wanted)

    def _single(self, function: Function, values: Any, wanted: xr.Variable) -> Any:
        """A `function` of single values, which fields allow too."""
        words = {getattr(function, "__name__", "")}
        if not operations.has_fields(values):
            return self._apply(function, values, words, wanted)
        result = operations.on_fields(function, values, not _any(_ASKING, words))
        return self._note_losses(result, values, wanted)

    def _operator(
        self, node: ast.expr, op: ast.AST, sides: list[ast.expr], wanted: xr.Variable
    ) -> Any:
        function = _OPERATORS[type(op)]
        values = [self.value(side, wanted) for side in sides]
        if isinstance(op, ast.Add | ast.Sub | ast.cmpop):
            quantities.check_alike([self._units.get(_source(s)) for s in sides])
        if function in _LOGIC and all(map(operations.is_logical, values)):
            if isinstance(op, ast.BitAnd | ast.BitOr) and _any(_ASKING, _words(node)):
                # One side may settle it, as in x.isna() | (x > 0).
                (a, not_a), (b, not_b) = map(operations.truth, values)
                either = isinstance(op, ast.BitOr)
                masks = [a | b, not_a & not_b] if either else [a & b, not_a | not_b]
                return operations.chosen(masks, [True, False], self._length)
            return self._single(_LOGIC[function], values, wanted)
        if function in _LOGIC and operations.has_fields(values):
            raise TypeError("logic needs booleans. Compare numbers first, as in x == 1")
        if not isinstance(op, ast.cmpop | ast.Mult):
            values = list(map(_counted, values))
        return self._single(function, values, wanted)

    def _choice(
        self, conditions: list[ast.expr], branches: list[ast.expr], wanted: xr.Variable
    ) -> Any:
        """The branch of the first condition that holds, or else the last branch."""
        masks, undecided = [], _every_row(True)
        for condition in conditions:
            holds, fails = operations.truth(self.value(condition, wanted & undecided))
            masks.append(undecided & holds)
            undecided = undecided & fails
        masks.append(undecided)
        pairs = zip(branches, masks, strict=True)
        values = [self.value(branch, wanted & mask) for branch, mask in pairs]
        return operations.chosen(masks, values, self._length)

    def _lag(self, x: ast.expr, k: ast.expr, wanted: xr.Variable) -> Column | Field:
        rows = self._variables.rows.earlier(self.value(k, wanted))
        readers = np.full(self._length, -1)
        readers[rows[rows >= 0]] = np.flatnonzero(rows >= 0)
        wanted = wanted.isel({ROWS: readers}, missing_dims="ignore")
        value = self.value(x, wanted & xr.Variable(ROWS, readers >= 0))
        if not isinstance(value, Column | Field):
            raise ValueError("lag takes a column, as in lag(x, 2)")
        # As after pandas' shift, the labels of whole numbers read 1.0.
        countable = isinstance(value, Column) and value.kind in "biu"
        if isinstance(value, Column) and countable and (abs(value.data) < 2**53).all():
            value = value.astype(float)
        return value.taken(rows)

    def _special(self, node: ast.Call, wanted: xr.Variable) -> Any:
        """The calls that have their own rule for missing values; None for the rest."""
        given = [*node.args, *(k.value for k in node.keywords if k.arg in _OTHERWISE)]
        has_lambda = any(isinstance(argument, ast.Lambda) for argument in given)
        if has_lambda or len(given) < len(node.args) + len(node.keywords):
            return None
        owner, name = _split(node.func)
        match "np" if getattr(owner, "id", "") == "np" else owner, name, given:
            case None, "I", [x]:
                return self.value(x, wanted)
            case None, "lag", [x, k]:
                return self._lag(x, k, wanted)
            case "np", "where", [condition, yes, no]:
                return self._choice([condition], [yes, no], wanted)
            case "np", "select", [ast.List(conditions), ast.List(branches), *default]:
                branches = [*branches, *(default or [ast.Constant(0)])]
                return self._choice(conditions, branches, wanted)
            case ast.expr(), "where" | "mask", [condition, *other]:
                branches = [owner, *(other or [ast.Constant(np.nan)])]
                branches = branches if name == "where" else branches[::-1]
                found = self._choice([condition], branches, wanted)
                own = self.value(owner, _every_row(False))
                return operations.in_categories(found, own)
            case ast.expr(), "isna" | "isnull" | "notna" | "notnull", []:
                there = operations.present(self.value(owner, _every_row(False)))
                return operations.from_mask(~there if name[0] == "i" else there)
            case ast.expr(), "fillna" | "combine_first", [other]:
                there = operations.present(own := self.value(owner, _every_row(False)))
                branches = [own, self.value(other, wanted & ~there)]
                found = operations.chosen([there, ~there], branches, self._length)
                return operations.in_categories(found, own)
        return None

    def _call(self, node: ast.Call, wanted: xr.Variable) -> Any:
        if (result := self._special(node, wanted)) is not None:
            return result
        (owner, name), words = _split(node.func), _what_it_does(node)
        wanted = _every_row(False) if _any(_ASKING, words) else wanted
        outer = self._labels
        self._labels |= owner is None and name in ("C", "hashed")
        arguments = [self.value(argument, wanted) for argument in node.args]
        keywords = {k.arg or "": self.value(k.value, wanted) for k in node.keywords}
        self._labels = outer
        target = self.value(node.func if owner is None else owner, wanted)
        is_method = isinstance(target, Column | Field)
        if owner is not None and not is_method:
            target = _member(target, name)
        if name in ("add", "radd", "sub", "rsub", "subtract"):
            target, arguments = mapped(_counted, (target, arguments))
        is_ufunc = isinstance(target, np.ufunc) and not target.signature
        if (is_ufunc or target is abs or target is _exp10) and not keywords:
            if target in _LOGIC and all(map(operations.is_logical, arguments)):
                return self._single(_LOGIC[target], arguments, wanted)
            return self._single(target, mapped(_counted, arguments), wanted)
        if name in _WIDTHS:
            _check_width(name, arguments, keywords)

        def call(target: Any, arguments: Any, keywords: Any) -> Any:
            if name == "C" and keywords.get("levels") is not None:
                # formulaic would take any other level for the base.
                known = arguments[0].isin(list(keywords["levels"]))
                arguments[0] = arguments[0].astype(object).where(known)
            function = _member(target, name) if is_method else target
            return function(*arguments, **keywords)

        return self._apply(call, [target, arguments, keywords], words, wanted)


def _what_it_does(call: ast.Call) -> set[str]:
    """The words of a call that say which rows it must see."""
    name = _split(call.func)[1].rpartition(".")[2]
    words = {name, *(keyword.arg or "" for keyword in call.keywords)}
    if name in ("apply", "agg", "aggregate", "pipe", "transform"):
        # They are handed a function, or its name as in x.transform("cumsum").
        words |= _words(*call.args) | {str(getattr(a, "value", "")) for a in call.args}
    if name in ("replace", "map", "isin") and "nan" in _words(*call.args):
        words.add("isnan")
    return words - {"interpolate"} if "groupby" in _words(call.func) else words


def _starred(nodes: list[Any]) -> bool:
    return any(type(n) is ast.Starred or getattr(n, "arg", "") is None for n in nodes)


def _split(node: ast.expr) -> tuple[Any, str]:
    """What an attribute belongs to, or None for a name, and its path from there."""
    match node:
        case ast.Attribute(ast.Attribute(owner, "dt" | "str" | "cat" as part), name):
            return owner, f"{part}.{name}"
        case ast.Attribute(owner, name):
            return owner, name
    return None, getattr(node, "id", "")


def _source(node: ast.expr) -> Any:
    """The name of the column that a node is, or is a lag of; else None."""
    match node:
        case ast.Call(ast.Name("lag" | "I"), [x, *_]):
            return _source(x)
    return column_name(node)


def is_copy(factor: Factor) -> bool:
    """Whether a factor's values are the data's own."""
    return _source(factor.tree) is not None


def _warning_of_losses(label: str, values: Any, lost: Any) -> Any:
    if count := np.count_nonzero(lost):
        message = _LOST.format(label=label, count=count, part=" of a chunk")
        warnings.warn(message, SubsampleWarning, stacklevel=2)
    return values


def evaluate(factor: Factor, variables: Variables, labels: bool = False) -> Operand:
    """A factor's values. Numbers that serve as `labels` keep their type."""
    try:
        walker = _Walker(factor, variables, labels)
        with np.errstate(all="ignore"):
            value = walker.value(factor.tree, _every_row(True))
    except Exception as error:
        if isinstance(error, NameError):
            _checks.choice("Each name in the formula", error.name, variables.names)
        kind = TypeError if isinstance(error, TypeError) else ValueError
        reason = str(error).rstrip(".")
        raise kind(f"Cannot evaluate {factor.label}: {reason}.") from error
    if callable(value) and factor.label == "trend":
        raise ValueError("No column is named 'trend'. For time itself, write trend().")
    if type(value) is list and len(value) == len(variables.rows):
        value = Column.of(pd.Series(value))
    if not isinstance(value, Column | Field):
        raise ValueError(
            f"{factor.label} must have a value for each row. If it is the name of a "
            "column, put it in backticks."
        )
    if isinstance(value, Field) and walker.lost.chunks is not None:
        warn = partial(_warning_of_losses, factor.label)
        pair = value.variable.astype(float), walker.lost
        lazy = xr.apply_ufunc(warn, *pair, dask="parallelized", output_dtypes=[float])
        return Field.of(lazy)
    if count := np.count_nonzero(walker.lost.to_numpy()):
        variables.report.add(_LOST.format(label=factor.label, count=count, part=""))
    return value
