"""polars and pyarrow objects, recognised without importing either."""

from typing import Any, Protocol


class ForeignTable(Protocol):
    """A polars DataFrame or a pyarrow Table, for type checkers."""

    @property
    def columns(self) -> Any: ...
    def to_pandas(self) -> Any: ...


def converted(obj: Any) -> Any:
    """A polars or pyarrow table or column as pandas; anything else as it is."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(obj).__mro__}
    foreign = libraries & {"polars", "pyarrow"} and hasattr(obj, "to_pandas")
    return obj.to_pandas() if foreign else obj
