"""The text that public docstrings share, each piece behind a ``{placeholder}``."""

import inspect
import textwrap
from collections.abc import Sequence

from tsubsample.statistics import catalog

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
    return "\n".join(
        textwrap.fill(
            line,
            80,
            initial_indent=" " * 4,
            subsequent_indent=" " * (6 if line.startswith("-") else 4),
            break_on_hyphens=False,
        )
        for line in text.split("\n")
    )


def entry(name: str, kind: str, default: object, text: str) -> str:
    """One parameter, in numpy's style."""
    if default is None:
        kind += ", optional"
    elif default is not inspect.Parameter.empty:
        kind += f", default {default!r}".replace("'", '"')
    return f"{name} : {kind}\n{_indented(text)}"


def _statistics() -> str:
    summaries = (
        f'``"{name}"``\n{_indented(" ".join((make.__doc__ or "").split()))}'
        for name, make in catalog.FACTORIES.items()
    )
    return "Notes\n-----\nThe named statistics are:\n\n" + "\n".join(summaries)


_SHARED = {
    "{warns}": _WARNS,
    "{example}": _EXAMPLE,
    "{statistics}": _statistics(),
    "{axes}": "Returns\n-------\nmatplotlib.axes.Axes",
}


def completed(docstring: str | None, entries: Sequence[str]) -> str:
    """`docstring` with its placeholders filled in."""
    text = inspect.cleandoc(docstring or "")  # Python's -OO leaves none.
    parameters = "\n".join(["Parameters", "----------", *entries])
    for placeholder, piece in (_SHARED | {"{parameters}": parameters}).items():
        text = text.replace(placeholder, piece)
    return text
