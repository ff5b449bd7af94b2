"""The options of a model, and of the table that reports it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY
from datetime import timedelta
from typing import Annotated, Any

from tsubsample import _checks
from tsubsample.inference.options import Rule
from . import hypotheses, options
from .declaration import Arguments, Option, option, required, switch

HypothesesOption = Annotated[
    str | Callable[..., Any] | Sequence[Any] | Mapping[Any, Any] | None,
    Option(
        "What to report instead of the terms, a row each. A dict names the rows. Text "
        "is parsed, and never run.\n\n"
        '- "a + b = 1", "sum(lag(x, range(4)))": a combination and its test.\n'
        '- "a / (1 - b) = 1": a ratio, whose interval is Fieller\'s.\n'
        '- "exp(a) * b", or a function of the terms\' Series: by the delta method. A '
        "function may return a vector.\n"
        '- "a = 0, b = 0", "lag(x, range(4)) = 0": one Wald test.',
        "str, callable, list or dict",
        hypotheses.checked,
    ),
]


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(_checks.complaint(name, "a string", value))
    return value


def _horizons(name: str, value: Any) -> tuple[int, ...]:
    each = [_checks.whole(name, h, -(10**6)) for h in _checks.listed(value)]
    if not each or len(set(each)) < len(each):
        raise ValueError(_checks.complaint(name, "distinct whole numbers", value))
    return tuple(each)


class Dependence(options.Calibrating):
    panel: Any = option(
        "The column, index level or dimension that names the entities of a panel. "
        "Errors may then be correlated within an entity at any distance, and between "
        "entities at the same and nearby times.",
        "str",
    )
    cluster: Any = option(
        "The same for larger groups, such as the states of counties. Without `panel`, "
        "a cluster may have several rows at one time.",
        "str",
    )
    block_size: Rule | int | str | timedelta | options.Several = option(
        'The periods in a block, a duration such as "30D", or a rule of ``ci``.',
        "int, str or array-like",
        default="auto",
    )


class Rows(Dependence):
    dim: Any = option(
        "The column, index level or dimension that holds the time. By default the "
        'index, or its level that is not `panel`; for a Dataset, "time".',
        "str",
    )


class FitArguments(options.Grouping, Rows, kw_only=False):
    formula: str = required(
        'The model, such as "y ~ x + lag(y) + C(month) + x:z". It is run as code, '
        "so never take one from a source that you do not trust. Column names and "
        "category labels are never run.\n\n"
        '- "- 1" leaves out the constant, and backticks quote a name.\n'
        '- "lag(x, k)", "lead(x, k)" and "diff(x, k)" step through the time of '
        'each entity. "lag(x, range(4))" is a term for each lag.\n'
        "- \"trend(per='decade')\" is time itself.\n"
        '- Terms after "|" are fixed effects, which are absorbed.\n'
        '- "[w ~ z]" instruments w with z, by two-stage least squares.',
        "str",
        _text,
    )
    _: KW_ONLY
    weights: Any = option(
        "A non-negative weight for each row, or the name of the column of them.",
        "str, Series, DataArray or array",
    )
    season_length: options.SeasonOption = None


class Reporting(Arguments):
    confidence_level: options.LevelOption = 0.95
    alternative: options.AlternativeOption = "two-sided"
    component: Any = option(
        'The terms or rows to report: a label, a range such as "lag(x, range(4))", a '
        "categorical term, or a list of those.",
        "str or list of str",
    )
    simultaneous: bool = switch(
        "Whether the intervals, and so the p-values, hold together over all the rows, "
        "horizons, groups and cells that are reported."
    )
    adjust: options.AdjustOption = None


class SummaryArguments(Reporting, kw_only=False):
    hypotheses: HypothesesOption = None


class RegressArguments(Reporting, FitArguments, kw_only=False):
    _: KW_ONLY
    hypotheses: HypothesesOption = None
    horizons: int | Iterable[int] | None = option(
        'Local projections: a regression for each of these values of h, as in "lead(y, '
        'h) ~ shock". The result gains a level or dimension, ``horizon``.',
        "list of int",
        _horizons,
    )
