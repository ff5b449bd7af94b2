"""The text that public docstrings share, each piece behind a ``{placeholder}``."""

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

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

_WARNS = """\
Warns
-----
SubsampleWarning
    At most once a call, if the data are too short, too persistent, seasonal or
    otherwise doubtful. It says what to do."""

_EXAMPLE = """\
Examples
--------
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


def _section(title: str, parts: Sequence[str]) -> str:
    return "\n".join([title, "-" * len(title), *parts])


def _statistic(name: str, entries: Mapping[str, str]) -> str:
    """A named statistic, above the `entries` of the keywords that it takes."""
    summary = " ".join((catalog.FACTORIES[name].__doc__ or "").split())
    # A slope's unit goes to the time axis, and so is no parameter of its factory.
    taken = [*catalog.KEYWORDS[name], *["per"] * ("`per`" in summary)]
    own = [entries[keyword] for keyword in taken if keyword in KEYWORDS & {*entries}]
    parts = [_indented(summary), *(textwrap.indent(text, " " * 4) for text in own)]
    return f'``"{name}"``\n' + "\n\n".join(parts)


def _see_also(function: Callable[..., Any]) -> str:
    name = function.__name__
    others = _RELATED[name][1].split()
    if function.__qualname__.startswith("Plot"):
        return _section("See Also", [f"Subsample.{name} : The numbers that are drawn."])
    return _section("See Also", [f"{n} : {_RELATED[n][0]}" for n in others])


def completed(
    function: Callable[..., Any],
    common: Mapping[str, str],
    others: Sequence[str],
    advanced: Sequence[str],
) -> str:
    """The docstring of `function`, with its placeholders filled in from the entries."""
    text = inspect.cleandoc(function.__doc__ or "")  # Python's -OO leaves none.
    first = list(common.values())
    if "{statistics}" in text:
        first = [entry for name, entry in common.items() if name not in KEYWORDS]
        names = ", ".join(name for name in common if name in KEYWORDS)
        first.append(entry(names, "any", None, "See each statistic in the Notes."))
        statistics = [_statistic(name, common) for name in catalog.FACTORIES]
        notes = _section("Notes", ["The named statistics are:\n", *statistics])
        text = text.replace("{statistics}", notes)
    sections = {"Parameters": [*first, *others], "Other Parameters": advanced}
    later = r"^(?=Notes$|References$|\{example\})"
    if not function.__qualname__.startswith("Fit."):
        text = re.sub(later, _see_also(function) + "\n\n", text, count=1, flags=re.M)
    for placeholder, piece in {
        "{parameters}": "\n\n".join(_section(*s) for s in sections.items() if s[1]),
        "{axes}": _section("Returns", ["matplotlib.axes.Axes"]),
        "{warns}": _WARNS,
        "{example}": _EXAMPLE,
    }.items():
        text = text.replace(placeholder, piece)
    return text
