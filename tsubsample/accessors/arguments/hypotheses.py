"""Read hypotheses about the terms of a model. They are parsed, and never run."""

import ast
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsubsample import _checks
from tsubsample._typing import Floats
from tsubsample.accessors.arguments.factors import LETTER, NUMBER, TOKEN, grouped
from tsubsample.inference.methods.regressions import Hypothesis

#: What may follow a term, and so shows that it has ended.
_END = re.compile(r"\s*(?:[-+*/^=,<>)]|\Z)")
_PUNCTUATION = re.compile(r"[-+*/^=,<>()\s]")


class Equation(NamedTuple):
    """Arithmetic on numbers and terms. A term is an `ast.Name` that holds its label."""

    left: ast.expr
    right: ast.expr


def _refusal(text: str, hint: str = "") -> ValueError:
    rule = "linear equations in the terms, such as 'a + b = 1'"
    return ValueError(_checks.complaint("hypotheses", rule, text, hint))


def _plain_code(code: str) -> str:
    """`code` without its layout, its quotes and the default of `lag`."""
    groups = [group for group in grouped(code, "()") if not group.isspace()]
    for i, group in enumerate(groups):
        if group[0] == "(":
            inner = _plain_code(group[1:-1])
            if groups[i - 1 : i] == ["lag"]:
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
            name = "lag" * parts[-1].endswith("lag")
            parts[-1] += _plain_code(name + group).removeprefix(name)
        else:
            parts[-1] += group.strip("`")
    return sorted(parts)


def _extent(text: str) -> str:
    """The start of `text` that is written like one term."""
    term = ""
    for group in grouped(text):
        if term and group[0] != "(" and _END.match(text, len(term)):
            break
        term += group
    return term


def _term_at(text: str, names: Sequence[str]) -> tuple[str, str | None]:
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


def parse(text: str, names: Sequence[str]) -> list[Equation]:
    """The equations in `text`, about the terms with these `names`."""
    code, rest = "", text
    terms: dict[str, str] = {}
    while rest:
        written, name = _term_at(rest, names)
        if name is None or rest[0].isspace() or re.fullmatch(NUMBER, written):
            if number := re.match(NUMBER, rest):
                written, token = number[0], repr(float(number[0]))
            elif _PUNCTUATION.match(rest):
                written = rest[0]
                token = "==" if written == "=" else written.strip() or " "
            else:
                _checks.choice(f"Each term in the hypothesis {text!r}", written, names)
        else:
            token = f" _{len(terms)} "
            terms[token.strip()] = name
        code, rest = code + token, rest[len(written) :]
    try:
        tree = ast.parse(code.strip(), mode="eval").body
    except SyntaxError:
        raise _refusal(text) from None
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            if node.id not in terms:
                raise _refusal(text, "Its numbers must be finite.")
            node.id = terms[node.id]
    equations = []
    for part in tree.elts if isinstance(tree, ast.Tuple) else [tree]:
        match part:
            case ast.Compare(left, [ast.Eq()], [right]):
                equations.append(Equation(left, right))
            case ast.Compare():
                hint = "Give each one =, and join them by commas: 'a = 0, b = 0'."
                raise _refusal(text, hint)
            case _:
                equations.append(Equation(part, ast.Constant(0.0)))
    return equations


def _linear(node: ast.expr, names: Sequence[str]) -> Floats:
    """The multiple of each term and then the number that `node` adds up, or NaN."""
    values = np.zeros(len(names) + 1)
    match node:
        case ast.Name(name):
            values[names.index(name)] = 1
            return values
        case ast.Constant(float(number)):
            values[-1] = number
            return values
        case ast.UnaryOp(sign, operand):
            return _linear(operand, names) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left, operator, right):
            a, b = _linear(left, names), _linear(right, names)
            match operator, any(a[:-1]), any(b[:-1]):
                case ast.Add(), _, _:
                    return a + b
                case ast.Sub(), _, _:
                    return a - b
                case ast.Mult(), False, _:
                    return a[-1] * b
                case ast.Mult(), _, False:
                    return a * b[-1]
                case ast.Div(), _, False:
                    return a / b[-1]
    return values + np.nan


def linear(text: str, names: Sequence[str]) -> Hypothesis:
    """The linear equations in `text`, about the terms with these `names`."""
    with np.errstate(all="ignore"):
        rows = [_linear(a, names) - _linear(b, names) for a, b in parse(text, names)]
    if not rows or not np.isfinite(rows).all():
        raise _refusal(text)
    matrix, values = np.array(rows)[:, :-1], 0 - np.array(rows)[:, -1]
    if np.linalg.matrix_rank(matrix) < len(matrix):
        hint = "Each must name a term, and none may follow from the others."
        raise _refusal(text, f"{hint} Put a name that is a number in backticks.")
    return Hypothesis(matrix, values)
