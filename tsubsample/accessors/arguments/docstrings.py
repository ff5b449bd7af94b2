"""Complete a public docstring with all that it shares with the others.

Its author writes the summary, any sections of its own, any paragraph on its sources
that ends in keys such as ``[PRW]``, and the example's last lines.
"""

import inspect
import re
import textwrap
from collections.abc import Mapping, Sequence

from tsubsample._typing import Function
from tsubsample.statistics import catalog

#: The keywords that only named statistics take; a callable may get the other two.
KEYWORDS = {"per"}.union(*catalog.KEYWORDS.values()) - {"x", "weights"}

#: Each public function in a line, and those that its help points to.
_RELATED = {
    "fit": ("A regression as an object.", "regress from_fit"),
    "from_fit": ("The errors of another library's model.", "fit"),
    "ci": ("A confidence interval.", "summary compare region sensitivity"),
    "test": ("A test of one value.", "summary compare region"),
    "summary": ("The interval, the test and the flags.", "ci test regress rolling"),
    "compare": ("Two samples.", "ksample_test ksample_ci change_point"),
    "ksample_test": ("A test of equality in K samples.", "compare ksample_ci"),
    "ksample_ci": ("Any function of K samples.", "compare ksample_test"),
    "regress": ("A regression from a formula.", "fit summary rolling region"),
    "rolling": ("An interval for each window.", "summary trend_band change_point"),
    "trend_band": ("A band about a fitted curve.", "summary rolling change_point"),
    "change_point": ("A change at an unknown time.", "change_points compare rolling"),
    "change_points": ("Several changes.", "change_point trend_band rolling"),
    "region": ("Intervals that hold together.", "ci cdf_band model_confidence_set"),
    "cdf_band": ("A band for the distribution.", "spectral_band region"),
    "spectral_band": ("A band for the spectrum.", "cdf_band region"),
    "model_confidence_set": ("The models that may be best.", "compare test"),
    "sensitivity": ("The interval at several block sizes.", "ci block_size"),
    "block_size": ("The size that a rule picks.", "ci sensitivity"),
    "distribution": ("The statistic on each subsample.", "ci rate"),
    "rate": ("How fast the error shrinks.", "ci distribution"),
}

_PAPERS = {
    "PRW": 'Politis, Romano and Wolf (2001), "On the asymptotic theory of '
    'subsampling", Statistica Sinica 11.',
    "SP": 'Shao and Politis (2013), "Fixed b subsampling and the block bootstrap: '
    'improved confidence sets based on p-value calibration".',
    "MPR": 'McMurry, Politis and Romano (2011), "Subsampling inference with K '
    'populations and a nonstandard Behrens-Fisher problem".',
    "BMP": 'Berg, McMurry and Politis (2010), "Subsampling p-values", Statistics and '
    "Probability Letters 80.",
    "BPR": 'Bertail, Politis and Romano (1995), "On subsampling estimators with '
    'unknown rate of convergence", Purdue University Technical Report 95-20.',
    "HLN": 'Hansen, Lunde and Nason (2011), "The model confidence set", '
    "Econometrica 79.",
}
_WARNS = """\
SubsampleWarning
    At most once a call, if the data are too short, too persistent, seasonal or
    otherwise doubtful. It says what to do."""

_EXAMPLE = """\
>>> import numpy as np, pandas as pd, tsubsample
>>> noise = pd.Series(np.random.default_rng(0).normal(size=300))
>>> x = 10 + noise.ewm(alpha=0.5).mean()  # An AR(1) about 10."""


def _indented(text: str) -> str:
    """Wrap each line of `text` on its own; a line that starts with - is a bullet."""
    wrapper, lines = textwrap.TextWrapper(80, " " * 4, break_on_hyphens=False), []
    for line in text.split("\n"):
        wrapper.subsequent_indent = " " * (6 if line.startswith("-") else 4)
        lines.append(wrapper.fill(line))
    return "\n".join(lines)


def entry(name: str, kind: str, default: object, text: str) -> str:
    """One parameter, in numpy's style."""
    if default is None:
        kind += ", optional"
    elif default is not inspect.Parameter.empty:
        kind += f", default {default!r}".replace("'", '"')
    return f"{name} : {kind}\n{_indented(text)}"


def _statistic(name: str, entries: Mapping[str, str]) -> str:
    """A named statistic, above the `entries` of the keywords that it takes."""
    summary = " ".join((catalog.FACTORIES[name].__doc__ or "").split())
    # A slope's unit goes to the time axis, and so is no parameter of its factory.
    taken = [*catalog.KEYWORDS[name], *["per"] * ("`per`" in summary)]
    own = [entries[keyword] for keyword in taken if keyword in KEYWORDS & {*entries}]
    parts = [_indented(summary), *(textwrap.indent(text, " " * 4) for text in own)]
    return f'``"{name}"``\n' + "\n\n".join(parts)


def _see_also(function: Function) -> list[str]:
    owner, _, name = function.__qualname__.rpartition(".")
    if owner == "PlotMethods":
        return [f"Subsample.{name} : The numbers that are drawn."]
    others = [] if owner == "Fit" else _RELATED[name][1].split()
    return [f"{other} : {_RELATED[other][0]}" for other in others]


def completed(
    function: Function, common: Mapping[str, str], advanced: Sequence[str]
) -> str:
    """The docstring of `function`, given the entries of its parameters."""
    text = inspect.cleandoc(function.__doc__ or "")  # Python's -OO leaves none.
    text, _, example = text.partition("\n\n>>> ")
    text, *papers = re.split(r"\s\[([A-Z]+)\]", text)
    text, _, sources = text.rpartition("\n\n") if papers else (text, "", "")
    summary, *parts = re.split(r"\n\n(\w+)\n-+\n", text)
    own = {title: [body] for title, body in zip(parts[::2], parts[1::2], strict=True)}
    first, names = list(common.values()), [n for n in common if n in KEYWORDS]
    if "q" in names:  # It takes every named statistic.
        first = [entry for name, entry in common.items() if name not in KEYWORDS]
        pointer = "See each statistic in the Notes."
        first.append(entry(", ".join(names), "any", None, pointer))
        statistics = [_statistic(name, common) for name in catalog.FACTORIES]
        own["Notes"] = ["The named statistics are:\n", *statistics]
    cited = ["\n" + textwrap.fill(_PAPERS[key], 80) for key in papers[::2]]
    draws = function.__annotations__["return"] == "Axes"
    sections = {
        "Parameters": first,
        "Other Parameters": advanced,
        "Returns": ["matplotlib.axes.Axes"] if draws else own.get("Returns"),
        "Warns": own.get("Warns", [_WARNS]),
        "See Also": _see_also(function),
        "Notes": own.get("Notes"),
        "References": cited and [sources, *cited],
        "Examples": [_EXAMPLE, f">>> {example}"] * bool(example),
    }
    shown = ("\n".join([k, "-" * len(k), *v]) for k, v in sections.items() if v)
    return "\n\n".join([summary, *shown])
