"""Write tsubsample/__init__.pyi, from which editors read signatures and help.

The public methods are put together when the package is imported, which an editor does
not do. Run ``python -m tools.write_stubs`` after changing an option or a docstring.
"""

import inspect
import re
import textwrap
import types
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

import numpy as np
import pandas as pd

import tsubsample
from tsubsample.accessors.accessor import Subsample
from tsubsample.accessors.arguments import options
from tsubsample.accessors.arguments.declaration import parameters
from tsubsample.accessors.methods.dispatch import Result
from tsubsample.accessors.methods.plots import PlotMethods

PATH = Path(tsubsample.__file__).with_suffix(".pyi")

HEAD = """\
# Written by `python -m tools.write_stubs`. Do not edit.
# mypy: disable-error-code="overload-overlap"

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, Generic, Literal, Protocol, TypeAlias, TypeVar, overload

import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from numpy.random import Generator, SeedSequence
from numpy.typing import ArrayLike

from tsubsample._problems import Flag, SubsampleWarning
from tsubsample._settings import set_options
from tsubsample.accessors.arguments.options import Several
from tsubsample.statistics.callables import bounded
from tsubsample.statistics.record import Influence, Statistic

__version__: str
Result = TypeVar("Result", covariant=True)
Table = TypeVar("Table", covariant=True)
OneStatistic: TypeAlias = StatisticName | Statistic | Callable[..., Any]
Statistics: TypeAlias = OneStatistic | Sequence[OneStatistic]

class ForeignTable(Protocol):  # A polars DataFrame or a pyarrow Table.
    @property
    def columns(self) -> Any: ...
    def to_pandas(self) -> Any: ..."""

#: What `subsample` takes, with the `Result` and the `Table` that each gives.
CONTAINERS = {
    "xr.DataArray | xr.Dataset": "xr.Dataset, xr.Dataset",
    "pd.DataFrame | ForeignTable": "pd.DataFrame, pd.DataFrame",
    "pd.Series[Any] | ArrayLike": "pd.Series[float], pd.DataFrame",
}
#: The arguments narrowed to those that give one row for each series, then to those that
#: give several. What a function or pooled runs give is known only when it is called.
OVERLOADS = {
    "Result": {
        "statistic": "ScalarName",
        "q": "float | None",
        "lag": "int | None",
        "period": "float | None",
        "by": "None",
        "replicates": "None",
    },
    "Table": {
        "statistic": "StatisticName | list[Any] | tuple[Any, ...]",
        "replicates": "None",
    },
    "Any": {},
}
SCALAR_NAMES = [name for name in get_args(options.StatisticName) if name != "ols"]
UNIONS = {"Statistics": options.Statistics, "Several": options.Several}
CLASSES = (
    *(Any, bool, int, float, str, timedelta, Callable, Hashable, Iterable, Sequence),
    *(Mapping, tsubsample.Fit),
    *(np.random.Generator, np.random.SeedSequence),
)


