"""Split a formula into its response, regressors, instruments and effects.

formulaic expands the terms. It compares factors by their text and reads Python's names
only, so it sees a stand-in for each.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from tsubsample import _checks
from ..containers.variables import Variables
from . import factors
from .factors import Factor

#: A number between two private characters, which no label of a category holds.
_STAND_IN = "\ue000{}\ue001"


def require_formulaic() -> None:
    try:
        import formulaic  # noqa: F401
    except ImportError as error:
        message = "regress needs formulaic. Install it with pip install formulaic."
        raise ImportError(message) from error


class StandIns(dict[str, Factor]):
    """The factors of a formula, by the names that formulaic knows them by."""

    def __init__(self) -> None:
        self._known: dict[Factor, str] = {}

    def add(self, factor: Factor) -> str:
        """The quoted stand-in of a factor, whose first spelling is its label."""
        name = self._known.setdefault(factor, _STAND_IN.format(len(self)))
        self.setdefault(name, factor)
        return f"`{name}`"

    def label(self, term: object) -> str:
        """A term, or any text of formulaic's, in the user's names."""
        pattern = _STAND_IN.format(r"\d+")
        return re.sub(pattern, lambda found: self[found[0]].label, str(term))


@dataclass(frozen=True)
class Formula:
    """Its parts, as formulaic's terms in the stand-ins for the `factors`."""

    factors: StandIns
    response: Factor
    #: The regressors, with any constant first, and those of them that are instrumented.
    terms: list[Any]
    endogenous: list[Any]
    instruments: list[Any]
    effects: list[Any]


def _varying(terms: Any) -> list[Any]:
    return [term for term in terms if term.degree]


def _pieces(text: str) -> Iterator[tuple[str, bool]]:
    """The right side in pieces, and whether each is a factor."""
    tokens = factors.TOKEN.findall(text)
    while tokens:
        piece = tokens[0]
        is_factor = piece == "{" or factors.is_name(piece)
        if is_factor:  # Calls, subscripts and attributes belong to it.
            piece, *rest = factors.grouped("".join(tokens))
            while rest and re.match(r"[(\[]|\.\w", rest[0]):
                piece += rest.pop(0)
        del tokens[: len(factors.TOKEN.findall(piece))]
        yield piece, is_factor


def _in_stand_ins(
    text: str, response: Factor, variables: Variables, names: StandIns
) -> str:
    """The right side of a formula, as formulaic is to see it."""
    pieces = []
    for piece, is_factor in _pieces(text):
        if is_factor:
            each = factors.each_shift(piece) or [piece]
            added = (names.add(factors.read(code, variables)) for code in each)
            piece = f"({' + '.join(added)})"
        elif piece == ".":
            left = factors.columns_in(response.tree)
            others = [name for name in variables.others if name not in left]
            if len(set(others)) < len(others):
                twice = max(others, key=others.count)
                raise ValueError(f"Several columns are named {twice!r}. Rename them.")
            added = (names.add(factors.column(name, variables)) for name in others)
            piece = f"({' + '.join(added) or '1 - 1'})"
        pieces.append(piece)
    return "".join(pieces)


def _idle_operators(tree: Any, constant: bool) -> Iterator[tuple[str, bool]]:
    """What arithmetic would act on and a formula does not, and if it is in brackets."""
    stack = [(side, False) for side in tree.args]
    while stack:
        node, inside = stack.pop()
        if not hasattr(node, "operator"):
            continue
        symbol = node.operator.symbol
        stack += [(side, inside or symbol == "~") for side in node.args]
        if symbol not in ("-", "**", "^", "*", ":", "/"):
            continue
        sides = [side.to_terms(context={}) for side in node.args]
        sides = [side.root if hasattr(side, "deps") else side for side in sides]
        first, last = _varying(sides[0]), _varying(sides[-1])
        if symbol == "-":
            absent = [t for t in last if len(sides) == 1 or t not in first]
            yield from ((f"- {term}", inside) for term in absent)
            if inside and constant and not last:
                yield "- 1", inside
        elif len(first) == 1 and symbol in ("**", "^"):
            yield f"the power of {first[0]}", inside
        elif len(first) == 1 and first == last:
            yield f"{symbol} {first[0]}", inside


