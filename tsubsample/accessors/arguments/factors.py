"""Read the factors of a formula: the names and the Python code that terms multiply.

In a factor's tree a column is a name in backticks, which no function can have.
"""

import ast
import keyword
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from tsubsample import _checks, _limits
from ..containers.variables import Variables

#: A character of a name that needs no quotes. Some scripts have marks beyond ``\w``.
LETTER = r"(?:[\w.]|[^\x00-\x7f\s])"
NUMBER = rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?!{LETTER})"
_STRING = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""
TOKEN = re.compile(rf"`[^`]*`|{_STRING}|%in%|{NUMBER}|{LETTER}+|.", re.DOTALL)
#: Keywords that keep their meaning in code, even if a column has their name.
_SYNTAX = {"True", "False", "None", "and", "or", "not", "in", "is", "if", "else", "for"}
SHIFTS = ("lag", "lead", "diff")
_SEVERAL = re.compile(
    rf"({'|'.join(SHIFTS)})\((.+?),\s*(?:k\s*=\s*)?(range\([^()]*\)|\[[^][]*\])\s*\)",
    re.DOTALL,
)


@dataclass(frozen=True)
class Factor:
    """Factors are equal if they differ only in spelling."""

    key: str
    label: str = field(compare=False)
    tree: ast.expr = field(compare=False)


def grouped(text: str, brackets: str = "()[]{}") -> list[str]:
    """The tokens of `text`, where all that is in `brackets` counts as one."""
    groups: list[str] = []
    depth = 0
    for token in TOKEN.findall(text):
        groups.append(groups.pop() + token if depth > 0 else token)
        depth += (token in set(brackets[::2])) - (token in set(brackets[1::2]))
    return groups


def is_name(token: str) -> bool:
    """Whether a token is a name, quoted or not."""
    is_word = re.fullmatch(rf"`.*`|{LETTER}+", token, re.DOTALL)
    return bool(is_word) and token != "." and not re.fullmatch(NUMBER, token)


def column_name(node: ast.AST) -> str | None:
    """The name of the column that a node is, if it is one."""
    return node.id[1:-1] if isinstance(node, ast.Name) and node.id[0] == "`" else None


def columns_in(tree: ast.AST) -> list[str]:
    """The names of the columns that a tree reads, from left to right."""
    if (name := column_name(tree)) is not None:
        return [name]
    below = (name for part in ast.iter_child_nodes(tree) for name in columns_in(part))
    return list(dict.fromkeys(below))


def column(name: str, variables: Variables) -> Factor:
    """The factor that is just the column with this `name`."""
    if name not in variables:
        _checks.choice("Each name in the formula", name, variables.names)
    return Factor(f"`{name}`", name, ast.Name(f"`{name}`", ast.Load()))


def _unreadable_name(token: str, called: bool, variables: Variables) -> str | None:
    """The longest column that a word starts with, if Python would misread it."""
    parts = token.split(".")
    for count in range(len(parts) - called, 0, -1):
        if (name := ".".join(parts[:count])) in variables and name not in _SYNTAX:
            plain = name.isascii() and name.isidentifier()
            return None if plain and not keyword.iskeyword(name) else name or None
    return None


def _with_stand_ins(code: str, variables: Variables) -> tuple[str, dict[str, str]]:
    """`code` as Python can read it, and the token that each stand-in replaces."""
    prefix = "_q"
    while prefix in code:
        prefix += "q"
    tokens, replaced = TOKEN.findall(code), {}
    for i, token in enumerate(tokens):
        name = token if is_name(token) else None
        if name and name[0] != "`":
            name = _unreadable_name(token, tokens[i + 1 : i + 2] == ["("], variables)
        if name:
            replaced[f"{prefix}{i}"] = name
            tokens[i] = f" {prefix}{i} {token[len(name) :]}"
    return "".join(tokens).strip(), replaced


def _label(tree: ast.expr, replaced: dict[str, str]) -> str:
    """The code in Python's own layout, with only the backticks that it needs."""

    def spelling(found: re.Match[str]) -> str:
        token = replaced.get(found[0], found[0])
        name = token.strip("`")
        return name if name.isidentifier() and not keyword.iskeyword(name) else token

    return re.sub(r"\b_q+\d+\b", spelling, ast.unparse(tree))


