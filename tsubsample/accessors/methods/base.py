"""What the groups of public methods share."""

from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from tsubsample.accessors.arguments.declaration import Option

#: What a method with one row for each series returns, and one with several.
#: tools/write_stubs.py tells editors when a `Result` has several rows after all.
Result = TypeVar("Result", covariant=True)
Table = TypeVar("Table", covariant=True)

BOUNDS = ("estimate", "lower", "upper")


@dataclass(frozen=True, kw_only=True)
class Flagging:
    """For the methods whose results have ``flags`` only on request."""

    flags: Annotated[
        bool, Option("Whether to add ``flags``, the doubts as bits of ``Flag``.")
    ] = False

    @property
    def flag_fields(self) -> tuple[str, ...]:
        return ("flags",) * self.flags


class Methods(Generic[Result, Table]):
    """Holds the data and nothing else, because pandas may cache an accessor."""

    def __init__(self, obj: Any) -> None:
        self._obj = obj
