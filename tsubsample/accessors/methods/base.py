"""What the groups of public methods share."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic, TypeVar

#: What a verb with one row for each series returns, and one with several.
Result = TypeVar("Result")
Table = TypeVar("Table")

StatisticLike = str | Callable[..., Any] | Sequence[str | Callable[..., Any]]
Sizes = Iterable[int]


class Methods(Generic[Result, Table]):
    """Holds the data and nothing else, because pandas may cache an accessor."""

    def __init__(self, obj: Any) -> None:
        self._obj = obj