def _parts(
    whole: Any, response: Factor, names: StandIns, refusal: Callable[[str], Exception]
) -> Formula:
    import formulaic

    right, *effects = whole.rhs if isinstance(whole.rhs, tuple) else (whole.rhs,)
    stages = getattr(right, "deps", ())
    flat = [*effects, *(side for stage in stages for side in (stage.lhs, stage.rhs))]
    is_flat = all(isinstance(part, formulaic.SimpleFormula) for part in flat)
    if len(effects) > 1 or not is_flat:
        raise refusal("It may have one |, and brackets only among the regressors.")

    listed = list(right.root if stages else right)
    endogenous = [term for stage in stages for term in _varying(stage.lhs)]
    instruments = [term for stage in stages for term in _varying(stage.rhs)]
    terms = [term.origin or term for term in listed]
    fitted = {f"{term}_hat" for term in endogenous}
    if any(len(t.factors) > 1 and fitted & {f.expr for f in t.factors} for t in listed):
        raise refusal("Put an interaction inside the brackets: [w + w:x ~ z + z:x].")
    if not all(term.degree for stage in stages for term in stage.lhs):
        raise refusal("The constant cannot be instrumented.")
    for term in endogenous:
        if terms.count(term) != 1 or term in instruments:
            way_out = "list it only in the brackets, left of ~."
            raise refusal(f"{term} is instrumented, so {way_out}")
    effects = _varying(effects[0]) if effects else []
    if effects:  # They span the constant, so each category must lose a level.
        terms = [*formulaic.Formula("1"), *_varying(terms)]
    if not (_varying(terms) if effects else terms):
        raise refusal("It needs a term to estimate.")
    instruments = [t for t in dict.fromkeys(instruments) if t not in terms]
    return Formula(names, response, terms, endogenous, instruments, effects)


def parse(text: str, variables: Variables) -> Formula:
    import formulaic

    names = StandIns()

    def refusal(hint: str) -> ValueError:
        rule = "like 'y ~ x + [w ~ z] | effect'"
        return ValueError(_checks.complaint("formula", rule, text, names.label(hint)))

    tokens = factors.grouped(text)
    tilde = tokens.index("~") if "~" in tokens else 0
    left, right = "".join(tokens[:tilde]), "".join(tokens[tilde + 1 :])
    if not left.strip() or "+" in tokens[:tilde] or "~" in tokens[tilde + 1 :]:
        raise refusal("It needs one response, left of ~. Write a sum as I(a + b).")
    try:
        response = factors.read(left, variables)
        plain = f"response ~ {_in_stand_ins(right, response, variables, names)}"
    except SyntaxError as error:
        way_out = "Put unusual names in backticks."
        raise refusal(f"Python cannot read it: {error.msg}. {way_out}") from None
    parser = formulaic.parser.DefaultFormulaParser(feature_flags={"all"})
    try:
        whole = formulaic.Formula(plain, _parser=parser)
    except Exception as error:  # The lines after the first repeat the text in colour.
        reason = str(error).partition("\n")[0].rstrip(".")
        way_out = "Put arithmetic inside I(), and unusual names in backticks."
        raise refusal(f"{reason}. {way_out}") from None
    formula = _parts(whole, response, names, refusal)
    constant = not formula.effects and not all(term.degree for term in formula.terms)
    for what, inside in _idle_operators(parser.get_ast(plain), constant):
        doubt = f"In the formula, {names.label(what)} has no effect."
        advice = "Remove it, or put arithmetic inside I(), as in I(a - b) or I(x**2)."
        if inside:
            raise refusal(f"{doubt} {advice}")
        variables.report.add(f"{doubt} {advice}")
    return formula
