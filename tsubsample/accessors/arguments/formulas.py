"""Read a formula and hypotheses about its terms, with formulaic."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsubsample import _checks
from tsubsample.inference.methods.regressions import Hypothesis


def require_formulaic() -> None:
    try:
        import formulaic  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "regress needs formulaic. Install it with pip install "
            "'tsubsample[formula]'."
        ) from error


@dataclass(frozen=True)
class Formula:
    """Its parts, as formulaic's terms."""

    response: Any
    #: The regressors, with any constant first, and those of them that are instrumented.
    terms: list[Any]
    endogenous: list[Any]
    instruments: list[Any]
    effects: list[Any]


def _varying(terms: Any) -> list[Any]:
    return [term for term in terms if term.degree]


def _reason(error: Exception) -> str:
    """The first line of formulaic's message; the rest repeats the text in colour."""
    return str(error).partition("\n")[0].rstrip(".")


def parse(text: str, others: Sequence[Hashable]) -> Formula:
    """Split a formula into its parts; ``.`` stands for the `others`."""
    import formulaic

    def refusal(hint: str) -> ValueError:
        rule = "like 'y ~ x + [w ~ z] | effect'"
        return ValueError(_checks.complaint("formula", rule, text, hint))

    parser = formulaic.parser.DefaultFormulaParser(feature_flags={"all"})
    context = {"__formulaic_variables_available__": list(map(str, others))}
    try:
        whole: Any = formulaic.Formula(text, _parser=parser, _context=context)
    except SyntaxError:
        raise refusal(
            "Put Python code inside I(), as in I(np.log(x).diff())."
        ) from None
    except Exception as error:
        raise refusal(f"{_reason(error)}.") from None
    left, right = getattr(whole, "lhs", ()), getattr(whole, "rhs", ())
    if not isinstance(left, formulaic.SimpleFormula) or len(left) != 1:
        raise refusal("It needs one response, left of ~.")
    right, *effects = right if isinstance(right, tuple) else (right,)
    stages = getattr(right, "deps", ())
    flat = [*effects, *(side for stage in stages for side in (stage.lhs, stage.rhs))]
    if len(effects) > 1 or not all(
        isinstance(p, formulaic.SimpleFormula) for p in flat
    ):
        raise refusal("It may have one |, and brackets only among the regressors.")

    listed = list(right.root if stages else right)
    endogenous = [term for stage in stages for term in _varying(stage.lhs)]
    terms = [term.origin or term for term in listed]
    fitted = {f"{term}_hat" for term in endogenous}
    if any(t.degree > 1 and fitted & {f.expr for f in t.factors} for t in listed):
        raise refusal("Put an interaction inside the brackets: [w + w:x ~ z + z:x].")
    for term in endogenous:
        if terms.count(term) != 1:
            raise refusal(f"{term} is instrumented, so list it only in the brackets.")
    effects = _varying(effects[0]) if effects else []
    if effects:  # They span the constant, so each category must lose a level.
        terms = [*formulaic.Formula("1"), *_varying(terms)]
    if not (_varying(terms) if effects else terms):
        raise refusal("It needs a term to estimate.")
    instruments = [t for stage in stages for t in _varying(stage.rhs)]
    instruments = [t for t in dict.fromkeys(instruments) if t not in terms]
    return Formula(left[0], terms, endogenous, instruments, effects)


def _spellings(name: str) -> str:
    """A pattern for a term's name, in backticks or not, with or without spaces."""
    loose = r"\s*".join(map(re.escape, re.split(r"(?<=\W) | (?=\W)", name)))
    return rf"`{loose}`|(?<![\w.`]){loose}(?![\w.`(\[])"


def _spelt_out(equations: str) -> str:
    """Without what formulaic cannot read: exponents, and a sign after an operator."""
    equations = re.sub(
        r"(?<![\w.])(\d+\.?\d*|\.\d+)[eE][-+]?\d+",
        lambda number: np.format_float_positional(float(number[0]), trim="-"),
        equations,
    )
    equations = re.sub(r"/\s*-", "/ (0 - 1) /", equations)
    equations = re.sub(r"([-+*=,])\s*-", r"\1 (0 - 1) *", equations)
    return re.sub(r"([-+*/=,])\s*\+", r"\1", equations)


def read_hypothesis(text: str, names: Sequence[str]) -> Hypothesis:
    """The equations in `text`, about the terms with these `names`."""
    from formulaic.utils.constraints import LinearConstraints

    # Names hold operators and the data's labels, so the parser sees only stand-ins.
    longest_first = sorted(range(len(names)), key=lambda i: -len(names[i]))
    pattern = "|".join(f"(?P<_{i}>{_spellings(names[i])})" for i in longest_first)
    plain = _spelt_out(re.sub(pattern, lambda found: f" {found.lastgroup} ", text))
    stand_ins = [f"_{i}" for i in range(len(names))]
    for word in re.findall(r"(?<![\w.])[^\W\d][^\s=,+*/]*", plain):
        if word not in stand_ins:
            _checks.choice(f"Each term in the hypothesis {text!r}", word, names)

    def refusal(hint: str) -> ValueError:
        rule = "linear equations in the terms, such as 'a + b = 1'"
        return ValueError(_checks.complaint("hypotheses", rule, text, hint))

    if re.search("=[^,]*=", plain):  # formulaic would read a = b = 0 as a = b.
        raise refusal("Give each one =, and join them by commas: 'a = 0, b = 0'.")
    try:
        equations = LinearConstraints.from_spec(plain, stand_ins)
    except Exception:
        raise refusal("") from None
    matrix = np.asarray(equations.constraint_matrix, float)
    if not matrix.size or np.linalg.matrix_rank(matrix) < len(matrix):
        raise refusal("Each must name a term, and none may follow from the others.")
    return Hypothesis(matrix, np.asarray(equations.constraint_values, float))
