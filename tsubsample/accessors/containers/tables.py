"""The columns of a table, on their way to a user's function as numbers and back."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tsubsample._typing import Floats, Ints
from tsubsample.accessors.containers import numeric


@dataclass(frozen=True, eq=False)
class Table:
    """Categories, text and dates travel as codes, which all samples of a call share."""

    labels: "pd.Index[Any]"
    #: By position, the values that a column's codes stand for.
    levels: "dict[int, pd.Index[Any]]" = field(default_factory=dict)
    _refusals: list[TypeError] = field(default_factory=list)

    def encoded(self, position: int, column: "pd.Series[Any]") -> NDArray[Any]:
        """A column as numbers, with NaN where it is missing."""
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
        index = index.take(positions)
        frame = pd.DataFrame(values, index=index, columns=self.labels, copy=False)
        for position, levels in self.levels.items():
            codes = np.nan_to_num(values[:, position], nan=-1).astype(np.int64)
            codes = np.minimum(codes, len(levels) - 1)  # For a column with no values.
            frame.isetitem(
                position, pd.Series(levels).array.take(codes, allow_fill=True)
            )
        return frame