class _Resolver(ast.NodeTransformer):
    """Marks the columns in a tree, and gives each lag one spelling."""

    def __init__(self, replaced: dict[str, str], variables: Variables) -> None:
        self._replaced, self._variables = replaced, variables
        #: The arguments of lambdas, and the like.
        self._bound: Sequence[str] = ()

    def visit(self, node: ast.AST) -> ast.AST:
        outer = self._bound
        own = [node.args] if isinstance(node, ast.Lambda) else []
        for part in own + [loop.target for loop in getattr(node, "generators", ())]:
            names = (getattr(n, "arg", getattr(n, "id", "")) for n in ast.walk(part))
            self._bound = [*self._bound, *names]
        node = super().visit(node)
        self._bound = outer
        return node

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in self._replaced:
            return column(self._replaced[node.id].strip("`"), self._variables).tree
        is_column = node.id in self._variables and node.id not in self._bound
        return column(node.id, self._variables).tree if is_column else node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        function = node.func
        of_numpy = getattr(getattr(function, "value", None), "id", None) == "np"
        self.generic_visit(node)
        name = getattr(function, "id", None)
        if name and name not in self._replaced:  # A column is never called.
            node.func = function
        elif isinstance(function, ast.Attribute) and of_numpy and node.args:
            function.value = ast.Name("np", ast.Load())
        if name == "Q" and node.args and isinstance(node.args[0], ast.Constant):
            return column(str(node.args[0].value), self._variables).tree
        return _as_lags(name, node) if name in SHIFTS else node


def _as_lags(name: str, node: ast.Call) -> ast.expr:
    """A lag, a lead or a difference, written with lag(x, k) alone."""
    places: Sequence[str | None] = ("x", "k")
    given = dict(zip(places, node.args, strict=False))
    given |= {word.arg: word.value for word in node.keywords}
    if {*given, "k"} != {*places} or len(given) < len(node.args) + len(node.keywords):
        raise ValueError(f"{name} takes a column and a count, as in {name}(x, 2).")
    x, k = given["x"], given.get("k", ast.Constant(1))
    k = ast.UnaryOp(ast.USub(), k) if name == "lead" else k
    lag = ast.Call(ast.Name("lag", ast.Load()), [x, k], [])
    return ast.BinOp(x, ast.Sub(), lag) if name == "diff" else lag


def each_shift(code: str) -> list[str] | None:
    """The terms that the likes of ``lag(x, range(3))`` stand for; None for others."""
    found = _SEVERAL.fullmatch(code.strip())
    if found is None or len(grouped(found[0])) != 2:
        return None
    name, x, counts = found.groups()
    try:
        pieces = re.split("[][(),]", counts.removeprefix("range"))
        numbers = [int(k) for k in pieces if k.strip()]
        steps = range(*numbers) if counts.startswith("range") else numbers
    except (TypeError, ValueError):
        steps = []
    if not 0 < len(steps) <= _limits.MAX_REGRESSORS:
        rule = f"1 to {_limits.MAX_REGRESSORS} whole numbers, as in range(1, 5)"
        raise ValueError(_checks.complaint(f"The steps of {name}", rule, counts))
    return [f"{name}({x.strip()}, {k})" for k in steps]


def read(code: str, variables: Variables) -> Factor:
    """The factor that a name or some Python `code` stands for."""
    code = code.strip()
    if TOKEN.fullmatch(code) and is_name(code):
        return column(code.strip("`"), variables)
    if code[:1] + code[-1:] == "{}" and len(grouped(code)) == 1:
        code = code[1:-1]
    code, replaced = _with_stand_ins(code, variables)
    tree = ast.parse(code.replace("\n", " "), mode="eval").body
    label = _label(tree, replaced)
    resolved = _Resolver(replaced, variables).visit(tree)
    assert isinstance(resolved, ast.expr)
    return Factor(ast.unparse(resolved), label, resolved)