def spelt(annotation):
    """An annotation as source, in the names that `HEAD` imports."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin in (Union, types.UnionType):
        whole = {
            k: get_args(v) for k, v in UNIONS.items() if {*get_args(v)} <= {*parts}
        }
        rest = [p for p in parts if not any(p in union for union in whole.values())]
        names = [*map(spelt, rest), *whole]
        return " | ".join(sorted(names, key=lambda name: name == "None"))
    if origin is not None:
        inside = map(repr if origin is Literal else spelt, parts)
        name = "Literal" if origin is Literal else spelt(origin)
        return f"{name}[{', '.join(inside)}]"
    if isinstance(annotation, list):
        return f"[{', '.join(map(spelt, annotation))}]"
    if isinstance(annotation, str):
        return annotation
    if isinstance(annotation, TypeVar) or annotation in CLASSES:
        return annotation.__name__
    return {type(None): "None", None: "None", ...: "...", pd.DataFrame: "pd.DataFrame"}[
        annotation
    ]


def filled(items, indent=" " * 4):
    """Items joined by commas, on as few lines as hold them."""
    text = " ".join(f"{item},".replace(" ", "\0") for item in items)
    wrapper = textwrap.TextWrapper(
        100, indent, indent, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(text).replace("\0", " ")


def arguments(function, narrowed):
    """The parameters as source, with the annotations in `narrowed` for their own."""
    listed = inspect.signature(function).parameters.values()
    items = []
    for p in listed:
        if p.kind is p.KEYWORD_ONLY and "*" not in items:
            items.append("*")
        item = "**" * (p.kind is p.VAR_KEYWORD) + p.name
        if p.name != "self":
            item += ": " + spelt(narrowed.get(p.name, function.__annotations__[p.name]))
        items.append(item if p.default is p.empty else f"{item} = {p.default!r}")
    if by_position := sum(p.kind is p.POSITIONAL_ONLY for p in listed):
        items.insert(by_position, "/")
    return items


def help_of(function):
    """The summary, parameters and result, in the style that editors take apart."""
    summary, *rest = re.split(r"\n+([\w ]+)\n-{4,}\n", inspect.getdoc(function))
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    listed = sections["Parameters"] + "\n" + sections.get("Other Parameters", "")
    texts = {
        name: text
        for names, text in re.findall(r"^(\w.*?) : .*((?:\n(?: .*)?$)+)", listed, re.M)
        for name in names.split(", ")
    }
    for name, keyword in parameters(options.Keywords).items():
        if "Notes" in sections and name in texts:
            texts[name] = keyword.option.text
    texts = {k: " ".join(text.split()) for k, text in texts.items()}
    lines = [f"    {name}: {text}" for name, text in texts.items()]
    returned = textwrap.indent(sections.get("Returns", "Fit"), "    ")
    more = "help() has the named statistics and examples." * ("Notes" in sections)
    parts = summary, more, "Args:\n" + "\n".join(lines), f"Returns:\n{returned}"
    return docstring("\n\n".join(filter(None, parts)))


def docstring(text):
    return textwrap.indent(f'"""{text}\n"""', "    ")


def overloaded(heads, body):
    """Each overload has the help, since pyright reads a parameter's from no other."""
    mark = "@overload\n" * (len(heads) > 1)
    return "\n".join(f"{mark}{head}\n{body}" for head in heads)


def definition(function):
    declared = function.__annotations__
    variants = {spelt(declared["return"]): {}}
    if declared["return"] is Result:
        # A method with statistics of its own, as change_point, also gives times.
        usual = declared.get("statistic") == options.Statistics
        variants = OVERLOADS if usual else {"Any": {}}
    heads = [
        f"def {function.__name__}(\n"
        f"{filled(arguments(function, narrowed))}\n) -> {returned}:"
        for returned, narrowed in variants.items()
    ]
    return overloaded(heads, help_of(function))


def properties(owner):
    for name, own in inspect.getmembers(owner, lambda m: isinstance(m, property)):
        if not name.startswith("_"):
            head = f"def {name}(self) -> {spelt(own.fget.__annotations__['return'])}:"
            yield f"@property\n{head}\n{docstring(inspect.getdoc(own))}"


def class_of(owner, bases="", *more):
    methods = inspect.getmembers(owner, inspect.isfunction)
    body = [definition(method) for name, method in methods if not name.startswith("_")]
    head = f"class {owner.__name__}{bases}:\n{docstring(inspect.getdoc(owner))}\n\n"
    return head + textwrap.indent("\n\n".join([*more, *body]), "    ")


def stubs():
    plot = docstring(inspect.getdoc(Subsample.plot))
    accessors = [
        f"def subsample(obj: {taken}) -> Subsample[{given}]:"
        for taken, given in CONTAINERS.items()
    ]
    parts = [
        HEAD,
        f"ScalarName: TypeAlias = Literal[\n{filled(map(repr, SCALAR_NAMES))}\n]",
        'StatisticName: TypeAlias = ScalarName | Literal["ols"]',
        f"__all__ = [\n{filled(map(repr, tsubsample.__all__))}\n]",
        overloaded(accessors, help_of(tsubsample.subsample)),
        definition(tsubsample.ksample_ci),
        definition(tsubsample.ksample_test),
        class_of(
            Subsample,
            "(Generic[Result, Table])",
            f"@property\ndef plot(self) -> PlotMethods:\n{plot}",
        ),
        class_of(PlotMethods),
        class_of(
            tsubsample.Fit,
            "",
            definition(tsubsample.Fit.__init__),
            *properties(tsubsample.Fit),
        ),
        definition(tsubsample.from_fit),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PATH.write_text(stubs())
