"""Read hypotheses about the terms of a model. They are parsed, and never run."""

import ast
import operator
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from tsubsample import _checks
from tsubsample._typing import Floats, Function, Names
from tsubsample.inference.methods.restrictions import Restriction
from .factors import LETTER, NUMBER, SHIFTS, TOKEN, each_shift, grouped

T = TypeVar("T")
#: What may follow a term, and so shows that it has ended.
_END = re.compile(r"\s*(?:[-+*/^=,<>)]|\Z)")
_PUNCTUATION = re.compile(r"[-+*/^=,<>()\s]")
_FUNCTIONS: dict[Any, Callable[..., Floats]] = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "tanh": np.tanh,
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_CALL = re.compile(r"(?:np\.)?(sum|exp|log|sqrt|abs|tanh)\s*(?=\()")


class Equation(NamedTuple):
    """Arithmetic on numbers and terms. A term is an `ast.Name` that holds its label."""

    left: ast.expr
    right: ast.expr


def _refusal(text: str, hint: str = "") -> ValueError:
    rule = "equations in the terms, such as 'a + b = 1' or 'a / (1 - b) = 0'"
    return ValueError(_checks.complaint("hypotheses", rule, text, hint))


def _plain_code(code: str) -> str:
    """`code` without its layout, its quotes and the default of `lag`."""
    groups = [group for group in grouped(code, "()") if not group.isspace()]
    for i, group in enumerate(groups):
        if group[0] == "(":
            inner = _plain_code(group[1:-1])
            if i and groups[i - 1] in SHIFTS:
                inner = re.sub(r",k=(?=[^,]*$)", ",", inner).removesuffix(",1")
            groups[i] = f"({inner})"
        elif len(group) > 1 and group[0] in "`'\"":
            groups[i] = group[1:-1] if group[0] == "`" else repr(group[1:-1])
    return "".join(groups)


def _plain(label: str) -> list[str]:
    """The factors of a term in one spelling and order. Levels are left as they are."""
    parts = [""]
    for group in grouped(label.strip()):
        if group == ":":
            parts.append("")
        elif group[0] == "(":
            name = next((shift for shift in SHIFTS if parts[-1].endswith(shift)), "")
            parts[-1] += _plain_code(name + group).removeprefix(name)
        else:
            parts[-1] += group.strip("`")
    return sorted(re.sub(r"^lag\((.+),0\)$", r"\1", part) for part in parts)


def _extent(text: str) -> str:
    """The start of `text` that is written like one term."""
    term = ""
    for group in grouped(text):
        if term and group[0] != "(" and _END.match(text, len(term)):
            break
        term += group
    return term


def _term_at(text: str, names: Names) -> tuple[str, str | None]:
    """The term that `text` starts with: as it is written, and its label if it has one.

    The longest exact match wins. Another spelling must fit one label only.
    """
    spellings = {f"`{name}`": name for name in names}
    for name in names:  # Numbers, operators and outer spaces need their quotes.
        is_number = re.fullmatch(rf"[-+]?{NUMBER}", name)
        if name == name.strip() and re.search(LETTER, name) and not is_number:
            spellings.setdefault(name, name)
    exact = [s for s in spellings if text.startswith(s) and _END.match(text, len(s))]
    if exact:
        return (longest := max(exact, key=len)), spellings[longest]
    written = _extent(text)
    wanted = _plain(written.strip("`") if TOKEN.fullmatch(written) else written)
    alike = [name for name in names if _plain(name) == wanted]
    return written, alike[0] if len(alike) == 1 else None


def named(text: str, names: Names) -> list[str]:
    """The terms that `text` names, however it spells them: one, or a range of lags."""
    found = []
    for code in ([text] if text in names else each_shift(text)) or [text]:
        written, name = (code, code) if code in names else _term_at(code, names)
        label = name if name and written == code else code
        found.append(_checks.choice("Each term", label, names))
    return found


