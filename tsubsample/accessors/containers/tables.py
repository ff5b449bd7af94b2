"""The columns of a table, on their way to a user's function as numbers and back."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tsubsample._typing import Floats, Ints
from . import numeric


def labels_at(index: Any, positions: Ints) -> Any:
    """``index.take(positions)``, by a faster way where there is one."""
    first, last = positions[0], positions[-1]
    if last - first + 1 == len(positions) and (positions[1:] > positions[:-1]).all():
        return index[first : last + 1]
    if isinstance(index, pd.RangeIndex):
        numbers = positions if index.step == 1 else positions * index.step
        return pd.Index(numbers + index.start, name=index.name, copy=False)
    return index.take(positions)


@dataclass(frozen=True, eq=False)
class Table:
    """Categories, text and dates travel as codes, which all samples of a call share."""

    labels: pd.Index
    #: By position, the values that a column's codes stand for.
    levels: dict[int, pd.Index] = field(default_factory=dict)
    #: By position, the types of whole numbers and booleans; None if samples differ.
    dtypes: dict[int, Any] = field(default_factory=dict)
    _refusals: list[TypeError] = field(default_factory=list)

    def remember(self, position: int, dtype: Any) -> None:
        """Note a column's type. Floats stay float64, as small changes would be lost."""
        own = dtype if getattr(dtype, "kind", "O") in "iub" else None
        if self.dtypes.setdefault(position, own) is not None:
            self.dtypes[position] = own

    def encoded(self, position: int, column: pd.Series) -> NDArray[Any]:
        """A column as numbers, with NaN where it is missing."""
        self.remember(position, column.dtype)
        try:
            if not (position in self.levels or column.dtype == "category"):
                return numeric.as_array(column, f"Column {self.labels[position]!r}")
        except TypeError as error:
            self._refusals.append(error)
        own = pd.Index(column.dropna())
        known = self.levels.get(position, own[:0])
        levels = self.levels[position] = known.append(own).unique()
        codes = levels.get_indexer(pd.Index(column))
        return np.where(codes < 0, np.nan, codes)

    def require_numbers(self) -> None:
        """Refuse to hand codes to a function that would take them for values."""
        if self._refusals:
            raise self._refusals[0]

    def frame(self, values: Floats, index: Any, positions: Ints) -> pd.DataFrame:
        """The rows of a subsample, with their own types."""
        index = labels_at(index, positions)
        frame = pd.DataFrame(values, index=index, columns=self.labels, copy=False)
        for position, levels in self.levels.items():
            codes = np.nan_to_num(values[:, position], nan=-1).astype(np.int64)
            codes = np.minimum(codes, len(levels) - 1)  # For a column with no values.
            column = pd.Series(levels).array.take(codes, allow_fill=True)
            frame.isetitem(position, column)
        for position, dtype in self.dtypes.items():
            if dtype is not None and _fits(values[:, position], dtype):
                frame.isetitem(position, frame.iloc[:, position].astype(dtype).array)
        return frame


def _fits(values: Floats, dtype: Any) -> bool:
    """Whether the values are still of this type, which detrended ones are not."""
    if not isinstance(dtype, np.dtype):
        values = values[~np.isnan(values)]
    plain = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
    # Larger integers were rounded on the way, and must not pass for exact.
    exact = (abs(values) < 2**53).all()
    return bool(exact and (values.astype(plain) == values).all())
