"""What the groups of public methods share."""

from collections.abc import Callable
from typing import (
    Any,
    Concatenate,
    Generic,
    ParamSpec,
    Protocol,
    TypeVar,
    cast,
    overload,
)

from tsubsample.accessors.arguments.declaration import method
from tsubsample.accessors.arguments.options import Statistics

#: What a method with one row for each series returns, and one with several.
Result = TypeVar("Result", covariant=True)
Table = TypeVar("Table", covariant=True)
P = ParamSpec("P")

BOUNDS = ("estimate", "lower", "upper")


class Methods(Generic[Result, Table]):
    """Holds the data and nothing else, because pandas may cache an accessor."""

    def __init__(self, obj: Any) -> None:
        self._obj = obj


class _Bound(Protocol[P, Result, Table]):
    @overload
    def __call__(
        self, statistic: list[Any], *args: P.args, **kwargs: P.kwargs
    ) -> Table: ...
    @overload
    def __call__(
        self, statistic: Callable[..., Any], *args: P.args, **kwargs: P.kwargs
    ) -> Any: ...
    @overload
    def __call__(
        self, statistic: Statistics = ..., *args: P.args, **kwargs: P.kwargs
    ) -> Result: ...


class _Unbound(Protocol[P]):
    def __get__(
        self, accessor: Methods[Result, Table], owner: Any
    ) -> _Bound[P, Result, Table]: ...


def row_per_component(
    declared: Callable[Concatenate[Statistics, P], Any],
) -> Callable[[Callable[..., Any]], _Unbound[P]]:
    """`method`, telling type checkers that a vector statistic gives a table."""
    return cast(Any, method(declared))
