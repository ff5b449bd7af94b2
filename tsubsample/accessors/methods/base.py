"""What the groups of public methods share."""

from typing import Any, Generic, TypeVar

#: What a method with one row for each series returns, and one with several.
#: tools/write_stubs.py tells editors when a `Result` has several rows after all.
Result = TypeVar("Result", covariant=True)
Table = TypeVar("Table", covariant=True)

BOUNDS = ("estimate", "lower", "upper")


class Methods(Generic[Result, Table]):
    """Holds the data and nothing else, because pandas may cache an accessor."""

    def __init__(self, obj: Any) -> None:
        self._obj = obj