def parse(text: str, names: Names) -> list[Equation]:
    """The equations in `text`, about the terms with these `names`."""
    code, rest = "", text
    terms: dict[str, str] = {}

    def stand_in(name: str) -> str:
        terms[f"_{len(terms)}"] = name
        return f" _{len(terms) - 1} "

    while rest:
        written, name = _term_at(rest, names)
        if name and not (rest[0].isspace() or re.fullmatch(NUMBER, written)):
            token = stand_in(name)
        elif number := re.match(NUMBER, rest):
            written, token = number[0], repr(float(number[0]))
        elif _PUNCTUATION.match(rest):
            written = rest[0]
            token = {"=": "==", "^": "**"}.get(written, written.strip() or " ")
        elif call := _CALL.match(rest):
            written, token = call[0], f" {call[1]}"
        elif each_shift(written):
            token = f"[{','.join(map(stand_in, named(written, names)))}]"
        else:
            _checks.choice(f"Each term in the hypothesis {text!r}", written, names)
        code, rest = code + token, rest[len(written) :]
    try:
        tree = ast.parse(code.strip(), mode="eval").body
    except SyntaxError:
        raise _refusal(text) from None
    functions = {node.func for node in ast.walk(tree) if isinstance(node, ast.Call)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and node not in functions:
            if node.id not in terms:
                raise _refusal(text, "Its numbers must be finite.")
            node.id = terms[node.id]
    equations = []
    for part in tree.elts if isinstance(tree, ast.Tuple) else [tree]:
        left, right = Equation(part, ast.Constant(0.0))
        if isinstance(part, ast.Compare):
            if len(part.ops) > 1 or not isinstance(part.ops[0], ast.Eq):
                hint = "Give each one =, and join them by commas: 'a = 0, b = 0'."
                raise _refusal(text, hint)
            left, right = part.left, part.comparators[0]
        each = left.elts if isinstance(left, ast.List) else [left]
        equations += [Equation(one, right) for one in each]
    return equations


def _fold(
    node: ast.expr, term: Callable[[str | float], T], apply: Callable[..., T]
) -> T:
    """The value of `node`, from those of its terms and a way to `apply` functions."""

    def of(key: Any, *operands: ast.expr) -> T:
        return apply(_FUNCTIONS[key], *(_fold(own, term, apply) for own in operands))

    match node:
        case ast.Name(name) | ast.Constant(float(name)):
            return term(name)
        case ast.UnaryOp(sign, operand):
            return of(type(sign), operand)
        case ast.BinOp(left, symbol, right):
            return of(type(symbol), left, right)
        case ast.Call(ast.Name("sum"), [ast.List(parts)] | parts):
            each = (_fold(part, term, apply) for part in parts)
            return reduce(partial(apply, np.add), each)
        case ast.Call(ast.Name(name), [operand]):
            return of(name, operand)
    raise KeyError(node)


def _values(trees: Sequence[ast.expr], names: Names, terms: Floats) -> Floats:
    """The value of each of the `trees`, for each series' `terms`."""

    def term(key: str | float) -> Floats:
        if isinstance(key, str):
            return terms[:, names.index(key)]
        return np.full(len(terms), key)

    each: list[Any] = [_fold(tree, term, operator.call) for tree in trees]
    return np.column_stack(each)


def _combined(function: Callable[..., Floats], *fractions: Floats) -> Floats:
    """A `function` of ratios of linear forms, if it is such a ratio too; else NaN."""
    a, b = fractions[0], fractions[-1]
    numbers = [f[0, -1] / f[1, -1] if not f[:, :-1].any() else None for f in fractions]
    if None not in numbers:
        return np.array([function(*numbers) * a[1] / a[1, -1], a[1] / a[1, -1]])
    if function in (np.negative, np.positive):
        return np.array([function(a[0]), a[1]])
    if function in (np.add, np.subtract):
        below = a[1] if numbers[0] is None else b[1]
        both = zip(fractions, numbers, strict=True)
        a, b = (f if c is None else np.array([c * below, below]) for f, c in both)
        if np.array_equal(a[1], b[1]):
            return np.array([function(a[0], b[0]), below])
    if function in (np.multiply, np.divide):
        sides = zip(a, b[::-1] if function is np.divide else b, strict=True)
        pairs = [sorted(pair, key=lambda form: form[:-1].any()) for pair in sides]
        if not any(number[:-1].any() for number, _ in pairs):
            found = np.array([number[-1] * form for number, form in pairs])
            return found if found[1, :-1].any() else found / found[1, -1]
    return a + np.nan


def _fraction(node: ast.expr, names: Names) -> Floats:
    """The multiples of each term and of 1 in the numerator and denominator, or NaN."""
    forms = np.eye(len(names) + 1)

    def term(key: str | float) -> Floats:
        above = forms[names.index(key)] if isinstance(key, str) else key * forms[-1]
        return np.array([above, forms[-1]])

    return _fold(node, term, _combined)


def _of_text(label: Hashable, text: str, names: Names) -> Restriction:
    """The equations in `text`. One with a number on the right estimates its left."""
    equations, trees, nulls = parse(text, names), [], []
    try:
        for left, right in equations:
            number = _fraction(right, names)
            is_number = not number[:, :-1].any()
            trees.append(left if is_number else ast.BinOp(left, ast.Sub(), right))
            nulls.append(number[0, -1] if is_number else 0.0)
        fractions = np.array([_fraction(tree, names) for tree in trees])
        null, probe = np.array(nulls), _values(trees, names, _probe(names)[None])
    except (KeyError, TypeError, ValueError):
        raise _refusal(text) from None
    if not np.isfinite(null).all() or np.isinf(probe).any():
        raise _refusal(text)
    function = partial(_values, trees, names)
    if np.isnan(fractions).any():
        return Restriction((label,), null, function=function)
    if len(trees) == 1 and fractions[0, 1, :-1].any():
        return Restriction((label,), null, None, function, fractions[0])
    cross = fractions[:, 0] - null[:, None] * fractions[:, 1]
    if np.linalg.matrix_rank(cross[:, :-1]) < len(cross):
        hint = "Each must name a term, and none may follow from the others."
        raise _refusal(text, f"{hint} Put a name that is a number in backticks.")
    return Restriction((label,), 0 - cross[:, -1], cross[:, :-1])


def _probe(names: Sequence[Hashable]) -> Floats:
    """Values of the terms at which most functions are defined."""
    return np.linspace(0.11, 0.31, len(names))


def _on_series(function: Function, names: Sequence[Hashable], terms: Floats) -> Floats:
    each = (function(pd.Series(own, list(names), copy=True)) for own in terms)
    return np.array([np.asarray(value, float).ravel() for value in each])


def _of_function(
    label: Hashable, function: Function, names: Sequence[Hashable]
) -> Restriction:
    """A row for each number that a function of the terms' Series gives."""
    value = function(pd.Series(_probe(names), list(names)))
    if value is None or np.ndim(value) > 1 or not np.size(value):
        rule = "a number, or a vector or Series of them"
        raise TypeError(_checks.complaint("What a hypothesis returns", rule, value))
    name = getattr(function, "__name__", "function").strip("<>")
    labels: Any = [name if label is None else label]
    if np.ndim(value):
        labels = value.index if isinstance(value, pd.Series) else range(len(value))
        labels = labels if label is None else [f"{label}[{own}]" for own in labels]
    on_series = partial(_on_series, function, names)
    return Restriction(tuple(labels), np.zeros(len(labels)), function=on_series)


def checked(name: str, value: Any) -> Sequence[tuple[Hashable, Any]]:
    """Each hypothesis with its label, if it has one."""
    each = _checks.listed(value)
    unnamed = [(None, h) for h in each]
    pairs = [*value.items()] if isinstance(value, Mapping) else unnamed
    if not pairs or not all(isinstance(h, str) or callable(h) for _, h in pairs):
        rule = "a string or a function, or a list or dict of them"
        raise TypeError(_checks.complaint(name, rule, value))
    return pairs


def read(
    pairs: Sequence[tuple[Hashable, Any]], terms: Sequence[Hashable]
) -> list[Restriction]:
    """The `checked` hypotheses about a model with these `terms`."""
    names = [str(term) for term in terms]
    with np.errstate(all="ignore"):
        return [
            _of_text(h if label is None else label, h, names)
            if isinstance(h, str)
            else _of_function(label, h, terms)
            for label, h in pairs
        ]
